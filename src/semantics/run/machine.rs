//! The state of a run.

use std::cell::RefCell;

use fastrand::Rng;

use super::{Checks, End, Options, Traced, Visit};
use crate::logic::{Definitions, Int, Term, Var};
use crate::program::{Command, Contract, Loop, Procedure, Program};
use crate::semantics::{Evaluator, State, Store, Value};

/// The values of the parts of a variant.
pub type Measure = Vec<Value>;

/// What is done, or else why the run stops.
pub type Outcome<T = ()> = Result<T, End>;

pub struct Interpreter<'a> {
    pub theory: &'a Definitions,
    pub procedures: &'a [Procedure],
    pub options: &'a Options,
    pub evaluator: Evaluator<'a>,
    pub rng: Option<Rng>,
    pub state: State,
    pub tasks: Vec<Task<'a>>,
    pub call: Call<'a>,
    pub callers: Vec<(Call<'a>, Store)>,
    /// No address above this one has been in use.
    pub highest: Int,
    pub steps: u64,
    pub checks: Checks,
    /// The evaluator's steps that checks have taken.
    pub checking: u64,
    pub trace: Vec<Traced>,
    pub untraced: u64,
    pub visits: Vec<Visit>,
    pub readings: RefCell<Vec<(Term, Value)>>,
}

/// A procedure in progress.
pub struct Call<'a> {
    pub contract: &'a Contract,
    /// Its variant on entry, if that is known.
    pub measure: Option<Measure>,
}

pub enum Task<'a> {
    Run(&'a Program),
    /// The head of a loop, with its variant when that was last known.
    Repeat(&'a Loop, Option<Measure>),
    /// The end of a variable's scope, with the value that it hid.
    Restore(&'a Var, Option<Value>),
    /// The end of this call.
    Return(&'a Command),
}
