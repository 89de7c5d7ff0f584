//! Proofs about a cell that a case of the precondition shows: reading, writing and freeing it.

use super::lemmas::{CUT_ARRAY, EMPTY_ARRAY, JOIN_ARRAY, at_element};
use super::linker::{Linker, MISSING};
use crate::entail::certify::Done;
use crate::entail::rearrange::{Exposed, Place};
use crate::kernel::heap::{Part, differences};
use crate::logic::{Op, Term, Var};

/// A cell on a region of its own.
pub struct Isolated {
    pub part: Part,
    /// Its address as the rest of its atom has it.
    address: Term,
    /// For an element of an array: the start, contents and index, and the parts before and after it.
    array: Option<([Term; 3], [Part; 2])>,
}

impl Linker<'_> {
    /// The parts that make up the cell's atom. This also finds the values that it had as `_`.
    pub fn locate(&mut self, cell: &Exposed) -> Done<Vec<Part>> {
        let mut holes: Vec<Var> = cell.opened.iter().filter_map(|var| self.name(var).as_var().cloned()).collect();
        let atoms = self.pattern(&self.at(&cell.case.heap[cell.atom]), &mut holes)?.atoms;
        let layout = self.layout(&atoms, &holes).ok_or(MISSING)?;
        for var in &cell.opened {
            self.now.insert(var.name.clone(), layout.values.apply(&self.at(&var.term())));
        }
        cell.reason.iter().try_for_each(|theorem| self.deduce(theorem, Self::close))?;
        Ok(layout.parts.into_iter().map(|(part, _)| part).collect())
    }

    /// The part for the same cell, with `address` for its address.
    fn readdress(&mut self, part: Part, address: &Term) -> Done<Part> {
        let known = self.formula(part)?;
        let moved = Term::points_to(address, known.children().skip(1).cloned());
        self.justify(&Term::and(differences(&known, &moved).ok_or(MISSING)?))?;
        self.proof.restate(part, &moved)
    }

    /// Gives the cell at `address` a region of its own. `parts` are those of its atom.
    pub fn isolate(&mut self, cell: &Exposed, parts: &[Part], address: &Term) -> Done<Isolated> {
        let whole = *parts.first().ok_or(MISSING)?;
        let (part, array) = match &cell.place {
            Place::Field(offset) => (*parts.get(*offset).ok_or(MISSING)?, None),
            Place::Shared(value) => (self.in_view(whole, address, &self.at(value))?, None),
            Place::Element(index) => {
                let (atom, index) = (self.formula(whole)?, self.at(index));
                let Some([start, contents]) = atom.args_of(&Op::Array) else { return Err(MISSING) };
                let values = at_element([start.clone(), contents.clone(), index.clone(), Term::int(0)]);
                let pieces =
                    self.apply_at(CUT_ARRAY.theorem()?, &values, &[self.proof.region(whole)?], Self::repeat)?;
                let [front, part, back] = self.spread(pieces)?[..] else { return Err(MISSING) };
                (part, Some(([start.clone(), contents.clone(), index], [front, back])))
            }
        };
        let own = self.formula(part)?.children().next().ok_or(MISSING)?.clone();
        Ok(Isolated { part: self.readdress(part, address)?, address: own, array })
    }

    /// The cell at `address` that holds `value`, in whichever view of an atom `A && B` has it.
    fn in_view(&mut self, atom: Part, address: &Term, value: &Term) -> Done<Part> {
        for (place, view) in self.formula(atom)?.children().enumerate() {
            for (at, cell) in self.pattern(view, &mut vec![])?.atoms.iter().enumerate() {
                if let Some([own, held]) = cell.args_of(&Op::PointsTo)
                    && held == value
                    && self.justify(&own.equals(address)).is_ok()
                {
                    let view = self.proof.view(atom, place)?;
                    return self.spread(view)?.get(at).copied().ok_or(MISSING);
                }
            }
        }
        Err(MISSING)
    }

    /// Shows the first operand of `allocated ** rest` by the cell, and goes on to the second without it.
    fn give_up(&mut self, cell: &Isolated) -> Done {
        self.proof.split(&[self.proof.region(cell.part)?])?;
        self.close()
    }

    /// From `allocated ** (cell -* rest)` to `rest`, with the atom put together again around the new cell.
    pub fn write(&mut self, cell: &Isolated, value: &Term) -> Done {
        self.give_up(cell)?;
        let new = self.proof.extend()?;
        let new = self.readdress(new, &cell.address)?;
        let Some(([start, contents, index], [front, back])) = cell.array.clone() else { return Ok(()) };
        let regions = [self.proof.region(front)?, self.proof.region(new)?, self.proof.region(back)?];
        let values = at_element([start, contents, index, value.clone()]);
        self.apply_at(JOIN_ARRAY.theorem()?, &values, &regions, Self::close).map(drop)
    }

    /// From `allocated ** rest` to `rest`, without the pieces of an array that are visibly empty.
    pub fn free(&mut self, cell: &Isolated) -> Done {
        self.give_up(cell)?;
        let Some(([_, contents, index], [front, back])) = &cell.array else { return Ok(()) };
        for (part, from, to) in [(*front, Term::int(0), index.clone()), (*back, index.offset(1), contents.length())] {
            if from == to {
                let start = self.formula(part)?.children().next().ok_or(MISSING)?.clone();
                let (values, region) = (at_element([start, contents.clone(), from, to]), self.proof.region(part)?);
                let empty = self.apply_at(EMPTY_ARRAY.theorem()?, &values, &[region], |linker| linker.same(part))?;
                self.spread(empty)?;
            }
        }
        Ok(())
    }
}
