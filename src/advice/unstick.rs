//! What may settle an undecided entailment: a proof step that has been tried, or else a lemma to prove.

use crate::entail::rearrange::{Symbolic, eliminate};
use crate::entail::refute;
use crate::justify::{Argument, Checker, Move, variables};
use crate::logic::{Kind, Op, Sequent, Sort, Subst, Term, Var};
use crate::program::Redex;

/// The steps for each case that a proof step leaves, and for a look for a counterexample to a lemma.
const TRIAL_STEPS: u64 = 600_000;
const GLANCE_STEPS: u64 = 100_000;
const MOST_TRIED: usize = 10;

pub enum Remedy {
    /// A proof step, as it is typed, after which the checker proves the rest.
    Step(String),
    /// The fact that the checker lacks.
    Lemma(Sequent),
}

/// The variables on which a recursive function or predicate of `claim` is applied, or that it multiplies,
/// sequences and trees first.
fn inductive(claim: &Sequent, checker: &Checker<'_>) -> Vec<Var> {
    let (free, mut found) = (claim.free_vars(), Vec::new());
    for side in [&claim.right, &claim.left] {
        side.visit(&mut |part| {
            let is_product =
                part.args_of(&Op::Mul).is_some_and(|factors| factors.iter().all(|it| it.as_int().is_none()));
            if is_product
                || part.as_app().is_some_and(|(op, _)| {
                    matches!(op, Op::Fun(_) | Op::Pred { .. }) && checker.theory.is_recursive(op)
                })
            {
                let new = part.free_vars().into_iter().filter(|var| free.contains(var) && var.sort != Sort::Bool);
                found.extend(new.filter(|var| !found.contains(var)).collect::<Vec<_>>());
            }
        });
    }
    found.sort_by_key(|var| var.sort == Sort::Int);
    found
}

/// The proof steps worth trying on `claim`, each with its text.
fn moves(claim: &Sequent, checker: &Checker<'_>) -> Vec<(String, Move)> {
    let (scope, mut found) = (variables(claim), Vec::new());
    found.extend(inductive(claim, checker).into_iter().map(|var| (format!("induct {}", var.name), Move::Induct(var))));
    for side in [&claim.right, &claim.left] {
        side.visit(&mut |part| {
            let step = match part.kind() {
                Kind::App(op @ (Op::Fun(symbol) | Op::Pred { symbol, .. }), _) => {
                    (format!("unfold {}", symbol.name), Move::Unfold(Redex { op: op.clone(), call: None }))
                }
                Kind::App(Op::Ite, args) if args[0].free_vars().iter().all(|var| scope.contains(var)) => {
                    (format!("cases {}", args[0]), Move::Cases(args[0].clone()))
                }
                _ => return,
            };
            found.extend(found.iter().all(|(text, _)| *text != step.0).then_some(step));
        });
    }
    found
}

/// `stuck` with only the facts that bear on its right side, and without `old`, which a lemma may not mention.
fn lemma(stuck: &Sequent, checker: &Checker<'_>) -> Sequent {
    let mut lemma = Sequent::new(stuck.left.clone(), stuck.right.clone());
    if stuck.right.is_pure() {
        let (mut facts, mut vars, mut kept) =
            (Symbolic::of(&stuck.left, &stuck.free_vars()).facts, stuck.right.free_vars(), vec![]);
        let mut right = vec![stuck.right.clone()];
        eliminate(&mut stuck.free_vars(), &mut facts, &mut right);
        vars.extend(right[0].free_vars());
        // Each round takes in the facts that share a variable with those so far, until the claim looks true.
        loop {
            let smaller = Sequent::new(Term::and(kept.clone()), right[0].clone());
            let more: Vec<Term> = facts.extract_if(.., |fact| fact.mentions_any(&vars)).collect();
            if refute(checker.theory, &smaller, &checker.budget(GLANCE_STEPS)).is_none()
                && (!kept.is_empty() || more.is_empty())
            {
                lemma = smaller;
                break;
            } else if more.is_empty() {
                break;
            }
            vars.extend(Term::free_vars_of(&more));
            kept.extend(more);
        }
    }
    let (vars, mut plain) = (lemma.free_vars(), Vec::<Var>::new());
    for var in &vars {
        let letters: String = var.name.chars().filter(|c| crate::syntax::token::is_name_char(*c)).collect();
        let name = var.name.of_old().map_or(letters, |name| format!("{name}0"));
        let is_taken = |name: &_| vars.iter().chain(&plain).any(|other| other != var && other.name == *name);
        plain.push(Var::new(name, var.sort.clone()).fresh(is_taken));
    }
    let renaming = Subst::renaming(&vars, &plain);
    Sequent::new(renaming.apply(&lemma.left), renaming.apply(&lemma.right))
}

/// What to do about the first case of `argument`, of which the checker could not prove `stuck`.
pub fn remedy(argument: &Argument, stuck: &Sequent, checker: &Checker<'_>) -> Option<Remedy> {
    let case = argument.cases().next()?;
    let alone = Argument::new(case.clone());
    let settles = |(place, (_, step)): &(usize, (String, Move))| {
        // The first is much the likeliest.
        let trying = checker.trying(if *place == 0 { 3 * TRIAL_STEPS } else { TRIAL_STEPS });
        alone.after(step, &trying).is_ok_and(|next| next.conclude(&trying).is_proved())
    };
    if let Some((_, (text, _))) = moves(case, checker).into_iter().take(MOST_TRIED).enumerate().find(settles) {
        return Some(Remedy::Step(text));
    }
    let is_true = refute(checker.theory, stuck, &checker.budget(GLANCE_STEPS)).is_none();
    Some(Remedy::Lemma(lemma(if is_true { stuck } else { case }, checker)))
}
