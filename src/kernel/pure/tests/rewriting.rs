//! The rewriter, with an advisor that chooses at random.

use std::cell::RefCell;

use fastrand::Rng;

use super::{DEFINITIONS, World, rounds, steps};
use crate::budget::{Budget, Exhausted};
use crate::kernel::pure::{Advisor, Deduction, Move, Range, Rewriter, Scope};
use crate::logic::{Int, Sort, Term, Var};
use crate::testing::Fixture;

struct Reckless(RefCell<Rng>);

impl Advisor for Reckless {
    fn call(&mut self, _: &Term, scope: Scope, _: &Budget) -> Result<Move, Exhausted> {
        let moves = [Move::Keep, Move::Keep, Move::Lift(0), Move::Lift(1), Move::Inline, Move::Unfold, Move::Try];
        Ok(self.0.get_mut().choice(moves).filter(|_| scope.guards < 2).unwrap_or(Move::Keep))
    }

    fn solutions(&self, _: &[Var], forced: &[(Var, Term)]) -> Vec<usize> {
        (0..forced.len()).filter(|_| self.0.borrow_mut().u8(..4) > 0).collect()
    }

    fn writes_out(&self, _: &Term, _: &Int) -> bool {
        self.0.borrow_mut().u8(..8) > 0
    }

    fn range(&self, ranges: &[Range], _: &Term) -> Option<usize> {
        Some(self.0.borrow_mut().usize(..=ranges.len()))
    }
}

#[test]
fn rewriting_keeps_the_meaning_whatever_is_advised() {
    rewrites(|world, sort| world.term(sort, 3));
}

#[test]
fn rewriting_keeps_the_meaning_of_sets_and_bags() {
    rewrites(|world, _| world.about_collections());
}

#[test]
fn writing_out_a_fold_keeps_its_meaning() {
    rewrites(|world, _| {
        let (fold, low) = (world.fold(), world.int(0));
        fold.as_fold().unwrap().over(&low, &low.offset(world.random.i32(-1..4)))
    });
}

fn rewrites(term: impl Fn(&mut World<'_>, &Sort) -> Term) {
    let (fixture, mut confirmed) = (Fixture::new(DEFINITIONS), 0);
    for seed in 0..rounds(4_000) {
        let mut world = World::new(&fixture, seed);
        let advisor = Reckless(Rng::with_seed(seed).into());
        let mut rewriter = Rewriter::new(&fixture.theory, advisor, &Budget::new(5_000));
        let (sort, other) = (world.sort(), world.sort());
        let (term, var, value) = (term(&mut world, &sort), world.var(&other), world.term(&other, 1));
        if !value.mentions(&var.name) && world.random.u8(..4) == 0 {
            rewriter.assume([(var, value)]);
        }
        // No rule may rely on its arguments being normal.
        term.visit(&mut |part| {
            if world.random.u8(..12) == 0 {
                rewriter.accept(part);
            }
        });
        let Ok(rewrite) = rewriter.rewrite(&term) else { continue };
        let mut deduction = Deduction::new(&fixture.theory, &steps());
        let fact = deduction.rewritten(&rewrite).unwrap();
        confirmed += u64::from(term != *rewrite.to() && world.confirms(deduction.formula(fact).unwrap(), 6));
    }
    assert!(confirmed * 3 > rounds(4_000), "only {confirmed} rewrites are confirmed");
}

#[test]
fn a_bound_variable_is_not_confused_with_a_forged_one() {
    let fixture = Fixture::new(DEFINITIONS);
    let (bound, x) = (Var::new("k", Sort::Int), Var::new("x", Sort::Int));
    let forged = steps().names().named("", &Sort::Int);
    let rewriter = || Rewriter::new(&fixture.theory, Reckless(Rng::with_seed(1).into()), &steps());
    let all_at_most = |var: &Var| Term::forall(vec![bound.clone()], bound.term().at_most(&var.term()));
    assert!(rewriter().rewrite(&all_at_most(&forged)).is_err());
    let mut assuming = rewriter();
    assuming.assume([(x.clone(), forged.term())]);
    assert!(assuming.rewrite(&all_at_most(&x)).is_err());
    let standard = Var::new("|bound0", Sort::Int);
    assert!(rewriter().rewrite(&all_at_most(&standard)).unwrap().to().mentions(&standard.name));
}

#[test]
fn a_rewrite_holds_only_of_its_own_theory_and_sorts() {
    let (fixture, other) = (Fixture::new(DEFINITIONS), Fixture::new(DEFINITIONS));
    let mut rewriter = Rewriter::new(&fixture.theory, Reckless(Rng::with_seed(1).into()), &steps());
    let rewrite = rewriter.rewrite(&fixture.term("x + x")).unwrap();
    assert!(Deduction::new(&fixture.theory, &steps()).rewritten(&rewrite).is_ok());
    assert!(Deduction::new(&other.theory, &steps()).rewritten(&rewrite).is_err());
    rewriter.assume([(Var::new("x", Sort::Bool), Term::bool(true)), (Var::new("y", Sort::Bool), Term::bool(true))]);
    let confused = rewriter.rewrite(&fixture.term("[x + 0] = [y + 0]")).unwrap();
    assert!(Deduction::new(&fixture.theory, &steps()).rewritten(&confused).is_err());
}
