//! Satisfiability of inductive predicates, by the base pairs of Brotherston, Fuhs, Gorogiannis and Navarro Pérez.
//!
//! All that a context can see of one unfolding of a predicate is which parameters it equates, tells apart and
//! allocates. There are finitely many such *bases*, so they can be computed as a least fixed point.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use super::base::Base;
use super::system::{Clause, System};
use crate::budget::Budget;

/// Bases, and ways to derive them, that are kept.
const MOST_KEPT: usize = 100_000;

/// A definition's place, and the place of one of its bases.
pub type Kind = (usize, usize);

/// A way to derive a base: the place of a clause of its definition, and the kind of each call.
pub struct Derivation {
    pub clause: usize,
    pub calls: Vec<Kind>,
}

/// The bases of each definition, found so far.
struct Table<'a> {
    system: &'a System,
    budget: &'a Budget,
    bases: Vec<Vec<Base>>,
}

impl Table<'_> {
    /// Calls `found` on each consistent choice of a base for each call of `clause`, from the `ranges` given.
    fn join(
        &self,
        clause: &Clause,
        ranges: &[Range<usize>],
        base: &Base,
        chosen: &mut Vec<Kind>,
        found: &mut impl FnMut(&Base, &[Kind]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((callee, args)) = clause.calls.get(chosen.len()) else { return found(base, chosen) };
        for place in ranges[chosen.len()].clone() {
            if self.budget.spend(2 + (base.class.len() + base.distinct.len()) as u64 / 8).is_err() {
                return ControlFlow::Break(());
            }
            if let Some(both) = base.with(&self.bases[*callee][place], args) {
                chosen.push((*callee, place));
                self.join(clause, ranges, &both, chosen, found)?;
                chosen.pop();
            }
        }
        ControlFlow::Continue(())
    }

    /// Calls `found` on each choice for `clause` with a base that is new since the counts were `old`.
    fn join_new(
        &self,
        clause: &Clause,
        old: Option<&[usize]>,
        found: &mut impl FnMut(&Base, &[Kind]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let _ = self
            .budget
            .spend((1 + clause.terms.len() * clause.equal.len() / 16 + clause.calls.len().pow(2) / 8) as u64);
        let Some(start) = Base::of(clause) else { return ControlFlow::Continue(()) };
        let all = |(callee, _): &(usize, _)| 0..self.bases[*callee].len();
        let mut ranges: Vec<Range<usize>> = clause.calls.iter().map(all).collect();
        let Some(old) = old else { return self.join(clause, &ranges, &start, &mut vec![], found) };
        for (first_new, (callee, _)) in clause.calls.iter().enumerate() {
            ranges[first_new].start = old[*callee];
            if !ranges.iter().any(Range::is_empty) {
                self.join(clause, &ranges, &start, &mut vec![], found)?;
            }
            ranges[first_new] = 0..old[*callee];
        }
        ControlFlow::Continue(())
    }

    /// Adds bases in rounds, until there is no more or `keep` breaks off. `keep` is given those that a definition
    /// has, one just derived and its derivation, and says whether to add it.
    fn saturate(
        &mut self,
        mut keep: impl FnMut(usize, [&[Base]; 2], &Base, Derivation) -> ControlFlow<(), bool>,
    ) -> ControlFlow<()> {
        let mut old: Option<Vec<usize>> = None;
        loop {
            let mut new = vec![Vec::new(); self.bases.len()];
            for (owner, definition) in self.system.definitions.iter().enumerate() {
                for (place, clause) in definition.clauses.iter().enumerate() {
                    self.join_new(clause, old.as_deref(), &mut |base, calls| {
                        let (base, derivation) =
                            (base.projected(definition.arity), Derivation { clause: place, calls: calls.to_vec() });
                        if keep(owner, [&self.bases[owner], &new[owner]], &base, derivation)? {
                            new[owner].push(base);
                        }
                        ControlFlow::Continue(())
                    })?;
                }
            }
            if new.iter().all(Vec::is_empty) {
                return ControlFlow::Continue(());
            }
            old = Some(self.bases.iter().map(Vec::len).collect());
            self.bases.iter_mut().zip(new).for_each(|(bases, new)| bases.extend(new));
        }
    }
}

fn table<'a>(system: &'a System, budget: &'a Budget) -> Table<'a> {
    Table { system, budget, bases: vec![vec![]; system.definitions.len()] }
}

/// Whether the assertion is satisfiable once its facts about data are forgotten.
pub fn is_satisfiable(system: &System, budget: &Budget) -> Option<bool> {
    let mut satisfiable = false;
    let end = table(system, budget).saturate(|owner, known, base, _| {
        satisfiable = owner == 0;
        if satisfiable || budget.spend(4 + (known[0].len() + known[1].len()) as u64 / 2).is_err() {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(!known.into_iter().flatten().any(|other| other.is_weaker(base)))
    });
    (satisfiable || end.is_continue()).then_some(satisfiable)
}

/// Every derivation of every base, by definition and base. The assertion has at most one base.
pub fn derivations(system: &System, budget: &Budget) -> Option<Vec<Vec<Vec<Derivation>>>> {
    let mut all: Vec<Vec<Vec<Derivation>>> = system.definitions.iter().map(|_| vec![]).collect();
    let (mut places, mut count) = (FxHashMap::default(), 0);
    let end = table(system, budget).saturate(|owner, _, base, derivation| {
        count += 1;
        if count > MOST_KEPT || budget.spend(6).is_err() {
            return ControlFlow::Break(());
        }
        let place = *places.entry((owner, base.clone())).or_insert(all[owner].len());
        let is_new = place == all[owner].len();
        all[owner].extend(is_new.then(Vec::new));
        all[owner][place].push(derivation);
        ControlFlow::Continue(is_new)
    });
    end.is_continue().then_some(all)
}
