//! Folds, one index at a time: those of numbers for the machine, and iterated `**` for a search.

use super::env::Env;
use super::goal::{Claim, Goal};
use super::search::{Search, Step};
use super::stack::Stack;
use super::unknowns::Binding;
use super::{Evaluator, Stuck};
use crate::logic::{Fold, Folding, Op, Ranged};
use crate::semantics::{Number, Value};

/// A sum, product, maximum or minimum that has been worked out below `next`.
pub struct Tally<'t> {
    pub ranged: Ranged<'t>,
    pub args: Vec<Value>,
    /// The scope of its parameters.
    env: Env<'t>,
    next: Number,
    so_far: Option<Number>,
}

impl<'t> Tally<'t> {
    pub fn new(ranged: Ranged<'t>, args: Vec<Value>, env: &Env<'t>) -> Option<Self> {
        let env = env.with(&ranged.fold.vars[1..], args[2..].iter().cloned().map(Binding::Known).collect());
        let so_far = ranged.unit().and_then(|unit| unit.as_int().map(Number::from));
        Some(Tally { ranged, next: args[0].as_number()?.clone(), args, env, so_far })
    }

    /// The scope of the next index, if there is one.
    pub fn advance(&mut self) -> Option<Env<'t>> {
        self.args[1].as_number().filter(|high| self.next < **high)?;
        let next = self.next.plus(1);
        Some(self.env.with(&self.ranged.fold.vars[..1], vec![Binding::number(std::mem::replace(&mut self.next, next))]))
    }

    pub fn add(&mut self, term: &Number, evaluator: &Evaluator<'_>) -> Result<(), Stuck> {
        self.so_far = match (self.so_far.take(), self.ranged.fold.kind) {
            (None, _) => Some(term.clone()),
            (Some(sum), Folding::Sum) => evaluator.arithmetic(&Op::Add, &sum, term)?,
            (Some(product), Folding::Product) => evaluator.arithmetic(&Op::Mul, &product, term)?,
            (Some(most), Folding::Max) => Some(most.max(term.clone())),
            (Some(least), _) => Some(least.min(term.clone())),
        };
        Ok(())
    }

    pub fn result(self, evaluator: &Evaluator<'_>) -> Value {
        self.so_far.map_or_else(|| evaluator.unspecified_value(self.ranged.whole, &self.args, &self.env), Value::Int)
    }
}

impl<'t> Search<'_, 't> {
    pub fn iterated(&mut self, claim: &Claim<'t>, it: Ranged<'t>) -> Step {
        let mut args =
            it.whole.children().map(|arg| self.binding_of(arg, &claim.env)).collect::<Result<Vec<_>, _>>()?;
        let env = claim.env.with(&it.fold.vars[1..], args.split_off(2));
        let claim = Claim { callers: Stack::default(), ..claim.under(&it.fold.term, env) };
        self.then([Goal::Each(claim, it.fold, [args[0].clone(), args[1].clone()])])
    }

    /// The cells must be taken in their turn, so an end that is still unknown is guessed at once.
    pub fn each(&mut self, claim: Claim<'t>, fold: &'t Fold, ends: [Binding; 2]) -> Step {
        let unknowns = &self.machine.unknowns;
        if let Some(unknown) = ends.iter().find_map(|end| unknowns.as_free(end)) {
            return self.then([Goal::Guess(unknown), Goal::Each(claim, fold, ends)]);
        }
        let (index, high) = unknowns.number(&ends[0]).zip(unknowns.number(&ends[1])).ok_or(Stuck::Undecided)?;
        if index >= high {
            return Ok(true);
        }
        let env = claim.env.with(&fold.vars[..1], vec![Binding::number(index.clone())]);
        let this = Goal::Take(claim.under(&fold.term, env.clone()));
        self.now.goals.push(Goal::Each(claim, fold, [Binding::number(index.plus(1)), ends[1].clone()]));
        let passes = |truth| Goal::Test(Claim::new(&fold.filter, truth, &env));
        match self.machine.test(&fold.filter, &env) {
            Ok(truth) => self.then(truth.then_some(this)),
            Err(Stuck::Exhausted) => Err(Stuck::Exhausted),
            Err(_) => self.either(vec![vec![passes(true), this], vec![passes(false)]]),
        }
    }
}
