//! `auto`.

use crate::support::{Folder, incomplete, proved, reversal};

#[test]
fn auto_finds_loop_free_code() {
    let specs = [
        "(p, q) : [p |-> A ** q |-> B, p |-> B ** q |-> A]",
        "(p, q, r) : [p |-> A ** q |-> B ** r |-> C, p |-> B ** q |-> C ** r |-> A]",
        "(v) h : [list(h, L), list(h, v :: L)]",
        " h, v : [list(h, X :: L), list(h, L) && v = X]",
        "(a, b) m : [true, m = max(a, b)]",
        "(a, b) m : [true, m >= a && m >= b && (m = a || m = b)]",
        " x, y : [true, x = old(y) && y = old(x)]",
        "(a, b) h : [list(h, L), list(h, a :: b :: L)]",
        "(i, j) A : [0 <= i < len(A) && 0 <= j < len(A) && A = B, A = B[i := B[j]][j := B[i]]]",
        "(p, i, j) : [array(p, A) && 0 <= i < j < len(A), array(p, A[i := A[j]][j := A[i]])]",
        "(p, i) x : [array(p, A) && 0 <= i < len(A), array(p, A) && x = A[i] + 1]",
        "(a, b) q, r : [b > 0, a = q * b + r && 0 <= r < b]",
        " h : [list(h, X :: Y :: L), list(h, Y :: X :: L)]",
    ];
    for spec in specs {
        proved(&format!("spec s{spec} ¦ auto ¦ qed"));
    }
}

#[test]
fn auto_finds_loop_bodies_from_their_invariants() {
    let head: String = reversal(4);
    assert!(proved(&format!("{head}auto ¦ qed")).is_total());
    proved("spec s p : [list(p, L), emp] ¦ while p != 0 inv exists A. list(p, A) variant len(A) ¦ auto ¦ qed");
    proved(
        "spec s(h) p, n : [list(h, L) && p = h && n = 0, list(h, L) && n = len(L)]
         while p != 0 inv exists A B. lseg(h, p, A) ** list(p, B) && L = A ++ B && n = len(A) variant len(B)
         auto ¦ qed",
    );
}

#[test]
fn auto_gives_up_where_there_is_no_such_code() {
    incomplete("spec s x : [true, x = X] ¦ auto ¦ qed");
    incomplete("spec s(p) : [list(p, L), emp] ¦ auto ¦ qed");
}

#[test]
fn a_session_holds_the_steps_found_and_one_undo_takes_them_back() {
    let (folder, spec) = (Folder::new(), "spec s(p, q) : [p |-> A ** q |-> B, p |-> B ** q |-> A]");
    folder.feed(&[], format!("{spec}\nauto\nundo\nauto\nqed\nsave s.ron")).exits(0);
    assert!(!folder.read("s.ron").contains("auto"));
    folder.run(&["replay", "s.ron"]).exits(0).says("totally correct");
}
