//! What each command does to an assertion, as a user is shown it: its strongest postcondition, made tidy.

use std::sync::Arc;

use super::condition::Evidence;
use super::earlier::{Effect, Precision, apart, compares_variables, ending, moved_on, remainder};
use super::plan::{Access, Ending, Plan, Source, View, Way, all_of};
use super::{Checker, Condition, calls};
use crate::calculus::{Goal, Misfit, Purpose, holds, new_values, permitted};
use crate::entail::rearrange::{Exposed, Symbolic, substituted};
use crate::entail::{Framed, Proof};
use crate::kernel::Theorem;
use crate::logic::{Op, Sort, Subst, Term, Var};
use crate::program::Command;

/// The weakest precondition of `command` for the goal's postcondition, simplified.
pub fn weakest(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Term, Misfit> {
    let post = goal.post();
    let fresh = |name: &str| Var::new(name, Sort::Int).fresh(|name| goal.has(name));
    Ok(match command {
        Command::Skip => post.clone(),
        Command::Assign(pairs) => substituted(post, &new_values(pairs)),
        Command::Lookup { target, address } => {
            let value = fresh("v");
            let read = Term::and([holds(address, &value), post.substitute(target, &value.term())]);
            Term::exists(vec![value], read)
        }
        Command::Mutate { address, value } => {
            Term::sep([Term::allocated(address), Term::points_to(address, [value.clone()]).wand(post)])
        }
        Command::Cons { target, values } => {
            let place = fresh("a");
            let cells = Term::points_to(&place.term(), values.clone());
            Term::forall(vec![place.clone()], cells.wand(&post.substitute(target, &place.term())))
        }
        Command::Dispose(address) => Term::sep([Term::allocated(address), post.clone()]),
        Command::Assert(claim) => Term::and([claim.clone(), post.clone()]),
        Command::Call { .. } | Command::Alloc { .. } | Command::Free { .. } | Command::Pick { .. } => {
            calls::weakest(&calls::shape(goal, command, checker)?, post).term
        }
    })
}

/// A command's effect, with all its conditions and the plan of its proof.
pub(super) struct Strongest {
    pub conditions: Vec<Condition>,
    pub post: Term,
    pub precision: Precision,
    pub plan: Arc<Plan>,
}

/// The strongest postcondition of `command` from the goal's precondition P, with x₀ for the earlier value of x.
///
/// | command | if P holds | postcondition |
/// |---|---|---|
/// | `x := e` | | `∃x₀. P[x₀/x] ∧ x = e[x₀/x]` |
/// | `x := @e` | `e ↪ v` | `∃x₀. P[x₀/x] ∧ x = v[x₀/x]` |
/// | `@e := v` | `e ↦ _ ∗ R` | `e ↦ v ∗ R` |
/// | `x := cons(e…)` | | `∃x₀. x ↦ [e…][x₀/x] ∗ P[x₀/x]` |
/// | `dispose e` | `e ↦ _ ∗ R` | `R` |
pub(super) fn strongest(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Strongest, Misfit> {
    let defined = permitted(goal, command, checker.context())?;
    // What a local invariant said of an earlier value is no longer given afterwards.
    let (changed, kept) = (command.assigned(), goal.kept_of(&command.assigned()));
    let is_recalled =
        !kept.is_true() && command.expressions().iter().chain([goal.pre()]).any(|part| part.mentions_any(&changed));
    let goal = &if is_recalled { goal.starting(&Term::and([goal.pre().clone(), kept]), &[]) } else { goal.clone() };
    let Effect { mut conditions, evidence, post, precision, way } = effect(goal, command, checker)?;
    let plan = Arc::new(Plan { goal: goal.clone(), command: command.clone(), way });
    if let Some((condition, proof)) = conditions.first_mut().zip(evidence) {
        condition.evidence = Some(Evidence::Planned(proof, plan.clone()));
    }
    let conditions = defined.into_iter().map(Condition::from).chain(conditions).collect();
    Ok(Strongest { conditions, post, precision, plan })
}

fn exact(post: Term, way: Way) -> Effect {
    Effect { conditions: vec![], evidence: None, post, precision: Precision::Exact, way }
}

fn effect(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Effect, Misfit> {
    let whole = || Symbolic::of(goal.pre(), goal.scope());
    let unchanged = |case: Symbolic| ending(case, |_| Subst::default());
    Ok(match command {
        Command::Skip => exact(goal.pre().clone(), Way::Skip),
        Command::Assign(pairs) => assigned(goal, &command.assigned(), &new_values(pairs)),
        Command::Cons { target, values } => {
            let ending = ending(whole(), |case| {
                let earlier = moved_on(goal, case, std::slice::from_ref(target));
                case.heap.push(Term::points_to(&target.term(), values.iter().map(|value| earlier.apply(value))));
                earlier
            });
            exact(ending.tidied.term.clone(), Way::Cons(ending))
        }
        Command::Lookup { target, address } => {
            let read = |case: &mut Symbolic, value: Term| {
                let earlier = moved_on(goal, case, std::slice::from_ref(target));
                case.facts.push(target.term().equals(&earlier.apply(&value)));
                earlier
            };
            let seen = |cell: Exposed| Some(ending(cell.case.clone(), |case| read(case, cell.value())));
            access(goal, command, address, checker, seen, || {
                let mut value = Var::new("v", Sort::Int);
                let ending = ending(whole(), |case| {
                    value = case.fresh(&value);
                    case.heap = vec![Term::and([Term::sep(case.heap.clone()), holds(address, &value)])];
                    read(case, value.term())
                });
                (ending.tidied.term.clone(), Way::BlindLookup(value, ending))
            })
        }
        Command::Mutate { address, value } => access(
            goal,
            command,
            address,
            checker,
            |cell| cell.written(value).map(unchanged),
            || {
                let rest = remainder(goal.pre(), &Term::allocated(address));
                (Term::sep([Term::points_to(address, [value.clone()]), rest]), Way::Blind)
            },
        ),
        Command::Dispose(address) => {
            let free = |cell: Exposed| {
                let mut case = cell.freed()?;
                if compares_variables(goal) {
                    case.facts.extend(apart(address, &case));
                }
                Some(unchanged(case))
            };
            let blind = || (remainder(goal.pre(), &Term::allocated(address)), Way::Blind);
            // What is left no longer says that the address differed from all the others.
            Effect { precision: Precision::Rough, ..access(goal, command, address, checker, free, blind) }
        }
        Command::Assert(claim) => {
            // Two descriptions of one heap would be hard to use, so the new one replaces the old.
            let known = goal
                .pre()
                .conjuncts()
                .into_iter()
                .filter(|part| (claim.is_pure() || part.is_pure()) && !claim.conjuncts().contains(part));
            let post = Term::and(known.cloned().chain([claim.clone()]));
            let conditions = vec![Condition::new(Purpose::Owned(command.clone()), goal.entails(claim))];
            let precision = if claim.is_pure() { Precision::Exact } else { Precision::Plain };
            Effect { conditions, evidence: None, post, precision, way: Way::Assert }
        }
        Command::Call { .. } | Command::Alloc { .. } | Command::Free { .. } | Command::Pick { .. } => {
            calls::strongest(goal, command, calls::shape(goal, command, checker)?, checker)
        }
    })
}

/// The effect of giving `vars` their `values`. Conjuncts that mention none of them stay as they were written.
fn assigned(goal: &Goal, vars: &[Var], values: &Subst) -> Effect {
    let (touched, kept): (Vec<Term>, Vec<Term>) =
        goal.pre().conjuncts().into_iter().cloned().partition(|part| part.mentions_any(vars));
    let touched = Term::and(touched);
    let ending = ending(Symbolic::of(&touched, goal.scope()), |case| {
        let earlier = moved_on(goal, case, vars);
        case.facts.extend(vars.iter().map(|var| var.term().equals(&substituted(&values.apply(&var.term()), &earlier))));
        earlier
    });
    let changed = ending.tidied.term.clone();
    let post = match changed.is_spatial() {
        true => Term::and([changed].into_iter().chain(kept)),
        false => Term::and(kept.into_iter().chain([changed])),
    };
    exact(post, Way::Assign(touched, ending))
}

/// The effect of a command that needs the cell at `address`. `act` gives it for a case that shows the cell, and
/// `otherwise` for a precondition in which the cell cannot be found.
fn access(
    goal: &Goal,
    command: &Command,
    address: &Term,
    checker: &Checker<'_>,
    act: impl Fn(Exposed) -> Option<Ending>,
    otherwise: impl FnOnce() -> (Term, Way),
) -> Effect {
    let owned = Term::sep([Term::allocated(address), Term::bool(true)]);
    let (mut condition, mut evidence) = (Condition::new(Purpose::Owned(command.clone()), goal.entails(&owned)), None);
    let mut acted = |source: Source| {
        let start = Symbolic::of(source.assertion(goal), goal.scope());
        let names = start.vars.clone();
        let route = checker.within(goal, |setting| setting.route(start, address))?;
        let owing = route.cells().into_iter().filter(|cell| !cell.owed.is_true());
        let owed: Vec<_> = owing.map(|cell| goal.claim(&cell.case.body(), &cell.owed)).collect();
        let endings = route.cells().into_iter().cloned().map(&act).collect::<Option<Vec<_>>>()?;
        if owed.is_empty() {
            let step = "the precondition, unfolded if need be, has a cell at {}";
            evidence = Some(Proof::new(step, vec![address.clone()], vec![]));
        }
        (owed.is_empty() || condition.guess(all_of(&owed), checker)).then_some(())?;
        let post = Term::or(endings.iter().map(|ending| ending.tidied.term.clone()));
        Some((post, Way::Access(Access { source, names, route, endings, owed })))
    };
    let ((post, way), precision) = match acted(Source::Precondition) {
        Some(found) => (found, Precision::Exact),
        None => {
            let is_read = matches!(command, Command::Lookup { .. });
            let source = is_read.then(|| viewed(goal, address, checker)).flatten().or_else(|| {
                let (cases, theorem) = inferred(goal, goal.pre(), address, checker)?;
                Some(Source::Inferred(Term::or(cases), theorem))
            });
            (source.and_then(acted).unwrap_or_else(otherwise), Precision::Rough)
        }
    };
    Effect { conditions: vec![condition], evidence, post, precision, way }
}

/// The cases of a consequence of `assertion` that shows the cell at `address`, found by the checker with its lemmas.
fn inferred(goal: &Goal, assertion: &Term, address: &Term, checker: &Checker<'_>) -> Option<(Vec<Term>, Theorem)> {
    let left = Term::and([assertion.clone()].into_iter().chain(goal.givens().iter().cloned()));
    let value = Var::new("v", Sort::Int).fresh(|name| goal.has(name));
    let (cases, theorem) =
        checker.frames(&left, std::slice::from_ref(&value), &Term::points_to(address, [value.term()]))?;
    let whole =
        |case: Framed| Term::exists(case.vars, Term::sep([Term::points_to(address, case.witnesses), case.frame]));
    Some((cases.into_iter().map(whole).collect(), theorem))
}

/// The same, if the precondition describes its heap twice over with `&&`. One side shows the cell, and the others stay.
fn viewed(goal: &Goal, address: &Term, checker: &Checker<'_>) -> Option<Source> {
    let views = goal.pre().operands(&Op::Or).into_iter().map(|case| view(goal, case, address, checker));
    let views: Vec<View> = views.collect::<Option<_>>()?;
    Some(Source::Viewed(Term::or(views.iter().map(|view| view.shown.clone())), views))
}

fn view(goal: &Goal, assertion: &Term, address: &Term, checker: &Checker<'_>) -> Option<View> {
    let case = Symbolic::of(assertion, goal.scope());
    let (place, views) =
        case.heap.iter().enumerate().find_map(|(place, atom)| Some((place, atom.args_of(&Op::And)?)))?;
    let inner = goal.with_constants(&case.vars).ok()?;
    let heap = |view: Term| Term::sep(case.heap[..place].iter().chain([&view]).chain(&case.heap[place + 1..]).cloned());
    (0..views.len()).find_map(|chosen| {
        let others = heap(Term::and([&views[..chosen], &views[chosen + 1..]].concat()));
        let alone = Term::and([heap(views[chosen].clone())].into_iter().chain(case.facts.iter().cloned()));
        let (cases, theorem) = inferred(&inner, &alone, address, checker)?;
        let whole = |shown: &Term| Term::exists(case.vars.clone(), Term::and([shown.clone(), others.clone()]));
        let (shown, names, atom) = (Term::or(cases.iter().map(whole)), case.vars.clone(), case.heap[place].clone());
        Some(View { shown, case: assertion.clone(), names, atom, chosen, alone, others, cases, theorem })
    })
}
