//! Integers: whole values, and agreement between arithmetic and congruence closure.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::entail::pure::candidate::{Candidate, Value};
use crate::entail::pure::encoding::{Encoding, Meaning};
use crate::entail::pure::ground::{Atom, Linear, Node, Rational, obstruction};
use crate::entail::pure::inference::{Agenda, Conclusion, Inference};
use crate::kernel::pure::Law;
use crate::logic::{Op, Sort, Term};

/// Splits on a form whose value is a fraction. `turn` counts the earlier splits, and varies the choice.
pub fn branch(candidate: &Candidate, turn: usize) -> Result<Option<Inference>, Exhausted> {
    let simplex = &candidate.theories.simplex;
    let unknowns = candidate.nodes.iter().flat_map(|node| &candidate.theories.form(*node).terms);
    let mut fractions: Vec<_> = unknowns.map(|(x, _)| *x).filter(|x| !simplex.value(*x).is_integer()).collect();
    if fractions.is_empty() {
        return Ok(None);
    }
    fractions.sort_unstable();
    fractions.dedup();
    // Splitting one unknown after another need not end where there are no bounds, so the equations come first,
    // then each bounded form that they confine to a remainder, and now and then all the constraints that are tight.
    let mut form = obstruction(simplex.tight_forms(2), simplex.bounded_forms(), candidate.budget)?;
    if form.is_none() && turn % 3 == 2 {
        let is_modest = |form: &Linear| form.terms.iter().all(|(_, factor)| factor.abs() < Rational::from(1000));
        form = obstruction(simplex.tight_forms(1), vec![], candidate.budget)?.filter(is_modest);
    }
    let mut form = form.unwrap_or_else(|| Linear::unknown(fractions[turn / 3 % fractions.len()]));
    form.constant = Rational::ZERO;
    let floor = simplex.value_of(&form).floor();
    form.constant = -&floor;
    Ok(Some(Inference::always(Conclusion::Branch(form, !floor.is_negative()))))
}

/// Moves apart the numbers that the candidate makes equal only by chance, so that no rule wastes a round on them.
pub fn spread(encoding: &mut Encoding) -> Result<(), Exhausted> {
    encoding.search.theories.simplex.patch();
    let (search, mut shared) = (&encoding.search, Vec::new());
    let congruence = &search.theories.congruence;
    for &lit in search.relevant() {
        match (search.theories.atom(lit), encoding.meanings.get(&lit)) {
            (&Atom::Equal(a, b), _) if !lit.is_positive() => shared.extend([a, b]),
            (_, Some(&Meaning::Node(node))) if encoding.nodes[node].term.args_of(&Op::Mul).is_none() => {
                shared.extend(congruence.args(node));
            }
            _ => {}
        }
    }
    shared.retain(|node| matches!(encoding.nodes[*node].term.sort(), Sort::Int | Sort::Seq(_)));
    shared.sort_by_key(|node| (!search.theories.form(*node).terms.is_empty(), *node));
    shared.dedup();
    let theories = &mut encoding.search.theories;
    let mut holders: FxHashMap<(bool, Rational), Node> = FxHashMap::default();
    for &node in &shared {
        let (is_integer, value) = (*encoding.nodes[node].term.sort() == Sort::Int, theories.measure(node));
        let difference = match holders.get(&(is_integer, value.clone())) {
            Some(&other) if theories.congruence.root(other) == theories.congruence.root(node) => continue,
            Some(&other) => Some(theories.form(node).minus(theories.form(other))),
            None => (!is_integer && value <= Rational::ONE).then(|| theories.form(node).clone()),
        };
        difference.into_iter().for_each(|difference| theories.simplex.nudge(&difference));
        holders.entry((is_integer, theories.measure(node))).or_insert(node);
    }
    encoding.simplifier.budget.spend(2 * shared.len() as u64 + encoding.search.relevant().len() as u64 / 4)
}

/// Two integers of one value must be equal where it matters: if they are said to differ,
/// or are arguments of applications that differ. Products and quotients count only `with_products`.
pub fn share_equalities(candidate: &Candidate, agenda: &mut Agenda, with_products: bool) {
    let mut compare = |a: Node, b: Node, cost| {
        let (left, right) = (candidate.term(a), candidate.term(b));
        if *left.sort() == Sort::Int && candidate.root(a) != candidate.root(b) {
            let tie = || {
                let law = Law::antisymmetry(left, right);
                Inference::same(a, b).when(Term::and([left.at_most(right), right.at_most(left)])).by_law(law)
            };
            agenda.offer(candidate.generation(&[a, b]) + cost, ("tie", a, b), tie);
        }
    };
    for &(a, b) in candidate.unequal.iter().filter(|(a, b)| candidate.value(*a) == candidate.value(*b)) {
        compare(b, a, 0);
    }
    let mut table: FxHashMap<_, Node> = FxHashMap::default();
    let counts = |node: &&Node| with_products || !matches!(candidate.op(**node), Some(Op::Mul | Op::Div));
    for &node in candidate.nodes.iter().filter(|node| !candidate.args(**node).is_empty()).filter(counts) {
        let args: Vec<Value> = candidate.args(node).iter().map(|arg| candidate.value(*arg)).collect();
        match table.entry((candidate.congruence().head(node), args)) {
            Entry::Occupied(first) if candidate.value(*first.get()) != candidate.value(node) => {
                let pairs = candidate.args(node).iter().zip(candidate.args(*first.get()));
                let cost = if candidate.op(node) == Some(&Op::Mul) { 2 } else { 0 };
                pairs.for_each(|(a, b)| compare(*a.max(b), *a.min(b), cost));
            }
            entry => drop(entry.or_insert(node)),
        }
    }
}
