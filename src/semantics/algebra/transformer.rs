//! Predicate transformers: programs, as the maps from postconditions to their weakest preconditions.

use super::Tally;
use super::quantale::{Quantale, Set, below};

/// The precondition for each postcondition.
#[derive(Clone, PartialEq)]
pub struct Transformer(Vec<Set>);

impl Transformer {
    pub fn of(&self, post: Set) -> Set {
        self.0[post]
    }

    /// The Hoare triple `{pre} self {post}`.
    pub fn takes(&self, pre: Set, post: Set) -> bool {
        below(pre, self.of(post))
    }

    /// `self ⊑ other`, which is the pointwise order.
    pub fn is_refined_by(&self, other: &Transformer) -> bool {
        self.0.iter().zip(&other.0).all(|(p, q)| below(*p, *q))
    }

    /// `self; next`.
    pub fn then(&self, next: &Transformer) -> Transformer {
        Transformer(next.0.iter().map(|middle| self.of(*middle)).collect())
    }

    /// The choice that the program makes, and the user must allow for.
    pub fn meet(&self, other: &Transformer) -> Transformer {
        Transformer(self.0.iter().zip(&other.0).map(|(p, q)| p & q).collect())
    }

    /// The least transformer that refines both.
    pub fn join(&self, other: &Transformer) -> Transformer {
        Transformer(self.0.iter().zip(&other.0).map(|(p, q)| p | q).collect())
    }
}

/// The transformers over a quantale of assertions.
impl Quantale {
    pub fn transformer(&self, pre: impl Fn(Set) -> Set) -> Transformer {
        Transformer(self.elements().map(pre).collect())
    }

    pub fn skip(&self) -> Transformer {
        self.transformer(|post| post)
    }

    /// `[b]`, which goes on only if `b` holds.
    pub fn assume(&self, b: Set) -> Transformer {
        self.transformer(|post| self.not(b) | post)
    }

    /// The box of a state transformer, which gives the states that each may lead to, or nothing for a fault.
    pub fn lifted(&self, outcomes: impl Fn(usize) -> Option<Set>) -> Transformer {
        let outcomes: Vec<_> = (0..self.states()).map(outcomes).collect();
        self.transformer(|post| self.such_that(|state| outcomes[state].is_some_and(|next| below(next, post))))
    }

    /// The specification statement `[pre, post]`, with every variable in its frame.
    pub fn spec(&self, pre: Set, post: Set) -> Transformer {
        self.transformer(|wanted| if below(post, wanted) { pre } else { 0 })
    }

    /// Guarded alternation, which faults if no guard holds.
    pub fn alternation(&self, arms: &[(Set, &Transformer)]) -> Transformer {
        let some_guard = arms.iter().fold(0, |any, (guard, _)| any | guard);
        let arms = arms.iter().map(|(guard, body)| self.assume(*guard).then(body));
        arms.fold(self.transformer(|_| some_guard), |all, arm| all.meet(&arm))
    }

    pub fn conditional(&self, b: Set, yes: &Transformer, no: &Transformer) -> Transformer {
        self.alternation(&[(b, yes), (self.not(b), no)])
    }

    /// `while b do body od`, for partial correctness: the greatest fixed point.
    pub fn partial_loop(&self, b: Set, body: &Transformer) -> Transformer {
        self.iterated(self.top(), b, body)
    }

    /// `while b do body od`, which must end: the least fixed point.
    pub fn total_loop(&self, b: Set, body: &Transformer) -> Transformer {
        self.iterated(0, b, body)
    }

    /// In a finite lattice a monotone chain has settled after as many steps as there are atoms.
    fn iterated(&self, start: Set, b: Set, body: &Transformer) -> Transformer {
        self.transformer(|post| (0..self.states()).fold(start, |pre, _| b & body.of(pre) | self.not(b) & post))
    }

    pub fn is_monotone(&self, f: &Transformer) -> bool {
        self.elements().all(|p| (0..self.states()).all(|state| below(f.of(p), f.of(p | 1 << state))))
    }

    /// `F p ∗ q ≤ F (p ∗ q)`.
    pub fn is_local(&self, f: &Transformer) -> bool {
        self.elements().all(|p| self.elements().all(|q| below(self.times(f.of(p), q), f.of(self.times(p, q)))))
    }

    /// Every monotone transformer: 36 for two states, and 8,000 for three.
    pub fn monotone(&self) -> Vec<Transformer> {
        let tables = self.elements().fold(vec![vec![]], |tables: Vec<Vec<Set>>, post| {
            let extended = |table: Vec<Set>| {
                let least =
                    (0..post).filter(|smaller| below(*smaller, post)).fold(0, |sum, smaller| sum | table[smaller]);
                self.elements()
                    .filter(move |pre| below(least, *pre))
                    .map(move |pre| [table.as_slice(), &[pre]].concat())
            };
            tables.into_iter().flat_map(extended).collect()
        });
        tables.into_iter().map(Transformer).collect()
    }

    /// Tries `claim` on every monotone transformer, which a countermodel calls `letter`.
    pub fn for_programs(&self, letter: &str, claim: impl Fn(&Transformer) -> Tally) -> Tally {
        self.monotone().iter().map(|f| claim(f).with(|| format!("{letter} is {}", self.show_program(f)))).sum()
    }

    /// A monotone transformer, as the join of the specification statements that it needs.
    fn show_program(&self, f: &Transformer) -> String {
        let is_needed =
            |post: &Set| (0..*post).filter(|q| below(*q, *post)).fold(0, |sum, q| sum | f.of(q)) != f.of(*post);
        let specs =
            self.elements().filter(is_needed).map(|post| format!("[{}, {}]", self.show(f.of(post)), self.show(post)));
        specs.reduce(|all, spec| format!("{all} and {spec}")).unwrap_or_else(|| "the program that always faults".into())
    }
}
