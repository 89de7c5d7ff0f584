//! The words, numbers and symbols of a script.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::character::complete::{alpha1, anychar, char, digit1, satisfy};
use nom::combinator::{map_opt, recognize, rest};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Word,
    Number,
    /// A sort parameter, `'a`.
    Param,
    /// With its quotation marks.
    Quoted,
    Symbol,
    Comment,
    /// A `/*` that nothing closes, to the end of the text.
    OpenComment,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    /// As written, except that a symbol has its main ASCII spelling.
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

/// Each spelling and the symbol that it stands for. A longer spelling comes before its prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("(", "("), (")", ")"), (",", ","), ("]", "]"), (";", ";"),
    ("[|->]", "[|->]"), ("[↦]", "[|->]"), ("[", "["), ("<==>", "<==>"), ("<=>", "<==>"), ("<=", "<="), ("<>", "!="),
    ("<", "<"), ("==>", "==>"), ("==", "="), ("=>", "=>"), ("=", "="), ("|->", "|->"), ("|-", "|-"), ("||", "||"),
    ("|", "|"), ("-*", "-*"), ("-∗", "-*"), ("->", "->"), ("-", "-"), ("**", "**"), ("*", "*"),
    ("++", "++"), ("+", "+"), ("::", "::"), (":=", ":="), (":", ":"), ("..", ".."), (".", "."), (">=", ">="), (">", ">"),
    ("!=", "!="), ("!", "!"), ("&&", "&&"), ("~>", "~>"), ("/\\", "&&"), ("\\/", "||"), ("/", "div"), ("%", "mod"),
    ("#", "::"), ("@", "@"), ("×", "×"), ("·", "×"), ("≠", "!="), ("≤", "<="), ("⩽", "<="), ("≥", ">="), ("⩾", ">="),
    ("¬", "!"), ("∧", "&&"), ("∨", "||"), ("⇒", "==>"), ("⟹", "==>"), ("⇔", "<==>"), ("⟺", "<==>"), ("∃", "exists"),
    ("∀", "forall"), ("↦", "|->"), ("⟼", "|->"), ("↪", "~>"), ("∗", "**"), ("⊢", "|-"), ("⟦", "⟦"), ("⟧", "⟧"),
    ("≔", ":="), ("→", "->"), ("{", "{"), ("}", "}"), ("^", "^"), ("∈", "in"),
    ("∉", "∉"), ("∪", "+"), ("⊎", "+"), ("∩", "×"), ("∖", "-"), ("⊆", "<="), ("⊇", ">="), ("∅", "∅"), ("∑", "sum"),
    ("∏", "product"), ("⊛", "sep"), ("↑", "max"), ("↓", "min"),
];

/// What may follow a backslash, and the character that it stands for.
#[rustfmt::skip]
pub const ESCAPES: &[(&str, &str)] = &[
    ("forall", "∀"), ("exists", "∃"), ("and", "∧"), ("land", "∧"), ("wedge", "∧"), ("or", "∨"), ("lor", "∨"),
    ("vee", "∨"), ("not", "¬"), ("neg", "¬"), ("lnot", "¬"), ("implies", "⇒"), ("Rightarrow", "⇒"), ("iff", "⇔"),
    ("Leftrightarrow", "⇔"), ("le", "≤"), ("leq", "≤"), ("ge", "≥"), ("geq", "≥"), ("ne", "≠"), ("neq", "≠"),
    ("mapsto", "↦"), ("hookrightarrow", "↪"), ("ast", "∗"), ("sep", "∗"), ("wand", "-∗"), ("vdash", "⊢"),
    ("times", "×"), ("llbracket", "⟦"), ("rrbracket", "⟧"),
    ("in", "∈"), ("notin", "∉"), ("cup", "∪"), ("uplus", "⊎"), ("cap", "∩"), ("setminus", "∖"), ("subseteq", "⊆"),
    ("supseteq", "⊇"), ("emptyset", "∅"), ("varnothing", "∅"), ("sum", "∑"), ("prod", "∏"), ("circledast", "⊛"),
    ("bigast", "⊛"), ("max", "↑"), ("min", "↓"),
];

pub fn is_name_char(c: char) -> bool {
    c.is_alphabetic()
        || c.is_ascii_digit()
        || c == '_'
        || c == '\''
        || unicode_normalization::char::is_combining_mark(c)
}

fn symbol(input: &str) -> IResult<&str, &str, ()> {
    let first = input.as_bytes().first();
    let mut spellings = SYMBOLS.iter().filter(|(spelling, _)| spelling.as_bytes().first() == first);
    spellings.find_map(|(spelling, meant)| Some((input.strip_prefix(spelling)?, *meant))).ok_or(nom::Err::Error(()))
}

fn escape(name: &str) -> Option<&'static str> {
    let (_, character) = ESCAPES.iter().find(|(known, _)| *known == name)?;
    symbol(character).ok().map(|(_, meant)| meant)
}

fn token(input: &str) -> IResult<&str, (Class, &str), ()> {
    let name = || (satisfy(|c| c.is_alphabetic() || c == '_'), take_while(is_name_char));
    let quoted = (char('"'), take_till(|c| c == '"' || c == '\n'), char('"'));
    alt((
        recognize(name()).map(|text| (Class::Word, text)),
        digit1.map(|text| (Class::Number, text)),
        recognize((tag("//"), take_till(|c| c == '\n'))).map(|text| (Class::Comment, text)),
        recognize((tag("/*"), take_until("*/"), tag("*/"))).map(|text| (Class::Comment, text)),
        recognize((tag("/*"), rest)).map(|text| (Class::OpenComment, text)),
        symbol.map(|text| (Class::Symbol, text)),
        map_opt(preceded(char('\\'), alpha1), escape).map(|text| (Class::Symbol, text)),
        recognize((char('\''), name())).map(|text| (Class::Param, text)),
        recognize(quoted).map(|text| (Class::Quoted, text)),
        recognize(anychar).map(|text| (Class::Stray, text)),
    ))
    .parse(input)
}

/// All tokens of `source`, comments too, and then [`Class::End`]. A comment does not count as starting a line.
pub fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let (mut unread, mut on_new_line) = (Some(source), true);
    std::iter::from_fn(move || {
        let before = unread?;
        let here = before.trim_start();
        on_new_line |= before[..before.len() - here.len()].contains('\n');
        let start = source.len() - here.len();
        let (after, (class, text)) = token(here).unwrap_or(("", (Class::End, "")));
        unread = (class != Class::End).then_some(after);
        let starts_line = on_new_line;
        on_new_line = class == Class::Comment && (on_new_line || text.contains('\n'));
        Some(Token { class, text, span: Span { start, end: source.len() - after.len() }, starts_line })
    })
}

impl Token<'_> {
    /// Whether this is the given word or symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text == text && matches!(self.class, Class::Word | Class::Symbol)
    }

    /// A comment's words, without its marks.
    pub fn comment_text(&self) -> &str {
        match self.text.strip_prefix("/*") {
            Some(block) => block.strip_suffix("*/").unwrap_or(block).trim(),
            None => self.text.trim_start_matches('/').trim(),
        }
    }
}
