//! Tests of the search for counterexamples.

use super::{refute, satisfy};
use crate::budget::Budget;
use crate::logic::Lemma;
use crate::semantics::{Counterexample, Failure};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
    datatype Shape := Tip | Fork(Shape, int, Shape)
    fun forks(S) := match S with | Tip => 0 | Fork(L, v, R) => forks(L) + 1 + forks(R) end
    pred grove(p, S) := match S with
      | Tip => p = 0 && emp
      | Fork(L, v, R) => exists l r. p |-> [v, l, r] ** grove(l, L) ** grove(r, R)
    end
    pred hops(x, y, n) := (x = y && n = 0 && emp) || (exists z. x |-> z ** hops(z, y, n - 1) && n > 0)
    pred walk(x, L) := match L with | [] => x = 0 | a :: A => a = x && exists y. x ~> y && walk(y, A) end
    pred never(x) := never(x)
    fun twos(n) := if n <= 0 then 1 else 2 * twos(n - 1)";

fn counterexample(fixture: &Fixture, text: &str) -> Option<Counterexample> {
    refute(&fixture.theory, &fixture.sequent(text), &Budget::new(1_000_000))
}

#[test]
fn false_entailments_are_refuted_by_small_states() {
    let fixture = Fixture::new(DEFINITIONS);
    for text in [
        "true |- emp",
        "emp |- never(x)",
        "x > 1000 && y = 3 * x + 7 |- y > 3010",
        "x |-> a && x |-> b |- false",
        "x |-> a ** y |-> b |- y != x + 1",
        "x |-> a ** y |-> b |- x < y",
        "lseg(x, y, A) ** lseg(y, z, B) |- lseg(x, z, B ++ A)",
        "lseg(x, y, A) && x = y |- emp",
        "list(x, A) |- len(A) < 4 ** true",
        "list(x, A) |- list(x, rev(A))",
        "hops(x, y, m) ** hops(y, z, n) |- hops(x, z, m * n)",
        "grove(p, S) |- forks(S) < 3",
        "grove(p, Fork(L, v, R)) |- grove(p, Fork(R, v, L))",
        "walk(p, A) ** walk(q, B) |- walk(p, A ++ B)",
        "walk(p, A) && walk(q, B) && p != q |- len(A) = 0 || len(B) = 0 || A[len(A) - 1] != B[len(B) - 1]",
        "array(a, A) && 0 <= i <= len(A) |- exists v. a + i ~> v",
        "x |-> 1 |- z |-> 2 -* false",
        "lseg(h, p, A) |- list(p, B) -* list(h, B ++ A)",
        "list(h, L) |- forall a. a |-> [h, v] -* list(a, v :: L)",
        "x |-> c ** (x |-> a -* list(j, A)) |- list(j, A)",
        "sorted(A) && 0 <= i < len(A) && A[i] <= x |- forall k. 0 <= k <= i ==> A[k] < x",
        "(forall v. count(v, A) = count(v, B)) && len(A) > 2 |- A = B",
        "n >= 0 |- twos(n) <= n * n + 5",
        "true |- x div 0 = 0",
        "true |- A[len(A)] = A[0 - 1] + 0",
        "true |- exists k. n = 2 * k",
    ] {
        let found = counterexample(&fixture, text).unwrap_or_else(|| panic!("{text} was not refuted"));
        assert!(found.state.heap.len() <= 9, "{text}: {found:?}");
    }
}

#[test]
fn a_slip_below_an_array_invariant_is_refuted() {
    let fixture = Fixture::new("");
    for text in [
        "(forall v. count(v, A) = count(v, B)) && 0 <= lo <= m < hi <= len(A) && t = A[m] && t > p && hi - m = V
           && (forall k. 0 <= k < lo ==> A[k] < p) && (forall k. lo <= k < m ==> A[k] = p)
           && (forall k. hi <= k < len(A) ==> A[k] > p) && (forall k. 0 <= k < len(B) ==> 0 <= B[k] <= 2)
         |- forall v. count(v, A[hi - 1 := t]) = count(v, B)",
        "exists B. array(a, B[i := B[j]]) && len(B) = n && n = len(A) && 0 <= i < j && i + j = n - 1
           && (forall k. i <= k <= j ==> B[k] = A[k]) && (forall k. 0 <= k < i || j < k < n ==> B[k] = A[n - 1 - k])
         |- exists B. array(a, B) && (forall k. 0 <= k <= i || j <= k < n ==> B[k] = A[n - 1 - k])",
    ] {
        assert!(counterexample(&fixture, text).is_some(), "{text}");
    }
}

