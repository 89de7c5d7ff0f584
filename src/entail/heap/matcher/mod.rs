//! The right side of a goal, part of the way through being found in the left side.

mod array;
mod connective;
mod finish;
mod frame;
mod hint;
mod induction;
mod iterated;
mod lemma;
mod subtract;

pub use connective::is_invertible;
pub use hint::{Hint, Notes, Use};

use std::cell::RefCell;
use std::ops::{Deref, Range};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{Heap, solve};
use super::left::trace::{By, Chain, Conjecture, Entry, Found, How, Match};
use super::left::{Left, Shown, is_linear};
use super::prover::Prover;
use super::rule::Rule;
use super::simplify::rewrite;
use crate::entail::Proof;
use crate::logic::{Kind, Name, Op, Quantifier, Subst, Term, Var};

/// A term larger than this is looked through for unknowns only once.
const LARGE_TERM: usize = 32;
/// With more atoms than this, arithmetic goals wait to be asked all at once.
const MANY_ATOMS: usize = 64;

/// What a match asks of the search that it serves.
pub trait Subgoals {
    /// A proof of a goal of its own.
    fn subgoal(&self, left: Left, right: &Term, fuel: i32) -> Option<Found>;

    /// A proof of a guessed rule, which counts as `cost` of the inductions that this round allows.
    fn conjecture(&self, rule: &Rule, cost: u8) -> Option<Rc<Conjecture>>;

    /// Guessed rules whose premise starts with the predicate of `found`, and whose conclusion has that of `wanted`.
    fn guesses(&self, found: &Term, wanted: &Term) -> Vec<Rc<Rule>>;
}

/// A wanted formula, with the number by which the record of the match knows it.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub id: usize,
    pub term: Term,
}

impl Deref for Wanted {
    type Target = Term;
    fn deref(&self) -> &Term {
        &self.term
    }
}

/// What is wanted of one part of the left heap.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub atoms: Vec<Wanted>,
    /// For each atom of the left side: it is used up, or outside this part.
    pub gone: Vec<bool>,
    /// The part has the cells that the left side leaves undescribed.
    pub slack: bool,
    /// Cells may be left over.
    pub open: bool,
    /// What is left over is handed back as a frame.
    pub framing: bool,
}

impl Part {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().map(|atom| &atom.term)
    }

    pub fn places(&self) -> Vec<usize> {
        (0..self.gone.len()).filter(|&place| !self.gone[place]).collect()
    }
}

/// A match in progress. Its unknowns are the existentials of the right side.
#[derive(Clone, Default)]
pub struct Want {
    pub part: Part,
    /// The parts still to come, the next one last.
    pub later: Vec<Part>,
    /// Parts with one formula each, to be proved as goals of their own once the unknowns are found.
    pub deferred: Vec<Part>,
    pub bound: FxHashMap<Name, Term>,
    /// Pure goals without unknowns.
    pub owed: Vec<Term>,
    /// Pure goals with unknowns.
    pub waiting: Vec<Term>,
    /// Terms that the caller needs, so their unknowns must get values.
    pub exported: Vec<Term>,
    /// A pure conclusion that the match is made for, and that is no use if it is known already.
    pub news: Option<Term>,
    pub steps: Vec<Proof>,
    /// How many more steps may be taken that use up nothing on the left.
    pub fuel: i32,
    /// A recursive predicate has been folded.
    pub folded: bool,
    /// In a sketch, the atom that was not looked for.
    pub residue: Option<Term>,
    log: Chain<Entry>,
    /// The number of the last wanted formula.
    count: usize,
}

impl Want {
    /// Gives the next numbers to `formulas`.
    pub fn number(&mut self, formulas: Vec<Term>) -> (Range<usize>, Vec<Wanted>) {
        let ids = self.count + 1..self.count + 1 + formulas.len();
        self.count += formulas.len();
        (ids.clone(), ids.zip(formulas).map(|(id, term)| Wanted { id, term }).collect())
    }

    fn record(&mut self, id: usize, how: How) {
        self.log.push(Entry::How(id, how));
    }

    fn note(&mut self, Shown { proof, theorem }: Shown) {
        self.steps.push(proof);
        theorem.into_iter().for_each(|theorem| self.log.push(Entry::Fact(theorem)));
    }

    /// The record of a finished match.
    pub fn matched(&self) -> Match {
        Match { log: self.log.clone(), bound: self.bound.clone() }
    }
}

