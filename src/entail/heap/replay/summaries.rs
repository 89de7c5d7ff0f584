//! Proving what the analysis of a predicate found: its invariant, and the addresses that it holds.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{ASTRAY, Replay, in_order};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::definition::Definition;
use crate::entail::heap::form::{as_call, as_cell};
use crate::entail::pure::Effort;
use crate::kernel::Theorem;
use crate::kernel::heap::{Part, held, promise};
use crate::logic::{Lemma, Op, Sequent, Term, Var};

/// The theorems that are kept from one question for the next.
const MOST_KEPT: usize = 512;

/// What to do with each case of a predicate's body. It gets the number of the rule, or `None` if that is void.
pub type OnRule<'f, 'a> = &'f mut dyn FnMut(&mut Replay<'a>, Option<usize>, Part) -> Done;

impl<'a> Replay<'a> {
    /// The theorem `left |- right`, which `prove` closes given the left side. It says nothing of the goal in hand, so it
    /// is proved once for as long as its definitions last.
    pub(super) fn general(
        &self,
        left: Term,
        right: Term,
        prove: impl FnOnce(&mut Replay<'a>, Part) -> Done,
    ) -> Done<Theorem> {
        thread_local!(static KEPT: RefCell<FxHashMap<(Term, Term), Theorem>> = RefCell::default());
        let (key, theory) = ((left, right), self.prover.theory);
        if let Some(kept) = KEPT.with_borrow(|kept| kept.get(&key).cloned()).filter(|it| it.holds_in(theory).is_ok()) {
            return Ok(kept);
        }
        let (mut replay, part) = Replay::new(self.prover, &Sequent::new(key.0.clone(), key.1.clone()))?;
        prove(&mut replay, part)?;
        let theorem = replay.proof.finish()?;
        if theorem.rests_on().is_empty() {
            KEPT.with_borrow_mut(|kept| {
                if kept.len() >= MOST_KEPT {
                    kept.clear();
                }
                kept.insert(key, theorem.clone());
            });
        }
        Ok(theorem)
    }

    /// Unfolds a call, and closes the goal for each of its rules.
    pub(super) fn each_rule(&mut self, call: Part, on_rule: OnRule<'_, 'a>) -> Done {
        let (definition, _) = self.prover.called(self.proof.formula(call)?).ok_or(ASTRAY)?;
        let body = self.proof.unfold(call)?;
        self.along(&definition, body, &mut vec![], on_rule)
    }

    fn along(&mut self, definition: &Definition, part: Part, path: &mut Vec<usize>, on_rule: OnRule<'_, 'a>) -> Done {
        let rule = definition.shapes.iter().position(|shape| shape.path == *path);
        if self.is_absurd() {
            return self.proof.absurd();
        }
        if rule.is_some() || definition.void.contains(path) {
            return on_rule(self, rule, part);
        }
        let (case, count) = self.proof.cases(part)?;
        for number in 0..count {
            path.push(number);
            self.along(definition, case, path, on_rule)?;
            path.pop();
        }
        Ok(())
    }

    /// The atoms and the pure facts of a part that stays whole, with new names for its witnesses.
    fn peek(&mut self, part: Part) -> Done<(Vec<Part>, Vec<Term>)> {
        let names = &self.prover.names;
        self.proof.open(part, false, |var| names.fresh(var).term()).map(|(parts, spread)| (parts, spread.pure))
    }

    /// Closes the goal, given a rule that calls a predicate of which nothing is true.
    pub(super) fn void(&mut self, rule: Part) -> Done {
        for part in self.peek(rule)?.0 {
            if !self.prover.invariant(self.proof.formula(part)?).is_empty() {
                self.invariant(part)?;
            }
        }
        self.proof.absurd()
    }

    /// The call of the predicate with this number at standard names, and what holds of it.
    fn claim(&self, id: usize) -> Done<Lemma> {
        let predicate = self.prover.theory.predicates.get(id).ok_or(ASTRAY)?;
        let standard = |(place, param): (usize, &Var)| Var::new(format!("p|0p{place}"), param.sort.clone());
        let vars: Vec<Var> = predicate.params.iter().enumerate().map(standard).collect();
        let op = Op::Pred { symbol: predicate.symbol.clone(), spatial: true };
        let premise = Term::op(op, vars.iter().map(Var::term).collect());
        let (definition, args) = self.prover.called(&premise).ok_or(ASTRAY)?;
        let guarded = |(address, other): (Term, Option<Term>)| {
            held(&other.map_or(Term::bool(true), |other| address.differs(&other)), &address)
        };
        let parts = definition.invariant_at(args).into_iter().chain(definition.holdings(args).into_iter().map(guarded));
        Ok(Lemma { name: predicate.symbol.name.clone(), vars, conclusion: Term::op(Op::And, parts.collect()), premise })
    }

    /// The conjunction of a call's invariant and its holdings, in that order.
    pub(super) fn summary(&mut self, call: Part) -> Done<Part> {
        let formula = self.proof.formula(call)?.clone();
        let (id, args) = as_call(&formula).ok_or(ASTRAY)?;
        let claim = self.claim(id)?;
        let theorem = self.general(claim.premise, claim.conclusion, |replay, part| replay.summarise(id, part))?;
        let wand =
            self.proof.recall(&theorem, &claim.vars.into_iter().zip(args.iter().cloned()).collect::<Vec<_>>())?;
        self.proof.apply(wand, call)
    }

    /// Makes facts of the invariant of a call, and gives them.
    pub(super) fn invariant(&mut self, call: Part) -> Done<Vec<Term>> {
        let summary = self.summary(call)?;
        Ok(self.proof.flatten(summary, Var::term)?.1)
    }

    /// Proves the summary of a predicate, by induction together with those that it is defined with.
    fn summarise(&mut self, id: usize, call: Part) -> Done {
        let formula = self.proof.formula(call)?.clone();
        let (definition, args) = self.prover.called(&formula).ok_or(ASTRAY)?;
        let group: Vec<usize> =
            [id].into_iter().chain(definition.cycle.iter().copied().filter(|it| *it != id)).collect();
        let claims = group.iter().map(|id| Ok(promise(&self.claim(*id)?))).collect::<Done<Vec<_>>>()?;
        let all = self.proof.have(&Term::op(Op::And, claims))?;
        let names = &self.prover.names;
        let (hypotheses, subject) = self.proof.induct(|var| names.fresh(var).term())?;
        for _ in &group {
            self.each_rule(subject, &mut |this, _, rule| this.summarise_rule(rule, &group, &hypotheses))?;
        }
        let claim = self.proof.view(all, 0)?;
        let summary = self.applied_to(claim, args, call)?;
        self.conclude(summary)
    }

    fn applied_to(&mut self, mut claim: Part, args: &[Term], call: Part) -> Done<Part> {
        if !args.is_empty() {
            claim = self.proof.instance(claim, in_order(args.iter().cloned()))?;
        }
        self.proof.apply(claim, call)
    }

    /// Closes the goal for one rule.
    fn summarise_rule(&mut self, rule: Part, group: &[usize], hypotheses: &[Part]) -> Done {
        let ((parts, mut facts), mut spans) = (self.peek(rule)?, Vec::new());
        for part in parts {
            let formula = self.proof.formula(part)?.clone();
            spans.extend(as_cell(&formula).map(|_| part));
            let Some((id, args)) = as_call(&formula) else { continue };
            let summary = match group.iter().position(|other| *other == id) {
                Some(place) => self.applied_to(hypotheses[place], args, part)?,
                None => self.summary(part)?,
            };
            for number in 0..self.proof.formula(summary)?.children().count() {
                let view = self.proof.view(summary, number)?;
                let formula = self.proof.formula(view)?;
                if formula.is_spatial() { spans.push(view) } else { facts.push(formula.clone()) }
            }
        }
        if self.is_absurd() {
            return self.proof.absurd();
        }
        for _ in 0..self.proof.each()? {
            if self.proof.wanted()?.is_spatial() {
                self.proof.hold(&spans)?;
            }
            let wanted = self.proof.wanted()?.clone();
            self.link(facts.clone(), &wanted, 0, Effort::Quick)?;
            self.proof.separate(vec![])?;
        }
        Ok(())
    }

    /// Gets `fact`, if it is what a call on the left says of which of its sequences are empty.
    pub(super) fn by_emptiness(&mut self, fact: &Term) -> Done {
        let says = |call: &Term| self.prover.called(call).and_then(|(definition, args)| definition.emptiness(args));
        let is_source = |call: &Term| says(call).is_some_and(|said| said.conjuncts().contains(&fact));
        let atom = self.left.and_then(|left| left.atoms.iter().find(|atom| is_source(&atom.term))).ok_or(ASTRAY)?;
        let (call, mut attempt) = (self.seen(&atom.seen())?, self.proof.clone());
        self.proof.have(fact)?;
        let proved = self.each_rule(call, &mut |this, rule, part| {
            if rule.is_none() {
                return this.void(part);
            }
            let (atoms, mut facts) = this.peek(part)?;
            facts.extend(atoms.into_iter().filter_map(|atom| this.proof.positive(atom).ok()));
            this.link(facts, fact, 0, Effort::Full)?;
            this.proof.separate(vec![])
        });
        proved.inspect_err(|_| std::mem::swap(&mut self.proof, &mut attempt))
    }
}
