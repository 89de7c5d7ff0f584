//! The REPL and the demo, typed at through a pseudo-terminal.

use rexpect::process::WaitStatus;
use rexpect::session::PtySession;

use crate::support::{Folder, HARD, REVERSAL, WEAK_FIBONACCI};

const PROMPT: &str = "refine> ";

pub struct Terminal(pub PtySession);

impl Terminal {
    pub fn open(folder: &Folder, arguments: &[&str]) -> Terminal {
        let mut command = folder.command(arguments);
        command.env("TERM", "xterm");
        Terminal(rexpect::session::spawn_command(command, Some(120_000)).unwrap())
    }

    /// In a terminal of 80 columns and 24 rows.
    fn small(folder: &Folder, arguments: &str) -> Terminal {
        let mut command = folder.program("sh");
        command.args(["-c", &format!("stty cols 80 rows 24; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_refine")]);
        command.env("TERM", "xterm");
        Terminal(rexpect::session::spawn_command(command, Some(120_000)).unwrap())
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Terminal {
        self.0.exp_string(text).unwrap();
        self
    }

    /// Waits for a fresh prompt, and types a line. The editor turns bracketed paste on just before each.
    #[track_caller]
    pub fn enter(&mut self, line: &str) -> &mut Terminal {
        self.sees("\x1b[?2004h").press(line).press("\r")
    }

    #[track_caller]
    pub fn quit(&mut self) {
        self.enter("quit").ends();
    }

    #[track_caller]
    fn ends(&mut self) {
        self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, 0)));
    }
}

#[test]
fn the_reversal_is_typed_saved_and_replayed() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    for line in REVERSAL.replace(" inv", "\n inv").replace("&& rev", "&&\n rev").lines() {
        terminal.enter(line);
    }
    terminal.sees("reverse: totally correct").enter("save r.ron").sees("saved 9 commands").quit();
    folder.run(&["replay", "--total", "r.ron"]).exits(0).says("@(i + 1) := j");
}

#[test]
fn a_weak_invariant_is_mended_by_one_command_and_earns_full_marks() {
    let (task, steps) = WEAK_FIBONACCI.split_at(WEAK_FIBONACCI.find("var").unwrap());
    let folder = Folder::new().with("task.ref", task.replace("spec", "question 5 forbid auto, hoare\nspec"));
    let mut terminal = Terminal::open(&folder, &["task.ref"]);
    steps.lines().for_each(|line| _ = terminal.enter(line));
    terminal.sees("says nothing about `b`").enter("change inv a = fib(i) && b = fib(i + 1) && 0 <= i <= n");
    terminal.enter("redo").enter("qed").sees("fibonacci: totally correct").enter("save answer.ron").quit();
    assert!(!folder.read("answer.ron").contains("change"));
    folder.run(&["mark", "--csv", "task.ref", "answer.ron"]).exits(0).says("answer.ron,5,5");
}

#[test]
fn the_journal_keeps_a_change_and_the_steps_that_wait() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    REVERSAL.lines().for_each(|line| _ = terminal.enter(line));
    terminal.enter("change 1 var k, spare").enter("change 2 leading spare := 0").sees("wait for `redo`").quit();
    folder.feed(&["--resume"], "leading j := spare\nredo").exits(0).says("reverse: totally correct");
}

#[test]
fn every_step_of_a_demo_fits_a_small_terminal_with_pictures_on() {
    let folder = Folder::new().with("wrong.ref", REVERSAL.replace("leading j := i\n", ""));
    for name in ["reverse", "paper-reverse", "wrong.ref"] {
        let mut terminal = Terminal::small(&folder, &format!("demo {name}"));
        terminal.sees("q: quit").press("d");
        let mut is_drawn = false;
        loop {
            let screen = terminal.sees("\x1b[2J").0.exp_string("q: quit").unwrap();
            let lines: Vec<&str> = screen.lines().collect();
            assert!(lines.len() <= 24 && lines.iter().all(|line| line.chars().count() <= 80), "{screen}");
            is_drawn |= screen.contains("+--");
            let numbers: Vec<&str> = lines[0].split([' ', ';']).skip(2).collect();
            if numbers[0] == numbers[2] {
                break;
            }
            terminal.press(" ");
        }
        assert!(is_drawn, "{name}");
        terminal.press("q").ends();
    }
}

