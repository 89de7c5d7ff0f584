//! The values that the language leaves open, under one interpretation.

use std::hash::BuildHasher;

use super::Evaluator;
use super::env::Env;
use crate::logic::{Constructor, Op, Sort, Term};
use crate::semantics::{Number, Value};

/// How many uses of unspecified values are remembered. A function with no body gets a longer table.
const MOST_NOTES: usize = 4;
const MOST_TABULATED: usize = 12;

fn total(start: i64, args: &[Value]) -> Number {
    args.iter().fold(Number::from(start), |sum, arg| &sum + arg.as_number().unwrap_or(&arg.size()))
}

impl Evaluator<'_> {
    /// `x div 0`, `x mod 0`, `A[i]` out of range, an empty maximum or minimum, or a call of a function with no body.
    /// It is a function of the operator, the arguments and the interpretation; of an empty fold, of its kind alone.
    pub(super) fn unspecified_value(&self, term: &Term, args: &[Value], env: &Env<'_>) -> Value {
        let sort = env.sort(term.sort());
        let (value, most) = match (term.as_app(), &sort) {
            (Some((Op::Fun(symbol), _)), _) => (self.of_number(self.reading(symbol.id, args), &sort), MOST_TABULATED),
            (Some((Op::Fold(fold), _)), _) => (Value::int(self.interpretation * (fold.kind as i64 - 1)), MOST_NOTES),
            _ if self.interpretation == 0 => (Value::plainest(self.theory, &sort), MOST_NOTES),
            (_, Sort::Int | Sort::Param(_)) => {
                let start = if term.args_of(&Op::Mod).is_some() { 2 } else { 1 };
                (Value::Int(&total(start, args) * &Number::from(self.interpretation)), MOST_NOTES)
            }
            _ => (self.of_number(Number::from(1i64), &sort), MOST_NOTES),
        };
        let mut notes = self.unspecified.borrow_mut();
        if notes.len() < most {
            // A long sequence keeps its name.
            let mut values = args.iter();
            let literal = term.map_children(|arg| match values.next() {
                Some(value) if value.size() <= Number::from(16i64) => value.to_term(self.theory, &env.sort(arg.sort())),
                _ => arg.clone(),
            });
            if notes.iter().all(|(noted, _)| *noted != literal) {
                notes.push((literal, value.map_numbers(&mut Number::peek)));
            }
        }
        value
    }

    /// What stands for a function with no body: in the plainest interpretation the sum of its arguments, and in the
    /// others a small number that follows no rule.
    fn reading(&self, function: usize, args: &[Value]) -> Number {
        if self.interpretation == 0 {
            return total(0, args);
        }
        let exact: Vec<String> =
            args.iter().map(|arg| arg.map_numbers(&mut |number| Number::from(&number.to_int())).to_string()).collect();
        let hash = rustc_hash::FxBuildHasher.hash_one((self.interpretation, function as u64, exact));
        fastrand::Rng::with_seed(hash).i64(-2..=5).into()
    }

    /// A value of `sort` that `number` stands for.
    fn of_number(&self, number: Number, sort: &Sort) -> Value {
        let is_odd = || number.to_int().bit(0);
        match sort {
            Sort::Int | Sort::Param(_) => Value::Int(number),
            _ if !is_odd() => Value::plainest(self.theory, sort),
            Sort::Bool => Value::Bool(true),
            Sort::Collection(kind, member) => Value::collection(*kind, [Value::plainest(self.theory, member)]),
            _ => {
                let (constructor, sorts) = self.theory.constructors(sort).pop().unwrap_or((Constructor::Nil, vec![]));
                let fields = sorts.iter().map(|field| Value::plainest(self.theory, field)).collect();
                Value::construct(sort, &constructor, fields).0
            }
        }
    }
}
