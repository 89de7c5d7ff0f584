//! What each command does to an assertion: backwards as a weakest precondition, forwards as a strongest postcondition.

use std::collections::BTreeSet;

use super::calls::Call;
use super::condition::all_of;
use super::laws::defined;
use super::{Checker, Condition, Goal, Misfit, Purpose, Reliance};
use crate::entail::rearrange::{Exposed, Symbolic, is_immediate, simplify, substituted};
use crate::entail::{Framed, Proof};
use crate::logic::{Name, Op, Sort, Subst, Term, Var};
use crate::program::{Command, Target};

/// That if the `conditions` hold, a command run from a goal's precondition does not fault and ends in `post`.
pub(super) struct Effect {
    pub conditions: Vec<Condition>,
    pub post: Term,
    pub precision: Precision,
}

/// How close a postcondition is to the strongest one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// It forgets nothing, and is plain enough to ask the checker about.
    Exact,
    /// It is as plain, but may forget something.
    Plain,
    /// The checker is better asked about the weakest precondition.
    Rough,
}

impl Precision {
    pub fn forgets(self) -> bool {
        self != Precision::Exact
    }
}

/// The conditions for `w : [P, Q] ⊑ C`.
pub(super) fn closing(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Vec<Condition>, Misfit> {
    let (mut conditions, after) = match command {
        Command::Skip | Command::Assign(_) => (permitted(goal, command)?, None),
        _ => strongest(goal, command, checker).map(|it| (it.conditions, Some((it.post, it.precision))))?,
    };
    let needed = weakest(goal, command, checker)?;
    let backwards = goal.reading([&needed])?.entails(&needed);
    conditions.push(match after {
        Some((after, precision)) if precision != Precision::Rough && !is_immediate(&backwards) => {
            let forwards = goal.reading([&after])?.starting(&after, &command.assigned()).entails(goal.post());
            let condition = Condition::new(Purpose::After(command.clone()), forwards);
            Condition { real: Some(backwards), is_guess: precision.forgets(), ..condition }
        }
        _ => Condition::new(Purpose::Before(command.clone()), backwards),
    });
    Ok(conditions)
}

/// Checks that `command` is code for this goal, and gives the condition for its expressions to be defined.
fn permitted(goal: &Goal, command: &Command) -> Result<Vec<Condition>, Misfit> {
    command.assigned().iter().try_for_each(|var| goal.assignable(var))?;
    if let Command::Assign(pairs) = command {
        for (place, (target, _)) in pairs.iter().enumerate() {
            let clashes = |(other, _): &(Target, Term)| {
                other.var == target.var && (other.index.is_none() || target.index.is_none())
            };
            if pairs[..place].iter().any(clashes) {
                return Err(Misfit::AssignedTwice(target.var.name.clone()));
            }
        }
    }
    defined(goal, &command.expressions())
}

/// The new value of each variable of an assignment. `A[i] := e` is `A := A[i := e]`.
fn new_values(pairs: &[(Target, Term)]) -> Subst {
    let mut values = Subst::default();
    for (Target { var, index }, value) in pairs {
        let so_far = values.get(&var.name).cloned().unwrap_or_else(|| var.term());
        let updated = index.as_ref().map(|index| Term::op(Op::Update, vec![so_far, index.clone(), value.clone()]));
        values.insert(var.name.clone(), updated.unwrap_or_else(|| value.clone()));
    }
    values
}

/// The weakest precondition of `command` for the goal's postcondition Q, given that its expressions are defined.
///
/// | command | precondition |
/// |---|---|
/// | `x := e` | `Q[e/x]` |
/// | `x := @e` | `∃v. e ↪ v ∧ Q[v/x]` |
/// | `@e := v` | `e ↦ _ ∗ (e ↦ v −∗ Q)` |
/// | `x := cons(e…)` | `∀a. a ↦ [e…] −∗ Q[a/x]` |
/// | `dispose e` | `e ↦ _ ∗ Q` |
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
        Command::Call { .. } => Call::new(goal, command, checker)?.weakest(),
    })
}

/// `address ~> value`
fn holds(address: &Term, value: &Var) -> Term {
    Term::sep([Term::points_to(address, [value.term()]), Term::bool(true)])
}

