//! The report of `check --json`. `docs/marking.md` describes it; fields may be added, but none may change.

use std::collections::BTreeMap;

use serde::Serialize;

use super::report::{reliance, verdict};
use super::{Look, Tally};
use crate::calculus::Goal;
use crate::entail::Verdict;
use crate::semantics::State;
use crate::session::{Checked, Claim, Demands, Failure, Session, Source, Status, Work, label};
use crate::syntax::Span;

const VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub struct FileReport {
    file: String,
    verdict: Status,
    exit: u8,
    side_conditions: Tally,
    derivations: Vec<Derivation>,
    claims: Vec<Claimed>,
    errors: Vec<Error>,
    warnings: Vec<Warning>,
}

#[derive(Debug, Serialize)]
struct Derivation {
    name: String,
    complete: bool,
    total: bool,
    certified: bool,
    replaced: bool,
    program: String,
    open_goals: Vec<OpenGoal>,
    admitted_goals: usize,
    undecided: Vec<Undecided>,
    rests_on: Vec<String>,
}

#[derive(Debug, Serialize)]
struct OpenGoal {
    frame: Vec<String>,
    pre: String,
    post: String,
}

#[derive(Debug, Serialize)]
struct Undecided {
    label: String,
    purpose: String,
    entailment: String,
}

#[derive(Debug, Serialize)]
struct Claimed {
    lemma: Option<String>,
    entailment: String,
    verdict: &'static str,
    certified: bool,
    rests_on: Vec<String>,
}

#[derive(Debug, Default, Serialize)]
struct Place {
    file: Option<String>,
    step: Option<usize>,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Debug, Serialize)]
struct Error {
    kind: Status,
    message: String,
    help: Option<String>,
    #[serde(flatten)]
    place: Place,
    entailment: Option<String>,
    counterexample: Option<Counterexample>,
    causes: Vec<String>,
    run: Option<Counterexample>,
}

#[derive(Debug, Serialize)]
struct Warning {
    message: String,
    #[serde(flatten)]
    place: Place,
}

/// Values are text in the script language, since a JSON number cannot hold every integer.
#[derive(Debug, Serialize)]
struct Counterexample {
    store: BTreeMap<String, String>,
    heap: BTreeMap<String, String>,
    explanation: String,
}

fn place(source: &Source, span: Span) -> Place {
    let (line, column) = source.position(span.start);
    Place { file: Some(source.name.clone()), step: source.step, line: Some(line), column: Some(column) }
}

fn derivation(session: &Session, work: &Work) -> Derivation {
    let (standing, derivation) = (session.standing(work), work.stack.derivation());
    let goal = |goal: &Goal| OpenGoal {
        frame: goal.frame().iter().map(|var| var.name.to_string()).collect(),
        pre: goal.pre().to_string(),
        post: goal.post().to_string(),
    };
    let undecided = derivation.conditions().iter().enumerate().filter(|(_, settled)| settled.outcome.is_undecided());
    let undecided = undecided.map(|(place, settled)| Undecided {
        label: label(place),
        purpose: settled.condition.purpose.to_string(),
        entailment: settled.condition.sequent.to_string(),
    });
    Derivation {
        name: work.contract.symbol.name.to_string(),
        complete: standing.is_complete(),
        total: standing.is_complete() && standing.is_total(),
        certified: standing.is_certified(),
        replaced: session.is_replaced(work),
        program: Look::default().program(session, work).text(),
        open_goals: work.stack.goals().map(goal).collect(),
        admitted_goals: standing.admitted_goals(),
        undecided: undecided.collect(),
        rests_on: standing.rests_on.iter().map(reliance).collect(),
    }
}

fn claimed(claim: &Claim) -> Claimed {
    Claimed {
        lemma: claim.lemma.as_ref().map(ToString::to_string),
        entailment: claim.sequent.to_string(),
        verdict: verdict(&claim.outcome).1,
        certified: claim.standing.is_certified(),
        rests_on: claim.outcome.rests_on().iter().map(reliance).collect(),
    }
}

fn error(failure: &Failure) -> Error {
    let shown = |state: &State, explanation| Counterexample {
        store: state.store.iter().map(|(var, value)| (var.name.to_string(), value.to_string())).collect(),
        heap: state.heap.iter().map(|(address, value)| (address.to_string(), value.to_string())).collect(),
        explanation,
    };
    let run = || failure.run.as_ref().map(|trial| shown(&trial.before, Look::default().mishap(&trial.run)));
    let counterexample = match failure.evidence.as_ref().map(|evidence| &evidence.verdict) {
        Some(Verdict::Refuted(found)) => {
            Some(shown(&found.state, Look::default().explanation(&found.failure, &found.state)))
        }
        _ => run(),
    };
    Error {
        kind: failure.status,
        message: failure.message.clone(),
        help: failure.help.clone(),
        place: failure.source.as_ref().zip(failure.span).map(|(source, span)| place(source, span)).unwrap_or_default(),
        entailment: failure.evidence.as_ref().map(|evidence| evidence.sequent.to_string()),
        counterexample,
        causes: failure.causes.clone(),
        run: run(),
    }
}

impl FileReport {
    pub fn new(file: &str, checked: &Checked, demands: Demands) -> FileReport {
        let (session, verdict) = (&checked.session, checked.status(demands));
        let warnings = checked.notes.iter().filter(|(_, note)| note.is_warning);
        FileReport {
            file: file.to_owned(),
            verdict,
            exit: verdict.exit_code(),
            side_conditions: Tally::of(session),
            derivations: session.works().iter().map(|work| derivation(session, work)).collect(),
            claims: session.claims_in_force().map(claimed).collect(),
            errors: checked.failures.iter().map(error).collect(),
            warnings: warnings
                .map(|(at, note)| Warning { message: note.text.clone(), place: place(&at.source, at.span()) })
                .collect(),
        }
    }
}

pub fn json_report(files: &[FileReport]) -> String {
    #[derive(Serialize)]
    struct Report<'a> {
        version: u32,
        files: &'a [FileReport],
    }
    serde_json::to_string_pretty(&Report { version: VERSION, files }).unwrap_or_default() + "\n"
}
