//! Real traces, corrupted at random, and then offered for claims that differ from their own.

use fastrand::Rng;

use crate::budget::Budget;
use crate::entail::pure::replay::{Clash, Replay, Trace};
use crate::entail::pure::{Effort, certify, search};
use crate::logic::{Kind, Op, Sort, Term};
use crate::semantics::{Evaluator, Store, Value};
use crate::testing::Fixture;

const CLAIMS: [&str; 8] = [
    "x = y + 1 && A = a :: B |- sum(A) - x = a + sum(B) - y - 1",
    "(x < y || x < z) && y <= 2 && z <= 2 && x >= 1 |- x = 1",
    "2 * x < 2 * y + 1 && y <= x |- x = y",
    "0 <= a && a <= b |- a * a <= b * b",
    "a = q * b + r && 0 <= r && r < b |- q = a div b",
    "0 <= i && i < len(A) |- sum(A[0..i + 1]) = sum(A[0..i]) + A[i]",
    "A ++ B = A ++ C && len(B) > 0 |- exists k. 0 <= k && k < len(C) && C[k] = B[0]",
    "n >= 0 |- twice(n) = 2 * n",
];

/// `term` with a number moved or a comparison changed, here and there.
fn slipped(term: &Term, random: &mut Rng) -> Term {
    match term.kind() {
        Kind::Int(_) if random.u8(..6) == 0 => term.offset(random.i32(-1..=1)),
        Kind::App(Op::Lt | Op::Le | Op::Ge | Op::Gt | Op::Eq, args)
            if *args[0].sort() == Sort::Int && random.u8(..8) == 0 =>
        {
            Term::op(random.choice([Op::Lt, Op::Le, Op::Ge, Op::Ne]).unwrap(), args.clone())
        }
        _ => term.map_children(|part| slipped(part, random)),
    }
}

fn corrupt(clash: &mut Clash, claim: &[Term], random: &mut Rng) {
    clash.used.extend(claim.iter().cloned());
    clash.facts.retain(|_| random.u8(..40) > 0);
    clash.clauses.retain(|_| random.u8(..20) > 0);
    for (formula, truth) in clash.clauses.iter_mut().flatten() {
        if random.u8(..30) == 0 {
            (*formula, *truth) = (slipped(formula, random), random.bool());
        }
    }
    if random.u8(..4) == 0 {
        let invented = random.choice(claim).map(|formula| (formula.clone(), random.bool()));
        clash.clauses.insert(random.usize(..=clash.clauses.len()), invented.into_iter().collect());
    }
}

#[test]
fn a_corrupted_trace_proves_nothing_false() {
    let fixture = Fixture::new("fun twice(n) := if n <= 0 then 0 else 2 + twice(n - 1)");
    let (theory, mut random, mut accepted, mut rejected) = (&fixture.theory, Rng::with_seed(0), 0, 0);
    for claim in CLAIMS.map(|text| fixture.sequent(text)) {
        let (given, budget): (Vec<Term>, _) =
            (claim.left.conjuncts().into_iter().cloned().collect(), Budget::new(2_000_000));
        let Ok(found) = search(theory, &given, &claim.right, Effort::Inductive, &budget) else { panic!("{claim}") };
        for _ in 0..std::env::var("REFINE_LONG").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(100) {
            let stated: Vec<Term> =
                [&claim.right].into_iter().chain(&given).map(|it| slipped(it, &mut random)).collect();
            let (trace, formulas, seed) = (found.trace.clone(), stated.clone(), random.u64(..));
            let corrupted = Trace::new(move |replay| {
                let mut clash = trace.replay(replay)?;
                corrupt(&mut clash, &formulas, &mut Rng::with_seed(seed));
                Ok(clash)
            });
            let mut replay = Replay::new(theory, &found.guessed, &budget.afresh(1_000_000));
            let Ok(theorem) = certify(&mut replay, &corrupted, &stated[1..], &stated[0]) else {
                rejected += 1;
                continue;
            };
            accepted += 1;
            let formula = theorem.sequent().left.implies(&theorem.sequent().right);
            for _ in 0..50 {
                let mut value = |sort: &Sort| {
                    let numbers: Vec<Term> = (0..3).map(|_| Term::int(random.i32(-1..=2))).collect();
                    let sequence = Term::apply(Op::SeqLit, numbers[..random.usize(..3)].to_vec(), Sort::seq(Sort::Int));
                    Value::of_term(if *sort == Sort::Int { &numbers[0] } else { &sequence }).unwrap()
                };
                let store: Store = formula.free_vars().into_iter().map(|var| (var.clone(), value(&var.sort))).collect();
                let truth = Evaluator::new(theory, &Budget::new(100_000)).value(&formula, &store);
                assert!(truth != Some(Value::Bool(false)), "{formula} is false of {store:?}");
            }
        }
    }
    assert!(accepted * 20 > rejected && rejected > accepted, "{accepted} are accepted and {rejected} rejected");
}
