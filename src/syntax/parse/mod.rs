//! The parser: text to statements. It needs no definitions, so a whole script is read before any of it runs.

mod code;
mod file_name;
mod input;
mod line;
mod question;
mod term;

pub use file_name::{FILE_COMMANDS, clean_script, forced};
pub use input::RESERVED;
use input::{Input, Parsed};
pub use question::OPERATORS;

use super::ast::Statement;
use super::token::{Class, Token, tokens};
use super::{Group, Problem, Span, command};

/// A command that does not parse.
#[derive(Clone, Debug)]
pub struct Unparsed {
    pub problem: Problem,
    /// From its first word to where reading goes on.
    pub span: Span,
    /// The text ran out, so another line may complete it.
    pub incomplete: bool,
    pub comment: String,
}

/// The commands of a script, in order. After one that does not parse, reading goes on at the next command.
pub fn script(source: &str) -> Vec<Result<Statement, Unparsed>> {
    let (comments, code): (Vec<Token<'_>>, Vec<_>) = tokens(source).partition(|token| token.class == Class::Comment);
    let mut comments = comments.iter().peekable();
    let mut input = Input { source, tokens: &code, end: 0, depth: 0 };
    let mut statements = Vec::new();
    while input.peek().class != Class::End {
        let start = input;
        let parsed = whole_line(start);
        input = parsed.as_ref().map_or_else(|error| recover(start, error), |(rest, _)| *rest);
        let span = start.until(input);
        let belongs = |comment: &&Token<'_>| {
            comment.span.start < span.end || (!comment.starts_line && comment.span.start < input.peek().span.start)
        };
        // A comment inside a command stays in the command's own text.
        let outside = std::iter::from_fn(|| comments.next_if(belongs))
            .filter(|comment| !(span.start..span.end).contains(&comment.span.start));
        let comment = outside.map(Token::comment_text).collect::<Vec<_>>().join("\n");
        statements.push(match parsed {
            Ok((_, line)) => Ok(Statement { line, span, comment }),
            Err(error) => {
                let (problem, incomplete) = explain(start, error);
                Err(Unparsed { problem, span, incomplete, comment })
            }
        });
    }
    statements
}

/// A text that is one term.
#[cfg(test)]
pub fn term(source: &str) -> Result<super::ast::Expr, Problem> {
    let code: Vec<_> = tokens(source).filter(|token| token.class != Class::Comment).collect();
    let input = Input { source, tokens: &code, end: 0, depth: 0 };
    let whole = term::term(input).and_then(|(rest, found)| match rest.peek().class {
        Class::End => Ok((rest, found)),
        _ => rest.expected("an operator"),
    });
    whole.map(|(_, found)| found).map_err(|error| explain(input, error).0)
}

fn whole_line(start: Input<'_>) -> Parsed<'_, super::ast::Line> {
    let (rest, line) = line::line(start)?;
    if rest.at_boundary() {
        return Ok((rest, line));
    }
    let next = rest.peek();
    let is_program = start.at("hoare") || start.at("refinement");
    if next.starts_line && is_program && code::command(rest).is_ok() {
        return rest.expected("`;`");
    }
    if next.starts_line && (next.class == Class::Word || next.is("@")) {
        // A mistyped command: the one before it is sound, and this one gets the error.
        return Ok((rest, line));
    }
    rest.expected("the end of the command")
}

/// The first command after the place of an error, or else a whole statement that the unfinished command ran into.
fn recover<'a>(start: Input<'a>, error: &nom::Err<input::Error>) -> Input<'a> {
    let place = match error {
        nom::Err::Failure(input::Error { problem: Some(problem), .. }) => problem.span.start,
        _ => 0,
    };
    let (mut input, mut swallowed) = (start.advance(), None);
    while input.peek().class != Class::End && (input.peek().span.start < place || !input.at_boundary()) {
        if input.at_boundary() && command(input.peek().text).is_some_and(|info| info.group == Group::Statement) {
            swallowed = Some(input);
        }
        input = input.advance();
    }
    swallowed.filter(|statement| whole_line(*statement).is_ok()).unwrap_or(input)
}

fn explain(start: Input<'_>, error: nom::Err<input::Error>) -> (Problem, bool) {
    let nom::Err::Failure(input::Error { problem: Some(problem), at_end }) = error else {
        return (Problem::new(start.peek().span, "this cannot be read"), false);
    };
    let usage = || command(start.peek().text).map(|info| format!("usage: {}", info.usage));
    let help = problem.help.clone().or_else(usage);
    (problem.help(help), at_end)
}
