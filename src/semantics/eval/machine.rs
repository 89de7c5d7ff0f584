//! The values of pure terms, worked out on an explicit stack so that a function may recur to any depth.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::env::Env;
use super::tally::Tally;
use super::unknowns::{Binding, Content, Unknowns};
use super::{Evaluator, Stuck};
use crate::budget::Budget;
use crate::logic::{Definitions, Kind, Name, Op, Sort, Term, Var};
use crate::semantics::value::Meter;
use crate::semantics::{Store, Value};

/// A frame with more variables than this is dear to search.
const WIDE: usize = 32;

/// Pending tasks: a few hundred megabytes.
const MOST_TASKS: usize = 6_000_000;

/// One evaluation in progress.
pub struct Machine<'t> {
    pub evaluator: &'t Evaluator<'t>,
    pub theory: &'t Definitions,
    pub budget: &'t Budget,
    pub store: &'t Store,
    pub unknowns: Unknowns,
    /// Scales the limits of the searches.
    pub effort: usize,
    /// Whether a search has met a limit.
    pub met_limit: bool,
    /// The searches in progress, each inside the one before.
    pub nesting: usize,
    /// The level of the latest probe.
    pub probe_level: u64,
    /// The exact probes in use.
    pub exact_probes: usize,
    pub probing: Meter,
    root: &'t Term,
    cell_sort: OnceCell<Sort>,
    scale: OnceCell<usize>,
    tasks: Vec<Task<'t>>,
    values: Vec<Value>,
}

enum Task<'t> {
    Evaluate(&'t Term, Env<'t>),
    /// The values of the term's arguments, or of its condition or subject, are on the stack.
    Finish(&'t Term, Env<'t>),
    /// The value of a fold's filter in this scope is on the stack, or with no scope that of its term.
    Fold(Box<Tally<'t>>, Option<Env<'t>>),
    /// The value of operand `at` of `&&`, `||` or `==>` is on the stack, above `height` others.
    /// An operand that got `stuck` does not matter if a later one settles the result.
    Connect {
        term: &'t Term,
        env: Env<'t>,
        at: usize,
        height: usize,
        stuck: Option<Stuck>,
    },
}

impl<'t> Machine<'t> {
    pub fn new(evaluator: &'t Evaluator<'t>, root: &'t Term, store: &'t Store, effort: usize) -> Self {
        Machine {
            evaluator,
            theory: evaluator.theory,
            budget: &evaluator.budget,
            store,
            unknowns: Unknowns::default(),
            probing: Meter::default(),
            effort,
            met_limit: false,
            nesting: 0,
            probe_level: 0,
            exact_probes: 0,
            root,
            cell_sort: OnceCell::new(),
            scale: OnceCell::new(),
            tasks: Vec::new(),
            values: Vec::new(),
        }
    }

    /// What a variable stands for, as far as is known.
    pub fn binding(&self, var: &Var, env: &Env<'t>) -> Result<Binding, Stuck> {
        if env.width() > 16 {
            self.budget.spend(env.width() as u64 / 32)?;
        }
        match env.get(&var.name) {
            Some(binding) => Ok(self.unknowns.resolve(binding).clone()),
            None => self.store.get(var).cloned().map(Binding::Known).ok_or(Stuck::Undecided),
        }
    }

    pub fn value_of(&mut self, binding: &Binding) -> Result<Value, Stuck> {
        self.unknowns.value(binding, self.budget)
    }

    /// The scope below a binder of `vars`, and the new unknowns that they stand for.
    pub fn introduce(&mut self, vars: &'t [Var], env: &Env<'t>) -> (Env<'t>, Vec<Binding>) {
        let unknowns: Vec<Binding> =
            vars.iter().map(|var| self.unknowns.add(env.sort(&var.sort), Content::Free)).collect();
        (env.with(vars, unknowns.clone()), unknowns)
    }

