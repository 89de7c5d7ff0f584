//! Induction on a sequence or datatype value, for goals with no predicate on the left to unfold on its own.

use super::oracle::Oracle;
use crate::budget::Budget;
use crate::entail::certify::{Certifier, Done, derive};
use crate::entail::pure::Effort;
use crate::entail::{Proof, Proved};
use crate::kernel::heap::{Part, promise};
use crate::kernel::{self, Flaw, Theorem};
use crate::logic::{Arm, Kind, Lemma, Op, Sequent, Sort, Subst, Supply, Term, Var};

/// At most this many variables are tried.
const MOST_SUBJECTS: usize = 2;
/// The steps for showing that the fields are smaller, and for the like.
const CHECKING_STEPS: u64 = 10_000_000;

/// Proves `sequent` for each constructor of one of its variables, with `prove`, given the claim for the fields.
pub fn by_structure(
    oracle: &Oracle,
    sequent: &Sequent,
    prove: impl Fn(&Sequent) -> Option<Proved>,
) -> Option<(Proof, Done<Theorem>)> {
    // An assumption holds of the present values only, so they could not be varied.
    sequent.assumptions.is_empty().then_some(())?;
    let theory = oracle.theory;
    let is_subject = |var: &Var| {
        let holds = |term: &Term| {
            let is_block = matches!(term.as_app(), Some((Op::Array | Op::Pred { spatial: true, .. }, _)));
            is_block && term.children().any(|arg| arg.as_var() == Some(var))
        };
        !theory.constructors(&var.sort).is_empty() && (sequent.left.any(&holds) || sequent.right.any(&holds))
    };
    sequent.free_vars().into_iter().filter(is_subject).take(MOST_SUBJECTS).find_map(|subject| {
        let cases = theory.constructors(&subject.sort).into_iter().map(|(constructor, sorts)| {
            let mut fields: Vec<Var> = Vec::new();
            for sort in sorts {
                let stem = if sort == subject.sort { subject.name.clone() } else { "v".into() };
                let is_taken = |name: &_| sequent.mentions(name) || fields.iter().any(|field| field.name == *name);
                fields.push(Var::new(stem, sort).fresh(is_taken));
            }
            let value = constructor.apply(fields.iter().map(Var::term).collect(), subject.sort.clone());
            let at = |value: &Term| [&sequent.left, &sequent.right].map(|side| side.substitute(&subject, value));
            let hypothesis = |field: &Var| {
                let ([premise, conclusion], mut vars) = (at(&field.term()), sequent.free_vars());
                vars.retain(|var| *var != subject);
                Lemma { name: "hypothesis".into(), vars, premise, conclusion }
            };
            let assumptions = fields.iter().filter(|field| field.sort == subject.sort).map(hypothesis).collect();
            let [left, right] = at(&value);
            let Proved { proof, theorem } = prove(&Sequent { assumptions, left, right })?;
            let told = Proof::new("case {}", vec![subject.term().equals(&value)], vec![proof]);
            Some((told, (Arm { constructor, fields, body: Term::bool(true) }, theorem)))
        });
        let (told, cases): (Vec<Proof>, Vec<_>) = cases.collect::<Option<_>>()?;
        let checked = kernel::Proof::new(theory, sequent).and_then(|(proof, left)| {
            Induction { proof, budget: oracle.slice(0).afresh(CHECKING_STEPS) }.check(sequent, left, &subject, &cases)
        });
        Some((Proof::new("by induction on {}", vec![subject.term()], told), checked))
    })
}

struct Induction<'t> {
    proof: kernel::Proof<'t>,
    budget: Budget,
}

impl<'t> Certifier<'t> for Induction<'t> {
    fn proof(&mut self) -> &mut kernel::Proof<'t> {
        &mut self.proof
    }

    fn names(&self) -> &Supply {
        self.budget.names()
    }

    fn justify(&mut self, fact: &Term) -> Done {
        let facts = self.proof.facts().to_vec();
        derive(&mut self.proof, &facts, fact, Effort::Quick, &self.budget)
    }

    fn normal(&self, term: &Term) -> Term {
        term.clone()
    }
}

impl Induction<'_> {
    /// Gets `sequent` from its `cases`, by induction on the size of `subject`.
    fn check(mut self, sequent: &Sequent, left: Part, subject: &Var, cases: &[(Arm, Theorem)]) -> Done<Theorem> {
        let (vars, names) = (sequent.free_vars(), self.names().clone());
        let claim =
            Lemma { name: "claim".into(), vars, premise: sequent.left.clone(), conclusion: sequent.right.clone() };
        let general = self.proof.have(&promise(&claim))?;
        let size = if subject.sort.element().is_some() { Op::Len } else { Op::SizeOf };
        self.proof.descend(&Term::op(size, vec![subject.term()]))?;
        let copies = names.fresh_all(&claim.vars);
        let copy = Subst::renaming(&claim.vars, &copies);
        self.proof.quantifier(|var| copy.apply(&var.term()))?;
        let hypothesis = self.proof.assume()?;
        let arms = cases.iter().map(|(arm, _)| arm.clone()).collect();
        let form = self.take_cases(&Term::new(Kind::Match(copy.apply(&subject.term()), arms), Sort::Bool))?;
        for (Arm { fields, .. }, theorem) in cases {
            let own = names.fresh_all(fields);
            if !own.is_empty() {
                let mut own = own.iter();
                self.proof.instance(form, |var| own.next().unwrap_or(var).term())?;
            }
            let pairs = claim.vars.iter().zip(&copies).chain(fields.iter().zip(&own));
            let mut case =
                self.proof.recall(theorem, &pairs.map(|(var, new)| (var.clone(), new.term())).collect::<Vec<_>>())?;
            for field in own.iter().filter(|field| field.sort == subject.sort) {
                case = self.proof.detach(case)?;
                self.smaller(hypothesis, &claim.vars, subject, field)?;
            }
            self.apply(case, theorem.sequent().left == Term::emp())?;
        }
        let own = self.proof.instance(general, Var::term)?;
        let right = self.proof.apply(own, left)?;
        self.conclude(right)?;
        self.proof.finish()
    }

    /// Closes a goal that wants the claim at `field`, for all values of the other variables.
    fn smaller(&mut self, hypothesis: Part, vars: &[Var], subject: &Var, field: &Var) -> Done {
        let values: Vec<Var> =
            vars.iter().map(|var| if var == subject { field.clone() } else { self.names().fresh(var) }).collect();
        if vars.len() > 1 {
            let mut others = values.iter().filter(|value| *value != field);
            self.proof.quantifier(|var| others.next().unwrap_or(var).term())?;
        }
        let mut values = values.iter();
        let guarded = self.proof.instance(hypothesis, |var| values.next().unwrap_or(var).term())?;
        let claim = self.proof.detach(guarded)?;
        self.discharge()?;
        self.conclude(claim)
    }

    /// Closes a goal that wants a wand by one like it, or by its conclusion if the premise is `emp`.
    fn apply(&mut self, case: Part, needs_nothing: bool) -> Done {
        if needs_nothing {
            let nothing = self.proof.extend()?;
            self.proof.open(nothing, true, Var::term)?.0.is_empty().then_some(()).ok_or(Flaw::Unmet("it is `emp`"))?;
        }
        self.conclude(case)
    }
}
