//! `refine solve`, as a process.

use std::process::{Command, Output, Stdio};

const LISTS: &str = "
(declare-sort Ref 0)
(declare-datatypes ((Node 0)) (((node (next Ref)))))
(declare-heap (Ref Node))
(define-fun-rec ls ((a Ref) (b Ref)) Bool
  (or (and (= a b) (_ emp Ref Node))
      (exists ((c Ref)) (and (distinct a b) (sep (pto a (node c)) (ls c b))))))
(declare-const x Ref) (declare-const y Ref) (declare-const z Ref)
";

fn command(text: &str) -> (Command, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a problem.smt2");
    std::fs::write(&path, text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_refine"));
    command.arg("solve").arg(path).env("NO_COLOR", "1");
    (command, folder)
}

fn run(text: &str, options: &[&str]) -> Output {
    let (mut command, _folder) = command(text);
    command.args(options).output().unwrap()
}

/// The answers to a problem that is well formed.
#[track_caller]
fn answers(text: &str) -> String {
    let output = run(text, &[]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn of_lists(commands: &str) -> String {
    answers(&format!("{LISTS}{commands}(check-sat)"))
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let output = run(text, &[]);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(cause), "{message}");
}

#[test]
fn each_check_gets_a_line() {
    let commands = "(check-sat) (assert (sep (ls x y) (ls y z))) (check-sat)
        (push 1) (assert (not (ls x z))) (check-sat) (assert (= z (as nil Ref))) (check-sat) (pop 1)";
    assert_eq!(of_lists(commands), "sat sat sat unsat sat");
    assert_eq!(answers("(check-sat) (exit) (check-sat)"), "sat");
}

#[test]
fn nil_is_never_allocated_and_every_other_location_can_be() {
    assert_eq!(of_lists("(assert (pto (as nil Ref) (node x)))"), "unsat");
    let cannot_be_added = "(assert (and (_ emp Ref Node) (wand (pto x (node x)) false)))";
    assert_eq!(of_lists(cannot_be_added), "sat");
    assert_eq!(of_lists(&format!("{cannot_be_added} (assert (distinct x (as nil Ref)))")), "unsat");
    let field = "(declare-const n Node) (assert (distinct (next n) (as nil Ref)))
        (assert (and (_ emp Ref Node) (wand (pto (next n) n) false)))";
    assert_eq!(of_lists(field), "unsat");
}

#[test]
fn expansion_captures_nothing() {
    let shadowed = "(define-fun here () Bool (pto x (node y))) (assert (exists ((x Ref)) here))";
    assert_eq!(of_lists(&format!("{shadowed} (assert (= x (as nil Ref)))")), "unsat");
    assert_eq!(of_lists("(assert (distinct x y)) (assert (let ((x y) (y x)) (= x y)))"), "unsat");
    assert_eq!(of_lists("(assert (let ((x y)) (exists ((y Ref)) (distinct x y))))"), "sat");
}

#[test]
fn arithmetic_and_datatypes_mean_what_the_standard_says() {
    let denied = |claim: &str| {
        let shapes = "(declare-datatype Shape ((dot) (box (side Int)))) (declare-const s Shape) (declare-const n Int)";
        answers(&format!("{shapes} (assert (not {claim})) (check-sat)"))
    };
    for claim in [
        "(= (mod (- 7) 2) 1)",
        "(= (div (- 7) 2) (- 4))",
        "(= (- 10 3 2) (abs (- 5)))",
        "(=> (< 0 n 2) (= n 1))",
        "(xor ((_ is dot) s) ((_ is box) s))",
        "(= (side (box n)) (ite (distinct n 0) n 0))",
    ] {
        assert_eq!(denied(claim), "unsat", "{claim}");
    }
    assert_eq!(denied("(distinct 1 n 3)"), "sat");
    assert_ne!(denied("(= (side dot) 0)"), "unsat");
}

#[test]
fn sorts_of_locations_stay_apart() {
    let heaps = "(declare-sort A 0) (declare-sort B 0) (declare-heap (A Int) (B Int))
        (declare-const a A) (declare-const b B)";
    assert_eq!(answers(&format!("{heaps} (assert (sep (pto a 1) (pto b 1))) (check-sat)")), "sat");
    assert_ne!(answers(&format!("{heaps} (assert (and (pto a 1) (pto b 1))) (check-sat)")), "sat");
    assert_refused(&format!("{heaps} (assert (= a b))"), "sort B, not A");
}

#[test]
fn what_the_logic_cannot_express_is_unknown() {
    for commands in [
        "(define-fun-rec liar ((a Ref)) Bool (and (_ emp Ref Node) (not (liar a)))) (assert (liar x))",
        "(define-fun-rec f ((n Int)) Int (+ (f n) 1)) (assert (= (f 0) 0))",
        "(define-fun-rec p ((n Int)) Bool (p n)) (assert (p 0))",
        "(declare-sort One 0) (assert (forall ((a One) (b One)) (= a b)))",
        "(assert (exists ((a Ref)) (and (distinct a (as nil Ref)) (_ emp Ref Node) (wand (pto a (node a)) false))))",
        "(declare-const r Real) (assert (< r 0.5))",
    ] {
        assert_eq!(of_lists(commands), "unknown", "{commands}");
    }
    assert_eq!(answers("(declare-heap (Int Int)) (assert (pto 0 0)) (check-sat)"), "unknown");
    assert_eq!(of_lists("(push) (declare-const r Real) (check-sat) (pop)"), "unknown sat");
}

#[test]
fn errors_name_their_cause_and_place() {
    assert_refused("(set-logic ALL)\n\n(assert missing)", "problem.smt2:3");
    assert_refused("(assert (and true", "never closed");
    assert_refused("(check-sat))", "closes nothing");
    assert_refused("(assert 1)", "sort Int, not Bool");
    assert_refused("(Check-Sat)", "lower case");
    assert_refused("(declare-const x Int) (declare-const x Int)", "declared already");
    assert_refused("(declare-datatype Stream ((more (rest Stream))))", "no finite value");
    assert_refused("(pop 1)", "no `push`");
    assert_refused("// Swap\nspec swap x, y : [true, true]", "refine check");
    assert_refused("(\n    version: 1,\n    commands: [],\n)", "refine replay");
    assert_refused("// Saved by refine\nSession(version: 1, commands: [])", "refine replay");
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_refused(&"(".repeat(100_000), "nested");
    assert_refused(&format!("(assert (= 0 {}))", "9".repeat(20_000)), "digits");
    let doubled = "(let ((n (+ n n))) ".repeat(100);
    assert_refused(&format!("(declare-const n Int) (assert {doubled} (= n 0){})", ")".repeat(100)), "expands");
    let mut macros = "(define-fun f0 ((n Int)) Int (+ n n))".to_string();
    macros.extend((1..60).map(|k| format!("(define-fun f{k} ((n Int)) Int (f{0} (f{0} n)))", k - 1)));
    assert_refused(&macros, "expands");
    assert_refused(&format!("(assert (distinct {}))", "0 ".repeat(9_000)), "expands");
    assert_refused("(push 99999999999)", "push");
}

#[test]
fn pasted_text_reads_as_clean_text() {
    let pasted = "\u{feff}; note\r(assert\u{a0}(distinct (\u{2212} 3 1)\t2))\r\n(check\u{200b}\u{2011}sat)\u{200b}";
    assert_eq!(answers(pasted), "unsat");
}

#[test]
fn a_timeout_gives_unknown() {
    let text = format!("{LISTS} (assert (ls x y)) (check-sat)");
    assert_eq!(run(&text, &["--timeout", "60"]).stdout, b"sat\n");
    let cubes = "(declare-const a Int) (declare-const b Int) (declare-const c Int)
        (assert (= (+ (* a a a) (* b b b) (* c c c)) 33)) (check-sat)";
    assert_eq!(run(cubes, &["--timeout", "0.01"]).stdout, b"unknown\n");
    assert_eq!(run(&text, &["--timeout=-1"]).status.code(), Some(2));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (mut command, _folder) = command(&"(check-sat)".repeat(100_000));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn a_model_is_drawn_on_request() {
    let output =
        run(&format!("{LISTS}(assert (pto x (node y))) (assert (= y (as nil Ref))) (check-sat)"), &["--model"]);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "sat\n");
    let picture = String::from_utf8_lossy(&output.stderr);
    assert!(picture.contains("y = 0") && picture.contains("node(0)"), "{picture}");
}
