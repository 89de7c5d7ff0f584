//! The choices of the kernel's rewriter: which calls to unfold, and how to eliminate bound variables.

use std::cmp::Reverse;
use std::ops::{Deref, DerefMut};

use num_traits::ToPrimitive;

use super::context::{Context, Definition};
use crate::budget::{Budget, Exhausted};
use crate::kernel::pure::build::{as_unit, constructed};
use crate::kernel::pure::{Advisor, Move, Range, Rewrite, Rewriter, Scope};
use crate::logic::{Int, Kind, Op, Sort, Subst, Term, Var};

/// Calls unfolded inside one another. Deeper ones are left for the solver, which goes on from there.
const DEEPEST: usize = 200;
/// Unfoldings of predicates on ground arguments, which need not end.
const PREDICATE_UNFOLDINGS: usize = 100;
/// The widest range written out value by value: in a formula with free variables, and in one without.
const OPEN_RANGE: usize = 8;
const CLOSED_RANGE: usize = 2_000;

/// A rewriter that unfolds a call when its arguments show which way its definition goes. On ground terms it is an
/// evaluator.
pub struct Simplifier<'c> {
    pub context: &'c Context<'c>,
    rewriter: Rewriter<'c, Choices<'c>>,
}

/// A call whose body is being simplified.
struct Active {
    op: Op,
    /// The size of what its definition matches on, or zero.
    subject: usize,
    guards: usize,
}

pub struct Choices<'c> {
    context: &'c Context<'c>,
    active: Vec<Active>,
    predicate_unfoldings: usize,
    /// The outermost calls of recursive definitions that were rewritten.
    unfolded: Vec<Rewrite>,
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

impl<'c> Deref for Simplifier<'c> {
    type Target = Rewriter<'c, Choices<'c>>;
    fn deref(&self) -> &Self::Target {
        &self.rewriter
    }
}

impl DerefMut for Simplifier<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rewriter
    }
}

impl<'c> Simplifier<'c> {
    pub fn new(context: &'c Context<'c>, budget: &Budget) -> Self {
        let choices = Choices { context, active: vec![], predicate_unfoldings: 0, unfolded: vec![], used: vec![] };
        Simplifier { context, rewriter: Rewriter::new(context.theory, choices, budget) }
    }

    /// From now on, replaces these variables too. None may depend on itself.
    pub fn define(&mut self, values: impl IntoIterator<Item = (Var, Term)>) {
        self.assume(values);
        self.advisor.unfolded.clear();
    }

    /// New variables for those that `body` is under, and how the body at them is simplified.
    pub fn open(&mut self, vars: &[Var], body: &Term) -> Result<(Vec<Var>, Rewrite), Exhausted> {
        let witnesses = self.context.fresh_like(vars);
        self.budget.spend(2 * body.size() as u64)?;
        let instance = self.rewrite(&Subst::renaming(vars, &witnesses).apply(body))?;
        Ok((witnesses, instance))
    }

    /// The calls rewritten since this was last asked: lemmas may still speak of them.
    pub fn take_unfolded(&mut self) -> Vec<Rewrite> {
        std::mem::take(&mut self.advisor.unfolded)
    }

    pub fn definitions_used(&self) -> &[Op] {
        &self.advisor.used
    }
}

