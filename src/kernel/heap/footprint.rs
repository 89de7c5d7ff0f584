//! Rules about addresses: they are positive, no two disjoint regions share one, and each has one value.

use super::forms::Spread;
use super::{Done, Known, Part, Proof, Region};
use crate::kernel::Flaw;
use crate::kernel::theorem::require;
use crate::logic::{Op, Term};

/// That the heap has a cell at `address`, whatever its sort: `0 < address && (address |-> 0 -* false)`.
pub fn holds(address: &Term) -> Term {
    let blocked = Term::points_to(address, [Term::int(0)]).wand(&Term::bool(false));
    Term::op(Op::And, vec![Term::int(0).less(address), blocked])
}

/// That it has if `guard` holds.
pub fn held(guard: &Term, address: &Term) -> Term {
    Term::binary(Op::Implies, guard, &holds(address))
}

fn as_holds(formula: &Term) -> Option<&Term> {
    formula.args_of(&Op::And)?.first()?.args_of(&Op::Lt)?.get(1).filter(|address| holds(address) == *formula)
}

fn as_cell(formula: &Term) -> Option<(&Term, &Term)> {
    if let Some([address, value]) = formula.args_of(&Op::PointsTo) { Some((address, value)) } else { None }
}

/// If `guard` holds, a region has the cell at `start`, and those up to `end` if it is an array.
struct Span {
    guard: Term,
    start: Term,
    end: Option<Term>,
}

impl Span {
    fn of(formula: &Term) -> Done<Span> {
        let one = |guard: Term, start: &Term| Ok(Span { guard, start: start.clone(), end: None });
        match formula.as_app() {
            Some((Op::PointsTo, [address, _])) => one(Term::bool(true), address),
            Some((Op::Array, [start, contents])) => Ok(Span {
                guard: Term::int(0).less(&contents.length()),
                start: start.clone(),
                end: Some(Term::binary(Op::Add, start, &contents.length())),
            }),
            Some((Op::Implies, [guard, body])) if let Some(address) = as_holds(body).filter(|_| guard.is_pure()) => {
                one(guard.clone(), address)
            }
            _ => one(Term::bool(true), as_holds(formula).ok_or(Flaw::Unmet("it shows an address"))?),
        }
    }

    /// That it has the cell at `address`.
    fn has(&self, address: &Term) -> Term {
        match &self.end {
            Some(end) => Term::and([self.start.at_most(address), address.less(end)]),
            None => Term::and([self.guard.clone(), self.start.equals(address)]),
        }
    }

    /// That it does not start at an address that `other` has.
    fn avoids(&self, other: &Span) -> Term {
        self.guard.implies(&other.has(&self.start).negated())
    }
}

