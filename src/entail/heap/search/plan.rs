//! A goal taken apart by steps that lose nothing, so that each round of the search works only on what is still open.

use std::rc::Rc;

use super::{Obstacle, Searcher};
use crate::entail::Proof;
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Found, Step};
use crate::entail::heap::oracle::step;
use crate::kernel::heap::branches;
use crate::logic::{Op, Term};

/// With more pure parts than this, they stay one goal.
const MOST_PARTS: usize = 8;

pub enum Plan {
    Open(Box<Open>),
    Done(Found),
    /// A step, and the goals that it leaves.
    Parts(Proof, Vec<Plan>),
}

pub struct Open {
    pub left: Left,
    pub right: Term,
    /// What stopped the earlier rounds.
    pub obstacle: Option<Obstacle>,
}

impl Plan {
    /// The plan for `left |- right`, with a goal for each disjunct if the left side is a disjunction.
    pub fn new(prover: &Searcher, left: Left, right: &Term) -> Plan {
        let choice = match left.atoms.as_slice() {
            [only] if only.term.args_of(&Op::Or).is_some() && !only.term.alpha_eq(right) => branches(only.as_shown()),
            _ => None,
        };
        let Some(choice) = choice.filter(|_| !prover.is_spent()) else { return Plan::open(left, right.clone()) };
        let taken = Rc::new(Step::Choice(left.atoms[0].seen_as_shown()));
        let cases = choice.iter().enumerate().map(|(number, case)| {
            let left =
                left.copy(prover).in_case(&taken, number).replacing(prover, 0, &Heap::of(case, &prover.names), true);
            Plan::Parts(step("case {}", [case.clone()]), vec![Plan::open(left, right.clone())])
        });
        Plan::Parts(step("take each case of the left side", []), cases.collect())
    }

    fn open(left: Left, right: Term) -> Plan {
        Plan::Open(Box::new(Open { left, right, obstacle: None }))
    }

    /// Gives each open goal to `work`, up to the first that it cannot prove. Says whether all are proved.
    pub fn advance(&mut self, prover: &Searcher, work: &impl Fn(&Open) -> Option<Found>) -> bool {
        let open = match self {
            Plan::Done(_) => return true,
            Plan::Parts(_, parts) => return parts.iter_mut().all(|part| part.advance(prover, work)),
            Plan::Open(open) => open,
        };
        prover.obstacle.replace(open.obstacle.clone());
        if let Some(proof) = work(open) {
            prover.dead_ends.take();
            *self = Plan::Done(proof);
            return true;
        }
        open.obstacle = prover.obstacle.take();
        let Some((heap, pure)) = separated(prover, &open.right) else { return false };
        let (parts, taken) = ([vec![heap.to_term()], pure.clone()].concat(), Rc::new(Step::Separate(heap, pure)));
        let parts = parts.into_iter().enumerate();
        let parts = parts.map(|(number, part)| Plan::open(open.left.copy(prover).in_case(&taken, number), part));
        *self = Plan::Parts(step("prove each part", []), parts.collect());
        self.advance(prover, work)
    }

    /// The proof, if no goal is open.
    pub fn proof(&self) -> Option<Found> {
        match self {
            Plan::Open(_) => None,
            Plan::Done(found) => Some(found.clone()),
            Plan::Parts(step, parts) => {
                Some(Found::after(step.clone(), parts.iter().map(Plan::proof).collect::<Option<Vec<_>>>()?))
            }
        }
    }

    pub fn first_open(&self) -> Option<&Open> {
        match self {
            Plan::Open(open) => Some(open),
            Plan::Done(_) => None,
            Plan::Parts(_, parts) => parts.iter().find_map(Plan::first_open),
        }
    }
}

/// `right` without the pure parts that mention none of its witnesses, and those parts. Each may call for its own
/// case splits and inductions, which together would multiply.
fn separated(prover: &Searcher, right: &Term) -> Option<(Heap, Vec<Term>)> {
    right.is_spatial().then_some(())?;
    let mut heap = Heap::of(right, &prover.names);
    prover.spend(right.size() + heap.pure.len() * heap.vars.len()).then_some(())?;
    let mut parts: Vec<Term> = heap.pure.extract_if(.., |fact| !fact.mentions_any(&heap.vars)).collect();
    if parts.len() > MOST_PARTS {
        parts = vec![Term::and(parts)];
    }
    (!parts.is_empty()).then_some((heap, parts))
}
