//! `fold`: finding the call of a predicate whose cells a precondition spells out.

use crate::calculus::Goal;
use crate::entail::infer_frame;
use crate::entail::rearrange::{Setting, Symbolic};
use crate::justify::{Checker, Rule};
use crate::logic::{Subst, Term, Var};
use crate::program::Redex;

/// Folds a body that stands as it was defined, or else weakens the precondition to one with the call in it.
pub fn rule(goal: &Goal, redex: Redex, checker: &Checker<'_>) -> Rule {
    let inferred = |setting: &Setting<'_>| match setting.folded(goal.pre(), goal.post(), &redex) {
        Some(_) => None,
        None => with_call(goal, &redex, setting),
    };
    checker.within(goal, inferred).map_or(Rule::Fold(redex), Rule::Pre)
}

fn with_call(goal: &Goal, redex: &Redex, setting: &Setting<'_>) -> Option<Term> {
    let around = |call: &Term, holes: &[Var], wanted: &Term| {
        let cases = infer_frame(setting.theory, goal.pre(), holes, wanted, setting.budget)?.into_iter().map(|case| {
            let whole = Term::sep([Subst::of(holes, &case.witnesses).apply(call), case.frame]);
            Symbolic::of(&Term::exists(case.vars, whole), goal.scope()).tidy()
        });
        Some(Term::or(cases))
    };
    if let Some(call) = &redex.call {
        return around(call, &[], call.is_spatial().then_some(call)?);
    }
    let mut any = Symbolic::of(&Term::emp(), goal.scope());
    let args = setting.theory.definition(&redex.op)?.0.iter().map(|param| any.fresh(param).term()).collect();
    let call = Some(Term::op(redex.op.clone(), args)).filter(Term::is_spatial)?;
    let mut cases = setting.cases(&any.beside(&call), 0)?;
    // The case with no cells would fit anywhere.
    cases.retain(|case| !case.heap.is_empty());
    cases.iter().find_map(|case| around(&call, &case.vars, &case.body()))
}
