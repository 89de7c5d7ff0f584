//! Taking a query apart: the parts of its goal, and names for what its quantifiers speak of.

use super::context::Context;
use super::quantifiers::is_nonlinear;
use super::replay::{Reason, Replay, Replayed, Step};
use crate::kernel::pure::Fact;
use crate::kernel::pure::build::implication;
use crate::logic::{Kind, Name, Op, Quantifier, Subst, Term, Var};

/// Formulas that together say what `goal` does.
pub fn parts(goal: &Term) -> Vec<Term> {
    match goal.kind() {
        Kind::App(Op::And, conjuncts) => conjuncts.iter().flat_map(parts).collect(),
        Kind::App(Op::Implies, sides) => parts(&sides[1]).iter().map(|part| sides[0].implies(part)).collect(),
        Kind::Quant(Quantifier::Forall, vars, body) => {
            parts(body).into_iter().map(|part| Term::forall(vars.clone(), part)).collect()
        }
        _ => vec![goal.clone()],
    }
}

/// Whether a part, once proved, is worth knowing for the `later` ones: it names a number that they multiply or divide by.
pub fn simplifies(part: &Term, later: &[Term]) -> bool {
    let Some(sides) = part.args_of(&Op::Eq).filter(|sides| sides.iter().any(|side| side.as_var().is_some())) else {
        return false;
    };
    let is_product = |term: &Term| {
        is_nonlinear(term) || matches!(term.as_app(), Some((Op::Div | Op::Mod, [_, by])) if by.as_int().is_none())
    };
    let uses = |term: &Term| {
        is_product(term) && term.children().any(|factor| sides.contains(factor) && factor.as_var().is_none())
    };
    later.iter().any(|it| it.any(&uses))
}

/// The fact that the parts of `goal` imply it.
pub fn joined(replay: &mut Replay, goal: &Term) -> Replayed<Fact> {
    let all = Term::op(Op::And, parts(goal));
    let facts = match goal.kind() {
        _ if all.children().eq([goal]) => vec![],
        Kind::App(Op::And, conjuncts) => conjuncts.iter().map(|it| joined(replay, it)).collect::<Replayed<_>>()?,
        Kind::App(Op::Implies, sides) => vec![joined(replay, &sides[1])?],
        Kind::Quant(Quantifier::Forall, vars, body) => {
            let names = replay.budget.names().fresh_all(vars);
            let renaming = Subst::renaming(vars, &names);
            let mut facts = vec![joined(replay, &renaming.apply(body))?];
            for (general, _) in all.children().zip(parts(body)).filter(|(general, part)| *general != part) {
                facts.push(replay.instance(general, |var| renaming.get(&var.name).cloned())?);
            }
            return replay.generalise(&all, goal, &names, facts);
        }
        _ => vec![],
    };
    replay.kernel.follows(implication(&all, goal), &facts, &[])
}

/// The body of a quantifier, at new variables that a proof calls by their old names if those are not `taken`.
pub fn opened(context: &Context, quantified: &Term, taken: &mut Vec<Name>) -> Option<(Term, Reason)> {
    let Kind::Quant(_, vars, body) = quantified.kind() else { return None };
    let witness = |var: &Var| {
        taken.push(var.name.fresh(|name| taken.contains(name)));
        context.fresh_called(&taken[taken.len() - 1], &var.sort)
    };
    let names: Vec<Var> = vars.iter().map(witness).collect();
    Some((Subst::renaming(vars, &names).apply(body), Reason::Witness(quantified.clone(), names)))
}

/// The facts, with the conjuncts of each `exists` among them as facts of their own; and how those follow.
pub fn with_witnesses(context: &Context, facts: &[Term], taken: &mut Vec<Name>) -> (Vec<Term>, Vec<Step>) {
    let (mut found, mut steps, mut pending) = (Vec::new(), Vec::new(), facts.iter().rev().cloned().collect::<Vec<_>>());
    while let Some(fact) = pending.pop() {
        if matches!(fact.kind(), Kind::Quant(Quantifier::Exists, ..))
            && let Some((body, reason)) = opened(context, &fact, taken)
        {
            pending.extend(body.conjuncts().into_iter().rev().cloned());
            steps.push(Step { from: fact, to: body.clone(), reasons: vec![reason] });
            steps.extend(Step::conjuncts(&body));
        } else {
            found.push(fact);
        }
    }
    (found, steps)
}
