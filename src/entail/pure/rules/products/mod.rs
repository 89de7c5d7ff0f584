//! Products of unknowns. Arithmetic treats each monomial as an unknown of its own; where the candidate gives one
//! the wrong value, this multiplies linear facts together until the result contradicts it.

mod equations;
mod ideal;
pub mod multiples;
mod polynomial;

use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use self::polynomial::{Polynomial, collected, joined, multiplied, quotient, scaled, shifted};
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Conclusion, Generation, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{absolute, non_negative, times};
use crate::logic::{Int, Op, Poly, Term};

/// The most inferences of one kind that one round adds.
const MOST_PER_ROUND: usize = 40;

/// A polynomial that is at least zero in the candidate, with what it costs to build on that.
struct Factor {
    poly: Polynomial,
    cost: Generation,
}

/// The relevant monomials of two or more atoms.
struct Monomials<'a> {
    candidate: &'a Candidate<'a>,
    list: Vec<(Vec<Node>, Node)>,
    nodes: FxHashMap<Vec<Node>, Node>,
    /// Every proper part of a monomial that leaves out one atom, and every atom.
    parts: Vec<Vec<Node>>,
}

/// `turn` counts the rounds in which this rule has had something to say, since guesses from values need not end.
/// Without one, only equations are followed.
pub fn check(candidate: &Candidate, agenda: &mut Agenda, turn: Option<u32>) -> Result<(), Exhausted> {
    let monomials = Monomials::new(candidate);
    let wrong: Vec<_> =
        monomials.list.iter().filter(|(atoms, node)| monomials.exact(atoms) != candidate.measure(*node)).collect();
    if wrong.is_empty() {
        return Ok(());
    }
    let before = agenda.admitted.len();
    let equations = monomials.equations()?;
    monomials.relate(agenda, &equations)?;
    if agenda.admitted.len() == before {
        monomials.substitute(agenda, &equations)?;
    }
    let Some(turn) = turn else { return Ok(()) };
    // Equations are cheaper to follow than inequalities, which also give way to the other rules as time goes on.
    if agenda.admitted.len() > before || !agenda.allows(2 + (turn / 2).min(6)) {
        return Ok(());
    }
    let facts = monomials.facts()?;
    monomials.multiply(agenda, &facts, &facts, false)?;
    if agenda.admitted.len() == before && agenda.allows(2 + 1) {
        monomials.monotonicity(agenda)?;
    }
    if agenda.admitted.len() == before && agenda.allows(2 + 1) {
        monomials.multiply(agenda, &monomials.orders()?, &facts, false)?;
    }
    if agenda.admitted.len() == before && agenda.allows(5) {
        monomials.multiply(agenda, &facts, &facts, true)?;
    }
    if agenda.admitted.len() == before {
        wrong.into_iter().take(MOST_PER_ROUND).for_each(|(atoms, node)| monomials.tangents(agenda, atoms, *node, turn));
    }
    Ok(())
}

impl<'a> Monomials<'a> {
    fn new(candidate: &'a Candidate<'a>) -> Self {
        let mut list = Vec::new();
        for &node in candidate.applications(&Op::Mul) {
            let atoms = candidate.term(node).operands(&Op::Mul).into_iter().map(|atom| candidate.encoding.find(atom));
            list.extend(atoms.collect::<Option<Vec<Node>>>().map(|atoms| (joined(&atoms, &[]), node)));
        }
        let mut parts: Vec<Vec<Node>> = Vec::new();
        for (atoms, _) in &list {
            parts.extend(atoms.iter().flat_map(|atom| quotient(atoms, &[*atom]).into_iter().chain([vec![*atom]])));
        }
        parts.sort();
        parts.dedup();
        Monomials { candidate, nodes: list.iter().cloned().collect(), list, parts }
    }

    /// A call is rewritten to the newer terms of its definition, and so in the end to variables.
    fn rank(&self, atom: Node) -> (bool, std::cmp::Reverse<Node>) {
        (self.candidate.term(atom).as_var().is_none(), std::cmp::Reverse(atom))
    }

