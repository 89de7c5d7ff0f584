//! States and counterexamples, in pictures and plain words.

use super::{Look, Markup, Picture, Style};
use crate::logic::{Int, Term};
use crate::semantics::{Counterexample, Failure, State};
use crate::syntax::one_line;

/// A longer value is cut short.
const LONGEST_VALUE: usize = 300;

pub(super) fn shortened(text: String) -> String {
    match text.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

/// The addresses that a failure is about.
pub(super) fn cells(failure: &Failure) -> Vec<Int> {
    match failure {
        Failure::Differs { at, .. } | Failure::Missing { at, .. } => vec![at.clone()],
        Failure::LeftOver(addresses) | Failure::Shared { cells: addresses, .. } => addresses.clone(),
        Failure::After { failure, .. } => cells(failure),
        _ => vec![],
    }
}

impl Look {
    /// The store on a line, and the heap as boxes if `shows_heap` or it has cells.
    pub fn state(&self, state: &State, marked: &[Int], shows_heap: bool) -> Markup {
        let mut markup = Markup::default();
        let values = state.store.iter().filter(|(var, _)| !var.name.starts_with('_'));
        let values: Vec<_> =
            values.map(|(var, value)| crate::syntax::Doc::text(shortened(format!("{} = {value}", var.name)))).collect();
        if !values.is_empty() {
            let gap = crate::syntax::Doc::text(",").append(crate::syntax::Doc::softline());
            markup.doc(&crate::syntax::Doc::intersperse(values, gap), self.width).end_line();
        }
        if shows_heap && state.heap.is_empty() {
            markup.line(Style::Faint, "the heap is empty");
        }
        markup.append(&self.picture(&Picture::of_state(state, marked)));
        markup
    }

    /// What goes wrong in a state, as a sentence.
    pub fn explanation(&self, failure: &Failure, state: &State) -> String {
        let text = |term: &Term| shortened(one_line(&self.printer().term(term)));
        let cell = |address: &Term, at: &Int| match address.as_int() {
            Some(_) => format!("the cell at {at}"),
            None => format!("the cell at {} = {at}", text(address)),
        };
        let listed = |cells: &[Int]| {
            let addresses = shortened(cells.iter().map(Int::to_string).collect::<Vec<_>>().join(", "));
            format!("the {} at {addresses}", if cells.len() == 1 { "cell" } else { "cells" })
        };
        match failure {
            Failure::False { part, .. } if part.is_false() => {
                "this state is possible, so `false` does not follow".to_owned()
            }
            Failure::False { part, values } => {
                let values: Vec<String> =
                    values.iter().map(|(term, value)| shortened(format!("{} = {value}", text(term)))).collect();
                format!(
                    "`{}` is false{}{}",
                    text(part),
                    if values.is_empty() { "" } else { ", with " },
                    values.join(", ")
                )
            }
            Failure::Missing { address, at } if state.heap.contains_key(at) => {
                format!("{} is needed twice", cell(address, at))
            }
            Failure::Missing { address, at } => format!("{} is needed, but is not owned", cell(address, at)),
            Failure::Differs { address, at, found, wanted } => {
                format!("{} holds {found}, not {wanted}", cell(address, at))
            }
            Failure::Shared { first, second, cells } => {
                format!("`{}` and `{}` both need {}", text(first), text(second), listed(cells))
            }
            Failure::LeftOver(cells) => {
                format!("{} {} left over", listed(cells), if cells.len() == 1 { "is" } else { "are" })
            }
            Failure::Mismatch { wanted, found } => format!("the heap is `{}`, not `{}`", text(found), text(wanted)),
            Failure::After { cells, failure } => {
                let mut later = state.clone();
                later.heap.extend(cells.iter().cloned());
                let cells: Vec<String> = cells.iter().map(|(at, value)| format!("{value} at {at}")).collect();
                let with = if cells.is_empty() { String::new() } else { format!("with {}, ", cells.join(" and ")) };
                format!("{with}{}", self.explanation(failure, &later))
            }
        }
    }

    pub fn counterexample(&self, found: &Counterexample, shows_heap: bool) -> Markup {
        let mut markup = self.state(&found.state, &cells(&found.failure), shows_heap);
        for (term, value) in &found.unspecified {
            markup.line(Style::Faint, format!("`{term}` is unspecified, and may be {value}"));
        }
        markup
            .prose(Style::Bad, &format!("Here {}.", self.explanation(&found.failure, &found.state)), self.width)
            .end_line();
        markup
    }
}
