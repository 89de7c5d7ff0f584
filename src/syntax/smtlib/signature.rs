//! The sorts and symbols that a problem has declared.
//!
//! While a problem is read, a declared sort is a `Sort::Param` of its name, so that two of them are never confused.
//! Terms have `int` in its place.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sexp::{Sexp, symbol};
use super::{Refusal, unsupported};
use crate::logic::{
    Arm, Constructor, Datatype, Definitions, Function, Kind, Name, Op, Sort, Symbol, Term, Var, Variant,
};
use crate::syntax::{Problem, Span};

/// A name that `:named` gives to a term.
pub struct Label {
    pub name: Name,
    pub span: Span,
    pub value: (Term, Sort),
}

/// The `nil` of `Int` locations. No symbol has a bar in it, so this is nobody else's name.
pub fn nil() -> Var {
    Var::new("|nil", Sort::Int)
}

/// The sort that stands for a declared one in terms.
pub fn lowered(sort: &Sort) -> Sort {
    if let Sort::Param(_) = sort { Sort::Int } else { sort.clone() }
}

/// A sort as SMT-LIB spells it.
pub fn spelt(sort: &Sort) -> String {
    match sort {
        Sort::Int => "Int".into(),
        Sort::Bool => "Bool".into(),
        Sort::Param(name) => symbol(name),
        _ => symbol(&sort.to_string()),
    }
}

/// What a declared name stands for.
pub struct Declared {
    pub params: Vec<Sort>,
    pub result: Sort,
    pub meaning: Meaning,
}

pub enum Meaning {
    Apply(Op),
    /// A term, with the arguments for these variables.
    Expand(Vec<Var>, Term),
}

/// A constant or function to which a model gives a value.
pub struct Unknown {
    pub name: Name,
    pub params: Vec<Sort>,
    pub result: Sort,
    /// The constant's variable, or the function applied to its parameters.
    pub general: Term,
}

#[derive(Clone, Default)]
pub struct Signature {
    pub theory: Definitions,
    pub sorts: FxHashMap<Name, Sort>,
    pub symbols: FxHashMap<Name, Arc<Declared>>,
    /// The declared sort of each constant, by the name of its variable.
    pub constants: FxHashMap<Name, Sort>,
    /// The declared constants and functions, in order.
    pub unknowns: Vec<Arc<Unknown>>,
    /// The [guard](super::domains) of each declared sort and datatype.
    pub(super) guards: FxHashMap<Sort, Op>,
    /// The constructors of each datatype, with the declared sorts of their fields.
    pub variants: Vec<Vec<Variant>>,
    /// Each sort of locations, with the sort of what they hold.
    pub heaps: Vec<(Sort, Sort)>,
    /// With several sorts of locations, the one datatype of all cells: it has each heap's constructors in turn.
    merged: Option<Symbol>,
}

impl Signature {
    pub fn len(&self) -> usize {
        self.sorts.len() + self.symbols.len()
    }

