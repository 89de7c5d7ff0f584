//! What a loop keeps although its invariant does not say so: lengths, and the heap that it leaves alone.

use crate::calculus::Goal;
use crate::entail::rearrange::Symbolic;
use crate::entail::{self, infer_frame};
use crate::justify::Checker;
use crate::logic::{Op, Sequent, Sort, Term, Var};
use crate::program::{Command, Program};

/// The steps for asking whether a guess holds on entry.
const STEPS: u64 = 200_000;

/// The fewest indices with which `program` assigns `var`, if it may assign it at all.
fn depth(program: &Program, var: &Var) -> Option<usize> {
    let mut depths = Vec::new();
    program.visit(&mut |part| match part {
        Program::Basic(Command::Assign(pairs)) => {
            depths.extend(pairs.iter().filter(|(to, _)| to.var == *var).map(|(to, _)| to.indices.len()))
        }
        Program::Basic(command) if command.assigned().contains(var) => depths.push(0),
        Program::Hole(_, hole) if hole.frame.as_ref().is_none_or(|frame| frame.contains(var)) => depths.push(0),
        _ => {}
    });
    depths.into_iter().min()
}

/// The variables of the goal's frame that `program` may assign.
pub fn assigned(goal: &Goal, program: &Program) -> Vec<Var> {
    goal.frame().iter().filter(|var| depth(program, var).is_some()).cloned().collect()
}

/// Whether `program` has a loop that might keep more than it says.
pub fn may_help(program: &Program, is_inside: bool, goal: &Goal) -> bool {
    let is_loop = matches!(program, Program::While(_));
    let mut sets_element = false;
    program.visit(&mut |part| sets_element |= matches!(part, Program::Basic(Command::Assign(pairs)) if pairs.iter().any(|(to, _)| !to.indices.is_empty())));
    (is_loop && (sets_element || (is_inside && (goal.pre().is_spatial() || goal.post().is_spatial()))))
        || program.parts().into_iter().any(|part| may_help(part, is_inside || is_loop, goal))
}

/// `invariant`, with the length on entry of each sequence of which `the_loop` assigns only elements.
pub fn keeping_lengths(goal: &Goal, the_loop: &Program, invariant: Term, checker: &Checker<'_>) -> Term {
    let changed = assigned(goal, the_loop);
    let follows =
        |fact: &Term| entail::prove(checker.theory, &goal.claim(goal.pre(), fact), &checker.budget(STEPS)).is_ok();
    let is_fixed =
        |value: &Term| value.free_vars().iter().all(|var| goal.scope().contains(var) && !changed.contains(var));
    let mut facts = Vec::new();
    for (var, depth) in changed.iter().filter_map(|var| Some((var, depth(the_loop, var).filter(|depth| *depth > 0)?))) {
        let (whole, mut lengths) = (var.term(), vec![var.old().term().length()]);
        goal.pre().visit(&mut |part| {
            for (own, other) in
                part.args_of(&Op::Eq).into_iter().flat_map(|sides| [(&sides[0], &sides[1]), (&sides[1], &sides[0])])
            {
                lengths.extend(
                    (*own == whole).then(|| other.length()).or((*own == whole.length()).then(|| other.clone())),
                );
            }
        });
        let same = lengths.iter().filter(|it| is_fixed(it)).map(|length| whole.length().equals(length));
        facts.extend(same.into_iter().find(|fact| follows(fact)));
        if depth > 1 && is_fixed(&var.old().term()) {
            let row = Var::new("i", Sort::Int).fresh(|name| goal.has(name));
            let [now, was] =
                [var.clone(), var.old()].map(|it| Term::binary(Op::Index, &it.term(), &row.term()).length());
            let within = Term::and([Term::int(0).at_most(&row.term()), row.term().less(&whole.length())]);
            facts.extend(Some(Term::forall(vec![row], within.implies(&now.equals(&was)))).filter(|fact| follows(fact)));
        }
    }
    // Inside the loop, no variable is known to have its value on entry.
    let known = Term::and([&invariant].into_iter().chain(goal.givens()).cloned());
    facts.retain(|fact| {
        entail::prove(checker.theory, &Sequent::new(known.clone(), fact.clone()), &checker.budget(STEPS)).is_err()
    });
    // A variant sees only the outermost existentials.
    if facts.is_empty() { invariant } else { Term::and([invariant].into_iter().chain(facts)).prenex() }
}

/// `invariant`, beside the rest of the precondition's heap.
pub fn keeping_heap(goal: &Goal, the_loop: &Program, invariant: Term, checker: &Checker<'_>) -> Term {
    let changed = assigned(goal, the_loop);
    let rest = checker.within(goal, |setting| {
        let left = Term::and([goal.pre().clone(), setting.givens.clone()]);
        let (holes, wanted) = if invariant.is_pure() {
            (vec![], Term::emp())
        } else {
            invariant.prenex().open_exists(|name| goal.has(name))
        };
        let cases = infer_frame(setting.theory, &left, &holes, &wanted, setting.budget)?.into_iter().map(|case| {
            let mut rest =
                Symbolic::of(&Term::exists([case.vars, changed.clone()].concat(), case.frame), setting.scope);
            rest.facts.retain(|fact| !goal.givens().contains(fact));
            (rest.heap.is_empty(), rest.tidy())
        });
        let (are_empty, cases): (Vec<bool>, Vec<Term>) = cases.unzip();
        Some(Term::or(cases)).filter(|rest| rest.is_spatial() && are_empty.contains(&false))
    });
    match rest {
        Some(rest) if invariant.is_pure() => Term::and([invariant, rest]).prenex(),
        Some(rest) => Term::sep([invariant, rest]).prenex(),
        None => invariant,
    }
}
