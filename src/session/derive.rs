//! The commands of a derivation: `spec`, the steps, and `qed`.

use super::history::Displaced;
use super::{Event, Failure, Reply, Saved, Session, Status, Work, label};
use crate::advice::slip;
use crate::calculus::{Form, Goal, Group};
use crate::entail::{self, Verdict};
use crate::justify::Argument;
use crate::logic::{Name, Sequent, Term, Var};
use crate::program::{Contract, LoopHead, Step};
use crate::syntax::ast::{self, Code, CodeKind, Expr, SortExpr, Spec};
use crate::syntax::{Context, Elaborated, Elaborator, Printer, Problem, Span, one_line};
use crate::tactic::{self, Stack};

/// The steps for finding a state that meets a precondition, and failing that, for showing that none does.
const SATISFY_STEPS: u64 = 30_000;
const CONTRADICT_STEPS: u64 = 300_000;

impl Session {
    pub(super) fn specify(&mut self, spec: &Spec) -> Result<Reply, Failure> {
        let group: Group = self.vocabulary().read_contracts(spec)?.into_iter().map(std::sync::Arc::new).collect();
        let stacks =
            (0..group.len()).map(|place| Stack::new(&group, place, &self.checker())).collect::<Result<Vec<_>, _>>()?;
        self.abandon_proof();
        let is_restated = |work: &Work| group.iter().any(|contract| self.earlier_attempt(contract) == Some(work.id()));
        let left =
            self.latest().filter(|work| !is_restated(work) && work.question.is_none() && work.stack.first().is_some());
        let left = left.map(|work| {
            format!("`{0}` is left with open goals; `switch {0}` goes on with it", work.contract.symbol.name)
        });
        let mut reply = Reply::from(Event::Specified).noting(left).noting(self.leave());
        let asked = self.question.take();
        self.focus = self.works.len();
        for (contract, stack) in group.iter().cloned().zip(stacks) {
            let impossible = self
                .is_impossible(&contract.pre)
                .then(|| "no state meets this precondition, so any program will do".to_owned());
            let slips: Vec<String> = contract
                .constants()
                .iter()
                .filter_map(|var| slip(var, stack.derivation().goal(0), &contract))
                .collect();
            reply = reply.warning(impossible).warning(slips);
            let earlier = self.earlier_attempt(&contract);
            self.known.vocabulary.contracts.push(contract.clone());
            self.named.entry(contract.symbol.name.clone()).or_default().push(contract.symbol.id);
            earlier.iter().for_each(|id| self.works[*id].later = Some(contract.symbol.id));
            let question = asked.clone().or_else(|| self.works[earlier?].question.clone());
            let (entry, lemmas) = (self.history.len(), self.known.lemma_count());
            let unsorted = Default::default();
            self.works.push(Work {
                contract,
                stack,
                closed: false,
                entry,
                lemmas,
                earlier,
                later: None,
                question,
                unsorted,
            });
        }
        Ok(reply)
    }

    fn earlier_attempt(&self, contract: &Contract) -> Option<usize> {
        self.named.get(&contract.symbol.name)?.iter().copied().rfind(|id| self.works[*id].is_attempt_at(contract))
    }

    pub(super) fn is_impossible(&self, assertion: &Term) -> bool {
        let (checker, absurd) = (self.checker(), Sequent::new(assertion.clone(), Term::bool(false)));
        entail::satisfy(checker.theory, assertion, &checker.budget(SATISFY_STEPS)).is_none()
            && entail::prove(checker.theory, &absurd, &checker.budget(CONTRADICT_STEPS)).is_ok()
    }

    /// The derivation under way and its first goal.
    pub fn goal(&self) -> Result<(&Work, &Goal), Failure> {
        let start = "start one with `spec NAME FRAME : [PRE, POST]`";
        let work = match self.latest() {
            Some(work) if !work.closed => work,
            Some(_) => return Err(Failure::new(Status::Wrong, "the last derivation has ended").help(start)),
            None => return Err(Failure::unreadable("no derivation is under way").help(start)),
        };
        let none = || Failure::new(Status::Wrong, "there is no goal left").help("`qed` ends the derivation");
        Ok((work, work.stack.first().ok_or_else(none)?))
    }

