//! Definitions and terms for unit tests, written in the script language.

use crate::kernel::Theory;
use crate::logic::{Sequent, Term};
use crate::session::{Session, Source};
use crate::syntax::ast::Line;
use crate::syntax::{Context, Problem, Vocabulary, parse};

/// The prelude and some more definitions. Their lemmas and termination are taken on trust.
pub struct Fixture {
    pub theory: Theory,
    pub vocabulary: Vocabulary,
}

impl Fixture {
    pub fn new(definitions: &str) -> Fixture {
        let mut words = crate::prelude::vocabulary();
        crate::prelude::assume(&mut words, definitions).unwrap_or_else(|problem| panic!("{problem:?}"));
        Fixture { theory: words.theory.clone(), vocabulary: words }
    }

    /// The same by way of a session, which also takes functions that call one another.
    pub fn checked(definitions: &str) -> Fixture {
        let mut session = Session::new(None);
        assert!(Source::typed(definitions).instructions().iter().all(|it| session.execute(it).is_ok()));
        Fixture { theory: session.vocabulary().theory.clone(), vocabulary: session.vocabulary().clone() }
    }

    pub fn read(&self, text: &str) -> Result<Term, Problem> {
        let expr = parse::term(text)?;
        Ok(self.vocabulary.elaborate(Context::default(), |reader| reader.term(&expr))?.value)
    }

    pub fn term(&self, text: &str) -> Term {
        self.read(text).unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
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
