//! The order in which methods are tried on a problem: proofs, models and induction in turn, each time with more steps.

use super::cases::{self, Split};
use super::context::Context;
use super::evidence::{Evidence, Refutation};
use super::guess::{Fit, Guess, search_small, try_samples};
use super::induction::Prover;
use super::inference::Generation;
use super::problem::{Formulas, Problem};
use super::simplify::Simplifier;
use super::solver::{Solver, Status};
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;

/// The generation reached by a quick attempt.
const QUICK: Generation = 2;

/// How many splits into paths may follow one another.
const MOST_FORKS: usize = 5;
/// With fewer steps than this left, lemmas are guessed only if induction was asked for.
const PLENTY: u64 = 500_000;
/// A stage may overrun by this many steps, or by its own if those are more, and by some for each node of the problem.
const SHORT_STAGE: u64 = 60_000;
const STEPS_PER_NODE: u64 = 400;

/// What is tried when the solver pauses.
#[derive(Clone, Copy)]
enum Method {
    /// Taking the paths through a disjunction one by one.
    Paths,
    /// The same for the parts of a goal.
    Parts,
    /// Trying values blindly.
    Samples(u64),
    SmallModels(u64),
    /// The bounds of recursive functions, and other lemmas that are quick to prove.
    Bounds(u64),
    /// The solver on each smaller view, with so many steps for each; and then one induction, with so many.
    Views(u64, u64),
    /// Restating what permutations say of elements.
    Permutations(u64),
    /// One induction, and guessing lemmas about what little is known of.
    Induction(u64),
    /// Guessing lemmas about everything, and inductions inside one another.
    NestedInduction(u64),
}

/// For each stage: the generation and the steps up to which the solver runs, and what is tried then.
const STAGES: [(Generation, u64, &[Method]); 6] = [
    (4, 2_000, &[Method::Samples(1_500)]),
    (6, 15_000, &[Method::Paths]),
    (
        6,
        45_000,
        &[
            Method::Samples(5_000),
            Method::Bounds(80_000),
            Method::Views(20_000, 0),
            Method::SmallModels(20_000),
            Method::Parts,
        ],
    ),
    (10, 60_000, &[Method::Permutations(800_000), Method::Induction(900_000), Method::Views(250_000, 120_000)]),
    (14, 1_000_000, &[Method::Samples(100_000), Method::SmallModels(400_000), Method::NestedInduction(8_000_000)]),
    (24, 5_000_000, &[]),
];

/// A refutation of a problem, or else the best guess at a model of it.
pub type Attempt = Result<Refutation, Option<Guess>>;

/// Ground reasoning only.
pub fn quick(problem: &Problem, simplifier: Simplifier) -> Attempt {
    let mut solver = Solver::new(problem, simplifier, None).map_err(|Exhausted| None)?;
    match solver.run(QUICK, u64::MAX).map_err(|Exhausted| None)? {
        Status::Refuted(found) => Ok(found),
        Status::Open { .. } => Err(Guess::read(&solver, problem).ok().flatten()),
    }
}

/// All methods, for the problems of one query.
pub struct Strategy<'c> {
    pub prover: Prover<'c>,
    /// Whether induction is worth its cost even when steps are scarce.
    pub is_inductive: bool,
}

