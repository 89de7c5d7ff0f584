//! Short ways to write and to read the terms that laws are made of.

use crate::logic::{Constructor, Definitions, Op, Sort, Symbol, Term};

/// Selectors are functions whose ids lie beyond the theory's. This many are set aside for each constructor.
const FIELDS: usize = 1 << (usize::BITS / 2);

/// `premise ==> conclusion`, even if one of them is `true`.
pub fn implication(premise: &Term, conclusion: &Term) -> Term {
    Term::binary(Op::Implies, premise, conclusion)
}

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

/// The set or bag of the sort `sort` that has the elements of `sequence`.
pub fn collected(sequence: &Term, sort: &Sort) -> Term {
    Term::apply(Op::Collect, vec![sequence.clone()], sort.clone())
}

/// Whether a set has `value`, or how many copies of it a bag has.
pub fn presence(value: &Term, all: &Term) -> Term {
    Term::binary(if all.sort().is_bag() { Op::Copies } else { Op::Member }, value, all)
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

pub fn product(factors: &[Term]) -> Term {
    factors.iter().cloned().reduce(|a, b| times(&a, &b)).unwrap_or_else(|| Term::int(1))
}

pub fn is_empty(sequence: &Term) -> bool {
    matches!(sequence.as_app(), Some((Op::SeqLit, [])))
}

/// The element of `[e]`.
pub fn as_unit(piece: &Term) -> Option<&Term> {
    if let Some((Op::SeqLit, [element])) = piece.as_app() { Some(element) } else { None }
}

/// What a sequence joins by `++`.
pub fn pieces(sequence: &Term) -> Vec<&Term> {
    if is_empty(sequence) { vec![] } else { sequence.operands(&Op::Append) }
}

/// The constructor and fields of a term, if they are visible. `[a] ++ A` is `a :: A`.
pub fn constructed(term: &Term) -> Option<(Constructor, Vec<Term>)> {
    match term.as_app()? {
        (Op::Append, [first, rest]) => Some((Constructor::Cons, vec![as_unit(first)?.clone(), rest.clone()])),
        _ => term.as_constructed(),
    }
}

/// The constructor's id and the field's place, if `op` is a selector.
pub fn selected(theory: &Definitions, op: &Op) -> Option<(usize, usize)> {
    let Op::Fun(symbol) = op else { return None };
    let code = symbol.id.checked_sub(theory.functions.len())?;
    Some((code / FIELDS, code % FIELDS))
}

/// The fields that `subject` has if `constructor` builds it. Otherwise they are unknown values.
pub fn fields(theory: &Definitions, subject: &Term, constructor: &Constructor) -> Vec<Term> {
    match (constructor, subject.sort()) {
        (Constructor::Cons, Sort::Seq(_)) => vec![index(subject, &Term::int(0)), suffix(subject, &Term::int(1))],
        (Constructor::Data(symbol), Sort::Data(datatype)) => {
            let select = |(place, sort): (usize, &Sort)| {
                let id = theory.functions.len() + symbol.id * FIELDS + place;
                Term::apply(Op::Fun(Symbol { id, name: symbol.name.clone() }), vec![subject.clone()], sort.clone())
            };
            theory.datatypes[datatype.id].variants[symbol.id].fields.iter().enumerate().map(select).collect()
        }
        _ => vec![],
    }
}

/// The formula that `constructor` builds `subject`.
pub fn built_by(theory: &Definitions, subject: &Term, constructor: &Constructor) -> Term {
    match constructor {
        Constructor::Cons => subject.differs(&empty(subject.sort())),
        _ => subject.equals(&constructor.apply(fields(theory, subject, constructor), subject.sort().clone())),
    }
}

/// The body of a call, if it has one. A selector has none.
pub fn unfolded(theory: &Definitions, call: &Term) -> Option<Term> {
    selected(theory, call.as_app()?.0).is_none().then(|| theory.unfold(call))?
}
