//! The chance decisions of a search for some state or other.

use fastrand::Rng;

use super::unknowns::{Unknown, Unknowns};
use crate::semantics::Number;

/// Steers one search. The same seed gives the same search on every machine.
pub struct Sampler {
    rng: Rng,
    /// How often a structure grows by choice, and how often when it must.
    size: usize,
    most_growth: usize,
    /// The chance, in eighths, that a structure grows while it may.
    eagerness: u8,
    /// The chance, in eighths, that a value starts as a copy of another.
    copying: u8,
    /// Numbers start in `least..=greatest`.
    least: i64,
    greatest: i64,
    trials: usize,
    varies_addresses: bool,
    /// Numbers start as 1, 2, 3, … instead.
    counter: Option<i64>,
}

impl Sampler {
    /// For states with about `size` nodes and elements, and numbers to match.
    pub fn random(seed: u64, size: usize) -> Sampler {
        let mut rng = Rng::with_seed(seed);
        let greatest = rng.i64(1..=2 + size as i64);
        Sampler {
            size,
            most_growth: 3 * size + 6,
            eagerness: rng.u8(2..=7),
            copying: rng.u8(0..=4),
            least: if rng.u8(..3) == 0 { -greatest } else { 0 },
            greatest,
            trials: 2 << rng.u8(..4),
            varies_addresses: rng.u8(..5) == 0,
            counter: None,
            rng,
        }
    }

    /// For a state to show: of `size` nodes and elements if it can be, and of up to `most_growth` if it must.
    pub fn tidy(size: usize, most_growth: usize) -> Sampler {
        let random = Sampler::random(0, size);
        Sampler {
            most_growth,
            eagerness: 8,
            copying: 0,
            trials: 16,
            varies_addresses: false,
            counter: Some(0),
            ..random
        }
    }

    pub(super) fn effort(&self) -> usize {
        1 + self.size / 4
    }

    pub(super) fn most_growth(&self) -> usize {
        self.most_growth
    }

    pub(super) fn trials(&self) -> usize {
        self.trials
    }

    pub(super) fn varies_addresses(&self) -> bool {
        self.varies_addresses
    }

    /// A rare turn, which a tidy search never takes.
    pub(super) fn one_in(&mut self, odds: u8) -> bool {
        self.counter.is_none() && self.rng.u8(..odds) == 0
    }

    pub(super) fn wants_spare(&mut self) -> bool {
        self.size > 0 && self.one_in(3)
    }

    pub(super) fn number(&mut self) -> Number {
        match &mut self.counter {
            Some(counter) => {
                *counter += 1;
                Number::from(*counter)
            }
            None => self.rng.i64(self.least..=self.greatest).into(),
        }
    }

    /// Now and then, another unknown of the same sort.
    pub(super) fn twin(&mut self, unknown: Unknown, unknowns: &Unknowns) -> Option<Unknown> {
        if self.rng.u8(..8) >= self.copying {
            return None;
        }
        let mut others = (0..8).map(|_| self.rng.u64(..unknowns.len() as u64) as usize);
        others.find(|other| *other != unknown && unknowns.sort(*other) == unknowns.sort(unknown))
    }

    /// Orders alternatives that come with their sizes, when the state has `grown` so often already.
    pub(super) fn order<T>(&mut self, alternatives: &mut [(usize, T)], grown: usize) {
        if self.counter.is_none() {
            for last in 1..alternatives.len() {
                alternatives.swap(last, self.rng.u64(..=last as u64) as usize);
            }
        }
        if grown < self.size && self.rng.u8(..8) < self.eagerness {
            let least = alternatives.iter().map(|(size, _)| *size).min();
            alternatives.sort_by_key(|(size, _)| Some(*size) == least);
        } else {
            alternatives.sort_by_key(|(size, _)| *size);
        }
    }
}
