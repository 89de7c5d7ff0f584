//! Reading scripts and sessions as people save them, and writing files without ever losing one.

mod format;
mod incoming;
mod journal;
mod names;
mod ron_text;
mod state;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use format::{from_ron, to_ron, to_script};
pub use incoming::Incoming;
pub use journal::Journal;
pub use names::{destination, has_extension, locate};
pub use state::{make_state_folder, state_folder};

use super::{Failure, Instruction, Source};
use crate::syntax::token::{Class, tokens};
use crate::syntax::{clean, command, printable};

/// The most symbolic links that are followed in a row, as on Linux.
const MOST_LINKS: usize = 40;

/// What a file is called in messages.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { printable(&path.display().to_string()).into_owned() }
}

/// What went wrong, without the system's error number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

pub fn read_text(path: &Path) -> Result<String, Failure> {
    Incoming::open(path)?.whole()
}

/// The text of the bytes that `name` holds, not yet cleaned.
pub fn text_of(name: &str, bytes: &[u8]) -> Result<String, Failure> {
    Incoming::new(name.to_owned(), bytes).whole()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Script,
    Session,
    SmtLib,
}

/// What a text is, going by its first words.
pub fn kind_of(text: &str) -> Kind {
    let script = clean(text);
    match kind_by_words(&script) {
        // A nested comment may hide the start of a session.
        Kind::Script if !starts_script(&script) && kind_by_words(&ron_text::code(text)) == Kind::Session => {
            Kind::Session
        }
        kind => kind,
    }
}

fn first_words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| token.class != Class::Comment).map(|token| token.text)
}

fn starts_script(text: &str) -> bool {
    first_words(text).next().is_some_and(|word| command(word).is_some())
}

fn kind_by_words(text: &str) -> Kind {
    match first_words(text).take(3).collect::<Vec<_>>().as_slice() {
        ["Session", ..] | ["(", "version" | "steps", ..] | ["::", "!", "["] => Kind::Session,
        ["(", "set" | "declare" | "define" | "assert" | "echo" | "push" | "get", ..] | [";", ..] => Kind::SmtLib,
        _ => Kind::Script,
    }
}

/// The commands of a script or saved session.
pub fn read(path: &Path) -> Result<Vec<Instruction>, Failure> {
    read_as(path, read_text(path)?)
}

/// The same, of a file whose `text` has been read.
pub fn read_as(path: &Path, text: String) -> Result<Vec<Instruction>, Failure> {
    let folder = path.parent().map(Path::to_owned).unwrap_or_default();
    instructions(Source { name: name_of(path), text, folder, ..Source::default() }, has_extension(path, "ron"))
}

/// The commands of a text. If it is `named_session` and does not start like a script, it is read as a session.
pub fn instructions(source: Source, named_session: bool) -> Result<Vec<Instruction>, Failure> {
    match kind_of(&source.text) {
        Kind::SmtLib => Err(Failure::unreadable(format!("{} is SMT-LIB, not a script", source.name))
            .help("`refine solve` answers such files")),
        Kind::Script if !named_session || starts_script(&clean(&source.text)) => Ok(source.instructions()),
        _ => {
            let (name, folder) = (source.name.clone(), source.folder.clone());
            let step = |(place, saved): (usize, &super::Saved)| {
                let text = saved.command.clone();
                Instruction::of_saved(
                    saved,
                    Source { name: name.clone(), text, folder: folder.clone(), step: Some(place + 1), lines_before: 0 },
                )
            };
            Ok(from_ron(source)?.iter().enumerate().flat_map(step).collect())
        }
    }
}

/// What writing to `path` would destroy, if anything. What is not text counts as some unknown text.
pub fn occupant(path: &Path) -> Option<String> {
    let is_filled = fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
    is_filled.then(|| read_text(path).unwrap_or_default())
}

/// Writes a file whole or not at all: a failure leaves any earlier file as it was.
pub fn write(path: &Path, text: &str) -> Result<(), Failure> {
    replace(path, text.as_bytes()).map_err(|error| {
        let failure = Failure::unreadable(format!("cannot write {}: {}", name_of(path), reason(&error)));
        if path.is_file() { failure.help("the earlier file is unchanged") } else { failure }
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let earlier = fs::metadata(path).ok();
    match &earlier {
        // A device or a pipe cannot be replaced by renaming.
        Some(found) if !found.is_file() => return File::create(path)?.write_all(bytes),
        Some(found) if found.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let target = behind_links(path)?;
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().prefix(".refine").make_in(folder, |path| File::create_new(path))?;
    draft.as_file_mut().write_all(bytes)?;
    earlier.map_or(Ok(()), |found| draft.as_file().set_permissions(found.permissions()))?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failed| failed.error)
}

/// Where the symbolic links from `path` end, whether or not a file is there yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let mut chain = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1);
    chain.find(|path| !path.is_symlink()).ok_or_else(|| io::Error::other("too many levels of symbolic links"))
}
