//! The rules of pure reasoning: about numbers, sequences, datatypes, functions and quantifiers.
//!
//! A [`Deduction`] collects *facts*: pure formulas that are true for all values of their variables, and at all sorts.
//! Each is sort-checked, and all the facts of one deduction give a free name the same sort.

pub mod build;
mod induction;
mod laws;
mod propagation;
mod rewrite;
mod sorts;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub use induction::{below, strengthened};
pub use laws::{Law, Link};
pub use propagation::Clause;
pub use rewrite::{Advisor, Move, Range, Rewrite, Rewriter, Scope};

use self::build::{built_by, implication, unfolded};
use self::sorts::Sorts;
use super::theorem::require;
use super::{Flaw, Reliance, Theorem, Theory};
use crate::budget::Budget;
use crate::logic::{Kind, Op, Quantifier, Sequent, Sort, Subst, Term, Var};

/// The place of a formula among those that a deduction has proved.
#[derive(Clone, Copy, Debug)]
pub struct Fact(usize);

type Derived = Result<Fact, Flaw>;

pub struct Deduction<'t> {
    theory: &'t Theory,
    budget: Budget,
    sorts: Sorts<'t>,
    facts: Vec<Term>,
    rests_on: BTreeSet<Reliance>,
}

/// That `names` are values at which a `forall` fails, or an `exists` holds, if there are any.
pub fn witnessed(quantified: &Term, names: &[Var]) -> Result<Term, Flaw> {
    let Kind::Quant(quantifier, vars, body) = quantified.kind() else { return Err(Flaw::Unmet("it is quantified")) };
    are_copies(vars, names, &[quantified])?;
    let instance = Subst::renaming(vars, names).apply(body);
    Ok(match quantifier {
        Quantifier::Forall => implication(&instance, quantified),
        Quantifier::Exists => implication(quantified, &instance),
    })
}

/// Checks that `copies` have the sorts of `vars`, and different names that are free in none of `terms`.
fn are_copies(vars: &[Var], copies: &[Var], terms: &[&Term]) -> Result<(), Flaw> {
    require(vars.iter().map(|var| &var.sort).eq(copies.iter().map(|copy| &copy.sort)), "copies keep their sorts")?;
    require(copies.iter().map(|copy| &copy.name).collect::<BTreeSet<_>>().len() == copies.len(), "copies differ")?;
    require(terms.iter().all(|term| !term.mentions_any(copies)), "copies are new")
}

impl<'t> Deduction<'t> {
    pub fn new(theory: &'t Theory, budget: &Budget) -> Self {
        let (budget, sorts) = (budget.clone(), Sorts::new(theory));
        Deduction { theory, budget, sorts, facts: vec![], rests_on: BTreeSet::new() }
    }

    pub fn formula(&self, Fact(place): Fact) -> Result<&Term, Flaw> {
        self.facts.get(place).ok_or(Flaw::Unmet("the fact has been proved"))
    }

    /// The two sides of a fact `P ==> Q`.
    fn sides(&self, fact: Fact) -> Result<(Term, Term), Flaw> {
        match self.formula(fact)?.args_of(&Op::Implies) {
            Some([premise, conclusion]) => Ok((premise.clone(), conclusion.clone())),
            _ => Err(Flaw::Unmet("the fact is an implication")),
        }
    }

    /// Keeps a formula that a rule has derived, if it is well sorted.
    fn keep(&mut self, formula: Term) -> Derived {
        require(self.budget.spend(1).is_ok(), "the check has steps left")?;
        require(*formula.sort() == Sort::Bool, "a fact is a formula")?;
        self.sorts.check(&formula)?;
        self.facts.push(formula);
        Ok(Fact(self.facts.len() - 1))
    }

    /// Each instance of a law holds.
    pub fn law(&mut self, law: impl Into<Option<Law>>) -> Derived {
        self.keep(law.into().ok_or(Flaw::Unmet("the instance meets the conditions of its law"))?.0)
    }

    /// A call equals the body of its definition.
    pub fn unfold(&mut self, call: &Term) -> Derived {
        self.sorts.check(call)?;
        self.keep(call.equals(&unfolded(self.theory, call).ok_or(Flaw::Unmet("the call has a body"))?))
    }

    /// One of the constructors of its sort builds a term.
    pub fn constructed(&mut self, term: &Term) -> Derived {
        let constructors = self.theory.constructors(term.sort());
        require(!constructors.is_empty(), "the sort has constructors")?;
        self.keep(Term::or(constructors.iter().map(|(constructor, _)| built_by(self.theory, term, constructor))))
    }

    /// A formula holds if its negation and some facts conflict by unit propagation. Each of the `steps` may be used
    /// too, once its own negation conflicts in that way.
    pub fn follows(&mut self, formula: Term, premises: &[Fact], steps: &[Clause]) -> Derived {
        let premises = premises.iter().map(|fact| self.formula(*fact)).collect::<Result<Vec<_>, _>>()?;
        let conflicts = propagation::entails(&premises, steps, &formula, &self.budget);
        require(conflicts, "unit propagation finds a conflict")?;
        self.keep(formula)
    }

    /// `E ==> t = u`, if the rewriter took t to u, and E joins [the equations](Rewrite::equations) it may have used.
    pub fn rewritten(&mut self, rewrite: &Rewrite) -> Derived {
        require(rewrite.is_about(self.theory), "the term was rewritten by this theory's definitions")?;
        let same = rewrite.from().equals(rewrite.to());
        self.keep(implication(&Term::op(Op::And, rewrite.equations()), &same))
    }

    /// From a pure theorem `P |- Q`: `forall vars. P ==> Q`, with each pattern among `sorts` matched to its sort.
    pub fn lemma(&mut self, theorem: &Theorem, vars: &[Var], sorts: &[(Sort, Sort)]) -> Derived {
        theorem.holds_in(self.theory)?;
        let Sequent { assumptions, left, right } = theorem.sequent();
        require(assumptions.is_empty() && left.is_pure() && right.is_pure(), "a lemma is pure, and assumes nothing")?;
        let (formula, mut instance) = (Term::forall(vars.to_vec(), left.implies(right)), Subst::default());
        self.theory.check_sorts(&[], [&formula])?;
        require(sorts.iter().all(|(pattern, sort)| instance.match_sort(pattern, sort)), "the sorts fit")?;
        self.rests_on.extend(theorem.rests_on().iter().cloned());
        self.keep(instance.apply(&formula))
    }

    /// From `P`: `P[var := value]`.
    pub fn substitute(&mut self, fact: Fact, var: &Var, value: &Term) -> Derived {
        self.sorts.check(&var.term().equals(value))?;
        self.keep(self.formula(fact)?.substitute(var, value))
    }

    /// From `W ==> P`, where W says that `names` are [witnesses](witnessed) and P does not mention them: `P`.
    pub fn discharge(&mut self, fact: Fact, quantified: &Term, names: &[Var]) -> Derived {
        let (premise, conclusion) = self.sides(fact)?;
        require(premise == witnessed(quantified, names)?, "the premise names witnesses")?;
        require(!conclusion.mentions_any(names), "witnesses do not escape")?;
        self.keep(conclusion)
    }

    /// From `P ==> Q`, in which no selector occurs: the theorem `P |- Q`.
    pub fn conclude(&self, fact: Fact) -> Result<Theorem, Flaw> {
        let (left, right) = self.sides(fact)?;
        self.theory.check_sorts(&[], [&left, &right])?;
        Ok(Theorem::new(self.theory, Sequent::new(left, right), self.rests_on.clone()))
    }
}
