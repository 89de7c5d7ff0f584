//! Arguments, the REPL and exit codes.

mod check;
mod demo;
mod examples;
mod export;
mod laws;
mod mark;
mod output;
mod repl;
mod run;
mod solve;
mod tutorial;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::entail::external::Solver;
use crate::limits::{STACK_BYTES, with_deep_stack};
use crate::session::{Failure, files};
use crate::syntax::did_you_mean;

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
    /// Bring back the work of the last REPL that is no longer running, or of the N-th last
    #[arg(long, conflicts_with = "file", value_name = "N", num_args = 0..=1, default_missing_value = "1")]
    resume: Option<usize>,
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
    /// Give points for each question of a task
    Mark(mark::Options),
    /// Mark the answers that `mark` sends on standard input
    #[command(name = mark::WORKER, hide = true)]
    Marker,
    /// Step through a script or saved session, a key at a time
    Demo {
        /// A script, a saved session or an example's name; its comments become the narration
        file: PathBuf,
    },
    /// Run a derived program on a state that meets its precondition
    Run(run::Options),
    /// Learn the calculus in short lessons
    Tutorial {
        /// The lesson to start at
        #[arg(default_value_t = 1)]
        lesson: usize,
    },
    /// List the bundled scripts, or print one
    Examples {
        /// The script to print
        name: Option<String>,
    },
    /// Write a derivation as slides, a handout, C or a tidy script
    Export(export::Options),
    /// Answer an SMT-LIB problem: sat, unsat or unknown for each check-sat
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

/// The error for a FILE that does not exist and is nearly a command's name.
fn mistyped(file: &Path) -> Option<Failure> {
    let (name, commands) = (files::name_of(file), Arguments::command());
    let help =
        did_you_mean(&name, commands.get_subcommands().map(clap::Command::get_name)).filter(|_| !file.exists())?;
    Some(Failure::unreadable(format!("there is no command or file `{name}`")).help(help))
}

fn run(arguments: Arguments) -> u8 {
    let (look, solver) = (output::look(arguments.unicode), arguments.smt);
    let action = match arguments.action {
        None if let Some(failure) = arguments.file.as_deref().and_then(mistyped) => {
            return output::fail(look, &failure);
        }
        None => return repl::run(arguments.file.as_deref(), arguments.resume, solver, look),
        Some(action) if arguments.file.is_none() && arguments.resume.is_none() => action,
        Some(_) => {
            return output::fail(look, &Failure::unreadable("a FILE or --resume before a command has no meaning"));
        }
    };
    match action {
        Action::Check(options) | Action::Replay(options) => check::run(&options, solver, look),
        Action::Mark(options) => mark::run(&options, look),
        Action::Marker => mark::serve(),
        Action::Demo { file } => demo::run(&file, solver, look),
        Action::Run(options) => run::run(&options, solver, look),
        Action::Tutorial { lesson } => tutorial::run(lesson, look),
        Action::Examples { name } => examples::run(name.as_deref(), look),
        Action::Export(options) => export::run(&options, solver, look),
        Action::Solve(options) => solve::run(&options, look),
        Action::Laws { check } => laws::run(check, look),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "refine", &mut script);
            output::write(&String::from_utf8_lossy(&script));
            0
        }
    }
}

fn arguments() -> Arguments {
    let colour = if output::choose_colour() { ColorChoice::Auto } else { ColorChoice::Never };
    Arguments::from_arg_matches(&Arguments::command().color(colour).get_matches()).unwrap_or_else(|error| error.exit())
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let code = with_deep_stack(|| run(arguments())).unwrap_or_else(|error| {
        let message = format!("cannot reserve {} MiB of address space for a stack: {error}", STACK_BYTES >> 20);
        output::fail(output::look(false), &Failure::unreadable(message))
    });
    ExitCode::from(code)
}
