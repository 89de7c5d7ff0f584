//! Asking the entailment checker, and then a solver and the admitted lemmas.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Memo, link};
use crate::budget::{Budget, Interrupt};
use crate::calculus::{Callee, Context, Goal};
use crate::entail::external::{self, Solver};
use crate::entail::rearrange::Setting;
use crate::entail::{self, Framed, Proof, Proved, Verdict};
use crate::kernel::{Reliance, Theorem, Theory};
use crate::logic::{Lemma, Op, Sequent, Term, Var};
use crate::prelude;
use crate::semantics::State;

/// The steps for one side condition.
const CONDITION_STEPS: u64 = 15_000_000;
/// The steps for finding a cell or a frame in a precondition.
const SEARCH_STEPS: u64 = 3_000_000;
/// The steps for a first look for a counterexample.
const GLANCE_STEPS: u64 = 3_000;
/// The steps for a side condition whose proof is still to come.
const SPARED_STEPS: u64 = 300_000;
/// The same for one whose proof may be.
const UNNAMED_STEPS: u64 = 2_000_000;
/// With at most this many admitted lemmas, those that a proof can do without are left out of its label.
const FEW_LEMMAS: usize = 4;

/// All that a law or a proof may draw on.
#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub theory: &'a Theory,
    /// Lemmas that are not proved. They are tried only when all else fails, and whatever uses them is labelled.
    pub admitted: &'a [(Lemma, Theorem)],
    /// The procedures that may be called.
    pub callees: &'a [Arc<Callee>],
    /// The functions and operators that have been declared to be code.
    pub executable: &'a [Op],
    /// The solver that `--smt` named.
    pub solver: Option<Solver>,
    pub interrupt: &'a Interrupt,
    /// A smaller budget for each condition, for steps that are only being tried.
    pub steps: Option<u64>,
    pub memo: Option<&'a Memo>,
    /// Whether to glance for a counterexample before any proof, which pays where many claims are false.
    pub is_doubtful: bool,
    pub spared: &'a Spared,
}

/// The side conditions whose proofs are still to come, so that a long search would be wasted.
#[derive(Clone, Debug, Default)]
pub struct Spared {
    pub places: Vec<usize>,
    /// Whether a proof is to come that does not say which condition it is for.
    pub has_unnamed: bool,
}

/// A verdict, and how it was come by.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub verdict: Verdict,
    /// Whether the user's proof steps were needed.
    pub by_hand: bool,
    /// Why an external solver gave no answer.
    pub trouble: Option<String>,
    /// The case of a proof that the verdict is on, if that is not the whole claim.
    pub case: Option<Sequent>,
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        Outcome { verdict, by_hand: false, trouble: None, case: None }
    }
}

impl Outcome {
    pub fn theorem(&self) -> Option<&Theorem> {
        if let Verdict::Proved(proved) = &self.verdict { Some(&proved.theorem) } else { None }
    }

    /// What the proof takes on trust.
    pub fn rests_on(&self) -> &BTreeSet<Reliance> {
        static NOTHING: BTreeSet<Reliance> = BTreeSet::new();
        self.theorem().map_or(&NOTHING, Theorem::rests_on)
    }

    pub fn is_proved(&self) -> bool {
        matches!(self.verdict, Verdict::Proved(_))
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self.verdict, Verdict::Undecided(_))
    }
}

fn needs_solver(theorem: &Theorem) -> bool {
    theorem.rests_on().iter().any(|reliance| matches!(reliance, Reliance::Solver(_)))
}

/// `theory` without the lemmas that rest on a solver, if it has any.
pub(super) fn without_solvers(theory: &Theory) -> Option<Theory> {
    let has_some = (0..theory.lemmas().len()).any(|place| needs_solver(theory.proof_of(place)));
    has_some.then(|| theory.with_lemmas(|_, proof| !needs_solver(proof)))
}

/// `theory` with the prelude's lemmas alone, if it has others.
fn without_own_lemmas(theory: &Theory) -> Option<Theory> {
    let (standard, own) = theory.lemmas().split_at(prelude::lemmas_in(theory));
    (!own.is_empty()).then(|| theory.with_lemmas(|lemma, _| standard.iter().any(|it| **it == *lemma)))
}

/// What was `found`, or found `again` without a solver's lemmas if its `theorem` happens to use one.
fn unaided<T>(theory: &Theory, found: T, theorem: fn(&T) -> &Theorem, again: impl Fn(&Theory) -> Option<T>) -> T {
    let solvers = theorem(&found).rests_on().clone().into_iter().filter(|it| matches!(it, Reliance::Solver(_)));
    solvers.fold(found, |found, solver| {
        let others = theorem(&found).rests_on();
        let is_allowed = |it: &Reliance| *it != solver && (others.contains(it) || !matches!(it, Reliance::Solver(_)));
        let fewer = theory.with_lemmas(|_, proof| proof.rests_on().iter().all(is_allowed));
        (fewer.lemmas().len() < theory.lemmas().len()).then(|| again(&fewer)).flatten().unwrap_or(found)
    })
}

