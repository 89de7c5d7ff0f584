//! Reasoning about numbers, sequences, datatypes and functions.

mod axioms;
mod candidate;
mod cases;
mod context;
mod encoding;
mod evidence;
mod focus;
mod goal;
mod ground;
mod guess;
mod induction;
mod inference;
mod problem;
mod quantifiers;
mod replay;
mod rules;
mod samples;
mod simplify;
mod solver;
mod strategy;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use self::context::Context;
use self::evidence::Refutation;
use self::induction::Prover;
use self::problem::{Formulas, Problem};
use self::replay::{Guessed, Reason, Replay, Replayed, Step, Trace};
use self::strategy::Strategy;
use super::{Proof, Proved};
use crate::budget::Budget;
use crate::kernel::pure::build::implication;
use crate::kernel::{Theorem, Theory};
use crate::logic::{Kind, Lemma, Name, Quantifier, Term, Var};

/// The claim that the pure `facts` imply the pure `goal`.
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// Induction hypotheses; those that are not pure are ignored.
    pub assumptions: &'a [Lemma],
    pub facts: &'a [Term],
    pub goal: &'a Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Ground reasoning and rewriting: cheap enough to ask thousands of times.
    Quick,
    /// Also quantifier instantiation, lemmas and deeper unfolding; with plenty of steps, guessed lemmas too.
    Full,
    /// Also induction.
    Inductive,
}

#[derive(Clone, Debug)]
pub enum Answer {
    /// The theorem is `used |- goal`, where `used` joins by `&&` some conjuncts of the facts, and some formulas of the
    /// assumptions. It has no assumptions of its own.
    Proved(Proved),
    /// With a guess at literal values of the free variables that make the facts true and the goal false.
    /// A guess counts for nothing until the evaluator has confirmed it.
    Open(Option<Vec<(Var, Term)>>),
}

/// The most parts of a goal that are proved one by one.
const MOST_PARTS: usize = 40;

/// The most steps that the kernel's check of one proof may take. They are not charged to the search.
const CHECKING: u64 = 200_000_000;

