//! Bounds on linear forms, decided over the rationals by the simplex method of Dutertre and de Moura.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Linear, Lit, Node, Rational, Unknown};
use crate::budget::Budget;

/// After this many pivots in one check, Bland's rule takes over: it is slower, but cannot cycle.
const FREE_PIVOTS: usize = 200;
/// The most unknowns that are tried in one nudge.
const NUDGED: usize = 4;
/// The furthest that an unknown is moved to make another whole.
const PATCH: i64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether `value` is on the wrong side of `bound`.
    fn excludes(self, bound: &Rational, value: &Rational) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }
}

/// Why a bound is in force.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// This unknown is never negative.
    Natural(Unknown),
    Given(Lit),
    /// The two nodes are equal, so the measure of the first is at most that of the second.
    Merged(Node, Node),
}

/// Bounds that conflict: their sum, with these weights, is absurd.
pub type Bounds = Vec<(Cause, Rational)>;

/// An integer bound on an unknown.
#[derive(Clone, Debug)]
pub struct Limit {
    pub unknown: Unknown,
    pub side: Side,
    pub bound: Rational,
}

impl Limit {
    /// The limit that an integer keeps exactly when it breaks this one.
    pub fn negated(&self) -> Limit {
        let step = Rational::from(if self.side == Side::Upper { 1 } else { -1 });
        Limit { unknown: self.unknown, side: self.side.opposite(), bound: &self.bound + &step }
    }
}

struct Entry {
    value: Rational,
    bounds: [Option<(Rational, Cause)>; 2],
    /// Of a basic unknown: its value in terms of those that are not.
    row: Option<Linear>,
    /// The basic unknowns whose rows hold this one.
    column: Vec<Unknown>,
    /// Of a slack unknown: the form it stands for.
    definition: Option<Linear>,
    /// A slack unknown with no bound is kept out of the tableau, which makes pivots cheaper.
    dormant: bool,
}

/// The bound that one side of an unknown had before it was tightened.
type Replaced = (Unknown, Side, Option<(Rational, Cause)>);

#[derive(Default)]
pub struct Simplex {
    entries: Vec<Entry>,
    slacks: FxHashMap<Linear, Unknown>,
    /// Holds every basic unknown that is out of bounds. Short rows go first, which keeps the tableau sparse.
    suspects: BinaryHeap<Reverse<(usize, Unknown)>>,
    trail: Vec<Replaced>,
    /// The size of the last nudge, which varies so that two values seldom meet again.
    nudges: i64,
    work: u64,
}

impl Simplex {
    pub fn new_unknown(&mut self, value: Rational) -> Unknown {
        let entry = Entry { value, bounds: [None, None], row: None, column: vec![], definition: None, dormant: false };
        self.entries.push(entry);
        self.entries.len() - 1
    }

    /// An unknown that is never negative.
    pub fn new_natural(&mut self, value: Rational) -> Unknown {
        let unknown = self.new_unknown(value);
        self.entries[unknown].bounds[Side::Lower as usize] = Some((Rational::ZERO, Cause::Natural(unknown)));
        unknown
    }

    /// What `form <= 0` says of one unknown, or its truth if it has none.
    pub fn limit(&mut self, mut form: Linear) -> Result<Limit, bool> {
        let Some((_, first)) = form.terms.first() else { return Err(form.constant <= Rational::ZERO) };
        let side = if first.is_negative() { Side::Lower } else { Side::Upper };
        let content = form.content();
        let bound = (&-&std::mem::replace(&mut form.constant, Rational::ZERO) / &content).floor();
        let (divisor, bound) = if side == Side::Upper { (content, bound) } else { (-&content, -&bound) };
        form.divide(&divisor);
        self.work += 2 * form.weight();
        let unknown = match (form.terms.as_slice(), self.slacks.get(&form)) {
            ([(unknown, _)], _) | (_, Some(unknown)) => *unknown,
            _ => {
                let slack = self.new_unknown(Rational::ZERO);
                (self.entries[slack].definition, self.entries[slack].dormant) = (Some(form.clone()), true);
                self.slacks.insert(form, slack);
                slack
            }
        };
        Ok(Limit { unknown, side, bound })
    }

    pub fn value_of(&self, form: &Linear) -> Rational {
        let terms = form.terms.iter();
        terms.fold(form.constant.clone(), |sum, (unknown, factor)| &sum + &(factor * &self.entries[*unknown].value))
    }

