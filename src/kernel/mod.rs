//! The kernel: the only code that can make a [`Theorem`] or extend a [`Theory`]. It checks, and never searches.
//!
//! `docs/kernel.md` lists its rules.

mod theorem;
mod theory;

pub use theorem::{Flaw, Reliance, Solver, Theorem};
pub use theory::{Extent, Theory};
