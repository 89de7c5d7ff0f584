//! The search for small states. Whatever it returns, the evaluator has confirmed.
//!
//! It is many short searches, each steered by its own seed and allowed bigger states than the last, one that
//! starts from the pure prover's guess, and in turn with them the local searches of [`walk`].

mod shrink;
#[cfg(test)]
mod tests;
mod walk;

use std::cell::LazyCell;

use self::walk::Walk;
use super::pure::{self, Answer, Effort, Query};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Lemma, Op, Sequent, Term, Var};
use crate::semantics::{Counterexample, Evaluator, Found, Sampler, State, Store, Value};

/// The steps for making a counterexample small, and again for explaining it. They are spent only once it is found.
const POLISH_STEPS: u64 = 150_000;
/// The rounds of search before the first walk.
const ROUNDS_BEFORE_WALKS: u64 = 6;
/// The rounds of search before the pure prover is asked for a guess.
const ROUNDS_BEFORE_GUESS: u64 = 24;
const MOST_GUESS_STEPS: u64 = 400_000;
/// The readings of the unspecified values that are tried.
const INTERPRETATIONS: u64 = 3;

/// A state that satisfies the assumptions and the left side, but not the right side.
pub fn refute(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<Counterexample> {
    let (hunt, allowance) = (Hunt::new(theory, sequent), budget.left());
    Some(hunt.polish(hunt.find(budget)?, POLISH_STEPS.min(allowance)))
}

/// The counterexample that `state` leads to, if it is one.
pub fn present(theory: &Theory, sequent: &Sequent, state: State, budget: &Budget) -> Option<Counterexample> {
    let hunt = Hunt::new(theory, sequent);
    Some(hunt.polish(hunt.confirm(state, 0, budget)?, POLISH_STEPS))
}

/// Whether `state` refutes `sequent`. A variable that it gives no value may have any.
pub fn is_counterexample(theory: &Theory, sequent: &Sequent, mut state: State, budget: &Budget) -> bool {
    let hunt = Hunt::new(theory, sequent);
    for var in &hunt.vars {
        state.store.entry(var.clone()).or_insert_with(|| Value::plainest(theory, &var.sort));
    }
    hunt.confirm(state, 0, budget).is_some()
}

/// A state that satisfies `assertion`.
pub fn satisfy(theory: &Theory, assertion: &Term, budget: &Budget) -> Option<State> {
    let sequent = Sequent::new(assertion.clone(), Term::bool(false));
    Hunt::new(theory, &sequent).find(budget).map(|found| found.state)
}

/// The search for a counterexample to one entailment.
struct Hunt<'a> {
    theory: &'a Theory,
    sequent: &'a Sequent,
    vars: Vec<Var>,
    /// The left side, and not the right side.
    wanted: Term,
    has_unspecified: bool,
    /// Whether it rests on a function with no body, which has far more readings.
    is_open: bool,
}

/// A counterexample that the evaluator has confirmed.
struct Confirmed {
    state: State,
    interpretation: i64,
    unspecified: Vec<(Term, Value)>,
}

impl<'a> Hunt<'a> {
    fn new(theory: &'a Theory, sequent: &'a Sequent) -> Self {
        let wanted = Term::and([sequent.left.clone(), sequent.right.negated()]);
        let assumed: Vec<Term> = sequent.assumptions.iter().map(Lemma::formula).collect();
        let vars = Term::free_vars_of([&sequent.left, &sequent.right].into_iter().chain(&assumed));
        let is_open = theory.is_open(&wanted);
        let is_partial = |term: &Term| {
            is_open
                || matches!(term.as_app(), Some((Op::Div | Op::Mod | Op::Index, _)))
                || term.as_fold().is_some_and(|it| it.unit().is_none())
        };
        let has_unspecified = theory.bodies([&wanted]).chain([&wanted]).any(|term| term.any(&is_partial));
        Hunt { theory, sequent, vars, wanted, has_unspecified, is_open }
    }

