//! Decision procedures, each chosen by the shape of an entailment and of the definitions that it uses.

mod base;
mod bases;
mod bdd;
mod bits;
mod chains;
mod circuit;
mod classes;
mod counting;
mod finite;
mod ground;
mod instances;
mod linear;
mod node;
mod parses;
mod parts;
mod rules;
mod segments;
mod system;
#[cfg(test)]
mod tests;
mod witness;

use self::system::System;
use super::pure::{self, Answer, Effort, Query};
use super::{Proof, Proved, Verdict, refute};
use crate::budget::Budget;
use crate::kernel::{Reliance, Theorem, Theory};
use crate::logic::{Sequent, Term};
use crate::semantics::{Evaluator, State};

/// An entailment, with what is needed to work on it.
struct Problem<'a> {
    theory: &'a Theory,
    sequent: &'a Sequent,
    budget: &'a Budget,
}

impl Problem<'_> {
    /// Tries `method` with half of what is left of the budget.
    fn half<T>(&self, method: impl FnOnce(&Problem) -> Option<T>) -> Option<T> {
        method(&Problem { budget: &self.budget.slice(self.budget.left() / 2), ..*self })
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self.theory, self.budget)
    }

    /// What the pure prover says of `facts |- goal`.
    fn ask(&self, facts: &[Term], goal: &Term) -> Answer {
        pure::decide(self.theory, Query { assumptions: &[], facts, goal }, Effort::Quick, self.budget)
    }
}

/// What a decision procedure finds.
pub enum Outcome {
    Valid(Proof),
    /// With a state that the evaluator has confirmed.
    Refuted(State),
    /// By a procedure that is complete for the entailment. The least countermodel may have millions of cells.
    Invalid,
}

/// The verdict of a procedure whose fragment holds the entailment. Quick to say `None` outside every fragment.
/// The kernel does not check a procedure's reasoning, so its theorem is labelled.
pub fn decide(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Verdict> {
    match settle(theory, sequent, budget)? {
        Outcome::Valid(proof) => {
            let theorem = Theorem::assumed(theory, sequent.clone(), Reliance::Shapes).ok()?;
            Some(Verdict::Proved(Proved { proof, theorem }))
        }
        Outcome::Refuted(state) => Some(Verdict::Refuted(Box::new(refute::present(theory, sequent, state, budget)?))),
        Outcome::Invalid => None,
    }
}

/// As [`decide`], but an entailment may be found invalid without a countermodel to show.
pub fn settle(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Outcome> {
    if sequent.left.is_pure() && sequent.right.is_pure() {
        return None;
    }
    if instances::has_instances(theory, sequent) {
        let (theory, sequent) = instances::without_instances(theory, sequent, budget)?;
        return by_fragment(Problem { theory: &theory, sequent: &sequent, budget });
    }
    by_fragment(Problem { theory, sequent, budget })
}

fn by_fragment(problem: Problem) -> Option<Outcome> {
    let mut methods = [segments::settle, finite::settle, satisfiability, by_induction].into_iter();
    let mut on_parts = [parts::framed, parts::renamed, parts::without_data].into_iter();
    let whole = methods.find_map(|method| problem.half(method));
    whole.or_else(|| on_parts.find_map(|method| problem.half(method)).map(Outcome::Valid))
}

fn by_induction(problem: &Problem) -> Option<Outcome> {
    problem.half(chains::settle).or_else(|| parses::settle(problem))
}

/// Settles `P |- false`.
fn satisfiability(problem: &Problem) -> Option<Outcome> {
    let Problem { sequent, budget, .. } = problem;
    let system = System::of(problem, Some(&sequent.left).filter(|_| sequent.right.is_false())?)?;
    let half = budget.slice(budget.left() / 2);
    let has_shape = bits::is_satisfiable(&system, &half).or_else(|| bases::is_satisfiable(&system, budget))?;
    let step = match has_shape {
        false => "every unfolding of {} allocates a cell twice or breaks an equation",
        true if system.has_data() && !counting::is_satisfiable(problem, &system)? => {
            "however often each case of the definitions is used, the numbers in {} do not add up"
        }
        true => return (system.exact && sequent.assumptions.is_empty()).then_some(Outcome::Invalid),
    };
    Some(Outcome::Valid(Proof::new(step, vec![sequent.left.clone()], vec![])))
}
