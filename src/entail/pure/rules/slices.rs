//! Slices and updates as concatenations, so that what is known of `++` applies to them.

use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{
    append, between, in_range, index, minus, non_negative, plus, prefix, slice, suffix, unit, update,
};
use crate::logic::{Op, Poly, Term};

/// A slice, or a whole sequence seen as a slice of itself.
struct Window {
    node: Node,
    base: Node,
    ends: [Term; 2],
    values: [Rational; 2],
}

impl Window {
    /// Its base and its ends.
    fn terms<'a>(&'a self, candidate: &'a Candidate) -> [&'a Term; 3] {
        [candidate.term(self.base), &self.ends[0], &self.ends[1]]
    }

    /// Why its node is the slice between its ends, if it is not that very term.
    fn as_slice(&self, candidate: &Candidate) -> Option<Reason> {
        let ([base, from, to], own) = (self.terms(candidate), candidate.term(self.node));
        (self.node == self.base).then(|| Reason::Evident(own.equals(&slice(base, from, to))))
    }

    /// The index of its first element, and the condition, true in the candidate, under which it is that.
    fn start(&self) -> (Term, Term) {
        let from = &self.ends[0];
        if self.values[0].is_negative() {
            (from.less(&Term::int(0)), Term::int(0))
        } else {
            (non_negative(from), from.clone())
        }
    }
}

pub fn check(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let mut windows: Vec<Window> = Vec::new();
    for &node in candidate.applications(&Op::Slice) {
        let &[base, from, to] = candidate.args(node) else { continue };
        if !windows.iter().any(|other| other.node == base && other.base == base) {
            let (ends, values) =
                ([Term::int(0), candidate.term(base).length()], [Rational::ZERO, candidate.measure(base)]);
            windows.push(Window { node: base, base, ends, values });
        }
        let (ends, values) =
            ([from, to].map(|end| candidate.term(end).clone()), [from, to].map(|end| candidate.measure(end)));
        let window = Window { node, base, ends, values };
        if !candidate.measure(node).is_zero() {
            extremes(candidate, agenda, &window);
            candidate.peers(base).iter().for_each(|shape| through(candidate, agenda, &window, *shape));
        }
        windows.push(window);
        candidate.budget.spend(5 + 2 * windows.len() as u64)?;
    }
    for (outer, inner) in windows.iter().flat_map(|outer| windows.iter().map(move |inner| (outer, inner))) {
        if outer.node != inner.node && candidate.root(outer.base) == candidate.root(inner.base) {
            (0..2).for_each(|shared| divide(candidate, agenda, &windows, outer, inner, shared));
        }
    }
    candidate.applications(&Op::Update).iter().for_each(|node| updated(candidate, agenda, *node));
    Ok(())
}

/// A slice may be the whole sequence, or one element of it.
fn extremes(candidate: &Candidate, agenda: &mut Agenda, window: &Window) {
    let Window { node, base, .. } = *window;
    let (part, whole, generation) = (candidate.term(node), candidate.term(base), candidate.generation(&[node]));
    let law = || Law::extremes(window.terms(candidate));
    if candidate.measure(node) == candidate.measure(base) && candidate.root(node) != candidate.root(base) {
        agenda.offer(generation, ("whole", node), || {
            Inference::same(node, base).when(whole.length().at_most(&part.length())).by_law(law())
        });
    }
    if candidate.measure(node) == Rational::ONE && candidate.congruence().constructed(node).is_none() {
        let (side, start) = window.start();
        let is_short = Term::and([side, part.length().at_most(&Term::int(1)), Term::int(0).less(&part.length())]);
        let only = || Inference::equals(node, unit(&index(whole, &start))).when(is_short).by_law(law());
        agenda.offer(generation, ("single", node, &start), only);
    }
}

/// `A[i..k] = A[i..j] ++ A[j..k]`, where `inner` is one of the two parts and shares the end `shared` with `outer`.
fn divide(candidate: &Candidate, agenda: &mut Agenda, all: &[Window], outer: &Window, inner: &Window, shared: usize) {
    let free = 1 - shared;
    // The other part runs between the two ends that differ.
    let (from, to) = if shared == 0 { (inner, outer) } else { (outer, inner) };
    let rest = [&from.values[free], &to.values[free]];
    let key = ("divide", outer.node, outer.base, inner.node, inner.base, shared);
    if outer.values[shared] != inner.values[shared] || rest[0] > rest[1] || inner.values[0] > inner.values[1] {
        return;
    }
    if (rest[0] == rest[1] && candidate.root(outer.node) == candidate.root(inner.node)) || agenda.has_seen(&key) {
        return;
    }
    let is_rest =
        |other: &Window| candidate.root(other.base) == candidate.root(outer.base) && other.values.iter().eq(rest);
    let (from, to) = (&from.ends[free], &to.ends[free]);
    let cost = match () {
        _ if Poly::difference(from, to).as_constant().is_some() || all.iter().any(is_rest) => 1,
        _ if rest[1] - rest[0] <= Rational::ONE => 3,
        _ => 4,
    };
    agenda.offer(candidate.generation(&[outer.node, inner.node]) + cost, key, || {
        let (known, rest) = (candidate.term(inner.node), slice(candidate.term(outer.base), from, to));
        let (ours, theirs) = (&outer.ends[shared], &inner.ends[shared]);
        let ordered =
            [ours.at_most(theirs), theirs.at_most(ours), inner.ends[0].at_most(&inner.ends[1]), from.at_most(to)];
        let parts = if shared == 0 { append(known, &rest) } else { append(&rest, known) };
        let inference = Inference::equals(outer.node, parts).given([(outer.base, inner.base)]).when(Term::and(ordered));
        let ([base, first, last], [_, start, end]) = (outer.terms(candidate), inner.terms(candidate));
        let split = Law::split(if shared == 0 { [base, start, end, last] } else { [base, first, start, end] });
        let inference = inference.because([outer, inner].into_iter().filter_map(|window| window.as_slice(candidate)));
        let inference = inference.by_law(Law::antisymmetry(ours, theirs)).by_law(split);
        Inference { about: Some(inner.node.max(outer.node)), ..inference }
    });
}

