//! The public interface of the library. It is small because it may never break.

use std::path::Path;

use crate::Verdict;
use crate::limits::with_deep_stack;
use crate::render::{FileReport, Look, json_report};
use crate::session::{Checked, Demands, Failure, Session, files};

/// What came of checking one script or saved session.
#[derive(Clone, Debug)]
pub struct Report {
    verdict: Verdict,
    is_total: bool,
    programs: Vec<(String, String)>,
    errors: Vec<String>,
    json: String,
}

/// Checks the text of a script or saved session. Its imports are relative to the current directory.
///
/// ```
/// let report = refine::check("check x |-> 1 ** y |-> 2 |- x = y");
/// assert_eq!(report.verdict(), refine::Verdict::Wrong);
/// assert!(report.errors()[0].contains("counterexample"));
/// ```
pub fn check(text: &str) -> Report {
    Report::of("", || Checked::text(text))
}

/// Checks a script or saved session in a file.
///
/// ```
/// assert_eq!(refine::check_file("no such file.ref").verdict(), refine::Verdict::Unreadable);
/// ```
pub fn check_file(path: impl AsRef<Path>) -> Report {
    let path = path.as_ref();
    Report::of(&files::name_of(path), || Checked::file(path, None))
}

impl Report {
    fn of(name: &str, run: impl FnOnce() -> Checked + Send) -> Report {
        let report = |checked: Checked| {
            let (look, session) = (Look::default(), &checked.session);
            let programs = session
                .works()
                .iter()
                .map(|work| (work.contract.symbol.name.to_string(), look.program(session, work).text()));
            Report {
                verdict: checked.status(Demands::NONE),
                is_total: checked.status(Demands::TOTAL) == Verdict::Proved,
                programs: programs.collect(),
                errors: checked.failures.iter().map(|failure| look.failure(failure).text()).collect(),
                json: json_report(&[FileReport::new(name, &checked, Demands::NONE)]),
            }
        };
        with_deep_stack(|| report(run())).unwrap_or_else(|error| {
            report(Checked::failed(Session::default(), Failure::unreadable(format!("cannot start a thread: {error}"))))
        })
    }

    /// The worst that was found.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether everything is proved and every program is shown to end.
    ///
    /// ```
    /// let report = refine::check("spec wait x : [true, x = 0]\nwhile x != 0\nskip\nqed");
    /// assert!(report.verdict() == refine::Verdict::Proved && !report.is_total());
    /// ```
    pub fn is_total(&self) -> bool {
        self.is_total
    }

    /// The program derived for the last `spec` of this name, with `?1`, `?2`, … for its open goals.
    pub fn program(&self, spec: &str) -> Option<&str> {
        self.programs.iter().rfind(|(name, _)| name == spec).map(|(_, program)| program.as_str())
    }

    /// Each error as plain text for a person, with its counterexample if it has one.
    pub fn errors(&self) -> &[String] {
        &self.errors
    }

    /// The report of `refine check --json`, for a program to read.
    pub fn json(&self) -> &str {
        &self.json
    }
}
