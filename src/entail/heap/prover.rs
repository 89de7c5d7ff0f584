//! What a proof search knows of the theory: its predicates and its lemmas.

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use super::definition::{Analysis, Definition, Table};
use super::form::as_call;
use super::oracle::Oracle;
use super::rule::{Rule, Source};
use crate::kernel::heap::absorbs;
use crate::logic::{Lemma, Term};

pub struct Prover<'a> {
    oracle: Oracle<'a>,
    definitions: RefCell<Table>,
    lemmas: OnceCell<Vec<Rc<Rule>>>,
}

impl<'a> Deref for Prover<'a> {
    type Target = Oracle<'a>;
    fn deref(&self) -> &Oracle<'a> {
        &self.oracle
    }
}

impl<'a> Prover<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        Prover { oracle, definitions: RefCell::default(), lemmas: OnceCell::new() }
    }

    /// The definition and the arguments, if `atom` applies a predicate.
    pub fn called<'t>(&self, atom: &'t Term) -> Option<(Rc<Definition>, &'t [Term])> {
        let (id, args) = as_call(atom)?;
        if !self.definitions.borrow().contains_key(&id) {
            Analysis(self).analyse(atom, &mut self.definitions.borrow_mut());
        }
        Some((self.definitions.borrow().get(&id)?.clone(), args))
    }

    /// Whether `atom` stays true when cells are added.
    pub fn absorbs(&self, atom: &Term) -> bool {
        absorbs(atom, &|call| self.called(call).is_some_and(|(definition, _)| definition.absorbs))
    }

    /// The invariant of the predicate that `atom` applies, at its arguments.
    pub fn invariant(&self, atom: &Term) -> Vec<Term> {
        self.called(atom).map_or_else(Vec::new, |(definition, args)| definition.invariant_at(args))
    }

    pub fn is_recursive(&self, atom: &Term) -> bool {
        self.called(atom).is_some_and(|(definition, _)| definition.is_recursive())
    }

    /// The assumptions and lemmas that speak of the heap, the latest first, after the induction `hypothesis`.
    pub fn rules<'r>(&'r self, hypothesis: &'r Option<Rc<Rule>>) -> impl Iterator<Item = &'r Rc<Rule>> {
        let lemmas = self.lemmas.get_or_init(|| {
            let rule = |lemma: &Lemma, source| {
                Rc::new(Rule::new(self, source, &lemma.vars, &lemma.premise, &lemma.conclusion))
            };
            let assumed = self.assumptions.iter().enumerate().rev().filter(|(_, it)| !it.is_pure());
            let proved = self.theory.lemmas().iter().enumerate().rev().filter(|(_, it)| !it.is_pure());
            let assumed = assumed.map(|(place, it)| rule(it, Source::Assumption(place)));
            assumed.chain(proved.map(|(place, it)| rule(it, Source::Lemma(place)))).collect()
        });
        self.spend(lemmas.len() / 4);
        hypothesis.iter().chain(lemmas)
    }
}
