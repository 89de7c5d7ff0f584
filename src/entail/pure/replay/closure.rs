//! Links for the kernel's law of congruence.

use rustc_hash::FxHashMap;

use crate::entail::pure::ground::{Congruence, Edge, Head, Lit, Merge, Node};
use crate::kernel::pure::{Law, Link};
use crate::logic::{Op, Sort, Term};

/// The edges of an explanation, in the order in which they were made.
pub fn links(edges: &[Edge], term: impl Fn(Node) -> Term) -> Vec<Link> {
    let mut edges = edges.to_vec();
    edges.sort_by_key(|edge| edge.time);
    let link = |Edge { ends: (a, b), merge, .. }| match merge {
        Merge::Given(_) => Link::Given(term(a), term(b)),
        Merge::Congruent => Link::Congruent(term(a), term(b)),
        Merge::Fields(x, y) => Link::Fields(term(x), term(y)),
    };
    edges.into_iter().map(link).collect()
}

/// The law by which the `known` equations make two terms equal, if they do and that needs saying.
pub fn congruent(known: &[(Term, Term)], a: &Term, b: &Term) -> Option<Law> {
    if a == b || known.is_empty() || known.iter().any(|(x, y)| x == a && y == b) {
        return None;
    }
    let mut graph = Graph::default();
    let goal = (graph.node(a), graph.node(b));
    for (x, y) in known {
        let (x, y) = (graph.node(x), graph.node(y));
        graph.congruence.equate(x, y, Lit::TRUE);
    }
    graph.congruence.close().ok().filter(|()| graph.congruence.root(goal.0) == graph.congruence.root(goal.1))?;
    let edges = graph.congruence.explain(vec![goal], vec![]).edges;
    Law::congruence(&links(&edges, |node| graph.terms[node].clone()), &[(a.clone(), b.clone())])
}

#[derive(Default)]
struct Graph<'a> {
    congruence: Congruence,
    terms: Vec<&'a Term>,
    nodes: FxHashMap<&'a Term, Node>,
    heads: FxHashMap<(&'a Op, &'a Sort, usize), usize>,
}

impl<'a> Graph<'a> {
    fn node(&mut self, term: &'a Term) -> Node {
        if let Some(node) = self.nodes.get(term) {
            return *node;
        }
        let (head, args) = term.as_app().map_or((None, vec![]), |(op, args)| {
            let next = self.heads.len();
            let id = *self.heads.entry((op, term.sort(), args.len())).or_insert(next);
            (Some(Head { id, constructor: false }), args.iter().map(|arg| self.node(arg)).collect())
        });
        let node = self.congruence.add(head, args);
        self.terms.push(term);
        self.nodes.insert(term, node);
        node
    }
}
