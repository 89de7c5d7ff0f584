//! Why a command was not accepted.

use std::sync::Arc;

use super::Source;
use crate::advice::Diagnosis;
use crate::calculus::{Misfit, Purpose};
use crate::entail::Verdict;
use crate::justify::{Doubt, Rejection};
use crate::logic::Sequent;
use crate::semantics::Counterexample;
use crate::semantics::run::Trial;
use crate::syntax::{Problem, Span};

/// How a script came out. Of several, the greatest is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Everything is proved.
    #[default]
    Proved,
    /// A goal is open or admitted, or a side condition is undecided.
    Incomplete,
    /// A side condition or `check` is refuted, or a law does not apply.
    Wrong,
    /// There is an error of file, syntax, name or sort, or an ill-formed definition.
    Unreadable,
}

impl Status {
    /// The exit code of `refine check`.
    pub fn exit_code(self) -> u8 {
        match self {
            Status::Proved => 0,
            Status::Wrong => 1,
            Status::Unreadable => 2,
            Status::Incomplete => 3,
        }
    }
}

/// The entailment behind a failure, with a verdict that is not a proof.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub sequent: Sequent,
    pub verdict: Verdict,
    /// Whether the left side is the state after a command.
    pub is_after: bool,
}

#[derive(Clone, Debug)]
pub struct Failure(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub status: Status,
    pub message: String,
    pub help: Option<String>,
    pub source: Option<Arc<Source>>,
    pub span: Option<Span>,
    pub evidence: Option<Evidence>,
    /// What lies behind it, a sentence each.
    pub causes: Vec<String>,
    /// A run from the precondition that goes wrong.
    pub run: Option<Trial>,
    /// Which of the refused step's own loops is at fault, if one is.
    pub own_loop: Option<usize>,
}

impl std::ops::Deref for Failure {
    type Target = Details;
    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Failure {
        Failure(Box::new(Details {
            status,
            message: message.into(),
            help: None,
            source: None,
            span: None,
            evidence: None,
            causes: vec![],
            run: None,
            own_loop: None,
        }))
    }

    pub fn unreadable(message: impl Into<String>) -> Failure {
        Failure::new(Status::Unreadable, message)
    }

    pub fn interrupted() -> Failure {
        Failure::new(Status::Incomplete, "interrupted; nothing has changed")
    }

    pub fn refuted(message: impl Into<String>, sequent: Sequent, counterexample: Counterexample) -> Failure {
        Failure::new(Status::Wrong, message).because(sequent, Verdict::Refuted(Box::new(counterexample)))
    }

    pub fn because(mut self, sequent: Sequent, verdict: Verdict) -> Failure {
        self.0.evidence = Some(Evidence { sequent, verdict, is_after: false });
        self
    }

    pub fn caused_by(mut self, causes: impl IntoIterator<Item = String>) -> Failure {
        self.0.causes.extend(causes);
        self
    }

    pub fn shown_by(mut self, run: Trial) -> Failure {
        self.0.run = Some(run);
        self
    }

    pub fn diagnosed(mut self, Diagnosis { claim, causes, help, run, own_loop }: Diagnosis) -> Failure {
        claim.into_iter().for_each(|claim| self.0.message = wrong_step(&claim));
        (self.0.help, self.0.run, self.0.own_loop) = (help, run, own_loop);
        self.caused_by(causes)
    }

    /// Without its place and its run, for where there is little room.
    pub fn brief(mut self) -> Failure {
        self.0.span = None;
        self.0.run.take_if(|_| self.0.evidence.is_some());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Failure {
        self.0.help = Some(help.into());
        self
    }

    /// Places the failure at `span`, unless it has a place.
    pub fn at(mut self, span: Span) -> Failure {
        self.0.span.get_or_insert(span);
        self
    }

    /// Places the failure in `source`, unless it is in another.
    pub fn within(mut self, source: &Arc<Source>) -> Failure {
        self.0.source.get_or_insert_with(|| source.clone());
        self
    }
}

pub(super) fn wrong_step(claim: &impl std::fmt::Display) -> String {
    format!("this step is wrong: it is not true that {claim}")
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        let mut failure = Failure::unreadable(problem.message).at(problem.span);
        failure.0.help = problem.help;
        failure
    }
}

impl From<Misfit> for Failure {
    fn from(misfit: Misfit) -> Failure {
        let status = if misfit.is_ill_formed() { Status::Unreadable } else { Status::Wrong };
        let mut failure = Failure::new(status, misfit.to_string());
        failure.0.help = misfit.help().map(str::to_owned);
        failure
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Failure {
        match rejection {
            Rejection::Misfit(misfit) => misfit.into(),
            Rejection::Interrupted => Failure::interrupted(),
            Rejection::Unconfirmed(condition, doubt) => {
                let help = match doubt {
                    Doubt::Nested => {
                        "a value's size counts only the length of a sequence in it; use a function as the variant"
                    }
                    Doubt::Forgotten => {
                        "the assertion that was worked out may forget too much; state one with `leading … to`"
                    }
                };
                let rest = Verdict::Undecided(condition.sequent.clone());
                Failure::new(
                    Status::Incomplete,
                    format!("this step is undecided: it is not shown that {}", condition.purpose),
                )
                .because(condition.sequent, rest)
                .help(help)
            }
            Rejection::Refuted(condition, counterexample) => {
                let message = wrong_step(&condition.purpose);
                let mut failure = Failure::refuted(message, condition.sequent, *counterexample);
                failure
                    .0
                    .evidence
                    .iter_mut()
                    .for_each(|it| it.is_after = matches!(condition.purpose, Purpose::After(_)));
                failure
            }
        }
    }
}
