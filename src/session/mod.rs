//! Running commands, with undo, imports and saved sessions. Everything here returns data and never prints.

mod attempts;
mod define;
mod derive;
mod explain;
mod failure;
pub mod files;
mod history;
mod import;
mod joined;
pub mod mark;
mod prove;
mod question;
mod reply;
mod revise;
mod run;
mod script;
mod source;
mod sparing;
mod standing;
mod task;
mod undo;
mod waiting;

use std::path::PathBuf;
use std::sync::Arc;

pub use failure::{Evidence, Failure, Status};
pub use history::Entry;
pub use reply::{Event, Note, Reply, Revised};
use rustc_hash::FxHashMap;
pub use script::{Checked, Runner};
pub use source::{Instruction, Saved, Source};
pub use standing::{Demands, Progress};

use crate::budget::Interrupt;
use crate::calculus::{Callee, Standing};
use crate::entail::external::Solver;
use crate::justify::{Argument, Checker, Memo, Outcome, Settled, Spared};
use crate::kernel::Theorem;
use crate::logic::{Lemma, Name, Sequent, Sort};
use crate::program::Contract;
use crate::syntax::Vocabulary;
use crate::syntax::ast::{Line, Query, Question, Statement};
use crate::tactic::Stack;

/// The derivation of one `spec`.
#[derive(Clone, Debug)]
pub struct Work {
    /// What was stated. The tactics never have it in hand.
    pub contract: Arc<Contract>,
    pub stack: Stack,
    /// Whether `qed` has ended it.
    pub closed: bool,
    /// The place of its `spec` in the history.
    pub entry: usize,
    /// How many lemmas there were at its start.
    lemmas: usize,
    /// The latest work before it with the same name and statement, and the next such work after it.
    earlier: Option<usize>,
    later: Option<usize>,
    question: Option<Arc<Question>>,
    /// The locals that were declared without a sort and are not used yet, each with the place of its `var`.
    unsorted: Arc<[(Name, usize)]>,
}

impl Work {
    /// Its place among the session's works.
    pub fn id(&self) -> usize {
        self.contract.symbol.id
    }
}

/// A `check`, or a lemma whose proof has ended.
#[derive(Clone, Debug)]
pub struct Claim {
    pub lemma: Option<Name>,
    pub sequent: Sequent,
    /// Proved or undecided.
    pub outcome: Outcome,
    /// What the outcome's theorem makes of the sequent.
    pub standing: Standing,
    /// The places in the history of the commands that stated it and that settled it.
    pub entry: usize,
    pub settled: usize,
    /// The proof steps of a lemma that rests on an admitted one.
    argument: Option<Arc<Argument>>,
    question: Option<Arc<Question>>,
}

impl Claim {
    pub fn is_complete(&self) -> bool {
        self.standing.is_complete()
    }
}

#[derive(Clone, Debug)]
pub enum Subject {
    Lemma(Name),
    /// A side condition of the derivation in focus, by its place.
    Condition(usize),
}

/// A proof under way.
#[derive(Clone, Debug)]
pub struct Proving {
    pub subject: Subject,
    /// Absent if the claim is proved already, so that the steps are passed over.
    pub argument: Option<Argument>,
    /// What was stated. The proof steps never have it in hand.
    claim: Sequent,
    entry: usize,
    question: Option<Arc<Question>>,
}

/// What laws and proofs may draw on.
#[derive(Clone, Debug, Default)]
struct Knowledge {
    vocabulary: Vocabulary,
    admitted: Vec<(Lemma, Theorem)>,
    /// One for each derivation that has been left, as it was then or when it became complete.
    callees: Vec<Arc<Callee>>,
    solver: Option<Solver>,
    interrupt: Interrupt,
    /// A smaller budget for each condition.
    steps: Option<u64>,
    memo: Option<Memo>,
    is_doubtful: bool,
    spared: Spared,
}

impl Knowledge {
    fn checker(&self) -> Checker<'_> {
        let Knowledge {
            vocabulary: Vocabulary { theory, executable, .. },
            admitted,
            callees,
            solver,
            interrupt,
            steps,
            memo,
            is_doubtful,
            spared,
        } = self;
        Checker {
            theory,
            admitted,
            callees,
            executable,
            solver: *solver,
            interrupt,
            steps: *steps,
            memo: memo.as_ref(),
            is_doubtful: *is_doubtful,
            spared,
        }
    }

    fn lemma_count(&self) -> usize {
        self.vocabulary.theory.lemmas().len() + self.admitted.len()
    }
}

/// All that the accepted commands have built.
#[derive(Clone, Debug, Default)]
pub struct Session {
    known: Knowledge,
    works: Vec<Work>,
    /// The places of the works of each name.
    named: FxHashMap<Name, Vec<usize>>,
    /// The place of the work that steps act on, if there is any work.
    focus: usize,
    claims: Vec<Claim>,
    proving: Option<Arc<Proving>>,
    /// The terms for the next spec or lemma.
    question: Option<Arc<Question>>,
    /// The sorts that locals declared without one turned out to have, each with the place of the step that showed it.
    sorted: Vec<((Name, usize), Sort, usize)>,
    history: Vec<Entry>,
    /// What commands have changed in place, for `undo` to put back.
    displaced: Vec<history::Displaced>,
    undone: Vec<undo::Undone>,
    /// The sessions that the latest revisions replaced.
    revisions: Vec<undo::Revision>,
    /// The commands that a revision could not replay.
    waiting: waiting::Waiting,
    /// The step that has just been refused, with the one of its loops that was at fault.
    refused: Option<(Saved, Option<usize>)>,
    /// How many steps of a script have been refused. At the prompt they are not counted.
    refusals: usize,
    /// How often `hint` has been asked since the last change.
    hints: usize,
    /// Present while an answer is marked.
    exam: Option<Arc<mark::Exam>>,
    /// The steps that `auto` has found in that answer, each with its work.
    found: Vec<(usize, String)>,
    imported: Vec<PathBuf>,
    importing: Vec<PathBuf>,
    /// The length of the history at the start of each import under way. Its `undo` cannot go below.
    floors: Vec<usize>,
}

