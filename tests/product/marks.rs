//! `refine mark`.

use serde_json::{Value, json};

use crate::support::{Folder, HARD, unreadable};

const DOUBLE: &str = "spec double(n) x : [n >= 0, x = 2 * n]";
const ZERO: &str = "spec zero x : [x >= 0, x = 0]";
const LEMMA: &str = "lemma small : a > 1 |- a > 0";

fn lines(text: &str) -> String {
    text.replace(" ¦ ", "\n")
}

fn class() -> Folder {
    let task =
        format!("import \"lib.ref\" ¦ question 2.5 forbid auto, hoare, * ¦ {DOUBLE} ¦ {ZERO} ¦ question 3 ¦ {LEMMA}");
    Folder::new().with("task/task.ref", lines(&task)).with("task/lib.ref", "fun one := 1")
}

/// The verdict on each question of `task`.
fn verdicts_for(folder: &Folder, task: &str, answer: &str) -> Vec<String> {
    folder.write("answers/a.ref", lines(answer));
    let report = folder.run(&["mark", "--json", task, "answers/a.ref"]).exits(0).json();
    let marks = report["answers"][0]["questions"].as_array().unwrap();
    assert!(marks.iter().all(|mark| (mark["verdict"] == "correct") == (mark["points"] != 0)), "{report}");
    marks.iter().map(|mark| mark["verdict"].as_str().unwrap().to_owned()).collect()
}

fn verdicts(answer: &str) -> Vec<String> {
    verdicts_for(&class(), "task/task.ref", answer)
}

fn right() -> String {
    format!("{DOUBLE} ¦ assign x := n + n ¦ qed ¦ {ZERO} ¦ assign x := 0 ¦ qed ¦ {LEMMA} ¦ qed")
}

#[test]
fn each_format_has_a_mark_for_each_question() {
    let folder =
        class().with("all/b.ref", lines(&right())).with("all/a/x.ref", lines(&format!("{ZERO} ¦ assign x := 0")));
    folder.write("all/.hidden", "");
    folder.write("=1+1", [0, 159, 146, 150, 0, 0]);
    let run = |flag: &[&str]| folder.run(&[&["mark", "task/task.ref", "=1+1", "all", "gone"], flag].concat()).exits(0);
    let csv = "file,double,zero,small,total\n'=1+1,0,0,0,0\nall/a/x.ref,0,1,0,1\nall/b.ref,2.5,1,3,6.5\ngone,0,0,0,0\n";
    assert_eq!(run(&["--csv"]).stdout.replace('\\', "/"), csv);
    run(&[]).says("double (2.5)").says("2.5 correct").says("0 missing").says("0 unreadable");
    let report = run(&["--json"]).json();
    assert_eq!((&report["total"], &report["answers"][2]["total"]), (&json!(6.5), &json!(6.5)));
    let results = folder.run(&["mark", "--gradescope", "task/task.ref", "all/a"]).exits(0).json();
    let field =
        |name: &str| results["tests"].as_array().unwrap().iter().map(|test| test[name].clone()).collect::<Value>();
    assert_eq!(
        (&results["score"], field("score"), field("max_score")),
        (&json!(1), json!([0, 1, 0]), json!([2.5, 1, 3]))
    );
    assert_eq!(field("status"), json!(["failed", "passed", "failed"]));
}

#[test]
fn points_need_the_statement_of_the_task() {
    for (zero, verdict) in [
        ("spec zero x : [x >= 0, x >= 0] ¦ skip ¦ qed", "changed"),
        (&format!("{ZERO} ¦ spec zero x : [false, x = 0] ¦ skip ¦ qed"), "incomplete"),
        (&format!("{ZERO} ¦ assign x := 0 ¦ qed ¦ spec zero x : [true, true]"), "correct"),
        (&format!("{ZERO} ¦ leading x := 5 ¦ {ZERO} ¦ assign x := 0"), "correct"),
        (&format!("{ZERO} ¦ admit ¦ qed"), "incomplete"),
        (&format!("{ZERO} ¦ assign x := 1"), "wrong"),
        (&format!("{ZERO} ¦ assign x := "), "unreadable"),
        (&format!("question 9 partial ¦ {ZERO} ¦ while x != 0 inv true ¦ skip ¦ qed"), "partial"),
        (&format!("spec h x : [true, x = 0] ¦ {ZERO} ¦ call h(x) ¦ qed"), "incomplete"),
        ("lemma zero : x >= 0 |- x >= 0 ¦ qed", "missing"),
    ] {
        assert_eq!(verdicts(zero)[1], verdict, "{zero}");
    }
    let folder = Folder::new()
        .with("t.ref", lines(&format!("question 1 partial ¦ {ZERO} ¦ fun f := 1 ¦ spec g x : [true, x = f]")));
    let answer =
        format!("{ZERO} ¦ while x != 0 inv true ¦ skip ¦ qed ¦ fun f := 0 ¦ spec g x : [true, x = f] ¦ assign x := 0");
    assert_eq!(verdicts_for(&folder, "t.ref", &answer), ["correct", "changed"]);
}

