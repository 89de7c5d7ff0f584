//! Lemmas, undecided side conditions and proofs by hand.

use crate::support::{Folder, HARD, incomplete, proved, refuted, typed};

#[test]
fn lemmas_are_proved_by_induction_and_can_be_found() {
    let twice = "fun twice(L) := match L with | [] => [] | a :: A => a :: a :: twice(A) end";
    let lemma = format!("{twice}\nlemma twice_sum : true |- sum(twice(L)) = 2 * sum(L)");
    proved(&format!("{lemma} ¦ qed"));
    proved(&format!("{lemma} ¦ induct L ¦ qed ¦ check sum(A) = 3 |- sum(twice(A)) = 6"));
    typed(&format!("{lemma}\nqed\nlemmas twice"))
        .says("twice_sum : true |- sum(twice(L)) = 2 * sum(L)")
        .omits("rev_rev");
    refuted(&format!("{twice} ¦ lemma no : true |- len(twice(L)) = len(L) ¦ qed"));
}

#[test]
fn proof_steps_never_prove_what_is_false() {
    proved("lemma l : x > 0 |- exists y. 2 * y >= x ¦ witness x ¦ cases x > 5 ¦ have x >= 1 ¦ qed");
    proved("lemma l : true |- len(rev(A)) = len(A) ¦ use rev_length ¦ qed");
    proved("lemma l : list(p, [1]) |- p |-> [1, 0] ¦ unfold list ¦ qed");
    refuted("lemma l : x > 0 |- exists y. 2 * y >= x ¦ witness 0 ¦ qed");
    refuted("lemma l : x > 0 |- x >= 0 ¦ have x > 1 ¦ qed");
    incomplete(&format!("lemma l : true |- {HARD} ¦ induct a ¦ qed"));
}

#[test]
fn an_undecided_condition_blocks_only_qed() {
    let start = format!("spec s(a, b, c) x : [true, x = 0 && ({HARD})]\nseq {HARD}\nskip\nassign x := 0");
    let ran = typed(&format!("{start}\nqed\nprove c1\nadmit\ndone\nqed")).exits(3);
    ran.says("c1 undecided")
        .says("No goal is left")
        .says("side condition c1 is undecided")
        .says("rests on an admitted case");
}

#[test]
fn the_part_that_is_stuck_repeats_nothing() {
    let (known, hard) = ("a > 0 && b > 0 && c > 0", "a * a * a + b * b * b != c * c * c");
    typed(&format!("check {known} |- a >= 0 && {hard}")).exits(3).says(&format!("stuck at: {hard}"));
    typed(&format!("check {known} |- {hard}")).exits(3).omits("stuck at");
}

#[test]
fn a_proof_that_is_not_needed_is_passed_over() {
    let folder = Folder::new().with("s.ref", "spec s x : [x > 1, x > 0]\nskip\nprove c1\ninduct gone\ndone\nqed");
    folder.run(&["check", "s.ref"]).exits(0).says("c1 is proved already");
}

#[test]
fn what_rests_on_an_admitted_lemma_says_so() {
    let script = format!(
        "lemma fermat : true |- {HARD}\nadmit\nqed\nspec s(a, b, c) : [true, {HARD}]\nskip\nqed\ncheck x > 1 |- x > 0"
    );
    let ran = Folder::new().feed(&["check", "-"], script).exits(3);
    ran.says("s: incomplete (rests on the admitted lemma `fermat`)").says("proved: x > 1 |- x > 0\n");
}

#[test]
fn why_shows_the_steps_of_a_proof() {
    typed("spec s(p) : [p |-> [1, 0], list(p, [1])]\nskip\nwhy c1").exits(0).says("fold `list(p, [1])`");
}

#[test]
fn a_predicate_that_unfolds_to_itself_gets_a_verdict() {
    let guarded = "pred p(n: int) := n > 5 || (p(n) && p(0))";
    typed(&format!("{guarded}\ncheck p(2) |- p(0)")).exits(0).says("proved");
    typed(&format!("{guarded}\ncheck p(7) |- p(0)")).exits(1).says("this entailment is false");
    typed("pred p(n: int) := q(n) && p(0) and q(n: int) := p(n) && q(1)\ncheck p(2) |- q(2)").exits(0);
    typed("pred p(n: int) := n >= 0 && forall k. 0 <= k <= n ==> p(k)\ncheck p(2) |- false").exits(0);
}
