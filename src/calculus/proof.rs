//! Proofs by hand of one entailment.
//!
//! Each step only rearranges the cases that are left, and the checker is asked at the end. So a stronger checker
//! never changes what a saved step finds.

use super::laws::named_witnesses;
use super::measure::descends;
use super::misfit::within_limits;
use super::{Checker, Misfit, Outcome, Reliance};
use crate::entail::external::Solver;
use crate::entail::rearrange::{Setting, simplify};
use crate::entail::{Proof, Verdict};
use crate::kernel::Theory;
use crate::limits::PROOF_CASES;
use crate::logic::{Kind, Lemma, Name, Op, Quantifier, Sequent, Sort, Subst, Term, Var};
use crate::program::Redex;
use crate::stopwatch::timed;

/// The name of an induction hypothesis.
const HYPOTHESIS: &str = "IH";
const REWRITING_STEPS: u64 = 1_000_000;

/// A proof step. It acts on the first case.
#[derive(Clone, Debug)]
pub enum Move {
    Induct(Var),
    Cases(Term),
    Open(Vec<Name>),
    Unfold(Redex),
    Fold(Redex),
    /// Values for some of [`Argument::unknowns`].
    Witness(Vec<(Name, Term)>),
    /// A lemma or hypothesis, and values for some of its variables.
    Use(Name, Vec<(Name, Term)>),
    Have(Term),
    /// Leaves the case to the checker, and then to a solver if one is named.
    Next(Option<Solver>),
    Admit,
}

#[derive(Clone, Debug)]
struct Case {
    sequent: Sequent,
    /// The variable of the latest induction, for the checker to split on if it must.
    induction: Option<Var>,
    solver: Option<Solver>,
}

/// A proof under way: its claim follows from its cases.
#[derive(Clone, Debug)]
pub struct Argument {
    claim: Sequent,
    cases: Vec<Case>,
    /// How many of the cases have been left to the checker.
    passed: usize,
    rests_on: Vec<Reliance>,
    steps: usize,
}

impl Argument {
    pub fn new(claim: Sequent) -> Argument {
        let case = Case { sequent: claim.clone(), induction: None, solver: None };
        Argument { claim, cases: vec![case], passed: 0, rests_on: vec![], steps: 0 }
    }

    pub fn claim(&self) -> &Sequent {
        &self.claim
    }

