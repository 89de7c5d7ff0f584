//! Several derivations at once: `switch`, later attempts, and bringing work up to date when what it needed is done.

use std::sync::Arc;

use super::history::Displaced;
use super::{Claim, Event, Failure, Reply, Session, Subject, Work, label};
use crate::advice::with_parts;
use crate::justify::Argument;
use crate::kernel::Reliance;
use crate::logic::{Name, Op};
use crate::program::{Command, Program, Step};
use crate::syntax::ast::Word;
use crate::syntax::did_you_mean;

/// The steps for trying an undecided condition again after a new lemma. `qed` tries it with more.
const RETRY_STEPS: u64 = 5_000_000;

impl Session {
    /// The works and lemmas that are still to be done, in the order in which they were first stated.
    pub fn open_names(&self) -> Vec<Name> {
        let works = self.works.iter().filter(|work| !work.closed && !self.is_replaced(work));
        let works = works.filter(|work| !self.standing(work).is_complete());
        let first_entry =
            |work: &Work| std::iter::successors(Some(work), |it| self.works.get(it.earlier?)).last().map(|it| it.entry);
        let mut open: Vec<_> = works.map(|work| (first_entry(work), work.contract.symbol.name.clone())).collect();
        let stated =
            |name: &Name| self.claims.iter().find(|claim| claim.lemma.as_ref() == Some(name)).map(|claim| claim.entry);
        let lemmas =
            self.claims_in_force().filter(|claim| !claim.outcome.is_proved()).filter_map(|claim| claim.lemma.as_ref());
        open.extend(lemmas.map(|name| (stated(name), name.clone())));
        open.sort();
        open.into_iter().map(|(_, name)| name).collect()
    }

    pub(super) fn switch(&mut self, word: &Word) -> Result<Reply, Failure> {
        self.abandon_proof();
        let is_named = |work: &&Work| work.contract.symbol.name == word.name;
        let work = self.works.iter().rev().filter(is_named).find(|work| !work.closed && !self.is_replaced(work));
        let lemma =
            self.claims.iter().rfind(|claim| claim.lemma.as_ref() == Some(&word.name)).filter(|it| !it.is_complete());
        let work = work.or_else(|| self.works.iter().rfind(is_named).filter(|_| lemma.is_none()));
        match (work.map(Work::id), lemma.cloned()) {
            (Some(id), _) => {
                let notes = self.leave();
                self.focus = id;
                Ok(Reply::from(Event::Switched).noting(notes))
            }
            (None, Some(Claim { sequent, .. })) => self.begin_lemma(word.name.clone(), sequent),
            (None, None) => {
                let open = self.open_names();
                let names: Vec<&str> = open.iter().map(|name| &**name).collect();
                let failure = Failure::unreadable(format!("there is no spec or unproved lemma `{}`", word.name));
                let listed = || {
                    if open.is_empty() { "nothing is open".to_owned() } else { format!("open: {}", names.join(", ")) }
                };
                Err(failure.at(word.span).help(did_you_mean(&word.name, names.clone()).unwrap_or_else(listed)))
            }
        }
    }

    /// Goes to the first question, if the commands from `start` on are a task that nobody has begun on.
    /// With `is_declared`, only `question` lines make it a task.
    pub fn start_task(&mut self, start: usize, is_declared: bool) {
        let has = |word| self.history.iter().skip(start).any(|entry| entry.saved.word() == word);
        let is_begun = self.current().is_some_and(|work| work.stack.derivation().applied(0).is_some());
        let is_declared_task =
            has("question") && self.works.iter().all(|work| work.entry < start || work.earlier.is_none());
        let is_plain_task = !is_declared && !is_begun;
        if has("switch") || !(is_declared_task || is_plain_task) {
            return;
        }
        let is_new = |name: &&Name| {
            let works = self.works.iter().filter(|it| it.contract.symbol.name == **name).map(|it| it.entry);
            works
                .chain(self.claims.iter().filter(|it| it.lemma.as_ref() == Some(name)).map(|it| it.entry))
                .any(|it| it >= start)
        };
        let open = self.open_names();
        let Some(first) = open.iter().find(is_new) else { return };
        if self.proving.is_some() || self.current().is_none_or(|work| work.contract.symbol.name != *first) {
            let (length, command) = (self.history.len(), format!("switch {first}"));
            if self.rerun(&[super::Saved { command, ..Default::default() }]).is_ok() {
                self.history[length].is_joined = true;
            }
        }
    }

    /// Lets others call the work in focus as it now stands, and says what that has completed.
    pub(super) fn leave(&mut self) -> Vec<String> {
        let done = self.publish_group(self.focus);
        self.catch_up(done)
    }

    fn publish_group(&mut self, id: usize) -> Vec<Reliance> {
        self.works.get(id).map_or(0..0, Work::group).filter_map(|id| self.publish(id)).collect()
    }

