//! Scores `refine solve` on every SMT-LIB problem below a folder, against each problem's `:status`.
//! With `--broken N`, solves N broken versions of each instead, and holds every `unsat` against the evaluator.
//!
//! `cargo bench --bench slcomp -- FOLDER [--timeout SECONDS] [--broken N]`

mod mutate;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// Problems are grouped by the name of the folder that they are in
    folder: Option<PathBuf>,
    #[arg(long, value_name = "SECONDS", default_value = "2")]
    timeout: String,
    /// Solve this many broken versions of each problem
    #[arg(long, value_name = "N")]
    broken: Option<u64>,
    /// Where broken versions are kept if they are undecided or answered wrongly
    #[arg(long, value_name = "FOLDER", default_value = "target/broken")]
    keep: PathBuf,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Sat,
    Unsat,
    Unknown,
    /// Against the label or the evaluator, or a crash.
    Disputed,
    /// Ill-formed, as some broken versions are.
    Refused,
}

#[derive(Default)]
struct Score {
    counts: BTreeMap<Outcome, u32>,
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

impl Arguments {
    /// The last answer to a problem, in a process of its own, and the time that took.
    fn solve(&self, text: &str) -> io::Result<(Outcome, Duration)> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_refine"));
        command.args(["solve", "-", "--timeout", &self.timeout]).args(self.broken.map(|_| "--cross-check"));
        let start = Instant::now();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        child.stdin.take().map_or(Ok(()), |mut input| input.write_all(text.as_bytes()))?;
        let output = child.wait_with_output()?;
        let outcome = match (output.status.code(), String::from_utf8_lossy(&output.stdout).lines().last()) {
            (Some(0), Some("sat")) => Outcome::Sat,
            (Some(0), Some("unsat")) => Outcome::Unsat,
            (Some(0), _) => Outcome::Unknown,
            (Some(2), _) => Outcome::Refused,
            _ => Outcome::Disputed,
        };
        Ok((outcome, start.elapsed()))
    }

    fn score(&self, problem: &Path, text: &str, score: &mut Score) -> io::Result<()> {
        let label = text.split_once(":status").and_then(|(_, rest)| rest.split(')').next()).unwrap_or_default().trim();
        let (mut outcome, taken) = self.solve(text)?;
        match (outcome, label) {
            (Outcome::Sat, "unsat") | (Outcome::Unsat, "sat") | (Outcome::Disputed, _) => {
                println!("against the label `{label}`: {}", problem.display());
                outcome = Outcome::Disputed;
            }
            (Outcome::Unknown | Outcome::Refused, _) => println!("open: {}", problem.display()),
            _ => {}
        }
        score.add(outcome, taken);
        Ok(())
    }

    fn score_broken(&self, problem: &Path, text: &str, seed: u64, score: &mut Score) -> io::Result<()> {
        let broken = mutate::broken(text, seed);
        let (outcome, taken) = self.solve(&broken)?;
        if let Outcome::Unknown | Outcome::Disputed = outcome {
            let name = format!("{}-{seed}.smt2", problem.file_stem().unwrap_or_default().display());
            std::fs::create_dir_all(&self.keep)?;
            std::fs::write(self.keep.join(&name), broken)?;
            println!(
                "{}: {}",
                if outcome == Outcome::Unknown { "open" } else { "WRONG" },
                self.keep.join(name).display()
            );
        }
        score.add(outcome, taken);
        Ok(())
    }
}

impl Score {
    fn add(&mut self, outcome: Outcome, taken: Duration) {
        *self.counts.entry(outcome).or_default() += 1;
        self.solving += if outcome <= Outcome::Unsat { taken } else { Duration::ZERO };
    }

    fn row(&self) -> String {
        let outcomes = [Outcome::Sat, Outcome::Unsat, Outcome::Unknown, Outcome::Disputed, Outcome::Refused];
        let counts = outcomes.map(|outcome| self.counts.get(&outcome).copied().unwrap_or(0));
        let mean = self.solving.as_secs_f64() * 1000.0 / f64::from((counts[0] + counts[1]).max(1));
        format!("{} | {} | {mean:.1} ms", counts.iter().sum::<u32>(), counts.map(|count| count.to_string()).join(" | "))
    }
}

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::parse();
    // A plain `cargo bench` has no problems to score.
    let Some(folder) = &arguments.folder else { return Ok(ExitCode::SUCCESS) };
    let mut found = Vec::new();
    problems(folder, &mut found)?;
    found.sort();
    let mut divisions: BTreeMap<String, Score> = BTreeMap::new();
    for problem in &found {
        let division = problem.parent().and_then(Path::file_name).unwrap_or_default();
        let (score, text) =
            (divisions.entry(division.display().to_string()).or_default(), std::fs::read_to_string(problem)?);
        match arguments.broken {
            Some(count) => (0..count).try_for_each(|seed| arguments.score_broken(problem, &text, seed, score))?,
            None => arguments.score(problem, &text, score)?,
        }
    }
    println!("| division | problems | sat | unsat | unknown | disputed | refused | mean time when solved |");
    println!("|---|---|---|---|---|---|---|---|");
    divisions.iter().for_each(|(name, score)| println!("| {name} | {} |", score.row()));
    let is_disputed = divisions.values().any(|score| score.counts.contains_key(&Outcome::Disputed));
    Ok(ExitCode::from(u8::from(found.is_empty() || is_disputed)))
}
