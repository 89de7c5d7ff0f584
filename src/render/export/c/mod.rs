//! The derived programs as C11.

mod definition;
mod expression;
mod function;
mod library;
mod names;
mod runtime;
mod writer;

use std::collections::BTreeSet;

use self::function::function;
use self::library::Library;
use self::names::{Names, comment};
#[cfg(test)]
pub(super) use self::runtime::type_of;
use self::writer::Unit;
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
    let library = Library::default();
    let unit = Unit { procedures: &procedures, names: &names, theory: &session.vocabulary().theory, library: &library };
    let (mut definitions, mut functions) = (Vec::new(), String::new());
    for (id, procedure) in procedures.iter().enumerate() {
        definitions.push(if is_left_out(id) { String::new() } else { function(unit, procedure) });
        functions += &definition::unwritten(unit);
        if let Some(obstacle) = library.obstacle() {
            let message = format!("`{}` cannot be written as C: {obstacle}", procedure.contract.symbol.name);
            return Err(Failure::unreadable(message)
                .help("C has no sets, bags or functions with no body; the other formats have"));
        }
    }
    let (mut program, mut works) = (functions, session.works().iter().peekable());
    let called_early: BTreeSet<usize> =
        session.works().iter().flat_map(|work| work.calls().filter(|id| *id > work.id())).collect();
    for id in called_early {
        program += &format!("{};\n\n", definitions[id].split(" {").next().unwrap_or_default());
    }
    for (place, (entry, mut narration)) in session.history().iter().zip(narration).enumerate() {
        let (command, mut parts) = (&entry.saved.command, Vec::new());
        for work in std::iter::from_fn(|| works.next_if(|work| work.entry == place)).filter(|it| !is_left_out(it.id()))
        {
            let (_, label, reasons) = correctness(&session.standing(work));
            let contract = printed("", &LOOK.printer().contract(&work.contract));
            parts.push((format!("{contract}\n{label}{}", bracketed(&reasons)), definitions[work.id()].as_str()));
        }
        // Abbreviations are written out where they are used.
        if narration.is_some() && is_definition(command) && first_word(command) != "let" {
            parts.push((laid_out(command), ""));
        }
        for (about, code) in parts {
            let text = format!("{}\n\n{about}", narration.take().unwrap_or_default());
            program += &format!("{}\n{code}\n", comment(&text).join("\n"));
        }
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
