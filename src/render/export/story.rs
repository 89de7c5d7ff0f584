//! A script that has been run, with each accepted command between the sessions before and after it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use crate::calculus::GoalId;
use crate::entail::external::Solver;
use crate::justify::{Applied, Draft};
use crate::limits::EXPORTED_COMMANDS;
use crate::session::{Checked, Demands, Entry, Event, Failure, Instruction, Runner, Session, Status, Work, files};
use crate::syntax::ast::Query;
use crate::syntax::token::{Class, Token, tokens};

const LONGEST_HEADING: usize = 90;

/// A script or saved session, ready to be exported.
pub struct Story {
    /// The heading that its first comment starts with, or else the name of its file.
    pub(super) title: String,
    pub checked: Checked,
    /// In order. With the session's history, less what was undone, they are the whole text.
    pub(super) asides: Vec<Aside>,
}

/// Text that the session's history does not keep.
pub(super) struct Aside {
    /// The entries that it stands for. Most often there are none, and the range only marks its place.
    pub entries: Range<usize>,
    pub comment: String,
    /// A command that was left incomplete or passed over. Empty for a comment alone.
    pub command: String,
    /// Why the command is wrong, if it is one to show.
    pub failure: Option<Failure>,
}

/// One accepted command.
pub(super) struct Scene<'s> {
    pub place: usize,
    pub entry: &'s Entry,
    pub before: &'s Session,
    pub after: &'s Session,
}

/// What a step did to its derivation.
pub(super) struct Refined<'s> {
    pub work: &'s Work,
    /// The goal that the step was taken on.
    pub goal: GoalId,
    /// One law, or for a tactic all that it applied.
    pub laws: Vec<&'s Applied>,
    pub conditions: Range<usize>,
}

impl Story {
    /// Runs a file as `check` does. For a `lecture`, it goes on past a wrong step as `demo` does.
    pub fn of_file(path: &Path, solver: Option<Solver>, is_lecture: bool) -> Result<Story, Failure> {
        let mut session = Session::new(solver);
        session.enter(Some(path));
        let stem = path.file_stem().filter(|_| path != Path::new("-")).unwrap_or("derivation".as_ref());
        let instructions = files::read(path)?;
        let heading = instructions.first().and_then(|first| heading(first.comment()));
        let title = heading.map_or_else(|| crate::syntax::clean(&stem.to_string_lossy()), str::to_owned);
        let story = Story::run(title.clone(), session.clone(), &instructions, Runner::default());
        if !is_lecture || story.checked.status(Demands::NONE) != Status::Wrong {
            return Ok(story);
        }
        let mut whole = Story::run(title, session, &instructions, Runner::persistent());
        // An error that only follows from an earlier one is not shown, unless it has a counterexample of its own.
        let is_first = |it: &Failure| {
            story.checked.failures.iter().any(|first| (first.span, &first.message) == (it.span, &it.message))
        };
        for aside in &mut whole.asides {
            aside.failure.take_if(|it| {
                it.status != Status::Wrong || !(is_first(it) || it.evidence.is_some() || it.run.is_some())
            });
        }
        whole.checked.failures = story.checked.failures;
        Ok(whole)
    }

    fn run(title: String, session: Session, instructions: &[Instruction], mut runner: Runner) -> Story {
        let mut checked = Checked { session, failures: vec![], notes: vec![] };
        let mut asides = Vec::<Aside>::new();
        for instruction in instructions {
            let start = checked.session.history().len();
            let outcome = runner.feed(&mut checked.session, instruction);
            let (end, comment) = (checked.session.history().len(), instruction.comment().to_owned());
            let reply = match outcome {
                Some(Ok(reply)) => reply,
                unaccepted => {
                    let (command, failure) = (instruction.text().to_owned(), unaccepted.and_then(Result::err));
                    checked.failures.extend(failure.clone());
                    let failure = failure.filter(|it| it.status == Status::Wrong);
                    asides.push(Aside { entries: start..end, comment, command, failure });
                    continue;
                }
            };
            checked.notes.extend(reply.notes.into_iter().map(|note| (instruction.clone(), note)));
            match reply.event {
                Event::Undone(_) => while asides.pop_if(|aside| aside.entries.end > end).is_some() {},
                Event::Revised(revised) => while asides.pop_if(|aside| aside.entries.end > revised.kept).is_some() {},
                Event::Asked(Query::Quit) => return Story { title, checked, asides },
                Event::Asked(_) | Event::Imported(..) | Event::Redone(_) => {
                    asides.push(Aside { entries: start..start, comment, command: String::new(), failure: None })
                }
                _ => {}
            }
        }
        let end = checked.session.history().len();
        let comment = instructions.last().map(closing_comment).unwrap_or_default();
        asides.push(Aside { entries: end..end, comment, command: String::new(), failure: None });
        Story { title, checked, asides }
    }

    pub(super) fn session(&self) -> &Session {
        &self.checked.session
    }

