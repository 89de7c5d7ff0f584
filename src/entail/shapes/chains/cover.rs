//! Entailments between heaps of runs, reduced to linear arithmetic.

use super::super::Problem;
use super::super::linear::{instances, tidy};
use super::path::Path;
use super::routes::{Route, Strand, routes};
use super::run::Heap;
use crate::entail::pure::Answer;
use crate::logic::{Subst, Supply, Term, Var};

type Values = Vec<(Var, Term)>;

/// Succeeds if `left` is shown to entail the disjunction of `right`. If not, may give values of the variables under
/// which `left` has a state that could be a countermodel.
pub fn entails(problem: &Problem, left: &Heap, right: &[Heap], namer: &Supply) -> Result<(), Option<Values>> {
    let budget = problem.budget;
    let mut vars = left.facts.free_vars();
    vars.sort_by_key(|var| left.vars.contains(var));
    let (left, values) =
        Heap { vars: vars.clone(), ..left.clone() }.solved(budget).filter(|(left, _)| !left.loose).ok_or(None)?;
    let solved = |case: &Heap| Some(case.substituted(&values).solved(budget)?.0.relaxed());
    let right: Vec<Heap> = right.iter().map(solved).collect::<Option<_>>().ok_or(None)?;
    // Most entailments need only the likeliest route and witnesses, and no reasoning about aliases.
    if attempt(problem, &left, &right, false, namer).is_ok() {
        return Ok(());
    }
    attempt(problem, &left, &right, true, namer).map_err(|found| {
        let found = found?;
        let chosen: Subst = found.iter().map(|(var, value)| (var.name.clone(), value.clone())).collect();
        let defined = vars.iter().filter_map(|var| Some((var.clone(), tidy(&chosen.apply(values.get(&var.name)?)))));
        Some(found.iter().cloned().chain(defined).collect())
    })
}

fn attempt(
    problem: &Problem,
    left: &Heap,
    right: &[Heap],
    thorough: bool,
    namer: &Supply,
) -> Result<(), Option<Values>> {
    let budget = problem.budget;
    let (mut facts, mut goals) = (left.known(), Vec::new());
    facts.extend(if thorough { left.apart() } else { vec![] });
    for case in right {
        let (strands, routes) = routes(left, case, budget);
        for route in routes.iter().take(if thorough { routes.len() } else { 1 }) {
            let (condition, paths) = condition(left, case, &strands, route, namer);
            let mut goal = instances(&condition, &case.vars, thorough, budget).ok_or(None)?;
            for mut path in paths {
                budget.spend(3 * goal.size() as u64).or(Err(None))?;
                goal = path.name_entries(&goal, &mut facts, namer);
            }
            goals.push(goal);
        }
    }
    let (facts, goal) = (Term::and(facts), Term::or(goals));
    budget.spend(8 * (facts.size() + goal.size()) as u64).or(Err(None))?;
    let (facts, goal): (Vec<Term>, _) = (tidy(&facts).conjuncts().into_iter().cloned().collect(), tidy(&goal));
    match (!goal.is_true()).then(|| problem.ask(&facts, &goal)) {
        Some(Answer::Open(values)) => Err(values),
        _ => Ok(()),
    }
}

/// What must hold for `right` to describe the nodes of `left` along `route`, and the paths that it speaks of.
fn condition<'h>(
    left: &'h Heap,
    right: &Heap,
    strands: &[Strand],
    route: &Route,
    namer: &Supply,
) -> (Term, Vec<Path<'h>>) {
    let (mut conditions, mut paths) = (Vec::new(), Vec::new());
    for (strand, places) in strands.iter().zip(route) {
        if places.is_empty() {
            conditions.extend(strand.iter().flat_map(|run| [run.count.equals(&Term::int(0)), run.ends_meet()]));
        } else {
            let path = Path::new(places.iter().map(|&place| &left.runs[place]).collect(), namer);
            conditions.push(path.is_made_of(strand));
            paths.push(path);
        }
    }
    let is_left_over = |(place, _): &(usize, _)| !right.loose && !route.iter().flatten().any(|used| used == place);
    conditions.extend(left.runs.iter().enumerate().filter(is_left_over).map(|(_, run)| run.is_empty()));
    conditions.push(right.facts.clone());
    (Term::and(conditions), paths)
}