    pub fn value(&self, unknown: Unknown) -> Rational {
        match &self.entries[unknown] {
            Entry { dormant: true, definition: Some(form), .. } => self.value_of(form),
            entry => entry.value.clone(),
        }
    }

    /// Whether the present values keep the limit.
    pub fn keeps(&self, limit: &Limit) -> bool {
        !limit.side.excludes(&limit.bound, &self.value(limit.unknown))
    }

    /// The cause of a bound in force that is at least as tight as the limit.
    pub fn implies(&self, limit: &Limit) -> Option<Cause> {
        let (bound, cause) = self.entries[limit.unknown].bounds[limit.side as usize].as_ref()?;
        (!limit.side.excludes(&limit.bound, bound)).then_some(*cause)
    }

    /// Forms that are zero because an unknown stands at `sides` of its bounds, or more.
    pub fn tight_forms(&self, sides: usize) -> Vec<Linear> {
        self.forms(|entry| entry.bounds.iter().flatten().filter(|b| b.0 == entry.value).count() >= sides)
    }

    /// Forms that are zero because an unknown with a bound has the whole value that it has.
    pub fn bounded_forms(&self) -> Vec<Linear> {
        self.forms(|entry| entry.value.is_integer() && entry.bounds.iter().any(Option::is_some))
    }

