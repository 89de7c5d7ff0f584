//! Decision procedures, each chosen by the shape of an entailment and of the definitions that it uses.

use super::Verdict;
use crate::budget::Budget;
use crate::logic::{Sequent, Theory};

/// The verdict of a procedure whose fragment holds the entailment. Quick to say `None` outside every fragment.
pub fn decide(_: &Theory, _: &Sequent, _: &Budget) -> Option<Verdict> {
    None
}
