//! The laws of iterated `**`. `F(l, h)` is one from l up to h, and `f(k)` is its share at k.

use super::Done;
use crate::kernel::pure::build::{between, index, non_negative, plus};
use crate::kernel::{Flaw, Theorem, Theory};
use crate::logic::{Fold, Folding, Op, Poly, Sequent, Sort, Term, Var};

/// Two assertions that hold of the same heaps wherever a pure guard does.
pub struct Equivalence {
    guard: Term,
    sides: [Term; 2],
}

fn theorem(theory: &Theory, left: Term, right: Term) -> Done<Theorem> {
    let sequent = Sequent::new(left, right);
    theory.check_sequent(&sequent)?;
    Ok(Theorem::new(theory, sequent, Default::default()))
}

impl Equivalence {
    /// If `h <= l`, `F(l, h)` is `emp`.
    pub fn empty(fold: &Term) -> Option<Equivalence> {
        let it = fold.as_fold().filter(|it| it.fold.kind == Folding::Sep)?;
        Some(Equivalence { guard: it.high.at_most(it.low), sides: [fold.clone(), Term::emp()] })
    }

    /// If `l <= m1 <= … <= h`, `F(l, h)` is `F(l, m1) ** …`. A piece `F(k, k + 1)` is written `f(k)`.
    pub fn parted(fold: &Term, cuts: &[Term]) -> Option<Equivalence> {
        let it = fold.as_fold().filter(|it| it.fold.kind == Folding::Sep)?;
        let ends: Vec<&Term> = [it.low].into_iter().chain(cuts).chain([it.high]).collect();
        let is_single = |ends: &&[&Term]| Poly::difference(ends[1], ends[0]).as_constant() == Some(1.into());
        let piece = |ends: &[&Term]| if is_single(&ends) { it.share(ends[0]) } else { Some(it.over(ends[0], ends[1])) };
        let guard = Term::and(ends.windows(2).filter(|ends| !is_single(ends)).map(|ends| ends[0].at_most(ends[1])));
        Some(Equivalence {
            guard,
            sides: [fold.clone(), Term::sep(ends.windows(2).map(piece).collect::<Option<Vec<_>>>()?)],
        })
    }

    /// `array(a, A)` is `(sep k : 0 <= k < len(A) : a + k |-> A[k])`.
    pub fn array(start: &Term, contents: &Term) -> Equivalence {
        let vars =
            [("k", Sort::Int), ("a", Sort::Int), ("A", Sort::seq(Sort::Int))].map(|(name, sort)| Var::new(name, sort));
        let [k, a, all] = vars.each_ref().map(Var::term);
        let args = vec![Term::int(0), contents.length(), start.clone(), contents.clone()];
        let cells = Fold::plain(Folding::Sep, vars.into(), Term::points_to(&plus(&a, &k), [index(&all, &k)]), args);
        Equivalence { guard: Term::bool(true), sides: [Term::binary(Op::Array, start, contents), cells] }
    }

    /// If `0 <= n`, a [block](Term::block) of n cells at a is `(sep k : 0 <= k < n : a + k |-> _)`.
    pub fn block(start: &Term, count: &Term) -> Equivalence {
        let vars = ["k", "a"].map(|name| Var::new(name, Sort::Int));
        let cell = Term::allocated(&plus(&vars[1].term(), &vars[0].term()));
        let cells = Fold::plain(Folding::Sep, vars.into(), cell, vec![Term::int(0), count.clone(), start.clone()]);
        Equivalence { guard: non_negative(count), sides: [Term::block(start, count), cells] }
    }

    /// That under the guard the first side entails the second, or `backwards` the second the first.
    pub fn theorem(self, theory: &Theory, backwards: bool) -> Done<Theorem> {
        let [first, second] = self.sides;
        let (left, right) = if backwards { (second, first) } else { (first, second) };
        theorem(theory, Term::and([left, self.guard]), right)
    }
}

/// `F ** (emp && forall k. l <= k < h ==> (f(k) -* g(k + shift))) |- G`, if G's range is that of F, shifted.
pub fn each_entails(theory: &Theory, from: &Term, to: &Term, shift: &Term, k: &Var) -> Done<Theorem> {
    let is_new = [from, to, shift].iter().all(|term| !term.mentions(&k.name));
    let claim = from.as_fold().zip(to.as_fold()).filter(|_| is_new && from.is_spatial() && to.is_spatial()).and_then(
        |(f, g)| {
            let each = f.share(&k.term())?.wand(&g.share(&plus(&k.term(), shift))?);
            let each = Term::forall(vec![k.clone()], between(f.low, &k.term(), f.high).implies(&each));
            let shifted = [g.low.equals(&plus(f.low, shift)), g.high.equals(&plus(f.high, shift))];
            Some(Term::and([Term::sep([from.clone(), Term::and([Term::emp(), each])])].into_iter().chain(shifted)))
        },
    );
    theorem(theory, claim.ok_or(Flaw::Unmet("both are iterated `**`, and the index is new"))?, to.clone())
}
