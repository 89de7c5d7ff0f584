//! `import` and `load`: running another file's commands, which then belong to this session.

use std::path::{Path, PathBuf};

use super::{Event, Failure, Reply, Runner, Session, Source, Status, files};
use crate::limits::IMPORT_DEPTH;

impl Session {
    /// Notes that the commands to come are those of the file at `path`, so that importing it is a cycle.
    pub fn enter(&mut self, path: Option<&Path>) {
        self.importing = path.and_then(|path| path.canonicalize().ok()).into_iter().collect();
    }

    /// The files that have been imported or loaded, by their canonical paths.
    pub fn imported(&self) -> &[PathBuf] {
        &self.imported
    }

    /// Runs the file `name`. With `once`, a file that has been imported already is passed over.
    pub(super) fn import(&mut self, name: &str, from: &Source, once: bool) -> Result<Reply, Failure> {
        let path = files::locate(&from.folder, name);
        let path = self.exam.as_ref().map_or_else(|| Ok(path.clone()), |exam| exam.admit(&path))?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if let Some(first) = self.importing.iter().position(|other| *other == identity) {
            let cycle = self.importing[first..].iter().chain([&identity]);
            let names: Vec<_> = cycle.map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
            return Err(Failure::unreadable(format!(
                "these files import one another in a cycle: {}",
                names.join(" -> ")
            )));
        }
        if self.importing.len() >= IMPORT_DEPTH {
            return Err(Failure::unreadable(format!("imports are nested more than {IMPORT_DEPTH} deep")));
        }
        if once && self.imported.contains(&identity) {
            return Ok(Event::Imported(name.to_owned(), 0).into());
        }
        let instructions = files::read(&path)?;
        let (first, undone) = (self.history.len(), std::mem::take(&mut self.undone));
        let revisions = std::mem::take(&mut self.revisions);
        self.importing.push(identity.clone());
        self.floors.push(first);
        // What is only incomplete stays in the session, and counts against it.
        let is_fatal = |failure: &Failure| failure.status > Status::Incomplete;
        let failure = Runner::default().run(self, &instructions, |_, _, outcome| outcome?.err().filter(is_fatal));
        self.floors.pop();
        self.importing.pop();
        (self.undone, self.revisions) = (undone, revisions);
        failure.map_or(Ok(()), Err)?;
        self.imported.push(identity);
        let count = self.history.len() - first;
        self.start_task(first, true);
        self.history[first..].iter_mut().for_each(|entry| entry.is_imported |= once);
        Ok(Event::Imported(name.to_owned(), count).into())
    }
}
