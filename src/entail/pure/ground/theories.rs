//! The meaning of literals: congruence closure and the simplex, joined.

use rustc_hash::FxHashMap;

use super::{Bounds, Cause, Congruence, Explanation, Head, Limit, Linear, Lit, Node, Rational, Simplex};
use crate::budget::Budget;

/// The nodes of the two truth values, which are added first.
pub const TRUE: Node = 0;
pub const FALSE: Node = 1;

/// What a positive literal says.
#[derive(Clone, Debug)]
pub enum Atom {
    /// Nothing that a theory understands.
    Opaque,
    Equal(Node, Node),
    Within(Limit),
    /// This Boolean node is true.
    Holds(Node),
}

/// Why the literals of `equal` cannot all be true. Without `bounds`, the pair that they make equal must differ.
pub struct Conflict {
    pub equal: Explanation,
    pub bounds: Bounds,
}

impl From<Explanation> for Conflict {
    fn from(equal: Explanation) -> Conflict {
        Conflict { equal, bounds: vec![] }
    }
}

#[derive(Default)]
pub struct Theories {
    pub congruence: Congruence,
    pub simplex: Simplex,
    atoms: Vec<Atom>,
    measures: Vec<Measure>,
    /// The two limits that make the measures of two nodes equal.
    equations: FxHashMap<(Node, Node), [Result<Limit, bool>; 2]>,
    marks: Vec<(usize, usize)>,
}

/// A number that equal nodes share: an integer's value, or a sequence's length.
struct Measure {
    form: Linear,
    is_value: bool,
}

impl Theories {
    /// Gives the next variable of the search its meaning.
    pub(super) fn add_atom(&mut self, atom: Atom) {
        self.atoms.push(atom);
    }

    pub fn atom(&self, lit: Lit) -> &Atom {
        &self.atoms[lit.variable()]
    }

    /// Adds a node whose measure is `form`. If `is_value`, the measure tells all there is to know of it.
    pub fn add_node(&mut self, head: Option<Head>, args: Vec<Node>, form: Linear, is_value: bool) -> Node {
        self.measures.push(Measure { form, is_value });
        self.congruence.add(head, args)
    }

    /// An integer node's value or a sequence node's length, as a form.
    pub fn form(&self, node: Node) -> &Linear {
        &self.measures[node].form
    }

    pub fn measure(&self, node: Node) -> Rational {
        self.simplex.value_of(self.form(node))
    }

    pub(super) fn push(&mut self) {
        self.marks.push((self.congruence.mark(), self.simplex.mark()));
    }

    pub(super) fn pop_to(&mut self, level: usize) {
        if let Some(&(congruence, simplex)) = self.marks.get(level) {
            self.congruence.undo(congruence);
            self.simplex.undo(simplex);
            self.marks.truncate(level);
        }
    }

    /// Whether the present values and classes make a literal true, so that assuming it would change nothing.
    pub(super) fn holds(&self, lit: Lit) -> Option<bool> {
        let same = |a, b| self.congruence.root(a) == self.congruence.root(b);
        let truth = match *self.atom(lit) {
            Atom::Within(ref limit) if lit.is_positive() => return Some(self.simplex.keeps(limit)),
            Atom::Within(ref limit) => return Some(self.simplex.keeps(&limit.negated())),
            Atom::Equal(a, b) if same(a, b) => true,
            Atom::Equal(a, b) if self.measure(a) != self.measure(b) => false,
            Atom::Equal(a, _) if self.measures[a].is_value => true,
            Atom::Holds(node) if same(node, TRUE) || same(node, FALSE) => same(node, TRUE),
            _ => return None,
        };
        Some(truth == lit.is_positive())
    }

    /// Takes a literal as true, or gives true literals that conflict.
    pub(super) fn assume(&mut self, lit: Lit) -> Result<(), Conflict> {
        let imposed = match (&self.atoms[lit.variable()], lit.is_positive()) {
            (Atom::Opaque, _) => return Ok(()),
            (&Atom::Equal(a, b), false) => return Ok(self.congruence.separate(a, b, lit)?),
            (&Atom::Equal(a, b), true) => {
                self.congruence.equate(a, b, lit);
                Ok(())
            }
            (&Atom::Holds(node), truth) => {
                self.congruence.equate(node, if truth { TRUE } else { FALSE }, lit);
                Ok(())
            }
            (Atom::Within(limit), true) => self.simplex.impose(limit, Cause::Given(lit)),
            (Atom::Within(limit), false) => self.simplex.impose(&limit.negated(), Cause::Given(lit)),
        };
        imposed.map_err(|causes| self.explain(causes))
    }

    /// Checks the literals assumed so far. Success means nothing once the budget is spent.
    pub(super) fn check(&mut self, budget: &Budget) -> Result<(), Conflict> {
        self.congruence.close()?;
        while let Some((a, b)) = self.congruence.merged.pop() {
            self.equate_measures(a.min(b), a.max(b)).map_err(|causes| self.explain(causes))?;
        }
        if budget.spend(std::mem::take(&mut self.congruence.work)).is_err() {
            return Ok(());
        }
        self.simplex.check(budget).map_err(|causes| self.explain(causes))
    }

    fn equate_measures(&mut self, a: Node, b: Node) -> Result<(), Bounds> {
        let (left, right) = (&self.measures[a].form, &self.measures[b].form);
        if left == right {
            return Ok(());
        }
        let both = || [left.minus(right), right.minus(left)].map(|form| self.simplex.limit(form));
        let causes = [Cause::Merged(a, b), Cause::Merged(b, a)];
        for (limit, cause) in self.equations.entry((a, b)).or_insert_with(both).iter().zip(causes) {
            match limit {
                Ok(limit) => self.simplex.impose(limit, cause)?,
                Err(true) => {}
                Err(false) => return Err(vec![(cause, Rational::ONE)]),
            }
        }
        Ok(())
    }

    fn explain(&mut self, bounds: Bounds) -> Conflict {
        let (mut pairs, mut lits) = (vec![], vec![]);
        for (cause, _) in &bounds {
            match *cause {
                Cause::Natural(_) => {}
                Cause::Given(lit) => lits.push(lit),
                Cause::Merged(a, b) => pairs.push((a.min(b), a.max(b))),
            }
        }
        Conflict { equal: self.congruence.explain(pairs, lits), bounds }
    }
}
