//! Terms, definitions and imports.

use crate::support::{Folder, proved, refuted, unreadable};

#[test]
fn other_spellings_mean_the_same() {
    let pairs = [
        ("x × y − 1 ≥ x / 2 + y % 2", "x * y - 1 >= x div 2 + y mod 2"),
        ("¬(x == 1) ∧ x ≠ 2 ∨ x ≤ 3 ⇒ x = 4 ⇔ x = 5", "(((x != 1 && x != 2) || x <= 3) ==> x = 4) <==> x = 5"),
        ("not x = 1 and x = 2 or x = 3", "(!(x = 1) /\\ x = 2) \\/ x = 3"),
        ("0 <= i < n", "0 <= i && i < n"),
        ("C = a # A @ B", "C = a :: (A ++ B)"),
        ("∃ v. x ↦ v ∗ y ↦ -", "x |-> _ ** y |-> _"),
        ("\\exists v. x \\mapsto v \\land v \\le 0", "exists v. x |-> v && v <= 0"),
        ("x |-> [a, null]", "x |-> a ** x + 1 |-> 0"),
        ("x ↪ a", "x |-> a ** true"),
        ("x [↦] [a, b]", "array(x, [a, b])"),
        ("list(x, A) * list(y, B)", "list(x, A) ** list(y, B)"),
        ("x |-> a * y |-> b", "x |-> a ** y |-> b"),
        ("x |-> a * b", "x |-> (a * b)"),
    ];
    for (one, other) in pairs {
        proved(&format!("check {one} |- {other} ¦ check {other} ⊢ {one}"));
    }
}

#[test]
fn the_logic_is_classical() {
    proved("check x |-> 1 |- x > 0 ¦ check x |-> 1 ** x |-> 1 |- false ¦ check x |-> 1 && y = 2 |- y = 2");
    refuted("check x |-> 1 |- emp");
    refuted("check y = 2 |- emp");
    proved("check x |-> 1 ** (x |-> 1 -* y |-> 2) |- y |-> 2");
    proved("check true |- [1, 2, 3][-4..2] = [1, 2] && [1, 2][1 := 5] = [1, 5] && x div 0 = x div 0");
}

#[test]
fn commands_start_only_where_the_text_before_is_complete() {
    proved(
        "spec s goal, frame, open : [true, goal =\nframe +\nopen] /* a\nqed */ ¦ assign goal :=\nframe + open // c\nqed",
    );
    proved("spec größe α, x' : ⟦true, α = x'⟧ ¦ assign α := x' ¦ qed");
}

#[test]
fn errors_point_at_the_text_and_name_the_cause() {
    unreadable("check x = 1 |- x = [1]", "1 | check x = 1 |- x = [1]");
    unreadable("check lst(x, A) |- true", "did you mean `list`?");
    unreadable("check list(x) |- true", "2 arguments");
    unreadable("check (x = 1 |- true", "expected `)`");
    unreadable("spec s x : [true, true] ¦ x := 1", "assign");
    unreadable("spec s(p) x : [true, true] ¦ assign x := @p + 1", "@(p + 1)");
    unreadable("Check true |- true", "did you mean `check`?");
    unreadable("check true |- true /* open", "comment");
    unreadable("check x |-> a * b * y |-> c |- true", "`**`");
}

#[test]
fn functions_end_by_structure_by_a_guess_or_by_a_variant() {
    proved(
        "datatype Tree := Leaf | Node(Tree, int, Tree)
         fun size(T) := match T with | Leaf => 0 | Node(L, _, R) => size(L) + 1 + size(R) end
         fun upto(i, n) := if i >= n then 0 else i + upto(i + 1, n)
         fun ack(m, n) := if m <= 0 then n + 1 else if n <= 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1))
         fun halves(n) := if n <= 1 then 0 else 1 + halves(n div 2) variant n
         check true |- size(Node(Leaf, 7, Leaf)) = 1 && upto(0, 4) = 6 && ack(1, 1) = 3 && halves(9) = 3",
    );
    unreadable("datatype T := A | B ¦ fun f(t) := match t with | A => 0 end", "leaves out a case with `B`");
}

#[test]
fn predicates_may_recur_mutually() {
    let chains = "pred even(p) := (p = 0 && emp) || (exists q. p |-> q ** odd(q))
                  and pred odd(p) := exists q. p |-> q ** even(q)";
    proved(&format!("{chains} ¦ check x |-> y ** y |-> 0 |- even(x)"));
    refuted(&format!("{chains} ¦ check x |-> 0 |- even(x)"));
}

#[test]
fn a_redefined_prelude_name_inherits_no_lemma() {
    refuted("fun rev(L) := 1 :: L ¦ check true |- rev(rev(A)) = A");
}

#[test]
fn imports_are_relative_to_the_importer_and_read_once() {
    let folder = Folder::new()
        .with("lib/base.ref", "datatype Colour := Red | Black")
        .with("lib/more.ref", "import \"base.ref\"\nfun flip(c) := if c = Red then Black else Red")
        .with("main.ref", "import \"lib/more.ref\"\nimport \"lib/base.ref\"\ncheck true |- flip(Red) = Black");
    folder.run(&["check", "main.ref"]).exits(0);
    folder.write("lib/base.ref", "check true |- false");
    folder.run(&["check", "main.ref"]).exits(1).says("base.ref:1:1");
}

#[test]
fn unreadable_comes_before_wrong_and_wrong_before_incomplete() {
    let (open, false_claim) = ("spec s : [true, true]", "check true |- false");
    refuted(&format!("{open} ¦ {false_claim}"));
    unreadable(&format!("{open} ¦ {false_claim} ¦ check ("), "expected");
}
