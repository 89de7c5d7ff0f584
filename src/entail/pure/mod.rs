//! Reasoning about numbers, sequences, datatypes and functions.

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

pub fn decide(_: &Theory, _: Query<'_>, _: Effort, _: &Budget) -> Answer {
    Answer::Open(None)
}
