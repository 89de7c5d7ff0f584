//! Finding the cell at an address in an assertion, by unfolding predicates and ruling out impossible cases.

use num_traits::{Signed, ToPrimitive};

use super::symbolic::record;
use super::{Exposed, Place, Symbolic, simplify};
use crate::budget::Budget;
use crate::entail::{obvious, prove};
use crate::kernel::{Theorem, Theory};
use crate::logic::{Op, Poly, Sequent, Sort, Subst, Term, Var};

/// Predicates unfolded one within another to reach a cell.
const UNFOLDINGS: usize = 3;
/// The steps for one small question, such as whether two addresses are equal.
const QUESTION_STEPS: u64 = 100_000;
/// The same for one that may need a lemma.
const EARNEST_STEPS: u64 = 250_000;
/// How far from a predicate's argument a cell may lie for the predicate to be unfolded first.
const NEAR: usize = 64;

/// What is known around an assertion.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub theory: &'a Theory,
    /// Pure facts, whose variables are all in `scope`.
    pub givens: &'a Term,
    pub scope: &'a [Var],
    pub budget: &'a Budget,
}

/// What became of one case of an atom.
#[derive(Clone, Debug)]
pub enum Fate {
    Possible,
    /// One of its new facts is plainly false.
    Denied,
    /// That it and the givens entail `false`.
    Refuted(Theorem),
}

/// An atom taken apart: unfolded if it is a call, and then split if it is a choice.
#[derive(Clone, Debug)]
pub struct Branching {
    pub atom: Term,
    /// The choice, and the number of variables that the cases had when it was made.
    pub choice: Option<(Term, usize)>,
    /// The number of variables that they had at first.
    pub known: usize,
    pub cases: Vec<(Symbolic, Fate)>,
}

impl Branching {
    pub fn possible(&self) -> impl Iterator<Item = &Symbolic> {
        self.cases.iter().filter(|(_, fate)| matches!(fate, Fate::Possible)).map(|(case, _)| case)
    }
}

/// The way from an assertion to the cases that show a cell.
#[derive(Clone, Debug)]
pub enum Route {
    Here(Box<Exposed>),
    /// With a route for each possible case.
    Apart(Box<Branching>, Vec<Route>),
}

impl Route {
    pub fn cells(&self) -> Vec<&Exposed> {
        match self {
            Route::Here(cell) => vec![cell],
            Route::Apart(_, routes) => routes.iter().flat_map(Route::cells).collect(),
        }
    }
}

/// The equations between addresses in one case, solved for their variables.
struct Aliases(Vec<Subst>);

impl Aliases {
    fn of<'t>(facts: impl Iterator<Item = &'t Term>) -> Aliases {
        let mut aliases = Aliases(vec![]);
        for sides in facts.filter_map(|fact| fact.args_of(&Op::Eq)).filter(|sides| *sides[0].sort() == Sort::Int) {
            let difference = aliases.difference(&sides[0], &sides[1]);
            let solved =
                |var: Var| Some((var.name.clone(), difference.solve_for(&var).filter(|value| value.size() < 8)?));
            aliases.0.extend(
                difference.to_term().free_vars().into_iter().find_map(solved).map(|pair| Subst::from_iter([pair])),
            );
        }
        aliases
    }

    fn difference(&self, left: &Term, right: &Term) -> Poly {
        let normal = |term: &Term| self.0.iter().fold(term.clone(), |term, subst| subst.apply(&term));
        Poly::difference(&normal(left), &normal(right))
    }

    /// The constant `address - base`, if it is below `length`.
    fn offset(&self, address: &Term, base: &Term, length: usize) -> Option<usize> {
        self.difference(address, base).as_constant()?.to_usize().filter(|offset| *offset < length)
    }
}

