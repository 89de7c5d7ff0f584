//! Testing conjectures on small values, so that induction is spent only on likely ones.

use crate::budget::Budget;
use crate::entail::pure::context::Context;
use crate::entail::pure::samples::{Samples, made_up};
use crate::entail::pure::simplify::Simplifier;
use crate::logic::{Op, Sort, Subst, Term, Var};

/// Tests that a conjecture must pass, the most values drawn to meet its premise, and the steps that a test may take.
const TESTS: usize = 32;
const DRAWS: usize = 150;
const TEST_STEPS: u64 = 20_000;

/// The most tests that may run out of steps.
const MOST_COSTLY: usize = 2;

#[derive(Clone)]
pub struct Conjecture {
    pub premise: Term,
    pub conclusion: Term,
    /// Values of one variable that give instances worth having by themselves.
    pub special: Vec<(Var, Term)>,
}

impl Conjecture {
    /// The place of the last function that it speaks of. Laws of the earlier ones help to prove it.
    pub fn height(&self) -> usize {
        let mut height = 0;
        self.conclusion.visit(&mut |term| {
            if let Some((Op::Fun(symbol), _)) = term.as_app() {
                height = height.max(symbol.id);
            }
        });
        height
    }

    /// Whether `other` is an instance of this one.
    pub fn is_like(&self, other: &Conjecture) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.premise.implies(&it.conclusion));
        Subst::default().match_term(&ours.free_vars(), &ours, &theirs)
    }
}

pub struct Tester<'a> {
    context: &'a Context<'a>,
    params: &'a [Var],
    budget: &'a Budget,
    pub kept: Vec<Conjecture>,
}

impl<'a> Tester<'a> {
    /// A tester of conjectures about a function with these parameters.
    pub fn new(context: &'a Context<'a>, params: &'a [Var], budget: &'a Budget) -> Self {
        Tester { context, params, budget, kept: vec![] }
    }

    /// Keeps the first of the conclusions that passes its tests.
    pub fn first(&mut self, premise: &Term, conclusions: impl IntoIterator<Item = Term>) -> Option<&mut Conjecture> {
        let conclusion = conclusions.into_iter().find(|conclusion| self.survives(premise, conclusion))?;
        self.kept.push(Conjecture { premise: premise.clone(), conclusion, special: vec![] });
        self.kept.last_mut()
    }

    /// Keeps a formula that holds of positive arguments, with as little of that premise as it seems to need.
    pub fn for_positive(&mut self, conclusion: Term) {
        let premise = |floors: &[(&Var, i64)]| {
            Term::and(floors.iter().map(|(var, floor)| Term::int(*floor).at_most(&var.term())))
        };
        let numbers = self.params.iter().filter(|param| param.sort == Sort::Int);
        let mut floors: Vec<(&Var, i64)> = numbers.map(|param| (param, 1)).collect();
        if !self.survives(&premise(&floors), &conclusion) {
            return;
        }
        for place in (0..floors.len()).rev() {
            let (mut without, mut lower) = (floors.clone(), floors.clone());
            without.remove(place);
            lower[place].1 = 0;
            let weaker = [without, lower].into_iter().find(|floors| self.survives(&premise(floors), &conclusion));
            floors = weaker.unwrap_or(floors);
        }
        self.kept.push(Conjecture { premise: premise(&floors), conclusion, special: vec![] });
    }

    /// The conclusion, if it passes its tests, with those of the premises that it seems to need.
    pub fn with_fewest(&self, mut premises: Vec<Term>, conclusion: Term) -> Option<Conjecture> {
        self.survives(&Term::and(premises.clone()), &conclusion).then_some(())?;
        for place in (0..premises.len()).rev() {
            let fewer = [&premises[..place], &premises[place + 1..]].concat();
            if self.survives(&Term::and(fewer.iter().cloned().chain([premises[place].negated()])), &conclusion) {
                premises = fewer;
            }
        }
        Some(Conjecture { premise: Term::and(premises), conclusion, special: vec![] })
    }

    /// Whether the conclusion is true of most small values that meet the premise, and false of none.
    pub fn survives(&self, premise: &Term, conclusion: &Term) -> bool {
        let (vars, mut samples) = (Term::free_vars_of([premise, conclusion]), Samples::new(self.context));
        let (mut evaluator, mut passed, mut unsettled) = (Simplifier::new(self.context, self.budget), 0, 0);
        for _ in 0..DRAWS {
            let mut values = Subst::default();
            for var in &vars {
                // Much is true only of numbers up to 3, or of even ones.
                let kind = samples.below(4);
                let number = |range: [i8; 4]| Term::int(range[samples.below(4)]);
                let larger = [None, Some([-3, -1, 1, 3]), None, Some([2, 4, 5, 6])][kind]
                    .filter(|_| var.sort == Sort::Int)
                    .map(number);
                let is_ample = kind % 2 == 1 && matches!(var.sort, Sort::Data(_));
                let other = || if is_ample { samples.ample(&var.sort, 2) } else { samples.value(&var.sort, 3) };
                let Some(value) = larger.or_else(other) else { return false };
                values.match_sort(&var.sort, value.sort());
                values.insert(var.name.clone(), value);
            }
            evaluator.budget = self.budget.slice(TEST_STEPS);
            if evaluator.instance(premise, &values).is_ok_and(|truth| !truth.is_true()) {
                continue;
            }
            match evaluator.instance(conclusion, &values).and_then(|rest| made_up(&mut evaluator, rest)) {
                Ok(truth) if truth.is_true() => passed += 1,
                Ok(truth) if !truth.is_false() => unsettled += 1,
                Err(_) if !self.budget.is_spent() && unsettled < MOST_COSTLY => unsettled += 1,
                _ => return false,
            }
            if passed + unsettled == TESTS {
                break;
            }
        }
        passed > unsettled / 2
    }
}
