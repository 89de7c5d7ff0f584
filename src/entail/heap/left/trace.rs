//! What a search writes down as it goes, for the kernel to check if it wins.
//!
//! Each left side carries the events that led to it, in a list that shares its start with its siblings. So a proof is
//! just its leaves, and a branch that fails takes its record away with it.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Left;
use crate::entail::Proof;
use crate::entail::heap::form::Heap;
use crate::entail::heap::frame::Framed;
use crate::entail::heap::rule::Rule;
use crate::kernel::Theorem;
use crate::logic::{Name, Term, Var};

/// A list that is cheap to copy and to extend.
pub struct Chain<T>(Option<Rc<(T, Chain<T>)>>);

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Chain(None)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Chain(self.0.clone())
    }
}

/// A long list is freed link by link, and not by recursion.
impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        while let Some((_, mut earlier)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = earlier.0.take();
        }
    }
}

impl<T> Chain<T> {
    pub fn push(&mut self, item: T) {
        self.0 = Some(Rc::new((item, std::mem::take(self))));
    }

    /// The last item, and the list before it.
    pub fn split(&self) -> Option<(&T, &Chain<T>)> {
        self.0.as_deref().map(|(item, earlier)| (item, earlier))
    }

    /// The items, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.split(), |(_, earlier)| earlier.split()).map(|(item, _)| item)
    }

    /// A number that only the copies of this list have.
    pub fn identity(&self) -> usize {
        self.0.as_ref().map_or(0, |link| Rc::as_ptr(link).addr())
    }
}

pub type History = Chain<Event>;

pub enum Event {
    /// A step, and the number of the case that was followed. Most steps yield a formula, which `Added` then takes apart.
    Step(Rc<Step>, usize),
    /// The atoms are numbered from `first`. Without a formula in hand, the heap is pure and follows from what is known.
    Added {
        heap: Heap,
        first: usize,
    },
    /// The formula in hand is this rule of a predicate. Only its pure part is kept, and the predicate stays.
    Probed(Heap),
    Learnt(Vec<Learnt>),
    /// Cases of an earlier step that were found to be impossible.
    Beside(Vec<Left>),
}

pub enum Learnt {
    /// A fact, and the one that it is a part of once the solved variables are replaced.
    Follows(Term, Term),
    /// A variable, its value, and the equation that says so.
    Solved(Var, Term, Term),
    /// An existential fact, and the names of its witnesses.
    Witnessed(Term, Vec<Var>),
}

/// An atom by its number, in the form that a step saw it.
#[derive(Clone)]
pub struct Seen {
    pub id: usize,
    pub formula: Term,
}

pub enum Step {
    /// An atom has turned out to have finer parts.
    Settled(Seen),
    Choice(Seen),
    Unfold(Seen),
    /// A predicate is unfolded all along a literal, with at most so many atoms set aside.
    SpeltOut(Seen, usize),
    Either(Term),
    /// A value, and its form in each case.
    Forms(Term, Vec<Term>),
    /// The cases of a pure disjunction that is known.
    Disjunction(Term),
    Apply(Box<Forwards>),
    /// A conjecture whose conclusion is a disjunction is applied to one call, at these values.
    Conjectured(Seen, Rc<Conjecture>, Vec<Term>),
    Part(Seen, Rc<Left>, Parting),
    Rejoin(Box<Rejoined>),
    Overlap(Seen, Rc<Left>, Overlap),
    /// The wanted formula is taken apart as [`crate::kernel::heap::conjuncts`] does.
    Conjuncts(Term),
    /// The wanted `forall` is opened with these names.
    Fix(Term, Vec<Var>),
    /// The premise of the wanted `==>` is assumed; if it is spatial, of the heap that these atoms make.
    Assume(Term, Vec<Seen>, Term),
    /// The premise of the wanted `-*` is added.
    Extend(Term),
    /// The wanted formula is this heap, as case 0, and these pure parts, as the others.
    Separate(Heap, Vec<Term>),
}

/// A rule that is used forwards. Unless its conclusion `is_pure`, that stands in for the atoms matched.
pub struct Forwards {
    pub left: Left,
    pub applied: Applied,
    pub matched: Match,
    pub conclusion: Heap,
    pub is_pure: bool,
    /// If the one atom matched is a conjunction: that, and the places of the descriptions that stay beside the conclusion.
    pub kept: Option<(Seen, Vec<usize>)>,
}

/// The three pieces of an array that was carved at `offset`, and the whole with the cell's present `value`.
pub struct Rejoined {
    pub left: Left,
    pub pieces: [usize; 3],
    pub contents: Term,
    pub offset: Term,
    pub value: Term,
    pub whole: Term,
}

