//! Guesses at countermodels: literal values read off a candidate, and a search among small values.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::candidate::Candidate;
use super::context::Context;
use super::ground::Node;
use super::problem::Problem;
use super::rules::reads::{Read, reads};
use super::samples::Samples;
use super::simplify::{Simplifier, is_value};
use super::solver::{Solver, Status};
use crate::budget::{Budget, Exhausted};
use crate::kernel::pure::build::{as_unit, between, collected, concatenation, pieces, unit};
use crate::logic::{Op, Sort, Term, Var};

/// The longest sequence that is written out.
const LONGEST: usize = 1_000;
/// The most tuples of values that are tried blindly.
const SAMPLES: usize = 200;

/// Values for variables, and how well they fare.
#[derive(Clone)]
pub struct Guess {
    pub values: Vec<(Var, Term)>,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// Some formula is false of the values, or they have not been tried.
    Doubtful,
    /// No formula evaluates to false, but not all evaluate.
    Plausible,
    Exact,
}

/// Turns the classes of a candidate into literals.
struct Reader<'a> {
    candidate: &'a Candidate<'a>,
    reads: FxHashMap<Node, Vec<Read>>,
    known: FxHashMap<Node, Option<Term>>,
    invented: usize,
}

impl Guess {
    /// The values that the candidate of an open solver gives the variables of its problem.
    pub fn read(solver: &Solver, problem: &Problem) -> Result<Option<Guess>, Exhausted> {
        let candidate = &Candidate::new(&solver.encoding)?;
        let mut reader = Reader { candidate, reads: reads(candidate), known: FxHashMap::default(), invented: 0 };
        let value = |var: Var| {
            let value = match solver.encoding.find(&var.term()) {
                Some(node) => reader.literal(node),
                None => candidate.context.default_value(&var.sort),
            };
            Some((var, value?))
        };
        let values: Option<Vec<_>> = Term::free_vars_of(problem.terms()).into_iter().map(value).collect();
        Ok(values.map(|values| Guess { values, fit: Fit::Doubtful }))
    }

    fn evaluator<'c>(&self, context: &'c Context<'c>, budget: &Budget) -> Simplifier<'c> {
        let mut simplifier = Simplifier::new(context, budget);
        simplifier.define(self.values.iter().cloned());
        simplifier
    }

    /// Finds how well the values fit the problem.
    pub fn tested(mut self, context: &Context, problem: &Problem, budget: &Budget) -> Guess {
        let mut evaluator = self.evaluator(context, &budget.slice(20_000 + 100 * problem.formulas.len() as u64));
        self.fit = Fit::Exact;
        for formula in problem.terms() {
            match evaluator.simplify(formula) {
                Ok(value) if value.is_true() => {}
                Ok(value) if !value.is_false() => self.fit = Fit::Plausible,
                _ => return Guess { fit: Fit::Doubtful, ..self },
            }
        }
        self
    }

    /// Literal values for `vars`, those that the problem has solved for or dropped among them.
    pub fn complete(
        &self,
        context: &Context,
        problem: &Problem,
        vars: &[Var],
        budget: &Budget,
    ) -> Option<Vec<(Var, Term)>> {
        let mut values: FxHashMap<_, Term> = FxHashMap::default();
        for var in Term::free_vars_of(problem.solved.iter().map(|solved| &solved.value)).iter().chain(vars) {
            values.insert(var.clone(), context.default_value(&var.sort)?);
        }
        values.extend(self.values.iter().cloned());
        values.extend(problem.solved.iter().map(|solved| (solved.var.clone(), solved.value.clone())));
        let mut evaluator = Simplifier::new(context, budget);
        evaluator.define(values);
        let value = |var: &Var| {
            let value = Some(evaluator.simplify(&var.term()).ok()?).filter(is_literal);
            Some((var.clone(), value.map(|value| written(&value)).or_else(|| context.default_value(&var.sort))?))
        };
        vars.iter().map(value).collect()
    }
}

fn is_literal(term: &Term) -> bool {
    is_value(term)
        || matches!(term.as_app(), Some((Op::SeqLit | Op::Append | Op::Ctor(_) | Op::Collect | Op::Union | Op::Minus | Op::Meet, parts)) if parts.iter().all(is_literal))
}

