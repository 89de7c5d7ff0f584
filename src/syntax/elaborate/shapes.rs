//! `nat` and `array[n]`: sorts that come with a fact about the variable.

use super::{Elaborator, Result};
use crate::logic::{Sort, Var};
use crate::program::{Locals, Shape};
use crate::syntax::Problem;
use crate::syntax::ast::{Binder, Expr, SortExpr, Word};

pub(super) fn misplaced(word: &Word) -> Problem {
    let message = format!("`{}` is for an input, a frame variable, a local or a quantifier's variable", word.name);
    let plain = if &*word.name == "nat" { "int" } else { "seq<int>" };
    Problem::new(word.span, message).help(format!("write `{plain}` here: a function is defined for all its values"))
}

/// Sequences nested as in `sort`, of `innermost`.
pub(super) fn of_elements(sort: &Sort, innermost: Sort) -> Sort {
    match sort.element() {
        Some(element) => Sort::seq(of_elements(element, innermost)),
        None => innermost,
    }
}

impl Elaborator<'_> {
    /// The lengths of a binder's shape, if it has one.
    fn lengths<'b>(&self, binder: &'b Binder) -> Option<&'b [Expr]> {
        match binder.sort.as_ref()? {
            SortExpr::Array(_, lengths) => Some(lengths),
            SortExpr::Named(word) if &*word.name == "nat" && self.vocabulary.datatype("nat").is_none() => Some(&[]),
            _ => None,
        }
    }

    pub(super) fn shaped_sort(&mut self, binder: &Binder) -> Result<Sort> {
        match self.lengths(binder) {
            None => self.sort_or_unknown(binder.sort.as_ref()),
            Some([]) => Ok(Sort::Int),
            Some(lengths) => Ok(lengths.iter().fold(self.sorts.fresh(), |element, _| Sort::seq(element))),
        }
    }

    /// The shapes of `vars`, which `binders` have brought in.
    pub(super) fn shapes(&mut self, binders: &[Binder], vars: &[Var]) -> Result<Vec<Shape>> {
        let mut shapes = Vec::new();
        for (binder, var) in binders.iter().zip(vars) {
            let Some(lengths) = self.lengths(binder) else { continue };
            let lengths = lengths.iter().map(|length| self.value(length, &Sort::Int)).collect::<Result<_>>()?;
            shapes.push(Shape { var: var.clone(), lengths });
        }
        Ok(shapes)
    }

    pub(super) fn locals(&mut self, binders: &[Binder]) -> Result<Locals> {
        let vars = self.declare_all(binders)?;
        let shapes = self.closed(super::code::DECLARE, |reader| reader.shapes(binders, &vars))?;
        let is_early = |shape: &&Shape| shape.lengths.iter().any(|length| length.mentions_any(&vars));
        match shapes.iter().find(is_early).and_then(|shape| binders.iter().find(|it| it.word.name == shape.var.name)) {
            Some(Binder { word, .. }) => Err(Problem::new(
                word.span,
                format!("the length of `{}` depends on a variable that has no value yet", word.name),
            )),
            None => Ok(Locals { vars, shapes }),
        }
    }
}
