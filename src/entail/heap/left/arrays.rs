//! Arrays on the left: taking one apart at an address, and putting it together again.

use num_traits::ToPrimitive;

use super::Left;
use super::trace::{Parting, Rejoined, Step};
use crate::entail::heap::form::{Heap, as_array, as_cell};
use crate::entail::heap::prover::Prover;
use crate::entail::heap::simplify::{leading_elements, minus, plus, split_offset};
use crate::logic::{Op, Sort, Term};

pub fn array(start: &Term, contents: &Term) -> Term {
    Term::binary(Op::Array, start, contents)
}

pub fn slice(contents: &Term, from: &Term, to: &Term) -> Term {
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

pub fn in_bounds(contents: &Term, from: &Term, to: &Term) -> Term {
    Term::and([Term::int(0).at_most(from), from.at_most(to), to.at_most(&contents.length())])
}

impl Left {
    /// The cases of the array at `place`: taken apart at `address`, with the cell there on its own if `carving`;
    /// and, unless it is known to reach that far, as it is.
    pub fn array_cases(
        &self,
        prover: &Prover,
        place: usize,
        address: &Term,
        carving: bool,
    ) -> Option<(Parting, Vec<Heap>)> {
        let atom = self.atoms[place].as_shown();
        let (start, contents) = as_array(atom)?;
        let (offset, size) = (minus(address, &self.resolve(prover, start)), contents.length());
        if let Some(atoms) = carving.then(|| spelt_out(&self.atoms[place].term, &offset)).flatten() {
            return Some((Parting::Visibly, vec![Heap { atoms, ..Heap::default() }]));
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
        let is_sure =
            self.shows(prover, &condition) || self.establish(prover, &condition, prover.level.get().effort).is_some();
        let parting = Parting::At { offset, inside: inside.clone(), carving, is_sure, bounded: whole != contents };
        if is_sure {
            return Some((parting, vec![Heap { atoms, ..Heap::default() }]));
        }
        let outside = Heap { atoms: vec![atom.clone()], pure: vec![inside.negated()], ..Heap::default() };
        Some((parting, vec![outside, Heap { atoms, pure: vec![inside], ..Heap::default() }]))
    }

    /// This side with each array that was carved put together again, with the cell's present value.
    pub fn rejoined(mut self, prover: &Prover) -> Left {
        while let Some((places, whole, step)) = self.index(prover).blocks.iter().find_map(|&it| self.carved(prover, it))
        {
            let gone: Vec<bool> = (0..self.atoms.len()).map(|place| places.contains(&place)).collect();
            self =
                self.without(prover, &gone).after(step).with(prover, &Heap { atoms: vec![whole], ..Heap::default() });
        }
        self
    }

    /// If the atom at `place` is the front of a carved array: the places of the three pieces, the whole, and that step.
    fn carved(&self, prover: &Prover, place: usize) -> Option<([usize; 3], Term, Step)> {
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
        let (places, whole) = ([place, cell, after], array(start, if is_same { contents } else { &updated }));
        let (pieces, [contents, offset, value]) =
            (places.map(|it| self.atoms[it].id), [contents, offset, value].map(Term::clone));
        Some((
            places,
            whole.clone(),
            Step::Rejoin(Box::new(Rejoined { pieces, left: self.clone(), contents, offset, value, whole })),
        ))
    }
}
