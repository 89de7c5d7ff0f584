//! Entailments: those to be decided, and those already known.

use super::{Kind, Name, Quantifier, Term, Var};

/// A known entailment: `premise |- conclusion` for all values of `vars`.
///
/// A lemma of the theory has no other free variable, and holds at every instance of its sort parameters.
/// An induction hypothesis leaves some of its sequent's variables fixed, and then its sort parameters are fixed too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub name: Name,
    pub vars: Vec<Var>,
    pub premise: Term,
    pub conclusion: Term,
}

impl Lemma {
    /// The lemma that `claim` states. With nothing on its left, the variables of a leading `forall` are the lemma's.
    pub fn stating(name: Name, claim: Sequent) -> Lemma {
        let free = claim.free_vars();
        match claim.right.kind() {
            Kind::Quant(Quantifier::Forall, vars, body) if claim.left.is_true() && free.is_empty() => {
                Lemma { name, vars: vars.clone(), premise: claim.left, conclusion: body.clone() }
            }
            _ => Lemma { name, vars: free, premise: claim.left, conclusion: claim.right },
        }
    }

    pub fn is_pure(&self) -> bool {
        self.premise.is_pure() && self.conclusion.is_pure()
    }

    /// What a pure lemma says, as one formula.
    pub fn formula(&self) -> Term {
        Term::forall(self.vars.clone(), self.premise.implies(&self.conclusion))
    }
}

/// The claim that every store and heap that satisfy `left` satisfy `right`, provided that the store makes the
/// `assumptions` true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequent {
    pub assumptions: Vec<Lemma>,
    pub left: Term,
    pub right: Term,
}

impl Sequent {
    pub fn new(left: Term, right: Term) -> Sequent {
        Sequent { assumptions: vec![], left, right }
    }

    /// Both sides, and those of the assumptions.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let assumed = self.assumptions.iter().flat_map(|lemma| [&lemma.premise, &lemma.conclusion]);
        [&self.left, &self.right].into_iter().chain(assumed)
    }

    /// The variables free in either side.
    pub fn free_vars(&self) -> Vec<Var> {
        Term::free_vars_of([&self.left, &self.right])
    }

    /// Whether `name` is free in either side or fixed in an assumption.
    pub fn mentions(&self, name: &Name) -> bool {
        self.left.mentions(name)
            || self.right.mentions(name)
            || self.assumptions.iter().any(|lemma| lemma.formula_mentions(name))
    }
}

impl Lemma {
    fn formula_mentions(&self, name: &Name) -> bool {
        self.vars.iter().all(|var| var.name != *name) && (self.premise.mentions(name) || self.conclusion.mentions(name))
    }
}
