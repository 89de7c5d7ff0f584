//! Running many seeded rounds, and counting how their cases came out.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use crate::limits::with_deep_stack;

/// How a round ended: well, or with the description of a disagreement.
pub type Finding = Result<(), String>;

/// The cases of each kind.
#[derive(Default)]
pub struct Tally(BTreeMap<(&'static str, &'static str), u64>);

impl Tally {
    pub fn note(&mut self, kind: &'static str, outcome: &'static str) {
        *self.0.entry((kind, outcome)).or_default() += 1;
    }

    fn percent(&self, kind: &str, outcome: &str) -> f64 {
        let of_kind = || self.0.iter().filter(|((other, _), _)| *other == kind);
        let part: u64 = of_kind().filter(|((_, other), _)| *other == outcome).map(|(_, count)| count).sum();
        100.0 * part as f64 / of_kind().map(|(_, count)| count).sum::<u64>().max(1) as f64
    }

    /// Fails unless each outcome has at least its percentage of the cases of `kind`.
    #[track_caller]
    pub fn expect(&self, kind: &str, shares: &[(&str, u8)]) {
        for (outcome, least) in shares {
            let share = self.percent(kind, outcome);
            assert!(share >= f64::from(*least), "only {share:.0}% of the {kind} are {outcome}");
        }
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok()
}

/// Plays `quick` rounds, each with its number and a generator seeded by that. Prints the tally, and fails if any
/// round found a disagreement or panicked.
pub fn campaign(quick: u64, mut round: impl FnMut(u64, &mut Rng, &mut Tally) -> Finding + Send) -> Tally {
    let (first, rounds) = (setting("REFINE_SEED").unwrap_or(0), setting("REFINE_LONG").unwrap_or(quick));
    let mut tally = Tally::default();
    let play = || {
        let failed = (first..first + rounds).filter(|seed| {
            let finding = catch_unwind(AssertUnwindSafe(|| round(*seed, &mut Rng::with_seed(*seed), &mut tally)));
            let finding = finding.unwrap_or_else(|_| Err("a panic".to_owned()));
            finding.inspect_err(|what| println!("REFINE_SEED={seed}: {what}\n")).is_err()
        });
        failed.count()
    };
    let failed = with_deep_stack(play).unwrap();
    for ((kind, outcome), count) in &tally.0 {
        println!("{kind}: {count} {outcome} ({:.1}%)", tally.percent(kind, outcome));
    }
    assert_eq!(failed, 0, "rounds with a disagreement");
    tally
}
