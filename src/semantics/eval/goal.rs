//! The steps that a search has yet to take.

use std::rc::Rc;

use super::env::Env;
use super::stack::Stack;
use super::unknowns::{Binding, Unknown};
use crate::logic::{Collection, Fold, Term};

/// That an assertion is true, or that it is false.
#[derive(Clone)]
pub struct Claim<'t> {
    pub term: &'t Term,
    pub truth: bool,
    pub env: Env<'t>,
    /// The number of predicates unfolded on the way here.
    pub depth: usize,
    /// Those of them that are claimed of this same heap, each by its number and with its arguments.
    pub callers: Stack<(usize, Rc<[Binding]>)>,
}

impl<'t> Claim<'t> {
    pub fn new(term: &'t Term, truth: bool, env: &Env<'t>) -> Self {
        Claim { term, truth, env: env.clone(), depth: 0, callers: Stack::default() }
    }

    /// A claim about a part of this one, on the same heap.
    pub fn part(&self, term: &'t Term, truth: bool) -> Self {
        Claim { term, truth, ..self.clone() }
    }

    /// The same claim of a part that sees more variables.
    pub fn under(&self, term: &'t Term, env: Env<'t>) -> Self {
        Claim { term, env, ..self.clone() }
    }
}

/// How things stood when a conjunction of spatial claims began.
#[derive(Clone, Copy)]
pub struct Outside {
    pub taken: usize,
    pub slack: bool,
    pub open: bool,
}

#[derive(Clone)]
pub enum Goal<'t> {
    /// Take cells of which the claim holds.
    Take(Claim<'t>),
    /// A pure claim.
    Test(Claim<'t>),
    Equal(Binding, &'t Term, Env<'t>),
    Unify(Binding, Binding),
    /// The second is one more than the first.
    Successor(Binding, Binding),
    /// Take the cell with this address and value.
    Cell(Binding, Binding),
    /// Take, as that cell, a free one from this place in the heap on.
    OldCell(Binding, Binding, usize),
    /// Add that cell to the heap, and take it.
    NewCell(Binding, Binding),
    /// Add that cell, and leave it free.
    SpareCell(Binding, Binding),
    /// Take the cell at this place in the heap.
    Hold(usize),
    /// Take the cells that hold a sequence, from an address on.
    Block(Binding, Binding),
    /// Take cells for the term of an iterated `**`, at each index between these ends.
    Each(Claim<'t>, &'t Fold, [Binding; 2]),
    /// The first is the set or bag of the second's elements.
    Collect(Binding, Binding, Collection),
    /// The address of a new cell is positive and unlike any other.
    Place(usize),
    /// The first conjunct has taken its cells. Give them back for the others.
    Between(Vec<Claim<'t>>, Outside),
    /// Both sides of a conjunction have taken their cells, which must agree.
    Merge {
        first: Rc<[usize]>,
        first_slack: bool,
        outside: Outside,
    },
    /// Add up to so many cells, of which nothing is known.
    Spare(usize),
    /// Take cells for a claim that does not say which it needs.
    Opaque(Claim<'t>),
    /// The same, by choosing among the free cells from `from` on, to go with those `chosen`.
    Pick {
        claim: Claim<'t>,
        from: usize,
        chosen: Stack<usize>,
    },
    /// The claim holds of exactly these cells.
    Check(Claim<'t>, Rc<[usize]>),
    /// No cell is left over, and the claim, if any, holds of the whole heap.
    Finish(Option<Claim<'t>>),
    CheckAll(Claim<'t>),
    /// This gets a value, even if nothing constrains it.
    Ground(Binding),
    GroundHeap,
    Guess(Unknown),
    /// What is being built gets bigger, which it may do only so often.
    Grow,
}
