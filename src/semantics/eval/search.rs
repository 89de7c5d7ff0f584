//! A depth-first search for witnesses and for the splitting of a heap, on explicit stacks.
//!
//! Goals *take* cells from the heap. A pure claim in a spatial place takes none but leaves *slack*: it can absorb
//! whatever is left over. While the heap is *open*, a goal may also add the cells that it needs.

use super::agenda::{self, Agenda};
use super::env::Env;
use super::goal::{Claim, Goal};
use super::heap::{Cell, Heap};
use super::machine::Machine;
use super::stack::Stack;
use super::unknowns::{self, Binding, Unknown};
use super::{Sampler, Stuck};
use crate::logic::{Kind, Op, Quantifier, Term};
use crate::semantics::value::Probes;

/// Searches inside one another, each of which uses the machine's own stack.
const MOST_NESTING: usize = 64;

/// Whether the search can go on from here. If not, it returns to its latest choice.
pub type Step = Result<bool, Stuck>;

pub struct Search<'m, 't> {
    pub machine: &'m mut Machine<'t>,
    pub heap: Heap,
    pub agenda: Agenda<'t>,
    pub now: Branch<'t>,
    /// Steers a search that looks for any one state and need not cover every case.
    pub sampler: Option<Sampler>,
    /// Whether a case has been passed over, so that finding nothing shows nothing.
    incomplete: bool,
    choices: Vec<Choice<'t>>,
}

/// The part of a search's state that a choice saves by copying.
#[derive(Clone, Default)]
pub struct Branch<'t> {
    pub goals: Stack<Goal<'t>>,
    /// The equations that define new unknowns, which come before all other goals.
    pub equations: Stack<Goal<'t>>,
    pub slack: bool,
    pub open: bool,
    /// Whether a claim was left undecided, so that this branch can fail but not succeed.
    pub doubtful: bool,
    /// Whether only waiting goals were left, so that guessing has begun.
    pub guessing: bool,
    pub grown: usize,
    /// The cells before this one have known addresses.
    pub placed: usize,
}

struct Choice<'t> {
    branch: Branch<'t>,
    marks: (unknowns::Mark, agenda::Mark, usize),
    exact_probes: usize,
    rest: Alternatives<'t>,
}

pub enum Alternatives<'t> {
    /// The last is tried first.
    Goals(Vec<Vec<Goal<'t>>>),
    Numbers(Unknown, Box<Probes>),
}

impl<'t> Machine<'t> {
    /// The truth of an assertion whose free variables all have values, on the heap of `cells`.
    pub fn decide(&mut self, term: &'t Term, env: &Env<'t>, cells: &[Cell]) -> Result<bool, Stuck> {
        if self.nesting >= MOST_NESTING {
            return Err(Stuck::Undecided);
        }
        self.budget.spend(4 + cells.len() as u64)?;
        let (mark, exact_probes) = (self.unknowns.mark(), self.exact_probes);
        self.nesting += 1;
        let truth = self.decide_by_search(term, env, cells);
        self.nesting -= 1;
        self.exact_probes = exact_probes;
        self.unknowns.undo(mark);
        truth
    }

    fn decide_by_search(&mut self, term: &'t Term, env: &Env<'t>, cells: &[Cell]) -> Result<bool, Stuck> {
        let claim = match term.kind() {
            Kind::App(Op::Iff, sides) => {
                return Ok(self.decide(&sides[0], env, cells)? == self.decide(&sides[1], env, cells)?);
            }
            Kind::App(Op::Wand, sides) => {
                let (added, result) = (Claim::new(&sides[0], true, env), Claim::new(&sides[1], false, env));
                return Ok(!Search::beside(self, cells, None).run(vec![Goal::Take(added), Goal::Finish(Some(result))])?);
            }
            Kind::Quant(quantifier, vars, body) => {
                Claim::new(body, *quantifier == Quantifier::Exists, &self.introduce(vars, env).0)
            }
            _ => Claim::new(term, true, env),
        };
        let truth = claim.truth;
        Ok(Search::on(self, cells).run(vec![Goal::Take(claim), Goal::Finish(None)])? == truth)
    }
}

