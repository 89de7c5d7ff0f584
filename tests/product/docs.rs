//! The transcripts and scripts in the README and in `docs/`.
//!
//! In a `console` block, each `$ refine …` is run from the project's root, with the `refine> ` lines after it as its
//! input. It must print the other lines, where `…` stands for any number of them. A `refine` block must be proved.

use std::path::Path;

use crate::support::{Folder, ROOT, finish, proved, shipped};

fn blocks(tag: &str) -> Vec<String> {
    let pages = shipped("docs", "md").into_iter().chain([Path::new(ROOT).join("README.md")]);
    let text: String = pages.map(|path| std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")).collect();
    let found: Vec<String> =
        text.split(&format!("```{tag}\n")).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect();
    assert!(!found.is_empty());
    found
}

fn fits(wanted: &[&str], lines: &[&str]) -> bool {
    match wanted.split_first() {
        None => lines.is_empty(),
        Some((first, rest)) if first.trim() == "…" => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        Some((first, rest)) => lines.first().is_some_and(|line| line.trim_end() == *first) && fits(rest, &lines[1..]),
    }
}

fn input(line: &str) -> Option<&str> {
    ["refine> ", "proof> ", "    ... "].iter().find_map(|prompt| line.strip_prefix(prompt))
}

#[test]
fn transcripts_are_what_the_program_prints() {
    for block in blocks("console") {
        for transcript in format!("\n{block}").split("\n$ ").skip(1) {
            let (first, lines) = transcript.split_once('\n').unwrap_or((transcript, ""));
            let words: Vec<&str> = first.split(' ').map(|word| word.trim_matches('\'')).collect();
            assert_eq!(words[0], "refine");
            let folder = Folder::new();
            let mut command = folder.command(&words[1..]);
            command.current_dir(ROOT);
            let ran =
                finish(command, lines.lines().filter_map(input).map(|line| format!("{line}\n")).collect::<String>());
            let wanted: Vec<&str> = lines.trim_end().lines().filter(|line| input(line).is_none()).collect();
            assert!(
                fits(&wanted, &ran.text.lines().collect::<Vec<_>>()),
                "{transcript}\nbut it printed:\n{}",
                ran.text
            );
        }
    }
}

#[test]
fn scripts_are_proved() {
    for block in blocks("refine") {
        proved(&block);
    }
}
