//! The rules that take facts to facts.

use super::{DEFINITIONS, World, rounds, steps};
use crate::kernel::pure::build::{fields, implication};
use crate::kernel::pure::{Deduction, Fact, Law, below, strengthened, witnessed};
use crate::kernel::{Reliance, Theorem};
use crate::logic::{Constructor, Op, Sequent, Sort, Term, Var};
use crate::testing::Fixture;

/// Takes a premise of a rule on trust.
fn given(deduction: &mut Deduction, formula: Term) -> Fact {
    let theorem = Theorem::assumed(deduction.theory, Sequent::new(Term::bool(true), formula), Reliance::Admit);
    deduction.lemma(&theorem.unwrap(), &[], &[]).unwrap()
}

fn int(name: &str) -> Var {
    Var::new(name, Sort::Int)
}

fn connective(world: &mut World, atoms: &[Term], depth: usize) -> Term {
    let Some(depth) = depth.checked_sub(1) else {
        let atom = &atoms[world.random.usize(..atoms.len())];
        return if world.random.bool() { atom.negated() } else { atom.clone() };
    };
    let ops = [(Op::And, 2), (Op::Or, 3), (Op::Or, 2), (Op::Implies, 2), (Op::Iff, 2), (Op::Ne, 2), (Op::Ite, 3)];
    let (op, count) = world.random.choice(ops).unwrap();
    Term::op(op, (0..count).map(|_| connective(world, atoms, depth)).collect())
}

#[test]
fn what_follows_by_propagation_is_true() {
    let (fixture, mut accepted) = (Fixture::new(DEFINITIONS), 0);
    let atoms = ["x < y", "y <= x", "x <= y", "x + 0 = y", "y = x + 0", "x + 0 = x + 0"].map(|text| fixture.term(text));
    for seed in 0..rounds(3_000) {
        let (mut world, mut deduction) = (World::new(&fixture, seed), Deduction::new(&fixture.theory, &steps()));
        let claim = implication(&connective(&mut world, &atoms, 2), &connective(&mut world, &atoms, 2));
        let clause =
            |world: &mut World| (0..2).map(|depth| (connective(world, &atoms, depth), world.random.bool())).collect();
        let clauses: Vec<_> = (0..seed % 3).map(|_| clause(&mut world)).collect();
        accepted += u64::from(deduction.follows(claim.clone(), &[], &clauses).is_ok() && world.confirms(&claim, 20));
    }
    assert!((rounds(3_000) / 10..rounds(3_000) * 9 / 10).contains(&accepted), "{accepted} are accepted");
}

#[test]
fn a_step_of_propagation_is_checked_before_it_is_used() {
    let fixture = Fixture::new("");
    let mut deduction = Deduction::new(&fixture.theory, &steps());
    let (p, claim) = (fixture.term("x > 0"), fixture.term("(x > 0 <==> y > 0) || (x > 0 <==> y <= 0)"));
    assert!(deduction.follows(claim.clone(), &[], &[]).is_err());
    assert!(deduction.follows(claim, &[], &[vec![(p.clone(), true)]]).is_ok());
    assert!(deduction.follows(p.clone(), &[], &[vec![(p.clone(), true)]]).is_err());
    assert!(deduction.follows(p, &[Fact(9)], &[]).is_err());
}

#[test]
fn a_name_keeps_its_sort() {
    let fixture = Fixture::new("");
    let mut deduction = Deduction::new(&fixture.theory, &steps());
    let fact = deduction.law(Law::square(&int("x").term())).unwrap();
    let (flag, sequence) = (Var::new("x", Sort::Bool), Var::new("x", Sort::seq(Sort::Int)));
    assert!(deduction.law(Law::emptiness(&sequence.term())).is_err());
    assert!(deduction.substitute(fact, &flag, &Term::bool(true)).is_err());
    assert!(deduction.substitute(fact, &int("x"), &Term::bool(true)).is_err());
    let captured = Term::forall(vec![flag], deduction.formula(fact).unwrap().clone());
    assert!(deduction.follows(implication(&captured, &captured), &[], &[]).is_err());
    assert!(deduction.follows(implication(&Term::emp(), &Term::emp()), &[], &[]).is_err());
    let instance = deduction.substitute(fact, &int("x"), &fixture.term("y - 1")).unwrap();
    assert_eq!(*deduction.formula(instance).unwrap(), fixture.term("0 <= (y - 1) * (y - 1)"));
}

