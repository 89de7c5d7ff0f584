//! `steps`, `change` and `edit`: replacing commands in the history, and replaying those after them.

use rustc_hash::FxHashMap;

use super::waiting::Waiting;
use super::{Entry, Event, Failure, Instruction, Reply, Revised, Saved, Session, Source, Status, Work, files};
use crate::calculus::{Form, GoalId};
use crate::syntax::Span;
use crate::syntax::ast::{Annotations, Line, Part, Step};

/// The loops of a command, in the order in which they start.
fn loops(instruction: &Instruction) -> Vec<&Annotations> {
    match instruction.parsed.as_ref().map(|statement| &statement.line) {
        Ok(Line::Step(Step::While(_, notes))) => vec![notes],
        Ok(Line::Step(Step::Hoare(code) | Step::Refinement(code))) => code.loops(),
        _ => vec![],
    }
}

/// `saved` with `clause` for that `part` of its loop number `rank`, which is absent if it must have only one.
fn with_clause(saved: &Saved, rank: Option<usize>, part: Part, clause: &str) -> Option<Saved> {
    let instruction = Source::typed(&saved.command).instructions().into_iter().next()?;
    let all = loops(&instruction);
    let notes = all.get(rank.or((all.len() == 1).then_some(0))?)?;
    let Span { start, end } = if part == Part::Invariant { notes.invariant_span } else { notes.variant_span };
    let (text, gap) = (&instruction.source.text, if start == end { " " } else { "" });
    Some(Saved { command: format!("{}{gap}{clause}{}", &text[..start], &text[end..]), ..saved.clone() })
}

impl Session {
    /// The places in the history of the `spec` of `work` and of its steps, whose numbers are their places here.
    pub(super) fn steps(&self, work: &Work) -> Vec<usize> {
        (work.entry..self.history.len()).filter(|place| self.history[*place].is_within(work)).collect()
    }

    /// The places that `steps` lists: of the lemma in hand and its proof steps, or else of the latest derivation.
    pub fn numbered(&self) -> Result<Vec<usize>, Failure> {
        match self.proving().filter(|_| self.lemma_in_hand().is_some()) {
            Some(proving) => Ok((proving.entry..self.history.len()).collect()),
            None => Ok(self.steps(self.in_focus()?)),
        }
    }

    /// The number and the place in the history of the step that refined goal `id` of `work`.
    pub fn step_at(&self, work: &Work, id: GoalId) -> Option<(usize, usize)> {
        let changes = work.stack.before_step_at(id)?.changes;
        let starts_there =
            |entry: &Entry| entry.before.work.as_ref().is_some_and(|it| it.checkpoint.changes <= changes);
        self.steps(work).into_iter().enumerate().skip(1).rfind(|(_, place)| starts_there(&self.history[*place]))
    }

    /// The commands that a revision could not replay.
    pub fn waiting(&self) -> &[Saved] {
        self.waiting.rest()
    }

    /// Keeps `commands` for `redo`, as a revision would have.
    pub fn keep_waiting(&mut self, commands: Vec<Saved>) {
        self.waiting = Waiting::of(commands, self.current().map(Work::id));
    }

    /// The step with the loop that `change inv` means, by its place, and that loop's rank within the step.
    fn loop_in_hand(&self, is_enclosing: bool) -> Option<(usize, usize)> {
        let work = self.latest()?;
        let derivation = work.stack.derivation();
        let is_loop = |id: &GoalId| derivation.applied(*id).is_some_and(|law| matches!(law.form, Form::While(_)));
        let id = match is_enclosing {
            true => work.stack.enclosing_loop()?.0,
            false => derivation.refined_since(Default::default()).filter(is_loop).last()?,
        };
        let rank = derivation
            .refined_since(work.stack.before_step_at(id)?.mark)
            .filter(is_loop)
            .position(|other| other == id)?;
        Some((self.step_at(work, id)?.1, rank))
    }