    fn exact(&self, atoms: &[Node]) -> Rational {
        atoms.iter().fold(Rational::ONE, |product, atom| &product * &self.candidate.measure(*atom))
    }

    /// The value that the candidate gives a polynomial, and the number of its monomials that have no node.
    fn value(&self, poly: &Polynomial) -> (Rational, usize) {
        poly.iter().fold((Rational::ZERO, 0), |(sum, new), (atoms, factor)| {
            let node = self.nodes.get(atoms);
            let value = node.map_or_else(|| self.exact(atoms), |node| self.candidate.measure(*node));
            (&sum + &(factor * &value), new + usize::from(node.is_none() && atoms.len() > 1))
        })
    }

    /// The node of the product of two monomials. Most pairs have none, so they are joined in a reused `buffer`.
    fn joint(&self, left: &[Node], right: &[Node], buffer: &mut Vec<Node>) -> Option<Node> {
        buffer.clear();
        buffer.extend(left.iter().chain(right));
        buffer.sort_unstable();
        self.nodes.get(buffer).copied()
    }

    /// Whether the candidate makes a product negative. That is rare, so the product is not multiplied out.
    fn is_negative(&self, left: &Polynomial, right: &Polynomial, buffer: &mut Vec<Node>) -> bool {
        let mut sum = Rational::ZERO;
        for ((x, a), (y, b)) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
            let value = self.joint(x, y, buffer).map_or_else(|| self.exact(buffer), |it| self.candidate.measure(it));
            sum = &sum + &(&(a * b) * &value);
        }
        sum.is_negative()
    }

    fn generation(&self, poly: &Polynomial) -> Generation {
        let of = |(atoms, _): &(Vec<Node>, _)| {
            self.candidate.generation(self.nodes.get(atoms).map_or(atoms, std::slice::from_ref))
        };
        poly.iter().map(of).max().unwrap_or(0)
    }

    /// The newest node of a polynomial, which an inference about it is tied to.
    fn newest(&self, poly: &Polynomial) -> Option<Node> {
        poly.iter().filter_map(|(atoms, _)| self.nodes.get(atoms).or(atoms.last())).max().copied()
    }

    fn read(&self, poly: &Poly) -> Option<Polynomial> {
        let monomial = |(atoms, factor): (&[Term], &Int)| {
            let atoms: Option<Vec<Node>> = atoms.iter().map(|atom| self.candidate.encoding.find(atom)).collect();
            Some((joined(&atoms?, &[]), Rational::from(factor)))
        };
        Some(shifted(poly.monomials().map(monomial).collect::<Option<_>>()?, Rational::from(&poly.constant())))
    }

    fn term(&self, poly: &Polynomial) -> Term {
        let monomial = |(atoms, factor): &(Vec<Node>, Rational)| {
            atoms.iter().fold(Term::int(factor.to_int()), |product, atom| times(&product, self.candidate.term(*atom)))
        };
        poly.iter().map(monomial).reduce(|a, b| Term::binary(Op::Add, &a, &b)).unwrap_or_else(|| Term::int(0))
    }

    /// The relevant comparisons and equations among parts of monomials, and the signs of those parts.
    fn facts(&self) -> Result<Vec<Factor>, Exhausted> {
        let candidate = self.candidate;
        let mut factors = Vec::new();
        for part in &self.parts {
            factors.extend(self.bounds(vec![(part.clone(), Rational::ONE)], 1, 0));
        }
        let is_part = |atoms: &Vec<Node>| atoms.is_empty() || self.parts.binary_search(atoms).is_ok();
        let mut add = |poly: Polynomial| {
            let foreign = poly.iter().filter(|(atoms, _)| !is_part(atoms)).count();
            if foreign <= 2 && poly.iter().any(|(atoms, _)| !atoms.is_empty() && is_part(atoms)) && poly.len() <= 6 {
                factors.push(Factor { poly, cost: 0 });
            }
        };
        for (lit, formula, _) in candidate.comparisons.iter().filter(|(.., generation)| *generation == 0) {
            candidate.budget.spend(15)?;
            let Some([sum, bound]) = formula.args_of(&Op::Le) else { continue };
            let Some(room) = self.read(&Poly::difference(bound, sum)) else { continue };
            add(if lit.is_positive() { room } else { shifted(scaled(&room, -1), (-1).into()) });
        }
        let mut seen = FxHashSet::default();
        factors.retain(|factor| seen.insert(factor.poly.clone()));
        Ok(factors)
    }

    /// The tightest bounds between `-reach` and `reach` that the candidate keeps on a polynomial.
    fn bounds(&self, poly: Polynomial, reach: i64, cost: Generation) -> Vec<Factor> {
        let value = self.value(&poly).0;
        let sides = [(poly.clone(), value.clone()), (scaled(&poly, -1), -&value)].into_iter();
        let kept = sides.filter(|(_, value)| *value > Rational::from(-reach));
        let bounds = |(poly, value): (Polynomial, Rational)| {
            let tightest = value.floor().min(reach.into());
            let weaker = (tightest > Rational::ZERO).then(|| Factor { poly: poly.clone(), cost });
            weaker.into_iter().chain([Factor { poly: shifted(poly, -&tightest), cost }])
        };
        kept.flat_map(bounds).collect()
    }

    /// How the parts compare that give relevant monomials when multiplied by one and the same, or by themselves.
    fn orders(&self) -> Result<Vec<Factor>, Exhausted> {
        let mut factors = Vec::new();
        let buffer = &mut Vec::new();
        let mut is_known = |left: &[Node], right: &[Node]| self.joint(left, right, buffer).is_some();
        for (place, x) in self.parts.iter().enumerate() {
            self.candidate.budget.spend((place * self.parts.len()) as u64)?;
            for y in &self.parts[..place] {
                let squares = is_known(x, x) && is_known(y, y);
                if squares || self.parts.iter().any(|z| is_known(x, z) && is_known(y, z)) {
                    let pair = |sign: i64| collected(vec![(x.clone(), Rational::ONE), (y.clone(), sign.into())]);
                    factors.extend(self.bounds(pair(-1), 2, 1));
                    factors.extend(if squares { self.bounds(pair(1), 1, 1) } else { vec![] });
                }
            }
        }
        Ok(factors)
    }

    /// Offers those products of a factor of `left` with another factor that the candidate makes negative.
    /// With `growing`, it offers those that bring one new monomial instead.
    fn multiply(
        &self,
        agenda: &mut Agenda,
        left: &[Factor],
        others: &[Factor],
        growing: bool,
    ) -> Result<(), Exhausted> {
        let limit = agenda.admitted.len() + MOST_PER_ROUND;
        let others = if std::ptr::eq(left, others) { &[] } else { others };
        let (cost, buffer) = (if growing { 5 } else { 2 }, &mut Vec::new());
        for (place, p) in left.iter().enumerate() {
            if !agenda.allows(self.generation(&p.poly) + p.cost + cost) {
                continue;
            }
            for q in left[..=place].iter().chain(others) {
                // Unless the two make a relevant monomial, their product says nothing of the candidate.
                let proper =
                    |factor: &'_ Factor| usize::from(factor.poly.first().is_some_and(|(atoms, _)| atoms.is_empty()));
                let mut pairs =
                    p.poly[proper(p)..].iter().flat_map(|(x, _)| q.poly[proper(q)..].iter().map(move |(y, _)| (x, y)));
                self.candidate.budget.spend(1)?;
                if !pairs.any(|(x, y)| self.joint(x, y, buffer).is_some()) {
                    continue;
                }
                self.candidate.budget.spend(1 + 2 * (p.poly.len() * q.poly.len()) as u64)?;
                if agenda.admitted.len() >= limit || !self.is_negative(&p.poly, &q.poly, buffer) {
                    continue;
                }
                let product = multiplied(&p.poly, &q.poly);
                let new = self.value(&product).1;
                let known = product.iter().filter(|(atoms, _)| atoms.len() > 1).count() - new;
                if new != usize::from(growing) || known == 0 {
                    continue;
                }
                let generation = self.generation(&product) + p.cost.max(q.cost) + cost;
                let about = self.newest(&product);
                agenda.offer(generation, ("product", &p.poly, &q.poly, about), || {
                    let ([a, b], claim) =
                        ([p, q].map(|factor| self.term(&factor.poly)), non_negative(&self.term(&product)));
                    let expanded = Reason::Evident(non_negative(&times(&a, &b)).equals(&claim));
                    let inference =
                        Inference { about, ..Inference::always(Conclusion::Holds(claim)) }.because([expanded]);
                    if p.poly == q.poly {
                        return inference.by_law(Law::square(&a));
                    }
                    inference.when(Term::and([&a, &b].map(non_negative))).by_law(Law::signs(&a, &b))
                });
            }
        }
        Ok(())
    }

    /// Of two monomials of one degree, the one whose atoms are each no further from zero is no further itself.
    fn monotonicity(&self, agenda: &mut Agenda) -> Result<(), Exhausted> {
        let candidate = self.candidate;
        let size = |node: &Node| candidate.measure(*node).abs();
        let mut higher: Vec<_> = self.list.iter().filter(|(atoms, _)| atoms.len() > 2).cloned().collect();
        higher.iter_mut().for_each(|(atoms, _)| atoms.sort_by_key(size));
        candidate.budget.spend(5 * higher.len().pow(2) as u64)?;
        for ((xs, small), (ys, large)) in higher.iter().flat_map(|x| higher.iter().map(move |y| (x, y))) {
            if xs.len() == ys.len() && size(small) > size(large) && xs.iter().zip(ys).all(|(x, y)| size(x) <= size(y)) {
                agenda.offer(candidate.generation(&[*small, *large]) + 3, ("monotone", xs, ys), || {
                    let within =
                        |(x, y): (&Node, &Node)| absolute(candidate.term(*x)).at_most(&absolute(candidate.term(*y)));
                    let terms = |(x, y): (&Node, &Node)| (candidate.term(*x).clone(), candidate.term(*y).clone());
                    let pairs: Vec<_> = xs.iter().zip(ys).map(terms).collect();
                    Inference::holds(*small.max(large), within((small, large)))
                        .by_law(Law::magnitudes(&pairs, candidate.term(*small), candidate.term(*large)))
                        .when(Term::and(xs.iter().zip(ys).map(within)))
                });
            }
        }
        Ok(())
    }

    /// The sign of `(x - a) * (y - b)`, where a and b are the values of the two halves of a monomial.
    fn tangents(&self, agenda: &mut Agenda, atoms: &[Node], node: Node, turn: u32) {
        let candidate = self.candidate;
        let &[x, y] = candidate.args(node) else { return };
        let values = [x, y].map(|half| candidate.measure(half).to_int());
        let size = values.iter().map(|value| value.abs().bits()).min().unwrap_or(0).min(64) as Generation;
        let generation = candidate.generation(atoms) + (5 + turn / 4).max(size / 4);
        agenda.offer(generation, ("tangent", node, &values), || {
            let [p, q] = [(x, &values[0]), (y, &values[1])].map(|(half, value)| candidate.term(half).offset(-value));
            let (zero, product) = (Term::int(0), times(&p, &q));
            let sign = |term: &Term, positive: bool| if positive { zero.at_most(term) } else { term.at_most(&zero) };
            let quadrant =
                |(a, b): (bool, bool)| Term::and([sign(&p, a), sign(&q, b)]).implies(&sign(&product, a == b));
            let signs = Term::and([(true, true), (true, false), (false, true), (false, false)].map(quadrant));
            Inference::holds(node, signs).by_law(Law::signs(&p, &q))
        });
    }
}
