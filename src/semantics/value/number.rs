//! Unbounded integers, and the probes that decide a quantifier over all of them.
//!
//! A *probe* is a number that notes each value that it is compared with, as a *cut*. The cuts divide the integers
//! into classes, and a computation runs alike on all members of a class. So once every cut and both its neighbours
//! have been tried, and no new cut has appeared, every integer has been tried in effect. Adding to a probe gives a
//! probe. Any other use *pins* it: its own value becomes a cut, alone in its class.

use std::cmp::Ordering;
use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_traits::{Euclid, ToPrimitive};

use crate::logic::Int;

/// An integer of any size. One that fits a machine word takes no allocation.
#[derive(Clone)]
pub struct Number(Repr);

#[derive(Clone)]
enum Repr {
    Small(i64),
    Big(Arc<Int>),
    Probe(Arc<Probe>),
}

/// `offset + base` or `offset - base`. Both may be probes of a lower level.
#[derive(Clone)]
struct Probe {
    log: Arc<Log>,
    base: Number,
    negated: bool,
    offset: Number,
}

struct Log {
    /// An inner quantifier has a higher level than an outer one, and a plain number has level 0.
    level: u64,
    /// Whether a cut keeps its dependence on outer probes. If not, the cuts only suggest values to try.
    exact: bool,
    notes: Mutex<Notes>,
    meter: Meter,
}

/// Counts the comparisons of probes. One sets off others at each level below, so their cost has no simple bound.
#[derive(Clone, Default)]
pub struct Meter(Arc<AtomicU64>);

impl Meter {
    fn add(&self, steps: u64) {
        self.0.store(self.0.load(Relaxed) + steps, Relaxed);
    }

    /// The steps since this was last asked.
    pub fn take(&self) -> u64 {
        let steps = self.0.load(Relaxed);
        self.0.store(0, Relaxed);
        steps
    }
}

#[derive(Default)]
struct Notes {
    cuts: BTreeSet<Number>,
    untried: VecDeque<Number>,
}

impl Log {
    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cut(&self, at: Number) {
        let at = if self.exact { at } else { at.peek() };
        let mut notes = self.notes();
        if notes.cuts.insert(at.clone()) {
            notes.untried.extend([at.clone(), at.plus(1), at.plus(-1)]);
        }
    }
}

impl Probe {
    fn value(&self) -> Number {
        if self.negated { &self.offset - &self.base } else { &self.offset + &self.base }
    }

    fn pinned(&self) -> Number {
        self.log.cut(self.base.clone());
        self.value()
    }

    fn compare(&self, other: &Number) -> Ordering {
        self.log.meter.add(1);
        match other.probe_at(self.log.level) {
            Some(twin) if twin.negated == self.negated => self.offset.cmp(&twin.offset),
            Some(twin) => self.pinned().cmp(&twin.pinned()),
            None => {
                self.log.cut(if self.negated { &self.offset - other } else { other - &self.offset });
                self.value().cmp(other)
            }
        }
    }

    fn add(&self, other: &Number) -> Number {
        match other.probe_at(self.log.level) {
            Some(twin) if twin.negated != self.negated => &self.offset + &twin.offset,
            Some(twin) => &self.pinned() + &twin.pinned(),
            None => Probe { offset: &self.offset + other, ..self.clone() }.into(),
        }
    }
}

/// The probes for one variable, each to be used before the next is asked for.
pub struct Probes {
    log: Arc<Log>,
    tried: BTreeSet<Number>,
    /// The least and the greatest cut when the last probe was given out.
    span: Option<(Number, Number)>,
    /// How many more probes may be given out, or for exact ones, how often the span may yet widen.
    allowance: usize,
}

impl Probes {
    /// Probes that cover every integer, unless the cuts spread outwards more than `widenings` times.
    /// `level` must be above that of every probe in use.
    pub fn exact(level: u64, first: Number, widenings: usize, meter: &Meter) -> Probes {
        Probes::new(level, true, first, widenings, meter)
    }

    /// Up to `trials` likely values.
    pub fn loose(level: u64, first: Number, trials: usize, meter: &Meter) -> Probes {
        Probes::new(level, false, first, trials, meter)
    }

    fn new(level: u64, exact: bool, first: Number, allowance: usize, meter: &Meter) -> Probes {
        let notes = Mutex::new(Notes { untried: [first].into(), ..Notes::default() });
        Probes {
            log: Arc::new(Log { level, exact, notes, meter: meter.clone() }),
            tried: BTreeSet::new(),
            span: None,
            allowance,
        }
    }

    /// Whether the probes, now that they have ended, stood for every integer.
    pub fn covered_all(&self) -> bool {
        if self.log.exact { self.allowance > 0 } else { self.log.notes().cuts.is_empty() }
    }
}

impl Iterator for Probes {
    type Item = Number;

