//! Automatic induction: a problem has no model if it has no least one.

mod apart;
mod chains;
mod conjectures;
mod descent;
mod discovery;
mod enumeration;
mod fitting;
mod permutations;
mod principles;
mod tester;
mod variants;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::descent::Principle;
use self::principles::principles;
use self::tester::Conjecture;
use self::variants::{abstracted, generalised, opened, without_lengths};
use super::cases;
use super::context::Context;
use super::evidence::{Evidence, GOAL, Refutation};
use super::focus::{self, Knowing};
use super::inference::{Generation, Source};
use super::problem::{Formulas, Problem};
use super::replay::{Guessed, Trace};
use super::simplify::Simplifier;
use super::solver::{Manner, Solver, Status};
use crate::budget::Budget;
use crate::logic::{Function, Lemma, Op, Term};
use crate::prelude;

/// The most steps spent on one case without further induction: at first, and in earnest.
const CASE: [u64; 2] = [40_000, 250_000];
/// The generation that the solver reaches in a case.
const MODERATE: Generation = 12;
/// The same in a smaller view of the problem.
const DEEP: Generation = 20;
/// How many times a case is split before a second induction is tried on its parts.
const SPLITS: usize = 5;
pub struct Prover<'c> {
    /// The problem for the whole goal, if a part of it is in hand. It gives a stronger hypothesis.
    pub whole: Option<Formulas>,
    /// Whether an earlier attempt has failed.
    in_earnest: bool,
    context: &'c Context<'c>,
    /// The theory's, and then those guessed and proved.
    lemmas: Vec<Arc<Lemma>>,
    /// What the kernel needs of each lemma after the theory's.
    pub guessed: Vec<Guessed>,
    /// The proofs of the guessed lemmas, by number.
    found: Vec<Evidence>,
    /// The functions that lemmas have been guessed about, and the guesses that one induction did not prove.
    explored: BTreeSet<(usize, conjectures::Interests)>,
    doubtful: Vec<Conjecture>,
    /// The premise and the conclusion of each guess that has been proved.
    established: BTreeSet<[Term; 2]>,
}

/// A lemma is known by its place, so one that says nothing stands in for each that is left out.
fn silent() -> Arc<Lemma> {
    Arc::new(Lemma { name: "".into(), vars: vec![], premise: Term::emp(), conclusion: Term::emp() })
}

impl<'c> Prover<'c> {
    pub fn new(context: &'c Context<'c>) -> Self {
        let (guessed, found, explored, doubtful, established) = Default::default();
        let lemmas = context.theory.lemmas().to_vec();
        Prover { whole: None, in_earnest: false, context, lemmas, guessed, found, explored, doubtful, established }
    }

    pub fn lemmas(&self) -> &[Arc<Lemma>] {
        &self.lemmas
    }

    /// Puts the proofs of the guessed lemmas that `evidence` rests on before its other steps.
    pub fn justify(&self, evidence: &mut Evidence) {
        for (number, proof) in self.found.iter().enumerate().rev() {
            if evidence.cites(&Source::Guess(number)) {
                let later = std::mem::take(&mut evidence.steps);
                evidence.merge(proof.clone());
                evidence.steps.extend(later);
            }
        }
    }

    /// Refutes a problem by one induction, or by lemmas about the functions and facts that have too few.
    /// Where there are none such, it tries only if it `must`.
    pub fn refute(&mut self, problem: &Problem, must: bool, budget: &Budget) -> Option<Refutation> {
        self.in_earnest = false;
        if let Some(found) = self.by_chains(problem, &budget.slice(budget.left() / 2)) {
            return Some(found);
        }
        let mut subjects = conjectures::subjects(self.context, problem);
        subjects.retain(|function| !self.is_well_known(function));
        if !subjects.iter().any(|function| self.is_recursive(function)) {
            let known = self.found.len();
            self.explore(problem, &subjects, &budget.slice(budget.left() / 3));
            let steps = if self.found.len() > known { budget.left() / 3 } else { 0 };
            let found = self.solve(problem.formulas.clone(), &budget.slice(steps));
            let found = found.or_else(|| must.then(|| self.either(problem, 0, &budget.slice(10 * CASE[0])))?);
            return found.or_else(|| {
                let general = without_lengths(self.context, problem, budget).filter(|_| must)?;
                Some(general.lift(self.induct(&general.problem, 0, &budget.slice(5 * CASE[0]))?))
            });
        }
        if let Some(found) = self.induct(problem, 0, &budget.slice(2 * CASE[0])) {
            return Some(found);
        }
        let known = self.found.len();
        self.explore(problem, &subjects, &budget.slice(budget.left() / 3 * 2));
        let steps = if self.found.len() > known { budget.left() / 2 } else { 0 };
        self.within(problem.formulas.clone(), [steps / 2, steps], budget).or_else(|| self.either(problem, 0, budget))
    }

