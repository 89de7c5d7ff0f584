//! Boolean circuits over equalities of integer terms, solved incrementally.
//!
//! Other pure atoms are opaque until an assignment is about to become a countermodel. Then the pure prover either
//! finds values for it or rules it out.

use batsat::{Callbacks, Solver, SolverInterface, lbool};
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

pub use super::classes::Node;
pub use batsat::Lit;

use super::classes::Classes;
use crate::budget::Budget;
use crate::entail::pure::{self, Answer, Effort, Query};
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Poly, Sort, Term, Var};

/// The node of 0.
pub const NIL: Node = 0;
/// Keeps a circuit within about 200 MB.
const MOST_GATES: u32 = 600_000;

struct Stop(Budget);

impl Callbacks for Stop {
    fn stop(&self) -> bool {
        self.0.is_spent()
    }
}

/// What comes of giving values to an assignment.
pub enum Realised {
    Store(Vec<(Var, Term)>),
    /// There are none, and the circuit now knows it.
    Impossible,
}

pub struct Circuit<'a> {
    theory: &'a Theory,
    budget: &'a Budget,
    solver: Solver<Stop>,
    classes: Classes,
    pub truth: Lit,
    terms: Vec<Term>,
    nodes: FxHashMap<Term, Node>,
    equalities: FxHashMap<(Node, Node), Lit>,
    gates: FxHashMap<Vec<Lit>, Lit>,
    opaque: std::collections::BTreeMap<Term, Lit>,
}

impl<'a> Circuit<'a> {
    pub fn new(theory: &'a Theory, budget: &'a Budget) -> Self {
        let mut solver = Solver::new(Default::default(), Stop(budget.clone()));
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        let (terms, nodes, equalities, gates, opaque) = Default::default();
        let classes = Classes::new(budget);
        let mut circuit = Circuit { theory, budget, solver, classes, truth, terms, nodes, equalities, gates, opaque };
        circuit.node(&Term::int(0));
        circuit
    }

    /// Pays for some work, unless the budget is spent or the circuit is too large.
    pub fn spend(&self, steps: usize) -> Option<()> {
        self.budget.spend(steps as u64).ok().filter(|()| self.solver.num_vars() < MOST_GATES)
    }

