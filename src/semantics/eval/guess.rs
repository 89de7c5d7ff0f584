//! Putting goals by, and guessing the unknowns that no equation has found.

use super::Stuck;
use super::claims::Shape;
use super::goal::Goal;
use super::search::{Alternatives, Search, Step};
use super::unknowns::{Binding, Content, Unknown};
use crate::logic::{Collection, Op, Sort};
use crate::semantics::value::Probes;
use crate::semantics::{Number, Value};

/// A goal about a bigger unfinished value is not woken by each change to it, which would take quadratic time.
const MOST_WATCHED: usize = 48;
/// How many entries of the agenda are compared for the next guess.
const WINDOW: usize = 128;
/// Comparing exact probes takes time exponential in their number.
const MOST_EXACT_PROBES: usize = 8;
/// New cells are put at multiples of this, so that an address looks unlike a datum.
const SPACING: i64 = 10;

impl<'t> Search<'_, 't> {
    /// Puts `goal` by until there is news of `needs`, or of the unknown `also`.
    pub fn wait(&mut self, goal: Goal<'t>, needs: Vec<Binding>, also: Option<Unknown>) -> Step {
        let (mut free, size) = self.machine.unknowns.free_in(&needs, self.machine.budget)?;
        self.machine.budget.spend(2 + free.len() as u64)?;
        if free.is_empty() {
            return self.doubt();
        } else if size > MOST_WATCHED && self.now.guessing {
            free.sort_by_key(|unknown| self.machine.unknowns.is_number(*unknown));
            return self.then(free.into_iter().map(Goal::Guess).chain([goal]));
        } else if size > MOST_WATCHED {
            self.agenda.add(goal, vec![], None);
        } else {
            let also = also.filter(|also| !free.contains(also));
            self.agenda.add(goal, free, also);
        }
        Ok(true)
    }

    /// Makes the most promising guess. Nothing, if no goal is waiting.
    pub fn guess_next(&mut self) -> Result<Option<bool>, Stuck> {
        self.now.guessing = true;
        while self.now.placed < self.heap.len() {
            if let Some(address) = self.machine.unknowns.as_free(&self.heap.cell(self.now.placed).0) {
                return self.guess_address(address).map(Some);
            }
            self.now.placed += 1;
        }
        let entries = self.agenda.oldest(WINDOW);
        self.machine.budget.spend(entries.len() as u64 / 4)?;
        let Some(entry) = entries.into_iter().min_by_key(|entry| self.rank(*entry)) else { return Ok(None) };
        self.work_on(entry).map(Some)
    }

    /// Lower is sooner. Shapes come before numbers, whose bounds tend to depend on them.
    fn rank(&self, entry: usize) -> (u8, usize) {
        let waiting = self.agenda.get(entry);
        let has_shape = waiting.needs.iter().any(|unknown| !self.machine.unknowns.is_number(*unknown));
        let class = match &waiting.goal {
            _ if waiting.needs.is_empty() => 0,
            Goal::Equal(target, term, _) if term.args_of(&Op::Append).is_some() && self.known(target).is_some() => 1,
            Goal::Ground(_) => 6,
            Goal::Check(..) => 5,
            Goal::Equal(..) if has_shape => 2,
            _ if has_shape => 3,
            _ => 4,
        };
        (class, waiting.needs.len())
    }

    fn known(&self, binding: &Binding) -> Option<Value> {
        if let Binding::Known(value) = self.machine.unknowns.resolve(binding) { Some(value.clone()) } else { None }
    }

    fn work_on(&mut self, entry: usize) -> Step {
        let waiting = self.agenda.get(entry);
        let Some(unknown) = waiting.needs.iter().copied().min_by_key(|need| self.machine.unknowns.is_number(*need))
        else {
            let goal = self.agenda.wake(entry);
            return self.then([goal]);
        };
        match waiting.goal.clone() {
            Goal::Test(claim) if let Shape::Any(parts) = claim.shape() => {
                self.agenda.wake(entry);
                self.disjunction(parts, Goal::Test)
            }
            Goal::Equal(target, term, env)
                if let (Some(Value::Seq(whole)), Some([front, back])) =
                    (self.known(&target), term.args_of(&Op::Append)) =>
            {
                self.agenda.wake(entry);
                self.cut(&whole, front, back, &env)
            }
            _ => self.guess(unknown),
        }
    }

    /// Tries every value of a truth value or number, or every constructor of anything else.
    pub fn guess(&mut self, unknown: Unknown) -> Step {
        let binding = Binding::Unknown(unknown);
        if self.machine.unknowns.as_free(&binding) != Some(unknown) {
            return Ok(true);
        }
        let unknowns = &self.machine.unknowns;
        let twin = self.sampler.as_mut().and_then(|sampler| sampler.twin(unknown, unknowns));
        let mut cases: Vec<(usize, Vec<Goal<'t>>)> = match unknowns.sort(unknown) {
            Sort::Int | Sort::Param(_) => {
                let like = twin.and_then(|twin| unknowns.number(&Binding::Unknown(twin)).map(Number::peek));
                let first = like.or_else(|| self.sampler.as_mut().map(|sampler| sampler.number()));
                return self.probe(unknown, first.unwrap_or(Number::ZERO));
            }
            Sort::Bool => {
                let case = |truth| (0, vec![Goal::Unify(binding.clone(), Binding::Known(Value::Bool(truth)))]);
                vec![case(false), case(true)]
            }
            _ if let Some(twin) = twin => {
                let same = Goal::Unify(binding, Binding::Unknown(twin));
                return self.either(vec![vec![same], vec![Goal::Guess(unknown)]]);
            }
            Sort::Collection(kind, member) => {
                let (kind, sort) = (*kind, Sort::Seq(member.clone()));
                let elements = self.machine.unknowns.add(sort, Content::Free);
                return self.collect(binding, elements, kind);
            }
            _ => self.forms(&binding)?.into_iter().map(|form| (form.branches, Vec::from_iter(form.selector))).collect(),
        };
        if cases.len() == 1 { self.then(cases.remove(0).1) } else { self.either_by_size(cases) }
    }

    /// Guesses all the `elements` before anything else, so that `whole` is not guessed twice.
    pub fn collect(&mut self, whole: Binding, elements: Binding, kind: Collection) -> Step {
        let free = self.machine.unknowns.free_in(std::slice::from_ref(&elements), self.machine.budget)?.0;
        if let Some(first) = free.first() {
            return self.then([Goal::Guess(*first), Goal::Collect(whole, elements, kind)]);
        }
        let elements = self.machine.value_of(&elements)?;
        let members = elements.as_seq().ok_or(Stuck::Undecided)?.iter().cloned();
        self.unify(&whole, &Binding::Known(Value::collection(kind, members)))
    }

    fn probe(&mut self, unknown: Unknown, first: Number) -> Step {
        self.machine.probe_level += 1;
        let level = self.machine.probe_level;
        let probes = match &self.sampler {
            Some(sampler) => Probes::loose(level, first, sampler.trials(), &self.machine.probing),
            None if self.machine.exact_probes >= MOST_EXACT_PROBES => {
                Probes::loose(level, first, 4 * self.machine.effort, &self.machine.probing)
            }
            None => {
                self.machine.exact_probes += 1;
                Probes::exact(level, first, 4 + 4 * self.machine.effort, &self.machine.probing)
            }
        };
        self.choose(Alternatives::Numbers(unknown, Box::new(probes)))
    }

    /// Starts with an address well clear of all others.
    fn guess_address(&mut self, unknown: Unknown) -> Step {
        let highest = self.heap.highest().and_then(|highest| highest.peek().to_i64()).unwrap_or(0);
        let clear = Number::from((highest.saturating_add(2) / SPACING + 1).saturating_mul(SPACING));
        let Some(sampler) = &mut self.sampler else { return self.probe(unknown, clear) };
        if sampler.varies_addresses() {
            let adjoining = sampler.one_in(2).then(|| Number::from(highest).plus(1));
            return self.probe(unknown, adjoining.filter(|_| highest > 0).unwrap_or(clear));
        }
        self.pass_over();
        self.unify(&Binding::Unknown(unknown), &Binding::number(clear))
    }
}
