//! Smaller views of a problem. A fact or a lemma that is beside the point can use up the steps that a proof needs, so
//! the solver is also run without those that are least likely to matter.

use super::context::{Context, Definition};
use super::evidence::GOAL;
use super::problem::{Formulas, Problem};
use super::quantifiers::is_nonlinear;
use super::solver::Manner;
use crate::logic::{Op, Sort, Term, Var};

/// What is known of the functions in a view.
#[derive(Clone, Copy, PartialEq)]
pub enum Knowing {
    All,
    /// The same, with the definitions that are not recursive written out.
    Inlined,
    /// Their definitions, and only the prelude's lemmas.
    Prelude,
    /// Only what the formulas say.
    Nothing,
}

pub struct View {
    pub formulas: Formulas,
    pub knowing: Knowing,
    pub manner: Manner,
}

/// Whether the goal is an equation between numbers, and unknowns are multiplied in the formulas or their functions.
pub fn is_algebraic(context: &Context, formulas: &Formulas) -> bool {
    let is_equation = |term: &Term| term.args_of(&Op::Eq).is_some_and(|sides| *sides[0].sort() == Sort::Int);
    let is_denied = |goal: &Term| {
        matches!(goal.args_of(&Op::Not), Some([claim]) if is_equation(claim)) || goal.args_of(&Op::Ne).is_some()
    };
    let multiplies = |term: &Term| {
        is_nonlinear(term)
            || term
                .as_app()
                .and_then(|(op, _)| context.theory.definition(op))
                .is_some_and(|(_, body)| body.any(&is_nonlinear))
    };
    formulas.iter().any(|(formula, support)| support & GOAL != 0 && is_denied(formula))
        && formulas.iter().any(|(formula, _)| formula.any(&multiplies))
}

/// The functions that a formula calls, and `*` if it multiplies unknowns.
fn symbols(formula: &Term) -> Vec<&Op> {
    let mut found = Vec::new();
    formula.visit(&mut |term| {
        let is_symbol = |op: &&Op| matches!(op, Op::Fun(_) | Op::Pred { .. } | Op::Fold(_)) || is_nonlinear(term);
        found.extend(term.as_app().map(|(op, _)| op).filter(is_symbol));
    });
    found
}

/// The views that differ from the problem itself, the likeliest first. `has_lemmas` says whether any are the user's.
pub fn views(context: &Context, problem: &Problem, has_lemmas: bool) -> Vec<View> {
    let keeping = |is_kept: &dyn Fn(&Term) -> bool| -> Formulas {
        problem.formulas.iter().filter(|(formula, support)| support & GOAL != 0 || is_kept(formula)).cloned().collect()
    };
    let (vars, own) = (Term::free_vars_of(problem.goals()), problem.goals().flat_map(symbols).collect::<Vec<_>>());
    let is_within = |vars: &[Var], fact: &Term| fact.free_vars().iter().all(|var| vars.contains(var));
    let is_familiar = |fact: &Term| symbols(fact).iter().all(|op| own.contains(op));
    let neighbours = Term::free_vars_of(problem.terms().filter(|fact| fact.mentions_any(&vars)));
    let selections = [
        keeping(&|fact| is_within(&vars, fact) && is_familiar(fact)),
        keeping(&|fact| !context.is_quantified(fact) && is_familiar(fact)),
        keeping(&is_familiar),
        keeping(&|fact| is_within(&vars, fact)),
        keeping(&|fact| !context.is_quantified(fact)),
        keeping(&|fact| is_within(&neighbours, fact)),
    ];
    let whole = |manner| View { formulas: problem.formulas.clone(), knowing: Knowing::All, manner };
    let mut views: Vec<View> = Vec::new();
    if is_algebraic(context, &problem.formulas) {
        views.extend(problem.terms().any(|it| context.has_recursion(it)).then(|| whole(Manner::Formal)));
        views.push(whole(Manner::Equational));
    }
    let has_lemma =
        |op: &Op| context.theory.lemmas().iter().any(|lemma| lemma.conclusion.any(&|term| term.args_of(op).is_some()));
    let is_cited = |op: &&Op| context.definition(op) == Some(Definition::Quantified) && has_lemma(op);
    views.extend(context.theory.reachable(problem.terms()).iter().any(is_cited).then(|| whole(Manner::Citing)));
    views.extend(problem.terms().any(|it| context.is_quantified(it)).then(|| whole(Manner::Strict)));
    let mut add = |formulas: &Formulas, knowing| {
        let has = |test: &dyn Fn(&Term) -> bool| formulas.iter().any(|(formula, _)| formula.any(&test));
        let is_new = match knowing {
            Knowing::All => formulas.len() < problem.formulas.len(),
            Knowing::Inlined => has(&|term| context.is_named(term)),
            Knowing::Prelude => has_lemmas,
            Knowing::Nothing => has(&|term| term.as_app().is_some_and(|(op, _)| context.definition(op).is_some())),
        };
        if is_new && !views.iter().any(|view| view.knowing == knowing && view.formulas == *formulas) {
            let manner = if knowing == Knowing::Nothing { Manner::Abstract } else { Manner::Usual };
            views.push(View { formulas: formulas.clone(), knowing, manner });
        }
    };
    [Knowing::Inlined, Knowing::Prelude, Knowing::Nothing]
        .into_iter()
        .for_each(|knowing| add(&problem.formulas, knowing));
    for knowing in [Knowing::All, Knowing::Inlined] {
        selections.iter().for_each(|formulas| add(formulas, knowing));
    }
    views
}
