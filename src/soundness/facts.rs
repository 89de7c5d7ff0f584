//! More facts do not lose a proof.

use super::campaign::campaign;
use super::grammar::expand;
use super::world::{World, accepts};
use crate::budget::Budget;
use crate::entail::{self, Verdict};
use crate::logic::{Sequent, Term};

/// What a side condition gets.
const USUAL_STEPS: u64 = 15_000_000;

#[test]
fn more_facts_and_lemmas_do_not_lose_a_proof() {
    let mut latest = None;
    let tally = campaign(100, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let claim = world.sequent("{provable}", rng);
        if entail::prove(world.theory(), &claim, &world.checker().budget(u64::MAX)).is_err() {
            tally.note("claims", "not proved to start with");
            return Ok(());
        }
        let (mut session, mut text) = (world.session.clone(), world.text.clone());
        for number in 0..rng.u8(..4) {
            let (mut more, lemma) =
                (session.clone(), format!("lemma aside{number} : {}\nqed\n", expand("{theorem}", &[], rng)));
            if accepts(&mut more, &lemma) {
                (session, text) = (more, text + &lemma);
            }
        }
        let mut facts: Vec<Term> = (0..rng.u8(1..6)).map(|_| world.term("{irrelevant}", rng)).collect();
        facts.insert(rng.u32(..=facts.len() as u32) as usize, claim.left);
        let burdened = Sequent::new(Term::and(facts), claim.right);
        tally.note("claims", "proved again");
        match entail::check(&session.vocabulary().theory, &burdened, &Budget::new(USUAL_STEPS)) {
            Verdict::Proved(_) => Ok(()),
            _ => Err(format!("{text}check {burdened}\nis proved only without what is irrelevant")),
        }
    });
    tally.expect("claims", &[("proved again", 25)]);
}
