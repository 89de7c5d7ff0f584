//! Guesses at what is true of a recursive function: its range, and how it treats sums, concatenations and updates.
//! They have only survived a few tests, and count for nothing until they are proved.

use crate::budget::Budget;
use crate::entail::pure::build::{append, choice, clipped, empty, least, plus, times, update};
use crate::entail::pure::context::{Context, Definition};
use crate::entail::pure::problem::Problem;
use crate::entail::pure::samples::Samples;
use crate::entail::pure::simplify::Simplifier;
use crate::logic::{Function, Lemma, Op, Sort, Subst, Term, Var};

const MOST_FUNCTIONS: usize = 8;
const MOST_PARAMETERS: usize = 5;
/// Tests that a conjecture must pass, and the steps that each may take.
const TESTS: usize = 24;
const TEST_STEPS: u64 = 20_000;

/// The recursive functions that a problem rests on, each after those that it uses.
pub fn subjects<'t>(context: &Context<'t>, problem: &Problem) -> Vec<&'t Function> {
    let (mut pending, mut found) =
        (problem.goals().chain(problem.terms()).collect::<Vec<_>>(), Vec::<&Function>::new());
    pending.reverse();
    while let Some(part) = pending.pop().filter(|_| found.len() < 4 * MOST_FUNCTIONS) {
        part.visit(&mut |term| {
            if let Some((op @ Op::Fun(symbol), _)) = term.as_app()
                && context.definition(op).is_some()
                && found.iter().all(|function| function.symbol != *symbol)
            {
                found.push(context.theory.function(symbol));
                pending.extend(&context.theory.function(symbol).body);
            }
        });
    }
    found.retain(|function| context.definition(&Op::Fun(function.symbol.clone())) == Some(Definition::Recursive));
    found.retain(|function| function.params.len() <= MOST_PARAMETERS);
    found.truncate(MOST_FUNCTIONS);
    found.sort_by_key(|function| function.symbol.id);
    found
}

pub fn about<'c>(context: &'c Context<'c>, function: &Function, budget: &Budget) -> Vec<Lemma> {
    let mut tester = Tester { context, function, budget, lemmas: vec![] };
    let call = tester.call(None);
    let params: Vec<Term> = function.params.iter().map(Var::term).collect();
    let lengths: Vec<Term> = params.iter().filter(|param| param.sort().element().is_some()).map(Term::length).collect();
    match function.result {
        Sort::Int => {
            (0..2).for_each(|bound| tester.bound(Term::int(bound).at_most(&call)));
            lengths.iter().for_each(|length| tester.first([call.equals(length), call.at_most(length)]));
        }
        Sort::Seq(_) => {
            let total = lengths.iter().fold(Term::int(0), |sum, length| plus(&sum, length));
            let options = [total.clone(), total.offset(1)].map(|total| call.length().equals(&total));
            let counts =
                params.iter().filter(|param| *param.sort() == Sort::Int).map(|n| call.length().equals(&clipped(n)));
            tester.first(options.into_iter().chain(counts).chain([call.length().at_most(&total)]));
        }
        _ => {}
    }
    for (place, param) in params.iter().enumerate() {
        let other = tester.extra("y", param.sort());
        if params.len() > 1 && *param.sort() == function.result {
            tester.first(tester.accumulations(place, param));
        }
        match param.sort() {
            Sort::Seq(element) => {
                tester.first(tester.homomorphisms(place, &other, append(param, &other)));
                let (at, value) = (tester.extra("k", &Sort::Int), tester.extra("e", element));
                let same = tester.call(Some((place, update(param, &at, &value)))).equals(&call);
                let is_indexed = function.body.iter().any(|body| body.any(&|term| term.args_of(&Op::Index).is_some()));
                for end in params.iter().filter(|end| is_indexed && *end.sort() == Sort::Int) {
                    tester.first([end.at_most(&at), end.less(&at)].map(|outside| outside.implies(&same)));
                    tester.first([at.at_most(end), at.less(end)].map(|outside| outside.implies(&same)));
                }
            }
            Sort::Int if function.result == Sort::Int => {
                let natural = Term::and([param, &other].map(|term| Term::int(0).at_most(term)));
                tester.first(
                    tester.homomorphisms(place, &other, plus(param, &other)).iter().map(|law| natural.implies(law)),
                );
                tester.first(tester.homomorphisms(place, &other, times(param, &other)));
                tester.bound(param.at_most(&other).implies(&call.at_most(&tester.call(Some((place, other.clone()))))));
            }
            _ => {}
        }
    }
    tester.lemmas
}

