//! `check`, lemmas, and proofs by hand of side conditions.

use std::sync::Arc;

use super::history::Displaced;
use super::standing::is_same;
use super::{Claim, Event, Failure, Proving, Reply, Session, Status, Subject, Work, label};
use crate::calculus::{Misfit, Standing};
use crate::entail::external::Solver;
use crate::entail::{self, Verdict};
use crate::justify::{Argument, Move, Outcome, variables};
use crate::kernel::{Reliance, Theorem};
use crate::logic::{Lemma, Name, Sequent, Sort, Term, Var};
use crate::stopwatch::timed;
use crate::syntax::ast::{Expr, Step, Word};
use crate::syntax::{Context, Elaborator, Problem, did_you_mean};

/// The steps for a quick look for a counterexample, so that nobody labours at a false claim.
const GLANCE_STEPS: u64 = 30_000;

type Values = [(Option<Word>, Expr)];

/// The `written` values, each with the one of `vars` that it names or else the one at its place.
fn values(
    reader: &mut Elaborator<'_>,
    written: &Values,
    vars: &[Var],
    is_general: bool,
) -> Result<Vec<(Name, Term)>, Problem> {
    let mut sorts: Vec<Sort> = vars.iter().map(|var| var.sort.clone()).collect();
    if is_general {
        reader.instantiate(&mut sorts);
    }
    let value = |(place, (word, expr)): (usize, &(Option<Word>, Expr))| {
        let place = word.as_ref().map_or(Some(place), |word| vars.iter().position(|var| var.name == word.name));
        let Some(place) = place.filter(|place| *place < vars.len()) else {
            let names: Vec<&str> = vars.iter().map(|var| &*var.name).collect();
            let help = (!names.is_empty()).then(|| format!("the variables are {}", names.join(", ")));
            return Err(Problem::new(
                word.as_ref().map_or(expr.span, |word| word.span),
                "there is no variable for this value",
            )
            .help(help));
        };
        Ok((vars[place].name.clone(), reader.value(expr, &sorts[place])?))
    };
    written.iter().enumerate().map(value).collect()
}

/// The place that a label such as `c5` stands for.
pub(super) fn place_of(label: &Word) -> Option<usize> {
    label.name.strip_prefix('c')?.parse::<usize>().ok()?.checked_sub(1)
}

impl Session {
    fn claim(&self, left: &Expr, right: &Expr) -> Result<Sequent, Failure> {
        let sequent = self.vocabulary().read_sequent(left, right)?;
        self.vocabulary().theory.check_sequent(&sequent).map_err(Misfit::from)?;
        Ok(sequent)
    }

    fn claimed(&self, lemma: Option<Name>, sequent: Sequent, outcome: Outcome, entry: usize) -> Claim {
        let standing = Standing::of_claim(&self.vocabulary().theory, &sequent, outcome.theorem());
        Claim { lemma, sequent, outcome, standing, entry, settled: self.history.len(), argument: None, question: None }
    }

    pub(super) fn check(&mut self, left: &Expr, right: &Expr) -> Result<Reply, Failure> {
        let sequent = self.claim(left, right)?;
        let outcome = self.vetted(&sequent, timed(|| self.checker().settle(&sequent)));
        if let Verdict::Refuted(counterexample) = outcome.verdict {
            return Err(Failure::refuted("this entailment is false", sequent, *counterexample));
        }
        let reply = Reply::from(Event::Claimed(self.claims.len())).warning(outcome.trouble.clone());
        self.claims.push(self.claimed(None, sequent, outcome, self.history.len()));
        Ok(reply)
    }

    fn glance(&self, sequent: &Sequent, message: &str) -> Result<(), Failure> {
        let checker = self.checker();
        match entail::refute(checker.theory, sequent, &checker.budget(GLANCE_STEPS)) {
            Some(counterexample) => Err(Failure::refuted(message, sequent.clone(), counterexample)),
            None => Ok(()),
        }
    }

    fn begin(&mut self, subject: Subject, claim: Sequent, argument: Option<Argument>) {
        self.abandon_proof();
        self.proving = Some(Arc::new(Proving { subject, argument, claim, entry: self.history.len(), question: None }));
    }

    pub(super) fn state_lemma(&mut self, word: &Word, left: &Expr, right: &Expr) -> Result<Reply, Failure> {
        let claim = self.claim(left, right)?;
        self.glance(&claim, "this lemma is false")?;
        self.begin_lemma(word.name.clone(), claim)
    }

    /// Starts a proof. An earlier attempt at this lemma is then no longer admitted, or the proof could rest on itself.
    pub(super) fn begin_lemma(&mut self, name: Name, claim: Sequent) -> Result<Reply, Failure> {
        self.abandon_proof();
        let earlier = self.claims.iter().rfind(|it| it.lemma.as_ref() == Some(&name) && is_same(&it.sequent, &claim));
        let question = self.question.take().or_else(|| earlier?.question.clone());
        self.withdraw(&name, &claim);
        let (argument, entry) = (Some(Argument::new(claim.clone())), self.history.len());
        self.proving = Some(Arc::new(Proving { subject: Subject::Lemma(name), argument, claim, entry, question }));
        Ok(Event::Moved.into())
    }

