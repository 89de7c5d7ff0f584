//! Terms other than chains of operators and `match`.

use super::{Elaborator, Result};
use crate::limits::{TERM_DEPTH, TERM_SIZE};
use crate::logic::{Name, Op, Sort, Subst, Term, Var};
use crate::program::Redex;
use crate::syntax::ast::{Expr, ExprKind, Word};
use crate::syntax::{Meaning, Problem, Span, did_you_mean};

const BUILT_IN: [&str; 7] = ["len", "array", "old", "sizeof", "size", "set", "bag"];

impl Elaborator<'_> {
    pub fn assertion(&mut self, expr: &Expr) -> Result<Term> {
        let term = self.term(expr)?;
        self.unify(term.sort(), &Sort::Bool, expr.span)?;
        Ok(term)
    }

    /// A term of the given sort that does not speak of the heap.
    pub fn value(&mut self, expr: &Expr, sort: &Sort) -> Result<Term> {
        let term = self.term(expr)?;
        self.as_value(&term, sort, expr.span)?;
        Ok(term)
    }

    /// A term of any sort that does not speak of the heap.
    pub fn any_value(&mut self, expr: &Expr) -> Result<Term> {
        let sort = self.sorts.fresh();
        self.value(expr, &sort)
    }

    pub(super) fn as_value(&mut self, term: &Term, sort: &Sort, span: Span) -> Result<()> {
        self.unify(term.sort(), sort, span)?;
        if term.is_spatial() {
            Err(Problem::new(span, "this speaks of the heap, so it is not a value"))
        } else {
            Ok(())
        }
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Term> {
        self.walk.depth += 1;
        self.count(self.walk.depth, expr.span)?;
        let term = self.node(expr)?;
        self.walk.depth -= 1;
        self.count(term.depth(), expr.span)?;
        if term.size() > TERM_SIZE { Err(too_large(expr.span)) } else { Ok(term) }
    }

    /// Counts one node at the given depth against the limits.
    pub(super) fn count(&mut self, depth: usize, span: Span) -> Result<()> {
        self.walk.size += 1;
        if depth > TERM_DEPTH {
            return Err(Problem::new(span, format!("this term is more than {TERM_DEPTH} levels deep")));
        }
        if self.walk.size > 2 * TERM_SIZE { Err(too_large(span)) } else { Ok(()) }
    }

    fn node(&mut self, expr: &Expr) -> Result<Term> {
        Ok(match &expr.kind {
            ExprKind::Int(value) => Term::int(value.clone()),
            ExprKind::Bool(value) => Term::bool(*value),
            ExprKind::Emp => Term::emp(),
            ExprKind::Name(name) => self.name(name, expr.span)?,
            ExprKind::Call(word, args) => self.call(word, args, expr.span)?,
            ExprKind::Chain(items) => self.chain(items)?,
            ExprKind::Match(subject, arms) => self.matching(subject, arms, expr.span)?,
            ExprKind::Wildcard => {
                return Err(Problem::new(expr.span, "`_` stands only for a cell's value or in a pattern"));
            }
            ExprKind::Tuple(_) => return Err(Problem::new(expr.span, "only a variant can be a tuple")),
            ExprKind::List(items) => {
                let element = self.sorts.fresh();
                let items = items.iter().map(|item| self.value(item, &element)).collect::<Result<_>>()?;
                Term::apply(Op::SeqLit, items, Sort::seq(element))
            }
            ExprKind::Index(base, index) => {
                let (base, element) = self.sequence(base)?;
                Term::apply(Op::Index, vec![base, self.value(index, &Sort::Int)?], element)
            }
            ExprKind::Slice(base, from, to) => {
                let (base, _) = self.sequence(base)?;
                let from = from.as_ref().map_or(Ok(Term::int(0)), |from| self.value(from, &Sort::Int))?;
                let to = to.as_ref().map_or(Ok(base.length()), |to| self.value(to, &Sort::Int))?;
                Term::op(Op::Slice, vec![base, from, to])
            }
            ExprKind::Update(base, index, value) => {
                let (base, element) = self.sequence(base)?;
                Term::op(Op::Update, vec![base, self.value(index, &Sort::Int)?, self.value(value, &element)?])
            }
            ExprKind::Ascribed(inner, sort) => {
                let (term, sort) = (self.term(inner)?, self.sort(sort)?);
                self.unify(term.sort(), &sort, inner.span)?;
                term
            }
            ExprKind::Quant(quantifier, binders, body) => self.quantified(*quantifier, binders, None, body)?,
            ExprKind::Ranged(ranging, binders, range, body) => self.ranged(*ranging, binders, range, body)?,
            ExprKind::Braces(items) => self.braces(items, expr.span)?,
            ExprKind::If(condition, yes, no) => {
                let args = vec![self.value(condition, &Sort::Bool)?, self.term(yes)?, self.term(no)?];
                self.unify(args[2].sort(), args[1].sort(), no.span)?;
                Term::op(Op::Ite, args)
            }
        })
    }

    /// A sequence and the sort of its elements.
    fn sequence(&mut self, expr: &Expr) -> Result<(Term, Sort)> {
        let element = self.sorts.fresh();
        Ok((self.value(expr, &Sort::seq(element.clone()))?, element))
    }

    pub(super) fn bound_value(&self, name: &Name) -> Option<&Term> {
        let mut visible = self.walk.bound[self.walk.hidden..].iter().rev();
        visible.find(|entry| entry.visible.as_ref() == Some(name)).map(|entry| &entry.value)
    }

    fn name(&mut self, name: &Name, span: Span) -> Result<Term> {
        let term = if let Some(value) = self.bound_value(name) {
            value.clone()
        } else if let Some(var) = self.declared(name) {
            if self.walk.in_old { self.entry_value(var, span)? } else { var }.term()
        } else if let Some(Meaning::Abbreviation(body)) = self.vocabulary.meaning(name) {
            return self.expand(name, body, span);
        } else if self.arity(name) == Some(0) {
            return self.call(&Word { name: name.clone(), span }, &[], span);
        } else if let Some(reason) = self.walk.closed {
            let bound = self.walk.bound.iter().filter_map(|entry| entry.visible.as_deref());
            let known = self.context.vars.iter().map(|var| &*var.name).chain(bound);
            let help = did_you_mean(name, known).unwrap_or_else(|| reason.to_owned());
            return Err(Problem::new(span, format!("there is no variable `{name}` here")).help(help));
        } else {
            let var = Var::new(name.clone(), self.sorts.fresh());
            self.walk.constants.push(var.clone());
            self.declare(var).term()
        };
        self.place(&term);
        Ok(term)
    }

    fn entry_value(&mut self, var: Var, span: Span) -> Result<Var> {
        let locals = self.context.locals.unwrap_or_default().iter().map(|local| &local.name);
        if locals.chain(&self.walk.block_locals).any(|local| *local == var.name) {
            return Err(Problem::new(span, format!("`{}` is a local variable, so it has no entry value", var.name)));
        }
        Ok(self.declared(&var.old().name).unwrap_or(var))
    }

    fn expand(&mut self, name: &Name, body: &Expr, span: Span) -> Result<Term> {
        if self.walk.expanding.contains(name) {
            let help = "an abbreviation cannot recur; define a `fun` or `pred`".to_owned();
            return Err(Problem::new(span, format!("`{name}` is defined in terms of itself")).help(help));
        }
        self.walk.expanding.push(name.clone());
        let hidden = std::mem::replace(&mut self.walk.hidden, self.walk.bound.len());
        let term = self.term(body);
        self.walk.hidden = hidden;
        self.walk.expanding.pop();
        // The abbreviation may have been written in another text, so the error goes to where it is used.
        let message = |problem: &Problem| match self.walk.expanding.is_empty() {
            true => format!("in the abbreviation `{name}`: {}", problem.message),
            false => problem.message.clone(),
        };
        term.map_err(|problem| Problem { span, message: message(&problem), ..problem })
    }

    fn arity(&self, name: &Name) -> Option<usize> {
        self.signature(name).map(|(_, params, _)| params.len())
    }

    /// The operator that a defined name stands for, the sorts of its parameters, and that of its result.
    pub(super) fn signature(&self, name: &Name) -> Option<(Op, Vec<Sort>, Sort)> {
        if let Some(own) = self.walk.defining.iter().find(|own| own.name == *name) {
            return Some((own.op.clone(), own.params.clone(), own.result.clone()));
        }
        let theory = &self.vocabulary.theory;
        let sorts = |params: &[Var]| params.iter().map(|param| param.sort.clone()).collect();
        match self.vocabulary.meaning(name)? {
            Meaning::Fun(symbol) => {
                let function = theory.function(symbol);
                Some((Op::Fun(symbol.clone()), sorts(&function.params), function.result.clone()))
            }
            Meaning::Pred(symbol) => {
                let predicate = theory.predicate(symbol);
                let op = Op::Pred { symbol: symbol.clone(), spatial: predicate.spatial };
                Some((op, sorts(&predicate.params), Sort::Bool))
            }
            Meaning::Ctor(datatype, place) => {
                let variant = &theory.datatypes[datatype.id].variants[*place];
                Some((Op::Ctor(variant.symbol.clone()), variant.fields.clone(), Sort::data(datatype.clone())))
            }
            Meaning::Abbreviation(_) => None,
        }
    }

    /// The sorts with a new unknown for each sort parameter.
    pub fn instantiate(&mut self, sorts: &mut [Sort]) {
        let (mut subst, mut seen) = (Subst::default(), Vec::new());
        for name in sorts.iter().filter_map(Sort::param) {
            if !seen.contains(&name) {
                seen.push(name);
                subst.match_sort(&Sort::Param(name.clone()), &self.sorts.fresh());
            }
        }
        sorts.iter_mut().for_each(|sort| *sort = subst.apply_sort(sort));
    }

    fn call(&mut self, word: &Word, args: &[Expr], span: Span) -> Result<Term> {
        let (op, mut sorts, result) = match (self.signature(&word.name), &*word.name, args) {
            (Some((op, ..)), "count", [value, whole]) if self.is_count(&op) => return self.copies(op, value, whole),
            (Some(signature), ..) => signature,
            (None, "size" | "set" | "bag", [inner]) => return self.of_members(word, inner),
            (None, "size" | "set" | "bag", _) => return Err(wrong_count(word, 1, args.len(), span)),
            (None, "old", [inner]) => return self.old(inner, span),
            (None, "old", _) => return Err(wrong_count(word, 1, args.len(), span)),
            (None, "sizeof", [inner]) => return self.size_of(inner),
            (None, "sizeof", _) => return Err(wrong_count(word, 1, args.len(), span)),
            (None, "len", _) => (Op::Len, vec![Sort::seq(Sort::Param("a".into()))], Sort::Int),
            (None, "array", _) => (Op::Array, vec![Sort::Int, Sort::seq(Sort::Int)], Sort::Bool),
            (None, ..) => return Err(self.undefined(word)),
        };
        if sorts.len() != args.len() {
            return Err(wrong_count(word, sorts.len(), args.len(), span));
        }
        sorts.push(result);
        // A recursive call is at the sorts of the definition itself.
        if self.walk.defining.iter().all(|own| own.name != word.name) {
            self.instantiate(&mut sorts);
        }
        let args = args.iter().zip(&sorts).map(|(arg, sort)| self.value(arg, sort)).collect::<Result<Vec<_>>>()?;
        let result = sorts.swap_remove(args.len());
        Ok(Term::apply(op, args, result))
    }

    fn size_of(&mut self, inner: &Expr) -> Result<Term> {
        let value = self.any_value(inner)?;
        if !self.first_walk && !matches!(value.sort(), Sort::Data(_)) {
            return Err(Problem::new(inner.span, "`sizeof` takes a value of a datatype"));
        }
        Ok(Term::op(Op::SizeOf, vec![value]))
    }

    fn old(&mut self, inner: &Expr, span: Span) -> Result<Term> {
        if !self.walk.in_spec {
            return Err(Problem::new(span, "`old` has a meaning only inside a `spec`"));
        }
        let outer = std::mem::replace(&mut self.walk.in_old, true);
        let value = self.any_value(inner);
        self.walk.in_old = outer;
        value
    }

    pub(super) fn undefined(&self, word: &Word) -> Problem {
        let known = self.vocabulary.meanings().into_iter().map(|(name, _)| &**name).chain(BUILT_IN);
        let help = match &*word.name {
            "cons" => Some("`cons` allocates, so it stands alone: `x := cons(e, …)`".to_owned()),
            "alloc" => Some("`alloc` allocates, so it stands alone: `x := alloc(n)`".to_owned()),
            name if self.vocabulary.meaning(name).is_some() => Some("an abbreviation takes no arguments".to_owned()),
            name if self.vocabulary.contract(name).is_some() => Some(format!("a procedure is run by `call {name}(…)`")),
            name => did_you_mean(name, known).or_else(|| {
                Some("a definition comes before its uses; `and` joins definitions that use each other".to_owned())
            }),
        };
        Problem::new(word.span, format!("there is no function or predicate `{}`", word.name)).help(help)
    }

    /// What `unfold` or `fold` names.
    pub fn redex(&mut self, expr: &Expr) -> Result<Redex> {
        let (op, call) = match &expr.kind {
            ExprKind::Name(name) => {
                let word = Word { name: name.clone(), span: expr.span };
                (self.signature(name).ok_or_else(|| self.undefined(&word))?.0, None)
            }
            _ => {
                let call = self.term(expr)?;
                (call.as_app().map_or(Op::Emp, |(op, _)| op.clone()), Some(call))
            }
        };
        match op {
            Op::Fun(_) | Op::Pred { .. } => Ok(Redex { op, call }),
            _ => Err(Problem::new(expr.span, "this is not a `fun` or `pred`, so it has no definition")),
        }
    }
}

pub(super) fn wrong_count(word: &Word, wanted: usize, found: usize, span: Span) -> Problem {
    let plural = if wanted == 1 { "" } else { "s" };
    Problem::new(span, format!("`{}` takes {wanted} argument{plural}, not {found}", word.name))
}

fn too_large(span: Span) -> Problem {
    Problem::new(span, format!("this term has more than {TERM_SIZE} parts once it is written out"))
}
