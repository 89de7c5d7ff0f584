//! `refine mark`: points for each question of a task, for a whole class.

mod worker;

use std::path::{Path, PathBuf};

pub use worker::{WORKER, serve};

use self::worker::{Setting, Text};
use super::output;
use crate::render::Look;
use crate::render::marks::{self, Row};
use crate::session::mark::{Grade, Mark, Task};
use crate::session::{Failure, Note, files};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("format")))]
pub struct Options {
    /// A script with open specs or unproved lemmas
    task: PathBuf,
    /// Scripts or saved sessions; a folder stands for its files
    #[arg(required = true, value_name = "ANSWERS")]
    answers: Vec<PathBuf>,
    /// Print a row for each answer, for a spreadsheet
    #[arg(long, group = "format")]
    csv: bool,
    /// Print each verdict with its reason
    #[arg(long, group = "format")]
    json: bool,
    /// Print the results.json of one submission
    #[arg(long, group = "format")]
    gradescope: bool,
    /// The time for one answer; what it has proved by then counts
    #[arg(long, value_name = "SECONDS", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..=86_400))]
    timeout: u64,
}

pub fn run(options: &Options, look: Look) -> u8 {
    if options.gradescope && options.answers.iter().filter(|path| path.is_dir()).count() > 1 {
        return output::fail(look, &Failure::unreadable("--gradescope takes the files of one submission"));
    }
    let read =
        Text::of(&options.task).and_then(|task| Ok((task.as_task(look)?, Setting { task, seconds: options.timeout })));
    let (task, setting) = match read {
        Ok(read) => read,
        Err(failure) => return output::fail(look, &failure),
    };
    let mut paths = Vec::new();
    options.answers.iter().for_each(|path| gather(path, &task, &mut paths));
    let bar = output::progress("marking", paths.len());
    let marked = worker::mark_all(&setting, &paths, &|| bar.inc(1));
    bar.finish_and_clear();
    let outcomes = match marked {
        Ok(outcomes) => outcomes,
        Err(error) => {
            let message = format!("cannot start a process to mark with: {}", files::reason(&error));
            return output::fail(look, &Failure::unreadable(message));
        }
    };
    let row = |(path, outcome): (&PathBuf, Result<Vec<Mark>, Mark>)| Row {
        file: files::name_of(path),
        marks: outcome.unwrap_or_else(|mark| task.each(&mark)),
    };
    let (rows, questions): (Vec<Row>, _) = (paths.iter().zip(outcomes).map(row).collect(), &task.questions);
    for row in rows.iter().filter(|row| options.csv && row.marks.iter().any(|mark| mark.grade == Grade::Stopped)) {
        let text = format!("{} was stopped before its end", row.file);
        output::warn(&look.note(&Note { is_warning: true, text }, None));
    }
    match options {
        Options { csv: true, .. } => output::write(&marks::csv(questions, &rows)),
        Options { json: true, .. } => output::write(&marks::json(questions, &rows)),
        Options { gradescope: true, .. } => output::write(&marks::gradescope(questions, &rows)),
        _ => output::show_unbroken(&marks::table(questions, &rows)),
    }
    0
}

/// Adds `path`, or if it is a folder the ordinary files below it by name, less hidden ones and the task's own.
fn gather(path: &Path, task: &Task, found: &mut Vec<PathBuf>) {
    let Ok(entries) = std::fs::read_dir(path) else { return found.push(path.to_owned()) };
    let mut entries: Vec<_> =
        entries.flatten().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")).collect();
    entries.sort_by_key(|entry| entry.file_name());
    // A link could lead to a model answer, or round in a circle.
    for (kind, path) in entries.iter().filter_map(|entry| Some((entry.file_type().ok()?, entry.path()))) {
        if kind.is_dir() || (kind.is_file() && !task.has_file(&path)) {
            gather(&path, task, found);
        }
    }
}
