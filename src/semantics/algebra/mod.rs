//! The algebra of Dongol, Gomes and Struth, on models small enough to try every case.
//!
//! A [`resource`] monoid lifts to a [`quantale`] of assertions, over which programs are predicate [`transformer`]s.
//! The paper's [`theorems`], the [`laws`] of the calculus and the paper's [`misprints`] are checked against that.

mod concrete;
mod laws;
mod misprints;
mod quantale;
mod resource;
#[cfg(test)]
mod tests;
mod theorems;
mod transformer;

pub use laws::{LAWS, Law};
pub use misprints::MISPRINTS;
pub use theorems::THEOREMS;

/// What came of trying every case of a claim.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The cases in which the claim's condition held.
    pub cases: u64,
    /// The first in which its conclusion did not: what each letter stands for.
    pub countermodel: Option<Vec<String>>,
}

impl Tally {
    /// Adds to the countermodel what one more letter stands for.
    fn with(mut self, line: impl FnOnce() -> String) -> Tally {
        if let Some(lines) = &mut self.countermodel {
            lines.insert(0, line());
        }
        self
    }
}

/// Adds tallies up to the first countermodel.
impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        let mut cases = 0;
        for tally in tallies {
            cases += tally.cases;
            if tally.countermodel.is_some() {
                return Tally { cases, ..tally };
            }
        }
        Tally { cases, countermodel: None }
    }
}

/// One case: its conclusion, if its condition holds.
fn given(condition: bool, conclusion: impl FnOnce() -> bool) -> Option<bool> {
    condition.then(conclusion)
}
