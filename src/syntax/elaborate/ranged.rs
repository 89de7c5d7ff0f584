//! Quantifiers, with or without a range.

use super::{Elaborator, Result, distinct};
use crate::logic::{Folding, Kind, Op, Quantifier, Sort, Term};
use crate::program::Shape;
use crate::syntax::Problem;
use crate::syntax::ast::{Binder, Expr, Ranging};
use crate::syntax::ranges::Comprehension;

impl Elaborator<'_> {
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        range: Option<&Expr>,
        body: &Expr,
    ) -> Result<Term> {
        let outer = self.walk.bound.len();
        distinct(binders.iter().map(|binder| &binder.word))?;
        let bind = |binder: &Binder| self.shaped_sort(binder).map(|sort| self.bind(&binder.word.name, sort, true));
        let vars = binders.iter().map(bind).collect::<Result<Vec<_>>>()?;
        let mut guards: Vec<Term> = self.shapes(binders, &vars)?.iter().flat_map(Shape::facts).collect();
        guards.extend(range.map(|range| self.value(range, &Sort::Bool)).transpose()?);
        let (guard, body) = (Term::and(guards), self.assertion(body)?);
        self.walk.bound.truncate(outer);
        let body = match quantifier {
            _ if guard.is_true() => body,
            Quantifier::Forall => Term::binary(Op::Implies, &guard, &body),
            Quantifier::Exists => Term::and([guard, body]),
        };
        Ok(Term::new(Kind::Quant(quantifier, vars, body), Sort::Bool))
    }

    pub(super) fn ranged(&mut self, ranging: Ranging, binders: &[Binder], range: &Expr, body: &Expr) -> Result<Term> {
        let kind = match ranging {
            Ranging::Quant(quantifier) => return self.quantified(quantifier, binders, Some(range), body),
            Ranging::Count => Folding::Sum,
            Ranging::Fold(kind) => kind,
        };
        let outer = self.walk.bound.len();
        distinct(binders.iter().map(|binder| &binder.word))?;
        let vars: Vec<_> = binders.iter().map(|binder| self.bind(&binder.word.name, Sort::Int, true)).collect();
        let conjuncts = self.value(range, &Sort::Bool)?.conjuncts().into_iter().cloned().collect();
        let term = match ranging {
            Ranging::Count => Term::op(Op::Ite, vec![self.value(body, &Sort::Bool)?, Term::int(1), Term::int(0)]),
            _ if kind != Folding::Sep => self.value(body, &Sort::Int)?,
            // A pure assertion holds of any heap.
            _ => match self.assertion(body)? {
                pure if pure.is_pure() => Term::binary(Op::Sep, &pure, &Term::bool(true)),
                spatial => spatial,
            },
        };
        self.walk.bound.truncate(outer);
        let recursive: Vec<Op> = self.walk.defining.iter().map(|it| it.op.clone()).collect();
        match (Comprehension { kind, vars, range: conjuncts, term: term.clone() }).build(&recursive) {
            Ok(built) => Ok(built),
            // Until the sorts are known, an equation is not known to be a bound.
            Err(_) if self.first_walk => Ok(term),
            Err(var) => {
                let problem =
                    Problem::new(range.span, format!("this range does not bound `{}` on both sides", var.name));
                Err(problem.help(format!("compare it with two limits, as in `0 <= {} < n`", var.name)))
            }
        }
    }
}
