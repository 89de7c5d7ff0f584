//! Normal terms as nodes, each with its measure and its axioms.

use num_traits::{One, Zero};

use super::{Encoding, Meaning, NodeInfo};
use crate::budget::Exhausted;
use crate::entail::pure::axioms::axioms;
use crate::entail::pure::ground::{Atom, Head, Linear, Node, Rational};
use crate::kernel::pure::build::product;
use crate::logic::{Kind, Op, Poly, Sort, Term};

impl Encoding<'_> {
    /// A polynomial as a form, and the nodes of its monomials.
    pub(super) fn linear(&mut self, poly: &Poly) -> Result<(Linear, Vec<Node>), Exhausted> {
        let parts = poly.monomials().map(|(atoms, _)| self.node(&product(atoms))).collect::<Result<Vec<_>, _>>()?;
        let forms = parts.iter().map(|part| self.search.theories.form(*part));
        let mut form = Linear::sum(poly.monomials().map(|(_, factor)| Rational::from(factor)).zip(forms));
        form.constant = &form.constant + &Rational::from(&poly.constant());
        self.simplifier.budget.spend(4 * parts.len() as u64 + form.weight())?;
        Ok((form, parts))
    }

    pub(super) fn node(&mut self, term: &Term) -> Result<Node, Exhausted> {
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
                let basis = self.basis(0, vec![]);
                self.equate(node, term, vec![], self.nodes[node].topic, basis)?;
                Ok(node)
            }
            _ => self.application(term),
        }
    }

    /// The node of a compound formula that is an argument.
    fn formula_node(&mut self, formula: &Term) -> Result<Node, Exhausted> {
        let node = self.add_node(formula, None, vec![], Linear::constant(Rational::ZERO));
        let (holds, topic) = (self.search.new_lit(Atom::Holds(node)), self.nodes[node].topic);
        let basis = self.basis(0, vec![]);
        let clauses = [vec![!holds, self.lit(formula)?], vec![holds, self.negative(formula, basis)?]];
        clauses.into_iter().for_each(|clause| self.add_clause(topic, clause, basis));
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
        axioms(self.simplifier.context, term, node).into_iter().try_for_each(|axiom| self.infer(axiom, 0))?;
        Ok(node)
    }

    /// The value of an integer, or the length of a sequence.
    fn new_measure(&mut self, term: &Term, args: &[Node]) -> Linear {
        let theories = &mut self.search.theories;
        match (term.sort(), term.as_app(), args) {
            (_, Some((Op::SizeOf, [all])), _) if all.sort().member().is_some() => {
                Linear::unknown(theories.simplex.new_natural(Rational::from(2)))
            }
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
    pub(super) fn add_node(&mut self, term: &Term, head: Option<Head>, parts: Vec<Node>, form: Linear) -> Node {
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
