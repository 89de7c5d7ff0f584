//! Running the program so far on small states, to see whether it goes wrong and which states it reaches.

use fastrand::Rng;

use super::loops::is_headed;
use super::programs::{parts_mut, rewrite};
use crate::justify::Checker;
use crate::logic::{Sequent, Sort, Term};
use crate::program::{Contract, Loop, LoopHead, Procedure, Program, Specification, Step};
use crate::semantics::run::{End, Options, Trial, random_start, run};
use crate::semantics::{Evaluator, Found, Sampler, State, Value, Witness, partly, unknown_in};

/// The searches for a start, and how many in a row have one size.
const SEARCHES: u64 = 120;
const SEARCHES_OF_A_SIZE: u64 = 15;
/// The changed starts that are tried where the checker is undecided, and the steps that each adds to the budget.
const VARIATIONS: u64 = 1_000;
const STEPS_PER_VARIATION: u64 = 1_500;
/// The commands of one run.
const RUN_STEPS: u64 = 400;
/// The evaluator's steps for the checks of one run, and of all.
const CHECK_STEPS: u64 = 100_000;
const ALL_CHECK_STEPS: u64 = 1_500_000;

/// The numbers of the holes that stand just before the refused step, at the head of a loop, and at the end of its body.
pub(super) const AT_STEP: usize = usize::MAX;
pub(super) const AT_HEAD: usize = usize::MAX - 1;
pub(super) const AT_END: usize = usize::MAX - 2;

/// `state` with one number or element changed, and a heap to match, if that still meets the precondition.
fn varied(state: &State, contract: &Contract, rng: &mut Rng, checker: &Checker<'_>) -> Option<State> {
    let (mut store, small) = (state.store.clone(), Value::int(rng.i8(-1..=2)));
    let (var, value) = store.iter_mut().nth(rng.u32(..) as usize % state.store.len().max(1))?;
    match value {
        Value::Int(_) => *value = small,
        Value::Seq(seq) if var.sort.element() == Some(&Sort::Int) && !seq.is_empty() => {
            seq.set(rng.u32(..) as usize % seq.len(), small)
        }
        _ => return None,
    }
    let evaluator = Evaluator::new(checker.theory, &checker.budget(CHECK_STEPS / 10));
    evaluator.sample(&[], &contract.pre, &store, Sampler::random(rng.u64(..), 1)).one()
}

/// Runs of procedure `id` from states of its precondition, the smaller first, and then from `variations` of the larger.
pub(super) fn trials(procedures: &[Procedure], id: usize, variations: u64, checker: &Checker<'_>) -> Vec<Trial> {
    let (contract, mut trials, mut rng) = (&procedures[id].contract, Vec::<Trial>::new(), Rng::with_seed(0));
    let budget = checker.budget(ALL_CHECK_STEPS + variations * STEPS_PER_VARIATION);
    for seed in (0..SEARCHES + variations).take_while(|_| !budget.is_spent()) {
        let start = match seed < SEARCHES {
            true => random_start(checker.theory, contract, seed, 1 + (seed / SEARCHES_OF_A_SIZE) as usize),
            false => {
                let pair = [(); 2].map(|()| trials.get(rng.u32(..) as usize % trials.len().max(1)));
                let longer = pair.into_iter().flatten().max_by_key(|it| (it.before.heap.len(), it.run.steps));
                longer.and_then(|trial| varied(&trial.before, contract, &mut rng, checker))
            }
        };
        let Some(before) = start.filter(|state| trials.iter().all(|other| other.before != *state)) else { continue };
        let options = Options {
            step_limit: RUN_STEPS,
            trace: true,
            seed: Some(seed),
            interrupt: checker.interrupt.clone(),
            probes: vec![AT_STEP, AT_HEAD, AT_END],
            check_limit: CHECK_STEPS,
        };
        let mut run = run(checker.theory, procedures, &contract.symbol, &before, &options);
        let _ = budget.spend(run.checking + 20 * run.steps);
        let is_wrong = run.end.is_wrong();
        run.trace.retain(|_| is_wrong || !run.visits.is_empty());
        trials.push(Trial { name: contract.symbol.name.clone(), before, run });
        if is_wrong && seed >= SEARCHES_OF_A_SIZE {
            break;
        }
    }
    trials
}

/// The shortest of the `trials` that go wrong.
pub(super) fn shortest_wrong(trials: &[Trial]) -> Option<&Trial> {
    trials.iter().filter(|it| it.run.end.is_wrong()).min_by_key(|it| (it.run.steps, it.before.heap.len()))
}

/// A run in which procedure `id` faults, or breaks its contract or an annotation.
pub fn wrong_run(procedures: &[Procedure], id: usize, checker: &Checker<'_>) -> Option<Trial> {
    shortest_wrong(&trials(procedures, id, VARIATIONS, checker)).cloned()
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
            it.arms.iter_mut().for_each(|(_, body)| {
                *body = Program::Seq(vec![hole(Some(AT_HEAD)), body.clone(), hole(Some(AT_END))])
            });
            *part = Program::Seq(vec![part.clone(), hole(Some(AT_HEAD))]);
        }
    });
}

/// Values for the variables that `state` lacks which make `assertion` true of its heap, or if it `is_framed` of a part.
pub(super) fn fitted(evaluator: &Evaluator<'_>, assertion: &Term, state: &State, is_framed: bool) -> Found<Witness> {
    let wanted = if is_framed { partly(assertion.clone()) } else { assertion.clone() };
    evaluator.witness(&unknown_in(assertion, &state.store), &wanted, state)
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
    let both = Term::and([claim.left.clone(), claim.right.clone()]);
    for trial in trials {
        let mut has_come = false;
        for visit in trial.run.visits.iter().filter(|visit| visit.probe == probe && !budget.is_spent()) {
            let evaluator = Evaluator::new(checker.theory, &budget.slice(CHECK_STEPS));
            let fits = |assertion: &Term, is_framed| fitted(&evaluator, assertion, &visit.state, is_framed).exists();
            has_come |= fits(&claim.left, true) == Some(true);
            // A stronger invariant could choose among the values of the constants, so the claim must fail for all.
            if fits(&claim.left, false) == Some(true) && fits(&both, false) == Some(false) {
                let mut cut = trial.clone();
                cut.run.trace.truncate(visit.traced);
                (cut.run.after, cut.run.end) = (visit.state.clone(), End::Open(Some(probe)));
                return Reach::Refutes(cut.into());
            }
        }
        passed += usize::from(has_come);
    }
    Reach::Passes(passed)
}
