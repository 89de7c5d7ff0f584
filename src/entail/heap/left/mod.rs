//! The left side of a goal: what is known of the store and the heap.

mod arrays;
mod facts;
pub mod trace;

pub use arrays::{array, in_bounds, slice};
pub use facts::{Shown, is_linear};

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::facts::Index;
use self::trace::{Event, History, Learnt, Seen, Step};
use super::form::{Heap, as_cell, is_compound, same_head, solve};
use super::prover::Prover;
use super::rule::{Rule, Source};
use super::simplify::{is_arithmetic, rewrite, simplify};
use crate::logic::{Kind, Name, Op, Quantifier, Subst, Term, Var};

/// Beyond this many atoms set aside, the rest do not remember that they are apart from them.
const MOST_AVOIDED: usize = 64;

/// An atom of the left side.
#[derive(Clone, Debug)]
pub struct Atom {
    /// No other atom of the search has this number.
    pub id: usize,
    /// With the solved variables replaced, and simplified.
    pub term: Term,
    /// As the user would write it.
    pub shown: Term,
    /// Addresses known to be none of its cells.
    pub avoids: Vec<Term>,
    /// It came from unfolding the subject of the induction in hand.
    pub is_smaller: bool,
    /// Only one rule of its predicate is possible, and the pure part of that rule is among the facts.
    pub is_probed: bool,
}

impl Atom {
    /// The atom as the user would write it, unless that is a choice which has since been settled.
    pub fn as_shown(&self) -> &Term {
        if same_head(&self.shown, &self.term) { &self.shown } else { &self.term }
    }

    pub fn seen(&self) -> Seen {
        Seen { id: self.id, formula: self.term.clone() }
    }

    pub fn seen_as_shown(&self) -> Seen {
        Seen { id: self.id, formula: self.as_shown().clone() }
    }

    pub fn is_cell(&self) -> bool {
        as_cell(&self.term).is_some()
    }
}

/// Addresses of cells that were in one heap, each with the number of the atom that held it.
pub type Owners = Vec<(Term, usize)>;

/// A symbolic heap whose variables are all free, and whose equations have been solved where they can be.
#[derive(Clone, Default)]
pub struct Left {
    pub atoms: Vec<Atom>,
    pub open: bool,
    /// The pure facts that are not in `solved`.
    pub facts: Vec<Term>,
    /// Every pure fact, as it was given.
    pub stated: Vec<Term>,
    /// A value may mention a variable that was solved later.
    pub solved: FxHashMap<Name, (Var, Term)>,
    /// What earlier, larger heaps showed about addresses.
    pub apart: Vec<Rc<Owners>>,
    pub hypothesis: Option<Rc<Rule>>,
    pub history: History,
    index: OnceCell<Rc<Index>>,
}

impl Left {
    pub fn of(prover: &Prover, heap: &Heap) -> Left {
        Left::default().with(prover, heap)
    }

    /// This side in the case of `step` that has this number.
    pub fn in_case(mut self, step: &Rc<Step>, number: usize) -> Left {
        self.history.push(Event::Step(step.clone(), number));
        self
    }

    /// This side after a step with one case.
    pub fn after(self, step: Step) -> Left {
        self.in_case(&Rc::new(step), 0)
    }

    /// A clone, paid for.
    pub fn copy(&self, prover: &Prover) -> Left {
        prover.spend(
            5 + self.atoms.len()
                + (self.facts.len() + self.stated.len() + self.solved.len()) / 4
                + self.apart.len() / 8,
        );
        self.clone()
    }

    pub fn index(&self, prover: &Prover) -> &Index {
        self.index.get_or_init(|| Rc::new(Index::new(prover, self)))
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().map(|atom| &atom.term)
    }

    /// `term` with the solved variables replaced. If the budget runs out, some may stay.
    pub fn resolve(&self, prover: &Prover, term: &Term) -> Term {
        let known = |part: &Term| if prover.spend(1) { self.value(prover, part) } else { Some(part.clone()) };
        prover.afford(term, rewrite(term, &known))
    }

    /// The value of `term`, if it is a solved variable.
    pub fn value(&self, prover: &Prover, term: &Term) -> Option<Term> {
        self.solved.get(&term.as_var()?.name).map(|(_, value)| self.resolve(prover, value))
    }

    /// `self ** heap`. The existentials of `heap` become free, so they must be new.
    pub fn with(self, prover: &Prover, heap: &Heap) -> Left {
        self.with_marks(prover, heap, &[], false)
    }

