//! Guesses at what is true of a recursive function: its range, and how it treats sums, concatenations, ranges of
//! indices and updates. They have only survived a few tests, and count for nothing until they are proved.

use super::tester::{Conjecture, Tester};
use crate::budget::Budget;
use crate::entail::pure::context::{Context, Definition};
use crate::entail::pure::problem::Problem;
use crate::entail::pure::rules::segments::bag_of;
use crate::kernel::pure::build::{
    append, between, choice, clipped, concatenation, in_range, index, least, minus, non_negative, plus, times, unit,
    update,
};
use crate::logic::{Function, Kind, Op, Sort, Term, Var};

const MOST_FUNCTIONS: usize = 8;
const MOST_PARAMETERS: usize = 5;

/// The functions with recursion or quantifiers that a problem rests on, each after those that it uses.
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
    found.retain(|function| context.definition(&Op::Fun(function.symbol.clone())) != Some(Definition::Plain));
    found.retain(|function| function.params.len() <= MOST_PARAMETERS);
    found.truncate(MOST_FUNCTIONS);
    found.sort_by_key(|function| function.symbol.id);
    found
}

/// What a problem asks about its functions, beyond what is always guessed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interests {
    remainders: bool,
    contents: bool,
}

impl Interests {
    pub fn of(context: &Context, problem: &Problem) -> Interests {
        let has = |test: &dyn Fn(&Term) -> bool| problem.terms().any(|it| it.any(&test));
        let is_remainder = |term: &Term| term.args_of(&Op::Mod).is_some();
        Interests {
            remainders: has(&|call| context.is_recursive_call(call) && call.any(&is_remainder)),
            contents: has(&|term| term.args_of(&Op::Collect).is_some()),
        }
    }
}

/// Conjectures about `function`, which may mention the others of its problem.
pub fn about<'c>(
    context: &'c Context<'c>,
    function: &Function,
    problem: &Problem,
    Interests { remainders, contents }: Interests,
    budget: &Budget,
) -> Vec<Conjecture> {
    let others = subjects(context, problem);
    let mut guesser = Guesser::new(context, function, &others, budget);

    guesser.is_modular = remainders;
    if contents {
        guesser.contents();
    }
    guesser.bounds();
    (0..function.params.len()).for_each(|place| guesser.successor(place));
    guesser.algebra();
    let ranges = guesser.ranges();
    for (place, param) in function.params.iter().enumerate() {
        guesser.accumulation(place);
        match param.sort {
            Sort::Int => guesser.arithmetic(place),
            Sort::Seq(_) | Sort::Data(_) => guesser.joins(place),
            _ => {}
        }
        guesser.elements(place, &ranges);
    }
    guesser.tester.kept
}

/// Only those that are quick to prove: the range of a recursive function, and how another treats joined sequences.
pub fn basic<'c>(context: &'c Context<'c>, function: &Function, problem: &Problem, budget: &Budget) -> Vec<Conjecture> {
    let (mut guesser, op) = (Guesser::new(context, function, &[], budget), Op::Fun(function.symbol.clone()));
    if context.definition(&op) == Some(Definition::Recursive) {
        guesser.bounds();
    } else {
        let is_joined = |term: &Term, place: usize| {
            term.args_of(&op).is_some_and(|args| matches!(args[place].as_app(), Some((Op::Append | Op::Slice, _))))
        };
        let places = (0..function.params.len())
            .filter(|place| problem.terms().any(|it| it.any(&|term| is_joined(term, *place))));
        places.for_each(|place| guesser.joins(place));
    }
    guesser.tester.kept
}

pub fn apply(function: &Function, args: Vec<Term>) -> Term {
    Term::apply(Op::Fun(function.symbol.clone()), args, function.result.clone())
}

struct Guesser<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    others: &'a [&'a Function],
    params: Vec<Term>,
    /// The function at its own parameters.
    call: Term,
    tester: Tester<'a>,
    /// Whether the problem has remainders in it.
    is_modular: bool,
}

