//! `refine solve`.

/// Answers each `check-sat` of a problem, and gives the exit code.
pub fn run(_name: &str, _text: &str, _timeout: Option<f64>) -> u8 {
    2
}
