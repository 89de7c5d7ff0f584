//! An assertion and the predicates that it reaches, as rules over numbered variables.
//!
//! Variables are of two kinds, which no fact and no call mixes: *locations*, which are only compared, and *data*.

use rustc_hash::FxHashMap;

use super::Problem;
use super::node::Layout;
use super::rules::{Rule, rules};
use crate::logic::{Op, Sort, Supply, Term, Var};

/// A variable of a clause: 0 is nil, then come the parameters, then the others.
pub type Slot = usize;

/// One rule of a predicate.
#[derive(Default)]
pub struct Clause {
    /// The term in each slot.
    pub terms: Vec<Term>,
    pub equal: Vec<(Slot, Slot)>,
    pub distinct: Vec<(Slot, Slot)>,
    pub allocated: Vec<Slot>,
    /// The layout of each points-to, and its address followed by its fields.
    pub nodes: Vec<(Layout, Vec<Slot>)>,
    /// Whether it may own more than its `nodes` and `calls`.
    pub loose: bool,
    /// Whether a points-to is missing from `nodes`, since not all its terms are variables.
    pub vague: bool,
    /// The place of a definition, and its arguments.
    pub calls: Vec<(usize, Vec<Slot>)>,
    /// The facts about data.
    pub facts: Vec<Term>,
}

pub struct Definition {
    pub arity: usize,
    /// The places of the parameters that are data.
    pub data: Vec<usize>,
    pub clauses: Vec<Clause>,
}

pub struct System {
    /// The first is the assertion.
    pub definitions: Vec<Definition>,
    /// Whether every cell is at a location. The others are forgotten, which can only make more things satisfiable.
    pub exact: bool,
}

impl System {
    /// The system of an assertion with no parameters.
    pub fn of(problem: &Problem, assertion: &Term) -> Option<System> {
        System::new(problem, &[], assertion, |rules, _| Some(rules))
    }

    /// The system of an assertion with `params`, in which the rules of each predicate are put through `rewrite`.
    pub fn new(
        problem: &Problem,
        params: &[Var],
        assertion: &Term,
        rewrite: impl Fn(Vec<Rule>, &Supply) -> Option<Vec<Rule>>,
    ) -> Option<System> {
        let namer = problem.budget.names();
        let mut system = System { definitions: vec![], exact: true };
        let mut predicates: Vec<Op> = Vec::new();
        let mut next = Some((params, assertion));
        while let Some((params, body)) = next {
            let mut clauses = Vec::new();
            let written = rules(body, namer, problem.budget)?;
            for rule in if system.definitions.is_empty() { written } else { rewrite(written, namer)? } {
                system.exact &= rule.cells.iter().all(|(address, _)| is_simple(address));
                let clause = clause(params, &rule, &mut predicates, namer);
                problem
                    .budget
                    .spend((5 * clause.terms.len() + clause.calls.len() * predicates.len() / 16) as u64)
                    .ok()?;
                clauses.push(clause);
            }
            system.definitions.push(Definition { arity: params.len(), data: vec![], clauses });
            next = predicates.get(system.definitions.len() - 1).and_then(|op| problem.theory.definition(op));
        }
        system.set_data_apart(problem)?;
        Some(system)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.definitions.iter().flat_map(|definition| &definition.clauses)
    }

    pub fn has_data(&self) -> bool {
        self.clauses().any(|clause| !clause.facts.is_empty())
    }

