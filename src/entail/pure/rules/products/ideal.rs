//! Polynomial equations as rewrite rules, each for its leading monomial: a Gröbner basis without the completion.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::polynomial::{Polynomial, collected, joined, quotient};
use crate::budget::{Budget, Exhausted};
use crate::entail::pure::ground::{Node, Rational};

/// Polynomials with more monomials, or with a monomial of more atoms, are given up.
const LONGEST: usize = 48;
const HIGHEST: usize = 16;

/// A set of numbered equations.
pub type Equations = u128;

/// A polynomial, and the equations that were used to get it.
#[derive(Clone)]
pub struct Derived {
    pub poly: Polynomial,
    pub used: Equations,
    /// The multiples of those that have been added to what it started as.
    pub added: Rc<Sum>,
}

/// A sum of multiples of the equations' polynomials.
pub enum Sum {
    Nothing,
    Equation(usize),
    /// The first sum, less the second times a number and a monomial.
    Less(Rc<Sum>, Rational, Vec<Node>, Rc<Sum>),
}

/// The factor of each equation in a sum.
pub type Factors = BTreeMap<usize, Polynomial>;

impl Sum {
    /// `known` holds the results for the sums that have been met, which are shared.
    pub fn factors(&self, known: &mut FxHashMap<*const Sum, Factors>, budget: &Budget) -> Result<Factors, Exhausted> {
        match self {
            Sum::Nothing => Ok(Factors::new()),
            Sum::Equation(place) => Ok([(*place, vec![(vec![], Rational::ONE)])].into()),
            _ if let Some(factors) = known.get(&std::ptr::from_ref(self)) => Ok(factors.clone()),
            Sum::Less(first, number, monomial, second) => {
                let mut factors = first.factors(known, budget)?;
                for (place, taken) in second.factors(known, budget)? {
                    let factor = factors.entry(place).or_default();
                    *factor = subtract(factor, number, monomial, &taken);
                }
                budget.spend(factors.values().flatten().map(|(_, number)| 4 + number.weight()).sum())?;
                known.insert(self, factors.clone());
                Ok(factors)
            }
        }
    }
}

impl Derived {
    /// `self - factor * monomial * other`.
    fn less(self, factor: Rational, monomial: Vec<Node>, other: &Derived) -> Derived {
        let poly = subtract(&self.poly, &factor, &monomial, &other.poly);
        let added = Rc::new(Sum::Less(self.added, factor, monomial, other.added.clone()));
        Derived { poly, used: self.used | other.used, added }
    }
}

pub struct Ideal<'a> {
    /// Each is zero. Its leading monomial is at the given place.
    rules: Vec<(usize, Derived)>,
    /// Atoms of a higher rank are rewritten to those of a lower one.
    rank: &'a dyn Fn(Node) -> (bool, Reverse<Node>),
    budget: &'a Budget,
}

/// `poly - factor * monomial * other`.
fn subtract(poly: &Polynomial, factor: &Rational, monomial: &[Node], other: &Polynomial) -> Polynomial {
    let taken = other.iter().map(|(atoms, own)| (joined(atoms, monomial), -&(own * factor)));
    collected(poly.iter().cloned().chain(taken).collect())
}

impl<'a> Ideal<'a> {
    pub fn new(rank: &'a dyn Fn(Node) -> (bool, Reverse<Node>), budget: &'a Budget) -> Self {
        Ideal { rules: vec![], rank, budget }
    }

    /// Takes the polynomials to be zero, and numbers them in order.
    pub fn assume(&mut self, zeros: impl IntoIterator<Item = Polynomial>) -> Result<(), Exhausted> {
        let numbered =
            |(place, poly): (usize, _)| Derived { poly, used: 1 << place, added: Rc::new(Sum::Equation(place)) };
        zeros.into_iter().enumerate().map(numbered).try_for_each(|zero| self.add(zero))
    }

    fn add(&mut self, zero: Derived) -> Result<(), Exhausted> {
        let mut pending = vec![zero];
        while let Some(zero) = pending.pop() {
            let Some(zero) = self.reduce(zero)? else { continue };
            let ranks = |place: &usize| {
                let mut ranks: Vec<_> = zero.poly[*place].0.iter().map(|atom| (self.rank)(*atom)).collect();
                ranks.sort_unstable_by(|a, b| b.cmp(a));
                ranks
            };
            let Some(place) = (0..zero.poly.len()).max_by_key(ranks) else { continue };
            let lead = &zero.poly[place].0;
            if !lead.is_empty() {
                let stale = self.rules.extract_if(.., |(place, rule)| quotient(&rule.poly[*place].0, lead).is_some());
                pending.extend(stale.map(|(_, rule)| rule));
                self.rules.push((place, zero));
            }
        }
        Ok(())
    }

    /// An equal polynomial that no rule applies to, unless it grows too large.
    fn reduce(&self, mut derived: Derived) -> Result<Option<Derived>, Exhausted> {
        while derived.poly.len() <= LONGEST && derived.poly.iter().all(|(atoms, _)| atoms.len() <= HIGHEST) {
            let weight: u64 = derived.poly.iter().map(|(_, factor)| factor.weight()).sum();
            self.budget.spend(weight + (derived.poly.len() * (3 + self.rules.len() / 8)) as u64)?;
            let step = |(atoms, factor): &(Vec<Node>, Rational)| {
                self.rules.iter().find_map(|(place, rule)| {
                    let (lead, own) = &rule.poly[*place];
                    Some((quotient(atoms, lead)?, factor / own, rule))
                })
            };
            let Some((monomial, factor, rule)) = derived.poly.iter().find_map(step) else { return Ok(Some(derived)) };
            derived = derived.less(factor, monomial, rule);
        }
        Ok(None)
    }

    /// `poly` with what is added to it to make zero, if the rules rewrite it to that.
    pub fn vanishing(&self, poly: Polynomial) -> Result<Option<Derived>, Exhausted> {
        let normal = self.reduce(Derived { poly: poly.clone(), used: 0, added: Rc::new(Sum::Nothing) })?;
        Ok(normal.filter(|normal| normal.poly.is_empty()).map(|normal| Derived { poly, ..normal }))
    }

    /// Sums of multiples of `monomials` that the rules rewrite to zero: each is zero with what was added to it.
    pub fn relations(&self, monomials: impl Iterator<Item = Vec<Node>>) -> Result<Vec<Derived>, Exhausted> {
        // Gaussian elimination: each row is a normal form, with the sum of monomials that has it.
        let (mut rows, mut found): (Vec<(Derived, Polynomial)>, _) = (Vec::new(), Vec::new());
        for atoms in monomials {
            let mut sum = vec![(atoms, Rational::ONE)];
            let start = Derived { poly: sum.clone(), used: 0, added: Rc::new(Sum::Nothing) };
            let Some(mut normal) = self.reduce(start)? else { continue };
            self.budget.spend(1 + rows.len() as u64 / 4)?;
            for (row, its_sum) in &rows {
                let Some((pivot, own)) = row.poly.last() else { continue };
                if let Some((_, factor)) = normal.poly.iter().find(|(atoms, _)| atoms == pivot) {
                    let factor = factor / own;
                    self.budget.spend((3 + factor.weight()) * (normal.poly.len() + sum.len()) as u64)?;
                    sum = subtract(&sum, &factor, &[], its_sum);
                    normal = normal.less(factor, vec![], row);
                }
            }
            if normal.poly.is_empty() { found.push(Derived { poly: sum, ..normal }) } else { rows.push((normal, sum)) }
        }
        Ok(found)
    }
}
