//! Rewriting an assertion into an equivalent one that a person would rather read, or that shows a given cell.
//!
//! None of it is trusted: a law takes a rearranged assertion only with a theorem that leads to it.

mod cell;
mod expose;
mod immediate;
mod simplify;
mod symbolic;
mod unfold;
mod witnesses;

pub use cell::{Exposed, Place};
pub use expose::{Branching, Fate, Route, Setting};
pub use immediate::{is_immediate, repeated, repeats};
pub use simplify::{simplify, substituted};
pub use symbolic::{Symbolic, Tidied, is_record};
pub use unfold::{Rewritten, Unfolding};
pub use witnesses::eliminate;
