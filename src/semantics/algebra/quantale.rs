//! Finite Boolean quantales, and their lifting to power series.

use std::ops::Range;

use super::Tally;
use super::resource::Resource;

/// An element of a finite Boolean algebra: a bit for each atom below it. Join is `|`, meet is `&`, and 0 is least.
pub type Set = usize;

pub fn below(p: Set, q: Set) -> bool {
    p & !q == 0
}

/// A Boolean algebra with a multiplication. In a quantale of assertions the atoms are the states.
pub struct Quantale {
    atoms: Vec<String>,
    pub unit: Set,
    products: Vec<Set>,
}

impl Quantale {
    fn new(atoms: Vec<String>, unit: Set, times: impl Fn(Set, Set) -> Set) -> Quantale {
        let size = 1 << atoms.len();
        Quantale { products: (0..size * size).map(|pair| times(pair / size, pair % size)).collect(), atoms, unit }
    }

    /// The truth values, which multiply by conjunction.
    pub fn booleans() -> Quantale {
        Quantale::new(vec![String::new()], 1, |p, q| p & q)
    }

    /// The power series from `monoid` into this quantale, with convolution: `(f · g) x = Σ { f y · g z | x = y ∗ z }`.
    pub fn series<R: Resource>(&self, monoid: &[R]) -> Quantale {
        let place = |resource: R| monoid.iter().position(|other| *other == resource);
        let pairs = (0..monoid.len()).flat_map(|y| (0..monoid.len()).map(move |z| (y, z)));
        let splits: Vec<_> = pairs.filter_map(|(y, z)| Some((place(monoid[y].compose(&monoid[z])?)?, y, z))).collect();
        let unit = place(R::default()).map_or(0, |empty| self.only_at(empty, self.unit));
        Quantale::new(self.indexed_by(monoid), unit, |f, g| {
            splits.iter().fold(0, |sum, &(x, y, z)| sum | self.only_at(x, self.times(self.at(f, y), self.at(g, z))))
        })
    }

    /// The functions from `stores` into this quantale. Multiplication does not split the store.
    pub fn over_stores(&self, stores: &[impl ToString]) -> Quantale {
        let pointwise = |value: &dyn Fn(usize) -> Set| (0..stores.len()).fold(0, |f, s| f | self.only_at(s, value(s)));
        let times = |f, g| pointwise(&|s| self.times(self.at(f, s), self.at(g, s)));
        Quantale::new(self.indexed_by(stores), pointwise(&|_| self.unit), times)
    }

    /// The value at its `place`-th argument of a function into this quantale.
    fn at(&self, function: Set, place: usize) -> Set {
        function >> (place * self.states()) & self.top()
    }

    fn only_at(&self, place: usize, value: Set) -> Set {
        value << (place * self.states())
    }

    fn indexed_by(&self, arguments: &[impl ToString]) -> Vec<String> {
        let name =
            |argument: String, atom: &String| if atom.is_empty() { argument } else { format!("{argument} && {atom}") };
        arguments
            .iter()
            .flat_map(|argument| self.atoms.iter().map(move |atom| name(argument.to_string(), atom)))
            .collect()
    }

    pub fn states(&self) -> usize {
        self.atoms.len()
    }

    pub fn top(&self) -> Set {
        (1 << self.states()) - 1
    }

    pub fn elements(&self) -> Range<Set> {
        0..self.top() + 1
    }

    pub fn not(&self, p: Set) -> Set {
        self.top() & !p
    }

    /// The states that pass `test`.
    pub fn such_that(&self, test: impl Fn(usize) -> bool) -> Set {
        (0..self.states()).filter(|state| test(*state)).map(|state| 1 << state).sum()
    }

    /// On assertions, separating conjunction.
    pub fn times(&self, p: Set, q: Set) -> Set {
        self.products[p << self.states() | q]
    }

    /// The magic wand: the states that are in `q` once any state of `p` is added.
    pub fn wand(&self, p: Set, q: Set) -> Set {
        self.such_that(|state| below(self.times(1 << state, p), q))
    }

    /// An element, as a disjunction of states.
    pub fn show(&self, p: Set) -> String {
        let states = self.atoms.iter().enumerate().filter(|(state, _)| below(1 << state, p));
        match p {
            0 => "false".into(),
            _ if p == self.top() => "true".into(),
            _ => states.map(|(_, atom)| atom.as_str()).collect::<Vec<_>>().join(" || "),
        }
    }

    /// Tries `claim` on every choice of an element for each of the `letters`.
    pub fn for_all<const N: usize>(&self, letters: [&str; N], claim: impl Fn([Set; N]) -> Option<bool>) -> Tally {
        let mut tally = Tally::default();
        for choice in 0..1 << (N * self.states()) {
            let elements = std::array::from_fn(|place| self.at(choice, place));
            let Some(holds) = claim(elements) else { continue };
            tally.cases += 1;
            if !holds {
                let lines = letters.iter().zip(elements).map(|(letter, p)| format!("{letter} is {}", self.show(p)));
                return Tally { countermodel: Some(lines.collect()), ..tally };
            }
        }
        tally
    }
}
