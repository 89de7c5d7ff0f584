//! Normal terms as nodes, and normal formulas as clauses.

mod certificate;
mod nodes;

use rustc_hash::FxHashMap;

use super::ground::{Atom, Head, Linear, Lit, Node, Rational, Search, Support};
use super::inference::{Conclusion, Generation, Inference};
use super::replay::Reason;
use super::simplify::Simplifier;
use crate::budget::Exhausted;
use crate::kernel::pure::build::{index, is_empty};
use crate::kernel::pure::{Law, Rewrite};
use crate::logic::{Kind, Op, Poly, Sort, Term, Var};

/// The longest clause that is copied over the parts of a conjunction, rather than given a name for it.
const LONGEST_GUARD: usize = 8;

pub struct NodeInfo {
    pub term: Term,
    pub generation: Generation,
    /// Relevant exactly when the node is.
    topic: Lit,
}

/// What a literal's being relevant tells the rules.
pub enum Meaning {
    Node(Node),
    Universal(Term, Generation),
    /// The comparison `p <= c`, or its negation for a negative literal.
    Comparison(Term, Generation),
}

/// What clauses rest on: the premises that a proof names, and the number of their reasons.
#[derive(Clone, Copy)]
struct Basis {
    support: Support,
    origin: usize,
}

pub struct Encoding<'c> {
    pub simplifier: Simplifier<'c>,
    pub search: Search,
    pub nodes: Vec<NodeInfo>,
    pub meanings: FxHashMap<Lit, Meaning>,
    /// Of whatever is encoded next.
    pub generation: Generation,
    node_of: FxHashMap<Term, Node>,
    lit_of: FxHashMap<Term, Lit>,
    equalities: FxHashMap<(Node, Node), Lit>,
    heads: FxHashMap<(Op, Sort, usize), Head>,
    integers: i64,
    /// The form that each literal with no formula says is at most zero.
    branches: FxHashMap<Lit, Linear>,
    reasons: Vec<Vec<Reason>>,
}

impl<'c> Encoding<'c> {
    /// The number of the reasons that any clause may rest on.
    const ALWAYS: usize = 0;

    pub fn new(simplifier: Simplifier<'c>) -> Self {
        let (nodes, meanings, node_of, lit_of, equalities, heads) = Default::default();
        let search = Search::new();
        let mut encoding = Encoding {
            simplifier,
            search,
            nodes,
            meanings,
            generation: 0,
            node_of,
            lit_of,
            equalities,
            heads,
            integers: 0,
            branches: FxHashMap::default(),
            reasons: vec![vec![]],
        };
        for (id, truth) in [true, false].into_iter().enumerate() {
            let head = Head { id, constructor: true };
            encoding.add_node(&Term::bool(truth), Some(head), vec![], Linear::constant(Rational::ZERO));
        }
        encoding
    }

    pub fn find(&self, term: &Term) -> Option<Node> {
        self.node_of.get(term).copied()
    }

    pub fn find_lit(&self, formula: &Term) -> Option<Lit> {
        self.lit_of.get(formula).copied()
    }

    fn basis(&mut self, support: Support, reasons: Vec<Reason>) -> Basis {
        self.reasons.push(reasons);
        Basis { support, origin: self.reasons.len() - 1 }
    }

    fn add_clause(&mut self, topic: Lit, lits: Vec<Lit>, basis: Basis) {
        self.search.add_clause(topic, lits, basis.support, basis.origin);
    }

    /// The normal form of a term that the clauses of `basis` come from.
    fn simplify(&mut self, term: &Term, basis: Basis) -> Result<Term, Exhausted> {
        let rewrite = self.simplifier.rewrite(term)?;
        let normal = rewrite.to().clone();
        self.reasons[basis.origin].push(Reason::Rewrite(rewrite));
        Ok(normal)
    }

    /// The same for the negation of a normal formula.
    fn not(&mut self, formula: &Term, basis: Basis) -> Result<Term, Exhausted> {
        if matches!(formula.as_app(), Some((Op::And | Op::Or | Op::Iff | Op::Ite, _))) {
            self.reasons[basis.origin].push(Reason::Negation(formula.clone()));
        }
        self.simplifier.not(formula)
    }

