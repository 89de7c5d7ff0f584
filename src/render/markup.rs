//! The one document model: lines of text whose pieces are marked by what they are.

use colored::Colorize;
use unicode_width::UnicodeWidthStr;

use crate::syntax::token::{Class, Token, tokens};
use crate::syntax::{Doc, Mark, command, parse::RESERVED};

/// The words of programs and steps that are not commands' names.
const KEYWORDS: &[&str] = &[
    "then", "else", "fi", "do", "od", "in", "end", "inv", "variant", "as", "to", "from", "with", "cons", "div", "mod",
];
/// The words that start a quantifier with a range, and are free for other uses.
const QUANTIFIERS: &[&str] = &["sum", "product", "count", "max", "min", "sep"];

/// Whether a word that is not reserved acts as a keyword between these neighbours.
fn is_keyword_here(before: &str, token: &Token<'_>, after: &Token<'_>) -> bool {
    match token.text {
        "alloc" => before == ":=" && after.is("("),
        "assert" => after.class != Class::End && ![":=", ":", ",", "=", "["].contains(&after.text),
        "and" => token.starts_line && command(after.text).is_some(),
        "fun" | "pred" | "datatype" | "spec" => before == "and",
        word => {
            QUANTIFIERS.contains(&word)
                && before == "("
                && after.class == Class::Word
                && !KEYWORDS.contains(&after.text)
        }
    }
}

/// The narrowest column that a term is broken to.
const NARROWEST: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Keyword,
    Defined,
    Number,
    /// What the last step brought in.
    Changed,
    Hole,
    Faint,
    Heading,
    Good,
    Bad,
    Doubtful,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup(Vec<(Style, String)>);

impl Markup {
    /// One line in one style.
    pub fn of(style: Style, text: impl AsRef<str>) -> Markup {
        let mut markup = Markup::default();
        markup.line(style, text);
        markup
    }

