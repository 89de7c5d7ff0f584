//! Matching triggers against a candidate: up to its equalities, to arithmetic, and to the associativity of `++`.

use num_integer::Integer;
use num_traits::{One, Signed};

use super::bindings::Match;
use super::scheme::{Scheme, is_arithmetic, is_call, is_nonlinear};
use super::valuation::Valuation;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Value;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Generation};
use crate::entail::pure::rules::words::Spellings;
use crate::kernel::pure::build::{minus, pieces, product, times};
use crate::logic::{Int, Op, Poly, Sort, Term};

/// The most matches of one trigger that are followed up.
const MOST_MATCHES: usize = 2_000;

type Matches = Result<Vec<Match>, Exhausted>;

pub struct Matcher<'a> {
    pub valuation: &'a Valuation<'a>,
    pub spellings: &'a Spellings<'a>,
    pub scheme: &'a Scheme,
    /// Whether a part of a pattern without variables may, at a cost, differ from what it meets.
    pub is_loose: bool,
}

/// Extends each of `states` in all the ways that `step` gives.
fn extend(states: Vec<Match>, mut step: impl FnMut(Match) -> Matches) -> Matches {
    let mut found = Vec::new();
    for state in states.into_iter().take(MOST_MATCHES) {
        found.append(&mut step(state)?);
    }
    Ok(found)
}

