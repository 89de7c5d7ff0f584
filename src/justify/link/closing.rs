//! Closing a goal that says what is known already, in another order or another form.

use rustc_hash::FxHashMap;

use super::linker::{Linker, MISSING};
use crate::entail;
use crate::entail::certify::Done;
use crate::entail::rearrange::{Symbolic, repeats};
use crate::kernel::heap::{Conversion, Part, Region, Spread, differences, normal};
use crate::logic::{Kind, Op, Sequent, Subst, Term, Var};

/// Where some atoms lie in the goal's regions.
pub struct Layout {
    /// The part for each atom.
    pub parts: Vec<(Part, Region)>,
    /// The values of the holes in them.
    pub values: Subst,
}

impl Linker<'_> {
    /// The atoms of `assertion`, with a new variable among `holes` for each existential.
    pub fn pattern(&self, assertion: &Term, holes: &mut Vec<Var>) -> Done<Spread> {
        Spread::of(assertion, &mut |vars| {
            let fresh = self.budget.names().fresh_all(vars);
            holes.extend_from_slice(&fresh);
            Ok(Subst::renaming(vars, &fresh))
        })
    }

    /// A region for each atom: one that has it as it stands, or else once the holes are filled, or else in normal form.
    pub fn layout(&self, atoms: &[Term], holes: &[Var]) -> Option<Layout> {
        let (mut heap, mut values): (Vec<_>, _) = (self.heap().into_iter().map(Some).collect(), Subst::default());
        let mut places: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        heap.iter().flatten().enumerate().for_each(|(place, it)| places.entry(it.2.clone()).or_default().push(place));
        let mut found: Vec<_> = atoms.iter().map(|atom| heap[places.get_mut(atom)?.pop()?].take()).collect();
        let forms: [fn(&Term) -> Term; 3] = [Term::clone, normal, |atom| Term::sep(Symbolic::of(atom, &[]).heap)];
        for form in forms {
            if found.iter().all(Option::is_some) {
                break;
            }
            let known: Vec<Option<Term>> = heap.iter().map(|it| it.as_ref().map(|it| form(&it.2))).collect();
            for (atom, slot) in atoms.iter().zip(&mut found).filter(|(_, slot)| slot.is_none()) {
                let pattern = form(&values.apply(atom));
                let fits = |(place, known): (usize, &Option<Term>)| {
                    let (known, mut more) = (known.as_ref().filter(|_| heap[place].is_some())?, Subst::default());
                    more.match_term(holes, &pattern, known).then_some((place, more))
                };
                if let Some((place, more)) = known.iter().enumerate().find_map(fits) {
                    for hole in atom.free_vars() {
                        more.get(&hole.name).into_iter().for_each(|it| values.insert(hole.name.clone(), it.clone()));
                    }
                    *slot = heap[place].take();
                }
            }
        }
        let parts = found.into_iter().map(|it| it.map(|(part, region, _)| (part, region))).collect::<Option<_>>()?;
        Some(Layout { parts, values })
    }

    /// Closes a goal whose atoms are those of its regions, which have been spread.
    pub fn close(&mut self) -> Done {
        let (wanted, mut holes) = (self.wanted()?, Vec::new());
        if wanted.is_pure() || self.is_absurd() {
            return self.discharge();
        }
        let pattern = self.pattern(&wanted, &mut holes)?;
        let is_whole = |layout: &Layout| {
            (pattern.open || layout.parts.len() == self.proof.live().len())
                && holes.iter().all(|hole| layout.values.get(&hole.name).is_some())
        };
        let Some(Layout { parts, values }) = self.layout(&pattern.atoms, &holes).filter(is_whole) else {
            return self.search();
        };
        let mut chosen = holes.iter().map(|hole| values.apply(&hole.term()));
        if !holes.is_empty() {
            self.proof.witness(|var| chosen.next().unwrap_or_else(|| var.term()))?;
        }
        pattern.pure.iter().try_for_each(|fact| self.justify(&values.apply(fact)))?;
        if self.is_absurd() {
            return self.proof.absurd();
        }
        self.proof.separate(parts.iter().map(|(_, region)| vec![*region]).collect())?;
        parts.into_iter().try_for_each(|(part, _)| self.same(part))
    }

    /// Closes a goal about the region of `part`, which says the same once both are simplified.
    pub fn same(&mut self, part: Part) -> Done {
        let (known, wanted) = (self.formula(part)?, self.wanted()?);
        if known.alpha_eq(&wanted) {
            return self.exact(part);
        }
        if let Ok(converted) = self.proof.convert(part, Conversion::Computed(&wanted)) {
            return self.exact(converted);
        }
        match (known.args_of(&Op::And), wanted.args_of(&Op::And)) {
            _ if wanted.is_pure() => self.gather(part).and_then(|()| self.discharge()),
            (Some(ours), Some(theirs)) if ours.len() == theirs.len() && ours.iter().all(Term::is_spatial) => {
                (0..self.proof.each()?).try_for_each(|place| {
                    let view = self.proof.view(part, place)?;
                    self.spread(view).and_then(|_| self.close())
                })
            }
            _ if differences(&known, &wanted).is_some() => self.exact(part),
            _ => self.spread(part).and_then(|_| self.search()),
        }
    }

    /// The parts about the goal's one region, the latest first.
    fn views(&self) -> impl Iterator<Item = (Part, &Term)> {
        let is_about = |region: Region| self.proof.live() == [region];
        self.proof.parts().rev().filter(move |(_, region, _)| is_about(*region)).map(|(part, _, it)| (part, it))
    }

    /// Closes a goal about one region, each of whose conjuncts has been gathered, perhaps in another form.
    pub fn repeat(&mut self) -> Done {
        let wanted = self.wanted()?;
        if wanted.is_pure() || self.is_absurd() {
            return self.discharge();
        }
        let stated = self.views().find(|(_, known)| known.alpha_eq(&wanted)).map(|(part, _)| part);
        if let Some(part) = stated {
            return self.exact(part);
        }
        if wanted.args_of(&Op::And).is_some() {
            return (0..self.proof.each()?).try_for_each(|_| self.repeat());
        }
        let plain = normal(&wanted);
        let has_it = |(part, known): (Part, &Term)| {
            let form = normal(known);
            (form.alpha_eq(&plain) || form.conjuncts().iter().any(|it| it.alpha_eq(&plain))).then_some((part, form))
        };
        let computed = self.views().find_map(has_it);
        let Some((part, form)) = computed else { return self.search() };
        let converted = self.proof.convert(part, Conversion::Computed(&form))?;
        self.gather(converted)?;
        self.proof.convert_wanted(Conversion::Computed(&plain))?;
        self.repeat()
    }

    /// A part that says `assertion` of the goal's one region, where that only repeats what has been gathered.
    pub fn recalled(&mut self, assertion: &Term) -> Done<Part> {
        let live = self.proof.live().to_vec();
        let part = self.proof.cut(&live, assertion)?;
        self.repeat().map(|()| part)
    }

    /// Closes a goal that `repeats` what is `known`, all of which has been gathered.
    pub fn reiterate(&mut self, known: &[Term]) -> Done {
        let wanted = self.wanted()?;
        match wanted.kind() {
            _ if self.is_absurd() || known.iter().any(|fact| fact.alpha_eq(&wanted)) => self.repeat(),
            Kind::App(Op::And, _) => (0..self.proof.each()?).try_for_each(|_| self.reiterate(known)),
            Kind::App(Op::Or, cases) => {
                self.proof.choose(cases.iter().position(|case| repeats(known, case)).ok_or(MISSING)?)?;
                self.reiterate(known)
            }
            Kind::Quant(_, vars, _) => {
                let named = Term::free_vars_of(known);
                let value = |var: &Var| if named.contains(var) { var.term() } else { self.fresh(var) };
                self.quantifier(vars.iter().map(value).collect::<Vec<_>>())?;
                self.reiterate(known)
            }
            _ => self.discharge(),
        }
    }

    /// Closes a goal about the region of `part`, which says what is wanted or some of its cases.
    pub fn follows(&mut self, part: Part) -> Done {
        let (known, wanted) = (self.formula(part)?, self.wanted()?);
        if known.alpha_eq(&wanted) {
            return self.exact(part);
        }
        match wanted.args_of(&Op::Or).filter(|_| !self.is_absurd()) {
            Some(cases) if let Some(place) = cases.iter().position(|case| case.alpha_eq(&known)) => {
                self.proof.choose(place)?;
                self.exact(part)
            }
            Some(_) if known.args_of(&Op::Or).is_some() => {
                let (case, count) = self.proof.cases(part)?;
                (0..count).try_for_each(|_| self.follows(case))
            }
            _ => self.gather(part).and_then(|()| self.repeat()),
        }
    }

    /// Closes the goal by the checker, from the facts and the latest part about each region.
    pub fn search(&mut self) -> Done {
        let (heap, live) = (self.heap(), self.proof.live().to_vec());
        let about = |region: &Region| heap.iter().find(|(_, other, _)| other == region);
        let formulas = live.iter().map(|region| about(region).map_or(Term::bool(true), |it| it.2.clone()));
        let spatial = formulas.rfold(Term::emp(), |rest, formula| Term::binary(Op::Sep, &formula, &rest));
        let left = Term::binary(Op::And, &Term::and(self.proof.facts().to_vec()), &spatial);
        let claim = Sequent::new(left, self.wanted()?);
        let found = entail::prove(self.proof.theory(), &claim, &self.budget).map_err(|_| MISSING)?;
        let part = self.apply_at(&found.theorem, &Subst::default(), &live, |linker| {
            linker.proof.each()?;
            linker.discharge()?;
            for region in &live {
                linker.proof.split(&[*region])?;
                match about(region) {
                    Some((part, ..)) => linker.exact(*part)?,
                    None => linker.discharge()?,
                }
            }
            linker.proof.separate(vec![])
        })?;
        self.exact(part)
    }
}
