//! The state of a session, as the prompt shows it after each command.

use std::ops::Range;

use super::report::verdict;
use super::{Look, Markup, Style, counted};
use crate::calculus::Goal;
use crate::logic::{Name, Term};
use crate::session::{Event, Proving, Reply, Session, Subject, Work, label};
use crate::syntax::{Doc, Printer};

/// Past this many side conditions or commands, the prompt leaves the program to `show`, and lists less.
const MOST_SHOWN: usize = 300;
/// The open goals that a list shows in full.
const MOST_GOALS: usize = 20;

/// What is known at a goal beyond its precondition.
pub(super) fn given(goal: &Goal) -> Term {
    let known = goal.givens().iter().chain(goal.entry_facts([goal.pre(), goal.post()]));
    Term::and(known.filter(|fact| !goal.pre().any(&|part| part == *fact)).cloned())
}

impl Look {
    pub fn narrower(&self, by: usize) -> Look {
        Look { width: self.width.saturating_sub(by), ..*self }
    }

    /// A comment, as text for an audience.
    pub fn narration(&self, comment: &str) -> Markup {
        let mut markup = Markup::default();
        for paragraph in comment.split("\n\n").filter(|paragraph| !paragraph.is_empty()) {
            // A first line with no full stop, before a capital, is a title.
            let is_title = |(first, rest): &(&str, &str)| {
                first.len() < 60 && first.ends_with(char::is_alphanumeric) && rest.starts_with(char::is_uppercase)
            };
            let parts =
                paragraph.split_once('\n').filter(is_title).map_or(vec![paragraph], |(title, rest)| vec![title, rest]);
            parts
                .iter()
                .for_each(|part| _ = markup.prose(Style::Plain, &part.replace('\n', " "), self.width).end_line());
        }
        markup
    }

    /// A command as if it had been typed at the prompt.
    pub fn typed(&self, command: &str) -> Markup {
        let mut markup = Markup::default();
        markup
            .push(Style::Heading, "refine> ")
            .append(&Markup::source(&command.replace('\n', "\n        ")))
            .end_line();
        markup
    }

    /// The program so far, with numbered holes.
    pub fn program(&self, session: &Session, work: &Work) -> Markup {
        let abbreviations = session.abbreviations(work, work.stack.derivation().goal(0));
        let printer = Printer { abbreviations: &abbreviations, ..self.printer() };
        let mut markup = Markup::default();
        markup.doc(&printer.program(&work.procedure().body), self.width).end_line();
        markup
    }

    /// A goal's givens, precondition and postcondition. What `earlier` did not have stands out.
    pub fn conditions_of(&self, goal: &Goal, abbreviations: &[(Name, Term)], earlier: Option<&Goal>) -> Markup {
        let earlier: Vec<Term> = earlier.iter().flat_map(|goal| [goal.pre().clone(), goal.post().clone()]).collect();
        let printer = Printer { abbreviations, earlier: &earlier, ..self.printer() };
        let given = given(goal);
        let mut markup = Markup::default();
        if !given.is_true() {
            markup
                .push(Style::Faint, "given ")
                .doc(&Printer { earlier: &[], ..printer }.term(&given), self.width)
                .end_line();
        }
        markup.push(Style::Faint, "pre   ").doc(&printer.term(goal.pre()), self.width).end_line();
        markup.push(Style::Faint, "post  ").doc(&printer.term(goal.post()), self.width).end_line();
        markup
    }

    fn goal(&self, session: &Session, work: &Work, (number, goal): (usize, &Goal), earlier: Option<&Goal>) -> Markup {
        let names: Vec<&str> = goal.frame().iter().map(|var| &*var.name).collect();
        let frame = if names.is_empty() { "no variable".to_owned() } else { names.join(", ") };
        let of = if work.stack.goals().len() > 1 { format!(" of {}", work.stack.goals().len()) } else { String::new() };
        let mut markup = Markup::default();
        markup
            .push(Style::Heading, "goal ")
            .push(Style::Hole, format!("?{number}"))
            .line(Style::Plain, format!("{of}, which may assign {frame}"));
        markup.indented(2, &self.narrower(2).conditions_of(goal, &session.abbreviations(work, goal), earlier));
        markup
    }

    /// The open goals of a derivation.
    pub fn goals(&self, session: &Session, work: &Work) -> Markup {
        let mut markup = Markup::default();
        for numbered in (1..).zip(work.stack.goals()).take(MOST_GOALS) {
            markup.append(&self.goal(session, work, numbered, None));
        }
        if let more @ 1.. = work.stack.goals().len().saturating_sub(MOST_GOALS) {
            markup.line(Style::Faint, format!("and {}", counted(more, "more goal")));
        }
        markup
    }

