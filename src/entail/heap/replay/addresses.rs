//! Facts that the heap gives about addresses, now or before it shrank or was unfolded.

use rustc_hash::FxHashSet;

use super::{ASTRAY, Replay};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::form::{as_array, as_cell, as_held, views};
use crate::entail::pure::Effort;
use crate::kernel::heap::{Part, Region, holds};
use crate::logic::{Op, Sort, Term, Var};

/// No more parts than this are compared with one another for one fact.
const MOST_SPANS: usize = 64;

/// The integers that `fact` compares.
fn compared(fact: &Term, found: &mut Vec<Term>) {
    match fact.as_app() {
        Some((Op::And | Op::Or | Op::Not | Op::Implies, parts)) => parts.iter().for_each(|part| compared(part, found)),
        Some((_, sides)) => found.extend(sides.iter().filter(|side| *side.sort() == Sort::Int).cloned()),
        None => {}
    }
}

/// The address a, if `formula` is `!holds(a)`.
fn avoided(formula: &Term) -> Option<&Term> {
    let denied = formula.args_of(&Op::Not)?.first()?;
    views(denied).first()?.args_of(&Op::Lt)?.get(1).filter(|address| holds(address) == *denied)
}

/// The parts that speak of some addresses.
#[derive(Default)]
struct Survey {
    addresses: Vec<Term>,
    /// Those that have one.
    spans: Vec<Part>,
    /// Those that avoid one.
    denials: Vec<Part>,
    /// Each region and address that there is a span for, with its guard.
    seen: FxHashSet<(Region, Term, Option<Term>)>,
    facts: Vec<Term>,
    /// How many spans have been compared.
    compared: usize,
}

impl Replay<'_> {
    /// Gets `goal` from what the heaps say of the addresses that it compares, and of `more`. The part `own` has one.
    pub(super) fn by_addresses(&mut self, goal: &Term, mut more: Vec<Term>, own: Option<Part>) -> Done {
        compared(goal, &mut more);
        let addresses = more.iter().map(|address| self.normal(address)).collect();
        let mut survey = Survey { addresses, spans: Vec::from_iter(own), ..Survey::default() };
        let parts: Vec<(Part, Region, Term)> = (self.proof.parts().rev())
            .filter(|(_, region, formula)| formula.is_spatial() && *region != Region::EMPTY)
            .map(|(part, region, formula)| (part, region, formula.clone()))
            .collect();
        // Cells alone settle most questions, and need no summary of a predicate.
        for with_calls in std::iter::once(false).chain(std::iter::repeat(true)) {
            let before = survey.addresses.len();
            for (part, region, formula) in &parts {
                self.survey(&mut survey, *part, *region, formula, with_calls)?;
            }
            self.compare(&mut survey)?;
            if self.proof.knows(goal) {
                return Ok(());
            }
            if with_calls && survey.addresses.len() == before {
                break;
            }
        }
        let Survey { addresses, spans, denials, mut facts, .. } = survey;
        for (span, denial) in spans.iter().flat_map(|span| denials.iter().map(move |denial| (span, denial))) {
            facts.extend(self.proof.outside(*span, *denial));
        }
        let pairs = addresses.iter().flat_map(|a| addresses.iter().map(|b| a.differs(b)));
        facts.extend(pairs.filter(|fact| self.recall(fact).is_ok()));
        facts.extend(self.hints_for(goal).into_iter().filter(|hint| hint.as_app().is_some_and(|it| it.1.len() == 2)));
        self.link(facts, goal, usize::MAX, Effort::Quick)
    }

    fn survey(&mut self, survey: &mut Survey, part: Part, region: Region, formula: &Term, with_calls: bool) -> Done {
        let is_new = |this: &Self, survey: &mut Survey, address: &Term, guard: Option<Term>| {
            let address = this.normal(address);
            let is_wanted = survey.addresses.contains(&address) && survey.spans.len() < MOST_SPANS;
            is_wanted && survey.seen.insert((region, address, guard))
        };
        if let Some((address, _)) = as_cell(formula).or(as_array(formula)) {
            if is_new(self, survey, address, as_array(formula).map(|(_, contents)| contents.clone())) {
                survey.spans.push(part);
            }
        } else if let Some(address) = avoided(formula) {
            if is_new(self, survey, address, Some(Term::bool(false))) {
                survey.denials.push(part);
            }
        } else if let Some((definition, args)) = self.prover.called(formula).filter(|_| with_calls) {
            for (number, (address, other)) in definition.holdings(args).into_iter().enumerate() {
                let other = other.map(|other| self.normal(&other));
                if is_new(self, survey, &address, other.clone()) {
                    survey.addresses.extend(other.filter(|other| !survey.addresses.contains(other)));
                    let summary = self.summary(part)?;
                    survey.spans.push(self.proof.view(summary, definition.invariant.len() + number)?);
                }
            }
        }
        for (number, view) in views(formula).iter().enumerate() {
            if as_held(view).and_then(as_cell).is_some_and(|(address, _)| is_new(self, survey, address, None)) {
                let view = self.proof.view(part, number)?;
                survey.spans.push(*self.proof.open(view, false, Var::term)?.0.first().ok_or(ASTRAY)?);
            }
        }
        Ok(())
    }

    /// Draws the facts about the spans that are new.
    fn compare(&mut self, Survey { spans, facts, compared, .. }: &mut Survey) -> Done {
        for (place, span) in spans.iter().enumerate().skip(std::mem::replace(compared, spans.len())) {
            facts.push(self.proof.positive(*span)?);
            for other in &spans[..place] {
                // The search may have written the two either way round.
                if let Ok(fact) = self.proof.apart(*span, *other) {
                    facts.push(fact);
                    self.proof.apart(*other, *span)?;
                }
            }
        }
        Ok(())
    }
}
