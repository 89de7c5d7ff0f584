//! Definitions and abbreviations.

use std::sync::Arc;

use super::{Event, Failure, Reply, Session};
use crate::calculus::{Endless, Lent, Loan, Misfit, check_positivity, check_termination};
use crate::logic::{Name, Op};
use crate::syntax::Defined;
use crate::syntax::ast::{Equation, Expr, SortExpr, Word};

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

    pub(super) fn define_datatype(
        &mut self,
        word: &Word,
        variants: &[(Word, Vec<SortExpr>)],
    ) -> Result<Reply, Failure> {
        self.make_room(word, 1, variants.len())?;
        let datatype = self.vocabulary().read_datatype(word, variants)?;
        self.known.vocabulary.add_datatype(datatype);
        Ok(Event::Defined("datatype", vec![word.name.clone()]).into())
    }

    pub(super) fn define_function(&mut self, equation: &Equation, variant: &[Expr]) -> Result<Reply, Failure> {
        self.make_room(&equation.word, 1, 0)?;
        let (function, variant) = self.vocabulary().read_function(equation, variant)?;
        let rests_on = check_termination(&function, &variant, &self.checker()).map_err(|endless| {
            let Endless { call, variant } = *endless;
            let failure =
                Failure::unreadable(format!("`{}` is not shown to end at the call `{call}`", equation.word.name));
            match variant {
                Some((sequent, verdict)) => failure.because(sequent, verdict),
                None => failure.help("add `variant E`: a term that falls at each call, and is not negative before it"),
            }
            .at(equation.word.span)
        })?;
        let reply = self.defining("function", vec![equation.word.name.clone()]);
        let op = Op::Fun(function.symbol.clone());
        self.known.vocabulary.add_function(function);
        self.known.loans.extend(Loan::all(Lent::Function(op.clone()), &rests_on));
        self.well_sorted(&[op]).map(|()| reply)
    }

    pub(super) fn define_predicates(&mut self, equations: &[Equation]) -> Result<Reply, Failure> {
        equations.iter().take(1).try_for_each(|first| self.make_room(&first.word, equations.len(), 0))?;
        let reply = self.defining("predicate", equations.iter().map(|equation| equation.word.name.clone()).collect());
        let ops: Vec<Op> = match self.vocabulary().read_predicates(equations)? {
            Defined::Function(function) => {
                let op = Op::Fun(function.symbol.clone());
                self.known.vocabulary.add_function(function);
                vec![op]
            }
            Defined::Predicates(all) => {
                check_positivity(&all).map_err(|call| {
                    Failure::unreadable(format!(
                        "`{call}` does not occur positively, so there may be no least fixed point"
                    ))
                    .help("a predicate may not recur below `!`, left of `==>` or `-*`, in `<==>` or in a condition")
                })?;
                let ops = all.iter().map(|it| Op::Pred { symbol: it.symbol.clone(), spatial: it.spatial }).collect();
                all.into_iter().for_each(|each| self.known.vocabulary.add_predicate(each));
                ops
            }
        };
        self.well_sorted(&ops).map(|()| reply)
    }

    /// Checks definitions once they are in the theory. A failure takes them out again, as it does any command's work.
    fn well_sorted(&self, ops: &[Op]) -> Result<(), Failure> {
        Ok(ops.iter().try_for_each(|op| self.vocabulary().theory.check_definition(op)).map_err(Misfit::from)?)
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
