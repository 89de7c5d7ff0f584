//! Boolean search over equalities and linear arithmetic, on numbered nodes. Nothing here knows of terms.

mod congruence;
mod diophantine;
mod linear;
mod lit;
mod rational;
mod search;
mod simplex;
mod theories;

pub use congruence::{Congruence, Edge, Explanation, Head, Merge, Node};
pub use diophantine::obstruction;
pub use linear::{Linear, Unknown};
pub use lit::Lit;
pub use rational::Rational;
pub use search::{Outcome, Search, Support};
pub use simplex::{Bounds, Cause, Limit, Simplex};
pub use theories::{Atom, Conflict, FALSE, TRUE, Theories};
