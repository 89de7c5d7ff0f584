//! Reasoning about numbers, sequences, datatypes and functions.

mod axioms;
mod build;
mod candidate;
mod cases;
mod context;
mod encoding;
mod evidence;
mod ground;
mod guess;
mod induction;
mod inference;
mod problem;
mod quantifiers;
mod rules;
mod samples;
mod simplify;
mod solver;
mod strategy;
#[cfg(test)]
mod tests;

use self::context::Context;
use self::induction::Prover;
use self::problem::{Formulas, Problem};
use self::strategy::Strategy;
use super::{Proof, Proved};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Kind, Lemma, Name, Op, Quantifier, Subst, Term, Var};

/// The claim that the pure `facts` imply the pure `goal`.
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// Induction hypotheses; those that are not pure are ignored.
    pub assumptions: &'a [Lemma],
    pub facts: &'a [Term],
    pub goal: &'a Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Ground reasoning and rewriting: cheap enough to ask thousands of times.
    Quick,
    /// Also quantifier instantiation, lemmas and deeper unfolding; with plenty of steps, guessed lemmas too.
    Full,
    /// Also induction.
    Inductive,
}

#[derive(Clone, Debug)]
pub enum Answer {
    /// The theorem is `used |- goal`, where `used` joins by `&&` some conjuncts of the facts, and some formulas of the
    /// assumptions. It has no assumptions of its own.
    Proved(Proved),
    /// With a guess at literal values of the free variables that make the facts true and the goal false.
    /// A guess counts for nothing until the evaluator has confirmed it.
    Open(Option<Vec<(Var, Term)>>),
}

/// The most parts of a goal that are proved one by one.
const MOST_PARTS: usize = 40;

/// Formulas that together say what `goal` does.
fn parts(goal: &Term) -> Vec<Term> {
    match goal.kind() {
        Kind::App(Op::And, conjuncts) => conjuncts.iter().flat_map(parts).collect(),
        Kind::App(Op::Implies, sides) => parts(&sides[1]).iter().map(|part| sides[0].implies(part)).collect(),
        Kind::Quant(Quantifier::Forall, vars, body) => {
            parts(body).into_iter().map(|part| Term::forall(vars.clone(), part)).collect()
        }
        _ => vec![goal.clone()],
    }
}

/// The `body` of a quantifier, at new variables that a proof calls by their old names if those are not `taken`.
fn opened(context: &Context, vars: &[Var], body: &Term, taken: &mut Vec<Name>) -> Term {
    let witness = |var: &Var| {
        taken.push(var.name.fresh(|name| taken.contains(name)));
        context.fresh_called(&taken[taken.len() - 1], &var.sort)
    };
    Subst::renaming(vars, &vars.iter().map(witness).collect::<Vec<_>>()).apply(body)
}

/// The facts, with the conjuncts of each `exists` among them as facts of their own.
fn with_witnesses(context: &Context, facts: &[Term], taken: &mut Vec<Name>) -> Vec<Term> {
    let (mut found, mut pending) = (Vec::new(), facts.iter().rev().cloned().collect::<Vec<_>>());
    while let Some(fact) = pending.pop() {
        match fact.kind() {
            Kind::Quant(Quantifier::Exists, vars, body) => {
                pending.extend(opened(context, vars, body, taken).conjuncts().into_iter().rev().cloned());
            }
            _ => found.push(fact),
        }
    }
    found
}

/// Proves a query, or guesses why it fails.
pub fn decide(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Answer {
    attempt(theory, query, effort, budget).map_or_else(|stuck| Answer::Open(stuck.guess), Answer::Proved)
}

/// Where an attempt failed.
pub struct Stuck {
    /// The first part of the goal that was not proved.
    pub part: Term,
    guess: Option<Vec<(Var, Term)>>,
}

/// Proves a query part by part.
pub fn attempt(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Result<Proved, Stuck> {
    let proof = search(theory, query, effort, budget)?;
    let hypotheses = query.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let facts = query.facts.iter().flat_map(Term::conjuncts).filter(|fact| fact.is_pure());
    let claim = crate::logic::Sequent::new(Term::and(facts.cloned().chain(hypotheses)), query.goal.clone());
    let theorem = crate::kernel::Theorem::assumed(theory, claim, crate::kernel::Reliance::Search);
    Ok(Proved { proof, theorem: theorem.map_err(|_| Stuck { part: query.goal.clone(), guess: None })? })
}

fn search(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Result<Proof, Stuck> {
    let context = &Context::new(theory, budget.names());
    let hypotheses = query.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let facts = query.facts.iter().flat_map(Term::conjuncts).filter(|fact| fact.is_pure());
    let given: Vec<Term> = facts.cloned().chain(hypotheses).collect();
    if query.goal.is_spatial() {
        return Err(Stuck { part: query.goal.clone(), guess: None });
    }
    let vars = || Term::free_vars_of(given.iter().chain([query.goal]));
    let stuck = |part: &Term, problem: &Problem, guess: Option<guess::Guess>| Stuck {
        part: part.clone(),
        guess: guess.and_then(|guess| guess.complete(context, problem, &vars(), budget)),
    };
    let prepare = |facts: &[Term], part: &Term, goal: &Term| {
        Problem::new(context, against(facts, goal), budget).map_err(|_| Stuck { part: part.clone(), guess: None })
    };
    if effort == Effort::Quick && !given.contains(query.goal) {
        let (problem, simplifier) = prepare(&given, query.goal, query.goal)?;
        let mut found = strategy::quick(&problem, simplifier).map_err(|guess| stuck(query.goal, &problem, guess))?;
        found.include_equations(&given, query.goal, &problem.solved);
        return Ok(found.into_proof(context, &given, query.goal));
    }
    let parts = Some(parts(query.goal)).filter(|parts| parts.len() <= MOST_PARTS);
    let mut parts = parts.unwrap_or_else(|| vec![query.goal.clone()]);
    parts.retain(|part| !given.contains(query.goal) && !given.contains(part));
    if parts.is_empty() {
        return Ok(Proof::new("{} is given", vec![query.goal.clone()], vec![]));
    }
    let mut taken: Vec<Name> = vars().into_iter().map(|var| var.name).collect();
    let facts = with_witnesses(context, &given, &mut taken);
    let mut strategy = Strategy { prover: Prover::new(context), is_inductive: effort == Effort::Inductive };
    strategy.prover.whole = (parts.len() > 1).then(|| against(&facts, query.goal));
    let mut proofs = Vec::new();
    for part in &parts {
        let goal = match part.kind() {
            Kind::Quant(Quantifier::Forall, vars, body) => opened(context, vars, body, &mut taken.clone()),
            _ => part.clone(),
        };
        let (problem, simplifier) = prepare(&facts, part, &goal)?;
        let mut found = strategy.refute(&problem, simplifier, 0).map_err(|guess| stuck(part, &problem, guess))?;
        strategy.prover.justify(&mut found);
        found.include_equations(&facts, &goal, &problem.solved);
        proofs.push(found.into_proof(context, &facts, &goal));
    }
    Ok(if proofs.len() == 1 {
        proofs.remove(0)
    } else {
        Proof::new("prove each part that is not given", vec![], proofs)
    })
}

/// The formulas that contradict one another if `goal` follows from `facts`.
fn against(facts: &[Term], goal: &Term) -> Formulas {
    let numbered = facts.iter().enumerate().map(|(place, fact)| (fact.clone(), evidence::fact(place)));
    numbered.chain([(goal.negated(), evidence::GOAL)]).collect()
}
