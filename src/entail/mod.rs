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
use crate::kernel::{Theorem, Theory};
use crate::logic::Sequent;

/// The steps for the first search for a countermodel, which most wrong claims do not outlast.
const FIRST_REFUTATION: u64 = 300_000;
/// The steps for the second, or a third of what is left if that is more: the evaluator's steps are the dearest.
const LAST_REFUTATION: u64 = 1_500_000;
/// The steps for finding that a dead end of the search is false.
const DEAD_END: u64 = 100_000;

/// Settles an entailment if it can: cheap proofs, countermodels, then the dear searches. The word of a decision
/// procedure is taken only if no proof is found that the kernel can check.
pub fn check(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Verdict {
    let search = first_search(theory, sequent, budget);
    settle_early(&search, theory, sequent, budget)
        .or_else(|| refuted(theory, sequent, &budget.slice(LAST_REFUTATION.max(budget.left() / 3))))
        .unwrap_or_else(|| {
            let is_false = |rest: &Sequent| refute(theory, rest, &budget.afresh(DEAD_END)).is_some();
            Verdict::Undecided(search.remainder(is_false))
        })
}

/// Exactly the proofs that [`check`] finds, without its cost of giving up.
pub fn prove_as_checked(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Proved> {
    match settle_early(&first_search(theory, sequent, budget), theory, sequent, budget)? {
        Verdict::Proved(proved) => Some(proved),
        _ => None,
    }
}

/// The last quarter of the steps is kept for the second search for a countermodel.
fn first_search<'a>(theory: &'a Theory, sequent: &'a Sequent, budget: &Budget) -> Search<'a> {
    Search::new(theory, sequent, &budget.slice(budget.left() / 4 * 3))
}

fn refuted(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Verdict> {
    refute(theory, sequent, budget).map(|found| Verdict::Refuted(Box::new(found)))
}

/// All of [`check`] that comes before the second search for a countermodel.
fn settle_early(search: &Search, theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Verdict> {
    if let Some(proved) = search.prove(CHEAP) {
        return Some(Verdict::Proved(proved));
    }
    match decide_by_shape(theory, sequent, budget) {
        found @ Some(Verdict::Refuted(_)) => found,
        unchecked => refuted(theory, sequent, &budget.slice(FIRST_REFUTATION.min(budget.left() / 8)))
            .or_else(|| search.prove(DEAR).map(Verdict::Proved))
            .or(unchecked),
    }
}

/// Looks for a proof only. Without one, gives the part that could not be proved.
pub fn prove(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Result<Proved, Sequent> {
    let search = Search::new(theory, sequent, budget);
    let proved = search.prove(CHEAP).or_else(|| match decide_by_shape(theory, sequent, budget) {
        Some(Verdict::Proved(unchecked)) => {
            let glance = budget.slice(FIRST_REFUTATION.min(budget.left() / 8));
            refute(theory, sequent, &glance).is_none().then(|| search.prove(DEAR).unwrap_or(unchecked))
        }
        Some(Verdict::Refuted(_)) => None,
        _ => search.prove(DEAR),
    });
    proved.ok_or_else(|| search.remainder(|_| false))
}

/// The entailment, if a quick look, with no induction or search for lemmas, shows that it holds.
pub fn obvious(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Theorem> {
    Some(Search::new(theory, sequent, budget).prove(OBVIOUS)?.theorem)
}

pub fn is_obvious(theory: &Theory, sequent: &Sequent, budget: &Budget) -> bool {
    Search::new(theory, sequent, budget).seems_true(OBVIOUS)
}

fn decide_by_shape(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Verdict> {
    let verdict = shapes::decide(theory, sequent, &budget.slice(budget.left() / 4));
    verdict.filter(|verdict| !matches!(verdict, Verdict::Undecided(_)))
}
