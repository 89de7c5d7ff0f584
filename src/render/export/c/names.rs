//! Users' names and words, made safe for C.

use std::collections::BTreeSet;

use super::runtime;

/// Every procedure's name starts so, which keeps it apart from those of the C library.
const PREFIX: &str = "ref_";
const FUNCTION_PREFIX: &str = "fun_";

/// C's keywords up to C23, and the lower-case macros of the included headers and of common compilers.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double else \
    enum errno extern false float for goto i386 if inline int linux long nullptr register restrict return short signed \
    sizeof static static_assert stderr stdin stdout struct sun switch thread_local true typedef typeof typeof_unqual \
    union unix unsigned void volatile while";

/// The names that have been given out in one scope.
#[derive(Default)]
pub struct Names(BTreeSet<String>);

impl Names {
    pub fn procedure(&mut self, name: &str) -> String {
        self.fresh(format!("{PREFIX}{}", spelled(name)))
    }

    pub fn function(&mut self, name: &str) -> String {
        self.fresh(format!("{FUNCTION_PREFIX}{}", spelled(name)))
    }

    pub fn variable(&mut self, name: &str) -> String {
        let name = spelled(name);
        let is_like_macro = name.len() > 2 && !name.contains(char::is_lowercase) && name.is_ascii()
            || ["L_", "P_"].iter().any(|start| name.starts_with(start));
        let is_taken = RESERVED.split(' ').any(|word| word == name) || is_like_macro || runtime::defines(&name);
        self.fresh(match ["_", "seq_", PREFIX, FUNCTION_PREFIX].iter().any(|start| name.starts_with(start)) {
            true => format!("v_{name}"),
            false if is_taken => format!("{name}_"),
            false => name,
        })
    }

    fn fresh(&mut self, name: String) -> String {
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let name = [name.clone()].into_iter().chain(numbered).find(|name| !self.0.contains(name)).unwrap_or_default();
        self.0.insert(name.clone());
        name
    }

    /// Lets a later block use the name again.
    pub fn release(&mut self, name: &str) {
        self.0.remove(name);
    }
}

/// A name in the letters that C11 allows and compilers accept.
fn spelled(name: &str) -> String {
    let letter = |c: char| match c {
        '\'' => "_prime".to_owned(),
        _ if c == '_' || c.is_ascii_alphanumeric() => c.to_string(),
        'À'..='\u{24f}' | 'Α'..='ω' | 'Ѐ'..='џ' | '一'..='\u{9fff}' => c.to_string(),
        _ => format!("u{:04x}", u32::from(c)),
    };
    name.chars().map(letter).collect()
}

/// The lines of a comment. Nothing in `text` can end it, start another, form a trigraph or join two lines.
pub fn comment(text: &str) -> Vec<String> {
    let safe = |line: &str| {
        let line = line.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?").replace("??", "? ?");
        let line = line.trim_end();
        if line.ends_with('\\') { format!("{line} .") } else { line.to_owned() }
    };
    match text.trim().lines().map(safe).collect::<Vec<_>>().as_slice() {
        [only] => vec![format!("/* {only} */")],
        lines => {
            let inside = lines.iter().map(|line| format!(" * {line}").trim_end().to_owned());
            ["/*".to_owned()].into_iter().chain(inside).chain([" */".to_owned()]).collect()
        }
    }
}
