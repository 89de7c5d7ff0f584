//! Satisfiability of predicates that allocate nothing and tell locations apart only from nil.
//!
//! Sending every location but nil to one place keeps such a predicate true, so it is a relation on bits, and a
//! decision diagram can hold all its bases at once. A linear recursion is closed by squaring its step, which takes
//! n rounds where unfolding takes 2ⁿ.

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Diagrams, FALSE, Level, TRUE};
use super::system::{Clause, Slot, System};
use crate::budget::Budget;

/// Bounds the depth of the diagrams, and of calls.
const MOST_SLOTS: usize = 4_000;

/// The three copies of a recursive predicate's parameters, which are interleaved in the order of variables.
const BEFORE: Level = 0;
const BETWEEN: Level = 1;
const AFTER: Level = 2;

fn copy(which: Level, arity: usize) -> Vec<Level> {
    (0..arity as Level).map(|place| 3 * place + which).collect()
}

pub fn is_satisfiable(system: &System, budget: &Budget) -> Option<bool> {
    let fits = |clause: &Clause| clause.allocated.is_empty() && clause.distinct.iter().all(|&(a, b)| a == 0 || b == 0);
    if !system.clauses().all(fits) || system.clauses().map(|clause| clause.terms.len()).sum::<usize>() > MOST_SLOTS {
        return None;
    }
    let mut relations = Relations {
        system,
        diagrams: Diagrams::new(budget),
        budget,
        known: FxHashMap::default(),
        open: vec![false; system.definitions.len()],
        unused: 3 * MOST_SLOTS as Level,
    };
    Some(relations.call(0, &[])? != FALSE)
}

struct Relations<'a> {
    system: &'a System,
    diagrams: Diagrams<'a>,
    budget: &'a Budget,
    known: FxHashMap<(usize, Vec<Level>), Bdd>,
    /// The definitions being computed. To meet one again is a mutual recursion.
    open: Vec<bool>,
    /// The first variable that no enclosing clause has taken.
    unused: Level,
}

impl Relations<'_> {
    /// The relation of a definition, on the variables `args`. Computing it there, rather than renaming it,
    /// lets the order of a recursion's variables decide the size of the diagrams below it.
    fn call(&mut self, callee: usize, args: &[Level]) -> Option<Bdd> {
        self.budget.spend(3 + args.len() as u64).ok()?;
        if let Some(&known) = self.known.get(&(callee, args.to_vec())) {
            return Some(known);
        }
        let clauses = &self.system.definitions[callee].clauses;
        let recurs = |clause: &Clause| clause.calls.iter().position(|call| call.0 == callee);
        let (is_recursive, after) = (clauses.iter().any(|clause| recurs(clause).is_some()), copy(AFTER, args.len()));
        if is_recursive && args != after {
            let relation = self.call(callee, &after)?;
            return self.diagrams.project(relation, |level| Some(args[level as usize / 3]));
        }
        if std::mem::replace(&mut self.open[callee], true) {
            return None;
        }
        let (mut start, mut step) = (FALSE, FALSE);
        for clause in clauses {
            let relation = self.clause(clause, args, recurs(clause))?;
            let sum = if recurs(clause).is_some() { &mut step } else { &mut start };
            *sum = self.diagrams.or(*sum, relation)?;
        }
        let relation = if is_recursive { self.closure(start, step)? } else { start };
        self.open[callee] = false;
        self.known.insert((callee, args.to_vec()), relation);
        Some(relation)
    }

    /// What can be reached from `start` by any number of steps.
    fn closure(&mut self, start: Bdd, mut steps: Bdd) -> Option<Bdd> {
        let diagrams = &mut self.diagrams;
        let moved =
            |from: Level| move |level: Level| Some(if level % 3 == from { level - from + BETWEEN } else { level });
        let outer = |level: Level| (level % 3 != BETWEEN).then_some(level);
        let mut reached = start;
        loop {
            // `steps` takes 2ᵏ steps, and `reached` is what takes fewer.
            let onward = diagrams.project(steps, moved(BEFORE))?;
            let mut then_steps = |first: Bdd| {
                let first = diagrams.project(first, moved(AFTER))?;
                let both = diagrams.and(first, onward)?;
                diagrams.project(both, outer)
            };
            let (further, twice) = (then_steps(reached)?, then_steps(steps)?);
            let all = diagrams.or(reached, further)?;
            if all == reached {
                return Some(reached);
            }
            (reached, steps) = (all, twice);
        }
    }

    /// The relation of a clause between `args` and, if it has a `recursive` call, that call's arguments.
    fn clause(&mut self, clause: &Clause, args: &[Level], recursive: Option<usize>) -> Option<Bdd> {
        let first = self.unused;
        self.unused += clause.terms.len() as Level;
        let mut levels: Vec<Level> = (first..self.unused).collect();
        levels[1..=args.len()].copy_from_slice(args);
        let mut passed = Vec::new();
        for (&slot, level) in recursive.iter().flat_map(|&call| &clause.calls[call].1).zip(copy(BEFORE, args.len())) {
            if levels[slot] >= first { levels[slot] = level } else { passed.push((slot, level)) }
        }
        let bit = |diagrams: &mut Diagrams, slot: Slot| if slot == 0 { FALSE } else { diagrams.variable(levels[slot]) };
        let diagrams = &mut self.diagrams;
        let mut pairs: Vec<(Bdd, Bdd)> = Vec::new();
        pairs.extend(passed.iter().map(|&(slot, level)| (bit(diagrams, slot), diagrams.variable(level))));
        pairs.extend(clause.equal.iter().map(|&(a, b)| (bit(diagrams, a), bit(diagrams, b))));
        pairs.extend(clause.distinct.iter().map(|&(a, b)| (bit(diagrams, a.max(b)), TRUE)));
        let mut relation = pairs.into_iter().try_fold(TRUE, |all, (a, b)| {
            let same = diagrams.iff(a, b)?;
            diagrams.and(all, same)
        })?;
        let calls = clause.calls.iter().enumerate().filter(|(place, _)| Some(*place) != recursive);
        let calls: Vec<(usize, Vec<Level>)> =
            calls.map(|(_, (callee, slots))| (*callee, slots.iter().map(|&slot| levels[slot]).collect())).collect();
        let last_use: FxHashMap<Level, usize> =
            calls.iter().enumerate().flat_map(|(place, (_, args))| args.iter().map(move |&arg| (arg, place))).collect();
        for (place, (callee, args)) in calls.iter().enumerate() {
            let called = self.call(*callee, args)?;
            let both = self.diagrams.and(relation, called)?;
            let is_needed = |level: &Level| *level < first || last_use.get(level).is_some_and(|&last| last > place);
            relation = self.diagrams.project(both, |level| Some(level).filter(is_needed))?;
        }
        self.unused = first;
        self.diagrams.project(relation, |level| (level < first).then_some(level))
    }
}
