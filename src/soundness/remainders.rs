//! The part at which the checker sticks is true if the claim is.

use super::campaign::campaign;
use super::mutants::library;
use crate::budget::Budget;
use crate::entail::{self, Verdict};

/// The steps for refuting a remainder, which are many times what the checker spends on that.
const REFUTING_STEPS: u64 = 600_000;

/// The claims are the library's side conditions about the heap. Too few steps leave them undecided.
#[test]
fn the_remainder_of_a_true_claim_is_true() {
    let mut scripts = library();
    let count = scripts.len() as u64;
    let tally = campaign(5 * count, |seed, rng, tally| {
        let script = &mut scripts[(seed % count) as usize];
        if !script.commands.iter().any(|command| command.text().contains('@')) {
            return Ok(());
        }
        let session = script.before(script.commands.len());
        let conditions = session.works().iter().flat_map(|work| work.stack.derivation().conditions());
        let proved = conditions.filter(|it| it.outcome.is_proved()).map(|it| &it.condition.sequent);
        for claim in proved.filter(|it| it.right.is_spatial()) {
            let theory = session.vocabulary().theory.focused(claim.terms());
            let steps = rng.u64(1_000..2_000) << rng.u8(..7);
            match entail::check(&theory, claim, &Budget::new(steps)) {
                Verdict::Undecided(rest) if rest == *claim => tally.note("undecided claims", "shown whole"),
                Verdict::Undecided(rest) => {
                    tally.note("undecided claims", "stuck at a part");
                    if entail::refute(&theory, &rest, &Budget::new(REFUTING_STEPS)).is_some() {
                        return Err(format!("in {steps} steps, {claim}\nsticks at the false {rest}"));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    });
    tally.expect("undecided claims", &[("stuck at a part", 10)]);
}
