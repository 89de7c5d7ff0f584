//! The kernel: the only code that can make a [`Theorem`] or extend a [`Theory`]. It checks, and never searches.
//!
//! `docs/kernel.md` lists its rules.

mod definition;
pub mod heap;
pub mod order;
pub mod pure;
mod recursion;
#[cfg(test)]
mod tests;
mod theorem;
mod theory;
mod weight;

pub use definition::negative_call;
pub use heap::Proof;
pub use recursion::{Recursion, RecursiveCall};
pub use theorem::{Flaw, Reliance, Solver, Theorem};
pub use theory::{Extent, Postulate, Theory};
