use std::process::Command;

use super::{assert_has, output, stories, story, story_of, tool, written};
use crate::render::export::latex;

/// The text of the PDF, which pdflatex must make with no error, no missing letter and no line past the margin.
fn typeset(document: &str) -> Option<String> {
    let (pdflatex, pdftotext, folder) = (tool(&["pdflatex"])?, tool(&["pdftotext"])?, tempfile::tempdir().unwrap());
    assert!(document.is_ascii());
    written(folder.path(), "handout.tex", document);
    let options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "handout.tex"];
    output(Command::new(pdflatex).current_dir(&folder).args(options), "pdflatex");
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("handout.log")).unwrap()).into_owned();
    let faults: Vec<&str> = log.lines().filter(|it| it.contains("Overfull") || it.contains("Missing char")).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    let text = output(Command::new(pdftotext).current_dir(&folder).args(["-layout", "handout.pdf", "-"]), "pdftotext");
    Some(text.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn every_script_compiles() {
    // One run of pdflatex takes all the bodies, since starting it is most of the cost.
    let (begin, end) = ("\\begin{document}\n", "\\end{document}\n");
    let documents: Vec<String> = stories().into_iter().map(|(_, story)| latex(story).unwrap()).collect();
    let bodies = documents.iter().map(|it| it.split_once(begin).unwrap().1.strip_suffix(end).unwrap());
    let (preamble, bodies) =
        (documents[0].split_once(begin).unwrap().0, bodies.collect::<Vec<_>>().join("\\newpage\n"));
    let Some(text) = typeset(&format!("{preamble}{begin}{bodies}{end}")) else { return };
    let derivations: usize = stories().into_iter().map(|(_, story)| story.session().works().len()).sum();
    assert_eq!(text.matches("The program is ").count(), derivations);
}

#[test]
fn the_papers_reversal_is_a_chain_of_ten_steps() {
    let Some(text) = typeset(&latex(story("scripts/paper-reverse.ref")).unwrap()) else { return };
    assert_eq!(text.matches('⊑').count(), 10, "{text}");
    assert_has(&text, &["⊑ leading assignment (1)", "⊑ iteration (2)", "⊑ assignment (10)", "partially correct"]);
}

#[test]
fn names_and_comments_are_printed_as_they_stand() {
    let Some(text) = typeset(&latex(story("tests/export/awkward.ref")).unwrap()) else { return };
    assert_has(&text, &["\\input{missing} */ 100% plain", "\\end{document} $x", "#1 /* ??/", "</main> \\bye */"]);
    let signs: String = (' '..='~').collect();
    let script = format!("// {signs}\n// `{}`\ncheck true |- true", signs.replace('`', "").replace("", " "));
    assert_has(&typeset(&latex(&story_of(&script)).unwrap()).unwrap(), &["0123456789:;<=>?@ABC"]);
}

#[test]
fn what_is_unfinished_is_said_to_be() {
    let Some(text) = typeset(&latex(story("tests/export/unfinished.ref")).unwrap()) else { return };
    let labels = ["(1 open goal)", "(1 admitted goal)", "(rests on an admitted case)"];
    labels.iter().for_each(|label| assert_has(&text, &[&format!("The program is incomplete {label}")]));
    assert_has(&text, &["c1 admitted"]);
    assert!(!text.contains("correct"), "{text}");
}

#[test]
fn sets_quantifiers_and_joined_specs_are_typeset() {
    let script = "check x \\in S \\cap T |- x ∈ S ∩ T || {x} ⊆ ∅ || (\\sum i : 0 <= i < x : 2 ^ i) = 0\n\
                  spec s x: nat, B: bag<int> : [x in B + B, (product i : 0 <= i < x : i) = 1]\nadmit\nqed";
    let document = latex(&story_of(script)).unwrap();
    assert_has(
        &document,
        &[r"\cap", r"\subseteq", r"\emptyset", r"\{x \}", r"\sum", r"\prod", r"\uplus", r"\kw{keep}"],
    );
    typeset(&document);
    let joined = latex(story("tests/export/functions.ref")).unwrap();
    assert_has(&joined, &[r"\section*{ping, pong}", r"\subsection*{pong}", r"\kw{executable}"]);
}
