//! Lemmas and functions that rest on an external solver. Whatever uses one rests on that solver too.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Checker, Outcome, Reliance};
use crate::entail::external::Solver;
use crate::kernel::Theory;
use crate::logic::{Lemma, Op, Sequent, Term};

#[derive(Clone, Debug)]
pub struct Loan {
    pub solver: Solver,
    pub of: Lent,
}

#[derive(Clone, Debug)]
pub enum Lent {
    Lemma(Arc<Lemma>),
    /// A function that was shown to end with such a lemma.
    Function(Op),
}

impl Loan {
    /// A loan of `lent` for each solver that it `rests_on`.
    pub fn all(lent: Lent, rests_on: &BTreeSet<Reliance>) -> impl Iterator<Item = Loan> {
        rests_on.iter().filter_map(move |reliance| match reliance {
            Reliance::Solver(solver) => Some(Loan { solver: *solver, of: lent.clone() }),
            _ => None,
        })
    }

    fn is_of(&self, lemma: &Lemma) -> bool {
        matches!(&self.of, Lent::Lemma(lent) if **lent == *lemma)
    }
}

impl Checker<'_> {
    /// The solvers that some lemma rests on.
    pub(super) fn lenders(&self) -> impl Iterator<Item = Reliance> {
        self.loans.iter().filter(|loan| matches!(loan.of, Lent::Lemma(_))).map(|loan| Reliance::Solver(loan.solver))
    }

    pub(super) fn lenders_of(&self, lemma: &Lemma) -> impl Iterator<Item = Reliance> {
        self.loans.iter().filter(|loan| loan.is_of(lemma)).map(|loan| Reliance::Solver(loan.solver))
    }

    /// The theory without the lemmas that rest on a solver which `is_barred`.
    pub(super) fn theory_without(&self, is_barred: impl Fn(&Reliance) -> bool) -> Cow<'_, Theory> {
        let mut theory = Cow::Borrowed(self.theory);
        if !self.loans.is_empty() {
            theory = Cow::Owned(theory.with_lemmas(|lemma, _| !self.lenders_of(lemma).any(|it| is_barred(&it))));
        }
        theory
    }

    /// What was `found` in the whole theory, found `again` without the lemmas of as many solvers as can be.
    /// The provers do not report every lemma that they use, so only that shows which were not needed.
    pub(super) fn with_fewest_loans<T>(
        &self,
        mut found: T,
        again: impl Fn(&Theory) -> Option<T>,
    ) -> (T, BTreeSet<Reliance>) {
        let mut needed: BTreeSet<Reliance> = self.lenders().collect();
        for lender in needed.clone() {
            if let Some(better) = again(&self.theory_without(|other| *other == lender || !needed.contains(other))) {
                found = better;
                needed.remove(&lender);
            }
        }
        (found, needed)
    }

    /// The solvers that the functions of `terms` rest on.
    pub(super) fn lenders_in<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Reliance> {
        if self.loans.is_empty() {
            return vec![];
        }
        let reached = self.theory.reachable(terms);
        let used = self.loans.iter().filter(|loan| matches!(&loan.of, Lent::Function(op) if reached.contains(&op)));
        used.map(|loan| Reliance::Solver(loan.solver)).collect()
    }

    /// `outcome`, with the solvers that the functions of a proved `sequent` rest on.
    pub(super) fn labelled(&self, sequent: &Sequent, mut outcome: Outcome) -> Outcome {
        if outcome.is_proved() {
            outcome.rests_on.extend(self.lenders_in(sequent.terms()));
        }
        outcome
    }
}
