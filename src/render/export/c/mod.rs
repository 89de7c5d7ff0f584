//! The derived programs as C11.

mod function;
mod names;
mod runtime;

use std::collections::BTreeSet;

use self::function::{Unit, function};
use self::names::{Names, comment};
#[cfg(test)]
pub(super) use self::runtime::type_of;
use super::script::laid_out;
use super::story::{Story, first_word, is_definition};
use crate::program::Procedure;
use crate::render::report::bracketed;
use crate::render::{Look, Markup, correctness};
use crate::session::{Failure, Work};
use crate::syntax::Doc;

const LOOK: Look = Look { width: 96, unicode: false };
const HEADERS: &str = "#include <stdbool.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n";

/// A translation unit with a function for each `spec`. A goal that is open or admitted becomes a trap.
pub fn c(story: &Story) -> Result<String, Failure> {
    let (session, narration) = (story.session(), story.narration());
    let procedures = session.procedures();
    if procedures.is_empty() {
        return Err(Failure::unreadable("there is no `spec` in this script, and so no program to write as C"));
    }
    let called: BTreeSet<usize> = session.works().iter().flat_map(Work::calls).collect();
    let is_left_out = |id: usize| session.is_replaced(&session.works()[id]) && !called.contains(&id);
    let names = procedure_names(&procedures, is_left_out);
    let unit = Unit { procedures: &procedures, names: &names };
    let (mut program, mut works) = (String::new(), session.works().iter().zip(&procedures).peekable());
    let called_early: BTreeSet<usize> =
        session.works().iter().flat_map(|work| work.calls().filter(|id| *id > work.id())).collect();
    for id in called_early {
        program += &format!("{};\n\n", function(unit, &procedures[id]).split(" {").next().unwrap_or_default());
    }
    for (place, (entry, narration)) in session.history().iter().zip(narration).enumerate() {
        let command = &entry.saved.command;
        let (about, code) = match works.next_if(|(work, _)| work.entry == place) {
            Some((work, _)) if is_left_out(work.id()) => continue,
            Some((work, procedure)) => {
                let (_, label, reasons) = correctness(&session.standing(work));
                let contract = printed("", &LOOK.printer().contract(&procedure.contract));
                (format!("{contract}\n{label}{}", bracketed(&reasons)), function(unit, procedure))
            }
            // Abbreviations are written out where they are used.
            None if narration.is_some() && is_definition(command) && first_word(command) != "let" => {
                (laid_out(command), String::new())
            }
            None => continue,
        };
        let text = format!("{}\n\n{about}", narration.unwrap_or_default());
        program += &format!("{}\n{code}\n", comment(&text).join("\n"));
    }
    let has_heap = procedures.iter().any(|it| it.contract.pre.is_spatial() || it.contract.post.is_spatial());
    let title = comment(&format!(
        "{}\n\nC11, derived with refine. A procedure takes the variables that it may assign by address.",
        story.title
    ))
    .join("\n");
    Ok(format!("{title}\n\n{HEADERS}\n{}{}\n", runtime::support(&program, has_heap), program.trim_end()))
}

pub(super) fn procedure_names(procedures: &[Procedure], is_left_out: impl Fn(usize) -> bool) -> Vec<String> {
    let mut names = Names::default();
    let symbols = procedures.iter().map(|procedure| &procedure.contract.symbol);
    symbols.map(|it| if is_left_out(it.id) { String::new() } else { names.procedure(&it.name) }).collect()
}

/// `doc` after `label`, broken to the width of a comment.
fn printed(label: &str, doc: &Doc) -> String {
    Markup::default().plain(label).doc(doc, LOOK.width).text()
}
