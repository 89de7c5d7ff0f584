//! Congruence closure with free constructors, which can backtrack and explain what it has derived.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::Lit;

/// A ground term.
pub type Node = usize;

/// An operator at one sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Head {
    pub id: usize,
    /// Constructors are injective, and different ones build different values.
    pub constructor: bool,
}

/// Why two nodes were merged.
#[derive(Clone, Copy)]
pub enum Merge {
    Given(Lit),
    /// They apply one operator to equal arguments.
    Congruent,
    /// They are fields at one place of these two equal nodes.
    Fields(Node, Node),
}

/// An edge of the proof forest. What it rests on has an earlier time.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: (Node, Node),
    pub merge: Merge,
    pub time: usize,
}

/// Literals, and the edges by which they make the two nodes of each pair equal.
pub struct Explanation {
    pub lits: Vec<Lit>,
    pub pairs: Vec<(Node, Node)>,
    pub edges: Vec<Edge>,
}

struct Entry {
    head: Option<Head>,
    args: Vec<Node>,
    parents: Vec<Node>,
    unequal: Vec<(Node, Lit)>,
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    /// At a root: the number of members, and one that applies a constructor.
    size: usize,
    constructed: Option<Node>,
    /// The other end, the reason and the time of an edge of the proof forest.
    proof: Option<(Node, Merge, usize)>,
}

enum Change {
    Merged { edge: (Node, Node), absorbed: Node, constructed: Option<Node> },
    Signature(u64),
    Separated(Node, Node),
}

#[derive(Default)]
pub struct Congruence {
    entries: Vec<Entry>,
    signatures: FxHashMap<u64, Node>,
    pending: Vec<(Node, Node, Merge)>,
    trail: Vec<Change>,
    /// The pairs merged, for arithmetic to hear of.
    pub merged: Vec<(Node, Node)>,
    /// Budget steps not yet charged.
    pub work: u64,
}

impl Congruence {
    /// Adds a node, before any decision of the search. Without a head it is a constant.
    pub fn add(&mut self, head: Option<Head>, args: Vec<Node>) -> Node {
        let node = self.entries.len();
        args.iter().for_each(|arg| self.entries[*arg].parents.push(node));
        let constructed = head.is_some_and(|head| head.constructor).then_some(node);
        let (parents, unequal) = (vec![], vec![]);
        self.entries.push(Entry {
            head,
            args,
            parents,
            unequal,
            root: node,
            next: node,
            size: 1,
            constructed,
            proof: None,
        });
        if head.is_some() {
            self.register(node);
        }
        node
    }

    pub fn root(&self, node: Node) -> Node {
        self.entries[node].root
    }

    pub fn head(&self, node: Node) -> Option<Head> {
        self.entries[node].head
    }

    pub fn args(&self, node: Node) -> &[Node] {
        &self.entries[node].args
    }

    /// An equal node that applies a constructor.
    pub fn constructed(&self, node: Node) -> Option<Node> {
        self.entries[self.root(node)].constructed
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.pending.clear();
        self.merged.clear();
        for change in self.trail.split_off(mark).into_iter().rev() {
            match change {
                Change::Signature(signature) => drop(self.signatures.remove(&signature)),
                Change::Separated(a, b) => {
                    self.entries[a].unequal.pop();
                    self.entries[b].unequal.pop();
                }
                Change::Merged { edge: (a, b), absorbed, constructed } => {
                    let from = if self.entries[a].proof.is_some_and(|(to, ..)| to == b) { a } else { b };
                    self.entries[from].proof = None;
                    let root = self.root(absorbed);
                    self.splice(absorbed, root);
                    self.members(absorbed).into_iter().for_each(|member| self.entries[member].root = absorbed);
                    self.entries[root].size -= self.entries[absorbed].size;
                    self.entries[root].constructed = constructed;
                }
            }
        }
    }

    /// Notes an equation, which `close` then acts on.
    pub fn equate(&mut self, a: Node, b: Node, lit: Lit) {
        self.pending.push((a, b, Merge::Given(lit)));
    }

    pub fn separate(&mut self, a: Node, b: Node, lit: Lit) -> Result<(), Explanation> {
        if self.root(a) == self.root(b) {
            return Err(self.explain(vec![(a, b)], vec![lit]));
        }
        self.entries[a].unequal.push((b, lit));
        self.entries[b].unequal.push((a, lit));
        self.trail.push(Change::Separated(a, b));
        Ok(())
    }