impl Setting<'_> {
    /// Cases whose disjunction is equivalent to `assertion` under the givens, each showing the cell at `address`.
    pub fn expose(&self, assertion: Symbolic, address: &Term) -> Option<Vec<Exposed>> {
        Some(self.route(assertion, address)?.cells().into_iter().cloned().collect())
    }

    /// The same, with the way to them.
    pub fn route(&self, assertion: Symbolic, address: &Term) -> Option<Route> {
        // The fewest unfoldings first, or a segment that merely ends at the address would be unfolded in vain.
        let owes_nothing = |route: &Route| route.cells().iter().all(|it| it.owed.is_true());
        let near = self.seek(assertion.clone(), address, 1, false).filter(owes_nothing);
        // What rules out a case may be a property of a function, such as that a height is not negative.
        let has_call = |fact: &Term| fact.any(&|it| matches!(it.as_app(), Some((Op::Fun(_), _))));
        near.or_else(|| self.seek(assertion.clone(), address, UNFOLDINGS, false)).or_else(|| {
            assertion
                .facts
                .iter()
                .chain([self.givens])
                .any(has_call)
                .then(|| self.seek(assertion.clone(), address, 1, true))?
        })
    }

    fn shows(&self, case: &Symbolic, fact: Term) -> Option<Theorem> {
        let left = Term::and([case.body(), self.givens.clone()]);
        obvious(self.theory, &Sequent::new(left, fact), &self.budget.slice(QUESTION_STEPS))
    }

    /// The cases of the atom at `place` that may hold, if it is a predicate or has cases of its own.
    pub fn cases(&self, case: &Symbolic, place: usize) -> Option<Vec<Symbolic>> {
        Some(self.branching(case, place, false)?.possible().cloned().collect())
    }

    pub(super) fn branching(&self, case: &Symbolic, place: usize, in_earnest: bool) -> Option<Branching> {
        let split = |case: &Symbolic| Some((case.split(place)?, Some((case.heap[place].clone(), case.vars.len()))));
        let (cases, choice) = match self.theory.unfold(&case.heap[place]) {
            Some(body) => {
                let unfolded = case.clone().replaced(place, &body);
                let only = unfolded.heap.len() == case.heap.len();
                only.then(|| split(&unfolded)).flatten().unwrap_or_else(|| (vec![unfolded], None))
            }
            None => split(case)?,
        };
        let judged = |each: Symbolic| {
            let denies = |fact: &Term| simplify(fact).is_false() || each.facts.contains(&fact.negated());
            let fate = if each.facts[case.facts.len()..].iter().any(denies) { Fate::Denied } else { Fate::Possible };
            (each, fate)
        };
        let cases = cases.into_iter().map(judged).collect();
        let mut branching = Branching { atom: case.heap[place].clone(), choice, known: case.vars.len(), cases };
        if branching.possible().count() > 1 {
            for (each, fate) in branching.cases.iter_mut().filter(|(_, fate)| matches!(fate, Fate::Possible)) {
                let proved = || {
                    let claim =
                        Sequent::new(Term::and(each.facts.iter().chain([self.givens]).cloned()), Term::bool(false));
                    prove(self.theory, &claim, &self.budget.slice(EARNEST_STEPS)).ok()?;
                    Some(
                        prove(
                            self.theory,
                            &Sequent::new(Term::and([each.body(), self.givens.clone()]), claim.right),
                            &self.budget.slice(4 * EARNEST_STEPS),
                        )
                        .ok()?
                        .theorem,
                    )
                };
                *fate = self
                    .shows(each, Term::bool(false))
                    .or_else(|| in_earnest.then(proved)?)
                    .map_or(Fate::Possible, Fate::Refuted);
            }
        }
        Some(branching)
    }

    fn seek(&self, case: Symbolic, address: &Term, unfoldings: usize, in_earnest: bool) -> Option<Route> {
        let here = |cell: Exposed| Route::Here(Box::new(cell));
        self.budget.spend(100 * case.heap.len() as u64).ok()?;
        let aliases = Aliases::of(case.facts.iter().chain(self.givens.conjuncts()));
        let in_sight = |aliases: &Aliases| {
            case.heap.iter().enumerate().find_map(|(atom, part)| Some((atom, field(part, address, aliases)?)))
        };
        if let Some((atom, place)) = in_sight(&Aliases(vec![])).or_else(|| in_sight(&aliases)) {
            return Some(here(Exposed::new(case, atom, place)));
        }
        let is_near = |atom: &Term| {
            let near = |arg: &Term| *arg.sort() == Sort::Int && aliases.offset(address, arg, NEAR).is_some();
            !matches!(atom.as_app(), Some((Op::Pred { .. }, args)) if !args.iter().any(near))
        };
        let within = |near: bool| {
            let mut places = (0..case.heap.len()).filter(|place| is_near(&case.heap[*place]) == near);
            places.find_map(|place| {
                let is_call = self.theory.unfold(&case.heap[place]).is_some();
                // A predicate that does not mention the address is a long shot, so it gets one unfolding.
                let left = if near { unfoldings } else { unfoldings.min(1) }.checked_sub(usize::from(is_call))?;
                let branching = self.branching(&case, place, in_earnest)?;
                let routes = branching.possible().map(|each| self.seek(each.clone(), address, left, in_earnest));
                let routes = routes.collect::<Option<_>>()?;
                Some(Route::Apart(Box::new(branching), routes))
            })
        };
        let by_proof = || self.provably(&case, address).map(here);
        let has_array = case.heap.iter().any(|atom| atom.args_of(&Op::Array).is_some());
        let found = if has_array { by_proof().or_else(|| within(true)) } else { within(true).or_else(by_proof) };
        let is_first = unfoldings == UNFOLDINGS;
        found.or_else(|| is_first.then(|| within(false))?).or_else(|| presumably(&case, address).map(here))
    }

    /// The cell, if the checker can tell which it is.
    fn provably(&self, case: &Symbolic, address: &Term) -> Option<Exposed> {
        case.heap.iter().enumerate().find_map(|(atom, part)| {
            let (place, reason) = match (record(part), element(part, address)) {
                (Some(args), _) => (0..args.len() - 1).find_map(|offset| {
                    Some((Place::Field(offset), self.shows(case, address.equals(&args[0].offset(offset)))?))
                })?,
                (_, Some((index, bounds))) => (Place::Element(index), self.shows(case, bounds)?),
                _ => return None,
            };
            Some(Exposed { reason: Some(reason), ..Exposed::new(case.clone(), atom, place) })
        })
    }
}