    /// The cases still to be worked on.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = &Sequent> {
        self.cases[self.passed..].iter().map(|case| &case.sequent)
    }

    /// The existentials of the first case's right side.
    pub fn unknowns(&self) -> Vec<Var> {
        self.cases().next().map_or_else(Vec::new, |sequent| sequent.right.prenex().open_exists(|_| false).0)
    }

    /// The hypothesis, lemma or admitted lemma of this name, and whether it is admitted.
    pub fn lemma<'a>(&'a self, name: &str, checker: &Checker<'a>) -> Option<(&'a Lemma, bool)> {
        let own = self
            .cases()
            .take(1)
            .flat_map(|sequent| &sequent.assumptions)
            .filter(|lemma| lemma.name.starts_with(HYPOTHESIS));
        let proved = own.chain(checker.theory.lemmas().iter().rev().map(AsRef::as_ref)).map(|lemma| (lemma, false));
        proved
            .chain(checker.admitted.iter().rev().map(|lemma| (lemma.as_ref(), true)))
            .find(|(lemma, _)| *lemma.name == *name)
    }

    pub fn after(&self, step: &Move, checker: &Checker<'_>) -> Result<Argument, Misfit> {
        let case = self.cases.get(self.passed).ok_or(Misfit::NothingTo("prove"))?;
        let mut next = Argument { steps: self.steps + 1, ..self.clone() };
        let (sequent, mut induction) = (&case.sequent, case.induction.clone());
        let one = |left: Term, right: Term| Sequent { left, right, assumptions: sequent.assumptions.clone() };
        let (budget, scope) = (checker.budget(REWRITING_STEPS), variables(sequent));
        let setting = Setting { theory: checker.theory, givens: &Term::bool(true), scope: &scope, budget: &budget };
        let rewritten = |sides: Option<(Term, Term)>, how| {
            sides.map(|(left, right)| vec![one(left, right)]).ok_or(Misfit::NothingTo(how))
        };
        let sequents = match step {
            Move::Induct(var) => {
                induction = Some(var.clone());
                vec![induct(sequent, var)?]
            }
            Move::Cases(subject) => {
                induction.take_if(|var| subject.as_var() == Some(var));
                split(checker.theory, sequent, subject)?
            }
            Move::Open(names) => vec![open(sequent, names)?],
            Move::Unfold(redex) => rewritten(setting.unfolded(&sequent.left, &sequent.right, redex), "unfold")?,
            Move::Fold(redex) => rewritten(setting.folded(&sequent.left, &sequent.right, redex), "fold")?,
            Move::Witness(values) => vec![one(sequent.left.clone(), witness(&sequent.right, values)?)],
            Move::Use(name, values) => {
                let (lemma, is_admitted) = self.lemma(name, checker).ok_or(Misfit::NothingTo("use"))?;
                next.rests_on.extend(is_admitted.then(|| Reliance::Lemma(name.clone())));
                next.rests_on.extend(checker.lenders_of(lemma));
                let is_general = sequent.assumptions.iter().all(|own| !std::ptr::eq(own, lemma));
                vec![using(sequent, &instance(lemma, values, is_general)?)]
            }
            Move::Have(fact) => {
                let both = Term::and([sequent.left.clone(), fact.clone()]);
                vec![one(both, sequent.right.clone()), one(sequent.left.clone(), fact.clone())]
            }
            Move::Next(solver) => {
                (next.cases[self.passed].solver, next.passed) = (*solver, self.passed + 1);
                return Ok(next);
            }
            Move::Admit => {
                next.rests_on.push(Reliance::Admit);
                vec![]
            }
        };
        // The step may have unfolded the last mention of a function.
        next.rests_on.extend(checker.lenders_in(sequent.terms()));
        for sequent in &sequents {
            within_limits(sequent.terms())?;
            checker.theory.check_sequent(sequent)?;
        }
        if self.cases.len() + sequents.len() > PROOF_CASES {
            return Err(Misfit::TooManyCases);
        }
        let cases = sequents.into_iter().map(|sequent| Case { sequent, induction: induction.clone(), solver: None });
        next.cases.splice(self.passed..=self.passed, cases);
        Ok(next)
    }

    /// Hands every case to the checker. If one is undecided, the claim itself is tried.
    pub fn conclude(&self, checker: &Checker<'_>) -> Outcome {
        let mut outcome = all_proved(self.cases.iter().map(|case| case.settle(checker)));
        if outcome.is_undecided() && self.steps > 0 {
            let direct = checker.settle(&self.claim);
            return if direct.is_undecided() { outcome } else { direct };
        }
        outcome.rests_on.extend(self.rests_on.iter().cloned());
        Outcome { by_hand: self.steps > 0, ..outcome }
    }
}

impl Case {
    fn settle(&self, checker: &Checker<'_>) -> Outcome {
        let checker = &Checker { solver: self.solver.or(checker.solver), ..*checker };
        let by_constructor = self.induction.as_ref().filter(|var| var.sort != Sort::Int);
        let parts = by_constructor.and_then(|var| split(checker.theory, &self.sequent, &var.term()).ok());
        let parts = parts.unwrap_or_else(|| vec![self.sequent.clone()]);
        all_proved(
            parts.into_iter().map(|part| Outcome { case: Some(part.clone()), ..timed(|| checker.settle(&part)) }),
        )
    }
}

/// The first outcome that is not a proof, or else one proof of all.
fn all_proved(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    let (mut proofs, mut rests_on) = (Vec::new(), std::collections::BTreeSet::new());
    for outcome in outcomes {
        let Verdict::Proved(proof) = outcome.verdict else { return outcome };
        proofs.push(proof);
        rests_on.extend(outcome.rests_on);
    }
    let proof = match <[Proof; 1]>::try_from(proofs) {
        Ok([only]) => only,
        Err(several) => Proof::new("prove each case that the proof steps leave", vec![], several),
    };
    Outcome { rests_on, ..Verdict::Proved(proof).into() }
}