    /// Draws all consequences, or gives literals that conflict.
    pub fn close(&mut self) -> Result<(), Explanation> {
        while let Some((a, b, link)) = self.pending.pop() {
            let size = |node| self.entries[self.root(node)].size;
            if self.root(a) != self.root(b) {
                if size(a) <= size(b) { self.merge(a, b, link)? } else { self.merge(b, a, link)? }
            }
        }
        Ok(())
    }

    fn members(&self, root: Node) -> Vec<Node> {
        std::iter::successors(Some(root), |node| Some(self.entries[*node].next).filter(|next| *next != root)).collect()
    }

    /// Joins two rings, or parts them again.
    fn splice(&mut self, a: Node, b: Node) {
        (self.entries[a].next, self.entries[b].next) = (self.entries[b].next, self.entries[a].next);
    }

    /// Moves the class of `a` into that of `b`.
    fn merge(&mut self, a: Node, b: Node, link: Merge) -> Result<(), Explanation> {
        let (absorbed, root) = (self.root(a), self.root(b));
        let (mut node, mut edge) = (a, (b, link, self.trail.len()));
        while let Some((next, link, time)) = self.entries[node].proof.replace(edge) {
            (node, edge) = (next, (node, link, time));
        }
        let members = self.members(absorbed);
        members.iter().for_each(|member| self.entries[*member].root = root);
        self.splice(absorbed, root);
        self.entries[root].size += self.entries[absorbed].size;
        let (incoming, constructed) = (self.entries[absorbed].constructed, self.entries[root].constructed);
        self.entries[root].constructed = constructed.or(incoming);
        self.trail.push(Change::Merged { edge: (a, b), absorbed, constructed });
        self.merged.push((a, b));
        if let (Some(x), Some(y)) = (incoming, constructed) {
            if self.head(x) != self.head(y) {
                return Err(self.explain(vec![(x, y)], vec![]));
            }
            let fields = self.entries[x].args.iter().zip(&self.entries[y].args);
            self.pending.extend(fields.map(|(a, b)| (*a, *b, Merge::Fields(x, y))));
        }
        for member in members {
            let entry = &self.entries[member];
            self.work += 2 + entry.parents.len() as u64 + entry.unequal.len() as u64 / 16;
            if let Some(&(other, lit)) = entry.unequal.iter().find(|(other, _)| self.root(*other) == root) {
                return Err(self.explain(vec![(member, other)], vec![lit]));
            }
            (0..entry.parents.len()).for_each(|place| self.register(self.entries[member].parents[place]));
        }
        Ok(())
    }

    /// Files an application under its head and the classes of its arguments, or finds one congruent to it.
    fn register(&mut self, node: Node) {
        let roots = |node| self.args(node).iter().map(|arg| self.root(*arg));
        let mut hasher = FxHasher::default();
        self.head(node).hash(&mut hasher);
        roots(node).for_each(|root| root.hash(&mut hasher));
        let signature = hasher.finish();
        match self.signatures.get(&signature) {
            Some(&other) if self.head(other) == self.head(node) && roots(other).eq(roots(node)) => {
                self.pending.push((node, other, Merge::Congruent));
            }
            Some(_) => {}
            None => {
                self.signatures.insert(signature, node);
                self.trail.push(Change::Signature(signature));
            }
        }
    }

    /// Adds to `lits` the literals that make the two nodes of each pair equal.
    pub fn explain(&mut self, mut pairs: Vec<(Node, Node)>, mut lits: Vec<Lit>) -> Explanation {
        let (asked, mut edges, mut used) = (pairs.clone(), Vec::new(), FxHashSet::default());
        while let Some((a, b)) = pairs.pop() {
            let path = |from| std::iter::successors(Some(from), |node: &Node| Some(self.entries[*node].proof?.0));
            let (mut left, mut right): (Vec<Node>, Vec<Node>) = (path(a).collect(), path(b).collect());
            self.work += 1 + (left.len() + right.len()) as u64 / 4;
            while !left.is_empty() && left.last() == right.last() {
                left.pop();
                right.pop();
            }
            for node in left.into_iter().chain(right).filter(|node| used.insert(*node)) {
                let Some((other, merge, time)) = self.entries[node].proof else { continue };
                edges.push(Edge { ends: (node, other), merge, time });
                match merge {
                    Merge::Given(lit) => lits.push(lit),
                    Merge::Fields(x, y) => pairs.push((x, y)),
                    Merge::Congruent => {
                        pairs.extend(self.args(node).iter().copied().zip(self.args(other).iter().copied()));
                    }
                }
            }
        }
        Explanation { lits, pairs: asked, edges }
    }
}
