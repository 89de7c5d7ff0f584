//! The journal of a REPL: each accepted command, on disk at once, so that a kill loses nothing.
//!
//! A journal is a file of JSON lines, each saying how many commands to keep and which to add. Its REPL holds a lock
//! on it, which the system lifts when the process ends in any way. So an unlocked journal is one to resume.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::format::Step;
use super::state::{create_private, make_state_folder, open_private, state_folder};
use crate::session::{Saved, Session};

const EXTENSION: &str = "journal";
/// The journals of finished REPLs that are kept.
const MOST_KEPT: usize = 50;

#[derive(Serialize, Deserialize)]
struct Change {
    keep: usize,
    add: Vec<Step>,
    /// The commands that a revision could not replay, if they have changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    waiting: Option<Vec<Step>>,
}

#[derive(Debug, Default)]
pub struct Journal {
    /// Made when there is first something to write.
    file: Option<(File, PathBuf)>,
    /// The serial numbers of the entries that it holds.
    written: Vec<u64>,
    waiting: Vec<Saved>,
    /// The length of the file up to its last whole line.
    length: u64,
}

/// The journals that no REPL holds, latest first, each now locked.
fn abandoned() -> Vec<(File, PathBuf)> {
    let paths = fs::read_dir(state_folder()).into_iter().flatten().flatten().map(|entry| entry.path());
    let open = |path: PathBuf| {
        let file = open_private(&path).ok()?;
        file.try_lock().ok()?;
        Some((file.metadata().ok().filter(|found| found.len() > 0)?.modified().ok()?, file, path))
    };
    let mut found: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == EXTENSION)).filter_map(open).collect();
    found.sort_by(|a, b| (b.0, &b.2).cmp(&(a.0, &a.2)));
    found.into_iter().map(|(_, file, path)| (file, path)).collect()
}

impl Journal {
    /// The commands that wait for `redo`.
    pub fn waiting(&self) -> &[Saved] {
        &self.waiting
    }

    /// Takes over the `rank`-th latest abandoned journal, from 1. Gives its commands, and how many are older.
    pub fn resume(rank: usize) -> Option<(Journal, Vec<Saved>, usize)> {
        let mut all = abandoned().into_iter();
        let (mut file, path) = all.nth(rank.checked_sub(1)?)?;
        let (mut bytes, mut commands, mut length) = (Vec::new(), Vec::new(), 0);
        let mut waiting = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        // A kill may have torn the last line.
        for line in bytes.split_inclusive(|byte| *byte == b'\n').take_while(|line| line.ends_with(b"\n")) {
            let Ok(Change { keep, add, waiting: now }) = serde_json::from_slice(line) else { break };
            waiting = now.map_or(waiting, |steps| steps.into_iter().flat_map(Step::into_saved).collect());
            commands.truncate(keep);
            commands.extend(add.into_iter().flat_map(Step::into_saved));
            length += line.len() as u64;
        }
        Some((Journal { file: Some((file, path)), written: vec![], waiting, length }, commands, all.len()))
    }

    /// Brings the journal up to date.
    pub fn sync(&mut self, session: &Session) -> io::Result<()> {
        let history = session.history();
        let keep = history
            .iter()
            .zip(&self.written)
            .rposition(|(entry, serial)| entry.serial == *serial)
            .map_or(0, |last| last + 1);
        let waiting = (session.waiting() != self.waiting).then(|| session.waiting().iter().map(Step::from).collect());
        if keep == history.len() && keep == self.written.len() && waiting.is_none() {
            return Ok(());
        }
        let add = history[keep..].iter().map(|entry| Step::from(&entry.saved)).collect();
        let line = serde_json::to_string(&Change { keep, add, waiting })? + "\n";
        let (file, _) = match &mut self.file {
            Some(open) => open,
            none => none.insert(create()?),
        };
        // Writing from the last whole line mends what a full disk has torn.
        file.seek(io::SeekFrom::Start(self.length))?;
        file.write_all(line.as_bytes())?;
        self.written.splice(keep.., history[keep..].iter().map(|entry| entry.serial));
        (self.waiting, self.length) = (session.waiting().to_vec(), self.length + line.len() as u64);
        file.set_len(self.length)
    }

    /// Removes the journal, once its work is saved or not wanted.
    pub fn discard(self) {
        if let Some((file, path)) = self.file {
            drop(file);
            let _ = fs::remove_file(path);
        }
    }
}

fn create() -> io::Result<(File, PathBuf)> {
    let folder = make_state_folder()?;
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let path = folder.join(format!("{}-{}.{EXTENSION}", now.as_micros(), std::process::id()));
    let file = create_private(&path)?;
    // On a file system without locks the journal is still worth having.
    let _ = file.lock();
    if fs::read_dir(folder)?.count() > 2 * MOST_KEPT {
        abandoned()
            .into_iter()
            .skip(MOST_KEPT)
            .for_each(|old| Journal { file: Some(old), ..Journal::default() }.discard());
    }
    Ok((file, path))
}
