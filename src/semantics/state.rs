//! Values, states, and states that refute an entailment.

use std::collections::BTreeMap;

use crate::logic::{Int, Symbol, Term, Var};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(Int),
    Bool(bool),
    Seq(Vec<Value>),
    Data(Symbol, Vec<Value>),
}

/// A store, with the logical constants in it, and a heap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub store: BTreeMap<Var, Value>,
    pub heap: BTreeMap<Int, Value>,
}

/// A state in which the left side of an entailment is true and the right side is false.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub state: State,
    /// What goes wrong on the right side.
    pub failure: Failure,
}

#[derive(Clone, Debug)]
pub enum Failure {
    /// This part is false.
    False(Term),
}
