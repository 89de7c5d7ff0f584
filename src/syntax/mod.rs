//! Text to sorted trees, and back.

pub mod smtlib;
mod source;

pub use source::{Problem, Span};
