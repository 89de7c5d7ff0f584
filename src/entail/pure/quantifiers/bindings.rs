//! Terms for the variables of a universal formula.

use super::scheme::Scheme;
use crate::entail::pure::candidate::Value;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::Generation;
use crate::logic::{Subst, Term};

#[derive(Clone)]
pub struct Binding {
    pub term: Term,
    pub value: Option<Value>,
}

/// Terms for some of a scheme's variables.
#[derive(Clone)]
pub struct Match {
    pub bindings: Vec<Option<Binding>>,
    /// The latest generation of what was matched, and what was invented or overlooked on the way.
    pub generation: Generation,
    pub cost: Generation,
    /// The newest node matched.
    pub about: Option<Node>,
}

impl Match {
    pub fn new(scheme: &Scheme, generation: Generation) -> Match {
        Match { bindings: vec![None; scheme.vars.len()], generation, cost: 0, about: None }
    }

    pub fn with(&self, place: usize, term: Term, value: Option<Value>) -> Match {
        let mut found = self.clone();
        found.bindings[place] = Some(Binding { term, value });
        found
    }

    pub fn dearer(mut self, cost: Generation) -> Match {
        self.cost += cost;
        self
    }

    pub fn terms(&self) -> Vec<Option<&Term>> {
        self.bindings.iter().map(|binding| Some(&binding.as_ref()?.term)).collect()
    }

    pub fn values(&self) -> Option<Vec<&Value>> {
        self.bindings.iter().map(|binding| binding.as_ref()?.value.as_ref()).collect()
    }

    pub fn subst(&self, scheme: &Scheme) -> Subst {
        scheme.vars.iter().zip(self.terms()).filter_map(|(var, term)| Some((var.name.clone(), term?.clone()))).collect()
    }

    /// The scheme's body at these terms, for all values of the variables that are left.
    pub fn instance(&self, scheme: &Scheme) -> Term {
        Term::forall(scheme.vars.clone(), self.subst(scheme).apply(&scheme.body))
    }
}
