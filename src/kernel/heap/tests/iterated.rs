//! The laws of iterated `**`, held against the evaluator.

use crate::budget::Budget;
use crate::entail::refute;
use crate::kernel::heap::{Equivalence, each_entails};
use crate::logic::{Sequent, Sort, Term, Var};
use crate::testing::Fixture;

const FOLDS: [&str; 5] = [
    "(sep i : l <= i < h : a + i |-> k)",
    "(sep i : l <= i < h && i != k : a + 2 * i |-> _)",
    "(sep i : l < i <= h : i > k)",
    "(sep i : l <= i < h : a + i |-> i || emp)",
    "(sep i, j : l <= i < h && 0 <= j < 2 : a + 2 * i + j |-> j)",
];

fn is_false(fixture: &Fixture, sequent: &Sequent) -> bool {
    refute(&fixture.theory, sequent, &Budget::new(40_000)).is_some()
}

#[test]
fn each_equivalence_holds_both_ways() {
    let fixture = Fixture::new("");
    let number = |text: &str| fixture.term(&format!("{text} <= 0")).children().next().unwrap().clone();
    let cuts: [&[&str]; 6] = [&[], &["m"], &["l + 1"], &["h - 1"], &["k", "k + 1"], &["m", "k"]];
    for backwards in [false, true] {
        let mut all = Vec::new();
        for fold in FOLDS.map(|text| fixture.term(text)) {
            all.extend(Equivalence::empty(&fold));
            all.extend(
                cuts.map(|cuts| Equivalence::parted(&fold, &Vec::from_iter(cuts.iter().map(|it| number(it)))).unwrap()),
            );
        }
        // These are the names that the laws themselves use.
        for start in ["a", "k + 1"].map(number) {
            all.extend(["k", "a", "0", "2", "-1", "17"].map(|count| Equivalence::block(&start, &number(count))));
            all.extend(["[k, a]", "A ++ [k]"].map(|contents| Equivalence::array(&start, &fixture.term(contents))));
        }
        for law in all {
            let theorem = law.theorem(&fixture.theory, backwards).unwrap();
            assert!(!is_false(&fixture, theorem.sequent()), "{}", theorem.sequent());
        }
    }
}

#[test]
fn the_evaluator_would_notice_a_missing_guard() {
    let fixture = Fixture::new("");
    let (fold, middle) = (fixture.term(FOLDS[0]), Var::new("m", Sort::Int).term());
    for law in [Equivalence::empty(&fold), Equivalence::parted(&fold, &[middle])] {
        let theorem = law.unwrap().theorem(&fixture.theory, false).unwrap();
        assert!(is_false(&fixture, &Sequent::new(fold.clone(), theorem.sequent().right.clone())));
    }
}

#[test]
fn an_iteration_entails_another_share_by_share() {
    let fixture = Fixture::new("");
    let (folds, [j, k]) = (FOLDS.map(|text| fixture.term(text)), ["j", "k"].map(|name| Var::new(name, Sort::Int)));
    for (from, to) in folds.iter().flat_map(|from| folds.iter().map(move |to| (from, to))) {
        for shift in [0, 1].map(Term::int) {
            let theorem = each_entails(&fixture.theory, from, to, &shift, &j).unwrap();
            assert!(!is_false(&fixture, theorem.sequent()), "{}", theorem.sequent());
        }
    }
    let (sum, zero) = (fixture.term("(sum i : l <= i < h : i)"), Term::int(0));
    assert!(each_entails(&fixture.theory, &folds[0], &folds[0], &zero, &k).is_err());
    assert!(each_entails(&fixture.theory, &folds[0], &folds[0], &j.term(), &j).is_err());
    assert!(each_entails(&fixture.theory, &sum, &folds[0], &zero, &j).is_err());
    assert!(Equivalence::empty(&sum).is_none() && Equivalence::parted(&sum, &[]).is_none());
}
