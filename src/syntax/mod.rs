//! Text to sorted trees and back, for scripts and for SMT-LIB.

pub mod ast;
mod commands;
mod elaborate;
pub mod foreign;
pub mod parse;
mod precedence;
mod print;
pub mod ranges;
pub mod smtlib;
mod source;
mod text;
pub mod token;
mod vocabulary;

pub use commands::{COMMANDS, Group, command, did_you_mean};
pub use elaborate::{Context, Defined, Elaborated, Elaborator};
pub use precedence::OCCURS;
pub use print::{Doc, Mark, Printer, one_line};
pub use source::{Problem, Span};
pub use text::{Decoder, clean, printable, reads_as, verbatim};
pub use vocabulary::{Extent, Meaning, Vocabulary, spelling};
