//! The state of a session, as the prompt shows it after each command.

use std::ops::Range;

use super::report::verdict;
use super::{Look, Markup, Style, counted};
use crate::calculus::Goal;
use crate::logic::{Name, Term};
use crate::session::{Event, Proving, Reply, Revised, Session, Subject, Work, label};
use crate::syntax::{Doc, Printer};

/// Past this many side conditions or commands, the prompt leaves the program to `show`, and lists less.
const MOST_SHOWN: usize = 300;
/// The open goals that a list shows in full.
const MOST_GOALS: usize = 20;

/// The local invariants that a command at this goal could break.
pub(super) fn kept(goal: &Goal) -> Term {
    goal.kept_of(goal.frame())
}

/// What else is known at a goal beyond its precondition.
pub(super) fn given(goal: &Goal) -> Term {
    let known = goal.givens().iter().chain(goal.entry_facts([goal.pre(), goal.post()]));
    let is_kept = |fact: &Term| goal.kept().contains(fact) && fact.mentions_any(goal.frame());
    Term::and(known.filter(|fact| !is_kept(fact) && !goal.pre().any(&|part| part == *fact)).cloned())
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

    /// A goal's givens, local invariants, precondition and postcondition. What `earlier` did not have stands out.
    pub fn conditions_of(&self, goal: &Goal, abbreviations: &[(Name, Term)], earlier: Option<&Goal>) -> Markup {
        let earlier: Vec<Term> = earlier.iter().flat_map(|goal| [goal.pre().clone(), goal.post().clone()]).collect();
        let printer = Printer { abbreviations, earlier: &earlier, ..self.printer() };
        let mut markup = Markup::default();
        for (word, facts) in [("given ", given(goal)), ("keep  ", kept(goal))] {
            if !facts.is_true() {
                markup
                    .push(Style::Faint, word)
                    .doc(&Printer { earlier: &[], ..printer }.term(&facts), self.width)
                    .end_line();
            }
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
        self.so_far(session).append(&self.next_up(session, earlier)).clone()
    }

    /// The program of the derivation under way, once it has a step.
    pub(super) fn so_far(&self, session: &Session) -> Markup {
        let is_shown = |work: &&Work| {
            let is_short = work.stack.checkpoint().changes <= MOST_SHOWN;
            session.proving().is_none() && is_short && work.stack.derivation().applied(0).is_some()
        };
        let program =
            |work| Markup::of(Style::Heading, "program").indented(2, &self.narrower(2).program(session, work)).clone();
        session.current().filter(is_shown).map(program).unwrap_or_default()
    }

    /// The proof under way, or else the undecided conditions and the first goal.
    pub(super) fn next_up(&self, session: &Session, earlier: Option<&Goal>) -> Markup {
        let mut markup = Markup::default();
        match (session.proving(), session.current()) {
            (Some(proving), _) => return self.proof(proving),
            (_, None) => {}
            (_, Some(work)) => {
                let conditions = work.stack.derivation().conditions().iter().enumerate().rev().take(MOST_SHOWN).rev();
                let undecided: Vec<String> =
                    conditions.filter(|(_, it)| it.outcome.is_undecided()).map(|(place, _)| label(place)).collect();
                if let Some(first) = undecided.first() {
                    markup
                        .push(Style::Doubtful, format!("undecided: {}", undecided.join(", ")))
                        .line(Style::Faint, format!("; `prove {first}` starts a proof"));
                }
                let work = session
                    .next_joined()
                    .inspect(|next| {
                        markup
                            .push(Style::Heading, "next ")
                            .doc(&self.printer().contract(&next.contract), self.width)
                            .end_line();
                    })
                    .unwrap_or(work);
                match work.stack.first() {
                    Some(goal) => markup.append(&self.goal(session, work, (1, goal), earlier)),
                    None => markup.line(Style::Plain, "No goal is left; `qed` ends the derivation."),
                };
            }
        }
        markup
    }

    /// The statement in hand and the others that are open, unless there is only the one.
    pub fn agenda(&self, session: &Session) -> Markup {
        let (mut markup, mut names) = (Markup::default(), session.open_names());
        let own = session.current().filter(|_| session.proving().is_none());
        names.retain(|name| {
            own.is_none_or(|work| work.contract.symbol.name != *name) && Some(name) != session.lemma_in_hand()
        });
        if let Some(next) = names.first() {
            let listed = super::state::shortened(names.join(", "));
            let also = if own.is_some() || session.proving().is_some() { "also" } else { "still" };
            markup.line(Style::Faint, format!("{also} open: {listed}; `switch {next}` goes there"));
            own.iter().for_each(|work| _ = markup.doc(&self.printer().contract(&work.contract), self.width).end_line());
        }
        markup
    }

    fn revision(&self, session: &Session, Revised { what, replayed, stop, .. }: &Revised) -> Markup {
        let more =
            if *replayed > 0 { format!(", and replayed {}", counted(*replayed, "command")) } else { String::new() };
        let mut markup = Markup::of(Style::Faint, format!("{what}{more}"));
        stop.iter().for_each(|failure| _ = markup.append(&self.failure(failure)));
        if let Some(first) = session.waiting().first().and_then(|saved| saved.command.lines().next()) {
            let text = match session.waiting().len() {
                1 => format!("`redo` tries `{first}` again"),
                count => format!("{count} commands wait for `redo`, from `{first}` on"),
            };
            markup.line(Style::Doubtful, text);
        }
        let closed = session.latest().filter(|work| work.closed).map_or(&[][..], |work| session.joined(work));
        closed.iter().for_each(|work| _ = markup.append(&self.result(session, work)));
        markup
    }

    /// What a command did, and where that leaves the user. A question is not answered here.
    pub fn reply(&self, session: &Session, reply: &Reply) -> Markup {
        let (mut markup, next) = self.effect(session, reply);
        markup.append(&next.map(|earlier| self.situation(session, earlier)).unwrap_or_default());
        markup
    }

    /// What a command did. If the situation is to follow, also the goal that the first one came from, if any.
    pub(super) fn effect<'s>(&self, session: &'s Session, reply: &Reply) -> (Markup, Option<Option<&'s Goal>>) {
        let mut markup = Markup::default();
        reply.notes.iter().for_each(|note| _ = markup.append(&self.note(note, None)));
        let mut earlier = None;
        match (&reply.event, session.latest()) {
            (Event::Executable(names), _) => {
                let names: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
                markup.line(Style::Faint, format!("code may now use {}", names.join(", ")));
                return (markup, None);
            }
            (Event::Defined(kind, names), _) => {
                markup.line(Style::Faint, format!("defined the {kind} {}", names.join(" and ")));
                return (markup, None);
            }
            (Event::Asked(_) | Event::PassedOver, _) => return (markup, None),
            (Event::Closed, Some(work)) => {
                session.joined(work).iter().for_each(|work| _ = markup.append(&self.result(session, work)))
            }
            (Event::Switched, Some(work)) if session.proving().is_none() => {
                _ = markup.doc(&self.printer().contract(&work.contract), self.width).end_line()
            }
            (Event::Revised(revised), _) => _ = markup.append(&self.revision(session, revised)),
            (Event::Claimed(place), _) => {
                let claim = &session.claims()[*place];
                if markup.append(&self.claim(claim)).is_empty() || claim.lemma.is_none() {
                    return (markup, None);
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
        if matches!(reply.event, Event::Closed | Event::Claimed(_))
            && session.current().is_none_or(|work| work.stack.steps().next().is_none())
        {
            markup.append(&self.agenda(session));
        }
        (markup, Some(earlier))
    }
}
