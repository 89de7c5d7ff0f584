//! Rules that take apart what is wanted.

use super::forms::{Spread, conjuncts, differences, distributed, is_absorbing, tidied, unfolded};
use super::{Done, Part, Proof, Region, Stage};
use crate::kernel::Flaw;
use crate::kernel::theorem::require;
use crate::logic::{Kind, Op, Quantifier, Term, Var};

impl Proof<'_> {
    pub(super) fn want(&mut self, formula: Term) -> Done {
        self.goal_mut()?.wanted = formula;
        Ok(())
    }

    /// The fact `false` closes any goal.
    pub fn absurd(&mut self) -> Done {
        require(self.goal().is_ok() && self.knows(&Term::bool(false)), "`false` is a fact")?;
        self.replace(vec![]);
        Ok(())
    }

    /// `exists xs. A ** B ** … && facts` follows from the same at any values, and without the quantifiers.
    pub fn witness(&mut self, mut value: impl FnMut(&Var) -> Term) -> Done<Spread> {
        let wanted = self.wanted()?.clone();
        let spread = Spread::of(&wanted, &mut |vars| self.scope.bind(self.theory, vars, false, &mut value))?;
        self.want(spread.term()).map(|()| spread)
    }

    /// `A ** B ** … && facts` holds if the facts are known and each atom holds of its share of the goal's regions.
    /// A region may be left over only beside `true`. With no shares, this closes a pure goal that is known.
    pub fn separate(&mut self, shares: Vec<Vec<Region>>) -> Done {
        let Spread { atoms, pure, open } = Spread::of(self.wanted()?, &mut |_| Err(Flaw::Unmet("no witness is open")))?;
        require(pure.iter().all(|fact| self.knows(fact)), "the pure parts are facts")?;
        require(atoms.len() == shares.len(), "each atom has a share")?;
        require(self.others(&shares.concat())?.is_empty() || open, "no region is left over")?;
        let goals = shares.into_iter().zip(atoms).map(|(share, atom)| self.subgoal(share, atom, None)).collect();
        self.replace(goals);
        Ok(())
    }

    /// With `r: A`, B holds of r alone if it differs from A only by equal pure parts. Their equations are then wanted.
    pub fn exact(&mut self, part: Part) -> Done {
        let known = self.part(part)?;
        let is_all = self.live() == [known.region] || (self.live().is_empty() && known.region == Region::EMPTY);
        require(is_all, "the part is about the goal's only region")?;
        let needed = differences(&known.formula, self.wanted()?).ok_or(Flaw::Unmet("the two have one form"))?;
        self.want(Term::and(needed))
    }

    /// `A || B || …`, as [`distributed`] reads it, follows from the one at `place`.
    pub fn choose(&mut self, place: usize) -> Done {
        let case = distributed(self.wanted()?).and_then(|cases| cases.into_iter().nth(place));
        self.want(case.ok_or(Flaw::Unmet("there is such a case"))?)
    }

    /// `A && B && …`, as [`conjuncts`] reads it, follows from each. Gives their number.
    pub fn each(&mut self) -> Done<usize> {
        let parts = conjuncts(self.wanted()?).ok_or(Flaw::Unmet("it is a conjunction"))?;
        self.replace(parts.iter().map(|part| self.subgoal(self.live().to_vec(), part.clone(), None)).collect());
        Ok(parts.len())
    }

    /// A predicate follows from its body, and an array from its pieces.
    pub fn fold(&mut self) -> Done {
        self.want(unfolded(self.theory, self.wanted()?).ok_or(Flaw::Unmet("it can be unfolded"))?)
    }

    /// A formula follows from itself [`tidied`].
    pub fn tidy_wanted(&mut self) -> Done {
        self.want(tidied(self.wanted()?))
    }

    /// A formula follows from an `other` that differs from it only by pure parts that are known to be equal.
    pub fn restate_wanted(&mut self, other: &Term) -> Done {
        self.admit(other)?;
        let needed = differences(self.wanted()?, other).ok_or(Flaw::Unmet("the two have one form"))?;
        require(needed.iter().all(|fact| self.knows(fact)), "their pure parts are known to be equal")?;
        self.want(other.clone())
    }

    /// `exists xs. A` follows from `A[ys/xs]` for any values ys, and `forall xs. A` from the same for new names.
    pub fn quantifier(&mut self, mut value: impl FnMut(&Var) -> Term) -> Done {
        let wanted = self.wanted()?.clone();
        let Kind::Quant(quantifier, vars, body) = wanted.kind() else { return Err(Flaw::Unmet("it is quantified")) };
        let subst = self.scope.bind(self.theory, vars, *quantifier == Quantifier::Forall, &mut value)?;
        self.want(subst.apply(body))
    }

    /// `A ==> B` follows from B, knowing A. Unless A is pure, the goal must have at most one region.
    pub fn assume(&mut self) -> Done<Part> {
        let wanted = self.wanted()?.clone();
        let Some([premise, conclusion]) = wanted.args_of(&Op::Implies) else { return Err(Flaw::Unmet("it is `==>`")) };
        require(premise.is_pure() || self.live().len() <= 1, "the goal's heap is one region")?;
        self.want(conclusion.clone())?;
        Ok(self.learn(self.live().first().copied().unwrap_or(Region::EMPTY), premise.clone(), Stage::Any))
    }

    /// `A -* B` follows from B, wanted of one more region, which satisfies A.
    pub fn extend(&mut self) -> Done<Part> {
        let (wanted, live) = (self.wanted()?.clone(), self.live().to_vec());
        let Some([premise, conclusion]) = wanted.args_of(&Op::Wand) else { return Err(Flaw::Unmet("it is `-*`")) };
        let added = self.regions.beside(&live);
        self.goal_mut()?.regions.push(added);
        self.want(conclusion.clone())?;
        Ok(self.learn(added, premise.clone(), Stage::Any))
    }

    /// A formula that stays true when cells are added need not hold of the `spare` regions too.
    pub fn spare(&mut self, spare: &[Region]) -> Done {
        require(is_absorbing(self.theory, self.wanted()?), "the formula stays true when cells are added")?;
        self.goal_mut()?.regions = self.others(spare)?;
        Ok(())
    }
}
