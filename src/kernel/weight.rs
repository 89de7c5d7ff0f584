//! The order of structural recursion: a value's weight is the number of constructors in it, at every depth.
//! Unlike its size, that counts what is inside the elements of a sequence.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::logic::{Op, Sort, Term};

/// The terms that are looked at in one comparison.
const MOST_WORK: usize = 100_000;

/// The weights of two terms, less what they have in common.
struct Scales<'a> {
    /// The patterns that the path has matched, by their subjects.
    patterns: FxHashMap<&'a Term, &'a Term>,
    /// How much heavier the whole is than the part: by a number of constructors, and by so many of each other term.
    constructors: i64,
    others: FxHashMap<Term, i64>,
    work: usize,
}

/// How the weight of `part` compares with that of `whole` wherever `path` holds, if it is plainly no greater.
/// `Equal` stands for "at most". `holds` says whether a fact follows from the path.
pub(super) fn compare(part: &Term, whole: &Term, path: &Term, holds: &dyn Fn(Term) -> bool) -> Option<Ordering> {
    let equations = path.conjuncts().into_iter().filter_map(|fact| fact.args_of(&Op::Eq));
    let patterns = equations.filter(|sides| sides[1].as_constructed().is_some()).map(|sides| (&sides[0], &sides[1]));
    let mut scales = Scales { patterns: patterns.collect(), constructors: 0, others: FxHashMap::default(), work: 0 };
    scales.add(whole, 1, &mut vec![], holds)?;
    scales.add(part, -1, &mut vec![], holds)?;
    let is_lighter = scales.constructors >= 0 && scales.others.values().all(|count| *count >= 0);
    is_lighter.then(|| 0.cmp(&scales.constructors))
}

impl Scales<'_> {
    /// Adds at most the weight of `term` if `sign` is 1, and takes away at least its weight if `sign` is -1.
    /// The patterns of the `enclosing` subjects are being followed already.
    fn add(&mut self, term: &Term, sign: i64, enclosing: &mut Vec<Term>, holds: &dyn Fn(Term) -> bool) -> Option<()> {
        self.work += 1;
        (self.work <= MOST_WORK).then_some(())?;
        let in_range = |all: &Term, at: &Term| holds(Term::and([Term::int(0).at_most(at), at.less(&all.length())]));
        let (own, parts) = match term.as_app() {
            _ if !matches!(term.sort(), Sort::Seq(_) | Sort::Data(_)) => return Some(()),
            _ if let Some(pattern) = self.patterns.get(term).copied().filter(|_| !enclosing.contains(term)) => {
                enclosing.push(term.clone());
                self.add(pattern, sign, enclosing, holds)?;
                return enclosing.pop().map(drop);
            }
            Some((Op::Ctor(_) | Op::Cons, fields)) => (1, fields),
            Some((Op::SeqLit, elements)) => (elements.len() as i64, elements),
            Some((Op::Append, pieces)) => (0, pieces),
            Some((Op::Slice, args)) if sign < 0 => (0, &args[..1]),
            Some((Op::Index, args)) if sign < 0 && in_range(&args[0], &args[1]) => (-1, &args[..1]),
            _ => {
                *self.others.entry(term.clone()).or_default() += sign;
                return Some(());
            }
        };
        self.constructors += sign * own;
        parts.iter().try_for_each(|part| self.add(part, sign, enclosing, holds))
    }
}
