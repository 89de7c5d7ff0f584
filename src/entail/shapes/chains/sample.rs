//! Small unfoldings of a predicate, and the bounds that hold in them.

use num_traits::ToPrimitive;

use super::super::linear::{at_least_zero, minus};
use super::Definitions;
use super::routes::strands;
use super::run::{Heap, Links, Range, Run};
use crate::budget::Budget;
use crate::logic::{Poly, Subst, Supply, Term, Var};

/// Unfoldings are looked for with fewer nodes than this.
pub const SIZES: usize = 13;
const MOST_VARS: usize = 64;

/// A way to unfold a predicate: the place of a rule, and the number of nodes in each of its calls.
type Choice = (usize, Vec<usize>);

/// For each predicate and number of nodes, one unfolding, if there is any once the facts are forgotten.
pub struct Sizes(Vec<[Option<Choice>; SIZES]>);

impl Sizes {
    pub fn of(definitions: &Definitions, budget: &Budget) -> Option<Sizes> {
        let mut sizes = Sizes(vec![Default::default(); definitions.all.len()]);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (owner, definition) in definitions.all.iter().enumerate() {
                for (place, rule) in definition.rules.iter().enumerate() {
                    budget.spend(5 + 40 * rule.calls.len() as u64).ok()?;
                    let mut sums: [Option<Vec<usize>>; SIZES] = Default::default();
                    *sums.get_mut(rule.cells.len())? = Some(vec![]);
                    for callee in rule.calls.iter().map(|call| definitions.place(call)) {
                        sums = std::array::from_fn(|total| {
                            let mut sizes = (0..=total).filter(|&size| sizes.has(callee, size));
                            sizes.find_map(|size| Some([sums[total - size].as_deref()?, &[size]].concat()))
                        });
                    }
                    for (known, calls) in sizes.0[owner].iter_mut().zip(sums).filter(|(known, _)| known.is_none()) {
                        *known = calls.map(|calls| (place, calls));
                        changed |= known.is_some();
                    }
                }
            }
        }
        Some(sizes)
    }

    pub fn has(&self, predicate: usize, size: usize) -> bool {
        self.0[predicate][size].is_some()
    }
}

/// What the unfoldings of predicates are built from.
pub struct Sampler<'a> {
    pub definitions: &'a Definitions<'a>,
    pub sizes: &'a Sizes,
    pub links: &'a Links<'a>,
    pub budget: &'a Budget,
}

/// One unfolding of a predicate, whose nodes lie in a row.
pub struct Sample {
    pub nodes: Vec<Run>,
    values: Subst,
    /// 0 and the variables, and for each pair of them the greatest difference that the facts allow.
    points: Vec<Term>,
    gaps: Vec<Vec<Option<i64>>>,
}

impl Sampler<'_> {
    fn unfolding(&self, predicate: usize, size: usize, args: &[Term], namer: &Supply) -> Option<Heap> {
        let (definition, (place, sizes)) = (&self.definitions.all[predicate], self.sizes.0[predicate][size].as_ref()?);
        let rule = &definition.rules[*place];
        self.budget.spend(20 * rule.size() as u64).ok()?;
        let mut heap = Heap::of(rule, self.links)?;
        for (call, &size) in rule.calls.iter().zip(sizes) {
            heap.absorb(self.unfolding(self.definitions.place(call), size, call.as_app()?.1, namer)?);
        }
        Some(heap.instance(definition.params, args, namer))
    }

    /// The unfolding with `size` nodes, at the predicate's own parameters.
    pub fn sample(&self, predicate: usize, size: usize, namer: &Supply) -> Option<Sample> {
        let params = self.definitions.all[predicate].params;
        let args: Vec<Term> = params.iter().map(Var::term).collect();
        let mut heap = self.unfolding(predicate, size, &args, namer)?;
        heap.vars = [params, &heap.vars].concat();
        let (heap, values) = heap.solved(self.budget)?;
        let mut strands = strands(&heap, |_| false);
        let nodes = strands.pop().unwrap_or_default().into_iter().cloned().collect();
        let points: Vec<Term> =
            [Term::int(0)].into_iter().chain(heap.facts.free_vars().iter().map(Var::term)).collect();
        if !strands.is_empty() || points.len() > MOST_VARS {
            return None;
        }
        self.budget.spend((points.len().pow(3) / 16 + 10 * heap.facts.size()) as u64).ok()?;
        let mut sample = Sample { nodes, values, gaps: vec![vec![None; points.len()]; points.len()], points };
        sample.learn(&heap.facts);
        Some(sample)
    }
}

impl Sample {
    /// `term` as the places of two points, and a constant that is added to their difference.
    fn as_gap(&self, term: &Term) -> Option<(usize, usize, i64)> {
        let (poly, mut places) = (Poly::of(term), [0, 0]);
        for (atoms, factor) in poly.monomials() {
            let side = [1, -1].iter().position(|&sign| *factor == sign.into()).filter(|&side| places[side] == 0)?;
            places[side] = self.points.iter().position(|point| std::slice::from_ref(point) == atoms)?;
        }
        Some((places[0], places[1], poly.constant().to_i32()?.into()))
    }

    /// Takes in the facts that bound a difference, and closes them under addition (Floyd and Warshall).
    fn learn(&mut self, facts: &Term) {
        let tighten = |gap: &mut Option<i64>, bound: i64| *gap = Some(gap.map_or(bound, |gap| gap.min(bound)));
        for known in facts.conjuncts().into_iter().flat_map(at_least_zero) {
            if let Some((high, low, slack)) = self.as_gap(&known) {
                tighten(&mut self.gaps[low][high], slack);
            }
        }
        let count = self.points.len();
        (0..count).for_each(|point| tighten(&mut self.gaps[point][point], 0));
        for (via, a, b) in (0..count.pow(3)).map(|at| (at / count / count, at / count % count, at % count)) {
            if let (Some(first), Some(second)) = (self.gaps[a][via], self.gaps[via][b]) {
                tighten(&mut self.gaps[a][b], (first + second).max(i32::MIN.into()));
            }
        }
    }

    /// The range of `a - b`, for parameters of the predicate and terms of the nodes.
    pub fn range(&self, a: &Term, b: &Term) -> Range {
        let Some((a, b, constant)) = self.as_gap(&minus(&self.values.apply(a), &self.values.apply(b))) else {
            return [None; 2];
        };
        [self.gaps[b][a].map(|gap| constant - gap), self.gaps[a][b].map(|gap| constant + gap)]
    }

    pub fn equates(&self, a: &Term, b: &Term) -> bool {
        self.range(a, b) == [Some(0); 2]
    }
}
