//! Grouping a chain of operators by precedence, and reading the textbooks' plain `*`.

use std::iter::Peekable;

use super::{Elaborator, Result};
use crate::logic::{Folding, Kind, Op, POWER, Quantifier, Sort, Term, Var};
use crate::syntax::ast::{Expr, ExprKind, Infix, Item, Ranging};
use crate::syntax::precedence::{COMPARISON, binds_right, level};
use crate::syntax::{Meaning, Problem, Span};

/// An item of a chain in which each `*` has been read one way or the other.
enum Link<'e> {
    Operand(&'e Expr),
    Prefix(&'e Op, Span),
    /// With `true` for `~>` and `∉`.
    Infix(Op, bool),
}

type Links<'e> = Peekable<std::vec::IntoIter<Link<'e>>>;

fn is_heaplet(item: &Item) -> bool {
    matches!(item, Item::Infix(Infix::Holds | Infix::Op(Op::PointsTo | Op::Array), _))
}

fn has_wildcard(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::List(cells) => cells.iter().any(|cell| matches!(cell.kind, ExprKind::Wildcard)),
        kind => matches!(kind, ExprKind::Wildcard),
    }
}

impl Elaborator<'_> {
    pub(super) fn chain(&mut self, items: &[Item]) -> Result<Term> {
        let mut links = self.read_stars(items)?.into_iter().peekable();
        Ok(self.group(&mut links, 0)?.0)
    }

    /// Whether the form of `expr` alone shows it to be an assertion.
    fn is_assertion(&self, expr: &Expr, fuel: usize) -> bool {
        let inner = |expr| fuel > 0 && self.is_assertion(expr, fuel - 1);
        let gives_bool = |name| self.signature(name).map(|(_, _, result)| result == Sort::Bool);
        match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Emp | ExprKind::Quant(..) => true,
            ExprKind::Ranged(ranging, ..) => matches!(ranging, Ranging::Quant(_) | Ranging::Fold(Folding::Sep)),
            ExprKind::Call(word, _) => gives_bool(&word.name).unwrap_or(&*word.name == "array"),
            ExprKind::Name(name) if self.bound_value(name).is_some() => false,
            ExprKind::Name(name) => match self.vocabulary.meaning(name) {
                Some(Meaning::Abbreviation(body)) => inner(body),
                _ => self.signature(name).is_some_and(|(_, params, result)| params.is_empty() && result == Sort::Bool),
            },
            ExprKind::If(_, first, _) | ExprKind::Ascribed(first, _) => inner(first),
            ExprKind::Match(_, arms) => arms.first().is_some_and(|(_, body)| inner(body)),
            ExprKind::Chain(items) => {
                let logical = |item: &Item| match item {
                    Item::Prefix(op, _) | Item::Infix(Infix::Op(op), _) => level(op) <= COMPARISON,
                    Item::Infix(Infix::NotIn, _) => true,
                    item => is_heaplet(item),
                };
                items.iter().any(logical) || matches!(items.first(), Some(Item::Operand(first)) if inner(first))
            }
            _ => false,
        }
    }

    /// A `*` is `**` if it is next to an assertion or after a cell's contents, or if it alone stands between a
    /// points-to and another relation.
    fn read_stars<'e>(&self, items: &'e [Item]) -> Result<Vec<Link<'e>>> {
        let mut links = Vec::with_capacity(items.len());
        let (mut relation, mut stars): (Option<&Item>, Vec<(usize, Span)>) = (None, Vec::new());
        for (place, item) in items.iter().enumerate() {
            let link = match item {
                Item::Operand(expr) => Link::Operand(expr),
                Item::Prefix(op, span) => Link::Prefix(op, *span),
                Item::Infix(Infix::Holds, _) => Link::Infix(Op::PointsTo, true),
                Item::Infix(Infix::Op(op), _) => Link::Infix(op.clone(), false),
                Item::Infix(Infix::NotIn, _) => Link::Infix(Op::Member, true),
                Item::Infix(Infix::Power, span) => Link::Infix(self.operator(POWER, *span)?, false),
                Item::Infix(Infix::Star, span) => {
                    let asserts = |item: &Item| match item {
                        Item::Operand(expr) => self.is_assertion(expr, 64),
                        item => matches!(item, Item::Prefix(Op::Not, _)),
                    };
                    let ends_cell = matches!(
                        &items[place - 1],
                        Item::Operand(Expr { kind: ExprKind::List(_) | ExprKind::Wildcard, .. })
                    );
                    stars.push((place, *span));
                    let separates = ends_cell || asserts(&items[place - 1]) || asserts(&items[place + 1]);
                    Link::Infix(if separates { Op::Sep } else { Op::Mul }, false)
                }
            };
            if let Link::Infix(op, _) = &link
                && level(op) <= COMPARISON
            {
                let is_relation = level(op) == COMPARISON;
                if is_relation && relation.is_some_and(|earlier| is_heaplet(earlier) || is_heaplet(item)) {
                    match stars.as_slice() {
                        [] => {}
                        [(star, _)] => links[*star] = Link::Infix(Op::Sep, false),
                        [(_, first), .., (_, last)] => {
                            let problem =
                                Problem::new(first.to(*last), "more than one `*` here could be the separating one");
                            return Err(problem.help("write `**` for separating conjunction".to_owned()));
                        }
                    }
                }
                relation = is_relation.then_some(item);
                stars.clear();
            }
            links.push(link);
        }
        Ok(links)
    }

    /// The longest term whose operators are at `least` or tighter.
    fn group(&mut self, links: &mut Links<'_>, least: u8) -> Result<(Term, Span)> {
        self.walk.depth += 1;
        let (mut left, mut span) = self.operand(links, least)?;
        while let Some(Link::Infix(op, is_varied)) =
            links.next_if(|link| matches!(link, Link::Infix(op, _) if level(op) >= least))
        {
            let is_member = op == Op::Member;
            let (term, last) = match op {
                Op::And | Op::Or | Op::Sep => self.connective(op, (left, span), links)?,
                Op::PointsTo => self.cells((left, span), links)?,
                Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => self.comparisons(op, (left, span), links)?,
                _ => {
                    let right = self.group(links, level(&op) + u8::from(!binds_right(&op)))?;
                    (self.binary(op, &(left, span), &right)?, right.1)
                }
            };
            left = match is_varied {
                true if is_member => term.negated(),
                true => Term::op(Op::Sep, vec![term, Term::bool(true)]),
                false => term,
            };
            span = span.to(last);
            self.count(left.depth(), span)?;
        }
        self.walk.depth -= 1;
        Ok((left, span))
    }

    fn operand(&mut self, links: &mut Links<'_>, least: u8) -> Result<(Term, Span)> {
        match links.next() {
            Some(Link::Operand(expr)) => Ok((self.term(expr)?, expr.span)),
            Some(Link::Prefix(op, sign)) => {
                self.count(self.walk.depth, sign)?;
                let (inner, span) = self.group(links, level(op).max(least))?;
                self.unify(inner.sort(), if *op == Op::Neg { &Sort::Int } else { &Sort::Bool }, span)?;
                let term = match inner.as_int() {
                    Some(value) => Term::int(-value),
                    None => Term::op(op.clone(), vec![inner]),
                };
                Ok((term, sign.to(span)))
            }
            _ => Err(Problem::new(Span::default(), "an operator has no operand")),
        }
    }

    fn connective(&mut self, op: Op, first: (Term, Span), links: &mut Links<'_>) -> Result<(Term, Span)> {
        let mut parts = vec![first, self.group(links, level(&op) + 1)?];
        while links.next_if(|link| matches!(link, Link::Infix(next, _) if *next == op)).is_some() {
            parts.push(self.group(links, level(&op) + 1)?);
        }
        let (mut flat, mut last) = (Vec::new(), Span::default());
        for (part, span) in parts {
            self.unify(part.sort(), &Sort::Bool, span)?;
            flat.extend_from_slice(part.args_of(&op).unwrap_or(std::slice::from_ref(&part)));
            last = span;
        }
        Ok((Term::op(op, flat), last))
    }

    /// `a < b <= c` is `a < b && b <= c`.
    fn comparisons(&mut self, mut op: Op, mut left: (Term, Span), links: &mut Links<'_>) -> Result<(Term, Span)> {
        let compares = |op: &Op| level(op) == COMPARISON && !matches!(op, Op::PointsTo | Op::Array | Op::Member);
        let mut parts = Vec::new();
        loop {
            let right = self.group(links, COMPARISON + 1)?;
            parts.push(self.binary(op, &left, &right)?);
            left = right;
            match links.next_if(|link| matches!(link, Link::Infix(next, _) if compares(next))) {
                Some(Link::Infix(next, _)) => op = next,
                _ => return Ok((Term::and(parts), left.1)),
            }
        }
    }

    fn binary(&mut self, op: Op, first: &(Term, Span), second: &(Term, Span)) -> Result<Term> {
        if let Some(term) = self.on_collections(&op, first, second)? {
            return Ok(term);
        }
        let ((left, left_span), (right, right_span)) = (first, second);
        let (left_sort, right_sort) = match op {
            Op::Implies | Op::Iff | Op::Wand => {
                self.unify(left.sort(), &Sort::Bool, *left_span)?;
                self.unify(right.sort(), &Sort::Bool, *right_span)?;
                return Ok(Term::binary(op, left, right));
            }
            Op::Member => return self.member(first, second),
            Op::Eq | Op::Ne => (left.sort().clone(), left.sort().clone()),
            Op::Cons => (left.sort().clone(), Sort::seq(left.sort().clone())),
            Op::Append => (Sort::seq(self.sorts.fresh()), left.sort().clone()),
            Op::Array => (Sort::Int, Sort::seq(Sort::Int)),
            _ => (Sort::Int, Sort::Int),
        };
        self.as_value(left, &left_sort, *left_span)?;
        self.as_value(right, &right_sort, *right_span)?;
        Ok(if matches!(op, Op::Fun(_)) {
            Term::apply(op, vec![left.clone(), right.clone()], Sort::Int)
        } else {
            Term::binary(op, left, right)
        })
    }

    /// What follows `|->`: a value, or several in brackets; each may be `_`.
    fn cells(&mut self, (address, span): (Term, Span), links: &mut Links<'_>) -> Result<(Term, Span)> {
        self.as_value(&address, &Sort::Int, span)?;
        if let Some(Link::Operand(contents)) =
            links.next_if(|link| matches!(link, Link::Operand(expr) if has_wildcard(expr)))
        {
            return Ok((self.some_cells(&address, contents)?, contents.span));
        }
        let (contents, span) = self.group(links, COMPARISON + 1)?;
        let values = contents.args_of(&Op::SeqLit).filter(|values| !values.is_empty());
        let values = values.unwrap_or(std::slice::from_ref(&contents));
        for value in values {
            let help = "a cell holds an integer; `array(e, A)` says that cells hold a sequence".to_owned();
            self.as_value(value, &Sort::Int, span).map_err(|problem| problem.help(help))?;
        }
        Ok((Term::points_to(&address, values.iter().cloned()), span))
    }

    fn some_cells(&mut self, address: &Term, contents: &Expr) -> Result<Term> {
        let cells = if let ExprKind::List(cells) = &contents.kind { cells } else { std::slice::from_ref(contents) };
        let known = |cell: &Expr| (!has_wildcard(cell)).then(|| self.value(cell, &Sort::Int)).transpose();
        let known = cells.iter().map(known).collect::<Result<Vec<_>>>()?;
        let used = Term::free_vars_of(known.iter().flatten().chain([address]));
        let numbered = (0..).map(|number| if number == 0 { "_".to_owned() } else { format!("_{number}") });
        let mut names = numbered.filter(|name| used.iter().all(|var| *var.name != **name));
        let mut vars = Vec::new();
        let mut some_value = || {
            let var = Var::new(names.next().unwrap_or_default(), Sort::Int);
            vars.push(var.clone());
            var.term()
        };
        let body = Term::points_to(address, known.into_iter().map(|value| value.unwrap_or_else(&mut some_value)));
        Ok(Term::new(Kind::Quant(Quantifier::Exists, vars, body), Sort::Bool))
    }
}
