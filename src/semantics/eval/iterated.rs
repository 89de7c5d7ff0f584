//! Iterated `**`, one index at a time.

use super::Stuck;
use super::goal::{Claim, Goal};
use super::search::{Search, Step};
use super::stack::Stack;
use super::unknowns::Binding;
use crate::logic::{Fold, Ranged};

impl<'t> Search<'_, 't> {
    pub fn iterated(&mut self, claim: &Claim<'t>, it: Ranged<'t>) -> Step {
        let mut args =
            it.whole.children().map(|arg| self.binding_of(arg, &claim.env)).collect::<Result<Vec<_>, _>>()?;
        let env = claim.env.with(&it.fold.vars[1..], args.split_off(2));
        let claim = Claim { callers: Stack::default(), ..claim.under(&it.fold.term, env) };
        self.then([Goal::Each(claim, it.fold, [args[0].clone(), args[1].clone()])])
    }

    /// The cells must be taken in their turn, so an end that is still unknown is guessed at once.
    pub fn each(&mut self, claim: Claim<'t>, fold: &'t Fold, ends: [Binding; 2]) -> Step {
        let unknowns = &self.machine.unknowns;
        if let Some(unknown) = ends.iter().find_map(|end| unknowns.as_free(end)) {
            return self.then([Goal::Guess(unknown), Goal::Each(claim, fold, ends)]);
        }
        let (index, high) = unknowns.number(&ends[0]).zip(unknowns.number(&ends[1])).ok_or(Stuck::Undecided)?;
        if index >= high {
            return Ok(true);
        }
        let env = claim.env.with(&fold.vars[..1], vec![Binding::number(index.clone())]);
        let this = Goal::Take(claim.under(&fold.term, env.clone()));
        self.now.goals.push(Goal::Each(claim, fold, [Binding::number(index.plus(1)), ends[1].clone()]));
        let passes = |truth| Goal::Test(Claim::new(&fold.filter, truth, &env));
        match self.machine.test(&fold.filter, &env) {
            Ok(truth) => self.then(truth.then_some(this)),
            Err(Stuck::Exhausted) => Err(Stuck::Exhausted),
            Err(_) => self.either(vec![vec![passes(true), this], vec![passes(false)]]),
        }
    }
}
