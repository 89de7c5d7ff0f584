//! Writing to the terminal or a pipe.

use std::io::{IsTerminal, Write};

use crate::render::{Look, Markup};
use crate::session::Failure;

/// The layout for standard output: the terminal's width, or a fixed one for a pipe.
pub fn look(unicode: bool) -> Look {
    let columns = std::io::stdout().is_terminal().then(crossterm::terminal::size).and_then(Result::ok);
    let width = columns.map(|(columns, _)| usize::from(columns)).filter(|columns| *columns > 0);
    Look { width: width.map_or(Look::default().width, |columns| columns - 1), unicode }
}

/// Writes to standard output. A reader that has gone away is no reason to change the verdict.
pub fn write(text: &str) {
    let mut out = std::io::stdout().lock();
    if let Err(error) = out.write_all(text.as_bytes()).and_then(|()| out.flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        let _ =
            writeln!(std::io::stderr(), "error: cannot write the output: {}", crate::session::files::reason(&error));
        std::process::exit(2);
    }
}

pub fn show(markup: &Markup) {
    write(&markup.ansi());
}

/// Writes to standard error.
pub fn warn(markup: &Markup) {
    let mut out = std::io::stderr().lock();
    let _ = out.write_all(if out.is_terminal() { markup.ansi() } else { markup.text() }.as_bytes());
}

/// Reports a failure, and gives its exit code.
pub fn fail(look: Look, failure: &Failure) -> u8 {
    warn(&look.failure(failure));
    failure.status.exit_code()
}
