//! Taking a refutation through the kernel. The search only notes its reasons; the winner's are checked at the end.

mod closure;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

pub use closure::links;

use crate::budget::{Budget, Exhausted};
use crate::kernel::pure::build::implication;
use crate::kernel::pure::{Advisor, Clause, Deduction, Fact, Law, Link, Rewrite, Rewriter, witnessed};
use crate::kernel::{Flaw, Theorem, Theory};
use crate::logic::{Kind, Op, Sort, Term, Var};

pub type Replayed<T> = Result<T, Flaw>;

type Deferred<T> = Rc<dyn Fn(&mut Replay) -> Replayed<T>>;

/// Something that a step rests on. Unit propagation is left to put a step's reasons together.
#[derive(Clone)]
pub enum Reason {
    /// One of the formulas that are being refuted.
    Assumed(Term),
    Law(Option<Law>),
    Rewrite(Rewrite),
    /// What the simplifier makes of this formula's negation.
    Negation(Term),
    /// A formula that simplifies to `true`, with nothing unfolded.
    Evident(Term),
    /// These variables, made for the purpose, are witnesses of this quantified formula.
    Witness(Term, Vec<Var>),
    /// The two are equal for other reasons. Later reasons of the same step may use that for congruence, as they may
    /// an equation that a law concludes or that is evident.
    Equal(Term, Term),
    /// The two are equal by congruence.
    Congruent(Term, Term),
    /// The first is equal to the third if the second is equal to both.
    Chain([Term; 3]),
    /// A fact that is worked out only if it is needed.
    Deferred(Deferred<Fact>),
}

impl Reason {
    pub fn law(law: impl Into<Option<Law>>) -> Reason {
        Reason::Law(law.into())
    }

    /// The definition of a call.
    pub fn unfolding(call: &Term) -> Reason {
        let call = call.clone();
        Reason::deferred(move |replay| replay.kernel.unfold(&call))
    }

    pub fn deferred(derive: impl Fn(&mut Replay) -> Replayed<Fact> + 'static) -> Reason {
        Reason::Deferred(Rc::new(derive))
    }
}

/// A formula that follows from an earlier one.
pub struct Step {
    pub from: Term,
    pub to: Term,
    pub reasons: Vec<Reason>,
}

impl Step {
    /// From a conjunction to each of its conjuncts.
    pub fn conjuncts(whole: &Term) -> impl Iterator<Item = Step> {
        let parts = if whole.args_of(&Op::And).is_some() { whole.conjuncts() } else { vec![] };
        parts.into_iter().map(|part| Step { from: whole.clone(), to: part.clone(), reasons: vec![] })
    }
}

/// Formulas that contradict one another, and what the kernel needs to see that.
#[derive(Default)]
pub struct Clash {
    pub used: BTreeSet<Term>,
    pub facts: Vec<Fact>,
    pub clauses: Vec<Clause>,
    witnesses: Vec<(Term, Vec<Var>)>,
}

/// How to get a clash among some of the formulas that the search has refuted.
#[derive(Clone)]
pub struct Trace(Deferred<Clash>);

impl Trace {
    pub fn new(replay: impl Fn(&mut Replay) -> Replayed<Clash> + 'static) -> Trace {
        Trace(Rc::new(replay))
    }

    pub fn replay(&self, replay: &mut Replay) -> Replayed<Clash> {
        (self.0)(replay)
    }

    /// This refutation of what the `steps` lead to, as one of what they start from.
    pub fn after(self, steps: &Rc<Vec<Step>>) -> Trace {
        let steps = steps.clone();
        Trace::new(move |replay| {
            let mut clash = self.replay(replay)?;
            for step in steps.iter().rev() {
                if clash.used.remove(&step.to) {
                    clash.used.insert(step.from.clone());
                    replay.gather(&mut clash, &step.reasons)?;
                }
            }
            Ok(clash)
        })
    }

