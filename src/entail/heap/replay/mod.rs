//! Taking a winning search through the kernel. Nothing here is trusted: a mistake can only lose the proof.
//!
//! The kernel holds each atom and fact as it was written, and the search holds them with solved variables replaced.
//! The two are brought together by pure proofs, and only where a step needs it.

mod addresses;
mod arrays;
mod facts;
mod lemmas;
mod matches;
mod overlap;
mod steps;
mod summaries;
mod tree;

use rustc_hash::FxHashMap;

use self::facts::Knowledge;
use self::tree::Tree;
use super::form::Heap;
use super::frame::Framed;
use super::left::Left;
use super::left::trace::{Closing, Event, Leaf, Seen};
use super::oracle::Level;
use super::prover::Prover;
use crate::entail::certify::{Certifier, Done};
use crate::entail::pure::Effort;
use crate::kernel::heap::Part;
use crate::kernel::{Flaw, Proof, Theorem};
use crate::logic::{Kind, Quantifier, Sequent, Term, Var};

/// The steps for the pure proofs of one replay, and for any one of them.
const STEPS: u64 = 200_000_000;
const PURE_STEPS: u64 = 500_000;

/// The search's record does not fit what the kernel holds.
const ASTRAY: Flaw = Flaw::Unmet("the record of the search fits the goal");

struct Replay<'a> {
    prover: &'a Prover<'a>,
    proof: Proof<'a>,
    /// The part for each atom, by its number.
    atoms: FxHashMap<usize, Part>,
    known: Knowledge,
    /// The search's left side, during a step that may have asked it something.
    left: Option<&'a Left>,
    /// Facts that the step in hand has brought.
    hints: Vec<Term>,
    hypothesis: Option<Part>,
    /// The cases that are wanted if frames are, each with the prover's names for its variables.
    frames: &'a [(Framed, Vec<Var>)],
}

/// What a step has yielded, for the next event to take apart.
enum Hand {
    /// With names for its existentials in order, or `None` for those of the heap that the search made of it.
    Formula(Part, Option<Vec<Var>>),
    Pieces(Vec<Part>),
}

/// The theorem `sequent`, from the `leaves` of its proof. If that found `frames`, the right side is their claims.
pub fn replay(prover: &Prover, sequent: &Sequent, leaves: &[Leaf], frames: &[(Framed, Vec<Var>)]) -> Done<Theorem> {
    let level = Level { effort: Effort::Full, pure_steps: PURE_STEPS, ..prover.level.get() };
    prover.within(level, prover.slice(0).afresh(STEPS), || {
        let (mut replay, left) = Replay::new(prover, sequent)?;
        replay.frames = frames;
        replay.play(&Tree::of(leaves, 0), 0, Some(Hand::Formula(left, None)))?;
        replay.proof.finish()
    })
}

/// A way to name binders: by `values` in order, and then by themselves.
fn in_order(values: impl IntoIterator<Item = Term>) -> impl FnMut(&Var) -> Term {
    let mut values = values.into_iter();
    move |var| values.next().unwrap_or_else(|| var.term())
}

fn named(vars: &[Var]) -> impl FnMut(&Var) -> Term {
    in_order(vars.iter().map(Var::term))
}

impl<'a> Replay<'a> {
    fn new(prover: &'a Prover<'a>, sequent: &Sequent) -> Done<(Self, Part)> {
        let (proof, left) = Proof::new(prover.theory, sequent)?;
        let (atoms, known) = Default::default();
        Ok((Replay { prover, proof, atoms, known, left: None, hints: vec![], hypothesis: None, frames: &[] }, left))
    }

    fn is_absurd(&self) -> bool {
        self.proof.knows(&Term::bool(false))
    }

    fn atom(&self, id: usize) -> Done<Part> {
        self.atoms.get(&id).copied().ok_or(ASTRAY)
    }

    /// The part for an atom, in the form that a step saw.
    fn seen(&mut self, seen: &Seen) -> Done<Part> {
        self.reshaped(self.atom(seen.id)?, &seen.formula)
    }