    fn withdraw(&mut self, name: &Name, claim: &Sequent) {
        let (stated, admitted) = (Lemma::stating(name.clone(), claim.clone()), &mut self.known.admitted);
        let sides = |lemma: &Lemma| Sequent::new(lemma.premise.clone(), lemma.conclusion.clone());
        if let Some(place) =
            admitted.iter().rposition(|(it, _)| it.name == *name && is_same(&sides(it), &sides(&stated)))
        {
            self.displaced.push(Displaced::Admitted(place, admitted.remove(place).into()));
        }
    }

    /// Proves a lemma again that rested on an admitted one, and gives its name if it now rests on none.
    pub(super) fn prove_again(&mut self, claim: Claim) -> Option<Name> {
        let (name, checker) = (claim.lemma?, crate::justify::Checker { admitted: &[], ..self.checker() });
        let outcome = self.vetted(&claim.sequent, claim.argument?.again(&claim.sequent, &checker)?.conclude(&checker));
        let again = Claim {
            settled: claim.settled,
            question: claim.question,
            ..self.claimed(Some(name.clone()), claim.sequent, outcome, claim.entry)
        };
        again.is_complete().then(|| {
            self.withdraw(&name, &again.sequent);
            self.add_lemma(again);
            name
        })
    }

    /// The place of the last derivation's side condition that `word` names.
    pub fn condition(&self, word: &Word) -> Result<usize, Failure> {
        let count = self.conditions().len();
        let place = place_of(word);
        place.filter(|place| *place < count).ok_or_else(|| {
            let help = count
                .checked_sub(1)
                .map_or("there are none yet".to_owned(), |last| format!("the labels are c1 to {}", label(last)));
            Failure::unreadable(format!("there is no side condition `{}`", word.name)).help(help).at(word.span)
        })
    }

    pub(super) fn start_proof(&mut self, word: Option<&Word>) -> Result<Reply, Failure> {
        let conditions = self.conditions();
        let place = match word {
            Some(word) => self.condition(word)?,
            None => self
                .first_unproved()
                .or(conditions.len().checked_sub(1))
                .ok_or_else(|| Failure::unreadable("there is no side condition to prove"))?,
        };
        let claim = conditions[place].condition.sequent.clone();
        if conditions[place].outcome.is_proved() {
            self.begin(Subject::Condition(place), claim, None);
            let note = format!("{} is proved already, so the steps up to `done` are passed over", label(place));
            return Ok(Reply::from(Event::PassedOver).noting([note]));
        }
        let argument = Argument::new(claim.clone()).after(&Move::Open(vec![]), &self.checker())?;
        self.begin(Subject::Condition(place), claim, Some(argument));
        Ok(Event::Moved.into())
    }

    fn read_move(&self, step: &Step, argument: &Argument, subject: &Subject) -> Result<Move, Failure> {
        let none_left = || Failure::new(Status::Wrong, "there is no case left").help("`done` or `qed` ends the proof");
        let vars = variables(argument.cases().next().ok_or_else(none_left)?);
        let context = Context {
            vars: &vars,
            locals: matches!(subject, Subject::Condition(_)).then_some(&[]),
            ..Context::default()
        };
        let read = |read: &dyn Fn(&mut Elaborator<'_>) -> Result<Move, Problem>| {
            Ok(self.vocabulary().elaborate(context, read)?.value)
        };
        match step {
            Step::Induct(word) => read(&|reader| reader.variable(word).map(Move::Induct)),
            Step::Cases(subject) => read(&|reader| reader.any_value(subject).map(Move::Cases)),
            Step::Open(words) => Ok(Move::Open(words.iter().map(|word| word.name.clone()).collect())),
            Step::Unfold(expr) => read(&|reader| reader.redex(expr).map(Move::Unfold)),
            Step::Fold(expr) => read(&|reader| reader.redex(expr).map(Move::Fold)),
            Step::Witness(written) => {
                read(&|reader| values(reader, written, &argument.unknowns(), false).map(Move::Witness))
            }
            Step::Have(fact) => read(&|reader| reader.assertion(fact).map(Move::Have)),
            Step::Use(word, written) => {
                let Some((lemma, _)) = argument.lemma(&word.name, &self.checker()) else {
                    let known = self.vocabulary().theory.lemmas().iter().map(AsRef::as_ref);
                    let known =
                        known.chain(self.known.admitted.iter().map(|(lemma, _)| lemma)).map(|lemma| &*lemma.name);
                    let problem = Problem::new(word.span, format!("there is no lemma `{}`", word.name));
                    return Err(problem.help(did_you_mean(&word.name, known)).into());
                };
                read(&|reader| Ok(Move::Use(word.name.clone(), values(reader, written, &lemma.vars, true)?)))
            }
            Step::Smt(_) if self.exam.is_some() => Ok(Move::Next(None)),
            Step::Smt(None) => Ok(Move::Next(Some(self.known.solver.unwrap_or(Solver::Z3)))),
            Step::Smt(Some(word)) => {
                Ok(Move::Next(Some(word.name.parse().map_err(|why: String| Problem::new(word.span, why))?)))
            }
            Step::Next => Ok(Move::Next(None)),
            Step::Admit => Ok(Move::Admit),
            _ => Err(Failure::unreadable("this is a step of a derivation, and a proof is under way")
                .help("end the proof with `done` or `qed`, or leave it with `abort`")),
        }
    }

