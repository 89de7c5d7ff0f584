//! Each format, on the whole library and on the scripts in `tests/export/`, in the tool that reads it.

mod browser;
mod c;
mod html;
mod latex;
mod script;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, OnceLock};

use rayon::prelude::*;

use super::Story;
use crate::limits::with_deep_stack;

/// Each script by its path from the project's root, checked when the first test needs it.
static SCRIPTS: LazyLock<Vec<(PathBuf, OnceLock<Story>)>> = LazyLock::new(|| {
    let entries = ["scripts", "tests/export"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ref"));
    paths.sort();
    assert!(paths.len() > 30);
    paths.into_iter().map(|path| (path, OnceLock::new())).collect()
});

fn read(path: &Path) -> Story {
    with_deep_stack(|| Story::of_file(path, None, false).unwrap()).unwrap()
}

fn story(path: impl AsRef<Path>) -> &'static Story {
    let (path, story) = SCRIPTS.iter().find(|(known, _)| known == path.as_ref()).unwrap();
    story.get_or_init(|| read(path))
}

fn stories() -> Vec<(&'static Path, &'static Story)> {
    SCRIPTS.par_iter().map(|(path, _)| (path.as_path(), story(path))).collect()
}

fn story_of(text: &str) -> Story {
    let folder = tempfile::tempdir().unwrap();
    read(&written(folder.path(), "typed.ref", text))
}

fn written(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    std::fs::write(&path, text).unwrap();
    path
}

/// The first of `names` that is on the PATH. If there is none, this says that the test is skipped.
fn tool(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let found = names.iter().flat_map(|name| folders.iter().map(move |it| it.join(name))).find(|it| it.is_file());
    if found.is_none() {
        // Not `eprintln!`, whose output is hidden when a test passes.
        let test = std::thread::current();
        writeln!(std::io::stderr(), "skipped {}: {} is not on the PATH", test.name().unwrap_or("a test"), names[0])
            .unwrap();
    }
    found
}

/// The standard output of a command that must succeed.
#[track_caller]
fn output(command: &mut Command, about: &str) -> String {
    let output = command.output().unwrap();
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{about}: {}\n{errors}\n{out}", output.status);
    out
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}
