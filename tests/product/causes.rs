//! Errors that name their cause.

use crate::support::{Folder, WEAK_FIBONACCI, after, incomplete, proved, reversal, typed, unreadable, wrong};

const TIMES: &str = "spec times(a, n) p : [n >= 0, p = a * n] ¦ var i ¦ leading p, i := 0, 0";
const LOOP: &str = "while i < n inv p = a * i && i <= n variant n - i";

#[test]
fn a_weak_invariant_is_named_with_a_conjunct_that_mends_it() {
    let said = typed(WEAK_FIBONACCI).exits(1).says("too weak: it says nothing about `b`").omits("goes wrong").text;
    let cure = said.split('`').find(|part| part.starts_with("change inv")).unwrap();
    assert!(cure.ends_with("b = fib(i + 1)"), "{said}");
    after(WEAK_FIBONACCI, &format!("{cure} ¦ redo ¦ qed")).says("totally correct");

    let squares = "spec s(n) s : [n >= 0, s = n * n] ¦ var i, d ¦ hoare s, i, d := 0, 0, 1;
        while i != n inv s = i * i && i <= n variant n - i do s := s + d; d := d + 2; i := i + 1 od";
    wrong(squares, "`d = 2 * i + 1` held on every run");
    wrong(&format!("{TIMES} ¦ while i < n inv p = a * i variant n - i"), "`change inv p = a * i && i <= n`");
    let shapes_only = "while i != 0 inv exists A B. list(i, A) ** list(j, B) variant len(A)";
    wrong(&format!("{}{shapes_only}", reversal(3)), "too weak: it says nothing about `A0`");
    let body = "k := @(i + 1); @(i + 1) := j; i, j := k, i";
    wrong(&format!("{}hoare {shapes_only} do {body} od", reversal(3)), "`A0 = rev(B) ++ A` held on every run");
    let block = "spec s(a, n) : [array(a, A) && n = len(A), exists B. array(a, B) && len(B) = n] ¦ var i";
    let forgetful = "hoare i := 0; while i < n inv exists B. array(a, B) && 0 <= i do @(a + i) := 0; i := i + 1 od";
    after(block, forgetful).says("is too weak").says("len(B)").omits("goes wrong");
    let scan = "spec s(A) m : [len(A) > 0, true] ¦ var i ¦ leading i := 0 ¦ while i < len(A) inv true ¦ if A[i] > m";
    wrong(scan, "`change inv 0 <= i`");
}

#[test]
fn the_help_of_an_error_mends_the_loop_that_it_blames() {
    let start = "spec m(a, b) r : [a >= 0 && b >= 0, r = a * b] ¦ var i, j ¦ leading r, i := 0, 0";
    let outer = "while i < a inv r = i * b && i <= a variant a - i";
    let inner = "while j < b inv r = i * b + j";
    for (steps, rest) in [
        (
            format!("{start} ¦ {outer} ¦ leading j := 0 ¦ following i := i + 1 ¦ {inner} && j <= b variant b - j"),
            "assign r, j := r + 1, j + 1 ¦ qed",
        ),
        (
            format!(
                "{start} ¦ hoare {outer} do j := 0; {inner} variant b - j do r, j := r + 1, j + 1 od; i := i + 1 od"
            ),
            "qed",
        ),
        (
            "spec c(n) x : [n >= 0 && x = 0, x = n] ¦ while x != n inv x <= n variant x".to_owned(),
            "assign x := x + 1 ¦ qed",
        ),
    ] {
        let said = typed(&steps.replace(" ¦ ", "\n")).omits("`j = 0` held").text;
        let help = said.split("help: ").nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
        after(&steps, &format!("{} ¦ {rest}", help.split('`').nth(1).unwrap())).says("totally correct");
    }
}

#[test]
fn a_wrong_body_is_shown_with_a_run() {
    for body in ["assign p, i := p + a + 1, i + 1", "following i := i + 1 ¦ assign p := p + n"] {
        after(&format!("{TIMES} ¦ {LOOP}"), body)
            .says("keeps the invariant")
            .says("what fails is `p = a * i`")
            .says("a run that goes wrong")
            .omits("too weak");
    }
    after(&reversal(6), "assign i := k").says("what fails is `list(i, A) ** list(j, B)`").says("a run that goes wrong");
    after(&reversal(4), "leading k := @(j + 1)").says("faults").omits("too weak");
}

#[test]
fn the_variant_the_postcondition_and_a_contract_are_told_apart() {
    let constant = format!("{TIMES} ¦ {} ¦ assign p, i := p + a, i + 1", LOOP.replace("n - i", "n"));
    wrong(&constant, "the variant `n` decreases");
    wrong(&constant, "`change variant n - i`");
    wrong(
        "spec s x, y : [true, x = 1 && y = 2] ¦ following y := x ¦ assign x := 1",
        "`y = 2`, in the postcondition of `s`",
    );
    wrong("spec s x : [true, x = 1] ¦ seq x > 5 ¦ assign x := 1", "`x > 5`, the assertion of `seq`");
    wrong(
        "spec f x : [true, x > 0] ¦ assign x := 1 ¦ qed ¦ spec g y : [true, y = 1] ¦ call f(y)",
        "`f` promises only `x > 0`",
    );
}

