//! The notation of other tools and books, recognised near an error so that the help can give the spelling here.

use super::token::{Class, Token, tokens};
use super::{Span, Vocabulary};

/// How many tokens may stand between a foreign form and the place of the error.
const NEAR: usize = 1;

const FIELDS: &str = "a list's node is two cells, the value and then the link";
const LOOP: &str = "write `while GUARD inv INVARIANT variant VARIANT`";
const CONTRACT: &str = "a contract is one line: `spec NAME(INPUTS) FRAME : [PRE, POST]`";

/// A word that means nothing here, and what to write for it.
#[rustfmt::skip]
const WORDS: &[(&[&str], &str)] = &[
    (&["invariant"], "write `inv`, after the loop's guard: `while b inv I variant E`"),
    (&["decreases", "decreasing", "bound", "measure"], "write `variant`, as in `while b inv I variant E`"),
    (&["requires", "ensures", "modifies", "method", "procedure", "proc", "returns"], CONTRACT),
    (&["elif", "elsif", "elseif"], "write `else if … fi fi`, or guards: `if | g -> S | h -> T fi`"),
    (&["for", "foreach"], "there is no `for`; set a counter, and write `while i < n inv I variant n - i`"),
    (&["repeat", "until", "loop"], LOOP),
    (&["return"], "there is no `return`; assign the result to a variable of the frame"),
    (&["malloc", "new"], "write `x := cons(e, …)`, which allocates a cell for each value, or `x := alloc(n)`"),
    (&["nil", "NULL", "nullptr"], "write `0` or `null` for no address, and `[]` for the empty sequence"),
    (&["function", "def"], "write `fun NAME(PARAMS) := TERM`"),
    (&["predicate"], "write `pred NAME(PARAMS) := P`"),
];

/// What to write for the foreign form at or next to `fault`, in the command at `command` of `text`.
pub fn spelling(text: &str, command: Span, fault: Span, vocabulary: &Vocabulary) -> Option<String> {
    let written = text.get(command.start..)?;
    let (start, end) = (fault.start.checked_sub(command.start)?, fault.end.saturating_sub(command.start));
    let code = tokens(written).filter(|token| token.class != Class::Comment);
    let all: Vec<Token<'_>> =
        code.take_while(|token| token.span.start < end.max(command.end - command.start)).collect();
    let first = all.iter().position(|token| token.span.end > start).unwrap_or(all.len());
    let last = all.iter().rposition(|token| token.span.start < end).unwrap_or(first).max(first);
    let form = |place: usize| {
        let (length, help) = form(&all[..place], &all[place..], vocabulary)?;
        let distance = first.saturating_sub(place + length - 1).max(place.saturating_sub(last));
        (distance <= NEAR).then_some((distance, help))
    };
    (first.saturating_sub(8)..all.len().min(last + NEAR + 1))
        .filter_map(form)
        .min_by_key(|found| found.0)
        .map(|it| it.1)
}

