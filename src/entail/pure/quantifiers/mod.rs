//! Instances of universal facts and of lemmas. Any instance is valid, so the choice of one may be as loose as it
//! likes: what the candidate already makes true is passed over, and the more an instance invents, the later it comes.

mod bindings;
mod lemmas;
mod matching;
mod scheme;
mod valuation;
mod witnesses;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::bindings::Match;
use self::lemmas::{Awake, Library};
use self::matching::Matcher;
use self::scheme::Scheme;
use self::valuation::Valuation;
use super::candidate::Candidate;
use super::encoding::Encoding;
use super::ground::Lit;
use super::inference::{Agenda, Conclusion, Generation, Inference, Source};
use super::replay::Reason;
use super::rules::words::Spellings;
use crate::budget::Exhausted;
use crate::kernel::pure::Law;
use crate::logic::{Lemma, Name, Op, Term};

pub use self::scheme::is_nonlinear;

/// The most instances of one formula that one round adds.
const MOST_PER_ROUND: usize = 24;

pub struct Instantiator {
    library: Library,
    facts: FxHashMap<Term, Scheme>,
}

/// Why a universal formula holds.
#[derive(Clone, Copy, Hash)]
enum Origin<'a> {
    Fact(Lit),
    /// With the formula's place among those of all lemmas.
    Lemma(&'a Name, usize),
}

impl Instantiator {
    pub fn new(lemmas: &[Arc<Lemma>]) -> Self {
        Instantiator { library: Library::new(lemmas), facts: FxHashMap::default() }
    }

    /// Wakes the lemmas that speak of what has been encoded since the last time.
    pub fn prepare(&mut self, encoding: &Encoding) -> Result<(), Exhausted> {
        self.library.wake(encoding)
    }

    pub fn has_lemma_on(&self, op: &Op) -> bool {
        self.library.awake.iter().any(|lemma| lemma.scheme.body.any(&|term| term.args_of(op).is_some()))
    }

    /// Offers instances; if it `invents`, also at values that no term suggests.
    pub fn check(&mut self, spellings: &Spellings, agenda: &mut Agenda, invents: bool) -> Result<(), Exhausted> {
        let candidate = spellings.candidate;
        if self.library.awake.is_empty() && candidate.universals.is_empty() {
            return Ok(());
        }
        let valuation = &Valuation::new(candidate)?;
        for &(lit, formula, generation) in &candidate.universals {
            if !self.facts.contains_key(formula) {
                candidate.budget.spend(20 * formula.size() as u64)?;
                self.facts.insert(formula.clone(), Scheme::of_fact(formula));
            }
            let matcher = Matcher { valuation, spellings, scheme: &self.facts[formula], is_loose: true };
            let start = Match::new(matcher.scheme, generation);
            let mut matches = matcher.all(&start, agenda)?;
            if invents {
                matches.extend(witnesses::loosened(&matcher, &matches));
                matches.extend(witnesses::guesses(&matcher, &start, agenda)?);
            }
            matches.extend(witnesses::suggested(&matcher, &start, agenda));
            offer(&matcher, matches, Origin::Fact(lit), None, agenda)?;
        }
        let knows_elements =
            candidate.universals.iter().any(|(_, fact, _)| fact.any(&|term| term.args_of(&Op::Index).is_some()));
        for (place, Awake { name, scheme, reason }) in self.library.awake.iter().enumerate() {
            let matcher = Matcher { valuation, spellings, scheme, is_loose: false };
            // A fold is worth bringing in for what is known of its terms.
            let is_idle = !knows_elements
                && scheme.body.any(&|term| {
                    term.as_app()
                        .is_some_and(|(op, _)| matches!(op, Op::Fold(_)) && candidate.applications(op).is_empty())
                });
            let matches = matcher.all(&Match::new(scheme, if is_idle { 8 } else { 0 }), agenda)?;
            offer(&matcher, matches, Origin::Lemma(name, place), Some(reason), agenda)?;
        }
        Ok(())
    }
}

/// Offers the instances that the candidate does not satisfy, one for each tuple of values.
fn offer(
    matcher: &Matcher,
    mut matches: Vec<Match>,
    origin: Origin,
    reason: Option<&Reason>,
    agenda: &mut Agenda,
) -> Result<(), Exhausted> {
    let (scheme, candidate): (_, &Candidate) = (matcher.scheme, matcher.spellings.candidate);
    matches.sort_by_key(|found| found.generation + found.cost);
    let (mut met, most) = (FxHashSet::default(), agenda.admitted.len() + MOST_PER_ROUND);
    for found in &matches {
        candidate.budget.spend(2)?;
        if agenda.admitted.len() >= most || found.values().is_some_and(|values| !met.insert(values)) {
            continue;
        }
        let key = ("instance", origin, found.about, found.terms());
        if agenda.has_seen(&key) {
            continue;
        }
        let (truth, missing) = matcher.valuation.judge(scheme, found)?;
        let cost: Generation = match truth {
            Some(true) => continue,
            Some(false) => 1 + found.cost / 2,
            None => 1 + found.cost + (missing * 2 / 4).min(3),
        };
        agenda.offer(found.generation + cost, key, || {
            let instance =
                Inference { about: found.about, ..Inference::always(Conclusion::Holds(found.instance(scheme))) };
            let values: Vec<_> = found.terms().into_iter().map(Option::<&Term>::cloned).collect();
            let general = scheme.formula.clone();
            let law = (!scheme.vars.is_empty())
                .then(|| Reason::deferred(move |replay| replay.kernel.law(Law::instance(&general, &values))));
            let instance = instance.because(reason.cloned()).because(law);
            match origin {
                Origin::Fact(lit) => {
                    let values = found.terms().into_iter().flatten().cloned().collect();
                    Inference { premise: Some(lit), ..instance }.by(Source::Instance, values)
                }
                Origin::Lemma(name, _) => {
                    let subject = found.about.map(|node| candidate.term(node).clone());
                    instance.by(Source::lemma(name), subject.into_iter().collect())
                }
            }
        });
    }
    Ok(())
}
