//! `refine examples`: the library of scripts, carried in the binary.

use std::path::Path;

use include_dir::{Dir, File, include_dir};

use super::output;
use crate::render::{Look, Markup, Style};
use crate::session::{Failure, Source};
use crate::syntax::ast::Line;
use crate::syntax::{clean, did_you_mean};

static SCRIPTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scripts");

/// Each script, with its path less the extension.
fn all() -> Vec<(String, &'static File<'static>)> {
    let files = SCRIPTS.files().chain(SCRIPTS.dirs().flat_map(Dir::files));
    let named = |file: &'static File<'static>| {
        Some((file.path().to_str()?.replace('\\', "/").strip_suffix(".ref")?.to_owned(), file))
    };
    files.filter_map(named).collect()
}

/// A script with the text of each import in its place, so that it stands alone.
fn standalone(file: &File<'_>) -> String {
    let mut text = clean(file.contents_utf8().unwrap_or_default());
    for instruction in Source::typed(&text).instructions().iter().rev() {
        if let Ok(Line::Import(name)) = instruction.parsed.as_ref().map(|statement| &statement.line)
            && let Some(imported) = SCRIPTS.get_file(Path::new(name.trim_start_matches("../")))
        {
            text.replace_range(instruction.span().start..instruction.span().end, standalone(imported).trim_end());
        }
    }
    text
}

/// The text of the example of this name.
pub fn text(name: &str) -> Option<String> {
    all().into_iter().find(|(other, _)| other == name.trim_end_matches(".ref")).map(|(_, file)| standalone(file))
}

pub fn run(name: Option<&str>, look: Look) -> u8 {
    let scripts = all();
    let Some(name) = name.map(|name| name.trim_end_matches(".ref")) else {
        let (mut list, width) =
            (Markup::default(), scripts.iter().map(|(name, _)| name.len()).max().unwrap_or_default());
        for (name, file) in &scripts {
            let title = file.contents_utf8().and_then(|text| text.lines().next()).unwrap_or_default();
            list.push(Style::Defined, format!("{name:<width$}  ")).line(Style::Plain, title.trim_start_matches("// "));
        }
        output::show(list.line(
            Style::Faint,
            "`refine examples NAME` prints one, and `refine examples NAME | refine check -` checks it.",
        ));
        return 0;
    };
    match text(name) {
        Some(text) => {
            output::show_unbroken(&Markup::source(&text));
            0
        }
        None => {
            let help = did_you_mean(name, scripts.iter().map(|(name, _)| name.as_str()));
            let failure = Failure::unreadable(format!("there is no example `{}`", clean(name)));
            output::fail(look, &failure.help(help.unwrap_or_else(|| "`refine examples` lists them".to_owned())))
        }
    }
}
