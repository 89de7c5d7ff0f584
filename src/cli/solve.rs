//! `refine solve`: one answer for each `check-sat` of an SMT-LIB problem.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::output;
use crate::budget::{Budget, Interrupt};
use crate::entail::{self, Outcome, Verdict};
use crate::logic::Sort;
use crate::render::Look;
use crate::semantics::{State, Value};
use crate::session::files::{self, Kind};
use crate::session::{Failure, Note, Source};
use crate::syntax::smtlib::{Asked, Question, Reader};

/// The steps for the first try at a `check-sat`. Each further try has four times the steps of the last, so no method
/// keeps the others waiting for long.
const STEPS: u64 = 1_000_000;
/// The tries with no time limit, and the most with one.
const TRIES: u32 = 3;
const TIMED_TRIES: u32 = 6;
const CROSS_CHECK_STEPS: u64 = 300_000;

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
    /// After each sat, draw the model on standard error
    #[arg(long)]
    model: bool,
}

enum Answer {
    /// With the model that the evaluator has confirmed, unless a complete procedure needed none.
    Sat(Option<State>),
    Unsat,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 2 or 0.5")
}

/// Answers each `check-sat` of a problem, and gives the exit code.
pub fn run(options: &Options, look: Look) -> u8 {
    let interrupt = Interrupt::default();
    if let Some(wait) = options.timeout {
        let interrupt = interrupt.clone();
        std::thread::spawn(move || {
            std::thread::sleep(wait);
            interrupt.raise();
        });
    }
    let answered = read(options).and_then(|source| answer_all(&source, options, &interrupt, look));
    answered.map_or_else(|failure| output::fail(look, &failure), |()| 0)
}

fn read(options: &Options) -> Result<Arc<Source>, Failure> {
    let (name, text) = (files::name_of(&options.file), crate::syntax::clean(&files::read_text(&options.file)?));
    let (kind, command) = match files::kind_of(&text) {
        Kind::Session => ("a saved session", "replay"),
        Kind::Script if text.trim_start().starts_with(|first| first != '(') => ("a script or other text", "check"),
        _ => return Ok(Arc::new(Source { name, text, ..Source::default() })),
    };
    Err(Failure::unreadable(format!("{name} is {kind}, not an SMT-LIB problem"))
        .help(format!("try `refine {command}`")))
}

fn answer_all(source: &Arc<Source>, options: &Options, interrupt: &Interrupt, look: Look) -> Result<(), Failure> {
    let note = |text, place| output::warn(&look.note(&Note { is_warning: false, text }, place));
    let (mut reader, mut noted, mut is_asked) = (Reader::new(&source.text), None, false);
    while let Some(asked) = reader.next_question().map_err(|problem| Failure::from(problem).within(source))? {
        is_asked = true;
        let answer = match asked {
            Asked::Question(question) => {
                let tries = 0..if options.timeout.is_some() { TIMED_TRIES } else { TRIES };
                let budgets = tries.map(|done| Budget::interruptible(STEPS << (2 * done), interrupt));
                let answer = budgets.take_while(|budget| !budget.is_spent()).find_map(|it| answer(&question, &it));
                if options.cross_check && matches!(answer, Some(Answer::Unsat)) {
                    cross_check(&question)?;
                }
                answer
            }
            Asked::Unsupported(problem) => {
                if noted.replace(problem.message.clone()).as_ref() != Some(&problem.message) {
                    note(problem.message, Some((source, problem.span)));
                }
                None
            }
        };
        output::write(match answer {
            Some(Answer::Sat(_)) => "sat\n",
            Some(Answer::Unsat) => "unsat\n",
            None => "unknown\n",
        });
        match answer.filter(|_| options.model) {
            Some(Answer::Sat(Some(model))) => output::warn(&look.state(&model, &[], true)),
            Some(Answer::Sat(None)) => note("a complete procedure found this without building a model".into(), None),
            _ => {}
        }
    }
    if !is_asked {
        note(format!("{} has no `(check-sat)`, so there is nothing to answer", source.name), None);
    }
    Ok(())
}

/// Whether every cell of `state` holds what the problem's cells do.
fn is_model(question: &Question, state: &State) -> bool {
    state.heap.values().all(|value| matches!(value, Value::Data(..)) == matches!(question.cell, Sort::Data(_)))
}

fn answer(question: &Question, budget: &Budget) -> Option<Answer> {
    let Question { theory, sequent, .. } = question;
    if sequent.left.is_true() && sequent.right.is_false() {
        return Some(Answer::Sat(Some(State::default())));
    }
    // Asking the decision procedures first spares making their countermodels small and explaining them.
    match entail::settle(theory, sequent, budget) {
        Some(Outcome::Valid(_)) => Some(Answer::Unsat),
        Some(Outcome::Invalid) => Some(Answer::Sat(None)),
        Some(Outcome::Refuted(state)) if is_model(question, &state) => Some(Answer::Sat(Some(state))),
        _ => match entail::check(theory, sequent, budget) {
            Verdict::Proved(_) => Some(Answer::Unsat),
            Verdict::Refuted(found) => is_model(question, &found.state).then_some(Answer::Sat(Some(found.state))),
            Verdict::Undecided(_) => None,
        },
    }
}

fn cross_check(Question { theory, sequent, .. }: &Question) -> Result<(), Failure> {
    let message = "the checker is at fault: it answers unsat, but the evaluator confirms a model";
    let found = entail::refute(theory, sequent, &Budget::new(CROSS_CHECK_STEPS));
    found.map_or(Ok(()), |found| Err(Failure::refuted(message, sequent.clone(), found)))
}
