//! `refine demo`: a script or session shown a step at a time, with its comments as narration.

use std::io::IsTerminal;
use std::path::Path;

use crossterm::event::{self, Event as Input, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;

use super::output;
use super::repl::{Console, Desk, Flow};
use crate::entail::external::Solver;
use crate::render::{Look, Markup, Style};
use crate::session::{Demands, Event, Failure, Instruction, Reply, Runner, Session, files};
use crate::syntax::ast::Query;

const KEYS: &str = "space: on   b: back   d: draw   u: unicode   i: try an idea   q: quit";
const CLEAR: &str = "\x1b[H\x1b[2J";

/// The state after one command.
#[derive(Clone)]
struct Slide {
    session: Session,
    outcome: Option<Result<Reply, Failure>>,
}

struct Demo {
    name: String,
    instructions: Vec<Instruction>,
    /// One for each command that has been reached.
    slides: Vec<Slide>,
    start: Session,
    runner: Runner,
    look: Look,
    draws: bool,
}

enum Key {
    To(usize),
    Draw,
    Unicode,
    Prompt,
    Quit,
}

pub fn run(path: &Path, solver: Option<Solver>, look: Look) -> u8 {
    let instructions = match files::read(path) {
        Ok(instructions) if instructions.is_empty() => {
            return output::fail(look, &Failure::unreadable("there is no command to show"));
        }
        Ok(instructions) => instructions,
        Err(failure) => return output::fail(look, &failure),
    };
    let mut start = Session::new(solver);
    start.enter(Some(path));
    // A lecture may well show a wrong step and then go on.
    let runner = Runner::persistent();
    let mut demo = Demo { name: files::name_of(path), instructions, slides: vec![], start, runner, look, draws: false };
    if std::io::stdin().is_terminal() && std::io::stdout().is_terminal() {
        demo.present();
        return 0;
    }
    for place in 0..demo.instructions.len() {
        output::show(demo.screen(place).end_line());
        // Nothing goes back here, so earlier states need not be kept.
        demo.slides.iter_mut().rev().nth(1).into_iter().for_each(|slide| slide.session = Session::default());
    }
    demo.slides
        .last()
        .map_or(demo.runner.status, |last| last.session.status(Demands::NONE).max(demo.runner.status))
        .exit_code()
}

impl Demo {
    fn present(&mut self) {
        let (mut console, mut place) = (Console::open(&self.start), 0);
        loop {
            self.look = output::look(self.look.unicode);
            let mut screen = self.screen(place);
            output::write(if output::takes_escapes() { CLEAR } else { "\n" });
            output::show(screen.end_line().line(Style::Faint, KEYS));
            match key(place, self.instructions.len() - 1) {
                Key::To(other) => place = other,
                Key::Draw => self.draws = !self.draws,
                Key::Unicode => self.look.unicode = !self.look.unicode,
                Key::Prompt => {
                    output::show(&Markup::of(
                        Style::Heading,
                        "Try any commands. `resume` or Ctrl-D goes back to the demo as it was.",
                    ));
                    let mut desk = Desk::new(self.slides[place].session.clone(), self.look);
                    console
                        .converse(&mut desk, |_, instruction| (instruction.word() == "resume").then_some(Flow::Quit));
                }
                Key::Quit => return,
            }
        }
    }

    fn screen(&mut self, place: usize) -> Markup {
        while let Some(instruction) = self.instructions[..=place].get(self.slides.len()) {
            let mut session = self.slides.last().map_or(&self.start, |slide| &slide.session).clone();
            session.interrupt().clear();
            let outcome = self.runner.feed(&mut session, instruction);
            self.slides.push(Slide { session, outcome });
        }
        let (look, instruction, Slide { session, outcome }) =
            (self.look, &self.instructions[place], &self.slides[place]);
        let mut screen =
            Markup::of(Style::Faint, format!("{}, step {} of {}", self.name, place + 1, self.instructions.len()));
        screen.append(&look.narration(instruction.comment())).append(&look.typed(instruction.text()));
        let shown = outcome.clone().map(|outcome| {
            outcome.and_then(|reply| match &reply.event {
                Event::Asked(query) => look.answer(session, query),
                _ => Ok(look.reply(session, &reply)),
            })
        });
        screen.append(&shown.map(|shown| shown.unwrap_or_else(|failure| look.failure(&failure))).unwrap_or_default());
        if self.draws {
            screen.append(&look.answer(session, &Query::Draw).unwrap_or_default());
        }
        screen
    }
}

/// Waits for a key that means something at step `place`. A change of size redraws.
fn key(place: usize, last: usize) -> Key {
    let wait = || loop {
        let key = match event::read() {
            Ok(Input::Key(key)) if key.kind != KeyEventKind::Release => key,
            Ok(Input::Resize(..)) => return Key::To(place),
            Ok(_) => continue,
            Err(_) => return Key::Quit,
        };
        return match key.code {
            KeyCode::Char('c' | 'd') if key.modifiers.contains(KeyModifiers::CONTROL) => Key::Quit,
            KeyCode::Char(' ' | 'n' | 'l' | 'j')
            | KeyCode::Enter
            | KeyCode::Right
            | KeyCode::Down
            | KeyCode::PageDown => Key::To(last.min(place + 1)),
            KeyCode::Char('b' | 'p' | 'h' | 'k')
            | KeyCode::Backspace
            | KeyCode::Left
            | KeyCode::Up
            | KeyCode::PageUp => Key::To(place.saturating_sub(1)),
            KeyCode::Home => Key::To(0),
            KeyCode::End => Key::To(last),
            KeyCode::Char('d') => Key::Draw,
            KeyCode::Char('u') => Key::Unicode,
            KeyCode::Char('i' | ':') => Key::Prompt,
            KeyCode::Char('q') | KeyCode::Esc => Key::Quit,
            _ => continue,
        };
    };
    let key = terminal::enable_raw_mode().map_or(Key::Quit, |()| wait());
    let _ = terminal::disable_raw_mode();
    key
}
