//! Running commands, with undo, imports and saved sessions. Everything here returns data and never prints.

mod define;
mod derive;
mod failure;
pub mod files;
mod history;
mod import;
mod prove;
mod reply;
mod run;
mod script;
mod source;
mod standing;
mod task;

use std::path::PathBuf;
use std::sync::Arc;

pub use failure::{Evidence, Failure, Status};
pub use history::Entry;
pub use prove::{Proving, Subject};
pub use reply::{Event, Note, Reply};
pub use run::Trial;
pub use script::{Checked, Runner};
pub use source::{Instruction, Saved, Source};
pub use standing::{Demands, Progress};

use crate::budget::Interrupt;
use crate::calculus::{Callee, Standing};
use crate::entail::external::Solver;
use crate::justify::{Checker, Outcome};
use crate::kernel::Theorem;
use crate::logic::{Lemma, Name, Sequent, Sort};
use crate::program::Contract;
use crate::syntax::Vocabulary;
use crate::syntax::ast::{Line, Statement};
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
}

impl Claim {
    pub fn is_complete(&self) -> bool {
        self.standing.is_complete()
    }
}

/// What laws and proofs may draw on.
#[derive(Clone, Debug, Default)]
struct Knowledge {
    vocabulary: Vocabulary,
    admitted: Vec<(Lemma, Theorem)>,
    /// One for each derivation but the last.
    callees: Vec<Arc<Callee>>,
    solver: Option<Solver>,
    interrupt: Interrupt,
    /// A smaller budget for each condition.
    steps: Option<u64>,
}

impl Knowledge {
    fn checker(&self) -> Checker<'_> {
        let Knowledge { vocabulary: Vocabulary { theory, .. }, admitted, callees, solver, interrupt, steps } = self;
        Checker { theory, admitted, callees, solver: *solver, interrupt, steps: *steps }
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
    claims: Vec<Claim>,
    proving: Option<Arc<Proving>>,
    /// The locals that were declared without a sort and are not used yet, each with the place of its `var`.
    unsorted: Arc<[(Name, usize)]>,
    /// The sorts that such locals turned out to have, each with the place of the step that showed it.
    sorted: Vec<((Name, usize), Sort, usize)>,
    history: Vec<Entry>,
    undone: Vec<Vec<Saved>>,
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

    /// The derivation that steps act on.
    pub fn current(&self) -> Option<&Work> {
        self.works.last().filter(|work| !work.closed)
    }

    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    pub fn proving(&self) -> Option<&Proving> {
        self.proving.as_deref()
    }

    /// Carries out one command. A failure leaves the session as it was.
    pub fn execute(&mut self, instruction: &Instruction) -> Result<Reply, Failure> {
        let length = self.history.len();
        let reply = self.record(instruction)?;
        if self.history.len() > length && !matches!(reply.event, Event::Redone(_)) {
            self.undone.clear();
        }
        Ok(reply)
    }

    fn dispatch(&mut self, statement: &Statement, source: &Arc<Source>) -> Result<Reply, Failure> {
        match &statement.line {
            Line::Datatype(word, variants) => self.define_datatype(word, variants),
            Line::Fun(equation, variant) => self.define_function(equation, variant),
            Line::Pred(equations) => self.define_predicates(equations),
            Line::Let(word, body) => self.abbreviate(word, body),
            Line::Import(path) => self.import(path, source, true),
            Line::Load(path) => self.import(path, source, false),
            Line::Spec(spec) => self.specify(spec),
            Line::Lemma(word, left, right) => self.state_lemma(word, left, right),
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
            Line::Undo => self.undo(),
            Line::Redo => self.redo(),
            Line::Query(query) => Ok(Event::Asked(query.clone()).into()),
        }
    }
}

/// The name by which a user knows the side condition at `place` in its derivation.
pub fn label(place: usize) -> String {
    format!("c{}", place + 1)
}
