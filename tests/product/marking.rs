//! `check --json` and `--against`.

use serde_json::json;

use crate::support::{Folder, REVERSAL};

#[test]
fn each_file_has_its_report_whatever_the_others_hold() {
    let folder = Folder::new()
        .with("good.ref", REVERSAL)
        .with("open.ref", "spec s x : [x > 0, x = 1]")
        .with("wrong.ref", "spec s(p) : [p |-> 1, emp]\n  skip")
        .with("junk.ref", [0, 159, 146, 150, 0, 0]);
    let names = ["junk.ref", "good.ref", "open.ref", "wrong.ref", "missing.ref"];
    let report = folder.run(&[&["check", "--json"][..], &names].concat()).exits(2).json();
    let files = report["files"].as_array().unwrap();
    assert_eq!(report["version"], 1);
    let verdicts: Vec<_> = files.iter().map(|file| file["verdict"].as_str().unwrap()).collect();
    assert_eq!(verdicts, ["unreadable", "proved", "incomplete", "wrong", "unreadable"]);
    assert_eq!(files[1]["side_conditions"], json!({"total": 6, "automatic": 6, "undecided": 0, "certified": 6}));
    assert_eq!(files[2]["derivations"][0]["open_goals"], json!([{"frame": ["x"], "pre": "x > 0", "post": "x = 1"}]));
    let error = &files[3]["errors"][0];
    assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(3)));
    assert_eq!(error["counterexample"]["heap"][error["counterexample"]["store"]["p"].as_str().unwrap()], "1");
    folder
        .run(&[&["check"][..], &names].concat())
        .exits(2)
        .says("5 files: 1 proved, 1 incomplete, 1 wrong, 2 unreadable");
}

#[test]
fn an_answer_must_derive_the_task_as_it_was_set() {
    let spec = REVERSAL.lines().next().unwrap();
    let folder = Folder::new().with("task.ref", spec);
    let mark = |answer: &str| folder.feed(&["check", "-", "--against", "task.ref"], answer);
    mark(REVERSAL).exits(0);
    mark(&format!("fun helper(x) := x\nlet Start := list(i, A0)\n{}", REVERSAL.replacen("list(i, A0)", "Start", 1)))
        .exits(0);
    mark("spec reverse i, j : [list(i, A0), true]\nskip\nqed").exits(1).says("postcondition differs");
    mark("spec reverse i, j : [false, list(j, rev(A0))]\nskip\nqed").exits(1).says("precondition differs");
    mark(&format!("pred list(i, L: seq<int>) := emp\n{spec}\nskip\nqed"))
        .exits(1)
        .says("`list` has another definition");
    mark(&format!("fun rev(L: seq<int>) := L\n{spec}\nassign j := i\nqed"))
        .exits(1)
        .says("`rev` has another definition");
    mark("check true |- true").exits(1).says("missing");
    mark(&format!("{spec}\nadmit\nqed")).exits(3);
    mark(&format!("{spec}\nundo")).exits(1).says("missing");
}
