//! Commands, programs and specification statements.

mod command;
mod statement;

pub use command::{Command, Target, definedness};
pub use statement::{Contract, Loop, Procedure, Program, Specification};
