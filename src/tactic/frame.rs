//! `frame`: taking a part of the heap out of both sides of a goal.

use crate::calculus::{Goal, Misfit};
use crate::entail::rearrange::{Setting, Symbolic};
use crate::entail::{infer_frame, refute};
use crate::justify::{Checker, Rule};
use crate::logic::{Kind, Op, Poly, Sequent, Term};

const GLANCE_STEPS: u64 = 20_000;

pub fn rule(goal: &Goal, aside: Option<Term>, checker: &Checker<'_>) -> Result<Rule, Misfit> {
    let aside = aside.map_or_else(|| common(goal), Ok)?;
    if aside.is_pure() {
        // A pure assertion holds of any heap, and would let the postcondition lose cells.
        let without = |side: &Term| {
            Term::and(side.conjuncts().into_iter().filter(|part| !aside.conjuncts().contains(part)).cloned())
        };
        return Ok(Rule::Frame {
            pre: without(goal.pre()),
            post: without(goal.post()),
            aside: Term::and([Term::emp(), aside]),
        });
    }
    checker.within(goal, |setting| {
        let pre = less(goal.pre(), &aside, setting).ok_or_else(|| Misfit::NoSuchHeap(aside.clone()))?;
        // What the postcondition implies of the rest may be too little to give it back.
        let suffices = |rest: &Term| {
            let left = Term::and([Term::sep([rest.clone(), aside.clone()]), setting.givens.clone()]);
            refute(setting.theory, &Sequent::new(left, goal.post().clone()), &setting.budget.slice(GLANCE_STEPS))
                .is_none()
        };
        let post = less(goal.post(), &aside, setting).filter(suffices).unwrap_or_else(|| aside.wand(goal.post()));
        Ok(Rule::Frame { aside, pre, post })
    })
}

/// The atoms of a heap, with a points-to taken apart into its cells.
fn cells(assertion: &Term, setting_scope: &[crate::logic::Var]) -> Symbolic {
    let mut case = Symbolic::of(assertion, setting_scope);
    let atoms = std::mem::take(&mut case.heap);
    for atom in atoms {
        let (hidden, body) = match atom.kind() {
            Kind::Quant(crate::logic::Quantifier::Exists, vars, body) => (vars.as_slice(), body),
            _ => ([].as_slice(), &atom),
        };
        match body.args_of(&Op::PointsTo) {
            Some([base, values @ ..]) => {
                let cell = |(offset, value): (usize, &Term)| {
                    Term::exists(hidden.to_vec(), Term::points_to(&base.offset(offset), [value.clone()]))
                };
                case.heap.extend(values.iter().enumerate().map(cell));
            }
            _ => case.heap.push(atom.clone()),
        }
    }
    case
}

/// The atoms with each run of adjacent cells joined again.
fn records(atoms: Vec<Term>) -> Vec<Term> {
    let mut joined: Vec<Term> = Vec::new();
    for atom in atoms {
        let run = joined.last().and_then(|last| last.args_of(&Op::PointsTo)).zip(atom.args_of(&Op::PointsTo));
        match run
            .filter(|(run, next)| Poly::difference(&next[0], &run[0]).as_constant() == Some((run.len() - 1).into()))
        {
            Some((run, next)) => {
                let longer = Term::op(Op::PointsTo, [run, &next[1..]].concat());
                joined.pop();
                joined.push(longer);
            }
            None => joined.push(atom),
        }
    }
    joined
}

fn take(atoms: &mut Vec<Term>, wanted: &Term) -> Option<Term> {
    atoms.iter().position(|atom| atom.alpha_eq(wanted)).map(|place| atoms.remove(place))
}

/// The largest heap that both sides spell out.
fn common(goal: &Goal) -> Result<Term, Misfit> {
    let (pre, mut post) = (cells(goal.pre(), goal.scope()), cells(goal.post(), goal.scope()));
    let named = pre.heap.iter().filter(|atom| atom.is_spatial() && !atom.mentions_any(&pre.vars));
    let shared: Vec<Term> = named.filter_map(|atom| take(&mut post.heap, atom)).collect();
    if shared.is_empty() { Err(Misfit::NothingTo("set aside")) } else { Ok(Term::sep(records(shared))) }
}

/// What is left of `assertion` beside `part`.
fn less(assertion: &Term, part: &Term, setting: &Setting<'_>) -> Option<Term> {
    let (mut whole, wanted) = (cells(assertion, setting.scope), cells(part, setting.scope));
    if wanted.vars.is_empty() && wanted.heap.iter().all(|atom| take(&mut whole.heap, atom).is_some()) {
        whole.heap = records(whole.heap);
        whole.facts.retain(|fact| !wanted.facts.contains(fact));
        return Some(whole.tidy());
    }
    let left = Term::and([assertion.clone(), setting.givens.clone()]);
    let cases = infer_frame(setting.theory, &left, &[], part, setting.budget)?.into_iter().map(|case| {
        let mut rest = Symbolic::of(&Term::exists(case.vars, case.frame), setting.scope);
        rest.facts.retain(|fact| !setting.givens.conjuncts().contains(&fact));
        rest.tidy()
    });
    Some(Term::or(cases))
}
