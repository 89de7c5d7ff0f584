//! Side conditions, and what each is for.

use std::collections::BTreeSet;
use std::fmt;

use super::{Checker, Outcome, Reliance};
use crate::entail::{Proof, Verdict};
use crate::logic::{Name, Sequent, Subst, Term, Var};
use crate::program::Command;
use crate::syntax::{Printer, one_line};

/// The steps for testing a guess, and for proving the real condition when the plainer one is undecided.
const GUESS_STEPS: u64 = 300_000;
const SECOND_STEPS: u64 = 1_000_000;

/// An entailment that a law needs.
#[derive(Clone, Debug)]
pub struct Condition {
    pub purpose: Purpose,
    pub sequent: Sequent,
    /// What the law really asks of the goal's precondition, if `sequent` is a plainer claim that implies it.
    pub real: Option<Sequent>,
    /// Whether `sequent` may be false although `real` is true.
    pub is_guess: bool,
    /// Its proof, if the law came upon one while working out its goals.
    pub(super) evidence: Option<Proof>,
    /// What the law took on trust in working out its goals.
    pub(super) rests_on: BTreeSet<Reliance>,
}

impl Condition {
    pub(super) fn new(purpose: Purpose, sequent: Sequent) -> Condition {
        Condition { purpose, sequent, real: None, is_guess: false, evidence: None, rests_on: BTreeSet::new() }
    }

    /// Asks for `guess` in place of this condition, and says so, unless `guess` is seen to fail where this one may not.
    pub(super) fn guess(&mut self, guess: Sequent, checker: &Checker<'_>) -> bool {
        let quick = checker.capped(GUESS_STEPS);
        let outcome = quick.by_itself(&guess);
        match outcome.verdict {
            Verdict::Refuted(found) if !quick.is_refuted_by(&self.sequent, found.state.clone()) => return false,
            Verdict::Proved(proof) if outcome.rests_on.is_empty() => self.evidence = Some(proof),
            _ => {}
        }
        (self.real, self.is_guess) = (Some(std::mem::replace(&mut self.sequent, guess)), true);
        true
    }

    /// The verdict. A claim about the state after a command gives way to the real one, if it is false and that is not.
    pub fn settle(&mut self, checker: &Checker<'_>) -> Outcome {
        let evident = self.evidence.clone().map(|proof| checker.labelled(&self.sequent, Verdict::Proved(proof).into()));
        let mut outcome = evident.unwrap_or_else(|| checker.settle(&self.sequent));
        if let (Purpose::After(command), Some(real), true) = (&self.purpose, &self.real, self.is_guess)
            && !outcome.is_proved()
        {
            let second = if outcome.is_undecided() { checker.capped(SECOND_STEPS) } else { *checker }.settle(real);
            if second.is_proved() || (second.is_undecided() && !outcome.is_undecided()) {
                (*self, outcome) = (Condition::new(Purpose::Before(command.clone()), real.clone()), second);
            }
        }
        outcome.rests_on.extend(self.rests_on.iter().cloned());
        outcome
    }
}

/// One sequent that holds exactly when all of `sequents` do. Their right sides are pure.
/// A variable whose name an earlier one has at another sort is renamed.
pub(super) fn all_of(sequents: Vec<Sequent>) -> Sequent {
    let several = match <[Sequent; 1]>::try_from(sequents) {
        Ok([only]) => return only,
        Err(several) => several,
    };
    let mut seen: Vec<Var> = Vec::new();
    let failure = |sequent: &Sequent| {
        let own = sequent.free_vars();
        let mut apart = Subst::default();
        for var in &own {
            let is_taken = |name: &Name| seen.iter().chain(&own).any(|other| other.name == *name && other != var);
            let new = if is_taken(&var.name) { var.fresh(is_taken) } else { var.clone() };
            apart.insert(var.name.clone(), new.term());
            seen.push(new);
        }
        apart.apply(&Term::and([sequent.left.clone(), sequent.right.negated()]))
    };
    Sequent::new(Term::or(several.iter().map(failure)), Term::bool(false))
}

#[derive(Clone, Debug)]
pub enum Purpose {
    Defined,
    Owned(Command),
    /// Its left side is the state before the command.
    Before(Command),
    /// Its left side is the state after the command.
    After(Command),
    Weaker,
    Stronger,
    SomeGuard,
    Entry,
    Exit,
    Bounded,
    FrameOff,
    FrameOn,
    Callable(Name),
    Descends(Name),
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = |command| one_line(&Printer::default().command(command));
        match self {
            Purpose::Defined => write!(f, "every divisor is non-zero and every index in range"),
            Purpose::Owned(command) => write!(f, "the cell of `{}` is owned", code(command)),
            Purpose::Before(Command::Skip) => write!(f, "the precondition implies the postcondition"),
            Purpose::Before(command) | Purpose::After(command) => {
                write!(f, "`{}` establishes its postcondition", code(command))
            }
            Purpose::Weaker => write!(f, "the old precondition implies the new one"),
            Purpose::Stronger => write!(f, "the new postcondition implies the old one"),
            Purpose::SomeGuard => write!(f, "some guard holds"),
            Purpose::Entry => write!(f, "the invariant holds on entry"),
            Purpose::Exit => write!(f, "the postcondition holds on leaving the loop"),
            Purpose::Bounded => write!(f, "the variant is not negative while the loop runs"),
            Purpose::FrameOff => write!(f, "the precondition holds the frame"),
            Purpose::FrameOn => write!(f, "the frame put back gives the postcondition"),
            Purpose::Callable(name) => write!(f, "the precondition of `{name}` holds"),
            Purpose::Descends(name) => write!(f, "the variant of `{name}` decreases"),
        }
    }
}
