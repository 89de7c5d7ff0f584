//! A derivation with its open goals in order.

use std::sync::Arc;

use super::{Refusal, perform};
use crate::calculus::{Goal, GoalId, Group, Misfit};
use crate::justify::{Argument, Checker, Draft, Mark, Outcome};
use crate::program::{LoopHead, Step};

#[derive(Clone, Debug)]
pub struct Stack {
    derivation: Draft,
    /// The first goal is at the end.
    open: Vec<GoalId>,
    /// Each change, with the mark before it.
    history: Vec<(Change, Mark)>,
}

/// What a user did to a stack.
#[derive(Clone, Debug)]
enum Change {
    /// By this step a goal gave way to this many.
    Replaced(Arc<Step>, GoalId, usize),
    /// The goal at this place of `open` became the first.
    Raised(usize),
    /// This argument was given for the side condition at this place.
    Argued(usize, Arc<Argument>),
}

/// A point in a stack's history, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    pub mark: Mark,
    pub changes: usize,
}

impl Stack {
    pub fn new(group: &Group, place: usize, checker: &Checker<'_>) -> Result<Stack, Misfit> {
        Ok(Stack { derivation: Draft::new(group, place, checker.theory)?, open: vec![0], history: vec![] })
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

    /// The innermost loop around the first goal, with the goal that it refines.
    pub fn enclosing_loop(&self) -> Option<(GoalId, &LoopHead)> {
        self.derivation.loops_around(self.first_id()?).next()
    }

    /// The number by which a user knows an open goal.
    pub fn number(&self, id: GoalId) -> Option<usize> {
        self.ids().position(|open| open == id).map(|place| place + 1)
    }

    /// Takes a step on the first goal, or else changes nothing.
    pub fn step(&mut self, step: &Step, checker: &Checker<'_>) -> Result<(), Refusal> {
        let (mark, id) = (self.derivation.mark(), *self.open.last().ok_or(Misfit::Refined)?);
        let goals = perform(&mut self.derivation, id, step, checker).inspect_err(|_| self.derivation.rewind(mark))?;
        self.history.push((Change::Replaced(Arc::new(step.clone()), id, goals.len()), mark));
        self.open.pop();
        self.open.extend(goals.into_iter().rev());
        Ok(())
    }

    /// Makes goal `number` the first, if there is one.
    pub fn raise(&mut self, number: usize) -> Option<()> {
        let place = self.open.len().checked_sub(number).filter(|_| number > 0)?;
        self.open[place..].rotate_left(1);
        self.history.push((Change::Raised(place), self.derivation.mark()));
        Some(())
    }

    pub fn prove(&mut self, condition: usize, argument: &Argument, checker: &Checker<'_>) -> Outcome {
        self.history.push((Change::Argued(condition, Arc::new(argument.clone())), self.derivation.mark()));
        self.derivation.prove(condition, argument, checker)
    }

    /// The steps that were taken, in order.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.history
            .iter()
            .filter_map(|(change, _)| if let Change::Replaced(step, ..) = change { Some(&**step) } else { None })
    }

    /// The point before the step whose laws refined goal `id`.
    pub fn before_step_at(&self, id: GoalId) -> Option<Checkpoint> {
        let has_refined = |(_, mark): &(Change, Mark)| self.derivation.refined_since(*mark).any(|it| it == id);
        let changes = self.history.partition_point(has_refined).checked_sub(1)?;
        Some(Checkpoint { mark: self.history[changes].1, changes })
    }

    /// The places of the side conditions that a later lemma has settled.
    pub fn settled_by_lemmas(&self) -> impl Iterator<Item = usize> {
        self.history.iter().filter_map(|(change, _)| match change {
            Change::Argued(place, argument) if !argument.has_steps() => Some(*place),
            _ => None,
        })
    }

    /// This stack with all that was done since `start` done again, each step as `revised` makes it.
    pub fn redone(&self, start: Checkpoint, revised: &dyn Fn(&Step) -> Step, checker: &Checker<'_>) -> Option<Stack> {
        let mut again = self.clone();
        again.rewind(start);
        for (change, _) in &self.history[start.changes..] {
            match change {
                Change::Replaced(step, ..) => again.step(&revised(step), checker).ok()?,
                Change::Raised(place) => again.raise(again.open.len().checked_sub(*place)?)?,
                Change::Argued(place, argument) => {
                    let owed = again.derivation.conditions().get(*place).filter(|it| !it.outcome.is_proved());
                    match owed.and_then(|it| argument.again(&it.condition.sequent, checker)) {
                        Some(argument) => drop(again.prove(*place, &argument, checker)),
                        None => again.history.push((change.clone(), again.derivation.mark())),
                    }
                }
            }
        }
        Some(again)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { mark: self.derivation.mark(), changes: self.history.len() }
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        self.derivation.rewind(checkpoint.mark);
        for (change, _) in self.history.drain(checkpoint.changes.min(self.history.len())..).rev() {
            match change {
                Change::Raised(place) => self.open[place..].rotate_right(1),
                Change::Argued(..) => {}
                Change::Replaced(_, id, count) => {
                    self.open.truncate(self.open.len() - count);
                    self.open.push(id);
                }
            }
        }
    }
}