impl Proof<'_> {
    fn conclude(&mut self, fact: Term) -> Done<Term> {
        self.note(&fact);
        Ok(fact)
    }

    /// The first address of a cell, of an array that is not empty, or of [`held`] under its guard, is positive.
    pub fn positive(&mut self, part: Part) -> Done<Term> {
        let Span { guard, start, .. } = Span::of(&self.part(part)?.formula)?;
        self.conclude(guard.implies(&Term::int(0).less(&start)))
    }

    /// Of two such in disjoint regions, neither starts at an address that the other has.
    pub fn apart(&mut self, first: Part, second: Part) -> Done<Term> {
        let (a, b) = (self.part(first)?, self.part(second)?);
        require(self.regions.are_apart(a.region, b.region), "the regions are disjoint")?;
        let (a, b) = (Span::of(&a.formula)?, Span::of(&b.formula)?);
        let converse = (a.end.is_some() || b.end.is_some()).then(|| a.avoids(&b));
        self.conclude(Term::and([b.avoids(&a)].into_iter().chain(converse)))
    }

    /// Within a region that satisfies `!holds(a)`, nothing has the address a.
    pub fn outside(&mut self, inner: Part, outer: Part) -> Done<Term> {
        let (inner, outer) = (self.part(inner)?, self.part(outer)?);
        let address = outer.formula.args_of(&Op::Not).and_then(|denied| as_holds(denied.first()?));
        require(self.regions.is_within(inner.region, &[outer.region]), "one region is within the other")?;
        self.conclude(Span::of(&inner.formula)?.has(address.ok_or(Flaw::Unmet("it denies a cell"))?).negated())
    }

    /// Two cells within the region `whole` have one value if they have one address.
    pub fn agree(&mut self, first: Part, second: Part, whole: Region) -> Done<Term> {
        let (a, b) = (self.part(first)?, self.part(second)?);
        require([&a, &b].iter().all(|it| self.regions.is_within(it.region, &[whole])), "both are in one heap")?;
        match as_cell(&a.formula).zip(as_cell(&b.formula)) {
            Some((a, b)) if a.1.sort() == b.1.sort() => self.conclude(a.0.equals(b.0).implies(&a.1.equals(b.1))),
            _ => Err(Flaw::Unmet("both are cells, with values of one sort")),
        }
    }

    /// [`held`] holds if, under its guard, one of some `parts` within the goal's regions has the address. That is
    /// then wanted.
    pub fn hold(&mut self, parts: &[Part]) -> Done {
        require(self.wanted()?.args_of(&Op::Implies).is_some(), "`held` is wanted")?;
        let (Span { guard, start, .. }, mut cases) = (Span::of(self.wanted()?)?, Vec::new());
        for part in parts {
            let known = self.part(*part)?;
            require(self.regions.is_within(known.region, self.live()), "the part is within the goal's regions")?;
            cases.push(Span::of(&known.formula)?.has(&start));
        }
        self.want(guard.implies(&Term::or(cases)))
    }

    /// From `r: c ** A`, for a cell c, and `r: B`: `r: c ** (A && (c -* B))`, since c describes one heap at most.
    pub fn set_apart(&mut self, first: Part, second: Part) -> Done<Part> {
        let (cell, rest, other) = self.sharing(first, second)?;
        let formula = Term::sep([cell.clone(), Term::and([rest, cell.wand(&other.formula)])]);
        Ok(self.learn(other.region, formula, other.stage))
    }

    /// From `r: c ** A`, for a cell c, and `r: B`, where B is cells and other atoms: either c is one of those cells and
    /// `r: c ** (A && B without it)`, which is a case for each, or in a last case it is none of them. Then B must have
    /// more than cells, and if that is just `true`, `r: c ** (A && B)`.
    pub fn take_out(&mut self, first: Part, second: Part) -> Done<Part> {
        let (cell, rest, other) = self.sharing(first, second)?;
        let (address, value) = as_cell(&cell).ok_or(Flaw::Unmet("it is a cell"))?;
        let view = Spread::of(&other.formula, &mut |_| Err(Flaw::Unmet("no witness is open")))?;
        let without = |view: &Spread| {
            let more = Some(view.term()).filter(|view| !rest.conjuncts().contains(&view));
            Term::sep([cell.clone(), Term::and([rest.clone()].into_iter().chain(more))])
        };
        let (mut cases, mut last) = (Vec::new(), Vec::new());
        for (place, (at, found)) in view.atoms.iter().enumerate().filter_map(|(place, it)| Some((place, as_cell(it)?)))
        {
            let mut less = view.clone();
            less.atoms.remove(place);
            let same = (value.sort() == found.sort()).then(|| value.equals(found));
            cases.push(Term::op(Op::And, [address.equals(at), without(&less)].into_iter().chain(same).collect()));
            last.push(address.differs(at));
        }
        if cases.len() == view.atoms.len() {
            last.push(if view.open { without(&view) } else { Term::bool(false) });
        }
        cases.push(Term::op(Op::And, last));
        Ok(self.learn(other.region, Term::op(Op::Or, cases), other.stage))
    }

    /// The first cell of the first part and its other atoms, and the second part at the stage that both have.
    fn sharing(&self, first: Part, second: Part) -> Done<(Term, Term, Known)> {
        let (a, b) = (self.part(first)?, self.part(second)?);
        let mut view = Spread::of(&a.formula, &mut |_| Err(Flaw::Unmet("no witness is open")))?;
        require(a.region == b.region, "both are about one region")?;
        require(view.atoms.first().and_then(as_cell).is_some(), "it starts with a cell")?;
        Ok((view.atoms.remove(0), view.term(), Known { stage: a.stage.shared(b.stage), ..b }))
    }
}
