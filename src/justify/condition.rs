//! Side conditions, and what each is for.

use std::sync::Arc;

use super::plan::Plan;
use super::{Checker, Outcome, link};
use crate::calculus::{Obligation, Purpose};
use crate::entail::{Proof, Proved, Verdict};
use crate::logic::Sequent;

/// The steps for testing a guess, and for proving the real condition when the plainer one is undecided.
const GUESS_STEPS: u64 = 300_000;
const SECOND_STEPS: u64 = 1_000_000;

/// An entailment that the user is shown for a step.
#[derive(Clone, Debug)]
pub struct Condition {
    pub purpose: Purpose,
    pub sequent: Sequent,
    /// What the law really asks of the goal's precondition, if `sequent` is a plainer claim that implies it.
    pub real: Option<Sequent>,
    /// Whether `sequent` may be false although `real` is true.
    pub is_guess: bool,
    pub(super) evidence: Option<Evidence>,
}

/// A proof that turned up while a step's goals were worked out.
#[derive(Clone, Debug)]
pub(super) enum Evidence {
    Proved(Proved),
    /// Its theorem is still to be built, which a dry run can do without.
    Planned(Proof, Arc<Plan>),
}

impl From<Obligation> for Condition {
    fn from(Obligation { purpose, sequent }: Obligation) -> Condition {
        Condition::new(purpose, sequent)
    }
}

impl Condition {
    pub(super) fn new(purpose: Purpose, sequent: Sequent) -> Condition {
        Condition { purpose, sequent, real: None, is_guess: false, evidence: None }
    }

    /// Whether it says that a command keeps the local invariants. That comes after the command's other conditions.
    pub(super) fn is_of_kept(&self) -> bool {
        matches!(self.purpose, Purpose::Kept(..))
    }

    /// Asks for `guess` in place of this condition, and says so, unless `guess` is seen to fail where this one may not.
    pub(super) fn guess(&mut self, guess: Sequent, checker: &Checker<'_>) -> bool {
        let quick = checker.capped(GUESS_STEPS);
        match quick.by_itself(&guess).verdict {
            Verdict::Refuted(found) if !quick.is_refuted_by(&self.sequent, found.state.clone()) => return false,
            Verdict::Proved(proved) if proved.theorem.rests_on().is_empty() => {
                self.evidence = Some(Evidence::Proved(proved))
            }
            _ => {}
        }
        (self.real, self.is_guess) = (Some(std::mem::replace(&mut self.sequent, guess)), true);
        true
    }

    /// The verdict. A claim about the state after a command gives way to the real one, if it is false and that is not.
    pub fn settle(&mut self, checker: &Checker<'_>) -> Outcome {
        let evident = self.evidence.take().and_then(|evidence| match evidence {
            Evidence::Proved(proved) => Some(proved),
            Evidence::Planned(proof, plan) => {
                Some(Proved { proof, theorem: link::evident(checker.bench(), &self.sequent, &plan)? })
            }
        });
        let mut outcome = evident.map_or_else(|| checker.settle(&self.sequent), |it| Verdict::Proved(it).into());
        if let (Purpose::After(command), Some(real), true) = (&self.purpose, &self.real, self.is_guess)
            && !outcome.is_proved()
        {
            let second = if outcome.is_undecided() { checker.capped(SECOND_STEPS) } else { *checker }.settle(real);
            if second.is_proved() || (second.is_undecided() && !outcome.is_undecided()) {
                (*self, outcome) = (Condition::new(Purpose::Before(command.clone()), real.clone()), second);
            }
        }
        outcome
    }
}
