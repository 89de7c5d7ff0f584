//! Text to sorted trees, and back.

mod source;

pub use source::{Problem, Span};