/// A normal value as one would write it, with `[a, b]` for `[a] ++ [b]`.
fn written(value: &Term) -> Term {
    match value.sort() {
        Sort::Seq(_) => {
            let elements = pieces(value).into_iter().filter_map(as_unit).map(written).collect();
            Term::apply(Op::SeqLit, elements, value.sort().clone())
        }
        _ => value.map_children(written),
    }
}

impl Reader<'_> {
    fn literal(&mut self, node: Node) -> Option<Term> {
        let (candidate, class) = (self.candidate, self.candidate.root(node));
        let sort = candidate.term(node).sort();
        if let Some(known) = self.known.get(&class) {
            return known.clone();
        }
        self.known.insert(class, None);
        let value = match (sort, candidate.congruence().constructed(node)) {
            (Sort::Int, _) => Some(Term::int(candidate.measure(node).to_int())),
            (Sort::Bool, _) => Some(Term::bool(candidate.value(node) == candidate.truth(true))),
            (_, Some(built)) => {
                let fields: Option<Vec<Term>> =
                    candidate.args(built).iter().map(|field| self.literal(*field)).collect();
                Some(Term::apply(candidate.op(built)?.clone(), fields?, sort.clone()))
            }
            (Sort::Collection(_, member), _) => self
                .members(node)
                .map(|members| collected(&Term::apply(Op::SeqLit, members, Sort::Seq(member.clone())), sort)),
            (Sort::Seq(_), _) => self.elements(node).map(|elements| Term::apply(Op::SeqLit, elements, sort.clone())),
            _ => {
                self.invented += 1;
                nth_value(candidate.context, sort, self.invented - 1, 6)
            }
        };
        let value = value.filter(|value| candidate.budget.spend(2 + value.size() as u64).is_ok());
        self.known.insert(class, value.clone());
        value
    }

    /// The values that a set or bag is said to have, each as often as it has it.
    fn members(&mut self, node: Node) -> Option<Vec<Term>> {
        let (candidate, mut members) = (self.candidate, Vec::new());
        for asked in [Op::Member, Op::Copies].iter().flat_map(|op| candidate.applications(op)) {
            let &[value, all] = candidate.args(*asked) else { continue };
            if candidate.root(all) == candidate.root(node)
                && let value = self.literal(value)?
                && !members.contains(&value)
            {
                let copies = match candidate.op(*asked)? {
                    Op::Member => usize::from(candidate.value(*asked) == candidate.truth(true)),
                    _ => candidate.measure(*asked).to_int().to_usize().filter(|copies| *copies <= LONGEST)?,
                };
                members.extend(vec![value; copies]);
            }
        }
        Some(members)
    }

    fn elements(&mut self, node: Node) -> Option<Vec<Term>> {
        let candidate = self.candidate;
        let length = candidate.measure(node).to_int().to_usize().filter(|length| *length <= LONGEST)?;
        for &joined in candidate.peers(node).iter().filter(|peer| candidate.op(**peer) == Some(&Op::Append)) {
            if let [Some(front), Some(back)] = [0, 1].map(|half| self.literal(candidate.args(joined)[half])) {
                return Some(front.children().chain(back.children()).cloned().collect());
            }
        }
        let mut elements = vec![None; length];
        let reads = self.reads.remove(&candidate.root(node)).unwrap_or_default();
        for read in reads {
            *elements.get_mut(read.position.to_int().to_usize()?)? = self.literal(read.element);
        }
        // An element that nothing reads copies its neighbour, which keeps most properties of whole sequences.
        let first = elements.iter().flatten().next().cloned();
        let mut last = first.or_else(|| candidate.context.default_value(candidate.term(node).sort().element()?));
        let fill = |element: Option<Term>| {
            last = element.or(last.take());
            last.clone()
        };
        elements.into_iter().map(fill).collect()
    }
}

