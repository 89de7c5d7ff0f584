//! Rewriting terms to a form in which equal addresses are mostly identical.

use num_traits::{Signed, Zero};

use crate::logic::{Int, Kind, Op, Poly, Sort, Subst, Term};

/// A longer literal becomes a chain of `::`, whose tail is found without copying.
const LONG_LITERAL: usize = 16;

/// A term equal to `term`, in which each subterm that `known` answers for is replaced by the answer.
pub fn rewrite(term: &Term, known: &dyn Fn(&Term) -> Option<Term>) -> Term {
    if let Some(value) = known(term) {
        return value;
    }
    match term.kind() {
        Kind::Int(_) | Kind::Bool(_) | Kind::Var(_) => term.clone(),
        Kind::Quant(..) | Kind::Match(..) => {
            let values = term.free_vars().into_iter().filter_map(|var| known(&var.term()).map(|it| (var.name, it)));
            let term = values.collect::<Subst>().apply(term);
            let Kind::Match(subject, arms) = term.kind() else { return term };
            let term = Term::new(Kind::Match(simplify(subject), arms.clone()), term.sort().clone());
            term.reduce_match().map_or(term, |arm| rewrite(&arm, known))
        }
        Kind::App(..) if is_arithmetic(term) => normal_sum(&rewrite_leaves(term, known)),
        Kind::App(..) => reduce(term.map_children(|child| rewrite(child, known))),
    }
}

pub fn simplify(term: &Term) -> Term {
    rewrite(term, &|_| None)
}

/// `left + right`, for simplified terms.
pub fn plus(left: &Term, right: &Term) -> Term {
    normal_sum(&Term::binary(Op::Add, left, right))
}

/// `left - right`, for simplified terms.
pub fn minus(left: &Term, right: &Term) -> Term {
    Poly::difference(left, right).to_term()
}

/// The length of a simplified sequence.
pub fn length(sequence: &Term) -> Term {
    reduce(sequence.length())
}

/// A simplified integer term without the constant that it ends in, and that constant.
pub fn split_offset(term: &Term) -> (Option<&Term>, Int) {
    match (term.as_int(), term.as_app()) {
        (Some(value), _) => (None, value.clone()),
        (_, Some((Op::Add, [base, last]))) if let Some(value) = last.as_int() => (Some(base), value.clone()),
        (_, Some((Op::Sub, [base, last]))) if let Some(value) = last.as_int() => (Some(base), -value),
        _ => (Some(term), Int::zero()),
    }
}

/// Whether a simplified integer term is a constant, or a variable plus a constant.
pub fn is_plain(term: &Term) -> bool {
    split_offset(term).0.is_none_or(|base| base.as_var().is_some())
}

pub fn is_arithmetic(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _)))
}

fn rewrite_leaves(term: &Term, known: &dyn Fn(&Term) -> Option<Term>) -> Term {
    term.map_children(|child| if is_arithmetic(child) { rewrite_leaves(child, known) } else { rewrite(child, known) })
}

fn normal_sum(term: &Term) -> Term {
    match split_offset(term) {
        (Some(base), offset) if is_plain(base) => base.offset(offset),
        _ => Poly::of(term).to_term(),
    }
}

/// One step at the top of a term whose arguments are simplified.
fn reduce(term: Term) -> Term {
    let Some((op, args)) = term.as_app() else { return term };
    let reduced = match (op, args) {
        (Op::Eq, [left, right]) => equation(left, right),
        (Op::Ne, [left, right]) => equation(left, right).filter(|it| it.size() == 1).map(|it| it.negated()),
        (Op::Lt, [left, right]) | (Op::Gt, [right, left]) => gap(left, right).map(|it| Term::bool(it.is_negative())),
        (Op::Le, [left, right]) | (Op::Ge, [right, left]) => gap(left, right).map(|it| Term::bool(!it.is_positive())),
        (Op::Not, [inner]) => Some(inner.negated()),
        (Op::And, _) => Some(Term::and(args.iter().cloned())),
        (Op::Or, _) => Some(Term::or(args.iter().cloned())),
        (Op::Implies, [premise, _]) if premise.is_false() => Some(Term::bool(true)),
        (Op::Implies, [premise, conclusion]) => Some(premise.implies(conclusion)),
        (Op::Ite, [condition, chosen, _]) if condition.is_true() => Some(chosen.clone()),
        (Op::Ite, [condition, _, chosen]) if condition.is_false() => Some(chosen.clone()),
        (Op::SeqLit, _) if args.len() > LONG_LITERAL => {
            Some(prepend(args, Term::apply(Op::SeqLit, vec![], term.sort().clone())))
        }
        (Op::Append, [front, back]) if back.args_of(&Op::SeqLit).is_some_and(<[_]>::is_empty) => Some(front.clone()),
        (Op::Append, [front, back]) => match leading_elements(front) {
            (elements, None) => Some(prepend(&elements, back.clone())),
            (elements, Some(_)) if elements.is_empty() => None,
            (elements, Some(rest)) => Some(prepend(&elements, Term::binary(Op::Append, rest, back))),
        },
        (Op::Len, [sequence]) => match (leading_elements(sequence), sequence.as_app()) {
            (_, Some((Op::Append, [front, back]))) => Some(plus(&length(front), &length(back))),
            (_, Some((Op::Update, [before, ..]))) => Some(length(before)),
            ((elements, None), _) => Some(Term::int(elements.len())),
            ((elements, Some(_)), _) if elements.is_empty() => None,
            ((elements, Some(rest)), _) => Some(length(rest).offset(elements.len())),
        },
        _ => None,
    };
    reduced.unwrap_or(term)
}

