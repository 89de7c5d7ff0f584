//! The rewrites of `entail::rearrange` keep the meaning, and the frames that are inferred are true.

use fastrand::Rng;

use super::campaign::campaign;
use super::grammar::pick;
use super::oracle::{Search, search};
use super::world::World;
use crate::entail::infer_frame;
use crate::entail::rearrange::{Exposed, Setting, Symbolic, is_immediate, substituted};
use crate::logic::{Op, Sequent, Sort, Subst, Term, Var};
use crate::program::Redex;

const STATES: u64 = 60;

/// The entailments that a rewrite of a random assertion stands on. None, if it changed nothing.
type Rewrite = fn(&World, &Setting<'_>, &mut Rng) -> Vec<Sequent>;

const REWRITES: [(&str, Rewrite); 8] = [
    ("substitutions", substitution),
    ("tidyings", tidying),
    ("prenex forms", prenex),
    ("exposed cells", exposing),
    ("unfoldings and foldings", unfolding),
    ("immediate entailments", immediate),
    ("frames", framing),
    ("normal forms", computing),
];

#[test]
fn a_rewrite_keeps_the_meaning() {
    let mut latest = None;
    let tally = campaign(400, |seed, rng, tally| {
        let (world, (kind, rewrite)) = (World::of(seed, &mut latest), REWRITES[(seed % 8) as usize]);
        let (givens, budget) = (world.term("{given}", rng), world.checker().budget(u64::MAX));
        let setting = Setting { theory: world.theory(), givens: &givens, scope: &world.vars, budget: &budget };
        let claims = rewrite(world, &setting, rng);
        tally.note(kind, if claims.is_empty() { "left alone" } else { "made" });
        claims.iter().try_for_each(|claim| match search(world.theory(), claim, STATES, rng) {
            Search::Found(state) => Err(format!("{}one of the {kind} needs\n{claim}\nnot so in {state:?}", world.text)),
            _ => Ok(()),
        })
    });
    REWRITES.iter().for_each(|(kind, _)| tally.expect(kind, &[("made", 20)]));
}

fn equivalent(givens: &Term, before: &Term, after: &Term) -> Vec<Sequent> {
    let entails = |left: &Term, right: &Term| Sequent::new(Term::and([left.clone(), givens.clone()]), right.clone());
    if before == after { vec![] } else { vec![entails(before, after), entails(after, before)] }
}

/// `P[e/x]`, simplified, is `exists x'. x' = e && P[x'/x]` for a new x'.
fn substitution(world: &World, _: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let before = world.term(if rng.bool() { "{formula} && {formula}" } else { "{assertion}" }, rng);
    let mut vars = before.free_vars();
    vars.retain(|var| !matches!(var.sort, Sort::Data(_)));
    let Some(var) = (!vars.is_empty()).then(|| pick(&vars, rng)) else { return vec![] };
    let value = world.term(if var.sort == Sort::Int { "{int}" } else { "{seq}" }, rng);
    let new = Var::new("new", var.sort.clone());
    let meant =
        Term::exists(vec![new.clone()], Term::and([new.term().equals(&value), before.substitute(var, &new.term())]));
    equivalent(&Term::bool(true), &meant, &substituted(&before, &Subst::from_iter([(var.name.clone(), value)])))
}

/// The kernel's computation, of a formula that a substitution has left with something to work out.
fn computing(world: &World, _: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let mut before = world.term(if rng.bool() { "{formula} && {formula}" } else { "{assertion}" }, rng);
    for var in before.free_vars() {
        let pattern = [(Sort::Int, "{int}"), (Sort::seq(Sort::Int), "{seq}")].into_iter().find(|it| it.0 == var.sort);
        if let Some((_, pattern)) = pattern.filter(|_| rng.bool()) {
            before = before.substitute(&var, &world.term(pattern, rng));
        }
    }
    equivalent(&Term::bool(true), &before, &crate::kernel::heap::normal(&before))
}

fn tidying(world: &World, setting: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let before = world.term("{untidy}", rng);
    equivalent(&Term::bool(true), &before, &Symbolic::of(&before, if rng.bool() { setting.scope } else { &[] }).tidy())
}

fn prenex(world: &World, _: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let before = world.term("({untidy}) {both} ({untidy})", rng);
    let (vars, body) = before.prenex().open_exists(|name| **name == *"x");
    equivalent(&Term::bool(true), &before, &Term::exists(vars, body))
}

/// The cases are the assertion; and in each, reading, writing and freeing the cell do as the semantics says.
fn exposing(world: &World, setting: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let (before, address, value) = (world.term("{owner}", rng), world.term("{place}", rng), world.term("{atom}", rng));
    let Some(cells) = setting.expose(Symbolic::of(&before, setting.scope), &address) else { return vec![] };
    let whole = Term::or(cells.iter().map(|cell| Term::exists(cell.case.vars.clone(), cell.case.body())));
    let beside = |rest: Term| Term::sep([Term::allocated(&address), rest]);
    let effects = |cell: &Exposed| {
        let read = Term::sep([Term::points_to(&address, [cell.value()]), Term::bool(true)]);
        let written =
            cell.clone().written(&value).map(|it| Term::points_to(&address, [value.clone()]).wand(&it.body()));
        let freed = cell.clone().freed().map(Symbolic::tidy);
        let after = Term::and([read].into_iter().chain(written.into_iter().chain(freed).map(beside)));
        Sequent::new(Term::and([cell.case.body(), cell.owed.clone(), setting.givens.clone()]), after)
    };
    equivalent(setting.givens, &before, &whole).into_iter().chain(cells.iter().map(effects)).collect()
}

fn unfolding(world: &World, setting: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let (first, second) = (world.term("{owner}", rng), world.term("{assertion}", rng));
    let ops: Vec<&Op> = world.theory().reachable([&first, &second]);
    let Some(op) = (!ops.is_empty()).then(|| *pick(&ops, rng)) else { return vec![] };
    let redex = Redex { op: op.clone(), call: None };
    let Some(mut after) = setting.unfolded(&first, &second, &redex) else { return vec![] };
    if rng.bool() {
        after = setting.folded(&after.first, &after.second, &redex).unwrap_or(after);
    }
    [equivalent(setting.givens, &first, &after.first), equivalent(setting.givens, &second, &after.second)].concat()
}

fn immediate(world: &World, _: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    Vec::from_iter(Some(world.sequent("{repetition}", rng)).filter(is_immediate))
}

/// The left side is, in one of the cases, what was wanted beside the frame. If that is pure, it takes no cell.
fn framing(world: &World, setting: &Setting<'_>, rng: &mut Rng) -> Vec<Sequent> {
    let Sequent { left, right, .. } = world.sequent("{framing}", rng);
    let (holes, wanted) = right.open_exists(|name| setting.scope.iter().any(|var| var.name == *name));
    let Some(cases) = infer_frame(setting.theory, &left, &holes, &wanted, setting.budget) else { return vec![] };
    let whole = cases.into_iter().map(|case| {
        let parts = [Subst::of(&holes, &case.witnesses).apply(&wanted), case.frame];
        Term::exists(case.vars, if wanted.is_pure() { Term::and(parts) } else { Term::sep(parts) })
    });
    vec![Sequent::new(left, Term::or(whole))]
}
