//! Side conditions, and what each is for.

use std::fmt;

use super::{Checker, Outcome};
use crate::entail::{Proof, Verdict};
use crate::logic::{Name, Sequent, Term};
use crate::program::Command;
use crate::syntax::{Printer, one_line};

/// An entailment that a law needs.
#[derive(Clone, Debug)]
pub struct Condition {
    pub purpose: Purpose,
    pub sequent: Sequent,
    /// Its proof, if the law came upon one while working out its goals.
    pub(super) evidence: Option<Proof>,
}

impl Condition {
    pub(super) fn new(purpose: Purpose, sequent: Sequent) -> Condition {
        Condition { purpose, sequent, evidence: None }
    }

    pub fn settle(&self, checker: &Checker<'_>) -> Outcome {
        self.evidence.clone().map_or_else(|| checker.settle(&self.sequent), |proof| Verdict::Proved(proof).into())
    }
}

/// One sequent that holds exactly when all of `sequents` do. Their right sides are pure.
pub(super) fn all_of(sequents: Vec<Sequent>) -> Sequent {
    match <[Sequent; 1]>::try_from(sequents) {
        Ok([only]) => only,
        Err(several) => {
            let failures = several.into_iter().map(|sequent| Term::and([sequent.left, sequent.right.negated()]));
            Sequent::new(Term::or(failures), Term::bool(false))
        }
    }
}

#[derive(Clone, Debug)]
pub enum Purpose {
    Defined,
    Owned(Command),
    /// Its left side is the state before the command.
    Before(Command),
    /// Its left side is the state after the command.
    After(Command),
    Weaker,
    Stronger,
    SomeGuard,
    Entry,
    Exit,
    Bounded,
    FrameOff,
    FrameOn,
    Callable(Name),
    Descends(Name),
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = |command| one_line(&Printer::default().command(command));
        match self {
            Purpose::Defined => write!(f, "every divisor is non-zero and every index in range"),
            Purpose::Owned(command) => write!(f, "the cell of `{}` is owned", code(command)),
            Purpose::Before(Command::Skip) => write!(f, "the precondition implies the postcondition"),
            Purpose::Before(command) | Purpose::After(command) => {
                write!(f, "`{}` establishes its postcondition", code(command))
            }
            Purpose::Weaker => write!(f, "the old precondition implies the new one"),
            Purpose::Stronger => write!(f, "the new postcondition implies the old one"),
            Purpose::SomeGuard => write!(f, "some guard holds"),
            Purpose::Entry => write!(f, "the invariant holds on entry"),
            Purpose::Exit => write!(f, "the postcondition holds on leaving the loop"),
            Purpose::Bounded => write!(f, "the variant is not negative while the loop runs"),
            Purpose::FrameOff => write!(f, "the precondition holds the frame"),
            Purpose::FrameOn => write!(f, "the frame put back gives the postcondition"),
            Purpose::Callable(name) => write!(f, "the precondition of `{name}` holds"),
            Purpose::Descends(name) => write!(f, "the variant of `{name}` decreases"),
        }
    }
}
