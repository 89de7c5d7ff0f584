//! Each method on entailments in the script language.

mod random;

use super::*;
use crate::testing::Fixture;

const DEFINITIONS: &str = "
pred acyclic(x, y) := x = y && emp || exists u. x != y && x |-> u ** acyclic(u, y)
pred ls(x, y) := x = y && emp || exists u. x |-> u ** ls(u, y)
pred backwards(x, y) := x = y && emp || exists u. backwards(x, u) ** u |-> y
pred even(x, y) := x = y && emp || exists u v. x |-> u ** u |-> v ** even(v, y)
pred odd(x, y) := exists u. x |-> u ** even(u, y)
pred sized(x, y, n) := x = y && n = 0 && emp || exists u. x |-> u ** sized(u, y, n - 1)
pred pairs(x, y, n) := x = y && n = 0 && emp || exists u v. x |-> u ** u |-> v ** pairs(v, y, n - 1)
pred dll(h, p, t, e, n) := h = e && p = t && n = 0 && emp || exists u. h |-> [u, p] ** dll(u, h, t, e, n - 1)
pred lld(h, p, t, e, n) := h = e && p = t && n = 0 && emp || exists u. t |-> [e, u] ** lld(h, p, u, t, n - 1)
pred rising(x, y, a, b) := a = b && x |-> [y, a] || exists u c. a <= c && x |-> [u, a] ** rising(u, y, c, b)
pred tree(x) := x = 0 && emp || exists l r. x |-> [l, r] ** tree(l) ** tree(r)
pred context(x, y) := x = y && emp
  || exists l r. x |-> [l, r] ** (context(l, y) ** tree(r) || tree(l) ** context(r, y))
pred upward(x, y) := x = y && emp
  || exists p s. upward(x, p) ** (p |-> [y, s] || p |-> [s, y]) ** tree(s)
pred nested(x, y, b) := x = y && emp || exists u v. x != y && x |-> [u, v] ** acyclic(v, b) ** nested(u, y, b)
pred counted(x, n) := x = 0 && n = 0 && emp
  || exists l r a b. n = a + b + 1 && x |-> [l, r] ** counted(l, a) ** counted(r, b)
pred loop(x) := exists u. x |-> u ** loop(u)
pred zero(x) := x = 0 && emp
pred one(x) := x != 0 && emp
pred next(a, b, c, d) := zero(a) ** one(c) && b = d || one(a) ** zero(c) ** zero(b) ** one(d)
pred reached(a, b) := zero(a) ** zero(b) || exists c d. next(c, d, a, b) ** reached(c, d)
pred stuck(a, b) := one(a) ** zero(b) || exists c d. zero(c) ** next(c, d, a, b) ** stuck(c, d)
";

type Method = fn(&Problem) -> Option<Outcome>;

/// Whether `method` finds each entailment valid, where it has an answer.
#[track_caller]
fn assert_answers(method: Method, answer: Option<bool>, entailments: &[&str]) {
    let fixture = Fixture::new(DEFINITIONS);
    for text in entailments {
        let (sequent, budget) = (&fixture.sequent(text), &Budget::new(5_000_000));
        let outcome = method(&Problem { theory: &fixture.theory, sequent, budget });
        assert_eq!(outcome.map(|outcome| matches!(outcome, Outcome::Valid(_))), answer, "{text}");
    }
}

#[track_caller]
fn assert_valid(method: Method, entailments: &[&str]) {
    assert_answers(method, Some(true), entailments);
}

#[track_caller]
fn assert_invalid(method: Method, entailments: &[&str]) {
    assert_answers(method, Some(false), entailments);
}

fn any_method(Problem { theory, sequent, budget }: &Problem) -> Option<Outcome> {
    settle(theory, sequent, budget)
}

#[test]
fn segments_join_only_where_no_cycle_can_arise() {
    let valid = [
        "acyclic(x, y) ** acyclic(y, 0) |- acyclic(x, 0)",
        "acyclic(x, y) ** acyclic(y, z) ** z |-> w |- acyclic(x, z) ** z |-> w",
        "acyclic(x, y) ** acyclic(x, z) && x != y |- x = z",
    ];
    assert_valid(segments::settle, &valid);
    let invalid = [
        "acyclic(x, y) ** acyclic(y, z) |- acyclic(x, z)",
        "x != z && acyclic(x, y) ** y |-> z && y != z |- acyclic(x, z)",
        "acyclic(x, y) && x != y |- x |-> y",
    ];
    assert_invalid(segments::settle, &invalid);
    assert_answers(segments::settle, None, &["ls(x, y) ** ls(y, z) |- ls(x, z)"]);
}

#[test]
fn wands_and_negation_are_decided_over_finite_heaps() {
    let valid = [
        "x |-> a ** y |-> b |- x |-> a ** (x |-> c -* y |-> b ** x |-> c)",
        "x |-> a ** y |-> b |- !emp ** !emp",
        "x |-> a |- x |-> b -* false",
        "(x |-> a -* x |-> a ** y |-> b) ** x |-> a |- y |-> b ** true",
    ];
    assert_valid(finite::settle, &valid);
    let invalid = [
        "x |-> a |- !emp ** !emp",
        "emp |- x |-> a -* x |-> a ** x |-> a",
        "!emp ** !emp |- !emp ** !emp ** !emp",
        "x |-> [a, b] && y > x |- y |-> b -* false",
    ];
    assert_invalid(finite::settle, &invalid);
}

