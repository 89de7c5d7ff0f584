//! Running a whole script: one error for each derivation, and none that only follows from an earlier one.

use std::path::Path;

use super::{Demands, Event, Failure, Instruction, Note, Reply, Session, Source, Status, files, sparing};
use crate::entail::external::Solver;
use crate::justify::Spared;
use crate::limits::REPORTED;
use crate::syntax::Group;
use crate::syntax::ast::Query;
use crate::syntax::token::{Class, tokens};

/// A rehearsal copies the session. With a longer history, that would cost more than the search.
const LONGEST_HISTORY: usize = 5_000;

#[derive(Clone, Debug, Default)]
pub struct Runner {
    /// Whether to run the commands after an error too, as at the prompt. Their errors do not count.
    pub keeps_going: bool,
    /// Whether to go on after a failed import or definition, so that an error costs only its own derivation.
    is_forgiving: bool,
    /// The worst of the errors that count.
    pub status: Status,
    broken_derivation: bool,
    /// Whether the commands up to the next `qed` or `done` belong to a proof that has failed.
    broken_proof: bool,
    /// The names whose definitions failed.
    broken_names: Vec<String>,
    has_stopped: bool,
}

impl Runner {
    /// A runner that [`Runner::keeps_going`].
    pub fn persistent() -> Runner {
        Runner { keeps_going: true, ..Runner::default() }
    }

    pub fn forgiving() -> Runner {
        Runner { is_forgiving: true, ..Runner::default() }
    }

    /// Runs a script, and hands each command's outcome to `heed`, up to the first for which that gives something.
    /// The session that `heed` sees may have run on to the end of a derivation in which nothing fails.
    pub fn run<T>(
        &mut self,
        session: &mut Session,
        instructions: &[Instruction],
        mut heed: impl FnMut(&Session, &Instruction, Option<Result<Reply, Failure>>) -> Option<T>,
    ) -> Option<T> {
        sparing::stretches(instructions).find_map(|stretch| {
            let mut rehearsed = self.rehearse(session, stretch).unwrap_or_default().into_iter();
            stretch.iter().find_map(|instruction| {
                let outcome = rehearsed.next().map(Ok).or_else(|| self.feed(session, instruction));
                heed(session, instruction, outcome)
            })
        })
    }

    /// Runs `stretch` up to the end of its derivation with short searches, and gives the replies. Sparing must never
    /// cost a proof, so nothing changes unless every command succeeds and every condition is certified.
    fn rehearse(&mut self, session: &mut Session, stretch: &[Instruction]) -> Option<Vec<Reply>> {
        session.current().filter(|_| session.history.len() <= LONGEST_HISTORY)?;
        let spared = sparing::spared(stretch)?;
        let (mut runner, mut trial, mut replies) = (self.clone(), session.clone(), Vec::new());
        for (instruction, spared) in stretch.iter().zip(spared) {
            trial.known.spared = spared;
            replies.push(runner.feed(&mut trial, instruction)?.ok()?);
            if trial.current().is_none() {
                break;
            }
        }
        trial.known.spared = Spared::default();
        let mut conditions = trial.joined(trial.latest()?).iter().flat_map(|it| it.stack.derivation().conditions());
        conditions.all(|it| it.outcome.is_proved() && it.outcome.rests_on().is_empty()).then_some(())?;
        (*self, *session) = (runner, trial);
        Some(replies)
    }

    /// Runs the next command of a script, unless an earlier error has made it pointless.
    pub fn feed(&mut self, session: &mut Session, instruction: &Instruction) -> Option<Result<Reply, Failure>> {
        let (word, was_proving) = (instruction.word(), session.proving().is_some());
        let is_fresh = ["spec", "switch", "question", "change"].contains(&word);
        self.broken_derivation &= !is_fresh;
        self.broken_proof &= !is_fresh && word != "lemma";
        let in_lemma = session.lemma_in_hand().is_some();
        let is_inside = instruction.group() != Some(Group::Statement)
            && (self.broken_proof || (self.broken_derivation && !in_lemma));
        let names_broken = !self.broken_names.is_empty()
            && tokens(instruction.text()).any(|token| self.broken_names.iter().any(|name| token.is(name)));
        let is_moot = self.has_stopped || is_inside || names_broken;
        let outcome = match &instruction.parsed {
            _ if self.has_stopped && !self.keeps_going => None,
            Ok(_) if is_moot && !self.keeps_going => None,
            _ => Some(session.execute(instruction)),
        };
        let is_ending = matches!(word, "qed" | "done" | "abort");
        match &outcome {
            Some(Ok(reply)) => self.has_stopped |= matches!(reply.event, Event::Asked(Query::Quit)),
            Some(Err(failure)) if !is_moot || instruction.parsed.is_err() => {
                self.status = self.status.max(failure.status)
            }
            _ => {}
        }
        match &outcome {
            Some(Ok(_)) => {}
            // An undecided claim blocks only `qed`, so the script goes on without its proof.
            Some(Err(failure)) if is_ending && was_proving && failure.status == Status::Incomplete => {}
            _ if !is_inside => self.note_broken(instruction, in_lemma),
            _ => {}
        }
        if is_ending && !matches!(outcome, Some(Ok(_))) {
            if was_proving && !self.keeps_going {
                Source::typed("abort").instructions().iter().for_each(|abort| drop(session.execute(abort)));
            }
            self.broken_proof = false;
        }
        outcome
    }

