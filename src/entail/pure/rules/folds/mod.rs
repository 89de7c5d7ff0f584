//! Sums, products, maxima and minima over a range.

mod cuts;
mod extremes;
mod termwise;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::Agenda;
use crate::logic::{Folding, Op, Ranged, Var};

/// A relevant fold.
struct Met<'a> {
    node: Node,
    it: Ranged<'a>,
    /// The values of its ends.
    ends: [Rational; 2],
    /// The nodes of its other arguments.
    values: &'a [Node],
}

impl Met<'_> {
    fn width(&self) -> Rational {
        &self.ends[1] - &self.ends[0]
    }

    fn contains(&self, index: &Rational) -> bool {
        self.ends[0] <= *index && *index < self.ends[1]
    }

    /// Whether the two have the same term at each index, for all that the candidate says.
    fn is_like(&self, other: &Met, candidate: &Candidate) -> bool {
        let mut pairs = self.values.iter().zip(other.values);
        self.it.fold == other.it.fold && pairs.all(|(a, b)| candidate.value(*a) == candidate.value(*b))
    }

    /// How many folds lie inside one another in its term.
    fn nesting(&self) -> usize {
        let mut count = 0;
        self.it.fold.term.visit(&mut |term| count += usize::from(term.as_fold().is_some()));
        count
    }
}

#[derive(Default)]
pub struct Folds {
    /// For each maximum and minimum, an index at which it is attained.
    witnesses: FxHashMap<Node, Var>,
}

impl Folds {
    pub fn check(&mut self, candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
        let met = |&node: &Node| {
            let Some(Op::Fold(_)) = candidate.op(node) else { return None };
            let [low, high, values @ ..] = candidate.args(node) else { return None };
            let ends = [low, high].map(|end| candidate.measure(*end));
            Some(Met { node, it: candidate.term(node).as_fold()?, ends, values })
        };
        let all = candidate.nodes.iter().filter_map(met);
        let (extremes, others): (Vec<_>, Vec<_>) =
            all.partition(|met| matches!(met.it.fold.kind, Folding::Max | Folding::Min));
        candidate.budget.spend(4 * (extremes.len().pow(2) + others.len().pow(2)) as u64)?;
        extremes::check(candidate, agenda, &extremes, &mut self.witnesses);
        cuts::check(candidate, agenda, &others)?;
        termwise::check(candidate, agenda, &others)
    }
}
