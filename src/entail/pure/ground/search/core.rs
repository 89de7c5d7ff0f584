//! Where clauses come from, and which of them a contradiction rests on.

use std::collections::BTreeSet;

use super::Search;
use crate::entail::pure::ground::{Conflict, Lit};

pub(super) enum Origin {
    /// With the caller's number for it.
    Given(usize),
    Learnt(Vec<Antecedent>),
}

/// Something that was resolved with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Antecedent {
    Clause(usize),
    /// The value of a variable that was assigned before any decision.
    Unit(usize),
    /// A conflict that the theories found.
    Theory(usize),
}

/// What a contradiction rests on.
#[derive(Default)]
pub struct Core<'a> {
    /// The caller's numbers for the given clauses.
    pub origins: BTreeSet<usize>,
    pub conflicts: Vec<&'a Conflict>,
    /// Oldest first. Each that was learnt follows by unit propagation from those before it and the conflicts.
    pub clauses: Vec<&'a [Lit]>,
}

impl Search {
    /// A clause, and the values of its literals, none of which needs a decision.
    pub(super) fn with_units(&self, id: usize) -> impl Iterator<Item = Antecedent> {
        self.clauses[id].lits.iter().map(|lit| Antecedent::Unit(lit.variable())).chain([Antecedent::Clause(id)])
    }

    pub fn core(&self) -> Core<'_> {
        let mut pending: Vec<Antecedent> = self.contradiction.iter().flat_map(|(_, last)| last).copied().collect();
        let (mut reached, mut core) = (BTreeSet::new(), Core::default());
        while let Some(next) = pending.pop() {
            match next {
                _ if !reached.insert(next) => {}
                Antecedent::Clause(id) => match &self.clauses[id].origin {
                    Origin::Given(origin) => _ = core.origins.insert(*origin),
                    Origin::Learnt(antecedents) => pending.extend(antecedents),
                },
                Antecedent::Unit(variable) => {
                    pending.extend(self.variables[variable].reason.into_iter().flat_map(|id| self.with_units(id)));
                }
                Antecedent::Theory(place) => core.conflicts.push(&self.explained[place]),
            }
        }
        for antecedent in reached {
            if let Antecedent::Clause(id) = antecedent {
                core.clauses.push(&self.clauses[id].lits);
            }
        }
        core
    }
}
