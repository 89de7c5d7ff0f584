//! Proofs by hand of one entailment.
//!
//! Each step only rearranges the cases that are left, and the checker is asked at the end. So a stronger checker
//! never changes what a saved step finds.

use std::sync::Arc;

use super::moves::{self, Cases, HYPOTHESIS, Reason, variables};
use super::{Checker, Outcome, link};
use crate::calculus::{Misfit, within_limits};
use crate::entail::external::Solver;
use crate::entail::rearrange::{Rewritten, Setting};
use crate::entail::{Proof, Proved, Verdict};
use crate::kernel::Theorem;
use crate::limits::PROOF_CASES;
use crate::logic::{Lemma, Name, Sequent, Sort, Term, Var};
use crate::program::Redex;
use crate::stopwatch::timed;

const REWRITING_STEPS: u64 = 1_000_000;

/// A proof step. It acts on the first case.
#[derive(Clone, Debug)]
pub enum Move {
    Induct(Var),
    Cases(Term),
    Open(Vec<Name>),
    Unfold(Redex),
    Fold(Redex),
    /// Values for some of [`Argument::unknowns`].
    Witness(Vec<(Name, Term)>),
    /// A lemma or hypothesis, and values for some of its variables.
    Use(Name, Vec<(Name, Term)>),
    Have(Term),
    /// Leaves the case to the checker, and then to a solver if one is named.
    Next(Option<Solver>),
    Admit,
}

#[derive(Clone, Debug)]
struct Case {
    sequent: Sequent,
    /// The variable of the latest induction, for the checker to split on if it must.
    induction: Option<Var>,
    solver: Option<Solver>,
}

/// A step that was taken: the case at `place` follows from those that took its place.
#[derive(Debug)]
struct Inference {
    place: usize,
    case: Sequent,
    count: usize,
    reason: Reason,
}

/// A proof under way: its claim follows from its cases.
#[derive(Clone, Debug)]
pub struct Argument {
    claim: Sequent,
    cases: Vec<Case>,
    /// How many of the cases have been left to the checker.
    passed: usize,
    inferences: Vec<Arc<Inference>>,
    moves: Vec<Move>,
}

impl Argument {
    pub fn new(claim: Sequent) -> Argument {
        let case = Case { sequent: claim.clone(), induction: None, solver: None };
        Argument { claim, cases: vec![case], passed: 0, inferences: vec![], moves: vec![] }
    }

    /// The same proof steps for `claim`, with the lemmas as they now are.
    pub fn again(&self, claim: &Sequent, checker: &Checker<'_>) -> Option<Argument> {
        self.moves.iter().try_fold(Argument::new(claim.clone()), |so_far, step| so_far.after(step, checker).ok())
    }

    pub fn has_steps(&self) -> bool {
        !self.moves.is_empty()
    }

    pub fn claim(&self) -> &Sequent {
        &self.claim
    }