    /// The latest derivation, or the error that there is none.
    pub fn in_focus(&self) -> Result<&Work, Failure> {
        self.latest().map_or_else(|| self.goal().map(|(work, _)| work), Ok)
    }

    /// What `read` makes of a command, with the variables of `goal` in scope.
    pub(super) fn read_in<T>(
        &self,
        (work, goal): (&Work, &Goal),
        witnesses: &[Var],
        read: impl Fn(&mut Elaborator<'_>) -> Result<T, Problem>,
    ) -> Result<Elaborated<T>, Problem> {
        let locals = &goal.variables()[work.contract.parameters().len()..];
        let unsorted = work.unsorted.iter().map(|(name, _)| name.clone());
        let unsorted: Vec<Name> = unsorted.filter(|name| locals.iter().any(|local| local.name == *name)).collect();
        self.vocabulary()
            .elaborate(Context { vars: goal.scope(), locals: Some(locals), unsorted: &unsorted, witnesses }, read)
    }

    /// What each abbreviation means in `goal`, if it names nothing new there.
    pub fn abbreviations(&self, work: &Work, goal: &Goal) -> Vec<(Name, Term)> {
        let meaning = |(name, body): (&Name, &Expr)| {
            let read = self.read_in((work, goal), &[], |reader| reader.term(body)).ok()?;
            (read.constants.is_empty() && !goal.has(name)).then(|| (name.clone(), read.value))
        };
        self.vocabulary().abbreviations().filter_map(meaning).collect()
    }

    fn read_step(&self, step: &ast::Step, span: Span) -> Result<Elaborated<Step>, Failure> {
        let (work, goal) = self.goal()?;
        let may_loop = matches!(step, ast::Step::While(..) | ast::Step::Hoare(_) | ast::Step::Refinement(_));
        let mut witnesses = if may_loop { goal.pre().prenex().open_exists(|_| false).0 } else { vec![] };
        witnesses.retain(|var| !goal.variables().iter().any(|other| other.name == var.name));
        Ok(self.read_in((work, goal), &witnesses, |reader| reader.step(step, span))?)
    }

    /// If `step` is the first use of a local that it shows not to be an integer, this session with its `var` corrected.
    pub(super) fn with_sorts_for(&self, step: &ast::Step, span: Span) -> Option<Result<Session, Failure>> {
        let unsorted = &self.current()?.unsorted;
        let read = unsorted.first().filter(|_| self.proving.is_none()).and_then(|_| self.read_step(step, span).ok())?;
        let declared = |var: Var| Some((unsorted.iter().find(|(name, _)| *name == var.name)?.clone(), var.sort));
        let mut sorted: Vec<_> = read
            .sorted
            .into_iter()
            .filter(|var| !self.goal().is_ok_and(|(_, goal)| goal.scope().contains(var)))
            .filter_map(declared)
            .collect();
        sorted.retain(|(local, _)| self.sorted.iter().all(|(other, ..)| other != local));
        let first = sorted.iter().map(|((_, place), _)| *place).min()?;
        let mut revised = self.clone();
        revised.sorted.extend(sorted.into_iter().map(|(local, sort)| (local, sort, self.history.len())));
        let done = revised.revise_from(first);
        Some(done.map(|()| revised))
    }

    pub(super) fn step(&mut self, written: &ast::Step, span: Span) -> Result<Reply, Failure> {
        let Elaborated { value: mut step, constants, sorted } = self.read_step(written, span)?;
        let mut unsorted = self.works[self.focus].unsorted.to_vec();
        unsorted.retain(|(name, _)| sorted.iter().all(|var| var.name != *name));
        if let (ast::Step::Var(binders), Step::Var(vars)) = (written, &mut step) {
            unsorted.retain(|(name, _)| vars.iter().all(|var| var.name != *name));
            for (var, _) in vars
                .vars
                .iter_mut()
                .zip(binders)
                .filter(|(_, binder)| matches!(binder.sort, None | Some(SortExpr::Array(..))))
            {
                let local = (var.name.clone(), self.history.len());
                match self.sorted.iter().find(|(other, ..)| *other == local) {
                    Some((_, sort, _)) => var.sort = sort.clone(),
                    None => unsorted.push(local),
                }
                vars.shapes
                    .iter_mut()
                    .filter(|shape| shape.var.name == var.name)
                    .for_each(|shape| shape.var = var.clone());
            }
        }
        let (trespasses, work) = (self.trespasses(), &mut self.works[self.focus]);
        let (mark, first) = (work.stack.checkpoint().mark, work.stack.derivation().conditions().len());
        if let Err(refusal) = work.stack.step(&step, &self.known.checker()) {
            let place = match written {
                ast::Step::Hoare(code) | ast::Step::Refinement(code) => place_of(code, &refusal.path),
                _ => span,
            };
            return Err(self.diagnosed(&step, refusal).at(place));
        }
        if unsorted != *work.unsorted {
            work.unsorted = unsorted.into();
        }
        let work = &self.works[self.focus];
        let derivation = work.stack.derivation();
        let (goal, conditions) =
            (derivation.refined_since(mark).next().unwrap_or_default(), first..derivation.conditions().len());
        let new_conditions = &derivation.conditions()[first..];
        if new_conditions.iter().any(|it| it.outcome.is_undecided()) {
            self.refuted_by_a_run(work, Some(first)).map_or(Ok(()), Err)?;
        }
        let troubles = new_conditions.iter().filter_map(|it| it.outcome.trouble.clone());
        let slips: Vec<String> =
            constants.iter().filter_map(|var| slip(var, derivation.goal(goal), &work.contract)).collect();
        let new =
            constants.iter().map(|var| format!("`{}` is a new logical constant: it stands for any value", var.name));
        let defaulted = match (&step, derivation.applied(goal).map(|law| &law.form)) {
            (
                Step::While(LoopHead { invariant: None, .. }),
                Some(Form::While(LoopHead { invariant: Some(it), .. })),
            ) => Some(format!("the loop has no `inv`, so its invariant is the precondition: `{it}`")),
            _ => None,
        };
        let mut forbidden = self.trespasses();
        forbidden.retain(|word| !trespasses.contains(word));
        let reply = Reply::from(Event::Stepped { goal, conditions, found: vec![] });
        Ok(reply
            .noting(new)
            .noting(defaulted)
            .warning(troubles)
            .warning(slips)
            .warning(forbidden.iter().map(|it| no_marks(it))))
    }

    /// Runs the steps that the search finds as if they had been typed, so that a saved session holds them.
    pub(super) fn auto(&mut self, comment: &str) -> Result<Reply, Failure> {
        if self.proving.is_some() {
            return Err(Failure::unreadable("`auto` finds code, and a proof is under way")
                .help("`done` hands the rest to the checker"));
        }
        let (work, _) = self.goal()?;
        let (mark, first) = (work.stack.checkpoint().mark, work.stack.derivation().conditions().len());
        let steps = tactic::search(&work.stack, &self.checker()).ok_or_else(|| {
            Failure::new(Status::Incomplete, "`auto` found no loop-free code for this goal")
                .help("`hint` suggests single steps")
        })?;
        let found: Vec<String> = steps.iter().map(|step| one_line(&Printer::default().step(step))).collect();
        // Where it costs marks, the history must show that it was used.
        let is_forbidden = work.forbidden().iter().any(|word| &**word == "auto");
        let mut comment = comment.to_owned();
        let saved =
            |command: &String| Saved { command: command.clone(), comment: std::mem::take(&mut comment), solver: None };
        self.found.extend(found.iter().filter(|_| self.exam.is_some()).map(|step| (self.focus, step.clone())));
        if is_forbidden {
            let (stack, checker) = (&mut self.works[self.focus].stack, self.known.checker());
            steps.iter().try_for_each(|step| stack.step(step, &checker)).map_err(|refusal| refusal.rejection)?;
        } else {
            self.rerun(&found.iter().map(saved).collect::<Vec<_>>())?;
        }
        let derivation = self.works[self.focus].stack.derivation();
        let goal = derivation.refined_since(mark).next().unwrap_or_default();
        let reply = Reply::from(Event::Stepped { goal, conditions: first..derivation.conditions().len(), found });
        Ok(reply.warning(is_forbidden.then(|| no_marks("auto"))))
    }

    pub(super) fn raise(&mut self, number: usize) -> Result<Reply, Failure> {
        let open = self.goal()?.0.stack.goals().len();
        let missing = || Failure::new(Status::Wrong, format!("there is no goal {number}; the last is goal {open}"));
        self.works[self.focus].stack.raise(number).ok_or_else(missing)?;
        Ok(Event::Moved.into())
    }

    pub(super) fn qed(&mut self) -> Result<Reply, Failure> {
        let Some(work) = self.current() else {
            return self.goal().map(|_| Event::Moved.into());
        };
        if let open @ 1.. = self.joined(work).iter().map(|it| it.stack.goals().len()).sum() {
            let message =
                if open == 1 { "a goal is still open".to_owned() } else { format!("{open} goals are still open") };
            return Err(
                Failure::new(Status::Incomplete, message).help("refine each to code, or give it up with `admit`")
            );
        }
        for id in work.group() {
            if id != self.focus {
                self.displaced
                    .extend([Displaced::Progress(id, self.works[id].stack.checkpoint()), Displaced::Closed(id)]);
            }
            self.close(id)?;
        }
        Ok(Reply::from(Event::Closed).noting(self.leave()))
    }

    /// Ends a work that has no goal left, if all its side conditions are proved.
    fn close(&mut self, id: usize) -> Result<(), Failure> {
        let work = &mut self.works[id];
        for place in 0..work.stack.derivation().conditions().len() {
            let settled = &work.stack.derivation().conditions()[place];
            if settled.outcome.is_proved() {
                continue;
            }
            let (sequent, purpose) = (settled.condition.sequent.clone(), settled.condition.purpose.clone());
            let mut verdict = settled.outcome.verdict.clone();
            if work.lemmas < self.known.lemma_count() {
                verdict = work.stack.prove(place, &Argument::new(sequent.clone()), &self.known.checker()).verdict;
            }
            let (status, how) = match verdict {
                Verdict::Proved(_) => continue,
                Verdict::Refuted(_) if tactic::is_real(work.stack.derivation(), place) => (Status::Wrong, "false"),
                Verdict::Refuted(_) => {
                    verdict = Verdict::Undecided(sequent.clone());
                    (Status::Incomplete, "undecided")
                }
                Verdict::Undecided(_) => (Status::Incomplete, "undecided"),
            };
            if status == Status::Incomplete {
                self.refuted_by_a_run(&self.works[id], None).map_or(Ok(()), Err)?;
            }
            let name = &self.works[id].contract.symbol.name;
            let (of, switch) = if id == self.focus {
                Default::default()
            } else {
                (format!(" of `{name}`"), format!("`switch {name}`, "))
            };
            let failure = Failure::new(status, format!("side condition {}{of} is {how}: {purpose}", label(place)));
            return Err(failure
                .because(sequent, verdict)
                .help(format!("state a `lemma`, or write {switch}`prove {}`, proof steps and `done`", label(place))));
        }
        work.closed = true;
        Ok(())
    }
}

fn no_marks(word: &str) -> String {
    format!("this question forbids `{word}`, so this earns no marks")
}

/// The text of the statement that `path` leads to. Of a block, that is its head.
fn place_of(code: &Code, path: &[usize]) -> Span {
    let parts = code.parts();
    match (path.split_first().and_then(|(place, rest)| Some((parts.get(*place)?, rest))), &code.kind) {
        (Some((part, rest)), _) => place_of(part, rest),
        (None, CodeKind::If(guard, ..)) => code.span.to(guard.span),
        (None, CodeKind::While(arms, notes)) => {
            let clauses = notes.invariant.iter().chain(&notes.variant).chain(arms.first().map(|(guard, _)| guard));
            clauses.map(|expr| expr.span).max_by_key(|span| span.end).map_or(code.span, |last| code.span.to(last))
        }
        _ => code.span,
    }
}