#[test]
fn a_long_error_breaks_between_words() {
    let folder = Folder::new().with("weak.ref", WEAK_FIBONACCI);
    let shown = Terminal::small(&folder, "check weak.ref").0.exp_eof().unwrap();
    assert!(shown.lines().all(|line| line.chars().count() <= 80), "{shown}");
    assert!(shown.split_whitespace().collect::<Vec<_>>().join(" ").contains("i + 1` keeps the invariant"), "{shown}");
}

#[test]
fn lines_typed_ahead_are_not_lost() {
    Terminal::open(&Folder::new(), &[])
        .sees(PROMPT)
        .press(&REVERSAL.replace('\n', "\r"))
        .sees("totally correct")
        .quit();
}

#[test]
fn tab_completes_and_history_outlasts_the_process() {
    let folder = Folder::new();
    Terminal::open(&folder, &[])
        .enter("che\t true |- \\forall\t x. x = x")
        .sees("proved: true |- forall x. x = x")
        .quit();
    Terminal::open(&folder, &[]).enter("\x1b[A\x1b[A").sees("proved: true |- forall x. x = x").quit();
}

#[test]
fn a_file_name_that_tab_completes_is_loaded() {
    let folder = Folder::new().with("my notes/Bob's (1).ref", "fun one := 1");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("load my\tB\t").enter("check true |- one = 1").sees("proved: true |- one = 1").quit();
}

#[test]
fn escape_codes_follow_the_environment() {
    let folder = Folder::new().with("a.ref", REVERSAL).with("b.ref", "check true |- false");
    let shown = |arguments: &[&str], term: &str, no_colour: &str, keys: &str| {
        let mut command = folder.command(arguments);
        command.env("TERM", term).env("NO_COLOR", no_colour).env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        let mut terminal = Terminal(rexpect::session::spawn_command(command, Some(120_000)).unwrap());
        terminal.press(keys).0.exp_eof().unwrap()
    };
    for (arguments, keys) in [
        (&["check", "a.ref", "b.ref"][..], ""),
        (&["--help"], ""),
        (&["--nonsense"], ""),
        (&[], "check true |- false\nquit\n"),
        (&["demo", "a.ref"], " q\n"),
    ] {
        assert!(!shown(arguments, "dumb", "", keys).contains('\x1b'), "{arguments:?}");
    }
    assert!(shown(&["check", "a.ref"], "xterm", "", "").contains('\x1b'));
    assert!(!shown(&["check", "a.ref"], "xterm", "1", "").contains('\x1b'));
}

#[test]
fn control_c_stops_the_command_and_not_the_repl() {
    let folder = Folder::new().with("slow.ref", format!("check true |- {HARD}\n").repeat(10_000));
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("spec s x : [true, x = 1]").enter("load slow.ref").sees("\x1b[?2004l");
    terminal.press("\x03");
    terminal.sees("interrupted; nothing has changed").enter("assign x := 1").sees("No goal is left").quit();
}

#[test]
fn save_asks_before_it_overwrites_other_work() {
    let folder = Folder::new().with("notes", "mine");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("check true |- true").enter("save notes").sees("Overwrite it?").press("\r").sees("not saved");
    assert_eq!(folder.read("notes"), "mine");
    terminal.enter("save notes").sees("Overwrite it?").press("y\r").sees("saved 1 command").quit();
    folder.run(&["replay", "notes"]).exits(0);
}

#[test]
fn a_demo_goes_on_and_back_and_resumes_after_an_idea() {
    let folder = Folder::new()
        .with("d.ref", "// First words\nspec s x : [true, x = 2]\n// Then these\nleading x := 1\nassign x := x + 1");
    let mut terminal = Terminal::open(&folder, &["demo", "d.ref"]);
    for (seen, key) in [("First words", " "), ("Then these", "b"), ("step 1 of 3", "i")] {
        terminal.sees(seen).sees("q: quit").press(key);
    }
    terminal.enter("assign x := 2").sees("No goal is left").enter("resume");
    terminal
        .sees("step 1 of 3")
        .sees("goal ?1")
        .sees("q: quit")
        .press(" ")
        .sees("step 2 of 3")
        .sees("q: quit")
        .press("q")
        .ends();
}
