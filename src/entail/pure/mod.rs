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
mod simplify;
mod solver;
mod strategy;
#[cfg(test)]
mod tests;

use self::context::Context;
use self::evidence::Evidence;
use self::problem::Problem;
use super::Proof;
use crate::budget::Budget;
use crate::logic::{Lemma, Term, Theory, Var};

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

/// Proves a query, or guesses why it fails.
pub fn decide(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Answer {
    let context = &Context::new(theory);
    let hypotheses = query.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let facts = query.facts.iter().flat_map(Term::conjuncts).filter(|fact| fact.is_pure());
    let facts: Vec<Term> = facts.cloned().chain(hypotheses).collect();
    if query.goal.is_spatial() {
        return Answer::Open(None);
    }
    let mut parts = query.goal.conjuncts();
    if effort == Effort::Quick || parts.len() > MOST_PARTS {
        parts = vec![query.goal];
    }
    let mut evidence = Evidence::default();
    for part in parts {
        if let Some(place) = facts.iter().position(|fact| fact == part) {
            evidence.facts |= evidence::fact(place);
            continue;
        }
        let numbered = facts.iter().enumerate().map(|(place, fact)| (fact.clone(), evidence::fact(place)));
        let formulas = numbered.chain([(part.negated(), evidence::GOAL)]).collect();
        let Ok((problem, simplifier)) = Problem::new(context, formulas, budget) else { return Answer::Open(None) };
        let attempt = match effort {
            Effort::Quick => strategy::quick(&problem, simplifier),
            Effort::Full => strategy::full(&problem, simplifier),
            Effort::Inductive => strategy::inductive(&problem, simplifier),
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
