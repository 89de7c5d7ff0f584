//! The value that a candidate gives a term that may have no node.

use std::cell::Cell;

use num_traits::{Euclid, Zero};
use rustc_hash::FxHashMap;

use super::bindings::Match;
use super::scheme::Scheme;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::{Candidate, Value};
use crate::entail::pure::ground::{Node, Rational};
use crate::logic::{Kind, Op, Sort, Term};

pub struct Valuation<'a> {
    candidate: &'a Candidate<'a>,
    /// The relevant applications, by the values of their arguments.
    table: FxHashMap<(&'a Op, Vec<Value>), Node>,
    /// How many applications have been looked for in vain.
    missing: Cell<u32>,
}

impl<'a> Valuation<'a> {
    pub fn new(candidate: &'a Candidate<'a>) -> Result<Self, Exhausted> {
        let mut table = FxHashMap::default();
        for &node in &candidate.nodes {
            if let Some(op) = candidate.op(node).filter(|_| !candidate.args(node).is_empty()) {
                table
                    .entry((op, candidate.args(node).iter().map(|arg| candidate.value(*arg)).collect()))
                    .or_insert(node);
            }
        }
        candidate.budget.spend(3 * table.len() as u64)?;
        Ok(Valuation { candidate, table, missing: Cell::new(0) })
    }

    /// The truth of an instance, if the candidate settles it, and how many new applications it would bring in.
    pub fn judge(&self, scheme: &Scheme, found: &Match) -> Result<(Option<bool>, u32), Exhausted> {
        self.candidate.budget.spend(2 + scheme.body.size() as u64 / 2)?;
        self.missing.set(0);
        Ok((self.truth(&scheme.body, scheme, found), self.missing.get()))
    }

    fn truth(&self, formula: &Term, scheme: &Scheme, found: &Match) -> Option<bool> {
        let (truth, value) = (|part| self.truth(part, scheme, found), |term| self.value(term, scheme, found));
        match (formula.kind(), formula.as_app()) {
            (Kind::Bool(truth), _) => Some(*truth),
            (Kind::Quant(..), _) => self.miss(3),
            (_, Some((Op::Not, [inner]))) => truth(inner).map(|truth| !truth),
            (_, Some((op @ (Op::And | Op::Or), parts))) => {
                let (settling, mut result) = (*op == Op::Or, Some(*op == Op::And));
                for part in parts {
                    match truth(part) {
                        Some(found) if found == settling => return Some(settling),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
            (_, Some((Op::Iff, [left, right]))) => truth(left).zip(truth(right)).map(|(a, b)| a == b),
            (_, Some((Op::Ite, [condition, then, otherwise]))) => {
                truth(if truth(condition)? { then } else { otherwise })
            }
            (_, Some((Op::Le, [left, right]))) => {
                Some(self.number(left, scheme, found)? <= self.number(right, scheme, found)?)
            }
            (_, Some((Op::Eq, [left, right]))) => match value(left).zip(value(right))? {
                // Two classes may yet turn out to be one value.
                (Value::Class(a), Value::Class(b))
                    if a != b && self.candidate.measure(a) == self.candidate.measure(b) =>
                {
                    None
                }
                (a, b) => Some(a == b),
            },
            _ => {
                let class = self.lookup(formula, scheme, found)?;
                [true, false].into_iter().find(|truth| self.candidate.truth(*truth) == class)
            }
        }
    }

    pub fn number(&self, term: &Term, scheme: &Scheme, found: &Match) -> Option<Rational> {
        match self.value(term, scheme, found)? {
            Value::Number(number) => Some(number),
            Value::Class(_) => None,
        }
    }

    pub fn value(&self, term: &Term, scheme: &Scheme, found: &Match) -> Option<Value> {
        let number = |term| self.number(term, scheme, found);
        let both = |left, right| number(left).zip(number(right));
        let result = match (term.kind(), term.as_app()) {
            (Kind::Int(value), _) => Some(value.into()),
            _ if *term.sort() == Sort::Bool => return Some(self.candidate.truth(self.truth(term, scheme, found)?)),
            (_, Some((Op::Add, [left, right]))) => both(left, right).map(|(a, b)| &a + &b),
            (_, Some((Op::Sub, [left, right]))) => both(left, right).map(|(a, b)| &a - &b),
            (_, Some((Op::Neg, [inner]))) => number(inner).map(|a| -&a),
            (_, Some((Op::Mul, [left, right]))) if left.as_int().is_some() => both(left, right).map(|(a, b)| &a * &b),
            (_, Some((op @ (Op::Div | Op::Mod), [left, right])))
                if let Some(divisor) = right.as_int().filter(|divisor| !divisor.is_zero()) =>
            {
                let (quotient, remainder) = number(left)?.to_int().div_rem_euclid(divisor);
                Some(Rational::from(if *op == Op::Div { &quotient } else { &remainder }))
            }
            (_, Some((Op::Len, [sequence]))) => match self.value(sequence, scheme, found)? {
                Value::Class(class) => Some(self.candidate.measure(class)),
                Value::Number(_) => None,
            },
            (_, Some((Op::Ite, [condition, then, otherwise]))) => {
                return self.value(if self.truth(condition, scheme, found)? { then } else { otherwise }, scheme, found);
            }
            _ => return self.lookup(term, scheme, found),
        };
        result.map(Value::Number)
    }

    fn lookup(&self, term: &Term, scheme: &Scheme, found: &Match) -> Option<Value> {
        let node = match (scheme.place(term), term.as_app()) {
            (Some(place), _) => return found.bindings[place].as_ref()?.value.clone(),
            (_, Some((op, args @ [_, ..]))) => {
                let values: Vec<_> = args.iter().map(|arg| self.value(arg, scheme, found)).collect();
                let values: Option<Vec<Value>> = values.into_iter().collect();
                let swapped =
                    values.clone().filter(|_| *op == Op::Mul).map(|values| values.into_iter().rev().collect());
                values.into_iter().chain(swapped).find_map(|values| self.table.get(&(op, values)).copied())
            }
            _ => self.candidate.encoding.find(term),
        };
        node.map(|node| self.candidate.value(node)).or_else(|| self.miss(1))
    }

    fn miss<T>(&self, count: u32) -> Option<T> {
        self.missing.set(self.missing.get() + count);
        None
    }
}
