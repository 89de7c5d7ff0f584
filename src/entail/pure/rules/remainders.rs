//! Remainders beyond linear arithmetic: common factors come out, and a part of the dividend may be replaced by
//! another of the same remainder.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::products::multiples;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::cases::replace;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{minus, plus, product, times};
use crate::logic::{Int, Op, Poly, Term};

/// The most pairs of remainders that one round compares.
const MOST_PAIRS: usize = 4;
/// The most tuples of remainders at which one polynomial is worked out.
const MOST_VALUES: u32 = 100;

pub fn check(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    congruences(candidate, agenda);
    for &node in candidate.applications(&Op::Mod) {
        let Some([dividend, modulus]) = candidate.term(node).args_of(&Op::Mod) else { continue };
        candidate.budget.spend(5 * dividend.size() as u64)?;
        let (poly, remainder) = (Poly::of(dividend), |term: &Term| Term::binary(Op::Mod, term, modulus));
        let is_linear = poly.monomials().all(|(atoms, _)| atoms.len() == 1);
        if is_linear && modulus.as_int().is_some() {
            continue;
        }
        let inner = |atom: &Term| atom.args_of(&Op::Mod).filter(|args| args[1] == *modulus).map(|args| args[0].clone());
        let widen = |atom: &Term| if atom == modulus { Some(Term::int(0)) } else { inner(atom) };
        let narrow = |atom: &Term| {
            let is_known = modulus.as_int().is_some() || candidate.find(&remainder(atom)).is_some();
            (is_known && atom != dividend && inner(atom).is_none()).then(|| remainder(atom))
        };
        let (generation, zero) = (candidate.generation(&[node]), Term::int(0));
        if let Some([whole, divisor]) = dividend.args_of(&Op::Mod).filter(|args| args[1] != *modulus) {
            agenda.offer(generation + 2, ("nested", node), || {
                let value = minus(whole, &times(divisor, &Term::binary(Op::Div, whole, divisor)));
                let same = Inference::equals(node, remainder(&value)).when(divisor.differs(&zero));
                same.by_law(Law::division(whole, divisor)).because([Reason::Equal(dividend.clone(), value)])
            });
        }
        let both = [&poly, &Poly::of(modulus)];
        let common =
            both.iter().flat_map(|poly| poly.monomials().map(|(_, factor)| factor.clone()).chain([poly.constant()]));
        let common = common.fold(Int::ZERO, |common, factor| common.gcd(&factor));
        let scaled = |factor: &Term, [x, y]: [Term; 2]| {
            let same = Inference::equals(node, times(factor, &Term::binary(Op::Mod, &x, &y)));
            let exact = [dividend.equals(&times(factor, &x)), modulus.equals(&times(factor, &y))];
            let law = Law::scaling([dividend, modulus, factor, &x, &y]);
            same.when(modulus.differs(&zero)).because(exact.map(Reason::Evident)).by_law(law)
        };
        if common > Int::from(1) {
            agenda.offer(generation + 1, ("scaled", node), || {
                let common = Term::int(common);
                scaled(&common, both.map(|poly| Term::binary(Op::Div, &poly.to_term(), &common)))
                    .because([Reason::Evident(zero.less(&common))])
            });
        }
        let factors =
            modulus.operands(&Op::Mul).into_iter().filter(|factor| factor.as_int().is_none() && *factor != modulus);
        for factor in factors {
            if let [Some(x), Some(y)] = both.map(|poly| multiples::exactly(poly, &Poly::of(factor))) {
                agenda.offer(generation + 1, ("factored", node, factor), || {
                    scaled(factor, [x, y]).when(zero.less(factor))
                });
            }
        }
        by_values(candidate, agenda, node, &poly, modulus);
        for (cost, other) in [(1, replaced(&poly, widen)), (3, replaced(&poly, narrow))] {
            if other != poly {
                agenda.offer(generation + cost, ("remainder", node, &other), || {
                    let other = other.to_term();
                    let same = Inference::equals(node, remainder(&other)).when(modulus.differs(&zero));
                    same.by_law(Law::residue(dividend, &other, modulus))
                });
            }
        }
    }
    Ok(())
}

/// A polynomial in remainders by a small number has few values. Each is worked out when the candidate proposes it.
fn by_values(candidate: &Candidate, agenda: &mut Agenda, node: Node, poly: &Poly, modulus: &Term) -> Option<()> {
    let count = modulus.as_int()?.to_u32()?;
    let atoms: BTreeSet<&Term> = poly.monomials().flat_map(|(atoms, _)| atoms).collect();
    (count.checked_pow(u32::try_from(atoms.len()).ok()?)? <= MOST_VALUES).then_some(())?;
    let value = |atom: &'_ Term| {
        atom.args_of(&Op::Mod).filter(|args| args[1] == *modulus)?;
        Some((atom.clone(), Term::int(candidate.measure(candidate.find(atom)?).floor().to_int())))
    };
    let values: Vec<(Term, Term)> = atoms.into_iter().map(value).collect::<Option<_>>()?;
    let whole = candidate.term(node);
    agenda.offer(candidate.generation(&[node]), ("at values", node, &values), || {
        let other = values.iter().fold(whole.clone(), |term, (atom, value)| replace(&term, atom, value));
        let same = Inference::equals(node, other.clone()).when(Term::and(values.iter().map(|(a, b)| a.equals(b))));
        let equal = values.iter().map(|(atom, value)| Reason::Equal(atom.clone(), value.clone()));
        same.because(equal).because([Reason::Congruent(whole.clone(), other)])
    });
    Some(())
}

/// Two remainders that are said to differ, although their dividends are a multiple of the modulus apart.
fn congruences(candidate: &Candidate, agenda: &mut Agenda) {
    let remainder = |node: Node| {
        let peers = candidate.peers(node).iter().copied().filter(|peer| candidate.root(*peer) == candidate.root(node));
        [node].into_iter().chain(peers).find_map(|it| Some((it, candidate.term(it).args_of(&Op::Mod)?)))
    };
    let pairs = candidate.unequal.iter().filter_map(|(a, b)| remainder(*a).zip(remainder(*b)));
    let alike = pairs.filter(|((_, ours), (_, theirs))| {
        ours[1] == theirs[1] && Poly::of(&ours[1]).monomials().any(|(atoms, _)| *atoms == ours[1..])
    });
    for ((a, ours), (b, theirs)) in alike.take(MOST_PAIRS) {
        let (generation, modulus) = (candidate.generation(&[a, b]) + 2, &ours[1]);
        if agenda.allows(generation)
            && let Some(count) =
                multiples::quotient(candidate, &Poly::difference(&ours[0], &theirs[0]), &Poly::of(modulus))
        {
            agenda.offer(generation, ("congruent", a, b, &count), || {
                let other = plus(&theirs[0], &times(modulus, &count));
                let same = Inference::same(a, b).when(ours[0].equals(&other)).when(modulus.differs(&Term::int(0)));
                let restated = Reason::Congruent(candidate.term(a).clone(), Term::binary(Op::Mod, &other, modulus));
                same.because([Reason::Equal(ours[0].clone(), other.clone()), restated])
                    .by_law(Law::residue(&other, &theirs[0], modulus))
            });
        }
    }
}

fn replaced(poly: &Poly, replacement: impl Fn(&Term) -> Option<Term>) -> Poly {
    let mut result = Poly::of(&Term::int(poly.constant()));
    for (atoms, factor) in poly.monomials() {
        let atoms: Vec<Term> = atoms.iter().map(|atom| replacement(atom).unwrap_or_else(|| atom.clone())).collect();
        result.add_term(&product(&atoms), factor);
    }
    result
}
