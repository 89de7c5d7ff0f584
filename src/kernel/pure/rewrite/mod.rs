//! Rewriting to a normal form of equal meaning, by local rules in a fixed order. An [`Advisor`] makes the choices.
//!
//! In a normal term, formulas are built by `&&`, `||`, `<==>`, `if` and `forall`, with `!` only on atoms and on `forall`;
//! integers are polynomials, compared by `=` and `<=`; sequences are `[]` or pieces joined by `++` to the right, with
//! each element a piece `[e]` of its own; and there is no `match`. No rule relies on that form to be sound.

mod arithmetic;
mod binders;
mod collections;
mod sequences;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{built_by, choice, constructed, fields, selected, unfolded, with_args};
use crate::budget::{Budget, Exhausted};
use crate::kernel::theorem::Stamp;
use crate::kernel::{Reliance, Theory};
use crate::limits::TERM_SIZE;
use crate::logic::{Arm, Int, Kind, Name, Op, Sort, Subst, Term, Var};

/// Each part of a result beyond this many costs so many steps.
const FREE_SIZE: usize = 5_000;
const STEPS_PER_PART: u64 = 10;

/// A normal term, unless the budget ran out.
pub type Normal = Result<Term, Exhausted>;

/// The least and the greatest value that a variable can have, as far as they are known.
pub type Range = [Option<Int>; 2];

/// Variables, each with a term that it is assumed to equal.
type Values = Rc<FxHashMap<Name, (Var, Term)>>;

/// The numbers of undecided conditions and of binders around the term in hand.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub guards: usize,
    pub binders: usize,
}

/// What is done with a call.
pub enum Move {
    Keep,
    /// The `if` that is the argument at this place goes outside.
    Lift(usize),
    /// It is replaced by its body.
    Inline,
    /// The same, and the advisor hears when that begins and ends.
    Unfold,
    /// It is unfolded if the first condition of its body is decided.
    Try,
}

/// Makes the choices of a rewriter, each among steps that are all sound. By default it takes none of them.
pub trait Advisor {
    fn call(&mut self, _call: &Term, _scope: Scope, _budget: &Budget) -> Result<Move, Exhausted> {
        Ok(Move::Keep)
    }

    fn begin(&mut self, _call: &Term, _scope: Scope) {}

    fn end(&mut self, _unfolded: Option<Rewrite>, _scope: Scope) {}

    /// The places of the values to put in, among those that equations force on bound variables.
    fn solutions(&self, _vars: &[Var], _forced: &[(Var, Term)]) -> Vec<usize> {
        vec![]
    }

    fn writes_out(&self, _fold: &Term, _width: &Int) -> bool {
        false
    }

    /// The place of the bound variable whose range is to be written out.
    fn range(&self, _ranges: &[Range], _body: &Term) -> Option<usize> {
        None
    }
}

/// A record that a rewriter took one term to another. They are equal if the first and the equations are well sorted.
#[derive(Clone, Debug)]
pub struct Rewrite {
    from: Term,
    to: Term,
    values: Values,
    stamp: Stamp,
    /// What the definitions that it may have unfolded rest on.
    debts: Vec<Reliance>,
}

impl Rewrite {
    pub fn from(&self) -> &Term {
        &self.from
    }

    pub fn to(&self) -> &Term {
        &self.to
    }

    pub(super) fn is_about(&self, theory: &Theory) -> bool {
        self.stamp == theory.stamp() && self.debts.iter().eq(theory.debts())
    }

    /// The assumed equations for the variables of the first term, and for those of their values in turn.
    pub fn equations(&self) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = if self.values.is_empty() { vec![] } else { self.from.free_vars() };
        while let Some(next) = pending.pop() {
            if let Some((var, value)) = self.values.get(&next.name).filter(|_| seen.insert(next.name)) {
                found.push(var.term().equals(value));
                pending.extend(value.free_vars());
            }
        }
        found
    }
}

pub struct Rewriter<'t, A> {
    pub advisor: A,
    pub budget: Budget,
    theory: &'t Theory,
    values: Values,
    /// The names in `values`, once they have been needed.
    assumed: Option<FxHashSet<Name>>,
    normal: FxHashMap<Term, Term>,
    negations: FxHashMap<Term, Term>,
    scope: Scope,
    /// The size of the largest result so far.
    largest: usize,
}

impl<'t, A: Advisor> Rewriter<'t, A> {
    pub fn new(theory: &'t Theory, advisor: A, budget: &Budget) -> Self {
        let (budget, (values, assumed, normal, negations, scope)) = (budget.clone(), Default::default());
        Rewriter { advisor, budget, theory, values, assumed, normal, negations, scope, largest: FREE_SIZE }
    }

    /// From now on, assumes that these variables too equal their values. None may depend on itself.
    pub fn assume(&mut self, values: impl IntoIterator<Item = (Var, Term)>) {
        Rc::make_mut(&mut self.values).extend(values.into_iter().map(|(var, value)| (var.name.clone(), (var, value))));
        self.assumed = None;
        self.normal.clear();
        self.negations.clear();
    }

    fn record(&self, from: &Term, to: Term) -> Rewrite {
        Rewrite {
            from: from.clone(),
            to,
            values: self.values.clone(),
            stamp: self.theory.stamp(),
            debts: self.theory.debts().cloned().collect(),
        }
    }

    /// Simplifies a term, and records it.
    pub fn rewrite(&mut self, term: &Term) -> Result<Rewrite, Exhausted> {
        self.simplify(term).map(|normal| self.record(term, normal))
    }

