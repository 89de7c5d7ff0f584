//! Where commands come from, and the loop that runs them.

use std::io::IsTerminal;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::editor::Assistant;
use super::pipe::Pipe;
use super::{Desk, Flow};
use crate::cli::output;
use crate::render::{Markup, Style};
use crate::session::files::{self, Kind};
use crate::session::{Failure, Instruction, Session, Source};
use crate::syntax::{clean, verbatim};

const HISTORY_LINES: usize = 2_000;

enum Input {
    Terminal(Box<Editor<Assistant, DefaultHistory>>),
    Pipe(Pipe),
}

pub struct Console {
    input: Input,
    /// Commands that have been read and not yet run, the next one last.
    queue: Vec<Instruction>,
}

impl Console {
    /// At a terminal, Ctrl-C then stops the command that `session` or a copy of it is running, and not the process.
    pub fn open(session: &Session) -> Console {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_LINES)
            .map(|it| it.build());
        let editor = std::io::stdin().is_terminal().then(|| config.and_then(Editor::with_config).ok()).flatten();
        let Some(mut editor) = editor else { return Console { input: Input::Pipe(Pipe::open()), queue: vec![] } };
        let interrupt = session.interrupt().clone();
        // Neither a history nor Ctrl-C is worth refusing to start for.
        let _ = ctrlc::set_handler(move || interrupt.raise());
        let _ = editor.load_history(&files::state_folder().join("history"));
        Console { input: Input::Terminal(Box::new(editor)), queue: vec![] }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.input, Input::Terminal(_))
    }

    /// Runs commands until `quit` or the end of the input. `intercept` may deal with one itself.
    pub fn converse(&mut self, desk: &mut Desk, mut intercept: impl FnMut(&mut Desk, &Instruction) -> Option<Flow>) {
        let mut warning = Markup::default();
        desk.write_journal(&mut warning);
        output::show(&warning);
        while let Some(instruction) = self.next(desk) {
            if intercept(desk, &instruction).unwrap_or_else(|| self.perform(desk, &instruction)) == Flow::Quit {
                return;
            }
        }
    }

    /// Runs one command and shows what came of it.
    pub fn perform(&mut self, desk: &mut Desk, instruction: &Instruction) -> Flow {
        let (markup, flow) = desk.perform(instruction);
        output::show(&markup);
        match &flow {
            Flow::Stumble if self.is_terminal() && !self.queue.is_empty() => {
                self.queue.clear();
                output::show(&Markup::of(Style::Faint, "The commands after that one were not run."));
            }
            Flow::Confirm(path) => {
                let name = files::name_of(path);
                let refusal = || {
                    Failure::unreadable(format!("not saved: {name} holds other work"))
                        .help(format!("choose another name, or write `save --force {name}`"))
                };
                let saved = if self.agrees(&format!("{name} holds other work. Overwrite it? [y/N] ")) {
                    desk.write(path)
                } else {
                    Err(refusal())
                };
                output::show(
                    &saved
                        .inspect_err(|failure| desk.count(failure))
                        .unwrap_or_else(|failure| desk.look.failure(&failure)),
                );
            }
            _ => {}
        }
        flow
    }

    fn agrees(&mut self, question: &str) -> bool {
        let Input::Terminal(editor) = &mut self.input else { return false };
        editor.readline(question).is_ok_and(|answer| matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
    }

    /// The next command, or nothing at the end of the input.
    pub fn next(&mut self, desk: &mut Desk) -> Option<Instruction> {
        while self.queue.is_empty() {
            self.queue = match &mut self.input {
                Input::Terminal(editor) => typed(editor, desk)?,
                Input::Pipe(pipe) if pipe.has_ended => return None,
                Input::Pipe(pipe) => piped(pipe, desk).unwrap_or_else(|failure| {
                    output::show(&desk.look.failure(&failure));
                    desk.count(&failure);
                    vec![]
                }),
            };
            self.queue.reverse();
        }
        self.queue.pop()
    }
}

fn piped(pipe: &mut Pipe, desk: &mut Desk) -> Result<Vec<Instruction>, Failure> {
    let lines = pipe.read()?;
    if lines.lines_before == 0 && files::kind_of(&lines.text) != Kind::Script {
        return files::instructions(lines, false);
    }
    Ok(desk.gather(lines, pipe.has_ended))
}

fn typed(editor: &mut Editor<Assistant, DefaultHistory>, desk: &mut Desk) -> Option<Vec<Instruction>> {
    editor.set_helper(Some(Assistant::of(&desk.session, desk.look.width)));
    let prompt = match desk.session.proving() {
        _ if desk.is_midway() => "    ... ",
        Some(_) => "proof> ",
        None => "refine> ",
    };
    // Cleared before the line is read, so that a Ctrl-C straight after Enter counts.
    desk.session.interrupt().clear();
    let line = match editor.readline(prompt) {
        Ok(line) => verbatim(&line),
        Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => {
            desk.forget_pending();
            return Some(vec![]);
        }
        Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
            output::show(&desk.look.failure(&Failure::unreadable("the terminal sent bytes that are not UTF-8")));
            return Some(vec![]);
        }
        Err(_) => return None,
    };
    desk.look = output::look(desk.look.unicode);
    // A blank line gives up on an unfinished command, so that its error is shown.
    let instructions = desk.gather(Source::typed(format!("{line}\n")), clean(&line).trim().is_empty());
    if let Some(first) = instructions.first() {
        let _ = editor.add_history_entry(first.source.text.trim_end());
        let _ = files::make_state_folder().map(|folder| editor.append_history(&folder.join("history")));
    }
    Some(instructions)
}