    /// What the free variables of `term` stand for, where that is not yet a value.
    pub fn unknowns_in(&mut self, term: &Term, env: &Env<'t>) -> Result<Vec<Binding>, Stuck> {
        self.budget.spend(1 + (term.size() + env.width()) as u64 / if env.width() > WIDE { 1 } else { 8 })?;
        // Among many variables, one walk over the term replaces a walk and a lookup for each.
        let free: Option<FxHashSet<Name>> =
            (env.width() > WIDE).then(|| term.free_vars().into_iter().map(|var| var.name).collect());
        let unsettled = env.unknowns().filter(|(var, binding)| {
            matches!(self.unknowns.resolve(binding), Binding::Unknown(_))
                && free.as_ref().map_or_else(|| term.mentions(&var.name), |free| free.contains(&var.name))
                && env.sees(var, binding)
        });
        let mut unsettled: Vec<Binding> = unsettled.map(|(_, binding)| binding.clone()).collect();
        self.budget.spend((unsettled.len() * (env.width() / WIDE)) as u64)?;
        unsettled.retain(|binding| self.value_of(binding).is_err());
        Ok(unsettled)
    }

    /// The sort of what a cell holds: `int` in a script, and perhaps a record in SMT-LIB.
    pub fn cell_sort(&self) -> Sort {
        let find = || {
            let bodies = self.theory.predicates.iter().map(|predicate| &predicate.body);
            let mut sort = Sort::Int;
            for term in bodies.chain([self.root]) {
                term.visit(&mut |inner| {
                    if let Some([_, value]) = inner.args_of(&Op::PointsTo) {
                        sort = value.sort().clone();
                    }
                });
            }
            sort
        };
        self.cell_sort.get_or_init(find).clone()
    }

    /// The total size of the values in the store, which a predicate may have to recur through.
    pub fn scale(&self) -> usize {
        *self.scale.get_or_init(|| self.store.values().map(|value| value.size().clipped(1 << 24)).sum())
    }

    /// The truth of a pure assertion.
    pub fn test(&mut self, term: &'t Term, env: &Env<'t>) -> Result<bool, Stuck> {
        Ok(self.evaluate(term, env)? == Value::Bool(true))
    }

    /// The value of a pure term.
    pub fn evaluate(&mut self, term: &'t Term, env: &Env<'t>) -> Result<Value, Stuck> {
        if let Some(value) = self.leaf(term, env) {
            return value;
        }
        let (base, height) = (self.tasks.len(), self.values.len());
        let mut outcome = self.start(term, env.clone());
        while self.tasks.len() > base
            && let Some(task) = self.tasks.pop()
        {
            outcome = match (task, outcome) {
                (_, Err(Stuck::Exhausted)) => outcome,
                (Task::Connect { term, env, at, height, stuck }, _) => {
                    let operand = outcome.map(|()| self.values.pop() == Some(Value::Bool(true)));
                    self.values.truncate(height);
                    self.connect(term, env, at, operand, stuck)
                }
                (_, Err(_)) => outcome,
                (Task::Evaluate(term, env), _) => self.start(term, env),
                (Task::Finish(term, env), _) => self.finish(term, env),
                (Task::Fold(tally, env), _) => self.tally(tally, env),
            };
        }
        let value = outcome.and_then(|()| self.values.pop().ok_or(Stuck::Undecided));
        self.values.truncate(height);
        value
    }

    fn leaf(&mut self, term: &Term, env: &Env<'t>) -> Option<Result<Value, Stuck>> {
        Some(match term.kind() {
            Kind::Int(value) => Ok(Value::Int(value.into())),
            Kind::Bool(value) => Ok(Value::Bool(*value)),
            Kind::Var(var) => match self.binding(var, env) {
                Ok(Binding::Known(value)) => Ok(value),
                binding => binding.and_then(|binding| self.value_of(&binding)),
            },
            _ => return None,
        })
    }

    fn start(&mut self, term: &'t Term, env: Env<'t>) -> Result<(), Stuck> {
        if let Some(value) = self.leaf(term, &env) {
            self.values.push(value?);
            return Ok(());
        }
        self.budget.spend(1)?;
        let mut needed = match term.kind() {
            _ if self.tasks.len() > MOST_TASKS => return Err(Stuck::Exhausted),
            Kind::App(op @ (Op::And | Op::Or | Op::Implies), args) => {
                match args.first() {
                    Some(first) => self.await_operand(term, env, first, 0, None),
                    None => self.values.push(Value::Bool(*op == Op::And)),
                }
                return Ok(());
            }
            Kind::App(Op::Ite, args) => &args[..1],
            Kind::Match(subject, _) => std::slice::from_ref(subject),
            Kind::App(op, args) if !matches!(op, Op::Pred { .. }) => args,
            _ => {
                if !self.unknowns_in(term, &env)?.is_empty() {
                    return Err(Stuck::Waiting);
                }
                let truth = self.decide(term, &env, &[])?;
                self.values.push(Value::Bool(truth));
                return Ok(());
            }
        };
        while let Some((first, rest)) = needed.split_first()
            && let Some(value) = self.leaf(first, &env)
        {
            self.values.push(value?);
            needed = rest;
        }
        if needed.is_empty() {
            return self.finish(term, env);
        }
        self.tasks.push(Task::Finish(term, env.clone()));
        self.tasks.extend(needed.iter().rev().map(|arg| Task::Evaluate(arg, env.clone())));
        Ok(())
    }