/// The foreign form that `rest` starts with: its length in tokens, and the help.
fn form(before: &[Token<'_>], rest: &[Token<'_>], vocabulary: &Vocabulary) -> Option<(usize, String)> {
    let texts: Vec<&str> = rest.iter().take(6).map(|token| token.text).collect();
    let is_name = |place: usize| rest.get(place).is_some_and(|token| token.class == Class::Word);
    let is_number = |place: usize| rest.get(place).is_some_and(|token| token.class == Class::Number);
    let touches = |place: usize| rest.get(place + 1).is_some_and(|next| next.span.start == rest[place].span.end);
    let ends_at =
        |place: usize| rest.get(place).is_none_or(|it| it.starts_line || [";", "od", "fi", ")"].contains(&it.text));
    let previous = before.last().map_or("", |token| token.text);
    let starts_code = rest[0].starts_line
        || [
            "",
            ";",
            "assign",
            "mutate",
            "leading",
            "following",
            "hoare",
            "refinement",
            "do",
            "then",
            "else",
            "->",
            "in",
        ]
        .contains(&previous);
    let has_before = |words: &[&str]| before.iter().any(|token| words.contains(&token.text));
    let cell = |address: &str| match starts_code {
        true => format!("write `@{address} := v` to change a cell"),
        false => format!("write `x := @{address}` to read a cell; in an assertion, `{address} |-> v`"),
    };
    Some(match texts.as_slice() {
        [name, ".", "length" | "Length" | "size" | "len", ..] if touches(1) => (3, format!("write `len({name})`")),
        [name, "." | "->", field, ..] if is_name(0) && is_name(2) && touches(0) && touches(1) => {
            let binders = before.iter().rev().take_while(|token| !token.is("."));
            if binders.into_iter().any(|token| token.is("exists") || token.is("forall")) {
                return None;
            }
            let both = format!("a list's node has its value at `@{name}` and its link at `@({name} + 1)`");
            match *field {
                "next" | "link" | "tail" | "tl" => (3, format!("write `@({name} + 1)`: {FIELDS}")),
                "val" | "value" | "data" | "head" | "hd" | "key" => (3, format!("write `@{name}`: {FIELDS}")),
                _ => (3, format!("fields are cells without names; {both}")),
            }
        }
        ["*", name, ..]
            if is_name(1) && (starts_code || [":=", "=", "(", ",", "if", "while", "+"].contains(&previous)) =>
        {
            (2, cell(name))
        }
        ["*", "(", name, "+", offset, ")"] if starts_code || previous == ":=" => {
            (6, cell(&format!("({name} + {offset})")))
        }
        ["[", name, "]", ..] if is_name(1) && (starts_code || previous == ":=") => (3, cell(name)),
        ["[", name, "+", offset, "]", ..] if starts_code || previous == ":=" => {
            (5, cell(&format!("({name} + {offset})")))
        }
        ["free" | "delete", "(", name, ..] | ["free" | "delete", name, ..] if starts_code && *name != ":=" => {
            (2, format!("write `dispose {name}`, which frees one cell"))
        }
        [name, "++", ..] | ["++", name, ..] if starts_code && (ends_at(2) || (touches(0) && !touches(1))) => {
            (3, format!("write `{name} := {name} + 1`"))
        }
        [name, "-", "-", ..] if starts_code && touches(1) => (4, format!("write `{name} := {name} - 1`")),
        [name, sign @ ("+" | "-" | "*"), "=", ..] if is_name(0) && touches(1) => {
            (3, format!("write `{name} := {name} {sign} …`"))
        }
        [name, "=", ..] if is_name(0) && starts_code && !["then", "else"].contains(&previous) && before.len() < 2 => {
            (2, format!("write `{name} := …` to assign; `=` compares"))
        }
        ["[", "]", ..] | ["□" | "▯" | "⫿" | "⫾", ..] if has_before(&["if", "do", "while"]) && !ends_at(2) => {
            let is_guard = before.last().is_some_and(|it| it.class != Class::Symbol || it.is(")") || it.is("]"));
            (2, is_guard.then_some("write `|` between guards: `if | g -> S | h -> T fi`")?.to_owned())
        }
        ["|", "[", "var" | "con", ..] => (3, "write the step `var x`, or in a program `var x in S end`".to_owned()),
        ["::", name, ..] if is_name(1) && touches(0) && rest[0].span.end - rest[0].span.start == 1 => {
            (2, format!("write `len({name})`"))
        }
        ["|", name, "|", ..] if is_name(1) && touches(0) => (3, format!("write `len({name})` or `abs({name})`")),
        ["length" | "Length", "(", ..] if vocabulary.meaning(texts[0]).is_none() => {
            (2, "write `len(A)` for the length of a sequence".to_owned())
        }
        [base, "**", power, ..] if is_number(2) || is_number(0) => {
            (3, format!("`**` is separating conjunction; for a power, write `{base} ^ {power}`"))
        }
        // A quantifier, such as `sum i : …`.
        ["sum" | "count" | "max" | "min", _, ":" | ",", ..]
            if is_name(1) && before.last().is_some_and(|it| it.is("(")) =>
        {
            return None;
        }
        [name, ..] if is_name(0) && !ends_at(1) && (is_name(1) || is_number(1)) && vocabulary.arity(name) > Some(0) => {
            let count = vocabulary.arity(name)?;
            let args = rest[1..].iter().take(count).take_while(|it| matches!(it.class, Class::Word | Class::Number));
            let mut args: Vec<&str> = args.map(|token| token.text).collect();
            args.extend((args.len() < count).then_some("…"));
            (2, format!("arguments stand in brackets: `{name}({})`", args.join(", ")))
        }
        [name, sub, ..] if is_name(0) && *sub == "₀" => {
            (2, format!("write `old({name})` for the value of `{name}` on entry"))
        }
        [word, ..] if is_name(0) && vocabulary.meaning(word).is_none() => {
            let is_used = texts.get(1).is_some_and(|next| [":=", "=", ",", "<", "+", "|->"].contains(next));
            let (_, help) = WORDS.iter().find(|(words, _)| words.contains(word) && (!is_used || words[0] == "nil"))?;
            (1, (*help).to_owned())
        }
        _ => return None,
    })
}