    /// What `show` makes of each entry of the history. It goes backwards by undoing, so nothing is checked twice.
    pub(super) fn scenes<T>(&self, mut show: impl FnMut(&Scene<'_>) -> T) -> Vec<T> {
        let (mut before, mut after, mut shown) = (self.session().clone(), self.session().clone(), Vec::new());
        for (place, entry) in self.session().history().iter().enumerate().rev() {
            before.truncate(place);
            shown.push(show(&Scene { place, entry, before: &before, after: &after }));
            after.truncate(place);
        }
        shown.reverse();
        shown
    }

    /// For each entry that an audience sees, the comments to show with it. Of imported files, they see only the
    /// definitions that the script names.
    pub(super) fn narration(&self) -> Vec<Option<String>> {
        let history = self.session().history();
        let own = history.iter().filter(|entry| !entry.is_imported);
        let named: BTreeSet<&str> = own.flat_map(|entry| words(&entry.saved.command)).collect();
        let mut asides = self.asides.iter().filter(|aside| aside.command.is_empty()).peekable();
        let narrate = |(place, entry): (usize, &Entry)| {
            let command = &entry.saved.command;
            let is_name = |(before, _): &(&str, &str)| first_word(command) == "datatype" || is_definition(before);
            let mut names = words(command).zip(words(command).skip(1)).filter(is_name);
            let is_named = is_definition(command) && names.any(|(_, name)| named.contains(name));
            let is_needed = || is_named || first_word(command) == "executable";
            (!entry.is_imported || is_needed()).then(|| {
                let earlier = std::iter::from_fn(|| asides.next_if(|aside| aside.entries.start <= place));
                let own = (!entry.is_imported).then_some(entry.saved.comment.as_str());
                let comments = earlier.map(|aside| aside.comment.as_str()).chain(own);
                comments.filter(|comment| !comment.is_empty()).collect::<Vec<_>>().join("\n\n")
            })
        };
        let mut narration: Vec<Option<String>> = history.iter().enumerate().map(narrate).collect();
        if let Some(first) = narration.iter_mut().flatten().next()
            && heading(first) == Some(&self.title)
        {
            *first = first[self.title.len()..].trim_start().to_owned();
        }
        narration
    }

    /// The comments after the last command.
    pub(super) fn epilogue(&self) -> String {
        let is_last = |aside: &&Aside| aside.entries.start == self.session().history().len() && aside.failure.is_none();
        let last = self.asides.iter().filter(is_last);
        last.map(|aside| aside.comment.as_str()).collect::<Vec<_>>().join("\n\n")
    }

    /// The narration, unless there is too much to show step by step.
    pub(super) fn bounded_narration(&self) -> Result<Vec<Option<String>>, Failure> {
        let narration = self.narration();
        match narration.iter().flatten().count() {
            ..=EXPORTED_COMMANDS => Ok(narration),
            count => Err(Failure::unreadable(format!("{count} commands are too many to show one by one"))
                .help(format!("the limit is {EXPORTED_COMMANDS}; move some to a file that this one imports"))),
        }
    }
}

/// A comment's first line, if it is short, is not a sentence, and does not run on.
fn heading(comment: &str) -> Option<&str> {
    let (first, rest) = comment.split_once('\n').unwrap_or((comment, ""));
    let is_apart = rest.chars().next().is_none_or(|next| next == '\n' || next.is_uppercase());
    (is_apart && first.chars().count() <= LONGEST_HEADING && first.ends_with(char::is_alphanumeric)).then_some(first)
}

/// The comments on the lines after the last command.
fn closing_comment(last: &Instruction) -> String {
    let rest: Vec<Token<'_>> = tokens(&last.source.text[last.span().start..]).collect();
    let length = last.span().end - last.span().start;
    let is_after =
        |token: &&Token<'_>| token.class == Class::Comment && token.starts_line && token.span.start >= length;
    rest.iter().filter(is_after).map(Token::comment_text).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| token.class == Class::Word).map(|token| token.text)
}

pub(super) fn first_word(command: &str) -> &str {
    words(command).next().unwrap_or_default()
}

pub(super) fn is_definition(command: &str) -> bool {
    matches!(first_word(command), "datatype" | "fun" | "pred" | "let" | "executable")
}

/// A comment's paragraphs, each on one line.
pub(super) fn paragraphs(comment: &str) -> Vec<String> {
    let lines: Vec<&str> = comment.lines().map(str::trim).collect();
    lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()).map(|lines| lines.join(" ")).collect()
}

/// A paragraph's pieces, each with whether it stood between backquotes.
pub(super) fn quotations(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let marks = text.matches('`').count();
    text.splitn(marks - marks % 2 + 1, '`').zip([false, true].into_iter().cycle())
}

impl<'s> Scene<'s> {
    pub fn command(&self) -> &'s str {
        &self.entry.saved.command
    }

    /// What the command refined, if it is a step of a derivation.
    pub fn refined(&self) -> Option<Refined<'s>> {
        let work = self.after.latest()?;
        let earlier = self.before.works().get(work.id())?.stack.derivation();
        // A lemma may have had the derivation done afresh, which refines nothing new.
        self.before.proving().is_none().then_some(())?;
        let derivation: &Draft = work.stack.derivation();
        let goals: Vec<GoalId> = derivation.refined_since(earlier.mark()).collect();
        let laws = goals.iter().filter_map(|goal| derivation.applied(*goal)).collect();
        let conditions = earlier.conditions().len()..derivation.conditions().len();
        Some(Refined { work, goal: *goals.first()?, laws, conditions })
    }
}