/// The heaps that are left of those in `whole` when one in `part` is taken away: `¬(part −∗ ¬whole)`.
pub(super) fn remainder(whole: &Term, part: &Term) -> Term {
    part.wand(&whole.negated()).negated()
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
pub(super) fn strongest(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Effect, Misfit> {
    let mut conditions = permitted(goal, command)?;
    let whole = || Symbolic::of(goal.pre(), goal.scope());
    let exact = |post| Effect { conditions: vec![], post, precision: Precision::Exact };
    let mut effect = match command {
        Command::Skip => exact(goal.pre().clone()),
        Command::Assign(pairs) => exact(assigned(goal, &command.assigned(), &new_values(pairs))),
        Command::Cons { target, values } => {
            let mut case = whole();
            let earlier = moved_on(goal, &mut case, std::slice::from_ref(target));
            case.heap.push(Term::points_to(&target.term(), values.iter().map(|value| earlier.apply(value))));
            exact(case.tidy())
        }
        Command::Lookup { target, address } => {
            let read = |mut case: Symbolic, value: Term| {
                let earlier = moved_on(goal, &mut case, std::slice::from_ref(target));
                case.facts.push(target.term().equals(&earlier.apply(&value)));
                case
            };
            let seen = |cell: Exposed| Some(read(cell.case.clone(), cell.value()));
            access(goal, command, address, checker, seen, || {
                let mut case = whole();
                let value = case.fresh(&Var::new("v", Sort::Int));
                case.heap = vec![Term::and([Term::sep(case.heap.clone()), holds(address, &value)])];
                read(case, value.term()).tidy()
            })
        }
        Command::Mutate { address, value } => access(
            goal,
            command,
            address,
            checker,
            |cell| cell.written(value),
            || Term::sep([Term::points_to(address, [value.clone()]), remainder(goal.pre(), &Term::allocated(address))]),
        ),
        Command::Dispose(address) => {
            let free = |cell: Exposed| {
                let mut case = cell.freed()?;
                if compares_variables(goal) {
                    case.facts.extend(apart(address, &case));
                }
                Some(case)
            };
            let effect =
                access(goal, command, address, checker, free, || remainder(goal.pre(), &Term::allocated(address)));
            // What is left no longer says that the address differed from all the others.
            Effect { precision: Precision::Rough, ..effect }
        }
        Command::Call { .. } => Call::new(goal, command, checker)?.strongest(checker),
    };
    conditions.append(&mut effect.conditions);
    Ok(Effect { conditions, ..effect })
}

/// Whether the postcondition orders program variables or tells them apart. Otherwise [`apart`] would only be clutter.
pub(super) fn compares_variables(goal: &Goal) -> bool {
    goal.post().any(&|part| match part.as_app() {
        Some((Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Not, _)) => part.mentions_any(goal.variables()),
        _ => false,
    })
}

/// What follows from there having been a cell at `address` beside the heap of `rest`.
pub(super) fn apart(address: &Term, rest: &Symbolic) -> Vec<Term> {
    let others = rest.records().map(|other| simplify(&address.differs(other)));
    let positive = simplify(&Term::binary(Op::Gt, address, &Term::int(0)));
    [positive].into_iter().chain(others).filter(|fact| !fact.is_true()).collect()
}

/// The postcondition of giving `vars` their `values`. Conjuncts that mention none of them stay as they were written.
fn assigned(goal: &Goal, vars: &[Var], values: &Subst) -> Term {
    let (touched, kept): (Vec<Term>, Vec<Term>) =
        goal.pre().conjuncts().into_iter().cloned().partition(|part| part.mentions_any(vars));
    let mut case = Symbolic::of(&Term::and(touched), goal.scope());
    let earlier = moved_on(goal, &mut case, vars);
    case.facts.extend(vars.iter().map(|var| var.term().equals(&substituted(&values.apply(&var.term()), &earlier))));
    let changed = case.tidy();
    if changed.is_spatial() {
        Term::and([changed].into_iter().chain(kept))
    } else {
        Term::and(kept.into_iter().chain([changed]))
    }
}

/// Makes `case` speak of the values that `vars` had before they were assigned, and gives that renaming.
pub(super) fn moved_on(goal: &Goal, case: &mut Symbolic, vars: &[Var]) -> Subst {
    let earlier = |var: &Var| {
        // A value that has a name already, as in `x = X`, is better known by that than as `old(x)`.
        let is_named = case.facts.iter().any(|fact| goal.names_entry_value(fact, var));
        let is_entry_value = goal.unchanged().contains(var) && !is_named;
        let before = if is_entry_value {
            var.old()
        } else {
            case.fresh(&Var::new(Name::from(format!("{}0", var.name)), var.sort.clone()))
        };
        (var.name.clone(), before.term())
    };
    let renaming: Subst = vars.iter().map(earlier).collect();
    case.heap.iter_mut().chain(&mut case.facts).for_each(|part| *part = renaming.apply(part));
    renaming
}

/// The effect of a command that needs the cell at `address`. `act` gives it for a case that shows the cell, and
/// `otherwise` for a precondition in which the cell cannot be found.
fn access(
    goal: &Goal,
    command: &Command,
    address: &Term,
    checker: &Checker<'_>,
    act: impl Fn(Exposed) -> Option<Symbolic>,
    otherwise: impl FnOnce() -> Term,
) -> Effect {
    let owned = Term::sep([Term::allocated(address), Term::bool(true)]);
    let mut condition = Condition::new(Purpose::Owned(command.clone()), goal.entails(&owned));
    let mut acted = |assertion: &Term| {
        let cells = checker.within(goal, |setting| setting.expose(Symbolic::of(assertion, goal.scope()), address))?;
        let owing = cells.iter().filter(|cell| !cell.owed.is_true());
        let owed: Vec<_> = owing.map(|cell| goal.claim(&cell.case.body(), &cell.owed)).collect();
        let cases = cells.into_iter().map(|cell| act(cell).map(Symbolic::tidy)).collect::<Option<Vec<_>>>()?;
        if owed.is_empty() {
            let step = "the precondition, unfolded if need be, has a cell at {}";
            condition.evidence = Some(Proof::new(step, vec![address.clone()], vec![]));
        }
        (owed.is_empty() || condition.guess(all_of(owed), checker)).then(|| Term::or(cases))
    };
    if let Some(post) = acted(goal.pre()) {
        return Effect { conditions: vec![condition], post, precision: Precision::Exact };
    }
    let mut rests_on = BTreeSet::new();
    let is_read = matches!(command, Command::Lookup { .. });
    let shown = is_read
        .then(|| viewed(goal, address, checker, &mut rests_on))
        .flatten()
        .or_else(|| inferred(goal, goal.pre(), address, checker, &mut rests_on).map(Term::or));
    let post = shown.and_then(|shown| acted(&shown)).unwrap_or_else(otherwise);
    Effect { conditions: vec![Condition { rests_on, ..condition }], post, precision: Precision::Rough }
}

/// The cases of a consequence of `assertion` that shows the cell at `address`, found by the checker with its lemmas.
fn inferred(
    goal: &Goal,
    assertion: &Term,
    address: &Term,
    checker: &Checker<'_>,
    rests_on: &mut BTreeSet<Reliance>,
) -> Option<Vec<Term>> {
    let left = Term::and([assertion.clone()].into_iter().chain(goal.givens().iter().cloned()));
    let value = Var::new("v", Sort::Int).fresh(|name| goal.has(name));
    let cases =
        checker.frames(&left, std::slice::from_ref(&value), &Term::points_to(address, [value.term()]), rests_on)?;
    let whole =
        |case: Framed| Term::exists(case.vars, Term::sep([Term::points_to(address, case.witnesses), case.frame]));
    Some(cases.into_iter().map(whole).collect())
}

/// The same, if the precondition describes its heap twice over with `&&`. One side shows the cell, and the others stay.
fn viewed(goal: &Goal, address: &Term, checker: &Checker<'_>, rests_on: &mut BTreeSet<Reliance>) -> Option<Term> {
    let case = Symbolic::of(goal.pre(), goal.scope());
    let (place, views) =
        case.heap.iter().enumerate().find_map(|(place, atom)| Some((place, atom.args_of(&Op::And)?)))?;
    let inner = goal.with_constants(&case.vars).ok()?;
    let heap = |view: Term| Term::sep(case.heap[..place].iter().chain([&view]).chain(&case.heap[place + 1..]).cloned());
    (0..views.len()).find_map(|chosen| {
        let others = heap(Term::and([&views[..chosen], &views[chosen + 1..]].concat()));
        let alone = Term::and([heap(views[chosen].clone())].into_iter().chain(case.facts.iter().cloned()));
        let cases = inferred(&inner, &alone, address, checker, rests_on)?;
        Some(Term::or(
            cases.into_iter().map(|shown| Term::exists(case.vars.clone(), Term::and([shown, others.clone()]))),
        ))
    })
}
