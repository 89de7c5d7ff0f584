//! Steps on the left side that give a list of cases.

use std::rc::Rc;

use super::Searcher;
use crate::entail::Proof;
use crate::entail::heap::form::{Heap, as_cell};
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Event, Parting, Step};
use crate::entail::heap::matcher::Hint;
use crate::entail::heap::oracle::step;
use crate::entail::pure::Effort;
use crate::logic::{Op, Term, Var};

/// Only this many predicates are looked into before each search.
const MOST_SETTLED: usize = 48;
/// The size from which an argument counts as long.
const LONG_LITERAL: usize = 40;

/// Left sides whose disjunction follows from the one they came from, without those that are plainly impossible.
pub struct Cases {
    pub step: Proof,
    /// A step that has been taken in the first case.
    pub opening: Option<Proof>,
    pub lefts: Vec<Left>,
    /// The impossible ones, if all are. Otherwise the first that is possible keeps them in its history.
    pub impossible: Vec<Left>,
}

impl Searcher<'_> {
    pub fn follow(&self, left: &Left, hint: &Hint, fuel: i32) -> Option<Cases> {
        match hint {
            Hint::Expose(place) | Hint::Unfold(place) | Hint::Inspect(place) => self.unfold(left, *place),
            Hint::ExposeLast(place) => self.unfold_last(left, *place),
            Hint::Carve(place, address) | Hint::Cut(place, address) => {
                let (parting, heaps) = left.array_cases(self, *place, address, matches!(hint, Hint::Carve(..)))?;
                let step = step("split {} at the address {}", [left.atoms[*place].shown.clone(), address.clone()]);
                // Where the address is known to be outside, nothing has changed.
                let is_outside = heaps.len() > 1 && left.shows(self, &left.resolve(self, &heaps[0].pure[0]));
                let atom = &left.atoms[*place];
                let seen = if matches!(parting, Parting::Visibly) { atom.seen() } else { atom.seen_as_shown() };
                (!is_outside).then(|| {
                    self.replace(left, *place, heaps, false, Step::Part(seen, Rc::new(left.clone()), parting), step)
                })
            }
            Hint::Restate(used) | Hint::Apply(used) => self.use_forwards(left, used, fuel),
            Hint::Split(condition) => Some(self.either(left, condition))
                .filter(|cases| cases.lefts.len() != 1 || !left.facts.contains(&condition.negated())),
            Hint::Construct(value) => {
                let cases = self.theory.constructors(value.sort()).into_iter().map(|(constructor, sorts)| {
                    let name = |sort: &_| if sort == value.sort() { "T" } else { "v" };
                    let fields = sorts.into_iter().map(|sort| self.names.fresh(&Var::new(name(&sort), sort)).term());
                    value.equals(&constructor.apply(fields.collect(), value.sort().clone()))
                });
                let facts: Vec<Term> = cases.collect();
                let taken = Step::Forms(value.clone(), facts.clone());
                (!facts.is_empty())
                    .then(|| self.suppose(left, facts, taken, step("take each form of {}", [value.clone()])))
            }
        }
    }

    /// The rules of the predicate at `place`, at its arguments.
    fn rules_at(&self, left: &Left, place: usize) -> Option<Vec<Heap>> {
        let (definition, args) = self.called(left.atoms[place].as_shown())?;
        let subst = definition.binding(args);
        Some(definition.rules.iter().map(|rule| rule.instance(subst.clone(), &self.names)).collect())
    }

    pub fn unfold(&self, left: &Left, place: usize) -> Option<Cases> {
        let step = step("unfold {}", [left.atoms[place].shown.clone()]);
        let atom = &left.atoms[place];
        let (heaps, taken) = match self.spelt_out(&atom.term) {
            Some(heap) => (vec![heap], Step::SpeltOut(atom.seen(), 4 * atom.term.size())),
            None => (self.rules_at(left, place)?, Step::Unfold(atom.seen_as_shown())),
        };
        Some(self.replace(left, place, heaps, true, taken, step))
    }

    /// `call` unfolded all the way along a long literal, which step by step would take quadratic time.
    fn spelt_out(&self, call: &Term) -> Option<Heap> {
        call.children().any(|arg| arg.size() > LONG_LITERAL).then_some(())?;
        let mut pending = Heap::of(&self.theory.unfold(call)?.reduce_match()?, &self.names);
        let mut done = Vec::new();
        pending.atoms.reverse();
        while let Some(atom) = pending.atoms.pop() {
            self.spend(60).then_some(())?;
            let first = pending.atoms.len();
            match self
                .theory
                .unfold(&atom)
                .and_then(|body| body.reduce_match())
                .filter(|_| done.len() < 4 * call.size())
            {
                Some(body) => pending.join(&body, &self.names),
                None => done.push(atom),
            }
            pending.atoms[first..].reverse();
        }
        Some(Heap { atoms: done, ..pending })
    }

    /// The cases in which one of `heaps` stands for the atom at `place`. They are its `descendants` if they come
    /// from its own text or definition, and not from a lemma.
    pub fn replace(
        &self,
        left: &Left,
        place: usize,
        heaps: Vec<Heap>,
        descendants: bool,
        taken: Step,
        told: Proof,
    ) -> Cases {
        let taken = Rc::new(taken);
        let case = |(number, heap)| left.copy(self).in_case(&taken, number).replacing(self, place, heap, descendants);
        self.sifted(heaps.iter().enumerate().map(case), told)
    }

    /// The cases in which one of `facts` holds, which must cover all states.
    pub fn suppose(&self, left: &Left, facts: Vec<Term>, taken: Step, told: Proof) -> Cases {
        let taken = Rc::new(taken);
        let case = |(number, fact)| left.copy(self).in_case(&taken, number).assuming(self, fact);
        self.sifted(facts.into_iter().enumerate().map(case), told)
    }

    pub fn either(&self, left: &Left, condition: &Term) -> Cases {
        let told = step("either {} or not", [condition.clone()]);
        self.suppose(left, vec![condition.clone(), condition.negated()], Step::Either(condition.clone()), told)
    }

    fn sifted(&self, cases: impl Iterator<Item = Left>, step: Proof) -> Cases {
        let (mut lefts, mut impossible): (Vec<Left>, Vec<Left>) = cases.partition(|left| self.is_possible(left));
        if let Some(first) = lefts.first_mut().filter(|_| !impossible.is_empty()) {
            first.history.push(Event::Beside(std::mem::take(&mut impossible)));
        }
        Cases { step, opening: None, lefts, impossible }
    }

    fn is_possible(&self, left: &Left) -> bool {
        left.impossibility(self, Effort::Quick).is_none()
    }

    /// Draws the conclusions that need no choice: from each predicate of which only one rule is possible, and from
    /// overlapping assertions. With `opening`, a predicate that is not recursive gives way to that rule.
    pub fn settle(&self, left: &Left, opening: bool) -> Option<(Vec<Proof>, Left)> {
        let (mut left, mut steps, mut place, mut tried) = (left.copy(self), Vec::new(), 0, 0);
        while place < left.atoms.len() && tried < MOST_SETTLED && !left.index(self).absurd && !self.is_spent() {
            let atom = left.atoms[place].clone();
            place += 1;
            if let Some((step, next)) = self.merge_overlap(&left, place - 1) {
                steps.push(step);
                (left, place) = (next, 0);
                continue;
            }
            let Some((definition, _)) = self.called(&atom.term).filter(|_| !atom.is_probed) else { continue };
            tried += 1;
            let mut held = left.held_unless(self, place - 1).into_iter();
            if let Some((address, other)) =
                held.find(|(address, other)| address != other && left.is_outside(self, address, place - 1))
                && !left.facts.contains(&left.resolve(self, &address.equals(&other)))
            {
                steps.push(step(
                    "{} cannot hold the cell at {}, which is therefore {}",
                    [atom.shown, address.clone(), other.clone()],
                ));
                (left, place) = (left.assuming(self, address.equals(&other)), 0);
                continue;
            }
            let (taken, mut cases, mut impossible) = (Rc::new(Step::Unfold(atom.seen_as_shown())), vec![], vec![]);
            for (number, rule) in self.rules_at(&left, place - 1)?.into_iter().enumerate() {
                let case = left.copy(self).in_case(&taken, number).replacing(self, place - 1, &rule, true);
                if self.is_possible(&case) {
                    cases.push((case, rule, number))
                } else {
                    impossible.push(case)
                }
                if cases.len() > 1 {
                    break;
                }
            }
            match cases.pop() {
                None => {
                    steps.push(step("no rule of {} is possible", [atom.shown]));
                    left.history.push(Event::Beside(impossible));
                    left = left.assuming(self, Term::bool(false));
                }
                Some(_) if !cases.is_empty() => {}
                Some((mut case, rule, _)) if rule.atoms.is_empty() || (opening && !definition.is_recursive()) => {
                    steps.push(step("unfold {}, of which one case is possible", [atom.shown]));
                    case.history.push(Event::Beside(impossible));
                    (left, place) = (case, 0);
                }
                Some((_, rule, number)) => {
                    left.atoms[place - 1].is_probed = true;
                    let is_news = |fact: &&Term| {
                        let fact = left.resolve(self, fact);
                        let is_solvable =
                            fact.args_of(&Op::Eq).is_none_or(|sides| sides.iter().any(|side| side.as_var().is_some()));
                        !fact.is_true() && (is_solvable || !fact.mentions_any(&rule.vars))
                    };
                    let news = rule.pure.iter().filter(is_news);
                    let bases = rule.atoms.iter().filter_map(as_cell).take(1);
                    let bases = bases.map(|(address, _)| Term::int(0).less(address)).filter(|_| opening);
                    let facts = Term::and(news.cloned().chain(bases));
                    steps.push(step("only one case of {} is possible, so {}", [atom.shown, facts.clone()]));
                    left = left.in_case(&taken, number);
                    left.history.push(Event::Probed(rule));
                    left.history.push(Event::Beside(impossible));
                    left = left.assuming(self, facts);
                }
            }
        }
        (!steps.is_empty()).then_some((steps, left))
    }
}
