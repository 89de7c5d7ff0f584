//! A guess at a countermodel, and its confirmation by the evaluator.

use super::{Outcome, Problem};
use crate::logic::{Int, Term, Var};
use crate::semantics::{Evaluator, State, Store, Value};

/// A state, in terms that are yet to be evaluated.
pub struct Witness {
    /// Each value may mention the variables before it. One that is not given has the plainest value of its sort.
    pub store: Vec<(Var, Term)>,
    pub heap: Vec<(Term, Term)>,
}

impl Witness {
    /// The store, with a value for each variable of `terms` too.
    fn store<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>, evaluator: &Evaluator) -> Option<Store> {
        let vars = Term::free_vars_of(self.store.iter().map(|(_, value)| value).chain(terms));
        let mut store: Store =
            vars.iter().map(|var| (var.clone(), Value::plainest(evaluator.theory, &var.sort))).collect();
        for (var, term) in &self.store {
            let value = Value::of_term(term).or_else(|| evaluator.value(term, &store))?;
            store.insert(var.clone(), value);
        }
        Some(store)
    }

    /// The refutation, if the evaluator finds the left side true of this state and the right side false.
    pub fn confirm(&self, problem: &Problem) -> Option<Outcome> {
        let (sequent, evaluator) = (problem.sequent, problem.evaluator());
        let cells = self.heap.iter().flat_map(|(address, value)| [address, value]);
        let mut store = self.store(cells.chain([&sequent.left, &sequent.right]), &evaluator)?;
        let cell = |(address, value): &(Term, Term)| {
            let address = evaluator.value(address, &store)?.as_int().filter(|address| *address > Int::ZERO)?;
            Some((address, evaluator.value(value, &store)?))
        };
        let heap = self.heap.iter().map(cell).collect::<Option<_>>()?;
        store.retain(|var, _| sequent.left.mentions(&var.name) || sequent.right.mentions(&var.name));
        let state = State { store, heap };
        let refutes = evaluator.holds(&sequent.left, &state)? && !evaluator.holds(&sequent.right, &state)?;
        (refutes && sequent.assumptions.is_empty()).then_some(Outcome::Refuted(state))
    }

    /// Whether the store makes a pure formula true.
    pub fn satisfies(&self, formula: &Term, problem: &Problem) -> bool {
        let evaluator = problem.evaluator();
        self.store([formula], &evaluator).and_then(|store| evaluator.value(formula, &store)) == Some(Value::Bool(true))
    }

    /// The greatest of 0 and the values of `addresses`.
    pub fn beyond(&self, addresses: &[Term], problem: &Problem) -> Option<Term> {
        let evaluator = problem.evaluator();
        let store = self.store(addresses, &evaluator)?;
        let mut values = addresses.iter().map(|address| evaluator.value(address, &store)?.as_int());
        values.try_fold(Int::ZERO, |top, value| Some(value?.max(top))).map(Term::int)
    }
}
