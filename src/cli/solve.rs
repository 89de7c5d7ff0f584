//! `refine solve`: one answer for each `check-sat` of an SMT-LIB problem.

use std::io::Write;
use std::time::Duration;

use crate::budget::{Budget, Interrupt};
use crate::entail::{self, Outcome, Verdict};
use crate::logic::Sort;
use crate::semantics::{State, Value};
use crate::syntax::Problem;
use crate::syntax::smtlib::{Asked, Question, Reader};

/// The steps for the first try at a `check-sat`. Each further try has four times the steps of the last, so no method
/// keeps the others waiting for long.
const STEPS: u64 = 1_000_000;
/// The tries with no time limit, and the most with one.
const TRIES: u32 = 3;
const TIMED_TRIES: u32 = 6;

/// Answers each `check-sat` of a problem, and gives the exit code.
pub fn run(name: &str, text: &str, timeout: Option<f64>) -> u8 {
    let interrupt = Interrupt::default();
    if let Some(seconds) = timeout {
        let Ok(wait) = Duration::try_from_secs_f64(seconds) else {
            let _ = writeln!(std::io::stderr(), "error: --timeout takes a number of seconds, not {seconds}");
            return 2;
        };
        let interrupt = interrupt.clone();
        std::thread::spawn(move || {
            std::thread::sleep(wait);
            interrupt.raise();
        });
    }
    let mut reader = Reader::new(text);
    let mut noted = None;
    loop {
        let answer = match reader.next_question() {
            Ok(None) => return 0,
            Ok(Some(Asked::Question(question))) => {
                let tries = 0..if timeout.is_some() { TIMED_TRIES } else { TRIES };
                let budgets = tries.map(|done| Budget::interruptible(STEPS << (2 * done), &interrupt));
                let mut budgets = budgets.take_while(|_| !interrupt.is_raised());
                budgets.find_map(|budget| answer(&question, &budget)).unwrap_or("unknown")
            }
            Ok(Some(Asked::Unsupported(problem))) => {
                if noted.replace(problem.message.clone()).as_ref() != Some(&problem.message) {
                    report("note", name, text, &problem);
                }
                "unknown"
            }
            Err(problem) => {
                report("error", name, text, &problem);
                return 2;
            }
        };
        if writeln!(std::io::stdout(), "{answer}").is_err() {
            return 0;
        }
    }
}

fn answer(Question { theory, sequent, cell }: &Question, budget: &Budget) -> Option<&'static str> {
    if sequent.left.is_true() && sequent.right.is_false() {
        return Some("sat");
    }
    let is_record = |value: &Value| matches!(value, Value::Data(..)) == matches!(cell, Sort::Data(_));
    let sat_in = |state: &State| state.heap.values().all(is_record).then_some("sat");
    match entail::settle(theory, sequent, budget) {
        Some(Outcome::Valid(_)) => Some("unsat"),
        Some(Outcome::Invalid) => Some("sat"),
        Some(Outcome::Refuted(state)) if sat_in(&state).is_some() => Some("sat"),
        _ => match entail::check(theory, sequent, budget) {
            Verdict::Proved(_) => Some("unsat"),
            Verdict::Refuted(found) => sat_in(&found.state),
            Verdict::Undecided(_) => None,
        },
    }
}

fn report(level: &str, name: &str, text: &str, problem: &Problem) {
    let line = 1 + text[..problem.span.start].matches('\n').count();
    let help = problem.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
    let _ = writeln!(std::io::stderr(), "{name}:{line}: {level}: {}{help}", problem.message);
}
