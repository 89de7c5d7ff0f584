//! Automatic induction: a problem has no model if it has no least one.

mod chains;
mod conjectures;
mod principles;
mod tester;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::principles::{Principle, principles};
use self::tester::Conjecture;
use super::cases::{self, replace};
use super::context::{Context, Definition};
use super::evidence::{Evidence, GOAL};
use super::inference::Source;
use super::problem::{Formulas, Problem};
use super::strategy;
use crate::budget::Budget;
use crate::logic::{Function, Kind, Lemma, Op, Subst, Term};

/// The most steps spent on one case without further induction: at first, and in earnest.
const CASE: [u64; 2] = [40_000, 250_000];
/// How many times a case is split before a second induction is tried on its parts.
const SPLITS: usize = 5;
/// A function that so many lemmas speak of is explored only as a last resort.
const WELL_KNOWN: usize = 4;

pub struct Prover<'c> {
    /// The problem for the whole goal, if a part of it is in hand. It gives a stronger hypothesis.
    pub whole: Option<Formulas>,
    /// Whether an earlier attempt has failed.
    in_earnest: bool,
    context: &'c Context<'c>,
    /// The theory's, and then those guessed and proved.
    lemmas: Vec<Arc<Lemma>>,
    /// The proofs of the guessed lemmas, by number.
    found: Vec<Evidence>,
    /// The functions that lemmas have been guessed about, and the guesses that one induction did not prove.
    explored: BTreeSet<usize>,
    doubtful: Vec<Conjecture>,
}

