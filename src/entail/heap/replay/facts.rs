//! Making kernel facts of the pure formulas that the search took to be known.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ASTRAY, PURE_STEPS, Replay, named};
use crate::entail::certify::{Certifier, Done, derive};
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::Learnt;
use crate::entail::heap::simplify::rewrite;
use crate::entail::pure::Effort;
use crate::kernel::{Proof, Theorem};
use crate::logic::{Kind, Name, Supply, Term, Var};

/// With more hints than this, only those that share a variable with a goal are used for it.
const FEW_HINTS: usize = 16;

/// What the search has made of the facts so far. The cases of a step share it until they add to it.
#[derive(Clone, Default)]
pub struct Knowledge(Rc<Tables>);

#[derive(Clone, Default)]
struct Tables {
    /// Each solved variable's equation and value, and how many were solved before it.
    solved: FxHashMap<Name, (Term, Term, usize)>,
    /// For a fact of the search: one that it follows from, with the equations of so many solved variables.
    origins: FxHashMap<Term, (Term, usize)>,
}

impl<'a> Certifier<'a> for Replay<'a> {
    fn proof(&mut self) -> &mut Proof<'a> {
        &mut self.proof
    }

    fn names(&self) -> &Supply {
        &self.prover.names
    }

    fn justify(&mut self, fact: &Term) -> Done {
        for part in fact.conjuncts() {
            if self.proof.knows(part) {
                continue;
            }
            let resolved = self.normal(part);
            match resolved.conjuncts().into_iter().all(|piece| self.recover(piece).is_ok()) {
                true => self.bridge(&resolved, part, usize::MAX)?,
                false => self.work_out(part, &resolved)?,
            }
        }
        Ok(())
    }

    fn normal(&self, term: &Term) -> Term {
        let value = |part: &Term| self.known.0.solved.get(&part.as_var()?.name).map(|(_, value, _)| self.normal(value));
        let known = |part: &Term| if self.prover.spend(1) { value(part) } else { Some(part.clone()) };
        self.prover.afford(term, rewrite(term, &known))
    }
}

impl<'a> Replay<'a> {
    pub(super) fn learn(&mut self, learnt: &Learnt) -> Done {
        let count = self.known.0.solved.len();
        let (fact, origin) = match learnt {
            Learnt::Follows(fact, origin) => (fact.clone(), origin),
            Learnt::Solved(var, value, origin) => {
                let equation = var.term().equals(value);
                Rc::make_mut(&mut self.known.0)
                    .solved
                    .insert(var.name.clone(), (equation.clone(), value.clone(), count));
                (equation, origin)
            }
            Learnt::Witnessed(fact, names) => {
                self.recall(fact)?;
                return self.witnessed(fact, names);
            }
        };
        // The first origin stands, so that no fact leads back to itself.
        if fact != *origin && !self.proof.knows(&fact) {
            Rc::make_mut(&mut self.known.0).origins.entry(fact).or_insert((origin.clone(), count));
        }
        Ok(())
    }

    /// Names the witnesses of an existential fact.
    pub(super) fn witnessed(&mut self, fact: &Term, names: &[Var]) -> Done {
        let part = self.proof.cite(fact)?;
        let body = self.proof.instance(part, named(names))?;
        self.hints.extend(self.proof.formula(body)?.conjuncts().into_iter().cloned());
        Ok(())
    }

    /// Gets a fact of the search from the one that it came of.
    pub(super) fn recall(&mut self, fact: &Term) -> Done {
        for part in fact.conjuncts() {
            if !self.proof.knows(part) {
                let (origin, solved) = self.known.0.origins.get(part).cloned().ok_or(ASTRAY)?;
                let _level = self.prover.descend().ok_or(ASTRAY)?;
                self.recall(&origin)?;
                self.bridge(&origin, part, solved)?;
            }
        }
        Ok(())
    }

    /// Gets `goal` from the fact `from`, where one is the other, or a part of it, once `solved` variables are replaced.
    fn bridge(&mut self, from: &Term, goal: &Term, solved: usize) -> Done {
        // Comparing two quantified formulas as wholes needs no instances.
        let is_quantified = goal.any(&|part| matches!(part.kind(), Kind::Quant(..)));
        if is_quantified
            && !self.proof.knows(goal)
            && self.link(vec![], &from.equals(goal), solved, Effort::Quick).is_ok()
        {
            let part = self.proof.cite(from)?;
            return self.proof.restate(part, goal).map(drop);
        }
        let linked = self.link(vec![from.clone()], goal, solved, Effort::Quick);
        linked.or_else(|_| self.link(vec![from.clone()], goal, solved, Effort::Full))
    }

