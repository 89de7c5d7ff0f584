//! Random tests that hold the checker and the kernel against the evaluator and the interpreter.
//!
//! `REFINE_LONG=N` asks each test for N rounds, and `REFINE_SEED=S` starts at round S. See `docs/trust.md`.

mod campaign;
mod derivations;
mod entailments;
mod facts;
mod forms;
mod grammar;
mod mutants;
mod mutate;
mod oracle;
mod refutations;
mod remainders;
mod renaming;
mod rewrites;
mod trial;
mod world;
mod wrong;
