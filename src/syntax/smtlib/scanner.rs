//! Cuts a text into its outermost s-expressions, and asks for no more of it than each needs.

use super::sexp::{Form, Sexp};
use crate::limits;
use crate::syntax::text::{clean, colour_code, ends_line, reads_as};
use crate::syntax::{Problem, Span};

/// Words and lists in one command. A node of a term takes a few of them.
const MOST_ITEMS: usize = 4 * limits::TERM_SIZE;

/// A text in the pieces in which it arrives, or why the rest cannot be read.
pub type Pieces = Box<dyn Iterator<Item = Result<String, String>>>;

pub struct Scanner {
    pieces: std::iter::Fuse<Pieces>,
    /// All that has arrived.
    pub text: String,
    at: usize,
}

fn problem(start: usize, message: impl Into<String>) -> Problem {
    Problem::new(Span { start, end: start + 1 }, message)
}

impl Scanner {
    pub fn new(pieces: Pieces) -> Self {
        Scanner { pieces: pieces.fuse(), text: String::new(), at: 0 }
    }

    fn peek(&mut self) -> Result<Option<char>, Problem> {
        while self.at == self.text.len()
            && let Some(piece) = self.pieces.next()
        {
            self.text += &piece.map_err(|why| problem(self.at, why))?;
        }
        Ok(self.text[self.at..].chars().next())
    }

    /// Passes the next character if it meets `test`.
    fn take_if(&mut self, test: impl Fn(char) -> bool) -> Result<Option<char>, Problem> {
        Ok(self.peek()?.filter(|c| test(*c)).inspect(|c| self.at += c.len_utf8()))
    }

    /// The next visible character, as it is written and as it reads. Only for use outside a quotation.
    fn visible(&mut self) -> Result<Option<(char, char)>, Problem> {
        while let Some(c) = self.peek()? {
            match (colour_code(&self.text[self.at..]), reads_as(c)) {
                (None, Some(read)) => return Ok(Some((c, read))),
                (length, _) => self.at += length.unwrap_or(c.len_utf8()),
            }
        }
        Ok(None)
    }

    /// The first character of the next thing that is neither blank nor a comment.
    fn start(&mut self) -> Result<Option<(char, char)>, Problem> {
        loop {
            match self.visible()? {
                Some((_, ';')) => while self.take_if(|c| !ends_line(c))?.is_some() {},
                Some((c, read)) if read.is_whitespace() => self.at += c.len_utf8(),
                found => return Ok(found),
            }
        }
    }

    fn word(&mut self) -> Result<Form, Problem> {
        let mut word = String::new();
        while let Some((c, read)) = self.visible()?
            && !(read.is_whitespace() || "();|\"".contains(read))
        {
            word.push(c);
            self.at += c.len_utf8();
        }
        let cleaned = (!word.is_ascii()).then(|| clean(&word));
        Ok(Form::Word(word, cleaned))
    }

    /// What stands between `open`, which reads as `mark`, and the mark that closes it, letter for letter.
    fn quotation(&mut self, open: char, mark: char) -> Result<String, Problem> {
        let start = self.at;
        let closes = |c| c == mark || (open != mark && reads_as(c) == Some(mark));
        self.at += open.len_utf8();
        loop {
            while self.take_if(|c| !closes(c))?.is_some() {}
            let end = self.at;
            self.take_if(closes)?.ok_or_else(|| problem(start, "this quotation is never closed"))?;
            // In a string, two marks stand for one.
            if mark == '|' || self.take_if(|c| c == mark)?.is_none() {
                return Ok(self.text[start + open.len_utf8()..end].to_owned());
            }
        }
    }

    /// The next s-expression, unless the text is at its end.
    pub fn next(&mut self) -> Result<Option<Sexp>, Problem> {
        let mut open: Vec<(usize, Vec<Sexp>)> = Vec::new();
        for _ in 0..MOST_ITEMS {
            let (first, mut start) = (self.start()?, self.at);
            let form = match first {
                None => return open.first().map_or(Ok(None), |it| Err(problem(it.0, "this bracket is never closed"))),
                Some((_, '(')) if open.len() == limits::NESTING => {
                    return Err(problem(start, format!("brackets are nested more than {} deep", limits::NESTING)));
                }
                Some((c, '(')) => {
                    open.push((start, Vec::new()));
                    self.at += c.len_utf8();
                    continue;
                }
                Some((c, ')')) => {
                    let (opened, items) = open.pop().ok_or_else(|| problem(start, "this bracket closes nothing"))?;
                    (start, self.at) = (opened, self.at + c.len_utf8());
                    Form::List(items)
                }
                Some((c, '|')) => Form::Quoted(self.quotation(c, '|')?),
                Some((c, '"')) => Form::Text(self.quotation(c, '"')?),
                Some(_) => self.word()?,
            };
            let sexp = Sexp { span: Span { start, end: self.at }, form };
            match open.last_mut() {
                Some((_, items)) => items.push(sexp),
                None => return Ok(Some(sexp)),
            }
        }
        let start = open.first().map_or(self.at, |(start, _)| *start);
        Err(problem(start, format!("this command has more than {MOST_ITEMS} parts")))
    }
}
