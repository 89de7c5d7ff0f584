//! `refine demo`: a script or session shown a step at a time, with its comments as narration.

use std::io::IsTerminal;
use std::path::Path;

use crossterm::event::{self, Event as Input, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;

use super::repl::{Console, Desk, Flow};
use super::{examples, output};
use crate::entail::external::Solver;
use crate::render::{Look, Markup, Screen, Style};
use crate::session::{Demands, Failure, Instruction, Reply, Runner, Session, Source, files};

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
    Whole,
    Prompt,
    Quit,
}

pub fn run(path: &Path, solver: Option<Solver>, look: Look) -> u8 {
    let example = path.to_str().filter(|_| !path.is_file()).and_then(examples::text);
    let example = example.map(|text| Ok(Source { name: files::name_of(path), ..Source::typed(text) }.instructions()));
    let instructions = match example.unwrap_or_else(|| files::read(path)) {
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
        output::show(demo.screen(place, usize::MAX).end_line());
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
        let (mut console, mut place, mut is_whole) = (Console::open(&self.start), 0, false);
        loop {
            self.look = output::look(self.look.unicode);
            let rows = output::size(&std::io::stdout()).map(|(_, rows)| rows).filter(|rows| *rows > 0 && !is_whole);
            let mut screen = self.screen(place, rows.map_or(usize::MAX, |rows| rows.saturating_sub(2)));
            output::write(if output::takes_escapes() { CLEAR } else { "\n" });
            // A line break after the last row would scroll the first away.
            output::show(screen.push(Style::Faint, KEYS));
            let key = key(place, self.instructions.len() - 1);
            output::write("\n");
            is_whole = matches!(key, Key::Whole) && !is_whole;
            match key {
                Key::To(other) => place = other,
                Key::Whole => {}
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

    /// Step `place`, with at most `height` lines below its heading.
    fn screen(&mut self, place: usize, height: usize) -> Markup {
        while let Some(instruction) = self.instructions[..=place].get(self.slides.len()) {
            let mut session = self.slides.last().map_or(&self.start, |slide| &slide.session).clone();
            session.interrupt().clear();
            let outcome = self.runner.feed(&mut session, instruction);
            self.slides.push(Slide { session, outcome });
        }
        let (instruction, Slide { session, outcome }) = (&self.instructions[place], &self.slides[place]);
        let (narration, command) = (instruction.comment(), instruction.text());
        let screen = Screen { narration, command, session, outcome: outcome.as_ref(), draws: self.draws };
        let (body, is_cut) = self.look.screen(&screen, height);
        let step = format!(
            ", step {} of {}{}",
            place + 1,
            self.instructions.len(),
            if is_cut { "; m shows it all" } else { "" }
        );
        let excess = if height == usize::MAX {
            0
        } else {
            (self.name.chars().count() + step.len()).saturating_sub(self.look.width)
        };
        Markup::of(Style::Faint, self.name.chars().skip(excess).collect::<String>() + &step).append(&body).clone()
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
            KeyCode::Char('m') => Key::Whole,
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
