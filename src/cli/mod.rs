//! Arguments, the REPL and exit codes.

mod check;
mod laws;
mod output;
mod solve;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::entail::external::Solver;

const EXIT_CODES: &str = "\
Exit codes:
  0  everything is proved
  1  wrong: a side condition or check is refuted, or a law does not apply
  2  unreadable: an error of usage, file, syntax, name or sort, or an ill-formed definition
  3  incomplete: a goal is open or admitted, or a side condition is undecided

New here? Try `refine tutorial`, or `refine examples`.";

/// Derive pointer programs from separation-logic specifications, one law of refinement at a time.
///
/// With no command, starts the REPL. With piped input, it reads commands and exits as `check` would.
#[derive(Parser)]
#[command(name = "refine", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    /// A script or saved session to load before the prompt
    file: Option<PathBuf>,
    /// Bring back the work of the last REPL that is no longer running
    #[arg(long, conflicts_with = "file")]
    resume: bool,
    /// Hand each undecided pure condition to this solver on the PATH
    #[arg(long, global = true, value_name = "z3|cvc5")]
    smt: Option<Solver>,
    /// Show terms and pictures with Unicode symbols
    #[arg(long, global = true)]
    unicode: bool,
}

#[derive(Subcommand)]
enum Action {
    /// Check scripts, and print the derived programs
    Check(check::Options),
    /// Check every step of saved sessions again; no stored verdict is trusted
    Replay(check::Options),
    /// Answer an SL-COMP problem: sat, unsat or unknown for each check-sat
    Solve(solve::Options),
    /// List the laws of the calculus
    Laws {
        /// Check them, and the paper's theorems and misprints, on every case in small models
        #[arg(long)]
        check: bool,
    },
    /// Print the completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

fn run(arguments: Arguments) -> u8 {
    let (look, solver) = (output::look(arguments.unicode), arguments.smt);
    let Some(action) = arguments.action else { return 2 };
    match action {
        Action::Check(options) | Action::Replay(options) => check::run(&options, solver, look),
        Action::Solve(options) => solve::run(&options, look),
        Action::Laws { check } => laws::run(check),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "refine", &mut script);
            output::write(&String::from_utf8_lossy(&script));
            0
        }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let worker = std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn(|| run(Arguments::parse()));
    ExitCode::from(worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(2))
}
