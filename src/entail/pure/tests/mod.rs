mod corruption;
mod differential;
mod techniques;
mod theorems;

use super::{Answer, Effort, Query, decide};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::Sequent;

fn ask(theory: &Theory, sequent: &Sequent, effort: Effort, steps: u64) -> Answer {
    let facts = std::slice::from_ref(&sequent.left);
    decide(
        theory,
        Query { assumptions: &sequent.assumptions, facts, goal: &sequent.right },
        effort,
        &Budget::new(steps),
    )
}
