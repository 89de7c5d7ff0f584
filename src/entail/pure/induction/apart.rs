//! Generalising a goal by telling apart the places of one variable, as `x + x` becomes `x + y`. An induction on the
//! one can then leave the other alone.

use super::tester::{Conjecture, Tester};
use crate::budget::Budget;
use crate::entail::pure::context::Context;
use crate::entail::pure::problem::Problem;
use crate::logic::{Kind, Term, Var};

const MOST_PLACES: u32 = 6;
const MOST_KEPT: usize = 3;

/// The generalisations of the goal that pass their tests.
pub fn generalisations(context: &Context, problem: &Problem, budget: &Budget) -> Vec<Conjecture> {
    let goal = Term::or(problem.goals().map(Term::negated));
    let is_plain = |term: &Term| {
        matches!(term.kind(), Kind::Var(_) | Kind::Int(_) | Kind::Bool(_))
            || term.as_app().is_some_and(|(op, _)| !context.is_selector(op))
    };
    let mut tester = Tester::new(context, &[], budget);
    for var in goal.free_vars().iter().filter(|_| context.has_recursion(&goal) && !goal.any(&|term| !is_plain(term))) {
        let (other, mut count) = (context.fresh_called("y", &var.sort), 0);
        goal.visit(&mut |term| count += u32::from(term.as_var() == Some(var)));
        // The last place stays, since the two names could change places.
        for places in (1..1u32 << count.clamp(1, MOST_PLACES) >> 1).filter(|_| count <= MOST_PLACES) {
            tester.first(&Term::bool(true), [renamed(&goal, var, &other, &mut { places })]);
        }
    }
    tester.kept.truncate(MOST_KEPT);
    tester.kept
}

/// `term` with `new` at those places of `old` whose bits are set in `places`.
fn renamed(term: &Term, old: &Var, new: &Var, places: &mut u32) -> Term {
    if term.as_var() != Some(old) {
        return term.map_children(|child| renamed(child, old, new, places));
    }
    let is_chosen = *places & 1 == 1;
    *places >>= 1;
    if is_chosen { new.term() } else { term.clone() }
}
