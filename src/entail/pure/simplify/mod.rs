//! Rewriting to a normal form of equal meaning. On ground terms it is an evaluator.
//!
//! In a normal term, formulas are built by `&&`, `||`, `<==>`, `if` and `forall`, with `!` only on atoms and on `forall`;
//! integers are polynomials, compared by `=` and `<=`; sequences are `[]` or pieces joined by `++` to the right, with
//! each element a piece `[e]` of its own; and there is no `match`.

mod arithmetic;
mod calls;
mod elimination;
mod sequences;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{choice, with_args};
use super::context::Context;
use crate::budget::{Budget, Exhausted};
use crate::limits::TERM_SIZE;
use crate::logic::{Arm, Kind, Name, Op, Quantifier, Sort, Subst, Term};

pub use arithmetic::product;
pub use calls::is_value;
pub use sequences::{as_unit, is_empty, pieces};

/// Each part of a result beyond this many costs so many steps.
const FREE_SIZE: usize = 5_000;
const STEPS_PER_PART: u64 = 10;

/// A normal term, unless the budget ran out.
pub type Normal = Result<Term, Exhausted>;

pub struct Simplifier<'c> {
    pub context: &'c Context<'c>,
    pub budget: Budget,
    /// Variables to replace. None may depend on itself.
    values: FxHashMap<Name, Term>,
    normal: FxHashMap<Term, Term>,
    negations: FxHashMap<Term, Term>,
    calls: calls::Calls,
    /// The size of the largest result so far.
    largest: usize,
}

impl<'c> Simplifier<'c> {
    pub fn new(context: &'c Context<'c>, budget: &Budget) -> Self {
        let (values, normal, negations) = Default::default();
        Simplifier {
            context,
            budget: budget.clone(),
            values,
            normal,
            negations,
            calls: calls::Calls::default(),
            largest: FREE_SIZE,
        }
    }

    /// From now on, replaces these variables too.
    pub fn define(&mut self, values: impl IntoIterator<Item = (Name, Term)>) {
        self.values.extend(values);
        self.normal.clear();
        self.negations.clear();
        self.calls.unfolded.clear();
    }

    /// Notes that a term needs no more rewriting.
    pub fn accept(&mut self, term: &Term) {
        self.normal.entry(term.clone()).or_insert_with(|| term.clone());
    }

    pub fn simplify(&mut self, term: &Term) -> Normal {
        match term.kind() {
            Kind::Int(_) | Kind::Bool(_) => return Ok(term.clone()),
            Kind::Var(var) if !self.values.contains_key(&var.name) => return Ok(term.clone()),
            _ => {}
        }
        if let Some(known) = self.normal.get(term) {
            return Ok(known.clone());
        }
        self.budget.spend(5)?;
        let mut result = match term.kind() {
            Kind::App(op, args) => self.application(term, op, args)?,
            Kind::Quant(quantifier, vars, body) => self.quantified(*quantifier, vars, body)?,
            Kind::Match(subject, arms) => self.cases(subject, arms)?,
            Kind::Var(var) if let Some(value) = self.values.get(&var.name).cloned() => self.simplify(&value)?,
            _ => term.clone(),
        };
        self.pay_for(&result)?;
        // Equal results share one copy, which makes comparing them cheap.
        let shared = self.normal.entry(result.clone()).or_insert_with(|| result.clone());
        if *shared == result {
            result = shared.clone();
        }
        self.normal.insert(term.clone(), result.clone());
        Ok(result)
    }

    /// A term with shared parts is made in few steps, but whoever takes it over may walk it as a tree.
    fn pay_for(&mut self, result: &Term) -> Result<(), Exhausted> {
        let growth = result.size().saturating_sub(self.largest);
        self.largest += growth;
        self.budget.spend(STEPS_PER_PART * growth as u64)?;
        if result.size() > 2 * TERM_SIZE { Err(Exhausted) } else { Ok(()) }
    }

    /// Substitutes in a term, and simplifies it.
    pub fn instance(&mut self, term: &Term, subst: &Subst) -> Normal {
        self.budget.spend(2 * term.size() as u64)?;
        self.simplify(&subst.apply(term))
    }

