//! What an accepted command did.

use std::ops::Range;

use super::Failure;
use crate::calculus::GoalId;
use crate::logic::Name;
use crate::syntax::ast::Query;

#[derive(Clone, Debug)]
pub enum Event {
    /// The kind of thing defined, and its names.
    Defined(&'static str, Vec<Name>),
    /// The functions and operators that code may now use.
    Executable(Vec<Name>),
    /// A file, and how many commands it had.
    Imported(String, usize),
    Specified,
    /// The goal that was refined and the new side conditions, in the last derivation. `auto` lists what it found.
    Stepped {
        goal: GoalId,
        conditions: Range<usize>,
        found: Vec<String>,
    },
    /// The first goal or case is another, and nothing was checked.
    Moved,
    Switched,
    /// `qed` ended the last derivation.
    Closed,
    /// The claim at this place was settled: a `check` or a lemma.
    Claimed(usize),
    /// `done` settled the side condition at this place.
    Proved(usize),
    /// A step of a proof that is not needed, or another command with nothing to show.
    PassedOver,
    Undone(String),
    Redone(String),
    Revised(Revised),
    /// A question, which changes nothing and is for the caller to answer.
    Asked(Query),
}

/// What came of a `change`, an `edit`, or a `redo` of the commands that one left waiting.
#[derive(Clone, Debug)]
pub struct Revised {
    pub what: String,
    /// The entries of the history that were left as they were.
    pub kept: usize,
    /// The later commands that still apply.
    pub replayed: usize,
    /// Why the first that does not apply fails.
    pub stop: Option<Failure>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub is_warning: bool,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub event: Event,
    pub notes: Vec<Note>,
}

impl From<Event> for Reply {
    fn from(event: Event) -> Reply {
        Reply { event, notes: vec![] }
    }
}

impl Reply {
    pub(super) fn noting(mut self, text: impl IntoIterator<Item = String>) -> Reply {
        self.notes.extend(text.into_iter().map(|text| Note { is_warning: false, text }));
        self
    }

    pub(super) fn warning(mut self, text: impl IntoIterator<Item = String>) -> Reply {
        self.notes.extend(text.into_iter().map(|text| Note { is_warning: true, text }));
        self
    }
}
