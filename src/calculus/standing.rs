//! How far a derivation or a claim can be trusted, and what it rests on.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::kernel::{Extent, Reliance, Theorem, Theory};
use crate::logic::{Name, Sequent};
use crate::program::Contract;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing {
    pub(super) open: usize,
    pub(super) admitted: usize,
    /// The obligations that have no theorem.
    pub(super) owed: usize,
    pub(super) rests_on: BTreeSet<Reliance>,
    pub(super) may_loop: bool,
    pub(super) may_not_return: BTreeSet<Name>,
}

impl Standing {
    /// That of an entailment, for which there may be a theorem.
    pub fn of_claim(theory: &Theory, claim: &Sequent, theorem: Option<&Theorem>) -> Standing {
        let theorem = theorem.filter(|theorem| theorem.shows(theory, claim).is_ok());
        let rests_on = theorem.map(Theorem::rests_on).cloned().unwrap_or_default();
        let owed = usize::from(theorem.is_none());
        Standing { open: 0, admitted: 0, owed, rests_on, may_loop: false, may_not_return: BTreeSet::new() }
    }

    pub fn open_goals(&self) -> usize {
        self.open
    }

    pub fn admitted_goals(&self) -> usize {
        self.admitted
    }

    /// Whether every obligation so far has a theorem.
    pub fn is_discharged(&self) -> bool {
        self.owed == 0
    }

    pub fn rests_on(&self) -> &BTreeSet<Reliance> {
        &self.rests_on
    }

    /// Whether it has a loop without a variant.
    pub fn may_loop(&self) -> bool {
        self.may_loop
    }

    /// The procedures that it calls which may not end, itself among them if it recurs without a variant.
    pub fn may_not_return(&self) -> &BTreeSet<Name> {
        &self.may_not_return
    }

    pub fn is_complete(&self) -> bool {
        self.open + self.admitted + self.owed == 0 && !self.rests_on.iter().any(Reliance::is_gap)
    }

    /// Whether it is complete, and the kernel has checked all of it.
    pub fn is_certified(&self) -> bool {
        self.is_complete() && self.rests_on.is_empty()
    }

    /// Whether the program, once complete, is shown to end.
    pub fn is_total(&self) -> bool {
        !self.may_loop && self.may_not_return.is_empty()
    }
}

/// What a caller may know of another derivation.
#[derive(Clone, Debug)]
pub struct Callee {
    pub(super) contract: Arc<Contract>,
    pub(super) standing: Standing,
    /// Its contract is pure, and neither it nor anything that it calls has a heap command.
    pub(super) keeps_heap: bool,
    /// The definitions that it speaks of.
    pub(super) extent: Extent,
}

impl Callee {
    pub fn contract(&self) -> &Contract {
        &self.contract
    }

    pub fn is_complete(&self) -> bool {
        self.standing.is_complete()
    }
}
