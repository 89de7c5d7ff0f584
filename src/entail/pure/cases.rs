//! Splitting a problem into smaller ones, of which one has a model if it has.

use super::context::Context;
use super::evidence::GOAL;
use super::problem::{Formulas, Problem};
use crate::logic::{Kind, Op, Term};

/// The most branches of a disjunction that are taken one by one.
const MOST_BRANCHES: usize = 6;

/// By a fact whose branches say what the goal's variables are, as the paths through an `if` do. Within each branch
/// those variables can then be replaced.
pub fn paths(problem: &Problem) -> Option<Vec<Formulas>> {
    let vars = Term::free_vars_of(problem.goals());
    let is_telling = |equation: &Term| {
        equation.args_of(&Op::Eq).is_some_and(|sides| sides.iter().any(|side| side.mentions_any(&vars)))
    };
    let is_path = |branch: &Term| match branch.as_app() {
        Some((Op::And, _)) => branch.any(&is_telling),
        Some((Op::Not, [inner])) => matches!(inner.kind(), Kind::Quant(..)) && inner.any(&is_telling),
        _ => false,
    };
    let is_fork = |branches: &[Term]| branches.len() <= MOST_BRANCHES && branches.iter().any(is_path);
    let forks = problem.formulas.iter().enumerate();
    let mut forks =
        forks.filter(|(_, (formula, support))| support & GOAL == 0 && formula.args_of(&Op::Or).is_some_and(is_fork));
    forks.next().map(|(place, _)| branches(problem, place))
}

/// By a condition in the goal, or else by a disjunction there.
pub fn of_goal(problem: &Problem) -> Option<Vec<Formulas>> {
    let replaced = |old: &Term, new: &Term| -> Formulas {
        problem.formulas.iter().map(|(formula, support)| (replace(formula, old, new), *support)).collect()
    };
    if let Some(condition) = problem.goals().find_map(first_condition) {
        let case = |truth, fact| [replaced(condition, &Term::bool(truth)), vec![(fact, 0)]].concat();
        return Some(vec![case(true, condition.clone()), case(false, condition.negated())]);
    }
    let mut formulas = problem.formulas.iter();
    let place = formulas.position(|(formula, support)| support & GOAL != 0 && formula.args_of(&Op::Or).is_some())?;
    Some(branches(problem, place))
}

/// What a case adds to its problem, as far as that can be shown.
pub fn distinction(context: &Context, problem: &Problem, case: &Formulas) -> Option<Term> {
    let (own, _) = case.iter().find(|formula| !problem.formulas.contains(formula))?;
    let parts: Vec<Term> = own.conjuncts().into_iter().filter_map(|part| context.readable(part)).collect();
    (!parts.is_empty()).then(|| Term::and(parts))
}

/// One problem for each branch of the disjunction at `place`.
fn branches(problem: &Problem, place: usize) -> Vec<Formulas> {
    let case = |branch: &Term| {
        let mut formulas = problem.formulas.clone();
        formulas[place].0 = branch.clone();
        formulas
    };
    problem.formulas[place].0.children().map(case).collect()
}

fn first_condition(term: &Term) -> Option<&Term> {
    let (op, args) = term.as_app()?;
    if *op == Op::Ite { args.first() } else { args.iter().find_map(first_condition) }
}

/// `term` with `new` for each `old` that is under no binder.
pub fn replace(term: &Term, old: &Term, new: &Term) -> Term {
    match term.as_app() {
        _ if term == old => new.clone(),
        Some(_) if term.size() > old.size() => term.map_children(|child| replace(child, old, new)),
        _ => term.clone(),
    }
}
