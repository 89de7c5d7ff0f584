//! Checking invariants, variants and contracts on the way.
//!
//! Under the frame law an annotation describes only part of the heap, and it may mention logical constants that the
//! program does not record. So it is checked of some part of the heap, for some values of those constants. Only the
//! postcondition at the very end is checked of the whole heap.

use super::machine::{Interpreter, Measure, Outcome};
use super::{Annotation, End, size_of};
use crate::budget::Budget;
use crate::logic::{Int, Sort, Term, Var};
use crate::program::Loop;
use crate::semantics::explain::{outermost_witnesses, partly, unknown_in};
use crate::semantics::{Evaluator, Found, Store, Value};

/// The evaluator's steps that checks may take from the start, and for each step of the run.
const FIRST_CREDIT: u64 = 2_000_000;
const CREDIT_PER_STEP: u64 = 10;
/// The steps for one check, and for each cell or element of its state.
const CHECK_STEPS: u64 = 200_000;
const STEPS_PER_PART: u64 = 100;
/// The check of the final state has this many more.
const LAST_CHECK_STEPS: u64 = 30_000_000;

/// What a check that passed has found.
#[derive(Default)]
struct Passed {
    store: Option<Store>,
    measure: Option<Measure>,
}

impl<'a> Interpreter<'a> {
    /// Checks a loop's annotations at its head, and gives its variant if that can be told.
    pub fn check_loop(&mut self, the_loop: &Loop, before: Option<&Measure>, goes_on: bool) -> Outcome<Option<Measure>> {
        let Loop { invariant, variant, .. } = the_loop;
        let Some(invariant) = invariant.clone().or_else(|| (!variant.is_empty()).then(|| Term::bool(true))) else {
            return Ok(None);
        };
        let now = self.check(&invariant, variant, Annotation::Invariant)?.measure;
        let is_negative = |now: &Measure| goes_on && sizes(now).iter().any(|size| *size < Int::ZERO);
        match now {
            Some(now) if is_negative(&now) || before.is_some_and(|before| sizes(&now) >= sizes(before)) => {
                Err(End::Variant { variant: variant.clone(), before: before.map(sizes), now: sizes(&now) })
            }
            now => Ok(now),
        }
    }

    /// Checks the precondition of the procedure just entered, finds its logical constants, and gives its variant.
    pub fn check_entry(&mut self, before: Option<&Measure>) -> Outcome<Option<Measure>> {
        let contract = self.call.contract;
        // Unlike a loop's, a contract's variant does not see the witnesses.
        let (witnesses, body) =
            contract.pre.open_exists(|name| contract.variant.iter().any(|part| part.mentions(name)));
        let Passed { store, measure } =
            self.check(&Term::exists(witnesses, body), &contract.variant, Annotation::Precondition)?;
        if let Some(mut store) = store {
            let found = contract.pre.free_vars().into_iter().filter_map(|var| store.remove_entry(&var));
            self.state.store.extend(found.collect::<Vec<_>>());
        }
        if let (Some(now), Some(before)) = (measure.as_ref().map(sizes), before.map(sizes)) {
            let deciding = now.iter().zip(&before).find(|(now, before)| now != before);
            if !deciding.is_some_and(|(now, before)| now < before && *before >= Int::ZERO) {
                return Err(End::Variant { variant: contract.variant.clone(), before: Some(before), now });
            }
        }
        Ok(measure)
    }

    pub fn check_assertion(&mut self, claim: &Term) -> Outcome {
        self.check(claim, &[], Annotation::Assertion).map(drop)
    }

    /// The fault of a command or declaration whose pure requirement is false.
    pub fn unmet(&self, claim: Term) -> End {
        let failure = self.checker(CHECK_STEPS).explain(&claim, &self.state);
        End::Broken(Annotation::Assertion(claim), Box::new(failure))
    }

    pub fn check_exit(&mut self) -> Outcome {
        let contract = self.call.contract;
        self.check(&contract.post, &[], Annotation::Postcondition).map(drop)
    }

    /// Checks the postcondition of the whole program.
    pub fn conclude(&self) -> End {
        let contract = self.call.contract;
        match self.checker(LAST_CHECK_STEPS).holds(&contract.post, &self.state) {
            Some(true) => {
                let mut named = contract.parameters();
                named.retain(|var| contract.frame.contains(var) || contract.post.is_spatial() && var.sort == Sort::Int);
                End::Finished(self.checker(LAST_CHECK_STEPS).as_it_came_out(&contract.post, &self.state, &named))
            }
            Some(false) => {
                let failure = self.checker(LAST_CHECK_STEPS).explain(&contract.post, &self.state);
                End::Broken(Annotation::Postcondition(contract.post.clone()), Box::new(failure))
            }
            None => End::Unconfirmed,
        }
    }

    fn checker(&self, steps: u64) -> Evaluator<'a> {
        let steps = (steps + STEPS_PER_PART * size_of(&self.state)).min(self.options.check_limit);
        Evaluator::new(self.theory, &Budget::interruptible(steps, &self.options.interrupt))
    }

    /// Checks `assertion` if the run has earned the time.
    fn check(&mut self, assertion: &Term, variant: &[Term], annotation: fn(Term) -> Annotation) -> Outcome<Passed> {
        if self.checking > (FIRST_CREDIT + CREDIT_PER_STEP * self.steps).min(self.options.check_limit) {
            self.checks.skipped += 1;
            return Ok(Passed::default());
        }
        let evaluator = self.checker(CHECK_STEPS);
        let allowed = evaluator.budget.left();
        let (mut vars, body) = outermost_witnesses(assertion);
        vars.extend(unknown_in(assertion, &self.state.store));
        let body = partly(body.clone());
        let passed = match evaluator.witness(&vars, &body, &self.state) {
            Found::One(witness) => {
                self.checks.passed += 1;
                Passed {
                    measure: self.measure(&evaluator, &vars, &body, variant, &witness.store),
                    store: Some(witness.store),
                }
            }
            Found::Unknown => {
                self.checks.undecided += 1;
                Passed::default()
            }
            Found::Nothing => {
                let failure = self.checker(CHECK_STEPS).explain(&Term::exists(vars, body), &self.state);
                return Err(End::Broken(annotation(assertion.clone()), Box::new(failure)));
            }
        };
        self.checking += allowed - evaluator.budget.left() + 20;
        Ok(passed)
    }

    /// The value of `variant` in `store`, unless other witnesses of `body` would give it another.
    fn measure(
        &self,
        evaluator: &Evaluator<'_>,
        vars: &[Var],
        body: &Term,
        variant: &[Term],
        store: &Store,
    ) -> Option<Measure> {
        let values: Measure = variant.iter().map(|part| evaluator.value(part, store)).collect::<Option<_>>()?;
        if variant.iter().any(|part| part.mentions_any(vars)) {
            let literal =
                |(part, value): (&Term, &Value)| Some(part.differs(&value.literal(self.theory, part.sort())?));
            let differs = Term::or(variant.iter().zip(&values).map(literal).collect::<Option<Vec<_>>>()?);
            if evaluator.witness(vars, &Term::and([body.clone(), differs]), &self.state).exists()? {
                return None;
            }
        }
        Some(values).filter(|values| !values.is_empty())
    }
}

fn sizes(measure: &Measure) -> Vec<Int> {
    measure.iter().map(|value| value.as_int().unwrap_or_else(|| value.size().to_int())).collect()
}
