//! How the nodes of a linked structure lie in memory.

use crate::logic::{Op, Sort, Term};

/// Adjacent cells, or the fields of one record.
#[derive(Clone, PartialEq)]
pub struct Layout {
    record: Option<(Op, Sort)>,
    pub width: usize,
}

impl Layout {
    pub const ONE_CELL: Layout = Layout { record: None, width: 1 };

    /// The layout of the values of a points-to, and its fields, if they are all integers.
    pub fn of(values: &[Term]) -> Option<(Layout, &[Term])> {
        let (record, fields) = match values {
            [value] if let Some((op @ Op::Ctor(_), fields)) = value.as_app() => {
                (Some((op.clone(), value.sort().clone())), fields)
            }
            _ => (None, values),
        };
        let integers = !fields.is_empty() && fields.iter().all(|field| *field.sort() == Sort::Int);
        integers.then_some((Layout { record, width: fields.len() }, fields))
    }

    /// The distance between the addresses of two nodes that do not overlap.
    pub fn stride(&self) -> usize {
        if self.record.is_some() { 1 } else { self.width }
    }

    /// The address and value of each cell of a node.
    pub fn cells(&self, address: &Term, fields: Vec<Term>) -> impl Iterator<Item = (Term, Term)> {
        let values = match &self.record {
            Some((op, sort)) => vec![Term::apply(op.clone(), fields, sort.clone())],
            None => fields,
        };
        values.into_iter().enumerate().map(|(place, value)| (address.offset(place), value))
    }
}
