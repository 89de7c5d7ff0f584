//! A derivation: the tree of the laws applied to a contract, with the theorems that discharge their obligations.

use std::ops::Range;
use std::sync::Arc;

use super::laws::Refinement;
use super::{Call, Callee, Context, Form, Goal, Group, Law, Misfit, Obligation, Standing};
use crate::kernel::{Extent, Flaw, Reliance, Theorem, Theory};
use crate::logic::Symbol;
use crate::program::{Command, Contract, Loop, Procedure, Program};

/// A goal's place in its derivation. The contract's own goal is 0.
pub type GoalId = usize;

/// What a law has made of a goal.
#[derive(Clone, Debug)]
pub struct Applied {
    pub form: Form,
    pub goals: Range<GoalId>,
    pub obligations: Range<usize>,
    /// The other procedure that its command calls.
    callee: Option<Arc<Callee>>,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Refined(GoalId),
    Discharged(usize),
}

/// A point in a derivation's history, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark(usize);

#[derive(Clone, Debug)]
pub struct Derivation {
    nodes: Vec<(Goal, Option<Applied>)>,
    obligations: Vec<(Obligation, Option<Theorem>)>,
    /// Each change, with the theory's extent before it.
    history: Vec<(Change, Extent)>,
    /// The definitions that all of the above speaks of.
    extent: Extent,
}

/// The command that a law has put in.
fn command(form: &Form) -> Option<&Command> {
    if let Form::Sequence(first, last) = form { first.as_ref().or(last.as_ref()) } else { None }
}

impl Derivation {
    /// The derivation of the contract at `place` in a group. None of them is complete until all are.
    pub fn new(group: &Group, place: usize, theory: &Theory) -> Result<Derivation, Misfit> {
        let contract = group.get(place).ok_or(Misfit::Unmet("the contract is one of its group"))?;
        let nodes = vec![(Goal::of(contract, group, theory)?, None)];
        Ok(Derivation { nodes, obligations: vec![], history: vec![], extent: theory.extent() })
    }

    pub fn contract(&self) -> &Arc<Contract> {
        self.goal(0).contract()
    }

    pub fn group(&self) -> &Group {
        self.goal(0).group()
    }

    pub fn goal(&self, id: GoalId) -> &Goal {
        &self.nodes[id].0
    }

    pub fn applied(&self, id: GoalId) -> Option<&Applied> {
        self.nodes[id].1.as_ref()
    }

    pub fn obligation(&self, place: usize) -> &Obligation {
        &self.obligations[place].0
    }

    fn record(&mut self, change: Change, theory: &Theory) {
        self.history.push((change, std::mem::replace(&mut self.extent, theory.extent())));
    }

    /// Applies a law to an open goal.
    pub fn apply(&mut self, id: GoalId, law: &Law, context: Context<'_>) -> Result<&Applied, Misfit> {
        let Some((goal, None)) = self.nodes.get(id) else { return Err(Misfit::Refined) };
        context.theory.includes(self.extent)?;
        let Refinement { form, obligations, goals } = law.refine(goal, context)?;
        let call = command(&form).filter(|it| matches!(it, Command::Call { .. }));
        let callee = call.map(|it| Call::new(goal, it, context)).transpose()?.and_then(|call| call.callee.cloned());
        let (first_goal, first_obligation) = (self.nodes.len(), self.obligations.len());
        self.nodes.extend(goals.into_iter().map(|goal| (goal, None)));
        self.obligations.extend(obligations.into_iter().map(|obligation| (obligation, None)));
        self.record(Change::Refined(id), context.theory);
        let (goals, obligations) = (first_goal..self.nodes.len(), first_obligation..self.obligations.len());
        Ok(self.nodes[id].1.insert(Applied { form, goals, obligations, callee }))
    }

