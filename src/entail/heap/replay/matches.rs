//! A finished match: each wanted atom gets its share of the left side's regions, from the whole right side downwards.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::Tree;
use super::{ASTRAY, Replay, in_order};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::form::{as_array, as_call, as_held, same_head, views};
use crate::entail::heap::left::trace::{By, Entry, How, Match};
use crate::entail::heap::left::{Left, array};
use crate::entail::heap::simplify::rewrite;
use crate::kernel::heap::{Part, Region};
use crate::logic::{Kind, Name, Op, Subst, Term, Var};

/// The record of a match, laid out for its replay.
pub struct Layout<'a> {
    pub left: &'a Left,
    bound: &'a FxHashMap<Name, Term>,
    values: FxHashMap<Name, Term>,
    hows: FxHashMap<usize, &'a How>,
    /// The wanted atoms for which there is a part.
    pub given: FxHashMap<usize, Part>,
    /// The regions that the left side leaves undescribed.
    pub slack: Vec<Region>,
    /// The regions that the wanted atoms use. Each atom has a run of these, and says whether it could take more.
    used: Vec<Region>,
    shares: FxHashMap<usize, (Range<usize>, bool)>,
}

/// The number by which the left atom at `place` is wanted as it stands.
pub fn itself(place: usize) -> usize {
    usize::MAX - 1 - place
}

impl Layout<'_> {
    fn share(&self, id: usize) -> Done<(&[Region], bool)> {
        self.shares.get(&id).map(|(run, absorbs)| (&self.used[run.clone()], *absorbs)).ok_or(ASTRAY)
    }

    pub fn regions(&self, ids: &[usize]) -> Done<Vec<Region>> {
        Ok(ids.iter().map(|id| Ok(self.share(*id)?.0)).collect::<Done<Vec<_>>>()?.concat())
    }
}

