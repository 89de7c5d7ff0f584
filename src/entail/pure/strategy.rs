//! The order in which methods are tried on a problem.

use std::sync::Arc;

use super::context::Context;
use super::evidence::Evidence;
use super::guess::{Fit, Guess, search_small};
use super::induction;
use super::inference::Generation;
use super::problem::Problem;
use super::simplify::Simplifier;
use super::solver::{Solver, Status};
use crate::budget::{Budget, Exhausted};
use crate::logic::Lemma;

/// The generations reached by a quick attempt, by a full one before it looks for a countermodel, in a case of an
/// induction, and at most.
const QUICK: Generation = 2;
const SHALLOW: Generation = 5;
const MODERATE: Generation = 10;
const DEEP: Generation = 24;
/// The most steps spent on looking for a small countermodel.
const SMALL_SEARCH: u64 = 400_000;

/// A refutation of a problem, or else the best guess at a model of it.
pub type Attempt = Result<Evidence, Option<Guess>>;

/// Ground reasoning only.
pub fn quick(problem: &Problem, simplifier: Simplifier) -> Attempt {
    let budget = simplifier.budget.clone();
    let mut solver = Solver::new(problem, simplifier, None).map_err(|Exhausted| None)?;
    match solver.run(QUICK, &budget).map_err(|Exhausted| None)? {
        Status::Refuted(evidence) => Ok(evidence),
        Status::Open { .. } => Err(Guess::read(&solver, problem).ok().flatten()),
    }
}

/// With quantifiers and `lemmas`, and with no look for a model.
pub fn proof_only(problem: &Problem, simplifier: Simplifier, lemmas: &[Arc<Lemma>]) -> Option<Evidence> {
    let budget = simplifier.budget.clone();
    match Solver::new(problem, simplifier, Some(lemmas)).ok()?.run(MODERATE, &budget).ok()? {
        Status::Refuted(evidence) => Some(evidence),
        Status::Open { .. } => None,
    }
}

/// Everything: a short full attempt, then induction, then a long attempt if the short one was cut off.
pub fn inductive(problem: &Problem, mut simplifier: Simplifier) -> Attempt {
    let (context, budget) = (simplifier.context, simplifier.budget.clone());
    let short = budget.slice(budget.left() / 10);
    let allowed = short.left();
    simplifier.budget = short.clone();
    let guess = match full(problem, simplifier) {
        Err(guess) if !is_exact(&guess) => guess,
        settled => return settled,
    };
    let was_cut_off = short.left() <= allowed / 8;
    match induction::refute(context, problem, &budget.slice(budget.left() / 2)) {
        Some(evidence) => Ok(evidence),
        None if was_cut_off => full(problem, Simplifier::new(context, &budget)).map_err(|other| better(guess, other)),
        None => Err(guess),
    }
}

/// With quantifiers and lemmas. Gives up as soon as it has a model.
pub fn full(problem: &Problem, simplifier: Simplifier) -> Attempt {
    let (context, budget) = (simplifier.context, simplifier.budget.clone());
    let lemmas = &context.theory.lemmas;
    let small = || search_small(context, problem, &budget.slice(SMALL_SEARCH.min(budget.left() / 2)));
    let mut solver = Solver::new(problem, simplifier, Some(lemmas)).map_err(|Exhausted| None)?;
    let mut best: Option<Guess> = None;
    for limit in [SHALLOW, DEEP] {
        let (guess, finished) = match solver.run(limit, &budget.slice(budget.left() / 8 * 7)) {
            Ok(Status::Refuted(evidence)) => return Ok(evidence),
            Ok(Status::Open { finished }) => (read(context, &solver, problem, &budget), finished),
            Err(Exhausted) => (None, true),
        };
        best = better(best, guess);
        if limit == SHALLOW && !is_exact(&best) {
            best = better(small(), best);
        }
        if finished || is_exact(&best) {
            break;
        }
    }
    Err(best)
}

fn read(context: &Context, solver: &Solver, problem: &Problem, budget: &Budget) -> Option<Guess> {
    Some(Guess::read(solver, problem).ok()??.tested(context, problem, budget))
}

pub fn is_exact(guess: &Option<Guess>) -> bool {
    guess.as_ref().is_some_and(|guess| guess.fit == Fit::Exact)
}

/// The guess that fits better, or the first.
fn better(first: Option<Guess>, second: Option<Guess>) -> Option<Guess> {
    second.into_iter().chain(first).max_by_key(|guess| guess.fit)
}
