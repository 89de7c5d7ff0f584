//! A derivation as its user sees it: the rules that were applied, with the verdict on each side condition.

use std::ops::{Deref, Range};

use rustc_hash::FxHashMap;

use super::rule::Link;
use super::{Argument, Checker, Condition, Outcome, Rule};
use crate::calculus::{self, Derivation, Form, GoalId, Group, Misfit};
use crate::entail::Verdict;
use crate::kernel::Theory;
use crate::program::LoopHead;
use crate::semantics::Counterexample;
use crate::stopwatch::timed;

/// A side condition of an accepted step. It is proved or undecided.
#[derive(Clone, Debug)]
pub struct Settled {
    pub condition: Condition,
    pub outcome: Outcome,
    goal: GoalId,
}

/// The rule that was applied to a goal.
#[derive(Clone, Debug)]
pub struct Applied {
    pub law: &'static str,
    pub form: Form,
    pub goals: Range<GoalId>,
    pub conditions: Range<usize>,
    pub rule: Rule,
    /// Whether the next precondition was worked out, and may say less than is true.
    pub forgets: bool,
    /// Whether a tactic worked out the rule's assertion. Only the wording of an error depends on this.
    pub is_inferred: bool,
    /// It is kept only if a condition was left undecided.
    link: Link,
}

/// Why a step changed nothing.
#[derive(Clone, Debug)]
pub enum Rejection {
    Misfit(Misfit),
    Refuted(Box<Condition>, Box<Counterexample>),
    /// A condition is false, but the step may be right.
    Unconfirmed(Box<Condition>, Doubt),
    Interrupted,
}

#[derive(Clone, Copy, Debug)]
pub enum Doubt {
    /// It may fail only in states that no run reaches.
    Forgotten,
    /// A variant's size leaves out what is inside a sequence.
    Nested,
}

impl From<Misfit> for Rejection {
    fn from(misfit: Misfit) -> Rejection {
        Rejection::Misfit(misfit)
    }
}

#[derive(Clone, Debug)]
enum Change {
    Refined(GoalId),
    /// A condition, and the outcome that it had before.
    Proved(usize, Outcome),
}

/// A point in a draft's history, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark(usize);

#[derive(Clone, Debug)]
pub struct Draft {
    derivation: Derivation,
    /// By goal. It ends at the last goal that has been refined.
    rules: Vec<Option<Applied>>,
    conditions: Vec<Settled>,
    /// Each change, with the derivation's mark before it.
    history: Vec<(Change, calculus::Mark)>,
}

impl Deref for Draft {
    type Target = Derivation;
    fn deref(&self) -> &Derivation {
        &self.derivation
    }
}

impl Draft {
    pub fn new(group: &Group, place: usize, theory: &Theory) -> Result<Draft, Misfit> {
        Ok(Draft {
            derivation: Derivation::new(group, place, theory)?,
            rules: vec![],
            conditions: vec![],
            history: vec![],
        })
    }

    pub fn applied(&self, id: GoalId) -> Option<&Applied> {
        self.rules.get(id)?.as_ref()
    }

    /// The side conditions, in the order in which they arose.
    pub fn conditions(&self) -> &[Settled] {
        &self.conditions
    }

    /// The places of the side conditions that are not proved.
    pub fn unproved(&self) -> impl Iterator<Item = usize> {
        self.conditions.iter().enumerate().filter(|(_, settled)| !settled.outcome.is_proved()).map(|(place, _)| place)
    }

    /// The places of the side conditions of the last rule that had any.
    pub fn latest_conditions(&self) -> Range<usize> {
        let last = self.conditions.last().and_then(|settled| self.applied(settled.goal));
        last.map(|applied| applied.conditions.clone()).unwrap_or_default()
    }

    /// Applies a rule to an open goal, unless a side condition is refuted, and gives the new goals.
    pub fn apply(&mut self, id: GoalId, rule: &Rule, checker: &Checker<'_>) -> Result<Range<GoalId>, Rejection> {
        let (mark, before) = (self.mark(), self.derivation.mark());
        let applied = self.record(id, rule, checker).and_then(|goals| {
            self.history.push((Change::Refined(id), before));
            if self.discharge(id, checker) {
                self.rules[id].iter_mut().for_each(|applied| applied.link = Link::None);
            }
            if checker.interrupt.is_raised() { Err(Rejection::Interrupted) } else { Ok(goals) }
        });
        applied.inspect_err(|_| {
            self.rewind(mark);
            self.derivation.rewind(before);
        })
    }

