//! A state of a heap of runs, from values of its variables.

use num_traits::ToPrimitive;

use super::super::linear::tidy;
use super::super::witness::Witness;
use super::run::{Column, Heap, Links, Run};
use crate::logic::{Int, Subst, Term, Var};

/// A longer run makes no counterexample that a person could read.
const MOST_NODES: usize = 100;

/// The state in which the inner nodes of each run are at new addresses, and their data rises as little as it may.
pub fn witness(heap: &Heap, links: &Links, store: Vec<(Var, Term)>) -> Option<Witness> {
    let values: Subst = store.iter().map(|(var, value)| (var.name.clone(), value.clone())).collect();
    let number = |term: &Term| {
        let term = values.apply(term);
        let rest = term.free_vars();
        tidy(&Subst::of(&rest, &vec![Term::int(0); rest.len()]).apply(&term)).as_int().cloned()
    };
    let mut unused =
        store.iter().filter_map(|(_, value)| value.as_int()).max().cloned().unwrap_or_default().max(Int::ZERO);
    let mut cells = Vec::new();
    for Run { count, head, end, back, columns } in &heap.runs {
        let count = number(count)?.to_usize().filter(|&count| count <= MOST_NODES)?;
        let mut address = |place: usize| match back {
            Some([before, _]) if place == 0 => number(before),
            _ if place == 1 => number(head),
            Some([_, last]) if place == count => number(last),
            _ if place == count + 1 => number(end),
            _ => {
                unused += links.layout.stride();
                Some(unused.clone())
            }
        };
        let addresses: Vec<Int> = (0..count + 2).map(&mut address).collect::<Option<_>>()?;
        for (place, near) in addresses.windows(3).enumerate() {
            let value = |Column { first, last, rise }: &Column| match place + 1 == count {
                true => number(last),
                false => Some(number(first)? + Int::from(rise[0].or(rise[1]).unwrap_or(0)) * place),
            };
            let mut columns = columns.iter();
            let field = |field: usize| match field {
                _ if field == links.next => Some(near[2].clone()),
                _ if Some(field) == links.previous => Some(near[0].clone()),
                _ => value(columns.next()?),
            };
            let fields: Option<Vec<Term>> = (0..links.layout.width).map(field).map(|it| it.map(Term::int)).collect();
            cells.extend(links.layout.cells(&Term::int(near[1].clone()), fields?));
        }
    }
    Some(Witness { store, heap: cells })
}
