//! Names and defined symbols.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// A piece of text that is cheap to copy. Names compare by their text.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(Arc<str>);

impl Name {
    /// This name if it is not `taken`, or else the first of `x1`, `x2`, … that is not.
    pub fn fresh(&self, taken: impl Fn(&Name) -> bool) -> Name {
        let plain = self.of_old().map_or_else(|| self.clone(), Name::from);
        let stem = plain.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut candidate = plain.clone();
        let mut number = 0;
        while taken(&candidate) {
            number += 1;
            candidate = Name::from(format!("{stem}{number}"));
        }
        candidate
    }

    /// `x`, if this is the name `old(x)`.
    pub fn of_old(&self) -> Option<&str> {
        self.strip_prefix("old(")?.strip_suffix(')')
    }
}

impl Deref for Name {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::borrow::Borrow<str> for Name {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Name(text.into())
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Name(text.into())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

/// A defined function, predicate, datatype or procedure: its place in the table of its kind, and its name.
/// The place alone identifies it, since a later definition may reuse the name.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub id: usize,
    pub name: Name,
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Symbol {}

impl std::hash::Hash for Symbol {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id.cmp(&other.id)
    }
}
