//! Each law, once applied rightly and once wrongly.

use crate::support::{incomplete, proved, refuted, typed, wrong};

#[test]
fn skip_and_consequence() {
    proved("spec s x : [x > 1, x > 0] ¦ skip ¦ qed");
    refuted("spec s x : [x > 0, x > 1] ¦ skip");
    proved("spec s x : [x > 5, x > 0] ¦ pre x > 3 ¦ post x > 2 ¦ skip ¦ qed");
    refuted("spec s x : [x > 5, x > 9] ¦ pre false");
    refuted("spec s x : [x > 5, x > 9] ¦ post true");
}

#[test]
fn assignment() {
    proved("spec s x, y : [true, x = old(y) && y = old(x)] ¦ assign x, y := y, x ¦ qed");
    refuted("spec s x, y : [true, x = old(y) && y = old(x)] ¦ leading x := y ¦ assign y := x");
    proved("spec s(i) A : [0 <= i < len(A), A[i] = 7 && len(A) = len(old(A))] ¦ assign A[i] := 7 ¦ qed");
    refuted("spec s(i) A : [0 <= i <= len(A), true] ¦ assign A[i] := 7");
    wrong("spec s(y) x : [true, y = 1] ¦ assign y := 1", "not in the frame");
    wrong("spec s x : [true, true] ¦ assign x, x := 1, 2", "assigned twice");
    wrong("spec s(a, b) r : [true, r = gcd(a, b)] ¦ assign r := gcd(a, b)", "not an expression that code can");
}

#[test]
fn heap_commands_need_their_cell_and_lose_none() {
    proved("spec s(p) x : [p |-> V, p |-> V && x = V] ¦ assign x := @p ¦ qed");
    wrong("spec s(p) x : [p |-> V, true] ¦ assign x := @(p + 1)", "not owned");
    proved("spec s(p) : [p |-> _, p |-> 3] ¦ mutate @p := 3 ¦ qed");
    wrong("spec s(p) : [emp, true] ¦ mutate @p := 3", "not owned");
    proved("spec s p : [emp, p |-> [1, old(p)]] ¦ assign p := cons(1, p) ¦ qed");
    wrong("spec s p : [emp, emp] ¦ assign p := cons(1)", "left over");
    proved("spec s(p) : [p |-> [1, 2], p + 1 |-> 2] ¦ dispose p ¦ qed");
    wrong("spec s(p) : [p |-> [1, 2], emp] ¦ dispose p", "left over");
    refuted("spec s(p) : [p |-> 1, emp] ¦ leading dispose p ¦ dispose p");
}

#[test]
fn a_freed_address_is_still_known_to_differ() {
    let spec = "spec s(p, q) x : [p |-> 1 ** q |-> _, emp && x > 0 && x != q]";
    proved(&format!("{spec} ¦ hoare dispose p; dispose q; x := p ¦ qed"));
    refuted(&format!("{spec} ¦ hoare dispose p; dispose q; x := p + 1"));
}

#[test]
fn every_command_leads_and_follows() {
    let cases = [
        ("x := x + 1", "x = 1", "x = 2"),
        ("x := @p", "p |-> 4", "p |-> 4 && x = 4"),
        ("@p := x", "p |-> _", "p |-> x"),
        ("x := cons(p)", "emp", "x |-> p"),
        ("dispose p", "p |-> _ ** x |-> 1", "x |-> 1"),
    ];
    for (command, pre, post) in cases {
        let spec = format!("spec s(p) x : [{pre}, {post}]");
        for step in [
            format!("leading {command}"),
            format!("leading {command} to {post}"),
            format!("following {command}"),
            format!("following {command} from {pre}"),
        ] {
            proved(&format!("{spec} ¦ {step} ¦ skip ¦ qed"));
        }
        refuted(&format!("{spec} ¦ leading {command} to false"));
        refuted(&format!("{spec} ¦ following {command} from true"));
    }
}

#[test]
fn worked_out_conditions_are_tidy() {
    typed("spec s x : [x = X, x = X + 2]\nleading x := x + 1").says("pre   x = X + 1\n");
    typed("spec s x : [x = X, x = X + 2]\nfollowing x := x + 1").says("post  x + 1 = X + 2\n");
    typed("spec s(p) x : [p |-> [1, 2], true]\nleading @(p + 1) := 5").says("pre   p |-> [1, 5]\n");
    typed("spec s(p) x : [list(p, a :: A), true]\nleading x := @(p + 1)").says("pre   p |-> [a, x] ** list(x, A)\n");
    typed("spec s(p) : [p |-> 1, p |-> 5]\nfollowing @p := 5").says("post  p |-> _\n");
}

#[test]
fn sequence_and_choice() {
    proved("spec s x : [true, x = 2] ¦ seq x = 1 ¦ assign x := 1 ¦ assign x := x + 1 ¦ qed");
    refuted("spec s x : [x = 1, x = 1] ¦ seq true ¦ assign x := 5 ¦ skip");
    let maximum = "spec s(a, b) m : [true, m = max(a, b)]";
    proved(&format!("{maximum} ¦ if a > b ¦ assign m := a ¦ assign m := b ¦ qed"));
    proved(&format!("{maximum} ¦ if a > b ¦ goal 2 ¦ assign m := b ¦ assign m := a ¦ qed"));
    proved(&format!("{maximum} ¦ if a >= b | b >= a ¦ assign m := a ¦ assign m := b ¦ qed"));
    refuted(&format!("{maximum} ¦ if a > b | b > a"));
    incomplete(&format!("{maximum} ¦ if a > b ¦ assign m := a ¦ qed"));
    incomplete(&format!("{maximum} ¦ admit ¦ qed"));
}

