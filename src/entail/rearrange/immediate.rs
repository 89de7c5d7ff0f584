//! Entailments that hold by their form alone, whatever the checker's strength.

use crate::logic::{Kind, Op, Quantifier, Sequent, Term, Var};

/// What a left side says outright.
pub struct Stated {
    pub known: Vec<Term>,
    /// The existentials among those that had to be opened, each with the names of its witnesses.
    pub opened: Vec<(Term, Vec<Var>)>,
}

/// Whether the right side only repeats parts of the left.
pub fn is_immediate(sequent: &Sequent) -> bool {
    repeated(sequent).is_some()
}

/// The parts of the left side, if the right only repeats some of them.
pub fn repeated(Sequent { left, right, .. }: &Sequent) -> Option<Stated> {
    let (mut known, mut opened): (Vec<Term>, _) = (left.conjuncts().into_iter().cloned().collect(), Vec::new());
    if repeats(&known, right) {
        return Some(Stated { known, opened });
    }
    // The left side's witnesses keep their names, so that the right side's binders can take them by name.
    let whole = Term::and([left.clone(), right.clone()]);
    let mut witnesses = Vec::new();
    let mut next = 0;
    while let Some(conjunct) = known.get(next).cloned() {
        let (vars, body) = conjunct.open_exists(|name| whole.mentions(name) || witnesses.contains(name));
        if !vars.is_empty() {
            witnesses.extend(vars.iter().map(|var| var.name.clone()));
            known.extend(body.conjuncts().into_iter().cloned());
            opened.push((conjunct, vars));
        }
        next += 1;
    }
    (!witnesses.is_empty() && repeats(&known, right)).then_some(Stated { known, opened })
}

/// Whether `goal` is built by `&&`, `||` and `exists` from what is `known`, and from equations with one side twice.
pub fn repeats(known: &[Term], goal: &Term) -> bool {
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
