//! The goals that wait for an unknown to be found.

use rustc_hash::FxHashMap;

use super::goal::Goal;
use super::unknowns::Unknown;

/// A goal that cannot go on yet.
pub struct Waiting<'t> {
    pub goal: Goal<'t>,
    /// The free unknowns that it needs. With none, it sleeps until nothing else is left to do.
    pub needs: Vec<Unknown>,
    woken: bool,
}

/// Waiting goals, whose changes can be undone.
#[derive(Default)]
pub struct Agenda<'t> {
    entries: Vec<Waiting<'t>>,
    watchers: FxHashMap<Unknown, Vec<usize>>,
    /// Every entry before this one has been woken.
    first: usize,
    trail: Vec<Change>,
}

enum Change {
    Added,
    Watched(Unknown),
    Woken(usize),
}

/// A moment that the agenda can return to.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl<'t> Agenda<'t> {
    /// Puts `goal` by until one of `needs` or `also` changes.
    pub fn add(&mut self, goal: Goal<'t>, needs: Vec<Unknown>, also: Option<Unknown>) {
        for unknown in needs.iter().copied().chain(also) {
            self.watchers.entry(unknown).or_default().push(self.entries.len());
            self.trail.push(Change::Watched(unknown));
        }
        self.entries.push(Waiting { goal, needs, woken: false });
        self.trail.push(Change::Added);
    }

    /// The entries that wait for `unknown`.
    pub fn watching(&self, unknown: Unknown) -> impl Iterator<Item = usize> {
        self.watchers.get(&unknown).into_iter().flatten().copied().filter(|entry| !self.entries[*entry].woken)
    }

    pub fn get(&self, entry: usize) -> &Waiting<'t> {
        &self.entries[entry]
    }

    /// Takes an entry off the agenda.
    pub fn wake(&mut self, entry: usize) -> Goal<'t> {
        self.entries[entry].woken = true;
        self.trail.push(Change::Woken(entry));
        self.entries[entry].goal.clone()
    }

    /// The oldest entry still waiting, and the others among the `window` after it.
    pub fn oldest(&mut self, window: usize) -> Vec<usize> {
        self.first += self.entries[self.first..].iter().take_while(|entry| entry.woken).count();
        (self.first..self.entries.len()).take(window).filter(|entry| !self.entries[*entry].woken).collect()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.first)
    }

    pub fn undo(&mut self, Mark(changes, first): Mark) {
        for change in self.trail.drain(changes..).rev() {
            match change {
                Change::Added => drop(self.entries.pop()),
                Change::Watched(unknown) => drop(self.watchers.get_mut(&unknown).and_then(Vec::pop)),
                Change::Woken(entry) => self.entries[entry].woken = false,
            }
        }
        self.first = first;
    }
}
