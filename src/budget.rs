//! Work limits counted in steps, so that a script gets the same verdict on every machine.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::logic::Supply;

/// A flag that another thread raises to stop the work in hand: Ctrl-C, or `solve --timeout`.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The budget ran out, or the work was interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// An allowance of steps. A step stands for about 100 ns of a release build.
///
/// Clones and slices share one meter, so whatever a part spends, the whole has spent too. One budget goes with
/// one question, so it carries that question's supply of names as well.
#[derive(Clone, Debug)]
pub struct Budget {
    used: Rc<Cell<u64>>,
    limit: u64,
    interrupt: Interrupt,
    names: Supply,
}

impl Budget {
    /// An allowance that nothing interrupts.
    pub fn new(steps: u64) -> Self {
        Self::interruptible(steps, &Interrupt::default())
    }

    pub fn interruptible(steps: u64, interrupt: &Interrupt) -> Self {
        Budget { used: Rc::default(), limit: steps, interrupt: interrupt.clone(), names: Supply::default() }
    }

    /// At most `steps` of what is left.
    pub fn slice(&self, steps: u64) -> Self {
        Budget { limit: self.limit.min(self.used.get().saturating_add(steps)), ..self.clone() }
    }

    /// A new allowance for the same question, with a meter of its own.
    pub fn afresh(&self, steps: u64) -> Self {
        Budget { used: Rc::default(), limit: steps, ..self.clone() }
    }

    pub fn names(&self) -> &Supply {
        &self.names
    }

    pub fn spend(&self, steps: u64) -> Result<(), Exhausted> {
        self.used.set(self.used.get().saturating_add(steps));
        if self.is_spent() { Err(Exhausted) } else { Ok(()) }
    }

    pub fn is_spent(&self) -> bool {
        self.used.get() >= self.limit || self.interrupt.is_raised()
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.used.get())
    }
}
