//! What a session has come to. The verdict on a derivation, a claim or a whole script is read from the kernel here.

use std::collections::BTreeSet;
use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::{Claim, Session, Status, Subject, Work};
use crate::calculus::{Derivation, GoalId, Standing};
use crate::entail::Verdict;
use crate::justify::{Outcome, Settled};
use crate::kernel::Reliance;
use crate::logic::Sequent;
use crate::program::{Contract, Procedure};

/// A derivation's standing, with what a report adds to it.
pub struct Progress {
    standing: Standing,
    pub undecided: usize,
    /// This includes what the proved conditions of an unfinished step rest on.
    pub rests_on: BTreeSet<Reliance>,
}

impl Deref for Progress {
    type Target = Standing;
    fn deref(&self) -> &Standing {
        &self.standing
    }
}

/// What a script must meet, beyond being complete.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    /// That each program is shown to end.
    pub total: bool,
    /// That the kernel has checked everything.
    pub certified: bool,
}

impl Demands {
    pub const NONE: Demands = Demands { total: false, certified: false };
    pub const TOTAL: Demands = Demands { total: true, certified: false };

    pub(super) fn are_met_by(self, standing: &Standing) -> bool {
        standing.is_complete() && (!self.total || standing.is_total()) && (!self.certified || standing.is_certified())
    }
}

impl Claim {
    /// Whether both are lemmas, with one name and one statement.
    pub(super) fn is_attempt_at(&self, other: &Claim) -> bool {
        self.lemma.is_some() && self.lemma == other.lemma && is_same(&self.sequent, &other.sequent)
    }
}

pub(super) fn is_same(one: &Sequent, other: &Sequent) -> bool {
    one.left.alpha_eq(&other.left) && one.right.alpha_eq(&other.right)
}

impl Work {
    /// Whether it has the name and the statement of `other`. A variant is no part of that.
    pub(super) fn is_attempt_at(&self, other: &Contract) -> bool {
        let Contract { symbol, inputs, frame, pre, post, .. } = &*self.contract;
        (&symbol.name, inputs, frame) == (&other.symbol.name, &other.inputs, &other.frame)
            && pre.alpha_eq(&other.pre)
            && post.alpha_eq(&other.post)
    }

    /// The program that the laws have built, with a numbered hole for each open goal.
    pub fn procedure(&self) -> Procedure {
        let numbers: FxHashMap<GoalId, usize> = self.stack.ids().zip(1..).collect();
        Derivation::procedure(self.stack.derivation(), &|id| numbers.get(&id).copied())
    }
}

impl Session {
    /// The programs so far. A call's symbol is a place in this list.
    pub fn procedures(&self) -> Vec<Procedure> {
        self.works.iter().map(Work::procedure).collect()
    }

    pub fn standing(&self, work: &Work) -> Progress {
        let standing = Derivation::standing(
            work.stack.derivation(),
            &work.contract,
            &self.derivations(work),
            self.checker().context(),
        );
        let outcomes = || {
            self.joined(work).iter().flat_map(|it| it.stack.derivation().conditions()).map(|settled| &settled.outcome)
        };
        let mut rests_on = standing.rests_on().clone();
        rests_on.extend(outcomes().flat_map(Outcome::rests_on).cloned());
        Progress { standing, undecided: outcomes().filter(|outcome| !outcome.is_proved()).count(), rests_on }
    }

    /// Whether the kernel has checked a proof of this very side condition.
    pub fn is_certified(&self, Settled { condition, outcome, .. }: &Settled) -> bool {
        Standing::of_claim(&self.vocabulary().theory, &condition.sequent, outcome.theorem()).is_certified()
    }

    /// `outcome`, made undecided if its theorem does not show `claim`.
    pub(super) fn vetted(&self, claim: &Sequent, outcome: Outcome) -> Outcome {
        let is_astray = outcome.theorem().is_some_and(|it| it.shows(&self.vocabulary().theory, claim).is_err());
        debug_assert!(!is_astray, "the kernel refuses a theorem for {claim}");
        if is_astray { Verdict::Undecided(claim.clone()).into() } else { outcome }
    }

    /// Whether `work` is unfinished, and a later attempt at its specification counts instead.
    pub fn is_replaced(&self, work: &Work) -> bool {
        let later = work.later.and_then(|id| self.works.get(id)).filter(|later| later.id() > work.id());
        later.is_some_and(|later| later.is_attempt_at(&work.contract)) && !self.standing(work).is_complete()
    }

    /// The claims, less each unfinished lemma that is stated again later.
    pub fn claims_in_force(&self) -> impl Iterator<Item = &Claim> {
        let is_restated =
            |place: usize| self.claims[place + 1..].iter().any(|it| it.is_attempt_at(&self.claims[place]));
        let counts = move |(place, claim): &(usize, &Claim)| {
            claim.is_complete() || claim.lemma.is_none() || !is_restated(*place)
        };
        self.claims.iter().enumerate().filter(counts).map(|(_, claim)| claim)
    }

    /// Whether all is proved, and meets what is `demanded` too.
    pub fn status(&self, demanded: Demands) -> Status {
        let is_complete =
            self.works.iter().all(|work| self.is_replaced(work) || demanded.are_met_by(&self.standing(work)))
                && self.claims_in_force().all(|claim| demanded.are_met_by(&claim.standing))
                && !self.proving().is_some_and(|proving| matches!(proving.subject, Subject::Lemma(_)));
        if is_complete { Status::Proved } else { Status::Incomplete }
    }
}
