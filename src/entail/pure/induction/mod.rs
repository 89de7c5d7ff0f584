//! Automatic induction: a problem has no model if it has no least one.

mod conjectures;
mod principles;

use std::sync::Arc;

use self::principles::{Principle, principles};
use super::context::Context;
use super::evidence::{Evidence, GOAL};
use super::ground::Support;
use super::inference::Source;
use super::problem::Problem;
use super::strategy;
use crate::budget::Budget;
use crate::entail::Proof;
use crate::logic::{Kind, Lemma, Op, Term};

/// The most steps spent on one case without further induction.
const CASE: u64 = 250_000;
/// How many times a case is split before a second induction is tried on its parts.
const SPLITS: usize = 5;

type Formulas = Vec<(Term, Support)>;

struct Prover<'c> {
    context: &'c Context<'c>,
    lemmas: Vec<Arc<Lemma>>,
    /// The conjectures that have been proved, which are also the last of the lemmas.
    found: Vec<(Arc<Lemma>, Proof)>,
}

/// Refutes a problem by induction, if need be with lemmas that it guesses and proves.
pub fn refute<'c>(context: &'c Context<'c>, problem: &Problem, budget: &Budget) -> Option<Evidence> {
    let mut prover = Prover { context, lemmas: context.theory.lemmas.clone(), found: vec![] };
    if let Some(evidence) = prover.induct(problem, 0, &budget.slice(budget.left() / 3)) {
        return Some(evidence);
    }
    prover.explore(problem, &budget.slice(budget.left() / 2));
    let direct = if prover.found.is_empty() { None } else { prover.direct(problem.formulas.clone(), budget) };
    let mut evidence = direct.or_else(|| prover.induct(problem, 1, budget))?;
    for (lemma, proof) in prover.found {
        if evidence.uncite(&Source::Lemma(lemma.name.clone())) {
            evidence.steps.push(proof);
        }
    }
    Some(evidence)
}

impl Prover<'_> {
    fn direct(&self, formulas: Formulas, budget: &Budget) -> Option<Evidence> {
        let (problem, simplifier) = Problem::new(self.context, formulas, &budget.slice(CASE)).ok()?;
        let mut evidence = strategy::proof_only(&problem, simplifier, &self.lemmas)?;
        evidence.facts |= problem.solved.iter().fold(0, |support, solved| support | solved.support);
        Some(evidence)
    }

    /// Tries each principle, with up to `nested` inductions inside its cases.
    fn induct(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Evidence> {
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
            evidence.merge(direct.or_else(deeper)?);
        }
        let inner = std::mem::take(&mut evidence.steps);
        evidence.steps.push(match Some(principle.subject).filter(Context::is_readable) {
            Some(subject) => Proof::new("by induction on {}", vec![subject], inner),
            None => Proof::new("by a further induction", vec![], inner),
        });
        Some(evidence)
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
        let Some(parts) = alternatives(&problem).filter(|_| depth > 0) else {
            return self.induct(&problem, nested, budget);
        };
        let mut evidence = Evidence::default();
        for mut part in parts {
            part.extend_from_slice(&equations);
            let direct = self.direct([&part[..], hypotheses].concat(), budget);
            evidence.merge(direct.or_else(|| self.split(part, hypotheses, nested, depth - 1, budget))?);
        }
        Some(evidence)
    }

    /// Guesses facts about the recursive functions of a problem, and keeps those that induction proves.
    fn explore(&mut self, problem: &Problem, budget: &Budget) {
        for function in conjectures::subjects(self.context, problem) {
            for mut lemma in conjectures::about(self.context, function, &budget.slice(budget.left() / 4)) {
                let (formulas, budget) =
                    (vec![(lemma.premise.clone(), 0), (lemma.conclusion.negated(), GOAL)], &budget.slice(2 * CASE));
                let Ok((claim, _)) = Problem::new(self.context, formulas.clone(), budget) else { continue };
                if self.direct(formulas, &budget.slice(CASE / 25)).is_some() {
                    continue;
                }
                if let Some(evidence) = self.induct(&claim, 0, budget) {
                    lemma.name = format!("|{}", self.found.len()).into();
                    let statement = lemma.premise.implies(&lemma.conclusion);
                    let lemma = Arc::new(lemma);
                    self.lemmas.push(lemma.clone());
                    self.found.push((lemma, Proof::new("using that always {}", vec![statement], evidence.steps)));
                }
            }
        }
    }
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

/// Problems of which one has a model if this one has: by a disjunction in its goal, or by a condition there.
fn alternatives(problem: &Problem) -> Option<Vec<Formulas>> {
    let replaced = |old: &Term, new: &Term| -> Formulas {
        problem.formulas.iter().map(|(formula, support)| (replace(formula, old, new), *support)).collect()
    };
    if let Some(condition) = problem.goals().find_map(first_condition) {
        let case = |truth, fact| [replaced(condition, &Term::bool(truth)), vec![(fact, 0)]].concat();
        return Some(vec![case(true, condition.clone()), case(false, condition.negated())]);
    }
    let place = problem
        .formulas
        .iter()
        .position(|(formula, support)| support & GOAL != 0 && formula.args_of(&Op::Or).is_some())?;
    let case = |part: &Term| {
        let mut formulas = problem.formulas.clone();
        formulas[place].0 = part.clone();
        formulas
    };
    Some(problem.formulas[place].0.children().map(case).collect())
}

fn first_condition(term: &Term) -> Option<&Term> {
    let (op, args) = term.as_app()?;
    if *op == Op::Ite { args.first() } else { args.iter().find_map(first_condition) }
}

/// `term` with `new` for each `old` that is under no binder.
fn replace(term: &Term, old: &Term, new: &Term) -> Term {
    match term.as_app() {
        _ if term == old => new.clone(),
        Some(_) if term.size() > old.size() => term.map_children(|child| replace(child, old, new)),
        _ => term.clone(),
    }
}