    fn next(&mut self) -> Option<Number> {
        let mut notes = self.log.notes();
        let span = notes.cuts.first().map(Number::peek).zip(notes.cuts.last().map(Number::peek));
        if !self.log.exact || span != self.span {
            self.allowance = self.allowance.checked_sub(1)?;
            self.span = span;
        }
        let base = std::iter::from_fn(|| notes.untried.pop_front()).find(|base| self.tried.insert(base.clone()))?;
        Some(Probe { log: self.log.clone(), base, negated: false, offset: Number::ZERO }.into())
    }
}

impl Number {
    pub const ZERO: Number = Number(Repr::Small(0));

    fn level(&self) -> u64 {
        if let Repr::Probe(probe) = &self.0 { probe.log.level } else { 0 }
    }

    fn probe_at(&self, level: u64) -> Option<&Probe> {
        if let Repr::Probe(probe) = &self.0 { Some(&**probe).filter(|_| probe.log.level == level) } else { None }
    }

    pub fn plus(&self, amount: i64) -> Number {
        self + &Number::from(amount)
    }

    pub fn to_int(&self) -> Int {
        match &self.0 {
            Repr::Small(value) => Int::from(*value),
            Repr::Big(value) => Int::clone(value),
            Repr::Probe(probe) => probe.pinned().to_int(),
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Repr::Small(value) => Some(*value),
            Repr::Big(_) => None,
            Repr::Probe(probe) => probe.pinned().to_i64(),
        }
    }

    /// The plain value, with no cut noted. It may guide a search or be shown, but must not decide a result.
    pub fn peek(&self) -> Number {
        match &self.0 {
            Repr::Probe(probe) if probe.negated => &probe.offset.peek() - &probe.base.peek(),
            Repr::Probe(probe) => &probe.offset.peek() + &probe.base.peek(),
            _ => self.clone(),
        }
    }

    /// The machine words that the digits take, beyond the first.
    pub fn words(&self) -> u64 {
        match &self.0 {
            Repr::Small(_) => 0,
            Repr::Big(value) => value.bits() / 64,
            Repr::Probe(probe) => probe.base.words().max(probe.offset.words()),
        }
    }

    /// The nearest of `0..=most`.
    pub fn clipped(&self, most: usize) -> usize {
        if *self <= Number::ZERO {
            0
        } else if *self >= Number::from(most) {
            most
        } else {
            self.to_i64().map_or(most, |value| value as usize)
        }
    }

    /// The Euclidean quotient and remainder, unless the divisor is 0.
    pub fn divided(&self, divisor: &Number) -> Option<(Number, Number)> {
        match (&self.0, &divisor.0) {
            _ if *divisor == Number::ZERO => None,
            (_, Repr::Small(1 | -1)) => Some((self * divisor, Number::ZERO)),
            (Repr::Small(a), Repr::Small(b)) => Some((i64::div_euclid(*a, *b).into(), i64::rem_euclid(*a, *b).into())),
            _ => {
                let (quotient, remainder) = self.to_int().div_rem_euclid(&divisor.to_int());
                Some((Number::from(&quotient), Number::from(&remainder)))
            }
        }
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number(Repr::Small(value))
    }
}

impl From<usize> for Number {
    fn from(value: usize) -> Number {
        i64::try_from(value).map_or_else(|_| Number::from(&Int::from(value)), Number::from)
    }
}

impl From<&Int> for Number {
    fn from(value: &Int) -> Number {
        Number(value.to_i64().map_or_else(|| Repr::Big(Arc::new(value.clone())), Repr::Small))
    }
}

impl From<Probe> for Number {
    fn from(probe: Probe) -> Number {
        Number(Repr::Probe(Arc::new(probe)))
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) if let Some(sum) = a.checked_add(*b) => sum.into(),
            (_, Repr::Small(0)) => self.clone(),
            (Repr::Probe(probe), _) if self.level() >= other.level() => probe.add(other),
            (_, Repr::Probe(probe)) => probe.add(self),
            _ => Number::from(&(self.to_int() + other.to_int())),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match &self.0 {
            Repr::Small(value) if let Some(opposite) = value.checked_neg() => opposite.into(),
            Repr::Probe(probe) => {
                Probe { negated: !probe.negated, offset: -&probe.offset, ..Probe::clone(probe) }.into()
            }
            _ => Number::from(&-self.to_int()),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        self.add(&other.neg())
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) if let Some(product) = a.checked_mul(*b) => product.into(),
            (_, Repr::Small(0)) => Number::ZERO,
            (_, Repr::Small(1)) => self.clone(),
            (_, Repr::Small(-1)) => -self,
            (Repr::Small(-1..=1), _) => other * self,
            _ => Number::from(&(self.to_int() * other.to_int())),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Probe(probe), _) if self.level() >= other.level() => probe.compare(other),
            (_, Repr::Probe(probe)) => probe.compare(self).reverse(),
            _ => self.to_int().cmp(&other.to_int()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.peek().to_int().fmt(f)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
