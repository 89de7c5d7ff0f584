//! Wanted formulas that are not symbolic heaps: `&&`, `-*`, `forall`, `!` and choices.

use super::form::{Heap, branches};
use super::left::Left;
use super::prover::{Prover, in_order, step};
use super::subtract::Choice;
use super::want::{Matcher, Part, Want};
use crate::entail::Proof;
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
            let cases = cases.iter().map(|case| Heap::of(case, &self.prover.names));
            choices.extend(cases.filter(|case| self.is_viable(want, case, true)).map(Choice::Case));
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
    pub fn confine(&self, want: &mut Want, formula: &Term, places: &[usize], slack: bool) -> Option<()> {
        let mut region = Part { gone: vec![true; want.part.gone.len()], slack, ..Part::default() };
        for &place in places {
            (region.gone[place], want.part.gone[place]) = (false, true);
        }
        want.part.slack &= !slack;
        want.part.open |= self.prover.absorbs(formula);
        let part = |formula: &Term| Part { atoms: vec![formula.clone()], ..region.clone() };
        match formula.args_of(&Op::And) {
            Some([first, others @ ..]) if !self.is_known(formula) => {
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
        let atoms: Vec<Term> = part.atoms.drain(..).map(|atom| self.resolve(want, &atom)).collect();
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

/// Whether a disjunct is better assumed false than proved.
fn is_deniable(case: &Term) -> bool {
    case.is_pure() || case.args_of(&Op::Not).is_some()
}

/// Whether [`Prover::introduce`] takes `formula` apart.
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

impl Prover<'_> {
    /// Proves a formula by the one rule that can lose nothing.
    pub fn introduce(&self, left: Left, formula: &Term, fuel: i32) -> Option<Proof> {
        let under = |left: Left, fact: &Term, goal: &Term| {
            let next = self.entails(left.conjoined(self, fact), goal, fuel)?;
            Some(in_order(vec![step("assume {}", [fact.clone()])], next))
        };
        let parts = |proofs: Option<Vec<Proof>>| Some(Proof::new("prove each part", vec![], proofs?));
        match (formula.kind(), formula.as_app()) {
            (_, Some((Op::And, goals))) => parts(goals.iter().map(|it| self.entails(left.clone(), it, fuel)).collect()),
            (_, Some((Op::Or, cases))) => {
                let (pure, spatial): (Vec<Term>, Vec<Term>) = cases.iter().cloned().partition(is_deniable);
                under(left, &Term::and(pure.iter().map(Term::negated)), &Term::or(spatial))
            }
            (_, Some((Op::Implies, [premise, conclusion]))) => under(left, premise, conclusion),
            (_, Some((Op::Not, [denied]))) => under(left, denied, &Term::bool(false)),
            (_, Some((Op::Ite, [test, yes, no]))) => {
                parts(Some(vec![under(left.clone(), test, yes)?, under(left, &test.negated(), no)?]))
            }
            (_, Some((Op::Wand, [added, conclusion]))) => {
                let next = self.entails(left.with(self, &Heap::of(added, &self.names)), conclusion, fuel)?;
                Some(in_order(vec![step("add {} to the heap", [added.clone()])], next))
            }
            (Kind::Quant(_, vars, body), _) => {
                self.entails(left, &Subst::renaming(vars, &self.names.fresh_all(vars)).apply(body), fuel)
            }
            (Kind::Match(subject, arms), _) => parts(
                arms.iter()
                    .map(|arm| {
                        let renaming = Subst::renaming(&arm.fields, &self.names.fresh_all(&arm.fields));
                        let test = subject.equals(&renaming.apply(&arm.pattern(subject.sort())));
                        under(left.clone(), &test, &renaming.apply(&arm.body))
                    })
                    .collect(),
            ),
            _ => None,
        }
    }
}
