//! Input at and past each limit.

use std::process::Stdio;

use crate::support::{Folder, REVERSAL, Ran, finish, proved};

/// Checks `script` in a process that may map at most 1 GiB, where the system can say so.
fn capped(script: &str) -> Ran {
    let folder = Folder::new().with("s.ref", script);
    if !cfg!(target_os = "linux") {
        return folder.run(&["check", "s.ref"]);
    }
    let mut command = folder.program("sh");
    command.args(["-c", "ulimit -v 1048576 && exec \"$0\" check s.ref", env!("CARGO_BIN_EXE_refine")]);
    finish(command, "")
}

#[test]
fn input_past_a_limit_is_refused() {
    let many = 100_000;
    let doubling: String = (0..60).map(|n| format!("let a{} := a{n} + a{n}\n", n + 1)).collect();
    let cases = [
        (" ".repeat((16 << 20) + 1), "larger than 16 MiB"),
        (format!("check {}true{} |- true", "(".repeat(many), ")".repeat(many)), "nested"),
        (format!("check {}true |- true", "exists x. ".repeat(many)), "nested"),
        (format!("check {}true |- true", "!".repeat(many)), "10000"),
        (format!("check x{} = 0 |- true", "[0]".repeat(many)), "nested"),
        (format!("check x{} = 0 |- true", " + x".repeat(many)), "10000"),
        (format!("check true{} |- true", " ==> true".repeat(many)), "10000"),
        (format!("check x = {} |- true", "9".repeat(many)), "digits"),
        (format!("let a0 := x\n{doubling}check a60 = 0 |- true"), "500000 parts"),
        (format!("spec s : [true, true]\nhoare {}skip{}", "if true then ".repeat(many), " fi".repeat(many)), "nested"),
        (format!("check exists A: {}int |- true", "seq<".repeat(many)), "nested"),
        (format!("datatype T := C{}", (0..300).map(|n| format!(" | C{n}")).collect::<String>()), "256 constructors"),
        (
            format!("pred p(x) := emp{}", (0..2_000).map(|n| format!(" and p{n}(x) := emp")).collect::<String>()),
            "2000 definitions",
        ),
    ];
    for (script, cause) in cases {
        let ran = capped(&script).exits(2).says(cause);
        assert!(ran.text.len() < 2_000, "{}", ran.text);
    }
}

#[test]
fn input_within_the_limits_is_checked() {
    proved(&format!("check true |- {}x{} = x", "(".repeat(400), ")".repeat(400)));
    proved(&format!("check x = 1 |- x{} = 9000", " + x".repeat(8_999)));
    proved(&format!("check x = {0} |- x + 1 > {0}", "9".repeat(10_000)));
}

#[test]
fn a_flood_of_errors_is_cut_short_but_its_gravest_is_reported() {
    let ran = capped(&format!("{}check ? |- true", "check x > 0 |- x > 1\n".repeat(300))).exits(2);
    assert_eq!(ran.text.matches("error:").count(), 201);
}

#[test]
fn a_number_that_keeps_squaring_does_not_hang() {
    let ran = capped(&format!("spec s x : [x = 2, x > 0]\n{}skip\nqed", "leading x := x * x\n".repeat(80)));
    assert!(matches!(ran.code, Some(0 | 2 | 3)), "{}", ran.text);
}

#[test]
fn import_cycles_and_long_chains_are_reported() {
    let folder = Folder::new().with("a.ref", "import \"b.ref\"").with("b.ref", "import \"a.ref\"");
    folder.run(&["check", "a.ref"]).exits(2).says("a.ref -> b.ref -> a.ref");
    (0..40).for_each(|n| folder.write(&format!("{n}.ref"), format!("import \"{}.ref\"", n + 1)));
    folder.run(&["check", "0.ref"]).exits(2).says("more than 32 deep");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new().with("r.ref", REVERSAL);
    for arguments in
        [&["check", "r.ref"][..], &["examples"], &["laws"], &["demo", "r.ref"], &["r.ref"], &["completions", "zsh"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdin(Stdio::null()).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments:?}: {output:?}");
    }
}
