//! Calls that the simplifier left: each equals its definition's body. For a predicate that is all that is used
//! here, and it is true of any fixed point.

use super::datatypes;
use super::words::Spellings;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::context::Definition;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Generation, Inference, Source};
use crate::entail::pure::replay::Reason;
use crate::entail::pure::simplify::is_value;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{append, empty, index, non_negative, slice, unit, with_args};
use crate::logic::{Kind, Op, Poly, Sort, Subst, Term, Var};

/// Unfolds the relevant calls, other than those that are to be left.
pub fn check(
    candidate: &Candidate,
    spellings: &Spellings,
    is_left: &dyn Fn(Node, &Op) -> bool,
    agenda: &mut Agenda,
) -> Result<(), Exhausted> {
    let theory = candidate.context.theory;
    for (call, op) in candidate.calls().filter(|(call, op)| !is_left(*call, op)) {
        let Some(definition) = candidate.context.definition(op) else { continue };
        let Some((params, body)) = theory.definition(op) else { continue };
        let subject = match body.kind() {
            Kind::Match(subject, _) => params.iter().position(|param| Some(param) == subject.as_var()),
            _ => None,
        };
        let term = candidate.term(call);
        candidate.budget.spend(3)?;
        let truth = (*term.sort() == Sort::Bool).then(|| candidate.value(call) == candidate.truth(true));
        let key = ("unfold", call, truth);
        let cost = match (definition, subject) {
            (Definition::Recursive, Some(place)) if !by_cases(candidate, spellings, agenda, call, place)? => continue,
            _ if agenda.has_seen(&key) => continue,
            (Definition::Recursive, None) if let Some(cost) = link(candidate, term, params, body)? => cost,
            (Definition::Recursive, _) if !(matches!(op, Op::Fun(_)) && term.children().all(is_value)) => 2,
            // A lemma may know a shorter way through a concatenation.
            _ if term.children().any(|arg| arg.args_of(&Op::Append).is_some()) => 0,
            _ => 0,
        };
        agenda.offer(candidate.generation(&[call]) + cost, key, || {
            let body = theory.unfold(term).unwrap_or_else(|| term.clone());
            let inference = match truth {
                Some(true) => Inference::holds(call, term.implies(&body)),
                Some(false) => Inference::holds(call, body.implies(term)),
                None => Inference::equals(call, body),
            };
            inference.because([Reason::unfolding(term)]).by(Source::Definition(op.clone()), vec![term.clone()])
        });
    }
    Ok(())
}

/// The cost of unfolding `call`, if that links it to another call of the same function that is already there.
/// It is not free if it also brings in a new one, which might be linked in turn.
fn link(candidate: &Candidate, call: &Term, params: &[Var], body: &Term) -> Result<Option<Generation>, Exhausted> {
    let Some((op, args)) = call.as_app() else { return Ok(None) };
    candidate.budget.spend(body.size() as u64 + 3 * call.size() as u64)?;
    let subst = Subst::of(params, args);
    let normal =
        |arg: &Term| if *arg.sort() == Sort::Int { Poly::of(&subst.apply(arg)).to_term() } else { subst.apply(arg) };
    let is_known = |inner: &[Term]| candidate.find(&with_args(call, inner.iter().map(normal).collect())).is_some();
    let has = |known: bool| body.any(&|term| term.args_of(op).is_some_and(|inner| is_known(inner) == known));
    Ok(has(true).then(|| Generation::from(has(false))))
}

/// Takes a call whose definition matches on the argument at `place` to the value that the argument has, or has the
/// search choose one. Gives whether the argument already shows its constructor, so that only unfolding is left.
fn by_cases(
    candidate: &Candidate,
    spellings: &Spellings,
    agenda: &mut Agenda,
    call: Node,
    place: usize,
) -> Result<bool, Exhausted> {
    let subject = candidate.args(call)[place];
    let generation = candidate.generation(&[call]);
    let (parts, given) = if candidate.term(subject).sort().element().is_some() {
        let word = spellings.spell(&[subject])?;
        if let Some(&first) = word.pieces.first().filter(|first| !spellings.is_element(**first)) {
            let whole = candidate.term(first);
            let (base, from, to) = match whole.as_app() {
                Some((Op::Slice, [base, from, to])) if !candidate.measure(candidate.args(first)[1]).is_negative() => {
                    (base, from.clone(), to.clone())
                }
                _ => (whole, Term::int(0), whole.length()),
            };
            let parts = || append(&unit(&index(base, &from)), &slice(base, &from.offset(1), &to));
            let build = || {
                let parted = Inference::equals(first, parts()).by_law(Law::head(whole));
                parted.when(whole.differs(&empty(whole.sort()))).when(non_negative(&from))
            };
            let cost = if candidate.measure(first) == 1.into() { 3 } else { 5 };
            agenda.offer(generation.max(candidate.generation(&[first])) + cost, ("head", first, base), build);
            return Ok(false);
        }
        (word.pieces, word.given)
    } else if let Some(built) = candidate.congruence().constructed(subject) {
        (vec![built], [(subject, built)].into_iter().filter(|_| subject != built).collect())
    } else {
        datatypes::split(candidate, agenda, subject, generation + 3);
        return Ok(false);
    };
    agenda.offer(generation.max(candidate.generation(&parts)), ("rewrite", call, &parts, &given), || {
        let mut args: Vec<Term> = candidate.term(call).children().cloned().collect();
        args[place] = spellings.term(&parts, subject);
        let regrouped = args[place].sort().element().map(|_| spellings.regrouped(&[subject], &args[place]));
        Inference::equals(call, with_args(candidate.term(call), args)).given(given.clone()).because(regrouped)
    });
    Ok(given.is_empty())
}
