//! The other direction: a step that is called wrong does go wrong when it is run.

use fastrand::Rng;

use super::campaign::{Tally, campaign};
use super::grammar::expand;
use super::world::callees;
use crate::budget::Budget;
use crate::entail::Verdict;
use crate::kernel::Theory;
use crate::logic::{Sort, Term};
use crate::program::{Contract, Procedure, Program, Step};
use crate::semantics::run::{Options, run};
use crate::semantics::{Evaluator, Sampler, State, Store, Value};
use crate::session::{Instruction, Session, Source, Status};
use crate::syntax::Context;
use crate::syntax::ast::Line;

/// The checker's steps for each side condition, and the evaluator's for each state to start from.
const STEPS: u64 = 100_000;
const START_STEPS: u64 = 10_000;
/// The starts that are tried with each choice of the counterexample's values.
const STARTS: u64 = 150;

#[test]
fn a_refuted_step_fails_when_it_is_run() {
    let tally = refutations("{attempt}");
    tally.expect("programs", &[("accepted", 10), (FROM_ITSELF, 15), (FROM_ITS_VALUES, 5)]);
}

#[test]
fn a_refuted_step_on_blocks_and_rows_fails_when_it_is_run() {
    refutations("{venture}").expect("programs", &[("accepted", 10), (FROM_ITSELF, 15)]);
}

fn refutations(pattern: &str) -> Tally {
    let library = callees(STEPS);
    campaign(150, |_, rng, tally| {
        let (mut session, text) = (library.clone(), expand(pattern, &[], rng));
        let [spec, step] = &Source::typed(&text).instructions()[..] else { panic!("{text}") };
        let Some(body) = session.execute(spec).ok().and_then(|_| program(&session, step)) else { return Ok(()) };
        let failure = session.execute(step).err();
        let evidence = failure.as_ref().filter(|it| it.status == Status::Wrong).and_then(|it| it.evidence.as_ref());
        let Some(Verdict::Refuted(found)) = evidence.map(|evidence| &evidence.verdict) else {
            tally.note("programs", if failure.is_some() { "set aside" } else { "accepted" });
            return Ok(());
        };
        let mut procedures = session.procedures();
        procedures.last_mut().unwrap().body = body;
        let how = failing(&session.vocabulary().theory, &procedures, &found.state, rng);
        tally.note("programs", how.ok_or(format!("{text}\nis refuted by {:?}, but no run fails", found.state))?);
        Ok(())
    })
}

/// The program of a `hoare` step.
fn program(session: &Session, instruction: &Instruction) -> Option<Program> {
    let statement = instruction.parsed.as_ref().ok()?;
    let Line::Step(step) = &statement.line else { return None };
    let context = Context { vars: session.goal().ok()?.1.scope(), locals: Some(&[]), ..Context::default() };
    let read = session.vocabulary().elaborate(context, |reader| reader.step(step, statement.span)).ok()?;
    if let Step::Hoare(program) = read.value { Some(program) } else { None }
}

const FROM_ITSELF: &str = "fail from the counterexample";
const FROM_ITS_VALUES: &str = "fail from a start with its values";
const FROM_ANOTHER: &str = "fail from another start";

/// From where the last of `procedures` fails. A counterexample to a later command shows a state on the way, so a
/// start is built from its entry values, and from those of its other values that the program has left alone.
fn failing(theory: &Theory, procedures: &[Procedure], found: &State, rng: &mut Rng) -> Option<&'static str> {
    let Procedure { contract, body } = procedures.last()?;
    let fails = |start: &State| run(theory, procedures, &contract.symbol, start, &Options::default()).end.is_wrong();
    let mut assigned = Vec::new();
    body.visit(&mut |part| assigned.extend(if let Program::Basic(it) = part { it.assigned() } else { vec![] }));
    let values = |keeps: &dyn Fn(_) -> bool| -> Store {
        let vars = contract.parameters().into_iter().chain(contract.constants());
        let now = |var| found.store.get(&var).filter(|_| keeps(var.clone()));
        vars.filter_map(|var| Some((var.clone(), found.store.get(&var.old()).or(now(var))?.clone()))).collect()
    };
    let mut sample = |wanted: &Term, given: &Store| start(theory, contract, wanted, given, rng);
    let is_start = |state: &State| {
        Evaluator::new(theory, &Budget::new(START_STEPS)).holds(&contract.pre, state) == Some(true) && fails(state)
    };
    let itself = sample(&Term::bool(true), &values(&|_| true)).map(|it| State { heap: found.heap.clone(), ..it });
    if itself.is_some_and(|state| is_start(&state)) {
        return Some(FROM_ITSELF);
    }
    // Values drawn from the counterexample's keep what a blind choice seldom meets, such as two adjacent addresses.
    let ints: Vec<&Value> =
        found.store.values().chain(found.heap.values()).filter(|it| it.as_number().is_some()).collect();
    let mut dealer = Rng::with_seed(ints.len() as u64);
    let mut dealt = || -> Store {
        let vars = contract.parameters().into_iter().filter(|var| var.sort == Sort::Int);
        vars.filter_map(|var| Some((var, (*dealer.choice(&ints)?).clone())).filter(|_| dealer.bool())).collect()
    };
    let choices = [(values(&|var| !assigned.contains(&var)), FROM_ITS_VALUES), (Store::new(), FROM_ANOTHER)];
    let mut works = |given: &Store| (0..STARTS).any(|_| sample(&contract.pre, given).is_some_and(|it| fails(&it)));
    let how = choices.into_iter().find(|(given, _)| works(given)).map(|(_, how)| how);
    let mut works_dealt = || sample(&contract.pre, &dealt()).is_some_and(|it| fails(&it));
    how.or_else(|| (0..10 * STARTS).any(|_| works_dealt()).then_some(FROM_ANOTHER))
}

/// A state of `wanted` with the `given` values, and a value for each other variable of `contract`.
fn start(theory: &Theory, contract: &Contract, wanted: &Term, given: &Store, rng: &mut Rng) -> Option<State> {
    let mut vars = [contract.parameters(), contract.constants()].concat();
    vars.retain(|var| !given.contains_key(var));
    let sampler = Sampler::random(rng.u64(..), rng.usize(..5));
    Evaluator::new(theory, &Budget::new(START_STEPS)).sample(&vars, wanted, given, sampler).one()
}
