//! The paper's theorems about the algebra itself, each with its check.

use super::concrete::in_models;
use super::quantale::{Quantale, below};
use super::resource::{Heap, Multiset};
use super::transformer::Transformer;
use super::{Tally, given};

/// A fact about assertions or predicate transformers.
pub struct Theorem {
    pub statement: &'static str,
    pub check: fn() -> Tally,
}

const fn theorem(statement: &'static str, check: fn() -> Tally) -> Theorem {
    Theorem { statement, check }
}

pub const THEOREMS: &[Theorem] = &[
    theorem("power series over a resource monoid form a commutative Boolean quantale", series),
    theorem("so do the assertions over a store and a resource", || in_models(6, quantale_laws)),
    theorem("the wand is the adjoint of convolution: P ** Q |- R exactly if P |- Q -* R", adjoint),
    theorem("the monotone transformers form a distributive pre-quantale", pre_quantale),
    theorem("the local monotone transformers form a subalgebra, closed under iteration", local_subalgebra),
    theorem("a state transformer is local exactly if its box is", local_boxes),
    theorem("[P, Q] is the least monotone transformer F with {P} F {Q}", least),
    theorem("[false, true] ⊑ F ⊑ [true, false]", extremes),
    theorem("Hoare's rule for skip", hoare_skip),
    theorem("Hoare's rule of consequence", hoare_consequence),
    theorem("Hoare's rules for sequence and the conditional", hoare_composition),
    theorem("Hoare's rule for while", hoare_while),
    theorem("the frame rule, for local transformers", frame_rule),
];

/// In a finite lattice, to distribute over 0 and over joins of two is to distribute over all.
fn quantale_laws(m: &Quantale) -> Tally {
    m.for_all(["f", "g", "h"], |[f, g, h]| {
        let is_monoid = m.times(m.times(f, g), h) == m.times(f, m.times(g, h)) && m.times(f, m.unit) == f;
        let distributes = m.times(f, g | h) == m.times(f, g) | m.times(f, h) && m.times(f, 0) == 0;
        Some(is_monoid && distributes && m.times(f, g) == m.times(g, f))
    })
}

/// The coefficients are the truth values, and then a bigger quantale.
fn series() -> Tally {
    let coefficients = [Quantale::booleans(), Quantale::booleans().series(&Multiset::all("a", 1))];
    let lifted =
        coefficients.iter().flat_map(|q| [q.series(&Heap::all(&[1], &[0, 1])), q.series(&Multiset::all("b", 2))]);
    lifted.map(|model| quantale_laws(&model)).sum()
}

fn adjoint() -> Tally {
    in_models(6, |m| m.for_all(["P", "Q", "R"], |[p, q, r]| Some(below(m.times(p, q), r) == below(p, m.wand(q, r)))))
}

/// A claim with no assertion left to choose.
fn case(m: &Quantale, verdict: Option<bool>) -> Tally {
    m.for_all([], |[]| verdict)
}

fn for_pairs(claim: impl Fn(&Quantale, &Transformer, &Transformer) -> Tally) -> Tally {
    in_models(2, |m| m.for_programs("F", |f| m.for_programs("G", |g| claim(m, f, g))))
}

fn for_one(claim: impl Fn(&Quantale, &Transformer) -> Tally) -> Tally {
    in_models(3, |m| m.for_programs("F", |f| claim(m, f)))
}

fn pre_quantale() -> Tally {
    for_pairs(|m, f, g| {
        let is_closed = [f.then(g), f.join(g), f.meet(g)].iter().all(|built| m.is_monotone(built));
        let has_unit = f.then(&m.skip()) == *f && m.skip().then(f) == *f;
        m.for_programs("H", |h| {
            let associates = f.then(g).then(h) == f.then(&g.then(h));
            let distributes =
                f.join(g).then(h) == f.then(h).join(&g.then(h)) && f.meet(&g.join(h)) == f.meet(g).join(&f.meet(h));
            let is_isotone = !f.is_refined_by(g) || h.then(f).is_refined_by(&h.then(g));
            case(m, Some(is_closed && has_unit && associates && distributes && is_isotone))
        })
    })
}

