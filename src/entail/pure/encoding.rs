//! Normal terms as nodes, and normal formulas as clauses.

use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::axioms::axioms;
use super::build::index;
use super::ground::{Atom, Head, Linear, Lit, Node, Rational, Search, Support};
use super::inference::{Conclusion, Generation, Inference};
use super::simplify::{Simplifier, is_empty, product};
use crate::budget::Exhausted;
use crate::logic::{Kind, Op, Poly, Sort, Subst, Term, Var};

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
}

impl<'c> Encoding<'c> {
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

    /// Takes a normal formula as true.
    pub fn assert(&mut self, formula: &Term, support: Support) -> Result<(), Exhausted> {
        self.require(formula, vec![], Lit::TRUE, support)
    }

    /// Takes a call, which the simplifier would rewrite to `result`, as a node of its own.
    pub fn recall(&mut self, call: &Term, result: &Term) -> Result<Node, Exhausted> {
        let node = self.node(call)?;
        match self.find(result) {
            Some(known) => {
                let same = self.equality(node, known);
                self.search.add_clause(self.nodes[known].topic, vec![same], 0);
            }
            None => self.equate(node, result, vec![], Lit::TRUE, 0)?,
        }
        Ok(node)
    }

    pub fn infer(&mut self, inference: &Inference, support: Support) -> Result<(), Exhausted> {
        let topic = inference.about.map(|node| self.nodes[node].topic).or(inference.premise).unwrap_or(Lit::TRUE);
        let mut guard: Vec<Lit> = inference.premise.iter().map(|lit| !*lit).collect();
        if let Some(condition) = &inference.condition {
            let unless = self.simplifier.negation(condition)?;
            if unless.is_true() {
                return Ok(());
            }
            for case in unless.operands(&Op::Or) {
                guard.push(self.lit(case)?);
            }
        }
        guard.extend(inference.equal.iter().map(|(a, b)| !self.equality(*a, *b)));
        match &inference.conclusion {
            Conclusion::Holds(formula) => {
                let formula = self.simplifier.simplify(formula)?;
                return self.require(&formula, guard, topic, support);
            }
            Conclusion::Equals(node, term) => {
                let term = self.simplifier.simplify(term)?;
                return self.equate(*node, &term, guard, topic, support);
            }
            Conclusion::Same(a, b) => guard.insert(0, self.equality(*a, *b)),
            Conclusion::Compare(a, b) => {
                let same = self.equality(*a, *b);
                guard.extend([!same, same]);
            }
            Conclusion::Branch(form, first) => {
                let lit = self.at_most_zero(form.clone());
                guard.extend(if *first { [lit, !lit] } else { [!lit, lit] });
            }
            Conclusion::Read(sequence, place) => {
                let place = self.simplifier.simplify(place)?;
                let element = self.node(&index(&self.nodes[*sequence].term, &place))?;
                self.search.consider(topic, self.nodes[element].topic);
                return Ok(());
            }
        }
        self.search.add_clause(topic, guard, support);
        Ok(())
    }

    /// Adds clauses that say: a literal of `guard` holds, or `node` equals the normal `term`.
    fn equate(
        &mut self,
        node: Node,
        term: &Term,
        guard: Vec<Lit>,
        topic: Lit,
        support: Support,
    ) -> Result<(), Exhausted> {
        if let Some([condition, then, otherwise]) = term.args_of(&Op::Ite)
            && guard.len() < LONGEST_GUARD
        {
            for (unless, branch) in [(self.negative(condition)?, then), (self.lit(condition)?, otherwise)] {
                self.equate(node, branch, [&guard[..], &[unless]].concat(), topic, support)?;
            }
            return Ok(());
        }
        let other = self.node(term)?;
        let clause = [guard, vec![self.equality(node, other)]].concat();
        self.search.add_clause(topic, clause, support);
        Ok(())
    }

