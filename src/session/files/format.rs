//! The RON format of saved sessions. `docs/sessions.md` describes it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ron_text;
use crate::session::{Failure, Saved, Source};
use crate::syntax::parse::clean_script;
use crate::syntax::{Span, clean, printable, verbatim};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Session {
    version: u32,
    steps: Vec<Step>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    comment: String,
    command: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    smt: String,
}

impl From<&Saved> for Step {
    fn from(saved: &Saved) -> Step {
        let smt = saved.solver.map(|solver| solver.to_string()).unwrap_or_default();
        Step { comment: saved.comment.clone(), command: saved.command.clone(), smt }
    }
}

impl Step {
    pub(super) fn into_saved(self) -> Result<Saved, String> {
        let solver = (!self.smt.is_empty()).then(|| self.smt.parse()).transpose()?;
        Ok(Saved { command: clean_script(&self.command), comment: verbatim(&self.comment), solver })
    }
}

pub fn to_ron(commands: &[Saved]) -> String {
    // Strings keep their line breaks, and a step is one line if they allow, so that a diff shows the step.
    let config = ron::ser::PrettyConfig::new().new_line("\n").escape_strings(false).compact_structs(true);
    let step = |saved: &Saved| {
        let step = Step::from(saved);
        format!("        {},\n", ron::ser::to_string_pretty(&step, config.clone()).unwrap_or_default())
    };
    format!(
        "Session(\n    version: {VERSION},\n    steps: [\n{}    ],\n)\n",
        commands.iter().map(step).collect::<String>()
    )
}

/// The commands as a script, each after its comment.
pub fn to_script(commands: &[Saved]) -> String {
    let with_comment = |saved: &Saved| {
        let comment: String = saved.comment.lines().map(|line| format!("// {line}\n")).collect();
        format!("{comment}{}\n", saved.command)
    };
    commands.iter().map(with_comment).collect()
}

pub fn from_ron(source: Source) -> Result<Vec<Saved>, Failure> {
    let check_version = |version: u32| match version {
        VERSION => Ok(()),
        0 => Err(Failure::unreadable(format!("{} has format version 0, which does not exist", source.name))),
        _ => Err(Failure::unreadable(format!(
            "{} has format version {version}, newer than this program's {VERSION}",
            source.name
        ))
        .help("install a newer refine to open it")),
    };
    // A newer version may have any other fields, so its number is looked for before the rest is read.
    stated_version(&source.text).map_or(Ok(()), check_version)?;
    let text = ron_text::tidy(&source.text);
    // An editor may have curled only one of a string's two quotation marks.
    let session: Session = match ron::from_str(&text).or_else(|error| ron::from_str(&clean(&text)).or(Err(error))) {
        Ok(session) => session,
        Err(error) => return Err(damaged(Source { text, ..source }, &error)),
    };
    check_version(session.version)?;
    let saved = |(place, step): (usize, Step)| {
        step.into_saved()
            .map_err(|why| Failure::unreadable(format!("{}, step {}: {}", source.name, place + 1, printable(&why))))
    };
    session.steps.into_iter().enumerate().map(saved).collect()
}

fn stated_version(text: &str) -> Option<u32> {
    let code = ron_text::code(text);
    super::first_words(&code).take(5).skip_while(|word| *word != "version").nth(2)?.parse().ok()
}

/// Whether more text could mend the `error` at `offset`: the text ends there, or within the word that starts there.
fn is_cut(text: &str, offset: usize, error: &ron::Error) -> bool {
    use ron::Error::{Eof, ExpectedStringEnd, UnclosedBlockComment};
    let is_gap = |c: char| c.is_whitespace() || c == ',';
    let is_closed = text.trim_end().strip_suffix(')').is_some_and(|rest| rest.trim_end_matches(is_gap).ends_with(']'));
    let code = ron_text::code(text);
    let is_balanced = code.contains('(') && code.matches('(').count() <= code.matches(')').count();
    let is_last = text[offset..].trim().chars().all(|c| c.is_alphanumeric() || "#/\\{".contains(c));
    !is_closed && !is_balanced && (is_last || matches!(error, Eof | ExpectedStringEnd | UnclosedBlockComment))
}

fn damaged(source: Source, error: &ron::error::SpannedError) -> Failure {
    let place = error.span.end;
    let line_start: usize = source.text.split_inclusive('\n').take(place.line.saturating_sub(1)).map(str::len).sum();
    let column = source.text[line_start..].char_indices().nth(place.col.saturating_sub(1));
    let offset = column.map_or(source.text.len(), |(offset, _)| line_start + offset);
    let failure = match is_cut(&source.text, offset, &error.code) {
        true => Failure::unreadable("this saved session is truncated: it ends too early"),
        false => Failure::unreadable(format!("this saved session is damaged: {}", printable(&error.code.to_string()))),
    };
    failure.at(Span { start: offset, end: offset }).within(&Arc::new(source))
}
