//! The goals that take, add and share out cells.

use std::rc::Rc;

use super::Stuck;
use super::goal::{Claim, Goal, Outside};
use super::search::{Search, Step};
use super::stack::Stack;
use super::unknowns::{Binding, Content};
use crate::logic::Sort;

impl<'t> Search<'_, 't> {
    pub fn cell(&mut self, address: Binding, value: Binding) -> Step {
        let known = self.machine.unknowns.number(&address);
        if let Some(cell) = known.and_then(|address| self.heap.at(address)) {
            let held = self.heap.cell(cell).1.clone();
            return Ok(self.heap.take(cell) && self.unify(&value, &held)?);
        }
        let may_be_old = !self.heap.is_used_up() && (known.is_none() || !self.heap.is_placed());
        let old = Goal::OldCell(address.clone(), value.clone(), 0);
        match (self.now.open, may_be_old) {
            (true, true) => {
                let mut both = vec![vec![Goal::NewCell(address, value)], vec![old]];
                if self.sampler.as_mut().is_some_and(|sampler| sampler.one_in(6)) {
                    both.reverse();
                }
                self.either(both)
            }
            (true, false) => self.then([Goal::NewCell(address, value)]),
            (false, true) => self.then([old]),
            (false, false) => Ok(false),
        }
    }

    pub fn old_cell(&mut self, address: Binding, value: Binding, from: usize) -> Step {
        let Some(cell) = self.next_free(from)? else { return Ok(false) };
        let (its_address, its_value) = self.heap.cell(cell).clone();
        let this =
            vec![Goal::Unify(address.clone(), its_address), Goal::Unify(value.clone(), its_value), Goal::Hold(cell)];
        self.either(vec![this, vec![Goal::OldCell(address, value, cell + 1)]])
    }

    fn next_free(&self, from: usize) -> Result<Option<usize>, Stuck> {
        let next = self.heap.next_free(from);
        self.machine.budget.spend((next.unwrap_or(self.heap.len()) - from) as u64 / 64)?;
        Ok(next)
    }

    /// Adds a free cell.
    pub fn new_cell(&mut self, address: Binding, value: Binding) -> usize {
        let cell = self.heap.add(address, value);
        self.now.goals.push(Goal::Place(cell));
        cell
    }

    pub fn place(&mut self, cell: usize) -> Step {
        let address = self.heap.cell(cell).0.clone();
        match self.machine.unknowns.resolve(&address) {
            Binding::Known(value) => Ok(value.as_number().is_some_and(|number| self.heap.place(cell, number.clone()))),
            Binding::Unknown(unknown) => {
                let is_rival = |entry| matches!(self.agenda.get(entry).goal, Goal::Place(_));
                Ok(!self.agenda.watching(*unknown).any(is_rival)
                    && self.wait(Goal::Place(cell), vec![address], None)?)
            }
        }
    }

    /// The address after `address`. If that is not yet known, `goals` gets what will work it out.
    pub fn after(&mut self, address: &Binding, goals: &mut Vec<Goal<'t>>) -> Binding {
        if let Some(number) = self.machine.unknowns.number(address) {
            return Binding::number(number.plus(1));
        }
        let next = self.machine.unknowns.add(Sort::Int, Content::Free);
        goals.push(Goal::Successor(address.clone(), next.clone()));
        next
    }

    pub fn block(&mut self, address: Binding, contents: &Binding) -> Step {
        let mut cases = Vec::new();
        for form in self.forms(contents)? {
            let mut goals = Vec::from_iter(form.selector);
            if let [head, tail] = form.fields.as_slice() {
                goals.push(Goal::Cell(address.clone(), head.clone()));
                let next = self.after(&address, &mut goals);
                goals.push(Goal::Block(next, tail.clone()));
            }
            cases.push((if self.now.open { form.fields.len() } else { 0 }, goals));
        }
        if cases.len() == 1 { self.then(cases.remove(0).1) } else { self.either_by_size(cases) }
    }

    /// Has all the claims take the same cells.
    pub fn take_together(&mut self, mut claims: Vec<Claim<'t>>) {
        if claims.is_empty() {
            self.now.slack = true;
            return;
        }
        let first = claims.remove(0);
        if !claims.is_empty() {
            let slack = std::mem::take(&mut self.now.slack);
            self.now
                .goals
                .push(Goal::Between(claims, Outside { taken: self.heap.taken(), slack, open: self.now.open }));
        }
        self.now.goals.push(Goal::Take(first));
    }

    pub fn between(&mut self, others: Vec<Claim<'t>>, outside: Outside) -> Step {
        let first: Rc<[usize]> = self.heap.release(outside.taken).into();
        self.machine.budget.spend(first.len() as u64 / 4)?;
        let first_slack = std::mem::take(&mut self.now.slack);
        self.now.open &= first_slack;
        self.now.goals.push(Goal::Merge { first, first_slack, outside });
        self.take_together(others);
        Ok(true)
    }

    /// Each side must have taken all that the other did, unless it has slack.
    pub fn merge(&mut self, first: &[usize], first_slack: bool, outside: Outside) -> Step {
        self.machine.budget.spend(first.len() as u64 / 4)?;
        let only_first = first.iter().filter(|cell| self.heap.take(**cell)).count();
        let only_second = self.heap.taken() - outside.taken - first.len();
        let agree = (only_first == 0 || self.now.slack) && (only_second == 0 || first_slack);
        self.now.slack = outside.slack || (first_slack && self.now.slack);
        self.now.open = outside.open;
        Ok(agree)
    }

    pub fn most_spare(&self) -> usize {
        self.sampler.as_ref().map_or(self.machine.effort.min(3), |_| 3)
    }

    pub fn spare(&mut self, most: usize) -> Step {
        if most == 0 {
            self.meet_limit();
            return Ok(true);
        }
        let sort = self.machine.cell_sort();
        let [address, value] = [Sort::Int, sort].map(|sort| self.machine.unknowns.add(sort, Content::Free));
        let more = vec![Goal::SpareCell(address, value), Goal::Spare(most - 1)];
        let mut both = vec![vec![], more];
        if self.sampler.as_mut().is_some_and(|sampler| sampler.wants_spare()) {
            both.reverse();
        }
        self.either(both)
    }

    pub fn opaque(&mut self, claim: Claim<'t>) -> Step {
        match self.forced_cells()? {
            Some(cells) => self.take_and_check(claim, cells.into()),
            None => self.pick(claim, 0, Stack::default()),
        }
    }

    /// The cells that the present goal must take, if it is the last that can take any.
    fn forced_cells(&self) -> Result<Option<Vec<usize>>, Stuck> {
        self.machine.budget.spend(self.heap.len() as u64 / 16)?;
        let mut slack = self.now.slack;
        for goal in self.now.goals.iter() {
            self.machine.budget.spend(1)?;
            match goal {
                _ if slack => break,
                Goal::Test(_) | Goal::Equal(..) | Goal::Unify(..) | Goal::Successor(..) | Goal::Place(_) => {}
                Goal::Merge { first, first_slack: false, .. } => {
                    return Ok(Some(first.iter().copied().filter(|cell| self.heap.is_free(*cell)).collect()));
                }
                Goal::Between(_, outside) | Goal::Merge { outside, .. } => slack = outside.slack,
                Goal::Finish(_) => return Ok(Some(self.heap.free_cells().collect())),
                _ => break,
            }
        }
        Ok(None)
    }

    pub fn pick(&mut self, claim: Claim<'t>, from: usize, chosen: Stack<usize>) -> Step {
        let Some(cell) = self.next_free(from)? else {
            return self.take_and_check(claim, chosen.iter().copied().collect());
        };
        let mut with = chosen.clone();
        with.push(cell);
        let both = [with, chosen].map(|chosen| vec![Goal::Pick { claim: claim.clone(), from: cell + 1, chosen }]);
        self.either(both.into())
    }

    fn take_and_check(&mut self, claim: Claim<'t>, cells: Rc<[usize]>) -> Step {
        Ok(cells.iter().all(|cell| self.heap.take(*cell)) && self.check(claim, cells)?)
    }

    pub fn check(&mut self, claim: Claim<'t>, cells: Rc<[usize]>) -> Step {
        self.machine.budget.spend(cells.len() as u64 / 2)?;
        let (mut known, mut needs) = (Vec::new(), Vec::new());
        for (address, value) in cells.iter().map(|cell| self.heap.cell(*cell)) {
            match (self.machine.value_of(address), self.machine.value_of(value)) {
                (Ok(address), Ok(value)) => known.extend(address.as_number().map(|number| (number.clone(), value))),
                _ => needs.extend([address.clone(), value.clone()]),
            }
        }
        // Guessing finds addresses first, so one that is missing is all that need be watched.
        if let Some(address) = needs.iter().step_by(2).rfind(|address| self.machine.unknowns.number(address).is_none())
        {
            let needs = vec![address.clone()];
            return self.wait(Goal::Check(claim, cells), needs, None);
        }
        needs.extend(self.machine.unknowns_in(claim.term, &claim.env)?);
        if !needs.is_empty() {
            return self.wait(Goal::Check(claim, cells), needs, None);
        }
        known.sort_by(|a, b| a.0.cmp(&b.0));
        if known.first().is_some_and(|cell| cell.0 <= 0i64.into()) || known.windows(2).any(|two| two[0].0 == two[1].0) {
            return Ok(false);
        }
        match self.machine.decide(claim.term, &claim.env, &known) {
            Ok(truth) => Ok(truth == claim.truth),
            Err(Stuck::Exhausted) => Err(Stuck::Exhausted),
            Err(_) => self.doubt(),
        }
    }

    pub fn finish(&mut self, of_all: Option<Claim<'t>>) -> Step {
        match of_all {
            _ if !self.now.slack && !self.heap.is_used_up() => Ok(false),
            Some(claim) if self.now.slack && claim.term.is_spatial() => {
                self.then([Goal::Spare(self.most_spare()), Goal::CheckAll(claim)])
            }
            Some(claim) if claim.term.is_pure() => self.test(claim),
            claim => self.then(claim.map(Goal::CheckAll)),
        }
    }
}