/// Takes a slice of a concatenation, an update or a slice, called `shape`, to the sequences that it is made from.
fn through(candidate: &Candidate, agenda: &mut Agenda, window: &Window, shape: Node) {
    let [from, to] = &window.ends;
    let generation = candidate.generation(&[window.node, shape]) + if shape == window.base { 0 } else { 1 };
    let mut offer = |cost, case: u8, build: &dyn Fn() -> (Term, Term)| {
        agenda.offer(generation + cost, ("through", window.node, shape, case), || {
            let (condition, value) = build();
            let law = Law::through([candidate.term(shape), from, to]);
            let reasons = [Reason::Law(law), Reason::Equal(slice(candidate.term(shape), from, to), value.clone())];
            Inference::equals(window.node, value).given([(window.base, shape)]).when(condition).because(reasons)
        });
    };
    let Some((op, args)) = candidate.term(shape).as_app() else { return };
    let measure = |place: usize| candidate.measure(candidate.args(shape)[place]);
    match (op, args) {
        (Op::Append, [front, back]) => {
            let border = front.length();
            let (near, far) = (|| slice(front, from, to), || slice(back, &minus(from, &border), &minus(to, &border)));
            // A slice of a slice of the same sequence would only lead back here.
            let is_circular = |half: &Node| {
                candidate.op(*half) == Some(&Op::Slice)
                    && candidate.root(candidate.args(*half)[0]) == candidate.root(shape)
            };
            if shape != window.base && candidate.args(shape).iter().any(is_circular) {
                return;
            }
            if window.values[1] <= measure(0) {
                offer(1, 0, &|| (to.at_most(&border), near()));
            } else if window.values[0] >= measure(0) {
                offer(1, 1, &|| (border.at_most(from), far()));
            } else {
                offer(1, 2, &|| (from.at_most(&border), append(&near(), &prefix(back, &minus(to, &border)))));
            }
        }
        (Op::Update, [base, place, value]) if window.values[0] <= measure(1) && measure(1) < window.values[1] => {
            let (side, start) = window.start();
            let changed = || update(&slice(base, from, to), &minus(place, &start), value);
            offer(1, 2 + u8::from(start == *from), &|| {
                (Term::and([side.clone(), between(from, place, to)]), changed())
            });
        }
        (Op::Update, [base, place, _]) => offer(0, 1, &|| (between(from, place, to).negated(), slice(base, from, to))),
        (Op::Slice, [base, start, end]) if candidate.root(candidate.args(shape)[0]) != candidate.root(shape) => {
            // Where the two agree, the inner slice's own end is the simpler term.
            let is_cut = candidate.measure(shape) <= window.values[1];
            offer(1, u8::from(is_cut), &|| {
                let length = candidate.term(shape).length();
                let (side, end) =
                    if is_cut { (length.at_most(to), end.clone()) } else { (to.less(&length), plus(start, to)) };
                (Term::and([non_negative(start), non_negative(from), side]), slice(base, &plus(start, from), &end))
            });
        }
        _ => {}
    }
}

/// An update out of range changes nothing. One in range parts its sequence in three, which matters to a function of it.
fn updated(candidate: &Candidate, agenda: &mut Agenda, node: Node) {
    let &[base, place, value] = candidate.args(node) else { return };
    let (old, at, generation) = (candidate.term(base), candidate.term(place), candidate.generation(&[node]));
    let law = || Law::updated([old, at, candidate.term(value)]);
    if candidate.measure(place).is_negative() || candidate.measure(place) >= candidate.measure(base) {
        let same = || Inference::same(node, base).when(in_range(old, at).negated()).by_law(law());
        return agenda.offer(generation, ("outside", node), same);
    }
    let is_argument = |(call, _)| candidate.args(call).iter().any(|arg| candidate.root(*arg) == candidate.root(node));
    let is_joined = candidate.peers(node).iter().any(|peer| candidate.op(*peer) == Some(&Op::Append));
    if is_joined || candidate.calls().any(is_argument) {
        for (whole, middle) in [(node, candidate.term(value).clone()), (base, index(old, at))] {
            let parts = || append(&prefix(old, at), &append(&unit(&middle), &suffix(old, &at.offset(1))));
            let build = || Inference { about: Some(node), ..Inference::equals(whole, parts()).when(in_range(old, at)) };
            agenda.offer(generation + 5, ("around", node, whole), || build().by_law(law()));
        }
    }
}