/// One way to account for a wanted atom.
pub enum Choice {
    /// It is the left atom at this place.
    Same(usize),
    /// It follows from this case of it, or this rule of its definition.
    Case(Heap, By),
    /// It is the conclusion of a rule, whose first atom is at this place.
    Lemma(Rc<Rule>, Option<usize>),
    /// It is an array that starts with the left atom at this place.
    Prefix(usize),
    /// It is true of exactly the left atoms at these places, and perhaps the slack.
    Region(Vec<usize>, bool),
    /// It is this description of the conjunction at this place.
    View(usize, Term),
    Cover(iterated::Cover),
    /// It is the residue of a sketch.
    Leave,
}

/// How much one attempt at a match may try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Proves nothing: lists the ways to use up the left side by folding alone.
    Sketch,
    Quick,
    /// With the round's full effort on pure goals.
    Thorough,
    /// Also proves what remains by induction.
    Inductive,
}

/// One attempt to find a right side in a left side, which it neither unfolds nor splits into cases.
pub struct Matcher<'a> {
    pub prover: &'a Prover<'a>,
    subgoals: &'a dyn Subgoals,
    pub left: &'a Left,
    pub stage: Stage,
    /// For the searches that prove deferred parts.
    pub fuel: i32,
    pub notes: RefCell<Notes>,
    /// Every variable made since the attempt began is an unknown.
    watermark: u64,
    /// Large resolved terms without unknowns.
    settled: RefCell<FxHashSet<Term>>,
}

impl<'a> Matcher<'a> {
    pub fn new(prover: &'a Prover<'a>, subgoals: &'a dyn Subgoals, left: &'a Left, stage: Stage, fuel: i32) -> Self {
        let watermark = prover.names.latest();
        Matcher {
            prover,
            subgoals,
            left,
            stage,
            fuel,
            notes: RefCell::default(),
            watermark,
            settled: RefCell::default(),
        }
    }

    /// A match of the whole left heap that wants nothing yet.
    pub fn start(&self, framing: bool) -> Want {
        let part = Part { gone: vec![false; self.left.atoms.len()], slack: self.left.open, framing, ..Part::default() };
        Want { part, fuel: self.prover.level.get().fuel + 1, ..Want::default() }
    }

    /// A copy of `want`, for trying one choice.
    pub fn fork(&self, want: &Want) -> Want {
        let entries = want.part.atoms.len() + want.bound.len() + want.owed.len() + want.waiting.len();
        self.prover.spend(6 + entries / 3 + want.steps.len() + want.part.gone.len() / 64);
        want.clone()
    }