    /// A refutation by cases, each of which has one more formula. One of those holds, for the `reasons`.
    pub fn by_cases(reasons: Vec<Reason>, cases: Vec<(Term, Trace)>) -> Trace {
        Trace::new(move |replay| {
            let mut whole = Clash::default();
            for (own, trace) in &cases {
                let mut clash = trace.replay(replay)?;
                if !clash.used.contains(own) {
                    return Ok(clash);
                }
                let (denial, mut used) = (denial(&clash.used), std::mem::take(&mut clash.used));
                whole.facts.push(replay.prove(denial, clash)?);
                used.remove(own);
                whole.used.append(&mut used);
            }
            replay.gather(&mut whole, &reasons)?;
            Ok(whole)
        })
    }

    /// This refutation, which may use `claim`, after the one that proves that.
    pub fn given(self, (claim, proof): (Term, Trace)) -> Trace {
        Trace::by_cases(vec![], vec![(claim.clone(), self), (claim.negated(), proof)])
    }
}

/// The formula that `formulas` do not all hold.
pub fn denial<'a>(formulas: impl IntoIterator<Item = &'a Term>) -> Term {
    Term::op(Op::Or, formulas.into_iter().map(|formula| Term::op(Op::Not, vec![formula.clone()])).collect())
}

/// A lemma that was guessed and then proved. Its variables are its own, so it gets a deduction of its own.
pub struct Guessed {
    /// The refutation of the premise and the negated conclusion.
    pub trace: Trace,
    pub claim: [Term; 2],
    /// The value of one variable, if the lemma is only an instance of that claim.
    pub special: Option<(Var, Term)>,
    pub theorem: OnceCell<Theorem>,
}

/// An advisor that unfolds and eliminates nothing.
struct Inert;

impl Advisor for Inert {}

pub struct Replay<'t> {
    pub kernel: Deduction<'t>,
    pub theory: &'t Theory,
    pub budget: Budget,
    rewriter: Rewriter<'t, Inert>,
    /// The lemmas after the theory's.
    guessed: &'t [Guessed],
}

pub fn out_of_steps(_: Exhausted) -> Flaw {
    Flaw::Unmet("the check has steps left")
}

impl<'t> Replay<'t> {
    pub fn new(theory: &'t Theory, guessed: &'t [Guessed], budget: &Budget) -> Self {
        let (kernel, rewriter) = (Deduction::new(theory, budget), Rewriter::new(theory, Inert, budget));
        Replay { kernel, theory, budget: budget.clone(), rewriter, guessed }
    }

