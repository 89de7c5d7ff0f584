//! Entailments between inductive predicates of any shape that only compare their variables.
//!
//! Each unfolding of the left side has to be *parsed* as an unfolding of the right side. All that a context needs to
//! know of some cells is their *profile*: the partial parses that they allow, in terms of the variables that the
//! context shares. A predicate has finitely many profiles, which are a least fixed point. The method is that of
//! Katelaan, Matheja and Zuleger, but variables are taken to be equal only where the left side says so.

mod grammar;
mod model;
mod parse;
mod plug;

use std::rc::Rc;

use self::grammar::{GOAL, Grammar};
use self::model::Unfolding;
use self::parse::{Parse, Point};
use self::plug::Scene;
use super::base::Base;
use super::node::Layout;
use super::system::{Clause, Slot, System};
use super::{Outcome, Problem};
use crate::budget::Budget;
use crate::entail::Proof;

/// The unfoldings without a parse that are tried as countermodels, and the steps for each.
const MOST_MODELS: usize = 8;
const MODEL_STEPS: u64 = 200_000;
const MOST_SLOTS: usize = 200;
/// Parses in one profile, and in all the profiles of one definition. They keep the tables within about 100 MB.
const MOST_PARSES: usize = 400;
const MOST_KEPT: usize = 10_000;

/// What is known of the cells of an unfolding.
#[derive(Clone)]
struct Profile<'a> {
    /// One unfolding that has it.
    example: Rc<Unfolding<'a>>,
    base: Base,
    /// Sorted.
    parses: Vec<Parse>,
}

/// A points-to or a call of the left side.
#[derive(Clone, Copy)]
enum Part<'a> {
    Node(&'a Layout, &'a [Slot]),
    Call(usize, &'a [Slot]),
}

impl Part<'_> {
    fn slots(&self) -> &[Slot] {
        let (Part::Node(_, slots) | Part::Call(_, slots)) = self;
        slots
    }
}

pub fn settle(problem: &Problem) -> Option<Outcome> {
    let Problem { sequent, budget, .. } = problem;
    let params = sequent.right.free_vars();
    let grammar = Grammar::of(problem, &params)?;
    let left = System::new(problem, &params, &sequent.left, |rules, _| Some(rules))?;
    if left.clauses().any(|clause| clause.loose || clause.vague || clause.terms.len() > MOST_SLOTS) {
        return None;
    }
    let mut table = Table { grammar: &grammar, budget, profiles: vec![vec![]; left.definitions.len()] };
    table.saturate(&left)?;
    for clause in &left.definitions[0].clauses {
        let mut unparsed = table.of_clause(clause, params.len())?;
        unparsed.retain(|profile| table.meets_goal(profile).is_none());
        if !unparsed.is_empty() {
            let share = |profile: &Profile| {
                let budget = &budget.slice(MODEL_STEPS);
                model::refute(&Problem { budget, ..*problem }, &profile.example)
            };
            return unparsed.iter().take(MOST_MODELS).find_map(share);
        }
    }
    let step = "by induction on the predicates on the left, the cells of each unfolding fold up into the right side";
    Some(Outcome::Valid(Proof::new(step, vec![], vec![])))
}

struct Table<'a> {
    grammar: &'a Grammar,
    budget: &'a Budget,
    /// Every unfolding of a predicate has one of its profiles.
    profiles: Vec<Vec<Profile<'a>>>,
}

impl<'a> Table<'a> {
    fn saturate(&mut self, system: &'a System) -> Option<()> {
        let definitions = system.definitions.iter().enumerate().skip(1);
        let clauses: Vec<(usize, &Clause)> =
            definitions.flat_map(|(owner, it)| it.clauses.iter().map(move |clause| (owner, clause))).collect();
        let mut is_stale = vec![true; clauses.len()];
        // A predicate is mostly numbered after its callers, so the last clauses settle first.
        while let Some(place) = is_stale.iter().rposition(|&stale| stale) {
            self.budget.spend(clauses.len() as u64).ok()?;
            is_stale[place] = false;
            let (owner, clause) = clauses[place];
            for profile in self.of_clause(clause, system.definitions[owner].arity)? {
                if add(&mut self.profiles[owner], profile, self.budget)? {
                    for (stale, (_, caller)) in is_stale.iter_mut().zip(&clauses) {
                        *stale |= caller.calls.iter().any(|(callee, _)| *callee == owner);
                    }
                }
            }
        }
        Some(())
    }

