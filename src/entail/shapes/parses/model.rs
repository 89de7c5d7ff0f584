//! Countermodels from an unfolding of the left side that has no parse.

use std::rc::Rc;

use super::super::node::Layout;
use super::super::system::{Clause, Slot};
use super::super::witness::Witness;
use super::super::{Outcome, Problem};
use crate::logic::{Sort, Term};

/// Variables in an unfolding that is made into a state.
const MOST_PLACES: usize = 2_000;

/// An unfolding: a clause, and the unfolding of each of its calls with that call's arguments.
#[derive(Clone)]
pub struct Unfolding<'a> {
    pub clause: &'a Clause,
    pub calls: Vec<(&'a [Slot], Rc<Unfolding<'a>>)>,
}

/// An unfolding written out. Its variables are numbered, and 0 is nil.
#[derive(Default)]
struct Flat<'a> {
    /// A variable that each is equal to, which is itself or an earlier one.
    same: Vec<usize>,
    distinct: Vec<(usize, usize)>,
    nodes: Vec<(&'a Layout, Vec<usize>)>,
}

impl<'a> Flat<'a> {
    fn class(&self, mut place: usize) -> usize {
        while self.same[place] != place {
            place = self.same[place];
        }
        place
    }

    /// Adds an unfolding whose nil and parameters are `places`.
    fn add(&mut self, Unfolding { clause, calls }: &Unfolding<'a>, mut places: Vec<usize>) -> Option<()> {
        while places.len() < clause.terms.len() {
            places.push(self.same.len());
            self.same.push(self.same.len());
        }
        for &(a, b) in &clause.equal {
            let (a, b) = (self.class(places[a]), self.class(places[b]));
            self.same[a.max(b)] = a.min(b);
        }
        self.distinct.extend(clause.distinct.iter().map(|&(a, b)| (places[a], places[b])));
        let placed = |slots: &[Slot]| slots.iter().map(|&slot| places[slot]).collect::<Vec<_>>();
        self.nodes.extend(clause.nodes.iter().map(|(layout, slots)| (layout, placed(slots))));
        // Each level takes a place, so that the depth is bounded too.
        self.same.push(0);
        let calls = Some(calls).filter(|_| self.same.len() <= MOST_PLACES)?;
        calls.iter().try_for_each(|(args, callee)| self.add(callee, [vec![0], placed(args)].concat()))
    }
}

/// Tries the state in which variables are equal only if the unfolding says so, and then those in which one more
/// of the assertion's variables is equal to another or to a cell.
pub fn refute(problem: &Problem, unfolding: &Unfolding) -> Option<Outcome> {
    let mut flat = Flat::default();
    flat.add(unfolding, vec![])?;
    let terms = &unfolding.clause.terms;
    let stride = flat.nodes.iter().map(|(layout, _)| layout.stride()).max().unwrap_or(1);
    let owned: Vec<usize> = [0].into_iter().chain(flat.nodes.iter().map(|(_, places)| flat.class(places[0]))).collect();
    let loose: Vec<usize> =
        (0..terms.len()).filter(|&slot| flat.class(slot) == slot && !owned.contains(&slot)).collect();
    let aliases = loose.iter().flat_map(|&from| owned.iter().chain(&loose).map(move |&to| (from, to)));
    [(0, 0)].into_iter().chain(aliases.filter(|(from, to)| from != to)).find_map(|(from, to)| {
        problem.budget.spend((terms.len() + flat.distinct.len() + 5 * flat.nodes.len()) as u64).ok()?;
        let class = |place| Some(flat.class(place)).filter(|&class| class != from).unwrap_or(to);
        let value = |place| Term::int(stride * class(place));
        if flat.distinct.iter().any(|&(a, b)| class(a) == class(b)) {
            return None;
        }
        let vars = terms.iter().enumerate().filter(|(_, term)| *term.sort() == Sort::Int);
        let store = vars.filter_map(|(slot, term)| Some((term.as_var()?.clone(), value(slot)))).collect();
        let mut heap = Vec::new();
        for (layout, places) in &flat.nodes {
            heap.extend(layout.cells(&value(places[0]), places[1..].iter().map(|&place| value(place)).collect()));
        }
        Witness { store, heap }.confirm(problem)
    })
}
