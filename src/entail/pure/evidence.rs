//! What a refutation rests on, and how it is told to a student.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ground::Support;
use super::inference::Source;
use super::problem::Solved;
use crate::entail::Proof;
use crate::logic::{Op, Term};

/// The low bits of a `Support` stand for facts and the others for sources. The last of each kind stands for the rest.
const FACTS: usize = 96;
const SOURCES: usize = Support::BITS as usize - FACTS;

/// The support of the negated goal.
pub const GOAL: Support = 1;

/// Marks a formula as one to be instantiated only when the others have been tried.
pub const RESERVE: Support = 2;

/// The support of the fact at `place`.
pub fn fact(place: usize) -> Support {
    4 << place.min(FACTS - 3)
}

#[derive(Clone, Default)]
pub struct Evidence {
    pub facts: Support,
    sources: Vec<Source>,
    /// Proofs of auxiliary lemmas, and inductions.
    pub steps: Vec<Proof>,
}

impl Evidence {
    pub fn cite(&mut self, source: Source) {
        self.number(&source);
    }

    /// The support that stands for a source.
    pub fn number(&mut self, source: &Source) -> Support {
        let place = self.sources.iter().position(|known| known == source).unwrap_or_else(|| {
            self.sources.push(source.clone());
            self.sources.len() - 1
        });
        1 << (FACTS + place.min(SOURCES - 1))
    }

    pub fn restricted_to(&self, support: Support) -> Evidence {
        let is_used = |place: usize| support >> (FACTS + place.min(SOURCES - 1)) & 1 == 1;
        let sources = self.sources.iter().enumerate().filter(|(place, _)| is_used(*place));
        let sources = sources.map(|(_, source)| source.clone()).collect();
        Evidence { facts: support & ((1 << FACTS) - 1), sources, steps: vec![] }
    }

    /// Stops citing a source, and gives whether it was cited.
    pub fn uncite(&mut self, source: &Source) -> bool {
        self.sources.extract_if(.., |cited| cited == source).count() > 0
    }

    pub fn merge(&mut self, other: Evidence) {
        self.facts |= other.facts;
        other.sources.into_iter().for_each(|source| self.cite(source));
        self.steps.extend(other.steps);
    }

    /// Adds the equations that were used to replace variables of the goal or of the facts used.
    pub fn include_equations(&mut self, facts: &[Term], goal: &Term, solved: &[Solved]) {
        if solved.is_empty() {
            return;
        }
        let solved: FxHashMap<_, _> = solved.iter().map(|solved| (&solved.var.name, solved)).collect();
        let (mut pending, mut seen) = (Term::free_vars_of(self.used(facts).chain([goal])), FxHashSet::default());
        while let Some(var) = pending.pop() {
            if let Some(solved) = solved.get(&var.name).filter(|_| seen.insert(var.name.clone())) {
                self.facts |= solved.support;
                pending.extend(solved.value.free_vars());
            }
        }
    }

    fn used<'a>(&self, facts: &'a [Term]) -> impl Iterator<Item = &'a Term> + use<'a> {
        let support = self.facts;
        facts.iter().enumerate().filter(move |(place, _)| support & fact(*place) != 0).map(|(_, fact)| fact)
    }

    pub fn into_proof(self, facts: &[Term], goal: &Term) -> Proof {
        let used: Vec<Term> = self.used(facts).cloned().collect();
        let mut step = String::from(match (goal.is_false(), used.is_empty()) {
            (true, _) => "these facts contradict one another: {}",
            (_, true) => "{} holds",
            (_, false) => "{} follows from {}",
        });
        let (mut definitions, mut lemmas) = (Vec::new(), Vec::new());
        for source in &self.sources {
            match source {
                Source::Lemma(name) => lemmas.push(name.to_string()),
                Source::Definition(Op::Fun(symbol) | Op::Pred { symbol, .. }) => {
                    definitions.push(symbol.name.to_string())
                }
                Source::Definition(_) => {}
            }
        }
        for (names, one, several) in [(definitions, "definition of", "definitions of"), (lemmas, "lemma", "lemmas")] {
            match names.split_last() {
                Some((last, [])) => step += &format!(", by the {one} {last}"),
                Some((last, others)) => step += &format!(", by the {several} {} and {last}", others.join(", ")),
                None => {}
            }
        }
        let premise = (goal.is_false() || !used.is_empty()).then(|| Term::and(used));
        Proof::new(step, (!goal.is_false()).then(|| goal.clone()).into_iter().chain(premise).collect(), self.steps)
    }
}
