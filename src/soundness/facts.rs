//! More facts do not lose a proof.

use fastrand::Rng;

use super::campaign::campaign;
use super::grammar::expand;
use super::world::{World, accepts};
use crate::entail;
use crate::justify::Checker;
use crate::logic::{Op, Sequent, Term};

/// How many random claims are looked at for each lemma that is to bear on a claim.
const DRAWS: usize = 12;

/// The operators and functions in a claim.
fn operators(claim: &Sequent) -> Vec<&Op> {
    let mut found = Vec::new();
    claim.terms().for_each(|side| side.visit(&mut |term| found.extend(term.as_app().map(|(op, _)| op))));
    found
}

fn is_provable(world: &World, claim: &Sequent) -> bool {
    entail::prove(world.theory(), claim, &world.checker().budget(u64::MAX)).is_ok()
}

/// A random true claim that has much in common with `claim`, so that as a lemma it will be tried in its proof.
fn akin(world: &World, claim: &Sequent, rng: &mut Rng) -> Option<Sequent> {
    let own = operators(claim);
    let shared = |other: &Sequent| own.iter().filter(|op| operators(other).contains(op)).count();
    let mut drawn: Vec<Sequent> = (0..DRAWS).map(|_| world.sequent("{provable}", rng)).collect();
    drawn.sort_by_cached_key(shared);
    drawn.into_iter().rfind(|other| is_provable(world, other))
}

#[test]
fn more_facts_and_lemmas_do_not_lose_a_proof() {
    let mut latest = None;
    let tally = campaign(100, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let claim = world.sequent("{provable}", rng);
        if !is_provable(world, &claim) {
            tally.note("claims", "not proved to start with");
            return Ok(());
        }
        let (mut session, mut text) = (world.session.clone(), world.text.clone());
        for number in 0..rng.u8(..4) {
            let (kind, stated) = match rng.bool().then(|| akin(world, &claim, rng)).flatten() {
                Some(other) => ("akin", other.to_string()),
                None => ("beside the point", expand("{theorem}", &[], rng)),
            };
            let (mut more, lemma) = (session.clone(), format!("lemma aside{number} : {stated}\nqed\n"));
            if accepts(&mut more, &lemma) {
                tally.note("lemmas", kind);
                (session, text) = (more, text + &lemma);
            }
        }
        let mut facts: Vec<Term> = (0..rng.u8(1..6)).map(|_| world.term("{irrelevant}", rng)).collect();
        facts.insert(rng.u32(..=facts.len() as u32) as usize, claim.left);
        let burdened = Sequent::new(Term::and(facts), claim.right);
        tally.note("claims", "proved again");
        let is_proved = Checker { steps: None, ..session.checker() }.settle(&burdened).is_proved();
        is_proved.then_some(()).ok_or_else(|| format!("{text}check {burdened}\nis proved only without what was added"))
    });
    tally.expect("claims", &[("proved again", 25)]);
    tally.expect("lemmas", &[("akin", 10), ("beside the point", 10)]);
}
