//! Satisfiability of inductive predicates with arithmetic, by counting how often each rule is used.
//!
//! A *measure* is a data parameter, or the difference of two. A rule's facts bound its *gain*: the measure of its head
//! less those of its calls. The measure of a whole unfolding is the sum of its rules' gains, and the numbers of uses
//! that make up an unfolding are a linear condition (Parikh). So one linear formula covers unfoldings of every size.
//! It is implied by the assertion, and equivalent to it if the rules say nothing but such bounds.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Problem;
use super::bases::{Derivation, Kind, derivations};
use super::linear::{at_least_zero, sum};
use super::system::{Clause, Slot, System};
use super::witness::Witness;
use crate::entail::pure::Answer;
use crate::logic::{Int, Op, Poly, Sort, Term};

const MOST_DATA: usize = 8;
const MOST_FACTS: usize = 32;

/// The places, among the data parameters, of one that is added and perhaps of one that is taken away.
type Measure = (usize, Option<usize>);

/// The least and the greatest gain, where there is one.
type Bounds = [Option<Int>; 2];

pub fn is_satisfiable(problem: &Problem, system: &System) -> Option<bool> {
    let derivations = derivations(system, problem.budget)?;
    let width = system.definitions.iter().map(|definition| definition.data.len()).max()?.min(MOST_DATA);
    let measures = (0..width).flat_map(|a| (0..a).map(Some).chain([None]).map(move |b| (a, b))).collect();
    let mut counter = Counter { problem, system, derivations: &derivations, measures, bounds: vec![] };
    for (owner, definition) in system.definitions.iter().enumerate() {
        let bounds = definition
            .clauses
            .iter()
            .map(|clause| if owner == 0 { Some(vec![]) } else { counter.bounds_of(owner, clause) });
        counter.bounds.push(bounds.collect::<Option<_>>()?);
    }
    let exact = system.exact && counter.is_exact();
    let mut unfoldings: FxHashMap<(usize, usize, Kind), Term> = FxHashMap::default();
    for choice in derivations[0].iter().flatten() {
        let clause = &system.definitions[0].clauses[choice.clause];
        let mut facts = clause.facts.clone();
        for (place, &kind) in choice.calls.iter().enumerate() {
            let key = (choice.clause, place, kind);
            if let Entry::Vacant(entry) = unfoldings.entry(key) {
                entry.insert(counter.unfoldings(clause, place, kind)?);
            }
            facts.extend(unfoldings[&key].conjuncts().into_iter().cloned());
        }
        if let Answer::Open(store) = problem.ask(&facts, &Term::bool(false)) {
            let witness = Witness { store: store.filter(|_| exact)?, heap: vec![] };
            return witness.satisfies(&Term::and(facts), problem).then_some(true);
        }
    }
    Some(false)
}

/// The bounds on `gain` that `0 <= known` gives, if one is the other up to its sign and a constant.
fn implied(gain: &Term, known: &Term) -> Bounds {
    [Poly::difference(gain, known).as_constant(), Poly::of(&Term::binary(Op::Add, gain, known)).as_constant()]
}

struct Counter<'a> {
    problem: &'a Problem<'a>,
    system: &'a System,
    derivations: &'a [Vec<Vec<Derivation>>],
    measures: Vec<Measure>,
    /// By definition, clause and measure.
    bounds: Vec<Vec<Vec<Bounds>>>,
}

