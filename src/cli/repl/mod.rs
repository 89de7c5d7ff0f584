//! The REPL, at a terminal or on a pipe.

mod console;
mod desk;
mod edit;
mod editor;
mod pipe;
mod save;

use std::path::Path;

pub use console::Console;
pub use desk::{Desk, Flow};

use super::output;
use crate::entail::external::Solver;
use crate::render::{Look, Markup, Style, counted};
use crate::session::files::{self, Journal};
use crate::session::{Checked, Failure, Instruction, Session, Source};

const WELCOME: &str = "`help` lists the commands, and Tab completes them. New here? Quit, and run `refine tutorial`.";

/// Runs the REPL after loading `file` or the `resume`-th latest journal, and gives the exit code.
pub fn run(file: Option<&Path>, resume: Option<usize>, solver: Option<Solver>, look: Look) -> u8 {
    let mut desk = Desk::new(Session::new(solver).remembering(), look);
    let mut journal = Journal::default();
    let loaded = match (file, resume) {
        (Some(path), _) => files::read(path).map(|instructions| {
            desk.session.enter(Some(path));
            load(&mut desk, &instructions, true);
            desk.session.enter(None);
            desk.own(path);
        }),
        (_, Some(rank)) => resumed(&mut desk, rank).map(|found| journal = found),
        _ => Ok(()),
    };
    if let Err(failure) = loaded {
        return output::fail(look, &failure);
    }
    let mut console = Console::open(&desk.session);
    if console.is_terminal() && file.is_none() && resume.is_none() {
        let mut welcome = Markup::of(Style::Heading, concat!("refine ", env!("CARGO_PKG_VERSION")));
        output::show(welcome.prose(Style::Plain, WELCOME, look.width).end_line());
    }
    desk.keep_journal(journal);
    console.converse(&mut desk, |_, _| None);
    // A pipe's commands are still with whoever sent them.
    if desk.close(console.is_terminal() || resume.is_some()) && console.is_terminal() {
        output::show(&Markup::of(Style::Faint, "This work is not saved; `refine --resume` brings it back."));
    }
    if console.is_terminal() { 0 } else { desk.status().exit_code() }
}

/// Runs commands as `check` would, and shows only where they end. Says whether all were accepted.
fn load(desk: &mut Desk, instructions: &[Instruction], may_be_task: bool) -> bool {
    let Checked { mut session, failures, .. } = Checked::run(std::mem::take(&mut desk.session), instructions);
    if may_be_task && failures.is_empty() {
        session.start_task(0, false);
    }
    let mut markup = desk.look.finished(&session);
    failures.iter().for_each(|failure| _ = markup.append(&desk.look.failure(failure)));
    output::show(markup.append(&desk.look.agenda(&session)).append(&desk.look.situation(&session, None)));
    desk.session = session;
    failures.iter().for_each(|failure| desk.count(failure));
    failures.is_empty()
}

fn resumed(desk: &mut Desk, rank: usize) -> Result<Journal, Failure> {
    let none = || {
        Failure::unreadable("there is no such work to resume")
            .help(format!("journals are kept in {}", files::state_folder().display()))
    };
    let (journal, commands, older) = Journal::resume(rank).ok_or_else(none)?;
    let mut note = format!("resumed {}", counted(commands.len(), "command"));
    if older > 0 {
        note += &format!("; `refine --resume {}` brings back the work before this", rank + 1);
    }
    output::show(&Markup::of(Style::Faint, note));
    let instructions: Vec<Instruction> =
        commands.iter().flat_map(|saved| Instruction::of_saved(saved, Source::typed(&saved.command))).collect();
    // If a step no longer holds, the old journal stays as it is.
    let is_whole = load(desk, &instructions, false);
    if let count @ 1.. = journal.waiting().len() {
        desk.session.keep_waiting(journal.waiting().to_vec());
        output::show(&Markup::of(
            Style::Doubtful,
            format!("`redo` tries {} that a change left waiting", counted(count, "command")),
        ));
    }
    Ok(if is_whole { journal } else { Journal::default() })
}
