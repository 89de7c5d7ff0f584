//! Short ways to write the terms that axioms are made of.

use crate::logic::{Op, Sort, Term};

pub fn plus(left: &Term, right: &Term) -> Term {
    Term::binary(Op::Add, left, right)
}

pub fn minus(left: &Term, right: &Term) -> Term {
    Term::binary(Op::Sub, left, right)
}

pub fn times(left: &Term, right: &Term) -> Term {
    Term::binary(Op::Mul, left, right)
}

pub fn choice(condition: &Term, then: &Term, otherwise: &Term) -> Term {
    Term::op(Op::Ite, vec![condition.clone(), then.clone(), otherwise.clone()])
}

pub fn least(left: &Term, right: &Term) -> Term {
    choice(&left.at_most(right), left, right)
}

/// The greater of `term` and zero.
pub fn clipped(term: &Term) -> Term {
    choice(&non_negative(term), term, &Term::int(0))
}

pub fn non_negative(term: &Term) -> Term {
    Term::int(0).at_most(term)
}

/// `low <= term < high`.
pub fn between(low: &Term, term: &Term, high: &Term) -> Term {
    Term::and([low.at_most(term), term.less(high)])
}

/// The formula that `place` is an index of `sequence`.
pub fn in_range(sequence: &Term, place: &Term) -> Term {
    between(&Term::int(0), place, &sequence.length())
}

/// The empty sequence of the sequence sort `sort`.
pub fn empty(sort: &Sort) -> Term {
    Term::apply(Op::SeqLit, vec![], sort.clone())
}

pub fn unit(element: &Term) -> Term {
    Term::op(Op::SeqLit, vec![element.clone()])
}

pub fn append(left: &Term, right: &Term) -> Term {
    Term::binary(Op::Append, left, right)
}

/// The `pieces` joined by `++`, nested to the right.
pub fn concatenation<'a>(
    pieces: impl IntoIterator<Item = &'a Term, IntoIter: DoubleEndedIterator>,
    sort: &Sort,
) -> Term {
    pieces.into_iter().rev().cloned().reduce(|rest, piece| append(&piece, &rest)).unwrap_or_else(|| empty(sort))
}

pub fn index(sequence: &Term, place: &Term) -> Term {
    Term::binary(Op::Index, sequence, place)
}

pub fn slice(sequence: &Term, from: &Term, to: &Term) -> Term {
    Term::op(Op::Slice, vec![sequence.clone(), from.clone(), to.clone()])
}

pub fn prefix(sequence: &Term, to: &Term) -> Term {
    slice(sequence, &Term::int(0), to)
}

pub fn suffix(sequence: &Term, from: &Term) -> Term {
    slice(sequence, from, &sequence.length())
}

pub fn update(sequence: &Term, place: &Term, value: &Term) -> Term {
    Term::op(Op::Update, vec![sequence.clone(), place.clone(), value.clone()])
}

/// The application `term` with other arguments.
pub fn with_args(term: &Term, args: Vec<Term>) -> Term {
    match term.as_app() {
        Some((op, old)) if old != args => Term::apply(op.clone(), args, term.sort().clone()),
        _ => term.clone(),
    }
}

pub fn absolute(term: &Term) -> Term {
    choice(&non_negative(term), term, &minus(&Term::int(0), term))
}
