//! A candidate model: the relevant part of a consistent assignment, for the rules to find fault with.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::encoding::{Encoding, Meaning};
use super::ground::{Atom, Congruence, FALSE, Lit, Node, Rational, TRUE, Theories};
use super::inference::Generation;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Op, Sort, Term};

/// What a term stands for in the candidate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Rational),
    Class(Node),
}

pub struct Candidate<'a> {
    pub encoding: &'a Encoding<'a>,
    pub context: &'a Context<'a>,
    pub budget: &'a Budget,
    pub theories: &'a Theories,
    /// The relevant nodes, oldest first.
    pub nodes: Vec<Node>,
    pub unequal: Vec<(Node, Node)>,
    pub equal: Vec<(Node, Node)>,
    pub universals: Vec<(Lit, &'a Term, Generation)>,
    /// Each `p <= c` with its literal, which is negative if it fails.
    pub comparisons: Vec<(Lit, &'a Term, Generation)>,
    members: FxHashMap<Value, Vec<Node>>,
    applications: FxHashMap<&'a Op, Vec<Node>>,
}

impl<'a> Candidate<'a> {
    pub fn new(encoding: &'a Encoding<'a>) -> Result<Self, Exhausted> {
        let (context, budget, theories) =
            (encoding.simplifier.context, &encoding.simplifier.budget, &encoding.search.theories);
        let (mut nodes, mut unequal, mut equal, mut universals, mut comparisons) =
            (vec![], vec![], vec![], vec![], vec![]);
        for &lit in encoding.search.relevant() {
            match (theories.atom(lit), encoding.meanings.get(&lit)) {
                (&Atom::Equal(a, b), _) if lit.is_positive() => equal.push((a, b)),
                (&Atom::Equal(a, b), _) => unequal.push((a, b)),
                (_, Some(Meaning::Node(node))) => nodes.push(*node),
                (_, Some(Meaning::Universal(formula, generation))) => universals.push((lit, formula, *generation)),
                (_, Some(Meaning::Comparison(formula, generation))) => comparisons.push((lit, formula, *generation)),
                (_, None) => {}
            }
        }
        nodes.sort_unstable();
        budget.spend(10 + encoding.search.relevant().len() as u64 / 2 + 5 * nodes.len() as u64)?;
        budget.spend(nodes.iter().map(|node| theories.form(*node).terms.len() as u64 / 8 * 4).sum())?;
        let (members, applications) = Default::default();
        let mut candidate = Candidate {
            encoding,
            context,
            budget,
            theories,
            nodes,
            unequal,
            equal,
            universals,
            comparisons,
            members,
            applications,
        };
        for &node in &candidate.nodes {
            let value = candidate.value(node);
            candidate.members.entry(value).or_default().push(node);
            if let Some((op, _)) =
                encoding.nodes[node].term.as_app().filter(|_| theories.congruence.head(node).is_some())
            {
                candidate.applications.entry(op).or_default().push(node);
            }
        }
        Ok(candidate)
    }

    pub fn congruence(&self) -> &'a Congruence {
        &self.theories.congruence
    }

    pub fn term(&self, node: Node) -> &'a Term {
        &self.encoding.nodes[node].term
    }

    pub fn op(&self, node: Node) -> Option<&'a Op> {
        self.congruence().head(node).and(self.term(node).as_app()).map(|(op, _)| op)
    }

    pub fn args(&self, node: Node) -> &'a [Node] {
        self.congruence().args(node)
    }

    pub fn root(&self, node: Node) -> Node {
        self.congruence().root(node)
    }

    /// The generation of what is drawn from nodes: the latest of theirs, and more if a second is late too.
    pub fn generation(&self, nodes: &[Node]) -> Generation {
        let generations = nodes.iter().map(|node| self.encoding.nodes[*node].generation);
        let (latest, second) =
            generations.fold((0, 0), |(latest, second), own| (own.max(latest), own.min(latest).max(second)));
        latest + second / 4
    }

    /// An integer's value, or a sequence's length.
    pub fn measure(&self, node: Node) -> Rational {
        self.theories.measure(node)
    }

    pub fn value(&self, node: Node) -> Value {
        if *self.term(node).sort() == Sort::Int {
            Value::Number(self.measure(node))
        } else {
            Value::Class(self.root(node))
        }
    }

    pub fn truth(&self, truth: bool) -> Value {
        Value::Class(self.root(if truth { TRUE } else { FALSE }))
    }

    /// The node of a term, if it is relevant.
    pub fn find(&self, term: &Term) -> Option<Node> {
        self.encoding.find(term).filter(|node| self.nodes.binary_search(node).is_ok())
    }

    /// The relevant nodes that have a value, oldest first.
    pub fn members(&self, value: &Value) -> &[Node] {
        self.members.get(value).map_or(&[], Vec::as_slice)
    }

    /// The relevant nodes equal to `node`.
    pub fn peers(&self, node: Node) -> &[Node] {
        self.members(&self.value(node))
    }

    /// The relevant applications of `op`, oldest first.
    pub fn applications(&self, op: &Op) -> &[Node] {
        self.applications.get(op).map_or(&[], Vec::as_slice)
    }

    /// The relevant applications of functions and predicates.
    pub fn calls(&self) -> impl Iterator<Item = (Node, &'a Op)> {
        let call = |node: &Node| Some((*node, self.op(*node)?));
        self.nodes.iter().filter_map(call).filter(|(_, op)| matches!(op, Op::Fun(_) | Op::Pred { .. }))
    }

    pub fn sequences(&self) -> impl Iterator<Item = Node> {
        self.nodes.iter().copied().filter(|node| self.term(*node).sort().element().is_some())
    }
}
