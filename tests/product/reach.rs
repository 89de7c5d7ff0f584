//! Kinds of claim that need a witness, a lemma or a choice to be found. Each comes with a slip that makes it false.

use crate::support::{Folder, HARD, incomplete, proved, refuted, typed};

const TREES: &str = "datatype Tree := Leaf | Node(Tree, int, Tree)
    fun height(T) := match T with | Leaf => 0 | Node(l, v, r) => 1 + max(height(l), height(r)) end
    fun flat(T) := match T with | Leaf => [] | Node(l, v, r) => flat(l) ++ [v] ++ flat(r) end
    fun within(T, a, b) := match T with | Leaf => true | Node(l, v, r) => a <= v <= b && within(l, a, v) && within(r, v, b) end";
const SORTING: &str =
    "fun insert(x, L) := match L with | [] => [x] | a :: A => if x <= a then x :: L else a :: insert(x, A) end
    fun sort(L) := match L with | [] => [] | a :: A => insert(a, sort(A)) end";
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
            ("n * (n + 1) * (n + 2) mod 6 = r |- r = 0", "mod 6", "mod 4"),
            ("true |- (a * a + b * b) mod 4 != 3", "!= 3", "!= 2"),
        ],
    );
}

#[test]
fn a_count_is_cut_where_the_facts_about_its_terms_change() {
    let parted = "0 <= r <= n && (forall k. 0 <= k < r ==> A[k] < 0) && (forall k. r <= k < n ==> A[k] >= 0)";
    settles(
        "",
        &[(&format!("len(A) = n && {parted} |- r = (count k : 0 <= k < n : A[k] < 0)"), "A[k] < 0)", "A[k] <= 0)")],
    );
}

#[test]
fn lemmas_are_discovered() {
    settles(
        TREES,
        &[("true |- height(T) >= 0", ">=", ">"), ("within(T, a, b) |- sorted(flat(T))", "flat(T)", "rev(flat(T))")],
    );
    let indexing = "fun nodes(T) := match T with | Leaf => 0 | Node(l, v, r) => nodes(l) + 1 + nodes(r) end
        fun nth(T, k) := match T with | Leaf => 0 | Node(l, v, r) =>
          if k < nodes(l) then nth(l, k) else if k = nodes(l) then v else nth(r, k - nodes(l) - 1) end";
    settles(&format!("{TREES}\n{indexing}"), &[("0 <= k < nodes(T) |- nth(T, k) = flat(T)[k]", "[k]", "[0]")]);
    settles(SORTING, &[("true |- sorted(sort(L)) && perm(sort(L), L)", ", L)", ", [])")]);
    settles(FIB, &[(&format!("n >= 0 |- {DOUBLING}"), "n + 1)", "n)")]);
}

#[test]
fn a_segment_may_be_permuted() {
    let outsides = ["(forall k. 0 <= k < l || h <= k < n ==> A[k] = B[k])", "A[0..l] = B[0..l] && A[h..n] = B[h..n]"];
    let bounded = "(forall k. l <= k < h ==> A[k] < p) |- forall k. l <= k < h ==> B[k] < p";
    let counts = "(forall x. count(x, A) = count(x, B))";
    for outside in outsides {
        let same = format!("len(A) = n && len(B) = n && 0 <= l <= h <= n && {outside}");
        settles(
            "",
            &[
                (&format!("{same} && perm(A, B) |- perm(A[l..h], B[l..h])"), "B[l..h]", "B[0..h]"),
                (&format!("{same} && perm(A[l..h], B[l..h]) |- perm(A, B)"), "perm(A[l..h], B[l..h])", "true"),
                (&format!("{same} && perm(A, B) && {bounded}"), "B[k] < p", "B[k] < 0"),
                (&format!("{same} && {counts} && {bounded}"), "B[k] < p", "B[k] < 0"),
            ],
        );
    }
    let below = |all: &str| format!("(forall k. 0 <= k < len({all}) ==> {all}[k] < p)");
    settles("", &[(&format!("perm(X ++ M ++ Y, X ++ N ++ Y) && {} |- {}", below("M"), below("N")), "N ++ Y", "N")]);
}