impl<'a> Replay<'a> {
    /// Lays a match out, and takes over the pure facts that it proved.
    pub(super) fn lay_out(&mut self, left: &'a Left, matched: &'a Match) -> Done<Layout<'a>> {
        let parts = left.atoms.iter().map(|atom| self.atom(atom.id)).collect::<Done<Vec<_>>>()?;
        let slack = self.spare(&parts.iter().map(|part| self.proof.region(*part)).collect::<Done<Vec<_>>>()?);
        let given = parts.into_iter().enumerate().map(|(place, part)| (itself(place), part)).collect();
        let (values, hows, used, shares) = Default::default();
        let mut layout = Layout { left, bound: &matched.bound, values, hows, given, slack, used, shares };
        let entries: Vec<&Entry> = matched.log.iter().collect();
        for entry in entries.iter().rev() {
            match entry {
                Entry::How(id, how) => drop(layout.hows.insert(*id, how)),
                Entry::Fact(theorem) => {
                    self.adopt(theorem)?;
                    self.hints.extend(theorem.sequent().right.conjuncts().into_iter().cloned());
                }
                Entry::Witnessed(fact) => self.justify(fact).and_then(|()| self.witnessed(fact, &[]))?,
                Entry::Inductive(applied, ids) => self.inductive(&mut layout, applied, ids)?,
                Entry::Opened(..) => {}
            }
        }
        for entry in entries {
            if let Entry::Opened(fact, unknowns) = entry {
                let (fact, values) = (self.filled(&mut layout, fact), self.values(&mut layout, unknowns));
                self.proof.have(&fact)?;
                self.proof.quantifier(in_order(values))?;
                self.discharge()?;
                self.hints.push(fact);
            }
        }
        Ok(layout)
    }

    /// The goal's regions other than those `taken`.
    fn spare(&self, taken: &[Region]) -> Vec<Region> {
        let taken: FxHashSet<&Region> = taken.iter().collect();
        self.proof.live().iter().filter(|region| !taken.contains(region)).copied().collect()
    }

    /// The value that the match gave a variable.
    fn value(&self, layout: &mut Layout, var: &Var) -> Term {
        let Some(bound) = layout.bound.get(&var.name) else { return var.term() };
        if let Some(value) = layout.values.get(&var.name) {
            return value.clone();
        }
        let inner: FxHashMap<Term, Term> = (bound.free_vars().iter())
            .filter(|var| layout.bound.contains_key(&var.name))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|var| (var.term(), self.value(layout, var)))
            .collect();
        let value = if inner.is_empty() { bound.clone() } else { rewrite(bound, &|part| inner.get(part).cloned()) };
        layout.values.insert(var.name.clone(), value.clone());
        value
    }

    pub(super) fn values(&self, layout: &mut Layout, vars: &[Var]) -> Vec<Term> {
        vars.iter().map(|var| self.value(layout, var)).collect()
    }

    /// `term` with the values of its unknowns.
    fn filled(&self, layout: &mut Layout, term: &Term) -> Term {
        let mut vars = term.free_vars();
        vars.retain(|var| layout.bound.contains_key(&var.name));
        Subst::of(&vars, &self.values(layout, &vars)).apply(term)
    }

    /// Works out the share of each of `ids` and of all that they need. Says whether one could take more.
    pub(super) fn allot(&mut self, layout: &mut Layout<'a>, ids: impl IntoIterator<Item = usize>) -> Done<bool> {
        let mut any_absorbs = false;
        for id in ids {
            let start = layout.used.len();
            let absorbs = match (layout.given.get(&id).copied(), layout.hows.get(&id).copied()) {
                (Some(part), _) => self.allot_part(layout, id, part)?,
                (_, Some(How::Same(place))) => {
                    self.allot_part(layout, id, *layout.given.get(&itself(*place)).ok_or(ASTRAY)?)?
                }
                (_, Some(How::View(place, view))) => {
                    self.view_of(layout.left, *place, view).and_then(|it| self.allot_part(layout, id, it))?
                }
                (_, Some(How::Spread { parts, open, .. })) => self.allot(layout, parts.clone())? || *open,
                (_, Some(How::Lemma(applied))) => {
                    self.allot(layout, applied.anchor.map(itself))?;
                    self.allot(layout, applied.parts.clone())? || applied.rule.premise.open
                }
                (_, Some(How::Within { formula, places, slack, .. } | How::Goal { formula, places, slack, .. })) => {
                    for place in places {
                        let atom = layout.left.atoms.get(*place).ok_or(ASTRAY)?;
                        layout.used.push(self.proof.region(self.atom(atom.id)?)?);
                    }
                    layout.used.extend(layout.slack.iter().filter(|_| *slack));
                    self.prover.absorbs(formula)
                }
                (None, None) => return Err(ASTRAY),
            };
            layout.shares.insert(id, (start..layout.used.len(), absorbs));
            any_absorbs |= absorbs;
        }
        Ok(any_absorbs)
    }

    fn allot_part(&mut self, layout: &mut Layout, id: usize, part: Part) -> Done<bool> {
        layout.given.insert(id, part);
        layout.used.push(self.proof.region(part)?);
        Ok(self.prover.absorbs(self.proof.formula(part)?))
    }

    /// The part for one description of the conjunction at `place`. If it is a cell beside `true`, the cell is split off.
    fn view_of(&mut self, left: &Left, place: usize, wanted: &Term) -> Done<Part> {
        let atom = left.atoms.get(place).ok_or(ASTRAY)?;
        let (whole, all) = (self.seen(&atom.seen())?, views(&atom.term));
        if let Some(number) = all.iter().position(|view| view == wanted) {
            return self.proof.view(whole, number);
        }
        let view = self.proof.view(whole, all.iter().position(|view| as_held(view) == Some(wanted)).ok_or(ASTRAY)?)?;
        self.open(view, true, &[])?.first().copied().ok_or(ASTRAY)
    }

    pub(super) fn conclude_match(&mut self, left: &'a Left, matched: &'a Match) -> Done {
        let mut layout = self.lay_out(left, matched)?;
        self.whole(&mut layout, 0)
    }

    /// Closes a goal that wants the cases of a frame inference, by the one with this number.
    pub(super) fn conclude_frame(&mut self, left: &'a Left, matched: &'a Match, number: usize) -> Done {
        let (mut layout, (case, sources)) = (self.lay_out(left, matched)?, self.frames.get(number).ok_or(ASTRAY)?);
        let Some(How::Spread { vars, parts, .. }) = layout.hows.get(&0).copied() else { return Err(ASTRAY) };
        self.allot(&mut layout, parts.clone())?;
        let (mut ids, used): (Vec<usize>, FxHashSet<Region>) =
            (parts.clone().collect(), layout.used.iter().copied().collect());
        for (place, atom) in left.atoms.iter().enumerate() {
            ids.extend((!used.contains(&self.proof.region(self.atom(atom.id)?)?)).then_some(itself(place)));
        }
        self.allot(&mut layout, ids[parts.len()..].iter().copied())?;
        self.proof.choose(number)?;
        let (renaming, wanted) = (Subst::renaming(&case.vars, sources), self.proof.wanted()?);
        if !case.vars.is_empty() && matches!(wanted.kind(), Kind::Quant(_, vars, _) if case.vars.contains(&vars[0])) {
            self.proof.quantifier(|var| renaming.apply(&var.term()))?;
        }
        let (values, extra) = (self.values(&mut layout, vars), self.spare(&layout.used));
        self.spread(&mut layout, ids, values, extra, false)
    }

    /// Closes the goal, which wants the atom `id` of all its regions.
    fn whole(&mut self, layout: &mut Layout<'a>, id: usize) -> Done {
        let absorbs = self.allot(layout, [id])?;
        let mut extra = self.spare(layout.share(id)?.0);
        if !absorbs && !extra.is_empty() {
            // Only empty arrays may be left over.
            for atom in &layout.left.atoms {
                let part = self.atom(atom.id)?;
                let is_extra = extra.contains(&self.proof.region(part)?);
                if let Some((start, contents)) = as_array(atom.as_shown()).filter(|_| is_extra) {
                    let nothing = Term::apply(Op::SeqLit, vec![], contents.sort().clone());
                    let empty = self.reshaped(part, &array(start, &nothing)).and_then(|it| self.proof.unfold(it))?;
                    self.open(empty, true, &[])?;
                }
            }
            extra = self.spare(layout.share(id)?.0);
        }
        self.wanted(layout, id, extra)
    }

    /// Closes the goal, which wants the atom `id` of its share and of `extra` regions.
    fn wanted(&mut self, layout: &mut Layout<'a>, id: usize, extra: Vec<Region>) -> Done {
        let shed = |this: &mut Self| if extra.is_empty() { Ok(()) } else { this.proof.spare(&extra) };
        if let Some(&part) = layout.given.get(&id) {
            return shed(self).and_then(|()| self.conclude(part));
        }
        match *layout.hows.get(&id).ok_or(ASTRAY)? {
            How::Spread { formula, by, vars, parts, .. } => {
                let target = match (by, self.proof.wanted()?) {
                    (By::Rule(_), wanted) if same_head(wanted, formula) => wanted.clone(),
                    (By::Array(whole), _) => self.filled(layout, whole),
                    _ => self.filled(layout, formula),
                };
                let values = self.values(layout, vars);
                self.wanting(&target, |this| {
                    let values = this.choose(by, &target, values)?;
                    this.spread(layout, parts.clone().collect(), values, extra, false)
                })
            }
            How::Lemma(applied) => {
                let (conclusion, names) = (self.applied(layout, applied, extra)?, &self.prover.names);
                let (parts, _) = self.proof.open(conclusion, true, |var| names.fresh(var).term())?;
                self.conclude(*parts.first().ok_or(ASTRAY)?)
            }
            How::Within { formula, parts, .. } => {
                let target = self.filled(layout, formula);
                self.wanting(&target, |this| {
                    shed(this)?;
                    this.proof.each()?;
                    parts.clone().try_for_each(|id| this.whole(layout, id))
                })
            }
            How::Goal { formula, leaves, .. } => self.wanting(formula, |this| {
                shed(this)?;
                let before = (this.known.clone(), this.left, this.hints.clone());
                this.play(&Tree::of(leaves, layout.left.history.identity()), 0, None)?;
                (this.known, this.left, this.hints) = before;
                Ok(())
            }),
            How::Same(_) | How::View(..) => Err(ASTRAY),
        }
    }

    /// Goes from the wanted `formula` to the heap that gives it, and from the values of the search's witnesses for that
    /// to those of the kernel's.
    fn choose(&mut self, by: &By, formula: &Term, values: Vec<Term>) -> Done<Vec<Term>> {
        match by {
            By::Itself => {}
            By::Case(number) => self.proof.choose(*number)?,
            By::Array(_) => self.proof.fold()?,
            By::Rule(number) => {
                let (definition, args) = self.prover.called(formula).ok_or(ASTRAY)?;
                let (rule, shape) = definition.rules.get(*number).zip(definition.shapes.get(*number)).ok_or(ASTRAY)?;
                self.proof.fold()?;
                shape.path.iter().try_for_each(|case| self.proof.choose(*case))?;
                let mut subst = definition.binding(args);
                rule.vars.iter().zip(values).for_each(|(var, value)| subst.insert(var.name.clone(), value));
                return Ok(shape.binders.iter().map(|(_, value)| subst.apply(value)).collect());
            }
        }
        Ok(values)
    }

    /// Closes a goal that wants a symbolic heap with these witnesses, whose atoms are `ids`: in order, or with the
    /// calls first.
    pub(super) fn spread(
        &mut self,
        layout: &mut Layout<'a>,
        mut ids: Vec<usize>,
        values: Vec<Term>,
        mut extra: Vec<Region>,
        calls_first: bool,
    ) -> Done {
        let spread = self.proof.witness(in_order(values))?;
        self.justify(&Term::and(spread.pure))?;
        if self.is_absurd() {
            return self.proof.absurd();
        }
        if calls_first {
            let calls = spread.atoms.iter().filter_map(as_call).count().min(ids.len());
            let (mut others, mut calls) = (ids.split_off(calls).into_iter(), ids.into_iter());
            ids = spread
                .atoms
                .iter()
                .filter_map(|it| if as_call(it).is_some() { calls.next() } else { others.next() })
                .collect();
        }
        let mut extras = Vec::new();
        for id in &ids {
            extras.push(if !spread.open && layout.share(*id)?.1 { std::mem::take(&mut extra) } else { vec![] });
        }
        let shares = ids.iter().zip(&extras).map(|(id, extra)| Ok([layout.share(*id)?.0, extra].concat()));
        self.proof.separate(shares.collect::<Done<_>>()?)?;
        ids.into_iter().zip(extras).try_for_each(|(id, extra)| self.wanted(layout, id, extra))
    }
}
