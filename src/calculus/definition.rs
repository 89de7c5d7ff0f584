//! What makes a definition sound: a function ends, and a predicate recurs only positively.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::measure::{descends, size};
use super::structure;
use super::{Checker, Reliance};
use crate::entail::{self, Verdict};
use crate::kernel::Theory;
use crate::logic::{Function, Kind, Op, Poly, Predicate, Sequent, Sort, Subst, Term, Var};

/// The steps for asking whether a guessed measure falls at one call.
const GUESS_STEPS: u64 = 300_000;
/// The steps for all the guesses together.
const GUESSING_STEPS: u64 = 15_000_000;

/// A recursive call that is not shown to be smaller, with the verdict on the variant if one was given.
pub struct Endless {
    pub call: Term,
    pub variant: Option<(Sequent, Verdict)>,
}

/// A recursive call, and what holds whenever it is reached.
struct Recursion {
    path: Term,
    call: Term,
}

/// Checks that `function` ends: by `variant`, or without one by a lexicographic order of guessed measures.
/// Gives the solvers that this rests on.
pub fn check_termination(
    function: &Function,
    variant: &[Term],
    checker: &Checker<'_>,
) -> Result<BTreeSet<Reliance>, Box<Endless>> {
    let within = |theory: &Theory| ends(function, variant, &Checker { theory, loans: &[], ..*checker });
    within(checker.theory)?;
    let ((), mut rests_on) = checker.with_fewest_loans((), |theory| within(theory).ok());
    rests_on.extend(checker.lenders_in(variant));
    Ok(rests_on)
}

fn ends(function: &Function, variant: &[Term], checker: &Checker<'_>) -> Result<(), Box<Endless>> {
    let mut calls = Vec::new();
    let own = Op::Fun(function.symbol.clone());
    function.body.iter().for_each(|body| recursions(body, &own, &[], &function.params, &mut calls));
    // The function has no definition yet, so nothing that is proved here can rest on it.
    let mut theory: Theory = checker.theory.clone();
    theory.add_function(Function { body: None, ..function.clone() });
    let at = |each: &Recursion, measure: &Term| {
        Subst::of(&function.params, &each.call.children().cloned().collect::<Vec<_>>()).apply(measure)
    };
    let budget = checker.budget(GUESSING_STEPS);
    let holds = |each: &Recursion, fact: Term| {
        entail::prove(&theory, &Sequent::new(each.path.clone(), fact), &budget.slice(GUESS_STEPS)).is_ok()
    };
    let deeply = |each: &Recursion, measure: &Term| {
        structure::compare(&at(each, measure), measure, &each.path, &|fact| holds(each, fact))
    };
    if !variant.is_empty() {
        let by_size = calls.iter().try_for_each(|each| {
            let smaller: Vec<Term> = variant.iter().map(|part| at(each, part)).collect();
            let sequent = Sequent::new(each.path.clone(), descends(&smaller, variant));
            match (Checker { theory: &theory, admitted: &[], solver: None, ..*checker }).settle(&sequent).verdict {
                Verdict::Proved(_) => Ok(()),
                verdict => Err(Box::new(Endless { call: each.call.clone(), variant: Some((sequent, verdict)) })),
            }
        });
        let is_structural = || calls.iter().all(|each| deeply(each, &variant[0]) == Some(Ordering::Less));
        return by_size.or_else(|endless| if is_structural() { Ok(()) } else { Err(endless) });
    }
    let measures = measures(&function.params, &calls);
    let falls =
        |each: &Recursion, measure: &Term| holds(each, descends(&[at(each, measure)], std::slice::from_ref(measure)));
    while let Some(first) = calls.first() {
        // A measure that no call raises settles the calls that lower it.
        let by_size = |measure: &Term| {
            let lowered: Vec<bool> = calls.iter().map(|each| falls(each, measure)).collect();
            let never_rises = |(each, lowered): (&Recursion, &bool)| {
                *lowered || holds(each, size(&at(each, measure)).at_most(&size(measure)))
            };
            (lowered.contains(&true) && calls.iter().zip(&lowered).all(never_rises)).then_some(lowered)
        };
        let by_structure = |param: &Var| {
            let lowered = calls.iter().map(|each| Some(deeply(each, &param.term())? == Ordering::Less));
            lowered.collect::<Option<Vec<bool>>>().filter(|lowered| lowered.contains(&true))
        };
        let settled = function.params.iter().find_map(by_structure).or_else(|| measures.iter().find_map(by_size));
        let mut lowered = settled.ok_or_else(|| Endless { call: first.call.clone(), variant: None })?.into_iter();
        calls.retain(|_| lowered.next() != Some(true));
    }
    Ok(())
}

