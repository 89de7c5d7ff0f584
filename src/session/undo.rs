//! `undo` and `redo`, of commands and of whole revisions.

use std::sync::Arc;

use super::{Event, Failure, Reply, Saved, Session, Status};

/// The revisions that can be undone as such. Each keeps a whole session.
const MOST_REVISIONS: usize = 20;

/// The session on the other side of a `change` or an `edit`.
#[derive(Clone, Debug)]
pub(super) struct Revision {
    /// The length of the revised history.
    length: usize,
    what: String,
    other: Arc<Session>,
}

#[derive(Clone, Debug)]
pub(super) enum Undone {
    Commands(Vec<Saved>),
    Revision(Revision),
}

fn summary(commands: &[Saved]) -> String {
    let first = commands.first().and_then(|saved| saved.command.lines().next()).unwrap_or_default();
    if commands.len() > 1 { format!("`{first}` and {} more", commands.len() - 1) } else { format!("`{first}`") }
}

impl Session {
    /// Becomes `other`, but for what is about the user and not the work, and gives what it was.
    fn exchange(&mut self, other: Session) -> Arc<Session> {
        let mut was = std::mem::replace(self, other);
        (self.undone, self.revisions) = (std::mem::take(&mut was.undone), std::mem::take(&mut was.revisions));
        (self.importing, self.floors) = (was.importing.clone(), was.floors.clone());
        (self.known.solver, self.refusals) = (was.known.solver, was.refusals);
        Arc::new(was)
    }

    /// Becomes `revised`, in a way that one `undo` takes back.
    pub(super) fn adopt(&mut self, revised: Session, what: String) {
        let (length, other) = (revised.history.len(), self.exchange(revised));
        self.revisions.push(Revision { length, what, other });
        self.revisions.drain(..self.revisions.len().saturating_sub(MOST_REVISIONS));
    }

    /// Does `one` up to `count` times, and joins what it says. If any of that fails, nothing changes.
    fn repeat(&mut self, count: usize, one: fn(&mut Session) -> Result<String, Failure>) -> Result<String, Failure> {
        if count == 1 {
            return one(self);
        }
        let (mut moved, mut done) = (self.clone(), Vec::new());
        while done.len() < count {
            let only = |failure: Failure| match done.len() {
                0 => failure,
                _ if failure.span.is_some() => failure,
                count => {
                    Failure::new(failure.status, format!("there are only {count} such commands; nothing has changed"))
                }
            };
            done.push(one(&mut moved).map_err(only)?);
        }
        *self = moved;
        Ok(if count <= 3 { done.join(", ") } else { format!("{count} commands, as far as {}", done[count - 1]) })
    }

    pub(super) fn undo(&mut self, count: usize) -> Result<Reply, Failure> {
        Ok(Event::Undone(self.repeat(count, Session::undo_one)?).into())
    }

    fn undo_one(&mut self) -> Result<String, Failure> {
        if let Some(Revision { length, what, other }) = self.revisions.pop_if(|last| last.length == self.history.len())
        {
            let other = self.exchange(Arc::unwrap_or_clone(other));
            self.undone.push(Undone::Revision(Revision { length, what: what.clone(), other }));
            return Ok(what);
        }
        let first =
            self.history.iter().rposition(|entry| !entry.is_joined).filter(|first| self.floors.last() <= Some(first));
        let first = first.ok_or_else(|| Failure::new(Status::Wrong, "there is nothing to undo"))?;
        let commands: Vec<Saved> = self.history[first..].iter().map(|entry| entry.saved.clone()).collect();
        self.go_back(first)?;
        let what = summary(&commands);
        self.undone.push(Undone::Commands(commands));
        Ok(what)
    }

    /// How many `undo`s take back the entry at `place`, if no revision lies between.
    pub fn undos_to(&self, place: usize) -> Option<usize> {
        let later = self.history[place + 1..].iter().filter(|entry| !entry.is_joined).count();
        self.revisions.last().is_none_or(|last| last.length <= place).then_some(later + 1)
    }

    pub(super) fn redo(&mut self, count: usize) -> Result<Reply, Failure> {
        if self.undone.is_empty() && !self.waiting().is_empty() {
            return self.resume();
        }
        Ok(Event::Redone(self.repeat(count, Session::redo_one)?).into())
    }

    fn redo_one(&mut self) -> Result<String, Failure> {
        let undone = self.undone.last().ok_or_else(|| Failure::new(Status::Wrong, "there is nothing to redo"))?;
        let what = match undone.clone() {
            Undone::Commands(commands) => {
                let first = self.history.len();
                let ((), before) = self.atomically(|session| session.rerun(&commands))?;
                self.join(first, &before);
                summary(&commands)
            }
            Undone::Revision(Revision { what, other, .. }) => {
                self.adopt(Arc::unwrap_or_clone(other), what.clone());
                what
            }
        };
        self.undone.pop();
        Ok(what)
    }
}
