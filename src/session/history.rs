//! The accepted commands, each with the way back to before it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::waiting::Waiting;
use super::{Event, Failure, Instruction, Proving, Reply, Saved, Session, Source, Subject, Work, label};
use crate::calculus::Callee;
use crate::entail::external::Solver;
use crate::kernel::{Reliance, Theorem};
use crate::logic::{Lemma, Name};
use crate::syntax::Extent;
use crate::syntax::ast::{Line, Question};
use crate::tactic::{Checkpoint, Stack};

#[derive(Clone, Debug)]
pub struct Entry {
    pub saved: Saved,
    /// Whether it came from an `import`.
    pub is_imported: bool,
    /// No other entry has this number, unless the two have the same history.
    pub(super) serial: u64,
    /// Whether one `undo` takes it back with the entry before it.
    pub(super) is_joined: bool,
    pub(super) before: Snapshot,
}

/// A session mostly grows, so lengths are enough to go back, and a snapshot has a fixed size.
#[derive(Clone, Debug)]
pub(super) struct Snapshot {
    pub vocabulary: Extent,
    admitted: usize,
    callees: usize,
    works: usize,
    pub focus: usize,
    pub work: Option<WorkState>,
    claims: usize,
    pub proving: Option<Arc<Proving>>,
    question: Option<Arc<Question>>,
    waiting: Waiting,
    history: usize,
    displaced: usize,
    imported: usize,
}

#[derive(Clone, Debug)]
pub(super) struct WorkState {
    pub checkpoint: Checkpoint,
    pub closed: bool,
    unsorted: Arc<[(Name, usize)]>,
}

/// What a command changed other than by adding, or by a step in the work in focus. Each has its place.
#[derive(Clone, Debug)]
pub(super) enum Displaced {
    Progress(usize, Checkpoint),
    /// `qed` has ended this work.
    Closed(usize),
    Stack(usize, Box<Stack>),
    Callee(usize, Arc<Callee>),
    Admitted(usize, Box<(Lemma, Theorem)>),
}

impl Entry {
    /// Whether it is the `spec` of `work`, or one of its steps or abbreviations.
    pub(super) fn is_within(&self, work: &Work) -> bool {
        let in_lemma = self.before.proving.as_ref().is_some_and(|it| matches!(it.subject, Subject::Lemma(_)));
        let is_step = !in_lemma && (!self.saved.is_statement() || self.saved.word() == "let");
        let is_open = self.before.work.as_ref().is_some_and(|state| !state.closed);
        self.before.history == work.entry || (self.before.focus == work.id() && is_open && is_step)
    }
}

impl Session {
    pub fn history(&self) -> &[Entry] {
        &self.history
    }

    /// The commands that rebuild this session.
    pub fn saved(&self) -> Vec<Saved> {
        self.history.iter().map(|entry| entry.saved.clone()).collect()
    }

    fn snapshot(&self) -> Snapshot {
        let state = |work: &Work| WorkState {
            checkpoint: work.stack.checkpoint(),
            closed: work.closed,
            unsorted: work.unsorted.clone(),
        };
        Snapshot {
            vocabulary: self.known.vocabulary.extent(),
            admitted: self.known.admitted.len(),
            callees: self.known.callees.len(),
            works: self.works.len(),
            focus: self.focus,
            work: self.latest().map(state),
            claims: self.claims.len(),
            proving: self.proving.clone(),
            question: self.question.clone(),
            waiting: self.waiting.clone(),
            history: self.history.len(),
            displaced: self.displaced.len(),
            imported: self.imported.len(),
        }
    }

    /// Takes back one command, whose snapshot this is.
    fn restore(&mut self, snapshot: Snapshot) {
        for displaced in self.displaced.drain(snapshot.displaced..).rev() {
            match displaced {
                Displaced::Progress(id, checkpoint) => self.works[id].stack.rewind(checkpoint),
                Displaced::Closed(id) => self.works[id].closed = false,
                Displaced::Stack(id, stack) => self.works[id].stack = *stack,
                Displaced::Callee(id, callee) => self.known.callees[id] = callee,
                Displaced::Admitted(place, lemma) => self.known.admitted.insert(place, *lemma),
            }
        }
        self.known.vocabulary.shrink(snapshot.vocabulary);
        self.known.admitted.truncate(snapshot.admitted);
        self.known.callees.truncate(snapshot.callees);
        for work in self.works.split_off(snapshot.works) {
            self.named.get_mut(&work.contract.symbol.name).and_then(Vec::pop);
            work.earlier.and_then(|id| self.works.get_mut(id)).into_iter().for_each(|earlier| earlier.later = None);
        }
        if let Some((work, state)) = self.works.get_mut(snapshot.focus).zip(snapshot.work) {
            work.stack.rewind(state.checkpoint);
            (work.closed, work.unsorted) = (state.closed, state.unsorted);
        }
        self.claims.truncate(snapshot.claims);
        (self.focus, self.proving) = (snapshot.focus, snapshot.proving);
        (self.question, self.waiting) = (snapshot.question, snapshot.waiting);
        self.imported.truncate(snapshot.imported);
    }

    /// Takes back every entry from `length` on.
    pub fn truncate(&mut self, length: usize) {
        for entry in self.history.split_off(length.min(self.history.len())).into_iter().rev() {
            self.restore(entry.before);
        }
    }

    /// Runs a command, and enters it in the history unless it is a question or stands for other commands.
    pub(super) fn record(&mut self, instruction: &Instruction) -> Result<Reply, Failure> {
        let focus = self.focus;
        self.focus = instruction.parsed.as_ref().map_or(focus, |statement| self.focus_for(&statement.line));
        self.carry_out(instruction).inspect_err(|_| self.focus = focus)
    }