impl Matcher<'_> {
    /// The matches of all triggers that the agenda could admit.
    pub fn all(&self, start: &Match, agenda: &mut Agenda) -> Matches {
        let (candidate, mut found) = (self.spellings.candidate, Vec::new());
        for trigger in &self.scheme.triggers {
            let mut states = vec![start.clone().dearer(trigger.cost)];
            for pattern in &trigger.patterns {
                let nodes = pattern.as_app().map_or(&[][..], |(op, _)| candidate.applications(op));
                states = extend(states, |state| {
                    let mut found = Vec::new();
                    for &node in nodes {
                        if agenda.allows(state.generation.max(candidate.generation(&[node])) + state.cost / 2 + 1) {
                            found.append(&mut self.application(pattern, node, state.clone())?);
                        }
                    }
                    Ok(found)
                })?;
            }
            let is_progress = |state: &Match| state.bindings.is_empty() || state.bindings.iter().any(Option::is_some);
            found.extend(states.into_iter().filter(is_progress));
        }
        Ok(found)
    }

    fn unbound(&self, pattern: &Term, state: &Match) -> usize {
        let vars = self.scheme.vars.iter().zip(&state.bindings);
        vars.filter(|(var, binding)| binding.is_none() && pattern.mentions(&var.name)).count()
    }

    /// Matches a pattern against a node that applies the same operator.
    fn application(&self, pattern: &Term, node: Node, mut state: Match) -> Matches {
        let candidate = self.spellings.candidate;
        candidate.budget.spend(4)?;
        let (Some((op, args)), term) = (pattern.as_app(), candidate.term(node)) else { return Ok(vec![]) };
        if pattern.sort() != term.sort() || !args.iter().map(Term::sort).eq(term.children().map(Term::sort)) {
            return Ok(vec![]);
        }
        state.generation = state.generation.max(candidate.generation(&[node]));
        state.about = state.about.max(Some(node));
        match op {
            Op::Append => self.concatenation(pattern, node, state),
            Op::Mul => {
                let atoms = term.operands(&Op::Mul).into_iter().filter_map(|atom| candidate.encoding.find(atom));
                self.factors(&pattern.operands(&Op::Mul), &atoms.collect::<Vec<_>>(), state)
            }
            _ => {
                // Sums come last, when the most is known of their variables.
                let mut pairs: Vec<_> = args.iter().zip(candidate.args(node)).collect();
                pairs.sort_by_key(|(arg, _)| is_arithmetic(arg) || arg.args_of(&Op::Len).is_some());
                pairs
                    .into_iter()
                    .try_fold(vec![state], |states, (arg, node)| extend(states, |state| self.term(arg, *node, state)))
            }
        }
    }

    fn term(&self, pattern: &Term, node: Node, state: Match) -> Matches {
        let candidate = self.spellings.candidate;
        candidate.budget.spend(2)?;
        if self.unbound(pattern, &state) == 0 {
            return Ok(self.compare(pattern, node, state).into_iter().collect());
        }
        match (self.scheme.place(pattern), pattern.as_app()) {
            (Some(place), _) => Ok(vec![state.with(place, candidate.term(node).clone(), Some(candidate.value(node)))]),
            _ if is_arithmetic(pattern) && !is_nonlinear(pattern) => self.sum(&Poly::of(pattern), node, state),
            (_, None | Some((Op::Len | Op::Ite, _))) => Ok(vec![state.dearer(2)]),
            (_, Some((Op::Append, _)))
                if !candidate.peers(node).iter().any(|peer| candidate.op(*peer) == Some(&Op::Append)) =>
            {
                // Only beside a fixed piece does a variable stand for nothing.
                let parts = pieces(pattern);
                let has_fixed = parts.iter().any(|part| self.scheme.place(part).is_none());
                if has_fixed { self.word(&parts, &[node], node, 0, state) } else { Ok(vec![]) }
            }
            _ => {
                Ok([self.starting(pattern, node, &state), self.among(pattern, &candidate.value(node), state)?].concat())
            }
        }
    }

    /// A number that the query writes out may be a function's first value, as at the start of an accumulator.
    fn starting(&self, pattern: &Term, node: Node, state: &Match) -> Vec<Match> {
        let places = pattern.children().filter(|arg| *arg.sort() == Sort::Int).filter_map(|arg| self.scheme.place(arg));
        let places = places.filter(|place| state.bindings[*place].is_none() && self.is_written(pattern, node));
        let start = |place| {
            [0, 1].map(|first| state.with(place, Term::int(first), Some(Value::Number(first.into()))).dearer(2))
        };
        places.take(1).flat_map(start).collect()
    }

    /// Whether a call of a recursive function meets a number that the query writes out.
    fn is_written(&self, pattern: &Term, node: Node) -> bool {
        let candidate = self.spellings.candidate;
        candidate.term(node).as_int().is_some()
            && candidate.generation(&[node]) == 0
            && candidate.context.is_recursive_call(pattern)
    }

    /// Matches an application against those that have a value.
    fn among(&self, pattern: &Term, value: &Value, state: Match) -> Matches {
        let (candidate, mut found) = (self.spellings.candidate, Vec::new());
        for &peer in candidate.members(value) {
            if candidate.op(peer).is_some_and(|op| pattern.args_of(op).is_some()) {
                found.append(&mut self.application(pattern, peer, state.clone())?);
            }
        }
        Ok(found)
    }

    /// Holds a pattern whose variables are all bound against a node.
    fn compare(&self, pattern: &Term, node: Node, state: Match) -> Option<Match> {
        let candidate = self.spellings.candidate;
        if self.valuation.value(pattern, self.scheme, &state) == Some(candidate.value(node)) {
            return Some(state);
        }
        if self.is_written(pattern, node) && state.subst(self.scheme).apply(pattern).free_vars().is_empty() {
            return Some(state);
        }
        if !self.is_loose || state.cost > 1 {
            return None;
        }
        let is_near = *pattern.sort() == Sort::Int
            && Poly::difference(&state.subst(self.scheme).apply(pattern), candidate.term(node)).as_constant().is_some();
        // What a fact says of each value in one sequence may bear on a value that the query seeks in another.
        let is_sought = pattern.sort().element().is_some()
            && state.generation == 0
            && self.scheme.vars.len() == 1
            && state.about.is_some_and(|about| is_call(candidate.term(about)));
        Some(state.dearer(if is_near {
            2
        } else if is_sought {
            3
        } else {
            8
        }))
    }

    /// Solves a sum for its variable. Of two variables, one takes a summand of the node and the other the rest.
    fn sum(&self, poly: &Poly, node: Node, state: Match) -> Matches {
        let candidate = self.spellings.candidate;
        candidate.budget.spend(25)?;
        let is_open = |(atoms, _): &(&[Term], &Int)| atoms.iter().any(|atom| self.unbound(atom, &state) > 0);
        let open: Vec<_> = poly.monomials().filter(is_open).collect();
        let Some(&(atoms, factor)) = open.first() else { return Ok(vec![state]) };
        let (monomial, mut rest) = (product(atoms), poly.clone());
        rest.add_monomial(atoms.to_vec(), -factor);
        let rest = rest.to_term();
        let wanted = self.valuation.number(&rest, self.scheme, &state);
        let wanted = wanted.map(|rest| &(&candidate.measure(node) - &rest) / &Rational::from(factor));
        match (self.scheme.place(&monomial), open.len()) {
            _ if wanted.as_ref().is_some_and(|wanted| !wanted.is_integer()) => Ok(vec![]),
            (Some(place), 1) => {
                let multiple = Poly::of(&minus(candidate.term(node), &state.subst(self.scheme).apply(&rest)));
                let (term, is_exact) = divided(&multiple, factor);
                let is_longer =
                    multiple.monomials().count() > Poly::of(candidate.term(node)).monomials().count().max(1);
                let cost = if is_exact { 4 * Generation::from(is_longer) } else { 2 };
                Ok(vec![state.with(place, term, wanted.map(Value::Number)).dearer(cost)])
            }
            (None, 1) => wanted.map_or(Ok(vec![]), |wanted| self.among(&monomial, &Value::Number(wanted), state)),
            (Some(place), 2) if factor.abs().is_one() => {
                let whole = Poly::of(candidate.term(node));
                let mut summands: Vec<Term> =
                    whole.monomials().map(|(atoms, own)| times(&Term::int(own * factor), &product(atoms))).collect();
                summands
                    .extend(Some(whole.constant() * factor).filter(|constant| *constant != Int::ZERO).map(Term::int));
                let bind = |summand: &Term| {
                    state.with(place, summand.clone(), self.valuation.value(summand, self.scheme, &state))
                };
                let starts = summands.iter().filter(|_| (2..=4).contains(&summands.len())).map(bind).collect();
                extend(starts, |state| self.sum(poly, node, state.dearer(1)))
            }
            _ => Ok(vec![]),
        }
    }

    /// Matches the factors of a monomial against some of those of another, in any order.
    fn factors(&self, patterns: &[&Term], atoms: &[Node], state: Match) -> Matches {
        let Some((pattern, patterns)) = patterns.split_first() else {
            return Ok(vec![state.dearer(2 * atoms.len() as Generation)]);
        };
        let (strict, mut found) = (Matcher { is_loose: false, ..*self }, Vec::new());
        for (place, atom) in atoms.iter().enumerate().filter(|(place, atom)| !atoms[..*place].contains(atom)) {
            let others = [&atoms[..place], &atoms[place + 1..]].concat();
            found.append(&mut extend(strict.term(pattern, *atom, state.clone())?, |state| {
                self.factors(patterns, &others, state)
            })?);
        }
        Ok(found)
    }

    /// Matches a concatenation against a node's pieces as written or, failing that, as spelt out.
    fn concatenation(&self, pattern: &Term, node: Node, state: Match) -> Matches {
        let (candidate, parts) = (self.spellings.candidate, pieces(pattern));
        let written: Vec<Node> =
            pieces(candidate.term(node)).into_iter().filter_map(|piece| candidate.encoding.find(piece)).collect();
        let found = self.word(&parts, &written, node, 1, state.clone())?;
        if found.is_empty() {
            self.word(&parts, &self.spellings.spell(candidate.args(node))?.pieces, node, 0, state)
        } else {
            Ok(found)
        }
    }

    /// Shares `nodes` out among `parts`. A variable takes a run of at least `least` of them.
    fn word(&self, parts: &[&Term], nodes: &[Node], like: Node, least: usize, state: Match) -> Matches {
        let candidate = self.spellings.candidate;
        let Some((part, parts)) = parts.split_first() else {
            return Ok(if nodes.is_empty() { vec![state] } else { vec![] });
        };
        let Some(place) = self.scheme.place(part).filter(|place| state.bindings[*place].is_none()) else {
            let Some((node, nodes)) = nodes.split_first() else { return Ok(vec![]) };
            let strict = Matcher { is_loose: false, ..*self };
            return extend(strict.term(part, *node, state)?, |state| self.word(parts, nodes, like, least, state));
        };
        let mut found: Vec<Match> = Vec::new();
        for length in if parts.is_empty() { nodes.len().max(least) } else { least }..=nodes.len() {
            candidate.budget.spend(4 + 3 * length as u64)?;
            let run = self.spellings.term(&nodes[..length], like);
            let value = candidate.find(&run).map(|node| candidate.value(node));
            // The other ways to cut a word mostly follow from the first.
            let state = state.with(place, run, value).dearer(if found.is_empty() { 0 } else { 5 });
            found.append(&mut self.word(parts, &nodes[length..], like, least, state)?);
            if found.len() > 3 {
                break;
            }
        }
        Ok(found)
    }
}

/// `poly div divisor`, and whether the division is exact whatever the values.
fn divided(poly: &Poly, divisor: &Int) -> (Term, bool) {
    let mut quotient = Poly::default();
    for (atoms, factor) in poly.monomials().chain([(&[][..], &poly.constant())]) {
        if !factor.is_multiple_of(divisor) {
            return (Term::binary(Op::Div, &poly.to_term(), &Term::int(divisor.clone())), false);
        }
        quotient.add_monomial(atoms.to_vec(), factor / divisor);
    }
    (quotient.to_term(), true)
}
