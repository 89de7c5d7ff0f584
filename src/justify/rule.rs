//! From a step with its assertions left out to a law, and the side conditions that the user is shown for it.

use std::sync::Arc;

use super::commands::{Strongest, strongest, weakest};
use super::earlier::Precision;
use super::plan::{CallNeeds, CallShape, Plan};
use super::{Checker, Condition, calls, link};
use crate::calculus::{Action, Goal, Law, Misfit, Obligation, Purpose, permitted};
use crate::entail::rearrange::{Rewritten, is_immediate};
use crate::kernel::Theorem;
use crate::logic::{Name, Term, Var};
use crate::program::{Command, Locals, LoopHead, Redex};

/// A law, with what a user or a tactic chooses for it.
#[derive(Clone, Debug)]
pub enum Rule {
    Close(Command),
    /// By default the middle assertion is the strongest postcondition.
    Leading(Command, Option<Term>),
    Following(Command, Term),
    /// The middle assertion, and the frame variables that the first half leaves alone.
    Seq(Term, Vec<Var>),
    If(Term),
    Choose(Vec<Term>),
    While(LoopHead),
    Pre(Term),
    Post(Term),
    Frame {
        aside: Term,
        pre: Term,
        post: Term,
    },
    Var(Locals),
    Keep(Term),
    Contract(Vec<Var>),
    Open(Vec<Name>),
    Unfold(Redex),
    Fold(Redex),
    Admit,
}

/// How the obligations that are no side conditions follow from those that are.
#[derive(Clone, Debug)]
pub(super) enum Link {
    /// Every obligation is a side condition.
    None,
    /// The command leads to a postcondition that was worked out.
    Forwards(Arc<Plan>),
    /// The last condition is the weakest precondition, simplified.
    Backwards(Goal, Option<Arc<(CallShape, CallNeeds)>>),
    Rewritten(Goal, Arc<Rewritten>),
}

/// A rule, worked out for one goal.
pub(super) struct Worked {
    pub law: Law,
    /// Absent if they are the law's obligations.
    pub conditions: Option<Vec<Condition>>,
    pub link: Link,
    /// The link for the case that the last condition gives way to the weakest precondition.
    pub reserve: Option<Link>,
    /// Whether the next precondition was worked out, and may say less than is true.
    pub forgets: bool,
}

impl Worked {
    fn plain(law: Law) -> Worked {
        Worked { law, conditions: None, link: Link::None, reserve: None, forgets: false }
    }

    /// Goes over to the weakest precondition, if the last of the `settled` conditions has.
    pub fn follow(&mut self, settled: Option<&Condition>) -> bool {
        let has_turned = settled.is_some_and(|last| matches!(last.purpose, Purpose::Before(_)));
        let (Some(link), true) = (self.reserve.take(), has_turned) else { return false };
        if let Law::Close(action) | Law::Leading(action, _) | Law::Following(action, _) = &mut self.law {
            (action.via, self.link) = (None, link);
        }
        true
    }

    pub fn conditions(&mut self, obligations: impl Iterator<Item = Obligation>) -> Vec<Condition> {
        let (own, asked) = (self.conditions.take(), obligations.map(Condition::from));
        let is_all = own.is_none();
        own.into_iter().flatten().chain(asked.filter(|it| is_all || it.is_of_kept())).collect()
    }
}

/// What a rule would make of a goal.
pub struct Preview {
    pub conditions: Vec<Condition>,
    pub goals: Vec<Goal>,
}

