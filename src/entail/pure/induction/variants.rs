//! Other forms of a problem, on which an induction may go better.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::budget::Budget;
use crate::entail::pure::cases::replace;
use crate::entail::pure::context::{Context, Definition};
use crate::entail::pure::evidence::{GOAL, Refutation};
use crate::entail::pure::problem::{Formulas, Problem};
use crate::entail::pure::replay::{Clash, Reason, Step, Trace, denial};
use crate::logic::{Kind, Op, Term};

pub struct Variant {
    pub problem: Problem,
    /// Takes a refutation of the formulas that the problem was made of to one of the original.
    back: Box<dyn Fn(Refutation) -> Refutation>,
}

impl Variant {
    /// A refutation of this problem, as one of the original.
    pub fn lift(&self, found: Refutation) -> Refutation {
        (self.back)(self.problem.lift(found))
    }
}

/// A problem whose goal is a quantified definition of variables, with that written out: its variables may be the ones
/// to do induction on.
pub fn opened(context: &Context, problem: &Problem, budget: &Budget) -> Option<Variant> {
    let body = |formula: &Term| {
        let call = &formula.args_of(&Op::Not)?[0];
        let (op, args) = call.as_app()?;
        let is_bare =
            context.definition(op)? == Definition::Quantified && args.iter().all(|arg| arg.as_var().is_some());
        context.theory.unfold(call).filter(|_| is_bare).map(|body| (Reason::unfolding(call), body))
    };
    let mut formulas = problem.formulas.clone();
    let (place, (reason, body)) =
        formulas.iter().enumerate().find_map(|(place, (formula, _))| Some((place, body(formula)?)))?;
    let from = std::mem::replace(&mut formulas[place].0, body.negated());
    let steps = Rc::new(vec![Step { from, to: body.negated(), reasons: vec![reason] }]);
    let back = Box::new(move |found: Refutation| Refutation { trace: found.trace.after(&steps), ..found });
    Some(Variant { problem: Problem::new(context, formulas, budget).ok()?.0, back })
}

/// The goal with only the arithmetic facts about its own variables: a stronger claim, with a stronger hypothesis.
pub fn generalised(problem: &Problem) -> Option<Problem> {
    let vars = Term::free_vars_of(problem.goals());
    let is_plain = |fact: &Term| {
        !fact.any(&|part| {
            matches!(part.kind(), Kind::Quant(..) | Kind::App(Op::Fun(_) | Op::Pred { .. } | Op::Fold(_), _))
        }) && fact.free_vars().iter().all(|var| vars.contains(var))
    };
    let kept = problem.formulas.iter().filter(|(formula, support)| support & GOAL != 0 || is_plain(formula));
    let formulas: Formulas = kept.cloned().collect();
    (!vars.is_empty() && formulas.len() < problem.formulas.len()).then_some(Problem::of(formulas))
}

/// A problem without its quantified facts, in which variables stand for the innermost calls that its goal shares with
/// other formulas. Any model of the original gives one of this.
pub fn abstracted(context: &Context, formulas: Formulas, budget: &Budget) -> Option<Variant> {
    let (mut problem, _) = Problem::new(context, formulas, budget).ok()?;
    let is_quantified = |term: &Term| term.any(&|part| matches!(part.kind(), Kind::Quant(..)));
    problem.formulas.retain(|(formula, _)| !is_quantified(formula));
    let is_call =
        |term: &Term| term.as_app().is_some_and(|(op, _)| context.definition(op) == Some(Definition::Recursive));
    let is_shared = |term: &Term| problem.terms().filter(|formula| formula.any(&|part| part == term)).count() > 1;
    let mut shared = BTreeSet::new();
    for goal in problem.goals() {
        budget.spend((goal.size() * problem.formulas.len()) as u64).ok()?;
        goal.visit(&mut |term| {
            if is_call(term) && !term.children().any(|arg| arg.any(&is_call)) && is_shared(term) {
                shared.insert(term.clone());
            }
        });
    }
    let names: Vec<_> = shared.into_iter().map(|call| (context.fresh(call.sort()), call)).collect();
    let mut formulas = problem.formulas.clone();
    for (name, call) in &names {
        formulas.iter_mut().for_each(|(formula, _)| *formula = replace(formula, call, &name.term()));
    }
    let (general, _) = Problem::new(context, formulas, budget).ok().filter(|_| !names.is_empty())?;
    let back = Box::new(move |Refutation { evidence, trace }| {
        let names = names.clone();
        let trace = Trace::new(move |replay| {
            let mut clash = trace.replay(replay)?;
            let used = std::mem::take(&mut clash.used);
            let (mut fact, mut original) = (replay.prove(denial(&used), clash)?, Clash::default());
            for (name, call) in &names {
                fact = replay.kernel.substitute(fact, name, call)?;
            }
            let restore = |formula| names.iter().fold(formula, |it: Term, (name, call)| it.substitute(name, call));
            original.used.extend(used.into_iter().map(restore));
            original.facts.push(fact);
            Ok(original)
        });
        problem.lift(Refutation { evidence, trace })
    });
    Some(Variant { problem: general, back })
}
