//! Sums, products, maxima, minima and `**` over a range of integers.

use super::{Fold, Folding, Op, Subst, Symbol, Term, Var};

/// An application of a [`Fold`].
#[derive(Clone, Copy)]
pub struct Ranged<'t> {
    pub whole: &'t Term,
    pub fold: &'t Fold,
    pub low: &'t Term,
    pub high: &'t Term,
    pub values: &'t [Term],
}

impl Term {
    pub fn as_fold(&self) -> Option<Ranged<'_>> {
        let (Op::Fold(fold), [low, high, values @ ..]) = self.as_app()? else { return None };
        Some(Ranged { whole: self, fold, low, high, values })
    }
}

impl Fold {
    /// The fold of `term` with no filter, applied.
    pub fn plain(kind: Folding, vars: Vec<Var>, term: Term, args: Vec<Term>) -> Term {
        let (sort, label) = (term.sort().clone(), Symbol { id: 0, name: "i".into() });
        Term::apply(Op::Fold(Fold { kind, vars, filter: Term::bool(true), term, label }.into()), args, sort)
    }
}

impl Ranged<'_> {
    /// The filter and the term at an index.
    pub fn at(&self, index: &Term) -> [Term; 2] {
        let subst = Subst::of(&self.fold.vars, &[std::slice::from_ref(index), self.values].concat());
        [subst.apply(&self.fold.filter), subst.apply(&self.fold.term)]
    }

    /// The value over an empty range, unless that is unknown.
    pub fn unit(&self) -> Option<Term> {
        match self.fold.kind {
            Folding::Sum => Some(Term::int(0)),
            Folding::Product => Some(Term::int(1)),
            Folding::Sep => Some(Term::emp()),
            Folding::Max | Folding::Min => None,
        }
    }

    /// What an index contributes: the term, or the unit if it is filtered out.
    pub fn share(&self, index: &Term) -> Option<Term> {
        let ([filter, term], unit) = (self.at(index), self.unit()?);
        Some(if filter.is_true() { term } else { Term::op(Op::Ite, vec![filter, term, unit]) })
    }

    /// That an index is in the range, and passes the filter.
    pub fn has(&self, index: &Term) -> Term {
        let [filter, _] = self.at(index);
        Term::and([self.low.at_most(index), index.less(self.high), filter])
    }

    /// The same fold over another range.
    pub fn over(&self, low: &Term, high: &Term) -> Term {
        let mut ends = [low, high].into_iter();
        self.whole.map_children(|arg| ends.next().unwrap_or(arg).clone())
    }

    /// `high - low`, which is negative if the ends have crossed.
    pub fn width(&self) -> Term {
        Term::binary(Op::Sub, self.high, self.low)
    }
}