impl Counter<'_> {
    /// The measure of a call in `clause`. A parameter that is missing, or is no integer, counts as 0.
    fn measure(&self, (plus, minus): Measure, clause: &Clause, (callee, args): &(usize, Vec<Slot>)) -> Term {
        let data = &self.system.definitions[*callee].data;
        let value = |place: Option<usize>| {
            let term = place.and_then(|place| data.get(place)).map(|&param| &clause.terms[args[param]]);
            term.filter(|term| *term.sort() == Sort::Int).cloned().unwrap_or_else(|| Term::int(0))
        };
        Term::binary(Op::Sub, &value(Some(plus)), &value(minus))
    }

    fn gain(&self, measure: Measure, owner: usize, clause: &Clause) -> Term {
        let head = (owner, (1..=self.system.definitions[owner].arity).collect());
        let calls = sum(clause.calls.iter().map(|call| self.measure(measure, clause, call)));
        Term::binary(Op::Sub, &self.measure(measure, clause, &head), &calls)
    }

    /// The bounds on each gain that follow from the equations of a clause and up to two of its other facts.
    fn bounds_of(&self, owner: usize, clause: &Clause) -> Option<Vec<Bounds>> {
        let facts = Some(&clause.facts).filter(|facts| facts.len() <= MOST_FACTS)?;
        let mut gains: Vec<Term> = self.measures.iter().map(|&measure| self.gain(measure, owner, clause)).collect();
        let mut known: Vec<Term> = facts.iter().flat_map(at_least_zero).collect();
        let mut equations: Vec<Term> =
            facts.iter().map(at_least_zero).filter(|sides| sides.len() == 2).map(|mut sides| sides.remove(0)).collect();
        while let Some(equation) = equations.pop() {
            let poly = Poly::of(&equation);
            if let Some((value, var)) =
                equation.free_vars().into_iter().find_map(|var| Some((poly.solve_for(&var)?, var)))
            {
                for term in gains.iter_mut().chain(&mut known).chain(&mut equations) {
                    self.problem.budget.spend(10 * (term.size() * value.size()) as u64).ok()?;
                    *term = Poly::of(&term.substitute(&var, &value)).to_term();
                }
            }
        }
        if known.iter().any(|term| Poly::of(term).as_constant().is_some_and(|value| value < Int::ZERO)) {
            return Some(vec![[Some(1.into()), Some(0.into())]; gains.len()]);
        }
        known.retain(|term| Poly::of(term).as_constant().is_none());
        known.push(Term::int(0));
        let pairs = known
            .iter()
            .enumerate()
            .flat_map(|(place, a)| known[place..].iter().map(move |b| Term::binary(Op::Add, a, b)));
        let pairs: Vec<Term> = pairs.collect();
        self.problem.budget.spend(40 * (pairs.len() * gains.len()) as u64).ok()?;
        let tightest = |gain| {
            let (lows, highs): (Vec<_>, Vec<_>) = pairs.iter().map(|known| implied(gain, known).into()).unzip();
            [lows.into_iter().flatten().max(), highs.into_iter().flatten().min()]
        };
        Some(gains.iter().map(tightest).collect())
    }

    /// Whether any gains within the bounds can be realised: every fact of a predicate bounds a gain, those measures
    /// share no parameter, and each call can be given any value of each.
    fn is_exact(&self) -> bool {
        let definitions = || self.system.definitions.iter().enumerate().skip(1);
        let clauses = || {
            definitions().flat_map(|(owner, it)| {
                it.clauses.iter().enumerate().map(move |(place, clause)| (owner, place, clause))
            })
        };
        let mut used: Vec<usize> = Vec::new();
        for (owner, _, clause) in clauses() {
            for fact in &clause.facts {
                let Some(known) = at_least_zero(fact).pop() else { return false };
                let bounds = |&measure: &Measure| implied(&self.gain(measure, owner, clause), &known) != [None, None];
                let Some(place) = self.measures.iter().position(bounds) else { return false };
                used.extend((!used.contains(&place)).then_some(place));
            }
        }
        let places = |place: usize| [Some(self.measures[place].0), self.measures[place].1].into_iter().flatten();
        let params: Vec<usize> = used.iter().flat_map(|&place| places(place)).collect();
        let has_all = |data: &[usize]| params.iter().all(|&param| param < data.len());
        let is_free = |owner: usize, clause: &Clause, slot: Slot| {
            let uses = clause.calls.iter().flat_map(|(_, args)| args).filter(|&&arg| arg == slot);
            slot > self.system.definitions[owner].arity && uses.count() == 1 && *clause.terms[slot].sort() == Sort::Int
        };
        let is_steerable = |(owner, at, clause): (usize, usize, &Clause), measure: usize| {
            let is_passed_on = Poly::of(&self.gain(self.measures[measure], owner, clause)).as_constant().is_some();
            let has_free_argument = |(callee, args): &(usize, Vec<Slot>)| {
                places(measure).any(|place| is_free(owner, clause, args[self.system.definitions[*callee].data[place]]))
            };
            !matches!(&self.bounds[owner][at][measure], [Some(low), Some(high)] if low > high)
                && ((is_passed_on && clause.calls.len() == 1) || clause.calls.iter().all(has_free_argument))
        };
        params.iter().enumerate().all(|(place, param)| !params[..place].contains(param))
            && clauses().all(|(_, _, clause)| clause.terms.iter().all(|term| *term.sort() == Sort::Int))
            && definitions().all(|(_, definition)| has_all(&definition.data))
            && clauses().all(|clause| used.iter().all(|&measure| is_steerable(clause, measure)))
    }

    /// What the arguments of the call at `place` in `clause` satisfy, if it unfolds to a base of kind `root`.
    fn unfoldings(&self, clause: &Clause, place: usize, root: Kind) -> Option<Term> {
        let unknown = |name: &str| self.problem.budget.names().named(name, &Sort::Int).term();
        let (mut kinds, mut uses) = (vec![(root, unknown("depth"))], Vec::new());
        let mut done = 0;
        while let Some((kind, depth)) = kinds.get(done).cloned() {
            done += 1;
            for derivation in &self.derivations[kind.0][kind.1] {
                self.problem.budget.spend((20 * self.measures.len() + 5 * kinds.len()) as u64).ok()?;
                uses.push((kind, depth.clone(), derivation, unknown("uses")));
                for &call in &derivation.calls {
                    if kinds.iter().all(|(known, _)| *known != call) {
                        kinds.push((call, unknown("depth")));
                    }
                }
            }
        }
        let zero = Term::int(0);
        let mut facts: Vec<Term> = uses.iter().map(|(.., count)| zero.at_most(count)).collect();
        for (kind, depth) in &kinds {
            let supply = sum(uses.iter().filter(|(head, ..)| head == kind).map(|(.., count)| count.clone()));
            let callers = uses.iter().flat_map(|it| it.2.calls.iter().filter(|call| *call == kind).map(move |_| it));
            facts.push(
                supply.equals(&sum(callers.clone().map(|(.., count)| count.clone())).offset(u8::from(*kind == root))),
            );
            // Rules that are used hang together: no cycle of them feeds only itself.
            if *kind != root {
                let entries = callers.filter(|(head, ..)| head != kind).map(|(head, above, _, count)| {
                    Term::and([zero.less(count)].into_iter().chain((*head != root).then(|| above.less(depth))))
                });
                facts.push(Term::or(entries.chain([supply.at_most(&zero)])));
            }
        }
        for (at, &measure) in self.measures.iter().enumerate() {
            let value = self.measure(measure, clause, &clause.calls[place]);
            for (side, op) in [Op::Ge, Op::Le].into_iter().enumerate() {
                let (mut total, mut unbounded) = (Poly::default(), Vec::new());
                for (kind, _, derivation, count) in &uses {
                    match &self.bounds[kind.0][derivation.clause][at][side] {
                        Some(bound) => total.add_term(count, bound),
                        None => unbounded.push(count.clone()),
                    }
                }
                if unbounded.len() < uses.len() {
                    let escape = (!unbounded.is_empty()).then(|| zero.less(&sum(unbounded)));
                    facts.push(Term::or(escape.into_iter().chain([Term::binary(op, &value, &total.to_term())])));
                }
            }
        }
        Some(Term::and(facts))
    }
}
