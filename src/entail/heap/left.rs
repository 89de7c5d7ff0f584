//! The left side of a goal: what is known of the store and the heap.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::facts::Index;
use super::form::{Heap, as_cell, same_head, solve};
use super::lemma::Rule;
use super::prover::Prover;
use super::simplify::{rewrite, simplify};
use crate::logic::{Kind, Name, Op, Quantifier, Subst, Term, Var};

/// Beyond this many atoms set aside, the rest do not remember that they are apart from them.
const MOST_AVOIDED: usize = 64;

/// An atom of the left side.
#[derive(Clone, Debug)]
pub struct Atom {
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
    index: OnceCell<Rc<Index>>,
}

impl Left {
    pub fn of(prover: &Prover, heap: &Heap) -> Left {
        Left::default().with(prover, heap)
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
        self.stated.extend(heap.pure.iter().cloned());
        let mut pending: Vec<Term> = heap.atoms.iter().flat_map(|atom| prover.invariant(atom)).collect();
        pending.splice(0..0, heap.pure.iter().cloned());
        let mut changed = self.absorb(prover, pending);
        for atom in &heap.atoms {
            let (term, avoids) =
                (self.resolve(prover, atom), avoided.iter().map(|it| self.resolve(prover, it)).collect());
            self.atoms.push(Atom { term, shown: atom.clone(), avoids, is_smaller, is_probed: false });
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
        let settled: Vec<Atom> = self.atoms.extract_if(.., |atom| is_compound(&atom.term)).collect();
        settled.iter().fold(self, |left, atom| {
            left.with_marks(prover, &Heap::of(&atom.term, &prover.names), &atom.avoids, atom.is_smaller)
        })
    }

    pub fn assuming(self, prover: &Prover, fact: Term) -> Left {
        self.with(prover, &Heap { pure: fact.conjuncts().into_iter().cloned().collect(), ..Heap::default() })
    }

    /// Takes in pure facts, and says whether a variable was solved.
    fn absorb(&mut self, prover: &Prover, mut pending: Vec<Term>) -> bool {
        let before = self.solved.len();
        pending.reverse();
        while let Some(fact) = pending.pop() {
            let fact = self.resolve(prover, &fact);
            match fact.kind() {
                Kind::Bool(true) => {}
                Kind::App(Op::And, parts) => pending.extend(parts.iter().rev().cloned()),
                Kind::Quant(Quantifier::Exists, vars, body) => {
                    pending.push(Subst::renaming(vars, &prover.names.fresh_all(vars)).apply(body));
                }
                _ => match definition_in(&fact).filter(|_| !prover.is_spent()) {
                    Some((var, value)) => drop(self.solved.insert(var.name.clone(), (var, value))),
                    None => self.facts.push(fact),
                },
            }
        }
        self.solved.len() > before
    }

    /// This heap with the atom at `place` replaced by `heap`, which must follow from it. Only `descendants` of a smaller atom are smaller.
    pub fn replacing(&self, prover: &Prover, place: usize, heap: &Heap, descendants: bool) -> Left {
        let mut left = self.copy(prover);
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

    /// `self && formula`.
    pub fn conjoined(mut self, prover: &Prover, formula: &Term) -> Left {
        if formula.is_pure() {
            return self.assuming(prover, formula.clone());
        }
        let owners = self.index(prover).owners.clone();
        self.remember(&owners);
        let atoms = self.atoms.drain(..).map(|atom| atom.term).collect();
        let heap = Heap { atoms, open: std::mem::take(&mut self.open), ..Heap::default() };
        self.with(prover, &Heap::of(&Term::and([heap.spatial(), formula.clone()]), &prover.names))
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

/// Whether `Heap::of` would take `atom` apart.
pub fn is_compound(atom: &Term) -> bool {
    match atom.kind() {
        Kind::App(Op::And, parts) => parts.iter().any(Term::is_pure),
        Kind::App(Op::PointsTo, parts) => parts.len() > 2,
        Kind::App(Op::Emp | Op::Sep | Op::Iff, _) | Kind::Quant(Quantifier::Exists, ..) => true,
        _ => atom.is_pure(),
    }
}

/// The newest variable that an equation gives a value to, and that value.
fn definition_in(fact: &Term) -> Option<(Var, Term)> {
    let sides = fact.args_of(&Op::Eq)?;
    let mut vars: Vec<Var> = sides.iter().filter_map(Term::as_var).cloned().collect();
    if sides.iter().any(super::simplify::is_arithmetic) {
        vars.extend(fact.free_vars());
    }
    vars.sort_by_key(|var| std::cmp::Reverse(var.birth()));
    vars.into_iter().find_map(|var| solve(fact, &var).map(|value| (var, simplify(&value))))
}