    /// Closes the goal by the events after `node`.
    fn play(&mut self, tree: &Tree<'a>, mut node: usize, mut hand: Option<Hand>) -> Done {
        loop {
            self.left = None;
            if self.is_absurd() {
                return self.proof.absurd();
            }
            if let Some((step, cases)) = tree.step(node) {
                self.hints.clear();
                return self.step(step, &steps::Cases { tree, nodes: cases });
            }
            let Some((event, next)) = tree.next(node) else { return self.close(tree, node) };
            match event {
                Event::Added { heap, first } => self.add(heap, *first, hand.take())?,
                Event::Probed(rule) => self.take_apart(rule, hand.take(), false).map(drop)?,
                Event::Learnt(learnt) => learnt.iter().try_for_each(|it| self.learn(it))?,
                Event::Step(..) | Event::Beside(_) => {}
            }
            node = next;
        }
    }

    fn close(&mut self, tree: &Tree<'a>, node: usize) -> Done {
        let (left, closing, number) = tree.end(node).ok_or(ASTRAY)?;
        self.hints.clear();
        self.left = Some(left);
        match closing {
            Some(Closing::Matched(matched)) => self.conclude_match(left, matched),
            Some(Closing::Framed(matched)) => self.conclude_frame(left, matched, number),
            Some(Closing::Absurd(Some(theorem))) => self.adopt(theorem).and_then(|()| self.proof.absurd()),
            Some(Closing::Absurd(None)) | None => self.refute(left).and_then(|()| self.proof.absurd()),
        }
    }

    /// Opens `part` with these names for its existentials, and takes its pure parts as hints.
    fn open(&mut self, mut part: Part, live: bool, names: &[Var]) -> Done<Vec<Part>> {
        let (formula, mut name) = (self.proof.formula(part)?, named(names));
        if formula.is_pure() && !names.is_empty() && matches!(formula.kind(), Kind::Quant(Quantifier::Exists, ..)) {
            part = self.proof.instance(part, &mut name)?;
        }
        let (parts, spread) = self.proof.open(part, live, name)?;
        self.hints.extend(spread.pure);
        Ok(parts)
    }

    /// The parts for the atoms of `heap`, which the search made of what is in `hand`. Its pure parts become facts.
    fn take_apart(&mut self, heap: &Heap, hand: Option<Hand>, live: bool) -> Done<Vec<Part>> {
        let parts = match hand {
            Some(Hand::Formula(part, names)) => self.open(part, live, names.as_ref().unwrap_or(&heap.vars))?,
            Some(Hand::Pieces(parts)) => parts,
            None => vec![],
        };
        heap.pure.iter().try_for_each(|fact| if self.is_absurd() { Ok(()) } else { self.justify(fact) })?;
        if self.is_absurd() {
            return Ok(vec![]);
        }
        (parts.len() == heap.atoms.len()).then_some(()).ok_or(ASTRAY)?;
        let kept = parts.into_iter().zip(&heap.atoms).filter(|_| live);
        kept.map(|(part, atom)| self.reshaped(part, atom)).collect()
    }

    fn add(&mut self, heap: &Heap, first: usize, hand: Option<Hand>) -> Done {
        for ((id, part), atom) in (first..).zip(self.take_apart(heap, hand, true)?).zip(&heap.atoms) {
            self.atoms.insert(id, part);
            let invariant = self.prover.invariant(atom);
            if !invariant.is_empty() {
                let stated = self.invariant(part)?;
                self.link(stated, &Term::and(invariant), usize::MAX, Effort::Quick)?;
            }
        }
        Ok(())
    }

    /// Closes a goal that wants a symbolic heap whose witnesses are `names`, and whose atoms are `parts` in order.
    fn assemble(&mut self, parts: &[Part], name: impl FnMut(&Var) -> Term) -> Done {
        let spread = self.proof.witness(name)?;
        self.justify(&Term::and(spread.pure))?;
        let shares = parts.iter().map(|part| Ok(vec![self.proof.region(*part)?])).collect::<Done<_>>()?;
        self.proof.separate(shares)?;
        parts.iter().try_for_each(|part| self.conclude(*part))
    }
}
