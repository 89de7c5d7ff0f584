//! Proofs about the heap, from the claim backwards.
//!
//! A [`Proof`] is a stack of goals, and each rule acts on the top one. A goal says that the union of some disjoint
//! *regions* of the heap satisfies an assertion. What is known is a set of pure facts, and a list of *parts*: that a
//! region satisfies an assertion. Nothing is used up, and all that a goal came to know is forgotten when it is closed.
//! A rule that refuses leaves the goals as they were.

mod conversion;
mod footprint;
mod forms;
mod induction;
mod iterated;
mod left;
mod normal;
mod regions;
mod right;
mod scope;
#[cfg(test)]
mod tests;
mod whole;

pub use conversion::Conversion;
pub use footprint::{held, holds};
pub use forms::{Spread, absorbs, branches, conjuncts, differences, distributed, is_deniable, tidied};
pub use iterated::{Equivalence, each_entails};
pub use normal::normal;
pub use regions::Region;

use std::collections::BTreeSet;

use self::regions::Regions;
use self::scope::{Scope, Trail};
use super::theorem::require;
use super::{Flaw, Reliance, Theorem, Theory};
use crate::logic::{Kind, Lemma, Op, Quantifier, Sequent, Sort, Term};

/// The place of a part in what is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part(usize);

/// The place of a part in an induction on the unfolding of a predicate, which is known by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Any,
    /// The call that the induction is on.
    Subject(usize),
    /// It holds at an earlier stage of the least fixed point than the subject does.
    Earlier(usize),
    /// It is true only as applied to an earlier call.
    Hypothesis(usize),
}

#[derive(Clone, Debug)]
struct Known {
    region: Region,
    formula: Term,
    stage: Stage,
}

#[derive(Clone, Debug)]
struct Goal {
    regions: Vec<Region>,
    wanted: Term,
    /// What this goal knows beyond the one that it came from.
    given: Option<Known>,
    /// How many names and terms, facts, parts and regions there were when it was made.
    mark: [usize; 4],
}

#[derive(Clone)]
pub struct Proof<'t> {
    theory: &'t Theory,
    claim: Sequent,
    rests_on: BTreeSet<Reliance>,
    goals: Vec<Goal>,
    scope: Scope,
    facts: Trail<Term>,
    parts: Vec<Known>,
    regions: Regions,
    inductions: usize,
}

type Done<T = ()> = Result<T, Flaw>;

/// An assumption, as an assertion about the empty heap: `forall vars. premise -* conclusion`.
pub fn promise(lemma: &Lemma) -> Term {
    let wand = lemma.premise.wand(&lemma.conclusion);
    match lemma.vars.as_slice() {
        [] => wand,
        vars => Term::new(Kind::Quant(Quantifier::Forall, vars.to_vec(), wand), Sort::Bool),
    }
}

impl<'t> Proof<'t> {
    /// Starts on `claim`: its right side is wanted of one region, and the part given back is its left side there.
    /// The formula of each pure assumption is a fact.
    pub fn new(theory: &'t Theory, claim: &Sequent) -> Done<(Proof<'t>, Part)> {
        let (rests_on, goals, scope, facts, parts, regions) = Default::default();
        let mut proof =
            Proof { theory, claim: claim.clone(), rests_on, goals, scope, facts, parts, regions, inductions: 0 };
        for lemma in &claim.assumptions {
            proof.admit(&promise(lemma))?;
            proof.learn(Region::EMPTY, promise(lemma), Stage::Any);
            if lemma.is_pure() {
                proof.note(&lemma.formula());
            }
        }
        [&claim.left, &claim.right].into_iter().try_for_each(|side| proof.admit(side))?;
        let whole = proof.regions.beside(&[]);
        let left = proof.learn(whole, claim.left.clone(), Stage::Any);
        proof.goals.push(proof.subgoal(vec![whole], claim.right.clone(), None));
        Ok((proof, left))
    }

    /// The claim, once no goal is left.
    pub fn finish(self) -> Done<Theorem> {
        require(self.goals.is_empty(), "every goal is closed")?;
        Ok(Theorem::new(self.theory, self.claim, self.rests_on))
    }

