//! Marking: the questions of a task, and what an answer earns on each.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::task::Statement;
use super::{Claim, Demands, Failure, Runner, Session, Status, Work, files};
use crate::budget::Interrupt;
use crate::calculus::Standing;
use crate::kernel::Reliance;
use crate::logic::{Name, Op};
use crate::syntax::ast::{Points, Question};
use crate::syntax::token::{Class, tokens};
use crate::syntax::{Printer, one_line};

/// What an answer is held to.
#[derive(Debug)]
pub(super) struct Exam {
    /// The canonical paths of the task's imports, and of the task itself unless it holds an answer.
    files: Vec<PathBuf>,
}

impl Exam {
    /// The task's file that an answer's `import` of `path` stands for: that very file, or else the one of its name.
    pub(super) fn admit(&self, path: &Path) -> Result<PathBuf, Failure> {
        let exact = path.canonicalize().ok().filter(|path| self.files.contains(path));
        let found = exact.or_else(|| self.files.iter().find(|file| file.file_name() == path.file_name()).cloned());
        found.ok_or_else(|| Failure::unreadable("an answer may import only the task and what that imports"))
    }
}

/// How an answer fared on one question. Of several attempts, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Missing,
    /// The answer crashed its checker, or ran out of time before this.
    Stopped,
    Changed,
    Incomplete,
    Unreadable,
    Wrong,
    Uncertified,
    Partial,
    Forbidden,
    Correct,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub grade: Grade,
    pub points: Points,
    /// Why it earns nothing, for a person.
    pub reason: Option<String>,
}

impl Mark {
    pub fn nothing(grade: Grade, reason: impl Into<String>) -> Mark {
        Mark { grade, points: Points(0), reason: Some(reason.into()) }
    }
}

/// One question of a task.
pub struct Asked {
    pub terms: Arc<Question>,
    pub name: Name,
    statement: Statement,
    /// What the task has declared executable before this question.
    executable: Vec<Statement>,
}

pub struct Task {
    pub questions: Vec<Asked>,
    /// The procedures that the task derives itself, which any question may call, with their code.
    given: Vec<(Statement, String)>,
    own: Option<PathBuf>,
    exam: Arc<Exam>,
}

impl Task {
    /// The task that `session` holds, which was read from `path`.
    pub fn of(mut session: Session, path: &Path) -> Result<Task, Failure> {
        session.abandon_proof();
        if session.question.is_some() {
            return Err(Failure::unreadable("the task's last question has no spec or lemma"));
        }
        let works = session.works.iter().filter(|work| !session.is_replaced(work));
        let mut items: Vec<_> = works
            .map(|it| (it.entry, session.statement_of(it), it.question.clone(), is_worked(&session.standing(it))))
            .collect();
        let stated =
            |claim: &Claim| session.claims.iter().find(|it| it.is_attempt_at(claim)).map_or(claim.entry, |it| it.entry);
        items.extend(session.claims_in_force().filter_map(|it| {
            Some((stated(it), session.statement_in(it)?, it.question.clone(), is_worked(&it.standing)))
        }));
        items.sort_by_key(|(entry, ..)| *entry);
        // A model answer serves as a task too: then its own specs are the questions.
        let is_model = items.iter().all(|(_, _, terms, is_done)| terms.is_none() && *is_done);
        let (mut questions, mut given) = (Vec::<Asked>::new(), Vec::new());
        let mut has_answers = false;
        for (entry, statement, terms, is_done) in items {
            let is_asked = if is_model {
                statement.is_spec() && !session.history[entry].is_imported
            } else {
                terms.is_some() || !is_done
            };
            has_answers |= is_asked && is_done;
            if !is_asked {
                given.extend(
                    session
                        .works
                        .iter()
                        .find(|work| work.entry == entry && work.contract.symbol.name == statement.name)
                        .map(|work| (statement, code(work))),
                );
            } else if questions.iter().any(|other| other.name == statement.name) {
                return Err(Failure::unreadable(format!("the task has two questions named `{}`", statement.name)));
            } else {
                let plain = || Arc::new(Question { points: Points(100), is_partial: false, forbidden: vec![] });
                // What is declared after its last step is meant for a later question.
                let work = session.works.iter().find(|work| work.entry == entry);
                let last = work.and_then(|work| session.steps(work).pop()).unwrap_or(entry);
                let declared = session.declarations(session.history[last].before.vocabulary.executable());
                let executable = declared.into_iter().map(|(_, it)| it).collect();
                questions.push(Asked {
                    terms: terms.unwrap_or_else(plain),
                    name: statement.name.clone(),
                    statement,
                    executable,
                });
            }
        }
        if questions.is_empty() {
            return Err(Failure::unreadable("the task asks for nothing")
                .help("a question is an open `spec` or an unproved lemma"));
        }
        let own = path.canonicalize().ok();
        let files = session.imported.iter().cloned().chain(own.clone().filter(|_| !has_answers)).collect();
        Ok(Task { questions, given, own, exam: Arc::new(Exam { files }) })
    }