    /// A function that the prelude has lemmas for is explored only as a last resort.
    fn is_well_known(&self, function: &Function) -> bool {
        let op = Op::Fun(function.symbol.clone());
        let speaks = |lemma: &&Arc<Lemma>| lemma.conclusion.any(&|term| term.args_of(&op).is_some());
        let (theory, count) = (self.context.theory, prelude::lemmas_in(self.context.theory));
        theory.lemmas()[..count].iter().any(|lemma| speaks(&lemma))
    }

    /// Tries the solver on each smaller view of a problem with so many steps, and induction with `inducting` more.
    pub fn by_views(&mut self, problem: &Problem, steps: u64, inducting: u64, budget: &Budget) -> Option<Refutation> {
        self.in_earnest = false;
        let own = prelude::lemmas_in(self.context.theory)..self.context.theory.lemmas().len();
        let has_lemmas = self.lemmas[own.clone()].iter().any(|lemma| lemma.is_pure());
        focus::views(self.context, problem, has_lemmas).into_iter().find_map(|view| {
            let prepare = if view.knowing == Knowing::Inlined { Problem::inlined } else { Problem::new };
            let (smaller, mut simplifier) = prepare(self.context, view.formulas, budget).ok()?;
            simplifier.budget = budget.slice(steps);
            let all = self.lemmas.clone();
            match view.knowing {
                Knowing::Prelude => self.lemmas[own.clone()].fill(silent()),
                Knowing::Nothing => self.lemmas.clear(),
                _ => {}
            }
            let found = self.run(&smaller, simplifier, view.manner, DEEP);
            let found = found.or_else(|| {
                (inducting > 0 && view.manner == Manner::Usual)
                    .then(|| self.induct(&smaller, 0, &budget.slice(inducting)))?
            });
            self.lemmas = all;
            found.map(|mut found| {
                found.evidence.facts |= smaller.solved_support();
                smaller.lift(found)
            })
        })
    }

    /// Extends facts about neighbours to distant elements, and tries again with those.
    fn by_chains(&self, problem: &Problem, budget: &Budget) -> Option<Refutation> {
        let (mut formulas, mut evidence, mut proved) = (problem.formulas.clone(), Evidence::default(), Vec::new());
        for (fact, support) in &problem.formulas {
            let Some(closure) = chains::closure(self.context, fact) else { continue };
            let claim = vec![(fact.clone(), support & !GOAL), (closure.negated(), GOAL)];
            let (claim, _) = Problem::new(self.context, claim, budget).ok()?;
            if let Some(found) = self.induct(&claim, 0, &budget.slice(2 * CASE[0])).map(|found| claim.lift(found)) {
                let words = "first, what holds of neighbouring elements holds of distant ones";
                evidence.merge(found.evidence.headed(self.context, words, vec![]));
                formulas.push((closure.clone(), support & !GOAL));
                proved.push((closure, found.trace));
            }
        }
        let found = (!proved.is_empty()).then(|| self.solve(formulas, budget))??;
        evidence.merge(found.evidence);
        Some(Refutation { evidence, trace: proved.into_iter().fold(found.trace, Trace::given) })
    }

