//! A cell that can be seen in an assertion: reading, writing and freeing it.

use super::{Symbolic, simplify};
use crate::kernel::Theorem;
use crate::logic::{Kind, Op, Term, Var};

#[derive(Clone, Debug)]
pub enum Place {
    /// An offset in a points-to.
    Field(usize),
    /// An index in an array.
    Element(Term),
    /// The value of a cell that one side of a `&&` holds. It can be read, but not changed.
    Shared(Term),
}

/// One case of an assertion, in which a cell can be seen.
#[derive(Clone, Debug)]
pub struct Exposed {
    pub case: Symbolic,
    /// What must follow from the case for the cell to be there: an array's bounds, if they were not obvious.
    pub owed: Term,
    /// The place in the heap of the atom that has the cell, and the cell's in that.
    pub atom: usize,
    pub place: Place,
    /// The variables of the case that the atom had as `_`.
    pub opened: Vec<Var>,
    /// That the case and the givens put the cell there, unless its address shows that.
    pub reason: Option<Theorem>,
}

impl Exposed {
    pub(super) fn new(mut case: Symbolic, atom: usize, place: Place) -> Exposed {
        let first = case.vars.len();
        if let Kind::Quant(_, vars, body) = case.heap[atom].clone().kind() {
            case.heap[atom] = case.bind(vars, body);
        }
        Exposed { opened: case.vars[first..].to_vec(), case, owed: Term::bool(true), atom, place, reason: None }
    }

    fn args(&self) -> Vec<Term> {
        self.case.heap[self.atom].children().cloned().collect()
    }

    pub fn is_field(&self) -> bool {
        matches!(self.place, Place::Field(_))
    }

    /// What the cell holds.
    pub fn value(&self) -> Term {
        match &self.place {
            Place::Field(offset) => self.args().swap_remove(offset + 1),
            Place::Element(index) => Term::binary(Op::Index, &self.args()[1], index),
            Place::Shared(value) => value.clone(),
        }
    }

    /// The case with `value` in the cell.
    pub fn written(self, value: &Term) -> Option<Symbolic> {
        let (mut args, mut case) = (self.args(), self.case);
        case.heap[self.atom] = match self.place {
            Place::Field(offset) => {
                args[offset + 1] = value.clone();
                Term::op(Op::PointsTo, args)
            }
            Place::Element(index) => {
                Term::binary(Op::Array, &args[0], &Term::op(Op::Update, vec![args[1].clone(), index, value.clone()]))
            }
            Place::Shared(_) => return None,
        };
        Some(case)
    }

    /// The case without the cell.
    pub fn freed(self) -> Option<Symbolic> {
        let args = self.args();
        let (base, contents) = args.split_first()?;
        let rest = match &self.place {
            Place::Field(offset) => {
                let cells =
                    |base: &Term, values: &[Term]| (!values.is_empty()).then(|| Term::points_to(base, values.to_vec()));
                [cells(base, &contents[..*offset]), cells(&base.offset(offset + 1), &contents[offset + 1..])]
            }
            Place::Element(index) => {
                let block = |from: &Term, to: &Term| {
                    let slice = Term::op(Op::Slice, vec![contents[0].clone(), from.clone(), to.clone()]);
                    (from != to).then(|| Term::binary(Op::Array, &simplify(&Term::binary(Op::Add, base, from)), &slice))
                };
                [block(&Term::int(0), index), block(&index.offset(1), &contents[0].length())]
            }
            Place::Shared(_) => return None,
        };
        Some(self.case.replaced(self.atom, &Term::sep(rest.into_iter().flatten())))
    }
}
