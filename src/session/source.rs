//! Texts, and the commands read from them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::entail::external::Solver;
use crate::syntax::ast::Statement;
use crate::syntax::parse::{self, Unparsed};
use crate::syntax::{Group, Span, command};

/// A command as it is saved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Saved {
    pub command: String,
    pub comment: String,
    /// The solver that `--smt` named, if this command needed it.
    pub solver: Option<Solver>,
}

impl Saved {
    /// Its first word.
    pub fn word(&self) -> &str {
        first_word(&self.command)
    }

    /// Whether it starts something new, and so is no step.
    pub fn is_statement(&self) -> bool {
        command(self.word()).is_some_and(|info| info.group == Group::Statement)
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c| !crate::syntax::token::is_name_char(c)).next().unwrap_or_default()
}

/// A script, one step of a saved session, or what was typed at the prompt.
#[derive(Debug, Default)]
pub struct Source {
    /// The file, as the user named it. Empty at the prompt.
    pub name: String,
    pub text: String,
    /// The folder that its imports are relative to.
    pub folder: PathBuf,
    /// Its number, from 1, if it is a step of a saved session.
    pub step: Option<usize>,
    /// The lines that came before it in the same stream.
    pub lines_before: usize,
}

impl Source {
    pub fn typed(text: impl Into<String>) -> Source {
        Source { text: text.into(), ..Source::default() }
    }

    /// The line and column of a byte, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = self.text.get(..offset).unwrap_or(&self.text);
        let line = before.rsplit('\n').next().unwrap_or(before);
        (self.lines_before + before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// Its commands, each with a place in the cleaned text.
    pub fn instructions(self) -> Vec<Instruction> {
        let source = Arc::new(Source { text: parse::clean_script(&self.text), ..self });
        let each = |parsed| Instruction { source: source.clone(), parsed, solver: None };
        parse::script(&source.text).into_iter().map(each).collect()
    }
}

/// One command, ready to run if it parsed.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub source: Arc<Source>,
    pub parsed: Result<Statement, Unparsed>,
    /// The solver that a saved session says this command needed.
    pub solver: Option<Solver>,
}

impl Instruction {
    /// The commands of `source`, which holds the text of `saved`.
    pub fn of_saved(saved: &Saved, source: Source) -> Vec<Instruction> {
        let mut instructions = source.instructions();
        instructions.iter_mut().for_each(|instruction| instruction.solver = saved.solver);
        if let Some(Ok(statement)) = instructions.first_mut().map(|first| &mut first.parsed) {
            statement.comment.insert_str(0, &saved.comment);
        }
        instructions
    }

    pub fn span(&self) -> Span {
        self.parsed.as_ref().map_or_else(|unparsed| unparsed.span, |statement| statement.span)
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span().start..self.span().end]
    }

    pub fn comment(&self) -> &str {
        self.parsed.as_ref().map_or_else(|unparsed| &unparsed.comment, |statement| &statement.comment)
    }

    /// Its first word.
    pub fn word(&self) -> &str {
        first_word(self.text())
    }

    pub fn group(&self) -> Option<Group> {
        command(self.word()).map(|info| info.group)
    }
}
