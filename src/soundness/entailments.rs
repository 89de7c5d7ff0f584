//! What the checker proves, alone or after proof steps, is true in every state; and a function that it accepts ends.

use fastrand::Rng;

use super::campaign::{Finding, Tally, campaign};
use super::grammar::{expand, pick};
use super::mutate::mutate;
use super::oracle::{Search, search};
use super::world::{World, accepts};
use crate::budget::Budget;
use crate::entail;
use crate::justify::{Argument, Move, variables};
use crate::logic::{Sequent, Sort, Term, Var};
use crate::program::Redex;
use crate::semantics::{Evaluator, Store, Value};

/// The small states that an entailment is tried on, if it was proved and if it was not.
const STATES_IF_PROVED: u64 = 1_300;
const STATES_OTHERWISE: u64 = 50;

/// Holds a verdict against the evaluator.
fn judge(
    world: &World,
    kind: &'static str,
    claim: &Sequent,
    proved: bool,
    rng: &mut Rng,
    tally: &mut Tally,
) -> Finding {
    let states = if proved { STATES_IF_PROVED } else { STATES_OTHERWISE };
    let outcome = match (search(world.theory(), claim, states, rng), proved) {
        (Search::Found(state), true) => return Err(format!("{}check {claim}\nis false in {state:?}", world.text)),
        (Search::Found(_), false) => "false",
        (Search::AllSmall, true) => "proved, and true in all small states",
        (Search::Sampled, true) => "proved, and true in a sample",
        (_, false) => "open",
    };
    tally.note(kind, outcome);
    Ok(())
}

const FAIR: [(&str, u8); 2] = [("false", 20), ("proved, and true in all small states", 5)];

#[test]
fn a_proved_entailment_has_no_counterexample() {
    entailments("{entailment}");
}

#[test]
fn a_proved_entailment_holds_at_every_sort_and_size() {
    entailments("{generic}");
}

#[test]
fn a_proved_entailment_about_folds_and_collections_has_no_counterexample() {
    entailments("{notation}");
}

fn entailments(pattern: &str) {
    let mut latest = None;
    let tally = campaign(150, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let claim = world.sequent(pattern, rng);
        // Unlike `check`, this does not stop at a counterexample, so every method gets to try each false claim.
        let proved = entail::prove(world.theory(), &claim, &world.checker().budget(u64::MAX)).is_ok();
        judge(world, "entailments", &claim, proved, rng, tally)
    });
    tally.expect("entailments", &FAIR);
}

#[test]
fn proof_steps_prove_nothing_false() {
    proofs("{lemma}");
}

#[test]
fn proof_steps_about_folds_and_collections_prove_nothing_false() {
    proofs("{notation}");
}

fn proofs(pattern: &str) {
    let mut latest = None;
    let tally = campaign(60, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let (mut argument, mut moves) = (Argument::new(world.sequent(pattern, rng)), Vec::new());
        for _ in 0..rng.u8(2..7) {
            let step = proof_step(world, &argument, rng);
            if let Some(next) = step.as_ref().and_then(|step| argument.after(step, &world.checker()).ok()) {
                argument = next;
                moves.extend(step);
            }
        }
        let proved = argument.conclude(&world.checker()).is_proved();
        judge(world, "proofs", argument.claim(), proved, rng, tally).map_err(|what| format!("{what}\nafter {moves:?}"))
    });
    tally.expect("proofs", &FAIR);
}

fn proof_step(world: &World, argument: &Argument, rng: &mut Rng) -> Option<Move> {
    let case = argument.cases().next()?;
    let vars = variables(case);
    let any_var = |rng: &mut Rng| (!vars.is_empty()).then(|| pick(&vars, rng).clone());
    let values = |holes: &[Var], rng: &mut Rng| {
        let value = |hole: &Var| {
            let mut terms: Vec<Term> = vars.iter().map(Var::term).collect();
            terms.extend(["{int}", "{seq}", "{tree}"].map(|pattern| world.term(pattern, rng)));
            terms.retain(|term| *term.sort() == hole.sort);
            (!terms.is_empty() && rng.u8(..4) > 0).then(|| (hole.name.clone(), pick(&terms, rng).clone()))
        };
        holes.iter().filter_map(value).collect()
    };
    let redex = |rng: &mut Rng| {
        let ops = world.theory().reachable([&case.left, &case.right]);
        (!ops.is_empty()).then(|| Redex { op: (*pick(&ops, rng)).clone(), call: None })
    };
    Some(match rng.u8(..13) {
        0..4 => Move::Induct(any_var(rng)?),
        4 => Move::Cases(any_var(rng).filter(|var| var.sort != Sort::Int)?.term()),
        5 => Move::Cases(world.term(if rng.bool() { "{fact}" } else { "{seq}" }, rng)),
        6 => Move::Open(vec![]),
        7 => Move::Unfold(redex(rng)?),
        8 => Move::Fold(redex(rng)?),
        9 => Move::Witness(values(&argument.unknowns(), rng)),
        10 => Move::Have(world.term("{fact}", rng)),
        11 => Move::Next(None),
        _ => {
            let general = pick(world.theory().lemmas(), rng).as_ref();
            let lemma = case.assumptions.first().unwrap_or(general);
            Move::Use(lemma.name.clone(), values(&lemma.vars, rng))
        }
    })
}

#[test]
fn an_accepted_function_ends() {
    functions("{recursion}");
}

#[test]
fn accepted_functions_that_recur_in_folds_or_through_one_another_end() {
    functions("{entangled}");
}

fn functions(pattern: &str) {
    let mut latest = None;
    let tally = campaign(100, |seed, rng, tally| {
        let mut session = World::of(seed, &mut latest).session.clone();
        let body = expand(pattern, &[], rng);
        let text = format!(
            "fun r(a: int, b: int, A: seq<int>): int := {}",
            if rng.bool() { mutate(&body, rng) } else { body }
        );
        if !accepts(&mut session, &text) {
            tally.note("functions", "refused");
            return Ok(());
        }
        tally.note("functions", "accepted");
        let theory = &session.vocabulary().theory;
        let function = theory.functions.iter().rfind(|it| &*it.symbol.name == "r").unwrap();
        (0..40).try_for_each(|_| {
            let mut number = || Value::int(rng.i8(-2..=3));
            let values = [number(), number(), Value::Seq([number(), number()].into_iter().collect())];
            let store: Store = function.params.iter().cloned().zip(values).collect();
            let value = Evaluator::new(theory, &Budget::new(2_000_000)).value(function.body.as_ref().unwrap(), &store);
            value.map(drop).ok_or_else(|| format!("{text}\nhas no value at {store:?}"))
        })
    });
    tally.expect("functions", &[("accepted", 15), ("refused", 15)]);
}