    /// Script text as it was typed, coloured by its tokens.
    pub fn source(text: &str) -> Markup {
        let (mut markup, mut done) = (Markup::default(), 0);
        let (mut all, mut before) = (tokens(text).peekable(), "");
        while let Some(token) = all.next() {
            let is_keyword = RESERVED.contains(&token.text)
                || all.peek().is_some_and(|after| is_keyword_here(before, &token, after))
                || KEYWORDS.contains(&token.text)
                || (token.starts_line && command(token.text).is_some());
            let style = match token.class {
                Class::Comment | Class::OpenComment => Style::Faint,
                Class::Number | Class::Quoted => Style::Number,
                Class::Word | Class::Symbol if is_keyword => Style::Keyword,
                Class::Word if text[token.span.end..].starts_with('(') => Style::Defined,
                Class::Stray => Style::Bad,
                _ => Style::Plain,
            };
            markup.plain(&text[done..token.span.start]).push(style, &text[token.span.start..token.span.end]);
            (done, before) = (token.span.end, token.text);
        }
        markup
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Style, &str)> {
        self.0.iter().map(|(style, text)| (*style, text.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, style: Style, text: impl AsRef<str>) -> &mut Markup {
        match (self.0.last_mut(), text.as_ref()) {
            (_, "") => {}
            (Some((last, so_far)), text) if *last == style => so_far.push_str(text),
            (_, text) => self.0.push((style, text.to_owned())),
        }
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Markup {
        self.push(Style::Plain, text)
    }

    pub fn end_line(&mut self) -> &mut Markup {
        self.plain("\n")
    }

    /// `text` and the end of the line.
    pub fn line(&mut self, style: Style, text: impl AsRef<str>) -> &mut Markup {
        self.push(style, text).end_line()
    }

    pub fn append(&mut self, other: &Markup) -> &mut Markup {
        other.pieces().for_each(|(style, text)| _ = self.push(style, text));
        self
    }

    /// `other`, with each of its lines moved right.
    pub fn indented(&mut self, by: usize, other: &Markup) -> &mut Markup {
        for (style, text) in other.pieces() {
            for line in text.split_inclusive('\n') {
                if line != "\n" && self.0.last().is_none_or(|(_, last)| last.ends_with('\n')) {
                    self.plain(" ".repeat(by));
                }
                self.push(style, line);
            }
        }
        self
    }

    fn column(&self) -> usize {
        let mut column = 0;
        for (_, text) in self.0.iter().rev() {
            match text.rsplit_once('\n') {
                Some((_, last)) => return column + last.width(),
                None => column += text.width(),
            }
        }
        column
    }

    /// `doc` from where the line has got to, broken to `width` with its later lines below its start.
    pub fn doc(&mut self, doc: &Doc, width: usize) -> &mut Markup {
        let margin = self.column();
        let mut writer = Writer { markup: self, styles: vec![], margin: " ".repeat(margin) };
        // Writing to memory cannot fail, and no printer makes a document that does.
        let _ = doc.render_raw(width.saturating_sub(margin).max(NARROWEST), &mut writer);
        self
    }

    /// Words from where the line has got to, broken to `width`.
    pub fn prose(&mut self, style: Style, text: &str, width: usize) -> &mut Markup {
        let (margin, mut column) = (self.column(), self.column());
        for (place, word) in text.split(' ').enumerate() {
            if place > 0 && column + 1 + word.width() > width.max(margin + NARROWEST) {
                self.end_line().plain(" ".repeat(margin));
                column = margin;
            } else if place > 0 {
                self.push(style, " ");
                column += 1;
            }
            self.push(style, word);
            column += word.width();
        }
        self
    }

    /// Its lines, without their ends.
    pub fn lines(&self) -> Vec<Markup> {
        let (mut lines, mut line) = (Vec::new(), Markup::default());
        for (style, part) in
            self.pieces().flat_map(|(style, text)| text.split_inclusive('\n').map(move |it| (style, it)))
        {
            line.push(style, part.trim_end_matches('\n'));
            if part.ends_with('\n') {
                lines.push(std::mem::take(&mut line));
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        lines
    }

    /// With each line that is wider than `width` broken between words, and its rest moved in.
    pub fn wrapped(&self, width: usize) -> Markup {
        let mut wrapped = Markup::default();
        for (place, line) in self.lines().iter().enumerate() {
            let text = line.text();
            let margin = (text.len() - text.trim_start_matches(' ').len() + 2).min(width / 2);
            let (mut column, mut offset) = (0, 0);
            wrapped.plain(if place > 0 { "\n" } else { "" });
            for (style, part) in
                line.pieces().flat_map(|(style, text)| text.split_inclusive(' ').map(move |it| (style, it)))
            {
                // A word may go on in another style.
                let word =
                    text[offset..].split(' ').next().filter(|_| text[..offset].ends_with(' ')).unwrap_or_default();
                if !word.is_empty() && column > margin && column + word.width() > width {
                    wrapped
                        .0
                        .last_mut()
                        .into_iter()
                        .for_each(|(_, last)| last.truncate(last.trim_end_matches(' ').len()));
                    wrapped.end_line().plain(" ".repeat(margin));
                    column = margin;
                }
                wrapped.push(style, part);
                (column, offset) = (column + part.width(), offset + part.len());
            }
        }
        wrapped.plain(if self.0.last().is_some_and(|(_, last)| last.ends_with('\n')) { "\n" } else { "" });
        wrapped
    }

    pub fn text(&self) -> String {
        self.pieces().map(|(_, text)| text).collect()
    }

    /// The text with a terminal's colours, unless `NO_COLOR` or a pipe has turned them off.
    pub fn ansi(&self) -> String {
        let paint = |(style, text): (Style, &str)| {
            match style {
                Style::Plain => text.normal(),
                Style::Keyword => text.magenta(),
                Style::Defined => text.blue(),
                Style::Number => text.cyan(),
                Style::Changed => text.yellow().bold().underline(),
                Style::Hole => text.cyan().bold(),
                Style::Faint => text.dimmed(),
                Style::Heading => text.bold(),
                Style::Good => text.green(),
                Style::Bad => text.red().bold(),
                Style::Doubtful => text.yellow(),
            }
            .to_string()
        };
        self.pieces().map(paint).collect()
    }
}

struct Writer<'m> {
    markup: &'m mut Markup,
    styles: Vec<Style>,
    margin: String,
}

impl pretty::Render for Writer<'_> {
    type Error = std::fmt::Error;

    fn write_str(&mut self, text: &str) -> Result<usize, Self::Error> {
        // The outermost style wins, so that a changed or faint part is so throughout.
        match text {
            "\n" => self.markup.end_line().plain(&self.margin),
            _ => self.markup.push(self.styles.first().copied().unwrap_or(Style::Plain), text),
        };
        Ok(text.len())
    }

    fn fail_doc(&self) -> Self::Error {
        std::fmt::Error
    }
}

impl pretty::RenderAnnotated<'_, Mark> for Writer<'_> {
    fn push_annotation(&mut self, mark: &Mark) -> Result<(), Self::Error> {
        self.styles.push(match mark {
            Mark::Keyword => Style::Keyword,
            Mark::Defined => Style::Defined,
            Mark::Number => Style::Number,
            Mark::Changed => Style::Changed,
            Mark::Hole => Style::Hole,
            Mark::Annotation => Style::Faint,
        });
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Self::Error> {
        self.styles.pop();
        Ok(())
    }
}
