//! Rewriting an assertion into an equivalent one that a person would rather read, or that shows a given cell.
//!
//! The kernel's strongest postconditions rest on these equivalences, so this module is trusted.

mod expose;
mod immediate;
mod simplify;
mod symbolic;
mod unfold;
mod witnesses;

pub use expose::{Exposed, Setting};
pub use immediate::is_immediate;
pub use simplify::{simplify, substituted};
pub use symbolic::Symbolic;
pub use witnesses::eliminate;
