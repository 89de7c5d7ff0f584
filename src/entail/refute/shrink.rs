//! Making a counterexample small enough to read.

use super::{Confirmed, Hunt};
use crate::budget::Budget;
use crate::logic::Int;
use crate::semantics::{Number, State, Store, Value};

/// The further searches for a state with fewer parts.
const ROUNDS: u64 = 24;
/// Past the seeds that found the counterexample.
const FIRST_SEED: u64 = 1 << 40;
/// The numbers that others are changed to, the plainest first.
const PLAIN: [i64; 6] = [0, 1, 2, 3, -1, 4];

/// A counterexample that is no bigger than `best`.
pub fn smallest(hunt: &Hunt<'_>, mut best: Confirmed, budget: &Budget) -> Confirmed {
    let searches = budget.slice(budget.left() / 2);
    for round in 0..ROUNDS {
        let size = parts(&best.state).min(round as usize % 4);
        if parts(&best.state) > 0
            && let Some(found) = hunt.round(FIRST_SEED + 2 * round, size, &Store::new(), &searches).one()
            && weight(&found) < weight(&best)
        {
            best = found;
        }
    }
    while let Some(better) = improved(hunt, &best, budget) {
        best = better;
    }
    best
}

fn improved(hunt: &Hunt<'_>, best: &Confirmed, budget: &Budget) -> Option<Confirmed> {
    let (cost, to_beat) = (4 + parts(&best.state) as u64, weight(best));
    let candidates = simpler(&best.state).take_while(|_| budget.spend(cost).is_ok());
    candidates
        .filter_map(|state| hunt.confirm(state, best.interpretation, budget))
        .find(|found| weight(found) < to_beat)
}

/// Less is easier to read. A state that leans on no unspecified value is best of all.
fn weight(found: &Confirmed) -> (bool, usize, Int) {
    let oddness = |number: &Number| if *number < Number::ZERO { 2 - 2 * number.to_int() } else { number.to_int() };
    (!found.unspecified.is_empty(), parts(&found.state), numbers(&found.state).iter().map(oddness).sum())
}

/// The cells, elements and constructors.
fn parts(state: &State) -> usize {
    state.heap.len() + state.store.values().map(|value| value.size().clipped(1 << 20)).sum::<usize>()
}

/// Every number held in a variable or cell.
fn numbers(state: &State) -> Vec<Number> {
    let mut found = Vec::new();
    for value in state.store.values().chain(state.heap.values()) {
        value.map_numbers(&mut |number| {
            found.push(number.clone());
            number.clone()
        });
    }
    found
}

/// States that are a little simpler, and may or may not still be counterexamples.
fn simpler(state: &State) -> impl Iterator<Item = State> {
    let longest = state.store.values().filter_map(|value| Some(value.as_seq()?.len())).max().unwrap_or(0);
    let shorter = (0..longest).rev().map(|place| {
        let store = state.store.iter().map(|(var, value)| (var.clone(), without(value, place)));
        State { store: store.collect(), heap: state.heap.clone() }
    });
    let fewer_cells = state.heap.keys().map(|address| {
        let mut fewer = state.clone();
        fewer.heap.remove(address);
        fewer
    });
    let mut data: Vec<Number> = numbers(state).into_iter().filter(|n| !state.heap.contains_key(&n.to_int())).collect();
    data.sort();
    data.dedup();
    let renumbered = data.into_iter().flat_map(move |old| {
        plainer(&old).map(move |new| {
            let change =
                |value: &Value| value.map_numbers(&mut |number| if *number == old { &new } else { number }.clone());
            let store = state.store.iter().map(|(var, value)| (var.clone(), change(value))).collect();
            State { store, heap: state.heap.iter().map(|(address, value)| (address.clone(), change(value))).collect() }
        })
    });
    let numbers = state.store.iter().filter_map(|(var, value)| Some((var, value.as_number()?)));
    let one_changed = numbers.filter(|(_, old)| !state.heap.contains_key(&old.to_int())).flat_map(move |(var, old)| {
        plainer(old).map(move |new| {
            let mut changed = state.clone();
            changed.store.insert(var.clone(), Value::Int(new));
            changed
        })
    });
    shorter.chain(fewer_cells).chain(renumbered).chain(one_changed)
}

fn plainer(old: &Number) -> impl Iterator<Item = Number> + use<> {
    let old = old.clone();
    PLAIN.into_iter().map(Number::from).take_while(move |new| *new != old)
}

/// A sequence without the element at `place`; anything else as it is.
fn without(value: &Value, place: usize) -> Value {
    let Some(seq) = value.as_seq() else { return value.clone() };
    Value::Seq(seq.iter().enumerate().filter(|(at, _)| *at != place).map(|(_, element)| element.clone()).collect())
}
