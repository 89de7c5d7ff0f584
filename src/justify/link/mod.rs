//! Kernel proofs of what the tidying takes for granted.
//!
//! Each follows the witnesses that were noted on the way, so it is built with no search. Only if that fails is the
//! checker asked.

mod calls;
mod cells;
mod closing;
mod commands;
mod lemmas;
mod linker;
mod moves;
mod rearranging;

use self::linker::Linker;
use super::moves::Reason;
use super::plan::{CallNeeds, CallShape, Plan};
use crate::budget::{Budget, Interrupt};
use crate::calculus::Goal;
use crate::entail;
use crate::entail::certify::Done;
use crate::entail::rearrange::{Rewritten, repeated};
use crate::kernel::heap::Part;
use crate::kernel::{Reliance, Theorem, Theory};
use crate::logic::{Sequent, Subst};

/// The steps for all that one proof has to ask of the checker.
const STEPS: u64 = 15_000_000;

#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub theory: &'a Theory,
    pub interrupt: &'a Interrupt,
}

impl Bench<'_> {
    /// `claim`, by a `script` that is given its left side. `now` leads from a goal's terms to those of the claim.
    fn prove(self, claim: &Sequent, now: Subst, script: impl FnOnce(&mut Linker, Part) -> Done) -> Option<Theorem> {
        self.prove_in(&self.theory.focused(claim.terms()), claim, now, script)
    }

    fn prove_in(
        self,
        theory: &Theory,
        claim: &Sequent,
        now: Subst,
        script: impl FnOnce(&mut Linker, Part) -> Done,
    ) -> Option<Theorem> {
        let budget = || Budget::interruptible(STEPS, self.interrupt);
        let linked = Linker::run(theory, claim, &budget(), now, script);
        linked.ok().or_else(|| Some(entail::prove(theory, claim, &budget()).ok()?.theorem))
    }
}

/// `claim`, if its right side only repeats the left.
pub fn immediate(bench: Bench<'_>, claim: &Sequent) -> Option<Theorem> {
    let stated = repeated(claim)?;
    bench.prove(claim, Subst::default(), |linker, left| {
        linker.gather(left)?;
        for (conjunct, names) in &stated.opened {
            let part = linker.recalled(conjunct)?;
            let body = linker.witnessed(part, names)?;
            linker.gather(body)?;
        }
        linker.reiterate(&stated.known)
    })
}

/// The side condition that `plan` has found a cell or a frame for.
pub fn evident(bench: Bench<'_>, claim: &Sequent, plan: &Plan) -> Option<Theorem> {
    bench.prove(claim, plan.goal.current(), |linker, left| linker.evident(left, plan))
}

/// `P |- wp(C, M)` for the M of `plan`. `shown` has the theorems of the side conditions: that the cell is owned or the
/// callee's precondition holds, and that the variant falls.
pub fn forwards(bench: Bench<'_>, claim: &Sequent, plan: &Plan, shown: [Option<&Theorem>; 2]) -> Option<Theorem> {
    bench.prove(claim, plan.goal.current(), |linker, left| linker.forwards(left, plan, shown))
}

/// `P |- wp(C, Q)`, from the same simplified.
pub fn backwards(
    bench: Bench<'_>,
    claim: &Sequent,
    goal: &Goal,
    call: Option<&(CallShape, CallNeeds)>,
    shown: &Theorem,
) -> Option<Theorem> {
    if shown.shows(bench.theory, claim).is_ok() {
        return Some(shown.clone());
    }
    bench.prove(claim, goal.current(), |linker, left| {
        linker.gather(left)?;
        let part = linker.apply(shown, Linker::repeat)?;
        match call {
            Some((shape, needs)) => linker.call_backwards(part, shape, needs),
            None => linker.same(part),
        }
    })
}

/// That a goal's precondition entails its rewritten form.
pub fn rewritten_pre(bench: Bench<'_>, claim: &Sequent, goal: &Goal, found: &Rewritten) -> Option<Theorem> {
    bench.prove(claim, goal.current(), |linker, left| {
        let pre = linker.precondition(left, goal)?;
        linker.rewrite_first(pre, found)
    })
}

/// That the rewritten form of its postcondition entails that.
pub fn rewritten_post(bench: Bench<'_>, claim: &Sequent, goal: &Goal, found: &Rewritten) -> Option<Theorem> {
    let at_end = goal.starting(&found.second, goal.frame());
    bench.prove(claim, at_end.current(), |linker, left| {
        let post = linker.precondition(left, &at_end)?;
        linker.rewrite_second(post, found)
    })
}

/// A case of a proof, from the `theorems` of those that a step left of it.
pub fn inferred(bench: Bench<'_>, case: &Sequent, reason: &Reason, theorems: &[Theorem]) -> Option<Theorem> {
    let theory = bench.theory.focused(theorems.iter().map(Theorem::sequent).chain([case]).flat_map(Sequent::terms));
    if let Reason::Admitted = reason {
        return Theorem::assumed(&theory, case.clone(), Reliance::Admit).ok();
    }
    let theorem =
        bench.prove_in(&theory, case, Subst::default(), |linker, left| linker.infer(left, case, reason, theorems));
    debug_assert!(theorem.is_some() || bench.interrupt.is_raised(), "the kernel refuses {case}: {reason:?}");
    theorem
}