    /// A literal that nothing constrains yet.
    pub fn unknown(&mut self) -> Lit {
        self.spend(4);
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    /// Demands that one of `literals` is true.
    pub fn require(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.spend(2);
        self.solver.add_clause_reuse(&mut literals.into_iter().collect());
    }

    /// Whether the demands so far visibly make `literal` true.
    pub fn is_forced(&self, literal: Lit) -> bool {
        self.solver.value_lvl_0(literal) == lbool::TRUE
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs: Vec<Lit> = inputs.into_iter().filter(|&input| !self.is_forced(input)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        self.spend(1 + inputs.len() / 2);
        if inputs.iter().any(|&input| self.is_forced(!input)) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !self.truth;
        }
        match inputs[..] {
            [] => self.truth,
            [only] => only,
            _ if let Some(&gate) = self.gates.get(&inputs) => gate,
            _ => {
                let gate = self.unknown();
                inputs.iter().for_each(|&input| self.require([!gate, input]));
                self.require(inputs.iter().map(|&input| !input).chain([gate]));
                self.gates.insert(inputs, gate);
                gate
            }
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    /// The connective `op` applied to `inputs`, if it is one.
    pub fn connect(&mut self, op: &Op, inputs: &[Lit]) -> Option<Lit> {
        let (condition, yes, no) = match (op, inputs) {
            (Op::And, _) => return Some(self.and(inputs.iter().copied())),
            (Op::Or, _) => return Some(self.or(inputs.iter().copied())),
            (Op::Not, &[inner]) => return Some(!inner),
            (Op::Implies, &[premise, conclusion]) => return Some(self.or([!premise, conclusion])),
            (Op::Iff, &[left, right]) => (left, right, !right),
            (Op::Ite, &[condition, yes, no]) => (condition, yes, no),
            _ => return None,
        };
        let branches = [self.and([condition, yes]), self.and([!condition, no])];
        Some(self.or(branches))
    }

    pub fn node(&mut self, term: &Term) -> Node {
        let term = if term.as_app().is_some() { Poly::of(term).to_term() } else { term.clone() };
        *self.nodes.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            self.classes.add_node()
        })
    }

    pub fn term(&self, node: Node) -> &Term {
        &self.terms[node]
    }

    pub fn equal(&mut self, a: Node, b: Node) -> Lit {
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.equalities.get(&key) {
            return known;
        }
        let (left, right) = (&self.terms[a], &self.terms[b]);
        let literal = if a == b {
            self.truth
        } else if (left.as_var().is_none() || right.as_var().is_none())
            && let Some(gap) = Poly::difference(left, right).as_constant()
        {
            // Two nodes may be equal, since a large product has more than one normal form.
            self.constant(gap.is_zero())
        } else {
            let literal = self.unknown();
            self.classes.add_equality(literal, a, b);
            literal
        };
        self.equalities.insert(key, literal);
        literal
    }

    /// The literal of a pure formula.
    pub fn formula(&mut self, term: &Term) -> Lit {
        self.spend(2);
        match (term.kind(), term.as_app()) {
            (Kind::Bool(value), _) => self.constant(*value),
            (_, Some((op @ (Op::And | Op::Or | Op::Not | Op::Implies | Op::Iff | Op::Ite), args))) => {
                let inputs: Vec<Lit> = args.iter().map(|arg| self.formula(arg)).collect();
                self.connect(op, &inputs).unwrap_or_else(|| self.atom(term))
            }
            (_, Some((Op::Eq, [left, right]))) => self.same(left, right),
            (_, Some((Op::Ne, [left, right]))) => !self.same(left, right),
            (_, Some((Op::Le, [low, high]) | (Op::Ge, [high, low]))) => self.ordered(low, high),
            (_, Some((Op::Lt, [high, low]) | (Op::Gt, [low, high]))) => !self.ordered(low, high),
            _ => self.atom(term),
        }
    }

    /// That two terms, of any one sort, are equal.
    pub fn same(&mut self, left: &Term, right: &Term) -> Lit {
        if *left.sort() == Sort::Int {
            let (a, b) = (self.node(left), self.node(right));
            return self.equal(a, b);
        }
        match (left.as_constructed(), right.as_constructed()) {
            (Some((built, _)), Some((other, _))) if built != other => !self.truth,
            (Some((_, fields)), Some((_, others))) => {
                let inputs: Vec<Lit> = fields.iter().zip(&others).map(|(a, b)| self.same(a, b)).collect();
                self.and(inputs)
            }
            _ => self.atom(&left.equals(right)),
        }
    }

    /// `low <= high`.
    pub fn ordered(&mut self, low: &Term, high: &Term) -> Lit {
        let gap = Poly::difference(high, low);
        match gap.as_constant() {
            Some(gap) => self.constant(!gap.is_negative()),
            None => self.atom(&Term::int(0).at_most(&gap.to_term())),
        }
    }

    fn atom(&mut self, term: &Term) -> Lit {
        let literal = self.opaque.get(term).copied().unwrap_or_else(|| self.unknown());
        self.opaque.insert(term.clone(), literal);
        literal
    }

    /// Whether some assignment meets the demands. If so, `holds`, `class` and `realise` speak of it.
    pub fn solve(&mut self) -> Option<bool> {
        self.spend(20 + self.solver.num_vars() as usize / 2)?;
        let answer = self.solver.solve_limited_th(&mut self.classes, &[]);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// One node for all that are equal to `node`.
    pub fn class(&self, node: Node) -> Node {
        self.classes.model[node]
    }

    /// Whether there is nothing but equalities of variables and 0.
    pub fn is_plain(&self) -> bool {
        self.opaque.is_empty() && self.has_plain_nodes()
    }

    fn has_plain_nodes(&self) -> bool {
        self.terms[1..].iter().all(|term| term.as_var().is_some())
    }

    /// Values under which the nodes fall into their classes and the opaque atoms are as assigned.
    /// Where they can be chosen freely, they are positive and `stride` apart.
    pub fn realise(&mut self, stride: usize) -> Option<Realised> {
        let is_sign = |atom: &Term| matches!(atom.args_of(&Op::Le), Some([_, bounded]) if bounded.as_var().is_some());
        if self.has_plain_nodes() && self.opaque.iter().all(|(atom, &literal)| is_sign(atom) && self.holds(literal)) {
            let mut values = FxHashMap::from_iter([(self.class(NIL), 0)]);
            let mut store = Vec::new();
            for (node, var) in self.terms.iter().enumerate().filter_map(|(node, term)| Some((node, term.as_var()?))) {
                let next = 1 + stride * (values.len() - 1);
                store.push((var.clone(), Term::int(*values.entry(self.class(node)).or_insert(next))));
            }
            return Some(Realised::Store(store));
        }
        let mut facts = self.assignment()?;
        if let Answer::Open(store) = self.contradict(&facts) {
            return store.map(Realised::Store);
        }
        // The fewer facts are blamed, the more assignments are ruled out.
        let mut chunk = facts.len();
        while chunk > 1 {
            chunk = chunk.div_ceil(2);
            let mut start = 0;
            while start < facts.len() {
                self.spend(facts.len())?;
                let fewer = [&facts[..start], &facts[facts.len().min(start + chunk)..]].concat();
                match self.contradict(&fewer) {
                    Answer::Proved(_) => facts = fewer,
                    Answer::Open(_) => start += chunk,
                }
            }
        }
        let blamed: Vec<Lit> = facts.iter().map(|fact| !self.formula(fact)).collect();
        self.require(blamed);
        Some(Realised::Impossible)
    }

    /// The assignment as pure facts.
    fn assignment(&self) -> Option<Vec<Term>> {
        self.spend(self.terms.len().pow(2))?;
        let signed = |(atom, &literal): (&Term, &Lit)| if self.holds(literal) { atom.clone() } else { atom.negated() };
        let mut facts: Vec<Term> = self.opaque.iter().map(signed).collect();
        for (node, term) in self.terms.iter().enumerate() {
            if self.class(node) != node {
                facts.push(term.equals(&self.terms[self.class(node)]));
                continue;
            }
            let others = (0..node).filter(|&other| self.class(other) == other).map(|other| &self.terms[other]);
            let unclear = |other: &&Term| Poly::difference(term, other).as_constant().is_none_or(|gap| gap.is_zero());
            facts.extend(others.filter(unclear).map(|other| term.differs(other)));
        }
        Some(facts)
    }

    fn contradict(&self, facts: &[Term]) -> Answer {
        let query = Query { assumptions: &[], facts, goal: &Term::bool(false) };
        pure::decide(self.theory, query, Effort::Quick, self.budget)
    }
}