impl<'m, 't> Search<'m, 't> {
    /// A search that shares out `cells`.
    pub fn on(machine: &'m mut Machine<'t>, cells: &[Cell]) -> Self {
        Search::new(machine, Heap::of(cells, true), false, None)
    }

    /// A search that builds a heap apart from `cells`.
    pub fn beside(machine: &'m mut Machine<'t>, cells: &[Cell], sampler: Option<Sampler>) -> Self {
        Search::new(machine, Heap::of(cells, false), true, sampler)
    }

    fn new(machine: &'m mut Machine<'t>, heap: Heap, open: bool, sampler: Option<Sampler>) -> Self {
        let now = Branch { open, placed: heap.len(), ..Branch::default() };
        Search { machine, heap, agenda: Agenda::default(), now, sampler, incomplete: false, choices: Vec::new() }
    }

    /// Whether the goals can all be met. If so, the unknowns and the heap are left as they were found to be.
    pub fn run(&mut self, goals: Vec<Goal<'t>>) -> Result<bool, Stuck> {
        self.now.goals.push_all(goals);
        loop {
            self.machine.budget.spend(2 + self.machine.probing.take())?;
            let goes_on = match self.now.equations.pop().or_else(|| self.now.goals.pop()) {
                Some(goal) => self.step(goal)?,
                None => match self.guess_next()? {
                    Some(goes_on) => goes_on,
                    None if self.now.doubtful => self.pass_over(),
                    None => return Ok(true),
                },
            };
            if !goes_on && !self.backtrack()? {
                return if self.incomplete { Err(Stuck::Undecided) } else { Ok(false) };
            }
        }
    }

    fn step(&mut self, goal: Goal<'t>) -> Step {
        match goal {
            Goal::Take(claim) => self.take(claim),
            Goal::Test(claim) => self.test(claim),
            Goal::Equal(target, term, env) => self.equal(target, term, env),
            Goal::Unify(a, b) => self.unify(&a, &b),
            Goal::Successor(a, b) => self.successor(a, b),
            Goal::Cell(address, value) => self.cell(address, value),
            Goal::OldCell(address, value, from) => self.old_cell(address, value, from),
            Goal::NewCell(address, value) => {
                let cell = self.new_cell(address, value);
                Ok(self.heap.take(cell))
            }
            Goal::SpareCell(address, value) => {
                self.new_cell(address, value);
                Ok(true)
            }
            Goal::Hold(cell) => Ok(self.heap.take(cell)),
            Goal::Block(address, contents) => self.block(address, &contents),
            Goal::Place(cell) => self.place(cell),
            Goal::Each(claim, fold, ends) => self.each(claim, fold, ends),
            Goal::Collect(whole, elements, kind) => self.collect(whole, elements, kind),
            Goal::Between(others, outside) => self.between(others, outside),
            Goal::Merge { first, first_slack, outside } => self.merge(&first, first_slack, outside),
            Goal::Spare(most) => self.spare(most),
            Goal::Opaque(claim) => self.opaque(claim),
            Goal::Pick { claim, from, chosen } => self.pick(claim, from, chosen),
            Goal::Check(claim, cells) => self.check(claim, cells),
            Goal::Finish(claim) => self.finish(claim),
            Goal::CheckAll(claim) => self.check(claim, (0..self.heap.len()).collect()),
            Goal::Ground(binding) => match self.machine.value_of(&binding) {
                Err(Stuck::Waiting) => self.wait(Goal::Ground(binding.clone()), vec![binding], None),
                value => value.map(|_| true),
            },
            Goal::GroundHeap => {
                let values = (0..self.heap.len()).map(|cell| self.heap.cell(cell).1.clone());
                let unknown: Vec<_> = values.filter(|value| matches!(value, Binding::Unknown(_))).collect();
                self.then(unknown.into_iter().map(Goal::Ground))
            }
            Goal::Guess(unknown) => self.guess(unknown),
            Goal::Grow => {
                self.now.grown += 1;
                Ok(self.now.grown <= self.most_growth() || self.meet_limit())
            }
        }
    }

