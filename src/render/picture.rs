//! Heaps as boxes and arrows: what is drawn, apart from how.

use std::collections::{BTreeMap, BTreeSet};

use crate::entail::rearrange::Symbolic;
use crate::logic::{Int, Kind, Op, Poly, Quantifier, Sort, Term, Var};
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
        let starts = parts.iter().zip(&atoms).map(|((root, ..), atom)| root.cloned().or_else(|| first_address(atom)));
        let roots: Vec<Vec<Term>> = starts.map(|root| root.as_ref().map(aliases).unwrap_or_default()).collect();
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

    /// If the nodes branch and have no cycle, each one's depth and left edge, given their `widths` with a gap. A child by
    /// the last field lies to the right, and the others to the left of it. A shared node goes under its lowest parent.
    pub fn as_trees(&self, widths: &[usize]) -> Option<Vec<(usize, usize)>> {
        self.nodes.iter().find(|node| node.fields.iter().rev().skip(1).any(|field| field.target.is_some()))?;
        let (count, mut pruned) = (self.nodes.len(), self.clone());
        let (mut depths, mut pending): (_, Vec<usize>) = (vec![0; count], (0..count).collect());
        while let Some(node) = pending.pop() {
            for child in self.nodes[node].fields.iter().filter_map(|field| field.target) {
                if depths[child] <= depths[node] {
                    depths[child] = Some(depths[node] + 1).filter(|depth| *depth < count)?;
                    pending.push(child);
                }
            }
        }
        let mut placed = BTreeSet::new();
        for (node, depth) in pruned.nodes.iter_mut().zip(&depths) {
            for field in &mut node.fields {
                field.target.take_if(|child| depths[*child] != depth + 1 || !placed.insert(*child));
            }
        }
        let (mut spots, mut left) = (vec![(0, 0); count], 0);
        for root in (0..count).filter(|node| depths[*node] == 0) {
            let (nodes, width) = pruned.subtree(root, widths);
            nodes.into_iter().for_each(|(node, depth, edge)| spots[node] = (depth, left + edge));
            left += width;
        }
        Some(spots)
    }

    /// Each node from `root` down with its depth and left edge, and the width of them all.
    fn subtree(&self, root: usize, widths: &[usize]) -> (Vec<(usize, usize, usize)>, usize) {
        let (fields, own) = (&self.nodes[root].fields, widths[root]);
        let is_left = |place: usize| place + 1 < fields.len();
        let children = fields
            .iter()
            .enumerate()
            .filter_map(|(place, field)| Some((is_left(place), self.subtree(field.target?, widths))));
        let (lefts, rights): (Vec<_>, Vec<_>) = children.partition(|(is_left, _)| *is_left);
        let breadth = |side: &[(bool, (Vec<_>, usize))]| side.iter().map(|(_, (_, width))| width).sum::<usize>();
        // The root's middle is where the two sides meet.
        let middle = breadth(&lefts).max(own / 2);
        let (mut placed, mut edge) = (vec![(root, 0, middle - own / 2)], middle - breadth(&lefts));
        for (_, (nodes, width)) in lefts.into_iter().chain(rights) {
            placed.extend(nodes.into_iter().map(|(node, depth, left)| (node, depth + 1, left + edge)));
            edge += width;
        }
        (placed, edge.max(middle - own / 2 + own))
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

/// Where the cells of an iterated `**` start, if no index is filtered out.
fn first_address(atom: &Term) -> Option<Term> {
    let ranged = atom.as_fold()?;
    let [filter, first] = ranged.at(ranged.low);
    let (bound, first) = first.open_exists(|_| false);
    let address = first.operands(&Op::Sep).into_iter().find_map(|part| parts(part).0)?;
    (filter.is_true() && !address.mentions_any(&bound)).then(|| Poly::difference(address, &Term::int(0)).to_term())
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