#[test]
fn true_entailments_are_not_refuted() {
    let fixture = Fixture::new(DEFINITIONS);
    for text in [
        "true |- exists n. n > x + 1000000",
        "true |- exists n. n * n > 1000000 + x",
        "true |- exists B. len(B) > len(A) + 50 && sum(B) = 1 + sum(A)",
        "(forall n. n * n < 1000000) |- false",
        "x = y |- x div 0 = y div 0",
        "A = B |- A[7] + 0 = B[7]",
        "x |-> 1 |- x |-> 2 -* false",
        "(true -* !(x ~> 1 ** y ~> 2 ** z ~> 3 ** w ~> 4 ** u ~> 5)) && emp && 0 < x < y < z < w < u |- false",
        "lseg(h, p, A) |- list(p, B) -* list(h, A ++ B)",
        "never(x) |- false",
    ] {
        let found = counterexample(&fixture, text);
        assert!(found.is_none(), "{text}: {found:?}");
    }
}

#[test]
fn the_cause_is_named() {
    let fixture = Fixture::new("");
    let cause = |text| counterexample(&fixture, text).unwrap().failure;
    assert!(matches!(cause("x |-> a |- exists v. x + 1 ~> v && v = a"), Failure::Missing { .. }));
    assert!(matches!(cause("x |-> a |- x |-> _ ** x |-> _"), Failure::Missing { .. }));
    let unturned = "i |-> [a, k] ** list(k, [b]) |- exists A B. list(k, A) ** list(i, B)";
    let Failure::Shared { first, second, cells } = cause(unturned) else { panic!() };
    assert_eq!(
        (first.free_vars()[0].name.to_string(), second.free_vars()[0].name.to_string()),
        ("k".into(), "i".into())
    );
    assert_eq!(cells.len(), 2);
    assert!(matches!(cause("x |-> [a, b] |- x |-> a"), Failure::LeftOver(cells) if cells.len() == 1));
    assert!(matches!(cause("x |-> [a, b] |- x |-> [a, a]"), Failure::Differs { .. }));
    assert!(matches!(cause("list(x, [1, 2]) |- list(x, [2, 1])"), Failure::Mismatch { .. }));
    let Failure::False { part, .. } = cause("list(x, A) |- exists B. list(x, B) && len(B) >= 0 && len(B) > 0") else {
        panic!()
    };
    assert_eq!(part.as_app().unwrap().0, &crate::logic::Op::Gt);
    let Failure::After { failure, .. } = cause("x |-> 1 |- x |-> _ ** (x |-> 2 -* x |-> 3)") else { panic!() };
    assert!(matches!(*failure, Failure::Differs { .. }));
}

#[test]
fn an_unspecified_value_is_reported() {
    let fixture = Fixture::new("");
    assert!(!counterexample(&fixture, "true |- x div 0 = 0").unwrap().unspecified.is_empty());
    assert!(counterexample(&fixture, "true |- x div y = 7").unwrap().unspecified.is_empty());
}

#[test]
fn a_counterexample_meets_the_assumptions() {
    let fixture = Fixture::new("");
    let mut sequent = fixture.sequent("true |- n > 5");
    let assumed = fixture.sequent("k < n |- k < 3 && n > 2");
    let vars = assumed.free_vars()[..1].to_vec();
    sequent.assumptions.push(Lemma { name: "IH".into(), vars, premise: assumed.left, conclusion: assumed.right });
    let found = refute(&fixture.theory, &sequent, &Budget::new(300_000)).unwrap();
    assert_eq!(found.state.store.values().next().unwrap().to_string(), "3");
}

#[test]
fn only_possible_assertions_are_satisfied() {
    let fixture = Fixture::new(DEFINITIONS);
    let model = |text| satisfy(&fixture.theory, &fixture.term(text), &Budget::new(100_000));
    assert_eq!(model("hops(x, x, 5)").unwrap().heap.len(), 5);
    assert!(model("x |-> 1 ** list(x, a :: A)").is_none());
}
