//! The budget of one proof search, and its door to the pure prover.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::entail::pure::{self, Answer, Effort, Query};
use crate::entail::{Proof, Proved};
use crate::kernel::Theory;
use crate::logic::{Kind, Lemma, Op, Supply, Term};

/// A term of this many parts is walked without a charge of its own.
const FREE_SIZE: usize = 1_000;

/// The most that a quick pure question may cost.
const QUICK_STEPS: u64 = 20_000;
/// Searches and choices inside one another.
const MOST_NESTING: usize = 4_000;

/// How hard one round of the search tries.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// How many unfoldings, case splits and uses of a lemma may follow one another.
    pub fuel: i32,
    /// Whether to guess and prove lemmas that join or convert predicates.
    pub guesses: bool,
    /// Whether to split on a comparison that stops a match. A hypothesis then keeps the goal's counters as they are.
    pub splits: bool,
    /// How many goals may be proved by induction, one inside another.
    pub inductions: u8,
    /// For the pure goals that are left once the heap is matched.
    pub effort: Effort,
    pub pure_steps: u64,
    pub conjecture_steps: u64,
}

pub struct Descent<'a>(&'a Cell<usize>);

impl Drop for Descent<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

/// An earlier answer of the pure prover.
enum Recorded {
    Proved(Proved),
    Open(Effort, u64),
}

pub struct Oracle<'a> {
    pub theory: &'a Theory,
    pub assumptions: &'a [Lemma],
    pub names: Supply,
    pub level: Cell<Level>,
    /// How many conjectures are being proved, one inside another.
    pub pending: Cell<usize>,
    /// How many searches are under way, one inside another.
    pub nesting: Cell<usize>,
    atoms: Cell<usize>,
    /// The plain goals that have had a round's full effort in vain, and how often that has happened in this one.
    missed: RefCell<FxHashSet<Term>>,
    misses: Cell<u32>,
    budget: RefCell<Budget>,
    answers: RefCell<FxHashMap<(Vec<Term>, Term), Recorded>>,
}

impl<'a> Oracle<'a> {
    pub fn new(theory: &'a Theory, assumptions: &'a [Lemma], level: Level, budget: &Budget) -> Self {
        Oracle {
            theory,
            assumptions,
            names: budget.names().clone(),
            level: Cell::new(level),
            pending: Cell::default(),
            nesting: Cell::default(),
            atoms: Cell::default(),
            misses: Cell::default(),
            missed: RefCell::default(),
            budget: RefCell::new(budget.clone()),
            answers: RefCell::default(),
        }
    }