    pub(super) fn proof_step(&mut self, step: &Step) -> Result<Reply, Failure> {
        let Some(proving @ Proving { argument: Some(argument), .. }) = self.proving() else {
            return Ok(Event::PassedOver.into());
        };
        let chosen = self.read_move(step, argument, &proving.subject)?;
        let next = argument.after(&chosen, &self.checker())?;
        if matches!(chosen, Move::Have(_) | Move::Witness(_)) {
            next.cases().take(2).try_for_each(|case| self.glance(case, "this step leaves a case that is false"))?;
        }
        self.proving = Some(Arc::new(Proving { argument: Some(next), ..proving.clone() }));
        Ok(Event::Moved.into())
    }

    pub(super) fn end_proof(&mut self) -> Result<Reply, Failure> {
        let Some(Proving { subject, argument: Some(argument), claim, entry, question }) =
            self.proving.take().as_deref().cloned()
        else {
            return Ok(Event::PassedOver.into());
        };
        let checker = self.known.checker();
        let outcome = match (&subject, self.works.get_mut(self.focus)) {
            (Subject::Condition(place), Some(Work { stack, .. })) => stack.prove(*place, &argument, &checker),
            _ => argument.conclude(&checker),
        };
        let outcome = self.vetted(&claim, outcome);
        let failure = match (&outcome.verdict, subject) {
            (Verdict::Proved(_), Subject::Condition(place)) => return Ok(Event::Proved(place).into()),
            (Verdict::Proved(_), Subject::Lemma(name)) => {
                let claim = Claim { question, ..self.claimed(Some(name), claim, outcome, entry) };
                return Ok(self.conclude_lemma(claim, argument));
            }
            (Verdict::Refuted(_), _) => Failure::new(Status::Wrong, "what remains to be proved is false"),
            (Verdict::Undecided(_), _) => Failure::new(Status::Incomplete, "what remains to be proved is undecided")
                .help(
                    outcome.trouble.as_deref().unwrap_or(
                        "go on with `induct`, `cases`, `have`, `use` or `witness`; `abort` leaves the proof",
                    ),
                ),
        };
        Err(failure.because(outcome.case.unwrap_or(claim), outcome.verdict))
    }

    /// Adds a lemma that has been proved, and settles what was waiting for it.
    fn conclude_lemma(&mut self, claim: Claim, argument: Argument) -> Reply {
        let (reply, is_complete) = (Reply::from(Event::Claimed(self.claims.len())), claim.is_complete());
        let was_admitted = self.claims.iter().any(|earlier| !earlier.is_complete() && earlier.is_attempt_at(&claim));
        let done = claim.lemma.clone().filter(|_| was_admitted).map(Reliance::Lemma);
        self.add_lemma(Claim { argument: (!is_complete).then(|| Arc::new(argument)), ..claim });
        if is_complete { reply.noting(self.retry_conditions()).noting(self.catch_up(done)) } else { reply }
    }

    /// Makes a lemma available: to the checker if it is proved outright, and otherwise as an admitted one.
    fn add_lemma(&mut self, claim: Claim) {
        let (theory, Some(name), sequent) = (&mut self.known.vocabulary.theory, claim.lemma.clone(), &claim.sequent)
        else {
            return;
        };
        let theorem = claim.outcome.theorem().filter(|_| claim.is_complete());
        if theorem.is_none_or(|theorem| theory.add_lemma(name.clone(), theorem).is_err()) {
            let lemma = Lemma::stating(name.clone(), sequent.clone());
            let stated = Sequent::new(lemma.premise.clone(), lemma.conclusion.clone());
            let assumed = Theorem::assumed(&theory.focused(sequent.terms()), stated, Reliance::Lemma(name));
            self.known.admitted.extend(assumed.map(|theorem| (lemma, theorem)));
        }
        self.claims.push(claim);
    }

    /// Leaves the proof under way. Its claim stays unproved.
    pub fn abandon_proof(&mut self) {
        if let Some(Proving { subject: Subject::Lemma(name), claim, entry, question, .. }) =
            self.proving.take().as_deref().cloned()
        {
            let outcome = Verdict::Undecided(claim.clone()).into();
            self.add_lemma(Claim { question, ..self.claimed(Some(name), claim, outcome, entry) });
        }
    }
}
