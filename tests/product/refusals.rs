//! A step is called wrong only if it is: not when a guess fails, or an assertion that was worked out forgets something.

use refine::Verdict;

use crate::support::{incomplete, proved, refuted, unreadable};

const FREE: &str = "spec free(p) : [p |-> _, emp] ¦ dispose p ¦ qed";
const TWO: &str = "spec two(p, q) x : [p |-> _ ** q |-> _, q |-> _";
const ROSE: &str = "datatype Rose := Rose(int, seq<Rose>)";

#[test]
fn a_cell_need_not_be_in_the_array_that_its_address_suggests() {
    let spec = "spec put(a, i) : [array(a, A) ** b |-> _ && (0 <= i < len(A) || a + i = b), true]";
    assert_ne!(refine::check(&format!("{spec}\nmutate @(a + i) := 1\nqed")).verdict(), Verdict::Wrong);
    refuted("spec get(a, i) x : [array(a, A) ** b |-> _ && 0 <= i, true] ¦ assign x := @(a + i)");
}

#[test]
fn a_callee_may_take_a_part_of_a_segment() {
    let callee = "spec part(p, n) : [lseg(p, Q, B) && len(B) = n, lseg(p, Q, B)] ¦ skip ¦ qed";
    let caller = |fact| format!("{callee} ¦ spec all(p) : [list(p, A) && {fact}, true] ¦ call part(p, 1) ¦ qed");
    assert_ne!(refine::check(&caller("len(A) > 1").replace(" ¦ ", "\n")).verdict(), Verdict::Wrong);
    refuted(&caller("len(A) < 2"));
}

#[test]
fn what_a_consumed_cell_implied_is_still_true() {
    proved(&format!("{FREE} ¦ {TWO} && p != q && p > 0] ¦ leading call free(p) ¦ skip ¦ qed"));
    for first in ["call free(p)", "dispose p"] {
        proved(&format!("{FREE} ¦ {TWO} && x = 1] ¦ hoare {first}; if p = q then x := 0 else x := 1 fi ¦ qed"));
        refuted(&format!("{FREE} ¦ {TWO} && x = 1] ¦ hoare {first}; if p < q then x := 0 else x := 1 fi"));
        let report = incomplete(&format!("{FREE} ¦ {TWO} && x = 1] ¦ leading {first} ¦ if p = q ¦ assign x := 0"));
        assert!(report.errors()[0].contains("leading … to"));
    }
}

#[test]
fn a_wrong_step_after_branches_and_calls_is_still_refuted() {
    let program = "if x > 0 then call free(p) else dispose p fi; var t in t := @q; x := t end; @q := x + 1";
    proved(&format!("{FREE} ¦ spec s(p, q) x : [p |-> _ ** q |-> Y, q |-> Y + 1] ¦ hoare {program} ¦ qed"));
    refuted(&format!("{FREE} ¦ spec s(p, q) x : [p |-> _ ** q |-> Y, q |-> Y] ¦ hoare {program}"));
}

#[test]
fn a_read_keeps_every_view_of_the_heap() {
    let both = "(list(p, L) ** true) && (list(q, M) ** true)";
    proved(&format!("spec s(p, q) a, b : [{both} && p != 0 && q != 0, {both}] ¦ hoare a := @p; b := @q; skip ¦ qed"));
}

#[test]
fn recursion_may_go_into_the_elements_of_a_sequence() {
    for function in [
        "fun all(F: seq<Rose>) := match F with | [] => 0 | Rose(v, C) :: G => v + all(C) + all(G) end",
        "fun all(F: seq<Rose>) := match F with | [] => 0 | Rose(v, C) :: G => v + all(C ++ G) end",
        "fun all(t) := match t with | Rose(v, []) => v | Rose(v, k :: K) => all(k) + all(Rose(v, K)) end variant t",
        "fun all(t): bool := match t with | Rose(v, K) => v > 0 && forall i. 0 <= i < len(K) ==> all(K[i]) end",
    ] {
        proved(&format!("{ROSE} ¦ {function}"));
    }
    for endless in [
        "fun all(t): bool := match t with | Rose(v, K) => !all(K[0]) end",
        "fun all(t) := match t with | Rose(v, []) => 0 | Rose(v, k :: K) => 1 + all(Rose(v + 1, k :: K)) end",
        "fun all(t) := match t with | Rose(v, []) => 0 | Rose(v, k :: K) => 1 + all(Rose(v, K ++ [k])) end",
        "fun all(F: seq<Rose>) := match F with | [] => 0 | Rose(v, C) :: G => 1 + all(Rose(v, G) :: C) end",
    ] {
        unreadable(&format!("{ROSE} ¦ {endless}"), "not shown to end");
    }
}

#[test]
fn an_inner_loop_need_not_name_the_outer_variant() {
    let nested = |before: &str, inner: &str, after: &str| {
        format!(
            "spec clear S: seq<int> : [true, true] ¦ hoare var i, j in i := 0; while i < len(S) inv 0 <= i variant len(S) - i do
            {before}; j := 0; while j < len(S) inv 0 <= j variant len(S) - j do {inner}; j := j + 1 od; {after} od end ¦ qed"
        )
    };
    assert!(proved(&nested("skip", "S[j] := 0", "i := i + 1")).is_total());
    assert!(proved(&nested("i := i + 1", "S[j] := 0", "skip")).is_total());
    refuted(&nested("skip", "S[j] := 0", "skip"));
    refuted(&nested("skip", "S := [1, 2, 3]", "i := i + 1"));
}

#[test]
fn an_inner_loop_may_raise_a_later_part_of_the_outer_variant() {
    let nested = |before: &str, inner: &str| {
        format!(
            "spec t i, j, k : [j >= 0, true] ¦ hoare while i > 0 inv j >= 0 variant i, j do {before}; k := 3;
            while k > 0 inv j >= 0 variant k do k := k - 1; j := j + 1; {inner} od od ¦ qed"
        )
    };
    assert!(proved(&nested("i := i - 1", "i := i - 1")).is_total());
    refuted(&nested("i := i - 1", "i := i + 1"));
    refuted(&nested("skip", "skip"));
}

#[test]
fn a_variant_that_is_nested_in_sequences_is_not_called_wrong() {
    for (field, children) in [("seq<R>", "[u]"), ("seq<seq<R>>", "[[u]]")] {
        let spec = format!("spec s(t: R, u: R, n) : [n = 0 || t = N({children}), true] variant t");
        let report =
            incomplete(&format!("datatype R := N({field}) ¦ {spec} ¦ hoare if n != 0 then call s(u, u, 0) fi"));
        assert!(report.errors()[0].contains("use a function as the variant"), "{field}");
    }
}
