//! Computation: a form of a term that has the same value in every state.

use num_traits::{Euclid, Signed, Zero};

use crate::logic::{Kind, Op, Poly, Sort, Term};

/// `term` with its polynomials multiplied out, its units dropped, and what is visibly known worked out.
pub fn normal(term: &Term) -> Term {
    if is_arithmetic(term) {
        return Poly::of(&below_arithmetic(term)).to_term();
    }
    let term = term.map_children(normal);
    let computed = match term.kind() {
        Kind::App(op, args) => applied(op, args),
        Kind::Quant(quantifier, vars, body) => Some(Term::quantified(*quantifier, vars.clone(), body.clone())),
        _ => term.reduce_match().map(|arm| normal(&arm)),
    };
    computed.unwrap_or(term)
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _)))
}

fn below_arithmetic(term: &Term) -> Term {
    if is_arithmetic(term) { term.map_children(below_arithmetic) } else { normal(term) }
}

fn applied(op: &Op, args: &[Term]) -> Option<Term> {
    let again = |term: Term| term.as_app().and_then(|(op, args)| applied(op, args)).unwrap_or(term);
    let is_empty = |sequence: &Term| sequence.args_of(&Op::SeqLit).is_some_and(<[Term]>::is_empty);
    Some(match (op, args) {
        (Op::And, _) => Term::and(args.iter().cloned()),
        (Op::Or, _) => Term::or(args.iter().cloned()),
        (Op::Sep, _) => Term::sep(args.iter().cloned()),
        (Op::Not, [inner]) if matches!(inner.as_app(), Some((Op::Lt | Op::Le, _))) => again(inner.negated()),
        (Op::Not, [inner]) => inner.negated(),
        (Op::Implies, [premise, _]) if premise.is_false() => Term::bool(true),
        (Op::Implies, [premise, conclusion]) => premise.implies(conclusion),
        (Op::Ite, [test, yes, _]) if test.is_true() => yes.clone(),
        (Op::Ite, [test, _, no]) if test.is_false() => no.clone(),
        (Op::Div | Op::Mod, [left, right]) => {
            let (left, right) = (left.as_int()?, right.as_int().filter(|divisor| !divisor.is_zero())?);
            Term::int(if *op == Op::Div { left.div_euclid(right) } else { left.rem_euclid(right) })
        }
        (Op::Len, [sequence]) => match sequence.as_app()? {
            (Op::Update, [base, ..]) => again(base.length()),
            (Op::SeqLit, items) => Term::int(items.len()),
            _ => return None,
        },
        (Op::Append, [nothing, other] | [other, nothing]) if is_empty(nothing) => other.clone(),
        (Op::Cons, [head, tail]) => {
            Term::op(Op::SeqLit, [std::slice::from_ref(head), tail.args_of(&Op::SeqLit)?].concat())
        }
        (Op::Eq, [left, right]) => equation(left, right),
        (Op::Ne, [left, right]) => applied(&Op::Not, &[equation(left, right)])?,
        (Op::Lt, [low, high]) | (Op::Gt, [high, low]) => compared(Op::Lt, &Poly::difference(low, high)),
        (Op::Le, [low, high]) | (Op::Ge, [high, low]) => compared(Op::Le, &Poly::difference(low, high)),
        _ => return None,
    })
}

/// `difference op 0`, for `=`, `<` or `<=`.
fn compared(op: Op, difference: &Poly) -> Term {
    match difference.as_constant() {
        Some(value) => Term::bool(if value.is_zero() { op != Op::Lt } else { op != Op::Eq && value.is_negative() }),
        None => Term::binary(op, &difference.to_term(), &Term::int(0)),
    }
}

fn equation(left: &Term, right: &Term) -> Term {
    match (left.as_constructed(), right.as_constructed()) {
        _ if left.alpha_eq(right) => Term::bool(true),
        (Some((first, _)), Some((second, _))) if first != second => Term::bool(false),
        (Some((_, ours)), Some((_, theirs))) => Term::and(ours.iter().zip(&theirs).map(|(a, b)| equation(a, b))),
        _ if *left.sort() == Sort::Int => {
            compared(Op::Eq, &Poly::difference(left, right).max(Poly::difference(right, left)))
        }
        _ => left.min(right).equals(left.max(right)),
    }
}
