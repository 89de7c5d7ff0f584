//! Immutable sequences that share their elements.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Number, Value};

/// A window on a shared buffer whose slots are each written once.
///
/// A slice takes constant time. Joining writes the shorter side into the free slots beside the longer one if it
/// can, so growing a sequence at either end takes amortised constant time.
#[derive(Clone, Default)]
pub struct Seq {
    buffer: Arc<[OnceLock<Value>]>,
    start: usize,
    end: usize,
}

impl Seq {
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.buffer[self.start..self.end].iter().filter_map(OnceLock::get)
    }

    pub fn get(&self, index: usize) -> Option<&Value> {
        self.buffer[self.start..self.end].get(index)?.get()
    }

    /// The index as a machine number, if it is in range.
    pub fn place(&self, index: &Number) -> Option<usize> {
        (Number::ZERO <= *index && *index < self.len().into()).then(|| index.clipped(self.len()))
    }

    /// The elements whose index is in `range`.
    pub fn slice(&self, range: Range<usize>) -> Seq {
        let end = range.end.min(self.len());
        Seq { buffer: self.buffer.clone(), start: self.start + range.start.min(end), end: self.start + end }
    }

    /// `self ++ other`, and the number of elements that had to be written.
    pub fn join(&self, other: &Seq) -> (Seq, usize) {
        if self.len() >= other.len() {
            if self.fill(self.end..self.end + other.len(), other) {
                return (Seq { end: self.end + other.len(), ..self.clone() }, other.len());
            }
        } else if let Some(start) = other.start.checked_sub(self.len())
            && other.fill(start..other.start, self)
        {
            return (Seq { start, ..other.clone() }, self.len());
        }
        let len = self.len() + other.len();
        let room = || std::iter::repeat_with(OnceLock::new).take(len / 2);
        let elements = self.iter().chain(other.iter()).cloned().map(OnceLock::from);
        (Seq { buffer: room().chain(elements).chain(room()).collect(), start: len / 2, end: len / 2 + len }, len)
    }

    /// Writes `values` to the slots in `range`, if they are all there and free.
    fn fill(&self, range: Range<usize>, values: &Seq) -> bool {
        let slots = self.buffer.get(range);
        slots.is_some_and(|slots| slots.iter().zip(values.iter()).all(|(slot, value)| slot.set(value.clone()).is_ok()))
    }

    /// Changes one element, in place unless the buffer is shared. An index out of range changes nothing.
    pub fn set(&mut self, index: usize, value: Value) {
        if Arc::get_mut(&mut self.buffer).is_none() {
            *self = self.iter().cloned().collect();
        }
        let window = Arc::get_mut(&mut self.buffer).map(|buffer| &mut buffer[self.start..self.end]);
        if let Some(slot) = window.and_then(|window| window.get_mut(index)) {
            *slot = OnceLock::from(value);
        }
    }
}

impl FromIterator<Value> for Seq {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Seq {
        let buffer: Arc<[_]> = values.into_iter().map(OnceLock::from).collect();
        Seq { end: buffer.len(), buffer, start: 0 }
    }
}

impl PartialEq for Seq {
    fn eq(&self, other: &Seq) -> bool {
        self.len() == other.len() && self.iter().eq(other.iter())
    }
}

impl Eq for Seq {}
