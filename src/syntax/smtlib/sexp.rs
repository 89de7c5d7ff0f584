//! S-expressions with their places in the text.

use std::fmt;

use crate::syntax::{Problem, Span};

#[derive(Debug)]
pub struct Sexp {
    pub span: Span,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    /// A bare word as it is written, and [cleaned](crate::syntax::clean) if that changes it.
    Word(String, Option<String>),
    /// A symbol between bars, which is never a number.
    Quoted(String),
    /// What stands between the outer quotation marks of a string.
    Text(String),
    List(Vec<Sexp>),
}

/// The words that are symbols only between bars.
const RESERVED: &str = "! _ as exists forall let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING \
    assert echo exit pop push reset";

/// A name as SMT-LIB spells it.
pub fn symbol(name: &str) -> String {
    let is_simple = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
        && RESERVED.split(' ').all(|word| word != name);
    if is_simple { name.to_owned() } else { format!("|{name}|") }
}

/// `(head args…)`, or the head alone.
pub fn list(head: &str, args: &[String]) -> String {
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

/// The response `(error "…")`.
pub fn error(message: &str) -> String {
    format!("(error \"{}\")", message.replace('"', "\"\""))
}

impl Sexp {
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.span, message)
    }

    /// The word, to compare with those of the language. A bare one may have been pasted with look-alikes.
    pub fn as_word(&self) -> Option<&str> {
        match &self.form {
            Form::Word(_, Some(word)) | Form::Word(word, None) | Form::Quoted(word) => Some(word),
            Form::Text(_) | Form::List(_) => None,
        }
    }

    /// The text, if it starts as a number does.
    pub fn as_number(&self) -> Option<&str> {
        let word = self.as_word().filter(|_| matches!(self.form, Form::Word(..)))?;
        word.strip_prefix('-').unwrap_or(word).starts_with(|c: char| c.is_ascii_digit() || c == '#').then_some(word)
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Form::Text(text) = &self.form { Some(text) } else { None }
    }

    pub fn as_list(&self) -> Option<&[Sexp]> {
        if let Form::List(items) = &self.form { Some(items) } else { None }
    }

    /// The name as it is written, so that two that look alike stay two.
    pub fn name(&self) -> Result<&str, Problem> {
        match &self.form {
            // Decoding puts this character for any bad bytes, which would make two names one.
            Form::Word(name, _) | Form::Quoted(name) if name.contains(char::REPLACEMENT_CHARACTER) => {
                Err(self.problem("this name has bytes that are not text in the file's encoding"))
            }
            Form::Word(name, _) | Form::Quoted(name) if self.as_number().is_none() => Ok(name),
            _ => Err(self.problem("expected a name")),
        }
    }

    /// The only one of `names` that this bare word looks like. For use once no name is spelt as the word is.
    pub fn look_alike<'n>(&self, names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
        let word = self.as_word().filter(|_| matches!(self.form, Form::Word(..)))?;
        let mut alike = names.filter(|name| crate::syntax::clean(name) == word);
        alike.next().filter(|first| alike.all(|other| other == *first))
    }

    pub fn list(&self) -> Result<&[Sexp], Problem> {
        self.as_list().ok_or_else(|| self.problem("expected a list in brackets"))
    }

    /// The items of a list of exactly `N`, which `usage` shows.
    pub fn items<const N: usize>(&self, usage: &str) -> Result<&[Sexp; N], Problem> {
        self.as_list().and_then(|items| items.try_into().ok()).ok_or_else(|| self.problem(format!("expected {usage}")))
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Word(word, _) => f.write_str(word),
            Form::Quoted(name) => write!(f, "|{name}|"),
            Form::Text(text) => write!(f, "\"{text}\""),
            Form::List(items) => write!(f, "({})", items.iter().map(Sexp::to_string).collect::<Vec<_>>().join(" ")),
        }
    }
}
