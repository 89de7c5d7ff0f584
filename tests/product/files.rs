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
