//! Normal forms of integer terms and comparisons.

use num_integer::Integer;
use num_traits::{Euclid, One, Signed, Zero};

use super::{Advisor, Normal, Rewriter, ordered};
use crate::budget::Exhausted;
use crate::kernel::pure::build::{plus, times};
use crate::logic::{Int, Op, Poly, Term};

/// The greatest common divisor of the coefficients, with the sign of the first.
fn content(poly: &Poly) -> Int {
    let mut factors = poly.monomials().map(|(_, factor)| factor);
    let first = factors.next().cloned().unwrap_or_default();
    let divisor =
        factors.fold(first.abs(), |divisor, factor| if divisor.is_one() { divisor } else { divisor.gcd(factor) });
    if first.is_negative() { -divisor } else { divisor }
}

/// The monomials whose coefficients pass `keep`, each divided by `divisor`.
fn part(poly: &Poly, divisor: &Int, keep: impl Fn(&Int) -> bool) -> Poly {
    let mut part = Poly::default();
    for (atoms, factor) in poly.monomials().filter(|(_, factor)| keep(factor)) {
        part.add_monomial(atoms.to_vec(), factor / divisor);
    }
    part
}

/// Whether every monomial is a length or size whose coefficient passes `test`.
fn only_lengths(poly: &Poly, test: fn(&Int) -> bool) -> bool {
    let is_length = |atom: &Term| matches!(atom.as_app(), Some((Op::Len | Op::SizeOf, _)));
    poly.monomials().all(|(atoms, factor)| test(factor) && atoms.iter().all(is_length))
}

