//! The laws: schemes of formulas that are true by the meaning of their operators.
//!
//! A law with conditions gives no instance where they fail.

mod collections;
mod equality;
mod folds;
mod integers;
mod sequences;

pub use equality::Link;

use super::build::implication;
use crate::logic::{Kind, Quantifier, Subst, Term};

/// An instance of a law. It holds if it is well sorted.
#[derive(Clone, Debug)]
pub struct Law(pub(super) Term);

impl Law {
    pub fn formula(&self) -> &Term {
        &self.0
    }

    /// `(forall xs. P) ==> forall xs. P[σ]`, where σ gives `values` to some of the xs.
    pub fn instance(general: &Term, values: &[Option<Term>]) -> Option<Law> {
        let Kind::Quant(Quantifier::Forall, vars, body) = general.kind() else { return None };
        let given = vars.iter().zip(values).filter_map(|(var, value)| Some((var, value.as_ref()?)));
        let subst = given.map(|(var, value)| (var.sort == *value.sort()).then(|| (var.name.clone(), value.clone())));
        Some(Law(implication(general, &Term::forall(vars.clone(), subst.collect::<Option<Subst>>()?.apply(body)))))
    }
}
