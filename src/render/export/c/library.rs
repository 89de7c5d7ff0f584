//! The functions that a file's code calls, each written once for each choice of sorts.

use std::cell::{Cell, RefCell};

use super::names::Names;

use crate::logic::{Definitions, Op, Sort, Term, Var};
use crate::syntax::OCCURS;

#[derive(Default)]
pub struct Library {
    names: RefCell<Names>,
    /// Each function's name, and what it works out from its parameters, which are the term's free variables.
    wanted: RefCell<Vec<(String, Term)>>,
    /// How many of them have been written.
    written: Cell<usize>,
    /// The first thing met that C has no form for.
    obstacle: RefCell<Option<String>>,
}

impl Library {
    pub fn refuse(&self, what: String) {
        self.obstacle.borrow_mut().get_or_insert(what);
    }

    pub fn obstacle(&self) -> Option<String> {
        self.obstacle.take()
    }

    /// The name of the function that works out `term` from its free variables.
    pub fn computing(&self, stem: &str, term: &Term) -> String {
        let mut wanted = self.wanted.borrow_mut();
        if let Some((name, _)) = wanted.iter().find(|(_, other)| other == term) {
            return name.clone();
        }
        let name = self.names.borrow_mut().function(if stem == OCCURS { "member" } else { stem });
        wanted.push((name.clone(), term.clone()));
        name
    }

    /// The name of the function for a defined function or a constructor, at the given sorts.
    pub fn applying<'s>(
        &self,
        op: &Op,
        sorts: impl Iterator<Item = &'s Sort>,
        result: &Sort,
        theory: &Definitions,
    ) -> String {
        let written = theory.definition(op).map_or(&[][..], |(params, _)| params);
        let param = |(place, sort): (usize, &Sort)| {
            let name = written.get(place).map_or_else(|| format!("field{}", place + 1).into(), |it| it.name.clone());
            Var::new(name, sort.clone()).term()
        };
        let stem = if let Op::Fun(symbol) | Op::Ctor(symbol) = op { &*symbol.name } else { "" };
        self.computing(stem, &Term::apply(op.clone(), sorts.enumerate().map(param).collect(), result.clone()))
    }

    /// The next function that is still to be written.
    pub fn next(&self) -> Option<(String, Term)> {
        self.wanted.borrow().get(self.written.get()).cloned().inspect(|_| self.written.update(|count| count + 1))
    }
}
