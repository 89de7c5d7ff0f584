//! Frames, written as a person would write them.

use super::form::{grouped, solve};
use super::names::Spelling;
use super::simplify::{simplify, split_offset};
use crate::logic::{Op, Subst, Term, Var};

/// One case of a frame inference.
#[derive(Clone, Debug)]
pub struct Framed {
    /// New variables: the witnesses of the left side, named after its binders.
    pub vars: Vec<Var>,
    /// A value for each hole.
    pub witnesses: Vec<Term>,
    /// The heap that is left over, conjoined with all pure facts of the left side in this case.
    pub frame: Term,
}

impl Framed {
    /// What this case says: `exists vars. wanted[witnesses/holes] ** frame`, with `&&` if what is wanted is pure.
    pub fn claim(&self, holes: &[Var], wanted: &Term) -> Term {
        let (taken, frame) = (Subst::of(holes, &self.witnesses).apply(wanted), self.frame.clone());
        let both = if taken.is_pure() { Term::and([frame, taken]) } else { Term::sep([taken, frame]) };
        Term::exists(self.vars.clone(), both)
    }

    /// The same case without the new variables that an equation defines, and with the others readably named.
    /// Also gives the prover's names for those.
    pub(super) fn tidied(self, taken: Vec<Var>) -> (Framed, Vec<Var>) {
        let Framed { mut witnesses, frame, .. } = self;
        let mut parts: Vec<Term> = frame.conjuncts().into_iter().cloned().collect();
        while let Some((place, var, value)) = parts.iter().enumerate().find_map(|(place, part)| {
            let (var, value) = definition(part)?;
            Some((place, var, value))
        }) {
            parts.remove(place);
            parts.iter_mut().chain(&mut witnesses).for_each(|term| *term = term.substitute(&var, &value));
            // Two forms of one value say that their fields are equal.
            let is_decomposed =
                |part: &Term| part.args_of(&Op::Eq).is_some_and(|it| it.iter().all(|it| it.as_constructed().is_some()));
            let split = parts.iter().map(|part| if is_decomposed(part) { simplify(part) } else { part.clone() });
            parts = Term::and(split).conjuncts().into_iter().cloned().collect();
        }
        let mut seen = rustc_hash::FxHashSet::default();
        parts.retain(|part| part.is_spatial() || (!simplify(part).is_true() && seen.insert(part.clone())));
        for part in parts.iter_mut().filter(|part| part.is_spatial()) {
            *part = grouped(part.operands(&Op::Sep).into_iter().cloned());
        }
        let frame = Term::and(parts);
        let mut vars = Term::free_vars_of(witnesses.iter().chain([&frame]));
        vars.retain(|var| var.birth() > 0);
        vars.sort_by_key(|var| var.birth());
        let mut spelling = Spelling::avoiding(taken);
        let readable = spelling.vars(&vars);
        let witnesses = witnesses.iter().map(|it| spelling.term(it)).collect();
        (Framed { vars: readable, witnesses, frame: spelling.term(&frame) }, vars)
    }
}

/// The newest of the prover's variables that `fact` defines as a variable, a number or a constructed value.
fn definition(fact: &Term) -> Option<(Var, Term)> {
    let mut vars: Vec<&Var> = fact.args_of(&Op::Eq)?.iter().filter_map(Term::as_var).collect();
    vars.retain(|var| var.birth() > 0);
    vars.sort_by_key(|var| std::cmp::Reverse(var.birth()));
    let is_simple =
        |value: &Term| split_offset(value).0.is_none_or(|it| it.size() == 1) || value.as_constructed().is_some();
    vars.into_iter().find_map(|var| Some((var.clone(), solve(fact, var).filter(is_simple)?)))
}
