//! Kinds of claim that need a witness, a lemma or a choice to be found. Each comes with a slip that makes it false.

use crate::support::{Folder, incomplete, proved, refuted, typed};

const TREES: &str = "datatype Tree := Leaf | Node(Tree, int, Tree)
    fun height(T) := match T with | Leaf => 0 | Node(l, v, r) => 1 + max(height(l), height(r)) end
    fun flat(T) := match T with | Leaf => [] | Node(l, v, r) => flat(l) ++ [v] ++ flat(r) end
    fun within(T, a, b) := match T with | Leaf => true | Node(l, v, r) => a <= v <= b && within(l, a, v) && within(r, v, b) end";
const FIB: &str = "fun fib(n) := if n <= 1 then n else fib(n - 1) + fib(n - 2)";
const DOUBLING: &str = "fib(2 * n + 1) = fib(n) * fib(n) + fib(n + 1) * fib(n + 1)";

#[track_caller]
fn certified(script: &str) {
    Folder::new().feed(&["check", "--certified", "-"], script.replace(" ¦ ", "\n")).exits(0);
}

/// Each claim is proved, and is refuted once the first text in it is replaced by the second.
#[track_caller]
fn settles(definitions: &str, claims: &[(&str, &str, &str)]) {
    for (claim, right, slip) in claims {
        certified(&format!("{definitions}\ncheck {claim}"));
        refuted(&format!("{definitions}\ncheck {}", claim.replacen(right, slip, 1)));
    }
}

#[test]
fn witnesses_are_found_behind_a_name() {
    settles(
        "fun dv(d, n) := exists k. n = d * k",
        &[
            ("dv(d, a) && dv(d, b) |- dv(d, a + b)", "a + b", "a + 1"),
            ("dv(d, a) && dv(d, b) && b != 0 |- dv(d, a mod b)", "mod", "div"),
            ("dv(a, b) && dv(b, c) |- dv(a, c)", "dv(a, c)", "dv(c, a)"),
        ],
    );
    settles(
        "fun has(v, S: seq<int>) := exists i. 0 <= i < len(S) && S[i] = v",
        &[("(forall v. has(v, C) <==> has(v, A)) |- has(x, a :: C) <==> has(x, A ++ [a])", "[a]", "[0]")],
    );
}

#[test]
fn powers_remainders_and_divisors() {
    settles(
        "",
        &[
            ("a >= 0 && b > 0 && b mod 2 = 1 |- gcd(2 * a, b) = gcd(a, b)", "2 = 1", "2 = 0"),
            ("k > 0 && b != 0 |- (k * a) mod (k * b) = k * (a mod b)", "k > 0", "k != 0"),
            ("m > 0 && p mod m = q mod m |- (x * p) mod m = (x * q) mod m", "x * q", "x + q"),
            ("n >= 0 && n mod 2 = 0 |- (x * x) ^ (n div 2) = x ^ n", "2 = 0", "2 = 1"),
            ("n >= 0 |- (sum i : 0 <= i < n : 2 ^ i) = 2 ^ n - 1", "0 <= i", "1 <= i"),
        ],
    );
}

#[test]
fn lemmas_are_discovered() {
    settles(
        TREES,
        &[("true |- height(T) >= 0", ">=", ">"), ("within(T, a, b) |- sorted(flat(T))", "flat(T)", "rev(flat(T))")],
    );
    let sorting =
        "fun insert(x, L) := match L with | [] => [x] | a :: A => if x <= a then x :: L else a :: insert(x, A) end
        fun sort(L) := match L with | [] => [] | a :: A => insert(a, sort(A)) end";
    settles(sorting, &[("true |- sorted(sort(L)) && perm(sort(L), L)", ", L)", ", [])")]);
    settles(FIB, &[(&format!("n >= 0 |- {DOUBLING}"), "n + 1)", "n)")]);
}

#[test]
fn a_segment_may_be_permuted() {
    let same = "len(A) = len(B) && 0 <= l <= h <= len(A) && (forall k. 0 <= k < l || h <= k < len(A) ==> A[k] = B[k])";
    let bounded = "(forall k. l <= k < h ==> A[k] < p) |- forall k. l <= k < h ==> B[k] < p";
    settles(
        "",
        &[
            (&format!("{same} && perm(A, B) |- perm(A[l..h], B[l..h])"), "B[l..h]", "B[0..h]"),
            (&format!("{same} && perm(A[l..h], B[l..h]) |- perm(A, B)"), "perm(A[l..h], B[l..h])", "true"),
            (&format!("{same} && perm(A, B) && {bounded}"), "B[k] < p", "B[k] < 0"),
        ],
    );
}

#[test]
fn heaps_are_split_where_the_goal_needs_it() {
    let row = "pred row(t, i) := exists L. t + i |-> 0 ** list(0, L)";
    settles(
        row,
        &[
            (
                "list(x, L) && 0 <= n <= len(L) |- exists y A B. lseg(x, y, A) ** list(y, B) && len(A) = n",
                "0 <= n <=",
                "n <=",
            ),
            ("(sep i : 0 <= i < n : row(t, i)) && 0 <= b < n |- row(t, b) ** true", "b < n", "b <= n"),
        ],
    );
    let ring = |p: &str| format!("(exists A B. lseg(x, {p}, A) ** lseg({p}, x, B) && L = A ++ B)");
    let both = format!("{} && {} && L != []", ring("s"), ring("f"));
    proved(&format!("spec s(x) s, f : [{both}, {both}] ¦ leading s := @(s + 1) ¦ leading f := @(f + 1) ¦ skip ¦ qed"));
}

#[test]
fn a_false_dead_end_is_not_where_the_checker_is_stuck() {
    let hard = "len(R) > 0 && n > 0 && u > 0 ==> n * n * n + u * u * u != w * w * w";
    let claim = format!(
        "check array(c, N) ** array(d, B) && len(N) = d - c && c < d |- exists M R. array(c, M) ** array(d - 1, R) \
         && len(M) = d - 1 - c && len(R) = len(B) + 1 && ({hard})"
    );
    let shown = typed(&claim).exits(3).text;
    assert!(shown.split("stuck at").skip(1).all(|rest| rest.contains("n * n * n")), "{shown}");
}

#[test]
fn a_proof_that_is_read_ahead_is_not_needed_if_the_search_succeeds() {
    let start = format!("{FIB} ¦ spec s(n) : [n >= 0, {DOUBLING}] ¦ skip ¦ prove c1");
    certified(&format!("{start} ¦ admit ¦ done ¦ qed"));
    proved(&format!("{start} ¦ have n < 0 ¦ done ¦ qed"));
    incomplete("spec s(n) : [n >= 0, n * (n + 1) * (n + 2) mod 6 = 0] ¦ skip ¦ prove c1 ¦ admit ¦ done ¦ qed");
}