impl<A: Advisor> Rewriter<'_, A> {
    pub(super) fn polynomial(&mut self, term: &Term) -> Result<Poly, Exhausted> {
        let mut poly = Poly::default();
        self.add_to(&mut poly, term, &Int::one())?;
        Ok(poly)
    }

    fn difference(&mut self, left: &Term, right: &Term) -> Result<Poly, Exhausted> {
        let mut poly = self.polynomial(left)?;
        self.add_to(&mut poly, right, &-Int::one())?;
        Ok(poly)
    }

    fn add_to(&mut self, poly: &mut Poly, term: &Term, factor: &Int) -> Result<(), Exhausted> {
        self.budget.spend(3)?;
        match term.as_app() {
            Some((Op::Add, args)) => args.iter().try_for_each(|arg| self.add_to(poly, arg, factor)),
            Some((Op::Sub, [left, right])) => {
                self.add_to(poly, left, factor)?;
                self.add_to(poly, right, &-factor)
            }
            Some((Op::Neg, [inner])) => self.add_to(poly, inner, &-factor),
            Some((Op::Mul, [left, right])) => {
                let (left, right) = (self.polynomial(left)?, self.polynomial(right)?);
                let words = |poly: &Poly| {
                    let monomials = poly.monomials().map(|(atoms, factor)| atoms.len() as u64 + factor.bits() / 512);
                    1 + poly.constant().bits() / 512 + monomials.sum::<u64>()
                };
                // Sorting compares atoms, and two that are equal are compared to the end.
                let atoms = left.monomials().chain(right.monomials()).flat_map(|(atoms, _)| atoms);
                let sorting: u64 = atoms.map(|atom| atom.size() as u64 / 16).sum();
                self.budget.spend(2 * words(&left) * words(&right) + 8 * sorting)?;
                match left.times(&right) {
                    Some(product) => {
                        poly.add_monomial(vec![], product.constant() * factor);
                        product.monomials().for_each(|(atoms, own)| poly.add_monomial(atoms.to_vec(), own * factor));
                    }
                    None => poly.add_monomial(vec![times(&left.to_term(), &right.to_term())], factor.clone()),
                }
                Ok(())
            }
            _ => {
                let normal = self.simplify(term)?;
                if matches!(normal.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _))) {
                    self.budget.spend(arithmetic_size(&normal))?;
                }
                poly.add_term(&normal, factor);
                Ok(())
            }
        }
    }

    /// `left + gap <= right` is `p <= c` or its negation, where the coefficients of p have no common divisor and the
    /// first is positive. No sum of lengths and sizes is negative.
    pub(super) fn compare(&mut self, left: &Term, right: &Term, gap: u8) -> Normal {
        let poly = self.difference(left, right)?;
        let room = -poly.constant() - gap;
        if room.is_negative() && only_lengths(&poly, Int::is_positive) {
            return Ok(Term::bool(false));
        }
        if !room.is_negative() && only_lengths(&poly, Int::is_negative) {
            return Ok(Term::bool(true));
        }
        let divisor = content(&poly);
        let (sum, bound) = (part(&poly, &divisor, |_| true).to_term(), room.div_floor(&divisor.abs()));
        if divisor.is_positive() {
            Ok(sum.at_most(&Term::int(bound)))
        } else {
            self.not(&sum.at_most(&Term::int(-bound - 1)))
        }
    }

    /// An equation is divided by the common divisor of its coefficients, which then are positive on each side. It is
    /// false if the constant is no multiple of that divisor, or if it makes a sum of lengths and sizes negative.
    pub(super) fn equal_integers(&mut self, left: &Term, right: &Term) -> Normal {
        let poly = self.difference(left, right)?;
        let (constant, divisor) = (poly.constant(), content(&poly));
        if divisor.is_zero() {
            return Ok(Term::bool(constant.is_zero()));
        }
        let same_sign = if constant.is_negative() { Int::is_negative } else { Int::is_positive };
        if !constant.is_multiple_of(&divisor) || (!constant.is_zero() && only_lengths(&poly, same_sign)) {
            return Ok(Term::bool(false));
        }
        let mut sides = [&divisor, &-&divisor].map(|divisor| part(&poly, divisor, |own| own.sign() == divisor.sign()));
        // The constant joins the smaller side, so that a call equals a sum.
        let largest =
            |side: &Poly| side.monomials().map(|(atoms, _)| atoms.iter().map(Term::size).sum::<usize>()).max();
        let place = usize::from(largest(&sides[1]) <= largest(&sides[0]));
        sides[place].add_monomial(vec![], if place == 0 { constant / divisor } else { -constant / divisor });
        Ok(ordered(Op::Eq, &sides[0].to_term(), &sides[1].to_term()))
    }

    /// For a number `m > 0`: `(m * q + r) div m = q + r div m` and `(m * q + r) mod m = r mod m`;
    /// `a div -m = -(a div m)` and `a mod -m = a mod m`.
    pub(super) fn division(&mut self, term: Term) -> Normal {
        let Some((op, [dividend, divisor])) = term.as_app() else { return Ok(term) };
        let Some(modulus) = divisor.as_int().filter(|modulus| !modulus.is_zero()) else { return Ok(term) };
        if modulus.is_negative() {
            let by_opposite = Term::binary(op.clone(), dividend, &Term::int(-modulus));
            return self.simplify(&if *op == Op::Div { Term::op(Op::Neg, vec![by_opposite]) } else { by_opposite });
        }
        let poly = self.polynomial(dividend)?;
        self.budget.spend(poly.constant().bits() / 512 * (1 + modulus.bits() / 512))?;
        let mut whole = part(&poly, modulus, |factor| factor.is_multiple_of(modulus));
        let mut rest = part(&poly, &Int::one(), |factor| !factor.is_multiple_of(modulus));
        let (quotient, remainder) = poly.constant().div_rem_euclid(modulus);
        whole.add_monomial(vec![], quotient);
        rest.add_monomial(vec![], remainder);
        Ok(match (op, rest.as_constant()) {
            (Op::Div, Some(_)) => whole.to_term(),
            (Op::Div, None) => {
                Poly::of(&plus(&whole.to_term(), &Term::binary(Op::Div, &rest.to_term(), divisor))).to_term()
            }
            (_, Some(remainder)) => Term::int(remainder),
            (_, None) => Term::binary(Op::Mod, &rest.to_term(), divisor),
        })
    }
}

/// The budget steps that reading a polynomial back from its term takes.
fn arithmetic_size(term: &Term) -> u64 {
    match term.as_app() {
        Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, args)) => 1 + args.iter().map(arithmetic_size).sum::<u64>(),
        _ => 2,
    }
}