/// Collects the calls of `own` in `term`. `path` holds there, and `scope` lists the variables in use.
fn recursions(term: &Term, own: &Op, path: &[Term], scope: &[Var], found: &mut Vec<Recursion>) {
    if !term.any(&|part| part.args_of(own).is_some()) {
        return;
    }
    let below = |vars: &[Var]| {
        let mut scope = scope.to_vec();
        vars.iter().for_each(|var| scope.push(var.fresh(|name| scope.iter().any(|other| other.name == *name))));
        (Subst::renaming(vars, &scope[scope.len() - vars.len()..]), scope)
    };
    let given = |fact: Term| [path, &[fact]].concat();
    match term.kind() {
        Kind::App(Op::Ite, parts) => {
            recursions(&parts[0], own, path, scope, found);
            recursions(&parts[1], own, &given(parts[0].clone()), scope, found);
            recursions(&parts[2], own, &given(parts[0].negated()), scope, found);
        }
        Kind::App(op @ (Op::And | Op::Or | Op::Implies), parts) => {
            let mut path = path.to_vec();
            for part in parts {
                recursions(part, own, &path, scope, found);
                path.push(if *op == Op::Or { part.negated() } else { part.clone() });
            }
        }
        Kind::Match(subject, arms) => {
            recursions(subject, own, path, scope, found);
            for arm in arms {
                let (renaming, scope) = below(&arm.fields);
                let chosen = subject.equals(&renaming.apply(&arm.pattern(subject.sort())));
                recursions(&renaming.apply(&arm.body), own, &given(chosen), &scope, found);
            }
        }
        Kind::Quant(_, vars, body) => {
            let (renaming, scope) = below(vars);
            recursions(&renaming.apply(body), own, path, &scope, found);
        }
        _ => {
            term.children().for_each(|child| recursions(child, own, path, scope, found));
            found.extend(term.args_of(own).map(|_| Recursion { path: Term::and(path.to_vec()), call: term.clone() }));
        }
    }
}

/// Terms over the parameters that may fall at each call: their sizes, the gaps that guards compare, and sums.
fn measures(params: &[Var], calls: &[Recursion]) -> Vec<Term> {
    let of_sort = |wanted: fn(&Sort) -> bool| params.iter().filter(move |param| wanted(&param.sort)).map(Var::term);
    let mut found: Vec<Term> = of_sort(|sort| matches!(sort, Sort::Seq(_) | Sort::Data(_)))
        .chain(of_sort(|sort| *sort == Sort::Int))
        .collect();
    let total = found.iter().map(size).reduce(|sum, part| Term::binary(Op::Add, &sum, &part));
    let is_usable = |term: &Term| {
        term.free_vars().iter().all(|var| params.contains(var))
            && calls
                .iter()
                .all(|each| !term.any(&|part| part.as_app().map(|it| it.0) == each.call.as_app().map(|it| it.0)))
    };
    for each in calls {
        each.path.visit(&mut |fact| {
            if let Some((Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Ne, [left, right])) = fact.as_app()
                && *left.sort() == Sort::Int
                && is_usable(fact)
            {
                found.extend([Poly::difference(right, left).to_term(), Poly::difference(left, right).to_term()]);
            }
        });
    }
    let magnitude =
        |term: Term| Term::op(Op::Ite, vec![term.less(&Term::int(0)), Term::op(Op::Neg, vec![term.clone()]), term]);
    found.extend(of_sort(|sort| *sort == Sort::Int).map(magnitude).chain(total));
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|measure| seen.insert(measure.clone()));
    found
}

/// Checks that `predicates` occur in their own bodies only positively. Otherwise gives a call that does not.
pub fn check_positivity(predicates: &[Predicate]) -> Result<(), Term> {
    predicates.iter().try_for_each(|predicate| polarity(&predicate.body, Some(true), predicates))
}

/// `sign` says whether the body grows with `term`, shrinks with it, or (`None`) may do either.
fn polarity(term: &Term, sign: Option<bool>, own: &[Predicate]) -> Result<(), Term> {
    if let Some((Op::Pred { symbol, .. }, _)) = term.as_app()
        && own.iter().any(|predicate| predicate.symbol == *symbol)
        && sign != Some(true)
    {
        return Err(term.clone());
    }
    term.children().enumerate().try_for_each(|(place, child)| {
        let inner = match (term.kind(), place) {
            (Kind::App(Op::Not | Op::Implies | Op::Wand, _), 0) => sign.map(|positive| !positive),
            (Kind::Quant(..) | Kind::App(Op::And | Op::Or | Op::Sep, _), _) => sign,
            (Kind::Match(..) | Kind::App(Op::Ite | Op::Implies | Op::Wand, _), 1..) => sign,
            _ => None,
        };
        polarity(child, inner, own)
    })
}
