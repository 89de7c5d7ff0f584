//! Writing to the terminal or a pipe.

use std::io::{IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::render::{Look, Markup};
use crate::session::Failure;
use crate::syntax::printable;

/// Whether the terminal understands escape codes, as one with `TERM=dumb` does not.
pub fn takes_escapes() -> bool {
    anstyle_query::term_supports_color()
}

/// Turns colour on or off for this process, as the environment asks, and says which.
pub fn choose_colour() -> bool {
    let is_forced = anstyle_query::clicolor_force() && std::env::var_os("CLICOLOR_FORCE").is_some_and(|it| it != "0");
    let is_declined = anstyle_query::no_color() || anstyle_query::clicolor() == Some(false);
    let is_on = is_forced || (!is_declined && takes_escapes() && std::io::stdout().is_terminal());
    colored::control::set_override(is_on);
    is_on
}

/// The columns and rows of the terminal, if `stream` is one that tells them.
pub fn size(stream: &impl IsTerminal) -> Option<(usize, usize)> {
    let (columns, rows) = stream.is_terminal().then(crossterm::terminal::size)?.ok()?;
    (columns > 0).then_some((columns.into(), rows.into()))
}

/// The layout for standard output: the terminal's width, or a fixed one for a pipe.
pub fn look(unicode: bool) -> Look {
    Look { width: size(&std::io::stdout()).map_or(Look::default().width, |(columns, _)| columns - 1), unicode }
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

/// `markup` without the control characters that a literal of the input may have brought in.
fn disarmed(markup: &Markup) -> Markup {
    let mut safe = Markup::default();
    markup.pieces().for_each(|(style, text)| _ = safe.push(style, printable(text)));
    safe
}

/// `markup` as it is safe to write to `stream`. A terminal would break a long line in the middle of a word.
fn fitted(markup: &Markup, stream: &impl IsTerminal) -> Markup {
    let safe = disarmed(markup);
    size(stream).map(|(columns, _)| safe.wrapped(columns)).unwrap_or(safe)
}

pub fn show(markup: &Markup) {
    write(&fitted(markup, &std::io::stdout()).ansi());
}

/// Shows a script or a table, whose lines must stay whole.
pub fn show_unbroken(markup: &Markup) {
    write(&disarmed(markup).ansi());
}

/// Writes to standard error.
pub fn warn(markup: &Markup) {
    let (mut out, markup) = (std::io::stderr().lock(), fitted(markup, &std::io::stderr()));
    let _ = out.write_all(if out.is_terminal() { markup.ansi() } else { markup.text() }.as_bytes());
}

/// A bar for work on `count` files, which is hidden if there is only one.
pub fn progress(verb: &str, count: usize) -> ProgressBar {
    let bar = if count > 1 { ProgressBar::new(count as u64) } else { ProgressBar::hidden() };
    let style = ProgressStyle::with_template(&format!("{verb} {{wide_bar}} {{pos}}/{{len}}"));
    bar.set_style(style.unwrap_or_else(|_| bar.style()));
    bar
}

/// Reports a failure, and gives its exit code.
pub fn fail(look: Look, failure: &Failure) -> u8 {
    warn(&look.failure(failure));
    failure.status.exit_code()
}
