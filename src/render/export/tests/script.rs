use std::path::Path;

use super::{assert_has, stories, story, story_of};
use crate::render::Look;
use crate::render::export::{Story, script};
use crate::session::{Demands, Source, Status};
use crate::syntax::token::tokens;

/// What `check` would say, less the layout of the commands.
fn result(story: &Story) -> (Status, Vec<String>, Vec<String>) {
    let (look, session) = (Look::default(), story.session());
    let works = session.works().iter().map(|work| look.progress(session, work).text());
    let claims = session.claims().iter().map(|claim| look.claim(claim).text());
    let failures = story.checked.failures.iter().map(|failure| failure.message.clone());
    (story.checked.status(Demands::TOTAL), works.chain(claims).collect(), failures.collect())
}

fn words(command: &str) -> Vec<&str> {
    tokens(command).map(|token| token.text).collect()
}

#[test]
fn a_tidy_script_reads_back_as_the_same_commands() {
    for (path, story) in stories() {
        let read = Source::typed(script(story)).instructions();
        let read: Vec<_> = read.iter().map(|instruction| words(instruction.text())).collect();
        let history = story.session().history().iter().map(|entry| words(&entry.saved.command));
        assert!(read.into_iter().eq(history), "{path:?}");
    }
}

#[test]
fn a_tidy_script_checks_with_the_same_result_and_is_already_tidy() {
    let some =
        ["tests/export/awkward.ref", "tests/export/unfinished.ref", "scripts/search-tree.ref", "scripts/queue.ref"];
    let some = some.map(|path| (Path::new(path), story(path)));
    for (path, story) in if std::env::var_os("REFINE_LONG").is_some() { stories() } else { some.to_vec() } {
        let text = script(story);
        let again = story_of(&text);
        assert_eq!(result(&again), result(story), "{path:?}");
        let lines = |text: &str| text.lines().filter(|it| !it.is_empty()).map(str::to_owned).collect::<Vec<_>>();
        assert_eq!(lines(&script(&again)), lines(&text), "{path:?}");
    }
}

#[test]
fn steps_are_indented_as_the_program_is() {
    let untidy = "  spec sign(a) s : [true, s * a >= 0]\n\n\n   if a < 0\nleading s := 0 /* for now */\n\
                  assign s := -1\nlet One := 1\n       assign s := 0\nundo\nshow\nassign s := 1\n qed\n// The end\n";
    let tidy = "spec sign(a) s : [true, s * a >= 0]\nif a < 0\n  // for now\n  leading s := 0\n  assign s := -1\n\n  \
                let One := 1\n  assign s := 1\nqed\n\n// The end\n";
    assert_eq!(script(&story_of(untidy)), tidy);
}

#[test]
fn a_block_comment_stays_a_comment() {
    let text = script(&story_of("/* first\nadmit\n*/\ncheck true |- true"));
    assert_eq!(text, "// first\n// admit\ncheck true |- true\n");
    assert_has(
        &script(story("tests/export/awkward.ref")),
        &["// </section><!-- \\end{document} $x^2_{} ~ #1 /* ??/\n"],
    );
}

#[test]
fn the_steps_that_auto_found_are_written_out() {
    let text = script(&story_of("spec set(p) : [p |-> _, p |-> 1]\nauto\nqed"));
    assert_has(&text, &["@p := 1\n"]);
    assert!(!text.contains("auto"), "{text}");
}

#[test]
fn a_qed_that_came_too_early_is_kept() {
    let text = "spec one x : [true, x = 1]\nleading x := 1\nqed\n\nspec two x : [true, x = 2]\nassign x := 2\nqed\n";
    let story = story_of(text);
    assert_eq!((story.checked.failures.len(), script(&story)), (1, text.to_owned()));
}