    /// Finds the variables that are data, and turns their equalities and disequalities into facts.
    fn set_data_apart(&mut self, problem: &Problem) -> Option<()> {
        let seed = |clause: &Clause| -> Vec<bool> {
            let mentioned: rustc_hash::FxHashSet<Var> = Term::free_vars_of(&clause.facts).into_iter().collect();
            let is_data = |var: &Var| var.sort != Sort::Int || mentioned.contains(var);
            clause.terms.iter().map(|term| term.as_var().is_some_and(is_data)).collect()
        };
        let mut slots: Vec<Vec<bool>> = self.clauses().map(seed).collect();
        let mut params: Vec<Vec<bool>> = self.definitions.iter().map(|it| vec![false; it.arity]).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let owners =
                self.definitions.iter().enumerate().flat_map(|(place, it)| it.clauses.iter().map(move |_| place));
            for ((clause, owner), data) in self.clauses().zip(owners).zip(&mut slots) {
                problem.budget.spend((data.len() + clause.equal.len() + clause.distinct.len()) as u64).ok()?;
                for &(a, b) in clause.equal.iter().chain(&clause.distinct).filter(|(a, b)| *a != 0 && *b != 0) {
                    changed |= data[a] != data[b];
                    (data[a], data[b]) = (data[a] | data[b], data[a] | data[b]);
                }
                let head = (owner, (1..=params[owner].len()).collect());
                for (callee, args) in clause.calls.iter().chain([&head]) {
                    for (param, &arg) in params[*callee].iter_mut().zip(args) {
                        changed |= *param != data[arg];
                        *param |= data[arg];
                        data[arg] = *param;
                    }
                }
            }
        }
        let mut slots = slots.into_iter();
        for (definition, params) in self.definitions.iter_mut().zip(params) {
            definition.data = (0..definition.arity).filter(|&place| params[place]).collect();
            for (clause, data) in definition.clauses.iter_mut().zip(&mut slots) {
                for (op, pairs) in [(Op::Eq, &mut clause.equal), (Op::Ne, &mut clause.distinct)] {
                    let moved = pairs.extract_if(.., |(a, b)| data[*a] || data[*b]);
                    clause
                        .facts
                        .extend(moved.map(|(a, b)| Term::binary(op.clone(), &clause.terms[a], &clause.terms[b])));
                }
                self.exact &= clause.allocated.extract_if(.., |slot| data[*slot]).count() == 0;
            }
        }
        Some(())
    }
}

pub fn is_simple(term: &Term) -> bool {
    term.as_var().is_some() || term.as_int().is_some_and(|value| *value == 0.into())
}

/// Numbers the variables of `rule`, and adds the predicates that it calls to `predicates`.
fn clause(params: &[Var], rule: &Rule, predicates: &mut Vec<Op>, namer: &Supply) -> Clause {
    let (mut clause, mut terms, mut slots) = (Clause::default(), Vec::new(), FxHashMap::default());
    let mut slot = |term: &Term| {
        *slots.entry(term.clone()).or_insert_with(|| {
            terms.push(term.clone());
            terms.len() - 1
        })
    };
    slot(&Term::int(0));
    params.iter().for_each(|param| _ = slot(&param.term()));
    let mut facts = rule.facts.clone();
    for (op, args) in rule.calls.iter().filter_map(Term::as_app) {
        let place = predicates.iter().position(|known| known == op).unwrap_or_else(|| {
            predicates.push(op.clone());
            predicates.len() - 1
        });
        let mut named = |arg: &Term| {
            if arg.as_var().is_some() {
                return slot(arg);
            }
            let name = namer.fresh(&Var::new("argument", arg.sort().clone())).term();
            facts.push(name.equals(arg));
            slot(&name)
        };
        clause.calls.push((1 + place, args.iter().map(&mut named).collect()));
    }
    for fact in facts {
        match fact.as_app() {
            Some((Op::Eq, [a, b])) if is_simple(a) && is_simple(b) => clause.equal.push((slot(a), slot(b))),
            Some((Op::Ne, [a, b])) if is_simple(a) && is_simple(b) => clause.distinct.push((slot(a), slot(b))),
            _ => clause.facts.push(fact),
        }
    }
    for (address, values) in &rule.cells {
        clause.allocated.extend(is_simple(address).then(|| slot(address)));
        match Layout::of(values).filter(|(_, fields)| is_simple(address) && fields.iter().all(is_simple)) {
            Some((layout, fields)) => {
                clause.nodes.push((layout, [address].into_iter().chain(fields).map(&mut slot).collect()));
            }
            None => clause.vague = true,
        }
    }
    Clause { terms, loose: rule.loose, ..clause }
}