#[test]
fn iteration() {
    let spec = "spec s n : [n >= 0, n = 0]";
    assert!(proved(&format!("{spec} ¦ while n != 0 variant n ¦ assign n := n - 1 ¦ qed")).is_total());
    assert!(!proved(&format!("{spec} ¦ while n != 0 ¦ skip ¦ qed")).is_total());
    refuted(&format!("{spec} ¦ while n != 0 variant n ¦ skip"));
    refuted(&format!("{spec} ¦ while n != 0 inv true variant n"));
    refuted(&format!("{spec} ¦ while n != 0 inv n > 0"));
    refuted(&format!("{spec} ¦ while n > 1"));
    let pair = "spec s a, b : [a >= 0 && b >= 0, a = 0 && b = 0] ¦ while a > 0 | b > 0";
    let body = "assign a, b := a - 1, b + 9 ¦ assign b := b - 1 ¦ qed";
    assert!(proved(&format!("{pair} variant (a, b) ¦ {body}")).is_total());
    refuted(&format!("{pair} variant (b, a) ¦ {body}"));
}

#[test]
fn givens_last_and_other_facts_do_not() {
    proved("spec s(b) n : [b > 0 && n >= 0, n < b] ¦ while n >= b inv true variant n ¦ assign n := n - b ¦ qed");
    refuted("spec s b, n : [b > 0 && n >= 0, n < b] ¦ while n >= b inv n >= 0 variant n ¦ assign n := n - b");
}

#[test]
fn framing() {
    let spec = "spec s(p) q : [p |-> 1 ** q |-> 2, p |-> 3 ** q |-> 2]";
    proved(&format!("{spec} ¦ frame q |-> 2 ¦ mutate @p := 3 ¦ qed"));
    typed(&format!("{spec}\nframe")).says("pre   p |-> 1\n  post  p |-> 3\n");
    wrong(&format!("{spec} ¦ frame ¦ leading q := 0"), "not in the frame");
    refuted(&format!("{spec} ¦ frame ¦ leading @q := 0"));
}

#[test]
fn locals_frames_and_witnesses() {
    refuted("spec s x : [true, x = 0] ¦ var t ¦ assign x := t");
    wrong("spec s x : [x = X, x = 0] ¦ var X", "in use already");
    wrong("spec s x, y : [true, x = 0] ¦ contract x ¦ assign x := 0", "not in the frame");
    proved("spec s(p) x : [exists v. p |-> v, p |-> x] ¦ open w ¦ leading x := @p to p |-> w && x = w ¦ skip ¦ qed");
    wrong("spec s(p) x : [exists v. p |-> v, p |-> x] ¦ open w ¦ assign x := w", "logical constant");
    proved("spec s(p) : [list(p, [1]), p |-> [1, 0]] ¦ unfold list ¦ skip ¦ qed");
}

#[test]
fn the_papers_two_tactics() {
    let spec = "spec s(n) i, r : [n >= 0, r = 2 * n]";
    let code = |body: &str| format!("i, r := 0, 0; while i < n inv i <= n && r = 2 * i variant n - i do {body} od");
    assert!(proved(&format!("{spec} ¦ hoare {} ¦ qed", code("r := r + 2; i := i + 1"))).is_total());
    refuted(&format!("{spec} ¦ hoare {}", code("r := r + 1; i := i + 1")));
    let holed = code("r : [i < n && r = 2 * i, i < n && r = 2 * i + 2]; i := i + 1");
    proved(&format!("{spec} ¦ refinement {holed} ¦ assign r := r + 2 ¦ qed"));
    incomplete(&format!("{spec} ¦ refinement {holed}"));
    wrong(&format!("{spec} ¦ hoare {holed}"), "whole program");
}

#[test]
fn a_derived_program_is_accepted_back_by_hoare() {
    let spec = crate::support::REVERSAL.lines().next().unwrap();
    let program = proved(crate::support::REVERSAL).program("reverse").unwrap().to_owned();
    assert!(proved(&format!("{spec}\nhoare {program}\nqed")).is_total());
}

#[test]
fn a_row_of_conditionals_does_not_double_the_assertion() {
    let row: String = (0..16).map(|n| format!("if a > {n} then x := x + {n} else x := x + 1 fi; ")).collect();
    proved(&format!("spec s(a) x : [x >= 0, x >= 15] ¦ hoare {row} skip ¦ qed"));
    refuted(&format!("spec s(a) x : [x >= 0, x >= 16] ¦ hoare {row} skip"));
    let swaps = ["a, b", "c, d", "a, c", "b, d", "b, c"].map(|pair| {
        let (low, high) = pair.split_once(", ").unwrap();
        format!("if {low} > {high} then {low}, {high} := {high}, {low} fi")
    });
    let spec = "spec s a, b, c, d : [true, a <= b <= c <= d && a + b + c + d = old(a) + old(b) + old(c) + old(d)]";
    proved(&format!("{spec} ¦ hoare {} ¦ qed", swaps.join("; ")));
    refuted(&format!("{spec} ¦ hoare {}", swaps[1..].join("; ")));
}
