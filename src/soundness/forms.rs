//! The kernel's other ways to write an assertion hold of the same states.

use super::campaign::campaign;
use super::oracle::{Search, search};
use super::world::World;
use crate::kernel::heap::{Spread, absorbs, conjuncts, differences, distributed, tidied};
use crate::logic::{Sequent, Subst, Supply, Term};

/// Each way that applies to `assertion`, with its name.
fn rewritings(assertion: &Term, other: &Term) -> Vec<(&'static str, Term, Term)> {
    let (names, mut witnesses) = (Supply::default(), Vec::new());
    let spread = Spread::of(assertion, &mut |vars| {
        let new = names.fresh_all(vars);
        witnesses.extend_from_slice(&new);
        Ok(Subst::renaming(vars, &new))
    });
    let same = [
        ("spread", spread.ok().map(|spread| Term::exists(witnesses, spread.term()))),
        ("distributed", distributed(assertion).map(Term::or)),
        ("conjuncts", conjuncts(assertion).map(Term::and)),
        ("tidied", Some(tidied(assertion))),
        ("absorbing", absorbs(assertion, &|_| false).then(|| Term::sep([assertion.clone(), Term::bool(true)]))),
    ];
    let given = |facts: &[Term], side: &Term| Term::and(facts.iter().chain([side]).cloned());
    let equated =
        differences(assertion, other).map(|facts| ("equated", given(&facts, assertion), given(&facts, other)));
    same.into_iter().filter_map(|(name, new)| Some((name, assertion.clone(), new?))).chain(equated).collect()
}

#[test]
fn the_kernel_rewrites_an_assertion_only_to_an_equivalent_one() {
    let mut latest = None;
    let tally = campaign(60, |seed, rng, tally| {
        let world = World::of(seed, &mut latest);
        let Sequent { left, right, .. } = world.sequent("{entailment}", rng);
        let mut pending = vec![(left.clone(), right.clone()), (right, left)];
        while let Some((assertion, other)) = pending.pop() {
            for (name, old, new) in rewritings(&assertion, &other).into_iter().filter(|(_, old, new)| old != new) {
                for claim in [Sequent::new(old.clone(), new.clone()), Sequent::new(new, old)] {
                    if let Search::Found(state) = search(world.theory(), &claim, 30, rng) {
                        return Err(format!("{}{name}: {claim}\nis false in {state:?}", world.text));
                    }
                }
                tally.note("rewritings", name);
            }
            // Definitions hold most of the choices.
            pending.extend(world.theory().unfold(&assertion).filter(|_| rng.bool()).map(|body| (body, other)));
        }
        Ok(())
    });
    tally.expect("rewritings", &[("spread", 5), ("distributed", 2), ("conjuncts", 2), ("equated", 1)]);
}
