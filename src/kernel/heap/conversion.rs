//! Replacing a formula, known or wanted, by one that holds of the same states.

use super::normal::normal;
use super::{Done, Part, Proof, Stage};
use crate::kernel::theorem::require;
use crate::logic::{Definitions, Term, Var};

#[derive(Clone, Copy)]
pub enum Conversion<'a> {
    /// To a formula with the same [`normal`] form.
    Computed(&'a Term),
    /// To a formula that differs only where one of the two has a call and the other its body, or one a `match` on a
    /// visible constructor and the other its arm.
    Unfolded(&'a Term),
    /// To the same with the existentials below `&&` and `**` in front.
    Prenex,
    /// To the same with a value for a variable, given the fact `variable = value`.
    Equal(&'a Var, &'a Term),
}

fn unfolds(definitions: &Definitions, a: &Term, b: &Term) -> bool {
    let steps =
        |from: &Term, to: &Term| definitions.unfold(from).or(from.reduce_match()).is_some_and(|it| it.alpha_eq(to));
    let has_one_form = || {
        let mut others = b.children();
        a.map_children(|child| others.next().unwrap_or(child).clone()) == *b
    };
    a.alpha_eq(b)
        || steps(a, b)
        || steps(b, a)
        || (has_one_form() && a.children().zip(b.children()).all(|(a, b)| unfolds(definitions, a, b)))
}

impl Proof<'_> {
    fn converted(&mut self, formula: &Term, how: Conversion<'_>) -> Done<Term> {
        let (other, is_same) = match how {
            Conversion::Computed(other) => {
                self.admit(other)?;
                (other.clone(), formula.alpha_eq(other) || normal(formula).alpha_eq(&normal(other)))
            }
            Conversion::Unfolded(other) => {
                self.admit(other)?;
                (other.clone(), unfolds(self.theory, formula, other))
            }
            Conversion::Prenex => (formula.prenex(), true),
            Conversion::Equal(var, value) => {
                let equation = var.term().equals(value);
                self.admit(&equation)?;
                (formula.substitute(var, value), self.knows(&equation))
            }
        };
        require(is_same, "the two formulas are the same").map(|()| other)
    }

    /// From `r: A`: r satisfies the conversion of A.
    pub fn convert(&mut self, part: Part, how: Conversion<'_>) -> Done<Part> {
        let known = self.part(part)?;
        let other = self.converted(&known.formula, how)?;
        Ok(self.learn(known.region, other, Stage::Any))
    }

    /// A formula follows from its conversion.
    pub fn convert_wanted(&mut self, how: Conversion<'_>) -> Done {
        let other = self.converted(&self.wanted()?.clone(), how)?;
        self.want(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Fixture;

    /// Whether `how` makes the right side of `claim` of its left side, once the pure conjuncts of that are facts.
    fn converts(claim: &str, how: impl Fn(&Term) -> Conversion<'_>) -> bool {
        let fixture = Fixture::new("");
        let claim = fixture.sequent(claim);
        let (mut proof, left) = Proof::new(&fixture.theory, &claim).unwrap();
        proof.unpack(left, &mut |_, _| None).unwrap();
        proof.convert(left, how(&claim.right)).is_ok_and(|part| proof.formula(part).unwrap().alpha_eq(&claim.right))
    }

    #[test]
    fn computation_keeps_the_meaning() {
        let computes = |claim: &str| converts(claim, |it| Conversion::Computed(it));
        assert!(computes("p + 1 - 1 |-> (x + 1) * 2 ** emp && x = x |- p |-> 2 * x + 2"));
        assert!(computes("forall i. !(i >= n + 1 - 1) ==> a :: A != [] |- true"));
        assert!(computes("x - 1 = y && len(A[0 := 1]) > 0 |- y + 1 = x && 0 < len(A)"));
        for claim in
            ["x < y |- x <= y", "x < y |- y < x", "emp ** true |- emp", "x div 0 = 0 |- true", "[x] = [y] |- true"]
        {
            assert!(!computes(claim), "{claim}");
        }
    }

    #[test]
    fn a_call_and_its_body_change_places_anywhere() {
        let unfolds = |claim: &str| converts(claim, |it| Conversion::Unfolded(it));
        assert!(unfolds("!(forall k. p |-> abs(k)) |- !(forall k. p |-> (if k < 0 then -k else k))"));
        assert!(unfolds("p |-> (if x <= y then x else y) |- p |-> min(x, y)"));
        assert!(!unfolds("p |-> (if x <= y then x else y) |- p |-> min(y, x)"));
        assert!(!unfolds("forall k. p |-> abs(x) + k |- forall x. p |-> (if x < 0 then -x else x) + x"));
        assert!(!unfolds("forall k. p |-> k |- exists k. p |-> k"));
    }

    #[test]
    fn a_variable_is_replaced_only_by_a_known_equal() {
        let fixture = Fixture::new("");
        let (claim, x) = (fixture.sequent("p |-> x && x = y |- p |-> z"), Var::new("x", crate::logic::Sort::Int));
        let (mut proof, left) = Proof::new(&fixture.theory, &claim).unwrap();
        let [y, z] = ["y", "z"].map(|name| Var::new(name, x.sort.clone()).term());
        assert!(proof.convert(left, Conversion::Equal(&x, &y)).is_err(), "it is not a fact yet");
        proof.unpack(left, &mut |_, _| None).unwrap();
        let moved = proof.convert(left, Conversion::Equal(&x, &y)).unwrap();
        assert_eq!(*proof.formula(moved).unwrap(), fixture.term("p |-> y && y = y"));
        assert!(proof.convert_wanted(Conversion::Equal(&x, &z)).is_err());
    }
}
