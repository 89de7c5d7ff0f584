//! Inner loops that keep an outer loop's variant without saying so.

use crate::calculus::Goal;
use crate::entail;
use crate::justify::Checker;
use crate::kernel::order::{below, size};
use crate::logic::{Kind, Quantifier, Term, Var};
use crate::program::{Loop, Program};

/// The steps for asking whether a variant has fallen already.
const STEPS: u64 = 200_000;

/// Whether `program` has a loop inside one with a variant, or any loop if it `is_inside` such a loop itself.
pub fn has_inner_loop(program: &Program, is_inside: bool) -> bool {
    let has_variant = matches!(program, Program::While(Loop { variant, .. }) if !variant.is_empty());
    (is_inside && matches!(program, Program::While(_)))
        || program.parts().into_iter().any(|part| has_inner_loop(part, is_inside || has_variant))
}

/// `invariant`, and that no enclosing variant is above its value on entering that loop's body.
/// If its first few parts are below theirs when this loop starts, they must stay below, and the rest are free.
pub fn keeping_variants(goal: &Goal, invariant: &Term, checker: &Checker<'_>) -> Term {
    let is_wanted = |before: &[Var]| goal.post().mentions_any(before) || goal.pre().mentions_any(before);
    let open = goal.variants().iter().filter(|(_, before)| is_wanted(before) && !invariant.mentions_any(before));
    open.fold(invariant.clone(), |invariant, (parts, before)| {
        let before: Vec<Term> = before.iter().map(Var::term).collect();
        let fallen = (1..=parts.len()).map(|count| below(&parts[..count], &before));
        let not_risen = match (&parts[..], &before[..]) {
            ([part], [before]) => size(part).at_most(&size(before)),
            _ => below(&before, parts).negated(),
        };
        let is_known = |it: &Term| entail::prove(checker.theory, &goal.entails(it), &checker.budget(STEPS)).is_ok();
        let mut candidates = fallen.chain([not_risen]).filter_map(|fact| including(&invariant, &fact, goal.scope()));
        candidates.find(is_known).unwrap_or_else(|| invariant.clone())
    })
}

/// `invariant` with `fact` below its outermost existentials. Each variable of the fact must be one of those or in `scope`.
pub fn including(invariant: &Term, fact: &Term, scope: &[Var]) -> Option<Term> {
    match invariant.kind() {
        _ if fact.free_vars().iter().all(|var| scope.contains(var)) => {
            Some(Term::and([invariant.clone(), fact.clone()]))
        }
        Kind::Quant(Quantifier::Exists, vars, body) => {
            let hidden = |var: &&Var| vars.iter().all(|bound| bound.name != var.name);
            let scope: Vec<Var> = scope.iter().filter(hidden).chain(vars).cloned().collect();
            Some(Term::exists(vars.clone(), including(body, fact, &scope)?))
        }
        _ => None,
    }
}
