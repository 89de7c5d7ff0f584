//! `refine check` and `refine replay`: many files at once, each reported in its turn.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::output;
use crate::entail::external::Solver;
use crate::limits::STACK_BYTES;
use crate::render::{FileReport, Look, Markup, Style, Tally, counted, json_report};
use crate::session::{Checked, Demands, Failure, Session, Status, files};

/// The files checked between two reports, so that output comes early and memory stays bounded.
const BATCH: usize = 64;

#[derive(clap::Args)]
pub struct Options {
    /// Scripts or saved sessions; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a JSON report in place of the programs
    #[arg(long)]
    json: bool,
    /// Exit with 3 unless every program is shown to end
    #[arg(long)]
    total: bool,
    /// Exit with 3 unless the kernel has checked every proof
    #[arg(long)]
    certified: bool,
    /// Save the one FILE as a session, unless it has an error
    #[arg(long, value_name = "S.ron")]
    save: Option<PathBuf>,
    /// Require this task's specifications, unchanged and with the same definitions
    #[arg(long, value_name = "TASK.ref")]
    against: Option<PathBuf>,
}

/// All that is kept of a file once it has been checked.
struct Verdict {
    status: Status,
    tally: Tally,
    errors: Markup,
    results: Markup,
    json: Option<FileReport>,
}

pub fn run(options: &Options, solver: Option<Solver>, look: Look) -> u8 {
    if options.save.is_some() && options.files.len() > 1 {
        return output::fail(look, &Failure::unreadable("--save takes one FILE, since a session holds one script"));
    }
    let task =
        match options.against.as_deref().map(|path| usable_task(Checked::file(path, None), path, look)).transpose() {
            Ok(task) => task,
            Err(failure) => return output::fail(look, &failure),
        };
    let is_many = options.files.len() > 1;
    let pool = is_many.then(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().ok()).flatten();
    let bar = output::progress("checking", options.files.len());
    let one = |path: &PathBuf| {
        let verdict = check(path, options, solver, task.as_ref(), look);
        bar.inc(1);
        verdict
    };
    let (mut statuses, mut tally, mut reports) = (Vec::new(), Tally::default(), Vec::new());
    for batch in options.files.chunks(BATCH) {
        let verdicts: Vec<Verdict> = match &pool {
            Some(pool) => pool.install(|| batch.par_iter().map(one).collect()),
            None => batch.iter().map(one).collect(),
        };
        bar.suspend(|| {
            for verdict in verdicts {
                output::warn(&verdict.errors);
                output::show(&verdict.results);
                statuses.push(verdict.status);
                tally = tally + verdict.tally;
                reports.extend(verdict.json);
            }
        });
    }
    bar.finish_and_clear();
    if options.json {
        output::write(&json_report(&reports));
    } else if is_many {
        output::show(&totals(&statuses, tally));
    }
    statuses.into_iter().max().unwrap_or_default().exit_code()
}

/// A task may leave goals open and lemmas unproved, but it may not be in error.
pub(super) fn usable_task(mut task: Checked, path: &Path, look: Look) -> Result<Session, Failure> {
    match task.failures.iter().find(|failure| failure.status > Status::Incomplete) {
        Some(failure) => {
            output::fail(look, failure);
            Err(Failure::unreadable(format!("the task {} cannot be used", files::name_of(path))))
        }
        None => {
            task.session.abandon_proof();
            Ok(task.session)
        }
    }
}

fn check(path: &Path, options: &Options, solver: Option<Solver>, task: Option<&Session>, look: Look) -> Verdict {
    let (mut checked, name) = (Checked::file(path, solver), files::name_of(path));
    if checked.status(Demands::NONE) < Status::Unreadable {
        checked
            .failures
            .extend(task.into_iter().flat_map(|task| checked.session.departures_from(task)).collect::<Vec<_>>());
    }
    let mut errors = Markup::default();
    match &options.save {
        Some(target) if checked.status(Demands::NONE) <= Status::Incomplete => {
            checked.failures.extend(save(target, &checked.session).err())
        }
        Some(target) => {
            _ = errors.line(
                Style::Faint,
                format!("note: {} is not written, since the script has an error", files::name_of(target)),
            )
        }
        None => {}
    }
    let demands = Demands { total: options.total, certified: options.certified };
    let (status, tally) = (checked.status(demands), Tally::of(&checked.session));
    if options.json {
        return Verdict {
            status,
            tally,
            errors,
            results: Markup::default(),
            json: Some(FileReport::new(&name, &checked, demands)),
        };
    }
    checked.notes.iter().for_each(|(at, note)| _ = errors.append(&look.note(note, Some((&at.source, at.span())))));
    checked.failures.iter().for_each(|failure| _ = errors.append(&look.failure(failure)));
    let mut results = look.results(&checked.session);
    results.append(&look.summary(&name, &checked, demands));
    Verdict { status, tally, errors, results, json: None }
}

fn save(target: &Path, session: &Session) -> Result<(), Failure> {
    if files::occupant(target).is_some_and(|text| files::kind_of(&text) != files::Kind::Session) {
        let message = format!("{} exists and is not a saved session, so it is not overwritten", files::name_of(target));
        return Err(Failure::unreadable(message));
    }
    files::write(target, &files::to_ron(&session.saved()))
}

fn totals(statuses: &[Status], tally: Tally) -> Markup {
    let mut markup = Markup::default();
    markup.push(Style::Heading, counted(statuses.len(), "file"));
    let mut separator = ": ";
    for status in [Status::Proved, Status::Incomplete, Status::Wrong, Status::Unreadable] {
        if let count @ 1.. = statuses.iter().filter(|other| **other == status).count() {
            let (style, word) = status.word();
            markup.plain(std::mem::replace(&mut separator, ", ")).push(style, format!("{count} {word}"));
        }
    }
    markup.line(Style::Plain, format!("; {tally}"));
    markup
}
