//! `hint`: a nudge and then steps, dead ends, and undecided conditions.

use crate::support::{HARD, WEAK_FIBONACCI, after, reversal, typed};

#[test]
fn the_first_hint_is_a_nudge_and_the_second_can_be_pasted() {
    for steps in [1, 4, 6] {
        let head = reversal(steps);
        after(&head, "hint").says("`hint` again").omits(":=");
        let hints = after(&format!("{head}hint"), "hint").text;
        assert!(hints.starts_with("// "), "{hints}");
        for hint in hints.split("// ").skip(1) {
            typed(&format!("{head}// {hint}")).exits(if hint.contains("closes") { 0 } else { 3 }).omits("error");
        }
    }
    after(&format!("{}hint ¦ hint ¦ leading k := @(i + 1)", reversal(4)), "hint").says("`hint` again");
}

#[test]
fn a_loop_is_offered_only_with_a_variant() {
    let hints = after("spec drop p : [exists A. list(p, A), emp] ¦ hint", "hint").text;
    let the_loop = hints.lines().find(|line| line.starts_with("while")).unwrap();
    assert!(the_loop.contains("variant len(A)"), "{hints}");
    typed(&format!("spec drop p : [exists A. list(p, A), emp]\n{the_loop}\nauto\nqed")).says("totally correct");
    after(&reversal(3), "hint ¦ hint").omits("\nwhile");
}

#[test]
fn in_a_body_a_weak_invariant_is_not_covered_up_with_code() {
    let head = "spec s(A) t : [true, t = sum(A)] ¦ var i ¦ leading t, i := 0, 0
        while i < len(A) inv t = sum(A[0..i]) variant len(A) - i ¦ hint";
    after(head, "hint").says("change inv t = sum(A[0..i]) && 0 <= i").omits("if ");
    after(&WEAK_FIBONACCI[..WEAK_FIBONACCI.find("assign").unwrap()], "hint").says("invariant");
}

#[test]
fn a_dead_end_names_the_loss_and_its_step() {
    let lost_link = format!("{}leading @(i + 1) := j ¦ leading j := i", reversal(4));
    after(&lost_link, "hint ¦ hint")
        .says("No code can meet")
        .says("address of `list(")
        .says("step 4, `leading @(i + 1) := j`")
        .says("`undo 2`")
        .omits("while");
    after("spec s x, y : [x = X && y = Y, x = Y && y = X] ¦ leading x := y", "hint").says("needs `X`").says("step 1");
    after(
        "spec s(p, q) : [p |-> A ** q |-> B, p |-> B ** q |-> A] ¦ var t ¦ leading t := @p ¦ leading @q := t",
        "hint",
    )
    .says("needs `B`")
    .says("step 3");
    after("spec s x, y : [true, x = 1 && y = 1] ¦ contract x", "hint").says("`x = 1`").says("step 1, `contract x`");
    after("spec s(n) x : [true, x = 1 && n > 0]", "hint").says("specification itself");
}

#[test]
fn a_goal_that_can_be_met_is_no_dead_end() {
    for start in [
        "spec s x, y : [x = X && y = Y, x = Y && y = X] ¦ leading x := x + y",
        "spec s x : [x = 2 * X, x = X]",
        "spec s(h) s : [list(h, L), list(h, L) && s = sum(L)]",
        "spec s(p) : [exists k. p |-> k + 1 ** k |-> 0, emp]",
        "spec s(p) : [exists k. k = p + 1 && k |-> 0, emp]",
        "spec s : [exists k. k |-> 0, exists k. k |-> 0]",
        "spec s x : [exists k. k |-> 0, x = 1]",
        "spec s : [exists k. list(k, []), emp]",
        "pred junk(p) := exists k. k |-> 0 ¦ spec s(p) : [exists k. k |-> 0, junk(p)]",
    ] {
        after(start, "hint").omits("No code");
    }
}

#[test]
fn no_hint_sets_aside_the_heap_that_the_answer_is_in() {
    after("spec s(h) s : [list(h, L), list(h, L) && s = sum(L)] ¦ hint", "hint").omits("frame");
}

#[test]
fn an_undecided_condition_gets_a_proof_step_or_a_lemma() {
    let head = "pred zeros(a, n) := if n <= 0 then emp else a + n - 1 |-> 0 ** zeros(a, n - 1)
        spec s(a, n) : [n >= 0 && (sep i : 0 <= i < n : a + i |-> 0), zeros(a, n)] ¦ skip";
    let proof = after(&format!("{head} ¦ hint"), "hint").says("prove c1\ninduct n\ndone").text;
    after(head, &format!("{proof}qed")).exits(0);

    let head = format!("spec s(a, b, c) x : [true, {HARD}] ¦ assign x := 0");
    let lemma = after(&format!("{head} ¦ hint"), "hint").says("lemma for_c1 : ").text;
    after(&head, &format!("{lemma}admit ¦ qed ¦ qed")).says("rests on the admitted lemma `for_c1`");
}
