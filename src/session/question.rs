//! `question`: the terms on which a spec or lemma is marked, and what it forbids.

use std::sync::Arc;

use super::{Event, Failure, Reply, Saved, Session, Work};
use crate::calculus::Form;
use crate::logic::{Name, Op, POWER, Term};
use crate::program::{Command, Program, Step};
use crate::syntax::ast::Question;
use crate::syntax::parse::OPERATORS;

/// Whether `form` is the code that the step or symbol `word` stands for.
fn is_called(form: &Form, word: &str) -> bool {
    let is_command = |command: &Command| match command {
        Command::Lookup { .. } | Command::Mutate { .. } if word == "@" => true,
        Command::Skip => false,
        _ => command.law() == word,
    };
    match form {
        Form::Sequence(first, last) => first.iter().chain(last).any(is_command),
        Form::If(_) | Form::Choose(_) => word == "if",
        Form::While(_) => word == "while",
        Form::Local(_) => word == "var",
        Form::Admitted => false,
    }
}

/// Whether `step` is the tactic `word`. A `refinement` with no specification statement is a `hoare`.
fn is_tactic(step: &Step, word: &str) -> bool {
    let (Step::Hoare(program) | Step::Refinement(program)) = step else { return false };
    let mut is_whole = true;
    program.visit(&mut |part| is_whole &= !matches!(part, Program::Hole(..)));
    (word == "hoare" && is_whole) || (word == "refinement" && matches!(step, Step::Refinement(_)))
}

fn is_spelt(op: &Op, word: &str) -> bool {
    OPERATORS.iter().any(|it| it.0 == word && it.1 == *op)
        || matches!(op, Op::Fun(symbol) if word == POWER && *symbol.name == *POWER)
}

impl Work {
    /// Whether its code has the operator `word`.
    pub(super) fn has_operator(&self, word: &str) -> bool {
        let is_it = |part: &Term| part.as_app().is_some_and(|(op, _)| is_spelt(op, word));
        self.has_code(&is_it)
    }

    pub(super) fn has_code(&self, is_it: &impl Fn(&Term) -> bool) -> bool {
        self.stack.derivation().forms().flat_map(Form::expressions).any(|expression| expression.any(is_it))
    }

    /// The other procedures that its code calls.
    pub fn calls(&self) -> impl Iterator<Item = usize> {
        let commands = self.stack.derivation().forms().filter_map(|form| match form {
            Form::Sequence(first, last) => first.as_ref().or(last.as_ref()),
            _ => None,
        });
        commands
            .filter_map(|it| if let Command::Call { callee, .. } = it { Some(callee.id) } else { None })
            .filter(|id| *id != self.id())
    }

    pub(super) fn forbidden(&self) -> &[Name] {
        self.question.as_ref().map_or(&[], |question| &question.forbidden)
    }
}

impl Session {
    pub(super) fn ask(&mut self, question: &Arc<Question>) -> Result<Reply, Failure> {
        if self.question.is_some() && self.exam.is_none() {
            return Err(Failure::unreadable("the question before this one has no spec or lemma"));
        }
        self.abandon_proof();
        self.question = Some(question.clone());
        Ok(Event::PassedOver.into())
    }

    /// Whether `work` has the step `word`, or the code that it stands for.
    pub(super) fn has_step(&self, work: &Work, word: &str) -> bool {
        let is_it = |saved: &Saved| {
            saved.word() == word
                || (word == "auto" && self.found.iter().any(|(id, step)| (*id, step) == (work.id(), &saved.command)))
        };
        work.stack.derivation().forms().any(|form| is_called(form, word))
            || work.stack.steps().any(|step| is_tactic(step, word))
            || self.steps(work).into_iter().any(|place| is_it(&self.history[place].saved))
    }

    /// The words that the question in hand forbids, and that its code has.
    pub(super) fn trespasses(&self) -> Vec<Name> {
        let Some(work) = self.latest() else { return vec![] };
        work.forbidden().iter().filter(|word| self.has_step(work, word) || work.has_operator(word)).cloned().collect()
    }
}
