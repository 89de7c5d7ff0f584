//! What the kernel has not checked says so: `--certified`, and `rests_on`.

use crate::support::{Folder, REVERSAL, ROOT, finish, shipped};

/// Three cells or more are not exactly two. Only the decision procedure for heaps without predicates sees that.
const BY_SHAPE: &str = "!emp ** !emp ** !emp |- !((!emp && !(!emp ** !emp)) ** (!emp && !(!emp ** !emp)))";

#[test]
fn the_library_is_certified() {
    let mut command = Folder::new().command(&["check", "--certified", "--json"]);
    command.args(shipped("scripts", "ref")).current_dir(ROOT);
    for file in finish(command, "").exits(0).json()["files"].as_array().unwrap() {
        assert_eq!(file["side_conditions"]["certified"], file["side_conditions"]["total"], "{}", file["file"]);
        let parts = ["derivations", "claims"].into_iter().flat_map(|kind| file[kind].as_array().unwrap());
        assert!(parts.into_iter().all(|part| part["certified"] == true), "{}", file["file"]);
    }
}

#[test]
fn a_decision_procedure_proves_and_is_named() {
    let (pre, post) = BY_SHAPE.split_once(" |- ").unwrap();
    let script = format!("spec s : [{pre}, {post}]\nskip\nqed\nspec caller : [{pre}, {post}]\ncall s()\nqed\n");
    let folder = Folder::new().with("a.ref", script + REVERSAL).with("b.ref", format!("check {BY_SHAPE}"));
    folder.run(&["check", "a.ref", "--save", "a.ron"]).exits(0).says("(rests on a decision procedure for heap shapes)");
    for arguments in [["check", "a.ref"], ["check", "b.ref"], ["replay", "a.ron"]] {
        folder.run(&arguments).exits(0);
        folder.run(&[&arguments[..], &["--certified"]].concat()).exits(3).says("since --certified asks");
    }
    let report = folder.run(&["check", "--json", "a.ref"]).exits(0).json();
    let (counts, specs) =
        (&report["files"][0]["side_conditions"], report["files"][0]["derivations"].as_array().unwrap());
    assert!(counts["certified"].as_u64() < counts["total"].as_u64() && counts["automatic"] == counts["total"]);
    let labels = specs.iter().map(|spec| (spec["certified"] == true, spec["rests_on"].as_array().unwrap().len()));
    assert_eq!(labels.collect::<Vec<_>>(), [(false, 1), (false, 1), (true, 0)]);
}

#[test]
fn a_decision_procedure_is_not_named_for_what_the_search_can_prove() {
    let script = "pred ls(x, y) := (x = y && emp) || (x != y && exists z. x |-> z ** ls(z, y))
        check ls(x, y) ** ls(y, z) ** ls(z, 0) |- ls(x, 0)";
    Folder::new().feed(&["check", "--certified", "-"], script).exits(0).omits("rests on");
}

#[test]
fn solve_answers_unsat_only_with_a_checked_proof_if_asked() {
    let answer = |assertions: &str, options: &[&str]| {
        let problem = format!("(declare-sort L 0) (declare-heap (L L)) (declare-const x L) {assertions} (check-sat)");
        Folder::new().feed(&[&["solve", "-"], options].concat(), problem).exits(0).stdout
    };
    let (some, twice) = ("(not (_ emp L L))", "(assert (sep (pto x x) (pto x x)))");
    let one = format!("(and {some} (not (sep {some} {some})))");
    let by_shape = format!("(assert (sep {some} {some} {some})) (assert (sep {one} {one}))");
    assert_eq!([answer(twice, &["--certified"]), answer(&by_shape, &[])], ["unsat\n"; 2]);
    assert_eq!(answer(&by_shape, &["--certified", "--timeout", "2"]), "unknown\n");
    assert_eq!(answer("(assert (pto x x))", &["--certified"]), "sat\n");
}
