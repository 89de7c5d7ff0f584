//! Running what the kernel has accepted, on random states.
//!
//! A derivation need not be finished. If its side conditions are proved, a run must be right up to the first open
//! goal, and there all that the goal takes to be known must be true.

use fastrand::Rng;

use super::campaign::{Finding, Tally};
use crate::budget::Budget;
use crate::calculus::{Form, Goal};
use crate::kernel::Theory;
use crate::logic::Term;
use crate::program::Command;
use crate::semantics::Evaluator;
use crate::semantics::run::{End, Options, Run, random_start, run};
use crate::session::{Session, Work};

const RUN_STEPS: u64 = 400;
const GOAL_STEPS: u64 = 20_000;

/// Runs the program of `work` from up to `runs` states of its precondition.
pub fn try_out(session: &Session, work: &Work, runs: usize, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (theory, contract) = (&session.vocabulary().theory, &work.contract);
    let procedures = session.procedures();
    (0..runs).try_for_each(|turn| {
        let Some(before) = random_start(theory, contract, rng.u64(..), turn % 5) else {
            tally.note("runs", "without a state to start from");
            return Ok(());
        };
        let options = Options { step_limit: RUN_STEPS, seed: Some(rng.u64(..)), ..Options::default() };
        let run = run(theory, &procedures, &contract.symbol, &before, &options);
        let wrong = |what: String| Err(format!("from {before:?}\n{what}\nin {:?}", run.after));
        let outcome = match &run.end {
            end if end.is_wrong() => return wrong(format!("`{}` comes to {end:?}", run.within)),
            End::Finished(_) => "right at the end",
            End::Open(Some(number)) if run.within == contract.symbol.name => {
                let goal = work.stack.goals().nth(number - 1).unwrap();
                match meets(theory, work, goal, &run) {
                    Some(true) => "right at an open goal",
                    Some(false) => return wrong(format!("goal {number} is wrong to assume {}", known(goal))),
                    None => "inconclusive",
                }
            }
            _ => "inconclusive",
        };
        tally.note("runs", outcome);
        Ok(())
    })
}

fn known(goal: &Goal) -> Term {
    let olds: Vec<Term> = goal.scope().iter().filter(|var| var.name.of_old().is_some()).map(|var| var.term()).collect();
    let unchanged = goal.unchanged().iter().map(|var| var.term().equals(&var.old().term()));
    let facts = goal.givens().iter().chain(goal.entry_facts(&olds)).cloned();
    Term::and([goal.pre().clone()].into_iter().chain(facts).chain(unchanged))
}

/// Whether what `goal` knows is true where `run` stopped, for some values of the constants that laws brought in.
fn meets(theory: &Theory, work: &Work, goal: &Goal, run: &Run) -> Option<bool> {
    let derivation = work.stack.derivation();
    let laws = derivation.refined_since(Default::default()).filter_map(|id| derivation.applied(id));
    let recurs = |form: &Form| match form {
        Form::Sequence(first, last) => first
            .iter()
            .chain(last)
            .any(|command| matches!(command, Command::Call { callee, .. } if *callee == derivation.contract().symbol)),
        _ => false,
    };
    let is_framed = laws.into_iter().any(|applied| applied.law == "frame") || derivation.forms().any(recurs);
    let assertion = Term::sep([known(goal)].into_iter().chain(is_framed.then(|| Term::bool(true))));
    let mut unknown = assertion.free_vars();
    unknown.retain(|var| !run.after.store.contains_key(var));
    Evaluator::new(theory, &Budget::new(GOAL_STEPS)).witness(&unknown, &assertion, &run.after).exists()
}
