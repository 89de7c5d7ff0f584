//! Files as people save them.

use crate::support::{Folder, REVERSAL};

const PROBLEM: &str = "; é\n(declare-const x Int)\n(assert (and (> x 0) (< x (- 1))))\n(check-sat)\n";

fn variants(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let mut all = vec![
        wide(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        windows.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ];
    let retyped =
        [('\n', "\r"), (' ', "\t"), (' ', "\u{a0}"), ('(', "(\u{200b}"), ('-', "−"), ('\'', "′"), ('é', "e\u{301}")];
    all.extend(retyped.map(|(from, to)| text.replace(from, to).into_bytes()));
    all.extend([marked, windows, text.trim_end().to_owned(), text.replacen("A0", "A₀", 1)].map(String::into_bytes));
    all
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let script = REVERSAL.replace('k', "é'").replace("i + 1", "i + 2 - 1");
    let folder = Folder::new().with("clean.ref", &script);
    folder.run(&["check", "clean.ref", "--save", "clean.ron"]).exits(0);
    for (action, text) in [("check", script), ("replay", folder.read("clean.ron")), ("solve", PROBLEM.to_owned())] {
        folder.write("my work", &text);
        let (named, piped) = (folder.run(&[action, "my work"]).exits(0), folder.feed(&[action, "-"], &text).exits(0));
        for bytes in variants(&text) {
            folder.write("my work", &bytes);
            assert_eq!(folder.run(&[action, "my work"]).text, named.text);
            assert_eq!(folder.feed(&[action, "-"], &bytes).text, piped.text);
        }
    }
}

#[test]
fn the_prompt_reads_them_from_a_pipe_too() {
    for bytes in variants(REVERSAL) {
        Folder::new().feed(&[], bytes).exits(0).says("reverse: totally correct");
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_named_for_what_it_is() {
    let folder = Folder::new()
        .with("a.ref", PROBLEM)
        .with("b.ref", "%PDF-1.7")
        .with("c.ref", b"\x7fELF\x02\x01\0\0\0\0\0\0")
        .with("d.smt2", REVERSAL);
    folder.run(&["check", "a.ref"]).exits(2).says("SMT-LIB");
    folder.run(&["check", "b.ref"]).exits(2).says("PDF");
    folder.run(&["check", "c.ref"]).exits(2).says("binary");
    folder.run(&["solve", "d.smt2"]).exits(2).says("script");
    folder.run(&["replay", "d.smt2"]).exits(0);
    folder.run(&["check", "."]).exits(2).says("cannot read");
    folder.run(&["check", "missing.ref"]).exits(2).says("cannot read missing.ref");
}

#[test]
fn a_file_is_named_as_it_is_written() {
    let folder = Folder::new().with("Bob’s.ref", "fun one := 1").with("Bob's.ref", "fun one := 2");
    for load in ["load Bob’s.ref", "import \"Bob’s.ref\"", "load\u{a0}“Bob’s.ref” // it’s"] {
        folder.feed(&[], format!("{load}\ncheck true |- one − 1 = 0")).exits(0);
    }
    for name in ["out–1.ron", "ﬁle A₀.ron", "e\u{301}.ron"] {
        folder.feed(&[], format!("check true |- true\nsave {name}\nsave --force {name}")).exits(0).says(name);
        assert!(folder.path(name).exists(), "{name}");
    }
    // A pasted name still finds the file whose name is plain.
    Folder::new().with("a-b.ref", "fun one := 1").feed(&[], "load a–b.ref").exits(0);
}

#[test]
fn the_extension_of_a_script_may_be_in_capitals() {
    let folder = Folder::new();
    folder.feed(&[], "check true |- true\nsave UP.REF").exits(0);
    assert_eq!(folder.read("UP.REF"), "check true |- true\n");
}

#[cfg(unix)]
#[test]
fn a_name_may_have_a_tilde_and_the_escapes_of_a_shell() {
    let folder = Folder::new().with("home/my file.ref", "fun one := 1");
    let mut command = folder.command(&[]);
    command.env("HOME", folder.path("home"));
    crate::support::finish(command, "load ~/my\\ file.ref\nsave ~/my\\ work.ref").exits(0);
    assert_eq!(folder.read("home/my work.ref"), "fun one := 1\n");
}

#[cfg(unix)]
#[test]
fn saving_through_a_dangling_link_keeps_the_link() {
    let folder = Folder::new().with("sub/a.ref", "check true |- true");
    for (link, target) in [("first", "sub/second"), ("sub/second", "work.ron"), ("loop", "loop")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.feed(&["sub/a.ref"], "save first").exits(0);
    folder.run(&["replay", "sub/work.ron"]).exits(0);
    folder.run(&["check", "sub/a.ref", "--save", "loop"]).exits(2).says("cannot write loop");
    assert!(["first", "sub/second", "loop"].iter().all(|link| folder.path(link).is_symlink()));
}
