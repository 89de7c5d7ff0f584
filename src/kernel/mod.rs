//! The kernel: the only code that can make a [`Theorem`] or extend a [`Theory`]. It checks, and never searches.
//!
//! `docs/kernel.md` lists its rules.

pub mod heap;
pub mod pure;
mod theorem;
mod theory;

pub use heap::Proof;
pub use theorem::{Flaw, Reliance, Solver, Theorem};
pub use theory::{Extent, Theory};