/// The variables that a sequent speaks of, in either side or fixed in an assumption.
pub fn variables(sequent: &Sequent) -> Vec<Var> {
    let assumptions: Vec<Term> = sequent.assumptions.iter().map(Lemma::formula).collect();
    Term::free_vars_of([&sequent.left, &sequent.right].into_iter().chain(&assumptions))
}

/// Well-founded induction: the claim may be assumed wherever `var` is smaller, for all values of the other
/// variables. Those that an earlier assumption fixes stay fixed.
fn induct(sequent: &Sequent, var: &Var) -> Result<Sequent, Misfit> {
    let fixed = variables(&Sequent { left: Term::bool(true), right: Term::bool(true), ..sequent.clone() });
    let mut vars = sequent.free_vars();
    if !vars.contains(var) || !matches!(var.sort, Sort::Int | Sort::Seq(_) | Sort::Data(_)) {
        return Err(Misfit::NoInduction(var.name.clone()));
    }
    vars.retain(|other| !fixed.contains(other) && other != var);
    // What was assumed of this value of the variable is not known of the smaller ones.
    let kept = sequent.assumptions.iter().filter(|lemma| !lemma.formula().mentions(&var.name));
    let mut assumptions: Vec<Lemma> = kept.cloned().collect();
    let smaller = Var::new(format!("{}'", var.name), var.sort.clone()).fresh(|name| sequent.mentions(name));
    let name = Name::from(HYPOTHESIS).fresh(|name| assumptions.iter().any(|lemma| lemma.name == *name));
    let premise =
        Term::and([sequent.left.substitute(var, &smaller.term()), descends(&[smaller.term()], &[var.term()])]);
    let conclusion = sequent.right.substitute(var, &smaller.term());
    let general = Lemma { name, vars: [vec![smaller.clone()], vars].concat(), premise, conclusion };
    let previous = (var.sort == Sort::Int)
        .then(|| instance(&general, &[(smaller.name, var.term().offset(-1))], false))
        .transpose()?;
    assumptions.extend([general].into_iter().chain(previous));
    Ok(Sequent { assumptions, ..sequent.clone() })
}

/// One case for each value of a condition, or for each constructor of a value.
fn split(theory: &Theory, sequent: &Sequent, subject: &Term) -> Result<Vec<Sequent>, Misfit> {
    let assuming = |fact: Term| Sequent { left: Term::and([sequent.left.clone(), fact]), ..sequent.clone() };
    let constructors = theory.constructors(subject.sort());
    if constructors.is_empty() {
        let is_condition = *subject.sort() == Sort::Bool;
        return is_condition
            .then(|| vec![assuming(subject.clone()), assuming(subject.negated())])
            .ok_or(Misfit::NoCases(subject.clone()));
    }
    let case = |(constructor, sorts): (crate::logic::Constructor, Vec<Sort>)| {
        let mut fields: Vec<Var> = Vec::new();
        for sort in sorts {
            let stem = subject.as_var().filter(|_| sort == *subject.sort()).map_or("a".into(), |var| var.name.clone());
            let is_taken = |name: &Name| {
                sequent.mentions(name) || subject.mentions(name) || fields.iter().any(|var| var.name == *name)
            };
            fields.push(Var::new(stem, sort).fresh(is_taken));
        }
        let value = constructor.apply(fields.iter().map(Var::term).collect(), subject.sort().clone());
        let Some(var) = subject.as_var() else { return Ok(assuming(subject.equals(&value))) };
        let put = Subst::from_iter([(var.name.clone(), value)]);
        let mut assumptions = Vec::new();
        for lemma in &sequent.assumptions {
            let moved = specialised(lemma, &put, &[]);
            let is_about = |hole: &&Var| {
                lemma.name.starts_with(HYPOTHESIS) && lemma.formula().mentions(&var.name) && hole.sort == var.sort
            };
            let at_fields = moved.vars.first().filter(is_about).into_iter().flat_map(|hole| {
                let parts = fields.iter().filter(|field| field.sort == hole.sort);
                parts.map(|field| instance(&moved, &[(hole.name.clone(), field.term())], false))
            });
            let at_fields = at_fields.collect::<Result<Vec<_>, _>>()?;
            assumptions.extend([moved].into_iter().chain(at_fields));
        }
        Ok(Sequent { assumptions, left: put.apply(&sequent.left), right: put.apply(&sequent.right) })
    };
    constructors.into_iter().map(case).collect()
}

