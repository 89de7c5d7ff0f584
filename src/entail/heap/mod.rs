//! Reasoning about the heap.
//!
//! Both sides become symbolic heaps (`form`). A [`want::Matcher`] looks for the right side in the left (`subtract`),
//! folding predicates and using lemmas backwards. When it fails it leaves hints, and the `search` unfolds or splits
//! the left side and tries again. Lemmas are guessed in `guess` and proved in `induction`.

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

use self::form::Heap;
use self::left::Left;
use self::names::Spelling;
use self::prover::{Level, Prover, step};
use self::search::Goal;
use super::Proof;
use super::pure::{self, Answer, Effort, Query};
use crate::budget::Budget;
use crate::logic::{Sequent, Term, Theory, Var};

/// How hard one round of the search tries, and the most steps that it may take.
#[derive(Clone, Copy)]
pub struct Round {
    level: Level,
    steps: u64,
    /// It starts with an induction on a sequence or datatype value.
    is_structural: bool,
}

const fn round(fuel: i32, guesses: bool, inductions: u8, effort: Effort, steps: u64) -> Round {
    let level = Level { fuel, guesses, inductions, effort, pure_steps: steps / 8, conjecture_steps: steps / 4 };
    Round { level, steps, is_structural: false }
}

/// Matching, folding and one case split, with quick pure reasoning.
pub const OBVIOUS: &[Round] = &[round(1, false, 0, Effort::Quick, 100_000)];
/// What nearly every side condition needs.
pub const CHEAP: &[Round] = &[round(0, false, 0, Effort::Full, 400_000), round(2, true, 0, Effort::Full, 600_000)];
pub const DEAR: &[Round] = &[
    round(1, true, 1, Effort::Full, 800_000),
    round(1, true, 0, Effort::Inductive, 3_000_000),
    Round { is_structural: true, ..round(4, true, 0, Effort::Full, 1_500_000) },
    round(4, true, 0, Effort::Full, 1_500_000),
    round(2, true, 2, Effort::Full, 2_500_000),
    round(4, true, 3, Effort::Full, u64::MAX / 2),
];
const FRAMING: &[Round] = &[round(1, false, 0, Effort::Full, 400_000), round(3, true, 0, Effort::Full, 3_000_000)];

/// The steps that a round gets on top of its own for each node of the goal.
const STEPS_PER_NODE: u64 = 400;

/// The search for a proof of one entailment, which remembers between rounds what it has found out.
pub struct Search<'a> {
    prover: Prover<'a>,
    sequent: &'a Sequent,
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a Theory, sequent: &'a Sequent, budget: &Budget) -> Self {
        Search { prover: Prover::new(theory, &sequent.assumptions, OBVIOUS[0].level, budget), sequent }
    }

    pub fn prove(&self, rounds: &[Round]) -> Option<Proof> {
        let Sequent { left, right, .. } = self.sequent;
        if left.alpha_eq(right) {
            return Some(step("the two sides are the same", []));
        }
        let prover = &self.prover;
        if left.is_pure() && right.is_pure() {
            return self.prove_pure(rounds);
        }
        let mut proof = in_rounds(prover, rounds, left, right, |round| match round.is_structural {
            true => structural::by_structure(prover.theory, self.sequent, |case| {
                Search::new(prover.theory, case, &prover.slice(round.steps / 2))
                    .prove(&[Round { is_structural: false, ..*round }])
            }),
            false => prover.entails(Left::of(prover, &Heap::of(left, &prover.names)), right, round.level.fuel),
        })?;
        Spelling::avoiding(self.sequent.free_vars()).proof(&mut proof);
        Some(proof)
    }

    /// Asks the pure prover once, with the effort and the steps of all the `rounds`.
    fn prove_pure(&self, rounds: &[Round]) -> Option<Proof> {
        let (Sequent { assumptions, left, right }, prover) = (self.sequent, &self.prover);
        let effort = rounds.iter().map(|round| round.level.effort).max_by_key(|effort| *effort as u8)?;
        let steps =
            rounds.iter().map(|round| round.steps).sum::<u64>() + STEPS_PER_NODE * (left.size() + right.size()) as u64;
        let facts: Vec<Term> = left.conjuncts().into_iter().cloned().collect();
        let decide = |goal, effort, steps| match pure::decide(
            prover.theory,
            Query { assumptions, facts: &facts, goal },
            effort,
            &prover.slice(steps),
        ) {
            Answer::Proved(proof) => Some(proof),
            Answer::Open(_) => None,
        };
        let proof = decide(right, effort, steps);
        if proof.is_none() && effort == Effort::Full && right.conjuncts().len() > 1 {
            let open = right.conjuncts().into_iter().filter(|part| decide(part, effort, steps / 16).is_none());
            let open = Term::and(open.cloned());
            prover.remainder.replace((!open.is_true()).then(|| (0, Sequent::new(left.clone(), open))));
        }
        proof
    }

    /// The part that could not be proved.
    pub fn remainder(&self) -> Sequent {
        let Some((_, rest)) = self.prover.remainder.take() else { return self.sequent.clone() };
        let mut spelling = Spelling::avoiding(self.sequent.free_vars());
        let (left, right) = (spelling.term(&rest.left), spelling.term(&rest.right));
        Sequent { assumptions: self.sequent.assumptions.clone(), left, right }
    }
}

fn in_rounds<T>(
    prover: &Prover,
    rounds: &[Round],
    left: &Term,
    right: &Term,
    work: impl Fn(&Round) -> Option<T>,
) -> Option<T> {
    let extra = STEPS_PER_NODE * (left.size() + right.size()) as u64;
    rounds
        .iter()
        .take_while(|_| !prover.is_spent())
        .find_map(|round| prover.within(round.level, prover.slice(round.steps + extra), || work(round)))
}

/// Proves `left |- exists vars. wanted[witnesses/holes] ** frame`, as a disjunction over the cases returned.
/// A pure `wanted` takes no cells.
pub fn infer_frame(theory: &Theory, left: &Term, holes: &[Var], wanted: &Term, budget: &Budget) -> Option<Vec<Framed>> {
    let prover = &Prover::new(theory, &[], FRAMING[0].level, budget);
    let goal = Goal { right: wanted, holes: Some(holes) };
    let found = in_rounds(prover, FRAMING, left, wanted, |round| {
        prover.search(Left::of(prover, &Heap::of(left, &prover.names)).rejoined(prover), goal, round.level.fuel)
    })?;
    let taken = [Term::free_vars_of([left, wanted]), holes.to_vec()].concat();
    Some(found.frames.into_iter().map(|case| case.tidied(taken.clone())).collect())
}
