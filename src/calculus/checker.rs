//! The kernel's one door to the entailment checker.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Callee, Goal, Loan, Reliance};
use crate::budget::{Budget, Interrupt};
use crate::entail::external::{self, Solver};
use crate::entail::rearrange::{Setting, is_immediate};
use crate::entail::{self, Framed, Proof, Verdict};
use crate::kernel::Theory;
use crate::logic::{Lemma, Sequent, Term, Var};
use crate::program::Contract;
use crate::semantics::State;

/// The steps for one side condition.
const CONDITION_STEPS: u64 = 15_000_000;
/// The steps for finding a cell or a frame in a precondition.
const SEARCH_STEPS: u64 = 3_000_000;
/// With at most this many admitted lemmas, those that a proof can do without are left out of its label.
const FEW_LEMMAS: usize = 4;

/// All that a law or a proof may draw on.
#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub theory: &'a Theory,
    /// Lemmas that are not proved. They are tried only when all else fails, and whatever uses them is labelled.
    pub admitted: &'a [Arc<Lemma>],
    /// The lemmas and functions of the theory that rest on a solver.
    pub loans: &'a [Loan],
    /// The contracts of `callees`, and then that of the derivation in hand.
    pub contracts: &'a [Arc<Contract>],
    pub callees: &'a [Callee],
    /// The solver that `--smt` named.
    pub solver: Option<Solver>,
    pub interrupt: &'a Interrupt,
    /// A smaller budget for each condition, for steps that are only being tried.
    pub steps: Option<u64>,
}

/// A verdict, and how it was come by.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub verdict: Verdict,
    pub rests_on: BTreeSet<Reliance>,
    /// Whether the user's proof steps were needed.
    pub by_hand: bool,
    /// Why an external solver gave no answer.
    pub trouble: Option<String>,
    /// The case of a proof that the verdict is on, if that is not the whole claim.
    pub case: Option<Sequent>,
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        Outcome { verdict, rests_on: BTreeSet::new(), by_hand: false, trouble: None, case: None }
    }
}

impl Outcome {
    pub fn is_proved(&self) -> bool {
        matches!(self.verdict, Verdict::Proved(_))
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self.verdict, Verdict::Undecided(_))
    }
}

impl Checker<'_> {
    pub fn budget(&self, steps: u64) -> Budget {
        Budget::interruptible(self.steps.map_or(steps, |most| most.min(steps)), self.interrupt)
    }

    /// The checker with at most `steps` for each condition.
    pub(super) fn capped(&self, steps: u64) -> Self {
        Checker { steps: Some(self.steps.map_or(steps, |most| most.min(steps))), ..*self }
    }

    /// Runs `work` with what is known around `goal`, less the lemmas that would need a label.
    pub fn within<T>(&self, goal: &Goal, work: impl FnOnce(&Setting<'_>) -> T) -> T {
        let (givens, budget) = (Term::and(goal.givens().to_vec()), self.budget(SEARCH_STEPS));
        work(&Setting { theory: &self.theory_without(|_| true), givens: &givens, scope: goal.scope(), budget: &budget })
    }

    /// The cases of `left`, each with `wanted` taken out for some values of `holes`. Adds what that `rests_on`.
    pub(super) fn frames(
        &self,
        left: &Term,
        holes: &[Var],
        wanted: &Term,
        rests_on: &mut BTreeSet<Reliance>,
    ) -> Option<Vec<Framed>> {
        let infer = |theory: &Theory| entail::infer_frame(theory, left, holes, wanted, &self.budget(SEARCH_STEPS));
        let (cases, solvers) = self.with_fewest_loans(infer(self.theory)?, infer);
        rests_on.extend(solvers);
        Some(cases)
    }

    pub(super) fn is_refuted_by(&self, sequent: &Sequent, state: State) -> bool {
        entail::is_counterexample(self.theory, sequent, state, &self.budget(SEARCH_STEPS))
    }

    /// The verdict of the built-in checker, without a solver or an admitted lemma.
    pub(super) fn by_itself(&self, sequent: &Sequent) -> Outcome {
        let outcome = match is_immediate(sequent) {
            true => Verdict::Proved(Proof::new("the right side only repeats the left", vec![], vec![])).into(),
            false => match entail::check(self.theory, sequent, &self.budget(CONDITION_STEPS)) {
                Verdict::Proved(proof) => {
                    let again = |theory: &Theory| entail::prove(theory, sequent, &self.budget(SEARCH_STEPS)).ok();
                    let (proof, rests_on) = self.with_fewest_loans(proof, again);
                    Outcome { rests_on, ..Verdict::Proved(proof).into() }
                }
                verdict => verdict.into(),
            },
        };
        self.labelled(sequent, outcome)
    }

    pub fn settle(&self, sequent: &Sequent) -> Outcome {
        let outcome = self.by_itself(sequent);
        if !outcome.is_undecided() {
            return outcome;
        }
        match self.solver.map(|solver| self.ask(solver, sequent)) {
            Some(asked) if asked.is_proved() => asked,
            asked => {
                self.with_admitted(sequent).unwrap_or(Outcome { trouble: asked.and_then(|it| it.trouble), ..outcome })
            }
        }
    }

    /// Hands `sequent` to an external solver.
    pub(super) fn ask(&self, solver: Solver, sequent: &Sequent) -> Outcome {
        match external::prove(solver, self.theory, sequent, self.interrupt) {
            Ok(proof) => {
                let rests_on = self.lenders().chain([Reliance::Solver(solver)]).collect();
                self.labelled(sequent, Outcome { rests_on, ..Verdict::Proved(proof).into() })
            }
            Err(trouble) => {
                Outcome { trouble: Some(trouble.to_string()), ..Verdict::Undecided(sequent.clone()).into() }
            }
        }
    }

    fn with_admitted(&self, sequent: &Sequent) -> Option<Outcome> {
        let with = |theory: &Theory, more: &[Arc<Lemma>]| {
            let mut theory = theory.clone();
            for it in more {
                theory.assume_lemma(it.name.clone(), Sequent::new(it.premise.clone(), it.conclusion.clone()));
            }
            theory
        };
        let prove = |more: &[_]| entail::prove(&with(self.theory, more), sequent, &self.budget(SEARCH_STEPS)).ok();
        let mut used = Some(self.admitted).filter(|lemmas| !lemmas.is_empty())?;
        let mut proof = prove(used)?;
        if (2..=FEW_LEMMAS).contains(&used.len())
            && let Some(fewer) = used.chunks(1).find_map(|one| Some((one, prove(one)?)))
        {
            (used, proof) = fewer;
        }
        let again = |theory: &Theory| entail::prove(&with(theory, used), sequent, &self.budget(SEARCH_STEPS)).ok();
        let (proof, mut rests_on) = self.with_fewest_loans(proof, again);
        rests_on.extend(used.iter().map(|lemma| Reliance::Lemma(lemma.name.clone())));
        Some(self.labelled(sequent, Outcome { rests_on, ..Verdict::Proved(proof).into() }))
    }
}
