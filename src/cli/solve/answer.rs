//! The answer to one `check-sat`.

use crate::budget::{Budget, Interrupt};
use crate::calculus::Standing;
use crate::entail::{self, Outcome, Proved, Verdict};
use crate::kernel::Theory;
use crate::logic::{Op, Sort, Term};
use crate::semantics::{State, Value};
use crate::session::Failure;
use crate::syntax::smtlib::Reading;

/// The steps for the first try at a reading. Each further try has four times the steps of the last, so no method
/// keeps the others waiting for long.
pub const STEPS: u64 = 1_000_000;
const CROSS_CHECK_STEPS: u64 = 300_000;

pub enum Answer {
    /// With the model that the evaluator has confirmed, unless a complete procedure needed none.
    Sat(Option<State>),
    Unsat,
}

/// The first answer that its reading can be trusted for, where every cell holds a value of sort `cell`.
/// With `certified`, only a theorem that rests on nothing gives `unsat`.
pub fn of(
    mut readings: Vec<Reading>,
    cell: &Sort,
    tries: u32,
    certified: bool,
    interrupt: &Interrupt,
) -> Option<(Reading, Answer)> {
    for done in 0..tries {
        for reading in std::mem::take(&mut readings) {
            let budget = Some(Budget::interruptible(STEPS << (2 * done), interrupt)).filter(|it| !it.is_spent())?;
            match attempt(&reading, cell, certified, &budget) {
                Some(sat @ Answer::Sat(_)) if reading.shows_sat => return Some((reading, sat)),
                Some(Answer::Unsat) if reading.shows_unsat => return Some((reading, Answer::Unsat)),
                Some(_) => {}
                None => readings.push(reading),
            }
        }
    }
    None
}

/// Whether every cell of `state` holds what the problem's cells do.
pub fn is_model(state: &State, cell: &Sort) -> bool {
    state.heap.values().all(|value| value.fits(cell))
}

/// Whether the evaluator has made up a value for a declared function. A model could not state it.
pub fn invents(unspecified: &[(Term, Value)]) -> bool {
    unspecified.iter().any(|(term, _)| matches!(term.as_app(), Some((Op::Fun(_), _))))
}

fn attempt(reading: &Reading, cell: &Sort, certified: bool, budget: &Budget) -> Option<Answer> {
    if reading.formula.is_true() {
        return Some(Answer::Sat(Some(State::default())));
    }
    let (theory, sequent) = (&Theory::of(&reading.theory).ok()?, &reading.sequent());
    // Asking the decision procedures first spares making their countermodels small and explaining them.
    match entail::settle(theory, sequent, budget) {
        Some(Outcome::Valid(_)) if !certified => Some(Answer::Unsat),
        Some(Outcome::Invalid) => Some(Answer::Sat(None)),
        Some(Outcome::Refuted(state)) if is_model(&state, cell) => Some(Answer::Sat(Some(state))),
        _ => match entail::check(theory, sequent, budget) {
            Verdict::Proved(Proved { theorem, .. }) => {
                let standing = Standing::of_claim(theory, sequent, Some(&theorem));
                (if certified { standing.is_certified() } else { standing.is_complete() }).then_some(Answer::Unsat)
            }
            Verdict::Refuted(found) if invents(&found.unspecified) => None,
            Verdict::Refuted(found) => is_model(&found.state, cell).then_some(Answer::Sat(Some(found.state))),
            Verdict::Undecided(_) => None,
        },
    }
}

/// Holds an `unsat` against a search for small models.
pub fn cross_check(reading: &Reading) -> Result<(), Failure> {
    let message = "the checker is at fault: it answers unsat, but the evaluator confirms a model";
    let sequent = reading.sequent();
    let found = Theory::of(&reading.theory)
        .ok()
        .and_then(|theory| entail::refute(&theory, &sequent, &Budget::new(CROSS_CHECK_STEPS)));
    found.map_or(Ok(()), |found| Err(Failure::refuted(message, sequent, found)))
}