impl Rule {
    /// The name by which the user knows its law.
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Close(command) => command.law(),
            Rule::Leading(..) => "leading",
            Rule::Following(..) => "following",
            Rule::Seq(..) => "seq",
            Rule::If(_) => "if",
            Rule::Choose(_) => "alternation",
            Rule::While(_) => "while",
            Rule::Pre(_) => "pre",
            Rule::Post(_) => "post",
            Rule::Frame { .. } => "frame",
            Rule::Var(_) => "var",
            Rule::Keep(_) => "keep",
            Rule::Contract(_) => "contract",
            Rule::Open(_) => "open",
            Rule::Unfold(_) => "unfold",
            Rule::Fold(_) => "fold",
            Rule::Admit => "admit",
        }
    }

    /// A dry run. Nothing is recorded, and the side conditions are not looked at.
    pub fn refine(&self, goal: &Goal, checker: &Checker<'_>) -> Result<Preview, Misfit> {
        let mut step = self.work_out(goal, checker)?;
        let refinement = step.law.refine(goal, checker.context())?;
        Ok(Preview { conditions: step.conditions(refinement.obligations.into_iter()), goals: refinement.goals })
    }

    pub(super) fn work_out(&self, goal: &Goal, checker: &Checker<'_>) -> Result<Worked, Misfit> {
        let rewritten = |found: Option<Rewritten>| {
            let found = found.ok_or(Misfit::NothingTo(self.name()))?;
            let law = Law::Restate { pre: found.first.clone(), post: found.second.clone() };
            Ok(Worked {
                conditions: Some(vec![]),
                link: Link::Rewritten(goal.clone(), found.into()),
                ..Worked::plain(law)
            })
        };
        let step: Result<Worked, Misfit> = match self.clone() {
            Rule::Close(command) => closing(goal, command, checker, Law::Close),
            Rule::Leading(command, Some(to)) => {
                closing(&goal.reading([&to])?.ending(&to), command, checker, |action| Law::Leading(action, to))
            }
            Rule::Leading(command, None) => {
                let Strongest { conditions, post, precision, plan } = strongest(goal, &command, checker)?;
                let law = Law::Leading(Action { command, via: None }, post);
                let (conditions, link, forgets) = (Some(conditions), Link::Forwards(plan), precision.forgets());
                Ok(Worked { law, conditions, link, reserve: None, forgets })
            }
            Rule::Following(command, from) => {
                let last = goal.reading([&from])?.starting(&from, goal.frame());
                closing(&last, command, checker, |action| Law::Following(action, from))
            }
            Rule::Unfold(redex) => rewritten(checker.within(goal, |it| it.unfolded(goal.pre(), goal.post(), &redex))),
            Rule::Fold(redex) => rewritten(checker.within(goal, |it| it.folded(goal.pre(), goal.post(), &redex))),
            Rule::Seq(middle, fixed) => Ok(Worked::plain(Law::Seq(middle, fixed))),
            Rule::If(guard) => Ok(Worked::plain(Law::If(guard))),
            Rule::Choose(guards) => Ok(Worked::plain(Law::Choose(guards))),
            Rule::While(head) => Ok(Worked::plain(Law::While(head))),
            Rule::Pre(weaker) => Ok(Worked::plain(Law::Pre(weaker))),
            Rule::Post(stronger) => Ok(Worked::plain(Law::Post(stronger))),
            Rule::Frame { aside, pre, post } => Ok(Worked::plain(Law::Frame { aside, pre, post })),
            Rule::Var(vars) => Ok(Worked::plain(Law::Var(vars))),
            Rule::Keep(fact) => Ok(Worked::plain(Law::Keep(fact))),
            Rule::Contract(vars) => Ok(Worked::plain(Law::Contract(vars))),
            Rule::Open(names) => Ok(Worked::plain(Law::Open(names))),
            Rule::Admit => Ok(Worked::plain(Law::Admit)),
        };
        let step = step?;
        for condition in step.conditions.iter().flatten() {
            condition.real.iter().chain([&condition.sequent]).try_for_each(|it| checker.theory.check_sequent(it))?;
        }
        Ok(step)
    }
}

/// The `law` with the conditions for `w : [P, Q] ⊑ C`: about the state after C if that is plainer.
fn closing(
    goal: &Goal,
    command: Command,
    checker: &Checker<'_>,
    law: impl FnOnce(Action) -> Law,
) -> Result<Worked, Misfit> {
    let (mut conditions, after) = match command {
        Command::Skip | Command::Assign(_) => {
            (permitted(goal, &command, checker.context())?.into_iter().map(Condition::from).collect(), None)
        }
        _ => strongest(goal, &command, checker).map(|it| (it.conditions, Some((it.post, it.precision, it.plan))))?,
    };
    let call = command.has_contract().then(|| calls::shape(goal, &command, checker)).transpose()?;
    let call = call.map(|shape| {
        let needs = calls::weakest(&shape, goal.post());
        Arc::new((shape, needs))
    });
    let needed = call.as_ref().map_or_else(|| weakest(goal, &command, checker), |call| Ok(call.1.term.clone()))?;
    let (backwards, reserve) = (goal.reading([&needed])?.entails(&needed), Link::Backwards(goal.clone(), call));
    let (last, via, link, reserve) = match after {
        Some((after, precision, plan)) if precision != Precision::Rough && !is_immediate(&backwards) => {
            let forwards = goal.reading([&after])?.starting(&after, &command.assigned()).entails(goal.post());
            let condition = Condition::new(Purpose::After(command.clone()), forwards);
            let condition = Condition { real: Some(backwards), is_guess: precision.forgets(), ..condition };
            (condition, Some(after), Link::Forwards(plan), Some(reserve))
        }
        _ => (Condition::new(Purpose::Before(command.clone()), backwards), None, reserve, None),
    };
    conditions.push(last);
    Ok(Worked { law: law(Action { command, via }), conditions: Some(conditions), link, reserve, forgets: false })
}

impl Link {
    /// A theorem for `obligation`, from those of the step's conditions.
    pub fn theorem(
        &self,
        obligation: &Obligation,
        shown: &[(&Condition, &Theorem)],
        checker: &Checker<'_>,
    ) -> Option<Theorem> {
        let (bench, claim) = (checker.bench(), &obligation.sequent);
        let find = |is_it: &dyn Fn(&Condition) -> bool| shown.iter().find(|(it, _)| is_it(it)).map(|(_, it)| *it);
        match (self, &obligation.purpose) {
            (Link::Forwards(plan), Purpose::Before(_)) => {
                let needed = find(&|it| matches!(it.purpose, Purpose::Owned(_) | Purpose::Callable(_)));
                link::forwards(bench, claim, plan, [needed, find(&|it| matches!(it.purpose, Purpose::Descends(_)))])
            }
            (Link::Backwards(goal, call), Purpose::Before(_)) => {
                link::backwards(bench, claim, goal, call.as_deref(), shown.iter().rfind(|(it, _)| !it.is_of_kept())?.1)
            }
            (Link::Rewritten(goal, found), Purpose::Weaker) => link::rewritten_pre(bench, claim, goal, found),
            (Link::Rewritten(goal, found), _) => link::rewritten_post(bench, claim, goal, found),
            _ => find(&|it| it.sequent == *claim).cloned(),
        }
    }
}
