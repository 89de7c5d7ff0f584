//! Why a law or a proof step does not apply.

use crate::kernel::Flaw;
use crate::limits::{TERM_DEPTH, TERM_SIZE};
use crate::logic::{IllSorted, Name, Term};

#[derive(Clone, Debug)]
pub enum Misfit {
    OutsideFrame(Name),
    NotInFrame(Name),
    Constant(Name),
    NotExecutable(Term),
    Spatial(Term),
    AssignedTwice(Name),
    Aliased(Name),
    BadCall(Name),
    NotNew(Name),
    TwoSorts(Name),
    IllSorted(Term),
    OpenSort(Name),
    NoParameter(Name),
    TooManyNames {
        given: usize,
        found: usize,
    },
    NothingTo(&'static str),
    NoSuchHeap(Term),
    HoleInHoare,
    NoInduction(Name),
    NoCases(Term),
    NoWitness(Name),
    Refined,
    TooDeep,
    TooLarge,
    TooManyCases,
    /// A requirement of the kernel that no input should be able to break.
    Unmet(&'static str),
}

impl From<IllSorted> for Misfit {
    fn from(fault: IllSorted) -> Misfit {
        match fault {
            IllSorted::TwoSorts(name) => Misfit::TwoSorts(name),
            IllSorted::Misapplied(term) => Misfit::IllSorted(term),
            IllSorted::Unbound(name) => Misfit::NoParameter(name),
            IllSorted::Unfixed(name) => Misfit::OpenSort(name),
        }
    }
}

impl From<Flaw> for Misfit {
    fn from(flaw: Flaw) -> Misfit {
        match flaw {
            Flaw::IllSorted(fault) => fault.into(),
            Flaw::Unmet(requirement) => Misfit::Unmet(requirement),
        }
    }
}

/// Checks that `terms` are small enough to be walked.
pub fn within_limits<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Result<(), Misfit> {
    let is_small = |term: &Term| term.size() <= TERM_SIZE && term.depth() <= TERM_DEPTH;
    if terms.into_iter().all(is_small) { Ok(()) } else { Err(Misfit::TooLarge) }
}
