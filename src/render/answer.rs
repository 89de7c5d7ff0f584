//! Answers to the questions that change nothing: `show`, `steps`, `tree`, `draw`, `why` and `lemmas`.

use super::report::verdict;
use super::{Look, Markup, Picture, Style};
use crate::calculus::{Form, GoalId};
use crate::entail::{Proof, Verdict};
use crate::justify::Outcome;
use crate::logic::{Sequent, Term, Var};
use crate::program::Command;
use crate::session::{Evidence, Failure, Session, Work, label};
use crate::syntax::ast::{Query, Word};
use crate::syntax::{Doc, Printer, one_line};

/// The lines of a proof that `why` prints.
const MOST_PROOF_LINES: usize = 400;

impl Look {
    /// The answer to a question about `session`. `save`, `edit`, `display` and `quit` ask nothing, and get none.
    pub fn answer(&self, session: &Session, query: &Query) -> Result<Markup, Failure> {
        Ok(match query {
            Query::Help(topic) => self.help(session, topic.as_deref())?,
            Query::Lemmas(word) => self.lemmas(session, word.as_deref().unwrap_or_default()),
            Query::Why(word) => self.why(session, word.as_ref())?,
            Query::Show if session.proving().is_some() => self.situation(session, None),
            Query::Show => {
                let mut markup = Markup::default();
                session
                    .joined(session.in_focus()?)
                    .iter()
                    .for_each(|work| _ = markup.append(&self.progress(session, work)));
                markup
            }
            Query::Steps => self.steps(session, &session.numbered()?),
            Query::Tree => self.tree(session.in_focus()?),
            Query::Draw => self.draw(session)?,
            Query::Hint => self.hints(session)?,
            Query::Run { spec, values, trace } => {
                let options = crate::semantics::run::Options { trace: *trace, ..Default::default() };
                self.trial(&session.run(spec.as_ref(), values, options)?)
            }
            Query::Display { .. } | Query::Save(_) | Query::Edit | Query::Quit => Markup::default(),
        })
    }

    fn lemmas(&self, session: &Session, word: &str) -> Markup {
        let (checker, wanted, mut markup) = (session.checker(), word.to_lowercase(), Markup::default());
        let proved = checker.theory.lemmas().iter().map(|lemma| (lemma.as_ref(), ""));
        for (lemma, mark) in proved.chain(checker.admitted.iter().map(|(lemma, _)| (lemma, " (admitted)"))) {
            if one_line(&Printer::default().lemma(lemma)).to_lowercase().contains(&wanted) {
                markup.doc(&self.printer().lemma(lemma), self.width).line(Style::Doubtful, mark);
            }
        }
        if markup.is_empty() { Markup::of(Style::Plain, format!("No lemma mentions `{word}`.")) } else { markup }
    }

    /// The statement at the first of `places` and its steps by their numbers, and then those that wait for `redo`.
    fn steps(&self, session: &Session, places: &[usize]) -> Markup {
        let done = places.iter().map(|place| &session.history()[*place].saved);
        let (count, mut markup) = (done.clone().count(), Markup::default());
        for (number, saved) in done.chain(session.waiting()).enumerate() {
            if number == count {
                markup.line(Style::Doubtful, "waiting for `redo`:");
            }
            let text = saved.command.lines().map(str::trim).collect::<Vec<_>>().join("\n       ");
            let label = if number == 0 { String::new() } else { format!("{number:>3}  ") };
            markup.push(Style::Faint, label).append(&Markup::source(&text)).end_line();
        }
        markup
    }

    fn draw(&self, session: &Session) -> Result<Markup, Failure> {
        let case = session.proving().and_then(|proving| proving.argument.as_ref()?.cases().next());
        let (sides, scope) = match case {
            Some(case) => ([("left", &case.left), ("right", &case.right)], case.free_vars()),
            None => {
                session.goal().map(|(_, goal)| ([("pre", goal.pre()), ("post", goal.post())], goal.scope().to_vec()))?
            }
        };
        let mut markup = Markup::default();
        for (name, side) in sides {
            markup.line(Style::Heading, name).indented(2, &self.narrower(2).assertion(side, &scope));
        }
        Ok(markup)
    }

    fn assertion(&self, assertion: &Term, scope: &[Var]) -> Markup {
        let mut markup = Markup::default();
        for (place, picture) in Picture::of_assertion(assertion, scope, self.printer()).iter().enumerate() {
            if place > 0 {
                markup.line(Style::Keyword, "or");
            }
            if picture.nodes.is_empty() {
                markup.line(Style::Faint, if assertion.is_pure() { "any heap" } else { "the heap is empty" });
            }
            markup.append(&self.picture(picture));
            if !picture.facts.is_empty() {
                markup
                    .push(Style::Faint, "where ")
                    .doc(&self.printer().term(&Term::and(picture.facts.clone())), self.width)
                    .end_line();
            }
        }
        markup
    }

