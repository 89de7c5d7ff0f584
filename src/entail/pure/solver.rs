//! The main loop: search for a candidate model, let the rules find fault with it, and search again.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::candidate::Candidate;
use super::encoding::Encoding;
use super::evidence::{Evidence, RESERVE, Refutation};
use super::ground::{Node, Outcome, Support};
use super::inference::{Agenda, Generation, Source};
use super::problem::Problem;
use super::quantifiers::Instantiator;
use super::rules::words::Spellings;
use super::rules::{
    collections, datatypes, folds::Folds, integers, products, reads, remainders, segments, slices, unfolding, words,
};
use super::simplify::Simplifier;
use crate::budget::Exhausted;
use crate::logic::{Lemma, Op};

/// After this many rounds spent on the candidate's own consistency, the other rules get a turn anyway.
const PATIENCE: usize = 6;

pub enum Status {
    Refuted(Refutation),
    /// No rule has more to say within the limit. Beyond it one has, unless `finished`.
    Open {
        finished: bool,
    },
}

/// Which rules are left out, so that the others get further.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    Usual,
    /// Calls are not unfolded, so nothing is known of them but what the formulas and lemmas say.
    Abstract,
    /// Products are known only by their equations.
    Equational,
    /// Both of those.
    Formal,
    /// Those that lemmas speak of are not unfolded.
    Citing,
    /// A universal fact is used only at the terms that it speaks of.
    Strict,
    /// Elements, slices, bags, folds and calls are known only by the instances of facts and lemmas.
    Bare,
}

impl Manner {
    pub fn is_equational(self) -> bool {
        matches!(self, Manner::Equational | Manner::Formal)
    }
}

pub struct Solver<'c> {
    pub encoding: Encoding<'c>,
    agenda: Agenda,
    /// Absent if quantifiers and lemmas are to be left alone.
    instantiator: Option<Instantiator>,
    /// Calls that the simplifier unfolds, kept as nodes for lemmas to match.
    rewritten: FxHashSet<Node>,
    folds: Folds,
    evidence: Evidence,
    branches: usize,
    product_turns: u32,
    delays: usize,
    /// Rounds since the limit last rose.
    rounds: u32,
    pub manner: Manner,
}

impl<'c> Solver<'c> {
    /// A solver that instantiates quantifiers if it is given `lemmas`, even none.
    pub fn new(
        problem: &Problem,
        simplifier: Simplifier<'c>,
        lemmas: Option<&[Arc<Lemma>]>,
    ) -> Result<Self, Exhausted> {
        let mut solver = Solver {
            encoding: Encoding::new(simplifier),
            agenda: Agenda::default(),
            instantiator: lemmas.map(Instantiator::new),
            rewritten: FxHashSet::default(),
            folds: Folds::default(),
            evidence: Evidence::default(),
            branches: 0,
            product_turns: 0,
            delays: 0,
            rounds: 0,
            manner: Manner::Usual,
        };
        for (formula, support) in &problem.formulas {
            solver.encoding.generation = if support & RESERVE == 0 { 0 } else { 3 };
            solver.encoding.assert(formula, *support)?;
        }
        solver.encoding.generation = 0;
        solver.recall_calls()?;
        Ok(solver)
    }

    /// Goes on until the formulas are refuted, every inference up to `limit` is drawn, or a round ends with `steps`
    /// spent. If it is open, the candidate stays in place. Otherwise the solver is of no more use.
    pub fn run(&mut self, limit: Generation, steps: u64) -> Result<Status, Exhausted> {
        let budget = self.encoding.simplifier.budget.clone();
        let pause = budget.slice(steps);
        loop {
            if let Outcome::Contradiction(support) = self.encoding.search.solve(&budget)? {
                return Ok(Status::Refuted(self.conclude(support)));
            }
            integers::spread(&mut self.encoding)?;
            if pause.is_spent() {
                return Ok(Status::Open { finished: false });
            }
            self.examine(limit)?;
            if self.agenda.admitted.is_empty() {
                return Ok(Status::Open { finished: self.agenda.postponed.is_none() });
            }
            self.encoding.search.retract();
            for (generation, mut inference) in std::mem::take(&mut self.agenda.admitted) {
                let support =
                    inference.source.take().map_or(0, |(source, subjects)| self.evidence.cite(source, subjects));
                self.encoding.generation = generation;
                self.encoding.infer(inference, support)?;
                self.recall_calls()?;
            }
        }
    }