#[test]
fn an_error_elsewhere_costs_nothing() {
    for error in [
        "nonsense",
        "check true |- false",
        "import \"absent.ref\"",
        "fun x(n) := x(n)",
        "spec n : [",
        "spec double(n) x : [n >= 0, x = 2 * n] ¦ assign x := 1",
        "lemma a : true |- false ¦ qed",
        "question 1 ¦ question x",
    ] {
        assert_eq!(verdicts(&format!("{error} ¦ {} ¦ {error}", right())), ["correct"; 3], "{error}");
    }
}

#[test]
fn what_is_forbidden_earns_nothing_however_it_is_hidden() {
    let helper = |steps| format!("spec h(n) x : [true, x = 2 * n] ¦ {steps} ¦ qed ¦ {DOUBLE} ¦ call h(n, x)");
    for answer in [
        format!("{DOUBLE} ¦ assign x := 2 × n"),
        format!("{DOUBLE} ¦ hoare x := n + n"),
        format!("{DOUBLE} ¦ refinement x := n + n"),
        format!("{DOUBLE} ¦ auto ¦ change 1 assign x := n + n ¦ undo 2 ¦ redo"),
        format!("{DOUBLE} ¦ auto"),
        format!("{DOUBLE} ¦ if n * n >= 0 ¦ assign x := n + n ¦ assign x := n + n"),
        helper("assign x := 2 * n"),
        helper("hoare x := n + n"),
    ] {
        assert_eq!(verdicts(&answer)[0], "forbidden", "{answer}");
    }
    let in_assertions =
        format!("{DOUBLE} ¦ hoare x := 2 * n ¦ undo ¦ post x = n * 2 ¦ assign x := n + n ¦ {ZERO} ¦ auto");
    assert_eq!(verdicts(&in_assertions)[..2], ["correct"; 2]);

    let folder = Folder::new().with("t.ref", lines(&format!("question 1 forbid auto, while ¦ {ZERO}")));
    folder.feed(&["t.ref"], "auto\nqed\nsave s.ron").exits(0).says("forbids `auto`");
    folder.run(&["mark", "t.ref", "s.ron"]).says("0 forbidden");
    let looping = format!("{ZERO} ¦ hoare while x > 0 variant x do x := x - 1 od");
    assert_eq!(verdicts_for(&folder, "t.ref", &looping), ["forbidden"]);
}

#[test]
fn an_answer_imports_only_what_the_task_does() {
    let folder = class().with("answers/friend.ref", lines(&right())).with("answers/lib.ref", lines(&right()));
    let mark = |answer| verdicts_for(&folder, "task/task.ref", answer);
    for stolen in ["import \"friend.ref\"", "load friend.ref", "import \"lib.ref\""] {
        assert_eq!(mark(stolen), ["missing"; 3]);
    }
    assert_eq!(
        mark("import \"task.ref\" ¦ assign x := n + n ¦ qed ¦ switch small ¦ qed"),
        ["correct", "incomplete", "correct"]
    );
}

#[test]
fn a_model_answer_is_a_task_that_cannot_be_imported() {
    let folder = Folder::new().with("model.ref", lines(&right()));
    assert_eq!(verdicts_for(&folder, "model.ref", &right()), ["correct"; 2]);
    assert_eq!(verdicts_for(&folder, "model.ref", "import \"../model.ref\""), ["missing"; 2]);
}

