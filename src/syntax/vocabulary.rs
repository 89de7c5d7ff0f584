//! What each defined name stands for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ast::Expr;
use crate::logic::{Datatype, Function, Name, Predicate, Symbol, Theory};
use crate::program::Contract;

#[derive(Clone, Debug)]
pub enum Meaning {
    Fun(Symbol),
    Pred(Symbol),
    /// A datatype and the place of one of its constructors.
    Ctor(Symbol, usize),
    Abbreviation(Arc<Expr>),
}

/// A theory with its names. A later definition hides an earlier one of the same name, which lives on as a symbol.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub theory: Theory,
    /// A procedure's symbol is its place here.
    pub contracts: Vec<Arc<Contract>>,
    meanings: FxHashMap<Name, Meaning>,
}

impl Vocabulary {
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    /// The defined names and their meanings, in alphabetical order.
    pub fn meanings(&self) -> Vec<(&Name, &Meaning)> {
        let mut all: Vec<_> = self.meanings.iter().collect();
        all.sort_by_key(|(name, _)| *name);
        all
    }

    pub fn datatype(&self, name: &str) -> Option<&Datatype> {
        self.theory.datatypes.iter().rev().find(|datatype| *datatype.symbol.name == *name).map(Arc::as_ref)
    }

    pub fn contract(&self, name: &str) -> Option<&Contract> {
        self.contracts.iter().rev().find(|contract| *contract.symbol.name == *name).map(Arc::as_ref)
    }

    pub fn add_datatype(&mut self, datatype: Datatype) {
        for (place, variant) in datatype.variants.iter().enumerate() {
            self.meanings.insert(variant.symbol.name.clone(), Meaning::Ctor(datatype.symbol.clone(), place));
        }
        self.theory.datatypes.push(Arc::new(datatype));
    }

    /// The caller has seen to it that the function terminates.
    pub fn add_function(&mut self, function: Function) {
        self.meanings.insert(function.symbol.name.clone(), Meaning::Fun(function.symbol.clone()));
        self.theory.functions.push(Arc::new(function));
    }

    /// The caller has seen to it that the predicate recurs only positively.
    pub fn add_predicate(&mut self, predicate: Predicate) {
        self.meanings.insert(predicate.symbol.name.clone(), Meaning::Pred(predicate.symbol.clone()));
        self.theory.predicates.push(Arc::new(predicate));
    }

    pub fn add_abbreviation(&mut self, name: Name, body: Arc<Expr>) {
        self.meanings.insert(name, Meaning::Abbreviation(body));
    }
}
