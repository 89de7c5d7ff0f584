//! `refine solve`: a response to each command of an SMT-LIB problem, as it arrives.

mod answer;
mod model;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use self::answer::Answer;
use self::model::Model;
use super::output;
use crate::budget::Interrupt;
use crate::render::Look;
use crate::session::files::{self, Incoming, Kind};
use crate::session::{Failure, Note, Source};
use crate::syntax::smtlib::{self, Reader, Reading, Request, UNSUPPORTED};
use crate::syntax::{Problem, Span, clean, printable, verbatim};

/// The tries at a `check-sat` with no time limit, and the most with one.
const TRIES: u32 = 3;
const TIMED_TRIES: u32 = 6;

#[derive(clap::Args)]
pub struct Options {
    /// A problem in SMT-LIB; `-` is standard input
    file: PathBuf,
    /// Answer unknown once this much time has passed
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Hold each unsat against a search for small models, and exit with 1 if there is one
    #[arg(long)]
    cross_check: bool,
    /// Answer unsat only if the kernel has checked the proof
    #[arg(long)]
    certified: bool,
    /// After each sat, draw the model on standard error
    #[arg(long)]
    model: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 2 or 0.5")
}

/// Responds to each command of a problem, and gives the exit code.
pub fn run(options: &Options, look: Look) -> u8 {
    let interrupt = Interrupt::default();
    if let Some(wait) = options.timeout {
        let interrupt = interrupt.clone();
        std::thread::spawn(move || {
            std::thread::sleep(wait);
            interrupt.raise();
        });
    }
    let solver = |reader| Solver { options, look, interrupt, reader, last: None, noted: None };
    let answered = open(&options.file).and_then(|reader| solver(reader).respond_to_all());
    answered.map_or_else(|failure| output::fail(look, &failure), |()| 0)
}

/// A reader of the file, unless its start shows it to be something else.
fn open(path: &Path) -> Result<Reader, Failure> {
    let mut pieces = Incoming::open(path)?;
    let first = pieces.find(|piece| !piece.as_ref().is_ok_and(String::is_empty)).transpose()?.unwrap_or_default();
    let (kind, command) = match files::kind_of(&first) {
        Kind::Session => ("a saved session", "replay"),
        Kind::Script if clean(&first).trim_start().starts_with(|c| c != '(') => ("a script or other text", "check"),
        _ => {
            let rest = pieces.map(|piece| piece.map_err(|failure| failure.message.clone()));
            return Ok(Reader::new(Box::new([Ok(first)].into_iter().chain(rest))));
        }
    };
    Err(Failure::unreadable(format!("{} is {kind}, not an SMT-LIB problem", files::name_of(path)))
        .help(format!("try `refine {command}`")))
}

fn respond(response: &str) {
    output::write(&(printable(&response.replace("\r\n", "\n")).into_owned() + "\n"));
}

struct Solver<'o> {
    options: &'o Options,
    look: Look,
    interrupt: Interrupt,
    reader: Reader,
    /// The answer to the last check, unless that was `unknown`.
    last: Option<(Reading, Answer)>,
    /// The last note on unsupported input, which is not repeated.
    noted: Option<String>,
}

impl Solver<'_> {
    fn respond_to_all(&mut self) -> Result<(), Failure> {
        let mut is_asked = false;
        while let Some(request) = self.reader.next_request().map_err(|problem| self.refuse(problem))? {
            is_asked = true;
            match request {
                Request::Say(response) => respond(&response),
                Request::Check(readings) => self.check(readings)?,
                Request::GiveUp(problem) => {
                    if self.noted.replace(problem.message.clone()).as_ref() != Some(&problem.message) {
                        self.note(problem.message, Some(problem.span));
                    }
                    self.check(vec![])?;
                }
                Request::Model => self.consult_model(|model| model.definitions()),
                Request::Values(terms) => self.consult_model(|model| model.values(&terms)),
            }
        }
        if !is_asked {
            let name = files::name_of(&self.options.file);
            self.note(format!("{name} has no `(check-sat)`, so there is nothing to answer"), None);
        }
        Ok(())
    }

    fn check(&mut self, readings: Vec<Reading>) -> Result<(), Failure> {
        let tries = if self.options.timeout.is_some() { TIMED_TRIES } else { TRIES };
        self.last =
            answer::of(readings, &self.reader.signature().cell_sort(), tries, self.options.certified, &self.interrupt);
        match &self.last {
            None => respond("unknown"),
            Some((reading, Answer::Unsat)) => {
                self.options.cross_check.then(|| answer::cross_check(reading)).transpose()?;
                respond("unsat");
            }
            Some((reading, Answer::Sat(found))) => {
                respond("sat");
                match found {
                    _ if !self.options.model => {}
                    Some(state) => output::warn(&self.look.state(&model::located(reading, state), &[], true)),
                    None => self.note("a complete procedure found this without building a model".into(), None),
                }
            }
        }
        Ok(())
    }

    fn consult_model(&self, ask: impl FnOnce(Model) -> Option<String>) {
        let response = match &self.last {
            Some((reading, Answer::Sat(found))) => {
                Model::of(self.reader.signature(), reading, found.as_ref()).and_then(ask)
            }
            Some((_, Answer::Unsat)) => Some(smtlib::error("there is no model: the last answer was unsat")),
            None => None,
        };
        respond(response.as_deref().unwrap_or(UNSUPPORTED));
    }

    /// The text so far with its line ends made uniform, and the place of `span` in that.
    fn place(&self, span: Span) -> (Source, Span) {
        let text = self.reader.text();
        let moved = |offset| verbatim(&text[..text.ceil_char_boundary(offset)]).len();
        let source = Source { name: files::name_of(&self.options.file), ..Source::typed(verbatim(text)) };
        (source, Span { start: moved(span.start), end: moved(span.end) })
    }

    fn note(&self, text: String, span: Option<Span>) {
        let place = span.map(|span| self.place(span));
        let place = place.as_ref().map(|(source, span)| (source, *span));
        output::warn(&self.look.note(&Note { is_warning: false, text }, place));
    }

    fn refuse(&self, problem: Problem) -> Failure {
        // A program reads responses, and a person has the fuller message on standard error.
        if !std::io::stdout().is_terminal() {
            respond(&smtlib::error(&problem.message));
        }
        let (source, span) = self.place(problem.span);
        Failure::from(Problem { span, ..problem }).within(&Arc::new(source))
    }
}
