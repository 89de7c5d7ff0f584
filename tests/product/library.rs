//! Everything in `scripts/` and `sessions/`.

use std::path::Path;

use refine::Verdict;

use crate::support::{Folder, ROOT, finish, shipped};

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn the_library_is_totally_correct_and_nearly_all_automatic() {
    let scripts = shipped("scripts", "ref");
    let mut command = Folder::new().command(&["check", "--json"]);
    command.args(&scripts).current_dir(ROOT);
    let report = finish(command, "").exits(0).json();
    let (mut total, mut automatic) = (0, 0);
    for (path, file) in scripts.iter().zip(report["files"].as_array().unwrap()) {
        let derivations = file["derivations"].as_array().unwrap();
        assert!(!derivations.is_empty() && file["warnings"].as_array().unwrap().is_empty(), "{file}");
        for derivation in derivations {
            assert!(derivation["total"] == true || stem(path).starts_with("paper-"), "{path:?}");
            assert!(derivation["rests_on"].as_array().unwrap().is_empty(), "{path:?}");
        }
        total += file["side_conditions"]["total"].as_u64().unwrap();
        automatic += file["side_conditions"]["automatic"].as_u64().unwrap();
    }
    assert!(scripts.len() >= 30 && automatic * 100 >= total * 95, "{automatic} of {total}");
}

#[test]
fn wrong_scripts_are_refuted_and_exercises_are_open() {
    for (folder, verdict) in
        [("wrong", Verdict::Wrong), ("exercises", Verdict::Incomplete), ("theories", Verdict::Proved)]
    {
        for path in shipped(&format!("scripts/{folder}"), "ref") {
            let report = refine::check_file(&path);
            assert_eq!(report.verdict(), verdict, "{path:?}");
            assert_eq!(report.errors().concat().contains("counterexample"), verdict == Verdict::Wrong, "{path:?}");
        }
    }
}

#[test]
fn each_saved_session_replays_and_is_what_its_script_saves() {
    let folder = Folder::new();
    for path in shipped("sessions", "ron") {
        folder.run(&["replay", path.to_str().unwrap()]).exits(0);
        folder.run(&["check", &format!("{ROOT}/scripts/{}.ref", stem(&path)), "--save", "now.ron"]).exits(0);
        assert_eq!(folder.read("now.ron"), std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n"));
    }
}

#[test]
fn bundled_examples_need_no_checkout() {
    let folder = Folder::new();
    let list = folder.run(&["examples"]).exits(0).stdout;
    for path in shipped("scripts", "ref") {
        assert!(list.lines().any(|line| line.starts_with(&format!("{} ", stem(&path)))), "{path:?}");
    }
    for name in ["reverse", "tree-size"] {
        folder.feed(&["check", "--total", "-"], folder.run(&["examples", name]).exits(0).stdout).exits(0);
    }
    folder.run(&["examples", "revers"]).exits(2).says("did you mean `reverse`?");
}

#[test]
fn the_index_names_every_script_exactly_once() {
    let root = Path::new(ROOT).join("scripts");
    let index = std::fs::read_to_string(root.join("README.md")).unwrap();
    let links = index.split("](").skip(1).filter_map(|rest| rest.split_once(')'));
    let mut named: Vec<_> = links.filter(|(to, _)| to.ends_with(".ref")).map(|(to, _)| root.join(to)).collect();
    let mut scripts = shipped("scripts", "ref");
    for folder in root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        scripts.extend(shipped(&format!("scripts/{}", stem(&folder)), "ref"));
    }
    named.sort();
    scripts.sort();
    assert_eq!(named, scripts);
}
