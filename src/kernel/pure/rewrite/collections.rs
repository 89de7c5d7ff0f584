//! Sets and bags, by their members; and folds of a known width.

use super::{Advisor, Normal, Rewriter};
use crate::kernel::pure::build::{choice, clipped, collected, empty, is_empty, least, minus, plus, presence};
use crate::logic::{Folding, Int, Op, Sort, Term};

/// How present `x` is in what an operator builds, in terms of its operands.
fn within(x: &Term, all: &Term) -> Option<Term> {
    let (is_bag, [one, zero]) = (all.sort().is_bag(), [1, 0].map(Term::int));
    let once = |is_it: Term| if is_bag { choice(&is_it, &one, &zero) } else { is_it };
    Some(match all.as_app()? {
        (Op::Collect, [elements]) => match elements.args_of(&Op::SeqLit)? {
            [] => once(Term::bool(false)),
            [only] => once(x.equals(only)),
            _ => return None,
        },
        (op, [s, t]) => match (op, is_bag, presence(x, s), presence(x, t)) {
            (Op::Union, true, s, t) => plus(&s, &t),
            (Op::Minus, true, s, t) => clipped(&minus(&s, &t)),
            (Op::Meet, true, s, t) => least(&s, &t),
            (Op::Union, false, s, t) => Term::or([s, t]),
            (Op::Minus, false, s, t) => Term::and([s, t.negated()]),
            (Op::Meet, false, s, t) => Term::and([s, t]),
            _ => return None,
        },
        _ => return None,
    })
}

impl<A: Advisor> Rewriter<'_, A> {
    /// An operator on sets or bags, applied to normal arguments. `S <= T` is `S - T = {}`.
    pub(super) fn collection(&mut self, term: Term) -> Normal {
        let is_nothing = |all: &Term| all.args_of(&Op::Collect).is_some_and(|args| args.iter().all(is_empty));
        let rewritten = match term.as_app() {
            Some((Op::Member, [x, bag])) if bag.sort().is_bag() => Some(Term::int(0).less(&presence(x, bag))),
            Some((Op::Member | Op::Copies, [x, all])) => within(x, all),
            Some((Op::Subset, [s, t])) => s.sort().member().map(|member| {
                Term::binary(Op::Minus, s, t).equals(&collected(&empty(&Sort::seq(member.clone())), s.sort()))
            }),
            Some((Op::Collect, [elements])) => (elements.args_of(&Op::Append))
                .map(|halves| Term::op(Op::Union, halves.iter().map(|it| collected(it, term.sort())).collect())),
            Some((Op::Union, [s, nothing] | [nothing, s]) | (Op::Minus, [s, nothing])) if is_nothing(nothing) => {
                Some(s.clone())
            }
            _ => None,
        };
        rewritten.map_or(Ok(term), |rewritten| self.simplify(&rewritten))
    }

    /// A sum or product whose width is a number is written out, if the advisor says so.
    pub(super) fn fold(&mut self, term: Term) -> Normal {
        let Some((ranged, unit)) = term.as_fold().and_then(|it| Some((it, it.unit()?))).filter(|_| term.is_pure())
        else {
            return Ok(term);
        };
        let width = self.polynomial(&ranged.width())?.as_constant();
        let Some(width) = width.filter(|width| self.advisor.writes_out(&term, width)) else { return Ok(term) };
        let (op, mut all, mut place) =
            (if ranged.fold.kind == Folding::Sum { Op::Add } else { Op::Mul }, unit, Int::ZERO);
        while place < width
            && let Some(share) = ranged.share(&ranged.low.offset(place.clone()))
        {
            self.budget.spend(2 * term.size() as u64)?;
            (all, place) = (self.simplify(&Term::binary(op.clone(), &all, &share))?, place + 1);
        }
        Ok(all)
    }
}