    /// Takes `theorem` for the obligation at `place`, if it shows that.
    pub fn discharge(&mut self, place: usize, theorem: Theorem, theory: &Theory) -> Result<(), Flaw> {
        let Some((obligation, slot @ None)) = self.obligations.get_mut(place) else {
            return Err(Flaw::Unmet("the obligation is still owed"));
        };
        theory.includes(self.extent)?;
        theorem.shows(theory, &obligation.sequent)?;
        *slot = Some(theorem);
        self.record(Change::Discharged(place), theory);
        Ok(())
    }

    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    /// Takes back all that was done since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        for (change, extent) in self.history.drain(mark.0.min(self.history.len())..).rev() {
            self.extent = extent;
            match change {
                Change::Discharged(place) => self.obligations[place].1 = None,
                Change::Refined(id) => {
                    if let Some(applied) = self.nodes[id].1.take() {
                        self.nodes.truncate(applied.goals.start);
                        self.obligations.truncate(applied.obligations.start);
                    }
                }
            }
        }
    }

    fn laws(&self) -> impl Iterator<Item = &Applied> {
        self.nodes.iter().filter_map(|(_, applied)| applied.as_ref())
    }

    /// The code that each law so far has put in.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.laws().map(|applied| &applied.form)
    }

    /// Whether this rests on the definitions and the procedures of `context`.
    fn belongs(&self, Context { theory, callees, .. }: Context<'_>) -> bool {
        let is_listed = |it: &Arc<Callee>| callees.get(it.contract.symbol.id).is_some_and(|own| Arc::ptr_eq(own, it));
        theory.includes(self.extent).is_ok() && self.laws().flat_map(|applied| &applied.callee).all(is_listed)
    }

    /// The derivations of its group that are among `others`, or are this one.
    fn joined<'d>(&'d self, others: &[&'d Derivation]) -> Vec<&'d Derivation> {
        let derives =
            |it: &Derivation, contract| Arc::ptr_eq(it.group(), self.group()) && Arc::ptr_eq(it.contract(), contract);
        let find = |contract| [self].into_iter().chain(others.iter().copied()).find(|it| derives(it, contract));
        self.group().iter().filter_map(find).collect()
    }

    /// How far `contract` has been derived, with the `others` of its group. It is never complete by a derivation that
    /// belongs elsewhere.
    pub fn standing(&self, contract: &Arc<Contract>, others: &[&Derivation], context: Context<'_>) -> Standing {
        let all = self.joined(others);
        let belongs = Arc::ptr_eq(self.contract(), contract)
            && all.len() == self.group().len()
            && all.iter().all(|it| it.belongs(context));
        let (laws, slots) = (|| all.iter().flat_map(|it| it.laws()), || all.iter().flat_map(|it| &it.obligations));
        let mut standing = Standing {
            open: all.iter().map(|it| it.nodes.len()).sum::<usize>() - laws().count(),
            admitted: laws().filter(|law| matches!(law.form, Form::Admitted)).count(),
            owed: slots().filter(|(_, theorem)| theorem.is_none()).count() + usize::from(!belongs),
            rests_on: slots().flat_map(|(_, theorem)| theorem).flat_map(Theorem::rests_on).cloned().collect(),
            may_loop: laws().any(|law| matches!(&law.form, Form::While(head) if head.variant.is_empty())),
            may_not_return: Default::default(),
        };
        for applied in laws() {
            let Some(Command::Call { callee: Symbol { name, .. }, .. }) = command(&applied.form) else { continue };
            let other = applied.callee.as_ref().map(|callee| &callee.standing);
            if other.map_or(!self.goal(0).has_variants(), |other| !other.is_total()) {
                standing.may_not_return.insert(name.clone());
            }
            standing.rests_on.extend(other.filter(|it| !it.is_complete()).map(|_| Reliance::Procedure(name.clone())));
            standing.rests_on.extend(other.iter().flat_map(|other| &other.rests_on).filter(|it| !it.is_gap()).cloned());
        }
        standing
    }

    /// What other derivations may know of this one as it now stands.
    pub fn callee(&self, contract: &Arc<Contract>, others: &[&Derivation], context: Context<'_>) -> Callee {
        let keeps_heap = |applied: &Applied| match command(&applied.form) {
            None | Some(Command::Skip | Command::Assign(_) | Command::Pick { .. } | Command::Assert(_)) => true,
            Some(Command::Call { .. }) => applied.callee.as_ref().is_none_or(|callee| callee.keeps_heap),
            Some(_) => false,
        };
        let all = self.joined(others);
        let keeps_heap =
            contract.pre.is_pure() && contract.post.is_pure() && all.iter().flat_map(|it| it.laws()).all(keeps_heap);
        Callee {
            contract: contract.clone(),
            standing: self.standing(contract, others, context),
            keeps_heap,
            extent: context.theory.extent(),
        }
    }

    /// The program so far. `number` gives the number that an open goal is shown with.
    pub fn procedure(&self, number: &dyn Fn(GoalId) -> Option<usize>) -> Procedure {
        Procedure { contract: Contract::clone(self.contract()), body: self.program(0, number) }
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
