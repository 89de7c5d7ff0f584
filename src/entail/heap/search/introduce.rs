//! Wanted formulas that are taken apart with no loss: `&&`, `-*`, `forall`, `!` and most choices.

use std::rc::Rc;

use super::Searcher;
use crate::entail::Proof;
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Found, Step};
use crate::entail::heap::oracle::step;
use crate::kernel::heap::conjuncts;
use crate::logic::{Kind, Op, Subst, Term};

impl Searcher<'_> {
    /// Proves a formula by the one rule that can lose nothing.
    pub fn introduce(&self, left: Left, formula: &Term, fuel: i32) -> Option<Found> {
        match (formula.kind(), formula.as_app()) {
            (_, Some((Op::Implies, [premise, conclusion]))) => {
                let next = self.entails(left.conjoined(self, formula, premise), conclusion, fuel)?;
                Some(Found::after(step("assume {}", [premise.clone()]), [next]))
            }
            (_, Some((Op::Wand, [added, conclusion]))) => {
                let left = left.after(Step::Extend(formula.clone())).with(self, &Heap::of(added, &self.names));
                Some(Found::after(step("add {} to the heap", [added.clone()]), [self.entails(left, conclusion, fuel)?]))
            }
            (Kind::Quant(..), _) => self.fixed(left, formula).and_then(|(left, body)| self.entails(left, &body, fuel)),
            (_, app) => {
                let (taken, is_conjunction) =
                    (Rc::new(Step::Conjuncts(formula.clone())), matches!(app, Some((Op::And, _))));
                let prove = |(number, part): (usize, &Term)| {
                    let left = left.clone().in_case(&taken, number);
                    if is_conjunction {
                        return self.entails(left, part, fuel);
                    }
                    let (left, implication) = self.fixed(left.clone(), part).unwrap_or((left, part.clone()));
                    self.introduce(left, &implication, fuel)
                };
                let mut parts = conjuncts(formula)?.iter().enumerate().map(prove).collect::<Option<Vec<_>>>()?;
                match app {
                    Some((Op::Or | Op::Not, _)) => parts.pop(),
                    _ => Some(Found::after(Proof::new("prove each part", vec![], vec![]), parts)),
                }
            }
        }
    }

    /// The body of a wanted `forall`, at new variables.
    fn fixed(&self, left: Left, formula: &Term) -> Option<(Left, Term)> {
        let Kind::Quant(_, vars, body) = formula.kind() else { return None };
        let names = self.names.fresh_all(vars);
        let body = Subst::renaming(vars, &names).apply(body);
        Some((left.after(Step::Fix(formula.clone(), names)), body))
    }
}
