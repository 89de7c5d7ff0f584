//! Random steps from random specifications: whatever the kernel accepts of them runs correctly.

use fastrand::Rng;

use super::campaign::{Finding, Tally, campaign};
use super::grammar::expand;
use super::mutate::mutate;
use super::trial::try_out;
use super::world::callees;
use crate::calculus::Goal;
use crate::logic::Term;
use crate::session::{Failure, Session, Source, Status};

/// The checker's steps for each side condition.
const STEPS: u64 = 30_000;
/// The tries at any step, and then at closing what is left.
const ATTEMPTS: usize = 8;
const CLOSINGS: usize = 4;
const RUNS: usize = 6;

#[test]
fn accepted_steps_run_correctly() {
    derivations("{opening}", "{step}");
}

#[test]
fn accepted_steps_keep_shapes_and_local_invariants() {
    derivations("{shaped}", "{keeping}");
}

fn derivations(opening: &str, step: &str) {
    let library = callees(STEPS);
    let tally = campaign(50, |_, rng, tally| {
        let mut session = library.clone();
        while session.current().is_none() {
            session = library.clone();
            take(&mut session, &expand(opening, &[], rng), rng, tally)?;
        }
        for attempt in 0..ATTEMPTS + CLOSINGS {
            let Ok((work, goal)) = session.goal() else { break };
            let pattern = if attempt < ATTEMPTS {
                step.into()
            } else {
                format!("{{ending}}⏎goal {}", work.stack.goals().len())
            };
            let steps = expand(&pattern, &phrases(goal, rng), rng);
            take(&mut session, &steps, rng, tally)?;
        }
        let Some(work) = session.current() else { return Ok(()) };
        tally.note("derivations", if work.stack.first().is_some() { "left open" } else { "finished" });
        try_out(&session, work, RUNS, rng, tally).map_err(|what| {
            let commands = session.history()[library.history().len()..].iter().map(|entry| &*entry.saved.command);
            format!("{}\n{what}", commands.collect::<Vec<_>>().join("\n"))
        })
    });
    tally.expect("steps", &[("accepted", 25), ("refuted", 15)]);
    tally.expect("runs", &[("right at the end", 8), ("right at an open goal", 15)]);
}

/// Parts of `goal` for a step to be made of.
fn phrases(goal: &Goal, rng: &mut Rng) -> [(&'static str, String); 4] {
    let text = |term: &Term| format!("({term})");
    let kept = goal.pre().conjuncts().into_iter().filter(|part| part.is_spatial() || rng.u8(..3) > 0);
    let is_code = |part: &&Term| part.is_pure() && part.free_vars().iter().all(|var| goal.variables().contains(var));
    let wanted = goal.post().conjuncts().into_iter().filter(is_code);
    [
        ("pre", text(goal.pre())),
        ("post", text(goal.post())),
        ("kept", text(&Term::and(kept.cloned()))),
        ("wanted", text(&Term::and(wanted.cloned()))),
    ]
}

/// Runs the commands of `text`, now and then with a slip, for as long as all their side conditions are proved.
fn take(session: &mut Session, text: &str, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let text = if rng.u8(..4) == 0 { mutate(text, rng) } else { text.to_owned() };
    for instruction in Source::typed(text).instructions() {
        let length = session.history().len();
        let executed = session.execute(&instruction);
        well_sorted(session, executed.as_ref().err()).map_err(|what| format!("{}\n{what}", instruction.source.text))?;
        let outcome = match executed {
            Err(failure) if failure.status == Status::Unreadable => break,
            Err(failure) if failure.evidence.is_some() => "refuted",
            Err(_) => "refused by the law",
            Ok(_) if session.current().is_some_and(|work| session.standing(work).undecided > 0) => "undecided",
            Ok(_) => "accepted",
        };
        tally.note("steps", outcome);
        if outcome != "accepted" {
            session.truncate(length);
            break;
        }
    }
    Ok(())
}

/// Checks that the laws have made only well-sorted conditions, the one that `failure` refutes among them.
fn well_sorted(session: &Session, failure: Option<&Failure>) -> Finding {
    let settled = session.current().into_iter().flat_map(|work| work.stack.derivation().conditions());
    let refuted = failure.and_then(|failure| failure.evidence.as_ref()).map(|evidence| &evidence.sequent);
    settled.map(|settled| &settled.condition.sequent).chain(refuted).try_for_each(|sequent| {
        session.vocabulary().theory.check_sequent(sequent).map_err(|why| format!("{sequent}\nhas {why:?}"))
    })
}