/// Proves a query, or guesses why it fails.
pub fn decide(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Answer {
    attempt(theory, query, effort, budget).map_or_else(|stuck| Answer::Open(stuck.guess), Answer::Proved)
}

/// Where an attempt failed.
pub struct Stuck {
    /// The first part of the goal that was not proved.
    pub part: Term,
    guess: Option<Vec<(Var, Term)>>,
}

/// A proof that the kernel has yet to check.
struct Found {
    proof: Proof,
    /// Of the given formulas and the negated goal.
    trace: Trace,
    guessed: Vec<Guessed>,
}

/// Proves a query part by part.
pub fn attempt(theory: &Theory, query: Query<'_>, effort: Effort, budget: &Budget) -> Result<Proved, Stuck> {
    let hypotheses = query.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let facts = query.facts.iter().flat_map(Term::conjuncts).filter(|fact| fact.is_pure());
    let given: Vec<Term> = facts.cloned().chain(hypotheses).collect();
    let (found, checking) = (search(theory, &given, query.goal, effort, budget)?, budget.afresh(CHECKING));
    match certify(&mut Replay::new(theory, &found.guessed, &checking), &found.trace, &given, query.goal) {
        Ok(theorem) => Ok(Proved { proof: found.proof, theorem }),
        Err(flaw) => {
            let is_excused =
                || checking.is_spent() || theory.check_sorts(&[], given.iter().chain([query.goal])).is_err();
            debug_assert!(is_excused(), "the kernel refuses the proof of {given:?} |- {:?}: {flaw:?}", query.goal);
            Err(Stuck { part: query.goal.clone(), guess: None })
        }
    }
}

fn certify(replay: &mut Replay, trace: &Trace, given: &[Term], goal: &Term) -> Replayed<Theorem> {
    let mut clash = trace.replay(replay)?;
    let used = Term::and(given.iter().filter(|formula| clash.used.remove(formula)).cloned());
    let fact = replay.prove(implication(&used, goal), clash)?;
    replay.kernel.conclude(fact)
}

fn search(theory: &Theory, given: &[Term], goal: &Term, effort: Effort, budget: &Budget) -> Result<Found, Stuck> {
    let context = &Context::new(theory, budget.names());
    if goal.is_spatial() {
        return Err(Stuck { part: goal.clone(), guess: None });
    }
    let vars = || Term::free_vars_of(given.iter().chain([goal]));
    let stuck = |part: &Term, problem: &Problem, guess: Option<guess::Guess>| Stuck {
        part: part.clone(),
        guess: guess.and_then(|guess| guess.complete(context, problem, &vars(), budget)),
    };
    let prepare = |facts: &[Term], part: &Term, goal: &Term| {
        Problem::new(context, against(facts, goal), budget).map_err(|_| Stuck { part: part.clone(), guess: None })
    };
    if effort == Effort::Quick && !given.contains(goal) {
        let (problem, simplifier) = prepare(given, goal, goal)?;
        let found = strategy::quick(&problem, simplifier).map_err(|guess| stuck(goal, &problem, guess))?;
        let Refutation { mut evidence, trace } = problem.lift(found);
        evidence.include_equations(given, goal, &problem.solved);
        return Ok(Found { proof: evidence.into_proof(context, given, goal), trace, guessed: vec![] });
    }
    let parts = Some(goal::parts(goal)).filter(|parts| parts.len() <= MOST_PARTS && !given.contains(goal));
    let (mut reasons, whole) = (vec![Reason::Assumed(goal.negated())], goal.clone());
    reasons.extend(parts.is_some().then(|| Reason::deferred(move |replay| goal::joined(replay, &whole))));
    let mut parts = parts.unwrap_or_else(|| vec![goal.clone()]);
    reasons.extend(parts.extract_if(.., |part| given.contains(part)).map(Reason::Assumed));
    if parts.is_empty() {
        let proof = Proof::new("{} is given", vec![goal.clone()], vec![]);
        return Ok(Found { proof, trace: Trace::by_cases(reasons, vec![]), guessed: vec![] });
    }
    let mut taken: Vec<Name> = vars().into_iter().map(|var| var.name).collect();
    let (mut facts, steps) = goal::with_witnesses(context, given, &mut taken);
    let mut strategy = Strategy { prover: Prover::new(context), is_inductive: effort == Effort::Inductive };
    strategy.prover.whole = (parts.len() > 1).then(|| against(&facts, goal));
    let (mut proofs, mut cases) = (Vec::new(), Vec::new());
    let mut settled = Vec::new();
    for (place, part) in parts.iter().enumerate() {
        let is_universal = matches!(part.kind(), Kind::Quant(Quantifier::Forall, ..));
        let (claim, witness) = is_universal.then(|| goal::opened(context, part, &mut taken.clone())).flatten().unzip();
        let claim = claim.unwrap_or_else(|| part.clone());
        let (problem, simplifier) = prepare(&facts, part, &claim)?;
        let found = strategy.refute(&problem, simplifier, 0).map_err(|guess| stuck(part, &problem, guess))?;
        let Refutation { mut evidence, trace } = problem.lift(found);
        strategy.prover.justify(&mut evidence);
        evidence.include_equations(&facts, &claim, &problem.solved);
        proofs.push(evidence.into_proof(context, &facts, &claim));
        let opening = Step { from: part.negated(), to: claim.negated(), reasons: witness.into_iter().collect() };
        let is_useful = goal::simplifies(part, &parts[place + 1..]);
        facts.extend(is_useful.then(|| part.clone()));
        if is_useful { &mut settled } else { &mut cases }.push((part.clone(), trace.after(&Rc::new(vec![opening]))));
    }
    let proof = match proofs.len() {
        1 => proofs.remove(0),
        _ => Proof::new("prove each part that is not given", vec![], proofs),
    };
    reasons.extend(settled.iter().map(|(part, _)| Reason::Assumed(part.clone())));
    let rest = Trace::by_cases(reasons, cases.into_iter().map(|(part, trace)| (part.negated(), trace)).collect());
    let trace = settled.into_iter().rev().fold(rest, Trace::given).after(&Rc::new(steps));
    Ok(Found { proof, trace, guessed: strategy.prover.guessed })
}

/// The formulas that contradict one another if `goal` follows from `facts`.
fn against(facts: &[Term], goal: &Term) -> Formulas {
    let numbered = facts.iter().enumerate().map(|(place, fact)| (fact.clone(), evidence::fact(place)));
    numbered.chain([(goal.negated(), evidence::GOAL)]).collect()
}
