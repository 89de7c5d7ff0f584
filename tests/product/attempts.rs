//! Several specs at once: `switch`, later attempts, and lemmas that come late.

use crate::support::{Folder, HARD, after, incomplete, proved, typed, unreadable, wrong};

const TWO: &str = "spec a x : [true, x = 1] ¦ spec b x : [true, x = 2]";
const B_BY_A: &str = "leading call a(x) ¦ assign x := x + 1 ¦ qed";

#[test]
fn switch_goes_on_with_an_open_spec() {
    proved(&format!("{TWO} ¦ leading x := 0 ¦ switch a ¦ assign x := 1 ¦ qed ¦ switch b ¦ assign x := x + 2 ¦ qed"));
    proved(&format!("{TWO} ¦ switch a ¦ assign x := 1 ¦ switch b ¦ undo 3 ¦ assign x := 2 ¦ switch a ¦ assign x := 1"));
    incomplete(&format!("{TWO} ¦ switch a ¦ assign x := 1 ¦ qed"));
    unreadable(&format!("{TWO} ¦ switch c"), "open: a, b");
    wrong(&format!("{TWO} ¦ assign x := 2 ¦ qed ¦ switch b ¦ skip"), "has ended");
    after(&format!("{TWO} ¦ assign x := 2 ¦ qed ¦ switch a ¦ switch b"), "change 1 assign x := 1 + 1")
        .says("b: totally correct");
}

#[test]
fn a_caller_is_complete_once_its_callee_is() {
    let again = "spec a x : [true, x = 1]";
    for back in ["switch a", again] {
        let script = format!("{TWO} ¦ {B_BY_A} ¦ {back} ¦ assign x := 1 ¦ qed");
        assert!(proved(&script).is_total());
        incomplete(&format!("{script} ¦ undo 2"));
        assert!(!proved(&format!("{TWO} ¦ {B_BY_A} ¦ {back} ¦ while x != 1 inv true ¦ skip ¦ qed")).is_total());
    }
    let helper_last = "spec a x : [true, x = 2] ¦ spec one x : [true, x = 1] ¦ assign x := 1 ¦ qed ¦ switch a ¦ leading call one(x) ¦ assign x := x + 1";
    let code = Folder::new().feed(&["export", "-", "--to", "c"], helper_last.replace(" ¦ ", "\n")).exits(0).stdout;
    assert!(code.find("void ref_one(num *x);").unwrap() < code.find("void ref_a(").unwrap(), "{code}");
}

#[test]
fn procedures_never_complete_each_other_in_a_circle() {
    let start = "spec a x : [true, false] ¦ spec b x : [true, false] ¦ call a(x) ¦ qed";
    for back in ["switch a", "spec a x : [true, false]"] {
        incomplete(&format!("{start} ¦ {back} ¦ call b(x) ¦ qed ¦ spec b x : [true, false] ¦ call a(x) ¦ qed"));
    }
    incomplete(&format!("lemma l : true |- {HARD} ¦ abort ¦ lemma m : true |- {HARD} ¦ qed ¦ switch l ¦ qed"));
}

#[test]
fn a_callee_that_turns_out_to_use_the_heap_does_not_serve_a_caller_that_kept_it() {
    let start = "spec a x : [true, true] ¦ spec b x : [emp, emp] ¦ call a(x) ¦ qed";
    incomplete(&format!("{start} ¦ switch a ¦ assign x := cons(1) ¦ qed"));
}

#[test]
fn a_later_attempt_replaces_an_unfinished_one_with_the_same_statement() {
    let first = "spec s x : [true, exists k. x = 2 * k] ¦ leading x := 1";
    let done = "assign x := 2 ¦ qed";
    let report = proved(&format!("{first} ¦ spec s x : [true, exists m. x = 2 * m] ¦ {done}"));
    assert!(report.json().contains("\"replaced\": true"), "{}", report.json());
    proved(&format!("{first} ¦ admit ¦ qed ¦ {first} ¦ {done}"));
    for other in ["s x : [true, x = 2]", "t x : [true, exists k. x = 2 * k]", "s x, y : [true, exists k. x = 2 * k]"] {
        incomplete(&format!("{first} ¦ spec {other} ¦ {done}"));
    }
    incomplete(&format!("fun f := 1 ¦ spec s x : [true, x = f] ¦ fun f := 2 ¦ spec s x : [true, x = f] ¦ {done}"));
    incomplete(&format!("{first} ¦ {first} ¦ {done} ¦ undo 4"));
    proved("lemma l : a > 0 |- a >= 0 ¦ abort ¦ lemma l : a > 0 |- a >= 0 ¦ qed");
    incomplete("lemma l : a > 0 |- a >= 0 ¦ abort ¦ lemma l : a > 1 |- a >= 0 ¦ qed");
}

const LEAP: &str = "spec s(n) a : [n >= 0 && a = go(n, 0, 1), a = fib(n)] ¦ skip";
const FIB: &str = "fun fib(n) := if n <= 1 then n else fib(n - 1) + fib(n - 2) ¦ fun go(n, a, b) := if n <= 0 then a else go(n - 1, b, a + b)";
const ADD: &str = "lemma add : m >= 0 && k >= 0 |- go(m, fib(k), fib(k + 1)) = fib(m + k)";

#[test]
fn a_condition_that_a_lemma_settles_is_no_longer_listed() {
    let start = format!("{FIB} ¦ {LEAP} ¦ {ADD} ¦ induct m");
    after(&start, "qed ¦ show ¦ prove")
        .exits(0)
        .says("this settles c1")
        .omits("undecided")
        .says("c1 is proved already");
}

#[test]
fn what_rested_on_a_lemma_is_complete_once_that_is_proved() {
    let script = format!("{FIB} ¦ {ADD} ¦ {LEAP} ¦ qed ¦ switch add ¦ induct m ¦ qed").replace(" ¦ ", "\n");
    Folder::new().feed(&["check", "--certified", "-"], &script).exits(0).says("`s` is complete now too");
    typed(&format!("{script}\nundo\nabort")).exits(3);
}

#[test]
fn loading_a_task_starts_at_its_first_question() {
    let task = TWO.replace(" ¦ ", "\n");
    let folder = Folder::new().with("plain.ref", &task).with("marked.ref", format!("question 2\n{task}"));
    let answer = "assign x := 1\nqed\nswitch b\nassign x := 2\nqed\nsave --force s.ron";
    for name in ["plain.ref", "marked.ref"] {
        folder.feed(&[name], answer).exits(0).says("also open: b");
        folder.run(&["replay", "s.ron"]).exits(0);
        folder.feed(&[], format!("load {name}\n{answer}")).exits(0);
    }
    folder.feed(&["check", "-"], format!("import \"marked.ref\"\n{answer}")).exits(0);
    // A script that goes on with the last spec of a plain file means what it did.
    folder.feed(&["check", "-"], "load plain.ref\nassign x := 2").exits(3);
    folder.write("begun.ref", format!("{task}\nleading x := 0"));
    folder.feed(&["begun.ref"], "assign x := 2").exits(3).omits("error");
    folder.write("lemma.ref", format!("question 1\nlemma l : a > 0 |- a >= 0\nquestion 1\n{task}"));
    folder.feed(&["lemma.ref"], "qed").says("proved: lemma l").says("also open: a");
}