#[test]
fn a_tree_is_split_at_a_size() {
    let node = "exists v l r a b. n = a + b + 1 && p |-> [v, l, r]";
    let definitions = format!(
        "pred tree(p, n) := (p = 0 && n = 0 && emp) || ({node} ** tree(l, a) ** tree(r, b))
        pred above(p, q, n) := (p = q && n = 0 && emp)
          || ({node} ** above(l, q, a) ** tree(r, b)) || ({node} ** tree(l, a) ** above(r, q, b))"
    );
    let parts = "exists q a b. above(p, q, a) ** tree(q, b) && a + b = n";
    settles(
        &definitions,
        &[
            ("tree(p, n) && n > 0 |- exists q. above(p, q, n - 1) ** tree(q, 1)", "n > 0", "n >= 0"),
            (&format!("tree(p, n) && 0 < k <= n |- {parts} && k <= b < 2 * k"), "b < 2 * k", "b <= k"),
            (&format!("tree(p, n) && n >= 4 |- {parts} && 1 <= a && 2 <= b"), "n >= 4", "n >= 3"),
        ],
    );
}

#[test]
fn overlapping_descriptions_are_proved_one_at_a_time() {
    let ring = |p: &str| format!("(exists A B. lseg(x, {p}, A) ** lseg({p}, x, B) && L = A ++ B)");
    let reads = "exists u v w. s + 1 ~> u && f + 1 ~> v && v + 1 ~> w";
    let apart = format!("{} && {} && L != [] |- {reads} && {} && {}", ring("s"), ring("f"), ring("u"), ring("w"));
    let pair = |s: &str, f: &str| {
        format!(
            "(exists A B C D. (lseg(x, {s}, A) ** list({s}, B)) && (lseg(x, {f}, C) ** list({f}, D)) \
             && L = A ++ B && L = C ++ D && len(C) = len(A) + k)"
        )
    };
    let linked =
        format!("{} && k >= 0 && f != 0 |- exists u v. s + 1 ~> u && f + 1 ~> v && {}", pair("s", "f"), pair("u", "v"));
    let both = format!("{} && {} && L != []", ring("s"), ring("f"));
    proved(&format!("spec s(x) s, f : [{both}, {both}] ¦ leading s := @(s + 1) ¦ leading f := @(f + 1) ¦ skip ¦ qed"));
    settles("", &[(&apart, "v + 1 ~> w", "v ~> w"), (&linked, "s + 1 ~> u", "s = u")]);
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
}

#[test]
fn a_lemma_on_the_same_operators_does_not_cost_a_long_proof() {
    let outside = "A[0..l] = B[0..l] && A[h..len(A)] = B[h..len(A)] && 0 <= l <= h <= len(A) && len(A) = len(B)";
    let small = |row: &str| format!("(forall k. 0 <= k < len({row}) ==> {row}[k] < p)");
    for (lemma, claim) in [
        (
            "a > 0 && b > 0 |- n div a div b = n div (a * b)".to_owned(),
            "b > 0 |- (a + b - 1) div b = if a mod b = 0 then a div b else a div b + 1".to_owned(),
        ),
        (
            format!("{outside} && A[0] >= A[0] |- perm(A, B) <==> perm(A[l..h], B[l..h])"),
            format!(
                "{outside} && perm(A, B) && (forall k. l <= k < h ==> A[k] < p) |- forall k. l <= k < h ==> B[k] < p"
            ),
        ),
        (
            "perm(A, B) && 0 <= k < len(A) && A[0] >= A[0] |- exists j. 0 <= j < len(B) && B[j] = A[k]".to_owned(),
            format!("perm(X ++ M, N) && {} && {} |- {}", small("M"), small("X"), small("N")),
        ),
    ] {
        certified(&format!("lemma l : {lemma}\nqed\ncheck {claim}"));
    }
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
    incomplete(&format!("spec s(a, b, c) : [true, {HARD}] ¦ skip ¦ prove c1 ¦ admit ¦ done ¦ qed"));
}

/// The long search would prove each condition unaided, so its proof steps count only if that search was spared.
#[test]
fn a_search_is_spared_wherever_its_proof_is_read() {
    let (start, proof) = (format!("{FIB}\nspec s(n) : [n >= 0, {DOUBLING}]\nskip"), "have n >= 0\ndone\nqed");
    let script = format!("{start}\nshow\nprove c1\n{proof}\n");
    let folder = Folder::new().with("proof.ref", &script);
    let automatic = |script: &str, code| {
        folder.feed(&["check", "--json", "-"], script).exits(code).json()["files"][0]["side_conditions"]["automatic"]
            .clone()
    };
    assert_eq!(automatic(&script, 0), 0);
    assert_eq!(automatic("import \"proof.ref\"", 0), 0);
    assert_eq!(automatic(&format!("{script}spec open x : [true, x = 1]"), 3), 0);
    assert_eq!(automatic(&format!("{start}\nprove c1\nsmt\ndone\nqed"), 0), 1);
    assert_eq!(automatic(&format!("{SORTING}\nspec s(n) : [n >= 0, sorted(sort(L))]\nskip\nprove\n{proof}"), 0), 0);
}