    fn recall_calls(&mut self) -> Result<(), Exhausted> {
        for unfolded in self.encoding.simplifier.take_unfolded() {
            if self.instantiator.is_some() && self.encoding.find(unfolded.from()).is_none() {
                self.rewritten.insert(self.encoding.recall(unfolded)?);
            }
        }
        Ok(())
    }

    fn conclude(&mut self, support: Support) -> Refutation {
        let mut evidence = self.evidence.restricted_to(support);
        for op in self.encoding.simplifier.definitions_used() {
            evidence.cite(Source::Definition(op.clone()), vec![]);
        }
        Refutation { evidence, trace: self.encoding.take_trace() }
    }

    /// Fills the agenda with the cheapest inferences that the candidate calls for.
    fn examine(&mut self, limit: Generation) -> Result<(), Exhausted> {
        if let Some(instantiator) = &mut self.instantiator {
            instantiator.prepare(&self.encoding)?;
        }
        let (candidate, agenda) = (&Candidate::new(&self.encoding)?, &mut self.agenda);
        agenda.postponed = None;
        self.delays += 1;
        if let Some(branch) = integers::branch(candidate, self.branches)? {
            self.branches += 1;
            agenda.admitted.push((0, branch));
        }
        if agenda.admitted.is_empty() || self.delays >= PATIENCE {
            integers::share_equalities(candidate, agenda, !self.manner.is_equational());
            words::emptiness(candidate, agenda);
            datatypes::check(candidate, agenda);
        }
        if !agenda.admitted.is_empty() && self.delays < PATIENCE {
            return Ok(());
        }
        self.delays = 0;
        self.rounds += 1;
        let mut spellings = Spellings::new(candidate);
        loop {
            if self.manner != Manner::Bare {
                words::check(&mut spellings, agenda)?;
                slices::check(candidate, agenda)?;
                remainders::check(candidate, agenda)?;
                self.folds.check(candidate, agenda)?;
                collections::check(candidate, agenda)?;
                segments::check(candidate, agenda);
                reads::propagate(candidate, agenda)?;
                reads::extensionality(candidate, agenda)?;
            }
            if !matches!(self.manner, Manner::Abstract | Manner::Formal | Manner::Bare) {
                let cited = self.instantiator.as_ref().filter(|_| self.manner == Manner::Citing);
                let is_left =
                    |call: Node, op: &Op| self.rewritten.contains(&call) || cited.is_some_and(|it| it.has_lemma_on(op));
                unfolding::check(candidate, &spellings, &is_left, agenda)?;
            }
            if let Some(instantiator) = &mut self.instantiator {
                instantiator.check(&spellings, agenda, self.manner != Manner::Strict)?;
            }
            let before = agenda.admitted.len();
            products::check(candidate, agenda, (!self.manner.is_equational()).then_some(self.product_turns))?;
            self.product_turns += u32::from(agenda.admitted.len() > before);
            // Splitting need not end, so it must not keep the limit down for ever.
            let is_stalled = (before <= 1 && self.branches > PATIENCE * (1 + agenda.limit as usize)) || self.rounds > 8;
            match agenda.postponed.filter(|next| *next <= limit) {
                Some(next) if agenda.admitted.is_empty() || is_stalled => {
                    (agenda.limit, agenda.postponed, self.rounds) = (next, None, 0)
                }
                _ => return Ok(()),
            }
            datatypes::check(candidate, agenda);
        }
    }
}
