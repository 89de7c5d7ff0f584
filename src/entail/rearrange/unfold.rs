//! Replacing calls by their definitions and back: the steps `unfold` and `fold`.

use super::{Branching, Setting, Symbolic, Tidied, simplify};
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Sort, Subst, Term, Var};
use crate::program::Redex;

fn is_meant(redex: &Redex, term: &Term) -> bool {
    redex.call.as_ref().map_or_else(|| term.args_of(&redex.op).is_some(), |call| call == term)
}

/// `term` with `rewrite` applied to each outermost subterm that it accepts.
fn everywhere(term: &Term, rewrite: &impl Fn(&Term) -> Option<Term>) -> Term {
    rewrite(term).unwrap_or_else(|| term.map_children(|child| everywhere(child, rewrite)))
}

/// Two assertions, each equivalent under the givens to the one that was in its place.
#[derive(Clone, Debug)]
pub struct Rewritten {
    pub first: Term,
    pub second: Term,
    pub how: Unfolding,
}

#[derive(Clone, Debug)]
pub enum Unfolding {
    /// The first was opened with these variables, some of its calls had one possible case each, and it was tidied.
    Decided(Vec<Var>, Vec<Branching>, Box<Tidied>),
    /// Calls and bodies changed places, which gave these two. The bodies were then simplified.
    Everywhere(Term, Term),
}

impl Setting<'_> {
    /// The two assertions with the calls of `redex` unfolded.
    /// If `first` has calls whose case it decides, only those are unfolded, since the others would only branch.
    pub fn unfolded(&self, first: &Term, second: &Term, redex: &Redex) -> Option<Rewritten> {
        let mut case = Symbolic::of(first, self.scope);
        let (names, mut decided) = (case.vars.clone(), Vec::new());
        for place in (0..case.heap.len()).rev() {
            if is_meant(redex, &case.heap[place])
                && let Some(branching) = self.branching(&case, place, false)
                && let [only] = branching.possible().collect::<Vec<_>>()[..]
            {
                case = only.clone();
                decided.push(branching);
            }
        }
        if !decided.is_empty() {
            let tidied = case.tidied();
            let first = tidied.term.clone();
            return Some(Rewritten {
                first,
                second: second.clone(),
                how: Unfolding::Decided(names, decided, tidied.into()),
            });
        }
        let raw = |call: &Term| is_meant(redex, call).then(|| self.theory.unfold(call))?;
        let body = |call: &Term| raw(call).map(|body| simplify(&body));
        let found = first.any(&|term| is_meant(redex, term)) || second.any(&|term| is_meant(redex, term));
        found.then(|| Rewritten {
            first: everywhere(first, &body),
            second: everywhere(second, &body),
            how: Unfolding::Everywhere(everywhere(first, &raw), everywhere(second, &raw)),
        })
    }

    /// The two assertions with a call of `redex` wherever its body stands as it was defined.
    pub fn folded(&self, first: &Term, second: &Term, redex: &Redex) -> Option<Rewritten> {
        let call = |term: &Term| call_of(self.theory, &redex.op, term).filter(|call| is_meant(redex, call));
        let folded = (everywhere(first, &call), everywhere(second, &call));
        let how = Unfolding::Everywhere(folded.0.clone(), folded.1.clone());
        (folded.0 != *first || folded.1 != *second).then_some(Rewritten { first: folded.0, second: folded.1, how })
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
