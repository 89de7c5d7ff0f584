//! The evaluator: whether an assertion is true of a state, false of it, or beyond telling.
//!
//! Pure terms are worked out by [`machine`]. Quantifiers, predicates and the heap need a [`search`], which says
//! "there is none" only if it has covered every case. The same search builds heaps: for the left side of a wand, and
//! to sample the states of an assertion.

mod agenda;
mod cells;
mod claims;
mod env;
mod equations;
mod goal;
mod guess;
mod heap;
mod iterated;
mod machine;
mod operators;
mod sampler;
mod search;
mod stack;
mod tally;
#[cfg(test)]
mod tests;
mod unknowns;
mod unspecified;

use std::cell::RefCell;

use self::env::Env;
use self::goal::{Claim, Goal};
use self::heap::Cell;
use self::machine::Machine;
pub use self::sampler::Sampler;
use self::search::Search;
use self::unknowns::Binding;
use super::{Number, State, Store, Value};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Definitions, Int, Term, Var};

/// A search that meets one of its limits is tried again with wider ones, up to this factor.
const MOST_EFFORT: usize = 1 << 12;

/// Whether `assertion` is true of `state`, if that can be told. The store must hold every variable that matters.
pub fn holds(theory: &Definitions, assertion: &Term, state: &State, budget: &Budget) -> Option<bool> {
    Evaluator::new(theory, budget).holds(assertion, state)
}

/// Evaluates under one fixed reading of the unspecified values, such as `x div 0`.
pub struct Evaluator<'t> {
    pub theory: &'t Definitions,
    pub budget: Budget,
    interpretation: i64,
    most_effort: usize,
    unspecified: RefCell<Vec<(Term, Value)>>,
}

/// What a search came to.
#[derive(Clone, Debug)]
pub enum Found<T> {
    One(T),
    /// Every case was covered.
    Nothing,
    Unknown,
}

/// Values that make an assertion true.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The store searched from, with the values found.
    pub store: Store,
    /// The cells that no points-to needed, and that a part such as `true` took up.
    pub spare: Vec<Int>,
}

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stuck {
    /// It depends on something that the search in progress has yet to find.
    Waiting,
    Undecided,
    Exhausted,
}

impl From<Exhausted> for Stuck {
    fn from(_: Exhausted) -> Stuck {
        Stuck::Exhausted
    }
}

impl<T> Found<T> {
    pub fn one(self) -> Option<T> {
        if let Found::One(found) = self { Some(found) } else { None }
    }

    /// Whether there is one, if that is known.
    pub fn exists(&self) -> Option<bool> {
        match self {
            Found::One(_) => Some(true),
            Found::Nothing => Some(false),
            Found::Unknown => None,
        }
    }
}

impl<T> From<Result<Option<T>, Stuck>> for Found<T> {
    fn from(result: Result<Option<T>, Stuck>) -> Self {
        result.map_or(Found::Unknown, |found| found.map_or(Found::Nothing, Found::One))
    }
}

impl<'t> Evaluator<'t> {
    /// Takes each unspecified value to be the plainest of its sort.
    pub fn new(theory: &'t Definitions, budget: &Budget) -> Self {
        let (budget, unspecified) = (budget.clone(), RefCell::default());
        Evaluator { theory, budget, interpretation: 0, most_effort: MOST_EFFORT, unspecified }
    }

    /// With another reading of the unspecified values; each number names one.
    pub fn interpreting(self, interpretation: i64) -> Self {
        Evaluator { interpretation, ..self }
    }

    /// Gives up soon on a search that has no end in sight.
    pub fn impatient(self) -> Self {
        Evaluator { most_effort: 4, ..self }
    }

    /// The first few unspecified values used since the last call, each with what it was taken to be.
    pub fn take_unspecified(&self) -> Vec<(Term, Value)> {
        self.unspecified.take()
    }

    /// Whether `assertion` is true of `state`, if that can be told.
    pub fn holds(&self, assertion: &Term, state: &State) -> Option<bool> {
        if assertion.is_pure() {
            return self.value(assertion, &state.store).map(|value| value == Value::Bool(true));
        }
        let cells = cells_of(state);
        self.persist(assertion, &state.store, |machine| machine.decide(assertion, &Env::default(), &cells)).ok()
    }

