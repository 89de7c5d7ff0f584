//! The interpreter: it builds a state that meets a precondition, runs the program, and checks its annotations.

mod checks;
mod execute;
mod machine;
mod start;
#[cfg(test)]
mod tests;

pub use self::start::{random_start, start};
use super::{Failure, State, Value};
use crate::budget::Interrupt;
use crate::logic::{Definitions, Int, Name, Symbol, Term};
use crate::program::{Command, Procedure};

/// The commands and tests that a run may take, unless the user says otherwise.
pub const STEP_LIMIT: u64 = 5_000_000;

/// How to run a program.
#[derive(Clone, Debug)]
pub struct Options {
    pub step_limit: u64,
    pub trace: bool,
    /// Settles by chance what the program leaves open: new addresses, first values of locals, and which true guard
    /// is taken. Without it the plainest choice is made.
    pub seed: Option<u64>,
    pub interrupt: Interrupt,
    /// The numbers of the holes that are only probes: the run notes its state there, and goes on.
    pub probes: Vec<usize>,
    /// The evaluator's steps for all the checks together.
    pub check_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            step_limit: STEP_LIMIT,
            trace: false,
            seed: None,
            interrupt: Interrupt::default(),
            probes: vec![],
            check_limit: u64::MAX,
        }
    }
}

/// What a run came to.
#[derive(Clone, Debug)]
pub struct Run {
    pub end: End,
    /// The state at the end. If the run stopped inside a call, the store is the callee's.
    pub after: State,
    /// The procedure that the run stopped in.
    pub within: Name,
    pub steps: u64,
    pub checks: Checks,
    /// The first commands, each with the state after it, if a trace was asked for.
    pub trace: Vec<Traced>,
    /// The commands that came after those, and are not in the trace.
    pub untraced: u64,
    pub visits: Vec<Visit>,
    /// The evaluator's steps that the checks on the way have taken.
    pub checking: u64,
    /// The first values that the code has taken for calls of functions with no body.
    pub readings: Vec<(Term, Value)>,
}

/// A run, with the procedure and the state that it started from.
#[derive(Clone, Debug)]
pub struct Trial {
    pub name: Name,
    pub before: State,
    pub run: Run,
}

/// The state at one of [`Options::probes`], and the length of the trace there.
#[derive(Clone, Debug)]
pub struct Visit {
    pub probe: usize,
    pub state: State,
    pub traced: usize,
}

/// The times that an invariant, variant or callee's contract was due to be checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checks {
    pub passed: u64,
    /// Left out so that checking takes time in proportion to the run.
    pub skipped: u64,
    /// Beyond the evaluator.
    pub undecided: u64,
}

#[derive(Clone, Debug)]
pub struct Traced {
    pub command: Command,
    /// The calls that it is inside.
    pub depth: usize,
    pub state: State,
}

#[derive(Clone, Debug)]
pub enum End {
    /// The postcondition holds, and came out like this: `list(j, [3, 2, 1])`.
    Finished(Term),
    /// The program ended, but the evaluator cannot tell whether the postcondition holds.
    Unconfirmed,
    Broken(Annotation, Box<Failure>),
    /// The variant, and its size before and now. It has not fallen, or it is negative.
    Variant {
        variant: Vec<Term>,
        before: Option<Vec<Int>>,
        now: Vec<Int>,
    },
    /// The command uses a cell that is not allocated.
    Fault {
        command: Box<Command>,
        address: Int,
    },
    /// Code divides by zero or indexes out of range, as in `3 div 0`.
    Undefined(Term),
    /// No guard of an alternation is true.
    NoGuard(Vec<Term>),
    /// A part that is not derived yet, with its number unless it was admitted.
    Open(Option<usize>),
    StepLimit,
    /// A number, the heap or the stack of calls outgrew what the interpreter holds.
    TooBig,
    Interrupted,
}

/// An assertion that was found false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Annotation {
    Invariant(Term),
    Assertion(Term),
    Precondition(Term),
    Postcondition(Term),
}

impl End {
    /// Whether the program was seen to go wrong.
    pub fn is_wrong(&self) -> bool {
        matches!(self, End::Broken(..) | End::Variant { .. } | End::Fault { .. } | End::Undefined(_) | End::NoGuard(_))
    }
}

/// Runs `procedures[main.id]` from a state of its precondition, which has values for its logical constants too.
pub fn run(theory: &Definitions, procedures: &[Procedure], main: &Symbol, before: &State, options: &Options) -> Run {
    machine::Interpreter::new(theory, procedures, main, before, options).finish()
}

/// The cells, elements and constructors of a state.
fn size_of(state: &State) -> u64 {
    (state.heap.len() + state.store.values().map(|value| value.size().clipped(1 << 24)).sum::<usize>()) as u64
}
