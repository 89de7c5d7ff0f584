//! The text of one C function, and the names in it.

use std::collections::BTreeMap;

use super::library::Library;
use super::names::{Names, comment};
use super::runtime::type_of;
use crate::logic::{Definitions, Name, Sort, Var};
use crate::program::Procedure;

/// The procedures of a file, what each is called in C, and the functions that they share.
#[derive(Clone, Copy)]
pub struct Unit<'u> {
    pub procedures: &'u [Procedure],
    pub names: &'u [String],
    pub theory: &'u Definitions,
    pub library: &'u Library,
}

pub struct Writer<'u> {
    pub unit: Unit<'u>,
    pub names: Names,
    /// The C name of each variable in scope.
    pub variables: BTreeMap<Name, String>,
    /// The parameters that are passed by address.
    pub frame: &'u [Var],
    /// In a `fun` no operator faults, and a literal may be returned.
    pub is_function: bool,
    /// The statement that frees the sequences that its expressions have built, if they build any.
    pub release: Option<String>,
    pub text: String,
    level: usize,
}

impl<'u> Writer<'u> {
    pub fn of_procedure(unit: Unit<'u>, frame: &'u [Var]) -> Writer<'u> {
        let (names, variables, text) = Default::default();
        Writer { unit, names, variables, frame, is_function: false, release: None, text, level: 0 }
    }

    pub fn of_function(unit: Unit<'u>) -> Writer<'u> {
        Writer { is_function: true, ..Writer::of_procedure(unit, &[]) }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "    ".repeat(self.level), text.as_ref());
    }

    pub fn comment(&mut self, text: &str) {
        comment(text).iter().for_each(|line| self.line(line));
    }

    pub fn block(&mut self, head: &str, inside: impl FnOnce(&mut Self)) {
        self.line(head);
        self.level += 1;
        inside(self);
        self.level -= 1;
    }

    pub fn declare(&mut self, var: &Var) -> String {
        let name = self.names.variable(&var.name);
        self.variables.insert(var.name.clone(), name.clone());
        name
    }

    /// Declares `var`, and gives its type and name.
    pub fn declaration(&mut self, var: &Var) -> String {
        format!("{} {}{}", self.kind(&var.sort), if self.frame.contains(var) { "*" } else { "" }, self.declare(var))
    }

    /// Keeps a compiler from warning that `var` is not used.
    pub fn mention(&mut self, var: &Var) {
        self.line(format!("(void){};", self.variables[&var.name]));
    }

    /// The C type of a sort. A set or bag has none, which the library notes.
    pub fn kind(&self, sort: &Sort) -> String {
        if std::iter::successors(Some(sort), |sort| sort.element()).any(|sort| sort.member().is_some()) {
            self.unit.library.refuse(format!("its code has a value of the sort `{sort}`"));
        }
        type_of(sort)
    }
}