/// The elements that a sequence visibly starts with, and what follows them unless that is `[]`.
pub fn leading_elements(mut sequence: &Term) -> (Vec<Term>, Option<&Term>) {
    let mut elements = Vec::new();
    while let Some([head, tail]) = sequence.args_of(&Op::Cons) {
        elements.push(head.clone());
        sequence = tail;
    }
    let literal = sequence.args_of(&Op::SeqLit);
    elements.extend_from_slice(literal.unwrap_or_default());
    (elements, literal.is_none().then_some(sequence))
}

fn prepend(elements: &[Term], tail: Term) -> Term {
    elements.iter().rev().fold(tail, |tail, head| Term::binary(Op::Cons, head, &tail))
}

/// `left - right`, if they differ only in their constants.
fn gap(left: &Term, right: &Term) -> Option<Int> {
    let ((left, a), (right, b)) = (split_offset(left), split_offset(right));
    (left == right).then(|| a - b)
}

/// Something simpler that says `left = right`.
fn equation(left: &Term, right: &Term) -> Option<Term> {
    let (mut parts, mut pending) = (Vec::new(), vec![(left.clone(), right.clone())]);
    while let Some((a, b)) = pending.pop() {
        match (gap(&a, &b), a.as_constructed().zip(b.as_constructed())) {
            (Some(gap), _) => parts.push(Term::bool(gap.is_zero())),
            (_, Some(((first, _), (second, _)))) if first != second => return Some(Term::bool(false)),
            (_, Some(((_, first), (_, second)))) => pending.extend(first.into_iter().zip(second).rev()),
            _ if let Some(shorter) = cancelled(&a, &b) => pending.push(shorter),
            _ if a == *left && b == *right => return None,
            _ => parts.push(a.equals(&b)),
        }
    }
    Some(Term::and(parts))
}

/// The sequences that `sequence` visibly joins, with each single element as `[a]`.
pub fn pieces(sequence: &Term) -> Vec<Term> {
    let (mut found, mut pending) = (Vec::new(), vec![sequence]);
    while let Some(next) = pending.pop() {
        let (elements, rest) = leading_elements(next);
        found.extend(elements.into_iter().map(|element| Term::op(Op::SeqLit, vec![element])));
        match rest.and_then(|rest| rest.args_of(&Op::Append)) {
            Some(parts) => pending.extend(parts.iter().rev()),
            None => found.extend(rest.cloned()),
        }
    }
    found
}

/// The sequence of sort `sort` that joins `pieces`.
pub fn joined(pieces: &[Term], sort: &Sort) -> Term {
    let whole = pieces.iter().cloned().rev().reduce(|back, front| reduce(Term::binary(Op::Append, &front, &back)));
    whole.unwrap_or_else(|| Term::apply(Op::SeqLit, vec![], sort.clone()))
}

/// Two sequences without the pieces that both start or end with, if there are any.
fn cancelled(a: &Term, b: &Term) -> Option<(Term, Term)> {
    [a, b].iter().any(|side| side.args_of(&Op::Append).is_some()).then_some(())?;
    let (first, second) = (pieces(a), pieces(b));
    let front = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let back = first[front..].iter().rev().zip(second[front..].iter().rev()).take_while(|(a, b)| a == b).count();
    let middle = |all: &[Term]| joined(&all[front..all.len() - back], a.sort());
    (front + back > 0).then(|| (middle(&first), middle(&second)))
}
