//! Reasoning about the heap.
//!
//! Each module uses only those before it here:
//!
//! | modules | job |
//! |---|---|
//! | `simplify`, `names`, `form`, `iterated`, `frame` | symbolic heaps |
//! | `oracle`, `rule` | the budget and the pure prover; known entailments |
//! | `definition`, `prover` | the rules and summaries of predicates |
//! | `left` | the left side, its sound moves, and their record |
//! | `matcher` | looks for the right side in the left, folding predicates and using lemmas backwards |
//! | `search` | when a match fails, unfolds or splits the left side as it hints; guesses lemmas, and proves them |
//! | `replay` | takes the winning record through the kernel |
//! | `conjuncts`, `structural` | break a goal into smaller ones, and join their theorems |

mod conjuncts;
mod definition;
mod form;
mod frame;
mod iterated;
mod left;
mod matcher;
mod names;
mod oracle;
mod prover;
mod replay;
mod rule;
mod search;
mod simplify;
mod structural;
#[cfg(test)]
mod tests;

pub use frame::Framed;

use std::cell::RefCell;

use self::conjuncts::Subgoals;
use self::form::Heap;
use self::left::Left;
use self::left::trace::Leaf;
use self::names::Spelling;
use self::oracle::{Level, Oracle, is_plain, step};
use self::replay::replay;
use self::search::{Goal, Obstacle, Open, Plan, Searcher};
use super::certify::Done;
use super::pure::{self, Effort, Query};
use super::{Proof, Proved};
use crate::budget::Budget;
use crate::kernel::{self, Theorem, Theory};
use crate::logic::{Op, Sequent, Term, Var};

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
    /// It starts with an induction on a predicate, before anything is unfolded that would spoil the hypothesis.
    Direct,
    /// It starts with an induction on a sequence or datatype value.
    Structural,
    /// It proves apart the descriptions of the heap that the right side joins.
    Conjuncts,
}

const fn round(fuel: i32, guesses: bool, inductions: u8, effort: Effort, steps: u64) -> Round {
    let (pure_steps, conjecture_steps) = (steps / 8, steps / 4);
    let level = Level { fuel, guesses, splits: false, inductions, effort, pure_steps, conjecture_steps };
    Round { level, steps, method: Method::Search }
}

const fn pure_round(fuel: i32, steps: u64) -> Round {
    let level = Level { pure_steps: steps / 4 * 3, ..round(fuel, fuel > 0, 0, Effort::Inductive, steps).level };
    Round { level, steps, method: Method::Pure }
}

/// Guesses no lemma, so that its steps reach three case splits deep, as a node with two subtrees needs.
const fn direct_round(steps: u64) -> Round {
    let level =
        Level { splits: true, conjecture_steps: steps / 4 * 3, ..round(3, false, 1, Effort::Full, steps).level };
    Round { level, steps, method: Method::Direct }
}

/// Matching, folding and one case split, with quick pure reasoning.
pub const OBVIOUS: &[Round] = &[round(1, false, 0, Effort::Quick, 100_000)];
/// What nearly every side condition needs.
pub const CHEAP: &[Round] =
    &[round(0, false, 0, Effort::Full, 400_000), pure_round(0, 250_000), round(2, true, 0, Effort::Full, 600_000)];
pub const DEAR: &[Round] = &[
    Round { method: Method::Conjuncts, ..round(4, true, 0, Effort::Full, 3_000_000) },
    round(1, true, 1, Effort::Full, 800_000),
    direct_round(400_000),
    pure_round(1, 1_500_000),
    Round { method: Method::Structural, ..round(4, true, 0, Effort::Full, 1_200_000) },
    round(4, true, 0, Effort::Inductive, 1_500_000),
    round(2, true, 2, Effort::Full, 2_500_000),
    pure_round(1, 4_000_000),
    direct_round(2_000_000),
    round(4, true, 3, Effort::Full, u64::MAX / 2),
];
const FRAMING: &[Round] = &[round(1, false, 0, Effort::Full, 400_000), round(3, true, 0, Effort::Full, 3_000_000)];

/// The steps that a round gets on top of its own for each node of the goal.
const STEPS_PER_NODE: u64 = 400;

/// The search for a proof of one entailment, which remembers between rounds what it has found out.
pub struct Search<'a> {
    prover: Searcher<'a>,
    sequent: &'a Sequent,
    plan: RefCell<Option<Plan>>,
}

/// What the kernel is to check.
enum Record {
    /// The two sides are the same.
    Same,
    /// The pure prover's theorem, about some of the facts.
    Pure(Theorem),
    Leaves(Vec<Leaf>),
    Checked(Theorem),
}