    /// `change`, whose new text is at `span` of `source`.
    pub(super) fn change(&mut self, part: Part, source: &Source, span: Span, comment: &str) -> Result<Reply, Failure> {
        let (text, steps, length) = (&source.text[span.start..span.end], self.numbered()?, self.history.len());
        let mut commands = [self.saved(), self.waiting().to_vec()].concat();
        let (place, saved) = match part {
            Part::Step(number) => {
                let mut places = steps.iter().copied().chain(length..commands.len());
                let last = places.clone().count() - 1;
                let missing =
                    || Failure::new(Status::Wrong, format!("there is no step {number}; the last is step {last}"));
                let place = places.nth(number).ok_or_else(|| missing().help("`steps` lists them"))?;
                let comment = if comment.is_empty() { &commands[place].comment } else { comment }.to_owned();
                (place, Saved { command: text.to_owned(), comment, solver: None })
            }
            _ => {
                let amended = |(place, rank): (usize, usize)| {
                    Some((place, with_clause(&self.history[place].saved, Some(rank), part, text)?))
                };
                let retried = |saved: &Saved, rank| Some((length, with_clause(saved, rank, part, text)?));
                let blamed = self.refused.as_ref().and_then(|(saved, rank)| retried(saved, Some((*rank)?)));
                if let Some((_, saved)) = &blamed {
                    commands.insert(length, saved.clone());
                }
                let found = blamed
                    .or_else(|| amended(self.loop_in_hand(true)?))
                    .or_else(|| retried(self.waiting().first().or(self.refused.as_ref().map(|it| &it.0))?, None))
                    .or_else(|| amended(self.loop_in_hand(false)?));
                let help =
                    "`change N STEP` replaces any step, and `change 0 spec …` the specification with its variant";
                found.ok_or_else(|| Failure::new(Status::Wrong, "there is no loop here to change").help(help))?
            }
        };
        commands.splice(place..commands.len().min(place + 1), [saved]);
        let what = format!(
            "the change of {}",
            match part {
                Part::Step(number) => format!("step {number}"),
                Part::Invariant => "the invariant".to_owned(),
                Part::Variant => "the variant".to_owned(),
            }
        );
        let refused = self.refused.clone().filter(|_| place < length).map(|(saved, _)| saved);
        let reply = self.revise(place.min(length), &commands[place.min(length)..], Some(place), what)?;
        if self.waiting().is_empty() {
            self.keep_waiting(Vec::from_iter(refused));
        }
        Ok(reply)
    }

    /// The whole session as a script, for an editor.
    pub fn draft(&self) -> String {
        files::to_script(&[self.saved(), self.waiting().to_vec()].concat())
    }

    /// Makes the session that of the script `source`, which is its [`Session::draft`] after editing.
    pub fn edit(&mut self, source: Source) -> Result<Reply, Failure> {
        let solvers: FxHashMap<&str, _> = self.history.iter().map(|it| (&*it.saved.command, it.saved.solver)).collect();
        let saved = |it: &Instruction| Saved {
            command: it.text().to_owned(),
            comment: it.comment().to_owned(),
            solver: solvers.get(it.text()).copied().flatten(),
        };
        let commands: Vec<Saved> = source.instructions().iter().map(saved).collect();
        let kept = self.history.iter().zip(&commands).take_while(|(entry, saved)| entry.saved == **saved).count();
        let reply = self.revise(kept, &commands[kept..], None, "the edit".to_owned())?;
        (self.hints, self.refused, self.undone) = (0, None, vec![]);
        Ok(reply)
    }

    /// Puts `commands` for the entries from `place` on. Unless all up to the place `required` apply, nothing changes.
    fn revise(
        &mut self,
        place: usize,
        commands: &[Saved],
        required: Option<usize>,
        what: String,
    ) -> Result<Reply, Failure> {
        if self.floors.last().is_some_and(|floor| place < *floor) {
            return Err(Failure::new(Status::Wrong, "an imported file cannot change the steps before it"));
        }
        let mut revised = self.clone();
        (revised.revisions, revised.undone) = (vec![], vec![]);
        revised.go_back(place)?;
        (revised.waiting, revised.imported) = (Waiting::default(), self.imported.clone());
        let (firm, rest) = commands.split_at(required.map_or(0, |last| last + 1 - place));
        revised.rerun(firm)?;
        let (replayed, stop) = revised.replay(rest, Some(self), required.is_some());
        let imported: rustc_hash::FxHashSet<&str> =
            self.history[place..].iter().filter(|it| it.is_imported).map(|it| &*it.saved.command).collect();
        revised.history.iter_mut().skip(place).for_each(|it| it.is_imported = imported.contains(&*it.saved.command));
        if self.known.interrupt.is_raised() {
            return Err(Failure::interrupted());
        }
        self.adopt(revised, what.clone());
        Ok(Event::Revised(Revised { what: format!("made {what}"), kept: place, replayed, stop }).into())
    }