    /// Whether the file at `path` is the task or one of its imports.
    pub fn has_file(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.exam.files.contains(&path) || self.own == Some(path))
    }

    /// The same mark for every question.
    pub fn each(&self, mark: &Mark) -> Vec<Mark> {
        vec![mark.clone(); self.questions.len()]
    }

    /// A mark for each question, of the answer at `path`. Once `interrupt` is raised, the rest of the answer is left unread.
    pub fn mark(&self, path: &Path, text: String, interrupt: &Interrupt) -> Vec<Mark> {
        let instructions = match files::read_as(path, text) {
            Ok(instructions) => instructions,
            Err(failure) => return self.each(&Mark::nothing(Grade::Unreadable, &failure.message)),
        };
        let mut session = Session { exam: Some(self.exam.clone()), ..Session::new(None) };
        (session.known.interrupt, session.known.is_doubtful) = (interrupt.clone(), true);
        let (mut errors, mut topic) = (Vec::new(), None);
        Runner::forgiving().run(&mut session, &instructions, |session, instruction, outcome| {
            if ["spec", "lemma", "switch"].contains(&instruction.word()) {
                let named = tokens(instruction.text()).filter(|token| token.class == Class::Word).nth(1);
                topic = named.map(|token| Name::from(token.text));
            }
            if let Some(Err(failure)) = outcome {
                errors.push((topic.clone(), failure));
            }
            let in_hand = session.lemma_in_hand().or(session.current().map(|work| &work.contract.symbol.name));
            topic = in_hand.cloned().or(topic.take());
            interrupt.is_raised().then_some(())
        });
        session.abandon_proof();
        let one = |asked: &Asked| {
            let attempts = self.attempts(&session, asked);
            let own = errors
                .iter()
                .filter(|(topic, it)| topic.as_ref() == Some(&asked.name) && it.status > Status::Incomplete);
            let failed = own.map(|(_, failure)| {
                let grade = if failure.status == Status::Wrong { Grade::Wrong } else { Grade::Unreadable };
                let line = failure.source.as_ref().zip(failure.span).map(|(source, span)| match source.step {
                    Some(step) => format!("step {step}: "),
                    None => format!("line {}: ", source.position(span.start).0),
                });
                Mark::nothing(grade, line.unwrap_or_default() + &failure.message)
            });
            let best = attempts.into_iter().chain(failed).max_by_key(|mark| mark.grade);
            match best.unwrap_or_else(|| Mark::nothing(Grade::Missing, format!("there is no `{}`", asked.name))) {
                mark if interrupt.is_raised() && mark.grade <= Grade::Incomplete => {
                    Mark::nothing(Grade::Stopped, "the answer ran out of time")
                }
                mark => mark,
            }
        };
        self.questions.iter().map(one).collect()
    }

    /// The mark of each spec or lemma of `answer` that has the question's name.
    fn attempts(&self, answer: &Session, Asked { terms, name, statement, executable }: &Asked) -> Vec<Mark> {
        let judged = |own: Statement, shortfall: &dyn Fn() -> Option<Mark>| match own.differs_from(statement) {
            Some(how) => Mark::nothing(Grade::Changed, format!("this is not the task's statement: {how}")),
            None => shortfall().unwrap_or(Mark { grade: Grade::Correct, points: terms.points, reason: None }),
        };
        let forbidden = |word: &Name| Mark::nothing(Grade::Forbidden, format!("the question forbids `{word}`"));
        let works = answer.works.iter().filter(|work| work.contract.symbol.name == *name && statement.is_spec());
        let works = works.map(|work| {
            judged(answer.statement_of(work), &|| {
                let demands = Demands { total: !terms.is_partial, certified: true };
                shortfall(&answer.standing(work), demands)
                    .or_else(|| terms.forbidden.iter().find(|word| self.uses(answer, work, word)).map(forbidden))
                    .or_else(|| {
                        let is_used = |op: &Op| {
                            self.written_for(answer, work)
                                .iter()
                                .any(|it| it.has_code(&|part| part.as_app().is_some_and(|(used, _)| used.is(op))))
                        };
                        let (_, declared) = answer.excess(executable).into_iter().find(|(op, _)| is_used(op))?;
                        Some(Mark::nothing(
                            Grade::Forbidden,
                            format!("the task does not declare `{}` executable here", declared.name),
                        ))
                    })
            })
        });
        let lemmas = answer.claims.iter().filter(|claim| claim.lemma.as_ref() == Some(name) && !statement.is_spec());
        let lemmas = lemmas.filter_map(|claim| {
            let steps = &answer.history[claim.entry.min(claim.settled)..claim.settled.min(answer.history.len())];
            let is_used = |word: &&Name| steps.iter().any(|entry| entry.saved.word() == &***word);
            let demands = Demands { total: false, certified: true };
            let lacks =
                || shortfall(&claim.standing, demands).or_else(|| terms.forbidden.iter().find(is_used).map(forbidden));
            Some(judged(answer.statement_in(claim)?, &lacks))
        });
        works.chain(lemmas).collect()
    }

    /// `work` and the procedures that it calls, less those that the task gives.
    fn written_for<'a>(&self, answer: &'a Session, work: &Work) -> Vec<&'a Work> {
        let (mut pending, mut seen) = (vec![work.id()], BTreeSet::from([work.id()]));
        while let Some(id) = pending.pop() {
            pending.extend(answer.works[id].calls().filter(|id| seen.insert(*id)));
        }
        let is_given = |callee: &Work| {
            let own = answer.statement_of(callee);
            self.given.iter().any(|(statement, text)| statement.is(&own) && *text == code(callee))
        };
        seen.into_iter()
            .map(|id| &answer.works[id])
            .filter(|callee| callee.id() == work.id() || !is_given(callee))
            .collect()
    }

    /// Whether the code written for `work` has the forbidden `word`. The steps, but not the operators, of a question that allows it are exempt.
    fn uses(&self, answer: &Session, work: &Work, word: &Name) -> bool {
        self.written_for(answer, work).into_iter().any(|callee| {
            let own = answer.statement_of(callee);
            let is_allowed =
                self.questions.iter().any(|it| it.statement.is(&own) && !it.terms.forbidden.contains(word));
            callee.has_operator(word) || (!is_allowed && answer.has_step(callee, word))
        })
    }
}

