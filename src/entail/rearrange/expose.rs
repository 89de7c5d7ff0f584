//! Finding the cell at an address in an assertion, by unfolding predicates and ruling out impossible cases.

use num_traits::{Signed, ToPrimitive};

use super::symbolic::record;
use super::{Symbolic, simplify};
use crate::budget::Budget;
use crate::entail::is_obvious;
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Poly, Sequent, Sort, Subst, Term, Var};

/// Predicates unfolded one within another to reach a cell.
const UNFOLDINGS: usize = 3;
/// The steps for one small question, such as whether two addresses are equal.
const QUESTION_STEPS: u64 = 100_000;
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

#[derive(Clone, Debug)]
enum Place {
    /// An offset in a points-to.
    Field(usize),
    /// An index in an array.
    Element(Term),
    /// The value of a cell that one side of a `&&` holds. It can be read, but not changed.
    Shared(Term),
}

/// One case of an assertion, in which a cell can be seen.
#[derive(Clone, Debug)]
pub struct Exposed {
    pub case: Symbolic,
    /// What must follow from the case for the cell to be there: an array's bounds, if they were not obvious.
    pub owed: Term,
    atom: usize,
    place: Place,
}

impl Exposed {
    fn new(mut case: Symbolic, atom: usize, place: Place) -> Exposed {
        if let Kind::Quant(_, vars, body) = case.heap[atom].clone().kind() {
            case.heap[atom] = case.bind(vars, body);
        }
        Exposed { case, owed: Term::bool(true), atom, place }
    }

    fn args(&self) -> Vec<Term> {
        self.case.heap[self.atom].children().cloned().collect()
    }

    pub fn is_field(&self) -> bool {
        matches!(self.place, Place::Field(_))
    }

    /// What the cell holds.
    pub fn value(&self) -> Term {
        match &self.place {
            Place::Field(offset) => self.args().swap_remove(offset + 1),
            Place::Element(index) => Term::binary(Op::Index, &self.args()[1], index),
            Place::Shared(value) => value.clone(),
        }
    }

    /// The case with `value` in the cell.
    pub fn written(self, value: &Term) -> Option<Symbolic> {
        let (mut args, mut case) = (self.args(), self.case);
        case.heap[self.atom] = match self.place {
            Place::Field(offset) => {
                args[offset + 1] = value.clone();
                Term::op(Op::PointsTo, args)
            }
            Place::Element(index) => {
                Term::binary(Op::Array, &args[0], &Term::op(Op::Update, vec![args[1].clone(), index, value.clone()]))
            }
            Place::Shared(_) => return None,
        };
        Some(case)
    }

    /// The case without the cell.
    pub fn freed(self) -> Option<Symbolic> {
        let args = self.args();
        let (base, contents) = args.split_first()?;
        let rest = match &self.place {
            Place::Field(offset) => {
                let cells =
                    |base: &Term, values: &[Term]| (!values.is_empty()).then(|| Term::points_to(base, values.to_vec()));
                [cells(base, &contents[..*offset]), cells(&base.offset(offset + 1), &contents[offset + 1..])]
            }
            Place::Element(index) => {
                let block = |from: &Term, to: &Term| {
                    let slice = Term::op(Op::Slice, vec![contents[0].clone(), from.clone(), to.clone()]);
                    (from != to).then(|| Term::binary(Op::Array, &simplify(&Term::binary(Op::Add, base, from)), &slice))
                };
                [block(&Term::int(0), index), block(&index.offset(1), &contents[0].length())]
            }
            Place::Shared(_) => return None,
        };
        Some(self.case.replaced(self.atom, &Term::sep(rest.into_iter().flatten())))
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
        // The fewest unfoldings first, or a segment that merely ends at the address would be unfolded in vain.
        let near = self.seek(assertion.clone(), address, 1).filter(|cells| cells.iter().all(|it| it.owed.is_true()));
        near.or_else(|| self.seek(assertion, address, UNFOLDINGS))
    }

    fn shows(&self, case: &Symbolic, fact: Term) -> bool {
        let left = Term::and([case.body(), self.givens.clone()]);
        is_obvious(self.theory, &Sequent::new(left, fact), &self.budget.slice(QUESTION_STEPS))
    }

    /// The cases of the atom at `place` that may hold, if it is a predicate or has cases of its own.
    pub fn cases(&self, case: &Symbolic, place: usize) -> Option<Vec<Symbolic>> {
        let mut cases = match self.theory.unfold(&case.heap[place]) {
            Some(body) => {
                let unfolded = case.clone().replaced(place, &body);
                let only = unfolded.heap.len() == case.heap.len();
                only.then(|| unfolded.split(place)).flatten().unwrap_or_else(|| vec![unfolded])
            }
            None => case.split(place)?,
        };
        cases.retain(|each| {
            let denies = |fact: &Term| simplify(fact).is_false() || each.facts.contains(&fact.negated());
            !each.facts[case.facts.len()..].iter().any(denies)
        });
        if cases.len() > 1 {
            cases.retain(|each| !self.shows(each, Term::bool(false)));
        }
        Some(cases)
    }

    fn seek(&self, case: Symbolic, address: &Term, unfoldings: usize) -> Option<Vec<Exposed>> {
        self.budget.spend(100 * case.heap.len() as u64).ok()?;
        let aliases = Aliases::of(case.facts.iter().chain(self.givens.conjuncts()));
        let in_sight = |aliases: &Aliases| {
            case.heap.iter().enumerate().find_map(|(atom, part)| Some((atom, field(part, address, aliases)?)))
        };
        if let Some((atom, place)) = in_sight(&Aliases(vec![])).or_else(|| in_sight(&aliases)) {
            return Some(vec![Exposed::new(case, atom, place)]);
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
                let cases = self.cases(&case, place)?.into_iter().map(|each| self.seek(each, address, left));
                Some(cases.collect::<Option<Vec<_>>>()?.concat())
            })
        };
        let by_proof = || self.provably(&case, address).map(|exposed| vec![exposed]);
        let has_array = case.heap.iter().any(|atom| atom.args_of(&Op::Array).is_some());
        let found = if has_array { by_proof().or_else(|| within(true)) } else { within(true).or_else(by_proof) };
        let is_first = unfoldings == UNFOLDINGS;
        found.or_else(|| is_first.then(|| within(false))?).or_else(|| Some(vec![presumably(&case, address)?]))
    }

    /// The cell, if the checker can tell which it is.
    fn provably(&self, case: &Symbolic, address: &Term) -> Option<Exposed> {
        case.heap.iter().enumerate().find_map(|(atom, part)| {
            let place = match (record(part), element(part, address)) {
                (Some(args), _) => {
                    let is_there = |offset: &usize| self.shows(case, address.equals(&args[0].offset(*offset)));
                    Place::Field((0..args.len() - 1).find(is_there)?)
                }
                (_, Some((index, bounds))) if self.shows(case, bounds.clone()) => Place::Element(index),
                _ => return None,
            };
            Some(Exposed::new(case.clone(), atom, place))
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