    fn carry_out(&mut self, instruction: &Instruction) -> Result<Reply, Failure> {
        let source = &instruction.source;
        let statement =
            instruction.parsed.as_ref().map_err(|unparsed| Failure::from(unparsed.problem.clone()).within(source))?;
        let placed = |failure: Failure| failure.at(statement.span).within(source);
        match &statement.line {
            // These change the history itself, and see to it that a failure changes nothing.
            Line::Undo(_) | Line::Redo(_) | Line::Change(..) => {
                return self.dispatch(statement, source).map_err(placed);
            }
            Line::Step(step) if let Some(revised) = self.with_sorts_for(step, statement.span) => {
                let mut revised = revised.map_err(placed)?;
                let reply = revised.record(instruction)?;
                *self = revised;
                return Ok(reply);
            }
            _ => {}
        }
        let (first, flagged) = (self.history.len(), self.known.solver);
        let solver = instruction.solver.or(flagged).filter(|_| self.exam.is_none());
        self.known.solver = solver;
        let outcome = self.atomically(|session| {
            let reply = session.dispatch(statement, source)?;
            // Its callers need not wait for a `qed`.
            let is_done = matches!(reply.event, Event::Stepped { .. } | Event::Proved(_) | Event::Claimed(_))
                && session.current().is_some_and(|work| work.stack.first().is_none());
            Ok(if is_done { reply.noting(session.leave()) } else { reply })
        });
        self.known.solver = flagged;
        let (reply, before) = outcome.map_err(placed)?;
        match statement.line {
            Line::Query(_) => {}
            Line::Import(_) | Line::Load(_) => self.join(first, &before),
            Line::Auto if self.history.len() > first => self.join(first, &before),
            _ => {
                // A bare `prove` depends on what is undecided, which a stronger checker would change.
                let command = match (&statement.line, self.proving().map(|proving| &proving.subject)) {
                    (Line::Prove(None), Some(Subject::Condition(place))) => format!("prove {}", label(*place)),
                    _ => instruction.text().to_owned(),
                };
                let solver = solver.filter(|solver| self.relied_on(&reply.event, *solver));
                let saved = Saved { command, comment: statement.comment.clone(), solver };
                self.waiting.pass(&saved, matches!(reply.event, Event::Closed).then_some(self.focus));
                static SERIAL: AtomicU64 = AtomicU64::new(0);
                let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
                self.history.push(Entry { saved, is_imported: false, serial, is_joined: false, before });
            }
        }
        Ok(reply)
    }

    /// Does `work`, and takes all of it back if it fails or is interrupted. Gives the snapshot from before it too.
    pub(super) fn atomically<T>(
        &mut self,
        work: impl FnOnce(&mut Session) -> Result<T, Failure>,
    ) -> Result<(T, Snapshot), Failure> {
        let before = self.snapshot();
        let failure = match work(self) {
            _ if self.known.interrupt.is_raised() => Failure::interrupted(),
            Ok(done) => return Ok((done, before)),
            Err(failure) => failure,
        };
        self.truncate(before.history);
        self.restore(before);
        Err(failure)
    }

    /// Makes the entries from `first` on one for `undo`.
    pub(super) fn join(&mut self, first: usize, before: &Snapshot) {
        for (place, entry) in self.history.iter_mut().skip(first).enumerate() {
            entry.is_joined = place > 0;
            entry.before.imported = if place == 0 { before.imported } else { entry.before.imported };
        }
    }

    fn relied_on(&self, event: &Event, solver: Solver) -> bool {
        let conditions = self.conditions();
        let places = match event {
            Event::Stepped { conditions, .. } => conditions.clone(),
            Event::Proved(place) => *place..*place + 1,
            Event::Closed => 0..conditions.len(),
            _ => 0..0,
        };
        let claim = if let Event::Claimed(place) = event { Some(&self.claims[*place].outcome) } else { None };
        let mut outcomes = conditions[places].iter().map(|settled| &settled.outcome).chain(claim);
        outcomes.any(|outcome| outcome.rests_on().contains(&Reliance::Solver(solver)))
    }

    /// Runs saved commands, each as an entry of its own.
    pub(super) fn rerun(&mut self, commands: &[Saved]) -> Result<(), Failure> {
        let mut instructions =
            commands.iter().flat_map(|saved| Instruction::of_saved(saved, Source::typed(&saved.command)));
        instructions.try_for_each(|instruction| self.record(&instruction).map(drop))
    }

    /// Takes back the entries from `place` on and runs them afresh.
    pub(super) fn revise_from(&mut self, place: usize) -> Result<(), Failure> {
        let (entries, waiting) = (self.history[place..].to_vec(), self.waiting.clone());
        self.truncate(place);
        for entry in entries {
            self.rerun(std::slice::from_ref(&entry.saved))?;
            if let Some(again) = self.history.last_mut() {
                *again = Entry { before: again.before.clone(), ..entry };
            }
        }
        self.waiting = waiting;
        Ok(())
    }

    /// As [`Session::truncate`], and takes back the sorts that those entries gave to earlier locals.
    pub(super) fn go_back(&mut self, length: usize) -> Result<(), Failure> {
        self.truncate(length);
        let forgotten = self.sorted.extract_if(.., |(_, _, shown)| *shown >= length);
        let Some(place) = forgotten.map(|((_, place), ..)| place).min().filter(|place| *place < length) else {
            return Ok(());
        };
        // The steps were accepted before, and an interrupt must not lose them.
        let interrupt = std::mem::take(&mut self.known.interrupt);
        let revised = self.revise_from(place);
        self.known.interrupt = interrupt;
        revised
    }
}