impl Choices<'_> {
    fn note_use(&mut self, op: &Op) {
        if !self.used.contains(op) {
            self.used.push(op.clone());
        }
    }

    /// The argument that the definition of `op` begins by matching on.
    fn subject<'a>(&self, op: &Op, args: &'a [Term]) -> Option<&'a Term> {
        let (params, body) = self.context.theory.definition(op)?;
        let Kind::Match(subject, _) = body.kind() else { return None };
        args.get(params.iter().position(|param| Some(param) == subject.as_var())?)
    }

    /// Unfolds if that leads somewhere.
    ///
    /// A function terminates, so following its calls ends as long as no condition on the way is undecided.
    /// Past such a condition, and for a predicate, the subject of the `match` must shrink.
    fn progress(&mut self, call: &Term, scope: Scope, budget: &Budget) -> Result<Move, Exhausted> {
        let Some((op, args)) = call.as_app() else { return Ok(Move::Keep) };
        let is_function = matches!(op, Op::Fun(_));
        let enclosing = self.active.iter().rev().find(|active| active.op == *op);
        let is_free = enclosing.is_none_or(|active| is_function && active.guards == scope.guards);
        let unfold_if = |is_wanted: bool| Ok(if is_wanted { Move::Unfold } else { Move::Keep });
        if let Some(subject) = self.subject(op, args) {
            let shrinks = enclosing.is_some_and(|active| subject.size() < active.subject);
            return unfold_if(constructed(subject).is_some() && (is_free || shrinks));
        }
        budget.spend(call.size() as u64 / 8)?;
        if args.iter().all(is_value) {
            self.predicate_unfoldings += usize::from(!is_function);
            return unfold_if(is_function || self.predicate_unfoldings <= PREDICATE_UNFOLDINGS);
        }
        let is_choice = self.context.theory.definition(op).is_some_and(|(_, body)| body.args_of(&Op::Ite).is_some());
        Ok(if is_free && is_function && is_choice { Move::Try } else { Move::Keep })
    }
}

impl Advisor for Choices<'_> {
    fn call(&mut self, call: &Term, scope: Scope, budget: &Budget) -> Result<Move, Exhausted> {
        let Some((op, args)) = call.as_app() else { return Ok(Move::Keep) };
        // A choice between structures goes outside, so that each may show the definition its way.
        let is_choice =
            |arg: &Term| arg.args_of(&Op::Ite).is_some() && matches!(arg.sort(), Sort::Seq(_) | Sort::Data(_));
        match self.context.definition(op) {
            Some(Definition::Plain) => {
                self.note_use(op);
                Ok(Move::Inline)
            }
            _ if let Some(place) = args.iter().position(is_choice) => Ok(Move::Lift(place)),
            Some(Definition::Quantified) if matches!(args, [only] if as_unit(only).is_some()) => Ok(Move::Unfold),
            _ if self.active.len() >= DEEPEST => Ok(Move::Keep),
            _ => self.progress(call, scope, budget),
        }
    }

    fn begin(&mut self, call: &Term, scope: Scope) {
        if let Some((op, args)) = call.as_app() {
            self.note_use(op);
            let subject = self.subject(op, args).map_or(0, Term::size);
            self.active.push(Active { op: op.clone(), subject, guards: scope.guards });
        }
    }

    fn end(&mut self, unfolded: Option<Rewrite>, scope: Scope) {
        self.active.pop();
        if self.active.is_empty() && scope.binders == 0 {
            self.unfolded.extend(unfolded.filter(|it| it.from() != it.to()));
        }
    }

    /// Solutions free of the variables are all used at once, and the smallest for a variable wins. Of others, one.
    fn solutions(&self, vars: &[Var], forced: &[(Var, Term)]) -> Vec<usize> {
        let size = |place: &usize| forced[*place].1.size();
        let (mut ground, open): (Vec<_>, Vec<_>) = (0..forced.len()).partition(|at| !forced[*at].1.mentions_any(vars));
        ground.sort_by_key(|place| Reverse(size(place)));
        if ground.is_empty() { open.into_iter().min_by_key(size).into_iter().collect() } else { ground }
    }

    fn writes_out(&self, fold: &Term, width: &Int) -> bool {
        *width <= OPEN_RANGE.into() || (*width <= CLOSED_RANGE.into() && fold.children().all(is_value))
    }

    fn range(&self, ranges: &[Range], body: &Term) -> Option<usize> {
        let width = |[low, high]: &Range| (high.as_ref()? - low.as_ref()? + 1u8).max(Int::ZERO).to_usize();
        let (width, place) = ranges.iter().enumerate().filter_map(|(at, range)| Some((width(range)?, at))).min()?;
        (width <= OPEN_RANGE || (width <= CLOSED_RANGE && body.free_vars().len() == ranges.len())).then_some(place)
    }
}