    pub(super) fn sort(&self, sexp: &Sexp) -> Result<Sort, Refusal> {
        match sexp.as_word() {
            _ if let Some(sort) = sexp.name().ok().and_then(|name| self.sorts.get(name)) => Ok(sort.clone()),
            Some("Int") => Ok(Sort::Int),
            Some("Bool") => Ok(Sort::Bool),
            _ if let Some(name) = sexp.look_alike(self.sorts.keys().map(|name| &**name)) => {
                Ok(self.sorts[name].clone())
            }
            Some("Real" | "String" | "RegLan" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128")
            | None => unsupported(sexp, "this sort"),
            Some(name) => Err(sexp.problem(format!("the sort `{name}` is not declared")).into()),
        }
    }

    pub fn add_sort(&mut self, name: &Sexp, sort: Sort) -> Result<(), Problem> {
        let text = name.name()?;
        if matches!(text, "Int" | "Bool") || self.sorts.insert(text.into(), sort).is_some() {
            return Err(name.problem(format!("the sort `{text}` is declared already")));
        }
        Ok(())
    }

    pub fn add_symbol(&mut self, name: &Sexp, declared: Declared) -> Result<(), Problem> {
        self.add_symbol_at(name.name()?.into(), name.span, declared)
    }

    fn add_symbol_at(&mut self, name: Name, span: Span, declared: Declared) -> Result<(), Problem> {
        match self.symbols.insert(name.clone(), Arc::new(declared)) {
            Some(_) => Err(Problem::new(span, format!("`{name}` is declared already"))),
            None => Ok(()),
        }
    }

    /// Defines the names that `:named` has given.
    pub fn add_labels(&mut self, labels: Vec<Label>) -> Result<(), Problem> {
        labels.into_iter().try_for_each(|Label { name, span, value: (term, result) }| {
            self.add_symbol_at(name, span, Declared { params: vec![], result, meaning: Meaning::Expand(vec![], term) })
        })
    }

    /// A new function of which nothing is known.
    pub fn add_unknown(&mut self, name: &str, params: &[Sort], result: &Sort) -> Op {
        let symbol = Symbol { id: self.theory.functions.len(), name: name.into() };
        let function = Function { symbol: symbol.clone(), params: fields(params), result: lowered(result), body: None };
        self.theory.functions.push(Arc::new(function));
        Op::Fun(symbol)
    }

    pub fn add_datatype(&mut self, symbol: Symbol, variants: Vec<Variant>) {
        let lower =
            |variant: &Variant| Variant { fields: variant.fields.iter().map(lowered).collect(), ..variant.clone() };
        self.theory.datatypes.push(Arc::new(Datatype { symbol, variants: variants.iter().map(lower).collect() }));
        self.variants.push(variants);
    }

    pub fn variants_of(&self, sort: &Sort) -> &[Variant] {
        if let Sort::Data(symbol) = sort { &self.variants[symbol.id] } else { &[] }
    }

    /// The number of constructors and fields of a sort, which a `match` on it spells out.
    pub fn width(&self, sort: &Sort) -> usize {
        self.variants_of(sort).iter().map(|variant| 1 + variant.fields.len()).sum()
    }

    /// A `match` on a datatype value, with the result that `arm` gives for each constructor's place and fields.
    pub fn matching(&self, subject: &Term, sort: Sort, arm: impl Fn(usize, Vec<Term>) -> Term) -> Term {
        let arms = self.variants_of(subject.sort()).iter().map(|variant| {
            let fields = fields(&variant.fields);
            let body = arm(variant.symbol.id, fields.iter().map(Var::term).collect());
            Arm { constructor: Constructor::Data(variant.symbol.clone()), fields, body }
        });
        let whole = Term::new(Kind::Match(subject.clone(), arms.collect()), sort);
        whole.reduce_match().unwrap_or(whole)
    }

    pub fn set_heaps(&mut self, heaps: Vec<(Sort, Sort)>) {
        if heaps.len() > 1 {
            let records = heaps.iter().flat_map(|(_, record)| self.shapes_of(record));
            let variant = |(id, (name, fields))| Variant { symbol: Symbol { id, name }, fields };
            let variants = records.enumerate().map(variant).collect();
            let symbol = Symbol { id: self.variants.len(), name: "Cell".into() };
            self.merged = Some(symbol.clone());
            self.add_datatype(symbol, variants);
        }
        self.heaps = heaps;
    }

    /// The names and fields of the constructors that the merged datatype has for a sort of records.
    fn shapes_of(&self, record: &Sort) -> Vec<(Name, Vec<Sort>)> {
        match self.variants_of(record) {
            [] => vec![(spelt(record).into(), vec![record.clone()])],
            variants => variants.iter().map(|variant| (variant.symbol.name.clone(), variant.fields.clone())).collect(),
        }
    }

    pub fn cell_sort(&self) -> Sort {
        let only = || self.heaps.first().map_or(Sort::Int, |(_, record)| lowered(record));
        self.merged.clone().map_or_else(only, Sort::data)
    }

    /// The contents of a cell that holds `record` in the heap at place `heap`.
    pub fn cell(&self, heap: usize, record: Term) -> Term {
        let Some(merged) = &self.merged else { return record };
        let first: usize = self.heaps[..heap].iter().map(|(_, record)| self.variants_of(record).len().max(1)).sum();
        let build = |place: usize, fields| {
            Term::apply(Op::Ctor(self.variants[merged.id][first + place].symbol.clone()), fields, self.cell_sort())
        };
        match record.sort() {
            Sort::Data(_) => self.matching(&record, self.cell_sort(), build),
            _ => build(0, vec![record]),
        }
    }

    /// The place of the heap whose locations have this sort.
    pub fn heap_of(&self, sort: &Sort) -> Option<usize> {
        self.heaps.iter().position(|(location, _)| location == sort)
    }

    /// Whether this sort, or that of a field within it, passes `test`.
    pub fn contains(&self, sort: &Sort, test: impl Fn(&Sort) -> bool) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![sort]);
        while let Some(sort) = pending.pop() {
            if test(sort) {
                return true;
            }
            if seen.insert(sort) {
                pending.extend(self.variants_of(sort).iter().flat_map(|variant| &variant.fields));
            }
        }
        false
    }

    /// Facts that make every location within `vars` nil or an address, if they can be stated, and if a cell can
    /// always hold a value that no term names.
    pub fn allocatable(&self, vars: &[Var]) -> Option<Vec<Term>> {
        let [(location, record)] = self.heaps.as_slice() else { return None };
        let has_location = |sort: &Sort| self.contains(sort, |sort| sort == location);
        let mut unknowns = self.symbols.values().filter(|symbol| matches!(symbol.meaning, Meaning::Apply(Op::Fun(_))));
        if !self.contains(record, |sort| sort == location || *sort == Sort::Int)
            || unknowns.any(|unknown| has_location(&unknown.result))
            || self.variants.iter().any(|variants| variants.len() > 1)
        {
            return None;
        }
        let bound = |term: &Term| Term::int(0).at_most(term);
        let mut facts = Vec::new();
        for var in vars.iter().filter(|var| **var != nil()) {
            let sort = self.constants.get(&var.name)?;
            match self.variants_of(sort) {
                _ if sort == location => facts.push(bound(&var.term())),
                [only] if only.fields.iter().all(|field| field == location || !has_location(field)) => {
                    facts.push(self.matching(&var.term(), Sort::Bool, |_, fields| {
                        let fields = fields.iter().zip(&only.fields).filter(|(_, sort)| *sort == location);
                        Term::and(fields.map(|(field, _)| bound(field)))
                    }));
                }
                _ if has_location(sort) => return None,
                _ => {}
            }
        }
        Some(facts)
    }
}

/// A variable for each of `sorts`.
pub fn fields(sorts: &[Sort]) -> Vec<Var> {
    sorts.iter().enumerate().map(|(place, sort)| Var::new(format!("f{place}"), lowered(sort))).collect()
}