impl Strategy<'_> {
    /// Gives up as soon as it has a model. The problem comes of so many `forks`.
    pub fn refute(&mut self, problem: &Problem, simplifier: Simplifier, forks: usize) -> Attempt {
        let (context, budget) = (simplifier.context, simplifier.budget.clone());
        let mut solver = Some(Solver::new(problem, simplifier, Some(self.prover.lemmas())).map_err(|Exhausted| None)?);
        let mut best: Option<Guess> = None;
        let share = |steps: u64| budget.slice(steps.min(budget.left() / 3 * 2));
        let setting_up = STEPS_PER_NODE * problem.terms().map(Term::size).sum::<usize>() as u64;
        let mut was_cut_short = false;
        for (limit, steps, methods) in STAGES {
            if steps >= PLENTY && std::mem::take(&mut was_cut_short) {
                solver = Solver::new(problem, Simplifier::new(context, &budget), Some(self.prover.lemmas())).ok();
            }
            if let Some(mut running) = solver.take() {
                // One round of the solver can blow up, and must not keep the other methods from their turn.
                let most = setting_up + steps + steps.max(SHORT_STAGE);
                running.encoding.simplifier.budget = budget.slice(most.min(budget.left() / 8 * 7));
                match running.run(limit, share(steps).left()) {
                    Ok(Status::Refuted(found)) => return Ok(found),
                    Ok(Status::Open { finished }) => {
                        best = better(best, read(context, &running, problem, &budget));
                        solver = (!finished).then_some(running);
                    }
                    Err(Exhausted) => was_cut_short = true,
                }
            }
            for method in methods {
                let found = match *method {
                    _ if is_exact(&best) => None,
                    Method::Paths
                        if forks < MOST_FORKS
                            && let Some(paths) = cases::paths(problem) =>
                    {
                        return self.each(context, problem, paths, forks, &budget);
                    }
                    Method::Parts
                        if forks < MOST_FORKS
                            && let Some(parts) = cases::parts(context, problem) =>
                    {
                        let steps = budget.slice(budget.left() / 3 * 2);
                        self.each(context, problem, parts, forks, &steps)
                            .map_err(|guess| best = better(best.take(), guess))
                            .ok()
                    }
                    Method::Samples(steps) => {
                        best = better(best, try_samples(context, problem, &share(steps)));
                        None
                    }
                    Method::SmallModels(steps) => {
                        best = better(search_small(context, problem, &share(steps)), best);
                        None
                    }
                    Method::Bounds(steps) => self.prover.by_bounds(problem, &share(steps)),
                    Method::Permutations(steps) => self.prover.by_permutations(problem, &share(steps)),
                    Method::Views(each, inducting) => {
                        let inducting = if self.is_inductive { inducting } else { 0 };
                        self.prover.by_views(problem, each, inducting, &budget.slice((8 * each).min(budget.left() / 2)))
                    }
                    Method::Induction(steps) if self.is_inductive || budget.left() >= PLENTY => {
                        self.prover.refute(problem, self.is_inductive, &budget.slice(steps.min(budget.left() / 8 * 7)))
                    }
                    Method::NestedInduction(steps) if self.is_inductive => {
                        self.prover.refute_in_earnest(problem, &budget.slice(steps.min(budget.left() / 6 * 5)))
                    }
                    _ => None,
                };
                if let Some(found) = found {
                    return Ok(found);
                }
            }
            if is_exact(&best) {
                break;
            }
        }
        Err(best)
    }

    /// Refutes each of the paths of a problem.
    fn each(
        &mut self,
        context: &Context,
        problem: &Problem,
        (paths, split): (Vec<Formulas>, Split),
        forks: usize,
        budget: &Budget,
    ) -> Attempt {
        let (mut evidence, mut traces) = (Evidence::default(), Vec::new());
        for formulas in paths {
            let shown = cases::distinction(context, problem, &formulas);
            let (path, simplifier) = Problem::new(context, formulas, budget).map_err(|Exhausted| None)?;
            let found = self.refute(&path, simplifier, forks + 1).map_err(|guess| {
                let (guess, vars) = (guess?, Term::free_vars_of(problem.terms()));
                Some(Guess { values: guess.complete(context, &path, &vars, budget)?, fit: guess.fit })
            })?;
            let Refutation { evidence: mut found, trace } = path.lift(found);
            traces.push(trace);
            found.facts |= path.solved_support();
            let words = if shown.is_some() { "in the case {}" } else { "in another case" };
            evidence.merge(found.headed(context, words, shown.into_iter().collect()));
        }
        Ok(Refutation { evidence, trace: split.join(traces) })
    }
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
