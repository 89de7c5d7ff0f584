//! The uses of rules, and the inductions that prove guessed ones.

use super::matches::{Layout, itself};
use super::steps::Cases;
use super::tree::Tree;
use super::{ASTRAY, Hand, Replay, in_order};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::trace::{Applied, Conjecture, Forwards, Seen};
use crate::entail::heap::rule::{Rule, Source, Stated};
use crate::kernel::Theorem;
use crate::kernel::heap::{Part, Region, holds};
use crate::logic::{Kind, Op, Quantifier, Sequent, Term, Var};

/// A rule as the kernel's induction takes it: `forall vars. call -* avoided ==> rest of the premise -* conclusion`.
fn statement(rule: &Rule) -> Done<Term> {
    let (call, others) = rule.premise.atoms.split_first().ok_or(ASTRAY)?;
    let rest = Heap { atoms: others.to_vec(), ..rule.premise.clone() }.to_term().wand(&rule.conclusion.to_term());
    let guarded = rule.avoids.iter().rev().fold(rest, |rest, address| holds(address).negated().implies(&rest));
    Ok(Term::forall(rule.ordered(false), call.wand(&guarded)))
}

/// The names for the existentials of a rule's conclusion, in the kernel's order.
fn witnesses(rule: &Rule) -> Vec<Var> {
    match rule.source {
        Source::Hypothesis | Source::Guess => rule.ordered(true),
        _ => rule.conclusion.vars.clone(),
    }
}

impl<'a> Replay<'a> {
    fn theorem_of(&self, conjecture: &'a Conjecture) -> Done<Theorem> {
        if let Some(theorem) = conjecture.theorem.get() {
            return Ok(theorem.clone());
        }
        let assumptions = self.prover.assumptions.to_vec();
        let claim = Sequent { assumptions, left: Term::emp(), right: statement(&conjecture.claim)? };
        let (mut replay, nothing) = Replay::new(self.prover, &claim)?;
        replay.proof.open(nothing, true, Var::term)?;
        let (hypotheses, subject) = replay.proof.induct(Var::term)?;
        replay.hypothesis = hypotheses.first().copied();
        replay.atoms.insert(conjecture.subject, subject);
        conjecture.claim.avoids.iter().try_for_each(|_| replay.proof.assume().map(drop))?;
        let rest = replay.proof.extend()?;
        replay.play(&Tree::of(&conjecture.leaves, 0), 0, Some(Hand::Formula(rest, None)))?;
        let theorem = replay.proof.finish()?;
        Ok(conjecture.theorem.get_or_init(|| theorem).clone())
    }

    /// The [`statement`] of a conjecture, or else of the hypothesis, applied at `values` to a `call`, and with that shown
    /// to avoid what it must.
    fn at_call(&mut self, conjecture: Option<&'a Conjecture>, values: Vec<Term>, call: Part) -> Done<Part> {
        let mut claim = match conjecture {
            Some(conjecture) => self.theorem_of(conjecture).and_then(|theorem| self.proof.recall(&theorem, &[]))?,
            None => self.hypothesis.ok_or(ASTRAY)?,
        };
        for place in (0..self.prover.assumptions.len()).filter(|_| conjecture.is_some()) {
            claim = self.proof.detach(claim)?;
            self.conclude(self.proof.assumption(place)?)?;
        }
        if !values.is_empty() {
            claim = self.proof.instance(claim, in_order(values))?;
        }
        let call = self.reshaped(call, &self.premise_of(claim)?)?;
        claim = self.proof.apply(claim, call)?;
        while self.proof.formula(claim)?.args_of(&Op::Implies).is_some() {
            claim = self.proof.detach(claim)?;
            self.proof.each()?;
            let held = self.proof.assume()?;
            let address = self.proof.formula(held)?.children().next().and_then(|positive| positive.children().nth(1));
            self.by_addresses(&Term::bool(false), Vec::from_iter(address.cloned()), Some(held))?;
            self.proof.absurd()?;
        }
        Ok(claim)
    }

    fn premise_of(&self, wand: Part) -> Done<Term> {
        self.proof.formula(wand)?.children().next().cloned().ok_or(ASTRAY)
    }

