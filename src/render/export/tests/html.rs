use serde_json::json;

use super::browser::Browser;
use super::{assert_has, stories, story, story_of};
use crate::limits::EXPORTED_COMMANDS;
use crate::render::export::{html, latex};

const BACKGROUND: &str = "getComputedStyle(document.body).backgroundColor";

/// Whether the shown slide is wider than the screen, or has a word that sticks out of its box in a picture.
const OVERFLOWS: &str = "(() => {
    const stage = document.querySelector('main');
    const sticksOut = (text) => {
        const [word, picture] = [text, text.ownerSVGElement].map((it) => it.getBoundingClientRect());
        return word.width > 0 && (word.left < picture.left - 1 || word.right > picture.right + 1);
    };
    return stage.scrollWidth > stage.clientWidth || [...stage.querySelectorAll('.shown text')].some(sticksOut);
})";

fn projector() -> Option<Browser> {
    let mut browser = Browser::start()?;
    let screen = json!({"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": false});
    browser.call("Emulation.setDeviceMetricsOverride", screen);
    Some(browser)
}

/// That the page has thrown nothing, logged nothing, and asked for no other file.
fn assert_quiet(browser: &Browser) {
    let count = |method: &str| browser.events.iter().filter(|event| event["method"] == method).count();
    let counts = ["Runtime.exceptionThrown", "Log.entryAdded", "Network.requestWillBeSent"].map(count);
    assert_eq!(counts, [0, 0, 1], "{:#?}", browser.events);
}

#[test]
fn the_keyboard_steps_through_a_derivation() {
    let Some(mut browser) = projector() else { return };
    let script = "// Push\n\nspec push(v) h : [list(h, L), list(h, v :: L)]\nvar n\n// A new node.\n\
                  leading n := cons(v, h)\nassign h := n\nqed";
    browser.open(&html(&story_of(script)).unwrap());
    browser.press("ArrowLeft");
    assert_has(&browser.text(), &["Push", "push totally correct", "1 / 6"]);
    ["ArrowRight", " ", "PageDown"].iter().for_each(|key| browser.press(key));
    let text = browser.text();
    assert_has(&text, &["4 / 6", "A new node.", "leading allocation", "n := cons(v, h);", "n ↦ [v, h]"]);
    assert!(!text.contains("h := n"), "{text}");
    let drawn =
        "['rect', '.arrow'].map((shape) => document.querySelectorAll('.shown svg')[1].querySelectorAll(shape).length)";
    assert_eq!(browser.value(drawn), json!([2, 1]));

    browser.press("ArrowRight");
    assert_has(&browser.text(), &["c1 proved"]);
    let turnstiles = browser.text().matches('⊢').count();
    browser.press("s");
    assert_eq!(browser.text().matches('⊢').count(), turnstiles + 1);
    for (key, number) in [("End", 6), ("ArrowRight", 6), ("ArrowLeft", 5), ("PageUp", 4), ("x", 4), ("Home", 1)] {
        browser.press(key);
        assert_has(&browser.text(), &[&format!("{number} / 6")]);
        assert_eq!(browser.value("location.hash"), format!("#{number}"));
    }
    browser.value("new Promise((done) => { onhashchange = () => done(); document.querySelector('a').click(); })");
    assert_has(&browser.text(), &["2 / 6", "spec push"]);
    assert_quiet(&browser);

    let light = browser.value(BACKGROUND);
    browser.press("t");
    let dark = browser.value(BACKGROUND);
    assert_ne!(light, dark);
    browser
        .call("Emulation.setEmulatedMedia", json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]}));
    browser.open(&html(&story_of("")).unwrap());
    assert_eq!(browser.value(BACKGROUND), dark);
}

#[test]
fn every_slide_of_every_script_keeps_to_the_width_of_a_projector() {
    let Some(mut browser) = projector() else { return };
    let too_wide = format!(
        "[...document.querySelectorAll('section').keys()].filter(() => {{
            dispatchEvent(new KeyboardEvent('keydown', {{key: 'ArrowRight'}}));
            return {OVERFLOWS}();
        }})"
    );
    for (path, story) in stories() {
        browser.open(&html(story).unwrap());
        assert_eq!(browser.value(&too_wide), json!([]), "{path:?}");
        assert_quiet(&browser);
    }
}

#[test]
fn names_and_comments_are_shown_as_they_stand() {
    let Some(mut browser) = projector() else { return };
    browser.open(&html(story("tests/export/awkward.ref")).unwrap());
    assert_has(browser.value("document.title").as_str().unwrap(), &["</title><script>document.title = \"broken\""]);
    assert_eq!(browser.value("document.scripts.length"), 1);
    browser.press("ArrowRight");
    assert_has(&browser.text(), &["</section><!-- \\end{document}", "<b>\\input{missing}</b>", "λ Жук 表 😀"]);
    browser.press("ArrowRight");
    assert_has(&browser.text(), &["</pre> &amp; ^^5cinput"]);
    browser.press("End");
    assert_has(&browser.text(), &["The last word: </main>"]);
    assert_quiet(&browser);
}

#[test]
fn what_is_unfinished_is_never_called_correct() {
    let page = html(story("tests/export/unfinished.ref")).unwrap();
    assert_has(&page, &["(1 open goal)", "(1 admitted goal)", "c1 undecided", "c1 admitted", "lemma assumed"]);
    assert!(!page.contains("ly correct"));
}

#[test]
fn too_many_commands_are_refused() {
    let story = story_of(&"check true |- true\n".repeat(EXPORTED_COMMANDS + 1));
    [html(&story), latex(&story)].into_iter().for_each(|it| assert_has(&it.unwrap_err().message, &["too many"]));
}