    fn forms(&self, is_wanted: impl Fn(&Entry) -> bool) -> Vec<Linear> {
        let form = |(unknown, entry): (Unknown, &Entry)| Linear {
            constant: -&entry.value,
            ..entry.definition.clone().unwrap_or_else(|| Linear::unknown(unknown))
        };
        self.entries.iter().enumerate().filter(|(_, entry)| is_wanted(entry)).map(form).collect()
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Lifts the bounds imposed since `mark`. The values stay.
    pub fn undo(&mut self, mark: usize) {
        for (unknown, side, bound) in self.trail.drain(mark..).rev() {
            self.entries[unknown].bounds[side as usize] = bound;
        }
    }

    pub fn impose(&mut self, limit: &Limit, cause: Cause) -> Result<(), Bounds> {
        if self.implies(limit).is_some() {
            return Ok(());
        }
        if let Some(other) = self.implies(&limit.negated()) {
            return Err(vec![(cause, Rational::ONE), (other, Rational::ONE)]);
        }
        self.wake(limit.unknown);
        let entry = &mut self.entries[limit.unknown];
        let old = entry.bounds[limit.side as usize].replace((limit.bound.clone(), cause));
        self.trail.push((limit.unknown, limit.side, old));
        if entry.row.is_some() {
            self.suspect(limit.unknown);
        } else if limit.side.excludes(&limit.bound, &entry.value) {
            let change = &limit.bound - &entry.value;
            self.shift(limit.unknown, &change);
        }
        Ok(())
    }

    fn over_non_basic(&self, form: &Linear) -> Linear {
        let mut free = form.clone();
        free.terms.retain(|(unknown, _)| self.entries[*unknown].row.is_none());
        let rows = form.terms.iter().filter_map(|(x, factor)| Some((factor.clone(), self.entries[*x].row.as_ref()?)));
        Linear::sum(rows.chain([(Rational::ONE, &free)]))
    }

    fn wake(&mut self, slack: Unknown) {
        let Entry { dormant: true, definition: Some(form), .. } = &self.entries[slack] else { return };
        let row = self.over_non_basic(form);
        self.work += 2 + 2 * row.weight();
        self.entries[slack].value = self.value_of(form);
        self.entries[slack].dormant = false;
        self.set_row(slack, row);
    }

    fn set_row(&mut self, basic: Unknown, row: Linear) {
        row.terms.iter().for_each(|(unknown, _)| self.entries[*unknown].column.push(basic));
        self.entries[basic].row = Some(row);
    }

    fn take_row(&mut self, basic: Unknown) -> Option<Linear> {
        let row = self.entries[basic].row.take()?;
        row.terms.iter().for_each(|(unknown, _)| self.unlink(*unknown, basic));
        Some(row)
    }

    fn unlink(&mut self, unknown: Unknown, basic: Unknown) {
        let column = &mut self.entries[unknown].column;
        self.work += column.len() as u64 / 256;
        if let Some(place) = column.iter().rposition(|other| *other == basic) {
            column.swap_remove(place);
        }
    }

    /// The bound that a basic unknown breaks, and the length of its row.
    fn breach(&self, basic: Unknown) -> Option<(Side, usize)> {
        let entry = &self.entries[basic];
        let breaks =
            |side: &Side| entry.bounds[*side as usize].as_ref().is_some_and(|b| side.excludes(&b.0, &entry.value));
        Some(([Side::Lower, Side::Upper].into_iter().find(breaks)?, entry.row.as_ref()?.terms.len()))
    }

    fn suspect(&mut self, basic: Unknown) {
        if let Some((_, length)) = self.breach(basic) {
            self.suspects.push(Reverse((length, basic)));
        }
    }

    /// Changes the value of an unknown that is not basic.
    fn shift(&mut self, unknown: Unknown, change: &Rational) {
        self.entries[unknown].value = &self.entries[unknown].value + change;
        for place in 0..self.entries[unknown].column.len() {
            let basic = self.entries[unknown].column[place];
            let entry = &mut self.entries[basic];
            if let Some(factor) = entry.row.as_ref().and_then(|row| row.coefficient(unknown)) {
                entry.value = &entry.value + &(factor * change);
                self.work += 1 + entry.value.weight();
            }
            self.suspect(basic);
        }
    }

    /// Makes fractional values whole where moving one unknown by a few steps does that and spoils nothing.
    pub fn patch(&mut self) {
        self.work += self.entries.len() as u64 / 16;
        for basic in 0..self.entries.len() {
            let entry = &self.entries[basic];
            let Some(row) = entry.row.as_ref().filter(|_| !entry.value.is_integer()) else { continue };
            self.work += 10 * row.weight();
            let changes = || (1..=PATCH).flat_map(|size| [size, -size]).map(Rational::from);
            let mend = |(unknown, factor): &(Unknown, Rational)| {
                let mut mending = changes().filter(|change| (&entry.value + &(factor * change)).is_integer()).take(2);
                Some((*unknown, mending.find(|change| self.is_harmless(*unknown, change))?))
            };
            if let Some((unknown, change)) = row.terms.iter().filter(|(_, factor)| !factor.is_integer()).find_map(mend)
            {
                self.shift(unknown, &change);
            }
        }
    }

    /// An unknown that is not basic and those that move with it, each with its rate.
    fn moved_with(&self, unknown: Unknown) -> impl Iterator<Item = (&Entry, &Rational)> {
        let rate = move |basic: &Unknown| {
            Some((&self.entries[*basic], self.entries[*basic].row.as_ref()?.coefficient(unknown)?))
        };
        [(&self.entries[unknown], &Rational::ONE)]
            .into_iter()
            .chain(self.entries[unknown].column.iter().filter_map(rate))
    }

    fn is_harmless(&self, unknown: Unknown, change: &Rational) -> bool {
        self.moved_with(unknown).all(|(entry, rate)| {
            let value = &entry.value + &(rate * change);
            let keeps = |side: Side| {
                entry.bounds[side as usize].as_ref().is_none_or(|(bound, _)| !side.excludes(bound, &value))
            };
            keeps(Side::Lower) && keeps(Side::Upper) && (value.is_integer() || !entry.value.is_integer())
        })
    }

    /// Changes the value of a form by a little, if one unknown can do that within all bounds and by whole numbers.
    pub fn nudge(&mut self, form: &Linear) {
        let row = self.over_non_basic(form);
        for (unknown, _) in row.terms.iter().rev().take(NUDGED) {
            self.work += 2 + self.entries[*unknown].column.len() as u64;
            self.nudges = self.nudges % 7 + 1;
            let [down, up] = [Side::Lower, Side::Upper].map(|side| self.room(*unknown, side, self.nudges.into()));
            let prefers_up = self.entries[*unknown].value < Rational::from(20);
            let changes = if prefers_up { [up, -&down] } else { [-&down, up] };
            if let Some(change) = changes.iter().find(|change| !change.is_zero()) {
                return self.shift(*unknown, change);
            }
        }
    }

    /// How far, up to `wanted` steps, an unknown that is not basic can move towards `side` and keep all values whole.
    /// It stops short of the nearest bound if it can.
    fn room(&self, unknown: Unknown, side: Side, wanted: Rational) -> Rational {
        let (mut step, mut most) = (Rational::ONE, None::<Rational>);
        for (entry, factor) in self.moved_with(unknown) {
            step = &step * &(&step * factor).denominator();
            if let Some((bound, _)) = &entry.bounds[if factor.is_negative() { side.opposite() } else { side } as usize]
            {
                if *bound == entry.value {
                    return Rational::ZERO;
                }
                most = most.into_iter().chain([(&(bound - &entry.value) / factor).abs()]).min();
            }
        }
        let halfway = |most: Rational| (&(&(&most / &step) + &Rational::ONE) / &Rational::from(2)).floor();
        &step * &most.map(halfway).into_iter().fold(wanted, Rational::min)
    }

    /// Finds values within all bounds, or the causes of bounds that conflict. Stops early if the budget is spent.
    pub fn check(&mut self, budget: &Budget) -> Result<(), Bounds> {
        let mut pivots = 0;
        while budget.spend(std::mem::take(&mut self.work)).is_ok() {
            let bland = pivots > FREE_PIVOTS + self.entries.len();
            let Some((basic, side)) = self.next_breach(bland) else { break };
            if let Err(causes) = self.repair(basic, side, bland) {
                self.suspect(basic);
                return Err(causes);
            }
            pivots += 1;
        }
        Ok(())
    }

    fn next_breach(&mut self, bland: bool) -> Option<(Unknown, Side)> {
        if bland {
            self.work += self.entries.len() as u64 / 8;
            return (0..self.entries.len()).find_map(|basic| Some((basic, self.breach(basic)?.0)));
        }
        while let Some(Reverse((noted, basic))) = self.suspects.pop() {
            match self.breach(basic) {
                Some((_, length)) if length > noted => self.suspect(basic),
                Some((side, _)) => return Some((basic, side)),
                None => {}
            }
        }
        None
    }

    /// Brings a basic unknown back to the bound it breaks, by trading places with one in its row that can move.
    fn repair(&mut self, basic: Unknown, side: Side, bland: bool) -> Result<(), Bounds> {
        let entry = &self.entries[basic];
        let (Some(row), Some((bound, cause))) = (&entry.row, &entry.bounds[side as usize]) else { return Ok(()) };
        let obstacle = |(unknown, factor): &(Unknown, Rational)| {
            let towards = if factor.is_negative() { side } else { side.opposite() };
            let other = &self.entries[*unknown];
            other.bounds[towards as usize].as_ref().filter(|(bound, _)| *bound == other.value).map(|(_, cause)| *cause)
        };
        let cost = |(unknown, factor): &&(Unknown, Rational)| match bland {
            true => (false, 0),
            false => (factor.abs() != Rational::ONE, self.entries[*unknown].column.len()),
        };
        self.work += row.weight();
        let Some((entering, factor)) = row.terms.iter().filter(|term| obstacle(term).is_none()).min_by_key(cost) else {
            let obstacles = row.terms.iter().filter_map(|term| Some((obstacle(term)?, term.1.abs())));
            return Err(obstacles.chain([(*cause, Rational::ONE)]).collect());
        };
        let (entering, change) = (*entering, &(bound - &entry.value) / factor);
        self.shift(entering, &change);
        self.pivot(basic, entering);
        self.suspect(entering);
        Ok(())
    }

    fn pivot(&mut self, leaving: Unknown, entering: Unknown) {
        let Some(mut solved) = self.take_row(leaving).map(|row| row.minus(&Linear::unknown(leaving))) else { return };
        let Some(factor) = solved.remove(entering) else { return };
        solved.divide(&-&factor);
        for basic in std::mem::take(&mut self.entries[entering].column) {
            let entry = &mut self.entries[basic];
            if entry.definition.is_some() && entry.bounds.iter().all(Option::is_none) {
                entry.dormant = true;
                self.take_row(basic);
                continue;
            }
            let Some(mut old) = entry.row.take() else { continue };
            let Some(factor) = old.remove(entering) else { continue };
            let new = old.plus(&factor, &solved);
            self.work += 1 + new.weight() + solved.weight();
            for (unknown, _) in &solved.terms {
                match (old.coefficient(*unknown), new.coefficient(*unknown)) {
                    (None, _) => self.entries[*unknown].column.push(basic),
                    (_, None) => self.unlink(*unknown, basic),
                    _ => {}
                }
            }
            self.entries[basic].row = Some(new);
        }
        self.set_row(entering, solved);
    }
}
