//! Definitions and terms for unit tests, written in the script language.

use crate::logic::{Lemma, Sequent, Term, Theory};
use crate::syntax::ast::Line;
use crate::syntax::{Context, Defined, Vocabulary, parse};

/// The prelude and some more definitions. Their lemmas, termination and positivity are taken on trust.
pub struct Fixture {
    pub theory: Theory,
    pub vocabulary: Vocabulary,
}

impl Fixture {
    pub fn new(definitions: &str) -> Fixture {
        let mut words = Vocabulary::default();
        for source in [include_str!("prelude/data.ref"), include_str!("prelude/heap.ref"), definitions] {
            for statement in parse::script(source) {
                match statement.unwrap().line {
                    Line::Datatype(word, variants) => {
                        words.add_datatype(words.read_datatype(&word, &variants).unwrap())
                    }
                    Line::Fun(equation, variant) => {
                        words.add_function(words.read_function(&equation, &variant).unwrap().0)
                    }
                    Line::Pred(equations) => match words.read_predicates(&equations).unwrap() {
                        Defined::Function(function) => words.add_function(function),
                        Defined::Predicates(all) => all.into_iter().for_each(|each| words.add_predicate(each)),
                    },
                    Line::Let(word, body) => words.add_abbreviation(word.name, body),
                    Line::Lemma(word, left, right) => {
                        let claim = words.read_sequent(&left, &right).unwrap();
                        let lemma = Lemma {
                            name: word.name,
                            vars: claim.free_vars(),
                            premise: claim.left,
                            conclusion: claim.right,
                        };
                        words.theory.lemmas.push(lemma.into());
                    }
                    _ => {}
                }
            }
        }
        Fixture { theory: words.theory.clone(), vocabulary: words }
    }

    pub fn term(&self, text: &str) -> Term {
        let expr = parse::term(text).unwrap_or_else(|problem| panic!("{text}: {problem:?}"));
        let read = self.vocabulary.elaborate(Context::default(), |reader| reader.term(&expr));
        read.unwrap_or_else(|problem| panic!("{text}: {problem:?}")).value
    }

    /// `P |- Q`
    pub fn sequent(&self, text: &str) -> Sequent {
        match parse::script(&format!("check {text}")).remove(0).map(|statement| statement.line) {
            Ok(Line::Check(left, right)) => {
                self.vocabulary.read_sequent(&left, &right).unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
            }
            other => panic!("{text}: {other:?}"),
        }
    }
}
