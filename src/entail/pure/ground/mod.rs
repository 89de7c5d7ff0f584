//! Boolean search over equalities and linear arithmetic, on numbered nodes. Nothing here knows of terms.

mod congruence;
mod diophantine;
mod linear;
mod rational;
mod search;
mod simplex;
mod theories;

pub use congruence::{Congruence, Head, Node};
pub use diophantine::obstruction;
pub use linear::{Linear, Unknown};
pub use rational::Rational;
pub use search::{Lit, Outcome, Search, Support};
pub use simplex::{Limit, Simplex};
pub use theories::{Atom, Cause, FALSE, TRUE, Theories};
