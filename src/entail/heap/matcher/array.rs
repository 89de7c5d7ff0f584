//! Blocks of cells: `array(e, A)`.

use super::{Choice, Hint, Matcher, Want, Wanted};
use crate::entail::heap::form::{Heap, as_array, as_cell};
use crate::entail::heap::left::array;
use crate::entail::heap::left::trace::{By, How};
use crate::entail::heap::simplify::{length, minus, plus, simplify};
use crate::logic::{Op, Sort, Term, Var};

/// The condition that an array has a cell at `address`.
fn covers(start: &Term, contents: &Term, address: &Term) -> Term {
    let offset = minus(address, start);
    simplify(&Term::and([Term::int(0).at_most(&offset), offset.less(&length(contents))]))
}

impl Matcher<'_> {
    /// Whether `address` seems to be worked out from where an array starts, or is known to be inside it.
    pub fn may_hold(&self, atom: &Term, address: &Term) -> bool {
        as_array(atom).is_some_and(|(start, contents)| {
            let inside = covers(start, contents, address);
            let is_related = address.mentions_any(&start.free_vars()) && !self.holds(&inside.negated());
            is_related || self.holds(&inside)
        })
    }

    pub fn array_choices(&self, want: &Want, start: &Term, contents: &Term) -> Vec<Choice> {
        let (mut whole, mut prefixes) = (Vec::new(), Vec::new());
        let is_placed = self.is_known(start);
        let is_number =
            |place: &usize| as_cell(&self.left.atoms[*place].term).is_some_and(|it| *it.1.sort() == Sort::Int);
        let first = is_placed.then(|| self.find_cell(want, start)).flatten().filter(is_number);
        prefixes.extend(first.map(Choice::Prefix));
        for (place, atom) in self.blocks(&want.part) {
            if let Some((address, found)) = as_array(atom) {
                if !is_placed || self.are_equal(start, address) {
                    whole.push(Choice::Same(place));
                    prefixes.push(Choice::Prefix(place));
                    let end = self.wanted_length(want, contents).map(|size| plus(address, &size));
                    if let Some(end) = end.filter(|end| found != contents && self.may_hold(atom, end)) {
                        self.notes.borrow_mut().suggest(Hint::Cut(place, end));
                    }
                }
                let others = want.part.terms().filter_map(as_array).map(|(other, _)| other).chain([start]);
                let is_start = |other: &Term| {
                    self.unused(&want.part).filter_map(|(_, it)| as_array(it)).any(|(start, _)| start == other)
                };
                for other in others.filter(|other| self.is_known(other) && !is_start(other)) {
                    if self.may_hold(atom, other) || self.are_equal(other, &plus(address, &length(found))) {
                        self.notes.borrow_mut().suggest(Hint::Cut(place, other.clone()));
                    }
                }
            }
        }
        // A piece that nothing follows is the whole array.
        prefixes.retain(|choice| {
            let Choice::Prefix(place) = choice else { return true };
            let Some((address, found)) = as_array(&self.left.atoms[*place].term) else { return true };
            let end = plus(address, &length(found));
            let mut others = self.unused(&want.part).filter(|(other, _)| other != place);
            others.any(|(_, it)| as_cell(it).or(as_array(it)).is_some_and(|(next, _)| self.are_equal(next, &end)))
        });
        let nothing = Term::apply(Op::SeqLit, vec![], contents.sort().clone());
        let empty = Choice::Case(
            Heap { pure: vec![contents.equals(&nothing)], ..Heap::default() },
            By::Array(array(start, &nothing)),
        );
        // A cell that nothing else can take must be in the array.
        let is_forced = first.is_some() && want.part.atoms.is_empty() && !want.part.open && !want.part.framing;
        whole.into_iter().chain(prefixes).chain((!is_forced).then_some(empty)).collect()
    }

    /// Takes the cell or array at `place` as the start of a wanted array, and wants the rest.
    pub fn take_prefix(&self, want: &mut Want, atom: &Wanted, place: usize) -> Option<()> {
        let ((start, contents), found) = (as_array(atom)?, &self.left.atoms[place].term);
        let rest = self.prover.names.fresh(&Var::new("Rest", contents.sort().clone())).term();
        let (address, size, whole) = match (as_cell(found), as_array(found)) {
            (Some((address, value)), _) => (address, Term::int(1), Term::binary(Op::Cons, value, &rest)),
            (_, found) => found.map(|(address, it)| (address, length(it), Term::binary(Op::Append, it, &rest)))?,
        };
        want.part.gone[place] = true;
        let (parts, mut pieces) = want.number(vec![found.clone(), array(&plus(address, &size), &rest)]);
        want.record(parts.start, How::Same(place));
        want.part.atoms.extend(pieces.pop());
        let (formula, by) = (atom.term.clone(), By::Array(array(address, &whole)));
        want.record(atom.id, How::Spread { formula, by, vars: vec![], parts, open: false });
        self.unify(want, &[start.clone(), contents.clone()], &[address.clone(), whole])
    }
}
