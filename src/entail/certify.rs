//! Small, untrusted tactics for building a kernel [`Proof`] whose outline is known.

use super::pure::{self, Effort, Query};
use crate::budget::Budget;
use crate::kernel::heap::{Part, differences, tidied};
use crate::kernel::{Flaw, Proof};
use crate::logic::{Arm, Kind, Op, Subst, Supply, Term, Var};

pub type Done<T = ()> = Result<T, Flaw>;

/// Normalising can uncover more to normalise, as when a `match` is decided. This many rounds are made.
const ROUNDS: usize = 8;

/// Makes `goal` a fact of `proof`, if the pure prover gets it from `facts`, which must be facts already.
pub fn derive(proof: &mut Proof, facts: &[Term], goal: &Term, effort: Effort, budget: &Budget) -> Done {
    if proof.knows(goal) {
        return Ok(());
    }
    let found = pure::attempt(proof.theory(), Query { assumptions: &[], facts, goal }, effort, budget);
    proof.deduce(&found.map_err(|_| Flaw::Unmet("a pure fact follows"))?.theorem)
}

/// A kernel proof, with a way to show pure facts. The provided methods bridge forms that differ by such facts.
pub trait Certifier<'t> {
    fn proof(&mut self) -> &mut Proof<'t>;

    fn names(&self) -> &Supply;

    /// Makes `fact` a fact of the proof. If it cannot, the goals stay as they were.
    fn justify(&mut self, fact: &Term) -> Done;

    /// A normal form of a pure term, which `justify` can show to be equal to it.
    fn normal(&self, term: &Term) -> Term;

    /// Closes a pure goal.
    fn discharge(&mut self) -> Done {
        let wanted = self.proof().wanted()?.clone();
        self.justify(&wanted)?;
        self.proof().separate(vec![])
    }

    /// Splits the goal by a pure choice, each of whose branches is `true`.
    fn take_cases(&mut self, choice: &Term) -> Done<Part> {
        let (known, names) = (self.proof().have(choice)?, self.names().clone());
        for _ in 0..self.proof().each()? {
            if let Kind::Quant(..) = self.proof().wanted()?.kind() {
                self.proof().quantifier(|var| names.fresh(var).term())?;
            }
            self.proof().assume()?;
            self.proof().separate(vec![])?;
        }
        Ok(self.proof().cases(known)?.0)
    }

    /// Leaves a goal that knows `condition`, and then one that knows its negation.
    fn either(&mut self, condition: &Term) -> Done {
        self.take_cases(&Term::op(Op::Ite, vec![condition.clone(), Term::bool(true), Term::bool(true)])).map(drop)
    }

    /// Shows the facts that make two formulas of one form the same.
    fn equate(&mut self, a: &Term, b: &Term) -> Done {
        self.justify(&Term::and(differences(a, b).ok_or(Flaw::Unmet("the two have one form"))?))
    }

    /// `formula` with each of its pure parts in normal form.
    fn normalised(&self, formula: &Term) -> Term {
        let below = |vars: &[Var], body: &Term| {
            let fresh = self.names().fresh_all(vars);
            let body = self.normalised(&Subst::renaming(vars, &fresh).apply(body));
            (fresh, body)
        };
        let kind = match formula.kind() {
            _ if formula.is_pure() => return self.normal(formula),
            Kind::Quant(quantifier, vars, body) => {
                let (vars, body) = below(vars, body);
                Kind::Quant(*quantifier, vars, body)
            }
            Kind::Match(subject, arms) => {
                let arm = |arm: &Arm| {
                    let (fields, body) = below(&arm.fields, &arm.body);
                    Arm { constructor: arm.constructor.clone(), fields, body }
                };
                Kind::Match(self.normal(subject), arms.iter().map(arm).collect())
            }
            _ => return formula.map_children(|child| self.normalised(child)),
        };
        Term::new(kind, formula.sort().clone())
    }

    /// The part with its formula normalised and [`tidied`], until that changes nothing or it is `enough`.
    fn simplified(&mut self, mut part: Part, enough: &Term) -> Done<Part> {
        for _ in 0..ROUNDS {
            let formula = self.proof().formula(part)?.clone();
            let normal = self.normalised(&formula);
            if formula.alpha_eq(enough) || tidied(&normal).alpha_eq(&formula) {
                break;
            }
            self.equate(&formula, &normal)?;
            let restated = self.proof().restate(part, &normal)?;
            part = self.proof().tidy(restated)?;
        }
        Ok(part)
    }

    /// A part that says `target` of the same region, where that is what `part` says, perhaps simplified.
    fn reshaped(&mut self, mut part: Part, target: &Term) -> Done<Part> {
        let formula = self.proof().formula(part)?.clone();
        if formula == *target {
            return Ok(part);
        }
        if self.equate(&formula, target).is_err() {
            part = self.simplified(part, target)?;
            let formula = self.proof().formula(part)?.clone();
            if self.equate(&formula, target).is_err() {
                let region = self.proof().region(part)?;
                let given = self.proof().cut(&[region], target)?;
                return self.conclude(part).map(|()| given);
            }
        }
        self.proof().restate(part, target)
    }

    /// Closes a goal about the region of `part`, which says what is wanted once both are simplified.
    fn conclude(&mut self, mut part: Part) -> Done {
        let (formula, wanted) = (self.proof().formula(part)?.clone(), self.proof().wanted()?.clone());
        if self.equate(&formula, &wanted).is_err() {
            for _ in 0..ROUNDS {
                let wanted = self.proof().wanted()?.clone();
                let normal = self.normalised(&wanted);
                if tidied(&normal).alpha_eq(&wanted) {
                    break;
                }
                self.equate(&wanted, &normal)?;
                self.proof().restate_wanted(&normal)?;
                self.proof().tidy_wanted()?;
            }
            let wanted = self.proof().wanted()?.clone();
            part = self.simplified(part, &wanted)?;
            if wanted.is_pure() {
                return self.discharge();
            }
            if wanted.args_of(&Op::And).is_some() && differences(self.proof().formula(part)?, &wanted).is_none() {
                return self.reorder(part);
            }
        }
        self.proof().exact(part)?;
        self.discharge()
    }

    /// Closes a goal that wants the conjuncts of `part` in another order.
    fn reorder(&mut self, part: Part) -> Done {
        let known = self.proof().formula(part)?.args_of(&Op::And).unwrap_or_default().to_vec();
        for _ in 0..self.proof().each()? {
            let wanted = self.proof().wanted()?.clone();
            let same = known.iter().position(|it| it.alpha_eq(&wanted));
            match same.or_else(|| known.iter().position(|it| self.equate(it, &wanted).is_ok())) {
                Some(place) => self.proof().view(part, place).and_then(|view| self.conclude(view))?,
                None => self.discharge()?,
            }
        }
        Ok(())
    }

    /// Closes the goal by `prove`, which is to close it with `target` wanted: the same, once both are simplified.
    fn wanting(&mut self, target: &Term, prove: impl FnOnce(&mut Self) -> Done) -> Done {
        let wanted = self.proof().wanted()?.clone();
        if wanted == *target {
            return prove(self);
        }
        if self.equate(&wanted, target).is_ok() {
            self.proof().restate_wanted(target)?;
            return prove(self);
        }
        let live = self.proof().live().to_vec();
        let given = self.proof().cut(&live, target)?;
        prove(self)?;
        self.conclude(given)
    }
}
