//! Reasoning about the heap.

use super::Proof;
use crate::budget::Budget;
use crate::logic::{Sequent, Term, Theory, Var};

/// One case of a frame inference.
#[derive(Clone, Debug)]
pub struct Framed {
    /// New variables: the witnesses of the left side, named after its binders.
    pub vars: Vec<Var>,
    /// A value for each hole.
    pub witnesses: Vec<Term>,
    /// The heap that is left over, conjoined with all pure facts of the left side in this case.
    pub frame: Term,
}

/// Proves `left |- exists vars. wanted[witnesses/holes] ** frame`, as a disjunction over the cases returned.
/// A pure `wanted` takes no cells.
pub fn infer_frame(_: &Theory, _left: &Term, _holes: &[Var], _wanted: &Term, _: &Budget) -> Option<Vec<Framed>> {
    None
}

pub fn prove(_: &Theory, sequent: &Sequent, _: &Budget) -> Result<Proof, Sequent> {
    Err(sequent.clone())
}