impl<'a> Guesser<'a> {
    fn new(context: &'a Context<'a>, function: &'a Function, others: &'a [&'a Function], budget: &'a Budget) -> Self {
        let params: Vec<Term> = function.params.iter().map(Var::term).collect();
        let (tester, call) = (Tester::new(context, &function.params, budget), apply(function, params.clone()));
        Guesser { context, function, others, params, call, tester, is_modular: false }
    }

    /// The call with some of its arguments replaced.
    fn at(&self, changes: &[(usize, &Term)]) -> Term {
        let mut args = self.params.clone();
        changes.iter().for_each(|(place, arg)| args[*place] = (*arg).clone());
        apply(self.function, args)
    }

    fn extra(&self, name: &str, sort: &Sort) -> Var {
        Var::new(name, sort.clone()).fresh(|name| self.function.params.iter().any(|param| param.name == *name))
    }

    fn places(&self, sort: &Sort) -> Vec<usize> {
        (0..self.params.len()).filter(|place| self.params[*place].sort() == sort).collect()
    }

    fn body_has(&self, test: impl Fn(&Term) -> bool) -> bool {
        self.function.body.iter().any(|body| body.any(&test))
    }

    /// The ways to join two structures of one sort: `++`, and the functions at hand.
    fn joined(&self, x: &Term, y: &Term) -> Vec<Term> {
        let sort = x.sort();
        let is_operation = |other: &&&Function| {
            other.result == *sort && matches!(&other.params[..], [a, b] if a.sort == *sort && b.sort == *sort)
        };
        let defined = self.others.iter().filter(is_operation).map(|other| apply(other, vec![x.clone(), y.clone()]));
        sort.element().map(|_| append(x, y)).into_iter().chain(defined).collect()
    }

    /// The ways in which a result might be made of two others.
    fn combined(&self, x: &Term, y: &Term) -> Vec<Term> {
        match x.sort() {
            Sort::Int => vec![plus(x, y), times(x, y), least(x, y), choice(&x.at_most(y), y, x)],
            Sort::Bool => vec![Term::and([x.clone(), y.clone()]), Term::or([x.clone(), y.clone()])],
            _ => [self.joined(x, y), self.joined(y, x)].concat(),
        }
    }

    /// Keeps the first law by which, given `premise`, `whole` equals one of `results`.
    fn law(&mut self, premise: &Term, whole: &Term, results: Vec<Term>) -> Option<&mut Conjecture> {
        self.tester.first(premise, results.iter().map(|result| whole.equals(result)))
    }

    /// Of the result, or of its length.
    fn bounds(&mut self) {
        let (call, always) = (self.call.clone(), Term::bool(true));
        let sequences = self.params.iter().filter(|param| param.sort().element().is_some());
        let lengths: Vec<Term> = sequences.map(Term::length).collect();
        match self.function.result {
            Sort::Int => {
                (0..2).for_each(|bound| self.tester.for_positive(Term::int(bound).at_most(&call)));
                for length in &lengths {
                    self.tester.first(&always, [call.equals(length), call.at_most(length)]);
                }
            }
            Sort::Seq(_) => {
                let total = lengths.iter().cloned().reduce(|a, b| plus(&a, &b)).unwrap_or_else(|| Term::int(0));
                let counts = self.places(&Sort::Int).into_iter().map(|place| clipped(&self.params[place]));
                let is_measure = |other: &&&Function| {
                    other.result == Sort::Int
                        && other.params.iter().map(|it| &it.sort).eq(self.params.iter().map(Term::sort))
                };
                let measures = self.others.iter().filter(is_measure).map(|other| apply(other, self.params.clone()));
                let exact = [total.clone(), total.offset(1)].into_iter().chain(counts).chain(measures);
                let options: Vec<Term> = exact.map(|length| call.length().equals(&length)).collect();
                self.tester.first(&always, options.into_iter().chain([call.length().at_most(&total)]));
            }
            // It may be the length in another notation.
            Sort::Data(_)
                if let [all] = &self.params.clone()[..]
                    && !lengths.is_empty() =>
            {
                let other = self.extra("Y", all.sort()).term();
                let (same, as_long) = (call.equals(&self.at(&[(0, &other)])), all.length().equals(&other.length()));
                if self.tester.first(&as_long, [same.clone()]).is_some() {
                    self.tester.first(&same, [as_long]);
                }
            }
            _ => {}
        }
    }

    /// A sequence may hold just the values of the arguments.
    fn contents(&mut self) {
        let Some(element) = self.function.result.element() else { return };
        let value = self.extra("v", element).term();
        let copies = |all: &Term| Term::binary(Op::Copies, &value, &bag_of(all));
        let sequences: Vec<Term> =
            self.places(&self.function.result).into_iter().map(|it| self.params[it].clone()).collect();
        let elements = self.places(element).into_iter().map(|it| unit(&self.params[it]));
        let wholes = [sequences.iter().cloned().chain(elements).collect(), sequences];
        let results =
            wholes.iter().map(|pieces: &Vec<Term>| copies(&concatenation(pieces, &self.function.result))).collect();
        self.law(&Term::bool(true), &copies(&self.call), results);
    }

    /// An operation may have a unit on its right, and may commute.
    fn algebra(&mut self) {
        let [x, y] = &self.params.clone()[..] else { return };
        let (call, always) = (self.call.clone(), Term::bool(true));
        if x.sort() != y.sort() {
            return;
        }
        if let Some(nothing) = self.context.default_value(y.sort()).filter(|_| x.sort() == call.sort()) {
            self.law(&always, &self.at(&[(1, &nothing)]), vec![x.clone(), nothing]);
        }
        self.law(&always, &call, vec![self.at(&[(0, y), (1, x)])]);
    }

    /// How the result follows a constructor with one field, as in a count, at a parameter that is not taken apart.
    fn successor(&mut self, place: usize) {
        let (param, call) = (self.params[place].clone(), self.call.clone());
        let is_subject = self.body_has(|term| matches!(term.kind(), Kind::Match(subject, _) if *subject == param));
        for next in self.successors(&param).into_iter().filter(|_| !is_subject) {
            let others = self.places(call.sort()).into_iter().flat_map(|other| self.joined(&self.params[other], &call));
            let results = self.successors(&call).into_iter().chain(others).collect();
            self.law(&Term::bool(true), &self.at(&[(place, &next)]), results);
        }
    }

    /// The values that a constructor makes of `value` alone.
    fn successors(&self, value: &Term) -> Vec<Term> {
        let constructors = self.context.theory.constructors(value.sort()).into_iter();
        let unary = constructors.filter(|(_, fields)| fields.iter().eq([value.sort()]));
        unary.map(|(constructor, _)| constructor.apply(vec![value.clone()], value.sort().clone())).collect()
    }

    /// A parameter may only gather the result.
    fn accumulation(&mut self, place: usize) {
        let param = self.params[place].clone();
        let is_changed =
            |term: &Term| term.args_of(&Op::Fun(self.function.symbol.clone())).is_some_and(|args| args[place] != param);
        if self.params.len() == 1 || *param.sort() != self.function.result || !self.body_has(is_changed) {
            return;
        }
        let from = |start: &Term| self.at(&[(place, start)]);
        let results = match (param.sort(), self.context.default_value(param.sort())) {
            (Sort::Int, _) => vec![plus(&from(&Term::int(0)), &param), times(&from(&Term::int(1)), &param)],
            (_, Some(nothing)) => {
                let units = self.successors(&nothing).into_iter().chain([nothing]);
                units.rev().flat_map(|unit| self.combined(&from(&unit), &param)).collect()
            }
            _ => vec![],
        };
        self.law(&Term::bool(true), &self.call.clone(), results);
    }

    /// How the result follows sums, products and the order of a number.
    fn arithmetic(&mut self, place: usize) {
        if self.function.result != Sort::Int {
            return;
        }
        let (param, other) = (self.params[place].clone(), self.extra("y", &Sort::Int));
        let (call, second) = (self.call.clone(), self.at(&[(place, &other.term())]));
        let results = self.combined(&call, &second);
        let natural = Term::and([non_negative(&param), non_negative(&other.term())]);
        if let Some(law) = self.law(&natural, &self.at(&[(place, &plus(&param, &other.term()))]), results.clone()) {
            law.special.push((other.clone(), param.clone()));
        }
        self.law(&Term::bool(true), &self.at(&[(place, &times(&param, &other.term()))]), results);
        self.tester.for_positive(param.at_most(&other.term()).implies(&call.at_most(&second)));
        if self.is_modular {
            let residue = |term: &Term| Term::binary(Op::Mod, term, &other.term());
            let natural =
                self.places(&Sort::Int).into_iter().filter(|it| *it != place).map(|it| non_negative(&self.params[it]));
            let premise = Term::and(natural.chain([Term::int(0).less(&other.term())]));
            self.law(&premise, &residue(&self.at(&[(place, &residue(&param))])), vec![residue(&call)]);
        }
    }

    /// How the result for two joined structures follows from those for each.
    fn joins(&mut self, place: usize) {
        let (param, call) = (self.params[place].clone(), self.call.clone());
        let other = self.extra("Y", param.sort()).term();
        let second = self.at(&[(place, &other)]);
        let mut results = self.combined(&call, &second);
        // A parameter may carry the result for one into the other.
        for carrier in self.places(&self.function.result).into_iter().filter(|carrier| *carrier != place) {
            results.extend([self.at(&[(carrier, &second)]), self.at(&[(place, &other), (carrier, &call)])]);
        }
        // Digits weigh according to their places.
        if self.function.result == Sort::Int && param.sort().element().is_some() {
            for (near, far, passed) in [(&call, &second, &param), (&second, &call, &other)] {
                results.extend(self.weights(&passed.length()).iter().map(|weight| plus(near, &times(weight, far))));
            }
        }
        for whole in self.joined(&param, &other) {
            self.law(&Term::bool(true), &self.at(&[(place, &whole)]), results.clone());
        }
        // Two sequences may be read in step.
        for partner in (place + 1..self.params.len()).filter(|_| param.sort().element().is_some()) {
            let beside = self.params[partner].clone();
            if beside.sort().element().is_some() {
                let more = self.extra("Z", beside.sort()).term();
                let whole = self.at(&[(place, &append(&param, &other)), (partner, &append(&beside, &more))]);
                let results = self.combined(&call, &self.at(&[(place, &other), (partner, &more)]));
                self.law(&param.length().equals(&beside.length()), &whole, results);
            }
        }
    }

    /// The functions of numbers at hand, applied to `count` and to a number that the definition mentions.
    fn weights(&self, count: &Term) -> Vec<Term> {
        let mut bases: Vec<Term> = self.places(&Sort::Int).iter().map(|place| self.params[*place].clone()).collect();
        let is_base = |term: &&Term| term.as_int().is_some_and(|number| *number > 1.into());
        self.function
            .body
            .iter()
            .for_each(|body| body.visit(&mut |term| bases.extend(Some(term).filter(is_base).cloned())));
        let is_numeric =
            |other: &&&Function| other.result == Sort::Int && other.params.iter().all(|param| param.sort == Sort::Int);
        let calls = self.others.iter().filter(is_numeric).flat_map(|other| {
            let pairs = bases.iter().take(3).flat_map(|base| [[base, count], [count, base]].map(Vec::from));
            let fitting = pairs.chain([vec![count]]).filter(|args| args.len() == other.params.len());
            fitting.map(|args| apply(other, args.into_iter().cloned().collect()))
        });
        calls.collect()
    }

    /// Two numbers that the definition compares may be the ends of a range, which can be cut anywhere.
    /// Gives the places of the ends, and 1 if the upper one is within the range.
    fn ranges(&mut self) -> Vec<(usize, usize, i32)> {
        let (places, call, mut found) = (self.places(&Sort::Int), self.call.clone(), Vec::new());
        for (low, high) in places.iter().flat_map(|low| places.iter().map(move |high| (*low, *high))) {
            let (from, to, cut) = (self.params[low].clone(), self.params[high].clone(), self.extra("m", &Sort::Int));
            let compares = |term: &Term| matches!(term.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, [a, b] | [b, a])) if *a == from && *b == to);
            if !self.body_has(compares)
                || self.tester.survives(&from.less(&to), &call.equals(&self.at(&[(high, &from)])))
            {
                continue;
            }
            for within in 0..2 {
                let next = cut.term().offset(within);
                let results = self.combined(&self.at(&[(high, &cut.term())]), &self.at(&[(low, &next)]));
                if let Some(law) = self.law(&Term::and([from.at_most(&next), cut.term().at_most(&to)]), &call, results)
                {
                    law.special = vec![(cut.clone(), to.offset(-1)), (cut, from.offset(1 - within))];
                    found.push((low, high, within));
                    break;
                }
            }
        }
        found
    }

    /// How the result depends on single elements of a sequence.
    fn elements(&mut self, place: usize, ranges: &[(usize, usize, i32)]) {
        let (param, call) = (self.params[place].clone(), self.call.clone());
        let Some(element) = param.sort().element() else { return };
        let (at, value) = (self.extra("k", &Sort::Int).term(), self.extra("e", element).term());
        if !self.body_has(|term| term.args_of(&Op::Index).is_some()) {
            let (alone, zero) = (self.at(&[(place, &unit(&index(&param, &at)))]), Term::int(0));
            if call.sort().element().is_some()
                && self.tester.survives(&Term::bool(true), &call.length().equals(&param.length()))
            {
                self.law(&in_range(&param, &at), &index(&call, &at), vec![index(&alone, &zero)]);
            }
            return;
        }
        let new = update(&param, &at, &value);
        let changed = self.at(&[(place, &new)]);
        let is_end = |end: &Term| {
            self.body_has(|term| matches!(term.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Index, args)) if args.iter().any(|arg| arg.any(&|it| it == end))))
        };
        let ends: Vec<Term> =
            self.places(&Sort::Int).into_iter().map(|end| self.params[end].clone()).filter(is_end).collect();
        for end in ends {
            for outside in [[end.at_most(&at), end.less(&at)], [at.at_most(&end), at.less(&end)]] {
                outside.iter().any(|outside| self.law(outside, &changed, vec![call.clone()]).is_some());
            }
        }
        for &(low, high, within) in ranges.iter().filter(|_| *call.sort() == Sort::Int) {
            let share = |sequence: &Term| self.at(&[(place, sequence), (low, &at), (high, &at.offset(1 - within))]);
            let result = plus(&minus(&call, &share(&param)), &share(&new));
            let inside = between(&self.params[low], &at, &self.params[high].offset(within));
            self.law(&Term::and([inside, in_range(&param, &at)]), &changed, vec![result]);
        }
    }
}
