//! A derivation: the tree of the laws applied to a contract, with the verdict on each side condition.

use std::ops::Range;
use std::sync::Arc;

use super::laws::Refinement;
use super::{Argument, Callee, Checker, Condition, Form, Goal, Misfit, Outcome, Reliance, Rule, Standing};
use crate::entail::Verdict;
use crate::program::{Command, Contract, Loop, Procedure, Program};
use crate::semantics::Counterexample;
use crate::stopwatch::timed;

/// A goal's place in its derivation. The contract's own goal is 0.
pub type GoalId = usize;

/// A side condition of an accepted step. It is proved or undecided.
#[derive(Clone, Debug)]
pub struct Settled {
    pub condition: Condition,
    pub outcome: Outcome,
}

/// The law that was applied to a goal.
#[derive(Clone, Debug)]
pub struct Applied {
    pub law: &'static str,
    pub form: Form,
    pub goals: Range<GoalId>,
    pub conditions: Range<usize>,
    pub rule: Rule,
    /// Whether the law worked out the next precondition, and that may say less than is true.
    pub forgets: bool,
    /// Whether a tactic worked out the rule's assertion. Only the wording of an error depends on this.
    pub is_inferred: bool,
    /// The solvers that the goal's functions rest on, since a law may unfold those with no side condition.
    rests_on: Vec<Reliance>,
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

/// A point in a derivation's history, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark(usize);

#[derive(Clone, Debug)]
pub struct Derivation {
    contract: Arc<Contract>,
    nodes: Vec<(Goal, Option<Applied>)>,
    conditions: Vec<Settled>,
    history: Vec<Change>,
}

impl Derivation {
    pub fn new(contract: Arc<Contract>) -> Derivation {
        Derivation { nodes: vec![(Goal::of(&contract), None)], contract, conditions: vec![], history: vec![] }
    }

    pub fn contract(&self) -> &Contract {
        &self.contract
    }

    pub fn goal(&self, id: GoalId) -> &Goal {
        &self.nodes[id].0
    }

    pub fn applied(&self, id: GoalId) -> Option<&Applied> {
        self.nodes[id].1.as_ref()
    }

    /// The side conditions, in the order in which they arose.
    pub fn conditions(&self) -> &[Settled] {
        &self.conditions
    }

    /// The places of the side conditions of the last law that had any.
    pub fn latest_conditions(&self) -> Range<usize> {
        let ranges = self.nodes.iter().filter_map(|(_, applied)| Some(applied.as_ref()?.conditions.clone()));
        ranges.filter(|range| !range.is_empty()).max_by_key(|range| range.end).unwrap_or_default()
    }

    /// Applies a law to an open goal, unless a side condition is refuted, and gives the new goals.
    pub fn apply(&mut self, id: GoalId, rule: &Rule, checker: &Checker<'_>) -> Result<Range<GoalId>, Rejection> {
        let Some((goal, None)) = self.nodes.get(id) else { return Err(Misfit::Refined.into()) };
        let refinement = rule.refine(goal, checker)?;
        let rests_on = checker.lenders_in([goal.pre(), goal.post()].into_iter().chain(goal.givens()));
        let mut settled = Vec::new();
        for mut condition in refinement.conditions {
            let outcome = timed(|| condition.settle(checker));
            if let Verdict::Refuted(counterexample) = outcome.verdict {
                return Err(Rejection::Refuted(Box::new(condition), counterexample));
            }
            settled.push(Settled { condition, outcome });
        }
        if checker.interrupt.is_raised() {
            return Err(Rejection::Interrupted);
        }
        let goals = self.nodes.len()..self.nodes.len() + refinement.goals.len();
        let conditions = self.conditions.len()..self.conditions.len() + settled.len();
        let Refinement { law, form, forgets, .. } = refinement;
        self.nodes[id].1 = Some(Applied {
            law,
            form,
            goals: goals.clone(),
            conditions,
            rule: rule.clone(),
            forgets,
            is_inferred: false,
            rests_on,
        });
        self.nodes.extend(refinement.goals.into_iter().map(|goal| (goal, None)));
        self.conditions.extend(settled);
        self.history.push(Change::Refined(id));
        Ok(goals)
    }

    /// Concludes `argument`, and if it proves an undecided condition, records that.
    pub fn prove(&mut self, condition: usize, argument: &Argument, checker: &Checker<'_>) -> Outcome {
        let mut outcome = argument.conclude(checker);
        if let Some(settled) = self.conditions.get_mut(condition)
            && settled.condition.sequent == *argument.claim()
            && outcome.is_proved()
        {
            outcome.rests_on.extend(settled.condition.rests_on.iter().cloned());
            self.history.push(Change::Proved(condition, std::mem::replace(&mut settled.outcome, outcome.clone())));
        }
        outcome
    }

    /// Sets [`Applied::is_inferred`] of a goal's law.
    pub fn note_inferred(&mut self, id: GoalId) {
        self.nodes[id].1.iter_mut().for_each(|applied| applied.is_inferred = true);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    /// Takes back all that was done since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        for change in self.history.drain(mark.0.min(self.history.len())..).rev() {
            match change {
                Change::Proved(condition, outcome) => self.conditions[condition].outcome = outcome,
                Change::Refined(id) => {
                    if let Some(applied) = self.nodes[id].1.take() {
                        self.nodes.truncate(applied.goals.start);
                        self.conditions.truncate(applied.conditions.start);
                    }
                }
            }
        }
    }

