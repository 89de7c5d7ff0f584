//! The variables that a search makes for itself, such as `k|00000007`.

use std::cell::Cell;
use std::rc::Rc;

use super::{Sort, Var};

/// No script or SMT-LIB symbol holds this character.
const MARK: char = '|';

/// A supply of variables that occur nowhere else. Its clones draw on the same supply, and all the methods that work
/// on one question must share it: two supplies would give one name twice.
#[derive(Clone, Debug, Default)]
pub struct Supply(Rc<Cell<u64>>);

impl Supply {
    /// A new variable. Of two with the same stem, the later sorts after the earlier.
    pub fn named(&self, stem: &str, sort: &Sort) -> Var {
        self.0.set(self.0.get() + 1);
        Var::new(format!("{stem}{MARK}{:08}", self.0.get()), sort.clone())
    }

    /// A new variable of the same sort, named after `var`.
    pub fn fresh(&self, var: &Var) -> Var {
        self.named(var.stem(), &var.sort)
    }

    pub fn fresh_all(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.fresh(var)).collect()
    }

    /// The birth of the newest variable.
    pub fn latest(&self) -> u64 {
        self.0.get()
    }
}

impl Var {
    /// Whether no input could have spelt this name.
    pub fn is_made(&self) -> bool {
        self.name.contains(MARK)
    }

    /// The name that this one was made from.
    pub fn stem(&self) -> &str {
        self.name.split_once(MARK).map_or(&self.name, |(stem, _)| stem)
    }

    /// Larger for a later variable of a supply, and 0 for one of the user's.
    pub fn birth(&self) -> u64 {
        self.name.split_once(MARK).and_then(|(_, number)| number.parse().ok()).unwrap_or(0)
    }
}
