//! `refine solve`, as a process.

use std::io::{BufRead, BufReader, Write};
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
    assert_eq!(answers("(assert (= (str.len \"a\") 2)) (check-sat)"), "unknown");
    assert_eq!(of_lists("(push) (declare-const r Real) (check-sat) (pop)"), "unknown sat");
}

#[test]
fn errors_name_their_cause_and_place() {
    assert_refused("(set-logic ALL)\n\n(assert missing)", "problem.smt2:3");
    assert_refused("(assert (and true", "never closed");
    assert_refused("(check-sat))", "closes nothing");
    assert_refused("; é\r\n\r(assert missing)", "problem.smt2:3:9");
    assert_refused("(assert (! true :named t)) (assert (! true :named t))", "declared already");
    assert_eq!(run("(assert |a\"b|)", &[]).stdout, b"(error \"`a\"\"b` is not declared\")\n");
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
fn symbols_that_look_alike_stay_apart() {
    let differ = |a: &str, b: &str| {
        answers(&format!("(declare-const {a} Int) (assert (exists (({b} Int)) (distinct {a} {b}))) (check-sat)"))
    };
    for (a, b) in [("x1", "|x₁|"), ("x1", "x₁"), ("|é|", "|e\u{301}|"), ("|a\rb|", "|a\nb|"), ("ab", "|a\u{200b}b|")]
    {
        assert_eq!(differ(a, b), "sat", "{a} {b}");
    }
    assert_eq!(differ("x₁", "|x₁|"), "unsat");
    assert_refused("(set-info :source |\u{fffd}|) (declare-const |\u{fffd}| Int)", "smt2:1:39");
    assert_eq!(answers("(declare-const x₁ Int) (assert (distinct x1 x₁)) (check-sat)"), "unsat");
    assert_eq!(answers("(echo \"“a” – \"\"b\"\" ;|\") (echo “c”)"), "\"“a” – \"\"b\"\" ;|\" \"c\"");
}

#[test]
fn the_sample_problems_get_their_responses() {
    for (name, responses) in [
        ("finite-locations", "unknown"),
        ("function-sat", "sat"),
        ("int-locations", "unsat"),
        ("named", "unsat"),
        ("print-success", "success success sat"),
        ("silent-commands", r#""a ""b"" c" sat ((n 3)) (   (define-fun n () Int 3) ) (:name "refine")"#),
        ("string-literal", "unknown"),
        ("symbols-merged", "sat"),
    ] {
        let path = format!("{}/tests/inputs/smt-{name}.smt2", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(answers(&std::fs::read_to_string(path).unwrap()), responses, "{name}");
    }
}

#[test]
fn every_integer_but_an_unspecified_nil_is_a_location() {
    let problem = "(declare-heap (Int Int)) (declare-const x Int) (declare-const y Int)
        (define-const null Int (as sep.nil Int))
        (define-fun-rec ls ((a Int)) Bool
          (or (and (= a null) sep.emp) (exists ((b Int)) (sep (pto a b) (ls b)))))";
    for (formula, answer) in [
        ("(sep (pto 0 0) (pto (- 5) 0))", "sat"),
        ("(and (pto x 1) (< x 0) (> null 7))", "sat"),
        ("(pto null 0)", "unsat"),
        ("(and (sep (pto x 1) (pto y 1)) (< 0 x 2) (< 0 y 2))", "unsat"),
        ("(and (sep (pto 0 1) (pto 1 1)) (<= 0 null 1))", "unsat"),
        ("(and sep.emp (wand (pto x 1) false))", "sat"),
        ("(and sep.emp (wand (pto x 1) false) (distinct x null))", "unsat"),
        ("(and (ls x) (distinct x null))", "sat"),
        ("(and (sep (pto x y) (ls y)) (not (ls x)))", "unsat"),
        ("(exists ((a Int)) (sep (pto a 1) (pto (+ a 0) 2)))", "unsat"),
    ] {
        assert_eq!(answers(&format!("{problem} (assert {formula}) (check-sat)")), answer, "{formula}");
    }
    for (formula, wrong) in [
        ("(exists ((a Int)) (and (< a 0) (pto a 0)))", "unsat"),
        ("(and (ls x) (< x null))", "unsat"),
        ("(and sep.emp (forall ((v Int)) (not (wand (pto x v) (pto x v)))))", "sat"),
        ("(and (not sep.emp) (forall ((a Int) (v Int)) (not (sep (pto a v) true))))", "sat"),
        ("(exists ((a Int)) (and (distinct a null) sep.emp (wand (pto a 0) false)))", "sat"),
    ] {
        assert_ne!(answers(&format!("{problem} (assert {formula}) (check-sat)")), wrong, "{formula}");
    }
}

#[test]
fn a_declared_sort_may_be_finite() {
    for formula in [
        "(forall ((a Ref)) (or (= a x) (= a y)))",
        "(not (exists ((a Ref)) (distinct a x)))",
        "(= false (exists ((a Ref)) (distinct a x)))",
        "(forall ((n Node)) (= n (node x)))",
        "(forall ((a Ref)) (or (= a (as nil Ref)) (pto a (node a))))",
    ] {
        assert_ne!(of_lists(&format!("(assert {formula})")), "unsat", "{formula}");
    }
    assert_eq!(of_lists("(assert (forall ((a Ref)) (= a x))) (assert (distinct y z))"), "unsat");
    assert_eq!(of_lists("(assert (pto x (node y))) (assert (not (exists ((a Ref)) (pto x (node a)))))"), "unsat");
}

#[test]
fn the_assertion_stack_follows_the_standard() {
    let scoped = "(push 1) (declare-const n Int) (assert (! (< n n) :named odd)) (check-sat) (pop 1) (check-sat)
        (check-sat-assuming (odd)) (assert false) (reset-assertions) (check-sat-assuming ((not odd)))";
    assert_eq!(answers(&format!("(set-option :global-declarations true) {scoped}")), "unsat sat unsat sat");
    assert_refused(scoped, "`odd` is not declared");
    assert_eq!(answers("(assert (and (! false :named no) (not no))) (check-sat) (reset) (check-sat)"), "unsat sat");
}

#[test]
fn every_command_has_a_response_on_request() {
    let commands = "(set-option :print-success true) (declare-const p Bool) (set-option :produce-proofs true)
        (get-option :print-success) (get-unsat-core) (push 1) (declare-const r Real) (check-sat) (get-model) (pop 1)
        (get-info :assertion-stack-levels) (exit)";
    let responses = "success success unsupported true unsupported success unsupported unknown unsupported success \
        (:assertion-stack-levels 0) success";
    assert_eq!(answers(commands), responses);
}

#[test]
fn a_model_is_given_in_the_terms_of_the_problem() {
    let function = "(declare-fun f (Int Bool) Int) (declare-const |a b| Int) (assert (= (f |a b| true) |a b| (- 2)))";
    assert_eq!(
        answers(&format!("{function} (check-sat) (get-value ((f (- 2) true) (< |a b| 0))) (get-model)")),
        "sat (((f (- 2) true) (- 2)) ((< |a b| 0) true)) (   \
        (define-fun f ((x!0 Int) (x!1 Bool)) Int (ite (and (= x!0 (- 2)) (= x!1 true)) (- 2) 0))   \
        (define-fun |a b| () Int (- 2)) )"
    );
    let model =
        answers("(declare-heap (Int Int)) (assert (pto (- 1) sep.nil)) (assert (= sep.nil 4)) (check-sat) (get-model)");
    assert_eq!(model, "sat (   (define-fun sep.nil () Int 4)   (define-fun sep.heap () Bool (pto (- 1) 4)) )");
    let record = of_lists("(assert (ls x y)) (assert (= y (as nil Ref))) (check-sat) (get-value ((node y)))");
    assert_eq!(record, "sat (((node y) (node (as @Ref_0 Ref)))) sat");
    for stale in ["", "(check-sat) (assert false)", "(assert false) (check-sat)"] {
        assert!(answers(&format!("{stale} (get-model)")).contains("(error \"there is no model"), "{stale}");
    }
}

#[test]
fn on_a_pipe_each_command_is_answered_as_it_arrives() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refine"));
    let mut child = command.args(["solve", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (sent, response) in [
        ("(declare-const é Int) (check-sat)", "sat"),
        ("(assert (= é 1)) (check-sat) (get-val", "sat"),
        ("ue (é))", "((é 1))"),
        ("(assert (= é 2))\n(check-sat)\n(exit)", "unsat"),
    ] {
        input.write_all(sent.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), response);
    }
    assert!(child.wait().unwrap().success());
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
