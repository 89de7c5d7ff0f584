//! `hint`: steps that apply to the first goal, each with its side conditions proved, and none that leads to a dead end.

use super::dead_end::loss;
use super::direct;
use super::loops::{bounds, reannotated, variants};
use crate::calculus::Goal;
use crate::entail::rearrange::Symbolic;
use crate::entail::refute;
use crate::justify::Checker;
use crate::logic::{Op, Sort, Term, Var};
use crate::program::{Command, Contract, LoopHead, Redex, Step};
use crate::tactic::{Known, Stack, attempt, including, search, search_from};

/// The steps for each side condition of a suggestion, and for the search for whole code.
const TRIAL_STEPS: u64 = 200_000;
const SEARCH_STEPS: u64 = 4_000_000;
const MOST_OF_A_KIND: usize = 3;
/// The candidates of one kind that are tried.
const MOST_TRIED: usize = 8;

pub struct Hint {
    pub steps: Vec<Step>,
    pub reason: &'static str,
    /// What to think about, without the step.
    pub nudge: String,
    /// Whether the steps close the goal, or leave one that `auto` closes.
    pub is_whole: bool,
}

const CALL: &str = "one call closes the goal";
const LOOP: &str = "this loop ends, and then the postcondition holds";

pub fn hints(stack: &Stack, checker: &Checker<'_>) -> Vec<Hint> {
    let Some(goal) = stack.first() else { return vec![] };
    let (trying, searching) = (checker.trying(TRIAL_STEPS), checker.trying(SEARCH_STEPS));
    let whole = search(stack, &searching);
    let closing = |steps: Vec<Step>| Hint { nudge: outline(&steps), steps, reason: "closes the goal", is_whole: true };
    let mut hints: Vec<Hint> = whole.map(closing).into_iter().collect();
    if hints.is_empty() {
        let mut single = direct::commands(goal).into_iter().take(MOST_TRIED).map(|command| vec![Step::Close(command)]);
        hints.extend(single.find(|steps| attempt(goal, steps, &trying).is_some()).map(closing));
    }
    let known = checker.within(goal, |setting| Known::new(&goal.entails(goal.post()), goal, setting));
    let is_code = |term: &Term| term.free_vars().iter().all(|var| goal.variables().contains(var));
    let tests: Vec<Term> = known.guards().into_iter().filter(is_code).collect();
    let opening = goal.pre().prenex().open_exists(|_| false).0.first().map(|_| vec![Step::Open(vec![])]);
    #[rustfmt::skip]
    let kinds = [
        (CALL, "A procedure that you have already does just this.", calls(goal, checker)),
        (LOOP, "This needs a loop. What is true already, and what is missing from the postcondition?",
            if hints.is_empty() { loops(goal, &tests) } else { vec![] }),
        ("reads a cell that is owned", "A cell holds a value that no variable has yet.", reads(goal, &known)),
        ("tells the cases of a predicate apart", "The heap may be empty or not; a test tells which.", splits(&known, &tests)),
        ("shows the cells of a predicate", "A predicate hides cells that are known to be there.", unfoldings(goal, checker)),
        ("names the precondition's witnesses", "The precondition's witnesses have no names yet.", Vec::from_iter(opening)),
        ("sets aside the heap that both sides have", "Some of the heap is the same before and after.", vec![vec![Step::Frame(None)]]),
    ];
    for (reason, nudge, candidates) in kinds {
        let is_viable = |rest: &Goal| match reason {
            // A variant that is bounded may still be one that no body can lower.
            LOOP => search_from(rest, &checker.trying(SEARCH_STEPS / 4)).is_some(),
            _ => loss(rest, checker).is_none(),
        };
        let leads_on =
            |steps: &Vec<Step>| attempt(goal, steps, &trying).is_some_and(|goals| goals.iter().all(is_viable));
        let valid =
            candidates.into_iter().take(if reason == LOOP { 3 * MOST_TRIED } else { MOST_TRIED }).filter(leads_on);
        let most = if reason == LOOP { 1 } else { MOST_OF_A_KIND };
        hints.extend(valid.take(most).map(|steps| Hint {
            steps,
            reason,
            nudge: nudge.to_owned(),
            is_whole: [CALL, LOOP].contains(&reason),
        }));
    }
    hints
}

/// If the first goal is in a loop's body, its invariant with one more bound, with which the body needs fewer tests.
pub fn stronger_invariant(stack: &Stack, found: &[Hint], checker: &Checker<'_>) -> Option<Term> {
    let tests = |steps: &[Step]| steps.iter().filter(|step| matches!(step, Step::If(_))).count();
    let now = found.first().filter(|it| it.is_whole).map_or(usize::MAX, |it| tests(&it.steps));
    let (id, head) = stack.enclosing_loop().filter(|_| now > 0)?;
    let (goal, invariant, start) = (stack.derivation().goal(id), head.invariant.as_ref()?, stack.before_step_at(id)?);
    let at_head = goal.starting(invariant, goal.frame());
    let is_new =
        |bound: &Term| refute(checker.theory, &at_head.entails(bound), &checker.budget(TRIAL_STEPS / 10)).is_some();
    let helps = |stronger: &Term| {
        let new = LoopHead { invariant: Some(stronger.clone()), ..head.clone() };
        let again = stack.redone(start, &|step| reannotated(step, head, &new), &checker.trying(TRIAL_STEPS));
        let is_proved = |again: &Stack| again.derivation().unproved().next().is_none();
        again
            .filter(is_proved)
            .and_then(|it| search(&it, &checker.trying(SEARCH_STEPS / 4)))
            .is_some_and(|it| tests(&it) < now)
    };
    let bounds = bounds(&head.guards, goal.frame()).into_iter().filter(|it| !head.variant.is_empty() && is_new(it));
    bounds.take(MOST_TRIED).filter_map(|bound| including(invariant, &bound, goal.scope())).find(helps)
}

