//! Exploring a problem's functions: all small terms are evaluated at the same few values, and those that always agree,
//! or compare in one way, suggest a lemma. Larger terms are built only from the first of each class, as in QuickSpec.

mod relations;
mod signature;

use rustc_hash::FxHashMap;

use self::signature::{Operator, signature};
use super::tester::{Conjecture, Tester};
use crate::budget::Budget;
use crate::entail::pure::context::Context;
use crate::entail::pure::problem::Problem;
use crate::entail::pure::samples::{Samples, made_up};
use crate::entail::pure::simplify::{Simplifier, is_value};
use crate::logic::{Function, Sort, Subst, Term, Var};

const SAMPLES: usize = 24;
const LARGEST: usize = 7;
/// Once so many terms have been built, no larger ones are.
const MOST_TERMS: usize = 9_000;
/// The most guesses of one size.
const MOST_GUESSES: usize = 24;
/// A value that is larger, or takes more steps, counts as not known.
const LARGEST_VALUE: usize = 120;
const EVALUATION: u64 = 6_000;

/// The place of a value among those that have been met. Place 0 is for one that is not known.
type Id = u32;

/// The first term to have its values.
struct Class {
    term: Term,
    size: usize,
    values: [Id; SAMPLES],
    /// Whether it calls a function that too little is known of.
    is_unknown: bool,
}

pub struct Enumeration<'c> {
    context: &'c Context<'c>,
    operators: Vec<Operator>,
    /// Puts integers for the sort parameters.
    ground: Subst,
    evaluator: Simplifier<'c>,
    values: Vec<Term>,
    ids: FxHashMap<Term, Id>,
    results: FxHashMap<(usize, Vec<Id>), Id>,
    classes: Vec<Class>,
    by_values: FxHashMap<(Sort, [Id; SAMPLES]), usize>,
    /// Every term that has been built, with its number.
    built: FxHashMap<Term, usize>,
    /// The sides of each equation that has been guessed, either way round, and each other guess.
    equations: Vec<[Term; 2]>,
    claims: Vec<Term>,
    size: usize,
}

impl<'c> Enumeration<'c> {
    pub fn new(context: &'c Context<'c>, problem: &Problem, unknown: &[&Function], budget: &Budget) -> Option<Self> {
        let operators = signature(context, problem, unknown);
        operators.iter().any(|it| it.is_unknown).then_some(())?;
        let mut sorts: Vec<Sort> = operators.iter().flat_map(|it| &it.holes).map(|hole| hole.sort.clone()).collect();
        sorts.sort();
        sorts.dedup();
        let mut ground = Subst::default();
        sorts
            .iter()
            .filter_map(Sort::param)
            .for_each(|name| _ = ground.match_sort(&Sort::Param(name.clone()), &Sort::Int));
        let (ids, results, classes, by_values, built, equations, claims) = Default::default();
        let (evaluator, values) = (Simplifier::new(context, budget), vec![Term::emp()]);
        let mut all = Enumeration {
            context,
            operators,
            ground,
            evaluator,
            values,
            ids,
            results,
            classes,
            by_values,
            built,
            equations,
            claims,
            size: 0,
        };
        let mut samples = Samples::new(context);
        for (number, sort) in sorts.iter().enumerate() {
            for stem in if sort.element().is_some() { ["A", "B", "C"] } else { ["x", "y", "z"] } {
                let name = if number < 1 { stem.to_owned() } else { format!("{stem}{number}") };
                let values = [(); SAMPLES]
                    .map(|()| samples.ample(&all.ground.apply_sort(sort), 3).map_or(0, |it| all.evaluate(&it, budget)));
                all.add(Class { term: Var::new(name, sort.clone()).term(), size: 1, values, is_unknown: false });
            }
        }
        Some(all)
    }

