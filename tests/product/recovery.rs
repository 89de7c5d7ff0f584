//! Kills, two REPLs at once, and a disk with no room.

use std::os::unix::fs::PermissionsExt;

use rexpect::process::Signal;

use crate::support::{Folder, REVERSAL, finish};
use crate::terminal::Terminal;

/// A REPL that has accepted one step towards making x the given number.
fn begun(folder: &Folder, number: u32) -> Terminal {
    let mut terminal = Terminal::open(folder, &[]);
    terminal.enter(&format!("spec s{number} x : [true, x = {number}]")).enter("leading x := 99").enter("undo");
    terminal.enter(&format!("leading x := {number}")).sees(&format!("pre   x = {number}"));
    terminal
}

fn stop(mut terminal: Terminal, signal: Signal) {
    terminal.0.process_mut().kill(signal).unwrap();
}

#[test]
fn work_comes_back_after_a_kill_or_a_closed_terminal() {
    for signal in [Signal::SIGKILL, Signal::SIGHUP] {
        let folder = Folder::new();
        stop(begun(&folder, 1), signal);
        folder.feed(&["--resume"], "skip\nqed\nsave s.ron").exits(0).says("s1: totally correct").omits("99");
        folder.run(&["--resume"]).exits(2).says("no such work");
    }
}

#[test]
fn two_repls_keep_separate_journals() {
    let folder = Folder::new();
    let (first, second) = (begun(&folder, 1), begun(&folder, 2));
    folder.run(&["--resume"]).exits(2);
    stop(first, Signal::SIGKILL);
    folder.run(&["--resume"]).says("x := 1").omits("x := 2");
    stop(second, Signal::SIGKILL);
    let both = folder.run(&["--resume"]).text + &folder.run(&["--resume", "2"]).text;
    assert!(both.contains("x := 1") && both.contains("x := 2"), "{both}");
}

#[test]
fn journals_are_private_and_never_in_a_relative_state_folder() {
    let folder = Folder::new();
    let mut command = folder.command(&[]);
    command.env_remove("REFINE_STATE").env("XDG_STATE_HOME", "relative").env("HOME", folder.path("home"));
    command.env("TERM", "xterm");
    let mut terminal = Terminal(rexpect::session::spawn_command(command, Some(120_000)).unwrap());
    terminal.enter("check true |- true").quit();
    let state = folder.path("home/.local/state/refine");
    let mut paths: Vec<_> = std::fs::read_dir(&state).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() == 2 && !folder.path("relative").exists(), "{paths:?}");
    paths.push(state);
    for path in paths {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
}

#[test]
fn a_torn_journal_keeps_its_whole_lines() {
    let folder = Folder::new();
    stop(begun(&folder, 1), Signal::SIGKILL);
    let paths = std::fs::read_dir(folder.path("state")).unwrap().map(|entry| entry.unwrap().path());
    let path = paths.into_iter().find(|path| path.extension().is_some()).unwrap();
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap() + "{\"keep\":2,\"ad").unwrap();
    folder.feed(&["--resume"], "skip\nqed").exits(0).says("resumed 2 commands");
}

#[test]
fn with_no_room_the_earlier_file_stays_whole() {
    let folder = Folder::new().with("r.ref", format!("// {}\n{REVERSAL}", "long ".repeat(1_000)));
    folder.feed(&[], "check true |- true\nsave s.ron").exits(0);
    let before = folder.read("s.ron");
    // A limit on the size of files fails a write part of the way through, as a full disk does.
    let cramped = |arguments: &str, input: &str| {
        let mut command = folder.program("sh");
        command.args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_refine"),
        ]);
        finish(command, input).exits(2).says("cannot write s.ron").says("the earlier file is unchanged")
    };
    cramped("check r.ref --save s.ron", "");
    cramped("s.ron", "load r.ref\nsave s.ron").says("cannot write the journal");
    assert_eq!(folder.read("s.ron"), before);
}
