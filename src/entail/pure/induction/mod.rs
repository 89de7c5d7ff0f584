//! Automatic induction: a problem has no model if it has no least one.

mod conjectures;
mod principles;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::principles::{Principle, principles};
use super::context::{Context, Definition};
use super::evidence::{Evidence, GOAL};
use super::ground::Support;
use super::inference::Source;
use super::problem::Problem;
use super::strategy;
use crate::budget::Budget;
use crate::entail::Proof;
use crate::logic::{Kind, Lemma, Op, Term};

/// The most steps spent on one case without further induction: at first, and in earnest.
const CASE: [u64; 2] = [40_000, 250_000];
/// How many times a case is split before a second induction is tried on its parts.
const SPLITS: usize = 5;

type Formulas = Vec<(Term, Support)>;

pub struct Prover<'c> {
    /// Whether an earlier attempt has failed.
    in_earnest: bool,
    /// The problem for the whole goal, if this is for a part of it. It gives a stronger hypothesis.
    whole: Option<Formulas>,
    context: &'c Context<'c>,
    lemmas: Vec<Arc<Lemma>>,
    /// The conjectures that have been proved, which are also the last of the lemmas.
    found: Vec<(Arc<Lemma>, Proof)>,
}

impl<'c> Prover<'c> {
    pub fn new(context: &'c Context<'c>, whole: Option<Formulas>) -> Self {
        Prover { in_earnest: false, whole, context, lemmas: vec![], found: vec![] }
    }

    /// Refutes a problem by induction. Asked again, it also guesses and proves lemmas, and nests inductions.
    pub fn refute(&mut self, problem: &Problem, budget: &Budget) -> Option<Evidence> {
        if !self.in_earnest {
            self.lemmas.clone_from(&self.context.theory.lemmas);
            let evidence = self.either(problem, 0, budget);
            self.in_earnest = true;
            return evidence;
        }
        self.in_earnest = false;
        self.explore(problem, &budget.slice(budget.left() / 3));
        self.in_earnest = true;
        let direct = if self.found.is_empty() { None } else { self.direct(problem.formulas.clone(), budget) };
        let mut evidence = direct.or_else(|| self.either(problem, 1, budget))?;
        for (lemma, proof) in &self.found {
            if evidence.uncite(&Source::Lemma(lemma.name.clone())) {
                evidence.steps.push(proof.clone());
            }
        }
        Some(evidence)
    }

    /// Induction on the problem, or else on the whole goal.
    fn either(&self, problem: &Problem, nested: usize, budget: &Budget) -> Option<Evidence> {
        let Some(whole) = &self.whole else { return self.induct(problem, nested, budget) };
        let alone = self.induct(problem, nested, &budget.slice(budget.left() / 2));
        alone.or_else(|| self.induct(&Problem::new(self.context, whole.clone(), budget).ok()?.0, nested, budget))
    }

    fn direct(&self, formulas: Formulas, budget: &Budget) -> Option<Evidence> {
        let budget = budget.slice(CASE[usize::from(self.in_earnest)]);
        let (problem, simplifier) = Problem::new(self.context, formulas, &budget).ok()?;
        let mut evidence = strategy::proof_only(&problem, simplifier, &self.lemmas)?;
        evidence.facts |= problem.solved.iter().fold(0, |support, solved| support | solved.support);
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
            evidence.merge(direct.or_else(deeper)?);
        }
        let inner = std::mem::take(&mut evidence.steps);
        evidence.steps.push(match principle.subjects.len() {
            _ if !principle.subjects.iter().all(Context::is_readable) => Proof::new("by induction", vec![], inner),
            1 => Proof::new("by induction on {}", principle.subjects, inner),
            _ => Proof::new("by induction on {} and {}", principle.subjects, inner),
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

    /// Guesses facts about the recursive functions of a problem, and keeps those that induction proves.
    fn explore(&mut self, problem: &Problem, budget: &Budget) {
        for function in conjectures::subjects(self.context, problem) {
            for mut lemma in conjectures::about(self.context, function, &budget.slice(budget.left() / 4)) {
                let (formulas, budget) =
                    (vec![(lemma.premise.clone(), 0), (lemma.conclusion.negated(), GOAL)], &budget.slice(4 * CASE[0]));
                let Ok((claim, _)) = Problem::new(self.context, formulas.clone(), budget) else { continue };
                if self.direct(formulas, &budget.slice(CASE[0] / 8)).is_some() {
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

/// A problem whose goal is a quantified definition of variables, with that written out: its variables may be the ones
/// to do induction on.
fn opened(context: &Context, problem: &Problem, budget: &Budget) -> Option<Problem> {
    let body = |(formula, _): &(Term, Support)| {
        let call = &formula.args_of(&Op::Not)?[0];
        let (op, args) = call.as_app()?;
        let is_bare =
            context.definition(op)? == Definition::Quantified && args.iter().all(|arg| arg.as_var().is_some());
        context.theory.unfold(call).filter(|_| is_bare)
    };
    let mut formulas = problem.formulas.clone();
    let (place, body) = formulas.iter().enumerate().find_map(|(place, formula)| Some((place, body(formula)?)))?;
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
