//! Replacing calls by their definitions and back: the steps `unfold` and `fold`.

use super::{Setting, Symbolic, simplify};
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Sort, Subst, Term};
use crate::program::Redex;

fn is_meant(redex: &Redex, term: &Term) -> bool {
    redex.call.as_ref().map_or_else(|| term.args_of(&redex.op).is_some(), |call| call == term)
}

/// `term` with `rewrite` applied to each outermost subterm that it accepts.
fn everywhere(term: &Term, rewrite: &impl Fn(&Term) -> Option<Term>) -> Term {
    rewrite(term).unwrap_or_else(|| term.map_children(|child| everywhere(child, rewrite)))
}

impl Setting<'_> {
    /// Two assertions, each equivalent under the givens to the one in its place, with the calls of `redex` unfolded.
    /// If `first` has calls whose case it decides, only those are unfolded, since the others would only branch.
    pub fn unfolded(&self, first: &Term, second: &Term, redex: &Redex) -> Option<(Term, Term)> {
        let mut case = Symbolic::of(first, self.scope);
        let mut decided = false;
        for place in (0..case.heap.len()).rev() {
            if is_meant(redex, &case.heap[place])
                && let Some(Ok([only])) = self.cases(&case, place).map(<[Symbolic; 1]>::try_from)
            {
                (case, decided) = (only, true);
            }
        }
        if decided {
            return Some((case.tidy(), second.clone()));
        }
        let body = |call: &Term| is_meant(redex, call).then(|| self.theory.unfold(call).map(|body| simplify(&body)))?;
        let found = first.any(&|term| is_meant(redex, term)) || second.any(&|term| is_meant(redex, term));
        found.then(|| (everywhere(first, &body), everywhere(second, &body)))
    }

    /// The two assertions with a call of `redex` wherever its body stands as it was defined.
    pub fn folded(&self, first: &Term, second: &Term, redex: &Redex) -> Option<(Term, Term)> {
        let call = |term: &Term| call_of(self.theory, &redex.op, term).filter(|call| is_meant(redex, call));
        let folded = (everywhere(first, &call), everywhere(second, &call));
        (folded.0 != *first || folded.1 != *second).then_some(folded)
    }
}

/// The call of `op` that unfolds to `term`.
fn call_of(theory: &Theory, op: &Op, term: &Term) -> Option<Term> {
    let (params, body) = theory.definition(op).filter(|(_, body)| !matches!(body.kind(), Kind::Var(_)))?;
    let mut subst = Subst::default();
    if !subst.match_generic(params, body, term) {
        return None;
    }
    let is_value = |arg: &&Term| *arg.sort() != Sort::Bool || arg.is_pure();
    let args = params.iter().map(|param| subst.get(&param.name).filter(is_value).cloned()).collect::<Option<_>>()?;
    Some(Term::apply(op.clone(), args, term.sort().clone()))
}