    fn evaluator(&self, interpretation: i64, budget: &Budget) -> Evaluator<'a> {
        Evaluator::new(self.theory, budget).interpreting(interpretation)
    }

    /// Makes a counterexample small in at most `steps`, and explains it.
    fn polish(&self, found: Confirmed, steps: u64) -> Counterexample {
        let found = shrink::smallest(self, found, &Budget::new(steps));
        let evaluator = self.evaluator(found.interpretation, &Budget::new(POLISH_STEPS));
        let failure = evaluator.explain(&self.sequent.right, &found.state);
        Counterexample { state: found.state, failure, unspecified: found.unspecified }
    }

    fn find(&self, budget: &Budget) -> Option<Confirmed> {
        let (walk, allowance) = (LazyCell::new(|| Walk::new(self)), budget.left());
        let (mut walks, mut walked) = (0, 0);
        for round in (0..).take_while(|_| !budget.is_spent()) {
            // Walks get half of the steps.
            while round >= ROUNDS_BEFORE_WALKS
                && 2 * walked < allowance - budget.left()
                && !budget.is_spent()
                && let Some(walk) = &*walk
            {
                let left = budget.left();
                if let Some(found) = walk.attempt(walks, budget) {
                    return Some(found);
                }
                (walks, walked) = (walks + 1, walked + left - budget.left());
            }
            if round == ROUNDS_BEFORE_GUESS
                && let Some(found) = self.follow_guess(budget)
            {
                return Some(found);
            }
            match self.round(round, size_of_round(round), &Store::new(), budget) {
                Found::One(found) => return Some(found),
                Found::Nothing if !self.has_unspecified => return None,
                _ => {}
            }
        }
        None
    }

    /// One short search, for a state that extends `given`.
    fn round(&self, round: u64, size: usize, given: &Store, budget: &Budget) -> Found<Confirmed> {
        // Most rounds are short, since a wrong early choice is mended sooner by starting again.
        let patience = 1 << ((round + 1).trailing_zeros() / 2).min(8);
        let steps = (1_000 + 30 * self.wanted.size() as u64 + 300 * size as u64) * patience;
        let interpretation = match round / 2 % INTERPRETATIONS {
            _ if !self.has_unspecified => 0,
            2 if self.is_open => round / 2 % (1 << 16),
            few => few,
        } as i64;
        let vars: Vec<Var> = self.vars.iter().filter(|var| !given.contains_key(var)).cloned().collect();
        let _ = budget.spend(20 + vars.len() as u64);
        let evaluator = self.evaluator(interpretation, &budget.slice(steps));
        match evaluator.sample(&vars, &self.wanted, given, Sampler::random(round, size)) {
            Found::One(state) => {
                self.confirm(state, interpretation, &budget.slice(20 * steps)).map_or(Found::Unknown, Found::One)
            }
            Found::Nothing => Found::Nothing,
            Found::Unknown => Found::Unknown,
        }
    }

    /// Looks around the values that the pure prover suggests for the pure parts of the two sides.
    fn follow_guess(&self, budget: &Budget) -> Option<Confirmed> {
        let pure_part = |term: &Term| -> Vec<Term> {
            term.conjuncts().into_iter().filter(|part| part.is_pure()).cloned().collect()
        };
        let (facts, goals) = (pure_part(&self.sequent.left), pure_part(&self.sequent.right));
        let goal = if goals.is_empty() { Term::bool(false) } else { Term::and(goals) };
        let query = Query { assumptions: &self.sequent.assumptions, facts: &facts, goal: &goal };
        let allowance = budget.slice(MOST_GUESS_STEPS.min(budget.left() / 3));
        let Answer::Open(Some(guess)) = pure::decide(self.theory, query, Effort::Full, &allowance) else { return None };
        let values = guess.into_iter().filter_map(|(var, literal)| Some((var, Value::of_term(&literal)?)));
        let all: Store = values.filter(|(var, value)| self.vars.contains(var) && value.fits(&var.sort)).collect();
        let mut numbers = all.clone();
        numbers.retain(|_, value| value.as_number().is_some());
        (0..12).find_map(|round| self.round(round, 3, if round < 6 { &all } else { &numbers }, budget).one())
    }

    /// Evaluates the whole entailment afresh, under one reading of the unspecified values.
    fn confirm(&self, state: State, interpretation: i64, budget: &Budget) -> Option<Confirmed> {
        let evaluator = self.evaluator(interpretation, budget);
        let refutes = evaluator.holds(&self.sequent.left, &state)? && !evaluator.holds(&self.sequent.right, &state)?;
        let is_met = |lemma: &Lemma| {
            let anywhere = State { store: state.store.clone(), ..State::default() };
            matches!(evaluator.extension(&lemma.vars, &lemma.premise, &lemma.conclusion, &anywhere), Found::Nothing)
        };
        let can_be_shown = || state.store.values().all(|value| value.pay_for_walk(budget).is_ok());
        let confirmed = refutes && self.sequent.assumptions.iter().all(is_met) && can_be_shown();
        confirmed.then(|| Confirmed { state, interpretation, unspecified: evaluator.take_unspecified() })
    }
}

/// Sizes go round and round, up to a bound that rises slowly.
fn size_of_round(round: u64) -> usize {
    let bound = 2 + 2 * u64::from((round / 4 + 1).ilog2());
    (round % (bound + 1)) as usize
}