    fn application(&mut self, term: &Term, op: &Op, args: &[Term]) -> Normal {
        match (op, args) {
            (Op::Add | Op::Sub | Op::Mul | Op::Neg, _) => Ok(self.polynomial(term)?.to_term()),
            (Op::Le, [a, b]) | (Op::Ge, [b, a]) => self.compare(a, b, 0),
            (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => self.compare(a, b, 1),
            (Op::Eq | Op::Iff, [a, b]) => self.equal(a, b),
            (Op::Ne, [a, b]) => self.equal(a, b).and_then(|equal| self.not(&equal)),
            (Op::Not, [inner]) => self.negation(inner),
            (Op::And | Op::Or, _) => self.junction(op, args),
            (Op::Implies, [a, b]) => self.junction(&Op::Or, &[Term::op(Op::Not, vec![a.clone()]), b.clone()]),
            (Op::Ite, [condition, then, otherwise]) => self.conditional(condition, then, otherwise),
            _ => {
                let args = args.iter().map(|arg| self.simplify(arg)).collect::<Result<Vec<_>, _>>()?;
                let term = with_args(term, args);
                match op {
                    Op::Div | Op::Mod => self.division(term),
                    Op::SizeOf => self.size(term),
                    Op::Fun(_) | Op::Pred { .. } => self.call(term),
                    _ => self.sequence(term),
                }
            }
        }
    }

    /// The normal form of the negation of any formula.
    pub fn negation(&mut self, formula: &Term) -> Normal {
        let normal = self.simplify(formula)?;
        self.not(&normal)
    }

    /// The negation of a normal formula.
    pub fn not(&mut self, formula: &Term) -> Normal {
        let (op, args) = match (formula.kind(), formula.as_app()) {
            (Kind::Bool(value), _) => return Ok(Term::bool(!value)),
            (_, Some((Op::Not, [inner]))) => return Ok(inner.clone()),
            (_, Some((op @ (Op::And | Op::Or | Op::Iff | Op::Ite), args))) => (op, args),
            _ => return Ok(Term::op(Op::Not, vec![formula.clone()])),
        };
        if let Some(known) = self.negations.get(formula) {
            return Ok(known.clone());
        }
        self.budget.spend(2 + args.len() as u64)?;
        let kept = usize::from(matches!(op, Op::Iff | Op::Ite));
        let negated = args[kept..].iter().map(|arg| self.not(arg)).collect::<Result<Vec<_>, _>>()?;
        let result = match op {
            Op::And => Term::op(Op::Or, negated),
            Op::Or => Term::op(Op::And, negated),
            _ => Term::op(op.clone(), [&args[..kept], &negated].concat()),
        };
        self.negations.insert(formula.clone(), result.clone());
        Ok(result)
    }

    /// `&&` or `||` of any formulas, from left to right, stopping at one that settles it.
    fn junction(&mut self, op: &Op, parts: &[Term]) -> Normal {
        let settled = Term::bool(*op == Op::Or);
        let mut kept = Vec::with_capacity(parts.len());
        for part in parts {
            let part = if kept.is_empty() { self.simplify(part)? } else { self.guarded(|this| this.simplify(part))? };
            match part.kind() {
                Kind::Bool(_) if part == settled => return Ok(settled),
                Kind::Bool(_) => {}
                Kind::App(inner, args) if inner == op => kept.extend_from_slice(args),
                _ => kept.push(part),
            }
        }
        self.budget.spend(kept.len() as u64)?;
        let mut seen = FxHashSet::default();
        kept.retain(|part| seen.insert(part.clone()));
        if kept.iter().any(|part| part.args_of(&Op::Not).is_some_and(|inner| seen.contains(&inner[0]))) {
            return Ok(settled);
        }
        Ok(if *op == Op::Or { Term::or(kept) } else { Term::and(kept) })
    }

    fn conditional(&mut self, condition: &Term, then: &Term, otherwise: &Term) -> Normal {
        let condition = self.simplify(condition)?;
        if let Kind::Bool(truth) = condition.kind() {
            return self.simplify(if *truth { then } else { otherwise });
        }
        let then = self.guarded(|this| this.simplify(then))?;
        let otherwise = self.guarded(|this| this.simplify(otherwise))?;
        match (then.kind(), otherwise.kind(), condition.as_app()) {
            _ if then == otherwise => Ok(then),
            (Kind::Bool(true), _, _) => self.junction(&Op::Or, &[condition, otherwise]),
            (_, Kind::Bool(false), _) => self.junction(&Op::And, &[condition, then]),
            (Kind::Bool(false), _, _) => self.junction(&Op::And, &[condition.negated(), otherwise]),
            (_, Kind::Bool(true), _) => self.junction(&Op::Or, &[condition.negated(), then]),
            (_, _, Some((Op::Not, [inner]))) => Ok(choice(inner, &otherwise, &then)),
            _ => Ok(choice(&condition, &then, &otherwise)),
        }
    }

    /// A `match` becomes its chosen arm, or else a chain of conditionals over the subject's fields.
    fn cases(&mut self, subject: &Term, arms: &[Arm]) -> Normal {
        let subject = self.simplify(subject)?;
        if let Some((constructor, fields)) = sequences::constructed(&subject)
            && let Some(arm) = arms.iter().find(|arm| arm.constructor == constructor)
        {
            return self.instance(&arm.body, &Subst::of(&arm.fields, &fields));
        }
        let mut chain: Option<Term> = None;
        for arm in arms.iter().rev() {
            self.budget.spend(2 * arm.body.size() as u64)?;
            let body = Subst::of(&arm.fields, &self.context.fields(&subject, &arm.constructor)).apply(&arm.body);
            chain = Some(match chain {
                Some(rest) => choice(&self.context.built_by(&subject, &arm.constructor), &body, &rest),
                None => body,
            });
        }
        self.simplify(&chain.ok_or(Exhausted)?)
    }

    /// The equation between any two terms of one sort.
    fn equal(&mut self, left: &Term, right: &Term) -> Normal {
        if *left.sort() == Sort::Int {
            return self.equal_integers(left, right);
        }
        let (left, right) = (self.simplify(left)?, self.simplify(right)?);
        match (left.kind(), right.kind()) {
            _ if left == right => Ok(Term::bool(true)),
            (Kind::Bool(truth), _) => self.conditional(&right, &Term::bool(*truth), &Term::bool(!truth)),
            (_, Kind::Bool(truth)) => self.conditional(&left, &Term::bool(*truth), &Term::bool(!truth)),
            (Kind::App(Op::Ctor(a), _), Kind::App(Op::Ctor(b), _)) if a != b => Ok(Term::bool(false)),
            (Kind::App(Op::Ctor(_), ours), Kind::App(Op::Ctor(_), theirs)) => {
                let fields: Vec<Term> = ours.iter().zip(theirs).map(|(a, b)| a.equals(b)).collect();
                self.junction(&Op::And, &fields)
            }
            _ if *left.sort() == Sort::Bool => Ok(ordered(Op::Iff, &left, &right)),
            _ if left.sort().element().is_some() => self.equal_sequences(&left, &right),
            _ => Ok(ordered(Op::Eq, &left, &right)),
        }
    }

    fn size(&mut self, term: Term) -> Normal {
        let Some((Op::Ctor(_), fields)) = term.children().next().and_then(Term::as_app) else { return Ok(term) };
        let sizes = fields.iter().filter_map(|field| match field.sort() {
            Sort::Data(_) => Some(Term::op(Op::SizeOf, vec![field.clone()])),
            Sort::Seq(_) => Some(field.length()),
            _ => None,
        });
        self.simplify(&sizes.fold(Term::int(1), |sum, size| Term::binary(Op::Add, &sum, &size)))
    }

    fn quantified(&mut self, quantifier: Quantifier, vars: &[crate::logic::Var], body: &Term) -> Normal {
        let fresh = self.context.fresh_like(vars);
        let body = self.bound(|this| this.instance(body, &Subst::renaming(vars, &fresh)))?;
        match quantifier {
            Quantifier::Forall => self.bound(|this| this.forall(fresh, &body)),
            Quantifier::Exists => {
                let negated = self.not(&body)?;
                let never = self.bound(|this| this.forall(fresh, &negated))?;
                self.not(&never)
            }
        }
    }
}

/// A symmetric operator, with the smaller argument first.
fn ordered(op: Op, left: &Term, right: &Term) -> Term {
    Term::binary(op, left.min(right), left.max(right))
}
