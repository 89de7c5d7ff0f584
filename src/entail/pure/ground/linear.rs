//! Linear forms over the unknowns of the simplex.

use std::cmp::Ordering;

use super::Rational;

/// An integer unknown.
pub type Unknown = usize;

/// A sum of multiples of unknowns, sorted by unknown and with no zero coefficient, and a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(Unknown, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn constant(constant: Rational) -> Linear {
        Linear { terms: vec![], constant }
    }

    pub fn unknown(unknown: Unknown) -> Linear {
        Linear { terms: vec![(unknown, Rational::ONE)], constant: Rational::ZERO }
    }

    /// The sum of multiples of forms.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (Rational, &'a Linear)>) -> Linear {
        let mut sum = Linear::constant(Rational::ZERO);
        for (factor, part) in parts {
            sum.terms.extend(part.terms.iter().map(|(unknown, coefficient)| (*unknown, coefficient * &factor)));
            sum.constant = &sum.constant + &(&part.constant * &factor);
        }
        sum.terms.sort_by_key(|(unknown, _)| *unknown);
        sum.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        sum.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        sum
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&Rational::from(-1), other)
    }

    /// `self + factor * other`, for a factor other than zero.
    pub fn plus(&self, factor: &Rational, other: &Linear) -> Linear {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let (mut left, mut right) = (self.terms.as_slice(), other.terms.as_slice());
        while let (Some((x, a)), Some((y, b))) = (left.first(), right.first()) {
            let order = x.cmp(y);
            let coefficient = match order {
                Ordering::Less => a.clone(),
                Ordering::Equal => a + &(b * factor),
                Ordering::Greater => b * factor,
            };
            if !coefficient.is_zero() {
                terms.push((*x.min(y), coefficient));
            }
            (left, right) = (&left[usize::from(order.is_le())..], &right[usize::from(order.is_ge())..]);
        }
        terms.extend_from_slice(left);
        terms.extend(right.iter().map(|(unknown, coefficient)| (*unknown, coefficient * factor)));
        Linear { terms, constant: &self.constant + &(&other.constant * factor) }
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<&Rational> {
        self.terms.binary_search_by_key(&unknown, |(other, _)| *other).ok().map(|place| &self.terms[place].1)
    }

    /// Takes `unknown` out, and gives its coefficient.
    pub fn remove(&mut self, unknown: Unknown) -> Option<Rational> {
        self.terms.binary_search_by_key(&unknown, |(other, _)| *other).ok().map(|place| self.terms.remove(place).1)
    }

    pub fn divide(&mut self, divisor: &Rational) {
        if *divisor != Rational::ONE {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient / divisor);
            self.constant = &self.constant / divisor;
        }
    }

    /// The greatest common divisor of the integer coefficients.
    pub fn content(&self) -> Rational {
        self.terms.iter().fold(Rational::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient))
    }

    /// The budget steps that one pass of arithmetic over this form takes.
    pub fn weight(&self) -> u64 {
        1 + self.terms.len() as u64 / 3 + self.terms.iter().map(|(_, coefficient)| coefficient.weight()).sum::<u64>()
    }
}