/// A guard must not look at the heap: it is the same whatever is added.
fn local_subalgebra() -> Tally {
    in_models(3, |m| {
        let local: Vec<Transformer> = m.monotone().into_iter().filter(|f| m.is_local(f)).collect();
        let is_pure = |b| m.times(b, m.top()) == b && m.times(m.not(b), m.top()) == m.not(b);
        let has_units = m.is_local(&m.skip()) && m.is_local(&m.transformer(|_| 0));
        let pairs = local.iter().flat_map(|f| local.iter().map(move |g| [f.then(g), f.join(g), f.meet(g)]));
        let combined = pairs.map(|built| case(m, Some(has_units && built.iter().all(|h| m.is_local(h)))));
        let iterated =
            local.iter().map(|f| m.for_all(["b"], |[b]| given(is_pure(b), || m.is_local(&m.partial_loop(b, f)))));
        combined.chain(iterated).sum()
    })
}

/// Locality of f is `f (x ∗ y) ≤ f x ∗ {y}`, wherever f x is not a fault.
fn local_boxes() -> Tally {
    in_models(3, |m| {
        m.for_all(["f of the first state", "of the second", "of the third", "the safe states"], |sets| {
            let f = |state: usize| below(1 << state, sets[3]).then_some(sets[state]);
            let frames = |x: usize, y: usize| {
                let wholes = (0..m.states()).filter(|whole| below(1 << whole, m.times(1 << x, 1 << y)));
                f(x).is_none_or(|part| {
                    wholes.map(f).all(|next| next.is_some_and(|next| below(next, m.times(part, 1 << y))))
                })
            };
            Some((0..m.states()).all(|x| (0..m.states()).all(|y| frames(x, y))) == m.is_local(&m.lifted(f)))
        })
    })
}

fn least() -> Tally {
    let is_monotone = in_models(4, |m| m.for_all(["P", "Q"], |[p, q]| Some(m.is_monotone(&m.spec(p, q)))));
    let is_least = for_one(|m, f| m.for_all(["P", "Q"], |[p, q]| Some(f.takes(p, q) == m.spec(p, q).is_refined_by(f))));
    [is_monotone, is_least].into_iter().sum()
}

fn extremes() -> Tally {
    for_one(|m, f| case(m, Some(m.spec(0, m.top()).is_refined_by(f) && f.is_refined_by(&m.spec(m.top(), 0)))))
}

fn hoare_skip() -> Tally {
    in_models(6, |m| m.for_all(["P"], |[p]| Some(m.skip().takes(p, p))))
}

/// The two halves of the rule are tried apart.
fn hoare_consequence() -> Tally {
    for_one(|m, f| {
        m.for_all(["P", "Q", "R"], |[p, q, r]| {
            given(below(p, r) && f.takes(r, q) || f.takes(p, r) && below(r, q), || f.takes(p, q))
        })
    })
}

fn hoare_composition() -> Tally {
    for_pairs(|m, f, g| {
        let sequence =
            m.for_all(["P", "M", "Q"], |[p, r, q]| given(f.takes(p, r) && g.takes(r, q), || f.then(g).takes(p, q)));
        let conditional = m.for_all(["P", "b", "Q"], |[p, b, q]| {
            given(f.takes(p & b, q) && g.takes(p & !b, q), || m.conditional(b, f, g).takes(p, q))
        });
        [sequence, conditional].into_iter().sum()
    })
}

fn hoare_while() -> Tally {
    for_one(|m, f| m.for_all(["I", "b"], |[i, b]| given(f.takes(i & b, i), || m.partial_loop(b, f).takes(i, i & !b))))
}

fn frame_rule() -> Tally {
    for_one(|m, f| {
        let is_local = m.is_local(f);
        m.for_all(["P", "Q", "R"], |[p, q, r]| {
            given(is_local && f.takes(p, q), || f.takes(m.times(p, r), m.times(q, r)))
        })
    })
}
