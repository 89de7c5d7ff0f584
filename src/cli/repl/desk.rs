//! A session with someone at it: gathering lines into commands, running them, and saying what happened.

use std::path::PathBuf;

use crate::render::{Look, Markup};
use crate::session::files::{self, Journal};
use crate::session::{Demands, Event, Failure, Instruction, Note, Runner, Saved, Session, Source, Status};
use crate::syntax::ast::Query;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// The command failed.
    Stumble,
    /// `save` would overwrite this unrelated file.
    Confirm(PathBuf),
    Quit,
}

/// The last command, which the next line may turn out to continue.
struct Last {
    text: String,
    history: usize,
    runner: Runner,
}

pub struct Desk {
    pub session: Session,
    pub look: Look,
    runner: Runner,
    journal: Option<Journal>,
    has_warned: bool,
    /// Lines that do not yet make a whole command.
    pending: String,
    /// Whether `pending` starts with the last command.
    is_amending: bool,
    last: Option<Last>,
    /// The files that this session was read from or written to, and what it held then.
    pub(super) files: Vec<PathBuf>,
    pub(super) on_disk: Vec<Saved>,
}

impl Desk {
    pub fn new(session: Session, look: Look) -> Desk {
        let (runner, pending) = (Runner::persistent(), String::new());
        Desk {
            session,
            look,
            runner,
            journal: None,
            has_warned: false,
            pending,
            is_amending: false,
            last: None,
            files: vec![],
            on_disk: vec![],
        }
    }

    pub fn keep_journal(&mut self, journal: Journal) {
        self.journal = Some(journal);
    }

    /// Removes the journal, unless it is `worth_keeping` and has unsaved work. Says whether it stays.
    pub fn close(&mut self, worth_keeping: bool) -> bool {
        let is_unsaved = !self.session.history().is_empty() && self.session.saved() != self.on_disk;
        let stays = worth_keeping && (is_unsaved || !self.session.waiting().is_empty());
        self.journal.take().filter(|_| !stays).into_iter().for_each(Journal::discard);
        stays && !self.has_warned
    }

    /// What `check` would make of the commands so far.
    pub fn status(&self) -> Status {
        self.runner.status.max(self.session.status(Demands::NONE))
    }

    pub fn count(&mut self, failure: &Failure) {
        self.runner.status = self.runner.status.max(failure.status);
    }

    /// Whether a command has been begun and not finished.
    pub fn is_midway(&self) -> bool {
        !Source::typed(&self.pending).instructions().is_empty()
    }

    pub fn forget_pending(&mut self) {
        (self.pending, self.is_amending) = (String::new(), false);
    }

    /// Takes whole lines, and gives the commands that they complete. If `is_final`, no more lines are waited for.
    pub fn gather(&mut self, lines: Source, is_final: bool) -> Vec<Instruction> {
        let carried = if self.pending.is_empty() { self.continued(&lines.text) } else { None };
        self.is_amending |= carried.is_some();
        self.pending.extend(carried);
        let lines_before = lines.lines_before.saturating_sub(self.pending.matches('\n').count());
        self.pending.push_str(&lines.text);
        let instructions = Source { text: self.pending.clone(), lines_before, ..lines }.instructions();
        let is_open =
            instructions.last().is_none_or(|last| last.parsed.as_ref().is_err_and(|unparsed| unparsed.incomplete));
        if is_open && (!is_final || instructions.is_empty()) {
            return vec![];
        }
        if let Some(last) = self.last.take().filter(|_| self.is_amending) {
            self.session.truncate(last.history);
            self.runner = last.runner;
            self.write_journal(&mut Markup::default());
        }
        self.forget_pending();
        instructions
    }

    /// The text of the last command, if `text` goes on with it as it would in a script: `inv …` after `while b`.
    fn continued(&self, text: &str) -> Option<String> {
        let last = format!("{}\n", self.last.as_ref()?.text);
        Source::typed(text.lines().next()?).instructions().first().filter(|first| first.group().is_none())?;
        let whole = Source::typed(format!("{last}{text}")).instructions().into_iter().next()?;
        let fits = whole.span().end > last.len() && !whole.parsed.is_err_and(|unparsed| !unparsed.incomplete);
        fits.then_some(last)
    }

    /// Runs one command, and gives what there is to show.
    pub fn perform(&mut self, instruction: &Instruction) -> (Markup, Flow) {
        let comment: String = instruction.comment().lines().map(|line| format!("// {line}\n")).collect();
        let last = Last {
            text: comment + instruction.text(),
            // A longer `change` overrides the shorter, so nothing is taken back for it.
            history: if instruction.word() == "change" { usize::MAX } else { self.session.history().len() },
            runner: self.runner.clone(),
        };
        let outcome = self.runner.feed(&mut self.session, instruction).unwrap_or_else(|| Ok(Event::PassedOver.into()));
        let answered = outcome.and_then(|reply| match &reply.event {
            Event::Asked(query) => self.answer(query).inspect_err(|failure| self.count_question(query, failure)),
            Event::Imported(name, _) if instruction.word() == "load" => {
                self.session.start_task(last.history, false);
                self.own(&files::locate(&instruction.source.folder, name));
                let mut markup = self.look.finished(&self.session);
                markup.append(&self.look.agenda(&self.session)).append(&self.look.reply(&self.session, &reply));
                Ok((markup, Flow::Continue))
            }
            _ => Ok((self.look.reply(&self.session, &reply), Flow::Continue)),
        });
        self.session.interrupt().clear();
        self.last = Some(last)
            .filter(|_| !matches!(instruction.word(), "undo" | "redo" | "edit") && instruction.group().is_some());
        let placed = |failure: Failure| failure.at(instruction.span()).within(&instruction.source);
        let (mut markup, flow) =
            answered.unwrap_or_else(|failure| (self.look.failure(&placed(failure)), Flow::Stumble));
        self.write_journal(&mut markup);
        (markup, flow)
    }

    /// `check` asks no questions, so of their failures only work that was not saved counts.
    fn count_question(&mut self, query: &Query, failure: &Failure) {
        if let Query::Save(_) = query {
            self.count(failure);
        }
    }

    fn answer(&mut self, query: &Query) -> Result<(Markup, Flow), Failure> {
        match query {
            Query::Quit => Ok((Markup::default(), Flow::Quit)),
            Query::Edit => self.edit(),
            Query::Save(name) => self.save(name),
            Query::Display { unicode } => {
                self.look.unicode = *unicode;
                Ok((self.look.situation(&self.session, None), Flow::Continue))
            }
            _ => Ok((self.look.answer(&self.session, query)?, Flow::Continue)),
        }
    }

    pub fn write_journal(&mut self, markup: &mut Markup) {
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| journal.sync(&self.session))
            && !std::mem::replace(&mut self.has_warned, true)
        {
            let text = format!(
                "cannot write the journal in {}: {}; `save` your work",
                files::state_folder().display(),
                files::reason(&error)
            );
            markup.append(&self.look.note(&Note { is_warning: true, text }, None));
        }
    }
}