#[test]
fn a_run_refutes_what_the_search_leaves_undecided() {
    let script = "spec append(y) x : [x != 0 && list(x, A) ** list(y, B), list(x, A ++ B)]
        var t, u
        hoare t := x; u := @(t + 1);
          while u != 0 inv exists a C. t |-> [a, u] ** list(u, C) ** list(y, B) ** (list(t, a :: C ++ B) -* list(x, A ++ B))
          do t := u; u := @(t + 1) od;
          @(x + 1) := y";
    let report = Folder::new().feed(&["check", "--json", "-"], script).exits(1).json();
    assert!(
        report["files"][0]["errors"][0]["run"]["explanation"].as_str().unwrap().contains("postcondition"),
        "{report}"
    );
}

#[test]
fn a_run_does_not_take_a_witness_for_the_variant_of_a_contract() {
    let script = "spec f(k) : [exists k. k = 5, true] variant k\nhoare if k > 0 then call f(k - 1) fi";
    Folder::new().feed(&["run", "-", "f", "k=2"], script).exits(0);
}

#[test]
fn a_logical_constant_that_looks_like_a_slip_is_pointed_out() {
    for (spec, guess) in [
        ("x : [true, x = x0 + 1]", "did you mean `old(x)`"),
        ("x : [true, x = x₀ + 1]", "did you mean `old(x)`"),
        ("total : [true, totl = 1]", "did you mean `total`"),
        ("p : [p = 0, p = nil]", "did you mean `0`"),
        ("p : [p |-> 1, p |-> v]", "write `exists v.`"),
    ] {
        wrong(&format!("spec s {spec} ¦ skip"), guess);
    }
    wrong(&format!("{}while i != 0 inv list(i, A) ** list(j, B)", reversal(3)), "write `exists A.`");
    typed("spec s x, y : [x = x0 && y = Y, x = x0 + 1 && y = Y]\nskip").exits(1).omits("logical constant");
}

#[test]
fn a_defaulted_invariant_is_pointed_out() {
    let head = "spec s(n) x : [n >= 0, x = n] ¦ leading x := 0";
    after(head, "while x != n").says("note: the loop has no `inv`");
    wrong(&format!("{head} ¦ hoare while x != n do x := x + 1 od"), "has no `inv`");
}

#[test]
fn a_function_that_never_ends_is_shown_where() {
    unreadable("fun fact(n) := if n = 0 then 1 else n * fact(n - 1)", "with n = -1 it calls fact(-2)");
    unreadable("fun up(a, b) := if a = b then 0 else up(a + 1, b)", "with a = 1, b = 0");
}

#[test]
fn other_notations_get_the_spelling_here() {
    for (command, spelling) in [
        ("assign x := p.next", "@(p + 1)"),
        ("hoare skip; p->next := 0", "@(p + 1)"),
        ("assign x := *p", "x := @p"),
        ("[p] := 1", "@p := v"),
        ("assign x := [p + 1]", "x := @(p + 1)"),
        ("leading free(p)", "dispose p"),
        ("x++", "x := x + 1"),
        ("while x > 0 invariant x >= 0", "`inv`"),
        ("while x > 0 inv true ¦ decreases x", "`variant`"),
        ("spec t x requires x > 0", "[PRE, POST]"),
        ("hoare if x > 0 then skip elif x < 0 then skip fi", "else if"),
        ("for i in 0..9", "while i < n"),
        ("hoare if x > 0 -> x := p [] x <= 0 -> skip fi", "`|` between guards"),
        ("hoare |[ var t; t := 1 ]|", "var x in S end"),
        ("pre list p A0", "list(p, A0)"),
        ("assign x := x ** 2", "x ^ 2"),
        ("pre length(A) > 0", "len(A)"),
    ] {
        unreadable(&format!("spec s(p) x : [x >= 0, true] ¦ {command}"), spelling);
    }
}

#[test]
fn the_newer_commands_are_still_free_as_names() {
    proved("spec s steps, change : [steps > 0, steps > 0] ¦ frame ¦ steps > 0 ¦ hoare skip; ¦ change := 1 ¦ qed");
    incomplete("spec s : [exists a b. a < b, true] ¦ open ¦ edit, ¦ switch, ¦ pre edit < switch");
}

#[test]
fn help_knows_definitions_and_keywords() {
    typed("help list").says("pred list(i, L) := match");
    typed("help old").says("when the spec was entered");
    typed("datatype Tree := Leaf | Node(Tree, Tree)\nhelp Node").says("datatype Tree := Leaf");
    typed("help lsit").says("did you mean `list`");
}
