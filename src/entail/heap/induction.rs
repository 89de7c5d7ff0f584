//! Proving a conjecture by induction on the unfolding of one of its predicates.
//!
//! A conjecture stands alone: its proof sees no other induction hypothesis than its own, and no conjecture that is
//! still being proved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::form::{Heap, as_call};
use super::left::Left;
use super::lemma::{Rule, Source};
use super::prover::{Level, Prover, step};
use super::search::Goal;
use super::simplify::rewrite;
use super::want::{Matcher, Stage, Want};
use crate::entail::Proof;
use crate::logic::{Op, Sort, Subst, Term, Var};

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
        left.hypothesis = Some(Rc::new(Rule { source: Source::Hypothesis, ..claim.clone() }));
        let (definition, args) = self.called(subject)?;
        let right = claim.conclusion.to_term();
        let mut proof = step(
            "prove that {} entails {}, by induction on {}",
            [claim.premise.shown(), claim.conclusion.shown(), subject.clone()],
        );
        for case in &definition.rules {
            let case = case.instance(definition.binding(args), &self.names);
            let left = left.copy(self).with_marks(self, &case, &claim.avoids, true);
            let found = (1..=self.level.get().fuel.max(2))
                .find_map(|fuel| self.search(left.copy(self), Goal { right: &right, holes: None }, fuel))?;
            proof.then.push(Proof::new("case {}", vec![case.shown()], vec![found.proof]));
        }
        Some(proof)
    }

    /// A rule of which this one is an instance: a variable stands for each number that the subject starts its
    /// recursion from, since no hypothesis about that one number would fit the next call.
    fn generalised(&self, rule: &Rule) -> Option<Rule> {
        let (definition, args) = self.called(rule.premise.atoms.first()?)?;
        let place = (0..args.len()).find(|&place| !definition.fixed[place] && args[place].as_int().is_some())?;
        let (start, var) = (&args[place], self.names.fresh(&definition.params[place]));
        let counted = args.iter().zip(&definition.numeric).filter(|(_, numeric)| **numeric).map(|(arg, _)| arg);
        let others: Vec<Var> = Term::free_vars_of(args)
            .into_iter()
            .filter(|it| !counted.clone().any(|arg| arg.mentions(&it.name)))
            .collect();
        let is_bound = |fact: &Term| {
            let is_order = matches!(fact.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, _)));
            is_order && definition.numeric[place] && !fact.mentions_any(&others)
        };
        let general = |term: &Term| match is_bound(term) {
            true => term.map_children(|side| if side == start { var.term() } else { side.clone() }),
            false => self.starting_from(term, start, &var.term()),
        };
        let (premise, conclusion) = (rule.premise.map(general), rule.conclusion.map(general));
        let vars = [vec![var.clone()], rule.vars.clone()].concat();
        (var.sort == Sort::Int).then(|| Rule { vars, premise, conclusion, ..rule.clone() })
    }

    /// `formula` with `new` for each `old` that a call passes to a parameter which its recursion changes.
    fn starting_from(&self, formula: &Term, old: &Term, new: &Term) -> Term {
        let Some((definition, _)) = self.called(formula) else {
            return formula.map_children(|part| self.starting_from(part, old, new));
        };
        let mut fixed = definition.fixed.iter();
        formula.map_children(|arg| if fixed.next() == Some(&false) && arg == old { new.clone() } else { arg.clone() })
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

    /// `term` with each call of a function replaced by what a fact says it equals, which a hypothesis is likelier to fit.
    fn with_values_of_calls(&self, term: &Term) -> Term {
        let equations = || self.left.facts.iter().filter_map(|fact| fact.args_of(&Op::Eq));
        rewrite(term, &|part| {
            let is_call = |term: &Term| matches!(term.as_app(), Some((Op::Fun(_), _)));
            (is_call(part) && self.prover.spend(self.left.facts.len())).then_some(())?;
            let mut values = equations().flat_map(|sides| [(&sides[0], &sides[1]), (&sides[1], &sides[0])]);
            values.find(|(call, value)| *call == part && !is_call(value)).map(|(_, value)| value.clone())
        })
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
        conclusion = conclusion.map(|term| self.with_values_of_calls(term));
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
                let general = prover.generalised(&rule).and_then(|rule| prover.conjecture_by(&rule, 1));
                if let Some(proof) = general.or_else(|| prover.conjecture_by(&rule, 1)) {
                    want.steps.push(proof);
                    return Some(want);
                }
            }
        }
        None
    }
}
