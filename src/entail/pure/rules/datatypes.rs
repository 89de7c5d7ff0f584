//! Datatypes: finite ones are split into cases, no value is part of itself, and sizes add up.

use rustc_hash::FxHashMap;

use crate::entail::pure::axioms::is_constructed;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Inference};
use crate::kernel::Theory;
use crate::kernel::pure::Law;
use crate::logic::{Op, Sort, Term};

pub fn check(candidate: &Candidate, agenda: &mut Agenda) {
    let (mut finished, mut recursive) = (FxHashMap::default(), FxHashMap::default());
    for &node in &candidate.nodes {
        let (term, theory) = (candidate.term(node), candidate.context.theory);
        if !matches!(term.sort(), Sort::Data(_)) {
            continue;
        }
        if let Some(pairs) = cycle(candidate, node, &mut vec![], &mut finished) {
            return agenda.offer(0, ("cycle", &pairs), || {
                let ring = pairs.iter().map(|(a, b)| (candidate.term(*a).clone(), candidate.term(*b).clone()));
                let law = Law::acyclic(&ring.collect::<Vec<_>>());
                Inference::holds(node, Term::bool(false)).given(pairs.clone()).by_law(law)
            });
        }
        if candidate.congruence().constructed(node).is_none()
            && !*recursive.entry(term.sort()).or_insert_with(|| is_recursive(theory, term.sort()))
        {
            split(candidate, agenda, node, candidate.generation(&[node]));
        }
    }
    for &size in candidate.applications(&Op::SizeOf) {
        let value = candidate.args(size)[0];
        if candidate.term(value).sort().member().is_some() {
            continue;
        }
        if let Some(built) = candidate.congruence().constructed(value) {
            let sum = || Inference::equals(size, Term::op(Op::SizeOf, vec![candidate.term(built).clone()]));
            agenda.offer(candidate.generation(&[size, built]), ("size", size, built), || sum().given([(value, built)]));
        } else if candidate.measure(size) <= 1.into() || agenda.limit > candidate.generation(&[size]) + 2 {
            split(candidate, agenda, value, candidate.generation(&[size]) + 2);
        }
    }
}

/// Has the search choose the constructor of a node.
pub fn split(candidate: &Candidate, agenda: &mut Agenda, node: Node, generation: u32) {
    let cases = || is_constructed(candidate.context, node, candidate.term(node));
    agenda.offer(generation, ("constructor", node), cases);
}

/// Whether a value of the datatype can have another among its fields, or theirs.
fn is_recursive(theory: &Theory, sort: &Sort) -> bool {
    let (mut reached, mut next) = (vec![sort.clone()], 0);
    while let Some(outer) = reached.get(next).cloned() {
        next += 1;
        for field in theory.constructors(&outer).into_iter().flat_map(|(_, fields)| fields) {
            if field == *sort {
                return true;
            }
            if matches!(field, Sort::Data(_)) && !reached.contains(&field) {
                reached.push(field);
            }
        }
    }
    false
}

/// Equations that make a value part of itself. `path` leads to `node`; `finished` marks the classes entered.
fn cycle(
    candidate: &Candidate,
    node: Node,
    path: &mut Vec<(Node, Node)>,
    finished: &mut FxHashMap<Node, bool>,
) -> Option<Vec<(Node, Node)>> {
    let built = candidate.congruence().constructed(node)?;
    match finished.insert(built, false) {
        Some(false) => {
            let start = path.iter().position(|(_, other)| *other == built)?;
            return Some([&path[start + 1..], &[(node, built)]].concat());
        }
        Some(true) => {}
        None => {
            path.push((node, built));
            if let Some(found) = candidate.args(built).iter().find_map(|field| cycle(candidate, *field, path, finished))
            {
                return Some(found);
            }
            path.pop();
        }
    }
    finished.insert(built, true);
    None
}
