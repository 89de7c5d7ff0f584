//! What the theorem of an answer says.

use super::{Answer, Effort, ask};
use crate::kernel::{Reliance, Theorem};
use crate::testing::Fixture;

fn theorem(fixture: &Fixture, claim: &str, effort: Effort) -> Theorem {
    let sequent = fixture.sequent(claim);
    let Answer::Proved(proved) = ask(&fixture.theory, &sequent, effort, 2_000_000) else { panic!("{claim}") };
    assert_eq!(proved.theorem.sequent().right, sequent.right);
    proved.theorem
}

#[test]
fn only_the_facts_that_were_used_are_on_the_left() {
    let fixture = Fixture::new("fun twice(n) := if n <= 0 then 0 else 2 + twice(n - 1)");
    for (claim, effort, used) in [
        ("x = y + 1 && z = 3 && y > 0 && w > x |- x > 1", Effort::Quick, "x = y + 1 && y > 0"),
        ("x > 0 && y > 0 |- y > 0", Effort::Quick, "y > 0"),
        ("z > 0 && (exists k. x = 2 * k) |- forall j. x != 2 * j + 1", Effort::Full, "exists k. x = 2 * k"),
        ("n >= 0 |- twice(n) = 2 * n", Effort::Inductive, "n >= 0"),
    ] {
        let theorem = theorem(&fixture, claim, effort);
        assert_eq!(theorem.sequent().left, fixture.term(used), "{claim}");
        assert!(theorem.rests_on().is_empty(), "{claim}");
    }
}

#[test]
fn it_rests_on_what_the_lemmas_that_were_used_rest_on() {
    let mut fixture = Fixture::new("");
    let admitted =
        Theorem::assumed(&fixture.theory, fixture.sequent("true |- gcd(a, 7) = 5"), Reliance::Admit).unwrap();
    fixture.theory.add_lemma("odd".into(), &admitted).unwrap();
    assert!(!theorem(&fixture, "true |- gcd(x, 7) < 6 && gcd(x, 7) > 4", Effort::Full).rests_on().is_empty());
    assert!(theorem(&fixture, "gcd(x, 7) < y |- gcd(x, 7) <= y", Effort::Full).rests_on().is_empty());
}
