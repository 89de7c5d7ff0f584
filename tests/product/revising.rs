//! `steps`, `change`, `edit` and `undo N`.

use crate::support::{Folder, REVERSAL, after, finish, proved, typed};

const TIMES: &str = "spec times(a, n) p : [n >= 0, p = a * n]
var i
leading p, i := 0, 0
while i < n inv p = a * i && i <= n variant n - i
leading p := p + a
assign i := i + 1";

/// The script that the REPL saves after `commands`.
fn saved(commands: &str) -> String {
    let folder = Folder::new();
    folder.feed(&[], format!("{}\nsave s.ref", commands.replace(" ¦ ", "\n")));
    folder.read("s.ref")
}

#[test]
fn a_change_replaces_one_step_and_the_file_holds_the_result() {
    after(TIMES, "steps").says("  2  leading p, i := 0, 0\n  3  while");
    let changed = saved(&format!("{TIMES} ¦ qed ¦ change 4 leading p := a + p"));
    assert_eq!(changed, format!("{}\nqed\n", TIMES.replace("p + a", "a + p")));
    assert!(proved(&format!("{TIMES} ¦ change 2 leading i, p := 0, 0 ¦ qed")).is_total());
    after(TIMES, "change 6 skip").says("the last is step 5");
}

#[test]
fn a_change_that_is_refused_changes_nothing() {
    for change in ["change 5 assign i := i", "change inv p = 1", "change 2 leading q := 0", "change 1 undo"] {
        assert_eq!(saved(&format!("{TIMES} ¦ {change}")), format!("{TIMES}\n"), "{change}");
    }
}

#[test]
fn a_clause_is_changed_in_the_enclosing_loop() {
    let bare = "spec s x : [x >= 0, x = 0] ¦ while x != 0 ¦ assign x := x - 1 ¦ qed";
    assert!(proved(&format!("{bare} ¦ change variant x ¦ change inv 0 <= x")).is_total());
    assert!(
        saved(&format!("{bare} ¦ change variant x ¦ change inv 0 <= x"))
            .contains("while x != 0 inv 0 <= x variant x\n")
    );
    let nested = "spec s x, y : [true, true] ¦ refinement while x > 0 inv true do while y > 0 inv true do y : [true, true] od; x := 0 od";
    assert!(saved(&format!("{nested} ¦ change inv y = y")).contains("x > 0 inv true do while y > 0 inv y = y do"));
    let inner_is_done = "spec s x, y : [true, true] ¦ while x > 0 inv true ¦ seq true ¦ while y > 0 inv true ¦ skip";
    assert!(saved(&format!("{inner_is_done} ¦ change inv x = x")).contains("while x > 0 inv x = x\n"));
    after("spec s x : [x >= 0, x = 0] ¦ while x > 0 inv true", "change inv x >= 0").says("while x > 0 inv x >= 0 do");
    after("spec s x : [true, true]", "change inv true").says("no loop here");
}

#[test]
fn steps_that_no_longer_apply_wait_for_redo() {
    let stopped = format!("{TIMES} ¦ qed ¦ change 2 leading p := 0");
    after(&format!("{TIMES} ¦ qed"), "change 2 leading p := 0").exits(3).says("holds on entry").says("4 commands wait");
    after(&stopped, "steps").says("waiting for `redo`:\n  3  while");
    after(&stopped, "redo").says("holds on entry");
    after(&stopped, "leading i := 0 ¦ redo").exits(0).says("times: totally correct");
    after(&stopped, "change 2 leading i, p := 0, 0").exits(0).says("times: totally correct");
    after(&stopped, "leading i := 0 ¦ redo ¦ undo ¦ redo").exits(0);
    let last = format!("{TIMES} ¦ qed ¦ change 4 leading p := p + a + 1");
    after(&last, "assign p, i := p - 1, i + 1 ¦ redo").exits(0).says("passed over `assign i := i + 1`");
    after(&last, "change 5 assign p, i := p - 1, i + 1").exits(0).says("totally correct");
}

