//! The order in which methods are tried on a problem: proofs, models and induction in turn, each time with more steps.

use std::sync::Arc;

use super::context::Context;
use super::evidence::Evidence;
use super::guess::{Fit, Guess, search_small, try_samples};
use super::induction::Prover;
use super::inference::Generation;
use super::problem::Problem;
use super::simplify::Simplifier;
use super::solver::{Solver, Status};
use crate::budget::{Budget, Exhausted};
use crate::logic::Lemma;

/// The generations reached by a quick attempt, and in a case of an induction.
const QUICK: Generation = 2;
const MODERATE: Generation = 12;

/// For each stage: the generation and the steps up to which the solver runs, and the steps then spent on looking for
/// a small model and on induction.
const STAGES: [(Generation, u64, u64, u64); 4] =
    [(6, 60_000, 20_000, 0), (10, 60_000, 0, 400_000), (14, 1_000_000, 400_000, 7_000_000), (24, 5_000_000, 0, 0)];

/// A refutation of a problem, or else the best guess at a model of it.
pub type Attempt = Result<Evidence, Option<Guess>>;

/// Ground reasoning only.
pub fn quick(problem: &Problem, simplifier: Simplifier) -> Attempt {
    let mut solver = Solver::new(problem, simplifier, None).map_err(|Exhausted| None)?;
    match solver.run(QUICK, u64::MAX).map_err(|Exhausted| None)? {
        Status::Refuted(evidence) => Ok(evidence),
        Status::Open { .. } => Err(Guess::read(&solver, problem).ok().flatten()),
    }
}

/// With quantifiers and `lemmas`, and with no look for a model.
pub fn proof_only(problem: &Problem, simplifier: Simplifier, lemmas: &[Arc<Lemma>]) -> Option<Evidence> {
    match Solver::new(problem, simplifier, Some(lemmas)).ok()?.run(MODERATE, u64::MAX).ok()? {
        Status::Refuted(evidence) => Some(evidence),
        Status::Open { .. } => None,
    }
}

/// With quantifiers and lemmas, and with induction if there is a `prover`. Gives up as soon as it has a model.
pub fn full(problem: &Problem, simplifier: Simplifier, mut prover: Option<Prover>) -> Attempt {
    let (context, budget) = (simplifier.context, simplifier.budget.clone());
    let mut solver = Some(Solver::new(problem, simplifier, Some(&context.theory.lemmas)).map_err(|Exhausted| None)?);
    let mut best: Option<Guess> = None;
    for (limit, steps, searching, inducting) in STAGES {
        let share = |steps: u64| budget.slice(steps.min(budget.left() / 3 * 2));
        if let Some(mut running) = solver.take() {
            running.encoding.simplifier.budget = budget.slice(budget.left() / 8 * 7);
            match running.run(limit, share(steps).left()) {
                Ok(Status::Refuted(evidence)) => return Ok(evidence),
                Ok(Status::Open { finished }) => {
                    best = better(best, read(context, &running, problem, &budget));
                    solver = (!finished).then_some(running);
                }
                Err(Exhausted) => {}
            }
        }
        if searching > 0 && !is_exact(&best) {
            best = better(best, try_samples(context, problem, &share(searching / 4)));
        }
        if searching > 0 && !is_exact(&best) {
            best = better(search_small(context, problem, &share(searching)), best);
        }
        if is_exact(&best) {
            break;
        }
        if let Some(prover) = prover.as_mut().filter(|_| inducting > 0)
            && let Some(evidence) = prover.refute(problem, &share(inducting))
        {
            return Ok(evidence);
        }
    }
    Err(best)
}

fn read(context: &Context, solver: &Solver, problem: &Problem, budget: &Budget) -> Option<Guess> {
    Some(Guess::read(solver, problem).ok()??.tested(context, problem, budget))
}

fn is_exact(guess: &Option<Guess>) -> bool {
    guess.as_ref().is_some_and(|guess| guess.fit == Fit::Exact)
}

/// The guess that fits better, or the first.
fn better(first: Option<Guess>, second: Option<Guess>) -> Option<Guess> {
    second.into_iter().chain(first).max_by_key(|guess| guess.fit)
}
