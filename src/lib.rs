//! An interactive refinement calculus for separation logic.
//!
//! Most users want the `refine` binary. The library checks a script or saved session, as `refine check` does:
//!
//! ```
//! let report = refine::check("spec push(v) h : [list(h, L), list(h, v :: L)]\nassign h := cons(v, h)\nqed");
//! assert_eq!(report.verdict(), refine::Verdict::Proved);
//! assert_eq!(report.program("push"), Some("h := cons(v, h)\n"));
//! ```

mod advice;
mod api;
mod budget;
mod calculus;
mod cli;
mod entail;
#[cfg(fuzzing)]
pub mod fuzzing;
mod justify;
mod kernel;
mod limits;
mod logic;
mod prelude;
mod program;
mod render;
mod semantics;
mod session;
#[cfg(test)]
mod soundness;
mod stopwatch;
mod syntax;
mod tactic;
#[cfg(test)]
mod testing;

pub use api::{Report, check, check_file};
pub use cli::main;
pub use session::Status as Verdict;
