//! The commands that a revision could not replay, which `redo` tries again.

use std::sync::Arc;

use super::Saved;

#[derive(Clone, Debug, Default)]
pub(super) struct Waiting {
    commands: Arc<[Saved]>,
    /// How many of them are done with.
    passed: usize,
    /// The work whose steps the first of them are.
    pub work: Option<usize>,
    /// Whether the user has given other steps since the first was tried.
    pub is_overtaken: bool,
}

impl Waiting {
    pub fn of(commands: Vec<Saved>, work: Option<usize>) -> Waiting {
        Waiting { commands: commands.into(), work, ..Waiting::default() }
    }

    pub fn rest(&self) -> &[Saved] {
        &self.commands[self.passed..]
    }

    /// Notes that `saved` has been accepted. If it has `closed` their work, the steps that wait are not needed.
    pub fn pass(&mut self, saved: &Saved, closed: Option<usize>) {
        self.is_overtaken = self.rest().first().is_some_and(|first| first.command != saved.command);
        self.passed += usize::from(!self.rest().is_empty() && !self.is_overtaken);
        if closed.is_some() && closed == self.work {
            self.passed += self.rest().iter().take_while(|saved| !saved.is_statement()).count();
            (self.work, self.is_overtaken) = (None, false);
        }
    }
}
