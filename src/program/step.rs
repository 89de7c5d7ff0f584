//! The steps that a user takes, with names and sorts resolved.

use super::{Command, Locals, Program};
use crate::logic::{Name, Op, Term, Var};

/// Which calls `unfold` or `fold` is to rewrite: all those of `op`, or only `call`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Redex {
    pub op: Op,
    pub call: Option<Term>,
}

/// A loop without its bodies. The fields are those of [`super::Loop`]; `before` may name only the first few.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopHead {
    pub guards: Vec<Term>,
    pub invariant: Option<Term>,
    pub variant: Vec<Term>,
    pub before: Vec<Var>,
}

impl LoopHead {
    /// What the head says of the state on leaving the loop.
    pub fn at_exit(&self) -> Term {
        Term::and(self.invariant.iter().cloned().chain(self.guards.iter().map(Term::negated)))
    }
}

/// A step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Closes the goal with one command.
    Close(Command),
    Leading(Command, Option<Term>),
    Following(Command, Option<Term>),
    Seq(Term),
    If(Term),
    Choose(Vec<Term>),
    While(LoopHead),
    Pre(Term),
    Post(Term),
    Frame(Option<Term>),
    Var(Locals),
    Keep(Term),
    Contract(Vec<Var>),
    Open(Vec<Name>),
    Unfold(Redex),
    Fold(Redex),
    Hoare(Program),
    Refinement(Program),
    Admit,
}
