//! The types and small functions that a program needs, and no others.

use std::collections::BTreeSet;

use crate::logic::Sort;

const ARITHMETIC: &str = include_str!("arithmetic.c");
const HEAP: &str = include_str!("heap.c");
/// In it SEQ is a sequence's type and ITEM that of its elements; COPY copies one and SAME compares two.
const SEQUENCE: &str = include_str!("sequence.c");

/// The C type of a sort. Code can only copy and compare a datatype's value, so a number can stand for it.
pub fn type_of(sort: &Sort) -> String {
    match sort {
        Sort::Bool => "bool".to_owned(),
        Sort::Seq(element) => format!("seq_{}", type_of(element)),
        Sort::Int | Sort::Collection(..) | Sort::Data(_) | Sort::Param(_) => "num".to_owned(),
    }
}

/// Whether the runtime may define `name`.
pub fn defines(name: &str) -> bool {
    let mut functions = paragraphs(ARITHMETIC).chain(paragraphs(HEAP)).filter_map(function_name);
    ["num", "heap"].contains(&name) || name.starts_with("seq_") || functions.any(|defined| defined == name)
}

/// What must come before `program`. With `has_heap`, that includes all that a caller needs to build one.
pub fn support(program: &str, has_heap: bool) -> String {
    let mut needed: BTreeSet<String> = identifiers(program).collect();
    let mut types = BTreeSet::new();
    for name in needed.iter().filter(|name| name.starts_with("seq_")) {
        let item = name.trim_start_matches("seq_");
        let mut each = item.split('_').next().unwrap_or(item).to_owned();
        for level in 0..(name.len() - item.len()) / "seq_".len() {
            types.insert((level, each.clone()));
            each.insert_str(0, "seq_");
        }
    }
    // A caller needs these two to pass a sequence that the procedure may assign.
    needed.extend(types.iter().flat_map(|(_, item)| [format!("seq_{item}_copy"), format!("seq_{item}_free")]));
    let heap_functions = || paragraphs(HEAP).filter_map(function_name);
    let has_heap = has_heap || heap_functions().any(|name| needed.contains(name));
    needed.extend(heap_functions().filter(|_| has_heap).map(str::to_owned));

    let sequences: Vec<String> = types.iter().map(|(_, item)| sequence(item)).collect();
    let files = [ARITHMETIC].into_iter().chain(has_heap.then_some(HEAP)).chain(sequences.iter().map(String::as_str));
    let all: Vec<&str> = files.flat_map(paragraphs).collect();
    let mut kept = Vec::new();
    for paragraph in all.into_iter().rev() {
        if function_name(paragraph).is_none_or(|name| needed.contains(name)) {
            needed.extend(identifiers(paragraph));
            kept.push(format!("{paragraph}\n\n"));
        }
    }
    kept.into_iter().rev().collect()
}

fn sequence(item: &str) -> String {
    let text = match item.starts_with("seq_") {
        true => SEQUENCE.replace("COPY", "ITEM_copy(s.at[i])").replace("SAME", "ITEM_equal(a.at[i], b.at[i])"),
        false => {
            let lines = SEQUENCE.split_inclusive('\n').filter(|line| !line.contains("ITEM_free"));
            lines.collect::<String>().replace("COPY", "s.at[i]").replace("SAME", "a.at[i] == b.at[i]")
        }
    };
    text.replace("SEQ", "seq_ITEM").replace("ITEM", item)
}

fn paragraphs(file: &str) -> impl Iterator<Item = &str> {
    file.trim_end().split("\n\n")
}

fn function_name(paragraph: &str) -> Option<&str> {
    let (_, heading) = paragraph.split_once("static inline ")?;
    heading.split('(').next()?.rsplit([' ', '*']).next()
}

/// The words of `code` outside its comments.
fn identifiers(code: &str) -> impl Iterator<Item = String> {
    let outside = code.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, after)| after));
    outside.flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_')).map(str::to_owned)
}