    /// Induction on the problem, or else on the whole goal.
    fn either(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Refutation> {
        let Some(whole) = &self.whole else { return self.induct(problem, nested, budget) };
        let alone = self.induct(problem, nested, &budget.slice(budget.left() / 2));
        alone.or_else(|| {
            let (whole, _) = Problem::new(self.context, whole.clone(), budget).ok()?;
            Some(whole.lift(self.induct(&whole, nested, budget)?))
        })
    }

    fn direct(&self, formulas: Formulas, budget: &Budget) -> Option<Refutation> {
        let steps = CASE[usize::from(self.in_earnest)];
        self.within(formulas, [2 * steps, steps], budget)
    }

    /// The solver with so many steps for equations alone, if those may be enough, and then so many for all its rules.
    fn within(&self, formulas: Formulas, [algebra, all]: [u64; 2], budget: &Budget) -> Option<Refutation> {
        let is_algebraic = focus::is_algebraic(self.context, &formulas);
        let manners =
            [(Manner::Formal, algebra / 4), (Manner::Equational, algebra)].into_iter().filter(|_| is_algebraic);
        let found = manners
            .skip(usize::from(self.found.is_empty()))
            .find_map(|(manner, steps)| self.solve_in(manner, formulas.clone(), &budget.slice(steps)));
        found.or_else(|| self.solve(formulas, &budget.slice(all)))
    }

    fn solve(&self, formulas: Formulas, budget: &Budget) -> Option<Refutation> {
        self.solve_in(Manner::Usual, formulas, budget)
    }

    fn solve_in(&self, manner: Manner, formulas: Formulas, budget: &Budget) -> Option<Refutation> {
        let (problem, simplifier) = Problem::new(self.context, formulas, budget).ok()?;
        let mut found = self.run(&problem, simplifier, manner, MODERATE)?;
        found.evidence.facts |= problem.solved_support();
        Some(problem.lift(found))
    }

    fn run(&self, problem: &Problem, simplifier: Simplifier, manner: Manner, limit: Generation) -> Option<Refutation> {
        let is_equation = |lemma: &Lemma| lemma.conclusion.any(&|part| part.args_of(&Op::Eq).is_some());
        let lemmas: Vec<_> = self
            .lemmas
            .iter()
            .map(|it| if !manner.is_equational() || is_equation(it) { it.clone() } else { silent() })
            .collect();
        let mut solver = Solver::new(problem, simplifier, Some(&lemmas)).ok()?;
        solver.manner = manner;
        if let Status::Refuted(found) = solver.run(limit, u64::MAX).ok()? { Some(found) } else { None }
    }

    /// Tries each principle, with up to `nested` inductions inside its cases.
    fn induct(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Refutation> {
        let opened = opened(self.context, problem, budget);
        let problem = opened.as_ref().map_or(problem, |opened| &opened.problem);
        let general = generalised(problem);
        for claim in [problem].into_iter().chain(&general) {
            for principle in principles(self.context, claim, budget).ok()? {
                if let Some(found) = self.apply(principle, nested, &budget.slice(budget.left() / 2)) {
                    return Some(opened.iter().fold(found, |found, opened| opened.lift(found)));
                }
            }
        }
        None
    }

    fn apply(&self, principle: Principle, nested: usize, budget: &Budget) -> Option<Refutation> {
        let (mut evidence, mut traces) = (Evidence::default(), Vec::new());
        for case in &principle.cases {
            let direct = self.direct([&case.formulas[..], &case.hypotheses].concat(), budget);
            let deeper = || self.split(case.formulas.clone(), &case.hypotheses, nested.checked_sub(1)?, SPLITS, budget);
            let (found, (words, terms)) = (direct.or_else(deeper)?, &case.title);
            evidence.merge(found.evidence.headed(self.context, words, terms.clone()));
            traces.push(found.trace);
        }
        let subjects: Option<Vec<Term>> = principle.subjects.iter().map(|term| self.context.readable(term)).collect();
        let subjects = subjects.unwrap_or_default();
        let words = ["by induction", "by induction on {}", "by induction on {} and {}"][subjects.len().min(2)];
        Some(Refutation { evidence: evidence.headed(self.context, words, subjects), trace: principle.join(traces) })
    }

    /// Takes a case apart, and tries induction on the parts that the hypotheses do not settle.
    fn split(
        &self,
        formulas: Formulas,
        hypotheses: &Formulas,
        nested: usize,
        depth: usize,
        budget: &Budget,
    ) -> Option<Refutation> {
        let (problem, _) = Problem::new(self.context, formulas.clone(), budget).ok()?;
        // The hypotheses may speak of solved variables, so their equations stay.
        let equations = problem.solved.iter().map(|solved| (solved.var.term().equals(&solved.value), solved.support));
        let equations: Formulas = equations.collect();
        let Some((parts, split)) = cases::of_goal(&problem).filter(|_| depth > 0) else {
            let first = abstracted(self.context, [&formulas[..], hypotheses].concat(), budget).and_then(|general| {
                Some(general.lift(self.induct(&general.problem, nested, &budget.slice(budget.left() / 2))?))
            });
            return first.or_else(|| Some(problem.lift(self.induct(&problem, nested, budget)?)));
        };
        let (mut evidence, mut traces) = (Evidence::default(), Vec::new());
        for mut part in parts {
            part.extend_from_slice(&equations);
            let direct = self.direct([&part[..], hypotheses].concat(), budget);
            let found = direct.or_else(|| self.split(part, hypotheses, nested, depth - 1, budget))?;
            evidence.merge(found.evidence);
            traces.push(found.trace);
        }
        Some(problem.lift(Refutation { evidence, trace: split.join(traces) }))
    }
}
