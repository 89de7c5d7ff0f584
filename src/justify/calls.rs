//! A call as the user is shown it: the callee's constants, the frame, and the state after it.

use super::earlier::{Effect, Precision, apart, compares_variables, ending, moved_on, remainder};
use super::plan::{CallNeeds, CallShape, Ending, Framing, Split, Way, all_of};
use super::{Checker, Condition};
use crate::calculus::{Call, Goal, Misfit, Purpose};
use crate::entail::rearrange::{Symbolic, eliminate, substituted};
use crate::entail::{Framed, Proof};
use crate::kernel::Theorem;
use crate::logic::{Name, Op, Sequent, Subst, Term, Var};
use crate::program::Command;

/// The callee's contract at the arguments, with each constant chosen that its precondition only gives as a name to a
/// value, as X in `x = X`, or that `with` gives a value.
pub(super) fn shape(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<CallShape, Misfit> {
    let call = Call::new(goal, command, checker.context())?;
    let pre = substituted(&call.pre, &call.before);
    let post = Term::forall(call.free.clone(), substituted(&call.post, &call.after));
    let is_naming = |fact: &Term, var: &Var| {
        let sides = fact.args_of(&Op::Eq)?;
        let value = &sides[1 - sides.iter().position(|side| side.as_var() == Some(var))?];
        (!value.mentions_any(&call.constants)).then(|| value.clone())
    };
    let facts = pre.conjuncts();
    let with = if let Command::Call { with, .. } = command { with.as_slice() } else { &[] };
    let given = |var: &Var| Some(with.iter().find(|(name, _)| call.before.get(name) == Some(&var.term()))?.1.clone());
    let named = |var: &Var| {
        Some((var.name.clone(), given(var).or_else(|| facts.iter().find_map(|fact| is_naming(fact, var)))?))
    };
    let values: Subst = call.constants.iter().filter_map(named).collect();
    Ok(CallShape {
        chosen: call.constants.iter().map(|var| values.apply(&var.term())).collect(),
        constants: call.constants.iter().filter(|var| values.get(&var.name).is_none()).cloned().collect(),
        pre: Term::and(facts.iter().map(|fact| substituted(fact, &values))),
        descent: call.descent.as_ref().map(|descent| values.apply(descent)),
        post: substituted(&post, &values),
        keeps_heap: call.keeps_heap,
        changed: call.changed,
        results: call.results,
    })
}

/// `∃K. Pre ∗ ∀w'. Post −∗ Q[w'/w]`, with `∧` and `⇒` for a callee that leaves the heap alone.
pub(super) fn weakest(call: &CallShape, post: &Term) -> CallNeeds {
    let (mut unsolved, mut wanted) =
        (call.results.clone(), [Subst::renaming(&call.changed, &call.results).apply(post)]);
    let mut facts = call.post.conjuncts().into_iter().cloned().collect();
    let solved = if call.keeps_heap { eliminate(&mut unsolved, &mut facts, &mut wanted) } else { vec![] };
    let onward = (Term::and(facts), wanted[0].clone());
    let body = match call.keeps_heap {
        true => Term::and([call.required(), Term::forall(unsolved.clone(), onward.0.implies(&onward.1))]),
        false => Term::sep([call.required(), Term::forall(unsolved.clone(), call.post.wand(&onward.1))]),
    };
    CallNeeds { term: Term::exists(call.constants.clone(), body), solved, onward, unsolved }
}

/// From `Pre ∗ R`, the call ends in `∃w₀. R[w₀/w] ∗ Post`.
pub(super) fn strongest(goal: &Goal, command: &Command, call: CallShape, checker: &Checker<'_>) -> Effect {
    let name = if let Command::Call { callee, .. } = command { Some(callee.name.clone()) } else { None };
    let holds = |part: &Term| {
        let within = if part.is_pure() { part.clone() } else { Term::sep([part.clone(), Term::bool(true)]) };
        goal.entails(&Term::exists(call.constants.clone(), within))
    };
    let mut callable = Condition::new(
        name.clone().map_or_else(|| Purpose::Owned(command.clone()), Purpose::Callable),
        holds(&call.pre),
    );
    let mut descent =
        call.descent.as_ref().and(name).map(|name| Condition::new(Purpose::Descends(name), holds(&call.required())));
    let mut owed: [Vec<Sequent>; 2] = Default::default();
    let mut asks = |place: usize, condition: &mut Condition, splits: &[Split], fact: &Term| {
        let at = |split: &Split| Subst::of(&call.constants, &split.framed.witnesses).apply(fact);
        owed[place] = splits.iter().map(|split| goal.claim(&split.whole, &at(split))).collect();
        condition.guess(all_of(&owed[place]), checker)
    };
    let (pure, spatial): (Vec<Term>, Vec<Term>) = call.pre.conjuncts().into_iter().cloned().partition(Term::is_pure);
    let (needs_nothing, mut evidence) = (call.pre.is_pure() && call.constants.is_empty(), None);
    let found = if needs_nothing {
        let framed = Framed { vars: vec![], witnesses: vec![], frame: goal.pre().clone() };
        Some((vec![Split { framed, taken: Term::bool(true), whole: goal.pre().clone() }], None))
    } else if let Some(found) = splits(goal, &call, &call.pre, checker) {
        evidence = Some(Proof::new("the precondition holds {} beside a frame", vec![call.pre.clone()], vec![]));
        Some(found)
    } else {
        let heap_only = Some(Term::and(spatial))
            .filter(|heap| !pure.is_empty() && call.constants.iter().all(|var| heap.mentions(&var.name)));
        heap_only
            .and_then(|heap| splits(goal, &call, &heap, checker))
            .filter(|(splits, _)| asks(0, &mut callable, splits, &Term::and(pure)))
    };
    let descends = found.as_ref().is_some_and(|(splits, _)| {
        descent.iter_mut().zip(&call.descent).all(|(condition, fact)| asks(1, condition, splits, fact))
    });
    let returned = |it: &Ending| Subst::renaming(&call.results, &call.changed).apply(&it.tidied.term);
    let (post, precision, framing) = match found {
        Some((splits, theorem)) if descends => {
            let endings: Vec<Ending> = splits.iter().map(|split| after(goal, &call, &split.framed)).collect();
            let precision = if needs_nothing && call.keeps_heap { Precision::Exact } else { Precision::Plain };
            (Term::or(endings.iter().map(returned)), precision, Framing::Found { theorem, splits, owed, endings })
        }
        found => {
            let frame = match call.pre.is_pure() {
                true => Term::and([goal.pre().clone(), call.required()]),
                false => remainder(goal.pre(), &call.required()),
            };
            let (vars, witnesses) = (call.constants.clone(), call.constants.iter().map(Var::term).collect());
            let blind = after(goal, &call, &Framed { vars, witnesses, frame });
            let unused = found.and_then(|(splits, theorem)| Some((theorem?, splits)));
            (returned(&blind), Precision::Rough, Framing::Blind(blind, unused))
        }
    };
    let conditions = [callable].into_iter().chain(descent).collect();
    Effect { conditions, evidence, post, precision, way: Way::Call(Box::new(call), framing) }
}

/// The cases of the precondition, each with `wanted` taken out. Their variables are new to the goal and the call.
fn splits(
    goal: &Goal,
    call: &CallShape,
    wanted: &Term,
    checker: &Checker<'_>,
) -> Option<(Vec<Split>, Option<Theorem>)> {
    let known = goal.givens().iter().chain(goal.entry_facts([goal.pre()])).cloned();
    let left = Term::and([goal.pre().clone()].into_iter().chain(known));
    let (cases, theorem) = checker.frames(&left, &call.constants, wanted)?;
    let split = |case: Framed| {
        let mut vars: Vec<Var> = Vec::new();
        for var in &case.vars {
            let in_call =
                |name: &Name| call.constants.iter().chain(&call.results).chain(&vars).any(|other| other.name == *name);
            vars.push(var.fresh(|name| goal.has(name) || in_call(name)));
        }
        let renaming = Subst::renaming(&case.vars, &vars);
        let witnesses: Vec<Term> = case.witnesses.iter().map(|witness| renaming.apply(witness)).collect();
        let (frame, taken) = (renaming.apply(&case.frame), Subst::of(&call.constants, &witnesses).apply(wanted));
        let whole = match taken.is_pure() {
            true => Term::and([frame.clone(), taken.clone()]),
            false => Term::sep([taken.clone(), frame.clone()]),
        };
        Split { framed: Framed { vars, witnesses, frame }, taken, whole }
    };
    Some((cases.into_iter().map(split).collect(), Some(theorem)))
}

/// What the cells that the callee takes, and does not give back, said of their addresses.
fn consumed(goal: &Goal, call: &CallShape, Framed { vars, witnesses, frame }: &Framed, post: &Term) -> Vec<Term> {
    if !compares_variables(goal) {
        return vec![];
    }
    let scope = [goal.scope(), vars, &call.results].concat();
    let taken = Subst::of(&call.constants, witnesses).apply(&call.pre);
    let [taken, rest, given] = [&taken, frame, post].map(|part| Symbolic::of(part, &scope));
    let gone = taken.records().filter(|address| given.records().all(|other| other != *address));
    let facts = gone.flat_map(|address| apart(address, &rest));
    facts.filter(|fact| !fact.mentions_any(&taken.vars) && !fact.mentions_any(&rest.vars)).collect()
}

fn after(goal: &Goal, call: &CallShape, framed: &Framed) -> Ending {
    let post = Subst::of(&call.constants, &framed.witnesses).apply(&call.post);
    let consumed = consumed(goal, call, framed, &post);
    let frame = Term::and([framed.frame.clone()].into_iter().chain(consumed));
    let both = if call.keeps_heap { Term::and([frame, post]) } else { Term::sep([post, frame]) };
    let outer = framed.vars.iter().filter(|var| both.mentions(&var.name)).count();
    let case = Symbolic::of(&Term::exists(framed.vars.clone(), both), &[goal.scope(), &call.results].concat());
    let mut ending = ending(case, |case| {
        let earlier = moved_on(goal, case, &call.changed);
        case.facts.retain(|fact| !goal.givens().contains(fact));
        earlier
    });
    ending.names.drain(..outer.min(ending.names.len()));
    ending
}
