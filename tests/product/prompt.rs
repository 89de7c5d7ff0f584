//! The REPL and the other commands, on pipes.

use crate::support::{Folder, REVERSAL, ROOT, finish, shipped, typed};

#[test]
fn a_step_shows_its_conditions_the_program_and_the_goal() {
    let ran = typed("spec s(p) x : [p |-> 1, p |-> 1 && x > 0]\nleading x := @p\nif x > 5").exits(3);
    ran.says("c1 proved: the cell of `x := @p` is owned")
        .says("    ?1\n  else\n    ?2\n")
        .says("goal ?1, which may assign x");
}

#[test]
fn an_error_changes_nothing_and_undo_and_redo_are_inverse() {
    let detours = "leading j := @0\nnonsense (\nleading j := 5\nundo\nundo\nredo\nleading j := 0";
    let folder = Folder::new();
    folder
        .feed(&[], REVERSAL.replace("leading j := 0", detours) + "save a.ron")
        .exits(2)
        .says("reverse: totally correct");
    folder.feed(&[], format!("{REVERSAL}save b.ron")).exits(0);
    assert_eq!(folder.read("a.ron"), folder.read("b.ron"));
}

#[test]
fn goals_use_the_users_abbreviations_and_notation() {
    let start = "let Inv := 0 <= i <= n\nspec s(n) i : [Inv, i = n]\nwhile i != n";
    typed(start).says("pre   Inv && i != n\n");
    typed(&format!("{start}\ndisplay unicode")).says("pre   Inv ∧ i ≠ n\n");
}

#[test]
fn long_goals_are_broken_between_their_parts() {
    let cells: Vec<String> = (0..30).map(|n| format!("p{n} |-> len(a :: A) + {n}")).collect();
    let ran = typed(&format!("spec s : [{}, true]", cells.join(" ** ")));
    assert!(ran.stdout.lines().all(|line| line.len() <= 100), "{}", ran.stdout);
    assert!(cells.iter().all(|cell| ran.stdout.contains(cell)), "{}", ran.stdout);
}

#[test]
fn questions_are_answered() {
    typed(&format!("{REVERSAL}tree")).exits(0).says("while  i != 0  c1  c2  c3\n`- leading  k := @(i + 1)  c4");
    typed("spec s(p) : [exists q. p |-> [1, q] ** list(q, A), emp]\ndraw").says("| 1 | q |--->: list(q, A) :");
    typed("help\nhelp while\nhelp notation").exits(0).says("refinement").says("step: while").says("P ** Q");
    typed("help whlie").says("did you mean `while`?");
}

#[test]
fn colour_is_for_terminals_unless_it_is_forced() {
    let folder = Folder::new();
    let mut plain = folder.command(&[]);
    plain.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    finish(plain, REVERSAL).exits(0).omits("\x1b");
    let mut forced = folder.command(&[]);
    forced.env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
    finish(forced, "spec s x, y : [y = 1, true]\nleading x := 0")
        .says("y = \x1b[36m1\x1b[0m && \x1b[1;4;33mx = 0\x1b[0m");
}

#[test]
fn run_shows_the_states_and_stops_at_an_open_goal() {
    let folder = Folder::new().with("r.ref", REVERSAL);
    folder.run(&["run", "r.ref", "reverse", "A0=[1,2,3]"]).exits(0).says("the postcondition holds: list(j, [3, 2, 1])");
    folder.run(&["run", "r.ref", "reverse", "A0=[1]", "--trace"]).exits(0).says("\n@(i + 1) := j\n");
    folder.run(&["run", "r.ref", "reverse", "A0=[1,2,3]", "--steps", "4"]).exits(3).says("step limit");
    folder.run(&["run", "r.ref", "reverse", "B=1"]).exits(2);
    typed("spec s x : [x = 1, x = 3]\nleading x := 2\nrun").says("stopped at the open goal ?1");
}

#[test]
fn the_tutorial_is_solved_by_its_model_answers() {
    let lessons = shipped("src/cli/tutorial", "ref").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    let text = lessons.collect::<Vec<_>>().join("\n");
    let answer = |rest: &str| rest.split("\n\n").next().unwrap().split_once('\n').unwrap().1.to_owned() + "\n";
    let input: String = text.split("// Your turn").skip(1).map(answer).collect();
    let ran = Folder::new().feed(&["tutorial"], input).exits(0).says("That was the last lesson").omits("error:");
    assert_eq!(ran.stdout.matches("Solved.").count(), text.matches("// Your turn").count());
    Folder::new().feed(&["tutorial"], "admit\nqed\n").says("not solved yet").omits("Solved.");
}

#[test]
fn the_command_line_explains_itself() {
    let folder = Folder::new();
    folder.run(&["--version"]).exits(0).says(env!("CARGO_PKG_VERSION"));
    folder.run(&["--help"]).exits(0).says("Exit codes");
    folder.run(&["completions", "bash"]).exits(0).says("--against");
    folder.run(&["check"]).exits(2);
    folder.run(&["chekc"]).exits(2).says("did you mean `check`?");
    folder.run(&["demo", &format!("{ROOT}/sessions/reverse.ron")]).exits(0).says("The new list starts empty.");
}