    /// The conclusion of a rule, in place of the regions of its premise and `extra` ones.
    pub(super) fn applied(&mut self, layout: &mut Layout<'a>, applied: &'a Applied, extra: Vec<Region>) -> Done<Part> {
        let Applied { rule, conjecture, anchor, parts } = applied;
        let mut ids: Vec<usize> = anchor.map(itself).into_iter().chain(parts.clone()).collect();
        let mut values = self.values(layout, &rule.vars).into_iter();
        let mut is_sorted = true;
        let wand = match rule.source {
            Source::Lemma(place) => {
                let lemma = self.prover.theory.lemmas().get(place).ok_or(ASTRAY)?;
                let given: Vec<(Var, Term)> = lemma.vars.iter().cloned().zip(&mut values).collect();
                let claim = self.proof.recall(self.prover.theory.proof_of(place), &given)?;
                if lemma.premise == Term::emp() {
                    let conclusion = self.proof.cut(&[], &self.proof.formula(claim)?.clone())?;
                    return self.conclude(claim).map(|()| conclusion);
                }
                claim
            }
            Source::Law(Stated(ref theorem), count) => {
                let given: Vec<(Var, Term)> = rule.vars[..count].iter().cloned().zip(&mut values).collect();
                self.proof.recall(theorem, &given)?
            }
            Source::Assumption(place) => self.specialised(self.proof.assumption(place)?, &mut values)?,
            Source::Atom(place) => {
                let atom = self.seen(&layout.left.atoms.get(place).ok_or(ASTRAY)?.seen())?;
                let claim = self.specialised(atom, &mut values)?;
                if self.proof.formula(claim)?.args_of(&Op::Wand).is_none() {
                    return Ok(claim);
                }
                claim
            }
            Source::Hypothesis | Source::Guess => {
                let call = anchor.and_then(|place| layout.given.get(&itself(place))).copied().ok_or(ASTRAY)?;
                (ids, is_sorted) = (parts.clone().collect(), false);
                self.at_call(conjecture.as_deref(), self.values(layout, &rule.ordered(false)), call)?
            }
        };
        let premise = self.proof.cut(&[layout.regions(&ids)?, extra.clone()].concat(), &self.premise_of(wand)?)?;
        self.spread(layout, ids, values.collect(), extra, is_sorted)?;
        self.proof.apply(wand, premise)
    }

    /// What is below the `forall` binders of a formula and the pure premises among them, at the next `values`.
    fn specialised(&mut self, mut part: Part, values: &mut impl Iterator<Item = Term>) -> Done<Part> {
        loop {
            part = match self.proof.formula(part)?.kind() {
                Kind::Quant(Quantifier::Forall, ..) => self.proof.instance(part, in_order(&mut *values))?,
                Kind::App(Op::Implies, sides) if sides[0].is_pure() => {
                    let body = self.proof.detach(part)?;
                    self.discharge().map(|()| body)?
                }
                _ => return Ok(part),
            };
        }
    }

    /// Applies a conjecture whose conclusion is all that is still wanted.
    pub(super) fn inductive(&mut self, layout: &mut Layout<'a>, applied: &'a Applied, ids: &[usize]) -> Done {
        self.allot(layout, applied.parts.clone())?;
        let slack = if applied.rule.premise.open { std::mem::take(&mut layout.slack) } else { vec![] };
        let conclusion = self.applied(layout, applied, slack)?;
        let parts = self.open(conclusion, true, &witnesses(&applied.rule))?;
        layout.given.extend(ids.iter().copied().zip(parts));
        Ok(())
    }

    pub(super) fn forwards(&mut self, forwards: &'a Forwards, cases: &Cases<'_, 'a>) -> Done {
        let Forwards { left, applied, matched, conclusion, is_pure, kept } = forwards;
        let (formula, names) = (conclusion.to_term(), witnesses(&applied.rule));
        self.left = Some(left);
        if *is_pure {
            self.proof.have(&formula)?;
        }
        let mut layout = self.lay_out(left, matched)?;
        self.allot(&mut layout, applied.anchor.map(itself).into_iter().chain(applied.parts.clone()))?;
        let mut part = self.applied(&mut layout, applied, vec![])?;
        let has_witnesses =
            matches!(formula.kind(), Kind::Quant(Quantifier::Exists, ..)) && !conclusion.vars.is_empty();
        if *is_pure {
            self.open(part, true, &names)?;
            if has_witnesses {
                self.proof.quantifier(Var::term)?;
            }
            self.discharge()?;
            if has_witnesses {
                self.witnessed(&formula, &[])?;
            }
            return self.follow(cases, 0, None);
        }
        let Some((whole, kept)) = kept else { return self.follow(cases, 0, Some(Hand::Formula(part, Some(names)))) };
        let (region, raw) = (self.proof.region(part)?, part);
        part = self.proof.cut(&[region], &formula)?;
        let parts = self.open(raw, true, &names)?;
        self.assemble(&parts, Var::term)?;
        for place in kept {
            let view = self.seen(whole).and_then(|whole| self.proof.view(whole, *place))?;
            part = self.proof.join(part, view)?;
        }
        self.go_on(cases, part)
    }

    pub(super) fn conjectured(
        &mut self,
        seen: &Seen,
        conjecture: &'a Conjecture,
        values: &[Term],
        cases: &Cases<'_, 'a>,
    ) -> Done {
        let call = self.seen(seen)?;
        let wand = self.at_call(Some(conjecture), values.to_vec(), call)?;
        let nothing = self.proof.cut(&[], &Term::emp())?;
        self.proof.separate(vec![])?;
        let choice = self.proof.apply(wand, nothing)?;
        let (case, count) = self.proof.cases(choice)?;
        for number in 0..count {
            let heap = cases.heap(number)?;
            let used = heap.vars.iter().filter(|var| heap.terms().any(|term| term.mentions(&var.name)));
            self.follow(cases, number, Some(Hand::Formula(case, Some(used.cloned().collect()))))?;
        }
        Ok(())
    }
}
