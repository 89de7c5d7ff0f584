//! Sorts, terms, assertions, substitution and definitions.
//!
//! An assertion is a term of sort `bool`. It is *spatial* if it speaks of the heap, and *pure* otherwise;
//! a pure assertion holds of any heap.

mod build;
mod definitions;
mod fold;
mod matching;
mod name;
mod poly;
mod sequent;
mod sort;
mod sorting;
mod subst;
mod supply;
mod term;
mod var;

pub use definitions::{Datatype, Definitions, Function, POWER, Predicate, Variant};
pub use fold::Ranged;
pub use name::{Name, Symbol};
pub use num_bigint::BigInt as Int;
pub use poly::Poly;
pub use sequent::{Lemma, Sequent};
pub use sort::{Collection, Sort};
pub use sorting::IllSorted;
pub use subst::Subst;
pub use supply::Supply;
pub use term::{Arm, Constructor, Fold, Folding, Kind, Op, Quantifier, Term};
pub use var::Var;
