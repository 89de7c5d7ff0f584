//! Trying formulas on a fixed stream of small values.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::cases::replace;
use super::context::Context;
use super::simplify::{Simplifier, is_value};
use crate::budget::Exhausted;
use crate::logic::{Op, Sort, Term};

/// How many times over values are made up for one term.
const MOST_ROUNDS: usize = 8;

/// A normal term without variables, evaluated further with a made-up value for each element out of range, quotient by
/// zero and call of an unknown function. A law holds whatever those are.
pub fn made_up(evaluator: &mut Simplifier, mut term: Term) -> Result<Term, Exhausted> {
    for _ in 0..MOST_ROUNDS {
        let (context, mut open) = (evaluator.context, Vec::new());
        let is_open = |(op, args): (&Op, &[Term])| {
            let is_partial = matches!(op, Op::Index | Op::Div | Op::Mod)
                || (matches!(op, Op::Fun(_)) && context.definition(op).is_none());
            is_partial && args.iter().all(is_value)
        };
        term.visit(&mut |part| {
            open.extend((part.as_app().is_some_and(is_open) && !open.contains(part)).then(|| part.clone()))
        });
        if open.is_empty() {
            break;
        }
        evaluator.budget.spend((open.len() * term.size()) as u64)?;
        for part in open {
            let value = Samples { context, state: FxBuildHasher.hash_one(&part) }.value(part.sort(), 1);
            term = value.map_or(term.clone(), |value| replace(&term, &part, &value));
        }
        term = evaluator.simplify(&term)?;
    }
    Ok(term)
}

/// Integers stand in for the values of a sort parameter.
pub struct Samples<'a> {
    context: &'a Context<'a>,
    state: u64,
}

impl<'a> Samples<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Samples { context, state: 1 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
        (self.state >> 40) as usize % bound
    }

    /// A value that is seldom the least of its sort, so that few tests tell much.
    pub fn ample(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        match sort {
            Sort::Seq(element) => {
                let elements = (0..self.below(depth + 2)).map(|_| self.ample(element, depth.saturating_sub(1)));
                Some(Term::apply(Op::SeqLit, elements.collect::<Option<_>>()?, sort.clone()))
            }
            Sort::Data(_) if depth > 0 => {
                let constructors = self.context.theory.constructors(sort);
                let choices = [(); 2].map(|()| constructors.get(self.below(constructors.len().max(1))));
                let (constructor, fields) =
                    choices.into_iter().flatten().max_by_key(|(_, fields)| fields.contains(sort))?;
                let fields = fields.iter().map(|field| self.ample(field, depth - 1)).collect::<Option<_>>()?;
                Some(constructor.apply(fields, sort.clone()))
            }
            _ => self.value(sort, depth),
        }
    }

    pub fn value(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        match sort {
            Sort::Int | Sort::Param(_) => Some(Term::int([0, 1, 2, 3, -1, 1, 2, -2][self.below(8)])),
            Sort::Bool => Some(Term::bool(self.below(2) == 0)),
            Sort::Seq(element) => {
                let sort = Sort::seq(self.value(element, 0)?.sort().clone());
                let elements = (0..self.below(depth + 1)).map(|_| self.value(element, depth / 2));
                Some(Term::apply(Op::SeqLit, elements.collect::<Option<_>>()?, sort))
            }
            Sort::Collection(kind, member) => {
                let elements = self.value(&Sort::Seq(member.clone()), depth)?;
                let sort = Sort::Collection(*kind, elements.sort().element()?.clone().into());
                Some(Term::apply(Op::Collect, vec![elements], sort))
            }
            Sort::Data(_) if depth == 0 => self.context.default_value(sort),
            Sort::Data(_) => {
                let constructors = self.context.theory.constructors(sort);
                let (constructor, fields) = constructors.get(self.below(constructors.len().max(1)))?;
                let fields = fields.iter().map(|field| self.value(field, depth - 1)).collect::<Option<_>>()?;
                Some(constructor.apply(fields, sort.clone()))
            }
        }
    }
}