/// The theorem, if the kernel took the proof. Only a fault in the search, or an interrupt, makes it refuse.
fn accepted(checked: Done<Theorem>, sequent: &Sequent, budget: &Budget) -> Option<Theorem> {
    debug_assert!(
        checked.is_ok() || budget.afresh(1).is_spent(),
        "the kernel refuses the proof of {sequent}: {checked:?}"
    );
    checked.ok()
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a Theory, sequent: &'a Sequent, budget: &Budget) -> Self {
        let prover = Searcher::new(Oracle::new(theory, &sequent.assumptions, OBVIOUS[0].level, budget));
        Search { prover, sequent, plan: RefCell::default() }
    }

    /// A proof that the kernel has checked.
    pub fn prove(&self, rounds: &[Round]) -> Option<Proved> {
        let (mut proof, record) = self.find(rounds)?;
        let theorem = accepted(self.check(record), self.sequent, &self.prover.slice(0))?;
        Spelling::avoiding(self.sequent.free_vars()).proof(&mut proof);
        Some(Proved { proof, theorem })
    }

    /// Whether the search finds a proof, which nothing checks.
    pub fn seems_true(&self, rounds: &[Round]) -> bool {
        self.find(rounds).is_some()
    }

    fn check(&self, record: Record) -> Done<Theorem> {
        let theorem = match record {
            Record::Leaves(leaves) => return replay(&self.prover, self.sequent, &leaves, &[]),
            Record::Checked(theorem) => return Ok(theorem),
            Record::Pure(theorem) => Some(theorem),
            Record::Same => None,
        };
        let (mut proof, left) = kernel::Proof::new(self.prover.theory, self.sequent)?;
        match theorem {
            Some(theorem) => proof.deduce(&theorem)?,
            None => proof.exact(left)?,
        }
        proof.separate(vec![])?;
        proof.finish()
    }

    fn find(&self, rounds: &[Round]) -> Option<(Proof, Record)> {
        let Sequent { left, right, .. } = self.sequent;
        if left.alpha_eq(right) {
            return Some((step("the two sides are the same", []), Record::Same));
        }
        let prover = &self.prover;
        if left.is_pure() && right.is_pure() {
            return self.prove_pure(rounds).map(|found| (found.proof, Record::Pure(found.theorem)));
        }
        let mut plan = self.plan.borrow_mut();
        let plan =
            plan.get_or_insert_with(|| Plan::new(prover, Left::of(prover, &Heap::of(left, &prover.names)), right));
        rounds.iter().take_while(|_| !prover.is_spent()).find_map(|round| {
            if matches!(round.method, Method::Structural | Method::Conjuncts) {
                let found = round.run(prover, left, right, || self.by_parts(round))?;
                return Some((found.proof, Record::Checked(found.theorem)));
            }
            let work = |open: &Open| {
                (round.method != Method::Pure || open.obstacle.as_ref().is_some_and(|it| it.is_pure)).then_some(())?;
                round.run(prover, left, right, || match round.method {
                    Method::Direct => prover.directly(&open.left, &open.right),
                    _ => prover.entails(open.left.clone(), &open.right, round.level.fuel),
                })
            };
            let found = plan.advance(prover, &work).then(|| plan.proof())??;
            Some((found.proof, Record::Leaves(found.leaves)))
        })
    }

    /// Breaks the goal up by the round's method, and gives each part a search of its own.
    fn by_parts(&self, round: &Round) -> Option<Proved> {
        let prover = &self.prover;
        let search = |fuel| Round { method: Method::Search, level: Level { fuel, ..round.level }, ..*round };
        let (first, last) = (search(1), search(round.level.fuel));
        let rounds = if round.method == Method::Conjuncts { vec![first, *round, last] } else { vec![first, last] };
        let share = || prover.slice(round.steps / 2);
        let prove = |part: &Sequent| Search::new(prover.theory, part, &share()).prove(&rounds);
        let witness = |part: &Sequent, holes: &[Var]| {
            let goal = Goal { holes: Some(holes), ..Goal::of(&part.right) };
            unchecked_cases(prover.theory, &part.left, goal, &prover.slice(round.steps / 6))
        };
        let (proof, theorem) = match round.method {
            Method::Conjuncts => {
                conjuncts::one_by_one(prover, self.sequent, &Subgoals { prove: &prove, witness: &witness })
            }
            _ => structural::by_structure(prover, self.sequent, prove),
        }?;
        Some(Proved { proof, theorem: accepted(theorem, self.sequent, &prover.slice(0))? })
    }

    /// Asks the pure prover once, with the effort and the steps of all the `rounds`.
    fn prove_pure(&self, rounds: &[Round]) -> Option<Proved> {
        let (Sequent { assumptions, left, right }, prover) = (self.sequent, &self.prover);
        let rounds = || rounds.iter().filter(|round| round.method == Method::Search);
        let effort = rounds().map(|round| round.level.effort).max_by_key(|effort| *effort as u8)?;
        let steps =
            rounds().map(|round| round.steps).sum::<u64>() + STEPS_PER_NODE * (left.size() + right.size()) as u64;
        let facts: Vec<Term> = left.conjuncts().into_iter().cloned().collect();
        let query = Query { assumptions, facts: &facts, goal: right };
        let attempt = pure::attempt(prover.theory, query, effort, &prover.slice(steps));
        let obstacle = |part| Obstacle { goal: Sequent::new(left.clone(), part), is_pure: true };
        attempt.map_err(|stuck| prover.obstacle.replace(Some(obstacle(stuck.part)))).ok()
    }

    /// The part that could not be proved. A dead end that `is_false` comes of a wrong choice, and is passed over.
    pub fn remainder(&self, is_false: impl Fn(&Sequent) -> bool) -> Sequent {
        let (obstacle, whole) = match &*self.plan.borrow() {
            Some(plan) => plan
                .first_open()
                .map(|open| (open.obstacle.clone(), Sequent::new(open.left.shown(), open.right.clone())))
                .unzip(),
            None => (Some(self.prover.obstacle.take()), None),
        };
        let Some(Obstacle { goal, .. }) = obstacle.flatten() else { return self.sequent.clone() };
        let is_pure = whole.is_none();
        let others = self.prover.dead_ends.take();
        // Where matches differ, a wrong one mostly fails at a plain goal of its own, though no state may be found to show it.
        let is_suspect = |it: &Sequent| {
            others.len() > 1
                && is_plain(&it.right)
                && it.right.is_pure()
                && !self.sequent.right.any(&|part| *part == it.right)
        };
        let mut dead_ends = [goal].into_iter().chain(others.iter().cloned()).filter(|it| !is_suspect(it));
        let Some(rest) = dead_ends.find(|it| is_pure || !is_false(it)).or(whole) else { return self.sequent.clone() };
        let mut spelling = Spelling::avoiding(self.sequent.free_vars());
        let (left, right) = (spelling.term(&rest.left), spelling.term(&rest.right));
        Sequent { assumptions: self.sequent.assumptions.clone(), left, right }
    }
}

