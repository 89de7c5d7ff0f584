//! Sets and bags, whose operators are spelt as those of numbers and sequences are.

use super::sorts::Holder;
use super::{Elaborator, Result};
use crate::logic::{Collection, Op, Sort, Term};
use crate::syntax::ast::{Expr, Word};
use crate::syntax::precedence::OCCURS;
use crate::syntax::{Problem, Span};

impl Elaborator<'_> {
    /// Makes `whole` a sort that has members of the sort `member`, and says whether it is a sequence.
    fn holds(&mut self, whole: &Sort, member: &Sort, holder: Holder, span: Span) -> Result<bool> {
        let member = member.clone();
        let wanted = match (self.sorts.head(whole), holder) {
            _ if self.sorts.is_unknown(whole) => {
                self.sorts.postpone(whole, &member, holder);
                return Ok(false);
            }
            (Sort::Collection(Collection::Bag, _), _) => Sort::Collection(Collection::Bag, member.into()),
            (Sort::Seq(_), Holder::Any) | (_, Holder::SequenceOrBag) => Sort::seq(member),
            _ => Sort::Collection(Collection::Set, member.into()),
        };
        self.unify(whole, &wanted, span).map(|()| wanted.element().is_some())
    }

    /// A set or bag of members of the given sort.
    pub(super) fn collection(&mut self, expr: &Expr, member: &Sort) -> Result<Term> {
        let whole = self.any_value(expr)?;
        let help = self
            .sorts
            .head(whole.sort())
            .element()
            .map(|_| "write `len(A)` for the length of a sequence, and `set(A)` for its members".to_owned());
        self.holds(whole.sort(), member, Holder::SetOrBag, expr.span).map_err(|problem| problem.help(help))?;
        Ok(whole)
    }

    pub(super) fn braces(&mut self, items: &[Expr], span: Span) -> Result<Term> {
        let (whole, member) = (self.sorts.fresh(), self.sorts.fresh());
        let items = items.iter().map(|item| self.value(item, &member)).collect::<Result<_>>()?;
        self.holds(&whole, &member, Holder::SetOrBag, span)?;
        Ok(Term::apply(Op::Collect, vec![Term::apply(Op::SeqLit, items, Sort::seq(member))], whole))
    }

    /// `x in S`
    pub(super) fn member(&mut self, (value, at): &(Term, Span), (whole, span): &(Term, Span)) -> Result<Term> {
        self.as_value(value, value.sort(), *at)?;
        let is_sequence = self.holds(whole.sort(), value.sort(), Holder::Any, *span)?;
        let op = if is_sequence { self.operator(OCCURS, *span)? } else { Op::Member };
        Ok(Term::apply(op, vec![value.clone(), whole.clone()], Sort::Bool))
    }

    /// The prelude's function that an operator stands for.
    pub(super) fn operator(&self, name: &str, span: Span) -> Result<Op> {
        let (op, ..) =
            self.signature(&name.into()).ok_or_else(|| Problem::new(span, format!("`{name}` is not defined")))?;
        Ok(op)
    }

    /// Whether `op` is the prelude's `count`, which also counts the copies in a bag.
    pub(super) fn is_count(&self, op: &Op) -> bool {
        let first = self.vocabulary.theory.functions.iter().find(|function| &*function.symbol.name == "count");
        first.is_some_and(|it| {
            *op == Op::Fun(it.symbol.clone())
                && matches!(&*it.params, [x, all] if x.sort.param().is_some() && all.sort.element() == Some(&x.sort))
        })
    }

    pub(super) fn copies(&mut self, count: Op, value: &Expr, whole: &Expr) -> Result<Term> {
        let args = vec![self.any_value(value)?, self.any_value(whole)?];
        let is_sequence = self.holds(args[1].sort(), args[0].sort(), Holder::SequenceOrBag, whole.span)?;
        Ok(Term::apply(if is_sequence { count } else { Op::Copies }, args, Sort::Int))
    }

    /// `set(A)`, `bag(A)` or `size(S)`.
    pub(super) fn of_members(&mut self, word: &Word, inner: &Expr) -> Result<Term> {
        let member = self.sorts.fresh();
        let kind = match &*word.name {
            "size" => return Ok(self.collection(inner, &member)?.size_of()),
            "set" => Collection::Set,
            _ => Collection::Bag,
        };
        let elements = self.value(inner, &Sort::seq(member.clone()))?;
        Ok(Term::apply(Op::Collect, vec![elements], Sort::Collection(kind, member.into())))
    }

    /// `+`, `-`, `*`, `<=` or `>=`, unless the operands are known to be no sets or bags.
    pub(super) fn on_collections(
        &mut self,
        op: &Op,
        (left, at): &(Term, Span),
        (right, span): &(Term, Span),
    ) -> Result<Option<Term>> {
        let (own, args) = match op {
            Op::Add => (Op::Union, [left, right]),
            Op::Sub => (Op::Minus, [left, right]),
            Op::Mul => (Op::Meet, [left, right]),
            Op::Le => (Op::Subset, [left, right]),
            Op::Ge => (Op::Subset, [right, left]),
            _ => return Ok(None),
        };
        let known = [left, right]
            .into_iter()
            .map(|side| self.sorts.head(side.sort()))
            .find(|sort| !self.sorts.is_unknown(sort));
        if known.is_some_and(|sort| sort.member().is_none()) {
            return Ok(None);
        }
        self.as_value(left, left.sort(), *at)?;
        self.as_value(right, left.sort(), *span)?;
        Ok(Some(Term::binary(own, args[0], args[1])))
    }
}
