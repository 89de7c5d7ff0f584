//! Each technique on claims that hold, and on near misses that do not.

use super::{Answer, Effort, ask};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
datatype Tree := Leaf | Node(Tree, int, Tree)
fun size(T) := match T with | Leaf => 0 | Node(L, v, R) => size(L) + 1 + size(R) end
fun flipped(T) := match T with | Leaf => Leaf | Node(L, v, R) => Node(flipped(R), v, flipped(L)) end
fun raised(b, n) := if n <= 0 then 1 else b * raised(b, n - 1)";

/// Each line is a claim to be proved, or after `no`, a false one.
fn judge(lines: &str) {
    let fixture = Fixture::new(DEFINITIONS);
    let is_misjudged = |line: &&str| {
        let (claim, holds) = line.strip_prefix("no ").map_or((*line, true), |claim| (claim, false));
        matches!(ask(&fixture.theory, &fixture.sequent(claim), Effort::Inductive, 1_000_000), Answer::Proved(_))
            != holds
    };
    assert_eq!(lines.lines().map(str::trim).filter(is_misjudged).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn remainders_by_a_constant_add_up() {
    judge(
        "a mod 7 = c mod 7 && b mod 7 = d mod 7 |- (a + b) mod 7 = (c + d) mod 7
        no a mod 7 = c mod 7 && b mod 7 = d mod 7 |- (a + b) mod 14 = (c + d) mod 14
        a mod 100 = c mod 100 |- (a + b) mod 10 = (c + b) mod 10
        no a mod 10 = c mod 10 |- (a + b) mod 100 = (c + b) mod 100
        (s + m) mod 9 = n mod 9 |- (s + m mod 10 + m div 10) mod 9 = n mod 9
        no (s + m) mod 8 = n mod 8 |- (s + m mod 10 + m div 10) mod 8 = n mod 8",
    );
}

#[test]
fn products_are_compared() {
    judge(
        "0 <= a <= b |- a * a <= b * b
        no a <= b |- a * a <= b * b
        a = q * b + r && 0 <= r < b |- q = a div b
        no a = q * b + r && 0 <= r <= b && b > 0 |- q = a div b",
    );
}

#[test]
fn sequences_are_words_and_arrays() {
    judge(
        "A ++ B = A ++ C |- B = C
        no A ++ B = C ++ A |- B = C
        0 <= i < len(A) |- sum(A[0..i + 1]) = sum(A[0..i]) + A[i]
        no 0 <= i <= len(A) |- sum(A[0..i + 1]) = sum(A[0..i]) + A[i]
        sorted(A) && 0 <= i < len(A) && A[i] < x |- forall k. 0 <= k <= i ==> A[k] < x
        no sorted(A) && 0 <= i < len(A) && A[i] < x |- forall k. 0 <= k <= i + 1 ==> A[k] < x",
    );
}

#[test]
fn induction_is_found() {
    judge(
        "true |- size(flipped(T)) = size(T)
        no true |- flipped(T) = T
        n >= 0 |- raised(b * b, n) = raised(b, 2 * n)
        m >= 0 && n >= 0 |- raised(b, m + n) = raised(b, m) * raised(b, n)
        no n >= 0 |- raised(b, m + n) = raised(b, m) * raised(b, n)",
    );
}
