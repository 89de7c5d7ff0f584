//! States, and states that refute an entailment.

use std::collections::BTreeMap;

use super::Value;
use crate::logic::{Int, Term, Var};

/// The values of the program variables and the logical constants.
pub type Store = BTreeMap<Var, Value>;

/// A store and a heap. The heap's addresses are positive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub store: Store,
    pub heap: BTreeMap<Int, Value>,
}

/// A state in which the left side of an entailment is true and the right side is false.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub state: State,
    /// What goes wrong on the right side.
    pub failure: Failure,
    /// The unspecified values that were used, such as `3 div 0`, each with what it was taken to be.
    pub unspecified: Vec<(Term, Value)>,
}

/// Why an assertion is false of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// This part is false, given the values of its bound variables and operands.
    False { part: Term, values: Vec<(Term, Value)> },
    /// The cell at `address`, whose value is `at`, is needed but not owned, or is needed twice.
    Missing { address: Term, at: Int },
    /// The cell at `address` holds another value.
    Differs { address: Term, at: Int, found: Value, wanted: Value },
    /// Each of two parts of a `**` is true of some cells, but both need those at these addresses.
    Shared { first: Term, second: Term, cells: Vec<Int> },
    /// Nothing accounts for the cells at these addresses.
    LeftOver(Vec<Int>),
    /// The heap holds the same structure with other contents: `list(j, [2, 1])` for `list(j, [1, 2])`.
    Mismatch { wanted: Term, found: Term },
    /// What goes wrong once these cells have been written or added, as the left side of a wand says.
    After { cells: Vec<(Int, Value)>, failure: Box<Failure> },
}
