//! Sums, products, maxima and minima, one index at a time.

use super::env::Env;
use super::unknowns::Binding;
use super::{Evaluator, Stuck};
use crate::logic::{Folding, Op, Ranged};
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