    fn await_operand(&mut self, term: &'t Term, env: Env<'t>, operand: &'t Term, at: usize, stuck: Option<Stuck>) {
        self.tasks.push(Task::Connect { term, env: env.clone(), at, height: self.values.len(), stuck });
        self.tasks.push(Task::Evaluate(operand, env));
    }

    fn connect(
        &mut self,
        term: &'t Term,
        env: Env<'t>,
        at: usize,
        operand: Result<bool, Stuck>,
        stuck: Option<Stuck>,
    ) -> Result<(), Stuck> {
        let (op, args) = term.as_app().ok_or(Stuck::Undecided)?;
        let settles = *op != Op::And;
        let stuck = match operand.map(|truth| truth != (*op == Op::Implies && at == 0)) {
            Ok(truth) if truth == settles => {
                self.values.push(Value::Bool(settles));
                return Ok(());
            }
            Ok(_) => stuck,
            Err(latest) => stuck.filter(|earlier| *earlier != Stuck::Undecided).or(Some(latest)),
        };
        match (args.get(at + 1), stuck) {
            (Some(next), _) => self.await_operand(term, env, next, at + 1, stuck),
            (None, Some(stuck)) => return Err(stuck),
            (None, None) => self.values.push(Value::Bool(!settles)),
        }
        Ok(())
    }

    fn tally(&mut self, mut tally: Box<Tally<'t>>, filtered: Option<Env<'t>>) -> Result<(), Stuck> {
        self.budget.spend(2)?;
        let fold = tally.ranged.fold;
        match (self.values.pop(), filtered) {
            (Some(Value::Bool(true)), Some(env)) => {
                self.tasks.extend([Task::Fold(tally, None), Task::Evaluate(&fold.term, env)]);
                return Ok(());
            }
            (Some(Value::Int(term)), _) => tally.add(&term, self.evaluator)?,
            _ => {}
        }
        self.go_on(tally);
        Ok(())
    }

    fn go_on(&mut self, mut tally: Box<Tally<'t>>) {
        let filter = &tally.ranged.fold.filter;
        match tally.advance() {
            Some(env) => self.tasks.extend([Task::Fold(tally, Some(env.clone())), Task::Evaluate(filter, env)]),
            None => self.values.push(tally.result(self.evaluator)),
        }
    }

    fn finish(&mut self, term: &'t Term, env: Env<'t>) -> Result<(), Stuck> {
        let next = match term.kind() {
            Kind::App(Op::Ite, args) => {
                Task::Evaluate(&args[if self.values.pop() == Some(Value::Bool(true)) { 1 } else { 2 }], env)
            }
            Kind::Match(_, arms) => {
                let (constructor, fields) = self.values.pop().and_then(|v| v.destruct()).ok_or(Stuck::Undecided)?;
                let arm = arms.iter().find(|arm| arm.constructor == constructor).ok_or(Stuck::Undecided)?;
                Task::Evaluate(&arm.body, env.with(&arm.fields, fields.into_iter().map(Binding::Known).collect()))
            }
            Kind::App(_, args) if let Some(ranged) = term.as_fold() => {
                let args = self.values.split_off(self.values.len() - args.len());
                self.go_on(Box::new(Tally::new(ranged, args, &env).ok_or(Stuck::Undecided)?));
                return Ok(());
            }
            Kind::App(op @ Op::Fun(_), args) if let Some((params, body)) = self.theory.definition(op) => {
                let bindings = self.values.drain(self.values.len() - args.len()..).map(Binding::Known).collect();
                Task::Evaluate(body, env.enter(term, params, body, bindings))
            }
            _ => {
                let first = self.values.len() - term.children().count();
                let value = self.evaluator.apply(term, &self.values[first..], &env)?;
                self.values.truncate(first);
                self.values.push(value);
                return Ok(());
            }
        };
        self.tasks.push(next);
        Ok(())
    }
}
