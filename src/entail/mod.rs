//! The entailment checker.

pub mod certify;
pub mod external;
mod heap;
mod pure;
pub mod rearrange;
mod refute;
mod shapes;
mod verdict;

pub use heap::{Framed, infer_frame, prove_frame};
pub use pure::Effort;
pub use refute::{is_counterexample, refute, satisfy};
pub use shapes::{Outcome, settle};
pub use verdict::{Proof, Proved, Verdict};

use self::heap::{CHEAP, DEAR, OBVIOUS, Search};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::Sequent;

/// The steps for the first search for a countermodel, which most wrong claims do not outlast.
const FIRST_REFUTATION: u64 = 300_000;
/// The steps for the second, or a third of what is left if that is more: the evaluator's steps are the dearest.
const LAST_REFUTATION: u64 = 1_500_000;

/// Settles an entailment if it can: cheap proofs, decision procedures, cheap countermodels, then the dear searches.
pub fn check(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Verdict {
    let refuted = |steps| refute(theory, sequent, &budget.slice(steps)).map(|found| Verdict::Refuted(Box::new(found)));
    // The last quarter is kept for the second search for a countermodel.
    let search = Search::new(theory, sequent, &budget.slice(budget.left() / 4 * 3));
    (search.prove(CHEAP).map(|it| Verdict::Proved(it.proof)))
        .or_else(|| decide_by_shape(theory, sequent, budget))
        .or_else(|| refuted(FIRST_REFUTATION.min(budget.left() / 8)))
        .or_else(|| search.prove(DEAR).map(|it| Verdict::Proved(it.proof)))
        .or_else(|| refuted(LAST_REFUTATION.max(budget.left() / 3)))
        .unwrap_or_else(|| Verdict::Undecided(search.remainder()))
}

/// Looks for a proof only. Without one, gives the part that could not be proved.
pub fn prove(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Result<Proof, Sequent> {
    let search = Search::new(theory, sequent, budget);
    let proof = search.prove(CHEAP).map(|it| it.proof).or_else(|| match decide_by_shape(theory, sequent, budget) {
        Some(Verdict::Proved(proof)) => Some(proof),
        Some(Verdict::Refuted(_)) => None,
        _ => search.prove(DEAR).map(|it| it.proof),
    });
    proof.ok_or_else(|| search.remainder())
}

/// Whether a quick look, with no induction or search for lemmas, shows that the entailment holds.
pub fn is_obvious(theory: &Theory, sequent: &Sequent, budget: &Budget) -> bool {
    Search::new(theory, sequent, budget).seems_true(OBVIOUS)
}

fn decide_by_shape(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Verdict> {
    let verdict = shapes::decide(theory, sequent, &budget.slice(budget.left() / 4));
    verdict.filter(|verdict| !matches!(verdict, Verdict::Undecided(_)))
}
