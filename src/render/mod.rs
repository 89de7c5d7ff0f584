//! Sessions, verdicts and states as marked-up text and pictures. Nothing here prints.

mod answer;
mod boxes;
mod diagnostic;
pub mod export;
mod help;
mod hint;
mod json;
pub mod marks;
mod markup;
mod picture;
mod report;
mod run;
mod screen;
mod state;
mod topics;
mod view;

pub use json::{FileReport, json_report};
pub use markup::{Markup, Style};
pub use picture::Picture;
pub use report::{Tally, correctness};
pub use screen::Screen;
pub use topics::topics;

use crate::syntax::Printer;

/// How text is laid out.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub width: usize,
    pub unicode: bool,
}

impl Default for Look {
    fn default() -> Look {
        Look { width: 100, unicode: false }
    }
}

impl Look {
    pub fn printer(&self) -> Printer<'static> {
        Printer { unicode: self.unicode, ..Printer::default() }
    }
}

/// `1 goal`, `2 goals`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
