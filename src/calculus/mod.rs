//! The kernel: the laws of refinement, and the only code that can build a derivation, a proof or a definition.
//!
//! A [`Goal`] comes only from a contract or a law, and a [`Derivation`] grows only by [`Derivation::apply`], which
//! has every side condition settled first.

mod calls;
mod checker;
mod commands;
mod condition;
mod definition;
mod derivation;
mod goal;
mod laws;
mod loans;
mod measure;
mod misfit;
mod proof;
mod standing;
mod structure;

pub use checker::{Checker, Outcome};
pub use commands::weakest;
pub use condition::{Condition, Purpose};
pub use definition::{Endless, check_positivity, check_termination};
pub use derivation::{Applied, Derivation, Doubt, GoalId, Mark, Rejection};
pub use goal::Goal;
pub use laws::{Form, Rule};
pub use loans::{Lent, Loan};
pub use measure::{below, size};
pub use misfit::Misfit;
pub use proof::{Argument, Move, variables};
pub use standing::{Callee, Reliance, Standing};
