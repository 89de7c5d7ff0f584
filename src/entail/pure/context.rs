//! What all parts of one query share: the theory, and the supply of new names.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::kernel::Theory;
use crate::kernel::pure::build::{collected, empty, selected};
use crate::logic::{Kind, Op, Sort, Subst, Supply, Term, Var};

/// How a defined function or predicate is best unfolded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// Not recursive, and free of quantifiers: always replaced by its body.
    Plain,
    Quantified,
    Recursive,
}

pub struct Context<'t> {
    pub theory: &'t Theory,
    names: Supply,
    /// What some of the variables made here are called in a proof.
    called: RefCell<Subst>,
    definitions: RefCell<FxHashMap<Op, Definition>>,
}

impl<'t> Context<'t> {
    pub fn new(theory: &'t Theory, names: &Supply) -> Self {
        Context { theory, names: names.clone(), called: RefCell::default(), definitions: RefCell::default() }
    }

    /// A variable that no input can spell. Later ones sort after earlier ones.
    pub fn fresh(&self, sort: &Sort) -> Var {
        self.names.named("", sort)
    }

    /// A new variable that a proof shows as `name`.
    pub fn fresh_called(&self, name: &str, sort: &Sort) -> Var {
        let var = self.fresh(sort);
        self.called.borrow_mut().insert(var.name.clone(), Var::new(name, sort.clone()).term());
        var
    }

    /// A term with its variables as they are called in a proof.
    pub fn spoken(&self, term: &Term) -> Term {
        self.called.borrow().apply(term)
    }

    /// The same, unless some variable or selector made here would show.
    pub fn readable(&self, term: &Term) -> Option<Term> {
        let is_private = |part: &Term| {
            part.as_var().is_some_and(|var| var.name.starts_with('|'))
                || part.as_app().is_some_and(|(op, _)| self.is_selector(op))
        };
        Some(self.spoken(term)).filter(|term| !term.any(&is_private))
    }

    pub fn fresh_like(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.fresh(&var.sort)).collect()
    }

    /// The kind of definition that `op` has, if it has one.
    pub fn definition(&self, op: &Op) -> Option<Definition> {
        if self.is_selector(op) {
            return None;
        }
        let (_, body) = self.theory.definition(op)?;
        Some(*self.definitions.borrow_mut().entry(op.clone()).or_insert_with(|| {
            if self.theory.is_recursive(op) {
                Definition::Recursive
            } else if body.any(&|term| matches!(term.kind(), Kind::Quant(..))) {
                Definition::Quantified
            } else {
                Definition::Plain
            }
        }))
    }

    /// Whether calls of `op` outlast simplification.
    pub fn is_opaque(&self, op: &Op) -> bool {
        self.definition(op) != Some(Definition::Plain)
    }

    pub fn is_recursive_call(&self, term: &Term) -> bool {
        term.as_app().is_some_and(|(op, _)| self.definition(op) == Some(Definition::Recursive))
    }

    /// Whether `term` calls a definition that has quantifiers and no recursion.
    pub fn is_named(&self, term: &Term) -> bool {
        term.as_app().is_some_and(|(op, _)| self.definition(op) == Some(Definition::Quantified))
    }

    /// Whether `term` has a quantifier, in sight or behind a name.
    pub fn is_quantified(&self, term: &Term) -> bool {
        term.any(&|part| matches!(part.kind(), Kind::Quant(..)) || self.is_named(part))
    }

    pub fn has_recursion(&self, term: &Term) -> bool {
        term.any(&|part| self.is_recursive_call(part))
    }

    pub fn is_selector(&self, op: &Op) -> bool {
        selected(self.theory, op).is_some()
    }

    /// A smallest value of a sort. A sort parameter has none that can be written.
    pub fn default_value(&self, sort: &Sort) -> Option<Term> {
        self.value_avoiding(sort, &mut vec![])
    }

    fn value_avoiding(&self, sort: &Sort, enclosing: &mut Vec<Sort>) -> Option<Term> {
        match sort {
            Sort::Int => Some(Term::int(0)),
            Sort::Bool => Some(Term::bool(false)),
            Sort::Seq(_) => Some(empty(sort)),
            Sort::Collection(_, member) => Some(collected(&empty(&Sort::Seq(member.clone())), sort)),
            Sort::Data(_) if !enclosing.contains(sort) && enclosing.len() < 8 => {
                enclosing.push(sort.clone());
                let mut constructors = self.theory.constructors(sort);
                constructors.sort_by_key(|(_, fields)| fields.len());
                let value = constructors.iter().find_map(|(constructor, fields)| {
                    let fields = fields.iter().map(|field| self.value_avoiding(field, enclosing));
                    Some(constructor.apply(fields.collect::<Option<_>>()?, sort.clone()))
                });
                enclosing.pop();
                value
            }
            _ => None,
        }
    }
}
