//! What a failed match suggests doing to the left side before the next attempt.

use std::rc::Rc;

use super::Want;
use crate::entail::heap::rule::Rule;
use crate::logic::Term;

/// No more suggestions than this are kept from one attempt.
const MOST_HINTS: usize = 48;

/// A step on the left side. A number is the place of an atom.
#[derive(Clone, PartialEq)]
pub enum Hint {
    /// Unfold a predicate for a cell that the goal itself names, or because it is left over.
    Expose(usize),
    /// The same, from the predicate's far end.
    ExposeLast(usize),
    /// Take the cell at an address out of an array.
    Carve(usize, Term),
    /// Cut an array in two at an address.
    Cut(usize, Term),
    /// Use a law that loses nothing.
    Restate(Use),
    /// Use a known entailment forwards.
    Apply(Use),
    /// Unfold a predicate, to fold another from its parts.
    Unfold(usize),
    /// Treat a condition and its negation apart.
    Split(Term),
    /// Treat each constructor of a value apart.
    Construct(Term),
    /// Unfold a predicate, to learn about its arguments.
    Inspect(usize),
}

/// A rule, and what is known of the instance to use.
#[derive(Clone, PartialEq)]
pub struct Use {
    pub rule: Rc<Rule>,
    /// The place of the atom that the premise's first atom is to match.
    pub anchor: Option<usize>,
    /// The number of an atom of the conclusion, and those of its arguments that are known.
    pub aim: Option<(usize, Vec<Option<Term>>)>,
    /// The variables of a hypothesis that its atoms leave open are as in the goal, with this added to each counter.
    pub shift: Option<i32>,
}

impl Use {
    pub fn new(rule: &Rc<Rule>, anchor: Option<usize>, aim: Option<(usize, Vec<Option<Term>>)>) -> Use {
        Use { rule: rule.clone(), anchor, aim, shift: None }
    }
}

impl Hint {
    /// The lower, the sooner it is tried.
    pub fn rank(&self) -> u8 {
        match self {
            Hint::Apply(used) if used.rule.is_local() => 0,
            Hint::Restate(_) | Hint::Expose(_) | Hint::Carve(..) | Hint::Cut(..) => 1,
            Hint::ExposeLast(_) => 2,
            Hint::Apply(used) if used.aim.is_some() => 3,
            Hint::Unfold(_) => 4,
            Hint::Split(_) | Hint::Construct(_) => 5,
            Hint::Inspect(_) => 6,
            Hint::Apply(_) => 7,
        }
    }

    fn unfolds(&self) -> Option<usize> {
        if let Hint::Expose(place) | Hint::Unfold(place) | Hint::Inspect(place) = self { Some(*place) } else { None }
    }
}

/// What an attempt found out on the way to failing.
#[derive(Default)]
pub struct Notes {
    pub hints: Vec<Hint>,
    /// The heap was matched, and this pure goal stood in the way.
    pub failed: Option<Term>,
    /// The first pure goal that stopped the match early.
    pub refused: Option<Term>,
    /// The same, before anything was folded, so that it is in the user's terms.
    pub unproved: Option<Term>,
    /// The heap was matched, and a deferred part could not be proved.
    pub delegated: bool,
    /// The atoms that were gone and the formula still wanted, at the dead end that had used up the most.
    pub stuck: Option<(Vec<bool>, Term)>,
    pub sketches: Vec<Want>,
}

impl Notes {
    pub fn suggest(&mut self, hint: Hint) {
        let is_same = |old: &&mut Hint| **old == hint || (old.unfolds().is_some() && old.unfolds() == hint.unfolds());
        let is_full = self.hints.len() >= MOST_HINTS;
        match self.hints.iter_mut().find(is_same) {
            Some(old) if hint.rank() < old.rank() => *old = hint,
            None if !is_full => self.hints.push(hint),
            _ => {}
        }
    }
}
