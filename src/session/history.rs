//! The accepted commands, each with the way back to before it: `undo` and `redo`.

use std::sync::Arc;

use super::{Event, Failure, Instruction, Proving, Reply, Saved, Session, Source, Status, Subject, label};
use crate::entail::external::Solver;
use crate::kernel::Reliance;
use crate::logic::Name;
use crate::syntax::Extent;
use crate::syntax::ast::Line;
use crate::tactic::Checkpoint;

#[derive(Clone, Debug)]
pub struct Entry {
    pub saved: Saved,
    /// Whether it came from an `import`.
    pub is_imported: bool,
    /// Whether one `undo` takes it back with the entry before it.
    pub(super) is_joined: bool,
    before: Snapshot,
}

/// Everything only grows between two undos, so lengths are enough to go back, and a snapshot has a fixed size.
#[derive(Clone, Debug)]
struct Snapshot {
    vocabulary: Extent,
    admitted: usize,
    works: usize,
    last_work: Option<(Checkpoint, bool)>,
    claims: usize,
    proving: Option<Arc<Proving>>,
    unsorted: Arc<[(Name, usize)]>,
    history: usize,
    imported: usize,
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
        Snapshot {
            vocabulary: self.known.vocabulary.extent(),
            admitted: self.known.admitted.len(),
            works: self.works.len(),
            last_work: self.works.last().map(|work| (work.stack.checkpoint(), work.closed)),
            claims: self.claims.len(),
            proving: self.proving.clone(),
            unsorted: self.unsorted.clone(),
            history: self.history.len(),
            imported: self.imported.len(),
        }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        self.known.vocabulary.shrink(snapshot.vocabulary);
        self.known.admitted.truncate(snapshot.admitted);
        self.known.callees.truncate(snapshot.works.saturating_sub(1));
        self.works.truncate(snapshot.works);
        if let Some((work, (checkpoint, closed))) = self.works.last_mut().zip(snapshot.last_work) {
            work.stack.rewind(checkpoint);
            work.closed = closed;
        }
        self.claims.truncate(snapshot.claims);
        (self.proving, self.unsorted) = (snapshot.proving, snapshot.unsorted);
        self.history.truncate(snapshot.history);
        self.imported.truncate(snapshot.imported);
    }

    /// Takes back every entry from `length` on.
    pub fn truncate(&mut self, length: usize) {
        if let Some(entry) = self.history.get(length) {
            self.restore(entry.before.clone());
        }
    }

    /// Runs a command, and enters it in the history unless it is a question or stands for other commands.
    pub(super) fn record(&mut self, instruction: &Instruction) -> Result<Reply, Failure> {
        let source = &instruction.source;
        let statement =
            instruction.parsed.as_ref().map_err(|unparsed| Failure::from(unparsed.problem.clone()).within(source))?;
        let placed = |failure: Failure| failure.at(statement.span).within(source);
        if let Line::Step(step) = &statement.line
            && let Some(revised) = self.with_sorts_for(step, statement.span)
        {
            let mut revised = revised.map_err(placed)?;
            let reply = revised.record(instruction)?;
            *self = revised;
            return Ok(reply);
        }
        let (before, flagged) = (self.snapshot(), self.known.solver);
        self.known.solver = instruction.solver.or(flagged);
        let outcome = self.dispatch(statement, source);
        let solver = std::mem::replace(&mut self.known.solver, flagged);
        let reply = match outcome {
            Ok(reply) if !self.known.interrupt.is_raised() || matches!(reply.event, Event::Undone(_)) => reply,
            failed => {
                self.restore(before);
                return Err(placed(
                    failed.err().filter(|_| !self.known.interrupt.is_raised()).unwrap_or_else(Failure::interrupted),
                ));
            }
        };
        match statement.line {
            Line::Query(_) | Line::Undo => {}
            Line::Import(_) | Line::Load(_) | Line::Auto | Line::Redo => {
                for (place, entry) in self.history.iter_mut().skip(before.history).enumerate() {
                    entry.is_joined = place > 0;
                    entry.before.imported = if place == 0 { before.imported } else { entry.before.imported };
                }
            }
            _ => {
                // A bare `prove` depends on what is undecided, which a stronger checker would change.
                let command = match (&statement.line, self.proving().map(|proving| &proving.subject)) {
                    (Line::Prove(None), Some(Subject::Condition(place))) => format!("prove {}", label(*place)),
                    _ => instruction.text().to_owned(),
                };
                let solver = solver.filter(|solver| self.relied_on(&reply.event, *solver));
                let saved = Saved { command, comment: statement.comment.clone(), solver };
                self.history.push(Entry { saved, is_imported: false, is_joined: false, before });
            }
        }
        Ok(reply)
    }

    fn relied_on(&self, event: &Event, solver: Solver) -> bool {
        let conditions = self.works.last().map_or([].as_slice(), |work| work.stack.derivation().conditions());
        let places = match event {
            Event::Stepped { conditions, .. } => conditions.clone(),
            Event::Proved(place) => *place..*place + 1,
            Event::Closed => 0..conditions.len(),
            _ => 0..0,
        };
        let claim = self.claims.last().filter(|_| matches!(event, Event::Claimed)).map(|claim| &claim.outcome);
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
        let entries = self.history[place..].to_vec();
        self.truncate(place);
        for entry in entries {
            self.rerun(std::slice::from_ref(&entry.saved))?;
            if let Some(again) = self.history.last_mut() {
                *again = Entry { before: again.before.clone(), ..entry };
            }
        }
        Ok(())
    }

    /// Takes back the sorts that the steps from `first` on gave to locals, and runs their `var` steps afresh.
    fn forget_sorts(&mut self, first: usize) -> Result<(), Failure> {
        let forgotten = self.sorted.extract_if(.., |(_, _, shown)| *shown >= first);
        let Some(place) = forgotten.map(|((_, place), ..)| place).min().filter(|place| *place < first) else {
            return Ok(());
        };
        // The steps were accepted before, and an interrupt must not lose them.
        let interrupt = std::mem::take(&mut self.known.interrupt);
        let revised = self.revise_from(place);
        self.known.interrupt = interrupt;
        revised
    }

    pub(super) fn undo(&mut self) -> Result<Reply, Failure> {
        let first =
            self.history.iter().rposition(|entry| !entry.is_joined).filter(|first| self.floors.last() <= Some(first));
        let first = first.ok_or_else(|| Failure::new(Status::Wrong, "there is nothing to undo"))?;
        let commands: Vec<Saved> = self.history[first..].iter().map(|entry| entry.saved.clone()).collect();
        self.truncate(first);
        self.forget_sorts(first)?;
        let event = Event::Undone(summary(&commands));
        self.undone.push(commands);
        Ok(event.into())
    }

    pub(super) fn redo(&mut self) -> Result<Reply, Failure> {
        let commands =
            self.undone.last().ok_or_else(|| Failure::new(Status::Wrong, "there is nothing to redo"))?.clone();
        self.rerun(&commands)?;
        if !self.known.interrupt.is_raised() {
            self.undone.pop();
        }
        Ok(Event::Redone(summary(&commands)).into())
    }
}

fn summary(commands: &[Saved]) -> String {
    let first = commands.first().and_then(|saved| saved.command.lines().next()).unwrap_or_default();
    if commands.len() > 1 { format!("`{first}` and {} more", commands.len() - 1) } else { format!("`{first}`") }
}
