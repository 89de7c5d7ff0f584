//! A local search for values that meet the pure facts of a left side.
//!
//! A depth-first search is lost among the quantified facts of an array invariant, since it can check none of them
//! until it has guessed nearly everything. This one starts from whole values, and mends one false fact at a time.

use fastrand::Rng;

use super::{Confirmed, Hunt};
use crate::budget::Budget;
use crate::entail::rearrange::Symbolic;
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Sort, Subst, Term, Var};
use crate::semantics::{Evaluator, Sampler, Store, Value};

/// The moves of one walk, for each fact.
const MOVES: usize = 8;
/// A larger value is not worked out afresh at each move, and its equation stays a fact.
const MOST_DEFINITION: usize = 200;
const FACT_STEPS: u64 = 5_000;
/// Sequences have up to this length.
const MOST_SIZE: u64 = 5;

pub struct Walk<'a> {
    hunt: &'a Hunt<'a>,
    /// The variables to choose, and those that equations define in terms of them.
    chosen: Vec<Var>,
    defined: Vec<(Var, Term)>,
    /// The cheap ones come first.
    facts: Vec<Fact>,
    /// What else a counterexample must meet, and the further variables of that.
    rest: Term,
    others: Vec<Var>,
}

struct Fact {
    term: Term,
    /// The chosen variables that it depends on.
    needs: Vec<Var>,
    is_dear: bool,
}

/// Values, with the truth of each fact that has been worked out for them.
#[derive(Clone)]
struct Point {
    store: Store,
    truths: Vec<Option<bool>>,
}

/// Draws small values.
struct Dice<'a> {
    theory: &'a Theory,
    rng: Rng,
    size: i64,
    /// The greatest element of a sequence.
    spread: i64,
}

impl<'a> Walk<'a> {
    /// The search, if the left side has facts about sequences or datatype values.
    pub fn new(hunt: &'a Hunt<'a>) -> Option<Walk<'a>> {
        let Symbolic { vars: witnesses, heap, facts, .. } = Symbolic::of(&hunt.sequent.left, &hunt.vars);
        let addresses: Vec<Var> = heap.iter().filter_map(|atom| atom.as_app()?.1.first()?.as_var().cloned()).collect();
        let (placing, facts): (Vec<Term>, Vec<Term>) = facts.into_iter().partition(|it| it.mentions_any(&addresses));
        let mut chosen = Term::free_vars_of(&facts);
        chosen.iter().any(|var| matches!(var.sort, Sort::Seq(_) | Sort::Data(_))).then_some(())?;
        let others = hunt.vars.iter().chain(&witnesses).filter(|var| !chosen.contains(var)).cloned().collect();

        let (defined, facts) = definitions(facts);
        chosen.retain(|var| defined.iter().all(|(other, _)| other != var));
        let values = substitution(&defined);
        let is_dear = |part: &Term| matches!(part.kind(), Kind::Quant(..) | Kind::App(Op::Fun(_) | Op::Pred { .. }, _));
        let fact = |term: Term| Fact { needs: values.apply(&term).free_vars(), is_dear: term.any(&is_dear), term };
        let mut facts: Vec<Fact> = facts.into_iter().map(fact).collect();
        facts.sort_by_key(|fact| fact.is_dear);
        let rest = Term::and(placing.into_iter().chain([Term::sep(heap), hunt.sequent.right.negated()]));
        (!chosen.is_empty()).then_some(Walk { hunt, chosen, defined, facts, rest, others })
    }

    /// One walk from random values. Wherever all the facts hold, it tries to make a counterexample.
    pub fn attempt(&self, seed: u64, budget: &Budget) -> Option<Confirmed> {
        let (mut rng, size) = (Rng::with_seed(seed), 1 + (seed % MOST_SIZE) as i64);
        let dice = &mut Dice { theory: self.hunt.theory, spread: rng.i64(1..=3), rng, size };
        let mut point = Point { store: Store::new(), truths: vec![None; self.facts.len()] };
        for var in &self.chosen {
            let value = dice.copy(var, &point.store).filter(|_| var.sort != Sort::Int && dice.rng.u8(..3) > 0);
            point.store.insert(var.clone(), value.unwrap_or_else(|| dice.value(&var.sort, size)));
        }
        let mut faults = self.faults(&mut point, budget)?;
        for _ in 0..MOVES * (self.facts.len() + 1) {
            if faults.is_empty()
                && let Some(found) = self.complete(&point.store, dice.rng.u64(..), budget)
            {
                return Some(found);
            }
            let suspects = dice.among(&faults).map_or(&self.chosen, |fault| &self.facts[*fault].needs);
            let mut next = self.moved(&point, dice.among(suspects)?, dice);
            let its_faults = self.faults(&mut next, budget)?;
            let badness = |faults: &[usize]| (faults.first().is_some_and(|it| !self.facts[*it].is_dear), faults.len());
            if badness(&its_faults) <= badness(&faults) || faults.is_empty() || dice.rng.u8(..12) == 0 {
                (point, faults) = (next, its_faults);
            }
        }
        None
    }

    fn moved(&self, point: &Point, var: &Var, dice: &mut Dice<'_>) -> Point {
        let (old, mut next) = (&point.store[var], point.clone());
        let (new, with_twins) = (dice.changed(var, &point.store), var.sort != Sort::Int && dice.rng.bool());
        for changed in self
            .chosen
            .iter()
            .filter(|it| *it == var || (with_twins && it.sort == var.sort && point.store[*it] == *old))
        {
            next.store.insert(changed.clone(), new.clone());
            let stale = next.truths.iter_mut().zip(&self.facts).filter(|(_, fact)| fact.needs.contains(changed));
            stale.for_each(|(truth, _)| *truth = None);
        }
        next
    }

    /// The places of the false facts. The dear ones are not looked at while a cheap one is false.
    fn faults(&self, point: &mut Point, budget: &Budget) -> Option<Vec<usize>> {
        budget.spend(5 + 2 * point.store.len() as u64).ok()?;
        let evaluator = || Evaluator::new(self.hunt.theory, &budget.slice(FACT_STEPS)).impatient();
        for (var, term) in &self.defined {
            point.store.insert(var.clone(), evaluator().value(term, &point.store)?);
        }
        let mut faults: Vec<usize> = Vec::new();
        for (place, fact) in self.facts.iter().enumerate() {
            if fact.is_dear && faults.first().is_some_and(|first| !self.facts[*first].is_dear) {
                break;
            }
            let holds = || evaluator().value(&fact.term, &point.store) == Some(Value::Bool(true));
            faults.extend((!*point.truths[place].get_or_insert_with(holds)).then_some(place));
        }
        Some(faults)
    }

    fn complete(&self, store: &Store, seed: u64, budget: &Budget) -> Option<Confirmed> {
        let steps = FACT_STEPS + 30 * self.rest.size() as u64;
        let evaluator = self.hunt.evaluator(0, &budget.slice(steps));
        let mut state = evaluator.sample(&self.others, &self.rest, store, Sampler::random(seed, 2)).one()?;
        state.store.retain(|var, _| self.hunt.vars.contains(var));
        self.hunt.confirm(state, 0, &budget.slice(20 * steps))
    }
}

