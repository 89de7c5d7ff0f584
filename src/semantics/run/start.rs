//! States to start from.

use super::size_of;
use crate::budget::{Budget, Interrupt};
use crate::logic::{Definitions, Term, Var};
use crate::program::Contract;
use crate::semantics::{Evaluator, Found, Sampler, State, Store};

/// The nodes and elements of a state that nothing else settles.
const SHOWN_SIZE: usize = 3;
/// Each tidy search lets structures grow so often, and has so many steps beyond those for the values given.
const TIDY_SEARCHES: [(usize, u64); 3] = [(8, 200_000), (200, 500_000), (1 << 18, 40_000_000)];
const RANDOM_SEARCHES: u64 = 400;
const RANDOM_STEPS: u64 = 10_000;
const STEPS_PER_PART: u64 = 200;

/// A state of the precondition with the `given` values, in which the pure condition `also` holds too.
/// The other parameters and logical constants are found by search.
pub fn start(
    theory: &Definitions,
    contract: &Contract,
    given: &Store,
    also: &Term,
    interrupt: &Interrupt,
) -> Found<State> {
    let wanted = Term::and([also.clone(), contract.pre.clone()]);
    let vars = unsettled(contract, given);
    // A run reads a function with no body in one way, and another reading may have a state where that has none.
    let is_open = theory.reachable([&wanted]).iter().any(|op| theory.definition(op).is_none());
    let extra = STEPS_PER_PART * size_of(&State { store: given.clone(), ..State::default() });
    let tidy = |(growth, steps)| (Sampler::tidy(SHOWN_SIZE, growth), steps + extra);
    let [small, medium, large] = TIDY_SEARCHES.map(tidy);
    let random =
        (0..RANDOM_SEARCHES).map(|seed| (Sampler::random(seed, SHOWN_SIZE), RANDOM_STEPS + extra.min(1 << 16)));
    for (sampler, steps) in [small, medium].into_iter().chain(random).chain([large]) {
        match Evaluator::new(theory, &Budget::interruptible(steps, interrupt)).sample(&vars, &wanted, given, sampler) {
            Found::Unknown => {}
            Found::Nothing if is_open => {}
            found => return found,
        }
    }
    Found::Unknown
}

/// A state of the precondition with about `size` nodes and elements, if one short search finds one.
pub fn random_start(theory: &Definitions, contract: &Contract, seed: u64, size: usize) -> Option<State> {
    let (given, evaluator) = (Store::new(), Evaluator::new(theory, &Budget::new(RANDOM_STEPS)));
    evaluator.sample(&unsettled(contract, &given), &contract.pre, &given, Sampler::random(seed, size)).one()
}

fn unsettled(contract: &Contract, given: &Store) -> Vec<Var> {
    contract.parameters().into_iter().chain(contract.constants()).filter(|var| !given.contains_key(var)).collect()
}
