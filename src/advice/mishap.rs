//! A refuted step, and what is to be said of it.

use crate::justify::{Checker, Condition};
use crate::program::Step;
use crate::semantics::Counterexample;
use crate::semantics::run::Trial;
use crate::tactic::{Site, Stack};

/// A step that a counterexample has refuted.
pub struct Mishap<'a> {
    /// As it was before the step.
    pub stack: &'a Stack,
    pub step: &'a Step,
    pub path: &'a [usize],
    pub site: &'a Site,
    pub condition: &'a Condition,
    pub found: &'a Counterexample,
    pub checker: &'a Checker<'a>,
}

#[derive(Default)]
pub struct Diagnosis {
    /// What is not true, where that is more exact than the condition's purpose.
    pub claim: Option<String>,
    pub causes: Vec<String>,
    pub help: Option<String>,
    /// A run from the precondition that shows the fault.
    pub run: Option<Trial>,
    /// Which of the refused step's own loops is at fault, if one is.
    pub own_loop: Option<usize>,
}

pub(super) fn listed<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