    /// The profiles of a clause, from those found so far for its calls.
    fn of_clause(&self, clause: &'a Clause, arity: usize) -> Option<Vec<Profile<'a>>> {
        let Some(base) = Base::of_facts(clause) else { return Some(vec![]) };
        let nodes = clause.nodes.iter().map(|(layout, slots)| Part::Node(layout, slots));
        let mut parts: Vec<Part> =
            nodes.chain(clause.calls.iter().map(|(callee, args)| Part::Call(*callee, args))).collect();
        let mut profiles = vec![Profile {
            example: Rc::new(Unfolding { clause, calls: vec![] }),
            base,
            parses: vec![Parse::default()],
        }];
        let mut uses = vec![0; clause.terms.len()];
        parts.iter().flat_map(Part::slots).copied().chain(0..=arity).for_each(|slot| uses[slot] += 1);
        let mut is_met = vec![false; uses.len()];
        while !parts.is_empty() {
            self.budget.spend((4 * parts.len() + uses.len()) as u64).ok()?;
            // Few parses are open at a time if each part is next to those before it.
            let new =
                |part: &Part| part.slots().iter().filter(|&&slot| slot > 0 && !is_met[slot] && uses[slot] > 1).count();
            let done = |part: &Part| part.slots().iter().filter(|&&slot| is_met[slot] && uses[slot] == 1).count();
            let place = (0..parts.len()).min_by_key(|&at| new(&parts[at]) as isize - done(&parts[at]) as isize)?;
            let part = parts.remove(place);
            for &slot in part.slots() {
                (uses[slot], is_met[slot]) = (uses[slot] - 1, true);
            }
            let kept: Vec<bool> = uses.iter().map(|&count| count > 0).collect();
            let mut larger = Vec::new();
            for profile in &profiles {
                for next in self.extended(profile, part, &kept)? {
                    add(&mut larger, next, self.budget)?;
                }
            }
            profiles = larger;
        }
        Some(profiles.into_iter().map(|it| Profile { base: it.base.projected(arity), ..it }).collect())
    }

    /// The profiles of the cells of `profile` together with those of `part`, in terms of the slots that are `kept`.
    fn extended(&self, profile: &Profile<'a>, part: Part<'a>, kept: &[bool]) -> Option<Vec<Profile<'a>>> {
        match part {
            Part::Node(layout, slots) => {
                let Some(base) = profile.base.with_cell(slots[0]) else { return Some(vec![]) };
                let scene = self.scene(&base, &vec![true; kept.len()]);
                let points: Vec<Point> = slots.iter().map(|&slot| Point::Named(base.class[slot])).collect();
                let symbol = self.grammar.points_to(layout);
                let productions = self.grammar.symbols.iter().flat_map(|symbol| &symbol.productions);
                let parses = productions.filter_map(|production| {
                    let cell = production.cell.as_ref().filter(|cell| Some(cell.symbol) == symbol)?;
                    self.budget.spend(3 * production.parse.cost()).ok()?;
                    scene.unify(production.parse.clone(), &cell.args, &points)
                });
                let parses = self.product(&base, kept, &profile.parses, &parses.collect::<Vec<_>>(), |slot| slot)?;
                Some(vec![Profile { example: profile.example.clone(), base: base.restricted(kept), parses }])
            }
            Part::Call(callee, args) => {
                self.budget.spend((self.profiles[callee].len() * (4 + kept.len() / 8)) as u64).ok()?;
                let fitting =
                    self.profiles[callee].iter().filter_map(|it| Some((profile.base.with(&it.base, args)?, it)));
                let slot = |param: Slot| if param == 0 { 0 } else { args[param - 1] };
                let joined = |(base, other): (Base, &Profile<'a>)| {
                    let parses = self.product(&base, kept, &profile.parses, &other.parses, slot)?;
                    let mut example = Unfolding::clone(&profile.example);
                    example.calls.push((args, other.example.clone()));
                    Some(Profile { example: Rc::new(example), base: base.restricted(kept), parses })
                };
                fitting.map(joined).collect()
            }
        }
    }

