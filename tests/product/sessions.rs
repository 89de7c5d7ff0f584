//! Saving and replaying.

use crate::support::{Folder, REVERSAL, ROOT, shipped};

fn saved() -> Folder {
    let folder = Folder::new().with("r.ref", REVERSAL);
    folder.run(&["check", "r.ref", "--save", "r.ron"]).exits(0);
    folder
}

#[test]
fn a_file_of_each_format_version_opens_whole() {
    for path in shipped("tests/formats", "ron") {
        let (folder, name) = (Folder::new(), path.to_str().unwrap());
        folder.run(&["replay", "--total", name]).exits(0);
        folder.feed(&[name], "save again.ron").exits(0);
        let steps = |text: &str| (text.matches("command:").count(), text.matches("comment:").count());
        assert_eq!(steps(&folder.read("again.ron")), steps(&std::fs::read_to_string(&path).unwrap()));
    }
}

#[test]
fn a_session_needs_no_other_file() {
    let folder =
        Folder::new().with("two.ref", "fun two := 2").with("s.ref", "import \"two.ref\"\ncheck true |- two = 2");
    folder.run(&["check", "s.ref", "--save", "s.ron"]).exits(0);
    Folder::new()
        .with("s.ron", folder.read("s.ron"))
        .run(&["replay", "s.ron"])
        .exits(0)
        .says("proved: true |- two = 2");
}

#[test]
fn unfinished_work_is_saved_and_taken_up_again() {
    let (folder, lines) = (Folder::new(), REVERSAL.split_inclusive('\n').collect::<Vec<_>>());
    folder.feed(&[], lines[..5].concat() + "leading j := 9\nundo\nsave s.ron").exits(3);
    folder.run(&["replay", "s.ron"]).exits(3).says("1 open goal").omits("j := 9");
    folder.feed(&[], format!("load s.ron\n{}save s.ron", lines[5..].concat())).exits(0);
    assert_eq!(folder.read("s.ron"), saved().read("r.ron"));
}

#[test]
fn comments_survive_any_characters() {
    let folder = Folder::new();
    folder.feed(&[], "// \"# r#\" \\ é\ncheck true |- /* \"# */\n  true\nsave a.ron").exits(0);
    folder.feed(&["a.ron"], "save b.ron").exits(0);
    assert!(folder.read("a.ron") == folder.read("b.ron") && folder.read("a.ron").contains("r#\" \\ é"));
}

#[test]
fn every_truncation_is_refused() {
    let whole = saved().read("r.ron");
    for length in (8..whole.trim_end().len()).step_by(7) {
        crate::support::unreadable(&whole[..length], "truncated");
    }
    Folder::new().with("empty.ron", "").run(&["replay", "empty.ron"]).exits(2);
}

#[test]
fn a_newer_version_and_damage_get_clear_errors() {
    let folder = saved();
    folder.write("new.ron", "Session(version: 2, anything: 1)");
    folder.run(&["replay", "new.ron"]).exits(2).says("format version 2, newer than");
    folder.write("bad.ron", folder.read("r.ron").replacen("command", "comand", 1));
    folder.run(&["replay", "bad.ron"]).exits(2).says("damaged").says("bad.ron:4");
}

#[test]
fn a_session_is_read_by_the_rules_of_ron() {
    let (folder, sample) = (Folder::new(), |name: &str| format!("{ROOT}/tests/inputs/ron-{name}.ron"));
    folder.run(&["replay", &sample("nested-comment")]).exits(0);
    folder.feed(&[&sample("curly-quotes")], "save again.ron").exits(0);
    assert!(folder.read("again.ron").contains("The “easy” case."));
    crate::support::proved("Session(version: 1, steps: [(command: “check true |- true”)])");
}

#[test]
fn a_syntax_error_is_no_truncation() {
    let missing_comma = format!("{ROOT}/tests/inputs/ron-not-truncated.ron");
    Folder::new().run(&["replay", &missing_comma]).exits(2).says("comma").omits("truncated:");
    let folder = saved();
    for (right, wrong) in [("\"qed\"", "\"qed"), ("\"qed\")", "\"qed\""), ("    ],", ""), ("1,", "1")] {
        folder.write("bad.ron", folder.read("r.ron").replacen(right, wrong, 1));
        folder.run(&["replay", "bad.ron"]).exits(2).says("damaged");
    }
}

#[test]
fn saving_spares_other_work() {
    let folder = saved().with("notes.txt", "mine");
    let before = folder.read("r.ron");
    folder.feed(&[], "check true |- true\nsave r.ron\nsave notes.txt").exits(2).says("holds other work");
    folder.run(&["check", "r.ref", "--save", "notes.txt"]).exits(2);
    folder.feed(&["check", "-", "--save", "r.ron"], "check true |- false").exits(1);
    assert_eq!((folder.read("r.ron"), folder.read("notes.txt")), (before, "mine".to_owned()));
    folder.feed(&[], "check true |- true\nsave --force notes.txt").exits(0);
    folder.run(&["replay", "notes.txt"]).exits(0);
    folder.feed(&[], "check true |- true\nsave r.ref/s.ron").exits(2).says("cannot write r.ref/s.ron");
}