    /// The same, where no cell of `heap` is at one of the `avoided` addresses.
    pub fn with_marks(mut self, prover: &Prover, heap: &Heap, avoided: &[Term], is_smaller: bool) -> Left {
        self.index = OnceCell::new();
        self.open |= heap.open;
        let first = prover.number_atoms(heap.atoms.len());
        self.history.push(Event::Added { heap: heap.clone(), first });
        self.stated.extend(heap.pure.iter().cloned());
        let mut pending: Vec<Term> = heap.atoms.iter().flat_map(|atom| prover.invariant(atom)).collect();
        pending.splice(0..0, heap.pure.iter().cloned());
        let mut changed = self.absorb(prover, pending);
        for (id, atom) in (first..).zip(&heap.atoms) {
            let (term, avoids) =
                (self.resolve(prover, atom), avoided.iter().map(|it| self.resolve(prover, it)).collect());
            self.atoms.push(Atom { id, term, shown: atom.clone(), avoids, is_smaller, is_probed: false });
        }
        while changed && !prover.is_spent() {
            let facts = std::mem::take(&mut self.facts);
            changed = self.absorb(prover, facts);
            let (mut atoms, mut apart) = (std::mem::take(&mut self.atoms), std::mem::take(&mut self.apart));
            let terms = atoms.iter_mut().flat_map(|atom| atom.avoids.iter_mut().chain([&mut atom.term]));
            for term in terms.chain(apart.iter_mut().flat_map(Rc::make_mut).map(|(address, _)| address)) {
                *term = self.resolve(prover, term);
            }
            (self.atoms, self.apart) = (atoms, apart);
        }
        // A choice that the facts have settled is an atom no longer.
        let has_changed = |atom: &Atom| atom.term.as_app().is_some() && !same_head(&atom.shown, &atom.term);
        let settled: Vec<Atom> =
            self.atoms.extract_if(.., |atom| is_compound(&atom.term) || has_changed(atom)).collect();
        settled.iter().fold(self, |left, atom| {
            left.after(Step::Settled(atom.seen())).with_marks(
                prover,
                &Heap::of(&atom.term, &prover.names),
                &atom.avoids,
                atom.is_smaller,
            )
        })
    }

    pub fn assuming(self, prover: &Prover, fact: Term) -> Left {
        self.with(prover, &Heap { pure: fact.conjuncts().into_iter().cloned().collect(), ..Heap::default() })
    }

    /// Takes in pure facts, and says whether a variable was solved.
    fn absorb(&mut self, prover: &Prover, mut pending: Vec<Term>) -> bool {
        let (before, mut learnt) = (self.solved.len(), Vec::new());
        pending.reverse();
        while let Some(given) = pending.pop() {
            let fact = self.resolve(prover, &given);
            if fact != given {
                learnt.extend(fact.conjuncts().into_iter().map(|part| Learnt::Follows(part.clone(), given.clone())));
            }
            match fact.kind() {
                Kind::Bool(true) => {}
                Kind::App(Op::And, parts) => pending.extend(parts.iter().rev().cloned()),
                Kind::Quant(Quantifier::Exists, vars, body) => {
                    let names = prover.names.fresh_all(vars);
                    pending.push(Subst::renaming(vars, &names).apply(body));
                    learnt.push(Learnt::Witnessed(fact.clone(), names));
                }
                _ => match definition_in(&fact).filter(|_| !prover.is_spent()) {
                    Some((var, value)) => {
                        learnt.push(Learnt::Solved(var.clone(), value.clone(), fact));
                        self.solved.insert(var.name.clone(), (var, value));
                    }
                    None => self.facts.push(fact),
                },
            }
        }
        if !learnt.is_empty() {
            self.history.push(Event::Learnt(learnt));
        }
        self.solved.len() > before
    }

    /// This heap with the atom at `place` replaced by `heap`, which the last step gives. Only `descendants` of a smaller
    /// atom are smaller.
    pub fn replacing(self, prover: &Prover, place: usize, heap: &Heap, descendants: bool) -> Left {
        let mut left = self;
        let after = left.atoms.split_off(place + 1);
        let (avoids, is_smaller) = left.atoms.pop().map(|atom| (atom.avoids, atom.is_smaller)).unwrap_or_default();
        let added = after.len();
        left.atoms.splice(0..0, after);
        let mut left = left.with_marks(prover, heap, &avoids, is_smaller && descendants);
        let added = added.min(left.atoms.len());
        left.atoms.rotate_left(added);
        left
    }

