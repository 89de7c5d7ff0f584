//! What a declaration says of its variable beyond the sort.

use crate::logic::{Op, Sort, Term, Var};

/// `x: nat` if there are no `lengths`, and otherwise `A: array[m][n]…`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub var: Var,
    pub lengths: Vec<Term>,
}

/// New variables. Each starts with any value that has its shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locals {
    pub vars: Vec<Var>,
    pub shapes: Vec<Shape>,
}

impl From<Vec<Var>> for Locals {
    fn from(vars: Vec<Var>) -> Locals {
        Locals { vars, shapes: vec![] }
    }
}

impl Locals {
    /// What their shapes say.
    pub fn facts(&self) -> Vec<Term> {
        self.shapes.iter().flat_map(Shape::facts).collect()
    }
}

impl std::ops::Deref for Locals {
    type Target = [Var];

    fn deref(&self) -> &[Var] {
        &self.vars
    }
}

fn lengths_of(whole: &Term, lengths: &[Term]) -> Vec<Term> {
    let Some((first, inner)) = lengths.split_first() else { return vec![] };
    let row = Var::new("i", Sort::Int).fresh(|name| whole.mentions(name) || inner.iter().any(|it| it.mentions(name)));
    let within = Term::and([Term::int(0).at_most(&row.term()), row.term().less(&whole.length())]);
    let rows = lengths_of(&Term::binary(Op::Index, whole, &row.term()), inner).into_iter();
    [whole.length().equals(first)]
        .into_iter()
        .chain(rows.map(|it| Term::forall(vec![row.clone()], within.implies(&it))))
        .collect()
}

impl Shape {
    pub fn facts(&self) -> Vec<Term> {
        let natural = || vec![Term::binary(Op::Ge, &self.var.term(), &Term::int(0))];
        if self.lengths.is_empty() { natural() } else { lengths_of(&self.var.term(), &self.lengths) }
    }
}
