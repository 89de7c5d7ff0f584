//! Reasoning about the heap.
//!
//! Both sides become symbolic heaps (`form`). A [`want::Matcher`] looks for the right side in the left (`subtract`),
//! folding predicates and using lemmas backwards. When it fails it leaves hints, and the `search` unfolds or splits
//! the left side and tries again. Lemmas are guessed in `guess` and proved in `induction`.

mod aliases;
mod array;
mod connective;
mod definition;
mod facts;
mod finish;
mod form;
mod frame;
mod guess;
mod hint;
mod induction;
mod left;
mod lemma;
mod names;
mod overlap;
mod plan;
mod prover;
mod search;
mod simplify;
mod structural;
mod subtract;
#[cfg(test)]
mod tests;
mod unfold;
mod want;

pub use frame::Framed;

use std::cell::RefCell;

use self::form::Heap;
use self::left::Left;
use self::names::Spelling;
use self::plan::{Open, Plan};
use self::prover::{Level, Obstacle, Prover, step};
use self::search::Goal;
use super::Proof;
use super::pure::{self, Effort, Query};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Sequent, Term, Var};

/// How hard one round of the search tries, and the most steps that it may take.
#[derive(Clone, Copy)]
pub struct Round {
    level: Level,
    steps: u64,
    method: Method,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Search,
    /// The same, but only for a goal whose heap has been matched already, and with most steps for the pure prover.
    Pure,
    /// It starts with an induction on a sequence or datatype value.
    Structural,
}

const fn round(fuel: i32, guesses: bool, inductions: u8, effort: Effort, steps: u64) -> Round {
    let level = Level { fuel, guesses, inductions, effort, pure_steps: steps / 8, conjecture_steps: steps / 4 };
    Round { level, steps, method: Method::Search }
}

const fn pure_round(fuel: i32, steps: u64) -> Round {
    let level = Level { pure_steps: steps / 4 * 3, ..round(fuel, fuel > 0, 0, Effort::Inductive, steps).level };
    Round { level, steps, method: Method::Pure }
}

/// Matching, folding and one case split, with quick pure reasoning.
pub const OBVIOUS: &[Round] = &[round(1, false, 0, Effort::Quick, 100_000)];
/// What nearly every side condition needs.
pub const CHEAP: &[Round] =
    &[round(0, false, 0, Effort::Full, 400_000), pure_round(0, 250_000), round(2, true, 0, Effort::Full, 600_000)];
pub const DEAR: &[Round] = &[
    round(1, true, 1, Effort::Full, 800_000),
    pure_round(1, 1_500_000),
    Round { method: Method::Structural, ..round(4, true, 0, Effort::Full, 1_200_000) },
    round(4, true, 0, Effort::Inductive, 1_500_000),
    round(2, true, 2, Effort::Full, 2_500_000),
    pure_round(1, 4_000_000),
    round(4, true, 3, Effort::Full, u64::MAX / 2),
];
const FRAMING: &[Round] = &[round(1, false, 0, Effort::Full, 400_000), round(3, true, 0, Effort::Full, 3_000_000)];

/// The steps that a round gets on top of its own for each node of the goal.
const STEPS_PER_NODE: u64 = 400;

