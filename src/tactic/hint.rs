//! `hint`: steps that apply to the first goal, each with its side conditions proved.

use super::auto::Known;
use super::{Stack, attempt, search};
use crate::calculus::Goal;
use crate::entail::rearrange::Symbolic;
use crate::justify::Checker;
use crate::logic::{Op, Sort, Term, Var};
use crate::program::{Command, Contract, LoopHead, Redex, Step};

/// The steps for each side condition of a suggestion, and for the search for whole code.
const TRIAL_STEPS: u64 = 200_000;
const SEARCH_STEPS: u64 = 4_000_000;
const MOST_OF_A_KIND: usize = 3;
/// The candidates of one kind that are tried.
const MOST_TRIED: usize = 8;

pub struct Hint {
    pub steps: Vec<Step>,
    pub reason: &'static str,
}

pub fn hints(stack: &Stack, checker: &Checker<'_>) -> Vec<Hint> {
    let Some(goal) = stack.first() else { return vec![] };
    let trying = Checker { steps: Some(TRIAL_STEPS), solver: None, admitted: &[], ..*checker };
    let whole = search(stack, &Checker { steps: Some(SEARCH_STEPS), ..trying });
    let mut hints: Vec<Hint> = whole.map(|steps| Hint { steps, reason: "closes the goal" }).into_iter().collect();
    let known = checker.within(goal, |setting| Known::new(&goal.entails(goal.post()), goal, setting));
    let is_code = |term: &Term| term.free_vars().iter().all(|var| goal.variables().contains(var));
    let tests: Vec<Term> = known.guards().into_iter().filter(is_code).collect();
    let is_needed = hints.is_empty();
    let kinds = [
        ("one call closes the goal", calls(goal, checker)),
        ("on leaving this loop the postcondition holds", if is_needed { loops(goal, &tests) } else { vec![] }),
        ("reads a cell that is owned", reads(goal, &known)),
        ("tells the cases of a predicate apart", splits(&known, &tests)),
        ("shows the cells of a predicate", unfoldings(goal, checker)),
        (
            "names the precondition's witnesses",
            Vec::from_iter((goal.pre().prenex().open_exists(|_| false).0.first()).map(|_| vec![Step::Open(vec![])])),
        ),
        ("sets aside the heap that both sides have", vec![vec![Step::Frame(None)]]),
    ];
    for (reason, candidates) in kinds {
        let valid = candidates.into_iter().take(MOST_TRIED).filter(|steps| attempt(goal, steps, &trying).is_some());
        hints.extend(valid.take(MOST_OF_A_KIND).map(|steps| Hint { steps, reason }));
    }
    hints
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
        })])
    };
    checker.callees.iter().rev().filter_map(|callee| call(callee.contract())).collect()
}

/// Loops that keep the precondition, or the postcondition less the conjunct that ends them.
fn loops(goal: &Goal, tests: &[Term]) -> Vec<Vec<Step>> {
    let until = |done: &Term, invariant| {
        vec![Step::While(LoopHead { guards: vec![done.negated()], invariant, variant: vec![], before: vec![] })]
    };
    let conjuncts = goal.post().conjuncts();
    let without =
        |done: &Term| Some(Term::and(conjuncts.iter().filter(|other| **other != done).map(|other| Term::clone(other))));
    let weakened = conjuncts
        .iter()
        .filter(|done| conjuncts.len() > 1 && tests.contains(done))
        .map(|done| until(done, without(done)));
    weakened.chain(tests.iter().filter(|done| done.mentions_any(goal.frame())).map(|done| until(done, None))).collect()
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
    let declaration = (!goal.has(&target.name)).then(|| Step::Var(vec![target.clone()]));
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
