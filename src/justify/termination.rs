//! Finding the measures by which functions end.

use super::checker::{Checker, without_solvers};
use crate::entail::{self, Verdict};
use crate::kernel::order::size;
use crate::kernel::{Flaw, Recursion, RecursiveCall, Theorem, Theory};
use crate::logic::{Function, Op, Poly, Sequent, Sort, Term, Var};

/// The steps for asking whether a guessed measure falls at one call.
const GUESS_STEPS: u64 = 300_000;
/// The steps for all the guesses together.
const GUESSING_STEPS: u64 = 15_000_000;

/// Why a function cannot be defined.
pub enum Unfounded {
    IllFormed(Flaw),
    /// A recursive call that is not shown to be smaller, with the verdict on the variant if one was given.
    Endless(Term, Option<(Sequent, Verdict)>),
}

/// The ways to give each function of a group one of its measures that are tried.
const MOST_COMBINATIONS: usize = 64;

/// Shows that the functions of `group` end: by their `variants`, or without them by a lexicographic order of guessed measures.
pub fn terminate(
    group: &[Function],
    variants: &[Vec<Term>],
    checker: &Checker<'_>,
) -> Result<Recursion, Box<Unfounded>> {
    let start = Recursion::new(checker.theory, group.to_vec()).map_err(Unfounded::IllFormed)?;
    let is_stated = variants.iter().all(|variant| !variant.is_empty() && variant.len() == variants[0].len());
    let within = |theory: &Theory| {
        let (mut recursion, checker) = (start.clone(), Checker { theory, admitted: &[], solver: None, ..*checker });
        match recursion.unsettled() {
            [] => {}
            _ if !is_stated => by_guesses(&mut recursion, group, variants, &checker)?,
            _ => by_variant(&mut recursion, variants, &checker).or_else(|endless| match group {
                [_] => Err(endless),
                // A call of another function need not lower the variant, as long as every cycle does.
                _ => by_guesses(&mut recursion, group, variants, &checker).map_err(|_| endless),
            })?,
        }
        Ok(recursion)
    };
    let theory =
        start.theory().focused(group.iter().flat_map(|function| &function.body).chain(variants.iter().flatten()));
    without_solvers(&theory).and_then(|theory| within(&theory).ok()).map_or_else(|| within(&theory), Ok)
}

/// A prover of small claims, with one budget for all of them.
fn quick<'a>(checker: &Checker<'a>) -> impl Fn(&Sequent) -> Option<Theorem> + 'a {
    let (theory, budget) = (checker.theory, checker.budget(GUESSING_STEPS));
    move |claim| Some(entail::prove(theory, claim, &budget.slice(GUESS_STEPS)).ok()?.theorem)
}

fn by_variant(recursion: &mut Recursion, variant: &[Vec<Term>], checker: &Checker<'_>) -> Result<(), Box<Unfounded>> {
    let lowers = |each: &RecursiveCall| {
        let claim = recursion.lowers(each, variant);
        match checker.settle(&claim).verdict {
            Verdict::Proved(proved) => Ok(proved.theorem),
            verdict => Err(Box::new(Unfounded::Endless(each.call.clone(), Some((claim, verdict))))),
        }
    };
    match recursion.unsettled().iter().map(lowers).collect::<Result<Vec<_>, _>>() {
        Ok(proofs) => Ok(recursion.by_size(variant, &proofs).map_err(Unfounded::IllFormed)?),
        Err(endless) => {
            let is_lighter = recursion.by_weight(variant, &quick(checker)).is_ok();
            if is_lighter && recursion.unsettled().is_empty() { Ok(()) } else { Err(endless) }
        }
    }
}

/// Measures for a group: each takes one of the `choices` of each function.
fn combinations(choices: impl Iterator<Item = Vec<Term>>) -> Vec<Vec<Vec<Term>>> {
    choices.fold(vec![vec![]], |earlier, own| {
        let own = if own.is_empty() { vec![Term::int(0)] } else { own };
        let pairs = earlier.iter().enumerate().flat_map(|(i, first)| {
            own.iter().enumerate().map(move |(j, part)| (i + j, [first.clone(), vec![vec![part.clone()]]].concat()))
        });
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_by_key(|(rank, _)| *rank);
        pairs.into_iter().map(|(_, measure)| measure).take(MOST_COMBINATIONS.max(own.len())).collect()
    })
}

fn by_guesses(
    recursion: &mut Recursion,
    group: &[Function],
    variants: &[Vec<Term>],
    checker: &Checker<'_>,
) -> Result<(), Box<Unfounded>> {
    let weights = combinations(group.iter().map(|it| it.params.iter().map(Var::term).collect()));
    let guessed = |(it, variant): (&Function, &Vec<Term>)| {
        [variant.clone(), measures(&it.params, recursion.unsettled())].concat()
    };
    // A function that no unsettled call leads to can be put above the others.
    let above = |top: usize| (0..group.len()).map(|place| vec![Term::int(u8::from(place == top))]).collect();
    let ranks = (0..group.len()).filter(|_| group.len() > 1).map(above);
    let measures: Vec<_> = ranks.chain(combinations(group.iter().zip(variants).map(guessed))).collect();
    let prove = quick(checker);
    let by_size = |recursion: &mut Recursion, measure: &[Vec<Term>]| {
        let calls = recursion.unsettled();
        let lowered: Vec<_> = calls.iter().map(|each| prove(&recursion.lowers(each, measure))).collect();
        lowered.iter().any(Option::is_some).then_some(())?;
        let proofs =
            calls.iter().zip(lowered).map(|(each, proof)| proof.or_else(|| prove(&recursion.keeps(each, measure))));
        let proofs: Vec<Theorem> = proofs.collect::<Option<_>>()?;
        recursion.by_size(measure, &proofs).ok()
    };
    while let Some(first) = recursion.unsettled().first().map(|each| each.call.clone()) {
        let has_settled = weights.iter().any(|weight| recursion.by_weight(weight, &prove).is_ok())
            || measures.iter().any(|measure| by_size(recursion, measure).is_some());
        if !has_settled {
            return Err(Box::new(Unfounded::Endless(first, None)));
        }
    }
    Ok(())
}

/// Terms over the parameters that may fall at each call: their sizes, the gaps that guards compare, and sums.
fn measures(params: &[Var], calls: &[RecursiveCall]) -> Vec<Term> {
    let of_sort = |wanted: fn(&Sort) -> bool| params.iter().filter(move |param| wanted(&param.sort)).map(Var::term);
    let mut found: Vec<Term> = of_sort(|sort| matches!(sort, Sort::Seq(_) | Sort::Data(_) | Sort::Collection(..)))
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
