//! A guess at a predicate's summary, from its smallest unfoldings. Nothing here is trusted.

use num_integer::Integer;

use super::super::linear::{minus, times};
use super::run::{Column, Heap, Range, Run};
use super::sample::{SIZES, Sample, Sampler};
use crate::logic::{Op, Sort, Supply, Term, Var};

/// Something that a summary speaks of: its term there, and its term in each sample that has a node.
struct Quantity {
    term: Term,
    sampled: Vec<Term>,
}

/// A heap of one run, in terms of the predicate's parameters.
pub fn summary(sampler: &Sampler, predicate: usize, namer: &Supply) -> Option<Heap> {
    let sizes: Vec<bool> = (0..SIZES).map(|size| sampler.sizes.has(predicate, size)).collect();
    let smallest = (1..SIZES).filter(|&size| sizes[size]).take(3);
    let samples: Vec<Sample> = smallest.map(|size| sampler.sample(predicate, size, namer)).collect::<Option<_>>()?;
    let empty = if sizes[0] { Some(sampler.sample(predicate, 0, namer)?) } else { None };
    let params: Vec<Term> = sampler.definitions.all[predicate].params.iter().map(Var::term).collect();
    let mut vars = Vec::new();
    let run = outline(&samples, &params, |name| {
        vars.push(namer.named(name, &Sort::Int));
        vars[vars.len() - 1].term()
    })?;

    let ends: Vec<&Term> = [&run.head, &run.end].into_iter().chain(run.back.iter().flatten()).collect();
    let fixed = |term: &Term| Quantity { term: term.clone(), sampled: vec![term.clone(); samples.len()] };
    let mut quantities: Vec<Quantity> = params.iter().chain([&Term::int(0)]).map(fixed).collect();
    for (place, column) in run.columns.iter().enumerate() {
        let first = samples.iter().map(|it| it.nodes[0].columns[place].first.clone()).collect();
        let last = samples.iter().map(|it| it.nodes[it.nodes.len() - 1].columns[place].last.clone()).collect();
        quantities.push(Quantity { term: column.first.clone(), sampled: first });
        quantities.push(Quantity { term: column.last.clone(), sampled: last });
    }
    sampler.budget.spend(100 * quantities.len().pow(2) as u64).ok()?;

    let (mut always, mut if_empty, mut otherwise) = (vec![counts(&sizes, &run.count)?], Vec::new(), Vec::new());
    for (place, a) in quantities.iter().enumerate() {
        // The run itself says how its ends are related.
        for b in quantities[..place].iter().filter(|b| !(ends.contains(&&a.term) && ends.contains(&&b.term))) {
            let gap = minus(&a.term, &b.term);
            let sampled = samples.iter().zip(a.sampled.iter().zip(&b.sampled));
            let ranges: Vec<_> = sampled.map(|(it, (a, b))| (it.nodes.len() as i64, it.range(a, b))).collect();
            let lines = [0, 1].map(|side| Line::through(&ranges, side));
            let Some(range) = empty.as_ref().map(|empty| empty.range(&a.term, &b.term)) else {
                always.push(bounded(&gap, lines, &run.count));
                continue;
            };
            let goes_on = [0, 1].map(|side| lines[side].is_some_and(|line| line.starts_at(range[side])));
            let only = |wanted: bool| [0, 1].map(|side| lines[side].filter(|_| goes_on[side] == wanted));
            always.push(bounded(&gap, only(true), &run.count));
            otherwise.push(bounded(&gap, only(false), &run.count));
            let level = [0, 1].map(|side| range[side].filter(|_| !goes_on[side]).map(Line::level));
            if_empty.push(bounded(&gap, level, &run.count));
        }
    }
    always.push(Term::or([run.is_empty().negated(), Term::and(if_empty)]));
    always.push(Term::or([run.is_empty(), Term::and(otherwise)]));
    Some(Heap { vars, facts: Term::and(always), runs: vec![run], loose: false, stride: sampler.links.layout.stride() })
}

