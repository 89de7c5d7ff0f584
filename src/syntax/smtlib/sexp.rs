//! S-expressions with their places in the text.

use crate::limits;
use crate::syntax::{Problem, Span};

/// Words and lists in one command. A node of a term takes a few of them.
const MOST_ITEMS: usize = 4 * limits::TERM_SIZE;

#[derive(Debug)]
pub struct Sexp<'t> {
    pub span: Span,
    form: Form<'t>,
}

#[derive(Debug)]
enum Form<'t> {
    Word(&'t str),
    /// A symbol between bars, which is never a number.
    Quoted(&'t str),
    Text,
    List(Vec<Sexp<'t>>),
}

impl<'t> Sexp<'t> {
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.span, message)
    }

    pub fn as_word(&self) -> Option<&str> {
        match &self.form {
            Form::Word(word) | Form::Quoted(word) => Some(word),
            Form::Text | Form::List(_) => None,
        }
    }

    /// The text, if it starts as a number does.
    pub fn as_number(&self) -> Option<&str> {
        let Form::Word(word) = self.form else { return None };
        word.strip_prefix('-').unwrap_or(word).starts_with(|c: char| c.is_ascii_digit() || c == '#').then_some(word)
    }

    pub fn as_list(&self) -> Option<&[Sexp<'t>]> {
        if let Form::List(items) = &self.form { Some(items) } else { None }
    }

    pub fn name(&self) -> Result<&str, Problem> {
        self.as_word().filter(|_| self.as_number().is_none()).ok_or_else(|| self.problem("expected a name"))
    }

    pub fn list(&self) -> Result<&[Sexp<'t>], Problem> {
        self.as_list().ok_or_else(|| self.problem("expected a list in brackets"))
    }

    /// The items of a list of exactly `N`, which `usage` shows.
    pub fn items<const N: usize>(&self, usage: &str) -> Result<&[Sexp<'t>; N], Problem> {
        self.as_list().and_then(|items| items.try_into().ok()).ok_or_else(|| self.problem(format!("expected {usage}")))
    }
}

/// Cuts a [clean](crate::syntax::clean) text into its outermost s-expressions.
pub struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Scanner { text, at: 0 }
    }

    /// The text from the next thing that is neither blank nor a comment.
    fn rest(&mut self) -> &'t str {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            if !rest.starts_with(';') {
                return rest;
            }
            self.at += rest.find('\n').unwrap_or(rest.len());
        }
    }

    /// The next s-expression, unless the text is at its end.
    pub fn next(&mut self) -> Result<Option<Sexp<'t>>, Problem> {
        let mut open: Vec<(usize, Vec<Sexp>)> = Vec::new();
        for _ in 0..MOST_ITEMS {
            let rest = self.rest();
            let mut start = self.at;
            let here = |message: &str| Problem::new(Span { start, end: start + 1 }, message);
            let (length, form) = match rest.chars().next() {
                None => {
                    let Some(&(start, _)) = open.first() else { return Ok(None) };
                    return Err(Problem::new(Span { start, end: start + 1 }, "this bracket is never closed"));
                }
                Some('(') if open.len() == limits::NESTING => {
                    return Err(here(&format!("brackets are nested more than {} deep", limits::NESTING)));
                }
                Some('(') => {
                    open.push((start, Vec::new()));
                    self.at += 1;
                    continue;
                }
                Some(')') => {
                    let (opened, items) = open.pop().ok_or_else(|| here("this bracket closes nothing"))?;
                    start = opened;
                    (1, Form::List(items))
                }
                Some(quote @ ('|' | '"')) => {
                    let inner = rest[1..].find(quote).ok_or_else(|| here("this quotation is never closed"))?;
                    (inner + 2, if quote == '|' { Form::Quoted(&rest[1..=inner]) } else { Form::Text })
                }
                Some(_) => {
                    let length = rest.find(|c: char| c.is_whitespace() || "();|\"".contains(c)).unwrap_or(rest.len());
                    (length, Form::Word(&rest[..length]))
                }
            };
            self.at += length;
            let sexp = Sexp { span: Span { start, end: self.at }, form };
            match open.last_mut() {
                Some((_, items)) => items.push(sexp),
                None => return Ok(Some(sexp)),
            }
        }
        let start = open.first().map_or(self.at, |(start, _)| *start);
        Err(Problem::new(Span { start, end: start + 1 }, format!("this command has more than {MOST_ITEMS} parts")))
    }
}
