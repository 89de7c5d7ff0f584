//! Entailments that have been checked, and what each takes on trust.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::logic::{IllSorted, Name, Sequent};

/// An external solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Solver {
    Z3,
    Cvc5,
}

/// Something that a proof took on trust.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reliance {
    /// The proof itself was given up with `admit`.
    Admit,
    /// A lemma that was admitted or never finished, or that rests on one.
    Lemma(Name),
    /// A procedure whose derivation is not complete.
    Procedure(Name),
    Solver(Solver),
    /// A decision procedure for heap shapes, whose reasoning is not checked.
    Shapes,
}

impl Reliance {
    /// Whether what rests on this is still unproved.
    pub fn is_gap(&self) -> bool {
        matches!(self, Reliance::Admit | Reliance::Lemma(_) | Reliance::Procedure(_))
    }
}

/// Why the kernel refuses a step.
#[derive(Clone, Debug)]
pub enum Flaw {
    IllSorted(IllSorted),
    /// The requirement of the rule that does not hold.
    Unmet(&'static str),
}

impl From<IllSorted> for Flaw {
    fn from(fault: IllSorted) -> Flaw {
        Flaw::IllSorted(fault)
    }
}

/// Refuses a step unless `requirement` holds.
pub(super) fn require(holds: bool, requirement: &'static str) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(Flaw::Unmet(requirement)) }
}

/// The number of extensions that a theory has had, and the serial of the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp(pub usize, pub Option<u64>);

/// A sequent that holds for all values of its variables and at all sorts, if what it rests on is true.
#[derive(Clone, Debug)]
pub struct Theorem(Arc<Checked>);

#[derive(Debug)]
struct Checked {
    sequent: Sequent,
    rests_on: BTreeSet<Reliance>,
    stamp: Stamp,
}

impl Theorem {
    pub(super) fn stamped(sequent: Sequent, rests_on: BTreeSet<Reliance>, stamp: Stamp) -> Theorem {
        Theorem(Arc::new(Checked { sequent, rests_on, stamp }))
    }

    pub(super) fn stamp(&self) -> Stamp {
        self.0.stamp
    }

    pub fn sequent(&self) -> &Sequent {
        &self.0.sequent
    }

    pub fn rests_on(&self) -> &BTreeSet<Reliance> {
        &self.0.rests_on
    }
}