    fn record(&mut self, id: GoalId, rule: &Rule, checker: &Checker<'_>) -> Result<Range<GoalId>, Rejection> {
        let (derivation, context) = (&mut self.derivation, checker.context());
        let (before, mut step) = (derivation.mark(), rule.work_out(derivation.goal(id), checker)?);
        let calculus::Applied { form, goals, obligations, .. } = derivation.apply(id, &step.law, context)?.clone();
        let mut settled = Vec::new();
        for mut condition in step.conditions(obligations.map(|place| derivation.obligation(place).clone())) {
            let outcome = timed(|| condition.settle(&checker.for_condition(self.conditions.len() + settled.len())));
            if let Verdict::Refuted(counterexample) = outcome.verdict {
                return Err(Rejection::Refuted(Box::new(condition), counterexample));
            }
            settled.push(Settled { condition, outcome, goal: id });
        }
        if step.follow(settled.iter().map(|it| &it.condition).rfind(|it| !it.is_of_kept())) {
            derivation.rewind(before);
            derivation.apply(id, &step.law, context)?;
        }
        let conditions = self.conditions.len()..self.conditions.len() + settled.len();
        self.conditions.extend(settled);
        self.rules.resize_with(self.rules.len().max(id + 1), || None);
        let (law, rule, forgets, link) = (rule.name(), rule.clone(), step.forgets, step.link);
        self.rules[id] =
            Some(Applied { law, form, goals: goals.clone(), conditions, rule, forgets, is_inferred: false, link });
        Ok(goals)
    }

    /// If all the conditions of a goal's rule are proved, hands the law its theorems, and says so.
    /// An obligation for which the kernel takes none stays owed, and the derivation incomplete.
    fn discharge(&mut self, id: GoalId, checker: &Checker<'_>) -> bool {
        let (Some(Some(applied)), Some(law)) = (self.rules.get(id), self.derivation.applied(id)) else { return false };
        let shown = self.conditions[applied.conditions.clone()].iter();
        let shown: Option<Vec<_>> = shown.map(|it| Some((&it.condition, it.outcome.theorem()?))).collect();
        let Some(shown) = shown else { return false };
        for place in law.obligations.clone() {
            let theorem = applied.link.theorem(self.derivation.obligation(place), &shown, checker);
            let done = theorem.map(|theorem| self.derivation.discharge(place, theorem, checker.theory));
            let is_done = matches!(done, Some(Ok(()))) || checker.interrupt.is_raised();
            debug_assert!(is_done, "the kernel refuses {}: {done:?}", self.derivation.obligation(place).sequent);
        }
        true
    }

    /// Concludes `argument`, and if it proves an undecided condition, records that.
    pub fn prove(&mut self, condition: usize, argument: &Argument, checker: &Checker<'_>) -> Outcome {
        let outcome = argument.conclude(checker);
        if let Some(settled) = self.conditions.get_mut(condition)
            && settled.condition.sequent == *argument.claim()
            && outcome.is_proved()
            && !settled.outcome.is_proved()
        {
            let (goal, earlier) = (settled.goal, std::mem::replace(&mut settled.outcome, outcome.clone()));
            self.history.push((Change::Proved(condition, earlier), self.derivation.mark()));
            self.discharge(goal, checker);
        }
        outcome
    }

    /// Sets [`Applied::is_inferred`] of a goal's rule.
    pub fn note_inferred(&mut self, id: GoalId) {
        self.rules.get_mut(id).into_iter().flatten().for_each(|applied| applied.is_inferred = true);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    /// Takes back all that was done since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        for (change, before) in self.history.drain(mark.0.min(self.history.len())..).rev() {
            self.derivation.rewind(before);
            match change {
                Change::Proved(condition, outcome) => self.conditions[condition].outcome = outcome,
                Change::Refined(id) => {
                    if let Some(applied) = self.rules[id].take() {
                        self.conditions.truncate(applied.conditions.start);
                    }
                }
            }
        }
    }

    /// The goal that each goal came from.
    pub fn parents(&self) -> FxHashMap<GoalId, GoalId> {
        let children = |(id, applied): (GoalId, &Option<Applied>)| {
            applied.as_ref().map(|it| it.goals.clone()).unwrap_or_default().map(move |child| (child, id))
        };
        self.rules.iter().enumerate().flat_map(children).collect()
    }

    /// The laws that led to goal `id`, nearest first: each with its goal, and the place of the next among its new ones.
    pub fn lineage(&self, id: GoalId) -> Vec<(GoalId, &Applied, usize)> {
        let (parents, mut laws, mut child) = (self.parents(), Vec::new(), id);
        while let Some((parent, law)) = parents.get(&child).and_then(|it| Some((*it, self.applied(*it)?))) {
            laws.push((parent, law, child - law.goals.start));
            child = parent;
        }
        laws
    }

    /// The loops around goal `id`, the innermost first, each with the goal that it refines.
    pub fn loops_around(&self, id: GoalId) -> impl Iterator<Item = (GoalId, &LoopHead)> {
        let laws = self.lineage(id).into_iter();
        laws.filter_map(|(parent, law, _)| if let Form::While(head) = &law.form { Some((parent, head)) } else { None })
    }

    /// The goals refined since `mark`, in order.
    pub fn refined_since(&self, mark: Mark) -> impl Iterator<Item = GoalId> {
        let changes = self.history.get(mark.0..).unwrap_or_default().iter();
        changes.filter_map(|(change, _)| if let Change::Refined(id) = change { Some(*id) } else { None })
    }
}