/// Names the left side's witnesses, and then takes the right side's `forall` and `==>` apart.
fn open(sequent: &Sequent, names: &[Name]) -> Result<Sequent, Misfit> {
    let (_, left) = named_witnesses(&sequent.left, names, |name| sequent.mentions(name))?;
    let mut opened = Sequent { left, ..sequent.clone() };
    loop {
        (opened.left, opened.right) = match opened.right.kind() {
            Kind::Quant(Quantifier::Forall, vars, body) => {
                let bound = Term::exists(vars.clone(), Term::op(Op::Not, vec![body.clone()]));
                (opened.left.clone(), bound.open_exists(|name| opened.mentions(name)).1.negated())
            }
            Kind::App(Op::Implies, sides) => (Term::and([opened.left.clone(), sides[0].clone()]), sides[1].clone()),
            _ => return Ok(opened),
        };
    }
}

fn witness(right: &Term, values: &[(Name, Term)]) -> Result<Term, Misfit> {
    let (vars, premise) = right.prenex().open_exists(|_| false);
    let chosen = instance(&Lemma { name: "".into(), vars, premise, conclusion: Term::bool(true) }, values, false)?;
    Ok(Term::exists(chosen.vars, chosen.premise))
}

/// `lemma` with `values` for some of its variables. If it `is_general`, they may fix its sort parameters too.
fn instance(lemma: &Lemma, values: &[(Name, Term)], is_general: bool) -> Result<Lemma, Misfit> {
    let mut subst = Subst::default();
    for (name, value) in values {
        let var = lemma.vars.iter().find(|var| var.name == *name && value.is_pure());
        if !var.is_some_and(|var| {
            if is_general { subst.match_sort(&var.sort, value.sort()) } else { var.sort == *value.sort() }
        }) {
            return Err(Misfit::NoWitness(name.clone()));
        }
        subst.insert(name.clone(), value.clone());
    }
    Ok(specialised(lemma, &subst, values))
}

/// `lemma` under `subst`. Its variables that have `values` are replaced, and the others stay bound.
fn specialised(lemma: &Lemma, subst: &Subst, values: &[(Name, Term)]) -> Lemma {
    let bound = lemma.vars.iter().filter(|var| values.iter().all(|(name, _)| *name != var.name)).cloned().collect();
    let pair = Term::binary(Op::Implies, &lemma.premise, &lemma.conclusion);
    let whole = subst.apply(&Term::new(Kind::Quant(Quantifier::Forall, bound, pair), Sort::Bool));
    match whole.kind() {
        Kind::Quant(_, vars, pair) if let Some([premise, conclusion]) = pair.args_of(&Op::Implies) => Lemma {
            name: lemma.name.clone(),
            vars: vars.clone(),
            premise: simplify(premise),
            conclusion: conclusion.clone(),
        },
        _ => lemma.clone(),
    }
}

/// The sequent with `lemma` at hand: as a fact if it is a pure formula, or else as an assumption.
fn using(sequent: &Sequent, lemma: &Lemma) -> Sequent {
    let mut sequent = sequent.clone();
    if lemma.is_pure() && lemma.vars.is_empty() {
        sequent.left = Term::and([sequent.left, lemma.formula()]);
    } else if !sequent.assumptions.contains(lemma) {
        sequent.assumptions.push(lemma.clone());
    }
    sequent
}
