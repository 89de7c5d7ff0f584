//! The laws of the integers. `|x|` is the absolute value.

use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Law;
use crate::kernel::pure::build::{absolute, between, implication, minus, non_negative, plus, product, times};
use crate::logic::{Int, Op, Poly, Sort, Term};

/// Adds `factor * len(sequence)`, with the length of a literal, a concatenation or an update worked out.
fn add_length(sum: &mut Poly, sequence: &Term, factor: &Int) {
    match sequence.as_app() {
        Some((Op::SeqLit, elements)) => sum.add_monomial(vec![], factor * elements.len()),
        Some((Op::Append, halves)) => halves.iter().for_each(|half| add_length(sum, half, factor)),
        Some((Op::Update, [base, ..])) => add_length(sum, base, factor),
        _ => sum.add_monomial(vec![sequence.length()], factor.clone()),
    }
}

/// A polynomial that is at most zero if `comparison` holds. Of `a = b` it uses `a <= b`, or `len(a) <= len(b)`.
fn excess(comparison: &Term) -> Option<Poly> {
    let (difference, gap) = match comparison.as_app()? {
        (Op::Le | Op::Eq, [a, b]) | (Op::Ge, [b, a]) if *a.sort() == Sort::Int => (Poly::difference(a, b), 0),
        (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => (Poly::difference(a, b), 1),
        (Op::Eq, [a, b]) if a.sort().element().is_some() => (Poly::difference(&a.length(), &b.length()), 0),
        _ => return None,
    };
    let mut excess = Poly::default();
    excess.add_monomial(vec![], difference.constant() + gap);
    for (atoms, factor) in difference.monomials() {
        match (atoms.len(), atoms[0].args_of(&Op::Len)) {
            (1, Some([sequence])) => add_length(&mut excess, sequence, factor),
            _ => excess.add_monomial(atoms.to_vec(), factor.clone()),
        }
    }
    Some(excess)
}

impl Law {
    /// `0 <= len(t)` of a sequence, `1 <= size(t)` of a datatype's value, and `0 <= size(t)` of a set or bag.
    pub fn size(term: &Term) -> Law {
        Law(match term.sort() {
            Sort::Seq(_) => non_negative(&term.length()),
            sort => Term::int(u8::from(sort.member().is_none())).at_most(&term.size_of()),
        })
    }

    /// `a <= b && b <= a ==> a = b`.
    pub fn antisymmetry(a: &Term, b: &Term) -> Law {
        Law(Term::and([a.at_most(b), b.at_most(a)]).implies(&a.equals(b)))
    }

    /// `0 <= a * a`.
    pub fn square(a: &Term) -> Law {
        Law(non_negative(&times(a, a)))
    }

    /// `!c1 || … || !cn`. Each comparison is read as `p <= 0`, divided by the greatest common divisor of its coefficients
    /// and rounded. Their sum, with the given weights, none of them negative, must be a positive constant.
    pub fn farkas(parts: &[(Term, Int)]) -> Option<Law> {
        let mut sum = Poly::default();
        for (comparison, weight) in parts {
            let excess = excess(comparison).filter(|_| !weight.is_negative())?;
            let divisor = excess.monomials().fold(Int::ZERO, |divisor, (_, factor)| divisor.gcd(factor)).max(1.into());
            sum.add_monomial(vec![], excess.constant().div_ceil(&divisor) * weight);
            excess.monomials().for_each(|(atoms, factor)| sum.add_monomial(atoms.to_vec(), factor / &divisor * weight));
        }
        sum.as_constant()?
            .is_positive()
            .then(|| Law(Term::or(parts.iter().map(|(comparison, _)| comparison.negated()))))
    }

    /// `a1 = b1 && … ==> zero = 0`, if `c1 * (a1 - b1) + …` and `scale * zero` are one polynomial.
    pub fn combination(parts: &[[Term; 3]], scale: &Int, zero: &Term) -> Option<Law> {
        let mut sum = Poly::default();
        sum.add_term(zero, &-scale);
        for [a, b, factor] in parts {
            let part = Poly::difference(a, b).times(&Poly::of(factor)).filter(|_| *a.sort() == Sort::Int)?;
            sum.add_monomial(vec![], part.constant());
            part.monomials().for_each(|(atoms, factor)| sum.add_monomial(atoms.to_vec(), factor.clone()));
        }
        let given = Term::and(parts.iter().map(|[a, b, _]| a.equals(b)));
        (!scale.is_zero() && sum == Poly::default()).then(|| Law(implication(&given, &zero.equals(&Term::int(0)))))
    }

    /// `0 <= a * b` if a and b are both at least zero or both at most zero; `a * b <= 0` if they are one of each.
    pub fn signs(a: &Term, b: &Term) -> Law {
        let (zero, whole) = (Term::int(0), times(a, b));
        let sign = |term: &Term, positive: bool| if positive { zero.at_most(term) } else { term.at_most(&zero) };
        let quadrant = |(x, y): (bool, bool)| Term::and([sign(a, x), sign(b, y)]).implies(&sign(&whole, x == y));
        Law(Term::and([(true, true), (true, false), (false, true), (false, false)].map(quadrant)))
    }

    /// `|x1| <= |y1| && … ==> |small| <= |large|`, where `small` is the product of the xs and `large` that of the ys.
    pub fn magnitudes(pairs: &[(Term, Term)], small: &Term, large: &Term) -> Option<Law> {
        let (xs, ys): (Vec<Term>, Vec<Term>) = pairs.iter().cloned().unzip();
        let within = |x: &Term, y: &Term| absolute(x).at_most(&absolute(y));
        (Poly::of(small) == Poly::of(&product(&xs)) && Poly::of(large) == Poly::of(&product(&ys)))
            .then(|| Law(Term::and(pairs.iter().map(|(x, y)| within(x, y))).implies(&within(small, large))))
    }

    /// `b != 0 ==> a = b * q + r && r = a - b * q && 0 <= r < |b|`, where q is `a div b` and r is `a mod b`.
    pub fn division(a: &Term, b: &Term) -> Law {
        let (whole, rest, zero) = (times(b, &Term::binary(Op::Div, a, b)), Term::binary(Op::Mod, a, b), Term::int(0));
        let parts =
            [a.equals(&plus(&whole, &rest)), rest.equals(&minus(a, &whole)), between(&zero, &rest, &absolute(b))];
        Law(b.differs(&zero).implies(&Term::and(parts)))
    }

    /// `m != 0 && 0 < c && a = c * x && m = c * y ==> a mod m = c * (x mod y)`.
    pub fn scaling([a, m, c, x, y]: [&Term; 5]) -> Law {
        let zero = Term::int(0);
        let given = Term::and([m.differs(&zero), zero.less(c), a.equals(&times(c, x)), m.equals(&times(c, y))]);
        Law(given.implies(&Term::binary(Op::Mod, a, m).equals(&times(c, &Term::binary(Op::Mod, x, y)))))
    }

    /// `m != 0 ==> a mod m = b mod m`, if a and b are one polynomial once each atom `x mod m` is x, and the atom m is 0.
    pub fn residue(a: &Term, b: &Term, m: &Term) -> Option<Law> {
        fn lifted(term: &Term, m: &Term) -> Term {
            match term.as_app() {
                Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _)) => term.map_children(|part| lifted(part, m)),
                Some((Op::Mod, [inner, divisor])) if divisor == m => lifted(inner, m),
                _ if term == m && m.as_int().is_none() => Term::int(0),
                _ => term.clone(),
            }
        }
        let same = Term::binary(Op::Mod, a, m).equals(&Term::binary(Op::Mod, b, m));
        (Poly::of(&lifted(a, m)) == Poly::of(&lifted(b, m))).then(|| Law(m.differs(&Term::int(0)).implies(&same)))
    }
}
