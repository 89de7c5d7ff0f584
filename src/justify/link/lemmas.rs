//! Theorems about arrays, in the empty theory. Each is proved when it is first needed.

use std::sync::LazyLock;

use super::linker::MISSING;
use crate::budget::Budget;
use crate::entail;
use crate::entail::certify::Done;
use crate::kernel::{Theorem, Theory};
use crate::logic::{Op, Sequent, Sort, Subst, Term, Var};

const STEPS: u64 = 15_000_000;

pub struct Lemma(LazyLock<Option<Theorem>>);

impl Lemma {
    pub fn theorem(&self) -> Done<&Theorem> {
        self.0.as_ref().ok_or(MISSING)
    }
}

fn proved(left: Term, right: Term) -> Option<Theorem> {
    Some(entail::prove(&Theory::default(), &Sequent::new(left, right), &Budget::new(STEPS)).ok()?.theorem)
}

/// The start, contents, index and value of the lemmas about arrays.
fn array_vars() -> [Var; 4] {
    let int = |name: &str| Var::new(name, Sort::Int);
    [int("a"), Var::new("A", Sort::seq(Sort::Int)), int("i"), int("v")]
}

pub fn at_element(values: [Term; 4]) -> Subst {
    Subst::of(&array_vars(), &values)
}

fn slice(contents: &Term, from: &Term, to: &Term) -> Term {
    Term::op(Op::Slice, vec![contents.clone(), from.clone(), to.clone()])
}

fn in_range(assertion: Term) -> Term {
    let [_, contents, index, _] = array_vars().map(|var| var.term());
    Term::and([assertion, Term::int(0).at_most(&index), index.less(&contents.length())])
}

/// `array(a, A[0..i]) ** a + i |-> value ** array(a + i + 1, A[i + 1..len(A)])`
fn pieces(value: Term) -> Term {
    let [start, contents, index, _] = array_vars().map(|var| var.term());
    let address = Term::binary(Op::Add, &start, &index);
    Term::sep([
        Term::binary(Op::Array, &start, &slice(&contents, &Term::int(0), &index)),
        Term::points_to(&address, [value]),
        Term::binary(Op::Array, &address.offset(1), &slice(&contents, &index.offset(1), &contents.length())),
    ])
}

/// An array is its [`pieces`] around an element.
pub static CUT_ARRAY: Lemma = Lemma(LazyLock::new(|| {
    let [start, contents, index, _] = array_vars().map(|var| var.term());
    proved(in_range(Term::binary(Op::Array, &start, &contents)), pieces(Term::binary(Op::Index, &contents, &index)))
}));

/// With v in the element's cell, they are `array(a, A[i := v])`.
pub static JOIN_ARRAY: Lemma = Lemma(LazyLock::new(|| {
    let [start, contents, index, value] = array_vars().map(|var| var.term());
    let updated = Term::op(Op::Update, vec![contents, index, value.clone()]);
    proved(in_range(pieces(value)), Term::binary(Op::Array, &start, &updated))
}));

/// `array(a, A[i..i]) |- emp`
pub static EMPTY_ARRAY: Lemma = Lemma(LazyLock::new(|| {
    let [start, contents, index, _] = array_vars().map(|var| var.term());
    proved(Term::binary(Op::Array, &start, &slice(&contents, &index, &index)), Term::emp())
}));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_checks_each_lemma() {
        for lemma in [&CUT_ARRAY, &JOIN_ARRAY, &EMPTY_ARRAY] {
            assert!(lemma.theorem().unwrap().rests_on().is_empty());
        }
    }
}
