//! `auto`: a search for loop-free code, after Polikarpova and Sergey's synthesis of heap programs.
//!
//! The precondition is opened to its cells ([`known`]), the postcondition is laid over them ([`layout`]), and the
//! values that this leaves open are guessed ([`values`]). If that fails, the search splits on a guard. Nothing here
//! is trusted: the code that it writes ([`code`]) goes through the kernel.

mod code;
mod known;
mod layout;
mod values;

pub use known::{Known, distinct};

use super::{Stack, attempt};
use crate::budget::Budget;
use crate::calculus::{Form, Goal};
use crate::entail::rearrange::Setting;
use crate::entail::{is_obvious, prove};
use crate::justify::Checker;
use crate::logic::{Op, Subst, Term, Var};
use crate::program::Step;
use crate::semantics::State;
use layout::Layout;

/// The steps for a whole search, and for one question in it.
const SEARCH_STEPS: u64 = 8_000_000;
const QUESTION_STEPS: u64 = 150_000;
/// Conditionals inside one another.
const MOST_BRANCHING: usize = 2;

/// What the code is to do, in terms of the values at its start.
enum Plan {
    Straight(Known, Layout),
    Branch(Known, Term, Box<[Plan; 2]>),
}

struct Search<'a> {
    setting: Setting<'a>,
    goal: &'a Goal,
    /// The frame variables that may change, each with the variable for its final value.
    results: Vec<(Var, Var)>,
    /// States that have refuted earlier guesses. Trying a guess on them costs far less than asking the checker.
    refuters: Vec<State>,
}

/// Steps that close the first goal, each already checked.
pub fn search(stack: &Stack, checker: &Checker<'_>) -> Option<Vec<Step>> {
    let (goal, budget) = (stack.first()?, checker.budget(SEARCH_STEPS));
    closing(goal, idle_guard(stack, goal, checker, &budget), checker, &budget)
}

/// The same for a goal that is on no stack, and is not the body of a loop without a variant.
pub fn search_from(goal: &Goal, checker: &Checker<'_>) -> Option<Vec<Step>> {
    closing(goal, None, checker, &checker.budget(SEARCH_STEPS))
}

fn closing(goal: &Goal, idle: Option<Term>, checker: &Checker<'_>, budget: &Budget) -> Option<Vec<Step>> {
    let mut scope = goal.scope().to_vec();
    let mut results = Vec::new();
    for var in goal.frame().iter().filter(|var| goal.post().mentions(&var.name)) {
        let result = var.fresh(|name| scope.iter().any(|other| other.name == *name));
        scope.push(result.clone());
        results.push((var.clone(), result));
    }
    let at_end: Subst = results.iter().map(|(var, result)| (var.name.clone(), result.term())).collect();
    let progress = idle.map(|guard| advances(&guard, &at_end));
    let claim = goal.entails(&Term::and([at_end.apply(goal.post())].into_iter().chain(progress)));
    let setting = Setting { theory: checker.theory, givens: &Term::bool(true), scope: &scope, budget };
    let known = Known::new(&claim, goal, &setting);
    let mut search = Search { setting, goal, results, refuters: vec![] };
    let plan = (0..=MOST_BRANCHING).find_map(|depth| search.plan(&known, depth))?;
    let steps = code::steps(&plan, goal, &search.results)?;
    attempt(goal, &steps, checker).filter(Vec::is_empty).map(|_| steps)
}

/// The guard of a loop with no variant, if `goal` is its body and nothing has moved yet. `skip` would close it.
fn idle_guard(stack: &Stack, goal: &Goal, checker: &Checker<'_>, budget: &Budget) -> Option<Term> {
    let guards = stack.derivation().forms().filter_map(|form| match form {
        Form::While(head) if head.variant.is_empty() && head.invariant.as_ref() == Some(goal.post()) => {
            Some(&head.guards)
        }
        _ => None,
    });
    let holds = |fact: &Term| prove(checker.theory, &goal.entails(fact), &budget.slice(QUESTION_STEPS)).is_ok();
    guards.flatten().find(|guard| holds(guard) && holds(goal.post())).cloned()
}

/// That the final values are nearer to making `guard` false, or at least differ in something that it tests.
fn advances(guard: &Term, at_end: &Subst) -> Term {
    let gap = match guard.as_app() {
        Some((Op::Lt | Op::Le, [low, high]) | (Op::Gt | Op::Ge, [high, low])) => Term::binary(Op::Sub, high, low),
        _ => return Term::or(guard.free_vars().iter().map(|var| at_end.apply(&var.term()).differs(&var.term()))),
    };
    at_end.apply(&gap).less(&gap)
}

impl Search<'_> {
    /// A plan whose conditionals are at most `depth` deep.
    fn plan(&mut self, known: &Known, depth: usize) -> Option<Plan> {
        let layouts = layout::layouts(known, &self.results, &self.setting);
        if let Some(layout) = layouts.into_iter().find_map(|layout| self.complete(known, layout)) {
            return Some(Plan::Straight(known.clone(), layout));
        }
        let deeper = depth.checked_sub(1)?;
        known.guards().into_iter().find_map(|guard| {
            let setting = self.setting;
            let is_decided =
                |fact: &Term| is_obvious(setting.theory, &known.entails(fact), &setting.budget.slice(QUESTION_STEPS));
            if setting.budget.is_spent() || is_decided(&guard) || is_decided(&guard.negated()) {
                return None;
            }
            let mut branch = |fact: &Term| self.plan(&known.assuming(fact, &setting), deeper);
            let branches = Box::new([branch(&guard)?, branch(&guard.negated())?]);
            Some(Plan::Branch(known.clone(), guard, branches))
        })
    }
}
