//! The well-founded order of variants.

use crate::logic::{Op, Sort, Term};

/// The integer by which a part of a variant is ordered.
pub fn size(part: &Term) -> Term {
    match part.sort() {
        Sort::Seq(_) => part.length(),
        Sort::Data(_) | Sort::Collection(..) => part.size_of(),
        _ => part.clone(),
    }
}

/// That a part of a variant is not negative, which a size never is.
pub fn bounded(part: &Term) -> Term {
    if *part.sort() == Sort::Int { Term::binary(Op::Ge, part, &Term::int(0)) } else { Term::bool(true) }
}

fn lexicographic(now: &[Term], before: &[Term], bound: fn(&Term) -> Term) -> Term {
    now.iter().zip(before).rev().fold(Term::bool(false), |later, (now, before)| {
        let falls = Term::and([bound(before), size(now).less(&size(before))]);
        Term::or([falls, Term::and([size(now).equals(&size(before)), later])])
    })
}

/// That `now` is below `before`. This is well founded only among tuples that are [`bounded`].
pub fn below(now: &[Term], before: &[Term]) -> Term {
    lexicographic(now, before, |_| Term::bool(true))
}

/// That `now` is below `before`, whose deciding part is not negative. This is well founded.
pub fn descends(now: &[Term], before: &[Term]) -> Term {
    lexicographic(now, before, bounded)
}
