//! Splitting a problem into smaller ones, of which one has a model if it has.

use std::rc::Rc;

use super::context::Context;
use super::evidence::GOAL;
use super::ground::Support;
use super::problem::{Formulas, Problem};
use super::replay::{Reason, Step, Trace};
use crate::logic::{Kind, Op, Term};

/// The most branches of a disjunction that are taken one by one.
const MOST_BRANCHES: usize = 6;

/// Why it is enough to refute some cases.
pub struct Split {
    /// Why one of the cases' own formulas holds.
    reasons: Vec<Reason>,
    /// For each case: its own formula, and how its others follow from that and the problem's.
    cases: Vec<(Term, Rc<Vec<Step>>)>,
}

impl Split {
    /// The refutation of the problem, from one of each case.
    pub fn join(self, traces: Vec<Trace>) -> Trace {
        let cases = self.cases.into_iter().zip(traces).map(|((own, steps), trace)| (own, trace.after(&steps)));
        Trace::by_cases(self.reasons, cases.collect())
    }
}

/// By a fact whose branches say what the goal's variables are, as the paths through an `if` do. Within each branch
/// those variables can then be replaced.
pub fn paths(problem: &Problem) -> Option<(Vec<Formulas>, Split)> {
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

/// By the parts of a goal that has quantifiers in it: the conjuncts of a definition, or the directions of `<==>`.
pub fn parts(context: &Context, problem: &Problem) -> Option<(Vec<Formulas>, Split)> {
    problem.formulas.iter().enumerate().filter(|(_, (_, support))| support & GOAL != 0).find_map(
        |(place, (goal, _))| {
            if let Some([side, _]) = goal.args_of(&Op::Iff) {
                let side = side.args_of(&Op::Not).map_or(side, |inner| &inner[0]);
                return context.is_quantified(goal).then(|| by_condition(problem, side, GOAL));
            }
            let claim = &goal.args_of(&Op::Not)?[0];
            let body = context.theory.unfold(claim).filter(|_| context.is_named(claim))?;
            let denials: Vec<Term> = body.conjuncts().into_iter().map(Term::negated).collect();
            let reasons = vec![Reason::Assumed(goal.clone()), Reason::unfolding(claim)];
            (2..=MOST_BRANCHES).contains(&denials.len()).then(|| alternatives(problem, place, &denials, reasons))
        },
    )
}

/// By a condition in the goal, or else by a disjunction there.
pub fn of_goal(problem: &Problem) -> Option<(Vec<Formulas>, Split)> {
    if let Some(condition) = problem.goals().find_map(first_condition) {
        return Some(by_condition(problem, condition, 0));
    }
    let mut formulas = problem.formulas.iter();
    let place = formulas.position(|(formula, support)| support & GOAL != 0 && formula.args_of(&Op::Or).is_some())?;
    Some(branches(problem, place))
}

/// The cases in which `condition` holds and fails, each of which says so with this `support`.
fn by_condition(problem: &Problem, condition: &Term, support: Support) -> (Vec<Formulas>, Split) {
    let case = |(truth, own): (Term, Term)| {
        let (mut formulas, mut steps) = (problem.formulas.clone(), Vec::new());
        for (formula, _) in &mut formulas {
            let from = std::mem::replace(formula, replace(formula, condition, &truth));
            if from != *formula {
                let settled = Reason::Equal(condition.clone(), truth.clone());
                let reasons =
                    vec![Reason::Assumed(own.clone()), settled, Reason::Congruent(from.clone(), formula.clone())];
                steps.push(Step { from, to: formula.clone(), reasons });
            }
        }
        formulas.push((own.clone(), support));
        (formulas, (own, Rc::new(steps)))
    };
    let both = [(Term::bool(true), condition.clone()), (Term::bool(false), condition.negated())];
    let (formulas, cases) = both.map(case).into_iter().unzip();
    (formulas, Split { reasons: vec![], cases })
}

/// What a case adds to its problem, as far as that can be shown.
pub fn distinction(context: &Context, problem: &Problem, case: &Formulas) -> Option<Term> {
    let (own, _) = case.iter().find(|formula| !problem.formulas.contains(formula))?;
    let parts: Vec<Term> = own.conjuncts().into_iter().filter_map(|part| context.readable(part)).collect();
    (!parts.is_empty()).then(|| Term::and(parts))
}

/// One problem for each branch of the disjunction at `place`.
fn branches(problem: &Problem, place: usize) -> (Vec<Formulas>, Split) {
    let (disjunction, _) = &problem.formulas[place];
    alternatives(
        problem,
        place,
        &disjunction.children().cloned().collect::<Vec<_>>(),
        vec![Reason::Assumed(disjunction.clone())],
    )
}

/// One problem with each of `options` at `place`. By the `reasons`, one of them holds.
fn alternatives(problem: &Problem, place: usize, options: &[Term], reasons: Vec<Reason>) -> (Vec<Formulas>, Split) {
    let case = |option: &Term| {
        let mut formulas = problem.formulas.clone();
        formulas[place].0 = option.clone();
        formulas
    };
    let cases = options.iter().map(|option| (option.clone(), Rc::default())).collect();
    (options.iter().map(case).collect(), Split { reasons, cases })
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