/// The search for a proof of one entailment, which remembers between rounds what it has found out.
pub struct Search<'a> {
    prover: Prover<'a>,
    sequent: &'a Sequent,
    plan: RefCell<Option<Plan>>,
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a Theory, sequent: &'a Sequent, budget: &Budget) -> Self {
        Search {
            prover: Prover::new(theory, &sequent.assumptions, OBVIOUS[0].level, budget),
            sequent,
            plan: RefCell::default(),
        }
    }

    pub fn prove(&self, rounds: &[Round]) -> Option<super::Proved> {
        let proof = self.find(rounds)?;
        let theorem =
            crate::kernel::Theorem::assumed(self.prover.theory, self.sequent.clone(), crate::kernel::Reliance::Search);
        Some(super::Proved { proof, theorem: theorem.ok()? })
    }

    fn find(&self, rounds: &[Round]) -> Option<Proof> {
        let Sequent { left, right, .. } = self.sequent;
        if left.alpha_eq(right) {
            return Some(step("the two sides are the same", []));
        }
        let prover = &self.prover;
        if left.is_pure() && right.is_pure() {
            return self.prove_pure(rounds);
        }
        let mut plan = self.plan.borrow_mut();
        let plan =
            plan.get_or_insert_with(|| Plan::new(prover, Left::of(prover, &Heap::of(left, &prover.names)), right));
        let mut proof = rounds.iter().take_while(|_| !prover.is_spent()).find_map(|round| {
            if round.method == Method::Structural {
                return round.run(prover, left, right, || self.by_structure(round));
            }
            let work = |open: &Open| {
                (round.method != Method::Pure || open.obstacle.as_ref().is_some_and(|it| it.is_pure)).then_some(())?;
                round.run(prover, left, right, || prover.entails(open.left.clone(), &open.right, round.level.fuel))
            };
            plan.advance(prover, &work).then(|| plan.proof())?
        })?;
        Spelling::avoiding(self.sequent.free_vars()).proof(&mut proof);
        Some(proof)
    }

    fn by_structure(&self, round: &Round) -> Option<Proof> {
        let (prover, rounds) = (&self.prover, [1, round.level.fuel]);
        let rounds =
            rounds.map(|fuel| Round { method: Method::Search, level: Level { fuel, ..round.level }, ..*round });
        structural::by_structure(prover.theory, self.sequent, |case| {
            Search::new(prover.theory, case, &prover.slice(round.steps / 2)).find(&rounds)
        })
    }

    /// Asks the pure prover once, with the effort and the steps of all the `rounds`.
    fn prove_pure(&self, rounds: &[Round]) -> Option<Proof> {
        let (Sequent { assumptions, left, right }, prover) = (self.sequent, &self.prover);
        let rounds = || rounds.iter().filter(|round| round.method == Method::Search);
        let effort = rounds().map(|round| round.level.effort).max_by_key(|effort| *effort as u8)?;
        let steps =
            rounds().map(|round| round.steps).sum::<u64>() + STEPS_PER_NODE * (left.size() + right.size()) as u64;
        let facts: Vec<Term> = left.conjuncts().into_iter().cloned().collect();
        let query = Query { assumptions, facts: &facts, goal: right };
        let attempt = pure::attempt(prover.theory, query, effort, &prover.slice(steps));
        let obstacle = |part| Obstacle { goal: Sequent::new(left.clone(), part), is_pure: true };
        attempt.map_err(|stuck| prover.obstacle.replace(Some(obstacle(stuck.part)))).ok().map(|it| it.proof)
    }

    /// The part that could not be proved.
    pub fn remainder(&self) -> Sequent {
        let obstacle = match &*self.plan.borrow() {
            Some(plan) => plan.first_open().and_then(|open| open.obstacle.clone()),
            None => self.prover.obstacle.take(),
        };
        let Some(Obstacle { goal: rest, .. }) = obstacle else { return self.sequent.clone() };
        let mut spelling = Spelling::avoiding(self.sequent.free_vars());
        let (left, right) = (spelling.term(&rest.left), spelling.term(&rest.right));
        Sequent { assumptions: self.sequent.assumptions.clone(), left, right }
    }
}

impl Round {
    /// Does some work on `left |- right` at this round's level and within its steps.
    fn run<T>(&self, prover: &Prover, left: &Term, right: &Term, work: impl FnOnce() -> T) -> T {
        let extra = STEPS_PER_NODE * (left.size() + right.size()) as u64;
        prover.within(self.level, prover.slice(self.steps + extra), work)
    }
}

/// Proves `left |- exists vars. wanted[witnesses/holes] ** frame`, as a disjunction over the cases returned.
/// A pure `wanted` takes no cells.
pub fn infer_frame(theory: &Theory, left: &Term, holes: &[Var], wanted: &Term, budget: &Budget) -> Option<Vec<Framed>> {
    let prover = &Prover::new(theory, &[], FRAMING[0].level, budget);
    let goal = Goal { right: wanted, holes: Some(holes) };
    let start = Left::of(prover, &Heap::of(left, &prover.names));
    let found = FRAMING.iter().find_map(|round| {
        round.run(prover, left, wanted, || prover.search(start.clone().rejoined(prover), goal, round.level.fuel))
    })?;
    let taken = [Term::free_vars_of([left, wanted]), holes.to_vec()].concat();
    Some(found.frames.into_iter().map(|case| case.tidied(taken.clone())).collect())
}
