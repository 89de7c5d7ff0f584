//! The steps on a conjunction of heap assertions.

use super::steps::Cases;
use super::{ASTRAY, Replay, named};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::form::{Heap, as_cell, views};
use crate::entail::heap::left::trace::{Merge, Overlap, Seen};
use crate::kernel::heap::Part;
use crate::logic::{Term, Var};

impl<'a> Replay<'a> {
    pub(super) fn overlap(&mut self, seen: &Seen, overlap: &Overlap, cases: &Cases<'_, 'a>) -> Done {
        let (whole, formulas) = (self.seen(seen)?, views(&seen.formula));
        let mut views = (0..formulas.len()).map(|place| self.proof.view(whole, place)).collect::<Done<Vec<_>>>()?;
        let view = |number: usize| views.get(number).copied().ok_or(ASTRAY);
        match overlap {
            Overlap::Keep(number) => self.go_on(cases, view(*number)?),
            Overlap::Deny(number, unless) => {
                if let Some(goal) = unless {
                    self.either(goal)?;
                    self.hints.push(goal.clone());
                    self.discharge()?;
                }
                let denial = self.proof.view(view(*number)?, 0)?;
                let others = views.iter().zip(formulas).filter(|(_, formula)| **formula != formulas[*number]);
                let others = self.joined(others.map(|(view, _)| *view), false)?;
                self.proof.detach(denial)?;
                self.go_on(cases, others)?;
                self.proof.absurd()
            }
            Overlap::Merge(heaps, merge) => {
                for (view, heap) in views.iter_mut().zip(heaps) {
                    *view = self.flat(*view, &heap.vars)?;
                }
                self.merge(&views, heaps, merge).and_then(|merged| self.go_on(cases, merged))
            }
            Overlap::Cases { view: number, heap, at, cases: heaps } => {
                let pieces = self.open(view(*number)?, false, &heap.vars)?;
                let (atom, formula) = pieces.get(*at).zip(heap.atoms.get(*at)).ok_or(ASTRAY)?;
                let on_case = |this: &mut Self, case: usize, part: Part, names: &[Var]| {
                    let (mut pieces, mut views) = (pieces.clone(), views.clone());
                    let flat = this.flat(part, names)?;
                    if this.is_absurd() {
                        return this.proof.absurd();
                    }
                    pieces[*at] = this.reshaped(flat, &heaps.get(case).ok_or(ASTRAY)?.spatial())?;
                    let inner = if pieces.len() == 1 && !heap.open { pieces[0] } else { this.proof.gather(&pieces)? };
                    views[*number] = this.flat(inner, &[])?;
                    let whole = this.joined(views, false)?;
                    this.follow(cases, case, Some(super::Hand::Formula(whole, Some(vec![]))))
                };
                let Some((definition, _)) = self.prover.called(formula) else {
                    let (part, _) = self.proof.cases(*atom)?;
                    return heaps.iter().enumerate().try_for_each(|(case, heap)| on_case(self, case, part, &heap.vars));
                };
                self.each_rule(*atom, &mut |this, rule, part| {
                    let Some(rule) = rule else { return this.void(part) };
                    let names = this.names_for(&definition, rule, formula, heaps.get(rule).ok_or(ASTRAY)?);
                    on_case(this, rule, part, &names)
                })
            }
        }
    }

    /// A part without its witnesses, which get `names`, and without its pure parts, which become hints.
    fn flat(&mut self, part: Part, names: &[Var]) -> Done<Part> {
        let (flat, facts) = self.proof.flatten(part, named(names))?;
        self.hints.extend(facts);
        Ok(flat)
    }

    /// The conjunction of `views`, with each formula only `once` if that is asked.
    fn joined(&mut self, views: impl IntoIterator<Item = Part>, once: bool) -> Done<Part> {
        let (mut whole, mut seen) = (None, Vec::new());
        for view in views {
            let formula = self.proof.formula(view)?.clone();
            if !(once && seen.contains(&formula)) {
                whole = Some(whole.map_or(Ok(view), |whole| self.proof.join(whole, view))?);
            }
            seen.push(formula);
        }
        whole.ok_or(ASTRAY)
    }

    /// A view as its cell at `place` beside any heap, or as that cell alone if it has no more.
    fn showing(&mut self, view: Part, heap: &Heap, place: usize) -> Done<Part> {
        let cell = *self.open(view, false, &[])?.get(place).ok_or(ASTRAY)?;
        if heap.atoms.len() == 1 && !heap.open { Ok(cell) } else { self.proof.gather(&[cell]) }
    }

    fn merge(&mut self, views: &[Part], heaps: &[Heap], merge: &Merge) -> Done<Part> {
        let view = |number: usize| views.get(number).copied().zip(heaps.get(number)).ok_or(ASTRAY);
        match merge {
            Merge::Opened => {}
            Merge::Clash(empty, full) => {
                let (full, heap) = view(*full)?;
                let shown =
                    self.showing(full, heap, heap.atoms.iter().position(|it| as_cell(it).is_some()).ok_or(ASTRAY)?)?;
                let choice = self.proof.take_out(shown, view(*empty)?.0)?;
                return Ok(self.proof.cases(choice)?.0);
            }
            Merge::Agreed => {
                let (region, mut cells) = (self.proof.region(view(0)?.0)?, Vec::new());
                for (view, heap) in views.iter().zip(heaps) {
                    let parts = self.open(*view, false, &[])?.into_iter().zip(&heap.atoms);
                    cells.extend(parts.filter_map(|(part, atom)| Some((part, as_cell(atom)?.0))));
                }
                for (place, (cell, address)) in cells.iter().enumerate() {
                    for (other, _) in cells[..place].iter().filter(|(_, other)| other == address) {
                        self.hints.extend(self.proof.agree(*cell, *other, region));
                    }
                }
            }
            Merge::Taken((owner, place), numbers) => {
                let (own, heap) = view(*owner)?;
                let (mut whole, (address, _)) =
                    (self.showing(own, heap, *place)?, heap.atoms.get(*place).and_then(as_cell).ok_or(ASTRAY)?);
                for ((view, heap), number) in views.iter().zip(heaps).zip(numbers) {
                    whole = match number {
                        _ if self.is_absurd() => break,
                        Some(number) => self.take_out(whole, address, *view, heap, *number)?,
                        None => self.proof.set_apart(whole, *view)?,
                    };
                }
                return Ok(whole);
            }
        }
        self.joined(views.iter().copied(), true)
    }

    /// Takes the cell at `address`, with which `whole` starts, out of a view: it is the view's cell with this number.
    fn take_out(&mut self, whole: Part, address: &Term, view: Part, heap: &Heap, number: usize) -> Done<Part> {
        let mut addresses: Vec<Term> = heap.atoms.iter().filter_map(as_cell).map(|(other, _)| other.clone()).collect();
        let reasons = match addresses.get(number) {
            Some(_) if heap.atoms.len() == 1 && !heap.open => vec![],
            Some(same) => vec![address.equals(same)],
            None => addresses.iter().map(|other| address.differs(other)).collect(),
        };
        self.justify(&Term::and(reasons.clone()))?;
        self.open(view, false, &[])?;
        let choice = self.proof.take_out(whole, view)?;
        let ((case, count), hints) = (self.proof.cases_from(choice, number + 1)?, std::mem::take(&mut self.hints));
        addresses.push(address.clone());
        for _ in 1..count {
            self.hints = reasons.clone();
            self.flat(case, &[])?;
            self.by_addresses(&Term::bool(false), addresses.clone(), None)?;
            self.proof.absurd()?;
        }
        self.hints = hints;
        self.flat(case, &[])
    }
}
