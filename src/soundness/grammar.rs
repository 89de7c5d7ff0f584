//! Random texts from the rules in `grammar/`.
//!
//! A rule is a line `NAME ::=` and its alternatives, each on an indented line or after a `¦`. In an alternative,
//! `{NAME}` stands for a new text of that rule, `{NAME1}` for the same text at each place, and `⏎` for a line break.
//! `⦃` and `⦄` stand for braces.

use std::collections::HashMap;
use std::sync::LazyLock;

use fastrand::Rng;

static SOURCE: LazyLock<String> = LazyLock::new(|| {
    let read =
        |name| std::fs::read_to_string(format!("{}/src/soundness/grammar/{name}.txt", env!("CARGO_MANIFEST_DIR")));
    ["terms", "theories", "entailments", "derivations", "sorts", "refutations", "notation", "facts"]
        .map(|name| read(name).unwrap())
        .concat()
});
/// Below this many rules the first alternative is taken, which never leads back to its rule.
const DEPTH: usize = 9;

static RULES: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let (mut rules, mut name) = (HashMap::<_, Vec<_>>::new(), "");
    for mut line in SOURCE.lines().filter(|line| !line.starts_with("//")) {
        (name, line) = line.split_once(" ::=").unwrap_or((name, line));
        rules.entry(name).or_default().extend(line.split('¦').map(str::trim).filter(|text| !text.is_empty()));
    }
    rules
});

/// `pattern` with its rules expanded. The names in `given` stand for the texts beside them.
pub fn expand(pattern: &str, given: &[(&str, String)], rng: &mut Rng) -> String {
    fill(pattern, given, 0, rng).replace('⏎', "\n").replace('⦃', "{").replace('⦄', "}")
}

fn fill(pattern: &str, given: &[(&str, String)], depth: usize, rng: &mut Rng) -> String {
    let mut pieces = pattern.split(['{', '}']);
    let (mut text, mut repeated) = (pieces.next().unwrap_or_default().to_owned(), given.to_vec());
    while let (Some(name), Some(after)) = (pieces.next(), pieces.next()) {
        if let Some((_, known)) = repeated.iter().find(|(other, _)| *other == name) {
            text += known;
        } else {
            let rule = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let alternatives = RULES.get(rule).unwrap_or_else(|| panic!("there is no rule `{rule}`"));
            let chosen = if depth < DEPTH { pick(alternatives, rng) } else { &alternatives[0] };
            let new = fill(chosen, given, depth + 1, rng);
            text += &new;
            repeated.extend((rule != name).then_some((name, new)));
        }
        text += after;
    }
    text
}

/// One of `items`, the same on every machine.
pub fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> &'a T {
    &items[rng.u32(..items.len() as u32) as usize]
}
