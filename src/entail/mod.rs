//! The entailment checker.

mod verdict;

pub use verdict::{Proof, Verdict};
