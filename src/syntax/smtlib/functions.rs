//! Ackermann's reduction: a variable for each call of a declared function, so that the evaluator can confirm a model.

use super::reading::{Reading, rewritten};
use crate::logic::{Op, Sort, Term, Var};

/// Each two calls of one function cost an implication.
const MOST_CALLS: usize = 200;

fn is_call(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Fun(_), _)))
}

/// A reading that has a model exactly if `reading` has, if that has calls and all of them are closed.
pub fn without_calls(reading: &Reading) -> Option<Reading> {
    if !reading.formula.any(&is_call) || reading.bodies().any(|body| body.any(&is_call)) {
        return None;
    }
    let mut calls: Vec<(Term, Var)> = Vec::new();
    let formula = rewritten(&reading.formula, &mut |part, is_closed| {
        if !is_call(&part) || !is_closed(&part) || calls.len() == MOST_CALLS {
            return part;
        }
        let place = calls.iter().position(|(call, _)| *call == part).unwrap_or_else(|| {
            calls.push((part.clone(), Var::new(format!("|call{}", calls.len()), part.sort().clone())));
            calls.len() - 1
        });
        calls[place].1.term()
    });
    if formula.any(&is_call) {
        return None;
    }
    let same = |a: &Term, b: &Term| Term::binary(if *a.sort() == Sort::Bool { Op::Iff } else { Op::Eq }, a, b);
    let mut facts = vec![formula];
    for (place, (call, result)) in calls.iter().enumerate() {
        let (op, args) = call.as_app()?;
        for (others, other) in calls[..place].iter().filter_map(|(call, other)| Some((call.args_of(op)?, other))) {
            let agree = Term::and(args.iter().zip(others).map(|(a, b)| same(a, b)));
            facts.push(agree.implies(&same(&result.term(), &other.term())));
        }
    }
    let formula = Term::and(facts);
    (formula.size() <= crate::limits::TERM_SIZE).then(|| Reading { formula, calls, ..reading.clone() })
}
