//! Exact rational numbers that use machine arithmetic while they are small.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::logic::Int;

/// A rational in lowest terms. It is `Small` whenever it fits, so equality is by structure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rational {
    Small(i64, i64),
    Big(Box<BigRational>),
}

use Rational::{Big, Small};

impl Rational {
    pub const ZERO: Rational = Small(0, 1);
    pub const ONE: Rational = Small(1, 1);

    /// `numerator / denominator`, for a positive denominator.
    fn fraction(mut numerator: i128, mut denominator: i128) -> Rational {
        if denominator != 1 {
            let divisor = numerator.gcd(&denominator);
            (numerator, denominator) = (numerator / divisor, denominator / divisor);
        }
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into()))),
        }
    }

    fn from_big(value: BigRational) -> Rational {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(value)),
        }
    }

    fn to_big(&self) -> BigRational {
        match self {
            Small(numerator, denominator) => BigRational::new_raw((*numerator).into(), (*denominator).into()),
            Big(value) => (**value).clone(),
        }
    }

    /// The budget steps that arithmetic on this number takes, beyond those of a small one.
    pub fn weight(&self) -> u64 {
        match self {
            Small(..) => 0,
            Big(value) => (value.numer().bits() + value.denom().bits()).div_ceil(64).pow(2) * 12,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        *self < Rational::ZERO
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Small(_, denominator) => *denominator == 1,
            Big(value) => value.is_integer(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn denominator(&self) -> Rational {
        match self {
            Small(_, denominator) => Small(*denominator, 1),
            Big(value) => Rational::from(value.denom()),
        }
    }

    /// The least positive integer whose product with each of `numbers` is whole.
    pub fn common_denominator<'a>(numbers: impl Iterator<Item = &'a Rational>) -> Rational {
        numbers.fold(Rational::ONE, |scale, number| &scale * &(&scale * number).denominator())
    }

    pub fn floor(&self) -> Rational {
        match self {
            Small(numerator, denominator) => Small(numerator.div_euclid(*denominator), 1),
            Big(value) => Rational::from_big(value.floor()),
        }
    }

    /// The floor, as an integer.
    pub fn to_int(&self) -> Int {
        match self {
            Small(numerator, denominator) => numerator.div_euclid(*denominator).into(),
            Big(value) => value.floor().to_integer(),
        }
    }

    /// The greatest common divisor of two integers.
    pub fn gcd(&self, other: &Rational) -> Rational {
        match (self, other) {
            (Small(a, _), Small(b, _)) => Rational::fraction(a.unsigned_abs().gcd(&b.unsigned_abs()).into(), 1),
            _ => Rational::from(&self.to_int().gcd(&other.to_int())),
        }
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Small(value, 1)
    }
}

impl From<&Int> for Rational {
    fn from(value: &Int) -> Self {
        value.to_i64().map_or_else(|| Big(Box::new(value.clone().into())), Rational::from)
    }
}

/// Implements an operator by a formula on `a/b` and `c/d`, whose products cannot overflow 128 bits.
macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $small:expr) => {
        impl $name for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                let (&Small(a, b), &Small(c, d)) = (self, other) else {
                    return Rational::from_big(self.to_big().$method(other.to_big()));
                };
                let ($a, $b, $c, $d) = (i128::from(a), i128::from(b), i128::from(c), i128::from(d));
                $small
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| Rational::fraction(a * d + c * b, b * d));
operator!(Sub, sub, |a, b, c, d| Rational::fraction(a * d - c * b, b * d));
operator!(Mul, mul, |a, b, c, d| Rational::fraction(a * c, b * d));
operator!(Div, div, |a, b, c, d| Rational::fraction(a * d * c.signum(), b * c.abs()));

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_rationals_at_the_edge_of_a_machine_word() {
        let edges = [i64::MIN, i64::MIN + 1, -3, -1, 1, 2, 6, i64::MAX - 1, i64::MAX].map(Rational::from);
        let numbers: Vec<Rational> = edges.iter().flat_map(|a| edges.iter().map(move |b| a / b)).collect();
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (a.to_big(), b.to_big());
            assert_eq!([a + b, a - b, a * b, a / b], [&x + &y, &x - &y, &x * &y, &x / &y].map(Rational::from_big));
            assert_eq!(a.cmp(b), x.cmp(&y));
            assert_eq!(a.floor(), Rational::from_big(x.floor()));
        }
    }
}
