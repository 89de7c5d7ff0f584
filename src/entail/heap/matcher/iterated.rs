//! Iterated `**`. A wanted one is covered from its low end, by those on the left and by single shares.

use std::rc::Rc;

use super::{Choice, Hint, Matcher, Use, Want, Wanted};
use crate::entail::heap::definition::Definition;
use crate::entail::heap::form::as_array;
use crate::entail::heap::iterated::{anchors, as_iterated, indices};
use crate::entail::heap::left::trace::How;
use crate::entail::heap::oracle::step;
use crate::entail::heap::rule::Rule;
use crate::entail::heap::simplify::{length, minus, plus, simplify};
use crate::kernel::Theorem;
use crate::kernel::heap::{Equivalence, each_entails};
use crate::logic::{Ranged, Sort, Term, Var};

/// A way to account for a wanted iterated `**`, or for an array by one.
pub enum Cover {
    Empty,
    /// Its first share, and then the rest. It costs fuel unless some atom on the left seems to be of that share.
    First {
        is_seen: bool,
    },
    /// The one at `place`, with `shift` added to each index, is all of it, or else its front.
    By {
        place: usize,
        shift: Term,
        is_all: bool,
    },
    /// It is an array, taken cell by cell.
    Cells,
}

impl Matcher<'_> {
    fn new_index(&self) -> Var {
        self.prover.names.fresh(&Var::new("k", Sort::Int))
    }

    fn iterated<'w>(&'w self, want: &'w Want) -> impl Iterator<Item = (usize, Ranged<'w>)> {
        self.blocks(&want.part).filter_map(|(place, atom)| Some((place, as_iterated(atom)?)))
    }

    /// Suggests a law for the left side. One that `loses` something may be a wrong choice.
    fn suggest_law(&self, law: Option<Equivalence>, backwards: bool, loses: bool) {
        if let Some(theorem) = law.and_then(|law| law.theorem(self.prover.theory, backwards).ok()) {
            let used = Use::new(&Rc::new(Rule::of_law(self.prover, theorem, vec![])), None, None);
            self.notes.borrow_mut().suggest(if loses { Hint::Apply(used) } else { Hint::Restate(used) });
        }
    }

    /// Suggests `law` if its `guard` holds, or else a split on that if it may.
    fn suggest_guarded(&self, guard: Term, law: Option<Equivalence>) {
        if self.holds(&guard) {
            self.suggest_law(law, false, false);
        } else if !self.holds(&guard.negated()) {
            self.notes.borrow_mut().suggest(Hint::Split(self.left.resolve(self.prover, &guard)));
        }
    }

    fn suggest_cut(&self, it: Ranged, at: &Term) {
        if !self.are_equal(at, it.low) && !self.are_equal(at, it.high) {
            let inside = Term::and([it.low.at_most(at), at.at_most(it.high)]);
            self.suggest_guarded(inside, Equivalence::parted(it.whole, std::slice::from_ref(at)));
        }
    }

    /// Suggests taking out each share that may have the cell at `address`.
    pub fn suggest_shares(&self, want: &Want, address: &Term) {
        for (_, it) in self.iterated(want) {
            for index in indices(self.prover.theory, it, address, &self.new_index()) {
                let (next, inside) = (index.offset(1), Term::and([it.low.at_most(&index), index.less(it.high)]));
                let cuts: Vec<Term> = [index, next].into_iter().filter(|cut| cut != it.low && cut != it.high).collect();
                self.suggest_guarded(inside, Equivalence::parted(it.whole, &cuts));
            }
        }
    }

    /// Suggests dropping those that are left over.
    pub fn suggest_emptiness(&self, want: &Want) {
        for (_, it) in self.iterated(want) {
            match minus(it.high, it.low) == Term::int(1) {
                true => self.suggest_law(Equivalence::parted(it.whole, &[]), false, false),
                false => self.suggest_guarded(it.high.at_most(it.low), Equivalence::empty(it.whole)),
            }
        }
    }

    /// Whether `address` is worked out from the start of the array or the like that `other` is in.
    fn is_related(address: &Term, other: &Term) -> bool {
        address.mentions_any(&other.free_vars()) || address == other
    }

    /// Whether a predicate stands for an iterated `**` that `address` seems to be in.
    pub fn hides_shares(&self, call: &Term, definition: &Definition, address: &Term) -> bool {
        let has_shares = definition.rules.iter().flat_map(|rule| &rule.atoms).any(|atom| as_iterated(atom).is_some());
        has_shares && anchors(self.prover.theory, call).iter().any(|anchor| Self::is_related(address, anchor))
    }

    pub fn array_covers(&self, want: &Want, start: &Term, contents: &Term) -> Option<Choice> {
        self.is_known(start).then_some(())?;
        self.suggest_shares(want, start);
        self.iterated(want)
            .find(|(_, it)| anchors(self.prover.theory, it.whole).iter().any(|it| Self::is_related(it, start)))?;
        if self.is_known(contents) {
            return Some(Choice::Cover(Cover::Cells));
        }
        self.suggest_law(Some(Equivalence::block(start, &self.wanted_length(want, contents)?)), true, true);
        None
    }

    pub fn covers(&self, want: &Want, wanted: Ranged) -> Vec<Choice> {
        if let Some((place, _)) = self.iterated(want).find(|(_, found)| found.whole == wanted.whole) {
            return vec![Choice::Same(place)];
        }
        let [is_placed, has_end] = [wanted.low, wanted.high].map(|end| self.is_known(end));
        if is_placed && has_end && self.holds(&wanted.high.at_most(wanted.low)) {
            return vec![Choice::Cover(Cover::Empty)];
        }
        let firsts: Vec<Term> =
            anchors(self.prover.theory, wanted.whole).into_iter().filter(|it| self.is_known(it)).collect();
        for (start, contents) in self.blocks(&want.part).filter_map(|(_, atom)| as_array(atom)) {
            if firsts.iter().any(|first| Self::is_related(first, start)) && length(contents) != Term::int(0) {
                self.suggest_law(Some(Equivalence::array(start, contents)), false, false);
            }
        }
        let mut covers = Vec::new();
        for (place, found) in self.iterated(want) {
            let shift = self.shift(wanted, found);
            let [low, high] = [found.low, found.high].map(|end| plus(end, &shift));
            let by = |is_all| Cover::By { place, shift: shift.clone(), is_all };
            if is_placed && !self.are_equal(&low, wanted.low) {
                self.suggest_cut(found, &minus(wanted.low, &shift));
            } else if !has_end || self.are_equal(&high, wanted.high) {
                covers.insert(0, by(true));
            } else if self.holds(&high.at_most(wanted.high)) {
                covers.push(by(false));
            } else {
                self.suggest_cut(found, &minus(wanted.high, &shift));
                covers.push(by(true));
            }
        }
        let is_anchor = |atom: &Term| {
            let address = if as_iterated(atom).is_none() { anchors(self.prover.theory, atom) } else { vec![] };
            address.iter().any(|address| firsts.iter().any(|first| self.are_equal(first, address)))
        };
        let is_seen = is_placed && self.unused(&want.part).any(|(_, atom)| is_anchor(atom));
        let is_full = is_placed && has_end && self.holds(&wanted.low.less(wanted.high));
        covers.extend((is_seen || (is_full && covers.is_empty())).then_some(Cover::First { is_seen }));
        if !is_full {
            covers.push(Cover::Empty);
            if is_placed && has_end {
                self.notes.borrow_mut().suggest(Hint::Split(simplify(&wanted.low.less(wanted.high))));
            }
        }
        covers.into_iter().map(Choice::Cover).collect()
    }

    /// What to add to an index of `found` to get that of `wanted` with the same cells.
    fn shift(&self, wanted: Ranged, found: Ranged) -> Term {
        let (ours, theirs) = (self.new_index(), self.new_index());
        let solved = anchors(self.prover.theory, &found.at(&theirs.term())[1])
            .into_iter()
            .flat_map(|anchor| indices(self.prover.theory, wanted, &anchor, &ours));
        let mut shifts = solved.map(|index| minus(&index, &theirs.term()));
        shifts.find(|shift| self.is_known(shift)).unwrap_or_else(|| Term::int(0))
    }

    /// Wants the premise of a law in place of `atom`, and gives its atoms.
    fn by_law(&self, want: &mut Want, atom: &Wanted, theorem: Theorem) -> Option<Vec<Wanted>> {
        let mut vars = theorem.sequent().free_vars();
        vars.retain(|var| self.is_unknown(var));
        let (rule, before) = (Rule::of_law(self.prover, theorem, vars), want.part.atoms.len());
        let applied = self.want_premise(want, rule, None)?;
        want.record(atom.id, How::Lemma(Box::new(applied)));
        Some(want.part.atoms.split_off(before))
    }

    pub fn cover(&self, want: &mut Want, atom: &Wanted, cover: Cover) -> Option<()> {
        let law = match (&cover, as_iterated(atom)) {
            (Cover::Cells, _) => as_array(atom).map(|(start, contents)| Equivalence::array(start, contents)),
            (Cover::Empty, _) => Equivalence::empty(atom),
            (Cover::First { is_seen }, wanted) => {
                want.fuel -= i32::from(!is_seen);
                Equivalence::parted(atom, &[wanted?.low.offset(1)])
            }
            (Cover::By { place, shift, is_all: true }, _) => return self.one_by_one(want, atom, *place, shift),
            (Cover::By { place, shift, .. }, _) => {
                Equivalence::parted(atom, &[plus(as_iterated(&self.left.atoms[*place].term)?.high, shift)])
            }
        };
        let mut pieces = self.by_law(want, atom, law?.theorem(self.prover.theory, true).ok()?)?;
        let words = if pieces.is_empty() { "the range of {} is empty" } else { "take {} in parts" };
        want.steps.push(step(words, [atom.term.clone()]));
        if let Cover::By { place, shift, .. } = &cover {
            let front = pieces.iter().position(|piece| as_iterated(piece).is_some())?;
            self.one_by_one(want, &pieces.remove(front), *place, shift)?;
        }
        want.part.atoms.extend(pieces);
        Some(())
    }

    /// Gets `atom` from the iterated `**` at `place`: as it stands, or share by share.
    fn one_by_one(&self, want: &mut Want, atom: &Wanted, place: usize, shift: &Term) -> Option<()> {
        let (wanted, found) = (as_iterated(atom)?, as_iterated(&self.left.atoms[place].term)?);
        let fits = |(ours, theirs): (&Term, &Term)| !self.is_known(ours) || self.are_equal(ours, theirs);
        if wanted.fold == found.fold && *shift == Term::int(0) && wanted.values.iter().zip(found.values).all(fits) {
            return self.choose(want, atom, Choice::Same(place));
        }
        let theorem = each_entails(self.prover.theory, found.whole, atom, shift, &self.new_index()).ok()?;
        let [same, each] = self.by_law(want, atom, theorem)?.try_into().ok()?;
        want.part.gone[place] = true;
        want.record(same.id, How::Same(place));
        want.steps.push(step("{} gives {}, index by index", [found.whole.clone(), atom.term.clone()]));
        self.confine(want, &each, &[], false)
    }
}