/// The run that the largest sample suggests. Its ends are parameters or 0 where they can be, and the rest is `new`.
fn outline(samples: &[Sample], params: &[Term], mut new: impl FnMut(&str) -> Term) -> Option<Run> {
    let sample = samples.last()?;
    let (first, last) = (sample.nodes.first()?, sample.nodes.last()?);
    let count = new("count");
    let rise = |place: usize| {
        let value = |node: &Run| node.columns[place].first.clone();
        let rises = sample.nodes.windows(2).map(|pair| sample.range(&value(&pair[1]), &value(&pair[0])));
        rises.reduce(|[a, b], [c, d]| [a.min(c), b.zip(d).map(|(b, d)| b.max(d))]).unwrap_or_default()
    };
    let column = |place| Column { first: new("first"), last: new("last"), rise: rise(place) };
    let columns = (0..first.columns.len()).map(column).collect();
    let mut named = |end: &Term| {
        let candidates = params.iter().cloned().chain([Term::int(0)]);
        candidates.into_iter().find(|param| sample.equates(param, end)).unwrap_or_else(|| new("end"))
    };
    let points_back = |pair: &[Run]| pair[1].back.as_ref().is_some_and(|[before, _]| *before == pair[0].head);
    let back = first.back.as_ref().filter(|_| sample.nodes.windows(2).all(points_back));
    let back = back.map(|[before, _]| [named(before), named(&last.head)]);
    Some(Run { count, head: named(&first.head), end: named(&last.end), back, columns })
}

/// That `count` is in the set that starts as `sizes` does and then repeats.
fn counts(sizes: &[bool], count: &Term) -> Option<Term> {
    let repeats = |from: usize, period: usize| (from + period..SIZES).all(|size| sizes[size] == sizes[size - period]);
    let candidates = (1..=4).flat_map(|period| (0..=SIZES - 2 * period - 2).map(move |from| (from, period)));
    let (from, period) = candidates.into_iter().find(|&(from, period)| repeats(from, period))?;
    let remainder = |size: usize| match period {
        1 => Term::bool(true),
        _ => Term::binary(Op::Mod, count, &Term::int(period)).equals(&Term::int(size % period)),
    };
    let late = Term::or((from..from + period).filter(|&size| sizes[size]).map(remainder));
    let early = (0..from).filter(|&size| sizes[size]).map(|size| count.equals(&Term::int(size)));
    Some(Term::or(early.chain([Term::and([Term::int(from).at_most(count), late])])))
}

/// The bound `(slope * count + constant) / scale`.
#[derive(Clone, Copy, PartialEq)]
struct Line {
    slope: i64,
    constant: i64,
    scale: i64,
}

impl Line {
    fn level(constant: i64) -> Line {
        Line { slope: 0, constant, scale: 1 }
    }

    /// A bound on one `side` of all `ranges`, each with its count, that is as steep as that of the last two.
    fn through(ranges: &[(i64, Range)], side: usize) -> Option<Line> {
        let points: Vec<(i64, i64)> =
            ranges.iter().map(|(count, it)| Some((*count, it[side]?))).collect::<Option<_>>()?;
        let (slope, scale) = match points[..] {
            [.., a, b] => (b.1 - a.1, b.0 - a.0),
            _ => (0, 1),
        };
        let (slope, scale) = (slope / slope.gcd(&scale), scale / slope.gcd(&scale));
        let constants = points.iter().map(|(count, bound)| scale * bound - slope * count);
        Some(Line { slope, scale, constant: if side == 0 { constants.min()? } else { constants.max()? } })
    }

    fn starts_at(self, value: Option<i64>) -> bool {
        value.is_some_and(|value| value * self.scale == self.constant)
    }
}

/// That `gap` lies between the two `lines`.
fn bounded(gap: &Term, lines: [Option<Line>; 2], count: &Term) -> Term {
    let compare = |op: Op, line: Option<Line>| {
        line.map(|it| Term::binary(op, &times(it.scale, gap), &times(it.slope, count).offset(it.constant)))
    };
    match lines {
        [low, high] if low == high => Term::and(compare(Op::Eq, low)),
        [low, high] => Term::and(compare(Op::Ge, low).into_iter().chain(compare(Op::Le, high))),
    }
}
