//! Unfolding a call when its arguments show which way its definition goes.

use super::sequences::{as_unit, constructed};
use super::{Normal, Simplifier};
use crate::budget::Exhausted;
use crate::entail::pure::build::with_args;
use crate::entail::pure::context::Definition;
use crate::logic::{Kind, Op, Sort, Term};

/// Calls unfolded inside one another. Deeper ones are left for the solver, which goes on from there.
const DEEPEST: usize = 200;
/// Unfoldings of predicates on ground arguments, which need not end.
const PREDICATE_UNFOLDINGS: usize = 100;

/// A call whose body is being simplified.
struct Active {
    op: Op,
    /// The size of what its definition matches on, or zero.
    subject: usize,
    guards: usize,
}

#[derive(Default)]
pub(super) struct Calls {
    active: Vec<Active>,
    /// The undecided conditions and the binders around the term in hand.
    guards: usize,
    binders: usize,
    predicate_unfoldings: usize,
    /// The outermost calls of recursive definitions that were rewritten, each with its result.
    pub(super) unfolded: Vec<(Term, Term)>,
    /// The functions and predicates unfolded.
    used: Vec<Op>,
}

/// Whether a normal term is a literal.
pub fn is_value(term: &Term) -> bool {
    match term.kind() {
        Kind::Int(_) | Kind::Bool(_) => true,
        Kind::App(Op::SeqLit | Op::Append | Op::Ctor(_), args) => args.iter().all(is_value),
        _ => false,
    }
}

impl Simplifier<'_> {
    /// The calls rewritten since this was last asked, with their results: lemmas may still speak of them.
    pub fn take_unfolded(&mut self) -> Vec<(Term, Term)> {
        std::mem::take(&mut self.calls.unfolded)
    }

    pub fn definitions_used(&self) -> &[Op] {
        &self.calls.used
    }

    /// Does `work` on a term that matters only if some undecided condition holds.
    pub(super) fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Normal) -> Normal {
        self.calls.guards += 1;
        let result = work(self);
        self.calls.guards -= 1;
        result
    }

    /// Does `work` on a term in which bound variables occur.
    pub fn bound(&mut self, work: impl FnOnce(&mut Self) -> Normal) -> Normal {
        self.calls.binders += 1;
        let result = self.guarded(work);
        self.calls.binders -= 1;
        result
    }

    /// The body of a defined call, not yet simplified.
    pub fn body(&self, call: &Term) -> Result<Option<Term>, Exhausted> {
        let body = self.context.theory.unfold(call);
        let definition = call.as_app().and_then(|(op, _)| self.context.theory.definition(op));
        self.budget.spend(definition.map_or(0, |(_, body)| 5 + 2 * body.size() as u64))?;
        Ok(body)
    }

    /// A call with normal arguments.
    pub(super) fn call(&mut self, call: Term) -> Normal {
        let Some((op, args)) = call.as_app() else { return Ok(call) };
        if let Some((constructor, place)) = self.context.selected(op)
            && let Some((Op::Ctor(symbol), fields)) = args[0].as_app()
            && symbol.id == constructor
        {
            return Ok(fields[place].clone());
        }
        let Some(definition) = self.context.definition(op) else { return Ok(call) };
        if let Some(known) = self.normal.get(&call) {
            return Ok(known.clone());
        }
        // A choice between structures goes outside, so that each may show the definition its way.
        let is_choice =
            |arg: &Term| arg.args_of(&Op::Ite).is_some() && matches!(arg.sort(), Sort::Seq(_) | Sort::Data(_));
        if let Some(place) = args.iter().position(is_choice).filter(|_| definition != Definition::Plain)
            && let Some([condition, then, otherwise]) = args[place].args_of(&Op::Ite)
        {
            let at =
                |arg: &Term| with_args(&call, [&args[..place], std::slice::from_ref(arg), &args[place + 1..]].concat());
            return self.conditional(condition, &at(then), &at(otherwise));
        }
        let subject = match definition {
            Definition::Plain => Some(0),
            Definition::Quantified if matches!(args, [only] if as_unit(only).is_some()) => Some(0),
            _ if self.calls.active.len() >= DEEPEST => None,
            _ => self.progress(&call, op, args)?,
        };
        let Some(subject) = subject else { return Ok(call) };
        let Some(body) = self.body(&call)? else { return Ok(call) };
        if !self.calls.used.contains(op) {
            self.calls.used.push(op.clone());
        }
        if definition == Definition::Plain {
            return self.simplify(&body);
        }
        self.calls.active.push(Active { op: op.clone(), subject, guards: self.calls.guards });
        let result = self.simplify(&body);
        self.calls.active.pop();
        let result = result?;
        if self.calls.active.is_empty() && self.calls.binders == 0 && result != call {
            self.calls.unfolded.push((call.clone(), result.clone()));
        }
        self.normal.insert(call, result.clone());
        Ok(result)
    }

    /// Whether unfolding leads somewhere. If so, the size of what the definition matches on, or zero.
    ///
    /// A function terminates, so following its calls ends as long as no condition on the way is undecided.
    /// Past such a condition, and for a predicate, the subject of the `match` must shrink.
    fn progress(&mut self, call: &Term, op: &Op, args: &[Term]) -> Result<Option<usize>, Exhausted> {
        let is_function = matches!(op, Op::Fun(_));
        let enclosing = self.calls.active.iter().rev().find(|active| active.op == *op);
        let is_free = enclosing.is_none_or(|active| is_function && active.guards == self.calls.guards);
        let enclosing_subject = enclosing.map_or(0, |active| active.subject);
        let Some((params, body)) = self.context.theory.definition(op) else { return Ok(None) };
        let parameter = |term: &Term| params.iter().position(|param| Some(param) == term.as_var());
        match body.kind() {
            Kind::Match(subject, _) if let Some(place) = parameter(subject) => {
                let size = args[place].size();
                return Ok(
                    (constructed(&args[place]).is_some() && (is_free || size < enclosing_subject)).then_some(size)
                );
            }
            _ => self.budget.spend(call.size() as u64 / 8)?,
        }
        if args.iter().all(is_value) {
            self.calls.predicate_unfoldings += usize::from(!is_function);
            return Ok((is_function || self.calls.predicate_unfoldings <= PREDICATE_UNFOLDINGS).then_some(0));
        }
        if !is_free || !is_function || body.args_of(&Op::Ite).is_none() {
            return Ok(None);
        }
        let body = self.body(call)?;
        let Some(condition) = body.as_ref().and_then(|body| body.children().next()) else { return Ok(None) };
        Ok(matches!(self.simplify(condition)?.kind(), Kind::Bool(_)).then_some(0))
    }
}
