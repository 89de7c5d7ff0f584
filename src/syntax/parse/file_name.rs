//! The file names of `import`, `load` and `save`, which are taken as they are written.

use std::ops::Range;

use super::input::{Input, Parsed, fail};
use crate::syntax::text::{clean, reads_as, verbatim};
use crate::syntax::token::{Class, tokens};
use crate::syntax::{Problem, Span};

/// The commands that name a file.
pub const FILE_COMMANDS: [&str; 3] = ["import", "load", "save"];
const FORCE: &str = "--force";

/// A file's name: in quotation marks, or the rest of the line. Its backslashes are left in.
pub fn path(mut input: Input<'_>) -> Parsed<'_, String> {
    let first = input.peek();
    if first.class == Class::End || (first.starts_line && first.class != Class::Quoted) {
        return fail(Problem::new(Span { start: input.end, end: input.end }, "expected the name of a file"));
    }
    let line = input.source[first.span.start..].lines().next().unwrap_or_default();
    let (name, end) = extent(line);
    while input.peek().class != Class::End && input.peek().span.start < first.span.start + end {
        input = input.advance();
    }
    Ok((input, line[name].to_owned()))
}

/// The name that follows `--force`, if what `save` was given starts so.
pub fn forced(written: &str) -> Option<&str> {
    let rest = written.strip_prefix(FORCE)?.strip_prefix([' ', '\t'])?.trim_start();
    Some(&rest[extent(rest).0])
}

/// The place of the name that `line` starts with, and where its closing quotation mark ends. Tab completion leaves a
/// quotation open, so the closing mark may be missing.
fn extent(line: &str) -> (Range<usize>, usize) {
    let is_blank = |c: char| reads_as(c).is_none_or(char::is_whitespace);
    let comment = line.match_indices("//").map(|(place, _)| place).find(|place| line[..*place].ends_with(is_blank));
    let end = line[..comment.unwrap_or(line.len())].trim_end_matches(is_blank).len();
    let Some(open) = line.chars().next().filter(|c| reads_as(*c) == Some('"')) else { return (0..end, end) };
    let marks = || line.char_indices().skip(1).filter(|(_, c)| reads_as(*c) == Some('"'));
    let is_escaped = |place: usize| (place - line[..place].trim_end_matches('\\').len()) % 2 == 1;
    let close = marks().find(|(place, c)| (open != '"' || *c == '"') && !is_escaped(*place));
    match close.or_else(|| marks().last()) {
        Some((place, close)) => (open.len_utf8()..place, place + close.len_utf8()),
        None => (open.len_utf8()..end, end),
    }
}

/// A script that is [clean] except for its file names. Cleaning it again changes nothing.
pub fn clean_script(text: &str) -> String {
    let cleaned = clean(text);
    if cleaned == text || !FILE_COMMANDS.iter().any(|word| cleaned.contains(word)) {
        return cleaned;
    }
    // Only the parser can tell a command from a variable of the same name.
    let starts = super::script(&cleaned).into_iter().filter_map(|parsed| {
        let start = parsed.map_or_else(|unparsed| unparsed.span, |statement| statement.span).start;
        let mut words = tokens(&cleaned[start..]).filter(|token| token.class != Class::Comment);
        words.next().filter(|word| FILE_COMMANDS.contains(&word.text))?;
        let name = words.next().filter(|name| !name.starts_line || name.class == Class::Quoted)?;
        let place = start + name.span.start;
        let after_flag = cleaned[place..].strip_prefix(FORCE).filter(|rest| rest.starts_with([' ', '\t']));
        Some(after_flag.map_or(place, |rest| cleaned.len() - rest.trim_start_matches([' ', '\t']).len()))
    });
    let (mut starts, written) = (starts.peekable(), verbatim(text));
    let (mut restored, mut done) = (String::new(), 0);
    for (line, written) in cleaned.split_inclusive('\n').zip(written.split_inclusive('\n')) {
        match starts.next_if(|start| *start < done + line.len()) {
            Some(start) => restored += &with_name(&line[..start.saturating_sub(done)], written),
            None => restored += line,
        }
        done += line.len();
    }
    restored
}

/// The `written` line, cleaned but for the name that follows `head`, which is how its clean form starts.
fn with_name(head: &str, written: &str) -> String {
    let places: Vec<usize> = written.char_indices().map(|(place, _)| place).chain([written.len()]).collect();
    let within_head = places.partition_point(|place| clean(&written[..*place]).len() <= head.len());
    let rest = &written[places[within_head.saturating_sub(1)]..];
    let (name, _) = extent(rest.trim_end_matches('\n'));
    format!("{head}{}{}{}", clean(&rest[..name.start]), &rest[name.clone()], clean(&rest[name.end..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_files_escape_cleaning() {
        for (pasted, cleaned) in [
            ("load\u{a0}\u{200b}Bob’s.ref\u{a0}// it’s\r\nqed", "load Bob’s.ref // it's\nqed"),
            ("/* é− */ import “A₀ e\u{301}.ref”\u{200b}", "/* é- */ import \"A₀ e\u{301}.ref\""),
            ("import\n \"a“b”.ref\"", "import\n \"a“b”.ref\""),
            ("save ––force out–1.ron\nsave ﬁle\u{1b}", "save --force out–1.ron\nsave ﬁle\u{fffd}"),
            ("check x =\nload − 1 |- true", "check x =\nload - 1 |- true"),
            ("/*\nload a–b\n*/ load\u{a0}", "/*\nload a-b\n*/ load "),
        ] {
            assert_eq!(clean_script(pasted), cleaned);
            assert_eq!(clean_script(cleaned), cleaned);
        }
    }
}
