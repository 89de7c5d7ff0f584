//! An interactive refinement calculus for separation logic.
#![allow(dead_code, unused_imports)]

mod budget;
mod cli;
mod entail;
mod limits;
mod logic;
mod program;
mod semantics;
mod syntax;
#[cfg(test)]
mod testing;

pub use cli::main;