    /// Takes `!formula` to what [`Rewriter::not`] gives, and records it.
    pub fn rewrite_not(&mut self, formula: &Term) -> Result<Rewrite, Exhausted> {
        self.not(formula).map(|normal| self.record(&Term::op(Op::Not, vec![formula.clone()]), normal))
    }

    /// Does `work` on a term that matters only if some undecided condition holds.
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Normal) -> Normal {
        self.scope.guards += 1;
        let result = work(self);
        self.scope.guards -= 1;
        result
    }

    /// Does `work` on a term in which bound variables occur.
    fn bound(&mut self, work: impl FnOnce(&mut Self) -> Normal) -> Normal {
        self.scope.binders += 1;
        let result = self.guarded(work);
        self.scope.binders -= 1;
        result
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
            Kind::Var(var) if let Some((_, value)) = self.values.get(&var.name).cloned() => self.simplify(&value)?,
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
            (Op::Not, [inner]) => self.simplify(inner).and_then(|inner| self.not(&inner)),
            (Op::And | Op::Or, _) => self.junction(op, args),
            (Op::Implies, [a, b]) => self.junction(&Op::Or, &[Term::op(Op::Not, vec![a.clone()]), b.clone()]),
            (Op::Ite, [condition, then, otherwise]) => self.conditional(condition, then, otherwise),
            _ => {
                let args = args.iter().map(|arg| self.simplify(arg)).collect::<Result<Vec<_>, _>>()?;
                let term = with_args(term, args);
                match op {
                    Op::Div | Op::Mod => self.division(term),
                    Op::SizeOf => self.size(term),
                    Op::Collect | Op::Union | Op::Minus | Op::Subset | Op::Member | Op::Copies => self.collection(term),
                    Op::Fold(_) => self.fold(term),
                    Op::Fun(_) | Op::Pred { .. } => self.call(term),
                    _ => self.sequence(term),
                }
            }
        }
    }

    /// A selector takes the field of its constructor, `f(if c then a else b)` is `if c then f(a) else f(b)`, and a call
    /// equals its body.
    fn call(&mut self, call: Term) -> Normal {
        let Some((op, args)) = call.as_app() else { return Ok(call) };
        if let Some((variant, place)) = selected(self.theory, op) {
            let built = args.first().and_then(Term::as_app);
            let built = built.filter(|(op, _)| matches!(op, Op::Ctor(symbol) if symbol.id == variant));
            return Ok(built.and_then(|(_, fields)| fields.get(place)).unwrap_or(&call).clone());
        }
        let Some((_, definition)) = self.theory.definition(op) else { return Ok(call) };
        if let Some(known) = self.normal.get(&call) {
            return Ok(known.clone());
        }
        let (chosen, cost) = (self.advisor.call(&call, self.scope, &self.budget)?, 5 + 2 * definition.size() as u64);
        if let Move::Lift(place) = chosen
            && let Some([condition, then, otherwise]) = args.get(place).and_then(|arg| arg.args_of(&Op::Ite))
        {
            let at = |arg| with_args(&call, [&args[..place], std::slice::from_ref(arg), &args[place + 1..]].concat());
            return self.conditional(condition, &at(then), &at(otherwise));
        }
        if matches!(chosen, Move::Keep | Move::Lift(_)) {
            return Ok(call);
        }
        self.budget.spend(cost)?;
        let body = unfolded(self.theory, &call).ok_or(Exhausted)?;
        match (chosen, body.args_of(&Op::Ite)) {
            (Move::Inline, _) => return self.simplify(&body),
            (Move::Try, Some([test, ..])) if !matches!(self.simplify(test)?.kind(), Kind::Bool(_)) => return Ok(call),
            (Move::Try, _) => self.budget.spend(cost)?,
            _ => {}
        }
        self.advisor.begin(&call, self.scope);
        let result = self.simplify(&body);
        self.advisor.end(result.clone().ok().map(|result| self.record(&call, result)), self.scope);
        self.normal.insert(call, result.clone()?);
        result
    }

    /// A negation passes through the connectives, by De Morgan's laws.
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

    /// An `if` whose condition is decided, or whose branches agree, is a branch. With a truth value for a branch it
    /// is `&&` or `||`.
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
        if let Some((constructor, fields)) = constructed(&subject)
            && let Some(arm) = arms.iter().find(|arm| arm.constructor == constructor)
        {
            return self.instance(&arm.body, &Subst::of(&arm.fields, &fields));
        }
        let mut chain: Option<Term> = None;
        for arm in arms.iter().rev() {
            self.budget.spend(2 * arm.body.size() as u64)?;
            let body = Subst::of(&arm.fields, &fields(self.theory, &subject, &arm.constructor)).apply(&arm.body);
            chain = Some(match chain {
                Some(rest) => choice(&built_by(self.theory, &subject, &arm.constructor), &body, &rest),
                None => body,
            });
        }
        self.simplify(&chain.ok_or(Exhausted)?)
    }

    /// `t = t` is true, and constructors are distinct and injective.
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

    /// The size of a constructed value is 1, plus the sizes and lengths of its fields.
    fn size(&mut self, term: Term) -> Normal {
        let Some((Op::Ctor(_), fields)) = term.children().next().and_then(Term::as_app) else { return Ok(term) };
        let sizes = fields.iter().filter_map(|field| match field.sort() {
            Sort::Data(_) => Some(field.size_of()),
            Sort::Seq(_) => Some(field.length()),
            _ => None,
        });
        self.simplify(&sizes.fold(Term::int(1), |sum, size| Term::binary(Op::Add, &sum, &size)))
    }
}

/// A symmetric operator, with the smaller argument first.
fn ordered(op: Op, left: &Term, right: &Term) -> Term {
    Term::binary(op, left.min(right), left.max(right))
}
