//! A failure with its cause: the assertion at fault, a run that shows it, or the spelling that was meant.

use super::failure::wrong_step;
use super::{Failure, Instruction, Saved, Session, Status, Work, label};
use crate::advice::{Mishap, wrong_run};
use crate::justify::Rejection;
use crate::kernel::Reliance;
use crate::program::Step;
use crate::syntax::ast::Line;
use crate::syntax::foreign;
use crate::tactic::Refusal;

/// The refusals of a script that get a diagnosis, which costs many runs. A file may have hundreds.
const MOST_DIAGNOSED: usize = 20;

impl Session {
    /// Keeps a refused step for after a `change`, and gives its failure with help on foreign notation.
    pub(super) fn note_refusal(&mut self, instruction: &Instruction, failure: Failure) -> Failure {
        let line = instruction.parsed.as_ref().map(|statement| &statement.line);
        if matches!(line, Ok(Line::Step(_))) && failure.evidence.is_some() && self.proving.is_none() {
            let (command, comment) = (instruction.text().to_owned(), instruction.comment().to_owned());
            self.refused = Some((Saved { command, comment, solver: None }, failure.own_loop));
            self.refusals += usize::from(self.known.memo.is_none());
        }
        if instruction.word() == "question" {
            return failure;
        }
        let is_own = failure.source.as_ref().is_some_and(|source| std::sync::Arc::ptr_eq(source, &instruction.source));
        let fault =
            failure.span.filter(|_| is_own && failure.status == Status::Unreadable && failure.evidence.is_none());
        match fault
            .and_then(|at| foreign::spelling(&instruction.source.text, instruction.span(), at, self.vocabulary()))
        {
            Some(help) => failure.help(help),
            None => failure,
        }
    }

    /// The failure of `step`, which the work in focus has refused.
    pub(super) fn diagnosed(&self, step: &Step, Refusal { rejection, path, site }: Refusal) -> Failure {
        let is_wanted = self.exam.is_none() && self.refusals < MOST_DIAGNOSED;
        let (Rejection::Refuted(condition, found), Some(site), Some(work), true) =
            (&rejection, site, self.latest(), is_wanted)
        else {
            return rejection.into();
        };
        let checker = &self.checker();
        let mishap = Mishap { stack: &work.stack, step, path: &path, site: &site, condition, found, checker };
        let diagnosis = mishap.diagnose(|| self.procedures());
        Failure::from(rejection).diagnosed(diagnosis)
    }

    /// A failure if a run of `work` goes wrong, and the fault must lie in its undecided conditions.
    /// If a step has just been taken, `first` is its first condition, and the fault must lie in that step.
    pub(super) fn refuted_by_a_run(&self, work: &Work, first: Option<usize>) -> Option<Failure> {
        let undecided: Vec<usize> = work.stack.derivation().unproved().collect();
        if Some(*undecided.first()?) < first || self.standing(work).rests_on.iter().any(Reliance::is_gap) {
            return None;
        }
        let trial = wrong_run(&self.procedures(), work.id(), &self.checker())?;
        let purpose = |place: usize| &work.stack.derivation().conditions()[place].condition.purpose;
        let is_step = first.is_some();
        let message = match undecided.as_slice() {
            [only] if is_step => wrong_step(purpose(*only)),
            _ if is_step => "this step is wrong: a run of the program fails".to_owned(),
            [only] => format!("side condition {} is false: {}", label(*only), purpose(*only)),
            _ => format!(
                "one of the side conditions {} is false",
                undecided.iter().map(|it| label(*it)).collect::<Vec<_>>().join(", ")
            ),
        };
        Some(Failure::new(Status::Wrong, message).shown_by(trial))
    }
}
