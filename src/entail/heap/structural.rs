//! Induction on a sequence or datatype value, for goals with no predicate on the left to unfold on its own.

use crate::entail::Proof;
use crate::kernel::Theory;
use crate::logic::{Lemma, Op, Sequent, Term, Var};

/// At most this many variables are tried.
const MOST_SUBJECTS: usize = 2;

/// Proves `sequent` for each constructor of one of its variables, with `prove`, given the claim for the fields.
pub fn by_structure(theory: &Theory, sequent: &Sequent, prove: impl Fn(&Sequent) -> Option<Proof>) -> Option<Proof> {
    // An assumption holds of the present values only, so they could not be varied.
    sequent.assumptions.is_empty().then_some(())?;
    let is_subject = |var: &Var| {
        let holds = |term: &Term| {
            let is_block = matches!(term.as_app(), Some((Op::Array | Op::Pred { spatial: true, .. }, _)));
            is_block && term.children().any(|arg| arg.as_var() == Some(var))
        };
        !theory.constructors(&var.sort).is_empty() && (sequent.left.any(&holds) || sequent.right.any(&holds))
    };
    sequent.free_vars().into_iter().filter(is_subject).take(MOST_SUBJECTS).find_map(|subject| {
        let cases = theory.constructors(&subject.sort).into_iter().map(|(constructor, sorts)| {
            let mut fields: Vec<Var> = Vec::new();
            for sort in sorts {
                let stem = if sort == subject.sort { subject.name.clone() } else { "v".into() };
                let is_taken = |name: &_| sequent.mentions(name) || fields.iter().any(|field| field.name == *name);
                fields.push(Var::new(stem, sort).fresh(is_taken));
            }
            let value = constructor.apply(fields.iter().map(Var::term).collect(), subject.sort.clone());
            let at = |value: &Term| [&sequent.left, &sequent.right].map(|side| side.substitute(&subject, value));
            let hypothesis = |field: &Var| {
                let ([premise, conclusion], mut vars) = (at(&field.term()), sequent.free_vars());
                vars.retain(|var| *var != subject);
                Lemma { name: "hypothesis".into(), vars, premise, conclusion }
            };
            let assumptions = fields.iter().filter(|field| field.sort == subject.sort).map(hypothesis).collect();
            let [left, right] = at(&value);
            let proof = prove(&Sequent { assumptions, left, right })?;
            Some(Proof::new("case {}", vec![subject.term().equals(&value)], vec![proof]))
        });
        Some(Proof::new("by induction on {}", vec![subject.term()], cases.collect::<Option<_>>()?))
    })
}
