//! Quantifiers with ranges, sets and bags, shapes, local invariants, blocks of cells and joined specs.

use crate::support::{Folder, after, proved, refuted, typed, unreadable, wrong};

const JOINED: &str = "\
spec ping(n: nat) r : [true, r = 0] variant n
and spec pong(n: nat) r : [true, r = 0] variant n
hoare if n = 0 then r := 0 else call pong(n - 1, r) fi
hoare if n = 0 then r := 0 else call ping(n - 1, r) fi
qed
";

#[test]
fn each_form_prints_back_from_any_spelling() {
    let forms = [
        ("(sum i : 0 <= i < n : i) = x", "(∑ i : 0 ≤ i < n : i) = x", r"(\sum i : 0 \le i < n : i) = x"),
        ("(product i : 1 <= i <= n : i) = x", "(∏ i : 1 ≤ i ≤ n : i) = x", r"(\prod i : 1 \le i \le n : i) = x"),
        (
            "(max i, j : 0 <= i < j < n : i - j) = x",
            "(max i, j : 0 ≤ i < j < n : i - j) = x",
            r"(\max i, j : 0 \le i < j < n : i - j) = x",
        ),
        (
            "(count i : 0 <= i < n : i != 2) = x",
            "(count i : 0 ≤ i < n : i ≠ 2) = x",
            r"(count i : n > i \ge 0 : i \ne 2) = x",
        ),
        (
            "(sep i : 0 <= i < n : x + i |-> 0)",
            "(⊛ i : 0 ≤ i < n : x + i ↦ 0)",
            r"(\bigast i : 0 \le i < n : x + i \mapsto 0)",
        ),
        ("x in S + T * {1, 2}", "x ∈ S ∪ T ∩ {1, 2}", r"x \in S \cup T \cap {1, 2}"),
        ("set(A) - S <= {}", "set(A) ∖ S ⊆ ∅", r"set(A) \setminus S \subseteq \emptyset"),
        ("size(bag(A) + B) = x", "size(bag(A) ⊎ B) = x", r"size(bag(A) \uplus B) = x"),
        ("(-x) ^ 2 ^ n = x", "(-x) ^ 2 ^ n = x", "(-x)^(2^n) = x"),
    ];
    for (ascii, unicode, latex) in forms {
        let specs = [ascii, unicode, latex].map(|form| format!("spec s x : [true, {form}]\n")).concat();
        let text = typed(&format!("{specs}display unicode\n{specs}")).text;
        for shown in [ascii, unicode] {
            assert!(text.matches(&format!("post  {shown}\n")).count() >= 3, "{shown}\n{text}");
        }
    }
}

#[test]
fn a_counterexample_shows_sums_sets_and_functions_with_no_body() {
    wrong("check true |- (sum i : 0 <= i < 3 : i) = 4", "(sum i : 0 <= i < 3 : i) = 3");
    wrong("check x in S + T |- x in S * T", "{}");
    wrong("fun f(x): int ¦ check true |- f(1) = f(2)", "`f(2)` is unspecified, and may be");
    unreadable("check true |- (sum i : 0 <= i : i) = 0", "does not bound `i` on both sides");
    typed("check true |- (sum i : 0 <= i < 2 : i)\n").says("this is an int").omits("stand in brackets");
}

#[test]
fn what_rests_on_a_function_with_no_body_says_how_it_was_read() {
    let open = "fun f(x): int ¦ executable f";
    after(&format!("{open} ¦ spec s(n) x : [true, x = f(n)] ¦ assign x := f(n)"), "run n=3").says("takes f(3) = 3");
    unreadable(&format!("{open} ¦ fun g(n) := if f(n) > 0 then g(n) else 0"), "with n = 1, f(1) = 1 it calls g(1)");
}

#[test]
fn a_model_gives_a_declared_function_its_values() {
    let problem = "(declare-fun f (Int) Int)(declare-const a Int)\
                   (assert (> (f a) (f (+ a 1))))(check-sat)(get-value ((> (f a) (f (+ a 1)))))";
    Folder::new().with("f.smt2", problem).run(&["solve", "f.smt2"]).says("sat\n").says("1))) true))");
}

#[test]
fn code_may_use_only_what_is_declared_executable() {
    let square = "spec s(n) x : [true, x = max(n, 0)] ¦ assign x := max(n, 0) ¦ qed";
    typed(&square.replace(" ¦ ", "\n")).says("`executable` allows more").omits("totally correct");
    proved(&format!("executable max ¦ {square}"));
    proved(
        "datatype Bean := Black | White ¦ executable Black ¦ spec s b : [true, b != White] ¦ assign b := Black ¦ qed",
    );
    typed("executable max, ++\n").says("code may now use `max`, `++`");
    unreadable("executable sorted", "cannot be computed");
    refuted("executable ^ ¦ spec s(n) x : [true, true] ¦ assign x := 2 ^ n");
}