/// How an array is taken apart.
pub enum Parting {
    /// Into the cells that it visibly starts with, and the rest.
    Visibly,
    /// At an offset, with the cell there on its own if `carving`. Unless that `is_sure` to be inside, case 0 is that it
    /// is not. A slice that is `bounded` is cut into slices of its own sequence.
    At { offset: Term, inside: Term, carving: bool, is_sure: bool, bounded: bool },
}

/// A step on a conjunction of heap assertions, which are its *views*.
pub enum Overlap {
    /// Each view is read as one of these heaps.
    Merge(Vec<Heap>, Merge),
    Keep(usize),
    /// The view at this place is a negation, and what it denies is wanted of the others, given the negation of a pure goal.
    Deny(usize, Option<Term>),
    /// The view with this number is read as `heap`, whose atom `at` a place is unfolded or split into `cases`.
    Cases {
        view: usize,
        heap: Heap,
        at: usize,
        cases: Vec<Heap>,
    },
}

pub enum Merge {
    /// Their witnesses and pure parts come out.
    Opened,
    /// The first view is empty, and the second has a cell.
    Clash(usize, usize),
    /// Two cells have one address.
    Agreed,
    /// The cell at a place in a view comes out of all. For each view: `None` if the cell is set apart from it, or else
    /// the number of the cell that it is, or the number of cells if it is none.
    Taken((usize, usize), Vec<Option<usize>>),
}

/// How each wanted atom was found. The whole right side is atom 0.
#[derive(Clone, Default)]
pub struct Match {
    pub log: Chain<Entry>,
    /// The values of the unknowns.
    pub bound: FxHashMap<Name, Term>,
}

pub enum Entry {
    How(usize, How),
    Fact(Theorem),
    /// An existential fact, whose witnesses are the unknowns that are left.
    Witnessed(Term),
    /// A wanted existential fact, and the unknowns that stand for its witnesses.
    Opened(Term, Vec<Var>),
    /// These wanted atoms are the conclusion of a conjecture.
    Inductive(Box<Applied>, Vec<usize>),
}

pub enum How {
    /// It is the left atom at this place.
    Same(usize),
    /// It is this description of the conjunction at this place.
    View(usize, Term),
    /// It follows from a heap with these witnesses and atoms.
    Spread {
        formula: Term,
        by: By,
        vars: Vec<Var>,
        parts: Range<usize>,
        open: bool,
    },
    Lemma(Box<Applied>),
    /// It is a conjunction, and each of its `parts` holds of the left atoms at these places, and perhaps the slack.
    Within {
        formula: Term,
        places: Vec<usize>,
        slack: bool,
        parts: Range<usize>,
    },
    /// It was proved of such atoms as a goal of its own.
    Goal {
        formula: Term,
        places: Vec<usize>,
        slack: bool,
        leaves: Vec<Leaf>,
    },
}

/// Why a heap gives a wanted formula.
#[derive(Clone)]
pub enum By {
    Itself,
    Case(usize),
    Rule(usize),
    /// It is this array, whose contents show how it is built.
    Array(Term),
}

/// An instance of a rule. Its premise's first atom is the left one at `anchor`, and the others are wanted as `parts`.
#[derive(Clone)]
pub struct Applied {
    pub rule: Rule,
    pub conjecture: Option<Rc<Conjecture>>,
    pub anchor: Option<usize>,
    pub parts: Range<usize>,
}

/// A guessed rule that has been proved by induction on its first atom, which has the number `subject`.
pub struct Conjecture {
    pub proof: Proof,
    pub claim: Rule,
    pub subject: usize,
    pub leaves: Vec<Leaf>,
    pub theorem: OnceCell<Theorem>,
}

#[derive(Clone)]
pub struct Leaf {
    pub left: Rc<Left>,
    pub closing: Closing,
}

#[derive(Clone)]
pub enum Closing {
    /// With the pure prover's theorem, if that was asked.
    Absurd(Option<Theorem>),
    Matched(Match),
    /// The heap is matched in part, and the rest is a frame.
    Framed(Match),
}

/// A proof, and the frame of each of its cases if frames were asked for.
#[derive(Clone)]
pub struct Found {
    pub proof: Proof,
    pub frames: Vec<Framed>,
    pub leaves: Vec<Leaf>,
}

impl Found {
    pub fn at(left: &Left, closing: Closing, proof: Proof) -> Found {
        Found { proof, frames: vec![], leaves: vec![Leaf { left: Rc::new(left.clone()), closing }] }
    }

    /// The proof that takes `step`, and then each of `parts`.
    pub fn after(step: Proof, parts: impl IntoIterator<Item = Found>) -> Found {
        parts.into_iter().fold(Found { proof: step, frames: vec![], leaves: vec![] }, |mut all, part| {
            all.proof.then.push(part.proof);
            all.frames.extend(part.frames);
            all.leaves.extend(part.leaves);
            all
        })
    }
}
