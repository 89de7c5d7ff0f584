//! From a user's step to a law and its theorems. Nothing here is trusted.
//!
//! A law's obligations are weakest preconditions, which nobody wants to read. So this layer works out a tidy
//! postcondition, shows the user plainer side [`Condition`]s, and links those to the obligations by proofs that the
//! kernel checks. A [`Draft`] is a derivation with its conditions, and an [`Argument`] a proof by hand of one.

mod calls;
mod checker;
mod commands;
mod condition;
mod draft;
mod earlier;
mod link;
mod memo;
mod moves;
mod plan;
mod proof;
mod rule;
mod termination;
mod wording;

pub use checker::{Checker, Outcome, Spared};
pub use commands::weakest;
pub use condition::Condition;
pub use draft::{Applied, Doubt, Draft, Mark, Rejection, Settled};
pub use memo::Memo;
pub use moves::variables;
pub use proof::{Argument, Move};
pub use rule::Rule;
pub use termination::{Unfounded, terminate};
