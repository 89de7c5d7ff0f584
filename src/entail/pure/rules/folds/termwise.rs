//! Comparing sums and products of one width term by term.
//!
//! Each instance of a law leaves the search to show its premise at some index, so only those are offered whose
//! conclusions the candidate breaks.

use std::collections::BTreeMap;

use super::Met;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Generation, Inference};
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{minus, plus, product, times};
use crate::logic::{Folding, Op, Poly, Ranged, Sort, Term};
use crate::syntax::ranges;

/// The most sums of one width among which each is compared with the total of two others.
const FEW: usize = 5;

pub fn check(candidate: &Candidate, agenda: &mut Agenda, all: &[Met]) -> Result<(), Exhausted> {
    let wide: Vec<&Met> = all.iter().filter(|met| met.width() > Rational::ONE).collect();
    let mut comparer = Comparer { candidate, agenda };
    for (place, met) in wide.iter().enumerate() {
        let is_alike = |other: &&&Met| other.width() == met.width() && other.it.fold.kind == met.it.fold.kind;
        wide[..place].iter().filter(is_alike).for_each(|other| comparer.pair(met, other));
        if met.it.fold.kind == Folding::Sum {
            comparer.distribute(met);
            comparer.bound(met);
            let alike: Vec<&Met> =
                wide.iter().filter(is_alike).filter(|other| other.node != met.node).copied().collect();
            if alike.len() < FEW {
                comparer.triples(met, &alike);
            }
        }
    }
    if wide.is_empty() { Ok(()) } else { comparer.as_stated(&wide) }
}

struct Comparer<'a, 'b> {
    candidate: &'a Candidate<'a>,
    agenda: &'b mut Agenda,
}

impl Comparer<'_, '_> {
    /// Offers that the sums, each times its factor, add up to at most `bound` for each index.
    fn at_most(&mut self, cost: Generation, parts: &[(Term, &Met)], bound: &Term) {
        let nodes: Vec<Node> = parts.iter().map(|(_, met)| met.node).collect();
        let factors: Vec<&Term> = parts.iter().map(|(factor, _)| factor).collect();
        let Some(&newest) = nodes.iter().max() else { return };
        self.agenda.offer(self.candidate.generation(&nodes) + cost, ("termwise", &nodes, factors, bound), || {
            let parts: Vec<_> = parts.iter().map(|(factor, met)| (factor.clone(), met.it)).collect();
            Inference::lawful(newest, Law::linear(&parts, bound, &self.candidate.context.fresh(&Sort::Int)))
        });
    }

    /// Of the two ways in which the sums, each with its sign, may compare with zero: the one that is broken.
    fn balance(&mut self, cost: Generation, parts: &[(i64, &Met)]) {
        let signed = |(sign, met): &(i64, &Met)| &Rational::from(*sign) * &self.candidate.measure(met.node);
        let total = parts.iter().fold(Rational::ZERO, |total, part| &total + &signed(part));
        if !total.is_zero() {
            let turn = if total.is_negative() { -1 } else { 1 };
            let parts: Vec<_> = parts.iter().map(|(sign, met)| (Term::int(sign * turn), *met)).collect();
            self.at_most(cost, &parts, &Term::int(0));
        }
    }

    fn pair(&mut self, met: &Met, other: &Met) {
        let candidate = self.candidate;
        let is_settled = met.is_like(other, candidate) && met.ends == other.ends;
        if is_settled || candidate.measure(met.node) == candidate.measure(other.node) {
            return;
        }
        let cost = 1 + Generation::from(met.it.fold != other.it.fold) + Generation::from(met.ends != other.ends);
        if met.it.fold.kind == Folding::Sum {
            return self.balance(cost, &[(1, met), (-1, other)]);
        }
        self.agenda.offer(
            candidate.generation(&[met.node, other.node]) + cost,
            ("terms", met.node, other.node),
            || Inference::lawful(met.node, Law::equal_terms(met.it, other.it, &candidate.context.fresh(&Sort::Int))),
        );
    }

    fn triples(&mut self, met: &Met, alike: &[&Met]) {
        for (place, first) in alike.iter().enumerate() {
            alike[..place].iter().for_each(|second| self.balance(5, &[(1, met), (-1, first), (-1, second)]));
        }
    }

    /// A sum may have a sign, and may be within or beyond its width.
    fn bound(&mut self, met: &Met) {
        let value = self.candidate.measure(met.node);
        let is_count = met.it.fold.term.args_of(&Op::Ite).is_some() || !met.it.fold.filter.is_true();
        let cost = if is_count { 1 } else { 2 };
        self.balance(if value.is_negative() { cost } else { cost + 1 }, &[(1, met)]);
        if value > met.width() {
            self.at_most(2 * cost, &[(Term::int(1), met)], &Term::int(1));
        } else if value < met.width() {
            self.at_most(4, &[(Term::int(-1), met)], &Term::int(-1));
        }
    }

