//! Faults and complaints that have been reported against similar tools.

use crate::support::{Folder, HARD, REVERSAL, comes_to, incomplete, proved, refuted, typed, unreadable, wrong};

#[test]
fn no_binder_captures_a_name_of_an_abbreviation_or_a_caller() {
    refuted("let Big := x > 5 ¦ check true |- exists x. Big");
    proved("pred above(x) := exists y. y > x ¦ check true |- above(y)");
    refuted("pred same(x) := exists y. y = 1 && y = x ¦ check true |- same(y)");
    refuted("check k |-> [1, 0] ** list(0, []) |- list(k, [1]) && k = 0");
    refuted("spec s(y) x : [true, exists y. y = 0 && x = y] ¦ assign x := y");
}

#[test]
fn the_prover_and_the_interpreter_agree_on_negative_operands() {
    for (a, b, quotient, remainder) in [(-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1), (-6, 3, -2, 0)] {
        let post = format!("q = {quotient} && r = {remainder}");
        let script = format!("spec s(a, b) q, r : [a = {a} && b = {b}, {post}]\nassign q, r := a div b, a mod b\nqed");
        Folder::new().feed(&["run", "-"], script).exits(0).says(&format!("q = {quotient}, r = {remainder}"));
    }
    refuted("check x < 0 |- x mod 3 <= 0");
}

#[test]
fn code_that_may_divide_by_zero_is_refuted() {
    for step in [
        "assign x := 1 div y",
        "leading x := 0 * (1 mod y)",
        "following x := 1 div y ¦ skip",
        "if 1 div y = 0",
        "while 1 div y = 0",
        "assign x := cons(1 div y)",
    ] {
        refuted(&format!("spec s(y) x : [true, true] ¦ {step}"));
    }
    proved("spec s(y) x : [true, true] ¦ if y != 0 && 1 div y = 0 ¦ skip ¦ skip ¦ qed");
}

#[test]
fn a_function_that_may_not_end_is_refused() {
    unreadable("fun f(n) := f(n) + 1", "end");
    unreadable("fun f(n) := if n = 0 then 0 else f(n - 1) + 1", "end");
    unreadable("fun f(n) := if f(n) = f(n) + 1 then 0 else f(n) + 1 variant 0", "variant");
}

#[test]
fn a_predicate_may_not_recur_negatively() {
    for body in ["!p(x)", "p(x) ==> false", "p(x) -* emp", "p(x) <==> false", "if p(x) then false else true"] {
        comes_to(refine::Verdict::Unreadable, &format!("pred p(x) := {body}"));
    }
    unreadable("pred p(x) := q(x) and pred q(x) := !p(x)", "positive");
}

#[test]
fn a_loop_body_stays_in_the_frame() {
    wrong("spec s(y) x : [y = 1, y = 1] ¦ while x > 0 ¦ assign y := 2", "not in the frame");
    wrong("spec s(y) x : [y = 1, y = 1] ¦ hoare while x > 0 do y := 2 od", "not in the frame");
}

#[test]
fn a_wand_counts_no_cell_twice() {
    refuted("check x |-> 1 |- x |-> 1 ** (y |-> 2 -* x |-> 1 ** y |-> 2)");
    proved("check x |-> 1 |- y |-> 2 -* x |-> 1 ** y |-> 2");
}

#[test]
fn code_neither_assigns_nor_reads_a_logical_constant() {
    wrong("spec s x : [x = X, X = 0] ¦ assign X := 0", "logical constant");
    wrong("spec s x : [true, x = X] ¦ assign x := X", "logical constant");
    wrong("spec s x : [true, x = X] ¦ if X = 0", "logical constant");
}

#[test]
fn a_lone_side_condition_is_kept() {
    refuted("spec s : [true, false] ¦ skip ¦ qed");
    incomplete(&format!("spec s(a, b, c) : [true, {HARD}] ¦ skip ¦ qed"));
}

#[test]
fn wrong_is_told_from_unproved() {
    typed("check x > 0 |- x > 1").exits(1).says("x = 1");
    typed(&format!("check true |- {HARD}")).exits(3).says("undecided").omits("counterexample");
    incomplete(
        "check true |- 1 div 0 = 1 div 0 && (exists y. y > 1000000 && y * y * y mod 1000003 = x * x * x mod 1000003)",
    );
}

#[test]
fn there_is_one_error_for_each_derivation() {
    let broken = "spec a x : [true, x = 1] ¦ leading y := 1 ¦ assign x := y ¦ qed";
    let script = format!("{broken} ¦ spec b x : [true, x = 1] ¦ skip ¦ skip ¦ qed ¦ spec c : [emp, emp] ¦ skip ¦ qed");
    let report = comes_to(refine::Verdict::Unreadable, &script);
    assert_eq!((report.errors().len(), report.program("c")), (2, Some("skip\n")));
}

#[test]
fn an_impossible_precondition_draws_a_warning() {
    typed("spec s(p) : [p |-> 1 ** p |-> 2, false]").says("no state meets this precondition");
    typed("spec s(p) : [p |-> 1, false]").omits("no state meets");
}

#[test]
fn generated_names_and_verdicts_ignore_earlier_and_unused_work() {
    let noise = "fun junk(n) := if n <= 0 then 0 else junk(n - 1)\nlemma flat : true |- junk(n) = 0\nqed\n";
    let alone = typed(REVERSAL).exits(0).stdout;
    assert!(typed(&format!("{noise}{REVERSAL}{REVERSAL}")).exits(0).stdout.ends_with(&alone.repeat(2)));
}

#[test]
fn a_lemma_that_triggers_itself_is_cut_off() {
    let growing = "fun f(n) := if n <= 0 then 0 else f(n - 1) + 2 ¦ lemma up : true |- f(n) <= f(n + 1) ¦ qed";
    incomplete(&format!("{growing} ¦ check f(a) > 0 |- {HARD}"));
}

#[test]
fn replay_trusts_nothing_stored() {
    let folder = Folder::new().with("r.ref", REVERSAL);
    folder.run(&["check", "r.ref", "--save", "r.ron"]).exits(0);
    folder.write("r.ron", folder.read("r.ron").replace("leading j := i", "leading j := k"));
    folder.run(&["replay", "r.ron"]).exits(1).says("step 8").says("counterexample");
}

#[test]
fn lemmas_can_be_searched_and_no_solver_is_needed() {
    typed("lemmas rev").says("rev_append").omits("gcd");
    let folder = Folder::new();
    let mut command = folder.command(&["check", "-"]);
    command.env("PATH", folder.path("nothing"));
    crate::support::finish(command, REVERSAL).exits(0);
}
