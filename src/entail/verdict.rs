//! What the checker answers.

use crate::kernel::Theorem;
use crate::logic::{Sequent, Term};
use crate::semantics::Counterexample;

/// The answer to an entailment.
#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Proved),
    /// With a state that the evaluator has confirmed.
    Refuted(Box<Counterexample>),
    /// With the part that could not be proved.
    Undecided(Sequent),
}

/// A theorem, and how it was found.
#[derive(Clone, Debug)]
pub struct Proved {
    pub proof: Proof,
    pub theorem: Theorem,
}

/// The steps of a proof, for `why` to print. It explains a verdict and is not itself checked.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The step in a student's words, with `{}` where each of `terms` goes: `unfold {} on the left`.
    pub step: std::borrow::Cow<'static, str>,
    pub terms: Vec<Term>,
    /// What is done next; several are separate cases or parts.
    pub then: Vec<Proof>,
}

impl Proof {
    pub fn new(step: impl Into<std::borrow::Cow<'static, str>>, terms: Vec<Term>, then: Vec<Proof>) -> Proof {
        Proof { step: step.into(), terms, then }
    }
}
