//! The definitions and lemmas that every session starts with.
//!
//! To start quickly, only their statements are read. A test runs the same text as a script, proofs and all.

use std::sync::LazyLock;

use crate::syntax::ast::Line;
use crate::syntax::{Defined, Problem, Vocabulary, parse};

pub const SOURCES: [&str; 2] = [include_str!("data.ref"), include_str!("heap.ref")];

pub fn vocabulary() -> Vocabulary {
    static PRELUDE: LazyLock<Vocabulary> = LazyLock::new(|| {
        let mut words = Vocabulary::default();
        let read = SOURCES.iter().try_for_each(|source| assume(&mut words, source));
        debug_assert_eq!(read, Ok(()));
        words
    });
    PRELUDE.clone()
}

/// Adds the definitions and lemmas of `source`, with no check of their proofs, termination or positivity.
pub fn assume(words: &mut Vocabulary, source: &str) -> Result<(), Problem> {
    for statement in parse::script(source) {
        match statement.map_err(|unparsed| unparsed.problem)?.line {
            Line::Datatype(word, variants) => words.add_datatype(words.read_datatype(&word, &variants)?),
            Line::Fun(equation, variant) => words.add_function(words.read_function(&equation, &variant)?.0),
            Line::Pred(equations) => match words.read_predicates(&equations)? {
                Defined::Function(function) => words.add_function(function),
                Defined::Predicates(all) => all.into_iter().for_each(|each| words.add_predicate(each)),
            },
            Line::Let(word, body) => words.add_abbreviation(word.name, body),
            Line::Lemma(word, left, right) => {
                let claim = words.read_sequent(&left, &right)?;
                words.theory.assume_lemma(word.name, claim);
            }
            _ => {}
        }
    }
    Ok(())
}
