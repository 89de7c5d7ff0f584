//! Rules that draw conclusions from what is known. `r: A` says that the region r satisfies A.

use super::forms::{Spread, conjuncts, differences, distributed, tidied, unfolded};
use super::{Done, Known, Part, Proof, Region, Stage, promise};
use crate::kernel::theorem::require;
use crate::kernel::{Flaw, Theorem};
use crate::logic::{Kind, Lemma, Op, Quantifier, Subst, Term, Var};

/// The regions of a goal that is about `region` alone.
fn alone(region: Region) -> Vec<Region> {
    if region == Region::EMPTY { vec![] } else { vec![region] }
}

impl Proof<'_> {
    /// From the facts A and the theorem `A |- B`, both sides pure: the fact B.
    pub fn deduce(&mut self, theorem: &Theorem) -> Done {
        let sequent = theorem.sequent();
        require(sequent.assumptions.is_empty() && sequent.right.is_pure(), "the theorem is pure")?;
        require(self.knows(&sequent.left), "the theorem's premises are facts")?;
        self.rely_on(theorem)?;
        self.admit(&sequent.right)?;
        self.note(&sequent.right);
        Ok(())
    }

    /// From the theorem `A |- B`, with `values` for some of its variables: `A -* B` of the empty heap, or just B if A is
    /// `emp`. The [`promise`] of each of its assumptions, the first outermost, stands before that as a premise of `==>`.
    pub fn recall(&mut self, theorem: &Theorem, values: &[(Var, Term)]) -> Done<Part> {
        let sequent = theorem.sequent();
        let claim = if sequent.left == Term::emp() { sequent.right.clone() } else { sequent.left.wand(&sequent.right) };
        let under = |claim: Term, lemma: &Lemma| Term::binary(Op::Implies, &promise(lemma), &claim);
        let (claim, mut subst) = (sequent.assumptions.iter().rev().fold(claim, under), Subst::default());
        for var in if values.is_empty() { vec![] } else { claim.free_vars() } {
            if let Some((_, value)) = values.iter().find(|(other, _)| other.name == var.name) {
                require(value.is_pure() && subst.match_sort(&var.sort, value.sort()), "a value fits its variable")?;
                subst.insert(var.name, value.clone());
            }
        }
        let instance = subst.apply(&claim);
        self.rely_on(theorem)?;
        self.admit(&instance)?;
        Ok(self.learn(Region::EMPTY, instance, Stage::Any))
    }

    /// A fact holds of the empty heap.
    pub fn cite(&mut self, fact: &Term) -> Done<Part> {
        require(self.knows(fact), "it is a fact")?;
        self.admit(fact)?;
        Ok(self.learn(Region::EMPTY, fact.clone(), Stage::Any))
    }

    /// From `r: exists xs. A ** B ** … && facts`, for new `names`: the facts, and a piece of r for each atom and for
    /// `true` if the assertion is open. With `live`, the pieces take the place of r among the goal's regions.
    pub fn open(&mut self, part: Part, live: bool, mut name: impl FnMut(&Var) -> Term) -> Done<(Vec<Part>, Spread)> {
        let Known { region, formula, stage } = self.part(part)?;
        let rest = live.then(|| self.others(&[region])).transpose()?;
        let spread = Spread::of(&formula, &mut |vars| self.scope.bind(self.theory, vars, true, &mut name))?;
        let pieces = self.regions.split(region, spread.atoms.len() + usize::from(spread.open));
        if let Some(rest) = rest {
            self.goal_mut()?.regions = [rest, pieces.clone()].concat();
        }
        spread.pure.iter().for_each(|fact| self.note(fact));
        let parts = pieces.iter().zip(&spread.atoms).map(|(piece, atom)| self.learn(*piece, atom.clone(), stage));
        Ok((parts.collect(), spread))
    }

    /// The same, with the pieces left together: the facts, and `r: A ** B ** …`.
    pub fn flatten(&mut self, part: Part, mut name: impl FnMut(&Var) -> Term) -> Done<(Part, Vec<Term>)> {
        let Known { region, formula, stage } = self.part(part)?;
        let mut spread = Spread::of(&formula, &mut |vars| self.scope.bind(self.theory, vars, true, &mut name))?;
        let facts = std::mem::take(&mut spread.pure);
        facts.iter().for_each(|fact| self.note(fact));
        Ok((self.learn(region, spread.term(), stage), facts))
    }

    /// From `s: A`, `t: B`, … for different pieces of r: `r: A ** B ** …`, with `** true` unless those are all its pieces.
    pub fn gather(&mut self, parts: &[Part]) -> Done<Part> {
        let known = parts.iter().map(|part| self.part(*part)).collect::<Done<Vec<_>>>()?;
        let pieces: Vec<Region> = known.iter().map(|it| it.region).collect();
        let (whole, is_all) = self.regions.whole_of(&pieces).ok_or(Flaw::Unmet("they are pieces of one region"))?;
        let stage = known.iter().map(|it| it.stage.shared(it.stage)).reduce(Stage::shared).unwrap_or(Stage::Any);
        let formula = Term::sep(known.into_iter().map(|it| it.formula).chain((!is_all).then(|| Term::bool(true))));
        Ok(self.learn(whole, formula, stage))
    }

    /// From `r: exists xs. A`, for new names ys: `r: A[ys/xs]`. From `r: forall xs. A`, the same for any values.
    pub fn instance(&mut self, part: Part, mut value: impl FnMut(&Var) -> Term) -> Done<Part> {
        let Known { region, formula, stage } = self.any_part(part)?.clone();
        let Kind::Quant(quantifier, vars, body) = formula.kind() else { return Err(Flaw::Unmet("it is quantified")) };
        let subst = self.scope.bind(self.theory, vars, *quantifier == Quantifier::Exists, &mut value)?;
        Ok(self.learn(region, subst.apply(body), stage))
    }

    /// From `r: A || B || …`, as [`distributed`] reads it: a goal that knows `r: A`, one that knows `r: B`, and so on.
    /// Gives the part that each knows, and their number.
    pub fn cases(&mut self, part: Part) -> Done<(Part, usize)> {
        self.cases_from(part, 0)
    }

    /// The same, with the cases before the one at `first` put last.
    pub fn cases_from(&mut self, part: Part, first: usize) -> Done<(Part, usize)> {
        let (known, goal) = (self.part(part)?, self.goal()?);
        let mut cases =
            distributed(&known.formula).filter(|all| first <= all.len()).ok_or(Flaw::Unmet("it is a choice"))?;
        cases.rotate_left(first);
        let case = |formula: &Term| {
            self.subgoal(goal.regions.clone(), goal.wanted.clone(), Some(Known { formula: formula.clone(), ..known }))
        };
        let goals = cases.iter().map(case).collect();
        Ok((self.replace(goals), cases.len()))
    }

    /// From `r: A && B && …`, as [`conjuncts`] reads it: r satisfies the one at `place`.
    pub fn view(&mut self, part: Part, place: usize) -> Done<Part> {
        let Known { region, formula, stage } = self.part(part)?;
        let view = conjuncts(&formula).and_then(|all| all.into_iter().nth(place));
        Ok(self.learn(region, view.ok_or(Flaw::Unmet("there is such a conjunct"))?, stage))
    }

    /// From `r: A` and `r: B`: `r: A && B`.
    pub fn join(&mut self, first: Part, second: Part) -> Done<Part> {
        let (a, b) = (self.part(first)?, self.part(second)?);
        require(a.region == b.region, "both are about one region")?;
        Ok(self.learn(a.region, Term::and([a.formula, b.formula]), a.stage.shared(b.stage)))
    }

    /// From `r: P(xs)`: r satisfies the body of P. From `r: array(a, A ++ B)`: `r: array(a, A) ** array(a + len(A), B)`,
    /// and likewise for `::` and `[…]`.
    pub fn unfold(&mut self, part: Part) -> Done<Part> {
        let Known { region, formula, stage } = self.part(part)?;
        let body = unfolded(self.theory, &formula).ok_or(Flaw::Unmet("it can be unfolded"))?;
        Ok(self.learn(
            region,
            body,
            if let Stage::Subject(induction) = stage { Stage::Earlier(induction) } else { stage },
        ))
    }

    /// From `r: A`, and facts that say that B differs from A only by equal pure parts: `r: B`.
    pub fn restate(&mut self, part: Part, other: &Term) -> Done<Part> {
        let Known { region, formula, stage } = self.part(part)?;
        self.admit(other)?;
        let needed = differences(&formula, other).ok_or(Flaw::Unmet("the two have one form"))?;
        require(needed.iter().all(|fact| self.knows(fact)), "their pure parts are known to be equal")?;
        Ok(self.learn(region, other.clone(), stage))
    }

    /// From `r: A`: r satisfies A [`tidied`].
    pub fn tidy(&mut self, part: Part) -> Done<Part> {
        let Known { region, formula, stage } = self.part(part)?;
        Ok(self.learn(region, tidied(&formula), stage))
    }

    /// From `r: A ==> B`: first A is wanted of r, and then the goal knows `r: B`.
    pub fn detach(&mut self, part: Part) -> Done<Part> {
        let Known { region, formula, .. } = self.part(part)?;
        let Some([premise, conclusion]) = formula.args_of(&Op::Implies) else { return Err(Flaw::Unmet("it is `==>`")) };
        let given = Known { region, formula: conclusion.clone(), stage: Stage::Any };
        self.insert(alone(region), premise.clone(), self.live().to_vec(), given)
    }

    /// From `r: A -* B` and `s: A`: their union satisfies B. Unless r is empty, both are among the goal's regions, and the
    /// union takes their place. An induction hypothesis applies only to an earlier stage.
    pub fn apply(&mut self, wand: Part, argument: Part) -> Done<Part> {
        let (wand, argument) = (self.any_part(wand)?.clone(), self.part(argument)?);
        let Some([premise, conclusion]) = wand.formula.args_of(&Op::Wand) else {
            return Err(Flaw::Unmet("it is `-*`"));
        };
        require(premise.alpha_eq(&argument.formula), "the argument is the wand's premise")?;
        if let Stage::Hypothesis(induction) = wand.stage {
            require(argument.stage == Stage::Earlier(induction), "the call came from unfolding the subject")?;
        }
        let mut region = argument.region;
        if wand.region != Region::EMPTY {
            let rest = self.others(&[wand.region, region])?;
            region = self.regions.union(&[wand.region, region]);
            self.goal_mut()?.regions = [rest, vec![region]].concat();
        }
        Ok(self.learn(region, conclusion.clone(), Stage::Any))
    }

    /// First `formula` is wanted of some of the goal's `regions`. Then their union takes their place, and satisfies it.
    pub fn cut(&mut self, regions: &[Region], formula: &Term) -> Done<Part> {
        let mut rest = self.others(regions)?;
        self.admit(formula)?;
        let region = self.regions.union(regions);
        rest.push(region);
        self.insert(
            regions.to_vec(),
            formula.clone(),
            rest,
            Known { region, formula: formula.clone(), stage: Stage::Any },
        )
    }

    /// First `formula` is wanted, and then it is known of the empty heap. A pure one may be shown of the goal's regions.
    pub fn have(&mut self, formula: &Term) -> Done<Part> {
        self.admit(formula)?;
        let (live, given) = (self.live(), Known { region: Region::EMPTY, formula: formula.clone(), stage: Stage::Any });
        self.insert(if formula.is_pure() { live.to_vec() } else { vec![] }, formula.clone(), live.to_vec(), given)
    }
}
