//! Writing a plan as steps: reads first, then allocations, writes and disposals, and last one assignment.

use super::Plan;
use super::known::{Cell, Known, updates};
use super::layout::{Layout, Place};
use crate::calculus::Goal;
use crate::logic::{Kind, Sort, Subst, Term, Var};
use crate::program::{Command, Step, Target};

/// The code of one path so far, and the variables that it has read values into.
#[derive(Clone)]
struct Path<'a> {
    goal: &'a Goal,
    commands: Vec<Command>,
    held: Vec<(Term, Var)>,
    /// Frame variables that the goal does not speak of, and so are free for any use.
    idle: Vec<Var>,
}

pub fn steps(plan: &Plan, goal: &Goal, results: &[(Var, Var)]) -> Option<Vec<Step>> {
    let is_idle = |var: &&Var| {
        var.sort == Sort::Int && !goal.pre().mentions(&var.name) && results.iter().all(|(other, _)| other != *var)
    };
    let path = Path {
        goal,
        commands: vec![],
        held: vec![],
        idle: goal.frame().iter().filter(is_idle).rev().cloned().collect(),
    };
    let mut steps = path.steps(plan)?;
    let assigned = steps.iter().flat_map(|step| match step {
        Step::Leading(command, _) | Step::Close(command) => command.assigned(),
        _ => vec![],
    });
    let assigned: Vec<Term> = assigned.filter(|var| !goal.has(&var.name)).map(|var| var.term()).collect();
    if !assigned.is_empty() {
        steps.insert(0, Step::Var(Term::free_vars_of(&assigned).into()));
    }
    Some(steps)
}

impl Path<'_> {
    fn steps(mut self, plan: &Plan) -> Option<Vec<Step>> {
        let leading = |commands: Vec<Command>| commands.into_iter().map(|command| Step::Leading(command, None));
        match plan {
            Plan::Straight(known, layout) => {
                self.straight(known, layout)?;
                let last = self.commands.pop().unwrap_or(Command::Skip);
                Some(leading(self.commands).chain([Step::Close(last)]).collect())
            }
            Plan::Branch(known, guard, branches) => {
                let guard = self.expression(guard, &known.cells())?;
                let reads = leading(std::mem::take(&mut self.commands)).chain([Step::If(guard)]);
                Some(reads.chain(self.clone().steps(&branches[0])?).chain(self.steps(&branches[1])?).collect())
            }
        }
    }

    /// A variable for `value`, which the caller is about to assign.
    fn holder(&mut self, value: &Term) -> Var {
        let is_taken =
            |name: &crate::logic::Name| self.goal.has(name) || self.held.iter().any(|(_, var)| var.name == *name);
        let var = self.idle.last().cloned().unwrap_or_else(|| Var::new("t", Sort::Int).fresh(is_taken));
        self.idle.pop();
        self.held.push((value.clone(), var.clone()));
        var
    }

    /// Code for `value`, with any reads that it needs added to the path.
    fn expression(&mut self, value: &Term, cells: &[Cell]) -> Option<Term> {
        let is_code = |term: &Term| {
            term.free_vars().iter().all(|var| self.goal.variables().contains(var))
                && !term.any(&|part| matches!(part.as_app(), Some((crate::logic::Op::Fun(_), _))))
        };
        if let Some((_, var)) = self.held.iter().find(|(held, _)| held == value) {
            return Some(var.term());
        }
        if is_code(value) {
            return Some(value.clone());
        }
        if let Some(place) = cells.iter().position(|cell| cell.value == *value) {
            let address = self.expression(&cells[place].address, &cells[..place])?;
            let target = self.holder(value);
            self.commands.push(Command::Lookup { target: target.clone(), address });
            return Some(target.term());
        }
        let Kind::App(op, args) = value.kind() else { return None };
        Some(Term::apply(
            op.clone(),
            args.iter().map(|arg| self.expression(arg, cells)).collect::<Option<_>>()?,
            value.sort().clone(),
        ))
    }

    fn straight(&mut self, known: &Known, layout: &Layout) -> Option<()> {
        let (cells, mut unmade) = (known.cells(), layout.new_records());
        let finals = || layout.places.iter().zip(&layout.values);
        while !unmade.is_empty() {
            let fields = |record: &Var| {
                finals()
                    .filter(|(place, _)| **place == Place::New(record.clone()))
                    .map(|(_, value)| value)
                    .collect::<Vec<_>>()
            };
            let record = unmade.remove(
                unmade.iter().position(|record| fields(record).iter().all(|value| !value.mentions_any(&unmade)))?,
            );
            let values =
                fields(&record).into_iter().map(|value| self.expression(value, &cells)).collect::<Option<_>>()?;
            let target = self.holder(&record.term());
            self.commands.push(Command::Cons { target, values });
        }
        let (mut changes, mut pairs) = (Vec::new(), Vec::new());
        for (place, value) in finals() {
            match place {
                Place::Variable(var) if *updates(value).0 == var.term() => {
                    for (index, value) in updates(value).1 {
                        let target = Target { var: var.clone(), indices: vec![self.expression(index, &cells)?] };
                        pairs.push((target, self.expression(value, &cells)?));
                    }
                }
                Place::Variable(var) => {
                    pairs.push((Target { var: var.clone(), indices: vec![] }, self.expression(value, &cells)?))
                }
                Place::Cell(cell) if cells[*cell].value != *value => {
                    changes.push(Command::Mutate {
                        address: self.expression(&cells[*cell].address, &cells)?,
                        value: self.expression(value, &cells)?,
                    });
                }
                _ => {}
            }
        }
        for cell in &layout.freed {
            changes.push(Command::Dispose(self.expression(&cells[*cell].address, &cells)?));
        }
        self.commands.append(&mut changes);
        while let Some(place) = (0..pairs.len()).find(|place| self.assign_early(*place, &mut pairs)) {
            pairs.remove(place);
        }
        self.commands.extend((!pairs.is_empty()).then_some(Command::Assign(pairs)));
        Some(())
    }

    /// Turns `t := @e; …; x := t` into `x := @e; …`, if nothing after the read needs the old x or t.
    fn assign_early(&mut self, pair: usize, pairs: &mut [(Target, Term)]) -> bool {
        let (var, value) = (pairs[pair].0.var.clone(), pairs[pair].1.clone());
        let sets = |command: &Command| value.as_var().is_some_and(|holder| command.assigned().contains(holder));
        let Some(place) = self.commands.iter().position(sets) else { return false };
        let mut later = self.commands[place + 1..]
            .iter()
            .flat_map(Command::expressions)
            .chain(pairs.iter().map(|(_, value)| value.clone()));
        let is_result = value.as_var().is_some_and(|holder| self.held.iter().all(|(_, other)| other != holder));
        if is_result || !pairs[pair].0.indices.is_empty() || later.any(|expression| expression.mentions(&var.name)) {
            return false;
        }
        let renaming = Subst::of(&value.free_vars(), &[var.term()]);
        let renamed = |term: &mut Term| *term = renaming.apply(term);
        for (number, command) in self.commands.iter_mut().enumerate().skip(place) {
            match command {
                Command::Lookup { target, .. } | Command::Cons { target, .. } if number == place => {
                    *target = var.clone()
                }
                Command::Lookup { address, .. } | Command::Dispose(address) => renamed(address),
                Command::Cons { values, .. } => values.iter_mut().for_each(renamed),
                Command::Mutate { address, value } => [address, value].into_iter().for_each(renamed),
                _ => {}
            }
        }
        pairs.iter_mut().for_each(|(_, value)| renamed(value));
        true
    }
}
