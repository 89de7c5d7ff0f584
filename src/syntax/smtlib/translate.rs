//! Choosing the readings of a `check-sat`.

use super::reading::Reading;
use super::signature::Signature;
use super::{functions, integer_heap};
use crate::limits;
use crate::logic::{Sort, Term};

/// The readings of `assertions`, in the order in which to try them, or why there is none.
pub fn readings(signature: &Signature, assertions: Term) -> Result<Vec<Reading>, String> {
    if assertions.size() > limits::TERM_SIZE {
        return Err(format!("the assertions pass {} nodes", limits::TERM_SIZE));
    }
    let needs_guards = signature.may_depend_on_size(&assertions);
    let (theory, formula) = (signature.theory.clone(), signature.unguarded(&assertions));
    let plain =
        Reading { theory, formula, shows_sat: true, shows_unsat: !needs_guards, nil_and_shift: None, calls: vec![] };
    let guarded = needs_guards.then(|| Reading {
        formula: Term::and([assertions, signature.domain_facts()]),
        shows_sat: false,
        shows_unsat: true,
        ..plain.clone()
    });
    let mut readings = Vec::new();
    for reading in [plain].into_iter().chain(guarded) {
        match signature.heap_of(&Sort::Int) {
            Some(_) => readings.extend(integer_heap::readings(signature, &reading)?),
            None => readings.push(with_addresses(signature, reading)?),
        }
    }
    let for_models = readings.iter().filter(|reading| reading.shows_sat);
    readings.extend(for_models.filter_map(functions::without_calls).collect::<Vec<_>>());
    Ok(readings)
}

/// A wand can tell an integer that is never allocated from a location that merely is not, so it must see none.
fn with_addresses(signature: &Signature, reading: Reading) -> Result<Reading, &'static str> {
    if !reading.has_wand() {
        return Ok(reading);
    }
    let bounds = signature.allocatable(&reading.formula.free_vars()).filter(|_| !reading.has_quantifier());
    let bounds = bounds.ok_or("`wand` is supported only with no quantifier and one sort of locations and records")?;
    Ok(Reading { formula: Term::and([reading.formula.clone()].into_iter().chain(bounds)), ..reading })
}
