//! A pointer that is one of several others, as after `if c then s := l else s := r fi`.

use super::Searcher;
use super::unfold::Cases;
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::Step;
use crate::entail::heap::oracle::step;
use crate::logic::{Kind, Op, Sort, Term, Var};

/// The integer arguments of the points-to assertions and predicates in `assertion`.
fn addresses(assertion: &Term) -> Vec<&Term> {
    match assertion.kind() {
        _ if assertion.is_pure() => vec![],
        Kind::App(Op::PointsTo | Op::Array, args) => vec![&args[0]],
        Kind::App(Op::Pred { .. }, args) => args.iter().filter(|arg| *arg.sort() == Sort::Int).collect(),
        _ => assertion.children().flat_map(addresses).collect(),
    }
}

fn condition_in(address: &Term) -> Option<&Term> {
    match address.as_app()? {
        (Op::Ite, parts) => Some(&parts[0]),
        (Op::Add | Op::Sub, parts) => parts.iter().find_map(condition_in),
        _ => None,
    }
}

impl Searcher<'_> {
    /// The cases of a choice that hides which part of the heap an address of `right` is in.
    pub fn split_alias(&self, left: &Left, right: &Term, holes: &[Var]) -> Option<Cases> {
        self.spend(right.size());
        let wanted: Vec<Term> = addresses(right).into_iter().map(|address| left.resolve(self, address)).collect();
        let held: Vec<&Term> = left.terms().flat_map(addresses).collect();
        let unseen: Vec<&Term> = wanted.iter().filter(|address| !held.contains(address)).collect();
        let is_free = |condition: &&Term| {
            condition.free_vars().iter().all(|var| !binds(right, &var.name) && !holes.contains(var))
        };
        if let Some(condition) = unseen.iter().filter_map(|address| condition_in(address)).find(is_free) {
            return Some(self.either(left, condition));
        }
        let names = |case: &Term, address: &Term| {
            let is_alias =
                |side: &Term| side.as_var().is_some_and(|var| address.mentions(&var.name)) && !held.contains(&side);
            case.conjuncts().iter().any(|fact| fact.args_of(&Op::Eq).is_some_and(|sides| sides.iter().any(is_alias)))
        };
        let is_choice = |cases: &&[Term]| unseen.iter().any(|address| cases.iter().all(|case| names(case, address)));
        let (place, cases) = left
            .facts
            .iter()
            .enumerate()
            .find_map(|(place, fact)| Some((place, fact.args_of(&Op::Or).filter(is_choice)?)))?;
        let mut rest = left.copy(self);
        let choice = rest.facts.remove(place);
        Some(self.suppose(
            &rest,
            cases.to_vec(),
            Step::Disjunction(choice.clone()),
            step("take the cases of {}", [choice]),
        ))
    }
}

fn binds(term: &Term, name: &crate::logic::Name) -> bool {
    term.any(&|part| matches!(part.kind(), Kind::Quant(_, vars, _) if vars.iter().any(|var| var.name == *name)))
}