    /// Adds the reasons of one step to a clash.
    pub fn gather<'a>(&mut self, clash: &mut Clash, reasons: impl IntoIterator<Item = &'a Reason>) -> Replayed<()> {
        let mut known: Vec<(Term, Term)> = Vec::new();
        for reason in reasons {
            match reason {
                Reason::Assumed(formula) => _ = clash.used.insert(formula.clone()),
                Reason::Law(law) => {
                    let fact = self.kernel.law(law.clone())?;
                    let formula = self.kernel.formula(fact)?;
                    known.extend(sides(formula.args_of(&Op::Implies).map_or(formula, |parts| &parts[1])));
                    clash.facts.push(fact);
                }
                Reason::Rewrite(rewrite) if rewrite.from() == rewrite.to() => {}
                Reason::Rewrite(rewrite) => {
                    let fact = self.kernel.rewritten(rewrite)?;
                    clash.used.extend(self.kernel.formula(fact)?.children().take(1).flat_map(Term::children).cloned());
                    clash.facts.push(fact);
                }
                Reason::Negation(formula) => {
                    let rewrite = self.rewriter.rewrite_not(formula).map_err(out_of_steps)?;
                    clash.facts.push(self.kernel.rewritten(&rewrite)?);
                }
                Reason::Evident(formula) => {
                    clash.facts.push(self.evident(formula)?);
                    known.extend(sides(formula));
                }
                Reason::Witness(quantified, names) => clash.witnesses.push((quantified.clone(), names.clone())),
                Reason::Equal(a, b) => known.push((a.clone(), b.clone())),
                Reason::Congruent(a, b) => {
                    if let Some(law) = closure::congruent(&known, a, b) {
                        clash.facts.push(self.kernel.law(law)?);
                    }
                }
                Reason::Chain([a, b, c]) => {
                    let links = [(a, b), (b, c)].map(|(x, y)| Link::Given(x.clone(), y.clone()));
                    clash.facts.push(self.kernel.law(Law::congruence(&links, &[(a.clone(), c.clone())]))?);
                }
                Reason::Deferred(derive) => clash.facts.push(derive(self)?),
            }
        }
        Ok(())
    }

    /// A fact from which `formula` follows at once, if it simplifies to `true`.
    pub fn evident(&mut self, formula: &Term) -> Replayed<Fact> {
        let rewrite = self.rewriter.rewrite(formula).map_err(out_of_steps)?;
        self.kernel.rewritten(&rewrite)
    }

    /// Proves a claim whose negation gives the formulas of the clash.
    pub fn prove(&mut self, claim: Term, mut clash: Clash) -> Replayed<Fact> {
        // A witness may depend on earlier ones, so the latest is discharged first.
        clash.witnesses.sort_by_cached_key(|(_, names)| names.first().map(Var::birth));
        clash.witnesses.dedup();
        let assume = |claim, (quantified, names): &(Term, Vec<Var>)| {
            witnessed(quantified, names).map(|premise| implication(&premise, &claim))
        };
        let claim = clash.witnesses.iter().try_fold(claim, assume)?;
        let fact = self.kernel.follows(claim, &clash.facts, &clash.clauses)?;
        clash
            .witnesses
            .iter()
            .try_rfold(fact, |fact, (quantified, names)| self.kernel.discharge(fact, quantified, names))
    }

    /// `premise ==> general`, from facts by which the premise gives the body of that `forall` at `names`.
    pub fn generalise(&mut self, premise: &Term, general: &Term, names: &[Var], facts: Vec<Fact>) -> Replayed<Fact> {
        let witnesses = vec![(general.clone(), names.to_vec())];
        self.prove(implication(premise, general), Clash { facts, witnesses, ..Clash::default() })
    }

    /// `general ==> instance`, where each variable that the `forall` binds has the value that `value` gives it.
    pub fn instance(&mut self, general: &Term, value: impl Fn(&Var) -> Option<Term>) -> Replayed<Fact> {
        let values =
            if let Kind::Quant(_, vars, _) = general.kind() { vars.iter().map(value).collect() } else { vec![] };
        self.kernel.law(Law::instance(general, &values))
    }

    /// The formula of the lemma at `place`, among the theory's and then the guessed ones.
    pub fn lemma(&mut self, place: usize, vars: &[Var], sorts: &[(Sort, Sort)]) -> Replayed<Fact> {
        let Some(number) = place.checked_sub(self.theory.lemmas().len()) else {
            return self.kernel.lemma(self.theory.proof_of(place), vars, sorts);
        };
        let Some(Guessed { trace, claim: [premise, conclusion], special, theorem }) = self.guessed.get(number) else {
            return Err(Flaw::Unmet("a lemma is proved before it is used"));
        };
        if let Some(theorem) = theorem.get() {
            return self.kernel.lemma(theorem, vars, sorts);
        }
        let mut own = Replay::new(self.theory, &self.guessed[..number], &self.budget);
        let clash = trace.replay(&mut own)?;
        let mut fact = own.prove(implication(premise, conclusion), clash)?;
        if let Some((var, value)) = special {
            fact = own.kernel.substitute(fact, var, value)?;
        }
        let proved = own.kernel.conclude(fact)?;
        self.kernel.lemma(theorem.get_or_init(|| proved), vars, sorts)
    }
}

fn sides(equation: &Term) -> Option<(Term, Term)> {
    if let Some([a, b]) = equation.args_of(&Op::Eq) { Some((a.clone(), b.clone())) } else { None }
}