    /// The value of a pure term.
    pub fn value(&self, term: &Term, store: &Store) -> Option<Value> {
        self.persist(term, store, |machine| machine.evaluate(term, &Env::default())).ok()
    }

    /// Values of `vars` that make `assertion` true of `state`.
    pub fn witness(&self, vars: &[Var], assertion: &Term, state: &State) -> Found<Witness> {
        let cells = cells_of(state);
        let attempt = self.persist(assertion, &state.store, |machine| {
            let mut search = Search::on(machine, &cells);
            let Some(store) = search.solve_for(vars, assertion, None)? else { return Ok(None) };
            let spare = search.heap.free_cells().map(|cell| cells[cell].0.to_int()).collect();
            Ok(Some(Witness { store, spare }))
        });
        attempt.into()
    }

    /// Values of `vars`, and cells outside `state` of which `assertion` is true, such that `refuted` is false of
    /// all the cells together. The result holds the new cells only.
    pub fn extension(&self, vars: &[Var], assertion: &Term, refuted: &Term, state: &State) -> Found<State> {
        let cells = cells_of(state);
        let attempt = self.persist(assertion, &state.store, |machine| {
            let mut search = Search::beside(machine, &cells, None);
            let store = search.solve_for(vars, assertion, Some(refuted))?;
            store.map(|store| search.state(store, cells.len())).transpose()
        });
        attempt.into()
    }

    /// A state of `assertion` that adds values of `vars` to `given`, by one search that `sampler` steers.
    pub fn sample(&self, vars: &[Var], assertion: &Term, given: &Store, sampler: Sampler) -> Found<State> {
        let mut machine = Machine::new(self, assertion, given, sampler.effort());
        let mut search = Search::beside(&mut machine, &[], Some(sampler));
        let store = search.solve_for(vars, assertion, None);
        store.and_then(|store| store.map(|store| search.state(store, 0)).transpose()).into()
    }

    /// Runs `attempt` with ever wider limits, for as long as it is they that leave it undecided.
    fn persist<'s, T>(
        &'s self,
        root: &'s Term,
        store: &'s Store,
        mut attempt: impl FnMut(&mut Machine<'s>) -> Result<T, Stuck>,
    ) -> Result<T, Stuck> {
        let mut effort = 1;
        loop {
            let mut machine = Machine::new(self, root, store, effort);
            match attempt(&mut machine) {
                Err(Stuck::Undecided) if machine.met_limit && effort < self.most_effort => effort *= 4,
                result => return result,
            }
        }
    }
}

fn cells_of(state: &State) -> Vec<Cell> {
    state.heap.iter().map(|(address, value)| (address.into(), value.clone())).collect()
}

impl<'t> Search<'_, 't> {
    /// The store, with values of `vars` that make `assertion` true, and `refuted` false of the whole heap.
    fn solve_for(
        &mut self,
        vars: &'t [Var],
        assertion: &'t Term,
        refuted: Option<&'t Term>,
    ) -> Result<Option<Store>, Stuck> {
        let (env, unknowns) = self.machine.introduce(vars, &Env::default());
        let last = Goal::Finish(refuted.map(|refuted| Claim::new(refuted, false, &env)));
        let goals = [Goal::Take(Claim::new(assertion, true, &env)), last];
        let wanted = unknowns.iter().cloned().map(Goal::Ground).chain([Goal::GroundHeap]);
        if !self.run(goals.into_iter().chain(wanted).collect())? {
            return Ok(None);
        }
        let mut store = self.machine.store.clone();
        for (var, unknown) in vars.iter().zip(&unknowns) {
            store.insert(var.clone(), self.plain_value(unknown)?);
        }
        Ok(Some(store))
    }

    /// The state that the search has found, without its first `skipped` cells.
    fn state(&mut self, store: Store, skipped: usize) -> Result<State, Stuck> {
        let mut state = State { store, ..State::default() };
        for cell in skipped..self.heap.len() {
            let (address, value) = self.heap.cell(cell).clone();
            let address = self.plain_value(&address)?.as_int().ok_or(Stuck::Undecided)?;
            state.heap.insert(address, self.plain_value(&value)?);
        }
        Ok(state)
    }

    fn plain_value(&mut self, binding: &Binding) -> Result<Value, Stuck> {
        let value = self.machine.value_of(binding)?;
        Ok(if self.machine.probe_level == 0 { value } else { value.map_numbers(&mut Number::peek) })
    }
}