#[test]
fn no_discharged_witness_makes_a_false_fact() {
    let (fixture, mut accepted, mut refused) = (Fixture::new(DEFINITIONS), 0, 0);
    for seed in 0..rounds(1_000) {
        let (mut world, mut deduction) = (World::new(&fixture, seed), Deduction::new(&fixture.theory, &steps()));
        let (quantified, sort) = (world.quantified(1), world.sort());
        let name = if world.random.bool() { world.var(&sort) } else { Var::new("new", sort) };
        let Ok(premise) = witnessed(&quantified, std::slice::from_ref(&name)) else { continue };
        let claim =
            if world.random.bool() { premise.clone() } else { Term::or([quantified.negated(), quantified.clone()]) };
        let fact = deduction.follows(implication(&premise, &claim), &[], &[]).unwrap();
        match deduction.discharge(fact, &quantified, &[name]) {
            Ok(_) => accepted += u64::from(world.confirms(&claim, 10)),
            Err(_) => refused += 1,
        }
    }
    assert!(accepted.min(refused) * 30 > rounds(1_000), "{accepted} are accepted and {refused} refused");
}

#[test]
fn witnesses_are_new_and_different() {
    let fixture = Fixture::new("");
    let general = fixture.term("forall a b. a + x = b");
    assert!(witnessed(&general, &[int("c"), int("d")]).is_ok());
    for names in [vec![int("c"), int("c")], vec![int("c"), int("x")], vec![int("c")]] {
        assert!(witnessed(&general, &names).is_err());
    }
    let mut deduction = Deduction::new(&fixture.theory, &steps());
    let fact = deduction.follows(implication(&Term::bool(false), &Term::bool(false)), &[], &[]).unwrap();
    assert!(deduction.discharge(fact, &general, &[int("c"), int("d")]).is_err());
}

#[test]
fn cases_cover_every_value() {
    let fixture = Fixture::new("");
    let var = Var::new("L", Sort::seq(Sort::Int));
    let accepts = |claim: &str, var: &Var, patterns: &[&str]| {
        let (claim, mut deduction) = (fixture.term(claim), Deduction::new(&fixture.theory, &steps()));
        let patterns = patterns.iter().map(|text| fixture.term(&format!("[0] ++ ({text})")).children().nth(1).cloned());
        let case = |pattern: Term| (pattern.clone(), given(&mut deduction, claim.substitute(var, &pattern)));
        let cases: Vec<_> = patterns.flatten().map(case).collect();
        deduction.cases(claim, var, &cases).is_ok()
    };
    assert!(accepts("sum(L) = x", &var, &["[]", "a :: A"]) && accepts("sum(L) = x", &var, &["[]", "A ++ [a]"]));
    for patterns in [&["[]"][..], &["[]", "0 :: A"], &["[]", "x :: A"], &["[]", "a :: a :: A"], &["A ++ [a]"; 2]] {
        assert!(!accepts("sum(L) = x", &var, patterns), "{patterns:?}");
    }
    assert!(!accepts("x > 0", &int("x"), &[]));
    let mut deduction = Deduction::new(&fixture.theory, &steps());
    let nothing = given(&mut deduction, Term::bool(true));
    let cases =
        ["[0] ++ []", "[0] ++ (a + 0 :: A)"].map(|it| (fixture.term(it).children().nth(1).unwrap().clone(), nothing));
    assert!(deduction.cases(fixture.term("sum(L) = 0"), &var, &cases).is_err());
}