impl Round {
    /// Does some work on `left |- right` at this round's level and within its steps.
    fn run<T>(&self, prover: &Oracle, left: &Term, right: &Term, work: impl FnOnce() -> T) -> T {
        let extra = STEPS_PER_NODE * (left.size() + right.size()) as u64;
        prover.within(self.level, prover.slice(self.steps + extra), work)
    }
}

/// The cases of `left`, each with `wanted` taken out for some values of the `holes`. A pure `wanted` takes no cells.
/// Nothing checks them.
pub fn infer_frame(theory: &Theory, left: &Term, holes: &[Var], wanted: &Term, budget: &Budget) -> Option<Vec<Framed>> {
    unchecked_cases(theory, left, Goal { right: wanted, holes: Some(holes), is_framing: true }, budget)
}

fn unchecked_cases(theory: &Theory, left: &Term, goal: Goal, budget: &Budget) -> Option<Vec<Framed>> {
    let prover = Searcher::new(Oracle::new(theory, &[], FRAMING[0].level, budget));
    Some(frames(&prover, left, goal)?.0.into_iter().map(|(case, _)| case).collect())
}

/// The cases of [`infer_frame`], with the theorem that `left` entails a plain `||` of [`Framed::claim`], which has one for each case.
pub fn prove_frame(
    theory: &Theory,
    left: &Term,
    holes: &[Var],
    wanted: &Term,
    budget: &Budget,
) -> Option<(Vec<Framed>, Theorem)> {
    let prover = Searcher::new(Oracle::new(theory, &[], FRAMING[0].level, budget));
    let (cases, leaves) = frames(&prover, left, Goal { right: wanted, holes: Some(holes), is_framing: true })?;
    let right = Term::op(Op::Or, cases.iter().map(|(case, _)| case.claim(holes, wanted)).collect());
    let sequent = Sequent::new(left.clone(), right);
    let theorem = accepted(replay(&prover, &sequent, &leaves, &cases), &sequent, budget)?;
    Some((cases.into_iter().map(|(case, _)| case).collect(), theorem))
}

/// A case of a frame inference, and the prover's names for its variables.
type Case = (Framed, Vec<Var>);

fn frames(prover: &Searcher, left: &Term, goal: Goal) -> Option<(Vec<Case>, Vec<Leaf>)> {
    let (wanted, holes) = (goal.right, goal.holes.unwrap_or_default());
    let start = Left::of(prover, &Heap::of(left, &prover.names));
    let found = FRAMING.iter().find_map(|round| {
        round.run(prover, left, wanted, || prover.search(start.clone().rejoined(prover), goal, round.level.fuel))
    })?;
    let taken = [Term::free_vars_of([left, wanted]), holes.to_vec()].concat();
    Some((found.frames.into_iter().map(|case| case.tidied(taken.clone())).collect(), found.leaves))
}
