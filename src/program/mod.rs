//! Commands, programs and specification statements.

mod command;
mod statement;
mod step;

pub use command::{Command, Target, definedness};
pub use statement::{Contract, Loop, Procedure, Program, Specification};
pub use step::{LoopHead, Redex, Step};
