//! Scores `refine solve` on every SMT-LIB problem below a folder, against each problem's `:status`.
//!
//! `cargo bench --bench slcomp -- FOLDER [SECONDS]`

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

#[derive(Default)]
struct Score {
    problems: u32,
    solved: u32,
    disputed: u32,
    solving: Duration,
}

/// Adds the `.smt2` files at or below `path` to `found`.
fn problems(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.metadata()?.is_dir() {
        return path.read_dir()?.try_for_each(|entry| problems(&entry?.path(), found));
    }
    found.extend(path.extension().is_some_and(|extension| extension == "smt2").then(|| path.to_owned()));
    Ok(())
}

/// Runs one problem, and prints it unless it is solved.
fn run(problem: &Path, seconds: &str, score: &mut Score) -> io::Result<()> {
    let text = std::fs::read_to_string(problem)?;
    let status = text.split_once(":status").and_then(|(_, rest)| rest.split(')').next()).unwrap_or_default().trim();
    let start = Instant::now();
    let output =
        Command::new(env!("CARGO_BIN_EXE_refine")).arg("solve").arg(problem).args(["--timeout", seconds]).output()?;
    let taken = start.elapsed();
    let answers = String::from_utf8_lossy(&output.stdout);
    score.problems += 1;
    match answers.lines().last().filter(|answer| output.status.success() && *answer != "unknown") {
        None => println!("open: {}", problem.display()),
        Some(answer) if answer == status => {
            score.solved += 1;
            score.solving += taken;
        }
        Some(answer) => {
            score.disputed += 1;
            println!("{answer}, but labelled `{status}`: {}", problem.display());
        }
    }
    Ok(())
}

fn main() -> io::Result<ExitCode> {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let Some(folder) = arguments.next() else {
        println!("usage: cargo bench --bench slcomp -- FOLDER [SECONDS]");
        return Ok(ExitCode::SUCCESS);
    };
    let seconds = arguments.next().unwrap_or_else(|| "2".into());
    let mut found = Vec::new();
    problems(Path::new(&folder), &mut found)?;
    found.sort();
    let mut divisions: BTreeMap<String, Score> = BTreeMap::new();
    for problem in &found {
        let division = problem.parent().and_then(Path::file_name).unwrap_or_default();
        run(problem, &seconds, divisions.entry(division.to_string_lossy().into()).or_default())?;
    }
    println!("| division | problems | solved | against the label | mean time when solved |\n|---|---|---|---|---|");
    for (name, Score { problems, solved, disputed, solving }) in &divisions {
        let mean = solving.as_secs_f64() * 1000.0 / f64::from(*solved.max(&1));
        println!("| {name} | {problems} | {solved} | {disputed} | {mean:.0} ms |");
    }
    Ok(ExitCode::from(u8::from(found.is_empty() || divisions.values().any(|score| score.disputed > 0))))
}
