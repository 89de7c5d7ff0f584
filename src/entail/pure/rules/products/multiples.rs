//! Showing a polynomial to be a multiple of a number, by the equations of a candidate. This only suggests the
//! quotient: that it is right follows by the other rules.

use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::Monomials;
use super::ideal::{Equations, Ideal};
use super::polynomial::Polynomial;

use crate::entail::pure::candidate::Candidate;

use crate::kernel::pure::build::{minus, product, times};
use crate::logic::{Int, Op, Poly, Term};

/// The most steps that one division takes.
const MOST_STEPS: u64 = 12_000;

/// The quotient by one monomial of coefficient 1 or -1, if that divides every monomial.
pub fn exactly(poly: &Poly, divisor: &Poly) -> Option<Term> {
    let parts = |poly: &Poly| -> Vec<(Vec<Term>, Int)> {
        let monomials = poly.monomials().map(|(atoms, factor)| (atoms.to_vec(), factor.clone()));
        monomials.chain([(vec![], poly.constant())]).filter(|(_, factor)| *factor != Int::ZERO).collect()
    };
    let [(common, sign)] = &parts(divisor)[..] else { return None };
    let mut quotient = Poly::default();
    for (mut atoms, factor) in parts(poly) {
        for atom in common {
            atoms.remove(atoms.iter().position(|other| other == atom)?);
        }
        quotient.add_term(&product(&atoms), &(factor * sign));
    }
    sign.abs().is_one().then(|| quotient.to_term())
}

/// A term q for which the equations give `dividend = divisor * q`.
pub fn quotient(candidate: &Candidate, dividend: &Poly, divisor: &Poly) -> Option<Term> {
    let (monomials, allowance) = (Monomials::new(candidate), candidate.budget.slice(MOST_STEPS));
    let (dividend, mut zeros) = (monomials.read(dividend)?, vec![monomials.read(divisor)?]);
    zeros.extend(monomials.remainders());
    zeros.extend(monomials.equations().ok()?.into_iter().map(|(_, zero)| zero));
    zeros.truncate(Equations::BITS as usize);
    let rank = |atom| monomials.rank(atom);
    let mut ideal = Ideal::new(&rank, &allowance);
    let rest = ideal.assume(zeros).and_then(|()| ideal.vanishing(dividend)).ok()??;
    // How many times the divisor was added on the way to zero.
    let factor = rest.added.factors(&mut FxHashMap::default(), &allowance).ok()?.remove(&0).unwrap_or_default();
    let is_whole = factor.iter().all(|(_, number)| number.is_integer());
    is_whole.then(|| Poly::of(&minus(&Term::int(0), &monomials.term(&factor))).to_term())
}

impl Monomials<'_> {
    /// For each remainder, the polynomial that its definition makes zero.
    fn remainders(&self) -> impl Iterator<Item = Polynomial> {
        self.candidate.applications(&Op::Mod).iter().filter_map(|node| {
            let remainder = self.candidate.term(*node);
            let [whole, divisor] = remainder.args_of(&Op::Mod)? else { return None };
            (!self.candidate.measure(self.candidate.args(*node)[1]).is_zero()).then_some(())?;
            let taken = times(divisor, &Term::binary(Op::Div, whole, divisor));
            self.read(&Poly::difference(remainder, &minus(whole, &taken)))
        })
    }
}