#[test]
fn what_the_task_gives_is_no_question_and_hides_nothing() {
    let given = |code| {
        format!("spec h(n) x : [true, x = 2 * n] ¦ assign x := {code} ¦ spec g(n) x : [true, x = 2 * n] ¦ call h(n, x)")
    };
    let caller = "spec c x : [x >= 0, x = 0] ¦ call zero(x) ¦ qed";
    let folder = Folder::new()
        .with("t.ref", lines(&format!("{} ¦ {ZERO} ¦ {caller} ¦ question 1 forbid * ¦ {DOUBLE}", given("2 * n"))));
    for (code, verdict) in [("2 * n", "correct"), ("n * 2", "forbidden")] {
        assert_eq!(
            verdicts_for(&folder, "t.ref", &format!("{} ¦ {DOUBLE} ¦ call g(n, x)", given(code))),
            ["missing", verdict]
        );
    }
}

#[test]
fn an_answer_means_to_the_marker_what_it_means_to_check() {
    for answer in [
        "assign x := 0 ¦ check true |- true ¦ undo",
        "var y ¦ seq x = 1 && y = 2 ¦ auto ¦ admit ¦ change 4 assign x := 0",
        "spec h x : [true, x = 0] ¦ switch zero ¦ call h(x) ¦ qed ¦ switch h ¦ assign x := 0",
    ] {
        crate::support::proved(&format!("{ZERO} ¦ {answer}"));
        assert_eq!(verdicts(&format!("{ZERO} ¦ {answer}"))[1], "correct", "{answer}");
    }
}

#[cfg(unix)]
#[test]
fn an_answer_starts_no_solver() {
    use std::os::unix::fs::PermissionsExt;
    let claim = format!("lemma l : true |- {HARD}");
    let session = format!("Session(version: 1, steps: [(command: \"{claim}\"), (command: \"qed\", smt: \"z3\")])");
    let folder = Folder::new().with("bin/z3", "#!/bin/sh\n: > started\necho unsat").with("t.ref", &claim);
    let folder = folder.with("a.ref", format!("{claim}\nsmt\nqed")).with("b.ron", session);
    std::fs::set_permissions(folder.path("bin/z3"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = folder.command(&["mark", "--smt", "z3", "--csv", "t.ref", "a.ref", "b.ron"]);
    command.env("PATH", folder.path("bin"));
    crate::support::finish(command, "").says("a.ref,0,0\nb.ron,0,0");
    assert!(!folder.path("started").exists());
}

#[test]
fn an_answer_that_runs_out_of_time_loses_only_its_own_marks() {
    let endless = format!("lemma l : true |- {HARD} ¦ qed ¦ ").repeat(1_000);
    let folder = class().with("slow.ref", lines(&(endless + &right()))).with("good.ref", lines(&right()));
    let marked = folder.run(&["mark", "--timeout", "3", "--csv", "task/task.ref", "slow.ref", "good.ref"]);
    marked.exits(0).says("slow.ref,0,0,0,0\ngood.ref,2.5,1,3,6.5").says("slow.ref was stopped");
}

#[cfg(target_os = "linux")]
#[test]
fn a_worker_that_dies_is_replaced() {
    use std::process::Stdio;
    let endless = format!("lemma l : true |- {HARD}\nqed\n").repeat(1_000);
    let folder = class().with("slow.ref", endless).with("good.ref", lines(&right()));
    // A limit on processor time kills the worker, as the lack of memory would.
    let mut shell = folder.program("sh");
    shell.args(["-c", "ulimit -t 2; exec \"$0\" mark --timeout 600 task/task.ref slow.ref slow.ref good.ref"]);
    shell.arg(env!("CARGO_BIN_EXE_refine")).stdin(Stdio::null());
    crate::support::finish(shell, "").exits(0).says("0 stopped").says("2.5 correct");
}

#[test]
fn a_task_that_cannot_be_marked_is_refused() {
    for (task, cause) in [
        ("fun f := 1", "asks for nothing"),
        (&format!("{ZERO} ¦ question 1"), "no spec or lemma"),
        (&format!("{ZERO} ¦ spec zero y : [true, true]"), "two questions named `zero`"),
        (&format!("{ZERO} ¦ assign x := 1"), "cannot be used"),
    ] {
        Folder::new().with("t.ref", lines(task)).run(&["mark", "t.ref", "t.ref"]).exits(2).says(cause);
    }
    unreadable("question 1 forbid hore", "did you mean `hoare`");
    unreadable("question 1.234", "two decimals");
    let given = Folder::new().with("t.ref", lines(&format!("{ZERO} ¦ assign x := 0 ¦ qed ¦ {DOUBLE}")));
    given.run(&["mark", "--csv", "t.ref", "t.ref"]).says("file,double,total");
}
