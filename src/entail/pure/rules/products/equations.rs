//! What the equations of a candidate say of its products.

use rustc_hash::FxHashMap;

use super::Monomials;
use super::ideal::{Derived, Equations, Ideal};
use super::polynomial::{Polynomial, multiplied, quotient};
use crate::budget::Exhausted;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Conclusion, Generation, Inference};
use crate::entail::pure::replay::{Reason, out_of_steps};
use crate::kernel::pure::Law;
use crate::kernel::pure::build::times;
use crate::logic::{Poly, Sort, Term};

/// The most steps that one round spends on rewriting with equations.
const MOST_REWRITING: u64 = 20_000;

/// The most denied equations that one round rewrites.
const MOST_DENIED: usize = 6;

/// Two equal nodes, and their difference.
type Equation = ((Node, Node), Polynomial);

impl Monomials<'_> {
    /// The relevant equations between integers, each with the polynomial that it makes zero.
    pub(super) fn equations(&self) -> Result<Vec<Equation>, Exhausted> {
        let candidate = self.candidate;
        let mut pairs: Vec<(Node, Node)> = candidate.equal.clone();
        // Congruence may make a call or an atom equal to another term.
        let atoms = self.parts.iter().filter(|part| part.len() == 1).flatten().copied();
        for atom in atoms.chain(candidate.calls().map(|(call, _)| call)) {
            let first = candidate.peers(atom).iter().find(|peer| candidate.root(**peer) == candidate.root(atom));
            pairs.extend(first.map(|first| (*first, atom)).filter(|pair| pair.0 != atom && !pairs.contains(pair)));
        }
        pairs.retain(|(a, _)| *candidate.term(*a).sort() == Sort::Int);
        pairs.truncate(Equations::BITS as usize);
        candidate.budget.spend(15 * pairs.len() as u64)?;
        let read =
            |(a, b): (Node, Node)| Some(((a, b), self.read(&Poly::difference(candidate.term(a), candidate.term(b)))?));
        Ok(pairs.into_iter().filter_map(read).collect())
    }

    /// Offers the linear equations among relevant monomials that follow by rewriting, and that the candidate breaks.
    pub(super) fn relate(&self, agenda: &mut Agenda, equations: &[Equation]) -> Result<(), Exhausted> {
        let candidate = self.candidate;
        let rank = |atom| self.rank(atom);
        let allowance = candidate.budget.slice(MOST_REWRITING);
        let mut ideal = Ideal::new(&rank, &allowance);
        let mut atoms: Vec<_> = equations.iter().flat_map(|(_, zero)| zero).map(|(atoms, _)| atoms.clone()).collect();
        atoms.extend(self.parts.iter().cloned().chain([vec![]]));
        atoms.retain(|atoms| atoms.len() <= 1);
        atoms.sort();
        atoms.dedup();
        let monomials = atoms.into_iter().chain(self.list.iter().map(|(atoms, _)| atoms.clone()));
        let relations = ideal.assume(equations.iter().map(|(_, zero)| zero.clone())).and_then(|()| {
            // An equation that is denied outright settles more than all the others.
            let denied = candidate.unequal.iter().filter(|(a, b)| {
                *candidate.term(*a).sort() == Sort::Int && candidate.measure(*a) != candidate.measure(*b)
            });
            let differences =
                denied.filter_map(|(a, b)| self.read(&Poly::difference(candidate.term(*a), candidate.term(*b))));
            for poly in differences.take(MOST_DENIED) {
                if let Some(zero) = ideal.vanishing(poly)?.filter(|zero| !self.value(&zero.poly).0.is_zero()) {
                    return Ok(vec![zero]);
                }
            }
            ideal.relations(monomials)
        });
        for relation in relations.into_iter().flatten().filter(|zero| !self.value(&zero.poly).0.is_zero()) {
            let Derived { poly, used, .. } = &relation;
            let given = equations.iter().enumerate().filter(|(place, _)| used >> place & 1 == 1);
            let (given, about): (Vec<_>, _) = (given.map(|(_, (pair, _))| *pair).collect(), self.newest(poly));
            agenda.offer(self.generation(poly), ("relation", poly, &given), || {
                let scale = Rational::common_denominator(poly.iter().map(|(_, factor)| factor));
                let zero = self.term(&multiplied(poly, &vec![(vec![], scale.clone())]));
                let vanishes = Inference::always(Conclusion::Holds(zero.equals(&Term::int(0)))).given(given.clone());
                Inference { about, ..vanishes }.because([self.combination(equations, &relation, scale, zero)])
            });
        }
        candidate.budget.spend(0)
    }

    /// Multiplies each equation by whatever turns one of its monomials into a relevant one.
    pub(super) fn substitute(&self, agenda: &mut Agenda, equations: &[Equation]) -> Result<(), Exhausted> {
        let candidate = self.candidate;
        for &((a, b), ref zero) in equations {
            candidate.budget.spend(2 * self.list.len() as u64)?;
            for (part, _) in zero.iter().filter(|(part, _)| !part.is_empty()) {
                for (atoms, node) in &self.list {
                    let Some(rest) = quotient(atoms, part).filter(|rest| !rest.is_empty()) else { continue };
                    let product = multiplied(zero, &vec![(rest.clone(), Rational::ONE)]);
                    let (value, new) = self.value(&product);
                    candidate.budget.spend(6 * product.len() as u64)?;
                    let degree = product.iter().map(|(atoms, _)| atoms.len()).max().unwrap_or(0);
                    if new > 0 || !value.is_zero() {
                        let cost = if new == 0 { 0 } else { 1 + 2 * new + degree.saturating_sub(atoms.len()) };
                        let generation = candidate.generation(&[a, b, *node]) + cost as Generation;
                        agenda.offer(generation, ("scale", a, b, *node, &rest), || {
                            let (zero, factor) = (self.term(&product), self.term(&vec![(rest.clone(), Rational::ONE)]));
                            let part = [candidate.term(a).clone(), candidate.term(b).clone(), factor];
                            let vanishes = Inference::holds(*node, zero.equals(&Term::int(0))).given([(a, b)]);
                            vanishes.by_law(Law::combination(&[part], &1.into(), &zero))
                        });
                    }
                }
            }
        }
        Ok(())
    }

    /// Why `zero`, which is `scale` times the polynomial of a relation, vanishes.
    fn combination(&self, equations: &[Equation], relation: &Derived, scale: Rational, zero: Term) -> Reason {
        let term = |node: Node| self.candidate.term(node).clone();
        let used = equations.iter().enumerate().filter(|(place, _)| relation.used >> place & 1 == 1);
        let monomials = used.clone().flat_map(|(_, (_, poly))| poly).chain(&relation.poly);
        let atoms = monomials.flat_map(|(atoms, _)| atoms).map(|atom| (*atom, term(*atom)));
        let (atoms, added): (FxHashMap<Node, Term>, _) = (atoms.collect(), relation.added.clone());
        let sides: FxHashMap<usize, _> = used.map(|(place, ((a, b), _))| (place, (term(*a), term(*b)))).collect();
        Reason::deferred(move |replay| {
            let factors = added.factors(&mut FxHashMap::default(), &replay.budget).map_err(out_of_steps)?;
            let whole = Rational::common_denominator(factors.values().flatten().map(|(_, number)| number));
            let mut parts = Vec::new();
            for ((a, b), factor) in factors.iter().filter_map(|(place, factor)| Some((sides.get(place)?, factor))) {
                for (monomial, number) in factor {
                    let number = Term::int((&(number * &whole) * &scale).to_int());
                    let factor = monomial.iter().filter_map(|atom| atoms.get(atom)).fold(number, |x, y| times(&x, y));
                    parts.push([a.clone(), b.clone(), factor]);
                }
            }
            replay.kernel.law(Law::combination(&parts, &-whole.to_int(), &zero))
        })
    }
}
