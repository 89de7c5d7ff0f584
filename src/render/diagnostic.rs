//! Errors, with the text that they point at and the entailment behind them.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Look, Markup, Style};
use crate::entail::Verdict;
use crate::logic::Sequent;
use crate::session::{Evidence, Failure, Note, Source, Status};
use crate::syntax::Span;

/// How many bytes are shown on each side of a fault, and of the fault itself.
const CONTEXT: usize = 400;

/// `file:line:column`, or for a saved session `file, step N`.
pub(super) fn location(source: &Source, span: Span) -> String {
    let (line, column) = source.position(span.start);
    source
        .step
        .map_or_else(|| format!("{}:{line}:{column}", source.name), |step| format!("{}, step {step}", source.name))
}

impl Look {
    fn snippet(&self, source: &Source, span: Span) -> Markup {
        let text = &source.text;
        let (start, end) =
            (text.floor_char_boundary(span.start), text.floor_char_boundary(span.end.min(span.start + CONTEXT)));
        let from = text[..start]
            .rfind('\n')
            .map_or(0, |place| place + 1)
            .max(text.ceil_char_boundary(start.saturating_sub(CONTEXT)));
        let to =
            text[end..].find('\n').map_or(text.len(), |place| end + place).min(text.floor_char_boundary(end + CONTEXT));
        let snippet = Snippet::source(&text[from..to]).line_start(source.position(start).0).fold(false);
        let group = Group::with_level(Level::ERROR)
            .element(snippet.annotation(AnnotationKind::Primary.span(start - from..end - from)));
        let mut markup = Markup::default();
        if !source.name.is_empty() {
            markup.push(Style::Faint, "  --> ").line(Style::Plain, location(source, span));
        }
        for line in Renderer::plain().term_width(self.width.max(60)).render(&[group]).lines() {
            let (gutter, rest) = line.split_at(line.find('|').map_or(0, |place| place + 1));
            let is_marker = gutter.trim() == "|";
            if !is_marker || !rest.is_empty() {
                markup.push(Style::Faint, gutter).line(if is_marker { Style::Bad } else { Style::Plain }, rest);
            }
        }
        markup
    }

    /// An entailment after a label.
    pub(super) fn sequent(&self, label: &str, sequent: &Sequent) -> Markup {
        let mut markup = Markup::default();
        markup.push(Style::Faint, label).doc(&self.printer().sequent(sequent), self.width).end_line();
        markup
    }

    /// The `rest` of `whole` that the checker could not prove, without repeating what is as it was.
    pub(super) fn stuck(&self, whole: &Sequent, rest: &Sequent) -> Markup {
        if rest.left != whole.left {
            return self.sequent("stuck at: ", rest);
        }
        let mut markup = Markup::default();
        if rest.right != whole.right {
            markup.push(Style::Faint, "stuck at: ").doc(&self.printer().term(&rest.right), self.width).end_line();
        }
        markup
    }

    /// An entailment that is not proved: its counterexample, or the part that the checker could not prove.
    pub fn evidence(&self, Evidence { sequent, verdict, is_after }: &Evidence) -> Markup {
        let inner = Look { width: self.width.saturating_sub(4), ..*self };
        let mut markup = Markup::default();
        match verdict {
            Verdict::Refuted(found) => {
                markup.push(Style::Bad, "refuted: ").doc(&self.printer().sequent(sequent), inner.width).end_line();
                markup.line(
                    Style::Heading,
                    if *is_after { "counterexample, after the command:" } else { "counterexample:" },
                );
                markup
                    .indented(2, &inner.counterexample(found, sequent.left.is_spatial() || sequent.right.is_spatial()));
            }
            Verdict::Undecided(rest) => {
                markup.append(&inner.sequent("to prove: ", sequent));
                markup.append(&inner.stuck(sequent, rest));
            }
            Verdict::Proved(_) => {}
        }
        markup
    }

    pub fn failure(&self, failure: &Failure) -> Markup {
        let mut markup = Markup::default();
        let (style, heading) = if failure.status == Status::Incomplete {
            (Style::Doubtful, "incomplete: ")
        } else {
            (Style::Bad, "error: ")
        };
        markup.push(style, heading).line(Style::Heading, super::state::shortened(failure.message.clone()));
        if let Some((source, span)) = failure.source.as_ref().zip(failure.span) {
            markup.append(&self.snippet(source, span));
        }
        failure.evidence.iter().for_each(|evidence| _ = markup.indented(2, &self.evidence(evidence)));
        for cause in &failure.causes {
            markup.push(Style::Heading, "  cause: ").line(Style::Plain, super::state::shortened(cause.clone()));
        }
        failure
            .run
            .iter()
            .for_each(|trial| _ = markup.indented(2, &self.narrower(2).wrong_run(trial, failure.evidence.is_none())));
        if let Some(help) = &failure.help {
            markup.push(Style::Heading, "  help: ").prose(Style::Plain, help, self.width).end_line();
        }
        markup
    }

    /// A note or warning, with its place if it is about a file.
    pub fn note(&self, note: &Note, place: Option<(&Source, Span)>) -> Markup {
        let mut markup = Markup::default();
        if note.is_warning {
            markup.push(Style::Doubtful, "warning: ")
        } else {
            markup.push(Style::Faint, "note: ")
        };
        let place = place
            .filter(|(source, _)| !source.name.is_empty())
            .map(|(source, span)| format!("{}: ", location(source, span)));
        markup.plain(place.unwrap_or_default()).line(Style::Plain, &note.text);
        markup
    }
}
