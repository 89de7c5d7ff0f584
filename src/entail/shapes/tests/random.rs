//! Each method on random entailments, against the evaluator.

use fastrand::Rng;

use super::*;

/// Holds what `method` says of each entailment, which comes with its definitions, against a search for small states.
/// Both answers must be common.
#[track_caller]
fn assert_sound(method: Method, generate: impl Fn(&mut Rng) -> (String, String)) {
    let cases = std::env::var("REFINE_LONG").ok().and_then(|count| count.parse().ok()).unwrap_or(120);
    let (shared, mut valid, mut invalid) = (Fixture::new(DEFINITIONS), 0, 0);
    for seed in 0..cases {
        let (definitions, text) = generate(&mut Rng::with_seed(seed));
        let own = (!definitions.is_empty()).then(|| Fixture::new(&definitions));
        let fixture = own.as_ref().unwrap_or(&shared);
        let (theory, sequent) = (&fixture.theory, &fixture.sequent(&text));
        let is_refuted = |steps| refute::refute(theory, sequent, &Budget::new(steps)).is_some();
        match method(&Problem { theory, sequent, budget: &Budget::new(300_000) }) {
            Some(Outcome::Valid(_)) => {
                valid += 1;
                assert!(!is_refuted(40_000), "proved, but false:\n{definitions}\n{text}");
            }
            Some(Outcome::Invalid) => {
                invalid += 1;
                assert!(is_refuted(20_000_000), "called false, with no small countermodel:\n{definitions}\n{text}");
            }
            Some(Outcome::Refuted(_)) => invalid += 1,
            None => {}
        }
    }
    println!("{valid} valid and {invalid} invalid of {cases}");
    assert!(valid.min(invalid) > cases / 10, "{valid} valid and {invalid} invalid of {cases}");
}

fn pick<'t>(rng: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[rng.usize(..choices.len())]
}

/// `template` with each `?` replaced by one of `choices`.
fn filled(rng: &mut Rng, template: &str, choices: &[&str]) -> String {
    template.split('?').map(str::to_owned).reduce(|text, next| text + pick(rng, choices) + &next).unwrap_or_default()
}

/// One of `shapes` from each of `stops` to the next. In a shape, `<` is the start, `>` the end and `?` a number.
fn row(rng: &mut Rng, shapes: &[&str], stops: &[&str], numbers: &[&str]) -> String {
    let atom = |pair: &[&str]| {
        let shape = pick(rng, shapes).replace("|->", "↦").replace('<', pair[0]).replace('>', pair[1]);
        filled(rng, &shape, numbers)
    };
    stops.windows(2).map(atom).collect::<Vec<_>>().join(" ** ")
}

/// Two rows between the same ends, or nearly.
fn rows(rng: &mut Rng, shapes: &[&str], facts: &[&str], witnesses: bool) -> (String, String) {
    let end = pick(rng, &["0", "z", "z", "x"]);
    let stops = [&["x", "y", "w"][..rng.usize(1..=3)], &[end]].concat();
    let left = row(rng, shapes, &stops, &["a", "b", "c", "2"]);
    let middle = if witnesses { pick(rng, &["u", "u", "y"]) } else { "y" };
    let stops = [&["x", middle][..rng.usize(1..=2)], &[if rng.u8(..8) == 0 { "y" } else { end }]].concat();
    let right = row(rng, &shapes[..shapes.len().div_ceil(2)], &stops, &["a", "b", "a + b", "m", "m", "k", "k"]);
    let binder = if witnesses { "exists u m k. " } else { "" };
    (String::new(), format!("{} && {left} |- {binder}{right}", pick(rng, facts)))
}

#[test]
fn segments_agree_with_the_evaluator() {
    let facts = ["true", "x != z", "x != y", "y = z", "z = 0", "x != z && y != z && w != z"];
    assert_sound(segments::settle, |rng| rows(rng, &["acyclic(<, >)", "< |-> >"], &facts, false));
}

#[test]
fn counted_rows_agree_with_the_evaluator() {
    let shapes =
        ["sized(<, >, ?)", "backwards(<, >)", "even(<, >)", "pairs(<, >, ?)", "odd(<, >)", "< |-> >", "ls(<, >)"];
    assert_sound(chains::settle, |rng| rows(rng, &shapes, &["true", "a > 0", "a = b", "x != z", "a > b + 1"], true));
}

#[test]
fn sorted_rows_agree_with_the_evaluator() {
    let facts = ["true", "a <= b <= c <= 2", "a = b = c = 2", "a < b", "b = c && a <= 2"];
    assert_sound(chains::settle, |rng| rows(rng, &["rising(<, >, ?, ?)", "< |-> [>, ?]"], &facts, true));
}