    /// Takes a normal formula as true.
    pub fn assert(&mut self, formula: &Term, support: Support) -> Result<(), Exhausted> {
        let basis = self.basis(support, vec![Reason::Assumed(formula.clone())]);
        self.require(formula, vec![], Lit::TRUE, basis)
    }

    /// Takes a call, which the simplifier has rewritten, as a node of its own.
    pub fn recall(&mut self, unfolded: Rewrite) -> Result<Node, Exhausted> {
        let (node, result) = (self.node(unfolded.from())?, unfolded.to().clone());
        let basis = self.basis(0, vec![Reason::Rewrite(unfolded)]);
        match self.find(&result) {
            Some(known) => {
                let same = self.equality(node, known);
                self.add_clause(self.nodes[known].topic, vec![same], basis);
            }
            None => self.equate(node, &result, vec![], Lit::TRUE, basis)?,
        }
        Ok(node)
    }

    pub fn infer(&mut self, inference: Inference, support: Support) -> Result<(), Exhausted> {
        let Inference { about, premise, equal, condition, conclusion, mut reasons, .. } = inference;
        let topic = about.map(|node| self.nodes[node].topic).or(premise).unwrap_or(Lit::TRUE);
        let term = |node: &Node| self.nodes[*node].term.clone();
        reasons.splice(..0, equal.iter().map(|(a, b)| Reason::Equal(term(a), term(b))));
        reasons.extend(match &conclusion {
            Conclusion::Equals(node, value) => Some(Reason::Congruent(term(node), value.clone())),
            Conclusion::Same(a, b) => Some(Reason::Congruent(term(a), term(b))),
            _ => None,
        });
        let basis = self.basis(support, reasons);
        let mut guard: Vec<Lit> = premise.iter().map(|lit| !*lit).collect();
        if let Some(condition) = &condition {
            let unless = self.simplify(condition, basis).and_then(|condition| self.not(&condition, basis))?;
            if unless.is_true() {
                return Ok(());
            }
            for case in unless.operands(&Op::Or) {
                guard.push(self.lit(case)?);
            }
        }
        guard.extend(equal.iter().map(|(a, b)| !self.equality(*a, *b)));
        match conclusion {
            Conclusion::Holds(formula) => {
                let formula = self.simplify(&formula, basis)?;
                return self.require(&formula, guard, topic, basis);
            }
            Conclusion::Equals(node, value) => {
                let normal = self.simplify(&value, basis)?;
                if normal != value {
                    let chain = [self.nodes[node].term.clone(), value, normal.clone()];
                    self.reasons[basis.origin].push(Reason::Chain(chain));
                }
                return self.equate(node, &normal, guard, topic, basis);
            }
            Conclusion::Same(a, b) => guard.insert(0, self.equality(a, b)),
            Conclusion::Compare(a, b) => {
                let same = self.equality(a, b);
                guard.extend([!same, same]);
            }
            Conclusion::Branch(form, first) => {
                let lit = self.at_most_zero(form.clone());
                self.branches.insert(lit, form);
                guard.extend(if first { [lit, !lit] } else { [!lit, lit] });
            }
            Conclusion::Read(sequence, place) => {
                let place = self.simplifier.simplify(&place)?;
                let element = self.node(&index(&self.nodes[sequence].term, &place))?;
                self.search.consider(topic, self.nodes[element].topic);
                return Ok(());
            }
        }
        self.add_clause(topic, guard, basis);
        Ok(())
    }

    /// Adds clauses that say: a literal of `guard` holds, or `node` equals the normal `term`.
    fn equate(&mut self, node: Node, term: &Term, guard: Vec<Lit>, topic: Lit, basis: Basis) -> Result<(), Exhausted> {
        if let Some([condition, then, otherwise]) = term.args_of(&Op::Ite)
            && guard.len() < LONGEST_GUARD
        {
            self.reasons[basis.origin].push(Reason::Law(Law::choice(&self.nodes[node].term, term)));
            for (unless, branch) in [(self.negative(condition, basis)?, then), (self.lit(condition)?, otherwise)] {
                self.equate(node, branch, [&guard[..], &[unless]].concat(), topic, basis)?;
            }
            return Ok(());
        }
        let other = self.node(term)?;
        let clause = [guard, vec![self.equality(node, other)]].concat();
        self.add_clause(topic, clause, basis);
        Ok(())
    }