    pub fn theory(&self) -> &'t Theory {
        self.theory
    }

    /// The [`promise`] of the claim's assumption at `place`.
    pub fn assumption(&self, place: usize) -> Done<Part> {
        require(place < self.claim.assumptions.len(), "there is such an assumption").map(|()| Part(place))
    }

    pub fn wanted(&self) -> Done<&Term> {
        Ok(&self.goal()?.wanted)
    }

    /// The regions that the goal is about.
    pub fn live(&self) -> &[Region] {
        self.goals.last().map_or(&[], |goal| &goal.regions)
    }

    /// Every part that is known, the oldest first.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = (Part, Region, &Term)> {
        self.parts.iter().enumerate().map(|(place, known)| (Part(place), known.region, &known.formula))
    }

    pub fn formula(&self, part: Part) -> Done<&Term> {
        Ok(&self.any_part(part)?.formula)
    }

    pub fn region(&self, part: Part) -> Done<Region> {
        Ok(self.any_part(part)?.region)
    }

    /// The pure facts, the oldest first. None is a conjunction.
    pub fn facts(&self) -> &[Term] {
        self.facts.items()
    }

    /// Whether each conjunct of `fact` is a fact, or a pure equation with one side twice.
    pub fn knows(&self, fact: &Term) -> bool {
        let is_reflexive = |it: &Term| it.is_pure() && matches!(it.args_of(&Op::Eq), Some([a, b]) if a == b);
        self.facts.contains(fact) || fact.conjuncts().into_iter().all(|it| self.facts.contains(it) || is_reflexive(it))
    }

    fn goal(&self) -> Done<&Goal> {
        self.goals.last().ok_or(Flaw::Unmet("a goal is open"))
    }

    fn goal_mut(&mut self) -> Done<&mut Goal> {
        self.goals.last_mut().ok_or(Flaw::Unmet("a goal is open"))
    }

    fn any_part(&self, part: Part) -> Done<&Known> {
        self.parts.get(part.0).ok_or(Flaw::Unmet("there is such a part"))
    }

    /// A part that is true as it stands.
    fn part(&self, part: Part) -> Done<Known> {
        let known = self.any_part(part)?;
        require(!matches!(known.stage, Stage::Hypothesis(_)), "an induction hypothesis is only applied")?;
        Ok(known.clone())
    }

    /// Checks an assertion that comes from outside.
    fn admit(&mut self, assertion: &Term) -> Done {
        require(*assertion.sort() == Sort::Bool, "it is an assertion")?;
        self.scope.admit(self.theory, assertion)
    }

    fn rely_on(&mut self, theorem: &Theorem) -> Done {
        theorem.holds_in(self.theory)?;
        self.rests_on.extend(theorem.rests_on().iter().cloned());
        Ok(())
    }

    fn note(&mut self, fact: &Term) {
        fact.conjuncts().into_iter().for_each(|part| self.facts.insert(part.clone()));
    }

    /// Adds a part. A pure one is a fact too.
    fn learn(&mut self, region: Region, formula: Term, stage: Stage) -> Part {
        if formula.is_pure() {
            self.note(&formula);
        }
        self.parts.push(Known { region, formula, stage });
        Part(self.parts.len() - 1)
    }

    fn subgoal(&self, regions: Vec<Region>, wanted: Term, given: Option<Known>) -> Goal {
        let mark = [self.scope.len(), self.facts.items().len(), self.parts.len(), self.regions.len()];
        Goal { regions, wanted, given, mark }
    }

    /// Puts `goals` in the place of the top one, the first on top. Gives the part that each of them is given.
    fn replace(&mut self, goals: Vec<Goal>) -> Part {
        let given = Part(self.parts.len());
        self.goals.pop();
        self.goals.extend(goals.into_iter().rev());
        if let Some(next) = self.goals.last_mut() {
            let ([scope, facts, parts, regions], known) = (next.mark, next.given.take());
            self.scope.truncate(scope);
            self.facts.truncate(facts);
            self.parts.truncate(parts);
            self.regions.truncate(regions);
            known.map(|known| self.learn(known.region, known.formula, known.stage));
        }
        given
    }

    /// First `formula` is wanted of `first`. Then the goal goes on with the regions `then`, and knows `given`.
    fn insert(&mut self, first: Vec<Region>, formula: Term, then: Vec<Region>, given: Known) -> Done<Part> {
        let rest = self.subgoal(then, self.wanted()?.clone(), Some(given));
        Ok(self.replace(vec![self.subgoal(first, formula, None), rest]))
    }

    /// The goal's regions without `taken`, which must be different ones among them.
    fn others(&self, taken: &[Region]) -> Done<Vec<Region>> {
        let (all, mut sorted) = (&self.goal()?.regions, taken.to_vec());
        sorted.sort_unstable();
        let rest: Vec<Region> = all.iter().copied().filter(|it| sorted.binary_search(it).is_err()).collect();
        require(rest.len() + taken.len() == all.len(), "the regions are the goal's, each once")?;
        Ok(rest)
    }
}
