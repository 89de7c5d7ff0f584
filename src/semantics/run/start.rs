//! States to start from.

use super::size_of;
use crate::budget::{Budget, Interrupt};
use crate::logic::{Definitions, Sort, Term, Var};
use crate::program::Contract;
use crate::semantics::{Evaluator, Found, Sampler, State, Store, Value};

/// The nodes and elements of a state that nothing else settles.
const SHOWN_SIZE: usize = 3;
/// Each tidy search lets structures grow so often, and has so many steps beyond those for the values given.
const TIDY_SEARCHES: [(usize, u64); 3] = [(8, 200_000), (200, 500_000), (1 << 18, 40_000_000)];
const RANDOM_SEARCHES: u64 = 400;
const RANDOM_STEPS: u64 = 10_000;
const STEPS_PER_PART: u64 = 200;
/// The elements that are filled in for the shapes of one contract.
const MOST_FILLED: i64 = 100_000;

/// A state of the precondition with the `given` values, in which the pure condition `also` holds too.
/// The other parameters and logical constants are found by search.
pub fn start(
    theory: &Definitions,
    contract: &Contract,
    given: &Store,
    also: &Term,
    interrupt: &Interrupt,
) -> Found<State> {
    let filled = with_shapes(theory, contract, given).filter(|filled| filled.len() > given.len());
    let sought = |given: &Store, is_brief| search(theory, contract, (given, also), is_brief, interrupt);
    filled.and_then(|filled| sought(&filled, true).one()).map_or_else(|| sought(given, false), Found::One)
}

/// `given` with a small length for each array of integers, and 1, 2, 3, … in it. A search would have to guess its way there.
fn with_shapes(theory: &Definitions, contract: &Contract, given: &Store) -> Option<Store> {
    let (mut store, mut count) = (given.clone(), 0);
    let evaluator = Evaluator::new(theory, &Budget::new(RANDOM_STEPS));
    for shape in contract.shapes.iter().filter(|it| !it.lengths.is_empty() && !given.contains_key(&it.var)) {
        for var in Term::free_vars_of(&shape.lengths).into_iter().filter(|var| var.sort == Sort::Int) {
            store.entry(var).or_insert_with(|| Value::int(SHOWN_SIZE as i64));
        }
        let length = |length| usize::try_from(evaluator.value(length, &store)?.as_int()?).ok();
        let lengths = shape.lengths.iter().map(length).collect::<Option<Vec<_>>>()?;
        store.insert(shape.var.clone(), counting(&shape.var.sort, &lengths, &mut count)?);
    }
    Some(store)
}

fn counting(sort: &Sort, lengths: &[usize], count: &mut i64) -> Option<Value> {
    let Some((length, inner)) = lengths.split_first() else {
        *count += 1;
        return (*sort == Sort::Int && *count <= MOST_FILLED).then(|| Value::int(*count));
    };
    let items = (0..Some(*length).filter(|it| (1..=MOST_FILLED as usize).contains(it))?)
        .map(|_| counting(sort.element()?, inner, count));
    Some(Value::Seq(items.collect::<Option<_>>()?))
}

fn search(
    theory: &Definitions,
    contract: &Contract,
    (given, also): (&Store, &Term),
    is_brief: bool,
    interrupt: &Interrupt,
) -> Found<State> {
    let wanted = Term::and([also.clone(), contract.pre.clone()]);
    let vars = unsettled(contract, given);
    // A run reads a function with no body in one way, and another reading may have a state where that has none.
    let is_open = theory.is_open(&wanted);
    let extra = STEPS_PER_PART * size_of(&State { store: given.clone(), ..State::default() });
    let tidy = |(growth, steps)| (Sampler::tidy(SHOWN_SIZE, growth), steps + extra);
    let [small, medium, large] = TIDY_SEARCHES.map(tidy);
    let random =
        (0..RANDOM_SEARCHES).map(|seed| (Sampler::random(seed, SHOWN_SIZE), RANDOM_STEPS + extra.min(1 << 16)));
    for (sampler, steps) in
        [small, medium].into_iter().chain(random).chain([large]).take(if is_brief { 1 } else { usize::MAX })
    {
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
    let sample = |given: Store| {
        let evaluator = Evaluator::new(theory, &Budget::new(RANDOM_STEPS));
        evaluator.sample(&unsettled(contract, &given), &contract.pre, &given, Sampler::random(seed, size)).one()
    };
    sample(Store::new())
        .or_else(|| sample(with_shapes(theory, contract, &Store::new()).filter(|filled| !filled.is_empty())?))
}

fn unsettled(contract: &Contract, given: &Store) -> Vec<Var> {
    contract.parameters().into_iter().chain(contract.constants()).filter(|var| !given.contains_key(var)).collect()
}
