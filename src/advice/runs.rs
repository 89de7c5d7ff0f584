//! Running the program so far on small states, to see whether it goes wrong and which states it reaches.

use super::loops::is_headed;
use super::programs::{parts_mut, rewrite};
use crate::entail::is_counterexample;
use crate::justify::Checker;
use crate::logic::{Sequent, Term};
use crate::program::{Loop, LoopHead, Procedure, Program, Specification, Step};
use crate::semantics::run::{Options, Trial, random_start, run};
use crate::semantics::{Evaluator, State};

/// The searches for a start, and how many in a row have one size.
const SEARCHES: u64 = 120;
const SEARCHES_OF_A_SIZE: u64 = 15;
/// The commands of one run.
const RUN_STEPS: u64 = 400;
/// The evaluator's steps for the checks of one run, and of all.
const CHECK_STEPS: u64 = 100_000;
const ALL_CHECK_STEPS: u64 = 1_500_000;

/// The numbers of the holes that stand just before the refused step, and at the head of a loop.
pub(super) const AT_STEP: usize = usize::MAX;
pub(super) const AT_HEAD: usize = usize::MAX - 1;

/// Runs of procedure `id` from different states of its precondition, the smaller first.
pub(super) fn trials(procedures: &[Procedure], id: usize, checker: &Checker<'_>) -> Vec<Trial> {
    let (contract, mut trials, budget) =
        (&procedures[id].contract, Vec::<Trial>::new(), checker.budget(ALL_CHECK_STEPS));
    for seed in (0..SEARCHES).take_while(|_| !budget.is_spent()) {
        let start = random_start(checker.theory, contract, seed, 1 + (seed / SEARCHES_OF_A_SIZE) as usize);
        let Some(before) = start.filter(|state| trials.iter().all(|other| other.before != *state)) else { continue };
        let options = Options {
            step_limit: RUN_STEPS,
            trace: true,
            seed: Some(seed),
            interrupt: checker.interrupt.clone(),
            probes: vec![AT_STEP, AT_HEAD],
            check_limit: CHECK_STEPS,
        };
        let run = run(checker.theory, procedures, &contract.symbol, &before, &options);
        let _ = budget.spend(run.checking + 20 * run.steps);
        trials.push(Trial { name: contract.symbol.name.clone(), before, run });
    }
    trials
}

/// The shortest of the `trials` that go wrong.
pub(super) fn shortest_wrong(trials: &[Trial]) -> Option<&Trial> {
    trials.iter().filter(|it| it.run.end.is_wrong()).min_by_key(|it| (it.run.steps, it.before.heap.len()))
}

/// A run in which procedure `id` faults, or breaks its contract or an annotation.
pub fn wrong_run(procedures: &[Procedure], id: usize, checker: &Checker<'_>) -> Option<Trial> {
    shortest_wrong(&trials(procedures, id, checker)).cloned()
}

fn hole(number: Option<usize>) -> Program {
    Program::Hole(number, Specification { frame: None, pre: Term::bool(true), post: Term::bool(true) })
}

/// The code of a refused `step`, with a probe before the statement at `path`.
fn code_of(step: &Step, path: &[usize]) -> Program {
    let mut code = match step {
        Step::Hoare(program) | Step::Refinement(program) => program.clone(),
        Step::Close(command) => Program::Basic(command.clone()),
        Step::Leading(command, _) => Program::Seq(vec![Program::Basic(command.clone()), hole(None)]),
        Step::While(LoopHead { guards, invariant, variant, .. }) => Program::While(Loop {
            arms: guards.iter().map(|guard| (guard.clone(), hole(None))).collect(),
            invariant: invariant.clone(),
            variant: variant.clone(),
            before: vec![],
        }),
        _ => hole(None),
    };
    if let Some(part) = path.iter().try_fold(&mut code, |part, place| parts_mut(part).into_iter().nth(*place)) {
        *part = Program::Seq(vec![hole(Some(AT_STEP)), part.clone()]);
    }
    code
}

/// Puts the code of a refused step for the first goal of `body`, with probes before it and at the head of a loop.
pub(super) fn instrument(body: &mut Program, (step, path): (&Step, &[usize]), watched: Option<&LoopHead>) {
    rewrite(body, &|part| {
        if matches!(part, Program::Hole(Some(1), _)) {
            *part = code_of(step, path);
        }
    });
    rewrite(body, &|part| {
        if let Program::While(it) = part
            && watched.is_some_and(|head| is_headed(it, head))
        {
            it.arms.iter_mut().for_each(|(_, body)| *body = Program::Seq(vec![hole(Some(AT_HEAD)), body.clone()]));
            *part = Program::Seq(vec![part.clone(), hole(Some(AT_HEAD))]);
        }
    });
}

/// `state` with values for the other variables of `terms` that make the first true, and only the cells that it needs.
pub(super) fn fitted(evaluator: &Evaluator<'_>, terms: &[&Term], state: &State) -> Option<State> {
    let mut unknown = Term::free_vars_of(terms.iter().copied());
    unknown.retain(|var| !state.store.contains_key(var));
    let is_pure = terms[0].is_pure();
    let somewhere = if is_pure { terms[0].clone() } else { Term::sep([terms[0].clone(), Term::bool(true)]) };
    let witness = evaluator.witness(&unknown, &somewhere, state).one()?;
    let mut heap = state.heap.clone();
    heap.retain(|address, _| is_pure || !witness.spare.contains(address));
    Some(State { store: witness.store, heap })
}

/// What the states that runs reach at a probe make of a claim about them.
pub(super) enum Reach {
    /// This run, which is cut off at the probe, refutes it.
    Refutes(Box<Trial>),
    /// So many runs came to its left side, and none is seen to refute it.
    Passes(usize),
}

pub(super) fn reach(trials: &[Trial], probe: usize, claim: &Sequent, checker: &Checker<'_>) -> Reach {
    let (budget, mut passed) = (checker.budget(ALL_CHECK_STEPS), 0);
    for trial in trials {
        let mut has_come = false;
        for visit in trial.run.visits.iter().filter(|visit| visit.probe == probe && !budget.is_spent()) {
            let evaluator = Evaluator::new(checker.theory, &budget.slice(CHECK_STEPS));
            let Some(state) = fitted(&evaluator, &[&claim.left, &claim.right], &visit.state) else { continue };
            if is_counterexample(checker.theory, claim, state, &budget.slice(CHECK_STEPS)) {
                let mut cut = trial.clone();
                cut.run.trace.truncate(visit.traced);
                (cut.run.after, cut.run.end) = (visit.state.clone(), crate::semantics::run::End::Open(Some(probe)));
                return Reach::Refutes(cut.into());
            }
            has_come = true;
        }
        passed += usize::from(has_come);
    }
    Reach::Passes(passed)
}