    /// Notes what depends on a command that failed or was passed over.
    fn note_broken(&mut self, instruction: &Instruction, in_lemma: bool) {
        let mut words = tokens(instruction.text()).filter(|token| token.class == Class::Word).skip(1);
        let name = words.next().map(|token| token.text.to_owned()).filter(|_| !self.is_forgiving);
        match instruction.word() {
            "check" | "question" => {}
            "import" | "load" | "datatype" if self.is_forgiving => {}
            "import" | "load" => self.has_stopped = true,
            "let" | "fun" | "pred" => self.broken_names.extend(name),
            "datatype" => {
                let constructors = words.filter(|token| !["int", "bool", "seq"].contains(&token.text));
                self.broken_names.extend(name.into_iter().chain(constructors.map(|token| token.text.to_owned())));
            }
            "lemma" => {
                self.broken_names.extend(name);
                self.broken_proof = true;
            }
            "spec" => {
                self.broken_names.extend(name);
                self.broken_derivation = true;
            }
            _ if instruction.group() == Some(Group::Asking) => {}
            _ if in_lemma => self.broken_proof = true,
            _ => self.broken_derivation = true,
        }
    }
}

/// A script that has been run.
#[derive(Clone, Debug)]
pub struct Checked {
    pub session: Session,
    pub failures: Vec<Failure>,
    pub notes: Vec<(Instruction, Note)>,
}

impl Checked {
    /// Runs `instructions` in `session`.
    pub fn run(mut session: Session, instructions: &[Instruction]) -> Checked {
        let (mut failures, mut notes) = (Vec::<Failure>::new(), Vec::new());
        Runner::default().run(&mut session, instructions, |_, instruction, outcome| {
            let is_news = |it: &Failure| failures.len() < REPORTED || failures.iter().all(|old| old.status < it.status);
            match outcome {
                Some(Ok(reply)) if notes.len() < REPORTED => {
                    let stop = if let Event::Revised(revised) = &reply.event { revised.stop.as_ref() } else { None };
                    let stop = stop.map(|failure| format!("a later step no longer applies: {}", failure.message));
                    notes.extend(reply.warning(stop).notes.into_iter().map(|note| (instruction.clone(), note)))
                }
                Some(Err(failure)) if is_news(&failure) => failures.push(failure),
                _ => {}
            }
            None::<()>
        });
        Checked { session, failures, notes }
    }

    /// Runs a script or a saved session that is given as text.
    pub fn text(text: &str) -> Checked {
        let source = files::text_of("the text", text.as_bytes()).map(Source::typed);
        Checked::read(Session::new(None), source.and_then(|source| files::instructions(source, false)))
    }

    /// Runs a script or a saved session. The path `-` is standard input.
    pub fn file(path: &Path, solver: Option<Solver>) -> Checked {
        let mut session = Session::new(solver);
        session.enter(Some(path));
        Checked::read(session, files::read(path))
    }

    fn read(session: Session, instructions: Result<Vec<Instruction>, Failure>) -> Checked {
        match instructions {
            Ok(instructions) => Checked::run(session, &instructions),
            Err(failure) => Checked::failed(session, failure),
        }
    }

    /// A script that could not be run at all.
    pub fn failed(session: Session, failure: Failure) -> Checked {
        Checked { session, failures: vec![failure], notes: vec![] }
    }

    /// The verdict on the whole script. What falls short of the `demands` leaves it incomplete.
    pub fn status(&self, demands: Demands) -> Status {
        self.failures.iter().map(|failure| failure.status).fold(self.session.status(demands), Status::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prelude_is_proved_from_nothing() {
        let text = crate::prelude::SOURCES.concat();
        let run = || Checked::run(Session::default(), &Source::typed(&text).instructions());
        let checked = crate::limits::with_deep_stack(run).unwrap();
        let ends = checked.failures.iter().filter_map(|failure| failure.span);
        let lines: Vec<usize> = ends.map(|span| text[..span.start].lines().count()).collect();
        assert_eq!(checked.status(Demands { total: true, certified: true }), Status::Proved, "at the lines {lines:?}");
        let (proved, postulated) = (&checked.session.vocabulary().theory, crate::prelude::vocabulary().theory);
        assert_eq!(proved.lemmas(), postulated.lemmas());
        assert_eq!((&proved.functions, &proved.predicates), (&postulated.functions, &postulated.predicates));
        assert!(matches!(proved.focused([]), std::borrow::Cow::Borrowed(_)), "a function ends on somebody's word");
    }
}
