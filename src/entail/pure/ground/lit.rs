//! Literals of the Boolean search.

use std::ops::Not;

/// Twice the number of a variable, and one more for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(pub(super) usize);

impl Lit {
    pub const TRUE: Lit = Lit(0);

    pub fn variable(self) -> usize {
        self.0 / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