    fn scene<'s>(&'s self, base: &'s Base, kept: &[bool]) -> Scene<'s> {
        Scene { grammar: self.grammar, base, survivors: base.survivors(kept), is_whole: false, budget: self.budget }
    }

    /// The parses of two sets of cells, of which `base` is known. The second has its named points given by `slot`.
    fn product(
        &self,
        base: &Base,
        kept: &[bool],
        first: &[Parse],
        second: &[Parse],
        slot: impl Fn(Slot) -> Slot,
    ) -> Option<Vec<Parse>> {
        let (scene, mut found) = (self.scene(base, kept), Vec::new());
        self.budget.spend(10 + kept.len() as u64 / 2).ok()?;
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            let mut both = a.joined(b, &slot);
            both.rename(|point| if let Point::Named(slot) = point { Point::Named(base.class[slot]) } else { point });
            self.budget.spend(2 * both.cost()).ok().filter(|()| found.len() < MOST_KEPT)?;
            scene.complete(both, &mut found)?;
        }
        found.sort_unstable_by(|a, b| {
            (&a.fragments, a.debts.len(), &a.debts).cmp(&(&b.fragments, b.debts.len(), &b.debts))
        });
        let mut parses: Vec<Parse> = Vec::new();
        for parse in found {
            if !parses.iter().rev().take_while(|it| it.fragments == parse.fragments).any(|it| it.subsumes(&parse)) {
                parses.push(parse);
            }
        }
        parses.sort_unstable();
        (parses.len() <= MOST_PARSES).then_some(parses)
    }

    /// Whether a profile of the whole left side has a parse that makes up a case of the right side.
    fn meets_goal(&self, Profile { base, parses, .. }: &Profile) -> Option<()> {
        let scene = Scene { is_whole: true, ..self.scene(base, &[true]) };
        let points: Vec<Point> = base.class[1..].iter().map(|&class| Point::Named(class)).collect();
        let mut found = Vec::new();
        for goal in &self.grammar.symbols[GOAL].productions {
            let Some(goal) = scene.unify(goal.parse.clone(), &goal.parse.fragments[0].root.args, &points) else {
                continue;
            };
            parses.iter().try_for_each(|parse| scene.complete(goal.joined(parse, |slot| slot), &mut found))?;
        }
        let is_done = |it: &Parse| it.debts.is_empty() && it.atoms().count() == 1;
        found.iter().any(is_done).then_some(())
    }
}

/// Adds `profile` unless one with fewer parses stands for it, and drops those that it stands for. Says if it is new.
fn add<'a>(profiles: &mut Vec<Profile<'a>>, profile: Profile<'a>, budget: &Budget) -> Option<bool> {
    let stands_for = |few: &Profile, many: &Profile| {
        few.parses.len() <= many.parses.len()
            && few.base == many.base
            && few.parses.iter().all(|parse| budget.spend(2).is_ok() && many.parses.binary_search(parse).is_ok())
    };
    let kept: usize = profiles.iter().map(|profile| 1 + profile.parses.len()).sum();
    budget.spend(1 + profiles.len() as u64 / 2).ok().filter(|()| kept < MOST_KEPT)?;
    if profiles.iter().any(|known| stands_for(known, &profile)) {
        return Some(false);
    }
    profiles.retain(|known| !stands_for(&profile, known));
    profiles.push(profile);
    Some(true)
}
