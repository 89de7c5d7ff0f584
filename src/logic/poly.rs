//! Polynomial normal forms of integer terms.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};

use super::{Int, Kind, Op, Term, Var};

/// A product is left as an atom once multiplying it out would pass one of these sizes.
const MOST_MONOMIALS: usize = 400;
const MOST_DEGREE: usize = 32;
const MOST_BITS: u64 = 1 << 17;
/// The same, for the number of parts of its smaller factor.
const MOST_FACTOR: usize = 300;

/// A sum of monomials with non-zero coefficients. A monomial is a sorted product of atoms: the terms that are
/// not built by `+`, `-` or `*`. The empty monomial carries the constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Poly(BTreeMap<Vec<Term>, Int>);

impl Poly {
    pub fn of(term: &Term) -> Poly {
        let mut poly = Poly::default();
        poly.add_term(term, &Int::one());
        poly
    }

    /// `left - right`.
    pub fn difference(left: &Term, right: &Term) -> Poly {
        let mut poly = Poly::of(left);
        poly.add_term(right, &-Int::one());
        poly
    }

    /// Adds `factor * term`.
    pub fn add_term(&mut self, term: &Term, factor: &Int) {
        match (term.kind(), term.as_app()) {
            (Kind::Int(value), _) => self.add_monomial(vec![], value * factor),
            (_, Some((Op::Add, args))) => args.iter().for_each(|arg| self.add_term(arg, factor)),
            (_, Some((Op::Sub, [left, right]))) => {
                self.add_term(left, factor);
                self.add_term(right, &-factor);
            }
            (_, Some((Op::Neg, [inner]))) => self.add_term(inner, &-factor),
            (_, Some((Op::Mul, [left, right])))
                if left.size().min(right.size()) <= MOST_FACTOR
                    && let Some(product) = Poly::of(left).times(&Poly::of(right)) =>
            {
                product.0.into_iter().for_each(|(atoms, coefficient)| self.add_monomial(atoms, coefficient * factor));
            }
            _ => self.add_monomial(vec![term.clone()], factor.clone()),
        }
    }

    /// Adds `coefficient` times the product of the sorted `atoms`.
    pub fn add_monomial(&mut self, atoms: Vec<Term>, coefficient: Int) {
        let total = self.0.remove(&atoms).unwrap_or_default() + coefficient;
        if !total.is_zero() {
            self.0.insert(atoms, total);
        }
    }

    /// The product, unless it is too large.
    pub fn times(&self, other: &Poly) -> Option<Poly> {
        if self.0.len().min(other.0.len()) > 1 && self.0.len() * other.0.len() > MOST_MONOMIALS {
            return None;
        }
        let mut product = Poly::default();
        for ((left, a), (right, b)) in self.0.iter().flat_map(|l| other.0.iter().map(move |r| (l, r))) {
            if left.len() + right.len() > MOST_DEGREE || a.bits() + b.bits() > MOST_BITS {
                return None;
            }
            let mut atoms = [left.as_slice(), right].concat();
            atoms.sort();
            product.add_monomial(atoms, a * b);
        }
        Some(product)
    }

    /// The monomials and their coefficients, without the constant.
    pub fn monomials(&self) -> impl Iterator<Item = (&[Term], &Int)> {
        self.0.iter().filter(|(atoms, _)| !atoms.is_empty()).map(|(atoms, factor)| (atoms.as_slice(), factor))
    }

    pub fn constant(&self) -> Int {
        self.0.get([].as_slice()).cloned().unwrap_or_default()
    }

    /// The value, if there is nothing but a constant.
    pub fn as_constant(&self) -> Option<Int> {
        self.monomials().next().is_none().then(|| self.constant())
    }

    /// The term t without `var` such that this polynomial is zero exactly when `var = t`.
    pub fn solve_for(&self, var: &Var) -> Option<Term> {
        let mut rest = self.clone();
        let coefficient = rest.0.remove([var.term()].as_slice()).filter(|c| c.abs().is_one())?;
        rest.0.values_mut().for_each(|factor| *factor *= -&coefficient);
        Some(rest.to_term()).filter(|value| !value.mentions(&var.name))
    }

    /// The normal form as a term: what is added, then what is taken away, then the constant.
    pub fn to_term(&self) -> Term {
        let (plus, minus): (Vec<_>, Vec<_>) = self.monomials().partition(|(_, factor)| factor.is_positive());
        let product = |(atoms, factor): (&[Term], &Int)| {
            let scale = (!factor.abs().is_one()).then(|| Term::int(factor.abs()));
            let factors = scale.into_iter().chain(atoms.iter().cloned());
            factors.reduce(|a, b| Term::binary(Op::Mul, &a, &b)).unwrap_or_else(|| Term::int(1))
        };
        let mut constant = self.constant();
        let mut sum = plus.into_iter().map(product).reduce(|a, b| Term::binary(Op::Add, &a, &b));
        if sum.is_none() && constant.is_positive() {
            sum = Some(Term::int(std::mem::take(&mut constant)));
        }
        for taken in minus.into_iter().map(product) {
            sum = Some(match sum {
                Some(sum) => Term::binary(Op::Sub, &sum, &taken),
                None => Term::op(Op::Neg, vec![taken]),
            });
        }
        sum.unwrap_or_else(|| Term::int(0)).offset(constant)
    }
}
