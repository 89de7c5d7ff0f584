//! Guessing the values that a layout leaves open, with each counterexample kept to rule out later guesses.

use super::known::{Known, distinct};
use super::layout::{Layout, Place};
use super::{QUESTION_STEPS, Search};
use crate::entail::rearrange::simplify;
use crate::entail::{self, Verdict};
use crate::logic::{Op, Sequent, Sort, Subst, Term, Var};
use crate::program::definedness;
use crate::semantics::{State, holds};

/// The guesses for one layout, and how many of them may stay undecided.
const MOST_GUESSES: usize = 3_000;
const MOST_UNDECIDED: usize = 2;

/// Every way to choose one of `counts[k]` options for each k so that the places chosen add up to `total`.
fn choices(counts: &[usize], total: usize) -> Vec<Vec<usize>> {
    let Some((first, others)) = counts.split_first() else { return if total == 0 { vec![vec![]] } else { vec![] } };
    let starting =
        |place: usize| choices(others, total - place).into_iter().map(move |rest| [vec![place], rest].concat());
    (0..(*first).min(total + 1)).flat_map(starting).take(MOST_GUESSES).collect()
}

impl Search<'_> {
    /// `layout` with values that code can work out and that make the postcondition true.
    pub(super) fn complete(&mut self, known: &Known, mut layout: Layout) -> Option<Layout> {
        let (cells, new, budget) = (known.cells(), layout.new_records(), self.setting.budget);
        let mut open: Vec<(Var, Option<Term>)> = Vec::new();
        for (number, (place, value)) in layout.places.iter().zip(&mut layout.values).enumerate() {
            if !known.can_compute(value, &cells, &new) {
                let guess = Var::new(format!("guess {number}"), value.sort().clone());
                layout.wanted.facts.push(guess.term().equals(&std::mem::replace(value, guess.term())));
                let current = match place {
                    Place::Variable(var) => Some(var.term()),
                    Place::Cell(cell) => Some(cells[*cell].value.clone()),
                    Place::New(_) => None,
                };
                open.push((guess, current));
            }
        }
        let mut layout = layout.solved()?;
        let wanted = Term::exists(layout.wanted.vars.clone(), Term::and(layout.wanted.facts.clone()));
        // The new records are apart from the old heap, so their addresses differ from all that it has.
        let left = Term::sep([known.case.body()].into_iter().chain(new.iter().map(|var| Term::allocated(&var.term()))));
        // One question may show that no guess can do.
        let possible = Term::exists(open.iter().map(|(guess, _)| guess.clone()).collect(), wanted.clone());
        let is_hopeless = || {
            let claim = Sequent::new(left.clone(), possible);
            entail::refute(self.setting.theory, &claim, &budget.slice(QUESTION_STEPS / 5)).is_some()
        };
        if !open.is_empty() && is_hopeless() {
            return None;
        }
        let options = |(guess, current): &(Var, Option<Term>)| {
            let mut all = self.candidates(known, &guess.sort, current.clone());
            all.truncate(if wanted.mentions(&guess.name) { usize::MAX } else { 1 });
            all
        };
        let options: Vec<Vec<Term>> = open.iter().map(options).collect();
        let counts: Vec<usize> = options.iter().map(Vec::len).collect();
        let is_true =
            |term: &Term, state: &State| holds(self.setting.theory, term, state, &budget.slice(QUESTION_STEPS / 10));
        let mut states: Vec<State> =
            self.refuters.iter().filter(|state| is_true(&left, state) == Some(true)).cloned().collect();
        let mut undecided = 0;
        for choice in (0..=counts.iter().sum()).flat_map(|total| choices(&counts, total)).take(MOST_GUESSES) {
            budget.spend(20).ok()?;
            let values: Subst = open
                .iter()
                .zip(&options)
                .zip(choice)
                .map(|(((guess, _), options), place)| (guess.name.clone(), options[place].clone()))
                .collect();
            let claim = values.apply(&wanted);
            if states.iter().any(|state| is_true(&claim, state) == Some(false)) {
                continue;
            }
            match entail::check(
                self.setting.theory,
                &Sequent::new(left.clone(), simplify(&claim)),
                &budget.slice(QUESTION_STEPS),
            ) {
                Verdict::Proved(_) => {
                    layout.values.iter_mut().for_each(|value| *value = values.apply(value));
                    return Some(layout);
                }
                Verdict::Refuted(found) => {
                    // A later guess may mention a variable that this one did not.
                    let mut state = found.state;
                    for var in self.goal.variables().iter().chain(&known.case.vars) {
                        state
                            .store
                            .entry(var.clone())
                            .or_insert_with(|| crate::semantics::Value::plainest(self.setting.theory, &var.sort));
                    }
                    states.push(state.clone());
                    self.refuters.push(state);
                }
                Verdict::Undecided(_) if undecided == MOST_UNDECIDED => return None,
                Verdict::Undecided(_) => undecided += 1,
            }
        }
        None
    }

    /// Expressions for a value that is now `current`, the plainest first.
    fn candidates(&self, known: &Known, sort: &Sort, current: Option<Term>) -> Vec<Term> {
        let mut values = known.values(sort);
        if *sort != Sort::Int {
            let literals = [true, false].map(Term::bool).into_iter().filter(|literal| literal.sort() == sort);
            return distinct(current.into_iter().chain(values).chain(literals).chain(known.mentioned(sort)));
        }
        let is_safe = |element: &Term| {
            entail::is_obvious(
                self.setting.theory,
                &known.entails(&definedness(element)),
                &self.setting.budget.slice(QUESTION_STEPS),
            )
        };
        let sequences = known.values(&Sort::seq(Sort::Int));
        let elements = sequences
            .iter()
            .flat_map(|sequence| values.iter().map(move |index| Term::binary(Op::Index, sequence, index)));
        values.extend(elements.filter(is_safe).collect::<Vec<_>>());
        let first = current.clone().unwrap_or_else(|| Term::int(0));
        let near = [first.clone(), first.offset(1), first.offset(-1)];
        let plain = values
            .iter()
            .cloned()
            .chain([0, 1].map(Term::int))
            .chain(known.mentioned(sort).into_iter().filter(is_safe));
        let combined =
            [Op::Add, Op::Sub, Op::Mul].into_iter().flat_map(|op| values.iter().map(move |value| (op.clone(), value)));
        let combined = combined.filter_map(|(op, value)| Some(Term::binary(op, current.as_ref()?, value)));
        let shifted =
            values.iter().flat_map(|value| [Term::op(Op::Neg, vec![value.clone()]), value.offset(1), value.offset(-1)]);
        let differences = values.iter().flat_map(|left| {
            values.iter().filter(move |right| left != *right).map(move |right| Term::binary(Op::Sub, left, right))
        });
        let divisors = values.iter().filter(|value| is_safe(&Term::binary(Op::Div, value, value)));
        let pairs =
            divisors.flat_map(|right| values.iter().filter(move |left| *left != right).map(move |left| (left, right)));
        let quotients = pairs.flat_map(|(left, right)| [Op::Div, Op::Mod].map(|op| Term::binary(op, left, right)));
        distinct(
            near[..1]
                .iter()
                .cloned()
                .chain(plain)
                .chain(near[1..].iter().cloned())
                .chain(combined)
                .chain(shifted)
                .chain(differences)
                .chain(quotients),
        )
    }
}