struct Tester<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    budget: &'a Budget,
    lemmas: Vec<Lemma>,
}

impl Tester<'_> {
    /// The function at its own parameters, but for one that may be replaced.
    fn call(&self, change: Option<(usize, Term)>) -> Term {
        let mut args: Vec<Term> = self.function.params.iter().map(Var::term).collect();
        change.into_iter().for_each(|(place, arg)| args[place] = arg);
        Term::apply(Op::Fun(self.function.symbol.clone()), args, self.function.result.clone())
    }

    fn extra(&self, name: &str, sort: &Sort) -> Term {
        Var::new(name, sort.clone()).fresh(|name| self.function.params.iter().any(|param| param.name == *name)).term()
    }

    /// The ways in which the result at `whole` might be made of those at a parameter and at `other`.
    fn homomorphisms(&self, place: usize, other: &Term, whole: Term) -> Vec<Term> {
        let (x, y) = (self.call(None), self.call(Some((place, other.clone()))));
        let results = match x.sort() {
            Sort::Int => vec![plus(&x, &y), times(&x, &y), least(&x, &y), choice(&x.at_most(&y), &y, &x)],
            Sort::Bool => vec![Term::and([x.clone(), y.clone()]), Term::or([x, y])],
            Sort::Seq(_) => vec![append(&x, &y), append(&y, &x)],
            _ => vec![],
        };
        results.iter().map(|result| self.call(Some((place, whole.clone()))).equals(result)).collect()
    }

    /// The ways in which a parameter might only gather the result.
    fn accumulations(&self, place: usize, param: &Term) -> Vec<Term> {
        let from = |start: Term| self.call(Some((place, start)));
        let results = match param.sort() {
            Sort::Int => vec![plus(&from(Term::int(0)), param), times(&from(Term::int(1)), param)],
            sort @ Sort::Seq(_) => vec![append(&from(empty(sort)), param), append(param, &from(empty(sort)))],
            _ => vec![],
        };
        results.iter().map(|result| self.call(None).equals(result)).collect()
    }

    /// Keeps the first of the formulas that passes its tests.
    fn first(&mut self, formulas: impl IntoIterator<Item = Term>) {
        if let Some(formula) = formulas.into_iter().find(|formula| self.survives(formula, &[])) {
            self.keep(Term::bool(true), formula);
        }
    }

    /// Keeps a formula that holds of positive arguments, with as little of that premise as it seems to need.
    fn bound(&mut self, formula: Term) {
        let numbers = self.function.params.iter().filter(|param| param.sort == Sort::Int);
        let mut floors: Vec<(&Var, i64)> = numbers.map(|param| (param, 1)).collect();
        if !self.survives(&formula, &floors) {
            return;
        }
        for place in (0..floors.len()).rev() {
            let (mut without, mut lower) = (floors.clone(), floors.clone());
            without.remove(place);
            lower[place].1 = 0;
            floors = [without, lower].into_iter().find(|floors| self.survives(&formula, floors)).unwrap_or(floors);
        }
        self.keep(Term::and(floors.iter().map(|(var, floor)| Term::int(*floor).at_most(&var.term()))), formula);
    }

    fn keep(&mut self, premise: Term, conclusion: Term) {
        let vars = Term::free_vars_of([&premise, &conclusion]);
        self.lemmas.push(Lemma { name: self.function.symbol.name.clone(), vars, premise, conclusion });
    }

    /// Whether a formula is false of no small values that keep to `floors`, and true of some.
    fn survives(&self, formula: &Term, floors: &[(&Var, i64)]) -> bool {
        let (vars, mut samples, mut passed) = (formula.free_vars(), Samples::new(self.context), 0);
        let mut evaluator = Simplifier::new(self.context, self.budget);
        for _ in 0..TESTS {
            let mut values = Subst::default();
            for var in &vars {
                let value = match floors.iter().find(|(bounded, _)| *bounded == var) {
                    Some((_, floor)) => Some(Term::int(floor + samples.below(4) as i64)),
                    None => samples.value(&var.sort, 3),
                };
                let Some(value) = value else { return false };
                values.match_sort(&var.sort, value.sort());
                values.insert(var.name.clone(), value);
            }
            evaluator.budget = self.budget.slice(TEST_STEPS);
            match evaluator.instance(formula, &values) {
                Ok(truth) if !truth.is_false() => passed += usize::from(truth.is_true()),
                _ => return false,
            }
        }
        passed > 0
    }
}