    /// The goals refined since `mark`, in order.
    pub fn refined_since(&self, mark: Mark) -> impl Iterator<Item = GoalId> {
        let changes = self.history.get(mark.0..).unwrap_or_default().iter();
        changes.filter_map(|change| if let Change::Refined(id) = change { Some(*id) } else { None })
    }

    /// The code that each law so far has put in.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.nodes.iter().filter_map(|(_, applied)| Some(&applied.as_ref()?.form))
    }

    fn commands(&self) -> impl Iterator<Item = &Command> {
        self.forms().filter_map(|form| {
            if let Form::Sequence(first, last) = form { first.as_ref().or(last.as_ref()) } else { None }
        })
    }

    /// How far the derivation has come. `callees` are the procedures before it.
    pub fn standing(&self, callees: &[Callee]) -> Standing {
        let mut standing = Standing {
            open: self.nodes.iter().filter(|(_, applied)| applied.is_none()).count(),
            admitted: self.forms().filter(|form| matches!(form, Form::Admitted)).count(),
            undecided: self.conditions.iter().filter(|settled| !settled.outcome.is_proved()).count(),
            rests_on: self.conditions.iter().flat_map(|settled| settled.outcome.rests_on.iter().cloned()).collect(),
            may_loop: self.forms().any(|form| matches!(form, Form::While(head) if head.variant.is_empty())),
            ..Standing::default()
        };
        let laws = self.nodes.iter().filter_map(|(_, applied)| applied.as_ref());
        standing.rests_on.extend(laws.flat_map(|applied| &applied.rests_on).cloned());
        for command in self.commands() {
            let Command::Call { callee, .. } = command else { continue };
            let other =
                callees.get(callee.id).filter(|_| *callee != self.contract.symbol).map(|callee| &callee.standing);
            if other.map_or(self.contract.variant.is_empty(), |other| !other.is_total()) {
                standing.may_not_return.insert(callee.name.clone());
            }
            standing
                .rests_on
                .extend(other.filter(|other| !other.is_complete()).map(|_| Reliance::Procedure(callee.name.clone())));
            standing.rests_on.extend(other.iter().flat_map(|other| &other.rests_on).filter(|it| !it.is_gap()).cloned());
        }
        standing
    }

    /// What later derivations may know of this one, which is not to change any more.
    pub fn callee(&self, callees: &[Callee]) -> Callee {
        let keeps_heap = |command: &Command| match command {
            Command::Skip | Command::Assign(_) => true,
            Command::Call { callee, .. } => {
                *callee == self.contract.symbol || callees.get(callee.id).is_some_and(|it| it.keeps_heap)
            }
            _ => false,
        };
        let is_pure = self.contract.pre.is_pure() && self.contract.post.is_pure();
        Callee { standing: self.standing(callees), keeps_heap: is_pure && self.commands().all(keeps_heap) }
    }

    /// The program so far. `number` gives the number that an open goal is shown with.
    pub fn procedure(&self, number: &dyn Fn(GoalId) -> Option<usize>) -> Procedure {
        Procedure { contract: Contract::clone(&self.contract), body: self.program(0, number) }
    }

    /// What goal `id` is refined to. Sequences are walked with a stack, since they may be as long as the derivation.
    pub fn program(&self, id: GoalId, number: &dyn Fn(GoalId) -> Option<usize>) -> Program {
        let (mut parts, mut pending) = (Vec::new(), vec![Ok::<_, &Command>(id)]);
        while let Some(next) = pending.pop() {
            match next.map(|id| (id, self.applied(id))) {
                Err(command) => {
                    parts.extend((*command != Command::Skip).then(|| Program::Basic(Command::clone(command))))
                }
                Ok((_, Some(Applied { form: Form::Sequence(first, last), goals, .. }))) => {
                    pending
                        .extend(last.iter().map(Err).chain(goals.clone().rev().map(Ok)).chain(first.iter().map(Err)));
                }
                Ok((id, _)) => parts.push(self.block(id, number)),
            }
        }
        if parts.len() > 1 { Program::Seq(parts) } else { parts.pop().unwrap_or(Program::Basic(Command::Skip)) }
    }

    fn block(&self, id: GoalId, number: &dyn Fn(GoalId) -> Option<usize>) -> Program {
        let Some(Applied { form, goals, .. }) = self.applied(id) else {
            return Program::Hole(number(id), self.goal(id).specification());
        };
        let part = |place: usize| self.program(goals.start + place, number);
        let arms = |guards: &[_]| guards.iter().cloned().zip((0..goals.len()).map(part)).collect();
        match form {
            Form::If(guard) => Program::If(guard.clone(), Box::new(part(0)), Box::new(part(1))),
            Form::Choose(guards) => Program::Choose(arms(guards)),
            Form::While(head) => Program::While(Loop {
                arms: arms(&head.guards),
                invariant: head.invariant.clone(),
                variant: head.variant.clone(),
                before: head.before.clone(),
            }),
            Form::Local(vars) => Program::Local(vars.clone(), Box::new(part(0))),
            Form::Sequence(..) | Form::Admitted => Program::Hole(None, self.goal(id).specification()),
        }
    }
}