    /// Lists work `id` as a callee, if it is new or has become complete. Gives its name if earlier calls may gain by that.
    fn publish(&mut self, id: usize) -> Option<Reliance> {
        let work = self.works.get(id).filter(|_| self.known.callees.get(id).is_none_or(|it| !it.is_complete()))?;
        let callee =
            Arc::new(work.stack.derivation().callee(&work.contract, &self.derivations(work), self.checker().context()));
        let (name, is_complete) = (Reliance::Procedure(work.contract.symbol.name.clone()), callee.is_complete());
        match self.known.callees.get_mut(id) {
            None => {
                self.known.callees.push(callee);
                (is_complete && work.earlier.is_some()).then_some(name)
            }
            Some(listed) => is_complete.then(|| {
                self.displaced.push(Displaced::Callee(id, std::mem::replace(listed, callee)));
                name
            }),
        }
    }

    /// The first complete attempt at procedure `id`, or else that one.
    fn best_attempt(&self, id: usize) -> usize {
        let mut attempts = std::iter::successors(Some(id), |id| self.works[*id].later);
        attempts.find(|id| self.known.callees.get(*id).is_some_and(|it| it.is_complete())).unwrap_or(id)
    }

    /// Derives again whatever rests on the procedure or lemma that is now `done`, and so on. Says what that gained.
    pub(super) fn catch_up(&mut self, done: impl IntoIterator<Item = Reliance>) -> Vec<String> {
        let (mut done, mut notes) = (Vec::from_iter(done), Vec::new());
        while let Some(finished) = done.pop() {
            let is_dependent = |claim: &&Claim| claim.outcome.rests_on().contains(&finished);
            for claim in self.claims_in_force().filter(is_dependent).cloned().collect::<Vec<_>>() {
                let Some(name) = self.prove_again(claim) else { continue };
                notes.push(format!("lemma `{name}` is proved now too"));
                done.push(Reliance::Lemma(name));
            }
            for id in 0..self.works.len() {
                let work = &self.works[id];
                if !self.standing(work).rests_on.contains(&finished) || self.is_replaced(work) {
                    continue;
                }
                let redirected = |step: &Step| {
                    with_parts(step, &|part| match part {
                        Program::Basic(Command::Call { callee, .. })
                            if !work.group().contains(&callee.id) && self.best_attempt(callee.id) != id =>
                        {
                            callee.id = self.best_attempt(callee.id)
                        }
                        _ => {}
                    })
                };
                let name = work.contract.symbol.name.clone();
                let again = work.stack.redone(Default::default(), &redirected, &self.checker());
                let Some(again) = again.filter(|again| !work.closed || again.derivation().unproved().next().is_none())
                else {
                    notes.push(format!("`{name}` no longer follows from what it uses; state it again"));
                    continue;
                };
                self.displaced.push(Displaced::Stack(id, std::mem::replace(&mut self.works[id].stack, again).into()));
                if self.standing(&self.works[id]).is_complete() {
                    notes.push(format!("`{name}` is complete now too"));
                    done.extend(self.publish_group(id));
                }
            }
        }
        notes
    }

    /// Tries the undecided conditions of the open works with the lemma that has just been proved, and lists those settled.
    pub(super) fn retry_conditions(&mut self) -> Vec<String> {
        let (mut notes, checker) = (Vec::new(), self.known.checker().trying(RETRY_STEPS));
        let Some(lemma) = checker.theory.lemmas().last() else { return notes };
        let about: Vec<&Op> = checker.theory.reachable([&lemma.premise, &lemma.conclusion]);
        for work in self.works.iter_mut().filter(|work| !work.closed && work.later.is_none()) {
            for place in 0..work.stack.derivation().conditions().len() {
                let settled = &work.stack.derivation().conditions()[place];
                let claim = &settled.condition.sequent;
                let bears =
                    || about.is_empty() || checker.theory.reachable(claim.terms()).iter().any(|op| about.contains(op));
                if settled.outcome.is_undecided() && bears() {
                    let argument = Argument::new(claim.clone());
                    self.displaced.push(Displaced::Progress(work.id(), work.stack.checkpoint()));
                    if work.stack.prove(place, &argument, &checker).is_proved() {
                        notes.push(format!("this settles {} of `{}`", label(place), work.contract.symbol.name));
                    }
                }
            }
        }
        notes
    }

    /// The condition that a bare `prove` is for: the first that is undecided. One that a lemma has settled counts until
    /// it has had its `prove`, so that the proofs of a released script still meet their own conditions.
    pub(super) fn first_unproved(&self) -> Option<usize> {
        let work = self.latest()?;
        let has_proof = |place: usize| {
            let mut proofs =
                self.steps(work).into_iter().filter_map(|entry| self.history[entry].before.proving.as_ref());
            proofs.any(|proving| matches!(proving.subject, Subject::Condition(other) if other == place))
        };
        let spared = work.stack.settled_by_lemmas().filter(|place| !work.closed && !has_proof(*place));
        spared.chain(work.stack.derivation().unproved().next()).min()
    }
}