#[test]
fn induction_needs_a_descent_that_ends() {
    let fixture = Fixture::new("");
    let (claim, measure) = (fixture.term("n < 0 || n * n >= n"), int("n").term());
    let accepts = |hypothesis: Term, copy: &str| {
        let mut deduction = Deduction::new(&fixture.theory, &steps());
        let step = given(&mut deduction, implication(&hypothesis, &claim));
        deduction.induction(step, &[int("n")], &[int(copy)], &measure).is_ok()
    };
    let under = |guard: &str| fixture.term(&format!("forall m. {guard} ==> m < 0 || m * m >= m"));
    assert_eq!(below(&[int("n")], &[int("m")], &measure, &claim).to_string(), under("-1 <= n && m < n").to_string());
    assert!(accepts(below(&[int("n")], &[int("m")], &measure, &claim), "m"));
    assert!(!accepts(under("-1 <= n && m <= n"), "m") && !accepts(under("m < n"), "m"));
    assert!(!accepts(below(&[int("n")], &[int("n")], &measure, &claim), "n"));
}

#[test]
fn induction_on_a_derivation_assumes_only_its_premises() {
    let fixture = Fixture::new(DEFINITIONS);
    let (call, claim, vars, copies) = (fixture.term("even(n)"), fixture.term("n mod 2 = 0"), [int("n")], [int("m")]);
    let body = strengthened(&fixture.theory, &call, &claim, &vars, &copies).unwrap();
    assert_eq!(body.to_string(), "n = 0 || n > 0 && (even(n - 2) && (forall m. m = n - 2 ==> m mod 2 = 0))");
    let derived = |body: &Term| {
        let mut deduction = Deduction::new(&fixture.theory, &steps());
        let step = given(&mut deduction, implication(&call, &implication(body, &claim)));
        deduction.derivation(step, &vars, &copies).and_then(|fact| deduction.formula(fact).cloned())
    };
    assert!(World::new(&fixture, 0).confirms(&derived(&body).unwrap(), 10));
    assert!(derived(&claim).is_err());
    let refuses = |call: &str, vars: &[Var], copies: &[Var]| {
        strengthened(&fixture.theory, &fixture.term(call), &claim, vars, copies).is_err()
    };
    assert!(refuses("even(n)", &[], &[]) && refuses("even(n)", &vars, &vars) && refuses("sorted([n])", &vars, &copies));
    assert!(refuses("even(if even(n) then 1 else 0)", &vars, &copies));
}

#[test]
fn a_theorem_names_the_lemmas_it_rests_on_and_has_no_selector() {
    let (fixture, other) = (Fixture::new(DEFINITIONS), Fixture::new(DEFINITIONS));
    let mut deduction = Deduction::new(&fixture.theory, &steps());
    let empty = deduction.law(Law::emptiness(&Var::new("A", Sort::seq(Sort::Int)).term())).unwrap();
    assert!(deduction.conclude(empty).unwrap().rests_on().is_empty());
    let assumed =
        |fixture: &Fixture, text| Theorem::assumed(&fixture.theory, fixture.sequent(text), Reliance::Admit).unwrap();
    assert!(deduction.lemma(&assumed(&other, "x > 0 |- x > 1"), &[], &[]).is_err());
    assert!(deduction.lemma(&assumed(&fixture, "emp |- x > 1"), &[], &[]).is_err());
    let lemma = deduction.lemma(&assumed(&fixture, "x > 0 |- x > 1"), &[], &[]).unwrap();
    assert_eq!(*deduction.conclude(lemma).unwrap().rests_on(), [Reliance::Admit].into());
    let tree = fixture.term("Node(Leaf, 1, Leaf)");
    let Some((constructor @ Constructor::Data(_), _)) = tree.as_constructed() else { panic!("{tree}") };
    let field = &fields(&fixture.theory, &tree, &constructor)[1];
    let fact = deduction.law(Law::antisymmetry(field, field)).unwrap();
    assert!(deduction.conclude(fact).is_err());
}
