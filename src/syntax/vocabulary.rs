//! What each defined name stands for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ast::Expr;
use crate::kernel::{Flaw, Theory};
use crate::logic::{Datatype, Name, Op, Predicate, Symbol};
use crate::program::Contract;

#[derive(Clone, Debug)]
pub enum Meaning {
    Fun(Symbol),
    Pred(Symbol),
    /// A datatype and the place of one of its constructors.
    Ctor(Symbol, usize),
    Abbreviation(Arc<Expr>),
}

/// The built-in operators that are code once `executable` has named them.
pub(super) const DECLARABLE: [(&str, Op); 5] =
    [("++", Op::Append), ("::", Op::Cons), ("slice", Op::Slice), ("update", Op::Update), ("if", Op::Ite)];

/// The word by which `executable` names a function or operator.
pub fn spelling(op: &Op) -> &str {
    match op {
        Op::Fun(symbol) | Op::Ctor(symbol) => &symbol.name,
        _ => DECLARABLE.iter().find(|(_, other)| other == op).map_or("", |(word, _)| word),
    }
}

/// A theory with its names. A later definition hides an earlier one of the same name, which lives on as a symbol.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub theory: Theory,
    /// A procedure's symbol is its place here.
    pub contracts: Vec<Arc<Contract>>,
    /// The functions and operators that have been declared to be code.
    pub executable: Vec<Op>,
    meanings: FxHashMap<Name, Meaning>,
    /// Each name as it was defined, with the meaning that this hid.
    hidden: Vec<(Name, Option<Meaning>)>,
}

/// How much a vocabulary held at some time.
#[derive(Clone, Copy, Debug)]
pub struct Extent(crate::kernel::Extent, usize, usize, usize);

impl Extent {
    /// How many functions and operators were executable.
    pub fn executable(&self) -> usize {
        self.3
    }

    /// Whether `theory` has the definitions of that time.
    pub fn is_within(&self, theory: &Theory) -> bool {
        theory.includes(self.0).is_ok()
    }
}

impl Vocabulary {
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    /// How many arguments a function or predicate of this name takes.
    pub fn arity(&self, name: &str) -> Option<usize> {
        match self.meaning(name) {
            Some(Meaning::Fun(symbol)) => Some(self.theory.function(symbol).params.len()),
            Some(Meaning::Pred(symbol)) => Some(self.theory.predicate(symbol).params.len()),
            Some(_) => None,
            None => [("len", 1), ("array", 2)].into_iter().find(|(known, _)| *known == name).map(|(_, count)| count),
        }
    }

    /// The defined names and their meanings, in alphabetical order.
    pub fn meanings(&self) -> Vec<(&Name, &Meaning)> {
        let mut all: Vec<_> = self.meanings.iter().collect();
        all.sort_by_key(|(name, _)| *name);
        all
    }

    /// The latest abbreviations that are in force, latest first. A display has no use for more than a few.
    pub fn abbreviations(&self) -> impl Iterator<Item = (&Name, &Expr)> {
        self.hidden.iter().rev().take(200).filter_map(|(name, _)| match self.meanings.get(name)? {
            Meaning::Abbreviation(body) => Some((name, body.as_ref())),
            _ => None,
        })
    }

    pub fn datatype(&self, name: &str) -> Option<&Datatype> {
        self.theory.datatypes.iter().rev().find(|datatype| *datatype.symbol.name == *name).map(Arc::as_ref)
    }

    pub fn contract(&self, name: &str) -> Option<&Contract> {
        self.contracts.iter().rev().find(|contract| *contract.symbol.name == *name).map(Arc::as_ref)
    }

    pub fn extent(&self) -> Extent {
        Extent(self.theory.extent(), self.contracts.len(), self.hidden.len(), self.executable.len())
    }

    /// Forgets all that was added since.
    pub fn shrink(&mut self, Extent(theory, contracts, names, executable): Extent) {
        self.executable.truncate(executable);
        self.theory.shrink(theory);
        self.contracts.truncate(contracts);
        for (name, earlier) in self.hidden.drain(names.min(self.hidden.len())..).rev() {
            match earlier {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(&name),
            };
        }
    }

    fn define(&mut self, name: Name, meaning: Meaning) {
        self.hidden.push((name.clone(), self.meanings.insert(name, meaning)));
    }

    pub fn add_datatypes(&mut self, group: &[Arc<Datatype>]) -> Result<(), Flaw> {
        self.theory.add_datatypes(group)?;
        for datatype in group {
            for (place, variant) in datatype.variants.iter().enumerate() {
                self.define(variant.symbol.name.clone(), Meaning::Ctor(datatype.symbol.clone(), place));
            }
        }
        Ok(())
    }

    /// Gives a function of the theory its name.
    pub fn name_function(&mut self, symbol: Symbol) {
        self.define(symbol.name.clone(), Meaning::Fun(symbol));
    }

    pub fn add_predicates(&mut self, group: &[Arc<Predicate>]) -> Result<(), Flaw> {
        self.theory.add_predicates(group)?;
        group.iter().for_each(|it| self.define(it.symbol.name.clone(), Meaning::Pred(it.symbol.clone())));
        Ok(())
    }

    pub fn add_abbreviation(&mut self, name: Name, body: Arc<Expr>) {
        self.define(name, Meaning::Abbreviation(body));
    }
}
