//! Ways to lay the runs of a right side along those of a left side.

use super::run::{Heap, Run};
use crate::budget::Budget;
use crate::logic::Term;

const MOST_ROUTES: usize = 24;

/// Runs of which each starts where the one before it ends.
pub type Strand<'h> = Vec<&'h Run>;

/// For each strand on the right, the places of the runs on the left that make it up.
pub type Route = Vec<Vec<usize>>;

/// The runs of `heap` put end to end, but not across an address that passes `is_cut`.
pub fn strands(heap: &Heap, is_cut: impl Fn(&Term) -> bool) -> Vec<Strand<'_>> {
    let (mut unused, mut found) = (heap.runs.iter().collect::<Vec<_>>(), Vec::new());
    while !unused.is_empty() {
        let is_start = |run: &&Run| is_cut(&run.head) || unused.iter().all(|other| other.end != run.head);
        let (mut next, mut strand) = (unused.iter().position(is_start).or(Some(0)), Vec::new());
        while let Some(run) = next.map(|place| unused.remove(place)) {
            strand.push(run);
            next = unused.iter().position(|other| other.head == run.end).filter(|_| !is_cut(&run.end));
        }
        found.push(strand);
    }
    found
}

/// The strands of `right` and some routes for them. Those that leave fewer runs over come first.
pub fn routes<'h>(left: &Heap, right: &'h Heap, budget: &Budget) -> (Vec<Strand<'h>>, Vec<Route>) {
    let is_open = |term: &Term| term.mentions_any(&right.vars);
    let mut strands = strands(right, |term| left.runs.iter().any(|run| run.head == *term));
    strands.sort_by_key(|strand| (is_open(&strand[0].head), is_open(&strand[strand.len() - 1].end)));
    let known = |term: &Term| Some(term.clone()).filter(|term| !is_open(term));
    let ends = strands.iter().map(|strand| [known(&strand[0].head), known(&strand[strand.len() - 1].end)]).collect();
    let mut search = Search {
        left: &left.runs,
        ends,
        loose: right.loose,
        used: vec![false; left.runs.len()],
        route: vec![vec![]; strands.len()],
        found: vec![],
        budget: budget.slice(50_000),
    };
    search.extend(0);
    search.found.sort_by_key(|route| std::cmp::Reverse(route.iter().flatten().count()));
    (strands, search.found)
}

struct Search<'a> {
    left: &'a [Run],
    /// Where each strand starts and ends, unless it is free to choose.
    ends: Vec<[Option<Term>; 2]>,
    loose: bool,
    used: Vec<bool>,
    route: Route,
    found: Vec<Route>,
    budget: Budget,
}

impl Search<'_> {
    /// Finds the routes that go on from the one in hand, in which the strands before `strand` are complete.
    fn extend(&mut self, strand: usize) {
        if self.found.len() == MOST_ROUTES || self.budget.spend(2 + self.left.len() as u64).is_err() {
            return;
        }
        let Some([head, end]) = self.ends.get(strand) else {
            let may_stay = |(run, &used): (&Run, &bool)| used || self.loose || run.count.as_int().is_none();
            if self.left.iter().zip(&self.used).all(may_stay) {
                self.found.push(self.route.clone());
            }
            return;
        };
        let at = self.route[strand].last().map(|&place| &self.left[place].end).or(head.as_ref());
        let free = || (0..self.left.len()).filter(|&place| !self.used[place]);
        let mut onward: Vec<usize> = free().filter(|&place| at.is_none_or(|at| self.left[place].head == *at)).collect();
        if at.is_none() {
            onward.sort_by_key(|&place| free().any(|other| self.left[other].end == self.left[place].head));
        }
        let is_wanted = self.ends[strand + 1..].iter().any(|[head, _]| at.is_some() && head.as_ref() == at);
        let has_arrived = at.is_some() && end.as_ref() == at;
        let stops_first = !self.route[strand].is_empty() && (has_arrived || is_wanted);
        let stops_last = !stops_first && (has_arrived || is_wanted || onward.is_empty());
        if stops_first {
            self.extend(strand + 1);
        }
        for place in onward {
            self.used[place] = true;
            self.route[strand].push(place);
            self.extend(strand);
            self.route[strand].pop();
            self.used[place] = false;
        }
        if stops_last {
            self.extend(strand + 1);
        }
    }
}