impl<'c> Prover<'c> {
    pub fn new(context: &'c Context<'c>) -> Self {
        let (found, explored, doubtful) = Default::default();
        let lemmas = context.theory.lemmas().to_vec();
        Prover { whole: None, in_earnest: false, context, lemmas, found, explored, doubtful }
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
    pub fn refute(&mut self, problem: &Problem, must: bool, budget: &Budget) -> Option<Evidence> {
        self.in_earnest = false;
        if let Some(evidence) = self.by_chains(problem, &budget.slice(budget.left() / 2)) {
            return Some(evidence);
        }
        let mut subjects = conjectures::subjects(self.context, problem);
        subjects.retain(|function| !self.is_well_known(function));
        if subjects.is_empty() {
            return if must { self.either(problem, 0, &budget.slice(10 * CASE[0])) } else { None };
        }
        if let Some(evidence) = self.induct(problem, 0, &budget.slice(2 * CASE[0])) {
            return Some(evidence);
        }
        let known = self.found.len();
        self.explore(problem, &subjects, &budget.slice(budget.left() / 3 * 2));
        let steps = if self.found.len() > known { budget.left() / 2 } else { 0 };
        self.solve(problem.formulas.clone(), &budget.slice(steps)).or_else(|| self.either(problem, 0, budget))
    }

    /// Also guesses lemmas about all functions, and nests inductions.
    pub fn refute_in_earnest(&mut self, problem: &Problem, budget: &Budget) -> Option<Evidence> {
        self.in_earnest = false;
        self.explore(problem, &conjectures::subjects(self.context, problem), &budget.slice(budget.left() / 4));
        self.in_earnest = true;
        let direct = |this: &Self| {
            let steps = if this.found.is_empty() { 0 } else { budget.left() / 6 };
            this.solve(problem.formulas.clone(), &budget.slice(steps))
        };
        if let Some(evidence) = direct(self).or_else(|| self.either(problem, 1, &budget.slice(budget.left() / 3 * 2))) {
            return Some(evidence);
        }
        let (known, allowance) = (self.found.len(), budget.slice(budget.left() / 2));
        for conjecture in std::mem::take(&mut self.doubtful) {
            self.establish(&conjecture, 1, &allowance.slice(2 * CASE[1]));
        }
        (self.found.len() > known).then(|| direct(self).or_else(|| self.either(problem, 1, budget)))?
    }

    fn is_well_known(&self, function: &Function) -> bool {
        let op = Op::Fun(function.symbol.clone());
        let speaks = |lemma: &&Arc<Lemma>| lemma.conclusion.any(&|term| term.args_of(&op).is_some());
        self.context.theory.lemmas().iter().filter(speaks).count() >= WELL_KNOWN
    }

    /// Extends facts about neighbours to distant elements, and tries again with those.
    fn by_chains(&self, problem: &Problem, budget: &Budget) -> Option<Evidence> {
        let (mut formulas, mut evidence) = (problem.formulas.clone(), Evidence::default());
        for (fact, support) in &problem.formulas {
            let Some(closure) = chains::closure(self.context, fact) else { continue };
            let claim = vec![(fact.clone(), support & !GOAL), (closure.negated(), GOAL)];
            let (claim, _) = Problem::new(self.context, claim, budget).ok()?;
            if let Some(proof) = self.induct(&claim, 0, &budget.slice(2 * CASE[0])) {
                let words = "first, what holds of neighbouring elements holds of distant ones";
                evidence.merge(proof.headed(self.context, words, vec![]));
                formulas.push((closure, support & !GOAL));
            }
        }
        evidence.merge((formulas.len() > problem.formulas.len()).then(|| self.solve(formulas, budget))??);
        Some(evidence)
    }

    /// Induction on the problem, or else on the whole goal.
    fn either(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Evidence> {
        let Some(whole) = &self.whole else { return self.induct(problem, nested, budget) };
        let alone = self.induct(problem, nested, &budget.slice(budget.left() / 2));
        alone.or_else(|| self.induct(&Problem::new(self.context, whole.clone(), budget).ok()?.0, nested, budget))
    }

    fn direct(&self, formulas: Formulas, budget: &Budget) -> Option<Evidence> {
        self.solve(formulas, &budget.slice(CASE[usize::from(self.in_earnest)]))
    }

    fn solve(&self, formulas: Formulas, budget: &Budget) -> Option<Evidence> {
        let (problem, simplifier) = Problem::new(self.context, formulas, budget).ok()?;
        let mut evidence = strategy::proof_only(&problem, simplifier, &self.lemmas)?;
        evidence.facts |= problem.solved_support();
        Some(evidence)
    }

    /// Tries each principle, with up to `nested` inductions inside its cases.
    fn induct(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Evidence> {
        let opened = opened(self.context, problem, budget);
        let problem = opened.as_ref().unwrap_or(problem);
        let general = generalised(problem);
        for claim in [problem].into_iter().chain(&general) {
            for principle in principles(self.context, claim, budget).ok()? {
                if let Some(evidence) = self.apply(principle, nested, &budget.slice(budget.left() / 2)) {
                    return Some(evidence);
                }
            }
        }
        None
    }

    fn apply(&self, principle: Principle, nested: usize, budget: &Budget) -> Option<Evidence> {
        let mut evidence = Evidence::default();
        for case in principle.cases {
            let direct = self.direct([&case.formulas[..], &case.hypotheses].concat(), budget);
            let deeper = || self.split(case.formulas, &case.hypotheses, nested.checked_sub(1)?, SPLITS, budget);
            let (words, terms) = case.title;
            evidence.merge(direct.or_else(deeper)?.headed(self.context, words, terms));
        }
        let subjects: Option<Vec<Term>> = principle.subjects.iter().map(|term| self.context.readable(term)).collect();
        let subjects = subjects.unwrap_or_default();
        let words = ["by induction", "by induction on {}", "by induction on {} and {}"][subjects.len().min(2)];
        Some(evidence.headed(self.context, words, subjects))
    }

    /// Takes a case apart, and tries induction on the parts that the hypotheses do not settle.
    fn split(
        &self,
        formulas: Formulas,
        hypotheses: &Formulas,
        nested: usize,
        depth: usize,
        budget: &Budget,
    ) -> Option<Evidence> {
        let (problem, _) = Problem::new(self.context, formulas.clone(), budget).ok()?;
        // The hypotheses may speak of solved variables, so their equations stay.
        let equations = problem.solved.iter().map(|solved| (solved.var.term().equals(&solved.value), solved.support));
        let equations: Formulas = equations.collect();
        let Some(parts) = cases::of_goal(&problem).filter(|_| depth > 0) else {
            let general = || abstracted(self.context, [&formulas[..], hypotheses].concat(), budget);
            let first = general().and_then(|general| self.induct(&general, nested, &budget.slice(budget.left() / 2)));
            return first.or_else(|| self.induct(&problem, nested, budget));
        };
        let mut evidence = Evidence::default();
        for mut part in parts {
            part.extend_from_slice(&equations);
            let direct = self.direct([&part[..], hypotheses].concat(), budget);
            evidence.merge(direct.or_else(|| self.split(part, hypotheses, nested, depth - 1, budget))?);
        }
        Some(evidence)
    }

    /// Guesses facts about some of the recursive functions of a problem, and keeps those that induction proves.
    fn explore(&mut self, problem: &Problem, functions: &[&Function], budget: &Budget) {
        let others = conjectures::subjects(self.context, problem);
        for function in functions {
            if self.explored.contains(&function.symbol.id) {
                continue;
            }
            let testing = budget.slice(budget.left() / 2);
            let guesses = conjectures::about(self.context, function, &others, &testing);
            let (is_whole, mut doubtful) = (!testing.is_spent(), Vec::new());
            for conjecture in guesses {
                if !self.establish(&conjecture, 0, &budget.slice(3 * CASE[0])) {
                    doubtful.push(conjecture);
                }
            }
            if is_whole && !budget.is_spent() {
                self.explored.insert(function.symbol.id);
                self.doubtful.extend(doubtful);
            }
        }
    }

    /// Whether a conjecture is shown to hold. It becomes a lemma unless it is an easy consequence of the others.
    fn establish(&mut self, conjecture: &Conjecture, nested: usize, budget: &Budget) -> bool {
        let Conjecture { premise, conclusion, special } = conjecture;
        let formulas = vec![(premise.clone(), 0), (conclusion.negated(), GOAL)];
        let Ok((claim, _)) = Problem::new(self.context, formulas.clone(), budget) else { return false };
        if self.solve(formulas, &budget.slice(CASE[0] / 8)).is_some() {
            return true;
        }
        let Some(evidence) = self.induct(&claim, nested, budget) else { return false };
        let instances = special.iter().map(|(var, value)| Subst::from_iter([(var.name.clone(), value.clone())]));
        for subst in [Subst::default()].into_iter().chain(instances) {
            let (premise, conclusion) = (subst.apply(premise), subst.apply(conclusion));
            let (name, vars) = (Source::name_of_guess(self.found.len()), Term::free_vars_of([&premise, &conclusion]));
            self.lemmas.push(Arc::new(Lemma { name, vars, premise, conclusion }));
        }
        self.found.push(evidence.headed(self.context, "first prove {}", vec![premise.implies(conclusion)]));
        true
    }
}

/// A problem whose goal is a quantified definition of variables, with that written out: its variables may be the ones
/// to do induction on.
fn opened(context: &Context, problem: &Problem, budget: &Budget) -> Option<Problem> {
    let body = |formula: &Term| {
        let call = &formula.args_of(&Op::Not)?[0];
        let (op, args) = call.as_app()?;
        let is_bare =
            context.definition(op)? == Definition::Quantified && args.iter().all(|arg| arg.as_var().is_some());
        context.theory.unfold(call).filter(|_| is_bare)
    };
    let mut formulas = problem.formulas.clone();
    let (place, body) = formulas.iter().enumerate().find_map(|(place, (formula, _))| Some((place, body(formula)?)))?;
    formulas[place].0 = body.negated();
    Some(Problem::new(context, formulas, budget).ok()?.0)
}

/// The goal with only the arithmetic facts about its own variables: a stronger claim, with a stronger hypothesis.
fn generalised(problem: &Problem) -> Option<Problem> {
    let vars = Term::free_vars_of(problem.goals());
    let is_plain = |fact: &Term| {
        !fact.any(&|part| matches!(part.kind(), Kind::Quant(..) | Kind::App(Op::Fun(_) | Op::Pred { .. }, _)))
            && fact.free_vars().iter().all(|var| vars.contains(var))
    };
    let kept = problem.formulas.iter().filter(|(formula, support)| support & GOAL != 0 || is_plain(formula));
    let formulas: Formulas = kept.cloned().collect();
    (!vars.is_empty() && formulas.len() < problem.formulas.len()).then_some(Problem { formulas, solved: vec![] })
}

/// A problem without its quantified facts, in which variables stand for the innermost calls that its goal shares with
/// other formulas. Any model of the original gives one of this.
fn abstracted(context: &Context, formulas: Formulas, budget: &Budget) -> Option<Problem> {
    let (mut problem, _) = Problem::new(context, formulas, budget).ok()?;
    let is_quantified = |term: &Term| term.any(&|part| matches!(part.kind(), Kind::Quant(..)));
    problem.formulas.retain(|(formula, _)| !is_quantified(formula));
    let is_call =
        |term: &Term| term.as_app().is_some_and(|(op, _)| context.definition(op) == Some(Definition::Recursive));
    let is_shared = |term: &Term| problem.terms().filter(|formula| formula.any(&|part| part == term)).count() > 1;
    let mut shared = BTreeSet::new();
    for goal in problem.goals() {
        budget.spend((goal.size() * problem.formulas.len()) as u64).ok()?;
        goal.visit(&mut |term| {
            if is_call(term) && !term.children().any(|arg| arg.any(&is_call)) && is_shared(term) {
                shared.insert(term.clone());
            }
        });
    }
    for call in &shared {
        let name = context.fresh(call.sort()).term();
        problem.formulas.iter_mut().for_each(|(formula, _)| *formula = replace(formula, call, &name));
    }
    Some(Problem::new(context, problem.formulas, budget).ok()?.0).filter(|_| !shared.is_empty())
}
