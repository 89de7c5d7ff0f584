//! What a refutation rests on, and how it is told to a student.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::ground::Support;
use super::inference::Source;
use super::replay::Trace;
use crate::entail::Proof;
use crate::logic::{Op, Term, Var};

/// The low bits of a `Support` stand for facts and the others for uses. The last of each kind stands for the rest.
const FACTS: usize = 56;
const USES: usize = Support::BITS as usize - FACTS;

/// The most terms that one step names.
const MOST_NAMED: usize = 6;

/// The support of the negated goal.
pub const GOAL: Support = 1;

/// Marks a formula as one to be instantiated only when the others have been tried.
pub const RESERVE: Support = 2;

/// The support of the fact at `place`.
pub fn fact(place: usize) -> Support {
    4 << place.min(FACTS - 3)
}

/// A source, and the terms that it was applied to.
type Use = (Source, Vec<Term>);

/// A variable that one of the formulas determines.
#[derive(Clone)]
pub struct Solved {
    pub var: Var,
    pub value: Term,
    pub support: Support,
}

/// What is told of a refutation, and what the kernel is to check.
pub struct Refutation {
    pub evidence: Evidence,
    pub trace: Trace,
}

#[derive(Clone, Default)]
pub struct Evidence {
    pub facts: Support,
    uses: Vec<Use>,
    /// Proofs of auxiliary lemmas, inductions and cases.
    pub steps: Vec<Proof>,
}

impl Evidence {
    /// Notes a use of a source, and gives the support that stands for it.
    pub fn cite(&mut self, source: Source, subjects: Vec<Term>) -> Support {
        // Uses that share the last bit cannot be told apart, so only their sources are kept.
        let wanted = (source, if self.uses.len() < USES - 1 { subjects } else { vec![] });
        let place = self.uses.iter().position(|known| *known == wanted).unwrap_or_else(|| {
            self.uses.push(wanted);
            self.uses.len() - 1
        });
        1 << (FACTS + place.min(USES - 1))
    }

    pub fn restricted_to(&self, support: Support) -> Evidence {
        let is_used = |place: usize| support >> (FACTS + place.min(USES - 1)) & 1 == 1;
        let uses = self.uses.iter().enumerate().filter(|(place, _)| is_used(*place));
        let uses = uses.map(|(_, used)| used.clone()).collect();
        Evidence { facts: support & ((1 << FACTS) - 1), uses, steps: vec![] }
    }

    pub fn cites(&self, source: &Source) -> bool {
        self.uses.iter().any(|(cited, _)| cited == source)
    }

    pub fn merge(&mut self, other: Evidence) {
        self.facts |= other.facts;
        other.uses.into_iter().for_each(|(source, subjects)| _ = self.cite(source, subjects));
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

    /// The same as one step of a larger proof, which opens with `words`. Guessed lemmas stay cited.
    pub fn headed(mut self, context: &Context, words: &str, terms: Vec<Term>) -> Evidence {
        let mut steps = self.take_steps(context);
        let step = match steps.as_mut_slice() {
            [] if self.is_plain() => Proof::new(format!("{words}: by arithmetic and logic"), terms, vec![]),
            [only] if only.then.is_empty() => {
                Proof::new(format!("{words}: {}", only.step), [terms, std::mem::take(&mut only.terms)].concat(), vec![])
            }
            _ => Proof::new(format!("{words}:"), terms, steps),
        };
        self.uses.retain(|(source, _)| matches!(source, Source::Guess(_)));
        self.uses.iter_mut().for_each(|(_, subjects)| subjects.clear());
        Evidence { steps: vec![step], ..self }
    }

    /// Whether no definition, lemma or quantified formula was used.
    fn is_plain(&self) -> bool {
        self.uses.is_empty()
    }

    /// The auxiliary proofs, and then a step for each source.
    fn take_steps(&mut self, context: &Context) -> Vec<Proof> {
        let mut steps = std::mem::take(&mut self.steps);
        let mut grouped: Vec<Use> = Vec::new();
        for (source, subjects) in &self.uses {
            // A guessed lemma that is cited for no term was used in one of the steps.
            let source = match source {
                Source::Guess(_) if subjects.is_empty() && !steps.is_empty() => continue,
                Source::Guess(_) => &Source::Guess(0),
                other => other,
            };
            let place = grouped.iter().position(|(known, _)| known == source).unwrap_or_else(|| {
                grouped.push((source.clone(), vec![]));
                grouped.len() - 1
            });
            for subject in subjects.iter().filter_map(|subject| context.readable(subject)) {
                if !grouped[place].1.contains(&subject) {
                    grouped[place].1.push(subject);
                }
            }
        }
        steps.extend(grouped.into_iter().filter_map(step));
        steps
    }

    pub fn into_proof(mut self, context: &Context, facts: &[Term], goal: &Term) -> Proof {
        let mut used: Vec<Term> = self.used(facts).map(|fact| context.spoken(fact)).collect();
        let mut words = match (goal.is_false(), used.len()) {
            (true, 0) => "the facts are contradictory".to_owned(),
            (true, 1) => "{} is impossible".to_owned(),
            (true, count) => format!("{} contradict one another", listed(count)),
            (_, 0) => "{} holds".to_owned(),
            (_, count) => format!("{{}} follows from {}", listed(count)),
        };
        if !goal.is_false() {
            used.insert(0, context.spoken(goal));
        }
        let mut steps = self.take_steps(context);
        if steps.is_empty() {
            words += ", by arithmetic and logic";
        } else if steps.last().is_some_and(|last| last.then.is_empty()) {
            steps.push(Proof::new("the rest is arithmetic and logic", vec![], vec![]));
        }
        Proof::new(words, used, steps)
    }
}

/// The step that tells of all the uses of one source.
fn step((source, mut subjects): Use) -> Option<Proof> {
    let rest = if subjects.len() > MOST_NAMED { ", among others" } else { "" };
    subjects.truncate(MOST_NAMED);
    let (words, link) = match source {
        Source::Lemma(name) => (format!("apply the lemma {name}"), "to"),
        Source::Guess(_) => ("apply what was proved first".to_owned(), "to"),
        Source::Definition(Op::Fun(symbol) | Op::Pred { symbol, .. }) => {
            (format!("use the definition of {}", symbol.name), "for")
        }
        Source::Definition(_) => return None,
        Source::Instance => ("take instances of the quantified formulas".to_owned(), "at"),
    };
    let words = if subjects.is_empty() { words } else { format!("{words} {link} {}{rest}", listed(subjects.len())) };
    Some(Proof::new(words, subjects, vec![]))
}

/// Places for one or more terms: `{}, {} and {}`.
fn listed(count: usize) -> String {
    if count > 1 { format!("{} and {{}}", vec!["{}"; count - 1].join(", ")) } else { "{}".to_owned() }
}
