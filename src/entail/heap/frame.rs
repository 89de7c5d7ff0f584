//! Frames, written as a person would write them.

use super::form::{as_cell, solve};
use super::names::Spelling;
use super::simplify::{simplify, split_offset};
use super::want::{Matcher, Want};
use crate::logic::{Op, Sort, Term, Var};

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

/// The `**` of `atoms`, with each run of adjacent cells as one `e |-> [a, b]`.
pub fn grouped(atoms: impl IntoIterator<Item = Term>) -> Term {
    let mut runs: Vec<(Term, Vec<Term>)> = Vec::new();
    for atom in atoms {
        let cell = as_cell(&atom).filter(|(_, value)| *value.sort() == Sort::Int);
        match (cell, runs.last_mut()) {
            (Some((address, value)), Some((start, run))) if !run.is_empty() && start.offset(run.len()) == *address => {
                run.push(value.clone());
            }
            (Some((address, value)), _) => runs.push((address.clone(), vec![value.clone()])),
            (None, _) => runs.push((atom, vec![])),
        }
    }
    Term::sep(runs.into_iter().map(|(first, run)| if run.is_empty() { first } else { Term::points_to(&first, run) }))
}

impl Matcher<'_> {
    /// What a finished match leaves over, still in the prover's own variables.
    pub fn frame(&self, want: &Want) -> Framed {
        let atoms = || self.left.atoms.iter().zip(&want.part.gone);
        // A witness is spelt as it was in the atom that it came from.
        let as_written = |witness: Term| {
            let used = atoms().filter(|(_, gone)| **gone);
            let mut args = used.flat_map(|(atom, _)| atom.term.children().zip(atom.as_shown().children()));
            args.find(|(arg, shown)| {
                **arg == witness && arg.is_pure() && self.left.resolve(self.prover, shown) == witness
            })
            .map_or(witness.clone(), |(_, shown)| shown.clone())
        };
        let witnesses = want.exported.iter().map(|hole| as_written(self.resolve(want, hole))).collect();
        let rest = atoms().filter(|(_, gone)| !**gone).map(|(atom, _)| atom.shown.clone());
        let heap = Term::sep(rest.chain(want.part.slack.then(|| Term::bool(true))));
        // What a predicate says of its arguments stays true when its cells are gone.
        let implied = atoms().filter(|(_, gone)| **gone).flat_map(|(atom, _)| self.prover.invariant(atom.as_shown()));
        let facts = self.left.stated.iter().cloned().chain(implied);
        Framed { vars: vec![], witnesses, frame: Term::and([heap].into_iter().chain(facts)) }
    }
}

impl Framed {
    /// The same case without the new variables that an equation defines, and with the others readably named.
    pub fn tidied(self, taken: Vec<Var>) -> Framed {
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
        let vars = vars.iter().filter_map(|var| spelling.term(&var.term()).as_var().cloned()).collect();
        Framed { vars, witnesses: witnesses.iter().map(|it| spelling.term(it)).collect(), frame: spelling.term(&frame) }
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
