//! An interactive refinement calculus for separation logic.
#![allow(dead_code, unused_imports)]

mod budget;
mod calculus;
mod cli;
mod entail;
mod limits;
mod logic;
mod prelude;
mod program;
mod render;
mod semantics;
mod session;
mod syntax;
mod tactic;
#[cfg(test)]
mod testing;

pub use cli::main;
