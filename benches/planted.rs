//! Plants each fault of `planted.txt` in a copy of the source, and shows that it gets no false script certified.
//!
//! `cargo bench --bench planted [-- WORD]`. Debug assertions stay on, so the program stops where the kernel refuses.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::{fs, io};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| entry.and_then(|it| copy(&it.path(), &to.join(it.file_name()))))
}

/// What becomes of `script` with the source in `tree`, or why the fault is a failure.
fn outcome(tree: &Path, script: &str) -> io::Result<Result<&'static str, String>> {
    let quickly = ["build", "--quiet", "--target-dir", "target", "--config", "profile.dev.package.refine.opt-level=0"];
    let built = Command::new(env!("CARGO")).args(quickly).env("RUSTFLAGS", "-Awarnings").current_dir(tree).output()?;
    if !built.status.success() {
        return Ok(Err(format!("does not build: {}", String::from_utf8_lossy(&built.stderr))));
    }
    match Path::new(ROOT).join(script.trim()) {
        path if path.is_file() => copy(&path, &tree.join("false.ref"))?,
        _ => fs::write(tree.join("false.ref"), script)?,
    }
    let check = ["check", "--certified", "--total", "false.ref"];
    let run = Command::new(tree.join("target/debug/refine")).args(check).current_dir(tree).output()?;
    let said = [run.stdout, run.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).concat();
    Ok(match run.status.code() {
        Some(0) => Err("PROVED".to_owned()),
        _ if said.contains("the kernel refuses") => Ok("the kernel refuses the proof"),
        Some(1) => Ok("called wrong"),
        Some(2) => Ok("refused"),
        Some(3) => Ok("not certified"),
        _ => Err(format!("crashes: {said}")),
    })
}

fn main() -> io::Result<ExitCode> {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let (tree, mut failed) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("planted"), false);
    fs::create_dir_all(&tree)?;
    for name in ["Cargo.toml", "Cargo.lock", "src", "benches", "docs", "scripts", "sessions"] {
        copy(&Path::new(ROOT).join(name), &tree.join(name))?;
    }
    for fault in include_str!("planted.txt").split("\n== ").skip(1) {
        let parts: Vec<&str> = fault.split("\n--\n").collect();
        let [name, file, old, new, script] = parts[..] else { return Err(io::Error::other(fault)) };
        if !name.contains(&word) {
            continue;
        }
        let sound = fs::read_to_string(tree.join(file))?;
        fs::write(tree.join(file), sound.replace(old, new))?;
        let found = if sound.contains(old) { outcome(&tree, script)? } else { Err(format!("{file} has changed")) };
        fs::write(tree.join(file), sound)?;
        failed |= found.is_err();
        println!("{name}: {}", found.map_or_else(|why| why, str::to_owned));
    }
    Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
