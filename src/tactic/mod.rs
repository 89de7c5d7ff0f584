//! The goal stack and the tactics. Nothing here is trusted: each only chooses laws for the kernel to apply.

mod auto;
mod backward;
mod blame;
mod fold;
mod frame;
mod hoare;
mod nested;
mod stack;
mod unstated;

pub use auto::{Known, distinct, search, search_from};
pub use backward::{of_command, precondition};
pub use blame::is_real;
pub use nested::including;
pub use stack::{Checkpoint, Stack};

use crate::calculus::{Goal, GoalId, Misfit};
use crate::justify::{Checker, Draft, Rejection, Rule};
use crate::logic::Term;
use crate::program::{LoopHead, Step};

/// Why a step was not taken.
#[derive(Debug)]
pub struct Refusal {
    pub rejection: Rejection,
    /// The way to the statement at fault in the step's program, as places in [`crate::program::Program::parts`].
    pub path: Vec<usize>,
    /// Where a side condition was refuted, if one was.
    pub site: Option<Box<Site>>,
}

/// A rule that was refused, with the derivation as far as the step had taken it.
#[derive(Debug)]
pub struct Site {
    pub derivation: Draft,
    pub goal: GoalId,
    pub rule: Rule,
}

impl Site {
    fn of(rejection: &Rejection, derivation: &Draft, (goal, rule): (GoalId, Rule)) -> Option<Box<Site>> {
        matches!(rejection, Rejection::Refuted(..))
            .then(|| Box::new(Site { derivation: derivation.clone(), goal, rule }))
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Refusal {
        Refusal { rejection, path: vec![], site: None }
    }
}

impl From<Misfit> for Refusal {
    fn from(misfit: Misfit) -> Refusal {
        Rejection::from(misfit).into()
    }
}

/// Applies the laws that `step` stands for, and gives the goals that are left. A refusal may come after some laws.
fn perform(derivation: &mut Draft, id: GoalId, step: &Step, checker: &Checker<'_>) -> Result<Vec<GoalId>, Refusal> {
    if let Step::Hoare(program) | Step::Refinement(program) = step {
        return hoare::derive(derivation, id, program, matches!(step, Step::Refinement(_)), checker);
    }
    let rule = rule(derivation.goal(id), step, checker)?;
    match blame::apply(derivation, id, &rule, checker) {
        Ok(goals) => Ok(goals.collect()),
        Err(rejection) => Err(Refusal { site: Site::of(&rejection, derivation, (id, rule)), ..rejection.into() }),
    }
}

/// The goals that `steps` would leave of `goal`, if all their side conditions are proved. Nothing is recorded.
pub fn attempt(goal: &Goal, steps: &[Step], checker: &Checker<'_>) -> Option<Vec<Goal>> {
    let mut open = vec![goal.clone()];
    for step in steps {
        let goal = open.pop()?;
        let refinement = rule(&goal, step, checker).and_then(|rule| rule.refine(&goal, checker)).ok()?;
        refinement.conditions.into_iter().all(|mut condition| condition.settle(checker).is_proved()).then_some(())?;
        open.extend(refinement.goals.into_iter().rev());
    }
    Some(open)
}

/// The law of a step that stands for one.
fn rule(goal: &Goal, step: &Step, checker: &Checker<'_>) -> Result<Rule, Misfit> {
    Ok(match step.clone() {
        Step::Close(command) => Rule::Close(command),
        Step::Leading(command, to) => Rule::Leading(command, to),
        Step::Following(command, Some(from)) => Rule::Following(command, from),
        Step::Following(command, None) => {
            let from = backward::precondition(goal, &command, checker)?;
            Rule::Following(command, from)
        }
        Step::Seq(middle) => Rule::Seq(middle, vec![]),
        Step::If(guard) => Rule::If(guard),
        Step::Choose(guards) => Rule::Choose(guards),
        Step::While(head) => Rule::While(with_invariant(head, goal.pre())),
        Step::Pre(pre) => Rule::Pre(pre),
        Step::Post(post) => Rule::Post(post),
        Step::Frame(aside) => frame::rule(goal, aside, checker)?,
        Step::Var(vars) => Rule::Var(vars),
        Step::Keep(fact) => Rule::Keep(fact),
        Step::Contract(vars) => Rule::Contract(vars),
        Step::Open(names) => Rule::Open(names),
        Step::Unfold(redex) => Rule::Unfold(redex),
        Step::Fold(redex) => fold::rule(goal, redex, checker),
        Step::Admit => Rule::Admit,
        Step::Hoare(_) | Step::Refinement(_) => return Err(Misfit::NothingTo("do by one law")),
    })
}

/// The loop with `pre` for a missing invariant, and its witnesses in front if the variant speaks of them.
fn with_invariant(head: LoopHead, pre: &Term) -> LoopHead {
    let default = || {
        let witnesses = pre.prenex().open_exists(|_| false).0;
        if head.variant.iter().any(|part| part.mentions_any(&witnesses)) { pre.prenex() } else { pre.clone() }
    };
    LoopHead { invariant: Some(head.invariant.clone().unwrap_or_else(default)), ..head }
}
