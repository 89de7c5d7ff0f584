//! Proving a conjecture by induction on the unfolding of one of its predicates.
//!
//! A conjecture stands alone: its proof sees no other induction hypothesis than its own, and no conjecture that is
//! still being proved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::form::{Heap, as_call};
use super::left::Left;
use super::lemma::{Rule, Source};
use super::prover::{Level, Prover};
use super::search::Goal;
use super::want::{Matcher, Stage, Want};
use crate::entail::Proof;
use crate::logic::{Subst, Term, Var};

/// Conjectures nest at most this deep.
const MOST_NESTED: usize = 4;
/// A goal with more atoms on the left is not tried by induction as it stands.
const MOST_ATOMS: usize = 5;

pub enum Status {
    Proved(Proof),
    Pending,
    /// At this fuel, with this many inductions allowed inside it, in this many steps.
    Failed(i32, u8, u64),
}

/// Each conjecture met so far, with its variables numbered.
pub type Conjectures = FxHashMap<Vec<Term>, Status>;

impl Prover<'_> {
    /// A proof of a guessed rule.
    pub fn conjecture(&self, rule: &Rule) -> Option<Proof> {
        self.conjecture_by(rule, 0)
    }

    /// The same, for a conjecture that counts as `cost` of the inductions that this round allows.
    fn conjecture_by(&self, rule: &Rule, cost: u8) -> Option<Proof> {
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
        self.conjectures.borrow_mut().insert(key.clone(), Status::Pending);
        self.pending.set(self.pending.get() + 1);
        let proof = self.within(level, budget, || self.induct(rule));
        self.pending.set(self.pending.get() - 1);
        let status = proof.clone().map_or(Status::Failed(level.fuel, level.inductions, allowed), Status::Proved);
        self.conjectures.borrow_mut().insert(key, status);
        proof
    }

    pub fn key(&self, rule: &Rule) -> Vec<Term> {
        let parts = [rule.premise.to_term(), Heap { vars: vec![], ..rule.conclusion.clone() }.to_term()];
        let parts: Vec<&Term> = parts.iter().chain(&rule.avoids).collect();
        self.spend(20 + 3 * parts.iter().map(|part| part.size()).sum::<usize>());
        let numbered = Term::free_vars_of(parts.iter().copied()).into_iter().enumerate().map(|(number, var)| {
            let kind = if rule.conclusion.vars.contains(&var) { 'e' } else { 'a' };
            (var.name, Var::new(format!("|{kind}{number}"), var.sort).term())
        });
        let renaming: Subst = numbered.collect();
        parts.into_iter().map(|part| renaming.apply(part)).collect()
    }

    /// Unfolds the premise's first atom, and proves each case with the rule itself as the hypothesis.
    fn induct(&self, rule: &Rule) -> Option<Proof> {
        let claim = rule.instance(self, Subst::default());
        let (subject, others) = claim.premise.atoms.split_first()?;
        let mut left = Left::of(self, &Heap { atoms: others.to_vec(), ..claim.premise.clone() });
        left.hypothesis = Some(Rc::new(Rule { source: Source::Hypothesis, ..rule.clone() }));
        let (definition, args) = self.called(subject)?;
        let right = claim.conclusion.to_term();
        let mut proof = Proof::new("prove {} by induction on {}", vec![claim.formula(), subject.clone()], vec![]);
        for case in &definition.rules {
            let case = case.instance(definition.binding(args), &self.names);
            let left = left.copy(self).with_marks(self, &case, &claim.avoids, true);
            let found = (1..=self.level.get().fuel.max(2))
                .find_map(|fuel| self.search(left.copy(self), Goal { right: &right, holes: None }, fuel))?;
            proof.then.push(Proof::new("case {}", vec![case.to_term()], vec![found.proof]));
        }
        Some(proof)
    }

    pub fn is_recursive(&self, atom: &Term) -> bool {
        self.called(atom).is_some_and(|(definition, _)| definition.is_recursive())
    }
}

impl Matcher<'_> {
    pub fn may_induct(&self, want: &Want) -> bool {
        self.stage == Stage::Inductive
            && !want.part.framing
            && want.later.is_empty()
            && want.deferred.is_empty()
            && self.blocks(&want.part).any(|(_, atom)| self.prover.is_recursive(atom))
            && self.unused(&want.part).count() <= MOST_ATOMS * self.cells_per_node(want)
    }

    fn cells_per_node(&self, want: &Want) -> usize {
        let definitions = self.blocks(&want.part).filter_map(|(_, atom)| self.prover.called(atom));
        let cells = |rule: &Heap| rule.atoms.iter().filter(|atom| as_call(atom).is_none()).count();
        definitions.filter_map(|(definition, _)| definition.rules.iter().map(cells).max()).max().unwrap_or(1).max(1)
    }

    /// Proves all that is still wanted, `atom` included, as a conjecture about the atoms that are left.
    pub fn by_induction(&self, mut want: Want, atom: Term) -> Option<Want> {
        if self.pay(&mut want.clone()).is_some() {
            self.pay(&mut want)?;
        } else {
            want.waiting.append(&mut want.owed);
        }
        let (prover, part) = (self.prover, &want.part);
        let atoms = [atom].into_iter().filter(|it| *it != Term::emp()).chain(part.atoms.iter().cloned()).collect();
        let mut conclusion = Heap { vars: vec![], atoms, pure: want.waiting.clone(), open: part.open };
        conclusion = conclusion.map(|term| self.resolve(&want, term));
        conclusion.vars = self.unknowns(&conclusion.to_term());
        let atoms: Vec<Term> = self.unused(part).map(|(_, atom)| atom.clone()).collect();
        let mut vars = Term::free_vars_of(atoms.iter().chain(conclusion.terms()));
        vars.retain(|var| !self.is_unknown(var));
        let implied: Vec<Term> = atoms.iter().flat_map(|atom| prover.invariant(atom)).collect();
        let mut facts = self.left.facts.clone();
        facts.retain(|fact| !implied.contains(fact) && fact.free_vars().iter().all(|var| vars.contains(var)));
        for pure in [vec![]].into_iter().chain((!facts.is_empty()).then_some(facts)) {
            for subject in (0..atoms.len()).filter(|&place| prover.is_recursive(&atoms[place])) {
                let mut premise = Heap { vars: vec![], atoms: atoms.clone(), pure: pure.clone(), open: part.slack };
                premise.atoms[..=subject].rotate_right(1);
                let conclusion = conclusion.clone();
                let rule = Rule { source: Source::Guess, vars: vars.clone(), premise, avoids: vec![], conclusion };
                if let Some(proof) = prover.conjecture_by(&rule, 1) {
                    want.steps.push(proof);
                    return Some(want);
                }
            }
        }
        None
    }
}
