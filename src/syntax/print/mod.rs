//! Trees back to text that parses, broken to a width and marked for colouring.

mod code;
mod term;
#[cfg(test)]
mod tests;

use std::fmt;

use pretty::RcDoc;

use crate::logic::{Name, Sequent, Term};

/// What a piece of printed text is, so that a display can colour it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Keyword,
    Defined,
    Number,
    /// A part of an assertion that the last step brought in.
    Changed,
    Hole,
    /// An invariant or variant inside a program.
    Annotation,
}

pub type Doc = RcDoc<'static, Mark>;

/// How to print.
#[derive(Clone, Copy, Default)]
pub struct Printer<'a> {
    pub unicode: bool,
    /// Terms to be shown by their names.
    pub abbreviations: &'a [(Name, Term)],
    /// Earlier assertions: an atom that is in none of them is [`Mark::Changed`]. Empty, nothing is.
    pub earlier: &'a [Term],
    /// Whether a numbered hole is shown with its specification, so that the program parses back.
    pub open_holes: bool,
}

fn text(text: impl Into<String>) -> Doc {
    Doc::text(text.into())
}

fn keyword(word: &'static str) -> Doc {
    Doc::text(word).annotate(Mark::Keyword)
}

/// The parts with `separator` between them, where a line may break only if the next part does not fit.
fn filled(parts: impl IntoIterator<Item = Doc>, separator: &'static str) -> Doc {
    let placed = |(place, part)| if place == 0 { part } else { Doc::text(separator).append(following(part)) };
    Doc::concat(parts.into_iter().enumerate().map(placed))
}

/// `part` after a space if all of it fits on the line, and otherwise on the next.
fn following(part: Doc) -> Doc {
    Doc::line().append(part.group()).group()
}

/// `doc` on one line.
pub fn one_line(doc: &Doc) -> String {
    doc.pretty(usize::MAX / 4).to_string()
}

impl Printer<'_> {
    fn spelling(&self, ascii: &'static str, unicode: &'static str) -> &'static str {
        if self.unicode { unicode } else { ascii }
    }

    pub fn sequent(&self, sequent: &Sequent) -> Doc {
        let turnstile = Doc::text(self.spelling("|- ", "⊢ "));
        self.term(&sequent.left).append(Doc::line()).append(turnstile).append(self.term(&sequent.right).nest(3)).group()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&one_line(&Printer::default().term(self)))
    }
}

impl fmt::Display for Sequent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} |- {}", self.left, self.right)
    }
}