    /// Adds clauses that say: a literal of `guard` holds, or the normal `formula` does.
    fn require(&mut self, formula: &Term, mut guard: Vec<Lit>, topic: Lit, basis: Basis) -> Result<(), Exhausted> {
        self.simplifier.budget.spend(3 + guard.len() as u64)?;
        let is_compound = |part: &Term| matches!(part.as_app(), Some((Op::And | Op::Ite | Op::Iff, _)));
        match formula.as_app() {
            _ if formula.is_true() => return Ok(()),
            Some((Op::Or, parts)) => {
                let spread =
                    parts.iter().position(is_compound).filter(|place| !parts[place + 1..].iter().any(is_compound));
                for (_, part) in parts.iter().enumerate().filter(|(place, _)| Some(*place) != spread) {
                    guard.push(self.lit(part)?);
                }
                if let Some(place) = spread {
                    return self.require(&parts[place], guard, topic, basis);
                }
            }
            _ if guard.len() > LONGEST_GUARD => guard.push(self.lit(formula)?),
            Some((Op::And, parts)) => {
                return parts.iter().try_for_each(|part| self.require(part, guard.clone(), topic, basis));
            }
            Some((Op::Ite, [condition, then, otherwise])) => {
                for (unless, branch) in [(self.negative(condition, basis)?, then), (self.lit(condition)?, otherwise)] {
                    self.require(branch, [&guard[..], &[unless]].concat(), topic, basis)?;
                }
                return Ok(());
            }
            Some((Op::Iff, [left, right])) => {
                let forwards = [&guard[..], &[self.negative(left, basis)?, self.lit(right)?]].concat();
                self.add_clause(topic, forwards, basis);
                guard.extend([self.lit(left)?, self.negative(right, basis)?]);
            }
            _ => guard.push(self.lit(formula)?),
        }
        self.add_clause(topic, guard, basis);
        Ok(())
    }

    fn negative(&mut self, formula: &Term, basis: Basis) -> Result<Lit, Exhausted> {
        let negated = self.not(formula, basis)?;
        self.lit(&negated)
    }

    /// A literal that implies the normal `formula`, and can be true whenever the formula is.
    fn lit(&mut self, formula: &Term) -> Result<Lit, Exhausted> {
        if let Some(lit) = self.find_lit(formula) {
            return Ok(lit);
        }
        self.simplifier.budget.spend(8)?;
        let lit = match (formula.kind(), formula.as_app()) {
            (Kind::Bool(truth), _) => return Ok(if *truth { Lit::TRUE } else { !Lit::TRUE }),
            (_, Some((Op::Not, [inner]))) => return self.denial(formula, inner),
            (_, Some((Op::And | Op::Or | Op::Ite | Op::Iff, _))) => {
                let name = self.search.new_lit(Atom::Opaque);
                self.lit_of.insert(formula.clone(), name);
                let basis = self.basis(0, vec![]);
                self.require(formula, vec![!name], name, basis)?;
                name
            }
            (Kind::Quant(..), _) => {
                let name = self.search.new_lit(Atom::Opaque);
                self.meanings.insert(name, Meaning::Universal(formula.clone(), self.generation));
                self.expose(formula, &mut vec![], name)?;
                name
            }
            (_, Some((Op::Eq, [left, right]))) => {
                let (left, right) = (self.node(left)?, self.node(right)?);
                self.equality(left, right)
            }
            (_, Some((Op::Le, [left, right]))) => self.comparison(formula, &Poly::difference(left, right))?,
            _ => {
                let node = self.node(formula)?;
                self.truth(formula, node)
            }
        };
        self.lit_of.insert(formula.clone(), lit);
        Ok(lit)
    }

