//! Running commands, on an explicit stack.

use fastrand::Rng;

use super::machine::{Call, Interpreter, Measure, Outcome, Task};
use super::{Checks, End, Options, Run, Traced, Visit};
use crate::budget::Budget;
use crate::logic::{Definitions, Int, Op, Sort, Symbol, Term, Var};
use crate::program::{Command, Contract, Loop, Procedure, Program, Target, definedness};
use crate::semantics::{Evaluator, Number, State, Store, Value};

const MOST_CALLS: usize = 300_000;
const MOST_CELLS: usize = 2_000_000;
/// The evaluator's steps for all the expressions of a run, for each step that the run may take.
const WORK_PER_STEP: u64 = 100;
/// The commands, and the cells of all the states, that a trace holds.
const MOST_TRACED: usize = 500;
const MOST_READINGS: usize = 12;
const MOST_TRACED_CELLS: usize = 1_000_000;
/// New cells are put at multiples of this.
const SPACING: u32 = 10;

impl<'a> Interpreter<'a> {
    pub fn new(
        theory: &'a Definitions,
        procedures: &'a [Procedure],
        main: &Symbol,
        before: &State,
        options: &'a Options,
    ) -> Self {
        let Procedure { contract, body } = &procedures[main.id];
        let work = Budget::interruptible(options.step_limit.saturating_mul(WORK_PER_STEP), &options.interrupt);
        let mut state = before.clone();
        note_entry_values(contract, &mut state.store);
        Interpreter {
            theory,
            procedures,
            options,
            evaluator: Evaluator::new(theory, &work),
            rng: options.seed.map(Rng::with_seed),
            highest: state.heap.keys().next_back().cloned().unwrap_or_default(),
            state,
            tasks: vec![Task::Run(body)],
            call: Call { contract, measure: None },
            callers: vec![],
            steps: 0,
            checks: Checks::default(),
            checking: 0,
            trace: vec![],
            untraced: 0,
            visits: vec![],
            readings: Default::default(),
        }
    }

    pub fn finish(mut self) -> Run {
        let end = match self.run_all() {
            Ok(()) => self.conclude(),
            Err(end) => end,
        };
        let end = if self.options.interrupt.is_raised() { End::Interrupted } else { end };
        let Interpreter { state: after, steps, checks, trace, untraced, visits, checking, .. } = self;
        Run {
            end,
            after,
            within: self.call.contract.symbol.name.clone(),
            steps,
            checks,
            trace,
            untraced,
            visits,
            checking,
            readings: self.readings.take(),
        }
    }