    /// Counts one more level of recursion until the result is dropped, unless that is too deep or the budget is spent.
    pub fn descend(&self) -> Option<Descent<'_>> {
        (self.spend(4) && self.nesting.get() < MOST_NESTING).then(|| {
            self.nesting.set(self.nesting.get() + 1);
            Descent(&self.nesting)
        })
    }

    /// The first of `count` new numbers for atoms.
    pub fn number_atoms(&self, count: usize) -> usize {
        self.atoms.replace(self.atoms.get() + count)
    }

    /// Whether the goal in hand is part of the user's, and not of a conjecture.
    pub fn is_outermost(&self) -> bool {
        self.pending.get() == 0
    }

    /// Counts work, and says whether there may be more.
    pub fn spend(&self, steps: usize) -> bool {
        self.budget.borrow().spend(steps as u64).is_ok()
    }

    /// `resolved`, which equals `written`, if there are steps to walk it. Replacing variables by their values can double
    /// a term again and again at no cost, while a long chain such as `a :: b :: …` has been paid for link by link.
    pub fn afford(&self, written: &Term, resolved: Term) -> Term {
        let is_cheap = resolved.size() <= FREE_SIZE.max(32 * resolved.depth()).max(written.size());
        if is_cheap || self.spend(4 * resolved.size()) { resolved } else { written.clone() }
    }

    pub fn is_spent(&self) -> bool {
        self.budget.borrow().is_spent()
    }

    /// At most `steps` of what is left.
    pub fn slice(&self, steps: u64) -> Budget {
        self.budget.borrow().slice(steps)
    }

    /// Does some work at another level and on another budget.
    pub fn within<T>(&self, level: Level, budget: Budget, work: impl FnOnce() -> T) -> T {
        let outer = (self.level.replace(level), self.budget.replace(budget));
        let misses = self.misses.take();
        let result = work();
        self.misses.set(misses);
        self.level.set(outer.0);
        self.budget.replace(outer.1);
        result
    }

    /// Asks the pure prover, unless it has already tried as hard.
    pub fn ask(&self, facts: &[Term], goal: &Term, effort: Effort) -> Option<Proved> {
        // A wrong match mostly shows in a plain goal, and many of those must not use up the steps for the right one.
        let is_suspect = effort != Effort::Quick && is_plain(goal);
        let halvings = self.misses.get().min(3) + if self.missed.borrow().len() > 2 { 2 } else { 0 };
        let share = self.level.get().pure_steps >> if is_suspect { halvings } else { 0 };
        let steps = if effort == Effort::Quick { QUICK_STEPS } else { share };
        // Facts about other functions lead an induction astray.
        let plain: Vec<Term> =
            facts.iter().filter(|fact| effort == Effort::Inductive && is_plain(fact)).cloned().collect();
        let alone = effort == Effort::Inductive && plain.len() < facts.len() && !goal.is_false();
        let proof = alone.then(|| self.ask_within(&plain, goal, effort, steps / 3)).flatten();
        let proof = proof.or_else(|| self.ask_within(facts, goal, effort, steps));
        if is_suspect && proof.is_none() {
            self.misses.set(self.misses.get() + 1);
            self.missed.borrow_mut().extend((!goal.is_false()).then(|| goal.clone()));
        }
        proof
    }

    /// Whether `goal` quickly follows from `facts`, whatever is assumed.
    pub fn follows(&self, facts: &[Term], goal: &Term) -> bool {
        let query = Query { assumptions: &[], facts, goal };
        self.spend(2 + facts.len() / 4)
            && pure::attempt(self.theory, query, Effort::Quick, &self.slice(QUICK_STEPS)).is_ok()
    }

    fn ask_within(&self, facts: &[Term], goal: &Term, effort: Effort, steps: u64) -> Option<Proved> {
        self.spend(2 + facts.len() / 4).then_some(())?;
        let budget = self.slice(steps);
        let (key, allowed) = ((facts.to_vec(), goal.clone()), budget.left());
        match self.answers.borrow().get(&key) {
            Some(Recorded::Proved(proof)) => return Some(proof.clone()),
            Some(Recorded::Open(tried, steps)) if *tried as u8 >= effort as u8 && *steps >= allowed => return None,
            _ => {}
        }
        let query = Query { assumptions: self.assumptions, facts, goal };
        let (record, proof) = match pure::decide(self.theory, query, effort, &budget) {
            Answer::Proved(proof) => (Recorded::Proved(proof.clone()), Some(proof)),
            // An answer that came with steps to spare would be the same with more.
            Answer::Open(_) if budget.left() > allowed / 10 * 9 => (Recorded::Open(effort, u64::MAX), None),
            Answer::Open(_) => (Recorded::Open(effort, allowed), None),
        };
        self.answers.borrow_mut().insert(key, record);
        proof
    }
}

/// Whether a formula has no quantifier and calls no function.
pub fn is_plain(formula: &Term) -> bool {
    !formula.any(&|part| matches!(part.kind(), Kind::Quant(..) | Kind::App(Op::Fun(_), _)))
}

/// A step with nothing after it yet.
pub fn step(words: &'static str, terms: impl IntoIterator<Item = Term>) -> Proof {
    Proof::new(words, terms.into_iter().collect(), vec![])
}

/// The `steps` one after another, each after whatever it already holds, and then `last`.
pub fn in_order(steps: Vec<Proof>, last: Proof) -> Proof {
    steps.into_iter().rev().fold(last, |next, mut step| {
        step.then.push(next);
        step
    })
}
