//! Entailments that hold by their form alone, whatever the checker's strength.

use crate::logic::{Kind, Op, Quantifier, Sequent, Term};

/// Whether the right side only repeats parts of the left.
pub fn is_immediate(Sequent { left, right, .. }: &Sequent) -> bool {
    let mut known: Vec<Term> = left.conjuncts().into_iter().cloned().collect();
    if repeats(&known, right) {
        return true;
    }
    // The left side's witnesses keep their names, so that the right side's binders can take them by name.
    let whole = Term::and([left.clone(), right.clone()]);
    let mut witnesses = Vec::new();
    let mut next = 0;
    while let Some(conjunct) = known.get(next).cloned() {
        let (vars, body) = conjunct.open_exists(|name| whole.mentions(name) || witnesses.contains(name));
        if !vars.is_empty() {
            witnesses.extend(vars.into_iter().map(|var| var.name));
            known.extend(body.conjuncts().into_iter().cloned());
        }
        next += 1;
    }
    !witnesses.is_empty() && repeats(&known, right)
}

fn repeats(known: &[Term], goal: &Term) -> bool {
    match goal.kind() {
        Kind::Bool(true) => true,
        _ if known.iter().any(|fact| fact.is_false() || fact.alpha_eq(goal)) => true,
        Kind::App(Op::And, parts) => parts.iter().all(|part| repeats(known, part)),
        Kind::App(Op::Or, parts) => parts.iter().any(|part| repeats(known, part)),
        Kind::App(Op::Eq, sides) => sides[0] == sides[1],
        Kind::Quant(Quantifier::Exists, _, body) => repeats(known, body),
        _ => false,
    }
}
