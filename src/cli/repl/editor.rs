//! What the line editor does as one types: completion, colour, and the usage of the command.

use std::borrow::Cow;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use unicode_width::UnicodeWidthStr;

use crate::render::{Markup, Style, topics};
use crate::semantics::algebra::LAWS;
use crate::session::{Session, label};
use crate::syntax::parse::FILE_COMMANDS;
use crate::syntax::token::{ESCAPES, is_name_char};
use crate::syntax::{COMMANDS, command};

const WORDS: &[&str] = &[
    "alloc", "assert", "bag", "nat", "product", "sep", "set", "size", "with", "array", "cons", "dispose", "call",
    "emp", "exists", "false", "forall", "inv", "len", "match", "old", "true", "variant",
];
/// The room that the longest prompt takes.
const PROMPT_WIDTH: usize = 12;

/// The names that can be completed, as of the last prompt.
#[derive(Default)]
pub struct Assistant {
    names: Vec<String>,
    lemmas: Vec<String>,
    procedures: Vec<String>,
    labels: Vec<String>,
    topics: Vec<String>,
    width: usize,
}

impl Assistant {
    pub fn of(session: &Session, width: usize) -> Assistant {
        let (vocabulary, checker) = (session.vocabulary(), session.checker());
        let case = session.proving().and_then(|proving| proving.argument.as_ref()?.cases().next());
        let vars = case
            .map(|case| case.free_vars())
            .or_else(|| Some(session.goal().ok()?.1.scope().to_vec()))
            .unwrap_or_default();
        let vars = vars.iter().filter(|var| var.name.of_old().is_none()).map(|var| &*var.name);
        let defined = vocabulary.meanings().into_iter().map(|(name, _)| &**name);
        Assistant {
            names: vars
                .chain(defined.filter(|name| name.starts_with(is_name_char)))
                .chain(WORDS.iter().copied())
                .map(str::to_owned)
                .collect(),
            lemmas: checker
                .theory
                .lemmas()
                .iter()
                .map(AsRef::as_ref)
                .chain(checker.admitted.iter().map(|(lemma, _)| lemma))
                .map(|lemma| lemma.name.to_string())
                .collect(),
            procedures: vocabulary.contracts.iter().map(|contract| contract.symbol.name.to_string()).collect(),
            labels: (0..session.conditions().len()).map(label).collect(),
            topics: topics(session),
            width,
        }
    }

    /// Where the word that `line` ends in starts, and what it may become.
    pub fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let before = line.trim_end_matches(is_name_char);
        let word = &line[before.len()..];
        if let Some(before) = before.strip_suffix('\\') {
            let exact = ESCAPES.iter().filter(|(name, _)| *name == word);
            let mut symbols: Vec<String> = exact
                .chain(ESCAPES.iter().filter(|(name, _)| name.starts_with(word)))
                .map(|(_, it)| it.to_string())
                .collect();
            symbols.truncate(if ESCAPES.iter().any(|(name, _)| *name == word) { 1 } else { usize::MAX });
            symbols.dedup();
            return (before.len(), symbols);
        }
        let commands = || COMMANDS.iter().map(|info| info.name);
        let mut known: Vec<&str> = match before.split_whitespace().collect::<Vec<_>>().as_slice() {
            [] => commands().collect(),
            ["help"] => {
                let others = self.topics.iter().map(String::as_str).chain(["laws", "notation"]);
                commands().chain(LAWS.iter().map(|law| law.name)).chain(others).collect()
            }
            ["change"] => vec!["inv", "variant"],
            ["change", number] if number.parse::<usize>().is_ok() => commands().collect(),
            ["executable", ..] => self.names.iter().map(String::as_str).chain(["slice", "update"]).collect(),
            ["and"] => vec!["datatype", "fun", "pred", "spec"],
            ["display"] => vec!["ascii", "unicode"],
            ["use" | "lemmas"] => self.lemmas.iter().map(String::as_str).collect(),
            ["prove" | "why"] => self.labels.iter().map(String::as_str).collect(),
            ["run" | "switch"] | [.., "call"] => self.procedures.iter().map(String::as_str).collect(),
            _ => self.names.iter().map(String::as_str).collect(),
        };
        known.retain(|name| name.starts_with(word));
        known.sort_unstable();
        known.dedup();
        (before.len(), known.into_iter().map(str::to_owned).collect())
    }

    /// The rest of the usage of the command that `line` has named, as far as it fits.
    pub fn usage(&self, line: &str) -> Option<String> {
        let (word, rest) = line.trim_start().split_once(' ').unwrap_or((line.trim_start(), ""));
        let usage = command(word)?.usage;
        let hint = match rest.is_empty() {
            true => usage[word.len()..].strip_prefix(if line.ends_with(' ') { " " } else { "" })?.to_owned(),
            false => format!("    // {usage}"),
        };
        (usage != word && PROMPT_WIDTH + line.width() + hint.width() < self.width).then_some(hint)
    }
}

