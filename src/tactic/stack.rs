//! A derivation with its open goals in order.

use std::sync::Arc;

use super::{Refusal, perform};
use crate::calculus::{Goal, GoalId, Misfit};
use crate::justify::{Argument, Checker, Draft, Mark, Outcome};
use crate::program::{Contract, Step};

#[derive(Clone, Debug)]
pub struct Stack {
    derivation: Draft,
    /// The first goal is at the end.
    open: Vec<GoalId>,
    history: Vec<Change>,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    /// A goal gave way to this many.
    Replaced(GoalId, usize),
    /// The goal at this place of `open` became the first.
    Raised(usize),
}

/// A point in a stack's history, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    pub mark: Mark,
    changes: usize,
}

impl Stack {
    pub fn new(contract: &Arc<Contract>, checker: &Checker<'_>) -> Result<Stack, Misfit> {
        Ok(Stack { derivation: Draft::new(contract, checker.theory)?, open: vec![0], history: vec![] })
    }

    pub fn derivation(&self) -> &Draft {
        &self.derivation
    }

    /// The open goals, from goal 1 on.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = GoalId> {
        self.open.iter().rev().copied()
    }

    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.ids().map(|id| self.derivation.goal(id))
    }

    pub fn first(&self) -> Option<&Goal> {
        self.goals().next()
    }

    pub fn first_id(&self) -> Option<GoalId> {
        self.open.last().copied()
    }

    /// The number by which a user knows an open goal.
    pub fn number(&self, id: GoalId) -> Option<usize> {
        self.ids().position(|open| open == id).map(|place| place + 1)
    }

    /// Takes a step on the first goal, or else changes nothing.
    pub fn step(&mut self, step: &Step, checker: &Checker<'_>) -> Result<(), Refusal> {
        let (mark, id) = (self.derivation.mark(), *self.open.last().ok_or(Misfit::Refined)?);
        let goals = perform(&mut self.derivation, id, step, checker).inspect_err(|_| self.derivation.rewind(mark))?;
        self.history.push(Change::Replaced(id, goals.len()));
        self.open.pop();
        self.open.extend(goals.into_iter().rev());
        Ok(())
    }

    /// Makes goal `number` the first, if there is one.
    pub fn raise(&mut self, number: usize) -> Option<()> {
        let place = self.open.len().checked_sub(number).filter(|_| number > 0)?;
        self.open[place..].rotate_left(1);
        self.history.push(Change::Raised(place));
        Some(())
    }

    pub fn prove(&mut self, condition: usize, argument: &Argument, checker: &Checker<'_>) -> Outcome {
        self.derivation.prove(condition, argument, checker)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { mark: self.derivation.mark(), changes: self.history.len() }
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        self.derivation.rewind(checkpoint.mark);
        for change in self.history.drain(checkpoint.changes.min(self.history.len())..).rev() {
            match change {
                Change::Raised(place) => self.open[place..].rotate_right(1),
                Change::Replaced(id, count) => {
                    self.open.truncate(self.open.len() - count);
                    self.open.push(id);
                }
            }
        }
    }
}
