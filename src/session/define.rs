//! Definitions and abbreviations.

use std::sync::Arc;

use super::{Event, Failure, Reply, Session};
use crate::advice::endless;
use crate::calculus::Misfit;
use crate::justify::{Unfounded, terminate};
use crate::kernel::negative_call;
use crate::logic::{Function, Name, Term};
use crate::syntax::Defined;
use crate::syntax::ast::{Equation, Expr, Variants, Word};

impl Session {
    /// The reply to defining `names`. It must be made before they are added.
    fn defining(&self, kind: &'static str, names: Vec<Name>) -> Reply {
        let hides = names.iter().filter(|name| kind != "abbreviation" && self.vocabulary().meaning(name).is_some());
        let notes: Vec<String> =
            hides.map(|name| format!("this `{name}` is a new symbol: no earlier lemma applies to it")).collect();
        Reply::from(Event::Defined(kind, names)).noting(notes)
    }

    fn make_room(&self, word: &Word, more: usize, constructors: usize) -> Result<(), Failure> {
        self.vocabulary().theory.has_room(more, constructors).map_err(|limit| Failure::unreadable(limit).at(word.span))
    }

    pub(super) fn define_datatypes(&mut self, written: &[Variants]) -> Result<Reply, Failure> {
        written.iter().try_for_each(|(word, variants)| self.make_room(word, written.len(), variants.len()))?;
        let group = self.vocabulary().read_datatypes(written)?;
        self.known.vocabulary.add_datatypes(&group).map_err(Misfit::from)?;
        Ok(Event::Defined("datatype", written.iter().map(|(word, _)| word.name.clone()).collect()).into())
    }

    pub(super) fn define_functions(&mut self, equations: &[Equation]) -> Result<Reply, Failure> {
        equations.iter().take(1).try_for_each(|first| self.make_room(&first.word, equations.len(), 0))?;
        let (group, variants): (Vec<_>, Vec<_>) = self.vocabulary().read_functions(equations)?.into_iter().unzip();
        let reply = self.defining("function", equations.iter().map(|equation| equation.word.name.clone()).collect());
        self.add_functions(equations, &group, &variants).map(|()| reply)
    }

    pub(super) fn declare_executable(&mut self, words: &[Word]) -> Result<Reply, Failure> {
        for word in words {
            let op = self.vocabulary().read_executable(word)?;
            if !self.vocabulary().executable.iter().any(|it| it.is(&op)) {
                self.known.vocabulary.executable.push(op);
            }
        }
        Ok(Event::Executable(words.iter().map(|word| word.name.clone()).collect()).into())
    }

    fn add_functions(
        &mut self,
        equations: &[Equation],
        group: &[Function],
        variants: &[Vec<Term>],
    ) -> Result<(), Failure> {
        let recursion = terminate(group, variants, &self.checker()).map_err(|unfounded| match *unfounded {
            Unfounded::IllFormed(flaw) => Misfit::from(flaw).into(),
            Unfounded::Endless(call, variant) => {
                let caller =
                    group.iter().position(|it| it.body.as_ref().is_some_and(|body| body.any(&|part| *part == call)));
                let word = &equations[caller.unwrap_or(0)].word;
                let failure = Failure::unreadable(format!("`{}` is not shown to end at the call `{call}`", word.name));
                let chain = endless(group, &self.checker());
                let help = match chain {
                    Some(_) => "let a base case cover these arguments too, as `n <= 0` does and `n = 0` does not",
                    None => "add `variant E`: a term that falls at each call, and is not negative before it",
                };
                match variant {
                    Some((sequent, verdict)) => failure.because(sequent, verdict),
                    None => failure.help(help),
                }
                .caused_by(chain)
                .at(word.span)
            }
        })?;
        recursion.define(&mut self.known.vocabulary.theory).map_err(Misfit::from)?;
        group.iter().for_each(|function| self.known.vocabulary.name_function(function.symbol.clone()));
        Ok(())
    }

    pub(super) fn define_predicates(&mut self, equations: &[Equation]) -> Result<Reply, Failure> {
        equations.iter().take(1).try_for_each(|first| self.make_room(&first.word, equations.len(), 0))?;
        let reply = self.defining("predicate", equations.iter().map(|equation| equation.word.name.clone()).collect());
        match self.vocabulary().read_predicates(equations)? {
            Defined::Function(function) => self.add_functions(equations, &[function], &[vec![]])?,
            Defined::Predicates(group) => self.known.vocabulary.add_predicates(&group).map_err(|flaw| {
                let Some(call) = negative_call(&group) else { return Misfit::from(flaw).into() };
                Failure::unreadable(format!("`{call}` does not occur positively, so there may be no least fixed point"))
                    .help("a predicate may not recur below `!`, left of `==>` or `-*`, in `<==>` or in a condition")
            })?,
        }
        Ok(reply)
    }

    pub(super) fn abbreviate(&mut self, word: &Word, body: &Arc<Expr>) -> Result<Reply, Failure> {
        if self.current().and_then(|work| work.stack.first()).is_some_and(|goal| goal.has(&word.name)) {
            return Err(Failure::unreadable(format!("`{}` is a variable here", word.name)).at(word.span));
        }
        let reply = self.defining("abbreviation", vec![word.name.clone()]);
        self.known.vocabulary.add_abbreviation(word.name.clone(), body.clone());
        Ok(reply)
    }
}
