//! Looking for a state in which an entailment fails, by the evaluator alone.

use fastrand::Rng;

use crate::budget::Budget;
use crate::entail::refute;
use crate::kernel::Theory;
use crate::logic::{Sequent, Sort, Subst};
use crate::semantics::{Evaluator, State, Value};

/// Small numbers are from 0 up to this one, and small addresses from 1.
const GREATEST: u64 = 2;
/// The steps for the search that the left side guides, and for evaluating one side in one small state.
const SEARCH_STEPS: u64 = 8_000;
const STATE_STEPS: u64 = 2_000;
/// The search gets more steps for each part of an entailment beyond this many.
const SMALL: usize = 200;
const STEPS_PER_PART: u64 = 200;

/// The small values of a sort: those with at most `depth` constructors inside one another, besides constants.
pub fn small_values(theory: &Theory, sort: &Sort, depth: usize) -> Vec<Value> {
    match sort {
        Sort::Int | Sort::Param(_) => (0..=GREATEST).map(Value::int).collect(),
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Collection(kind, member) => {
            let mut all = Vec::new();
            for listed in small_values(theory, &Sort::Seq(member.clone()), depth + 1) {
                let value = Value::collection(*kind, listed.as_seq().unwrap().iter().cloned());
                all.extend((!all.contains(&value)).then_some(value));
            }
            all
        }
        _ => {
            let forms = theory.constructors(sort).into_iter().filter(|(_, fields)| depth > 0 || fields.is_empty());
            let built = forms.flat_map(|(constructor, fields)| {
                let choices: Vec<_> = fields.iter().map(|field| small_values(theory, field, depth - 1)).collect();
                (0..count(&choices)).map(move |index| Value::construct(sort, &constructor, nth(&choices, index)).0)
            });
            built.collect()
        }
    }
}

/// The number of ways to take one from each of `choices`.
fn count<T>(choices: &[Vec<T>]) -> u64 {
    choices.iter().fold(1, |product, values| product.saturating_mul(values.len() as u64))
}

fn nth<T: Clone>(choices: &[Vec<T>], mut index: u64) -> Vec<T> {
    let take = |values: &Vec<T>| {
        let place = index % values.len() as u64;
        index /= values.len() as u64;
        values[place as usize].clone()
    };
    choices.iter().map(take).collect()
}

/// What came of looking for a counterexample.
pub enum Search {
    Found(State),
    /// There is none among all the small states, and the guided search found none.
    AllSmall,
    /// The same, of a sample of the small states.
    Sampled,
}

/// Tries a guided search, and then every small state, or `most` of them if there are more.
/// The sort parameter `'a` stands for the integers, and then for each datatype whose values are all constants.
pub fn search(theory: &Theory, sequent: &Sequent, most: u64, rng: &mut Rng) -> Search {
    let finite = theory.datatypes.iter().filter(|it| it.variants.iter().all(|variant| variant.fields.is_empty()));
    let instances = finite.map(|datatype| {
        let mut subst = Subst::default();
        subst.match_sort(&Sort::Param("a".into()), &Sort::data(datatype.symbol.clone()));
        Sequent::new(subst.apply(&sequent.left), subst.apply(&sequent.right))
    });
    let others = instances.filter(|it| (&it.left, &it.right) != (&sequent.left, &sequent.right));
    match search_instance(theory, sequent, most, rng) {
        found @ Search::Found(_) => found,
        none => {
            let searches = others.map(|instance| search_instance(theory, &instance, most, rng));
            searches.into_iter().find(|it| matches!(it, Search::Found(_))).unwrap_or(none)
        }
    }
}

fn search_instance(theory: &Theory, sequent: &Sequent, most: u64, rng: &mut Rng) -> Search {
    let for_size = STEPS_PER_PART * (sequent.left.size() + sequent.right.size()).saturating_sub(SMALL) as u64;
    if let Some(found) = refute(theory, sequent, &Budget::new(SEARCH_STEPS + for_size)) {
        return Search::Found(found.state);
    }
    let vars = sequent.free_vars();
    let values =
        |sort: &Sort| small_values(theory, sort, 1 + usize::from(sort.element().is_some())).into_iter().map(Some);
    let mut choices: Vec<Vec<Option<Value>>> = vars.iter().map(|var| values(&var.sort).collect()).collect();
    if sequent.left.is_spatial() || sequent.right.is_spatial() {
        choices.extend((1..=GREATEST).map(|_| values(&Sort::Int).chain([None]).collect()));
    }
    let (all, allowance) = (count(&choices), Budget::new(most * STATE_STEPS / 20));
    let mut is_complete = all <= most;
    for index in 0..all.min(most) {
        let mut chosen = nth(&choices, if all <= most { index } else { rng.u64(..all) }).into_iter();
        let store = vars.iter().cloned().zip(chosen.by_ref().flatten()).collect();
        let heap = (1u64..).zip(chosen).filter_map(|(address, value)| Some((address.into(), value?))).collect();
        let state = State { store, heap };
        let evaluator = Evaluator::new(theory, &allowance.slice(STATE_STEPS)).impatient().interpreting(rng.i64(0..3));
        let left = evaluator.holds(&sequent.left, &state);
        match (left, if left == Some(false) { Some(true) } else { evaluator.holds(&sequent.right, &state) }) {
            (Some(true), Some(false)) => return Search::Found(state),
            (_, right) => is_complete &= right == Some(true),
        }
    }
    if is_complete { Search::AllSmall } else { Search::Sampled }
}
