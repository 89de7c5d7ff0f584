//! Sorts.

use std::fmt;
use std::sync::Arc;

use super::{Name, Symbol};

/// The sort of a term. Every sort has a value; a parameter may stand for a sort with only one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Bool,
    Seq(Arc<Sort>),
    /// A finite set or bag.
    Collection(Collection, Arc<Sort>),
    Data(Arc<Symbol>),
    /// `'a` in a generic definition or lemma.
    Param(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Collection {
    Set,
    Bag,
}

impl Sort {
    /// The sort of the members of a set or bag.
    pub fn member(&self) -> Option<&Sort> {
        if let Sort::Collection(_, member) = self { Some(member) } else { None }
    }

    pub fn is_bag(&self) -> bool {
        matches!(self, Sort::Collection(Collection::Bag, _))
    }

    pub fn seq(element: Sort) -> Sort {
        Sort::Seq(Arc::new(element))
    }

    pub fn data(datatype: Symbol) -> Sort {
        Sort::Data(Arc::new(datatype))
    }

    /// The sort of a sequence's elements.
    pub fn element(&self) -> Option<&Sort> {
        match self {
            Sort::Seq(element) => Some(element),
            _ => None,
        }
    }

    /// Whether this is a sequence, perhaps of sequences, of `inner`.
    pub fn nests(&self, inner: &Sort) -> bool {
        self.element().is_some_and(|element| element == inner || element.nests(inner))
    }

    /// The sort parameter that occurs in this sort.
    pub fn param(&self) -> Option<&Name> {
        match self {
            Sort::Param(name) => Some(name),
            Sort::Seq(element) | Sort::Collection(_, element) => element.param(),
            _ => None,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Int => write!(f, "int"),
            Sort::Bool => write!(f, "bool"),
            Sort::Seq(element) => write!(f, "seq<{element}>"),
            Sort::Collection(_, member) => write!(f, "{}<{member}>", if self.is_bag() { "bag" } else { "set" }),
            Sort::Data(symbol) => write!(f, "{}", symbol.name),
            Sort::Param(name) => write!(f, "'{name}"),
        }
    }
}