#[test]
fn a_goal_shows_what_it_must_keep() {
    let start = "spec s(n: nat) x, y : [x = y, x = 1 && y = 1] ¦ keep x = y";
    after(start, "leading x, y := 2, 2 to true").says("given n >= 0\n  keep  x = y\n  pre   true");
    wrong(&format!("{start} ¦ leading x := 1"), "keeps `x = y`");
    proved(&format!("{start} ¦ assign x, y := 1, 1 ¦ qed"));
}

#[test]
fn shapes_are_kept_and_give_run_a_small_state() {
    let corner = "spec s(n) M: array[2][n] : [n > 0, M[1][0] = 0]";
    after(&format!("{corner} ¦ assign M[1][0] := 0 ¦ qed"), "run").says("M = [[1, 2, 3], [0, 5, 6]]");
    wrong(&format!("{corner} ¦ assign M[1] := [0]"), "keeps");
    refuted("spec p(n: nat) : [true, true] ¦ skip ¦ qed ¦ spec s : [true, true] ¦ call p(-1)");
}

#[test]
fn assertions_blocks_and_chosen_constants_are_checked() {
    proved("spec s p : [emp, emp] ¦ hoare p := alloc(2); @(p + 1) := 1; {p > 0}; dispose p, 2 ¦ qed");
    refuted("spec s p : [emp, emp] ¦ hoare p := alloc(2); dispose p, 3");
    refuted("spec s x : [true, true] ¦ hoare x := 1; assert x > 1");
    after("spec s x : [x > 1, true] ¦ leading assert x > 0", "tree").says("{x > 0}");
    let caller = "spec p(h) : [list(h, A), list(h, A)] ¦ skip ¦ qed ¦ spec s(h) : [list(h, B), list(h, B)]";
    proved(&format!("{caller} ¦ call p(h) with A := B ¦ qed"));
    unreadable(&format!("{caller} ¦ call p(h) with Z := B"), "no logical constant `Z`");
}

#[test]
fn hints_know_the_commands_that_a_goal_spells_out() {
    let cases = [
        ("spec s(n: nat) p : [emp, exists A. array(p, A) && len(A) = n]", "p := alloc(n)"),
        ("spec s(p, n) : [array(p, A) && len(A) = n, emp]", "dispose p, n"),
        ("spec s(S: set<int>) x : [size(S) > 0, x in S]", "x :in S"),
        ("fun f(x): int ¦ executable f ¦ spec s(n) x : [true, x = f(n)]", "x := f(n)"),
    ];
    cases.into_iter().for_each(|(spec, step)| _ = after(spec, "hint ¦ hint").says(step));
}

#[test]
fn an_iterated_conjunction_is_drawn_at_its_first_address() {
    after("spec s(p, n) : [(sep i : 1 <= i < n : p + i |-> 0), true]", "draw").says(" p + 1\n");
}

#[test]
fn joined_specs_are_shown_saved_and_exported_together() {
    let folder = Folder::new().with("joined.ref", JOINED);
    let both = ["ping: totally correct", "pong: totally correct"];
    folder.feed(&[], format!("{JOINED}save joined.ron\n")).says("next spec pong(n: nat)").says(both[0]).says(both[1]);
    folder.run(&["check", "--total", "joined.ron"]).exits(0).says(both[0]).says(both[1]);
    let exported = |format| folder.run(&["export", "joined.ref", "--to", format]).exits(0);
    assert_eq!(exported("ref").stdout, JOINED);
    exported("c").says("void ref_pong(num n, num *r);").says("void ref_pong(num n, num *r) {");
    exported("html").says("<h2>ping, pong</h2>");
    assert_eq!(exported("latex").stdout.matches("totally correct").count(), 2);
    refuted(&JOINED.replace("ping(n - 1, r)", "ping(n, r)"));
}

#[test]
fn help_knows_each_word() {
    let topics = [
        ("keep", "Q && K"),
        ("alloc", "n >= 0"),
        ("dispose", "dispose e, n"),
        ("assert", "P |- R && Q"),
        ("in", "x :in S"),
        ("sep", "(sep i : RANGE : P)"),
        ("product", "filter"),
        ("bag", "bag<T>"),
        ("nat", "x: nat"),
        ("and", "and spec"),
        ("^", "groups to the right"),
        ("notation", "x := alloc(n)"),
    ];
    topics.into_iter().for_each(|(topic, part)| _ = typed(&format!("help {topic}\n")).says(part));
}

#[test]
fn an_answer_may_declare_only_the_constructors_that_its_task_does() {
    let script = |declared: &str, steps: &str| {
        format!(
            "datatype Bean := Black | White\ndatatype Bit := Off | On\nexecutable {declared}\nspec s b : [true, b != White]\n{steps}"
        )
    };
    let folder = Folder::new().with("task.ref", script("Black", ""));
    let check = |declared: &str| {
        folder.feed(&["check", "--against", "task.ref", "-"], script(declared, "assign b := Black\nqed"))
    };
    check("Black").exits(0);
    typed(&script("Off", "assign b := Black")).says("`Black` is not an expression that code can work out");
    for other in ["White", "Off"] {
        check(&format!("Black, {other}")).exits(1).says(&format!("the task does not declare `{other}` executable"));
    }
}