    /// Adds clauses that say: a literal of `guard` holds, or the normal `formula` does.
    fn require(&mut self, formula: &Term, mut guard: Vec<Lit>, topic: Lit, support: Support) -> Result<(), Exhausted> {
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
                    return self.require(&parts[place], guard, topic, support);
                }
            }
            _ if guard.len() > LONGEST_GUARD => guard.push(self.lit(formula)?),
            Some((Op::And, parts)) => {
                return parts.iter().try_for_each(|part| self.require(part, guard.clone(), topic, support));
            }
            Some((Op::Ite, [condition, then, otherwise])) => {
                for (unless, branch) in [(self.negative(condition)?, then), (self.lit(condition)?, otherwise)] {
                    self.require(branch, [&guard[..], &[unless]].concat(), topic, support)?;
                }
                return Ok(());
            }
            Some((Op::Iff, [left, right])) => {
                let forwards = [&guard[..], &[self.negative(left)?, self.lit(right)?]].concat();
                self.search.add_clause(topic, forwards, support);
                guard.extend([self.lit(left)?, self.negative(right)?]);
            }
            _ => guard.push(self.lit(formula)?),
        }
        self.search.add_clause(topic, guard, support);
        Ok(())
    }

    fn negative(&mut self, formula: &Term) -> Result<Lit, Exhausted> {
        let negated = self.simplifier.not(formula)?;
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
                self.require(formula, vec![!name], name, 0)?;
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
            Kind::App(Op::Fun(_) | Op::Index | Op::Slice | Op::Update | Op::Append, _) if !term.mentions_any(bound) => {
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
        let consequence = match (inner.kind(), inner.args_of(&Op::Eq)) {
            (Kind::Quant(_, vars, body), _) => {
                let witnesses = self.simplifier.context.fresh_like(vars);
                self.simplifier.instance(body, &Subst::renaming(vars, &witnesses))?.negated()
            }
            (_, Some([a, b])) if is_sum(a) || is_sum(b) => Term::or([a.less(b), b.less(a)]),
            (_, Some([a, b] | [b, a])) if is_empty(a) => Term::int(0).less(&b.length()),
            _ => return Ok(lit),
        };
        let consequence = self.simplifier.simplify(&consequence)?;
        self.require(&consequence, vec![!lit], lit, 0)?;
        Ok(lit)
    }

    fn comparison(&mut self, formula: &Term, difference: &Poly) -> Result<Lit, Exhausted> {
        let (form, parts) = self.linear(difference)?;
        let lit = self.at_most_zero(form);
        if lit.variable() != Lit::TRUE.variable() {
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
            self.search.add_clause(self.nodes[node].topic, vec![!lit, lit], 0);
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

    /// A polynomial as a form, and the nodes of its monomials.
    fn linear(&mut self, poly: &Poly) -> Result<(Linear, Vec<Node>), Exhausted> {
        let parts = poly.monomials().map(|(atoms, _)| self.node(&product(atoms))).collect::<Result<Vec<_>, _>>()?;
        let forms = parts.iter().map(|part| self.search.theories.form(*part));
        let mut form = Linear::sum(poly.monomials().map(|(_, factor)| Rational::from(factor)).zip(forms));
        form.constant = &form.constant + &Rational::from(&poly.constant());
        self.simplifier.budget.spend(4 * parts.len() as u64 + form.weight())?;
        Ok((form, parts))
    }

    fn node(&mut self, term: &Term) -> Result<Node, Exhausted> {
        if let Some(node) = self.find(term) {
            return Ok(node);
        }
        self.simplifier.budget.spend(12)?;
        let is_monomial =
            |poly: &Poly| poly.constant().is_zero() && poly.monomials().map(|(_, factor)| factor.is_one()).eq([true]);
        match (term.kind(), term.as_app()) {
            (Kind::Int(value), _) => Ok(self.add_node(term, None, vec![], Linear::constant(value.into()))),
            (_, Some((op @ (Op::Add | Op::Sub | Op::Neg | Op::Mul), _)))
                if let poly = Poly::of(term)
                    && !(*op == Op::Mul && is_monomial(&poly)) =>
            {
                let (form, parts) = self.linear(&poly)?;
                Ok(self.add_node(term, None, parts, form))
            }
            (_, Some((Op::Len, [sequence]))) => {
                let sequence = self.node(sequence)?;
                Ok(self.add_node(term, None, vec![sequence], self.search.theories.form(sequence).clone()))
            }
            (Kind::Quant(..), _) | (_, Some((Op::Not | Op::And | Op::Or | Op::Iff | Op::Eq | Op::Le, _))) => {
                self.formula_node(term)
            }
            (_, Some((Op::Ite, _))) if *term.sort() == Sort::Bool => self.formula_node(term),
            (_, Some((Op::Ite, _))) => {
                let form = self.new_measure(term, &[]);
                let node = self.add_node(term, None, vec![], form);
                self.equate(node, term, vec![], self.nodes[node].topic, 0)?;
                Ok(node)
            }
            _ => self.application(term),
        }
    }

    /// The node of a compound formula that is an argument.
    fn formula_node(&mut self, formula: &Term) -> Result<Node, Exhausted> {
        let node = self.add_node(formula, None, vec![], Linear::constant(Rational::ZERO));
        let (holds, topic) = (self.search.new_lit(Atom::Holds(node)), self.nodes[node].topic);
        let clauses = [vec![!holds, self.lit(formula)?], vec![holds, self.negative(formula)?]];
        clauses.into_iter().for_each(|clause| self.search.add_clause(topic, clause, 0));
        Ok(node)
    }

    /// The node of a variable or of an operator's application, with its axioms.
    fn application(&mut self, term: &Term) -> Result<Node, Exhausted> {
        let args = term.children().map(|arg| self.node(arg)).collect::<Result<Vec<_>, _>>()?;
        if let Some(node) = self.find(term) {
            return Ok(node); // An argument's axiom has brought it in.
        }
        let head = term.as_app().map(|(op, _)| {
            let new = Head { id: self.heads.len() + 2, constructor: matches!(op, Op::Ctor(_) | Op::SeqLit) };
            *self.heads.entry((op.clone(), term.sort().clone(), args.len())).or_insert(new)
        });
        let form = self.new_measure(term, &args);
        self.simplifier.budget.spend(form.terms.len() as u64 / 8 * 8)?;
        let node = self.add_node(term, head, args, form);
        if *term.sort() == Sort::Bool {
            self.truth(term, node);
        }
        axioms(self.simplifier.context, term, node).iter().try_for_each(|axiom| self.infer(axiom, 0))?;
        Ok(node)
    }

    /// The value of an integer, or the length of a sequence.
    fn new_measure(&mut self, term: &Term, args: &[Node]) -> Linear {
        let theories = &mut self.search.theories;
        match (term.sort(), term.as_app(), args) {
            (Sort::Int, _, _) => {
                // Different starting values keep apart the unknowns that nothing makes equal.
                self.integers += 1;
                Linear::unknown(theories.simplex.new_unknown(self.integers.into()))
            }
            (_, Some((Op::SeqLit, _)), _) => {
                Linear::constant(if args.is_empty() { Rational::ZERO } else { Rational::ONE })
            }
            (_, Some((Op::Append, _)), [left, right]) => {
                theories.form(*left).plus(&Rational::ONE, theories.form(*right))
            }
            (_, Some((Op::Update, _)), [base, ..]) => theories.form(*base).clone(),
            (Sort::Seq(_), _, _) => Linear::unknown(theories.simplex.new_natural(Rational::from(2))),
            _ => Linear::constant(Rational::ZERO),
        }
    }

    /// `parts` are relevant with the node, and are its arguments if it has a head.
    fn add_node(&mut self, term: &Term, head: Option<Head>, parts: Vec<Node>, form: Linear) -> Node {
        let topic = self.search.new_lit(Atom::Opaque);
        parts.iter().for_each(|part| self.search.consider(topic, self.nodes[*part].topic));
        let args = if head.is_some() { parts } else { vec![] };
        let node = self.search.theories.add_node(head, args, form, *term.sort() == Sort::Int);
        self.nodes.push(NodeInfo { term: term.clone(), generation: self.generation, topic });
        self.meanings.insert(topic, Meaning::Node(node));
        self.node_of.entry(term.clone()).or_insert(node);
        self.simplifier.accept(term);
        node
    }
}
