//! Entailments between heaps of runs, reduced to linear arithmetic.

use super::super::Problem;
use super::super::linear::{instances, tidy};
use super::super::rules::Namer;
use super::path::Path;
use super::routes::{Route, Strand, routes};
use super::run::Heap;
use crate::entail::pure::Answer;
use crate::logic::Term;

/// Whether `left` is shown to entail the disjunction of `right`.
pub fn entails(problem: &Problem, left: &Heap, right: &[Heap], namer: &mut Namer) -> Option<()> {
    let budget = problem.budget;
    let mut vars = left.facts.free_vars();
    vars.sort_by_key(|var| left.vars.contains(var));
    let (left, values) = Heap { vars, ..left.clone() }.solved(budget).filter(|(left, _)| !left.loose)?;
    let right: Vec<Heap> =
        right.iter().map(|case| Some(case.substituted(&values).solved(budget)?.0.relaxed())).collect::<Option<_>>()?;
    let routed: Vec<_> = right.iter().map(|case| routes(&left, case, budget)).collect();
    // Most entailments need only the likeliest route and witnesses, and no reasoning about aliases.
    [false, true].into_iter().find_map(|thorough| {
        let (mut facts, mut goals) = (left.known(), Vec::new());
        facts.extend(if thorough { left.apart() } else { vec![] });
        for (case, (strands, routes)) in right.iter().zip(&routed) {
            for route in routes.iter().take(if thorough { routes.len() } else { 1 }) {
                let (condition, paths) = condition(&left, case, strands, route, namer);
                let mut goal = instances(&condition, &case.vars, thorough, budget)?;
                for mut path in paths {
                    budget.spend(3 * goal.size() as u64).ok()?;
                    goal = path.name_entries(&goal, &mut facts, namer);
                }
                goals.push(goal);
            }
        }
        let (facts, goal) = (Term::and(facts), Term::or(goals));
        budget.spend(8 * (facts.size() + goal.size()) as u64).ok()?;
        let (facts, goal): (Vec<Term>, _) = (tidy(&facts).conjuncts().into_iter().cloned().collect(), tidy(&goal));
        (goal.is_true() || matches!(problem.ask(&facts, &goal), Answer::Proved(_))).then_some(())
    })
}

/// What must hold for `right` to describe the nodes of `left` along `route`, and the paths that it speaks of.
fn condition<'h>(
    left: &'h Heap,
    right: &Heap,
    strands: &[Strand],
    route: &Route,
    namer: &mut Namer,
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