fn substitution(defined: &[(Var, Term)]) -> Subst {
    defined.iter().map(|(var, value)| (var.name.clone(), value.clone())).collect()
}

/// The variables that `facts` define, each in terms of those that they do not, and the other facts.
fn definitions(mut facts: Vec<Term>) -> (Vec<(Var, Term)>, Vec<Term>) {
    let mut defined: Vec<(Var, Term)> = Vec::new();
    facts.retain(|fact| {
        let Some([left, right]) = fact.args_of(&Op::Eq) else { return true };
        let known = substitution(&defined);
        let found = [(left, right), (right, left)].into_iter().find_map(|(name, value)| {
            let (var, value) = (name.as_var().filter(|var| known.get(&var.name).is_none())?, known.apply(value));
            (!value.mentions(&var.name) && value.size() <= MOST_DEFINITION).then(|| (var.clone(), value))
        });
        let Some((var, value)) = found else { return true };
        let earlier: Vec<(Var, Term)> =
            defined.iter().map(|(other, term)| (other.clone(), term.substitute(&var, &value))).collect();
        if earlier.iter().any(|(_, term)| term.size() > MOST_DEFINITION) {
            return true;
        }
        defined = [earlier, vec![(var, value)]].concat();
        false
    });
    (defined, facts)
}

impl Dice<'_> {
    fn among<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        items.get(self.rng.u32(..items.len().max(1) as u32) as usize)
    }

    /// A number up to `size`, or a value of about that size.
    fn value(&mut self, sort: &Sort, size: i64) -> Value {
        match sort {
            Sort::Int | Sort::Param(_) => Value::int(if self.rng.u8(..16) == 0 { -1 } else { self.rng.i64(0..=size) }),
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Seq(element) => {
                let length = if self.rng.u8(..4) == 0 { self.rng.i64(0..=size) } else { size };
                Value::Seq((0..length).map(|_| self.value(element, self.spread.min(size))).collect())
            }
            Sort::Collection(kind, member) => {
                let count = self.rng.i64(0..=size);
                Value::collection(
                    *kind,
                    (0..count).map(|_| self.value(member, self.spread.min(size))).collect::<Vec<_>>(),
                )
            }
            Sort::Data(_) => match self.among(&self.theory.constructors(sort)).filter(|_| size > 0) {
                Some((constructor, sorts)) => {
                    let field = |sort: &Sort| self.value(sort, if *sort == Sort::Int { self.size } else { size / 2 });
                    Value::construct(sort, constructor, sorts.iter().map(field).collect()).0
                }
                None => Value::plainest(self.theory, sort),
            },
        }
    }

    /// The value of another variable of the same sort.
    fn copy(&mut self, var: &Var, store: &Store) -> Option<Value> {
        let alike: Vec<_> = store.iter().filter(|(other, _)| other.sort == var.sort && *other != var).collect();
        self.among(&alike).map(|(_, value)| Value::clone(value))
    }

    /// A new value for `var`, most often near its present one.
    fn changed(&mut self, var: &Var, store: &Store) -> Value {
        let near = match (&store[var], var.sort.element(), self.rng.u8(..8)) {
            (_, _, 0) => None,
            (_, _, 1 | 2) => self.copy(var, store),
            (Value::Int(number), _, roll @ (3 | 4)) => Some(Value::Int(number.plus(if roll == 3 { 1 } else { -1 }))),
            (Value::Seq(seq), Some(element), roll) if !seq.is_empty() => {
                let mut items: Vec<Value> = seq.iter().cloned().collect();
                let [here, there] = [(); 2].map(|()| self.rng.u32(..items.len() as u32) as usize);
                match roll {
                    3 => items.swap(here, there),
                    _ => items[here] = self.value(element, self.spread),
                }
                Some(Value::Seq(items.into_iter().collect()))
            }
            _ => None,
        };
        near.unwrap_or_else(|| self.value(&var.sort, self.size))
    }
}
