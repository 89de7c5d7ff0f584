//! The names in use in a proof. Each has one sort, and a name that is not in use can stand for any value.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Done;
use crate::kernel::Theory;
use crate::kernel::theorem::require;
use crate::logic::{IllSorted, Kind, Name, Sort, Subst, Term, Var};

/// A set that can go back to an earlier size.
#[derive(Clone)]
pub struct Trail<T> {
    items: Vec<T>,
    set: FxHashSet<T>,
}

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Trail { items: vec![], set: FxHashSet::default() }
    }
}

impl<T: Clone + Eq + Hash> Trail<T> {
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn contains(&self, item: &T) -> bool {
        self.set.contains(item)
    }

    pub fn insert(&mut self, item: T) {
        if self.set.insert(item.clone()) {
            self.items.push(item);
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.items.drain(length.min(self.items.len())..).for_each(|item| _ = self.set.remove(&item));
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    /// The terms that have been checked, with all their free variables.
    terms: Trail<Term>,
    sorts: FxHashMap<Name, Sort>,
}

impl Scope {
    pub fn len(&self) -> usize {
        self.terms.items().len()
    }

    fn has(&self, name: &Name) -> bool {
        self.sorts.contains_key(name)
    }

    pub fn truncate(&mut self, length: usize) {
        for var in self.terms.items().iter().skip(length).filter_map(Term::as_var) {
            self.sorts.remove(&var.name);
        }
        self.terms.truncate(length);
    }

    /// Checks that `term` is well sorted, and takes its free variables into use.
    pub fn admit(&mut self, theory: &Theory, term: &Term) -> Done {
        if self.terms.contains(term) {
            return Ok(());
        }
        match term.kind() {
            Kind::Var(var) if self.has(&var.name) => return Err(IllSorted::TwoSorts(var.name.clone()).into()),
            Kind::Var(var) => {
                require(var.sort == *term.sort(), "a variable has its own sort")?;
                self.sorts.insert(var.name.clone(), var.sort.clone());
            }
            Kind::App(_, args) => {
                theory.check_application(term)?;
                args.iter().try_for_each(|arg| self.admit(theory, arg))?;
            }
            _ => theory.check_term(term)?.into_iter().try_for_each(|var| self.admit(theory, &var.term()))?,
        }
        self.terms.insert(term.clone());
        Ok(())
    }

    /// Each of `vars` to its `value`, which must be pure and of its sort, and a new variable if it is to be `arbitrary`.
    pub fn bind(
        &mut self,
        theory: &Theory,
        vars: &[Var],
        arbitrary: bool,
        value: &mut impl FnMut(&Var) -> Term,
    ) -> Done<Subst> {
        let mut subst = Subst::default();
        for var in vars {
            let value = value(var);
            require(value.is_pure() && *value.sort() == var.sort, "a value is pure, and of its variable's sort")?;
            require(!arbitrary || value.as_var().is_some_and(|new| !self.has(&new.name)), "the variable is new")?;
            self.admit(theory, &value)?;
            subst.insert(var.name.clone(), value);
        }
        Ok(subst)
    }
}
