//! The types and small functions that a program needs, and no others.

use std::collections::BTreeSet;

use crate::logic::Sort;

const ARITHMETIC: &str = include_str!("arithmetic.c");
const HEAP: &str = include_str!("heap.c");
const SCRATCH: &str = include_str!("scratch.c");
const PAIRS: &str = include_str!("pairs.c");
/// In it SEQ is a sequence's type and ITEM that of its elements; COPY copies one and SAME compares two.
/// PACKED makes a number of one, and OPENED undoes that.
const SEQUENCE: &str = include_str!("sequence.c");

/// The C type of a sort. A datatype's value is a number, which only functions look into.
pub fn type_of(sort: &Sort) -> String {
    match sort {
        Sort::Bool => "bool".to_owned(),
        Sort::Seq(element) => format!("seq_{}", type_of(element)),
        Sort::Int | Sort::Collection(..) | Sort::Data(_) | Sort::Param(_) => "num".to_owned(),
    }
}

/// Whether the runtime may define `name`.
pub fn defines(name: &str) -> bool {
    let mut all = [ARITHMETIC, HEAP, SCRATCH, PAIRS].into_iter().flat_map(paragraphs).filter_map(defined_name);
    name == "num" || name.starts_with("seq_") || all.any(|defined| defined == name)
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
    let heap_functions = || paragraphs(HEAP).filter_map(defined_name);
    let has_heap = has_heap || heap_functions().any(|name| needed.contains(name));
    needed.extend(heap_functions().filter(|_| has_heap).map(str::to_owned));

    let sequences: Vec<String> = types.iter().map(|(_, item)| sequence(item)).collect();
    let files = [ARITHMETIC, HEAP, SCRATCH, PAIRS].into_iter().chain(sequences.iter().map(String::as_str));
    let all: Vec<&str> = files.flat_map(paragraphs).collect();
    let mut kept = Vec::new();
    for paragraph in all.into_iter().rev() {
        if defined_name(paragraph).is_none_or(|name| needed.contains(name)) {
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
    let [pack, unpack] = if item.starts_with("seq_") { ["ITEM_pack", "ITEM_unpack"] } else { ["", ""] };
    text.replace("PACKED", pack).replace("OPENED", unpack).replace("SEQ", "seq_ITEM").replace("ITEM", item)
}

fn paragraphs(file: &str) -> impl Iterator<Item = &str> {
    file.trim_end().split("\n\n")
}

/// The function or the global variable that a paragraph defines.
fn defined_name(paragraph: &str) -> Option<&str> {
    if paragraph.contains("static struct") {
        return paragraph.strip_suffix(';')?.rsplit(' ').next();
    }
    let (_, heading) = paragraph.split_once("static inline ")?;
    heading.split('(').next()?.rsplit([' ', '*']).next()
}

/// The words of `code` outside its comments.
fn identifiers(code: &str) -> impl Iterator<Item = String> {
    let outside = code.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, after)| after));
    outside.flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_')).map(str::to_owned)
}
