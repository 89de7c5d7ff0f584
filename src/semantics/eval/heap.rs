//! The cells of a search, and which of them are taken.

use std::collections::BTreeMap;

use super::unknowns::Binding;
use crate::semantics::{Number, Value};

/// An address and a value.
pub type Cell = (Number, Value);

/// Cells, numbered as they are added, whose changes can be undone.
#[derive(Default)]
pub struct Heap {
    cells: Vec<(Binding, Binding)>,
    free: Vec<bool>,
    free_count: usize,
    /// The cells whose addresses are known.
    index: BTreeMap<Number, usize>,
    /// The cells taken and not given back, in order.
    taken: Vec<usize>,
    trail: Vec<Change>,
}

enum Change {
    Added,
    Placed(Number),
    Taken,
    Released(usize),
}

impl Heap {
    /// A heap of `cells`, which are all free or all out of reach.
    pub fn of(cells: &[Cell], free: bool) -> Heap {
        let known = |(address, value): &Cell| (Binding::number(address.clone()), Binding::Known(value.clone()));
        Heap {
            cells: cells.iter().map(known).collect(),
            free: vec![free; cells.len()],
            free_count: if free { cells.len() } else { 0 },
            index: cells.iter().map(|(address, _)| address.clone()).zip(0..).collect(),
            ..Heap::default()
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn cell(&self, cell: usize) -> &(Binding, Binding) {
        &self.cells[cell]
    }

    pub fn at(&self, address: &Number) -> Option<usize> {
        self.index.get(address).copied()
    }

    pub fn highest(&self) -> Option<&Number> {
        self.index.keys().next_back()
    }

    pub fn is_placed(&self) -> bool {
        self.index.len() == self.cells.len()
    }

    pub fn is_free(&self, cell: usize) -> bool {
        self.free[cell]
    }

    pub fn is_used_up(&self) -> bool {
        self.free_count == 0
    }

    pub fn free_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|cell| self.free[*cell])
    }

    /// The first free cell from `from` on.
    pub fn next_free(&self, from: usize) -> Option<usize> {
        (from..self.len()).take_while(|_| !self.is_used_up()).find(|cell| self.free[*cell])
    }

    pub fn taken(&self) -> usize {
        self.taken.len()
    }

    /// Adds a free cell.
    pub fn add(&mut self, address: Binding, value: Binding) -> usize {
        self.cells.push((address, value));
        self.free.push(true);
        self.free_count += 1;
        self.trail.push(Change::Added);
        self.len() - 1
    }

    /// Files a cell under its address, unless no cell can be there.
    pub fn place(&mut self, cell: usize, address: Number) -> bool {
        let possible = address > Number::ZERO && *self.index.entry(address.clone()).or_insert(cell) == cell;
        if possible {
            self.trail.push(Change::Placed(address));
        }
        possible
    }

    /// Takes a cell, if it is free.
    pub fn take(&mut self, cell: usize) -> bool {
        let was_free = self.free[cell];
        if was_free {
            self.hold(cell);
            self.trail.push(Change::Taken);
        }
        was_free
    }

    /// Frees and returns the cells taken after the first `kept`.
    pub fn release(&mut self, kept: usize) -> Vec<usize> {
        let released: Vec<usize> = (kept..self.taken()).filter_map(|_| self.drop_last()).collect();
        self.trail.extend(released.iter().copied().map(Change::Released));
        released
    }

    fn hold(&mut self, cell: usize) {
        self.free[cell] = false;
        self.free_count -= 1;
        self.taken.push(cell);
    }

    fn drop_last(&mut self) -> Option<usize> {
        let cell = self.taken.pop()?;
        self.free[cell] = true;
        self.free_count += 1;
        Some(cell)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some(change) = self.trail.pop()
        {
            match change {
                Change::Added => {
                    self.cells.pop();
                    self.free.pop();
                    self.free_count -= 1;
                }
                Change::Placed(address) => drop(self.index.remove(&address)),
                Change::Taken => drop(self.drop_last()),
                Change::Released(cell) => self.hold(cell),
            }
        }
    }
}
