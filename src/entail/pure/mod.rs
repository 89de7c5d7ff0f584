//! Reasoning about numbers, sequences, datatypes and functions.

mod axioms;
mod build;
mod candidate;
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
use self::evidence::Evidence;
use self::induction::Prover;
use self::problem::Problem;
use super::Proof;
use crate::budget::Budget;
use crate::logic::{Kind, Lemma, Op, Quantifier, Term, Theory, Var};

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
    /// Also quantifier instantiation, lemmas and deeper unfolding.
    Full,
    /// Also induction.
    Inductive,
}

#[derive(Clone, Debug)]
pub enum Answer {
    Proved(Proof),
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

/// Proves a query, or guesses why it fails.
pub fn decide(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Answer {
    let context = &Context::new(theory);
    let hypotheses = query.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let facts = query.facts.iter().flat_map(Term::conjuncts).filter(|fact| fact.is_pure());
    let facts: Vec<Term> = facts.cloned().chain(hypotheses).collect();
    if query.goal.is_spatial() {
        return Answer::Open(None);
    }
    let parts =
        Some(query.goal).filter(|_| effort != Effort::Quick).map(parts).filter(|parts| parts.len() <= MOST_PARTS);
    let parts = parts.unwrap_or_else(|| vec![query.goal.clone()]);
    let mut evidence = Evidence::default();
    for part in &parts {
        if let Some(place) = facts.iter().position(|fact| fact == part) {
            evidence.facts |= evidence::fact(place);
            continue;
        }
        let numbered = facts.iter().enumerate().map(|(place, fact)| (fact.clone(), evidence::fact(place)));
        let against = |goal: &Term| numbered.clone().chain([(goal.negated(), evidence::GOAL)]).collect();
        let (formulas, whole) = (against(part), (parts.len() > 1).then(|| against(query.goal)));
        let Ok((problem, simplifier)) = Problem::new(context, formulas, budget) else { return Answer::Open(None) };
        let attempt = match effort {
            Effort::Quick => strategy::quick(&problem, simplifier),
            _ => {
                strategy::full(&problem, simplifier, (effort == Effort::Inductive).then(|| Prover::new(context, whole)))
            }
        };
        match attempt {
            Ok(mut found) => {
                found.include_equations(&facts, part, &problem.solved);
                evidence.merge(found);
            }
            Err(guess) => {
                let vars = || Term::free_vars_of(facts.iter().chain([query.goal]));
                return Answer::Open(guess.and_then(|guess| guess.complete(context, &problem, &vars(), budget)));
            }
        }
    }
    Answer::Proved(evidence.into_proof(&facts, query.goal))
}
