//! The definitions and lemmas that every session starts with.
//!
//! To start quickly, only their statements are read. A test runs the same text as a script, proofs and all.

use std::sync::LazyLock;

use crate::kernel::{Postulate, Theory};
use crate::logic::Function;
use crate::syntax::ast::Line;
use crate::syntax::{Defined, Problem, Vocabulary, parse};

pub const SOURCES: [&str; 2] = [include_str!("data.ref"), include_str!("heap.ref")];

static PRELUDE: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut words = Vocabulary::default();
    let read = SOURCES.iter().try_for_each(|source| assume(&mut words, source));
    debug_assert_eq!(read, Ok(()));
    words
});

pub fn vocabulary() -> Vocabulary {
    PRELUDE.clone()
}

/// How many of the first lemmas of a theory are the prelude's.
pub fn lemmas_in(theory: &Theory) -> usize {
    PRELUDE.theory.lemmas().iter().zip(theory.lemmas()).take_while(|(ours, its)| ours == its).count()
}

/// Adds the definitions and lemmas of `source`, with no check of the lemmas' proofs or the functions' termination.
pub fn assume(words: &mut Vocabulary, source: &str) -> Result<(), Problem> {
    let add_function = |words: &mut Vocabulary, function: Function| {
        let symbol = function.symbol.clone();
        words.theory.postulate(Postulate::Function(function)).map(|()| words.name_function(symbol))
    };
    for statement in parse::script(source) {
        let statement = statement.map_err(|unparsed| unparsed.problem)?;
        let added = match statement.line {
            Line::Datatype(group) => words.add_datatypes(&words.read_datatypes(&group)?),
            Line::Fun(group) => {
                words.read_functions(&group)?.into_iter().try_for_each(|(it, _)| add_function(words, it))
            }
            Line::Pred(equations) => match words.read_predicates(&equations)? {
                Defined::Function(function) => add_function(words, function),
                Defined::Predicates(group) => words.add_predicates(&group),
            },
            Line::Let(word, body) => {
                words.add_abbreviation(word.name, body);
                Ok(())
            }
            Line::Lemma(word, left, right) => {
                let claim = words.read_sequent(&left, &right)?;
                words.theory.postulate(Postulate::Lemma(word.name, claim))
            }
            _ => Ok(()),
        };
        added.map_err(|flaw| Problem::new(statement.span, format!("the kernel refuses this: {flaw:?}")))?;
    }
    Ok(())
}