    fn tree(&self, work: &Work) -> Markup {
        let derivation = work.stack.derivation();
        let [fork, bar, last] = if self.unicode { ["├─ ", "│  ", "└─ "] } else { ["+- ", "|  ", "`- "] };
        let mut markup = Markup::default();
        markup.doc(&self.printer().contract(&work.contract), self.width).end_line();
        // Each goal, with what goes before its own line and before those below it.
        let mut pending: Vec<(GoalId, String, String)> = vec![(0, String::new(), String::new())];
        while let Some((id, own, below)) = pending.pop() {
            markup.push(Style::Faint, own);
            let Some(applied) = derivation.applied(id) else {
                markup.line(Style::Hole, format!("?{}", work.stack.number(id).unwrap_or_default()));
                continue;
            };
            markup
                .push(Style::Keyword, applied.law)
                .plain(self.code_of(&applied.form).map(|code| format!("  {code}")).unwrap_or_default());
            for place in applied.conditions.clone() {
                let (style, word, _) = verdict(&derivation.conditions()[place].outcome);
                markup
                    .plain("  ")
                    .push(style, if style == Style::Good { label(place) } else { format!("{} {word}", label(place)) });
            }
            markup.end_line();
            let goes_straight_on = applied.goals.len() == 1 && !matches!(applied.form, Form::While(_));
            pending.extend(applied.goals.clone().rev().map(|goal| match goal + 1 == applied.goals.end {
                _ if goes_straight_on => (goal, below.clone(), below.clone()),
                true => (goal, format!("{below}{last}"), format!("{below}   ")),
                false => (goal, format!("{below}{fork}"), format!("{below}{bar}")),
            }));
        }
        markup
    }

    fn code_of(&self, form: &Form) -> Option<String> {
        let printer = self.printer();
        let guards = |guards: &[Term]| Doc::intersperse(guards.iter().map(|guard| printer.term(guard)), " | ");
        let doc = match form {
            Form::Sequence(first, last) => printer.command(
                first
                    .as_ref()
                    .or(last.as_ref())
                    .filter(|it| matches!(it, Command::Assert(_)) || !it.expressions().is_empty())?,
            ),
            Form::If(guard) => printer.term(guard),
            Form::Choose(all) => guards(all),
            Form::While(head) => guards(&head.guards),
            Form::Local(vars) => Doc::intersperse(vars.iter().map(|var| Doc::text(var.name.to_string())), ", "),
            Form::Admitted => return None,
        };
        Some(one_line(&doc))
    }

    fn why(&self, session: &Session, word: Option<&Word>) -> Result<Markup, Failure> {
        let conditions = session.conditions();
        let mut claims = session.claims().iter().rev();
        let claim = match word {
            Some(word) => claims.find(|claim| claim.lemma.as_ref() == Some(&word.name)),
            None => claims.next().filter(|claim| claim.settled + 1 == session.history().len() || conditions.is_empty()),
        };
        if let Some(claim) = claim {
            let heading = claim.lemma.as_ref().map_or("check".to_owned(), |name| format!("lemma {name}"));
            return Ok(self.justification(&heading, &claim.sequent, &claim.outcome));
        }
        let places = match (word, session.latest()) {
            (Some(word), _) => session.condition(word).map(|place| place..place + 1)?,
            (None, Some(work)) if !conditions.is_empty() => work.stack.derivation().latest_conditions(),
            _ => return Err(Failure::unreadable("nothing has been proved yet")),
        };
        let mut markup = Markup::default();
        for place in places {
            let (condition, outcome) = (&conditions[place].condition, &conditions[place].outcome);
            markup.append(&self.justification(
                &format!("{}: {}", label(place), condition.purpose),
                &condition.sequent,
                outcome,
            ));
        }
        Ok(markup)
    }

    fn justification(&self, heading: &str, sequent: &Sequent, outcome: &Outcome) -> Markup {
        let ((style, word, rests), inner, mut markup) = (verdict(outcome), self.narrower(2), Markup::default());
        markup.push(Style::Heading, heading).plain(": ").push(style, word).line(Style::Plain, rests);
        let Verdict::Proved(proved) = &outcome.verdict else {
            let evidence = Evidence { sequent: sequent.clone(), verdict: outcome.verdict.clone(), is_after: false };
            markup.indented(2, &inner.evidence(&evidence));
            return markup;
        };
        markup.indented(2, &inner.sequent("", sequent)).indented(2, &inner.reasons(&proved.proof));
        markup
    }

    /// The steps of a proof, one to a line, with the parts of a split numbered and moved in.
    fn reasons(&self, proof: &Proof) -> Markup {
        let (mut markup, mut pending) = (Markup::default(), vec![(proof, 0, "- ".to_owned())]);
        for _ in 0..MOST_PROOF_LINES {
            let Some((proof, depth, bullet)) = pending.pop() else { return markup };
            let mut terms = proof
                .terms
                .iter()
                .map(|term| super::state::shortened(format!("`{}`", one_line(&self.printer().term(term)))));
            let sentence: String =
                proof.step.split("{}").flat_map(|words| [words.to_owned(), terms.next().unwrap_or_default()]).collect();
            markup
                .plain("   ".repeat(depth))
                .push(Style::Faint, &bullet)
                .prose(Style::Plain, &sentence, self.width)
                .end_line();
            match proof.then.as_slice() {
                [next] => pending.push((next, depth + usize::from(bullet != "- "), "- ".to_owned())),
                parts => pending.extend(
                    parts.iter().enumerate().rev().map(|(place, part)| (part, depth + 1, format!("{}. ", place + 1))),
                ),
            }
        }
        markup.line(Style::Faint, "and so on");
        markup
    }
}
