//! Tests of the algebra.

use super::concrete::models;
use super::{LAWS, MISPRINTS, THEOREMS};

#[test]
fn every_theorem_and_law_holds_in_every_small_model() {
    let theorems = THEOREMS.iter().map(|theorem| (theorem.statement, theorem.check));
    for (name, check) in theorems.chain(LAWS.iter().map(|law| (law.name, law.check))) {
        let tally = check();
        assert_eq!(tally.countermodel, None, "{name}");
        assert!(tally.cases >= 50, "{name} was tried on only {} cases", tally.cases);
    }
}

#[test]
fn every_misprint_has_a_countermodel() {
    for misprint in MISPRINTS {
        assert!((misprint.check)().countermodel.is_some(), "{}", misprint.printed);
    }
}

/// A monotone transformer is a monotone Boolean function for each state, and Dedekind's numbers count those.
#[test]
fn no_monotone_transformer_is_missed() {
    for model in models(3) {
        let all = model.monotone();
        assert_eq!(all.len(), if model.states() == 2 { 6 * 6 } else { 20 * 20 * 20 });
        assert!(all.iter().all(|f| model.is_monotone(f)));
        assert!(!model.is_monotone(&model.transformer(|p| model.not(p))));
    }
}

#[test]
fn the_assertions_over_a_heap_are_those_of_separation_logic() {
    let model = models(3).find(|model| model.show(2) == "1 |-> 0" && model.states() == 3).unwrap();
    assert_eq!(model.show(model.unit), "emp");
    assert_eq!(model.show(model.times(2, 2)), "false");
    assert_eq!(model.show(model.wand(2, 0)), "1 |-> 0 || 1 |-> 1");
    assert!(!model.is_local(&model.assume(model.not(model.unit))));
}