    fn evaluate(&mut self, term: &Term, budget: &Budget) -> Id {
        self.evaluator.budget = budget.slice(EVALUATION);
        let value = self
            .evaluator
            .simplify(term)
            .and_then(|rest| made_up(&mut self.evaluator, rest))
            .ok()
            .filter(|value| value.size() <= LARGEST_VALUE && is_value(value));
        let Some(value) = value else { return 0 };
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as Id - 1
        })
    }

    /// Gives the earlier term that has the same values, if there is one and either calls an unknown function.
    fn add(&mut self, class: Class) -> Option<Term> {
        self.built.insert(class.term.clone(), self.built.len());
        let place = *self.by_values.entry((class.term.sort().clone(), class.values)).or_insert(self.classes.len());
        match self.classes.get(place) {
            Some(first) => (first.is_unknown || class.is_unknown).then(|| first.term.clone()),
            None => {
                self.classes.push(class);
                None
            }
        }
    }

    /// The tuples of classes that fit `holes`, and whose sizes add up to `size`.
    fn arguments(&self, holes: &[Var], size: usize, budget: &Budget) -> Vec<Vec<usize>> {
        let Some((first, others)) = holes.split_first() else { return if size == 0 { vec![vec![]] } else { vec![] } };
        let mut found = Vec::new();
        for own in if others.is_empty() { size..=size } else { 1..=size.saturating_sub(others.len()) } {
            let rests = self.arguments(others, size - own, budget);
            for (place, _) in
                self.classes.iter().enumerate().filter(|(_, it)| it.size == own && *it.term.sort() == first.sort)
            {
                if found.len() < MOST_TERMS && budget.spend(rests.len() as u64).is_ok() {
                    found.extend(rests.iter().map(|rest| [&[place], &rest[..]].concat()));
                }
            }
        }
        found
    }

    /// The operator with this number, applied. There is no such class if its definition would take it apart at once.
    fn application(&mut self, number: usize, places: &[usize], budget: &Budget) -> Option<Class> {
        let (operator, args) =
            (&self.operators[number], places.iter().map(|it| self.classes[*it].term.clone()).collect::<Vec<_>>());
        operator.subject.is_none_or(|subject| args[subject].as_constructed().is_none()).then_some(())?;
        budget.spend(SAMPLES as u64).ok()?;
        let (term, is_unknown) =
            (operator.at(&args), operator.is_unknown || places.iter().any(|it| self.classes[*it].is_unknown));
        let values: [Id; SAMPLES] = std::array::from_fn(|sample| {
            let key = (number, places.iter().map(|it| self.classes[*it].values[sample]).collect::<Vec<_>>());
            if let Some(known) = self.results.get(&key).copied().or(key.1.contains(&0).then_some(0)) {
                return known;
            }
            let (operator, mut subst) = (&self.operators[number], self.ground.clone());
            operator
                .holes
                .iter()
                .zip(&key.1)
                .for_each(|(hole, id)| subst.insert(hole.name.clone(), self.values[*id as usize].clone()));
            let id = self.evaluate(&subst.apply(&operator.body), budget);
            *self.results.entry(key).or_insert(id)
        });
        let is_known = values.iter().filter(|id| **id == 0).count() <= SAMPLES / 3 && !budget.is_spent();
        is_known.then_some(Class { term, size: self.size, values, is_unknown })
    }

    /// The guesses that the terms of the next size suggest, the most general first.
    pub fn next_size(&mut self, budget: &Budget) -> Option<Vec<Conjecture>> {
        self.size += 1;
        (self.size <= LARGEST && self.built.len() < MOST_TERMS && !budget.is_spent()).then_some(())?;
        let (mut pairs, building) = (Vec::new(), budget.slice(budget.left() / 4 * 3));
        for number in 0..self.operators.len() {
            for places in self.arguments(&self.operators[number].holes, self.size - 1, &building) {
                if let Some(class) = self.application(number, &places, &building) {
                    let term = class.term.clone();
                    pairs.extend(self.add(class).map(|first| [term, first]));
                }
            }
        }
        pairs.sort_by_cached_key(|pair| (repeats(&pair[0]), pair[1].size()));
        let mut tester = Tester::new(self.context, &[], budget);
        for [term, first] in pairs {
            let is_new = tester.kept.len() < MOST_GUESSES
                && budget.spend(self.equations.len() as u64).is_ok()
                && !self.follows(&term);
            if is_new && tester.first(&Term::bool(true), [term.equals(&first)]).is_some() {
                self.equations.extend([[term.clone(), first.clone()], [first, term]]);
            }
        }
        self.relate(&mut tester, budget);
        Some(tester.kept)
    }

    /// Whether an equation that has been guessed takes `term` to one that is smaller or came earlier.
    fn follows(&self, term: &Term) -> bool {
        self.equations.iter().any(|[from, to]| {
            let (holes, mut subst) = (from.free_vars(), Subst::default());
            let is_earlier = |other: Term| {
                other.size() < term.size() || self.built.get(&other).is_some_and(|it| Some(it) < self.built.get(term))
            };
            from.as_var().is_none() && subst.match_term(&holes, from, term) && is_earlier(subst.apply(to))
        })
    }
}

/// How far a term is from the most general of its shape: the leaves that are not new variables.
fn repeats(term: &Term) -> usize {
    let mut leaves = 0;
    term.visit(&mut |part| leaves += usize::from(part.children().next().is_none()));
    leaves - term.free_vars().len()
}
