//! Where the assertions of a goal came from, read off the laws that led to it.

use crate::calculus::{Form, Goal, GoalId, Purpose};
use crate::justify::{Checker, Condition, Draft, Rule};
use crate::logic::Term;
use crate::program::{Command, LoopHead};
use crate::semantics::{Counterexample, Evaluator, Value, outermost_witnesses};
use crate::tactic::{Site, of_command, precondition};

/// The steps for evaluating all the parts of one assertion.
const STEPS: u64 = 500_000;

/// An assertion that the user wrote.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// The contract's pre- or postcondition.
    Contract,
    /// The annotations of the loop that refines this goal.
    Loop(GoalId, LoopHead),
    /// That of the step with this name.
    Stated(&'static str, Term),
}

/// What a refuted condition asked for and did not get.
pub(super) enum Unmet {
    /// An assertion, with its conjunct that is false if it has several.
    Assertion(Origin, Option<Term>),
    /// That this loop's variant falls. Its invariant holds.
    Variant(LoopHead),
}

/// The loop that a rule brought in at goal `id`.
fn loop_at(derivation: &Draft, id: GoalId) -> Option<Origin> {
    match derivation.applied(id).map(|law| (&law.form, &law.rule, law.goals.start))? {
        (Form::While(head), ..) => Some(Origin::Loop(id, head.clone())),
        (_, Rule::Contract(_), inner) => loop_at(derivation, inner),
        _ => None,
    }
}

/// The last assertion before the refused rule, from which the precondition there was worked out.
pub(super) fn of_knowledge(Site { derivation, goal, rule }: &Site, purpose: &Purpose) -> Origin {
    match rule {
        Rule::While(head) if !matches!(purpose, Purpose::Entry) => return Origin::Loop(*goal, head.clone()),
        Rule::Following(_, from) => return Origin::Stated("following", from.clone()),
        Rule::Post(post) => return Origin::Stated("post", post.clone()),
        _ => {}
    }
    let found = derivation.lineage(*goal).into_iter().find_map(|(parent, law, place)| match &law.rule {
        Rule::While(_) => loop_at(derivation, parent),
        Rule::Seq(..) if place == 1 && law.is_inferred => loop_at(derivation, law.goals.start),
        Rule::Seq(middle, _) if place == 1 => Some(Origin::Stated("seq", middle.clone())),
        Rule::Leading(_, Some(stated)) | Rule::Pre(stated) if !law.is_inferred => {
            Some(Origin::Stated(law.law, stated.clone()))
        }
        _ => None,
    });
    found.unwrap_or(Origin::Contract)
}

/// The assertion that the postcondition of goal `id` stands for, and the commands that run before it, the last first.
fn of_duty(derivation: &Draft, id: GoalId, checker: &Checker<'_>) -> Option<(Origin, Vec<Command>)> {
    let (mut later, mut origin) = (Vec::new(), Origin::Contract);
    for (parent, law, place) in derivation.lineage(id) {
        origin = match &law.rule {
            Rule::While(_) => loop_at(derivation, parent)?,
            Rule::Seq(..) if place == 0 && law.is_inferred => return None,
            Rule::Seq(middle, _) if place == 0 => Origin::Stated("seq", middle.clone()),
            Rule::Following(command, from)
                if precondition(derivation.goal(parent), command, checker).is_ok_and(|plain| plain == *from) =>
            {
                later.insert(0, command.clone());
                continue;
            }
            Rule::Following(_, stated) | Rule::Post(stated) | Rule::Frame { post: stated, .. } => {
                Origin::Stated(law.law, stated.clone())
            }
            _ => continue,
        };
        break;
    }
    Some((origin, later))
}

/// Each conjunct of `assertion`, with a claim that adds it to the earlier ones that share its witnesses.
fn conjuncts(assertion: &Term) -> Vec<(Term, Term)> {
    let (witnesses, body) = outermost_witnesses(assertion);
    let mut parts = body.conjuncts();
    parts.sort_by_key(|part| part.is_pure());
    let claim = |(place, part): (usize, &&Term)| {
        let linked = parts[..place].iter().filter(|it| it.mentions_any(&witnesses) && part.mentions_any(&witnesses));
        (Term::clone(part), Term::exists(witnesses.clone(), Term::and(linked.chain([part]).map(|it| Term::clone(it)))))
    };
    parts.iter().enumerate().map(claim).collect()
}

/// The part of the user's own assertions that is false in the counterexample, if that can be told.
pub(super) fn unmet(
    site: &Site,
    condition: &Condition,
    found: &Counterexample,
    checker: &Checker<'_>,
) -> Option<Unmet> {
    let (derivation, goal) = (&site.derivation, site.derivation.goal(site.goal));
    let (origin, later) = match (&site.rule, &condition.purpose) {
        (Rule::While(head), Purpose::Entry) => (Origin::Loop(site.goal, head.clone()), vec![]),
        (Rule::Leading(_, Some(to)), Purpose::Before(_) | Purpose::After(_)) => {
            (Origin::Stated("leading", to.clone()), vec![])
        }
        (_, Purpose::Before(_) | Purpose::After(_) | Purpose::Exit | Purpose::Stronger | Purpose::FrameOn) => {
            of_duty(derivation, site.goal, checker)?
        }
        _ => return None,
    };
    let (command, changed) = match (&condition.purpose, &site.rule) {
        (Purpose::Before(command), Rule::Following(..)) => (Some(command), goal.frame().to_vec()),
        (Purpose::Before(command), _) => (Some(command), vec![]),
        (Purpose::After(command), Rule::Close(_) | Rule::Leading(..)) => (None, command.assigned()),
        (Purpose::Entry, _) => (None, vec![]),
        _ => (None, goal.frame().to_vec()),
    };
    let (there, budget): (Goal, _) = (goal.starting(goal.pre(), &changed), checker.budget(STEPS));
    let holds = |claim: &Term| {
        let before = |post: Term, command: &Command| of_command(goal, command, &post, checker).ok();
        let claim = there.current().apply(&later.iter().chain(command).try_fold(claim.clone(), before)?);
        let mut state = found.state.clone();
        for var in claim.free_vars() {
            state.store.entry(var.clone()).or_insert_with(|| Value::plainest(checker.theory, &var.sort));
        }
        Evaluator::new(checker.theory, &budget.slice(STEPS / 4)).holds(&claim, &state)
    };
    let whole = match &origin {
        Origin::Contract => derivation.contract().post.clone(),
        Origin::Loop(_, head) => head.invariant.clone()?,
        Origin::Stated(_, stated) => stated.clone(),
    };
    let parts = conjuncts(&whole);
    if let Some((part, _)) = parts.iter().find(|(_, claim)| holds(claim) == Some(false)) {
        return Some(Unmet::Assertion(origin, (parts.len() > 1).then(|| part.clone())));
    }
    match origin {
        Origin::Loop(_, head) if !head.variant.is_empty() && !matches!(condition.purpose, Purpose::Entry) => {
            // Under another reading of an unspecified value, it may be the invariant that fails.
            (holds(&whole)? && found.unspecified.is_empty()).then_some(Unmet::Variant(head))
        }
        origin => Some(Unmet::Assertion(origin, None)),
    }
}
