//! `set-option`, `get-option` and `get-info`.

use super::UNSUPPORTED;
use super::sexp::Sexp;
use crate::syntax::Problem;

/// Options that have one value here. Setting one to another value is unsupported.
const FIXED: [(&str, &str); 10] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":regular-output-channel", "\"stdout\""),
    (":interactive-mode", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-proofs", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

#[derive(Default)]
pub struct Options {
    pub print_success: bool,
    pub global_declarations: bool,
    /// Only remembered: a model is given whether or not it was asked for beforehand.
    produce_models: bool,
    /// Only remembered: `push` and `pop` always work.
    incremental: bool,
}

impl Options {
    fn flag(&mut self, keyword: &str) -> Option<&mut bool> {
        match keyword {
            ":print-success" => Some(&mut self.print_success),
            ":global-declarations" => Some(&mut self.global_declarations),
            ":produce-models" => Some(&mut self.produce_models),
            ":incremental" => Some(&mut self.incremental),
            _ => None,
        }
    }

    /// Carries out a `set-option`, and says whether it is supported.
    pub fn set(&mut self, command: &Sexp) -> Result<bool, Problem> {
        let [_, keyword, value] = command.list()? else { return Ok(false) };
        let keyword = keyword.as_word().unwrap_or_default();
        match (self.flag(keyword), value.as_word()) {
            (Some(flag), Some(word @ ("true" | "false"))) => *flag = word == "true",
            (Some(_), _) => return Err(value.problem("expected `true` or `false`")),
            (None, _) => return Ok(FIXED.contains(&(keyword, &value.to_string()))),
        }
        Ok(true)
    }

    pub fn get(&mut self, keyword: &str) -> String {
        let fixed = FIXED.iter().find(|(name, _)| *name == keyword).map_or(UNSUPPORTED, |(_, value)| value);
        self.flag(keyword).map_or(fixed.to_owned(), |flag| flag.to_string())
    }
}

/// The response to `get-info`, with so many `levels` pushed.
pub fn info(keyword: &str, levels: usize) -> String {
    let value = match keyword {
        ":name" => "\"refine\"",
        ":version" => concat!('"', env!("CARGO_PKG_VERSION"), '"'),
        ":authors" => "\"the authors of refine\"",
        ":error-behavior" => "immediate-exit",
        ":reason-unknown" => "incomplete",
        ":assertion-stack-levels" => &levels.to_string(),
        _ => return UNSUPPORTED.to_owned(),
    };
    format!("({keyword} {value})")
}
