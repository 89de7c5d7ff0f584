//! The laws that a step applied, as a textbook names and states them.

use super::story::Refined;
use crate::calculus::Form;
use crate::justify::Applied;
use crate::program::Command;
use crate::semantics::algebra::LAWS;

/// The name of each law that is not known by the kernel's word for it.
const NAMES: &[(&str, &str)] = &[
    ("assign", "assignment"),
    ("mutate", "mutation"),
    ("cons", "allocation"),
    ("dispose", "disposal"),
    ("alloc", "allocation of a block"),
    ("free", "disposal of a block"),
    ("pick", "choice of a member"),
    ("assert", "assertion"),
    ("keep", "local invariant"),
    ("seq", "sequential composition"),
    ("if", "conditional"),
    ("while", "iteration"),
    ("variant", "iteration with a variant"),
    ("pre", "weaken precondition"),
    ("post", "strengthen postcondition"),
    ("var", "local variable"),
    ("contract", "contract frame"),
    ("open", "name witnesses"),
    ("admit", "admitted, not derived"),
];

/// How a law's statement is written beside goals in Unicode. A spelling comes before its prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("|->", "↦"), ("|-", "⊢"), ("**", "∗"), ("-*", "−∗"), ("~>", "↪"), ("&&", "∧"), ("||", "∨"), ("!", "¬"), (">=", "≥"),
    ("exists ", "∃"), ("forall ", "∀"),
];

/// What `help` calls the law.
fn word(applied: &Applied) -> &'static str {
    match &applied.form {
        Form::While(head) if !head.variant.is_empty() => "variant",
        Form::Sequence(Some(command), _) if applied.law == command.law() => word_of(command),
        _ => applied.law,
    }
}

fn word_of(command: &Command) -> &'static str {
    match command {
        Command::Free { .. } => "free",
        Command::Pick { .. } => "pick",
        _ => command.law(),
    }
}

fn name(applied: &Applied) -> String {
    let spelled = |word: &'static str| NAMES.iter().find(|(known, _)| *known == word).map_or(word, |(_, name)| name);
    let command: &Command = match (&applied.form, applied.law) {
        (Form::Sequence(Some(command), _), "leading") | (Form::Sequence(_, Some(command)), "following") => command,
        _ => return spelled(word(applied)).to_owned(),
    };
    format!("{} {}", applied.law, spelled(word_of(command)))
}

impl Refined<'_> {
    /// The names of the laws that the step applied, each once.
    pub(super) fn law_names(&self) -> String {
        let mut names: Vec<String> = Vec::new();
        for name in self.laws.iter().map(|applied| name(applied)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.join(", ")
    }

    /// The law in general, if the step applied just one.
    pub(super) fn law_statement(&self) -> Option<String> {
        let [only] = self.laws.as_slice() else { return None };
        let law = LAWS.iter().find(|law| law.name == word(only))?;
        let text = [law.statement, law.condition].join(if law.condition.is_empty() { "" } else { ",  if " });
        Some(SIGNS.iter().fold(text, |text, (ascii, sign)| text.replace(ascii, sign)))
    }
}
