//! Calls, recursion, and the labels that they pass on.

use crate::support::{Folder, proved, refuted, wrong};

const BUMP: &str = "spec bump(p) : [p |-> V, p |-> V + 1] ¦ var t ¦ leading t := @p ¦ mutate @p := t + 1 ¦ qed";

#[test]
fn a_call_frames_the_rest_of_the_heap() {
    let caller = |post| format!("{BUMP} ¦ spec s(a, b) : [a |-> 1 ** b |-> 5, {post}] ¦ call bump(b) ¦ qed");
    proved(&caller("a |-> 1 ** b |-> 6"));
    refuted(&caller("a |-> 2 ** b |-> 6"));
    refuted(&format!("{BUMP} ¦ spec s(a, b) : [a |-> 1, true] ¦ call bump(b)"));
}

#[test]
fn a_changed_argument_is_a_variable_of_its_own() {
    let add = "spec add(d) x : [true, x = old(x) + d] ¦ assign x := x + d ¦ qed";
    proved(&format!("{add} ¦ spec s(b) a : [a = 1, a = b + 1] ¦ call add(b, a) ¦ qed"));
    wrong(&format!("{add} ¦ spec s a : [a = 1, a = a + 1] ¦ call add(a, a)"), "no other argument may mention");
    wrong(&format!("{add} ¦ spec s(a) : [true, true] ¦ call add(1, a)"), "not in the frame");
}

#[test]
fn recursion_is_total_only_under_a_falling_variant() {
    let script = |variant, step| {
        format!("spec down(n) r : [n >= 0, r = 0] {variant} ¦ if n = 0 ¦ assign r := 0 ¦ call down({step}, r) ¦ qed")
    };
    assert!(proved(&script("variant n", "n - 1")).is_total());
    assert!(!proved(&script("", "n")).is_total());
    refuted(&script("variant n", "n"));
}

#[test]
fn a_caller_is_labelled_as_its_callee_is() {
    let caller = "spec s x : [true, x = 0]\ncall zero(x)\nqed";
    let folder = Folder::new()
        .with("partial.ref", format!("spec zero x : [true, x = 0]\nwhile x != 0\nskip\nqed\n{caller}"))
        .with("admitted.ref", format!("spec zero x : [true, x = 0]\nadmit\nqed\n{caller}"));
    folder.run(&["check", "partial.ref"]).exits(0).says("s: partially correct (a call of `zero` is not shown to end)");
    folder.run(&["check", "--total", "partial.ref"]).exits(3);
    folder
        .run(&["check", "admitted.ref"])
        .exits(3)
        .says("s: incomplete (rests on the admitted or unfinished procedure `zero`)");
}