/// What kind of code `steps` make.
fn outline(steps: &[Step]) -> String {
    let commands = steps.iter().filter_map(|step| match step {
        Step::Close(command) | Step::Leading(command, _) => Some(command),
        _ => None,
    });
    let mut deeds: Vec<String> = Vec::new();
    for command in commands {
        let names: Vec<String> = command.assigned().iter().map(|var| format!("`{}`", var.name)).collect();
        let deed = match command {
            Command::Assign(_) => format!("assign {}", names.join(" and ")),
            Command::Pick { target, .. } => format!("choose a member for `{}`", target.name),
            Command::Lookup { .. } => "read a cell".to_owned(),
            Command::Mutate { .. } => "write a cell".to_owned(),
            Command::Cons { .. } | Command::Alloc { .. } => "allocate".to_owned(),
            Command::Dispose(_) => "free a cell".to_owned(),
            Command::Free { .. } => "free some cells".to_owned(),
            Command::Skip | Command::Call { .. } | Command::Assert(_) => continue,
        };
        deeds.extend((!deeds.contains(&deed)).then_some(deed));
    }
    match steps.iter().any(|step| matches!(step, Step::If(_))) {
        true => "No loop is needed, but the code has to tell cases apart. What should it test?".to_owned(),
        false if deeds.is_empty() => "Compare the two conditions: is anything left to do?".to_owned(),
        false => format!("No loop is needed. The code has to {}.", deeds.join(", then ")),
    }
}

/// Calls whose arguments are the variables with the parameters' names, or else the goal's own in order.
fn calls(goal: &Goal, checker: &Checker<'_>) -> Vec<Vec<Step>> {
    let call = |contract: &Contract| {
        let params = contract.parameters();
        let vars = if params.iter().all(|var| goal.variables().contains(var)) {
            &params
        } else {
            goal.variables().get(..params.len())?
        };
        let changed = params
            .iter()
            .zip(vars)
            .filter(|(param, _)| contract.frame.contains(param))
            .map(|(_, var)| var.clone())
            .collect();
        Some(vec![Step::Close(Command::Call {
            callee: contract.symbol.clone(),
            args: vars.iter().map(Var::term).collect(),
            changed,
            with: vec![],
        })])
    };
    checker.callees.iter().rev().filter_map(|callee| call(callee.contract())).collect()
}

/// Loops that keep the precondition, or the postcondition less the conjunct that ends them. Each has a variant.
fn loops(goal: &Goal, tests: &[Term]) -> Vec<Vec<Step>> {
    let until = |done: &Term, stated: Option<Term>| {
        let (guards, invariant) = (vec![done.negated()], stated.unwrap_or_else(|| goal.pre().prenex()));
        let head = |variant| LoopHead {
            guards: guards.clone(),
            invariant: Some(invariant.clone()),
            variant: vec![variant],
            before: vec![],
        };
        variants(&guards, &invariant).into_iter().map(|variant| vec![Step::While(head(variant))]).collect::<Vec<_>>()
    };
    let conjuncts = goal.post().conjuncts();
    let without =
        |done: &Term| Some(Term::and(conjuncts.iter().filter(|other| **other != done).map(|other| Term::clone(other))));
    let weakened = conjuncts
        .iter()
        .filter(|done| conjuncts.len() > 1 && tests.contains(done))
        .map(|done| until(done, without(done)));
    weakened
        .chain(tests.iter().filter(|done| done.mentions_any(goal.frame())).map(|done| until(done, None)))
        .flatten()
        .collect()
}

fn reads(goal: &Goal, known: &Known) -> Vec<Vec<Step>> {
    let is_idle =
        |var: &&Var| var.sort == Sort::Int && !goal.pre().mentions(&var.name) && !goal.post().mentions(&var.name);
    let target = goal
        .frame()
        .iter()
        .find(is_idle)
        .cloned()
        .unwrap_or_else(|| Var::new("t", Sort::Int).fresh(|name| goal.has(name)));
    let declaration = (!goal.has(&target.name)).then(|| Step::Var(vec![target.clone()].into()));
    let unread = known.cells().into_iter().filter(|cell| !known.can_compute(&cell.value, &[], &[]));
    let read = |address| {
        declaration
            .iter()
            .cloned()
            .chain([Step::Leading(Command::Lookup { target: target.clone(), address }, None)])
            .collect()
    };
    unread.map(|cell| read(cell.address)).collect()
}

fn splits(known: &Known, tests: &[Term]) -> Vec<Vec<Step>> {
    let is_of_root = |test: &&Term| {
        known
            .summaries()
            .iter()
            .filter_map(|atom| atom.children().next())
            .any(|root| root.equals(&Term::int(0)) == **test)
    };
    tests.iter().filter(is_of_root).map(|test| vec![Step::If(test.clone())]).collect()
}

fn unfoldings(goal: &Goal, checker: &Checker<'_>) -> Vec<Vec<Step>> {
    let case = Symbolic::of(goal.pre(), goal.scope());
    let is_decided = |place: &usize| {
        checker.within(goal, |setting| setting.cases(&case, *place)).is_some_and(|cases| cases.len() == 1)
    };
    let decided = (0..case.heap.len().min(MOST_TRIED)).filter(is_decided).filter_map(|place| case.heap[place].as_app());
    let mut ops: Vec<&Op> = decided.map(|(op, _)| op).filter(|op| matches!(op, Op::Pred { .. })).collect();
    ops.dedup();
    ops.into_iter().map(|op| vec![Step::Unfold(Redex { op: op.clone(), call: None })]).collect()
}
