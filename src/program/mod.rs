//! Commands, programs and specification statements.

mod command;
mod shape;
mod statement;
mod step;

pub use command::{Command, Target, definedness};
pub use shape::{Locals, Shape};
pub use statement::{Contract, Loop, Procedure, Program, Specification};
pub use step::{LoopHead, Redex, Step};