/// Where the file name that `line` ends in starts, and what it may become, if the line's command takes a file.
fn file_completions(line: &str) -> Option<rustyline::Result<(usize, Vec<Pair>)>> {
    let (_, rest) = line.trim_start().split_once(' ').filter(|(word, _)| FILE_COMMANDS.contains(word))?;
    let name = rest.trim_start().strip_prefix("--force ").unwrap_or(rest).trim_start();
    // Given as a quotation, a bare name is completed whole, with its spaces and apostrophes.
    let inner = name.strip_prefix('"').unwrap_or(name);
    let found = FilenameCompleter::new().complete_path(&format!("\"{inner}"), inner.len() + 1);
    Some(found.map(|(start, pairs)| (line.len() - inner.len() + start.saturating_sub(1), pairs)))
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, pos: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if let Some(found) = file_completions(&line[..pos]) {
            return found;
        }
        let (start, words) = self.completions(&line[..pos]);
        Ok((start, words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

/// Shown, but never put into the line.
pub struct Usage(String);

impl Hint for Usage {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Usage;

    fn hint(&self, line: &str, pos: usize, _: &Context<'_>) -> Option<Usage> {
        self.usage(line).filter(|_| pos == line.len() && !line.contains('\n')).map(Usage)
    }
}

fn painted(style: Style, text: &str) -> Cow<'static, str> {
    Markup::default().push(style, text).ansi().into()
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        Markup::source(line).ansi().into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        painted(Style::Heading, prompt)
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        painted(Style::Faint, hint)
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && colored::control::SHOULD_COLORIZE.should_colorize()
    }
}

impl Validator for Assistant {}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::Checked;

    fn assistant() -> Assistant {
        Assistant::of(&Checked::text("let Inv := total >= 0\nspec add(amount) total : [Inv, Inv]").session, 100)
    }

    #[test]
    fn completes_commands_variables_definitions_and_symbols() {
        let completed = |line| assistant().completions(line);
        assert_eq!(completed("lea"), (0, vec!["leading".to_owned()]));
        assert_eq!(completed("leading total := am").1, ["amount"]);
        assert_eq!(completed("pre I").1, ["Inv"]);
        assert_eq!(completed("leading total := all").1, ["alloc"]);
        assert_eq!(completed("executable sl").1, ["slice"]);
        assert_eq!(completed("pre ls").1, ["lseg"]);
        assert_eq!(completed("leading call a").1, ["add"]);
        assert_eq!(completed("pre \\fora"), (4, vec!["∀".to_owned()]));
        assert_eq!(completed("pre é \\le").1, ["≤"]);
    }

    #[test]
    fn shows_the_usage_of_the_command_being_typed() {
        assert_eq!(assistant().usage("seq").as_deref(), Some(" M"));
        assert_eq!(assistant().usage("seq ").as_deref(), Some("M"));
        assert_eq!(assistant().usage("seq x").as_deref(), Some("    // seq M"));
        assert_eq!(assistant().usage("se"), None);
    }
}
