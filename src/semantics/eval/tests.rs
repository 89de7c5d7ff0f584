//! Tests of the evaluator.

use super::{Evaluator, holds};
use crate::budget::Budget;
use crate::semantics::{State, Value};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
    pred even(n) := n = 0 || even(n - 2)
    pred never(x) := never(x)
    pred reach(x, y) := x = y || exists z. x ~> z && reach(z, y)
    pred back(x, y) := (x = y && emp) || exists z. back(x, z) ** z |-> y
    pred grows(x) := (grows(x) ** (exists a. a |-> x)) || emp
    fun down(n) := if n <= 0 then 0 else 1 + down(n - 1)";

fn heap(cells: impl IntoIterator<Item = (i64, i64)>) -> State {
    State {
        heap: cells.into_iter().map(|(address, value)| (address.into(), Value::int(value))).collect(),
        ..State::default()
    }
}

fn expect(cells: &[(i64, i64)], truth: Option<bool>, texts: &[&str]) {
    let (fixture, state) = (Fixture::new(DEFINITIONS), heap(cells.iter().copied()));
    for text in texts {
        assert_eq!(holds(&fixture.theory, &fixture.term(text), &state, &Budget::new(2_000_000)), truth, "{text}");
    }
}

#[test]
fn arithmetic_is_exact_and_euclidean() {
    let truths =
        ["(-7) div 2 = -4 && (-7) mod 2 = 1 && 7 div (-2) = -3", "9223372036854775807 + 1 > 0", "down(50000) = 50000"];
    expect(&[], Some(true), &truths);
}

#[test]
fn quantifiers_range_over_all_integers() {
    let truths = [
        "exists x. x > 1000000 && x < 1000002",
        "forall x. exists y. y > x",
        "forall x y. x < y ==> x + 1 <= y",
        "forall v. count(v, [3, 1, 2]) = count(v, [1, 2, 3])",
        "exists x. x * x = 49 && x < 0",
        "exists A B. [1, 2, 3] = A ++ B && sum(A) = sum(B)",
        "sorted([1, 1, 2, 5])",
    ];
    expect(&[], Some(true), &truths);
    let lies = [
        "forall x. x != 123456789",
        "exists y. forall x. y > x",
        "exists k. 7 = 2 * k",
        "exists A. A = 1 :: A",
        "sorted([2, 1])",
    ];
    expect(&[], Some(false), &lies);
}

#[test]
fn a_bounded_search_decides_nothing() {
    expect(
        &[],
        None,
        &["forall x. x * x >= 0", "exists x. x * x = 10000000000000000", "forall A. sum(A) = sum(rev(A))", "even(-1)"],
    );
    expect(&[], None, &["true -* !(1 ~> 1 ** 2 ~> 1 ** 3 ~> 1 ** 4 ~> 1 ** 5 ~> 1)"]);
}

#[test]
fn predicates_are_least_fixed_points() {
    expect(&[], Some(true), &["even(1000)", "!never(1)"]);
    let ring = [(1, 2), (2, 3), (3, 1)];
    expect(&ring, Some(true), &["reach(2, 1)", "!reach(1, 4)", "back(2, 2)", "!back(1, 3)", "back(1, 3) ** 3 |-> _"]);
    expect(&[(1, 7), (2, 7)], Some(true), &["grows(7)"]);
}

#[test]
fn the_heap_is_described_exactly() {
    let cells = [(1, 5), (2, 3), (3, 6), (4, 0)];
    let truths = [
        "list(1, [5, 6])",
        "exists x A. array(x, A) && len(A) = 4",
        "1 ~> 5 && 1 ~> 5 && 3 ~> 6",
        "1 |-> 5 ** 0 < 1",
        "!emp ** !emp ** !emp ** !emp",
        "(1 ~> 5 && !(2 ~> 3)) ** 2 |-> _",
        "forall a v. a ~> v ==> a < 5",
    ];
    expect(&cells, Some(true), &truths);
    let lies = [
        "list(3, [6])",
        "1 ~> 5 ** 1 ~> 5",
        "!emp ** !emp ** !emp ** !emp ** !emp",
        "(1 ~> 5 && 2 |-> 3) ** true",
        "emp",
    ];
    expect(&cells, Some(false), &lies);
}

#[test]
fn a_wand_speaks_of_every_extension() {
    let cells = [(1, 5), (2, 3)];
    let truths = [
        "1 |-> 0 -* false",
        "0 |-> 0 -* false",
        "list(3, [6, 7]) -* list(1, [5, 6, 7])",
        "forall a. a |-> [4, 1] -* lseg(a, 3, [4, 5])",
        "2 |-> _ ** (2 |-> 0 -* list(1, [5]))",
    ];
    expect(&cells, Some(true), &truths);
    expect(
        &cells,
        Some(false),
        &["3 |-> 0 -* false", "true -* 1 |-> [5, 3]", "forall a. a |-> 0 -* a != 77", "3 |-> _ -* 3 ~> 0"],
    );
}

#[test]
fn an_unspecified_value_is_a_function_of_its_operands() {
    let fixture = Fixture::new("");
    for interpretation in 0..3 {
        let evaluator = Evaluator::new(&fixture.theory, &Budget::new(1_000)).interpreting(interpretation);
        let same = fixture.term("3 div 0 = (1 + 2) div (1 - 1) && [1, 2][5] = (1 :: [2])[5]");
        assert_eq!(evaluator.holds(&same, &State::default()), Some(true));
        assert_eq!(evaluator.take_unspecified().len(), 2);
    }
}

#[test]
fn a_long_list_takes_linear_work_and_no_deep_recursion() {
    let (fixture, nodes) = (Fixture::new(DEFINITIONS), 20_000);
    let state =
        heap((0..nodes).flat_map(|n| [(2 * n + 1, n), (2 * n + 2, if n + 1 == nodes { 0 } else { 2 * n + 3 })]));
    let assertion = fixture.term("exists A. list(1, A) && rev(A)[0] = 19999");
    assert_eq!(holds(&fixture.theory, &assertion, &state, &Budget::new(100 * nodes as u64)), Some(true));
}