    /// The cases still to be worked on.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = &Sequent> {
        self.cases[self.passed..].iter().map(|case| &case.sequent)
    }

    /// The existentials of the first case's right side.
    pub fn unknowns(&self) -> Vec<Var> {
        self.cases().next().map_or_else(Vec::new, |sequent| sequent.right.prenex().open_exists(|_| false).0)
    }

    /// The hypothesis, lemma or admitted lemma of this name, with its theorem unless it is a hypothesis.
    pub fn lemma<'a>(&'a self, name: &str, checker: &Checker<'a>) -> Option<(&'a Lemma, Option<&'a Theorem>)> {
        let own = self.cases().take(1).flat_map(|sequent| &sequent.assumptions);
        let own = own.filter(|lemma| lemma.name.starts_with(HYPOTHESIS)).map(|lemma| (lemma, None));
        let proved = checker.theory.lemmas().iter().enumerate().rev();
        own.chain(proved.map(|(place, lemma)| (lemma.as_ref(), Some(checker.theory.proof_of(place)))))
            .chain(checker.admitted.iter().rev().map(|(lemma, theorem)| (lemma, Some(theorem))))
            .find(|(lemma, _)| *lemma.name == *name)
    }

    pub fn after(&self, step: &Move, checker: &Checker<'_>) -> Result<Argument, Misfit> {
        let case = self.cases.get(self.passed).ok_or(Misfit::NothingTo("prove"))?;
        let mut next = self.clone();
        next.moves.push(step.clone());
        let (sequent, mut induction) = (&case.sequent, case.induction.clone());
        let one = |left: Term, right: Term| Sequent { left, right, assumptions: sequent.assumptions.clone() };
        let (budget, scope) = (checker.budget(REWRITING_STEPS), variables(sequent));
        let theory = &*checker.theory.focused(sequent.terms());
        let setting = Setting { theory, givens: &Term::bool(true), scope: &scope, budget: &budget };
        let rewritten = |found: Option<Rewritten>, how| -> Result<Cases, Misfit> {
            let found = found.ok_or(Misfit::NothingTo(how))?;
            Ok((vec![one(found.first.clone(), found.second.clone())], Reason::Rewritten(Box::new(found))))
        };
        let (sequents, reason) = match step {
            Move::Induct(var) => {
                induction = Some(var.clone());
                moves::induct(sequent, var)?
            }
            Move::Cases(subject) => {
                induction.take_if(|var| subject.as_var() == Some(var));
                moves::split(theory, sequent, subject)?
            }
            Move::Open(names) => moves::open(sequent, names)?,
            Move::Unfold(redex) => rewritten(setting.unfolded(&sequent.left, &sequent.right, redex), "unfold")?,
            Move::Fold(redex) => {
                let setting = Setting { theory: checker.theory, ..setting };
                rewritten(setting.folded(&sequent.left, &sequent.right, redex), "fold")?
            }
            Move::Witness(values) => moves::witness(sequent, values)?,
            Move::Use(name, values) => {
                let (lemma, theorem) = self.lemma(name, checker).ok_or(Misfit::NothingTo("use"))?;
                let instance = moves::instance(lemma, values, theorem.is_some())?;
                let case = moves::using(sequent, &instance);
                (vec![case], Reason::Used(lemma.clone(), theorem.cloned(), values.clone(), Box::new(instance)))
            }
            Move::Have(fact) => {
                let both = Term::and([sequent.left.clone(), fact.clone()]);
                (vec![one(both, sequent.right.clone()), one(sequent.left.clone(), fact.clone())], Reason::Had)
            }
            Move::Next(solver) => {
                (next.cases[self.passed].solver, next.passed) = (*solver, self.passed + 1);
                return Ok(next);
            }
            Move::Admit => (vec![], Reason::Admitted),
        };
        for sequent in &sequents {
            within_limits(sequent.terms())?;
            checker.theory.check_sequent(sequent)?;
        }
        if self.cases.len() + sequents.len() > PROOF_CASES {
            return Err(Misfit::TooManyCases);
        }
        next.inferences
            .push(Inference { place: self.passed, case: sequent.clone(), count: sequents.len(), reason }.into());
        let cases = sequents.into_iter().map(|sequent| Case { sequent, induction: induction.clone(), solver: None });
        next.cases.splice(self.passed..=self.passed, cases);
        Ok(next)
    }

    /// Hands every case to the checker. If one is undecided, the claim itself is tried.
    pub fn conclude(&self, checker: &Checker<'_>) -> Outcome {
        let outcome = all_proved(&self.claim, self.cases.iter().map(|case| case.settle(checker)), |mut theorems| {
            for Inference { place, case, count, reason } in self.inferences.iter().rev().map(Arc::as_ref) {
                let theorem = link::inferred(checker.bench(), case, reason, theorems.get(*place..place + count)?)?;
                theorems.splice(*place..place + count, [theorem]);
            }
            theorems.pop()
        });
        if outcome.is_undecided() && self.has_steps() {
            let direct = checker.settle(&self.claim);
            return if direct.is_undecided() { outcome } else { direct };
        }
        Outcome { by_hand: self.has_steps(), ..outcome }
    }
}

impl Case {
    fn settle(&self, checker: &Checker<'_>) -> Outcome {
        let checker = &Checker { solver: self.solver.or(checker.solver), ..*checker };
        let settle = |part: &Sequent| Outcome { case: Some(part.clone()), ..timed(|| checker.settle(part)) };
        let by_constructor = self.induction.as_ref().filter(|var| var.sort != Sort::Int);
        match by_constructor.and_then(|var| moves::split(checker.theory, &self.sequent, &var.term()).ok()) {
            Some((parts, reason)) => all_proved(&self.sequent, parts.iter().map(settle), |theorems| {
                link::inferred(checker.bench(), &self.sequent, &reason, &theorems)
            }),
            None => settle(&self.sequent),
        }
    }
}

/// The first outcome that is not a proof, or else the proof of `claim` that `join` makes of their theorems.
fn all_proved(
    claim: &Sequent,
    outcomes: impl Iterator<Item = Outcome>,
    join: impl FnOnce(Vec<Theorem>) -> Option<Theorem>,
) -> Outcome {
    let (mut proofs, mut theorems) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        let Verdict::Proved(Proved { proof, theorem }) = outcome.verdict else { return outcome };
        proofs.push(proof);
        theorems.push(theorem);
    }
    let proof = match <[Proof; 1]>::try_from(proofs) {
        Ok([only]) => only,
        Err(several) => Proof::new("prove each case that the proof steps leave", vec![], several),
    };
    let proved = join(theorems).map(|theorem| Verdict::Proved(Proved { proof, theorem }));
    proved.unwrap_or_else(|| Verdict::Undecided(claim.clone())).into()
}