/// A value of `sort`, most likely different for each `number`.
fn nth_value(context: &Context, sort: &Sort, number: usize, depth: usize) -> Option<Term> {
    let constructors = context.theory.constructors(sort);
    match (sort, constructors.iter().find(|(_, fields)| !fields.is_empty())) {
        (Sort::Int, _) => Some(Term::int(number)),
        (_, Some((constructor, fields))) if number > 0 && depth > 0 => {
            let varied = fields.iter().position(|field| *field == Sort::Int).unwrap_or(0);
            let field =
                |(place, field)| nth_value(context, field, if place == varied { number - 1 } else { 0 }, depth - 1);
            Some(constructor.apply(fields.iter().enumerate().map(field).collect::<Option<_>>()?, sort.clone()))
        }
        _ => context.default_value(sort),
    }
}

/// Looks for a model by trying small values blindly.
pub fn try_samples(context: &Context, problem: &Problem, budget: &Budget) -> Option<Guess> {
    let (vars, mut samples) = (Term::free_vars_of(problem.terms()), Samples::new(context));
    for _ in 0..SAMPLES.min(4usize.saturating_pow(vars.len() as u32)) {
        budget.spend(10 + 10 * vars.len() as u64).ok()?;
        let value =
            |var: &Var| Some((var.clone(), samples.value(&var.sort, 3).filter(|value| *value.sort() == var.sort)?));
        let guess = Guess { values: vars.iter().map(value).collect::<Option<_>>()?, fit: Fit::Doubtful };
        let guess = guess.tested(context, problem, budget);
        if guess.fit == Fit::Exact {
            return Some(guess);
        }
    }
    None
}

/// Looks for a model among small values, where functions can be unfolded and quantifiers instantiated to the end.
pub fn search_small(context: &Context, problem: &Problem, budget: &Budget) -> Option<Guess> {
    let vars = Term::free_vars_of(problem.terms());
    let mut best: Option<Guess> = None;
    for (length, magnitude) in [(1, 2), (2, 4), (3, 8), (5, 200)] {
        let bounds = vars.iter().map(|var| (smallness(context, &var.term(), length, magnitude), 0));
        let bounded = Problem::of(bounds.chain(problem.formulas.iter().cloned()).collect());
        let guess = solve_bounded(context, bounded, problem, &budget.slice(budget.left() / 2)).ok().flatten();
        best = best.into_iter().chain(guess).rev().max_by_key(|guess| guess.fit);
        if best.as_ref().is_some_and(|guess| guess.fit > Fit::Doubtful) {
            break;
        }
    }
    best
}

fn solve_bounded(
    context: &Context,
    mut bounded: Problem,
    problem: &Problem,
    budget: &Budget,
) -> Result<Option<Guess>, Exhausted> {
    let mut simplifier = Simplifier::new(context, budget);
    for (formula, _) in &mut bounded.formulas {
        *formula = simplifier.simplify(formula)?;
    }
    let mut solver = Solver::new(&bounded, simplifier, Some(&[]))?;
    for limit in (1..20).map(|step| 3 * step) {
        let Status::Open { finished } = solver.run(limit, u64::MAX)? else { break };
        let guess = Guess::read(&solver, problem)?.map(|guess| guess.tested(context, problem, budget));
        if finished || guess.as_ref().is_some_and(|guess| guess.fit > Fit::Doubtful) {
            return Ok(guess);
        }
    }
    Ok(None)
}

/// The formula that a value is small. A sequence's elements are named, so that quantifiers reach them all.
fn smallness(context: &Context, term: &Term, length: usize, magnitude: i64) -> Term {
    match term.sort() {
        Sort::Int => between(&Term::int(-magnitude), term, &Term::int(magnitude + 1)),
        Sort::Data(_) => Term::op(Op::SizeOf, vec![term.clone()]).at_most(&Term::int(2 * length + 1)),
        Sort::Seq(sort) => {
            let elements: Vec<Term> = (0..length).map(|_| context.fresh(sort).term()).collect();
            let units: Vec<Term> = elements.iter().map(unit).collect();
            let shapes = (0..=length).map(|length| term.equals(&concatenation(&units[..length], term.sort())));
            let small = elements.iter().map(|element| smallness(context, element, length / 2, magnitude));
            Term::and([Term::or(shapes)].into_iter().chain(small))
        }
        _ => Term::bool(true),
    }
}