    /// What is known of the part of the heap that the atoms marked in `gone` do not describe.
    pub fn without(&self, prover: &Prover, gone: &[bool]) -> Left {
        let mut rest = Left { index: OnceCell::new(), ..self.copy(prover) };
        let owners = &self.index(prover).owners;
        let mut avoided: Vec<Term> = owners.iter().filter(|(_, it)| gone[*it]).map(|(it, _)| it.clone()).collect();
        if !avoided.is_empty() {
            rest.remember(owners);
        }
        let is_large = avoided.len() > MOST_AVOIDED || self.atoms.len() > 4 * MOST_AVOIDED;
        let mut maybe_owned = Vec::new();
        if is_large {
            avoided.clear();
        } else {
            for atom in self.terms().zip(gone).filter(|(_, gone)| **gone).map(|(atom, _)| atom) {
                let Some((definition, args)) = prover.called(atom) else { continue };
                maybe_owned.extend(definition.owns_unless.iter().map(|(place, _)| args[*place].clone()));
            }
        }
        for (place, atom) in rest.atoms.iter_mut().enumerate().filter(|(place, _)| !gone[*place]) {
            let outside = maybe_owned.iter().filter(|address| self.is_outside(prover, address, place));
            let known = avoided.iter().filter(|_| as_cell(&atom.term).is_none()).chain(outside);
            let new: Vec<Term> = known.filter(|address| !atom.avoids.contains(address)).cloned().collect();
            atom.avoids.extend(new);
        }
        let mut marks = gone.iter();
        rest.atoms.retain(|_| marks.next() == Some(&false));
        rest
    }

    /// `self && premise`, where the wanted `implication` has that premise.
    pub fn conjoined(mut self, prover: &Prover, implication: &Term, premise: &Term) -> Left {
        if premise.is_pure() {
            return self
                .after(Step::Assume(implication.clone(), vec![], Term::emp()))
                .assuming(prover, premise.clone());
        }
        let owners = self.index(prover).owners.clone();
        self.remember(&owners);
        let seen = self.atoms.iter().map(Atom::seen).collect();
        let atoms = self.atoms.drain(..).map(|atom| atom.term).collect();
        let whole = Heap { atoms, open: std::mem::take(&mut self.open), ..Heap::default() }.spatial();
        let both = Heap::of(&Term::and([whole.clone(), premise.clone()]), &prover.names);
        self.after(Step::Assume(implication.clone(), seen, whole)).with(prover, &both)
    }

    /// What the atom at `place` promises, if it is a wand or a `forall`.
    pub fn rule_in(&self, prover: &Prover, place: usize) -> Option<Rc<Rule>> {
        Rule::within(prover, &self.atoms[place].term, place).map(Rc::new)
    }

    /// Whether the premise of `rule` may start with the atom at `place`.
    ///
    /// The hypothesis is for an atom that came from unfolding the subject of the
    /// induction, and so holds at an earlier stage of its least fixed point.
    pub fn fits(&self, rule: &Rule, place: usize) -> bool {
        let atom = &self.atoms[place];
        rule.first_call().is_some_and(|first| same_head(first, &atom.term))
            && (rule.source != Source::Hypothesis || atom.is_smaller)
    }

    /// Keeps what a heap that is about to shrink shows about its addresses, unless an earlier one showed it all.
    fn remember(&mut self, owners: &Owners) {
        let is_start = |earlier: &Rc<Owners>| {
            let known: FxHashMap<&Term, usize> = earlier.iter().map(|(address, owner)| (address, *owner)).collect();
            owners.iter().all(|(address, _)| known.contains_key(address))
        };
        if !self.apart.last().is_some_and(is_start) {
            self.apart.push(Rc::new(owners.clone()));
        }
    }
}

/// The newest variable that an equation gives a value to, and that value.
fn definition_in(fact: &Term) -> Option<(Var, Term)> {
    let sides = fact.args_of(&Op::Eq)?;
    let mut vars: Vec<Var> = sides.iter().filter_map(Term::as_var).cloned().collect();
    if sides.iter().any(is_arithmetic) {
        vars.extend(fact.free_vars());
    }
    vars.sort_by_key(|var| std::cmp::Reverse(var.birth()));
    vars.into_iter().find_map(|var| solve(fact, &var).map(|value| (var, simplify(&value))))
}
