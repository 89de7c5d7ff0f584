//! Heaps as boxes and arrows: what is drawn, apart from how.

use std::collections::{BTreeMap, BTreeSet};

use crate::entail::rearrange::Symbolic;
use crate::logic::{Int, Kind, Op, Quantifier, Sort, Term, Var};
use crate::semantics::State;
use crate::syntax::{Printer, one_line};

/// A larger heap is drawn in part.
const MOST_CELLS: usize = 60;
/// A longer run of cells is drawn as several boxes.
const LONGEST_BOX: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub nodes: Vec<Node>,
    /// The cells that were left out.
    pub more: usize,
    /// The pure facts beside the heap.
    pub facts: Vec<Term>,
}

/// Adjacent cells, or a predicate that stands for some.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// The variables or terms whose value is its address.
    pub names: Vec<String>,
    pub fields: Vec<Field>,
    pub is_summary: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Field {
    pub text: String,
    /// Its address in a concrete heap.
    pub address: String,
    /// The node that it points to.
    pub target: Option<usize>,
    pub is_marked: bool,
}

impl Picture {
    /// A concrete heap, with the cells at `marked` standing out.
    pub fn of_state(state: &State, marked: &[Int]) -> Picture {
        let cells: Vec<_> = state.heap.iter().take(MOST_CELLS).collect();
        let pointed: BTreeSet<Int> = cells.iter().filter_map(|(_, value)| value.as_int()).collect();
        let named: BTreeSet<Int> = state.store.values().filter_map(|value| value.as_int()).collect();
        let mut starts: BTreeMap<Int, usize> = BTreeMap::new();
        let mut nodes: Vec<Node> = Vec::new();
        for (address, value) in &cells {
            let follows = state.heap.contains_key(&(*address - 1))
                && nodes.last().is_some_and(|node| node.fields.len() < LONGEST_BOX);
            if !follows || pointed.contains(*address) || named.contains(*address) {
                let names = state.store.iter().filter(|(_, value)| value.as_int().as_ref() == Some(*address));
                starts.insert(Int::clone(address), nodes.len());
                nodes.push(Node { names: names.map(|(var, _)| var.name.to_string()).collect(), ..Node::default() });
            }
            let field = Field {
                text: value.to_string(),
                address: address.to_string(),
                target: None,
                is_marked: marked.contains(address),
            };
            nodes.last_mut().into_iter().for_each(|node| node.fields.push(field.clone()));
        }
        for (field, (_, value)) in nodes.iter_mut().flat_map(|node| &mut node.fields).zip(&cells) {
            field.target = value.as_int().and_then(|address| starts.get(&address).copied());
        }
        Picture { nodes, more: state.heap.len() - cells.len(), facts: vec![] }
    }

    /// One picture for each disjunct of an assertion.
    pub fn of_assertion(assertion: &Term, scope: &[Var], printer: Printer<'_>) -> Vec<Picture> {
        let whole = Symbolic::of(assertion, scope);
        let disjunction = whole.heap.iter().position(|atom| atom.args_of(&Op::Or).is_some());
        let cases = disjunction.and_then(|place| whole.split(place)).unwrap_or_else(|| vec![whole]);
        cases.into_iter().map(|case| Picture::of_case(case, printer)).collect()
    }

    fn of_case(case: Symbolic, printer: Printer<'_>) -> Picture {
        let text = |term: &Term| match term.as_var() {
            Some(var) if var.name.starts_with('_') => "_".to_owned(),
            _ => one_line(&printer.term(term)),
        };
        let equal: Vec<&[Term]> = case.facts.iter().filter_map(|fact| fact.args_of(&Op::Eq)).collect();
        let aliases = |term: &Term| {
            let others = equal.iter().filter_map(|sides| Some(&sides[1 - sides.iter().position(|side| side == term)?]));
            [term.clone()]
                .into_iter()
                .chain(others.filter(|other| other.as_var().is_some()).cloned())
                .collect::<Vec<_>>()
        };
        let atoms: Vec<&Term> =
            case.heap.iter().filter(|atom| case.heap.len() > 1 || !atom.is_true()).take(MOST_CELLS).collect();
        let parts: Vec<(Option<&Term>, &[Term], bool)> = atoms.iter().map(|atom| parts(atom)).collect();
        let roots: Vec<Vec<Term>> = parts.iter().map(|(root, ..)| root.map(aliases).unwrap_or_default()).collect();
        let node = |(place, (_, values, is_summary)): (usize, &(Option<&Term>, &[Term], bool))| {
            let target =
                |value: &Term| roots.iter().position(|names| value.as_int().is_none() && names.contains(value));
            let fields = match is_summary {
                true => {
                    let text = if atoms[place].is_true() { "anything".to_owned() } else { text(atoms[place]) };
                    vec![Field {
                        text,
                        target: values.iter().filter_map(target).find(|other| *other != place),
                        ..Field::default()
                    }]
                }
                false => values
                    .iter()
                    .map(|value| Field { text: text(value), target: target(value), ..Field::default() })
                    .collect(),
            };
            Node { names: roots[place].iter().map(text).collect(), fields, is_summary: *is_summary }
        };
        let nodes = parts.iter().enumerate().map(node).collect();
        Picture { nodes, more: case.heap.len().saturating_sub(MOST_CELLS), facts: case.facts.clone() }
    }

    /// The nodes in rows. In a row each node is the target of the last field of the one before.
    pub fn chains(&self) -> Vec<Vec<usize>> {
        let next = |place: usize| self.nodes[place].fields.last().and_then(|field| field.target);
        let is_head = |place: &usize| (0..self.nodes.len()).all(|other| next(other) != Some(*place));
        let mut drawn = vec![false; self.nodes.len()];
        let starts = (0..self.nodes.len()).filter(is_head).chain(0..self.nodes.len());
        let chain = |start: usize| {
            let followed = std::iter::successors(Some(start), |place| next(*place));
            followed.take_while(|place| !std::mem::replace(&mut drawn[*place], true)).collect::<Vec<_>>()
        };
        starts.map(chain).filter(|chain| !chain.is_empty()).collect()
    }
}

/// An atom's address, the terms in it that may be links, and whether it only stands for cells.
fn parts(atom: &Term) -> (Option<&Term>, &[Term], bool) {
    let inner = if let Kind::Quant(Quantifier::Exists, _, body) = atom.kind() { body } else { atom };
    match inner.as_app() {
        Some((Op::PointsTo, [address, values @ ..])) => (Some(address), values, false),
        Some((Op::Pred { .. } | Op::Array, [root, others @ ..])) if *root.sort() == Sort::Int => {
            (Some(root), others, true)
        }
        _ => (None, &[], true),
    }
}
