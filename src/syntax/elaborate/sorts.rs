//! Sort inference by unification.

use crate::logic::{Collection, Sort};

/// Unknown sorts and what has been found out about them. An unknown is a parameter named `?` and its number.
#[derive(Default)]
pub struct Unifier {
    solutions: Vec<Option<Sort>>,
    next: usize,
    solved: bool,
    /// Sorts that hold members but were still unknown, each with that of its members.
    holders: Vec<(Sort, Sort, Holder)>,
}

/// What an operator on members applies to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    SetOrBag,
    SequenceOrBag,
    Any,
}

fn unknown(sort: &Sort) -> Option<usize> {
    if let Sort::Param(name) = sort { name.strip_prefix('?')?.parse().ok() } else { None }
}

impl Unifier {
    /// A new unknown; after [`Unifier::replay`], what the unknown made at this point turned out to be.
    pub fn fresh(&mut self) -> Sort {
        self.next += 1;
        if self.solved {
            let solution = self.solutions.get(self.next - 1).cloned().flatten();
            return solution.map_or(Sort::Int, |sort| self.resolve(&sort, &Sort::Int));
        }
        self.solutions.push(None);
        Sort::Param(format!("?{}", self.next - 1).into())
    }

    pub fn is_unknown(&self, sort: &Sort) -> bool {
        unknown(self.head(sort)).is_some()
    }

    /// Notes that `whole`, which is unknown so far, has members of the sort `member`.
    pub fn postpone(&mut self, whole: &Sort, member: &Sort, holder: Holder) {
        self.holders.push((whole.clone(), member.clone(), holder));
    }

    /// Gives each holder its members. One that is still unknown becomes a set, or failing that a sequence or a bag.
    /// What does not fit is reported by the second walk.
    fn settle(&mut self) {
        while !self.holders.is_empty() {
            let known = self.holders.iter().rposition(|(whole, ..)| !self.is_unknown(whole));
            let (whole, member, holder) = self.holders.swap_remove(known.unwrap_or(0));
            let is = |kind| {
                holder == kind
                    || self.holders.iter().any(|(other, _, it)| *it == kind && self.head(other) == self.head(&whole))
            };
            let fitting = match self.head(&whole) {
                Sort::Collection(kind, _) => Sort::Collection(*kind, member.into()),
                _ if known.is_some() => Sort::seq(member),
                _ if !is(Holder::SequenceOrBag) => Sort::Collection(Collection::Set, member.into()),
                _ if is(Holder::SetOrBag) => Sort::Collection(Collection::Bag, member.into()),
                _ => Sort::seq(member),
            };
            self.unify(&whole, &fitting);
        }
    }

    pub fn replay(&mut self) {
        self.settle();
        (self.next, self.solved) = (0, true);
    }

    /// `sort`, known at least as far as its outermost part.
    pub fn head<'s>(&'s self, mut sort: &'s Sort) -> &'s Sort {
        while let Some(Some(Some(solution))) = unknown(sort).map(|number| self.solutions.get(number)) {
            sort = solution;
        }
        sort
    }

    /// `sort` as far as it is known, with `default` for the rest.
    pub fn resolve(&self, sort: &Sort, default: &Sort) -> Sort {
        match self.head(sort) {
            Sort::Seq(element) => Sort::seq(self.resolve(element, default)),
            Sort::Collection(kind, member) => Sort::Collection(*kind, self.resolve(member, default).into()),
            head if unknown(head).is_some() => default.clone(),
            head => head.clone(),
        }
    }

    /// Makes the two sorts equal, if they can be.
    pub fn unify(&mut self, left: &Sort, right: &Sort) -> bool {
        let (left, right) = (self.head(left).clone(), self.head(right).clone());
        match (&left, &right, unknown(&left), unknown(&right)) {
            _ if left == right => true,
            // The later unknown points to the earlier, which keeps chains short.
            (_, _, Some(first), Some(second)) if first < second => self.solve(second, left),
            (_, _, Some(number), _) => self.solve(number, right),
            (_, _, _, Some(number)) => self.solve(number, left),
            (Sort::Seq(left), Sort::Seq(right), ..) => self.unify(left, right),
            (Sort::Collection(kind, left), Sort::Collection(other, right), ..) => {
                kind == other && self.unify(left, right)
            }
            _ => false,
        }
    }

    fn solve(&mut self, number: usize, sort: Sort) -> bool {
        let (mut inner, mut depth) = (self.head(&sort), 0);
        while let Sort::Seq(element) | Sort::Collection(_, element) = inner {
            (inner, depth) = (self.head(element), depth + 1);
        }
        let finite = unknown(inner) != Some(number) && depth <= crate::limits::NESTING;
        if finite {
            self.solutions[number] = Some(sort);
        }
        finite
    }
}
