//! The theory of equality, for the SAT solver: classes of nodes that merge, explain themselves and backtrack.

use batsat::{Lit, Theory, TheoryArg, lbool};
use rustc_hash::FxHashMap;

use crate::budget::Budget;

/// An integer term, by its place in a table.
pub type Node = usize;

pub struct Classes {
    budget: Budget,
    /// The two sides of each equality, by its literal.
    sides: FxHashMap<Lit, (Node, Node)>,
    /// Each node's equalities, with their other sides.
    atoms: Vec<Vec<(Node, Lit)>>,
    class: Vec<Node>,
    members: Vec<Vec<Node>>,
    /// The equalities that merged classes. They form a forest, so two nodes of a class are equal for one reason.
    forest: Vec<Vec<(Node, Lit)>>,
    /// The two sides of each merge, and the class that the first was in.
    merges: Vec<(Node, Node, Node)>,
    /// At each decision, the number of merges and of literals read.
    levels: Vec<(usize, usize)>,
    read: usize,
    reasons: Vec<Lit>,
    /// The class of each node in the last complete assignment.
    pub model: Vec<Node>,
}

impl Classes {
    pub fn new(budget: &Budget) -> Classes {
        Classes {
            budget: budget.clone(),
            sides: FxHashMap::default(),
            atoms: vec![],
            class: vec![],
            members: vec![],
            forest: vec![],
            merges: vec![],
            levels: vec![],
            read: 0,
            reasons: vec![],
            model: vec![],
        }
    }

    pub fn add_node(&mut self) -> Node {
        let node = self.class.len();
        self.class.push(node);
        self.members.push(vec![node]);
        self.atoms.push(vec![]);
        self.forest.push(vec![]);
        node
    }

    pub fn add_equality(&mut self, literal: Lit, a: Node, b: Node) {
        self.sides.insert(literal, (a, b));
        self.atoms[a].push((b, literal));
        self.atoms[b].push((a, literal));
    }

    /// Leaves in `reasons` the equalities on the path between two nodes of one class.
    fn explain(&mut self, from: Node, to: Node) {
        let mut pending = vec![(from, from, 0, None)];
        while let Some((node, parent, depth, reason)) = pending.pop() {
            self.reasons.truncate(depth);
            self.reasons.extend(reason);
            if node == to {
                break;
            }
            let onward = self.forest[node].iter().filter(|(next, _)| *next != parent);
            pending.extend(onward.map(|&(next, literal)| (next, node, self.reasons.len(), Some(literal))));
        }
        let _ = self.budget.spend(5 + self.members[self.class[from]].len() as u64);
    }

    /// Reports that `equality` is false although its sides are in one class.
    fn conflict(&mut self, equality: Lit, solver: &mut TheoryArg) {
        let reasons = self.explain_propagation(equality);
        let clause: Vec<Lit> = reasons.iter().map(|&reason| !reason).chain([equality]).collect();
        solver.raise_conflict(&clause, true);
    }

    fn merge(&mut self, mut a: Node, mut b: Node, reason: Lit, solver: &mut TheoryArg) {
        if self.members[self.class[a]].len() > self.members[self.class[b]].len() {
            (a, b) = (b, a);
        }
        let (small, large) = (self.class[a], self.class[b]);
        let moved = self.members[small].clone();
        let atoms = moved.iter().flat_map(|&node| &self.atoms[node]);
        let _ = self.budget.spend(1 + atoms.clone().count() as u64 / 16);
        let implied: Vec<Lit> = atoms.filter(|(other, _)| self.class[*other] == large).map(|atom| atom.1).collect();
        moved.iter().for_each(|&node| self.class[node] = large);
        self.members[large].extend(moved);
        self.forest[a].push((b, reason));
        self.forest[b].push((a, reason));
        self.merges.push((a, b, small));
        match implied.iter().find(|equality| solver.value(equality.var()) == lbool::FALSE) {
            Some(&denied) => self.conflict(denied, solver),
            None => implied.into_iter().for_each(|equality| _ = solver.propagate(equality)),
        }
    }
}

impl Theory for Classes {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        let _ = self.budget.spend(1 + (solver.model().len() - self.read) as u64 / 2);
        while solver.is_ok()
            && let Some(&literal) = solver.model().get(self.read)
        {
            self.read += 1;
            match (self.sides.get(&literal), self.sides.get(&!literal)) {
                (Some(&(a, b)), _) if self.class[a] != self.class[b] => self.merge(a, b, literal, solver),
                (_, Some(&(a, b))) if self.class[a] == self.class[b] => self.conflict(!literal, solver),
                _ => {}
            }
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
        self.model.clone_from(&self.class);
    }

    fn create_level(&mut self) {
        self.levels.push((self.merges.len(), self.read));
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len().saturating_sub(count);
        let Some((merges, read)) = self.levels.drain(kept..).next() else { return };
        self.read = read;
        for (a, b, small) in self.merges.drain(merges..).rev() {
            let large = self.class[b];
            let stay = self.members[large].len() - self.members[small].len();
            self.members[large].drain(stay..).for_each(|node| self.class[node] = small);
            self.forest[a].pop();
            self.forest[b].pop();
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, equality: Lit) -> &[Lit] {
        let (a, b) = self.sides[&equality];
        self.explain(a, b);
        &self.reasons
    }
}
