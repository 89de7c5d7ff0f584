//! The paper's algebra, the evaluator and the interpreter. It shares no reasoning with the checker.

pub mod algebra;
mod eval;
mod explain;
pub mod run;
mod state;
mod value;

pub use eval::{Evaluator, Found, Sampler, Witness, holds};
pub use explain::{outermost_witnesses, partly, unknown_in};
pub use state::{Counterexample, Failure, State, Store};
pub use value::{Number, Seq, Value};
