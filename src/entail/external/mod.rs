//! Handing a pure condition to an SMT solver on the PATH. Its word is taken on trust, so this is never implicit.

mod process;
mod script;
#[cfg(test)]
mod tests;

use std::fmt;
use std::process::Command;
use std::time::Duration;

use super::{Proof, Proved};
use crate::budget::Interrupt;
use crate::kernel::{Reliance, Theorem, Theory};
use crate::logic::Sequent;

pub use crate::kernel::Solver;
pub(super) use script::script;

/// How long a solver may run.
const PATIENCE: Duration = Duration::from_secs(10);

/// Why a solver gave no proof. The condition stays undecided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("a solver takes only pure conditions, and this one's right side speaks of the heap")]
    Spatial,
    #[error("{0} is not on the PATH; install it, or prove the condition without it")]
    Missing(Solver),
    #[error("{0} could not be run: {1}")]
    Unrunnable(Solver, String),
    #[error("{0} failed: {1}")]
    Crashed(Solver, String),
    #[error("{0} gave no answer in time and was stopped")]
    Hung(Solver),
    #[error("{0} was interrupted")]
    Interrupted(Solver),
    #[error("{0} could not decide it")]
    Unknown(Solver),
    #[error("{0} says that it does not follow from the pure facts")]
    Satisfiable(Solver),
}

impl Solver {
    pub const ALL: [Solver; 2] = [Solver::Z3, Solver::Cvc5];

    /// The name of its program.
    pub fn name(self) -> &'static str {
        match self {
            Solver::Z3 => "z3",
            Solver::Cvc5 => "cvc5",
        }
    }

    /// The command that reads a script from standard input.
    pub(super) fn command(self) -> Command {
        let mut command = Command::new(self.name());
        match self {
            Solver::Z3 => command.args(["-smt2", "-in"]),
            Solver::Cvc5 => command.args(["--lang=smt2", "--strings-exp", "--full-saturate-quant"]),
        };
        command
    }
}

impl std::str::FromStr for Solver {
    type Err = String;
    fn from_str(name: &str) -> Result<Solver, String> {
        let solver = Solver::ALL.into_iter().find(|solver| solver.name() == name);
        solver.ok_or_else(|| format!("there is no solver `{name}`; write z3 or cvc5"))
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Asks `solver` whether the pure right side of `sequent` follows from the pure facts of its left side,
/// with the definitions and lemmas that bear on it.
pub fn prove(solver: Solver, theory: &Theory, sequent: &Sequent, interrupt: &Interrupt) -> Result<Proved, Failure> {
    let text = script(theory, sequent).ok_or(Failure::Spatial)?;
    process::refute(solver, solver.command(), text, PATIENCE, interrupt)?;
    let proof = Proof::new(format!("{{}} holds, according to {solver}"), vec![sequent.right.clone()], vec![]);
    let theorem = Theorem::assumed(theory, sequent.clone(), Reliance::Solver(solver));
    Ok(Proved { proof, theorem: theorem.map_err(|_| Failure::Unknown(solver))? })
}
