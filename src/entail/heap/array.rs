//! Blocks of cells: `array(e, A)`.

use num_traits::ToPrimitive;

use super::form::{Heap, as_array, as_cell};
use super::hint::Hint;
use super::left::Left;
use super::prover::Prover;
use super::simplify::{leading_elements, length, minus, plus, simplify, split_offset};
use super::subtract::Choice;
use super::want::{Matcher, Want};
use crate::logic::{Op, Sort, Term, Var};

fn array(start: &Term, contents: &Term) -> Term {
    Term::binary(Op::Array, start, contents)
}

fn slice(contents: &Term, from: &Term, to: &Term) -> Term {
    Term::op(Op::Slice, vec![contents.clone(), from.clone(), to.clone()])
}

/// An array with a cell for each element that it visibly starts with, if the one at `offset` is among them.
fn spelt_out(atom: &Term, offset: &Term) -> Option<Vec<Term>> {
    let (start, contents) = as_array(atom)?;
    let (elements, rest) = leading_elements(contents);
    (offset.as_int()?.to_usize()? < elements.len()).then_some(())?;
    let rest = rest.map(|rest| array(&start.offset(elements.len()), rest));
    let cells = elements.into_iter().enumerate().map(|(place, value)| Term::points_to(&start.offset(place), [value]));
    Some(cells.chain(rest).collect())
}

fn in_bounds(contents: &Term, from: &Term, to: &Term) -> Term {
    Term::and([Term::int(0).at_most(from), from.at_most(to), to.at_most(&contents.length())])
}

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
                let others = want.part.atoms.iter().filter_map(as_array).map(|(other, _)| other).chain([start]);
                for other in others.filter(|other| self.is_known(other) && *other != address) {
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
        let empty = Choice::Case(Heap { pure: vec![contents.equals(&nothing)], ..Heap::default() });
        // A cell that nothing else can take must be in the array.
        let is_forced = first.is_some() && want.part.atoms.is_empty() && !want.part.open && !want.part.framing;
        whole.into_iter().chain(prefixes).chain((!is_forced).then_some(empty)).collect()
    }

    /// Takes the cell or array at `place` as the start of a wanted array, and wants the rest.
    pub fn take_prefix(&self, want: &mut Want, atom: &Term, place: usize) -> Option<()> {
        let ((start, contents), found) = (as_array(atom)?, &self.left.atoms[place].term);
        let rest = self.prover.names.fresh(&Var::new("Rest", contents.sort().clone())).term();
        let (address, size, whole) = match (as_cell(found), as_array(found)) {
            (Some((address, value)), _) => (address, Term::int(1), Term::binary(Op::Cons, value, &rest)),
            (_, found) => found.map(|(address, it)| (address, length(it), Term::binary(Op::Append, it, &rest)))?,
        };
        want.part.gone[place] = true;
        want.part.atoms.push(array(&plus(address, &size), &rest));
        self.unify(want, &[start.clone(), contents.clone()], &[address.clone(), whole])
    }
}

impl Left {
    /// The cases of the array at `place`: taken apart at `address`, with the cell there on its own if `carving`;
    /// and, unless it is known to reach that far, as it is.
    pub fn array_cases(&self, prover: &Prover, place: usize, address: &Term, carving: bool) -> Option<Vec<Heap>> {
        let atom = self.atoms[place].as_shown();
        let (start, contents) = as_array(atom)?;
        let (offset, size) = (minus(address, &self.resolve(prover, start)), contents.length());
        if let Some(atoms) = carving.then(|| spelt_out(&self.atoms[place].term, &offset)).flatten() {
            return Some(vec![Heap { atoms, ..Heap::default() }]);
        }
        let next = offset.offset(i32::from(carving));
        let inside = Term::and([
            Term::int(0).at_most(&offset),
            if carving { offset.less(&size) } else { offset.at_most(&size) },
        ]);
        let cell = carving.then(|| Term::points_to(address, [Term::binary(Op::Index, contents, &offset)]));
        let (whole, from, to) = match contents.args_of(&Op::Slice) {
            // A slice within its bounds is cut into slices of the same sequence.
            Some([whole, from, to])
                if !carving && self.shows(prover, &self.resolve(prover, &in_bounds(whole, from, to))) =>
            {
                (whole, from.clone(), to.clone())
            }
            _ => (contents, Term::int(0), size.clone()),
        };
        let shifted = |offset: &Term| if from == Term::int(0) { offset.clone() } else { plus(&from, offset) };
        let before = array(start, &slice(whole, &from, &shifted(&offset)));
        let after = array(&address.offset(i32::from(carving)), &slice(whole, &shifted(&next), &to));
        let atoms = [before].into_iter().chain(cell).chain([after]).collect();
        let condition = self.resolve(prover, &inside);
        if self.shows(prover, &condition) || self.establish(prover, &condition, prover.level.get().effort).is_some() {
            return Some(vec![Heap { atoms, ..Heap::default() }]);
        }
        let outside = Heap { atoms: vec![atom.clone()], pure: vec![inside.negated()], ..Heap::default() };
        Some(vec![outside, Heap { atoms, pure: vec![inside], ..Heap::default() }])
    }

    /// This side with each array that was carved put together again, with the cell's present value.
    pub fn rejoined(mut self, prover: &Prover) -> Left {
        while let Some((places, whole)) = self.index(prover).blocks.iter().find_map(|&it| self.carved(prover, it)) {
            let gone: Vec<bool> = (0..self.atoms.len()).map(|place| places.contains(&place)).collect();
            self = self.without(prover, &gone).with(prover, &Heap { atoms: vec![whole], ..Heap::default() });
        }
        self
    }

    /// If the atom at `place` is the front of a carved array: the places of the three pieces, and the whole.
    fn carved(&self, prover: &Prover, place: usize) -> Option<([usize; 3], Term)> {
        let (start, front) = as_array(self.atoms[place].as_shown())?;
        let [contents, from, offset] = front.args_of(&Op::Slice)? else { return None };
        (split_offset(from) == (None, 0.into())).then_some(())?;
        let address = Term::binary(Op::Add, start, offset);
        let back = array(&address.offset(1), &slice(contents, &offset.offset(1), &contents.length()));
        let find = |key: &Term| self.index(prover).places.get(&self.resolve(prover, key))?.first().copied();
        let (cell, after) = (find(&address)?, find(&back)?);
        let (_, value) = as_cell(self.atoms[cell].as_shown()).filter(|(_, value)| *value.sort() == Sort::Int)?;
        // The cell's address is positive, but that alone does not put it inside the array.
        let inside = Term::and([Term::int(0).at_most(offset), offset.less(&contents.length())]);
        let condition = self.resolve(prover, &inside);
        if !self.shows(prover, &condition) {
            self.establish(prover, &condition, prover.level.get().effort)?;
        }
        let is_same = self.resolve(prover, &value.equals(&Term::binary(Op::Index, contents, offset))).is_true();
        let updated = Term::op(Op::Update, vec![contents.clone(), offset.clone(), value.clone()]);
        Some(([place, cell, after], array(start, if is_same { contents } else { &updated })))
    }
}
