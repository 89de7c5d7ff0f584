//! Variables.

use super::{Name, Sort};

/// A program variable, logical constant or bound variable. Within one scope a name has one sort,
/// so binding and substitution go by name alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub name: Name,
    pub sort: Sort,
}

impl Var {
    pub fn new(name: impl Into<Name>, sort: Sort) -> Self {
        Var { name: name.into(), sort }
    }

    /// The logical constant `old(x)`, whose name no binder can spell.
    pub fn old(&self) -> Var {
        Var::new(format!("old({})", self.name), self.sort.clone())
    }

    /// A variable like this one whose name is not `taken`.
    pub fn fresh(&self, taken: impl Fn(&Name) -> bool) -> Var {
        Var::new(self.name.fresh(taken), self.sort.clone())
    }
}