    /// The atoms of the left side that are still there for `part`, with their places.
    pub fn unused<'p>(&'p self, part: &'p Part) -> impl Iterator<Item = (usize, &'a Term)> + 'p {
        self.prover.spend(1 + part.gone.len() / 16);
        self.left.terms().enumerate().filter(|(place, _)| !part.gone[*place])
    }

    /// Those of the unused atoms that are not cells.
    pub fn blocks<'p>(&'p self, part: &'p Part) -> impl Iterator<Item = (usize, &'a Term)> + 'p {
        let places = &self.left.index(self.prover).blocks;
        self.prover.spend(places.len() / 4);
        places.iter().filter(|&&place| !part.gone[place]).map(|&place| (place, &self.left.atoms[place].term))
    }

    pub fn is_unknown(&self, var: &Var) -> bool {
        var.birth() > self.watermark
    }

    pub fn unknowns(&self, term: &Term) -> Vec<Var> {
        let mut vars = term.free_vars();
        vars.retain(|var| self.is_unknown(var));
        vars
    }

    /// Whether a resolved term has no unknown.
    pub fn is_known(&self, term: &Term) -> bool {
        let is_large = term.size() > LARGE_TERM;
        if is_large && self.settled.borrow().contains(term) {
            return true;
        }
        let known = match term.kind() {
            Kind::Var(var) => !self.is_unknown(var),
            Kind::Quant(..) | Kind::Match(..) => self.prover.spend(term.size() / 2) && self.unknowns(term).is_empty(),
            _ => term.children().all(|child| self.is_known(child)),
        };
        if known && is_large {
            self.settled.borrow_mut().insert(term.clone());
        }
        known
    }

    /// `term` with the values of the unknowns found so far, and of the left side's solved variables.
    pub fn resolve(&self, want: &Want, term: &Term) -> Term {
        let known = |part: &Term| match part.as_var() {
            _ if !self.prover.spend(1) => Some(part.clone()),
            Some(var) if let Some(value) = want.bound.get(&var.name) => Some(self.resolve(want, value)),
            Some(_) => self.left.value(self.prover, part),
            None => (part.size() > LARGE_TERM && self.settled.borrow().contains(part)).then(|| part.clone()),
        };
        self.prover.afford(term, rewrite(term, &known))
    }

    /// Adds `heap`, whose existentials must be new, to what is wanted, and gives the numbers of its atoms.
    /// Fails if a pure part cannot hold.
    fn add(&self, want: &mut Want, heap: Heap) -> Option<Range<usize>> {
        let (ids, atoms) = want.number(heap.atoms);
        want.part.open |= heap.open;
        want.part.atoms.extend(atoms);
        heap.pure.iter().try_for_each(|fact| self.require(want, fact)).map(|()| ids)
    }

    /// Wants `heap` in place of `atom`.
    pub fn expand(&self, want: &mut Want, atom: &Wanted, by: By, mut heap: Heap) -> Option<()> {
        let (vars, open) = (std::mem::take(&mut heap.vars), heap.open);
        let parts = self.add(want, heap)?;
        want.record(atom.id, How::Spread { formula: atom.term.clone(), by, vars, parts, open });
        Some(())
    }

    fn add_formula(&self, want: &mut Want, formula: &Wanted) -> Option<()> {
        self.prover.spend(formula.size());
        self.expand(want, formula, By::Itself, Heap::of(formula, &self.prover.names))
    }

    /// Requires each wanted term to equal the one found at its place.
    pub fn unify(&self, want: &mut Want, wanted: &[Term], found: &[Term]) -> Option<()> {
        for (wanted, found) in wanted.iter().zip(found).filter(|(wanted, found)| wanted != found) {
            (wanted.sort() == found.sort()).then_some(())?;
            self.require(want, &wanted.equals(found))?;
        }
        Some(())
    }

    /// Takes on a pure goal. An equation may give an unknown its value. Fails if the goal is out of reach.
    pub fn require(&self, want: &mut Want, goal: &Term) -> Option<()> {
        let mut pending = vec![goal.clone()];
        while let Some(goal) = pending.pop() {
            let goal = self.resolve(want, &goal);
            match goal.kind() {
                _ if self.prover.is_spent() => return None,
                Kind::App(Op::And, parts) => pending.extend(parts.iter().rev().cloned()),
                Kind::Quant(Quantifier::Exists, vars, body) if !self.is_known(&goal) => {
                    let unknowns = self.prover.names.fresh_all(vars);
                    pending.push(Subst::renaming(vars, &unknowns).apply(body));
                    want.log.push(Entry::Opened(goal.clone(), unknowns));
                }
                _ if self.is_known(&goal) => self.owe(want, goal)?,
                _ => match self.solution(&goal) {
                    Some((var, value)) => drop(want.bound.insert(var.name, value)),
                    None => want.waiting.push(goal),
                },
            }
        }
        Some(())
    }

    /// Looks again at the goals that were waiting for an unknown.
    pub fn propagate(&self, want: &mut Want) -> Option<()> {
        loop {
            let before = want.bound.len();
            std::mem::take(&mut want.waiting).iter().try_for_each(|goal| self.require(want, goal))?;
            if want.bound.len() == before {
                return Some(());
            }
        }
    }

    fn owe(&self, want: &mut Want, goal: Term) -> Option<()> {
        let (prover, left) = (self.prover, self.left);
        let is_easy = || left.atoms.len() < MANY_ATOMS && left.index(prover).linear && is_linear(&goal);
        match left.at_a_glance(prover, &goal).or_else(|| is_easy().then(|| left.shows(prover, &goal))) {
            Some(true) => {}
            Some(false) => {
                self.blame(want, &goal);
                return None;
            }
            None => want.owed.push(goal),
        }
        Some(())
    }

    /// Notes that `goal` could not be shown, and that the predicates which share its variables may say more.
    pub fn blame(&self, want: &Want, goal: &Term) {
        let vars = goal.free_vars();
        let mut notes = self.notes.borrow_mut();
        if !goal.is_false() {
            notes.refused.get_or_insert_with(|| goal.clone());
            notes.unproved = notes.unproved.take().or_else(|| (!want.folded).then(|| goal.clone()));
        }
        for &place in self.left.index(self.prover).blocks.iter().take(MANY_ATOMS) {
            if self.left.atoms[place].term.mentions_any(&vars) {
                notes.suggest(Hint::Inspect(place));
            }
        }
    }

    /// The newest unknown that a resolved equation gives a value to, and that value.
    fn solution(&self, equation: &Term) -> Option<(Var, Term)> {
        let [left, right] = equation.args_of(&Op::Eq)? else { return None };
        for (side, value) in [(left, right), (right, left)] {
            if let Some(var) = side.as_var().filter(|var| self.is_unknown(var) && self.is_known(value)) {
                return Some((var.clone(), value.clone()));
            }
        }
        let mut unknowns = self.unknowns(equation);
        unknowns.sort_by_key(|var| std::cmp::Reverse(var.birth()));
        unknowns.into_iter().find_map(|var| solve(equation, &var).map(|value| (var, value)))
    }
}