    /// Gives nodes to the applications in a universal formula that have no `bound` variable, for triggers to match.
    fn expose(&mut self, term: &Term, bound: &mut Vec<Var>, topic: Lit) -> Result<(), Exhausted> {
        self.simplifier.budget.spend(2)?;
        let outer = bound.len();
        match term.kind() {
            Kind::App(Op::Fun(_) | Op::Fold(_) | Op::Index | Op::Slice | Op::Update | Op::Append, _)
                if !term.mentions_any(bound) =>
            {
                let node = self.node(term)?;
                self.search.consider(topic, self.nodes[node].topic);
                return Ok(());
            }
            Kind::Quant(_, vars, _) => bound.extend_from_slice(vars),
            _ => {}
        }
        term.children().try_for_each(|child| self.expose(child, bound, topic))?;
        bound.truncate(outer);
        Ok(())
    }

    /// The literal of `formula`, which is the negation of `inner`.
    fn denial(&mut self, formula: &Term, inner: &Term) -> Result<Lit, Exhausted> {
        let lit = !self.lit(inner)?;
        self.lit_of.insert(formula.clone(), lit);
        let is_sum = |term: &Term| matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Mul | Op::Len, _)));
        let (consequence, reasons) = match (inner.kind(), inner.args_of(&Op::Eq)) {
            (Kind::Quant(_, vars, body), _) => {
                let (witnesses, instance) = self.simplifier.open(vars, body)?;
                (instance.to().negated(), vec![Reason::Witness(inner.clone(), witnesses), Reason::Rewrite(instance)])
            }
            (_, Some([a, b])) if is_sum(a) || is_sum(b) => {
                (Term::or([a.less(b), b.less(a)]), vec![Reason::law(Law::antisymmetry(a, b))])
            }
            (_, Some([a, b] | [b, a])) if is_empty(a) => {
                (Term::int(0).less(&b.length()), vec![Reason::law(Law::emptiness(b))])
            }
            _ => return Ok(lit),
        };
        let basis = self.basis(0, reasons);
        let consequence = self.simplify(&consequence, basis)?;
        self.require(&consequence, vec![!lit], lit, basis)?;
        Ok(lit)
    }

    fn comparison(&mut self, formula: &Term, difference: &Poly) -> Result<Lit, Exhausted> {
        let (form, parts) = self.linear(difference)?;
        let lit = self.at_most_zero(form);
        if lit.variable() == Lit::TRUE.variable() {
            let absurd = if lit.is_positive() { formula.negated() } else { formula.clone() };
            self.reasons[Self::ALWAYS].push(Reason::Law(Law::farkas(&[(absurd, 1.into())])));
        } else {
            self.involve(lit, &parts);
            for side in [lit, !lit] {
                self.meanings.insert(side, Meaning::Comparison(formula.clone(), self.generation));
            }
        }
        Ok(lit)
    }

    fn at_most_zero(&mut self, form: Linear) -> Lit {
        match self.search.theories.simplex.limit(form) {
            Ok(limit) => self.search.new_lit(Atom::Within(limit)),
            Err(true) => Lit::TRUE,
            Err(false) => !Lit::TRUE,
        }
    }

    fn equality(&mut self, a: Node, b: Node) -> Lit {
        let pair = (a.min(b), a.max(b));
        if a == b {
            return Lit::TRUE;
        }
        self.equalities.get(&pair).copied().unwrap_or_else(|| {
            let lit = self.search.new_lit(Atom::Equal(pair.0, pair.1));
            self.involve(lit, &[a, b]);
            self.equalities.insert(pair, lit);
            lit
        })
    }

    /// The literal of a Boolean variable or call.
    fn truth(&mut self, formula: &Term, node: Node) -> Lit {
        self.find_lit(formula).unwrap_or_else(|| {
            let lit = self.search.new_lit(Atom::Holds(node));
            self.involve(lit, &[node]);
            self.search.add_clause(self.nodes[node].topic, vec![!lit, lit], 0, Self::ALWAYS);
            self.lit_of.insert(formula.clone(), lit);
            lit
        })
    }

    /// Makes nodes relevant whenever a literal or its negation is.
    fn involve(&mut self, lit: Lit, nodes: &[Node]) {
        for (side, node) in [lit, !lit].into_iter().flat_map(|side| nodes.iter().map(move |node| (side, node))) {
            self.search.consider(side, self.nodes[*node].topic);
        }
    }
}