    /// A sum of a polynomial is a sum of sums, and what does not depend on the index comes out of each.
    fn distribute(&mut self, met: &Met) {
        let (candidate, it) = (self.candidate, met.it);
        let term = &it.fold.term;
        let is_constant = !term.mentions(&it.fold.vars[0].name);
        if !is_constant && !matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _))) {
            return;
        }
        self.agenda.offer(candidate.generation(&[met.node]) + 1, ("distribute", met.node), || {
            let index = candidate.context.fresh(&Sort::Int);
            let [filter, term] = it.at(&index.term());
            let (poly, mut shares) = (Poly::of(&term), BTreeMap::<Vec<Term>, Term>::new());
            for (atoms, number) in poly.monomials().chain([(&[][..], &poly.constant())]) {
                let (varying, fixed): (Vec<Term>, Vec<Term>) =
                    atoms.iter().cloned().partition(|atom| atom.mentions(&index.name));
                let factor = shares.entry(varying).or_insert_with(|| Term::int(0));
                *factor = Poly::of(&plus(factor, &times(&Term::int(number.clone()), &product(&fixed)))).to_term();
            }
            shares.retain(|_, factor| *factor != Term::int(0));
            let constant = filter.is_true().then(|| shares.remove(&vec![])).flatten().unwrap_or_else(|| Term::int(0));
            let sum = |atoms: &[Term]| {
                ranges::fold(Folding::Sum, &index, [it.low.clone(), it.high.clone()], &filter, &product(atoms))
            };
            let sums: Vec<(&Term, Term)> = shares.iter().map(|(atoms, factor)| (factor, sum(atoms))).collect();
            let law = |sign: i32| {
                let signed = |factor: &Term| times(&Term::int(sign), factor);
                let others = sums
                    .iter()
                    .filter_map(|(factor, sum)| Some((signed(&minus(&Term::int(0), factor)), sum.as_fold()?)));
                let parts: Vec<(Term, Ranged)> = [(Term::int(sign), it)].into_iter().chain(others).collect();
                Law::linear(&parts, &signed(&constant), &candidate.context.fresh(&Sort::Int))
            };
            Inference::lawful(met.node, [1, -1].into_iter().filter_map(law))
        });
    }

    /// Tries each comparison of the query that has sums in it on their terms.
    fn as_stated(&mut self, wide: &[&Met]) -> Result<(), Exhausted> {
        let candidate = self.candidate;
        let mut stated: Vec<Poly> = Vec::new();
        for (lit, formula, _) in candidate.comparisons.iter().filter(|(.., generation)| *generation == 0) {
            if let Some([sum, bound]) = formula.args_of(&Op::Le) {
                stated.push(if lit.is_positive() {
                    Poly::difference(bound, sum)
                } else {
                    Poly::difference(sum, bound)
                });
            }
        }
        for &(a, b) in candidate.unequal.iter().filter(|(a, b)| candidate.generation(&[*a, *b]) == 0) {
            let (more, less) = if candidate.measure(a) > candidate.measure(b) { (a, b) } else { (b, a) };
            stated.extend(
                (*candidate.term(a).sort() == Sort::Int)
                    .then(|| Poly::difference(candidate.term(more), candidate.term(less))),
            );
        }
        candidate.budget.spend(10 * stated.len() as u64)?;
        for excess in stated {
            let (mut parts, mut rest): (Vec<(Term, &Met)>, _) = (Vec::new(), excess.clone());
            for (atoms, number) in excess.monomials() {
                let is_it = |met: &&&Met| met.it.fold.kind == Folding::Sum && atoms.contains(met.it.whole);
                let Some(met) =
                    wide.iter().find(is_it).filter(|met| parts.iter().all(|(_, it)| it.width() == met.width()))
                else {
                    continue;
                };
                let mut others = atoms.to_vec();
                others.remove(atoms.iter().position(|atom| atom == met.it.whole).unwrap_or(0));
                parts.push((Poly::of(&times(&Term::int(number.clone()), &product(&others))).to_term(), met));
                rest.add_monomial(atoms.to_vec(), -number);
            }
            if let Some((_, first)) = parts.first() {
                let bound = share_of(&rest, &Poly::of(&first.it.width()));
                self.at_most(2, &parts, &Poly::difference(&Term::int(0), &bound).to_term());
            }
        }
        Ok(())
    }
}

/// What `total` would be for each index, if it were a multiple of `width`.
fn share_of(total: &Poly, width: &Poly) -> Term {
    let Some((lead, sign)) = width.monomials().find(|(atoms, _)| atoms.len() == 1) else {
        let each = width.as_constant().filter(|width| *width > 0.into());
        return each.map_or(Term::int(0), |width| Term::binary(Op::Div, &total.to_term(), &Term::int(width)));
    };
    let mut share = Poly::default();
    for (atoms, number) in total.monomials() {
        if let Some(place) = atoms.iter().position(|atom| *atom == lead[0]) {
            share.add_monomial([&atoms[..place], &atoms[place + 1..]].concat(), number / sign);
        }
    }
    share.to_term()
}
