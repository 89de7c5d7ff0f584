//! Tokens as nom's input, and the smallest parsers over them.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;

use crate::limits::NESTING;
use crate::syntax::ast::Word;
use crate::syntax::token::{Class, Token};
use crate::syntax::{Problem, Span, command};

/// The unread tokens, without comments. The last is [`Class::End`] and is never consumed.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub source: &'a str,
    pub tokens: &'a [Token<'a>],
    /// Where the last token read ends.
    pub end: usize,
    pub depth: usize,
}

/// A miss, which the next alternative may make good, has no problem yet.
#[derive(Debug, Default)]
pub struct Error {
    pub problem: Option<Box<Problem>>,
    /// The text ran out, so more of it might help.
    pub at_end: bool,
}

pub type Parsed<'a, T> = nom::IResult<Input<'a>, T, Error>;

impl nom::error::ParseError<Input<'_>> for Error {
    fn from_error_kind(_: Input<'_>, _: nom::error::ErrorKind) -> Self {
        Error::default()
    }

    fn append(_: Input<'_>, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = &'a Token<'a>;
    type Iter = std::slice::Iter<'a, Token<'a>>;
    type IterIndices = std::iter::Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.tokens.len()
    }

    fn take(&self, count: usize) -> Self {
        Input { tokens: &self.tokens[..count], ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        (0..count).fold(*self, |input, _| input.advance())
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, test: P) -> Option<usize> {
        self.tokens.iter().position(test)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.tokens.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, nom::Needed> {
        if count <= self.tokens.len() { Ok(count) } else { Err(nom::Needed::Unknown) }
    }
}

impl<'a> Input<'a> {
    pub fn peek(&self) -> &'a Token<'a> {
        &self.tokens[0]
    }

    pub fn advance(self) -> Self {
        match self.tokens {
            [first, tokens @ ..] if !tokens.is_empty() => Input { tokens, end: first.span.end, ..self },
            _ => self,
        }
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    /// From this place to the last token read before `later`.
    pub fn until(&self, later: Input<'_>) -> Span {
        Span { start: self.peek().span.start, end: later.end.max(self.peek().span.start) }
    }

    /// Whether a command that is complete so far ends here.
    pub fn at_boundary(&self) -> bool {
        let token = self.peek();
        token.class == Class::End || (token.starts_line && token.class == Class::Word && self.at_command())
    }

    /// Whether the next word is a command's name, and is not used as a name of the user's.
    fn at_command(&self) -> bool {
        let rest = self.advance();
        let (next, is_word) = (rest.peek(), rest.peek().class == Class::Word);
        match self.peek().text {
            // `tree` is also everybody's first predicate.
            "tree" => !rest.at("("),
            // Released scripts may start a line with one of these as a variable, after `frame` or `open`.
            "steps" | "edit" => rest.at_line_end() && (next.class != Class::Symbol && !INFIX.contains(&next.text)),
            "switch" => !rest.at_line_end() && is_word && !INFIX.contains(&next.text),
            "change" => !rest.at_line_end() && (next.class == Class::Number || rest.at("inv") || rest.at("variant")),
            "question" => next.class == Class::Number,
            "keep" | "executable" => {
                let starts = ["(", "[", "{", "∅", "!", "forall", "exists", "^", "++", "::"].contains(&next.text)
                    && next.span.start > rest.end;
                !rest.at_line_end()
                    && (starts || next.class == Class::Number || (is_word && !INFIX.contains(&next.text)))
            }
            name => command(name).is_some(),
        }
    }

    pub fn at_line_end(&self) -> bool {
        self.peek().starts_line || self.peek().class == Class::End
    }

    /// The error of finding the next token where `what` belongs.
    pub fn expected<T>(self, what: &str) -> Parsed<'a, T> {
        let token = self.peek();
        let written = &self.source[token.span.start..token.span.end];
        let problem = match token.class {
            Class::End => {
                Problem::new(Span { start: self.end, end: self.end }, format!("expected {what}, but the text ends"))
            }
            Class::OpenComment => {
                Problem::new(Span { end: token.span.start + 2, ..token.span }, "this comment is never closed by `*/`")
            }
            Class::Stray => {
                let code = written.chars().next().map_or(0, u32::from);
                Problem::new(token.span, format!("`{written}` (U+{code:04X}) has no meaning here; expected {what}"))
            }
            _ => Problem::new(token.span, format!("expected {what}, found `{written}`")),
        };
        let at_end = matches!(token.class, Class::End | Class::OpenComment);
        Err(nom::Err::Failure(Error { problem: Some(Box::new(problem)), at_end }))
    }
}

pub fn fail<'a, T>(problem: Problem) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Error { problem: Some(Box::new(problem)), at_end: false }))
}

/// The given word or symbol, or a miss.
pub fn token<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    move |input| if input.at(text) { Ok((input.advance(), ())) } else { Err(nom::Err::Error(Error::default())) }
}

/// The given word or symbol, or an error.
pub fn need<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    move |input| token(text)(input).or_else(|_| input.expected(&format!("`{text}`")))
}

pub const INFIX: [&str; 4] = ["and", "or", "div", "mod"];

/// The words that can start a term, and so cannot name a variable.
pub const RESERVED: &[&str] = &["true", "false", "emp", "null", "not", "if", "match", "exists", "forall", "_"];

pub fn word(input: Input<'_>) -> Parsed<'_, Word> {
    match input.peek() {
        Token { class: Class::Word, text, span, .. } if !RESERVED.contains(text) => {
            Ok((input.advance(), Word { name: (*text).into(), span: *span }))
        }
        _ => input.expected("a name"),
    }
}

/// One or more, with commas between.
pub fn commas<'a, T>(
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Parser<Input<'a>, Output = Vec<T>, Error = Error> {
    separated_list1(token(","), item)
}

/// Any number, with commas between, and then the bracket `close`.
pub fn until<'a, T>(
    close: &'static str,
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (input, items) = if input.at(close) { (input, vec![]) } else { commas(&item).parse(input)? };
        let (input, ()) = token(close)(input).or_else(|_| input.expected(&format!("`,` or `{close}`")))?;
        Ok((input, items))
    }
}

/// `item`, if the word or symbol `mark` comes first.
pub fn after<'a, T>(
    mark: &'static str,
    item: impl Parser<Input<'a>, Output = T, Error = Error>,
) -> impl Parser<Input<'a>, Output = Option<T>, Error = Error> {
    opt(nom::sequence::preceded(token(mark), item))
}

/// `item`, unless the command ends here.
pub fn optional<'a, T>(input: Input<'a>, item: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, Option<T>> {
    if input.at_boundary() { Ok((input, None)) } else { item(input).map(|(rest, found)| (rest, Some(found))) }
}

/// `inner`, one level deeper.
pub fn nested<'a, T>(input: Input<'a>, inner: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
    if input.depth >= NESTING {
        return fail(Problem::new(input.peek().span, format!("this is nested more than {NESTING} levels deep")));
    }
    let (rest, found) = inner(Input { depth: input.depth + 1, ..input })?;
    Ok((Input { depth: input.depth, ..rest }, found))
}
