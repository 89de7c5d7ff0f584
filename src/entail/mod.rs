//! The entailment checker.

pub mod external;
mod heap;
mod pure;
mod refute;
mod shapes;
mod verdict;

pub use heap::{Framed, infer_frame};
pub use refute::{refute, satisfy};
pub use verdict::{Proof, Verdict};

use crate::budget::Budget;
use crate::logic::{Sequent, Theory};

/// Settles an entailment if it can: cheap proofs, then cheap countermodels, then the dear searches.
pub fn check(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Verdict {
    match prove(theory, sequent, budget) {
        Ok(proof) => Verdict::Proved(proof),
        Err(rest) => match refute(theory, sequent, budget) {
            Some(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            None => Verdict::Undecided(rest),
        },
    }
}

/// Looks for a proof only. Without one, gives the part that could not be proved.
pub fn prove(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Result<Proof, Sequent> {
    heap::prove(theory, sequent, budget)
}

/// Whether a quick look, with no induction or search for lemmas, shows that the entailment holds.
pub fn is_obvious(theory: &Theory, sequent: &Sequent, budget: &Budget) -> bool {
    prove(theory, sequent, budget).is_ok()
}
