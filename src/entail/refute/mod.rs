//! The search for small states. Whatever it returns, the evaluator has confirmed.

use crate::budget::Budget;
use crate::logic::{Sequent, Term, Theory};
use crate::semantics::{Counterexample, State};

/// A state that satisfies the assumptions and the left side, but not the right side.
pub fn refute(_: &Theory, _: &Sequent, _: &Budget) -> Option<Counterexample> {
    None
}

/// A state that satisfies `assertion`.
pub fn satisfy(_: &Theory, _assertion: &Term, _: &Budget) -> Option<State> {
    None
}
