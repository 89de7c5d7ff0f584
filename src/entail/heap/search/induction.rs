//! Proving a conjecture by induction on the unfolding of one of its predicates.
//!
//! A conjecture stands alone: its proof sees no other induction hypothesis than its own, and no conjecture that is
//! still being proved.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Goal, Searcher};
use crate::entail::Proof;
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Conjecture, Seen, Step};
use crate::entail::heap::oracle::{Level, step};
use crate::entail::heap::rule::{Rule, Source};
use crate::logic::{Subst, Term, Var};

/// Conjectures nest at most this deep.
const MOST_NESTED: usize = 4;
/// The steps for testing a conjecture. An induction on a false one would use all of its own.
const TEST_STEPS: u64 = 10_000;

pub enum Status {
    Proved(Rc<Conjecture>),
    Pending,
    /// It has a counterexample.
    False,
    /// At this fuel, with this many inductions allowed inside it, in this many steps.
    Failed(i32, u8, u64),
}

/// Each conjecture met so far, with its variables numbered.
pub type Conjectures = FxHashMap<Vec<Term>, Status>;

impl Searcher<'_> {
    pub fn conjecture_by(&self, rule: &Rule, cost: u8) -> Option<Rc<Conjecture>> {
        let (key, outer) = (self.key(rule), self.level.get());
        let pure_steps = outer.pure_steps.min(outer.conjecture_steps / 12);
        let level = Level { inductions: outer.inductions.checked_sub(cost)?, pure_steps, ..outer };
        let budget = self.slice(level.conjecture_steps);
        let allowed = budget.left();
        match self.conjectures.borrow().get(&key) {
            Some(Status::Proved(proof)) => return Some(proof.clone()),
            Some(Status::Failed(fuel, depth, steps))
                if *fuel < level.fuel || *depth < level.inductions || *steps < allowed / 2 => {}
            Some(_) => return None,
            None => {}
        }
        (self.pending.get() < MOST_NESTED).then_some(())?;
        if outer.inductions > 0 && rule.is_refuted(self, TEST_STEPS) {
            self.conjectures.borrow_mut().insert(key, Status::False);
            return None;
        }
        self.conjectures.borrow_mut().insert(key.clone(), Status::Pending);
        self.pending.set(self.pending.get() + 1);
        let proof = self.within(level, budget, || self.induct(rule)).map(Rc::new);
        self.pending.set(self.pending.get() - 1);
        let status = proof.clone().map_or(Status::Failed(level.fuel, level.inductions, allowed), Status::Proved);
        self.conjectures.borrow_mut().insert(key, status);
        proof
    }

    pub fn key(&self, rule: &Rule) -> Vec<Term> {
        let parts = [rule.premise.to_term(), Heap { vars: vec![], ..rule.conclusion.clone() }.to_term()];
        let parts: Vec<&Term> = parts.iter().chain(&rule.avoids).collect();
        self.spend(20 + 3 * parts.iter().map(|part| part.size()).sum::<usize>());
        let numbered = rule.ordered_vars().into_iter().enumerate().map(|(number, var)| {
            let kind = if rule.conclusion.vars.contains(&var) { 'e' } else { 'a' };
            (var.name, Var::new(format!("|{kind}{number}"), var.sort).term())
        });
        let renaming: Subst = numbered.collect();
        parts.into_iter().map(|part| renaming.apply(part)).collect()
    }

    /// Unfolds the premise's first atom, and proves each case with the rule itself as the hypothesis.
    fn induct(&self, rule: &Rule) -> Option<Conjecture> {
        let mut claim = rule.instance(self, Subst::default());
        claim.conclusion.vars = claim.ordered(true);
        let (subject, others) = claim.premise.atoms.split_first()?;
        let mut left = Left::of(self, &Heap { atoms: others.to_vec(), ..claim.premise.clone() });
        left.hypothesis = Some(Rc::new(Rule { source: Source::Hypothesis, ..claim.clone() }));
        let (definition, args) = self.called(subject)?;
        let right = claim.conclusion.to_term();
        let mut proof = step(
            "prove that {} entails {}, by induction on {}",
            [claim.premise.shown(), claim.conclusion.shown(), subject.clone()],
        );
        let (id, mut leaves) = (self.number_atoms(1), Vec::new());
        let unfolding = Rc::new(Step::Unfold(Seen { id, formula: subject.clone() }));
        for (number, case) in definition.rules.iter().enumerate() {
            let case = case.instance(definition.binding(args), &self.names);
            let left = left.copy(self).in_case(&unfolding, number).with_marks(self, &case, &claim.avoids, true);
            let found = (1..=self.level.get().fuel.max(2))
                .find_map(|fuel| self.search(left.copy(self), Goal::of(&right), fuel))?;
            proof.then.push(Proof::new("case {}", vec![case.shown()], vec![found.proof]));
            leaves.extend(found.leaves);
        }
        (!definition.rules.is_empty()).then(|| Conjecture {
            proof,
            claim,
            subject: id,
            leaves,
            theorem: OnceCell::new(),
        })
    }
}
