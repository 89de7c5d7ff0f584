//! The laws of refinement, and the only code that can say that a derivation is complete or total.
//!
//! A [`Derivation`] starts from a contract and grows only by a [`Law`]. A law leaves obligations, and only a theorem
//! of the kernel discharges one. `docs/kernel.md` lists the laws.

mod calls;
mod commands;
mod derivation;
mod goal;
mod laws;
mod misfit;
mod obligation;
mod standing;
#[cfg(test)]
mod tests;

pub use calls::{Call, Context};
pub use commands::{holds, keeping, new_values, permitted};
pub use derivation::{Applied, Derivation, GoalId, Mark};
pub use goal::{Goal, Group};
pub use laws::{Action, Form, Law, named_witnesses};
pub use misfit::{Misfit, within_limits};
pub use obligation::{Obligation, Purpose};
pub use standing::{Callee, Standing};
