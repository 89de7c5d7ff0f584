//! The entailments that a law needs.

use super::{Context, Goal, Misfit};
use crate::logic::{Name, Sequent, Term};
use crate::program::{Command, definedness};

#[derive(Clone, Debug)]
pub struct Obligation {
    pub purpose: Purpose,
    pub sequent: Sequent,
}

/// What an entailment is for. Nothing depends on it but the wording.
#[derive(Clone, Debug)]
pub enum Purpose {
    Defined,
    Owned(Command),
    /// Its left side is the state before the command.
    Before(Command),
    /// Its left side is the state after the command.
    After(Command),
    /// The command keeps these local invariants.
    Kept(Command, Term),
    Keepable,
    Lengths,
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

impl Purpose {
    pub(super) fn needs(self, sequent: Sequent) -> Obligation {
        Obligation { purpose: self, sequent }
    }
}

/// That code can work out `expressions`, with an obligation if that could fault.
pub(super) fn defined(goal: &Goal, expressions: &[Term], context: Context<'_>) -> Result<Vec<Obligation>, Misfit> {
    expressions.iter().try_for_each(|expression| goal.executable(expression, context.executable))?;
    let safe = Term::and(expressions.iter().map(definedness));
    Ok(if safe.is_true() { vec![] } else { vec![Purpose::Defined.needs(goal.entails(&safe))] })
}
