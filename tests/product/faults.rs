//! False proofs, runaway work and lost labels: each script of `tests/faults`, and others of its kind.

use refine::Verdict;

use crate::support::{Folder, incomplete, proved, refuted, shipped, unreadable};

/// A line `//! exit 1 3` in a script gives the exit codes that are right, and `//! flags …` more arguments.
#[test]
fn each_known_fault_has_its_right_verdict() {
    for path in ["false", "true", "crashes"].iter().flat_map(|kind| shipped(&format!("tests/faults/{kind}"), "ref")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let words = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).map(str::split_whitespace);
        let arguments = ["check", path.to_str().unwrap()].into_iter().chain(words("//! flags").into_iter().flatten());
        let ran = Folder::new().run(&arguments.collect::<Vec<_>>());
        let right: Vec<&str> = words("//! exit").map_or(vec!["0"], Iterator::collect);
        assert!(right.contains(&ran.code.unwrap().to_string().as_str()), "{}\n{}", path.display(), ran.text);
    }
}

#[test]
fn a_generic_predicate_is_read_at_the_sorts_of_each_call() {
    let tag = "datatype U := One ¦ pred tag(x, v: 'a) := x |-> 0 && (exists u: 'a. u != v)";
    refuted(&format!("{tag} ¦ check tag(x, 5) |- false"));
    proved(&format!("{tag} ¦ check tag(x, One) |- false"));
    refuted(&format!("{tag} ¦ pred outer(x) := tag(x, 7) ¦ check outer(x) |- false"));
}

#[test]
fn a_sort_may_not_leak_into_a_definition() {
    unreadable("pred p(n) := exists y z. y != z && q(y) and pred q(w) := (w : 'b) = w", "which sort `'b`");
}

#[test]
fn a_witness_of_another_sort_does_not_capture_the_variant() {
    let spec = "spec s x : [x >= 0, true] ¦ seq x >= 0 && (exists x: bool. x) ¦ skip";
    refuted("spec s x : [true, true] ¦ pre exists x: seq<int>. x = x ¦ while true variant x ¦ skip ¦ qed");
    assert!(proved(&format!("{spec} ¦ while x > 0 variant x ¦ assign x := x - 1 ¦ qed")).is_total());
}

fn chain(link: impl Fn(usize) -> String) -> String {
    (0..45).map(link).collect::<Vec<_>>().join(" && ")
}

/// Each of these is small as a graph, and has about 2⁴⁵ parts as a tree.
#[test]
fn terms_and_values_that_share_their_parts_are_paid_for() {
    let trees = chain(|i| format!("t{} = N(t{i}, t{i})", i + 1));
    incomplete(&format!("datatype T := L | N(T, T) ¦ check {trees} |- t45 != u"));
    let calls = chain(|i| format!("x{} = g(x{i}, x{i})", i + 1));
    let unknowns: Vec<String> = (1..=45).map(|i| format!("x{i}")).collect();
    let g = "fun g(a, b) := if a <= 0 then b else g(a - 1, b)";
    let claim = format!("{g}\ncheck p |-> y |- exists {}. p |-> x45 && {calls}", unknowns.join(" "));
    assert_ne!(refine::check(&claim).verdict(), Verdict::Proved);
    let choices = chain(|i| format!("x{} = (if x{i} > y{i} then x{i} * 2 else x{i} - y{i})", i + 1));
    assert_ne!(refine::check(&format!("check {choices} && p + x45 |-> 1 |- p |-> 1")).verdict(), Verdict::Proved);
}

#[test]
fn undo_takes_back_the_sort_of_a_local() {
    let script = "spec s : [true, true]\nvar x\nleading x := [1]\nundo\nleading x := x\nassign x := [2]\nqed";
    let folder = Folder::new().with("a.ref", script);
    let checked = folder.run(&["check", "a.ref", "--save", "a.ron"]).code;
    assert_eq!(
        checked,
        Some(refine::check(&script.replace("leading x := [1]\nundo\n", "")).verdict().exit_code().into())
    );
    proved("spec s : [true, true] ¦ var x ¦ leading x := [1] ¦ undo ¦ assign x := 1 ¦ qed");
    proved("spec s : [true, true] ¦ var x ¦ leading x := [1] ¦ undo ¦ redo ¦ assign x := [2] ¦ qed");
}

#[test]
fn whatever_uses_a_lemma_of_a_solver_rests_on_that_solver() {
    if std::process::Command::new("z3").arg("--version").output().is_err() {
        return eprintln!("skipped: z3 is not installed");
    }
    let hard = "1 < x && 1 < y && x < 200 && y < 200 && x * y = 10007";
    let script = format!(
        "fun odd(x, y, z): bool := if z > 99 then odd(x, y, z - 1) else {hard}\nlemma hard : z < 99 && odd(x, y, z) |- false\nsmt\nqed
        spec by_hand(x, y, z) : [z < 99 && odd(x, y, z), false]\nskip\nprove c1\nuse hard(x, y, z)\ndone\nqed
        spec by_itself(x, y, z) : [z < 99 && odd(x, y, z), false]\nskip\nqed
        spec caller(x, y, z) : [z < 99 && odd(x, y, z), false]\ncall by_itself(x, y, z)\nqed
        spec apart x : [x > 1, x > 2]\nassign x := x + 1\nqed
        fun f(x, y, z, n) := if z < 99 && odd(x, y, z) then f(x, y, z, n) + 1 else 0 variant 0
        fun g(x, y, z, n) := if z < 99 && odd(x, y, z) then g(x, y, z, 1 - n) + 1 else 0 variant f(x, y, z, n)
        lemma by_variant : true |- g(1, 1, 100, 0) = 0\nqed
        lemma by_unfolding : true |- f(1, 1, 100, 0) = 0\nunfold f\nqed
        spec unfolded x : [true, x = f(1, 1, 100, 0)]\nunfold f\nassign x := 0\nqed"
    );
    let folder = Folder::new().with("a.ref", script);
    let json = folder.run(&["check", "--json", "a.ref"]).exits(0).json();
    let specs = json["files"][0]["derivations"].as_array().unwrap();
    let labelled: Vec<bool> = specs.iter().map(|spec| spec["rests_on"].to_string().contains("z3")).collect();
    assert_eq!(labelled, [true, true, true, false, true]);
    let lemmas = json["files"][0]["claims"].as_array().unwrap();
    assert_eq!(lemmas.iter().filter(|lemma| lemma["rests_on"].to_string().contains("z3")).count(), 3);
    folder
        .run(&["check", "a.ref"])
        .says("by_hand: totally correct (rests on the external solver z3")
        .says("apart: totally correct\n");
}
