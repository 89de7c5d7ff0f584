//! Rules that take the operands of `**` and `&&` as they stand, without going down to their cells.

use super::{Done, Part, Proof, Region, Stage};
use crate::kernel::Flaw;
use crate::kernel::theorem::require;
use crate::logic::{Kind, Op, Quantifier, Term, Var};

/// Values for the variables of a binder with this body, unless it is to stay.
type Choice<'a> = dyn FnMut(&[Var], &Term) -> Option<Vec<Term>> + 'a;

impl Proof<'_> {
    /// `formula` without the chosen `exists` binders among those below `&&` and `**` only, from left to right.
    fn hoisted(&mut self, formula: &Term, arbitrary: bool, choose: &mut Choice<'_>) -> Done<Term> {
        match formula.kind() {
            Kind::Quant(Quantifier::Exists, vars, body) if let Some(values) = choose(vars, body) => {
                let mut values = values.into_iter();
                let mut value = |var: &Var| values.next().unwrap_or_else(|| var.term());
                let body = self.scope.bind(self.theory, vars, arbitrary, &mut value)?.apply(body);
                self.hoisted(&body, arbitrary, choose)
            }
            Kind::App(op @ (Op::And | Op::Sep), parts) => {
                let parts = parts.iter().map(|part| self.hoisted(part, arbitrary, choose)).collect::<Done<_>>()?;
                Ok(Term::op(op.clone(), parts))
            }
            _ => Ok(formula.clone()),
        }
    }

    /// From `r: C[exists xs. A]`, where C has only `&&` and `**`: `r: C[A[ys/xs]]` for new names ys. The pure parts
    /// below those connectives are facts.
    pub fn unpack(&mut self, part: Part, names: &mut Choice<'_>) -> Done<Part> {
        let known = self.part(part)?;
        let formula = self.hoisted(&known.formula, true, names)?;
        let mut pending = vec![&formula];
        while let Some(next) = pending.pop() {
            match next.kind() {
                Kind::App(Op::And | Op::Sep, parts) => pending.extend(parts.iter().rev()),
                _ if next.is_pure() => self.note(next),
                _ => {}
            }
        }
        Ok(self.learn(known.region, formula, Stage::Any))
    }

    /// `C[exists xs. A]` follows from `C[A[ys/xs]]` for any values ys.
    pub fn pack(&mut self, values: &mut Choice<'_>) -> Done {
        let formula = self.hoisted(&self.wanted()?.clone(), false, values)?;
        self.want(formula)
    }

    /// `A ** B` holds if A holds of some of the goal's regions, and B of the others.
    pub fn split(&mut self, regions: &[Region]) -> Done {
        let Some([first, second]) = self.wanted()?.args_of(&Op::Sep) else { return Err(Flaw::Unmet("it is `**`")) };
        let shares = [(regions.to_vec(), first), (self.others(regions)?, second)];
        self.replace(shares.map(|(share, formula)| self.subgoal(share, formula.clone(), None)).into());
        Ok(())
    }

    /// From `r: A ** B`, where B is the last operand, and `r: C`: two pieces take the place of r among the goal's
    /// regions. One satisfies A. The other satisfies B, and is what is left of a C without an A: `!(A -* !C)`.
    pub fn divide(&mut self, part: Part, whole: Part) -> Done<[Part; 3]> {
        let (known, whole) = (self.part(part)?, self.part(whole)?);
        require(known.region == whole.region, "both are about one region")?;
        let operands = known.formula.args_of(&Op::Sep).and_then(<[Term]>::split_last);
        let (last, others) = operands.ok_or(Flaw::Unmet("it is `**`"))?;
        let taken = Term::sep(others.iter().cloned());
        let left = taken.wand(&whole.formula.negated()).negated();
        let (rest, pieces) = (self.others(&[known.region])?, self.regions.split(known.region, 2));
        self.goal_mut()?.regions = [rest, pieces.clone()].concat();
        Ok([(0, taken), (1, last.clone()), (1, left)].map(|(piece, it)| self.learn(pieces[piece], it, Stage::Any)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;
    use crate::testing::Fixture;

    fn proves(claim: &str, script: impl Fn(&mut Proof, Part) -> Done) -> bool {
        let fixture = Fixture::new("");
        let (mut proof, left) = Proof::new(&fixture.theory, &fixture.sequent(claim)).unwrap();
        script(&mut proof, left).and_then(|()| proof.finish()).is_ok()
    }

    fn exact(proof: &mut Proof, part: Part) -> Done {
        proof.exact(part).and_then(|()| proof.separate(vec![]))
    }

    #[test]
    fn a_witness_is_new_and_comes_only_from_below_and_and_star() {
        let by_witness = |proof: &mut Proof, left: Part| {
            let w = || Some(vec![Var::new("w", Sort::Int).term()]);
            let opened = proof.unpack(left, &mut |_, _| w())?;
            proof.pack(&mut |_, _| w())?;
            exact(proof, opened)
        };
        assert!(proves("(exists k. p |-> k) ** q |-> 1 |- exists n. p |-> n ** q |-> 1", by_witness));
        assert!(!proves("(exists k. p |-> k) ** q |-> 1 |- p |-> w ** q |-> 1", by_witness));
        assert!(!proves("(exists k. p |-> k) ** (exists k. q |-> k) |- exists n. p |-> n ** q |-> n", by_witness));
        assert!(!proves("exists k. !(p |-> k) |- !(exists n. p |-> n)", by_witness));
        assert!(!proves("(emp && x > 0) || p |-> 1 |- x > 0", |proof, left| {
            proof.unpack(left, &mut |_, _| None).and_then(|_| proof.separate(vec![]))
        }));
    }

    #[test]
    fn a_heap_is_divided_and_its_pieces_are_used_once() {
        let by_pieces = |places: [usize; 2]| {
            move |proof: &mut Proof, left: Part| {
                let pieces = proof.divide(left, left)?;
                proof.split(&[proof.region(pieces[places[0]])?])?;
                places.iter().try_for_each(|place| exact(proof, pieces[*place]))
            }
        };
        assert!(proves("p |-> 1 ** q |-> 2 |- q |-> 2 ** p |-> 1", by_pieces([1, 0])));
        assert!(proves("p |-> 1 ** q |-> 2 |- p |-> 1 ** !(p |-> 1 -* !(p |-> 1 ** q |-> 2))", by_pieces([0, 2])));
        assert!(!proves("p |-> 1 ** q |-> 2 |- p |-> 1 ** p |-> 1", by_pieces([0, 0])));
        assert!(!proves("p |-> 1 && q |-> 1 |- p |-> 1 ** q |-> 1", by_pieces([0, 1])));
        assert!(!proves("p |-> 1 ** q |-> 2 |- p |-> 1 && q |-> 2", by_pieces([0, 1])));
    }
}
