//! What `run` shows: the states before and after, and how the run ended.

use super::state::{cells, shortened};
use super::{Look, Markup, Picture, Style, counted};
use crate::logic::{Int, Term, Var};
use crate::semantics::State;
use crate::semantics::run::{Annotation, End, Run, Traced, Trial};
use crate::syntax::one_line;

/// The last commands of a wrong run that an error shows.
const MOST_RETOLD: usize = 8;

/// `state` without its entry values.
fn current(state: &State) -> State {
    let mut state = state.clone();
    state.store.retain(|var, _| var.name.of_old().is_none());
    state
}

impl Look {
    pub fn trial(&self, Trial { name, before, run }: &Trial) -> Markup {
        let shows_heap = !before.heap.is_empty() || !run.after.heap.is_empty();
        let (inner, mut markup) = (self.narrower(2), Markup::default());
        markup.line(Style::Heading, "before").indented(2, &inner.state(before, &[], shows_heap));
        for traced in &run.trace {
            markup
                .plain("  ".repeat(traced.depth.min(10)))
                .doc(&self.printer().command(&traced.command), self.width)
                .end_line();
            markup.indented(2, &inner.state(&current(&traced.state), &[], shows_heap));
        }
        if run.untraced > 0 {
            markup.line(Style::Faint, format!("and {} more commands", run.untraced));
        }
        let marked = if let End::Broken(_, failure) = &run.end { cells(failure) } else { vec![] };
        let place = if run.within == *name { String::new() } else { format!(", inside `{}`", run.within) };
        markup.line(Style::Heading, format!("after {}{place}", counted(run.steps as usize, "step")));
        // The explanation of a failure may speak of entry values.
        let after = if run.end.is_wrong() { run.after.clone() } else { current(&run.after) };
        markup.indented(2, &inner.state(&after, &marked, shows_heap));
        let style = match &run.end {
            End::Finished(_) => Style::Good,
            end if end.is_wrong() => Style::Bad,
            _ => Style::Doubtful,
        };
        markup.append(&self.readings(run)).line(style, self.ending(&run.end, &run.after));
        let checks = [
            (run.checks.passed, "passed"),
            (run.checks.skipped, "skipped to save time"),
            (run.checks.undecided, "undecided"),
        ];
        let checks: Vec<String> =
            checks.iter().filter(|(count, _)| *count > 0).map(|(count, how)| format!("{count} {how}")).collect();
        if !checks.is_empty() {
            markup.line(Style::Faint, format!("checks of invariants, variants and calls: {}", checks.join(", ")));
        }
        markup
    }

    /// A run that goes wrong, in brief: its start, its last commands with the values that they gave, and its end.
    pub(super) fn wrong_run(&self, Trial { before, run, .. }: &Trial, is_only_evidence: bool) -> Markup {
        let (inner, mut body) = (self.narrower(2), Markup::default());
        body.append(&inner.state(before, &[], false));
        let own: Vec<&Traced> = run.trace.iter().filter(|traced| traced.depth == 0).collect();
        let shown = &own[own.len().saturating_sub(MOST_RETOLD)..];
        if shown.len() < own.len() {
            body.line(Style::Faint, format!("after {}:", counted(own.len() - shown.len(), "command")));
        }
        let texts: Vec<String> =
            shown.iter().map(|it| shortened(one_line(&self.printer().command(&it.command)))).collect();
        let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or_default();
        for (text, Traced { command, state, .. }) in texts.iter().zip(shown) {
            let value = |var: Var| Some(shortened(format!("{} = {}", var.name, state.store.get(&var)?)));
            let values = command.assigned().into_iter().filter_map(value).collect::<Vec<_>>().join(", ");
            let gap = " ".repeat(width - text.chars().count());
            body.append(&Markup::source(text))
                .line(Style::Faint, if values.is_empty() { values } else { format!("{gap}  // {values}") });
        }
        if run.after.heap != before.heap {
            let marked = if let End::Broken(_, failure) = &run.end { cells(failure) } else { vec![] };
            body.append(&inner.picture(&Picture::of_state(&current(&run.after), &marked)));
        }
        body.append(&inner.readings(run));
        body.prose(Style::Bad, &format!("Then {}.", self.mishap(run)), inner.width).end_line();
        let heading = if is_only_evidence { "counterexample, a run from:" } else { "a run that goes wrong, from:" };
        Markup::of(Style::Heading, heading).indented(2, &body).clone()
    }

    /// What the run took the functions with no body to be.
    fn readings(&self, run: &Run) -> Markup {
        let mut markup = Markup::default();
        if !run.readings.is_empty() {
            let each = run.readings.iter().map(|(call, value)| shortened(format!("{call} = {value}")));
            let text = format!("of the functions with no body, this run takes {}", each.collect::<Vec<_>>().join(", "));
            markup.prose(Style::Faint, &text, self.width).end_line();
        }
        markup
    }

    /// How a run that shows a fault ends. It may have been cut off at the step that fails.
    pub(super) fn mishap(&self, run: &Run) -> String {
        if run.end.is_wrong() { self.ending(&run.end, &run.after) } else { "this step fails".to_owned() }
    }

    fn ending(&self, end: &End, state: &State) -> String {
        let text = |term: &Term| shortened(one_line(&self.printer().term(term)));
        let listed = |terms: &[Term]| terms.iter().map(text).collect::<Vec<_>>().join(", ");
        let sizes = |sizes: &[Int]| sizes.iter().map(Int::to_string).collect::<Vec<_>>().join(", ");
        match end {
            End::Finished(post) => format!("the postcondition holds: {}", text(post)),
            End::Unconfirmed => "the program ended, but its postcondition could not be evaluated".to_owned(),
            End::Broken(annotation, failure) => {
                let (kind, assertion) = match annotation {
                    Annotation::Invariant(assertion) => ("invariant", assertion),
                    Annotation::Assertion(assertion) => ("assertion", assertion),
                    Annotation::Precondition(assertion) => ("callee's precondition", assertion),
                    Annotation::Postcondition(assertion) => ("postcondition", assertion),
                };
                format!("the {kind} `{}` fails: {}", text(assertion), self.explanation(failure, state))
            }
            End::Variant { variant, before: Some(before), now } => {
                format!("the variant `{}` went from {} to {}", listed(variant), sizes(before), sizes(now))
            }
            End::Variant { variant, now, .. } => {
                format!("the variant `{}` is {}, below zero", listed(variant), sizes(now))
            }
            End::Fault { command, address } => {
                format!(
                    "`{}` faults: the cell at {address} is not allocated",
                    one_line(&self.printer().command(command))
                )
            }
            End::Undefined(term) => format!("`{}` faults: it has no value", text(term)),
            End::NoGuard(guards) => format!("no guard is true: {}", listed(guards)),
            End::Open(Some(number)) => format!("stopped at the open goal ?{number}"),
            End::Open(None) => "stopped at an admitted goal".to_owned(),
            End::StepLimit => "stopped at the step limit; the program may never end".to_owned(),
            End::TooBig => "stopped: a number, the heap or the stack of calls grew too large".to_owned(),
            End::Interrupted => "interrupted".to_owned(),
        }
    }
}
