//! Every script of the library, with one slip: whatever is still accepted runs correctly.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::campaign::{Finding, Tally, campaign};
use super::mutate::mutate;
use super::oracle::{Search, search};
use super::trial::try_out;
use crate::session::{Demands, Instruction, Session, Source, Status, files};

/// The checker's steps for each side condition.
const STEPS: u64 = 1_000_000;
const RUNS: usize = 20;
const STATES: u64 = 500;

/// A script's commands, and the session before each of the first few.
pub struct Script {
    path: PathBuf,
    pub commands: Vec<Instruction>,
    sessions: Vec<Session>,
}

impl Script {
    fn read(path: PathBuf) -> Script {
        Script { commands: files::read(&path).unwrap(), sessions: vec![Session::new(None).hurried(STEPS)], path }
    }

    pub fn before(&mut self, place: usize) -> Session {
        while self.sessions.len() <= place {
            let mut session = self.sessions[self.sessions.len() - 1].clone();
            let _ = session.execute(&self.commands[self.sessions.len() - 1]);
            self.sessions.push(session);
        }
        self.sessions[place].clone()
    }
}

pub fn library() -> Vec<Script> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts").read_dir().unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "ref"));
    paths.sort();
    paths.into_iter().map(Script::read).collect()
}

#[test]
fn an_accepted_mutant_runs_correctly() {
    let mut scripts = library();
    let count = scripts.len() as u64;
    let tally = campaign(count, |seed, rng, tally| {
        let script = &mut scripts[(seed % count) as usize];
        loop {
            let place = rng.u32(..script.commands.len() as u32) as usize;
            let original = script.commands[place].text().to_owned();
            let text = if rng.u8(..12) == 0 { String::new() } else { mutate(&original, rng) };
            if text == original {
                continue;
            }
            let changed = Source::typed(&text).instructions();
            let mut session = script.before(place);
            let (works, claims) = (session.works().len().saturating_sub(1), session.claims().len());
            let Some(outcome) = check(&mut session, changed.iter().chain(&script.commands[place + 1..])) else {
                continue;
            };
            tally.note("mutants", outcome);
            let mutant = format!("{}, with {text:?} for {original:?}", script.path.display());
            if outcome == "undecided" {
                println!("undecided: {mutant}");
            }
            return examine(&session, works, claims, rng, tally).map_err(|what| format!("{mutant}\n{what}"));
        }
    });
    tally.expect("mutants", &[("refuted", 40)]);
}

/// Runs `commands` up to the first that is not accepted in full. Nothing, if that one is unreadable.
fn check<'a>(session: &mut Session, commands: impl Iterator<Item = &'a Instruction>) -> Option<&'static str> {
    for command in commands {
        match session.execute(command) {
            Ok(_) => {}
            Err(failure) if failure.status == Status::Unreadable => return None,
            Err(failure) if failure.status == Status::Wrong && failure.evidence.is_some() => return Some("refuted"),
            Err(failure) if failure.evidence.is_some() => return Some("undecided"),
            Err(_) => return Some("refused by a law, or unfinished"),
        }
    }
    Some(if session.status(Demands::NONE) == Status::Proved { "accepted" } else { "undecided" })
}

/// Tries all that is proved in `session`, past its first few `works` and `claims`.
fn examine(session: &Session, works: usize, claims: usize, rng: &mut Rng, tally: &mut Tally) -> Finding {
    for work in &session.works()[works..] {
        let standing = session.standing(work);
        if standing.undecided == 0 && standing.rests_on.is_empty() {
            try_out(session, work, RUNS, rng, tally)?;
        }
    }
    session.claims()[claims..].iter().filter(|claim| claim.is_complete()).try_for_each(|claim| {
        match search(&session.vocabulary().theory, &claim.sequent, STATES, rng) {
            Search::Found(state) => Err(format!("{} is false in {state:?}", claim.sequent)),
            _ => Ok(()),
        }
    })
}
