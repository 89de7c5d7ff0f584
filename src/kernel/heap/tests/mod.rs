//! Each rule in a proof of a true claim, and refusing to prove false ones. The evaluator says which are which.

mod iterated;
mod script;

use fastrand::Rng;

use self::script::run;
use crate::budget::Budget;
use crate::entail::refute;
use crate::testing::Fixture;

const DEFINITIONS: &str = "
pred chain(x) := (x = 0 && emp) || (exists y. x |-> y ** chain(y))
pred loose(x) := x ~> 1
pred idle(x) := idle(x) || x |-> 1
";

/// Paragraphs of a proof, claims that it proves, and after `no`, false ones that it must not.
const CASES: &str = include_str!("cases.txt");

fn paragraphs() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    CASES.split("\n\n").map(|paragraph| {
        let mut lines = paragraph.lines().filter(|line| !line.starts_with("//"));
        (lines.next().unwrap(), lines.map(str::trim).collect())
    })
}

fn is_false(fixture: &Fixture, claim: &str) -> bool {
    refute(&fixture.theory, &fixture.sequent(claim), &Budget::new(200_000)).is_some()
}

#[test]
fn each_rule_proves_what_is_true_and_refuses_what_is_false() {
    let (fixture, mut wrong) = (Fixture::new(DEFINITIONS), Vec::new());
    for (script, claims) in paragraphs() {
        for line in claims {
            let (claim, is_true) = line.strip_prefix("no ").map_or((line, true), |claim| (claim, false));
            let proved = run(&fixture, claim, script);
            if proved.is_ok() != is_true || is_false(&fixture, claim) == is_true {
                wrong.push(format!("{line}\n  by {script}\n  gives {:?}", proved.map(drop)));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A proof with a step dropped, repeated or taken from another proof, or with a number changed.
fn corrupted(script: &str, others: &[&str], rng: &mut Rng) -> String {
    let mut steps: Vec<String> = script.split("; ").map(str::to_owned).collect();
    for _ in 0..rng.u8(1..3) {
        let (place, other) = (rng.usize(..steps.len()), others[rng.usize(..others.len())].to_owned());
        match rng.u8(..5) {
            0 if steps.len() > 1 => drop(steps.remove(place)),
            1 => steps.insert(place, steps[place].clone()),
            2 => steps.insert(place, other),
            3 => steps[place] = other,
            _ => steps[place] = steps[place].replacen(|c: char| c.is_ascii_digit(), &rng.u8(..4).to_string(), 1),
        }
    }
    steps.join("; ")
}

#[test]
fn no_corruption_of_a_proof_proves_a_false_claim() {
    let (fixture, rng) = (Fixture::new(DEFINITIONS), &mut Rng::with_seed(1));
    let steps: Vec<&str> = paragraphs().flat_map(|(script, _)| script.split("; ")).collect();
    let mut survivors = 0;
    for (script, claims) in paragraphs() {
        for line in claims.iter().cycle().take(40 * claims.len()) {
            let script = corrupted(script, &steps, rng);
            let proved = run(&fixture, line.strip_prefix("no ").unwrap_or(line), &script).is_ok();
            assert!(!(proved && line.starts_with("no ")), "{line} by {script}");
            survivors += usize::from(proved);
        }
    }
    assert!(survivors > 20, "only {survivors} corrupted proofs reach their end");
}
