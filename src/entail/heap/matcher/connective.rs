//! Wanted formulas that are not symbolic heaps: `&&`, `-*`, `forall`, `!` and choices.

use super::{Choice, Matcher, Part, Want, Wanted};
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::trace::{By, How};
use crate::kernel::heap::{branches, is_deniable};
use crate::logic::{Kind, Op, Quantifier, Subst, Term};

/// With more atoms than this, not every subset is tried as the region of a formula.
const MOST_SHARED: usize = 6;

impl Matcher<'_> {
    pub fn formula_choices(&self, want: &Want, atom: &Term) -> Vec<Choice> {
        let unknowns = self.unknowns(atom);
        let is_copy = |other: &Term| self.prover.spend(4) && Subst::default().match_term(&unknowns, atom, other);
        let copies = self.blocks(&want.part).filter(|(_, other)| is_copy(other));
        let mut choices: Vec<Choice> = copies.map(|(place, _)| Choice::Same(place)).collect();
        let part = &want.part;
        let places: Vec<usize> = self.unused(part).map(|(place, _)| place).collect();
        let is_sole = part.atoms.is_empty() && !part.framing && (!part.open || self.prover.absorbs(atom));
        if let Some(cases) = branches(atom).filter(|_| !(is_sole && unknowns.is_empty() && is_invertible(atom))) {
            let cases = cases.iter().map(|case| Heap::of(case, &self.prover.names)).enumerate();
            let viable = cases.filter(|(_, case)| self.is_viable(want, case, true));
            choices.extend(viable.map(|(number, case)| Choice::Case(case, By::Case(number))));
        } else if is_sole {
            choices.push(Choice::Region(places, part.slack));
        } else {
            let mut regions: Vec<Vec<usize>> = vec![vec![]];
            if places.len() <= MOST_SHARED {
                for place in &places {
                    regions.extend(regions.clone().into_iter().map(|region| [region, vec![*place]].concat()));
                }
            } else {
                regions.extend(places.iter().map(|place| vec![*place]).chain([places.clone()]));
            }
            regions.sort_by_key(Vec::len);
            let has_room = part.open || part.framing || part.atoms.iter().any(|other| self.prover.absorbs(other));
            choices.extend(regions.into_iter().map(|region| Choice::Region(region, part.slack && !has_room)));
        }
        choices
    }

    /// Makes a wanted formula the same as one on the left.
    pub fn match_formula(&self, want: &mut Want, wanted: &Term, found: &Term) -> Option<()> {
        let (unknowns, mut subst) = (self.unknowns(wanted), Subst::default());
        (subst.match_term(&unknowns, wanted, found) && subst.apply(wanted).alpha_eq(found)).then_some(())?;
        unknowns.iter().try_for_each(|var| self.require(want, &var.term().equals(subst.get(&var.name)?)))
    }

    /// Wants `formula` of exactly the atoms at `places`, and the rest of the present part of the other atoms.
    pub fn confine(&self, want: &mut Want, formula: &Wanted, places: &[usize], slack: bool) -> Option<()> {
        let mut region = Part { gone: vec![true; want.part.gone.len()], slack, ..Part::default() };
        for &place in places {
            (region.gone[place], want.part.gone[place]) = (false, true);
        }
        want.part.slack &= !slack;
        want.part.open |= self.prover.absorbs(formula);
        let part = |formula: &Wanted| Part { atoms: vec![formula.clone()], ..region.clone() };
        match formula.args_of(&Op::And) {
            Some(views) if !self.is_known(formula) => {
                let (parts, views) = want.number(views.to_vec());
                want.record(
                    formula.id,
                    How::Within { formula: formula.term.clone(), places: places.to_vec(), slack, parts },
                );
                let (first, others) = views.split_first()?;
                want.later.push(std::mem::take(&mut want.part));
                want.later.extend(others.iter().rev().map(part));
                want.part = Part { atoms: vec![], ..region };
                self.add_formula(want, first)
            }
            _ => {
                want.deferred.push(part(formula));
                Some(())
            }
        }
    }

    /// Goes on to the next part. One that has no unknowns any more becomes a goal of its own.
    pub fn enter(&self, want: &mut Want, mut part: Part) -> Option<()> {
        let atoms: Vec<Wanted> =
            part.atoms.drain(..).map(|it| Wanted { term: self.resolve(want, &it), ..it }).collect();
        if let [only] = atoms.as_slice()
            && !part.open
            && !part.framing
            && self.is_known(only)
        {
            want.deferred.push(Part { atoms, ..part.clone() });
            want.part = Part { open: true, ..part };
            return Some(());
        }
        want.part = part;
        atoms.iter().try_for_each(|atom| self.add_formula(want, atom))
    }
}

/// Whether the search takes a wanted `formula` apart before it tries a match.
pub fn is_invertible(formula: &Term) -> bool {
    match formula.kind() {
        _ if formula.is_pure() => false,
        Kind::App(Op::And, parts) => parts.iter().all(Term::is_spatial),
        Kind::App(Op::Or, parts) => parts.iter().any(is_deniable),
        Kind::App(Op::Wand | Op::Implies | Op::Not | Op::Ite, _) => true,
        Kind::Quant(Quantifier::Forall, ..) | Kind::Match(..) => true,
        _ => false,
    }
}
