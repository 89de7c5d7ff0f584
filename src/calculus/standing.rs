//! How far a derivation can be trusted, and what it rests on.

use std::collections::BTreeSet;

pub use crate::kernel::Reliance;
use crate::logic::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Standing {
    pub open: usize,
    pub admitted: usize,
    pub undecided: usize,
    pub rests_on: BTreeSet<Reliance>,
    /// Whether it has a loop without a variant.
    pub may_loop: bool,
    /// The procedures that it calls which may not end, itself among them if it recurs without a variant.
    pub may_not_return: BTreeSet<Name>,
}

impl Standing {
    pub fn is_complete(&self) -> bool {
        self.open + self.admitted + self.undecided == 0 && !self.rests_on.iter().any(Reliance::is_gap)
    }

    /// Whether the program, once complete, is shown to end.
    pub fn is_total(&self) -> bool {
        !self.may_loop && self.may_not_return.is_empty()
    }
}

/// What a caller may know of an earlier derivation, beyond its contract.
#[derive(Clone, Debug)]
pub struct Callee {
    pub(super) standing: Standing,
    /// Its contract is pure, and neither it nor anything that it calls has a heap command.
    pub(super) keeps_heap: bool,
}
