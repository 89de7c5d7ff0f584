//! The text of a saved session as strings, comments and the code between them.

use crate::syntax::{clean, reads_as, verbatim};

#[derive(Clone, Copy)]
enum Piece<'t> {
    Code(&'t str),
    Comment(&'t str),
    /// What stands between the quotation marks, which belong to the code.
    Contents(&'t str),
}

/// `text`, [clean] except within its strings.
pub fn tidy(text: &str) -> String {
    let each = |piece| match piece {
        Piece::Code(text) | Piece::Comment(text) => clean(text),
        Piece::Contents(text) => text.to_owned(),
    };
    pieces(&verbatim(text)).into_iter().map(each).collect()
}

/// The clean code of `text`: its comments are spaces, and its strings are empty.
pub fn code(text: &str) -> String {
    let each = |piece| match piece {
        Piece::Code(text) => clean(text),
        Piece::Comment(_) => " ".to_owned(),
        Piece::Contents(_) => String::new(),
    };
    pieces(&verbatim(text)).into_iter().map(each).collect()
}

fn pieces(text: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut code_start, mut at) = (Vec::new(), 0, 0);
    while let Some(c) = text[at..].chars().next() {
        let (rest, next) = (&text[at..], at + c.len_utf8());
        if rest.starts_with("//") || rest.starts_with("/*") {
            let length = comment_length(rest);
            pieces.extend([Piece::Code(&text[code_start..at]), Piece::Comment(&rest[..length])]);
            (code_start, at) = (at + length, at + length);
        } else if reads_as(c) == Some('"') {
            let before = text[code_start..at].trim_end_matches('#');
            let hashes = before.ends_with('r').then(|| &text[code_start + before.len()..at]);
            let end = next + contents_length(&text[next..], c, hashes);
            pieces.extend([Piece::Code(&text[code_start..next]), Piece::Contents(&text[next..end])]);
            (code_start, at) = (end, text.ceil_char_boundary(end + 1));
        } else {
            at = next;
        }
    }
    pieces.push(Piece::Code(&text[code_start..]));
    pieces
}

/// The length of the comment that `text` starts with. Unlike those of scripts, RON's comments nest.
fn comment_length(text: &str) -> usize {
    if text.starts_with("//") {
        return text.find('\n').unwrap_or(text.len());
    }
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        (depth, at) = match text.as_bytes()[at..] {
            [b'/', b'*', ..] => (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    at
}

/// The length of `text` up to the mark that closes `open`. A raw string has `hashes` after it, and no escapes.
fn contents_length(text: &str, open: char, hashes: Option<&str>) -> usize {
    let mut chars = text.char_indices();
    while let Some((place, c)) = chars.next() {
        let is_mark = c == '"' || (open != '"' && reads_as(c) == Some('"'));
        if is_mark && text[place + c.len_utf8()..].starts_with(hashes.unwrap_or_default()) {
            return place;
        } else if c == '\\' && hashes.is_none() {
            chars.next();
        }
    }
    text.len()
}