impl<'a> Checker<'a> {
    pub fn context(&self) -> Context<'a> {
        Context { theory: self.theory, callees: self.callees, executable: self.executable }
    }

    pub(super) fn bench(&self) -> link::Bench<'a> {
        link::Bench { theory: self.theory, interrupt: self.interrupt }
    }

    pub fn budget(&self, steps: u64) -> Budget {
        Budget::interruptible(self.steps.map_or(steps, |most| most.min(steps)), self.interrupt)
    }

    /// The checker with at most `steps` for each condition.
    pub(super) fn capped(&self, steps: u64) -> Self {
        Checker { steps: Some(self.steps.map_or(steps, |most| most.min(steps))), ..*self }
    }

    /// The checker for a step that is only being tried: at most `steps`, no solver and no admitted lemma.
    pub fn trying(&self, steps: u64) -> Self {
        Checker { solver: None, admitted: &[], ..self.capped(steps) }
    }

    /// The checker for the side condition at `place` in a derivation.
    pub(super) fn for_condition(&self, place: usize) -> Self {
        match self.spared {
            Spared { places, .. } if places.contains(&place) => self.trying(SPARED_STEPS),
            Spared { has_unnamed: true, .. } => self.trying(UNNAMED_STEPS),
            _ => *self,
        }
    }

    /// Runs `work` with what is known around `goal`, less the lemmas that would need a solver's label.
    pub fn within<T>(&self, goal: &Goal, work: impl FnOnce(&Setting<'_>) -> T) -> T {
        let (givens, budget) = (Term::and(goal.givens().to_vec()), self.budget(SEARCH_STEPS));
        let theory = self.theory.focused([goal.pre(), goal.post(), &givens]);
        let fewer = without_solvers(&theory);
        work(&Setting {
            theory: fewer.as_ref().unwrap_or(&theory),
            givens: &givens,
            scope: goal.scope(),
            budget: &budget,
        })
    }

    /// The cases of `left`, each with `wanted` taken out for some values of `holes`, and the theorem that says so.
    pub(super) fn frames(&self, left: &Term, holes: &[Var], wanted: &Term) -> Option<(Vec<Framed>, Theorem)> {
        let infer = |theory: &Theory| entail::prove_frame(theory, left, holes, wanted, &self.budget(SEARCH_STEPS));
        let theory = self.theory.focused([left, wanted]);
        let found = infer(&theory).or_else(|| self.afresh(&theory, infer))?;
        Some(unaided(&theory, found, |found| &found.1, infer))
    }

    /// A failed `search` again, without the user's lemmas: their instances may have used up the steps that a proof
    /// needs. A step that is only being tried gets no second search.
    fn afresh<T>(&self, theory: &Theory, search: impl FnOnce(&Theory) -> Option<T>) -> Option<T> {
        search(&self.steps.is_none().then(|| without_own_lemmas(theory))??)
    }

    pub(super) fn is_refuted_by(&self, sequent: &Sequent, state: State) -> bool {
        entail::is_counterexample(self.theory, sequent, state, &self.budget(SEARCH_STEPS))
    }

    fn prove(&self, theory: &Theory, sequent: &Sequent) -> Option<Proved> {
        entail::prove(theory, sequent, &self.budget(SEARCH_STEPS)).ok()
    }

    /// The verdict of the built-in checker, without a solver or an admitted lemma.
    pub(super) fn by_itself(&self, sequent: &Sequent) -> Outcome {
        let theory = &*self.theory.focused(sequent.terms());
        if let Some(theorem) = link::immediate(self.bench(), sequent) {
            let proof = Proof::new("the right side only repeats the left", vec![], vec![]);
            return Verdict::Proved(Proved { proof, theorem }).into();
        }
        if self.is_doubtful
            && let Some(found) = entail::refute(theory, sequent, &self.budget(GLANCE_STEPS))
        {
            return Verdict::Refuted(found.into()).into();
        }
        let budget = self.budget(CONDITION_STEPS);
        let check = || match entail::check(theory, sequent, &budget) {
            Verdict::Proved(found) => {
                Verdict::Proved(unaided(theory, found, |it| &it.theorem, |fewer| self.prove(fewer, sequent)))
            }
            stuck @ Verdict::Undecided(_) => self
                .afresh(theory, |plain| entail::prove_as_checked(plain, sequent, &self.budget(CONDITION_STEPS)))
                .map_or(stuck, Verdict::Proved),
            refuted => refuted,
        };
        self.memo.map_or_else(check, |memo| memo.recall((theory, sequent, budget.left()), self.interrupt, check)).into()
    }

    pub fn settle(&self, sequent: &Sequent) -> Outcome {
        let outcome = self.by_itself(sequent);
        if !outcome.is_undecided() {
            return outcome;
        }
        let theory = &*self.theory.focused(sequent.terms());
        match self.solver.map(|solver| external::prove(solver, theory, sequent, self.interrupt)) {
            Some(Ok(proved)) => Verdict::Proved(proved).into(),
            asked => match self.with_admitted(theory, sequent) {
                Some(proved) => Verdict::Proved(proved).into(),
                None => Outcome { trouble: asked.and_then(Result::err).map(|why| why.to_string()), ..outcome },
            },
        }
    }

    fn with_admitted(&self, theory: &Theory, sequent: &Sequent) -> Option<Proved> {
        let prove = |more: &[(Lemma, Theorem)]| {
            let mut theory = theory.clone();
            more.iter().try_for_each(|(lemma, theorem)| theory.add_lemma(lemma.name.clone(), theorem)).ok()?;
            Some(unaided(&theory, self.prove(&theory, sequent)?, |it| &it.theorem, |fewer| self.prove(fewer, sequent)))
        };
        let proved = prove(Some(self.admitted).filter(|lemmas| !lemmas.is_empty())?)?;
        let named = proved.theorem.rests_on().iter().filter(|reliance| reliance.is_gap()).count();
        let may_need_fewer = named > 1 && self.admitted.len() <= FEW_LEMMAS;
        may_need_fewer.then(|| self.admitted.chunks(1).find_map(prove)).flatten().or(Some(proved))
    }
}
