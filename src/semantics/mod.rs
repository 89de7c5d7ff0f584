//! The paper's algebra, the evaluator and the interpreter. It shares no reasoning with the checker.

mod state;

pub use state::{Counterexample, Failure, State, Value};
