//! Inner loops that keep an outer loop's variant without saying so.

use crate::calculus::{Checker, Goal, size};
use crate::entail;
use crate::logic::{Kind, Op, Quantifier, Term, Var};
use crate::program::{Loop, Program};

/// The steps for asking whether a variant has fallen already.
const STEPS: u64 = 200_000;

/// Whether `program` has a loop inside one with a variant, or any loop if it `is_inside` such a loop itself.
pub fn has_inner_loop(program: &Program, is_inside: bool) -> bool {
    let has_variant = matches!(program, Program::While(Loop { variant, .. }) if !variant.is_empty());
    (is_inside && matches!(program, Program::While(_)))
        || program.parts().into_iter().any(|part| has_inner_loop(part, is_inside || has_variant))
}

/// `invariant`, and that no part of an enclosing variant is above its value on entering that loop's body.
/// A part that is below it when this loop starts must stay below.
pub fn keeping_variants(goal: &Goal, invariant: &Term, checker: &Checker<'_>) -> Term {
    let is_wanted = |before: &Var| goal.post().mentions(&before.name) || goal.pre().mentions(&before.name);
    let open = goal.variants().iter().filter(|(_, before)| is_wanted(before) && !invariant.mentions(&before.name));
    open.fold(invariant.clone(), |invariant, (part, before)| {
        let with = |op: Op| including(&invariant, &Term::binary(op, &size(part), &size(&before.term())), goal.scope());
        let is_known = |it: &Term| entail::prove(checker.theory, &goal.entails(it), &checker.budget(STEPS)).is_ok();
        [Op::Lt, Op::Le].into_iter().filter_map(with).find(is_known).unwrap_or(invariant)
    })
}

/// `invariant` with `fact` below its outermost existentials. Each variable of the fact must be one of those or in `scope`.
fn including(invariant: &Term, fact: &Term, scope: &[Var]) -> Option<Term> {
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