/// The place of the cell in `atom`, if their addresses differ by a constant.
fn field(atom: &Term, address: &Term, aliases: &Aliases) -> Option<Place> {
    if let Some(args) = record(atom) {
        return aliases.offset(address, &args[0], args.len() - 1).map(Place::Field);
    }
    let parts = atom.args_of(&Op::And)?.iter().flat_map(|view| view.operands(&Op::Sep));
    parts
        .filter_map(|part| part.args_of(&Op::PointsTo))
        .find_map(|args| Some(Place::Shared(args[1 + aliases.offset(address, &args[0], args.len() - 1)?].clone())))
}

/// The index that `address` has in an array, and the condition for it to be in range.
fn element(atom: &Term, address: &Term) -> Option<(Term, Term)> {
    let [base, contents] = atom.args_of(&Op::Array)? else { return None };
    let index = Poly::difference(address, base).to_term();
    let bounds = Term::and([Term::int(0).at_most(&index), index.less(&contents.length())]);
    Some((index, bounds))
}

/// The element of the heap's only array from whose start `address` is counted, with its bounds still to be shown.
fn presumably(case: &Symbolic, address: &Term) -> Option<Exposed> {
    let counted_from = |base: &Term| {
        let (base, rest) = (Poly::of(base), Poly::difference(address, base));
        let cancels =
            |(atoms, _): (&[Term], _)| rest.monomials().all(|(others, factor)| others != atoms || factor.is_positive());
        base.as_constant().is_none() && base.monomials().all(cancels)
    };
    let is_candidate =
        |atom: &Term| atom.args_of(&Op::Array).or(record(atom)).is_some_and(|args| counted_from(&args[0]));
    let mut candidates = case.heap.iter().enumerate().filter(|(_, atom)| is_candidate(atom));
    let (Some((atom, part)), None) = (candidates.next(), candidates.next()) else { return None };
    let (index, owed) = element(part, address)?;
    Some(Exposed { owed, ..Exposed::new(case.clone(), atom, Place::Element(index)) })
}