    /// Gets `goal` from `facts`, and from the equations of those of the first `solved` variables that they lead to.
    pub(super) fn link(&mut self, mut facts: Vec<Term>, goal: &Term, solved: usize, effort: Effort) -> Done {
        if self.proof.knows(goal) {
            return Ok(());
        }
        let (mut pending, mut seen) = (Term::free_vars_of(facts.iter().chain([goal])), FxHashSet::default());
        let mut equations = Vec::new();
        while let Some(var) = pending.pop() {
            let entry = self.known.0.solved.get(&var.name);
            if let Some((equation, value, number)) = entry.filter(|it| it.2 < solved && seen.insert(it.2)) {
                pending.extend(value.free_vars());
                equations.push((*number, equation.clone()));
            }
        }
        equations.sort_by_key(|(number, _)| *number);
        for (_, equation) in &equations {
            self.recall(equation)?;
        }
        facts.splice(0..0, equations.into_iter().map(|(_, equation)| equation));
        let size: usize = facts.iter().chain([goal]).map(Term::size).sum();
        derive(&mut self.proof, &facts, goal, effort, &self.prover.slice(PURE_STEPS + 1_000 * size as u64))
    }

    /// Takes over a theorem that the search had from the pure prover.
    pub(super) fn adopt(&mut self, theorem: &Theorem) -> Done {
        if self.proof.knows(&theorem.sequent().right) {
            return Ok(());
        }
        theorem.sequent().left.conjuncts().into_iter().try_for_each(|fact| self.premise(fact))?;
        self.proof.deduce(theorem)
    }

    /// Gets one of the facts that the search tells the pure prover.
    fn premise(&mut self, fact: &Term) -> Done {
        self.recall(fact).or_else(|_| self.by_emptiness(fact)).or_else(|_| self.by_addresses(fact, vec![], None))
    }

    /// Gets a resolved fact in the way that the search would quickly have seen it.
    fn recover(&mut self, fact: &Term) -> Done {
        if self.recall(fact).is_ok() {
            return Ok(());
        }
        let left = self.left.ok_or(ASTRAY)?;
        match left.at_a_glance(self.prover, fact) {
            Some(true) => self.by_addresses(fact, vec![], None),
            Some(false) => Err(ASTRAY),
            None => self.adopt(&left.quickly(self.prover, fact).ok_or(ASTRAY)?.theorem),
        }
    }

    pub(super) fn hints_for(&self, goal: &Term) -> Vec<Term> {
        let vars = if self.hints.len() > FEW_HINTS { goal.free_vars() } else { vec![] };
        let bears = |hint: &&Term| (vars.is_empty() || hint.mentions_any(&vars)) && self.proof.knows(hint);
        self.hints.iter().filter(bears).cloned().collect()
    }

    /// Gets a fact that the search did not meet in this form.
    fn work_out(&mut self, fact: &Term, resolved: &Term) -> Done {
        let hints = self.hints_for(fact);
        if self.link(hints.clone(), fact, usize::MAX, Effort::Quick).is_ok() {
            return Ok(());
        }
        let Some(left) = self.left else {
            return self.by_addresses(fact, vec![], None).or_else(|_| self.link(hints, fact, usize::MAX, Effort::Full));
        };
        let mut facts = left.context(self.prover, resolved, true);
        facts.retain(|known| self.premise(known).is_ok());
        self.link([facts, hints].concat(), fact, usize::MAX, Effort::Full)
    }

    /// Gets `false`, for a left side that the search found impossible.
    pub(super) fn refute(&mut self, left: &Left) -> Done {
        let absurd = Term::bool(false);
        match left.impossibility(self.prover, Effort::Quick).ok_or(ASTRAY)?.and_then(|shown| shown.theorem) {
            Some(theorem) => self.adopt(&theorem),
            None => self
                .recall(&absurd)
                .or_else(|_| self.by_addresses(&absurd, Vec::from_iter(left.index(self.prover).clash.clone()), None)),
        }
    }
}