    fn run_all(&mut self) -> Outcome {
        if !self.call.contract.variant.is_empty() {
            self.call.measure = self.check_entry(None)?;
        }
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Run(program) => self.begin(program)?,
                Task::Repeat(the_loop, before) => self.repeat(the_loop, before)?,
                Task::Restore(var, hidden) => self.set(var, hidden),
                Task::Return(command) => self.leave(command)?,
            }
        }
        Ok(())
    }

    fn begin(&mut self, program: &'a Program) -> Outcome {
        match program {
            Program::Basic(command) => self.command(command)?,
            Program::Seq(parts) => self.tasks.extend(parts.iter().rev().map(Task::Run)),
            Program::If(guard, yes, no) => {
                let branch = if self.test(guard)? { yes } else { no };
                self.tasks.push(Task::Run(branch));
            }
            Program::Choose(arms) => match self.choose(arms)? {
                Some(body) => self.tasks.push(Task::Run(body)),
                None => return Err(End::NoGuard(arms.iter().map(|(guard, _)| guard.clone()).collect())),
            },
            Program::While(the_loop) => {
                self.hide(&the_loop.before);
                self.tasks.push(Task::Repeat(the_loop, None));
            }
            Program::Local(locals, body) => {
                let values = locals.iter().map(|var| {
                    let shape = locals.shapes.iter().find(|shape| shape.var == *var);
                    let lengths = shape
                        .iter()
                        .flat_map(|shape| &shape.lengths)
                        .map(|length| self.count(length))
                        .collect::<Outcome<Vec<_>>>()?;
                    let cells = lengths.iter().try_fold(1usize, |cells, length| cells.checked_mul(*length.max(&1)));
                    cells.filter(|cells| *cells <= MOST_CELLS).ok_or(End::TooBig)?;
                    self.evaluator.budget.spend(cells.unwrap_or(0) as u64).map_err(|_| End::TooBig)?;
                    Ok(self.any_value(&var.sort, &lengths, shape.is_some_and(|shape| shape.lengths.is_empty())))
                });
                let values = values.collect::<Outcome<Vec<_>>>()?;
                self.hide(locals);
                locals.iter().zip(values).for_each(|(var, value)| self.set(var, Some(value)));
                self.tasks.push(Task::Run(body));
            }
            Program::Hole(Some(probe), _) if self.options.probes.contains(probe) => {
                self.visits.push(Visit { probe: *probe, state: self.state.clone(), traced: self.trace.len() });
            }
            Program::Hole(number, _) => return Err(End::Open(*number)),
        }
        Ok(())
    }

    /// A value that the program leaves open, with the given lengths.
    fn any_value(&mut self, sort: &Sort, lengths: &[usize], is_natural: bool) -> Value {
        if let Some(((length, inner), element)) = lengths.split_first().zip(sort.element()) {
            return Value::Seq((0..*length).map(|_| self.any_value(element, inner, false)).collect());
        }
        match (Value::plainest(self.theory, sort), &mut self.rng) {
            (Value::Int(_), Some(rng)) => Value::int(rng.i8(if is_natural { 0 } else { -2 }..=12)),
            (Value::Bool(_), Some(rng)) => Value::Bool(rng.bool()),
            (plainest, _) => plainest,
        }
    }

    /// A number of cells or elements.
    fn count(&self, count: &Term) -> Outcome<usize> {
        match self.address(count)? {
            negative if negative < Int::ZERO => Err(self.unmet(Term::int(0).at_most(count))),
            many => many.try_into().ok().filter(|many| *many <= MOST_CELLS).ok_or(End::TooBig),
        }
    }

    fn allocate(&mut self, target: &Var, values: Vec<Value>) -> Outcome {
        self.evaluator.budget.spend(values.len() as u64).map_err(|_| End::TooBig)?;
        let address = self.room(values.len())?;
        self.state.heap.extend(values.into_iter().enumerate().map(|(place, value)| (&address + place, value)));
        self.set(target, Some(Value::int(address)));
        Ok(())
    }

    fn repeat(&mut self, the_loop: &'a Loop, before: Option<Measure>) -> Outcome {
        let body = self.choose(&the_loop.arms)?;
        let now = self.check_loop(the_loop, before.as_ref(), body.is_some())?;
        for (place, var) in the_loop.before.iter().enumerate() {
            self.set(var, now.as_ref().and_then(|values| values.get(place).cloned()));
        }
        if let Some(body) = body {
            self.tasks.extend([Task::Repeat(the_loop, now.or(before)), Task::Run(body)]);
        }
        Ok(())
    }

    /// The body of a true guard. Every guard must be defined.
    fn choose(&mut self, arms: &'a [(Term, Program)]) -> Outcome<Option<&'a Program>> {
        let mut open = Vec::new();
        for (guard, body) in arms {
            open.extend(self.test(guard)?.then_some(body));
        }
        let place = self.rng.as_mut().map_or(0, |rng| rng.u32(..) as usize % open.len().max(1));
        Ok(open.get(place).copied())
    }

    fn command(&mut self, command: &'a Command) -> Outcome {
        self.tick()?;
        let fault = |address| End::Fault { command: command.clone().into(), address };
        match command {
            Command::Skip => {}
            Command::Assign(pairs) => self.assign(pairs)?,
            Command::Lookup { target, address } => {
                let address = self.address(address)?;
                let value = self.state.heap.get(&address).cloned().ok_or_else(|| fault(address))?;
                self.set(target, Some(value));
            }
            Command::Mutate { address, value } => {
                let (address, value) = (self.address(address)?, self.value(value)?);
                *self.state.heap.get_mut(&address).ok_or_else(|| fault(address))? = value;
            }
            Command::Cons { target, values } => self.allocate(target, self.values(values)?)?,
            Command::Alloc { target, count } => {
                let values = (0..self.count(count)?).map(|_| self.any_value(&Sort::Int, &[], false)).collect();
                self.allocate(target, values)?;
            }
            Command::Free { address, count } => {
                let first = self.address(address)?;
                for address in (0..self.count(count)?).map(|place| &first + place) {
                    self.state.heap.remove(&address).ok_or_else(|| fault(address))?;
                }
            }
            Command::Pick { target, from } => {
                let (whole, place) = (self.value(from)?, self.rng.as_mut().map_or(0, |rng| rng.u32(..) as usize));
                let member = whole.members().and_then(|all| all.get(place % all.len().max(1)));
                self.set(target, Some(member.ok_or_else(|| self.unmet(Term::int(0).less(&from.size_of())))?.clone()));
            }
            Command::Assert(claim) => return self.check_assertion(claim),
            Command::Dispose(address) => {
                let address = self.address(address)?;
                self.state.heap.remove(&address).ok_or_else(|| fault(address))?;
            }
            Command::Call { callee, args, .. } => return self.enter(command, callee, args),
        }
        self.note(command);
        Ok(())
    }

    fn assign(&mut self, pairs: &'a [(Target, Term)]) -> Outcome {
        let mut changes = Vec::new();
        for (target, value) in pairs {
            changes.push((&target.var, self.places(target)?, self.value(value)?));
        }
        for (var, places, value) in changes {
            match self.state.store.get_mut(var) {
                Some(whole) => put(whole, &places, value),
                None => self.set(var, Some(value)),
            }
        }
        Ok(())
    }

    fn places(&self, Target { var, indices }: &Target) -> Outcome<Vec<usize>> {
        let (mut whole, mut named, mut places) = (self.state.store.get(var), var.term(), Vec::new());
        for index in indices {
            let (at, seq) = (Number::from(&self.address(index)?), whole.and_then(Value::as_seq));
            named = Term::binary(Op::Index, &named, &Term::int(at.to_int()));
            let place = seq.and_then(|seq| seq.place(&at)).ok_or_else(|| End::Undefined(named.clone()))?;
            whole = seq.and_then(|seq| seq.get(place));
            places.push(place);
        }
        Ok(places)
    }

    /// The first of `cells` free addresses in a row. By chance they may have been in use before, or adjoin others.
    fn room(&mut self, cells: usize) -> Outcome<Int> {
        if self.state.heap.len() + cells > MOST_CELLS {
            return Err(End::TooBig);
        }
        let low = self.rng.as_mut().map(|rng| Int::from(rng.u8(1..=40)));
        let is_free = |first: &Int| self.state.heap.range(first.clone()..first + cells).next().is_none();
        let first = low.filter(is_free).unwrap_or_else(|| ((&self.highest + 2) / SPACING + 1) * SPACING);
        self.highest = (&first + cells - 1u8).max(self.highest.clone());
        Ok(first)
    }

    fn enter(&mut self, command: &'a Command, callee: &Symbol, args: &[Term]) -> Outcome {
        if self.callers.len() >= MOST_CALLS {
            return Err(End::TooBig);
        }
        let Procedure { contract, body } = &self.procedures[callee.id];
        let mut store: Store = contract.parameters().into_iter().zip(self.values(args)?).collect();
        note_entry_values(contract, &mut store);
        let before = self.call.measure.clone().filter(|_| self.call.contract.symbol == *callee);
        let caller = std::mem::replace(&mut self.call, Call { contract, measure: None });
        self.callers.push((caller, std::mem::replace(&mut self.state.store, store)));
        self.call.measure = self.check_entry(before.as_ref())?;
        self.tasks.extend([Task::Return(command), Task::Run(body)]);
        Ok(())
    }

    fn leave(&mut self, command: &'a Command) -> Outcome {
        self.check_exit()?;
        let (Command::Call { args, .. }, Some((caller, store))) = (command, self.callers.pop()) else { return Ok(()) };
        let callee = std::mem::replace(&mut self.call, caller).contract;
        let mut results = std::mem::replace(&mut self.state.store, store);
        for (param, arg) in callee.parameters().iter().zip(args).filter(|(param, _)| callee.frame.contains(param)) {
            if let Some(var) = arg.as_var() {
                self.set(var, results.remove(param));
            }
        }
        self.note(command);
        Ok(())
    }

    /// Takes `vars` out of the store until the tasks pushed after this are done.
    fn hide(&mut self, vars: &'a [Var]) {
        self.tasks.extend(vars.iter().map(|var| Task::Restore(var, self.state.store.remove(var))));
    }

    fn set(&mut self, var: &Var, value: Option<Value>) {
        match value {
            Some(value) => self.state.store.insert(var.clone(), value),
            None => self.state.store.remove(var),
        };
    }

    fn tick(&mut self) -> Outcome {
        if self.steps >= self.options.step_limit || self.options.interrupt.is_raised() {
            return Err(End::StepLimit);
        }
        self.steps += 1;
        Ok(())
    }

    fn note(&mut self, command: &Command) {
        let has_room = self.trace.len() < MOST_TRACED && self.trace.len() * self.state.heap.len() < MOST_TRACED_CELLS;
        if self.options.trace && has_room && self.untraced == 0 {
            self.trace.push(Traced { command: command.clone(), depth: self.callers.len(), state: self.state.clone() });
        } else if self.options.trace {
            self.untraced += 1;
        }
    }

    /// Code faults on an unspecified value, unless that is met inside a function.
    fn value(&self, expression: &Term) -> Outcome<Value> {
        let value = self.evaluator.value(expression, &self.state.store);
        let used = self.evaluator.take_unspecified();
        if !used.is_empty()
            && self.evaluator.value(&definedness(expression), &self.state.store) == Some(Value::Bool(false))
        {
            let is_built_in = |term: &Term| matches!(term.as_app(), Some((Op::Div | Op::Mod | Op::Index, _)));
            return Err(End::Undefined(
                used.into_iter().map(|(term, _)| term).find(is_built_in).unwrap_or(expression.clone()),
            ));
        }
        self.evaluator.take_unspecified();
        for reading in used.into_iter().filter(|(term, _)| matches!(term.as_app(), Some((Op::Fun(_), _)))) {
            let mut readings = self.readings.borrow_mut();
            if readings.len() < MOST_READINGS && !readings.contains(&reading) {
                readings.push(reading);
            }
        }
        value.ok_or(End::TooBig)
    }

    fn values(&self, expressions: &[Term]) -> Outcome<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn address(&self, expression: &Term) -> Outcome<Int> {
        self.value(expression)?.as_int().ok_or_else(|| End::Undefined(expression.clone()))
    }

    fn test(&mut self, guard: &Term) -> Outcome<bool> {
        self.tick()?;
        Ok(self.value(guard)? == Value::Bool(true))
    }
}

/// Changes the element of `whole` that `places` lead to.
fn put(whole: &mut Value, places: &[usize], value: Value) {
    match (places.split_first(), whole) {
        (Some((place, inner)), Value::Seq(seq)) => {
            let Some(mut element) = seq.get(*place).cloned() else { return };
            // With its other copy gone, the element can change in place.
            seq.set(*place, Value::Bool(false));
            put(&mut element, inner, value);
            seq.set(*place, element);
        }
        (_, whole) => *whole = value,
    }
}

fn note_entry_values(contract: &Contract, store: &mut Store) {
    let entry_values: Vec<_> =
        contract.frame.iter().filter_map(|var| Some((var.old(), store.get(var)?.clone()))).collect();
    store.extend(entry_values);
}
