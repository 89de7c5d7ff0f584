//! The laws of folds. `F(l, h)` is a fold from l up to h, and `f(k)` is its share at k.

use super::Law;
use crate::kernel::pure::build::{implication, minus, non_negative, plus, times};
use crate::logic::{Fold, Folding, Op, Ranged, Sort, Term, Var};

/// `(forall k. 0 <= k < n ==> each) ==> all`, if `folds` all have the width n, and k is free in none of `outer`.
fn pointwise(folds: &[Ranged<'_>], k: &Var, each: Term, all: Term, outer: &[&Term]) -> Option<Law> {
    let (width, place) = (folds.first()?.width(), k.term());
    let is_new = folds.iter().map(|it| it.whole).chain(outer.iter().copied()).all(|it| !it.mentions(&k.name));
    let alike = folds[1..].iter().map(|other| other.width().equals(&width));
    let everywhere =
        Term::forall(vec![k.clone()], Term::and([non_negative(&place), place.less(&width)]).implies(&each));
    is_new.then(|| Law(implication(&Term::and(alike.chain([non_negative(&width), everywhere])), &all)))
}

impl Law {
    /// Of a sum or product: `h <= l ==> F(l, h) = unit`, and `h = l + 1 ==> F(l, h) = f(l)`.
    pub fn short(it: Ranged<'_>) -> Option<Law> {
        let empty = it.high.at_most(it.low).implies(&it.whole.equals(&it.unit()?));
        Some(Law(Term::and([empty, it.high.equals(&it.low.offset(1)).implies(&it.whole.equals(&it.share(it.low)?))])))
    }

    /// `l <= m <= h ==> F(l, h) = F(l, m) + F(m, h)` of a sum, and the same with `*` of a product.
    pub fn parted(it: Ranged<'_>, middle: &Term) -> Option<Law> {
        let op = if it.fold.kind == Folding::Sum { Op::Add } else { Op::Mul };
        let parts = Term::binary(op, &it.over(it.low, middle), &it.over(middle, it.high));
        it.unit().map(|_| {
            Law(Term::and([it.low.at_most(middle), middle.at_most(it.high)]).implies(&it.whole.equals(&parts)))
        })
    }

    /// Of sums of one width n: `c1 * F1 + … <= d * n` if `c1 * f1(l1 + k) + … <= d` for each k below n.
    pub fn linear(parts: &[(Term, Ranged<'_>)], bound: &Term, k: &Var) -> Option<Law> {
        let (mut each, mut all) = (Term::int(0), Term::int(0));
        for (factor, it) in parts {
            let share = it.share(&plus(it.low, &k.term())).filter(|_| it.fold.kind == Folding::Sum)?;
            (each, all) = (plus(&each, &times(factor, &share)), plus(&all, &times(factor, it.whole)));
        }
        let (outer, folds): (Vec<_>, Vec<_>) = parts.iter().map(|(factor, it)| (factor, *it)).unzip();
        let all = non_negative(&minus(&times(bound, &folds.first()?.width()), &all));
        pointwise(&folds, k, each.at_most(bound), all, &[outer, vec![bound]].concat())
    }

    /// Two sums, or two products, of one width are equal if their shares are, each counted from its own start.
    pub fn equal_terms(a: Ranged<'_>, b: Ranged<'_>, k: &Var) -> Option<Law> {
        let each = a.share(&plus(a.low, &k.term()))?.equals(&b.share(&plus(b.low, &k.term()))?);
        pointwise(&[a, b], k, each, a.whole.equals(b.whole), &[]).filter(|_| a.fold.kind == b.fold.kind)
    }

    /// No term is beyond a maximum or minimum. One of them is that, or else there is none and it is the one unknown.
    pub fn extreme(it: Ranged<'_>, k: &Var) -> Option<Law> {
        let (has, [_, term], index) = (it.has(&k.term()), it.at(&k.term()), Var::new("i", Sort::Int));
        let within = if it.fold.kind == Folding::Max { term.at_most(it.whole) } else { it.whole.at_most(&term) };
        let unknown = Fold::plain(it.fold.kind, vec![index.clone()], index.term(), vec![Term::int(0); 2]);
        let is_empty = Term::and([Term::forall(vec![k.clone()], has.negated()), it.whole.equals(&unknown)]);
        let attained = Term::exists(vec![k.clone()], Term::and([has.clone(), term.equals(it.whole)]));
        let parts = vec![Term::forall(vec![k.clone()], has.implies(&within)), Term::or([attained, is_empty])];
        (it.unit().is_none() && !it.whole.mentions(&k.name)).then(|| Law(Term::op(Op::And, parts)))
    }
}