    /// Runs `commands`, and gives how many applied and the first failure. The rest then wait, but if it `goes_round`
    /// a step that fails, only those of the same derivation do.
    fn replay(&mut self, commands: &[Saved], original: Option<&Session>, goes_round: bool) -> (usize, Option<Failure>) {
        let (mut held, mut stalled, mut stop, mut replayed) = (Vec::new(), None, None, 0);
        for (place, saved) in commands.iter().enumerate() {
            let work = self.current().map(Work::id).filter(|_| !saved.is_statement() && self.lemma_in_hand().is_none());
            if work.is_some() && work == stalled {
                held.push(saved.clone());
                continue;
            }
            match self.rerun(std::slice::from_ref(saved)) {
                Ok(()) => {
                    replayed += 1;
                    original.iter().for_each(|original| self.reuse_definition(saved, original));
                }
                Err(failure) if goes_round && work.is_some() && stalled.is_none() && self.proving.is_none() => {
                    (stalled, stop) = (work, Some(failure));
                    held.push(saved.clone());
                }
                Err(failure) => {
                    (stalled, stop) = (stalled.or(work), stop.or(Some(failure)));
                    held.extend_from_slice(&commands[place..]);
                    break;
                }
            }
        }
        if let Some(work) = stalled.filter(|id| *id != self.focus).map(|id| &self.works[id]) {
            let back = Saved { command: format!("switch {}", work.contract.symbol.name), ..Saved::default() };
            stop = stop.or(self.rerun(&[back]).err());
        }
        self.waiting = Waiting::of(held, stalled);
        (replayed, stop)
    }

    /// If `saved` has just defined what it did in the `original` session, takes over the theory that it made there.
    /// The kernel then accepts the remembered theorems that speak of it.
    fn reuse_definition(&mut self, saved: &Saved, original: &Session) {
        if !["fun", "pred", "datatype"].contains(&saved.word()) {
            return;
        }
        let place = original.history.iter().rposition(|entry| entry.saved.command == saved.command);
        let mut then = original.known.vocabulary.clone();
        place
            .and_then(|place| original.history.get(place + 1))
            .iter()
            .for_each(|next| then.shrink(next.before.vocabulary));
        let (old, new) = (&then.theory, &self.known.vocabulary.theory);
        let reliances = |theory: &crate::kernel::Theory| {
            (0..theory.lemmas().len()).map(|place| theory.proof_of(place).rests_on().clone()).collect::<Vec<_>>()
        };
        let is_same = (&old.datatypes, &old.functions, &old.predicates)
            == (&new.datatypes, &new.functions, &new.predicates)
            && (old.lemmas(), reliances(old)) == (new.lemmas(), reliances(new))
            && self.history.last().is_some_and(|entry| entry.before.vocabulary.is_within(old));
        if is_same {
            self.known.vocabulary.theory = then.theory;
        }
    }

    /// `redo` of the commands that wait. If other steps have taken the place of the first, it is passed over.
    pub(super) fn resume(&mut self) -> Result<Reply, Failure> {
        if let Some(work) = self.waiting.work.filter(|id| *id != self.focus).and_then(|id| self.works.get(id)) {
            let name = &work.contract.symbol.name;
            return Err(Failure::new(Status::Wrong, format!("the steps that wait are those of `{name}`"))
                .help(format!("`switch {name}` goes back to it")));
        }
        let (commands, may_pass, first) = (self.waiting().to_vec(), self.waiting.is_overtaken, self.history.len());
        let ((what, (replayed, stop)), before) = self.atomically(|session| {
            let Err(failure) = session.rerun(&commands[..1]) else {
                let (count, stop) = session.replay(&commands[1..], None, false);
                return Ok(("went on".to_owned(), (count + 1, stop)));
            };
            let passed = format!("passed over `{}`", commands[0].command.lines().next().unwrap_or_default());
            may_pass.then(|| (passed, session.replay(&commands[1..], None, false))).ok_or(failure)
        })?;
        self.join(first, &before);
        Ok(Event::Revised(Revised { what, kept: first, replayed, stop }).into())
    }
}

#[cfg(test)]
mod tests {
    use crate::session::{Checked, Demands, Session, Source, Status};

    #[test]
    fn a_change_checks_only_the_conditions_that_it_alters() {
        let script = "spec a(n) x, y : [n > 0, x > 1 && y > 1]\nleading x := n + 1 to x > 1\nassign y := n + 2\nqed
            fun twice(n) := 2 * n\nlemma more : n > 0 |- twice(n) > n\nqed
            spec b(n) x : [n > 0, x > twice(n)]\nassign x := 3 * n\nqed";
        let run = |session, text: &str| Checked::run(session, &Source::typed(text).instructions());
        let mut session = run(Session::new(None).remembering(), script).session;
        let asked = session.known.memo.clone().unwrap().asked;
        assert_eq!(asked.lock().unwrap().drain(..).count(), 3);
        session.edit(Source::typed(session.draft().replace("n + 1", "n + 5"))).unwrap();
        let again: Vec<String> = asked.lock().unwrap().iter().map(ToString::to_string).collect();
        assert!(matches!(again.as_slice(), [only] if only.starts_with("n > 0 |- ")), "{again:?}");
        assert_eq!(session.status(Demands { total: true, certified: true }), Status::Proved);
    }
}
