//! Local simplifications of a term that a substitution has left untidy.

use num_traits::{Euclid, Zero};

use crate::logic::{Kind, Op, Poly, Subst, Term};

/// `subst` applied to `term`. Only the conjuncts that change are simplified, so the rest stay as they were written.
pub fn substituted(term: &Term, subst: &Subst) -> Term {
    match term.as_app() {
        Some((Op::And, parts)) => Term::and(parts.iter().map(|part| substituted(part, subst))),
        _ => match subst.apply(term) {
            same if same == *term => same,
            changed => simplify(&changed),
        },
    }
}

/// A term of the same meaning that is no larger.
pub fn simplify(term: &Term) -> Term {
    if is_arithmetic(term) {
        let plain = within_arithmetic(term);
        let normal = Poly::of(&plain).to_term();
        return if normal.size() < plain.size() { normal } else { plain };
    }
    let term = term.map_children(simplify);
    let simpler = match term.kind() {
        Kind::App(op, args) => application(op, args),
        Kind::Quant(quantifier, vars, body) => Some(Term::quantified(*quantifier, vars.clone(), body.clone())),
        Kind::Match(..) => term.reduce_match(),
        _ => None,
    };
    simpler.unwrap_or(term)
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _)))
}

fn within_arithmetic(term: &Term) -> Term {
    if is_arithmetic(term) { term.map_children(within_arithmetic) } else { simplify(term) }
}

fn application(op: &Op, args: &[Term]) -> Option<Term> {
    let is_empty = |sequence: &Term| sequence.args_of(&Op::SeqLit).is_some_and(<[Term]>::is_empty);
    Some(match (op, args) {
        (Op::And, _) => Term::and(args.iter().cloned()),
        (Op::Or, _) => Term::or(args.iter().cloned()),
        (Op::Sep, _) => Term::sep(args.iter().cloned()),
        (Op::Not, [inner]) => inner.negated(),
        (Op::Implies, [premise, _]) if premise.is_false() => Term::bool(true),
        (Op::Implies, [premise, conclusion]) => premise.implies(conclusion),
        (Op::Ite, [condition, yes, _]) if condition.is_true() => yes.clone(),
        (Op::Ite, [condition, _, no]) if condition.is_false() => no.clone(),
        (Op::Div | Op::Mod, [left, right]) => {
            let (left, right) = (left.as_int()?, right.as_int().filter(|divisor| !divisor.is_zero())?);
            Term::int(if *op == Op::Div { left.div_euclid(right) } else { left.rem_euclid(right) })
        }
        (Op::Len, [sequence]) => match sequence.as_app()? {
            (Op::Update, [base, ..]) => application(op, std::slice::from_ref(base)).unwrap_or_else(|| base.length()),
            (Op::SeqLit, items) => Term::int(items.len()),
            _ => return None,
        },
        (Op::Append, [nothing, other] | [other, nothing]) if is_empty(nothing) => other.clone(),
        (Op::Cons, [head, tail]) => {
            Term::op(Op::SeqLit, [std::slice::from_ref(head), tail.args_of(&Op::SeqLit)?].concat())
        }
        (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, [left, right]) => comparison(op, left, right)?,
        _ => return None,
    })
}

fn comparison(op: &Op, left: &Term, right: &Term) -> Option<Term> {
    let outcome = |order: std::cmp::Ordering| {
        Term::bool(match op {
            Op::Eq => order.is_eq(),
            Op::Ne => order.is_ne(),
            Op::Lt => order.is_lt(),
            Op::Le => order.is_le(),
            Op::Gt => order.is_gt(),
            _ => order.is_ge(),
        })
    };
    if left == right {
        return Some(outcome(std::cmp::Ordering::Equal));
    }
    if let (Some((first, fields)), Some((second, others))) = (left.as_constructed(), right.as_constructed()) {
        let pairs = fields.iter().zip(&others).map(|(a, b)| comparison(&Op::Eq, a, b).unwrap_or_else(|| a.equals(b)));
        let equal = if first == second { Term::and(pairs) } else { Term::bool(false) };
        return (*op == Op::Eq || equal.is_false()).then(|| if *op == Op::Eq { equal } else { equal.negated() });
    }
    if *left.sort() != crate::logic::Sort::Int {
        return None;
    }
    if let Some(difference) = Poly::difference(left, right).as_constant() {
        return Some(outcome(difference.cmp(&Zero::zero())));
    }
    // `x - 1 > 0` is `x > 1`.
    let shift = match (left.as_int(), right.as_int()) {
        (Some(_), _) => -Poly::of(right).constant(),
        (_, Some(_)) => -Poly::of(left).constant(),
        _ => return None,
    };
    let moved = Term::binary(op.clone(), &left.offset(shift.clone()), &right.offset(shift));
    (moved.size() <= left.size() + right.size()).then_some(moved)
}