    pub fn most_growth(&self) -> usize {
        self.sampler.as_ref().map_or(2 * self.machine.effort, Sampler::most_growth)
    }

    /// Goes on with these goals, in order.
    pub fn then(&mut self, goals: impl IntoIterator<Item = Goal<'t>, IntoIter: DoubleEndedIterator>) -> Step {
        self.now.goals.push_all(goals);
        Ok(true)
    }

    /// Goes on with each list of goals in turn.
    pub fn either(&mut self, mut alternatives: Vec<Vec<Goal<'t>>>) -> Step {
        alternatives.reverse();
        self.choose(Alternatives::Goals(alternatives))
    }

    /// The same, for alternatives that each say how much they add to what is being built. The least comes first,
    /// unless the sampler has it otherwise.
    pub fn either_by_size(&mut self, mut alternatives: Vec<(usize, Vec<Goal<'t>>)>) -> Step {
        let least = alternatives.iter().map(|(size, _)| *size).min().unwrap_or(0);
        match &mut self.sampler {
            Some(sampler) => sampler.order(&mut alternatives, self.now.grown),
            None => alternatives.sort_by_key(|(size, _)| *size),
        }
        for (_, goals) in alternatives.iter_mut().filter(|(size, _)| *size > least) {
            goals.insert(0, Goal::Grow);
        }
        self.either(alternatives.into_iter().map(|(_, goals)| goals).collect())
    }

    /// Notes a choice, and fails so that its first alternative is taken.
    pub fn choose(&mut self, rest: Alternatives<'t>) -> Step {
        let marks = (self.machine.unknowns.mark(), self.agenda.mark(), self.heap.mark());
        self.choices.push(Choice { branch: self.now.clone(), marks, exact_probes: self.machine.exact_probes, rest });
        Ok(false)
    }

    /// Abandons a branch that might have succeeded.
    pub fn pass_over(&mut self) -> bool {
        self.incomplete = true;
        false
    }

    /// The same, where more effort would have gone on.
    pub fn meet_limit(&mut self) -> bool {
        self.machine.met_limit = true;
        self.pass_over()
    }

    /// Goes on past a claim that cannot be decided, since another may yet fail.
    pub fn doubt(&mut self) -> Step {
        self.now.doubtful = true;
        Ok(self.sampler.is_none() || self.pass_over())
    }

    /// Takes the next alternative of the latest choice that has one.
    fn backtrack(&mut self) -> Result<bool, Stuck> {
        while let Some(mut choice) = self.choices.pop() {
            self.machine.budget.spend(3)?;
            self.machine.unknowns.undo(choice.marks.0);
            self.agenda.undo(choice.marks.1);
            self.heap.undo(choice.marks.2);
            self.machine.exact_probes = choice.exact_probes;
            let (goals, has_more) = match &mut choice.rest {
                Alternatives::Goals(rest) => (rest.pop(), !rest.is_empty()),
                Alternatives::Numbers(unknown, probes) => {
                    self.machine.budget.spend(6)?;
                    let next = probes.next().map(Binding::number);
                    if next.is_none() && !probes.covered_all() {
                        self.meet_limit();
                    }
                    (next.map(|number| vec![Goal::Unify(Binding::Unknown(*unknown), number)]), true)
                }
            };
            let Some(goals) = goals else { continue };
            self.now = choice.branch.clone();
            if has_more {
                self.choices.push(choice);
            }
            return self.then(goals);
        }
        Ok(false)
    }
}