#[test]
fn other_work_outlasts_a_change_that_stops() {
    let start = "spec a x : [true, x = 2] ¦ leading x := 1 ¦ if x > 0 ¦ assign x := x + 1 ¦ spec b y : [true, y = 1] ¦ assign y := 1 ¦ qed ¦ switch a";
    let script = saved(&format!("{start} ¦ change 1 leading x := 5"));
    assert!(script.contains("assign y := 1\nqed\nswitch a") && !script.contains("x + 1"), "{script}");
}

#[test]
fn undo_takes_a_count_and_takes_back_a_change_whole() {
    assert_eq!(saved(&format!("{TIMES} ¦ undo 3")).lines().count(), 3);
    assert_eq!(saved(&format!("{TIMES} ¦ undo 3 ¦ redo 2")).lines().count(), 5);
    assert_eq!(saved(&format!("{TIMES} ¦ undo 7")).lines().count(), 6);
    assert_eq!(saved(&format!("{TIMES} ¦ change 2 leading p := 0 ¦ undo")), format!("{TIMES}\n"));
    assert!(
        saved(&format!("{TIMES} ¦ change 4 leading p := a + p ¦ qed ¦ undo 3 ¦ redo 3"))
            .ends_with("a + p\nassign i := i + 1\nqed\n")
    );
}

#[test]
fn a_change_may_give_a_local_another_sort() {
    proved(
        "spec s(A: seq<int>) : [true, true] ¦ var t ¦ assign t := A ¦ change 2 assign t := 1 ¦ change 2 assign t := true ¦ qed",
    );
}

#[test]
fn the_steps_of_a_lemma_are_numbered_and_changed_too() {
    let lemma = "lemma l : true |- exists k. k > n ¦ witness n + 1";
    after(lemma, "steps").says("  1  witness n + 1");
    assert!(saved(&format!("{lemma} ¦ change 1 witness n + 2 ¦ qed")).contains("n + 2\nqed"));
}

#[cfg(unix)]
#[test]
fn edit_replays_what_the_editor_leaves() {
    let edited = |script: &str, then: &str| {
        let folder = Folder::new().with("ed it.sh", script);
        let mut command = folder.command(&[]);
        command.env("VISUAL", "sh 'ed it.sh'").env("EDITOR", "false").env("TMPDIR", folder.path(""));
        (finish(command, format!("// Keep me.\n{REVERSAL}edit\n{then}\nsave s.ref")), folder.read("s.ref"))
    };
    let replacing = |how: &str| format!("sed '{how}' \"$1\" > new && cat new > \"$1\"");
    let (ran, script) = edited(&replacing("s/var k/var k, spare/"), "");
    ran.exits(0).says("replayed 8 commands");
    assert_eq!(script, format!("// Keep me.\n{}", REVERSAL.replace("var k", "var k, spare")));
    let (ran, script) = edited(&replacing("s/leading j := i/leading j := /"), "steps");
    ran.exits(3).says("waiting for `redo`").says("not saved");
    assert!(script.ends_with("@(i + 1) := j\n"), "{script}");
    let toggle =
        "if grep -q ,, \"$1\"; then sed s/,,/,/ \"$1\"; else sed 's/e i,/e i,,/' \"$1\"; fi > new && cat new > \"$1\"";
    assert_eq!(edited(toggle, "edit").1, format!("// Keep me.\n{REVERSAL}"));
    edited("true", "").0.exits(0).says("nothing has changed");
    edited("echo nonsense > \"$1\"; false", "").0.exits(0).says("the editor failed").says("is kept in");
    let mut command = Folder::new().command(&[]);
    command.env_remove("VISUAL").env_remove("EDITOR").current_dir(".");
    finish(command, "edit").says("set VISUAL or EDITOR");
    typed("edit := 1").says("not a command");
}