impl Session {
    /// A session that has the prelude. `solver` is asked about each condition that the checker leaves undecided.
    pub fn new(solver: Option<Solver>) -> Session {
        let known = Knowledge { vocabulary: crate::prelude::vocabulary(), solver, ..Knowledge::default() };
        Session { known, ..Session::default() }
    }

    /// This session with a memory for verdicts, so that a revision checks only what has changed.
    pub fn remembering(mut self) -> Session {
        self.known.memo.get_or_insert_default();
        self
    }

    /// This session with at most `steps` for each condition.
    #[cfg(test)]
    pub fn hurried(mut self, steps: u64) -> Session {
        self.known.steps = Some(steps);
        self
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        &self.known.vocabulary
    }

    pub fn checker(&self) -> Checker<'_> {
        self.known.checker()
    }

    /// The flag that stops the command in hand. Whoever raises it clears it.
    pub fn interrupt(&self) -> &Interrupt {
        &self.known.interrupt
    }

    /// The derivations in order. A procedure's symbol is its place here.
    pub fn works(&self) -> &[Work] {
        &self.works
    }

    /// The derivation that was last started or switched to.
    pub fn latest(&self) -> Option<&Work> {
        self.works.get(self.focus)
    }

    /// The derivation that steps act on.
    pub fn current(&self) -> Option<&Work> {
        self.latest().filter(|work| !work.closed)
    }

    /// The side conditions of the latest derivation.
    pub fn conditions(&self) -> &[Settled] {
        self.latest().map_or(&[], |work| work.stack.derivation().conditions())
    }

    /// Whether a `hint` has been given here already, so that the next may give the step.
    pub fn has_nudged(&self) -> bool {
        self.hints > 1
    }

    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    pub fn proving(&self) -> Option<&Proving> {
        self.proving.as_deref()
    }

    /// The name of the lemma that is being proved.
    pub fn lemma_in_hand(&self) -> Option<&Name> {
        if let Subject::Lemma(name) = &self.proving()?.subject { Some(name) } else { None }
    }

    /// Carries out one command. A failure leaves the session as it was.
    pub fn execute(&mut self, instruction: &Instruction) -> Result<Reply, Failure> {
        let reply = self.record(instruction).map_err(|failure| self.note_refusal(instruction, failure))?;
        match reply.event {
            Event::Asked(Query::Hint) => self.hints += 1,
            Event::Asked(_) => {}
            Event::Undone(_) | Event::Redone(_) => (self.hints, self.refused) = (0, None),
            Event::Imported(_, 0) => {}
            _ => (self.hints, self.refused, self.undone) = (0, None, vec![]),
        }
        Ok(reply)
    }

    fn dispatch(&mut self, statement: &Statement, source: &Arc<Source>) -> Result<Reply, Failure> {
        match &statement.line {
            Line::Datatype(group) => self.define_datatypes(group),
            Line::Fun(equations) => self.define_functions(equations),
            Line::Executable(words) => self.declare_executable(words),
            Line::Pred(equations) => self.define_predicates(equations),
            Line::Let(word, body) => self.abbreviate(word, body),
            Line::Import(path) => self.import(path, source, true),
            Line::Load(path) => self.import(path, source, false),
            Line::Spec(spec) => self.specify(spec),
            Line::Lemma(word, left, right) => self.state_lemma(word, left, right),
            Line::Check(..) if self.exam.is_some() => Ok(Event::PassedOver.into()),
            Line::Check(left, right) => self.check(left, right),
            Line::Step(step) if self.proving.is_some() => self.proof_step(step),
            Line::Step(step) => self.step(step, statement.span),
            Line::Auto => self.auto(&statement.comment),
            Line::Goal(number) => self.raise(*number),
            Line::Prove(label) => self.start_proof(label.as_ref()),
            Line::Done | Line::Qed if self.proving.is_some() => self.end_proof(),
            Line::Abort if self.proving.is_some() => {
                self.abandon_proof();
                Ok(Event::Moved.into())
            }
            Line::Done | Line::Abort => {
                Err(Failure::unreadable("no proof is under way").help("a derivation ends with `qed`"))
            }
            Line::Qed => self.qed(),
            Line::Switch(word) => self.switch(word),
            Line::Question(question) => self.ask(question),
            Line::Undo(count) => self.undo(*count),
            Line::Redo(count) => self.redo(*count),
            Line::Change(part, span) => self.change(*part, source, *span, &statement.comment),
            Line::Query(query) => Ok(Event::Asked(query.clone()).into()),
        }
    }
}

/// The name by which a user knows the side condition at `place` in its derivation.
pub fn label(place: usize) -> String {
    format!("c{}", place + 1)
}