#[test]
fn doubly_linked_rows_agree_with_the_evaluator() {
    assert_sound(chains::settle, |rng| {
        let left = "dll(x, p, s, y, a) ** lld(y, s, t, z, b)";
        let left = pick(rng, &[left, "x |-> [y, p] ** dll(y, x, t, z, b)", "lld(x, p, s, t, a) ** t |-> [z, s]"]);
        let right =
            ["lld(x, p, t, z, ?)", "dll(x, p, u, t, ?) ** t |-> [z, u]", "dll(x, p, v, u, ?) ** dll(u, v, t, z, ?)"];
        let right = pick(rng, &right);
        let mut text = format!("{left} |- exists u v m k. {}", filled(rng, right, &["m", "k", "a", "b", "a + b"]));
        if rng.u8(..3) == 0 {
            text = text.replacen(pick(rng, &[", s", ", t", ", p", ", u"]), pick(rng, &[", x", ", y", ", 0"]), 1);
        }
        (String::new(), text)
    });
}

/// Predicates `p` and `q` of two parameters, whose rules are mostly the same.
fn predicates(rng: &mut Rng, cell: &str) -> String {
    let rule = |rng: &mut Rng, calls: usize| {
        let fact = pick(rng, &["true", "true", "x != y", "? != ?", "? = ?"]);
        let cell = filled(rng, cell, &["u", "u", "v", "y", "0"]).replace('<', pick(rng, &["x", "x", "x", "y", "u"]));
        let calls = ["", " ** #(u, ?)", " ** #(?, u) ** #(v, ?)"][calls];
        filled(rng, &format!("(exists u v. {fact} && {cell}{calls})"), &["x", "y", "y", "y", "u", "v", "0"])
    };
    let base = pick(rng, &["x = y && emp", "x = y && emp", "x = 0 && emp", "x != y && emp", "false"]);
    let calls = rng.usize(..3);
    let mut rules = vec![base.to_owned(), rule(rng, 1), rule(rng, calls)];
    let p = rules.join(" || ").replace('#', "p");
    let place = rng.usize(1..6);
    let another = rule(rng, 1);
    match rules.get_mut(place) {
        Some(changed) => *changed = another,
        None => rules.push(another),
    }
    format!("pred p(x, y) := {p}\npred q(x, y) := {}", rules.join(" || ").replace('#', "q"))
}

fn over_predicates(rng: &mut Rng) -> (String, String) {
    let cell = pick(rng, &["< |-> ?", "< |-> [?, ?]"]);
    let entailments = [
        "p(x, y) |- q(x, y)",
        "p(x, ?) |- exists u. q(x, u)",
        "p(x, y) ** p(y, ?) |- q(x, ?)",
        "p(x, y) ** q(y, 0) |- q(x, 0)",
        "x != ? && p(x, y) ** p(?, z) |- exists u. q(x, u) ** q(?, z)",
    ];
    let text = pick(rng, &entailments);
    (predicates(rng, cell), filled(rng, text, &["y", "z", "0"]))
}

#[test]
fn parses_agree_with_the_evaluator() {
    assert_sound(parses::settle, over_predicates);
}

#[test]
fn base_pairs_agree_with_the_evaluator() {
    assert_sound(satisfiability, |rng| {
        let text = filled(rng, "? != ? && p(?, ?) ** q(?, ?) |- false", &["x", "y", "z", "0"]);
        (predicates(rng, "< |-> ?"), text)
    });
}

#[test]
fn counting_agrees_with_the_evaluator() {
    assert_sound(satisfiability, |rng| {
        let gain = pick(rng, &["n = a + ?", "n >= a + ?", "n = a - ?", "n = 2 * a + ?", "n < a && a > ?"]);
        let definition = format!(
            "pred p(x, n) := x = 0 && n = ? && emp || (exists u a. {gain} && x |-> u ** p(u, a))
              || exists u v a b. n = a + b + ? && x |-> u ** p(u, a) ** p(v, b)"
        );
        let fact = pick(rng, &["n = ?", "n < ?", "n = m + ?", "n + m = ? && x != y", "n = ? && x != 0"]);
        let text = format!("{fact} && p(x, n) ** p(y, m) |- false");
        (filled(rng, &definition, &["0", "1", "2"]), filled(rng, &text, &["0", "1", "3"]))
    });
}

fn formula(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let atom = pick(rng, &["? |-> ?", "? |-> ?", "emp", "true", "? = ?"]);
        return filled(rng, atom, &["x", "y"]);
    }
    let (a, b) = (rng.usize(..depth), rng.usize(..depth));
    let (a, b) = (formula(rng, a), formula(rng, b));
    format!("({}({a}) {} ({b}))", pick(rng, &["", "", "!"]), pick(rng, &["**", "**", "-*", "&&", "||"]))
}

#[test]
fn finite_heaps_agree_with_the_evaluator() {
    assert_sound(finite::settle, |rng| (String::new(), format!("{} |- {}", formula(rng, 2), formula(rng, 2))));
}
