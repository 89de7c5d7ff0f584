//! Arguments, the REPL and exit codes.

mod solve;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Answer an SL-COMP problem in SMT-LIB: sat, unsat or unknown for each check-sat
    Solve {
        file: PathBuf,
        #[arg(long, value_name = "SECONDS")]
        timeout: Option<f64>,
    },
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let work = || match Arguments::parse().command {
        Action::Solve { file, timeout } => match std::fs::read_to_string(&file) {
            Ok(text) => solve::run(&file.display().to_string(), &text, timeout),
            Err(_) => 2,
        },
    };
    let worker = std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn(work);
    ExitCode::from(worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(2))
}