#[test]
fn satisfiability_needs_no_model() {
    let impossible = [
        "loop(x) |- false",
        "x != 0 && tree(x) ** tree(x) |- false",
        "stuck(a, b) ** one(b) |- false",
        "counted(x, n) && n < 0 |- false",
        "counted(x, n) && x = 0 && n > 0 |- false",
    ];
    assert_valid(satisfiability, &impossible);
    let possible =
        ["tree(x) ** tree(x) |- false", "reached(a, b) ** one(a) ** one(b) |- false", "counted(x, 1000000) |- false"];
    assert_invalid(satisfiability, &possible);
}

#[test]
fn rows_are_turned_round_split_and_counted() {
    let valid = [
        "backwards(x, y) ** ls(y, z) |- backwards(x, z)",
        "odd(x, y) ** odd(y, z) |- even(x, z)",
        "ls(x, y) |- even(x, y) || odd(x, y)",
        "x |-> u ** ls(u, y) |- exists v. ls(x, v) ** v |-> y",
        "sized(x, y, 1000) |- exists u v. sized(x, u, 200) ** u |-> v ** sized(v, y, 799)",
        "pairs(x, y, n) |- sized(x, y, 2 * n)",
        "sized(x, y, n) && n >= 10 |- exists u m. even(x, u) ** sized(u, y, m) && 3 <= m <= 4",
        "dll(h, p, t, e, n) |- lld(h, p, t, e, n)",
        "dll(h, p, t, 0, n) && n > 0 |- exists u. lld(h, p, u, t, n - 1) ** t |-> [0, u]",
        "rising(x, y, a, b) ** rising(y, z, c, d) && b <= c |- rising(x, z, a, d)",
        "rising(x, y, a, b) && a < b |- exists u c. rising(x, u, a, c) ** u |-> [y, b] && c <= b",
    ];
    assert_valid(chains::settle, &valid);
    let invalid = [
        "odd(x, y) ** even(y, z) |- even(x, z)",
        "ls(x, y) |- exists v. ls(x, v) ** v |-> y",
        "sized(x, y, 50) |- exists u. sized(x, u, 20) ** sized(u, y, 31)",
        "dll(h, p, t, e, 2) ** dll(e, q, s, 0, 2) |- dll(h, p, s, 0, 4)",
        "rising(x, y, a, b) ** rising(y, z, c, d) |- rising(x, z, a, d)",
    ];
    assert_invalid(chains::settle, &invalid);
}

#[test]
fn a_summary_that_is_true_only_of_small_unfoldings_proves_nothing() {
    let fixture = Fixture::new(&format!(
        "{DEFINITIONS}
        pred short(x, y, n) := x = y && n = 0 && emp || exists u. n != 50 && x |-> u ** short(u, y, n - 1)
        pred skipping(x, y, n) := x = y && n = 0 && emp
          || exists u m. (n = m + 1 || n = 50 && m = 7) && x |-> u ** skipping(u, y, m)"
    ));
    for text in ["sized(x, y, n) |- short(x, y, n)", "skipping(x, y, n) |- sized(x, y, n)", "ls(x, y) |- acyclic(x, y)"]
    {
        let outcome = settle(&fixture.theory, &fixture.sequent(text), &Budget::new(5_000_000));
        assert!(!matches!(outcome, Some(Outcome::Valid(_))), "{text}");
    }
}

#[test]
fn trees_and_nested_lists_are_parsed() {
    let valid = [
        "context(x, y) ** tree(y) |- tree(x)",
        "context(x, y) ** context(y, z) |- context(x, z)",
        "context(x, y) |- upward(x, y)",
        "upward(x, y) |- context(x, y)",
        "tree(x) && x != 0 |- exists u. context(x, u) ** u |-> [0, 0]",
        "nested(x, y, b) ** nested(y, 0, b) |- nested(x, 0, b)",
    ];
    assert_valid(parses::settle, &valid);
    let invalid = [
        "context(x, y) |- tree(x)",
        "tree(x) |- exists u. context(x, u) ** u |-> [0, 0]",
        "nested(x, y, b) ** nested(y, z, b) |- nested(x, z, b)",
    ];
    assert_invalid(parses::settle, &invalid);
}

#[test]
fn a_part_outside_every_fragment_is_set_aside() {
    let valid = [
        "backwards(x, y) ** list(i, A) |- list(i, A) ** ls(x, y)",
        "upward(x, y) ** list(i, a :: A) |- exists k. context(x, y) ** i |-> [a, k] ** list(k, A)",
    ];
    assert_valid(any_method, &valid);
    let invalid =
        ["ls(x, y) ** list(i, A) |- list(i, A) ** even(x, y)", "ls(x, y) ** list(i, A) |- ls(x, y) ** list(i, B)"];
    assert_answers(any_method, None, &invalid);
}

#[test]
fn other_entailments_are_passed_over_at_little_cost() {
    let fixture = Fixture::new("");
    let sequent = fixture.sequent("lseg(i, j, A) ** list(j, B) |- list(i, A ++ B)");
    let budget = Budget::new(1_000_000);
    assert!(decide(&fixture.theory, &sequent, &budget).is_none());
    assert!(budget.left() > 999_000, "{}", budget.left());
}
