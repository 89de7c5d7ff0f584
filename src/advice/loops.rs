//! Guesses at a loop's annotations, and a step with other annotations.

use super::programs::with_parts;
use crate::logic::{Op, Poly, Sort, Term, Var};
use crate::program::{Loop, LoopHead, Program, Step};
use crate::semantics::outermost_witnesses;

fn agrees(guards: Vec<&Term>, invariant: &Option<Term>, head: &LoopHead) -> bool {
    // The tactics fill in a missing invariant, and may add to a stated one.
    let is_kept = |stated: &Term, used: &Term| {
        outermost_witnesses(stated).1.conjuncts().iter().all(|it| used.any(&|part| part == *it))
    };
    guards.into_iter().eq(&head.guards)
        && invariant.iter().zip(&head.invariant).all(|(stated, used)| is_kept(stated, used))
}

/// Whether `head` is what the tactics made of this loop.
pub(super) fn is_headed(it: &Loop, head: &LoopHead) -> bool {
    agrees(it.arms.iter().map(|(guard, _)| guard).collect(), &it.invariant, head)
}

/// `step` with the invariant and variant of `new` for the loop that became `old`.
pub(super) fn reannotated(step: &Step, old: &LoopHead, new: &LoopHead) -> Step {
    match step {
        Step::While(it) if agrees(it.guards.iter().collect(), &it.invariant, old) => {
            Step::While(LoopHead { invariant: new.invariant.clone(), variant: new.variant.clone(), ..it.clone() })
        }
        _ => with_parts(step, &|part| match part {
            Program::While(it) if is_headed(it, old) => {
                (it.invariant, it.variant) = (new.invariant.clone(), new.variant.clone())
            }
            _ => {}
        }),
    }
}

/// Whether `step` has the loop that became `head`, and states no invariant for it.
pub(super) fn has_default(step: &Step, head: &LoopHead) -> bool {
    let mut found = matches!(step, Step::While(it) if it.invariant.is_none() && it.guards == head.guards);
    if let Step::Hoare(program) | Step::Refinement(program) = step {
        program.visit(&mut |part| {
            found |= matches!(part, Program::While(it) if it.invariant.is_none() && is_headed(it, head))
        });
    }
    found
}

/// Each pair of numbers that a guard compares, with the one that may be the smaller while it holds first.
fn compared(guards: &[Term]) -> Vec<(&Term, &Term)> {
    fn sides(part: &Term) -> Vec<(&Term, &Term)> {
        match part.as_app() {
            Some((Op::Lt | Op::Le, [low, high]) | (Op::Gt | Op::Ge, [high, low])) => vec![(low, high)],
            Some((Op::Ne, [left, right])) if *left.sort() == Sort::Int => vec![(left, right), (right, left)],
            _ => vec![],
        }
    }
    guards.iter().flat_map(Term::conjuncts).flat_map(sides).collect()
}

/// The bounds that keep a counter from passing the value at which its guard stops it, or from falling below zero.
pub(super) fn bounds(guards: &[Term], frame: &[Var]) -> Vec<Term> {
    let stops = compared(guards).into_iter().flat_map(|(low, high)| [low.at_most(high), low.at_most(&high.offset(1))]);
    let counters = frame.iter().filter(|var| var.sort == Sort::Int);
    stops.chain(counters.map(|var| Term::int(0).at_most(&var.term()))).collect()
}

/// Terms that may fall in each round: the gaps that the guards test, and the sizes of the invariant's witnesses.
pub(super) fn variants(guards: &[Term], invariant: &Term) -> Vec<Term> {
    let gap = |(low, high): (&Term, &Term)| match low.as_int() {
        Some(_) => Poly::difference(high, low).to_term(),
        None => Term::binary(Op::Sub, high, low),
    };
    let sizes = outermost_witnesses(invariant).0.into_iter().filter_map(|var| match var.sort {
        Sort::Seq(_) => Some(var.term().length()),
        Sort::Data(_) => Some(var.term()),
        _ => None,
    });
    sizes.chain(compared(guards).into_iter().map(gap)).collect()
}
