//! `refine run`: a derived program on given values.

use std::path::PathBuf;

use super::output;
use crate::entail::external::Solver;
use crate::render::Look;
use crate::semantics::run::{STEP_LIMIT, Trial};
use crate::session::{Checked, Demands, Failure, Source, Status};
use crate::syntax::ast::{Line, Query};
use crate::syntax::clean;

#[derive(clap::Args)]
pub struct Options {
    /// A script or saved session; `-` is standard input
    file: PathBuf,
    /// The spec, by default the last, and values such as `A0=[1,2,3]`, `n=5` or `len(A0)=1000`
    #[arg(value_name = "SPEC NAME=VALUE")]
    values: Vec<String>,
    /// Show the state after each command
    #[arg(long)]
    trace: bool,
    /// Stop after this many commands and tests
    #[arg(long, value_name = "N", default_value_t = STEP_LIMIT)]
    steps: u64,
}

pub fn run(options: &Options, solver: Option<Solver>, look: Look) -> u8 {
    let checked = Checked::file(&options.file, solver);
    if checked.status(Demands::NONE) > Status::Incomplete {
        checked.failures.iter().for_each(|failure| output::warn(&look.failure(failure)));
        return checked.status(Demands::NONE).exit_code();
    }
    match trial(&checked, options) {
        Ok(trial) => {
            output::show(&look.trial(&trial));
            trial.status().exit_code()
        }
        Err(failure) => output::fail(look, &failure),
    }
}

/// Reads the arguments as the REPL's `run` would.
fn trial(checked: &Checked, options: &Options) -> Result<Trial, Failure> {
    let text = clean(&format!("run {}", options.values.join(" "))).replace('\n', " ");
    let instruction = Source::typed(text).instructions().remove(0);
    let placed = |failure: Failure| failure.within(&instruction.source);
    let statement = instruction.parsed.as_ref().map_err(|unparsed| placed(unparsed.problem.clone().into()))?;
    let Line::Query(Query::Run { spec, values, .. }) = &statement.line else {
        return Err(Failure::unreadable("expected NAME=VALUE"));
    };
    let how = crate::semantics::run::Options { trace: options.trace, step_limit: options.steps, ..Default::default() };
    checked.session.run(spec.as_ref(), values, how).map_err(placed)
}