    /// The side conditions at `places`, each with its label and verdict.
    pub fn side_conditions(&self, work: &Work, places: Range<usize>) -> Markup {
        let mut markup = Markup::default();
        for place in places {
            let settled = &work.stack.derivation().conditions()[place];
            if settled.outcome.is_undecided() {
                markup.append(&self.undecided(work, place..place + 1));
            } else {
                let (style, word, rests) = verdict(&settled.outcome);
                markup.push(style, format!("{} {word}", label(place))).plain(": ");
                markup.prose(Style::Plain, &format!("{}{rests}", settled.condition.purpose), self.width).end_line();
            }
        }
        markup
    }

    fn proof(&self, proving: &Proving) -> Markup {
        let mut markup = Markup::default();
        let Some(argument) = &proving.argument else { return markup };
        let (subject, end) = match &proving.subject {
            Subject::Lemma(name) => (format!("lemma {name}"), "qed"),
            Subject::Condition(place) => (label(*place), "done"),
        };
        let Some(case) = argument.cases().next() else {
            return Markup::of(
                Style::Plain,
                format!("No case of {subject} is left to work on; `{end}` hands them to the checker."),
            );
        };
        let of = if argument.cases().len() > 1 {
            format!(", the first of {} cases", argument.cases().len())
        } else {
            String::new()
        };
        markup
            .push(Style::Heading, format!("proving {subject}"))
            .plain(of)
            .line(Style::Faint, format!("; `{end}` hands what remains to the checker"));
        for lemma in &case.assumptions {
            let vars: Vec<&str> = lemma.vars.iter().map(|var| &*var.name).collect();
            let each = (!vars.is_empty()).then(|| Doc::softline().append(format!("for all {}", vars.join(", "))));
            markup.plain("  ").doc(&self.printer().lemma(lemma).append(each), self.width).end_line();
        }
        markup.indented(2, &self.narrower(2).sequent("", case));
        markup
    }

    /// The proof under way, or else the program so far and the first goal.
    pub fn situation(&self, session: &Session, earlier: Option<&Goal>) -> Markup {
        let mut markup = Markup::default();
        match (session.proving(), session.current()) {
            (Some(proving), _) => return self.proof(proving),
            (_, None) => {}
            (_, Some(work)) => {
                let is_short = session.history().len() - work.entry <= MOST_SHOWN;
                if is_short && work.stack.derivation().applied(0).is_some() {
                    markup.line(Style::Heading, "program").indented(2, &self.narrower(2).program(session, work));
                }
                let conditions = work.stack.derivation().conditions().iter().enumerate().rev().take(MOST_SHOWN).rev();
                let undecided: Vec<String> =
                    conditions.filter(|(_, it)| it.outcome.is_undecided()).map(|(place, _)| label(place)).collect();
                if let Some(first) = undecided.first() {
                    markup
                        .push(Style::Doubtful, format!("undecided: {}", undecided.join(", ")))
                        .line(Style::Faint, format!("; `prove {first}` starts a proof"));
                }
                match work.stack.first() {
                    Some(goal) => markup.append(&self.goal(session, work, (1, goal), earlier)),
                    None => markup.line(Style::Plain, "No goal is left; `qed` ends the derivation."),
                };
            }
        }
        markup
    }

    /// What a command did, and where that leaves the user. A question is not answered here.
    pub fn reply(&self, session: &Session, reply: &Reply) -> Markup {
        let mut markup = Markup::default();
        reply.notes.iter().for_each(|note| _ = markup.append(&self.note(note, None)));
        let mut earlier = None;
        match (&reply.event, session.works().last()) {
            (Event::Defined(kind, names), _) => {
                markup.line(Style::Faint, format!("defined the {kind} {}", names.join(" and ")));
                return markup;
            }
            (Event::Asked(_) | Event::PassedOver, _) => return markup,
            (Event::Closed, Some(work)) => _ = markup.append(&self.result(session, work)),
            (Event::Claimed, _) => {
                let Some(claim) = session.claims().last() else { return markup };
                if markup.append(&self.claim(claim)).is_empty() || claim.lemma.is_none() {
                    return markup;
                }
            }
            (Event::Stepped { goal, conditions, found }, Some(work)) => {
                found
                    .iter()
                    .for_each(|step| _ = markup.push(Style::Faint, "found ").append(&Markup::source(step)).end_line());
                markup.append(&self.side_conditions(work, conditions.clone()));
                let derivation = work.stack.derivation();
                let leaves_goals =
                    derivation.applied(*goal).is_some_and(|applied| work.stack.first_id() >= Some(applied.goals.start));
                earlier = leaves_goals.then(|| derivation.goal(*goal));
            }
            (Event::Proved(place), Some(work)) => _ = markup.append(&self.side_conditions(work, *place..*place + 1)),
            (Event::Imported(name, count), _) => {
                _ = markup.line(Style::Faint, format!("read {} from {name}", counted(*count, "command")))
            }
            (Event::Undone(what), _) => _ = markup.line(Style::Faint, format!("took back {what}")),
            (Event::Redone(what), _) => _ = markup.line(Style::Faint, format!("did {what} again")),
            _ => {}
        }
        markup.append(&self.situation(session, earlier));
        markup
    }
}
