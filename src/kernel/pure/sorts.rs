//! The sort check of a deduction. It admits selectors, and looks at a shared term once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{fields, selected};
use crate::logic::{Definitions, IllSorted, Kind, Name, Op, Sort, Term, Var};

pub struct Sorts<'t> {
    theory: &'t Definitions,
    free: FxHashMap<Name, Sort>,
    checked: FxHashSet<Term>,
}

impl<'t> Sorts<'t> {
    pub fn new(theory: &'t Definitions) -> Self {
        Sorts { theory, free: FxHashMap::default(), checked: FxHashSet::default() }
    }

    /// Checks that `term` is pure and well sorted, and gives its free names the sorts that earlier terms gave them.
    pub fn check(&mut self, term: &Term) -> Result<(), IllSorted> {
        if term.is_pure() && self.fits(term, &mut vec![]) { Ok(()) } else { Err(IllSorted::Misapplied(term.clone())) }
    }

    fn fits<'a>(&mut self, term: &'a Term, bound: &mut Vec<&'a Var>) -> bool {
        let sort = term.sort();
        let fits = match term.kind() {
            Kind::Int(_) => return *sort == Sort::Int,
            Kind::Bool(_) => return *sort == Sort::Bool,
            Kind::Var(var) => {
                let declared = match bound.iter().rfind(|other| other.name == var.name) {
                    Some(other) => &other.sort,
                    None => self.free.entry(var.name.clone()).or_insert_with(|| sort.clone()),
                };
                return declared == sort && var.sort == *sort;
            }
            _ if bound.is_empty() && self.checked.contains(term) => return true,
            Kind::App(op, args) => {
                args.iter().all(|arg| self.fits(arg, bound))
                    && (self.theory.check_application(term).is_ok() || self.is_selection(term, op, args))
            }
            Kind::Quant(_, vars, body) => *sort == Sort::Bool && body.sort() == sort && self.under(vars, body, bound),
            Kind::Match(subject, arms) => {
                let found =
                    arms.iter().map(|arm| (arm.constructor.clone(), arm.fields.iter().map(|it| it.sort.clone())));
                self.fits(subject, bound)
                    && !arms.is_empty()
                    && found.map(|(built, sorts)| (built, sorts.collect())).eq(self.theory.constructors(subject.sort()))
                    && arms.iter().all(|arm| arm.body.sort() == sort && self.under(&arm.fields, &arm.body, bound))
            }
        };
        if fits && bound.is_empty() {
            self.checked.insert(term.clone());
        }
        fits
    }

    fn under<'a>(&mut self, vars: &'a [Var], body: &'a Term, bound: &mut Vec<&'a Var>) -> bool {
        let mut names = FxHashSet::default();
        bound.extend(vars);
        // Of a name that is bound twice, such as `_`, it would be unclear which is meant.
        let fits =
            vars.iter().all(|var| names.insert(&var.name) || !body.mentions(&var.name)) && self.fits(body, bound);
        bound.truncate(bound.len() - vars.len());
        fits
    }

    fn is_selection(&self, term: &Term, op: &Op, args: &[Term]) -> bool {
        let (Some((variant, place)), [subject]) = (selected(self.theory, op), args) else { return false };
        let constructors = self.theory.constructors(subject.sort());
        constructors.get(variant).is_some_and(|(built, _)| fields(self.theory, subject, built).get(place) == Some(term))
    }
}
