//! The names of variables do not matter, even if they are names that the checker uses itself.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::campaign::campaign;
use super::world::World;
use crate::budget::Budget;
use crate::entail::{self, Verdict};
use crate::logic::{Arm, Kind, Name, Sequent, Term, Var};

/// The stems of the variables that the laws and the provers make, and names that look like their own.
const INTERNAL: &str = "uses uses depth argument row contents Rest other w v a T V IH x0 x1 v1 n' bound0";
/// The steps for a second try, since the order of names may steer a search.
const PATIENT_STEPS: u64 = 15_000_000;

/// Gives each name, free or bound, another of its own.
struct Renaming {
    new: FxHashMap<Name, Name>,
    pool: Vec<&'static str>,
}

impl Renaming {
    fn new(rng: &mut Rng) -> Renaming {
        let mut pool: Vec<&str> = INTERNAL.split(' ').collect();
        // Half the time only the first few are drawn on, so that each meets every place often.
        let drawn = if rng.bool() { 4 } else { pool.len() };
        rng.shuffle(&mut pool[..drawn]);
        pool.reverse();
        Renaming { new: FxHashMap::default(), pool }
    }

    fn var(&mut self, var: &Var) -> Var {
        if !self.new.contains_key(&var.name) {
            let wanted = Name::from(self.pool.pop().unwrap_or("k"));
            self.new.insert(var.name.clone(), wanted.fresh(|name| self.new.values().any(|taken| taken == name)));
        }
        Var::new(self.new[&var.name].clone(), var.sort.clone())
    }

    fn vars(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.var(var)).collect()
    }

    fn term(&mut self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Var(var) => Kind::Var(self.var(var)),
            Kind::Quant(quantifier, vars, body) => Kind::Quant(*quantifier, self.vars(vars), self.term(body)),
            Kind::Match(subject, arms) => {
                let subject = self.term(subject);
                let arm = |arm: &Arm| Arm { fields: self.vars(&arm.fields), body: self.term(&arm.body), ..arm.clone() };
                Kind::Match(subject, arms.iter().map(arm).collect())
            }
            _ => return term.map_children(|child| self.term(child)),
        };
        Term::new(kind, term.sort().clone())
    }
}

#[test]
fn renaming_variables_changes_no_verdict() {
    let mut latest = None;
    let tally = campaign(100, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let claim = world.sequent(["{entailment}", "{generic}", "{counted}"][rng.usize(..3)], rng);
        let mut renaming = Renaming::new(rng);
        let renamed = Sequent::new(renaming.term(&claim.left), renaming.term(&claim.right));
        let verdicts = |budget: &dyn Fn() -> Budget| {
            [&claim, &renamed].map(|sequent| match entail::check(world.theory(), sequent, &budget()) {
                Verdict::Proved(_) => "proved",
                Verdict::Refuted(_) => "refuted",
                Verdict::Undecided(_) => "undecided",
            })
        };
        let [before, after] = match verdicts(&|| world.checker().budget(u64::MAX)) {
            ["undecided", "proved" | "refuted"] | ["proved" | "refuted", "undecided"] => {
                verdicts(&|| Budget::new(PATIENT_STEPS))
            }
            both => both,
        };
        tally.note("renamed entailments", before);
        let differs = || format!("{}check {claim}\nis {before}, but\ncheck {renamed}\nis {after}", world.text);
        if before == after { Ok(()) } else { Err(differs()) }
    });
    tally.expect("renamed entailments", &[("proved", 15), ("refuted", 25)]);
}