/// Whether the task leaves nothing to do here. It may still rest on a question.
fn is_worked(standing: &Standing) -> bool {
    standing.open_goals() + standing.admitted_goals() == 0
        && standing.is_discharged()
        && !standing.rests_on().contains(&Reliance::Admit)
}

fn code(work: &Work) -> String {
    one_line(&Printer::default().program(&work.procedure().body))
}

/// Why a derivation or lemma of this `standing` earns nothing, unless it meets the `demands`.
fn shortfall(standing: &Standing, demands: Demands) -> Option<Mark> {
    let gap = standing.rests_on().iter().find_map(|reliance| match reliance {
        Reliance::Lemma(name) | Reliance::Procedure(name) => {
            Some(format!("it rests on `{name}`, which is not complete"))
        }
        _ => None,
    });
    Some(match () {
        () if demands.are_met_by(standing) => return None,
        () if standing.open_goals() > 0 => Mark::nothing(Grade::Incomplete, "a goal is still open"),
        () if !standing.is_complete() => {
            Mark::nothing(Grade::Incomplete, gap.unwrap_or_else(|| "a part is admitted or unproved".to_owned()))
        }
        () if !standing.is_certified() => Mark::nothing(Grade::Uncertified, "the kernel has not checked every proof"),
        () => Mark::nothing(Grade::Partial, "the program is not shown to end"),
    })
}
