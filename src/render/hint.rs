//! The answer to `hint`: first a nudge, and when asked again the steps.

use super::{Look, Markup, Style};
use crate::advice::{DeadEnd, Remedy, dead_end, hints, remedy, stronger_invariant};
use crate::entail::Verdict;
use crate::justify::{Argument, Move};
use crate::logic::Sequent;
use crate::session::{Failure, Session, Work, label};
use crate::syntax::one_line;

const AGAIN: &str = "`hint` again gives the step.";
const IN_A_LOOP: &str = "No simple body was found. The invariant may be too weak: write the body that you have in mind, \
                         and its error will say what to add with `change inv`. Or the body may need a loop of its own.";
const IN_A_RECURSION: &str = "No single step stands out. Split off the smallest case with `if`. In the other, `leading \
                              call` this procedure on something smaller, and build the answer from its result.";
const NO_LOOP_YET: &str = "No single step stands out. If the goal needs a loop, choose what stays true while it runs and what \
                       gets smaller, make the first true with `leading`, and give `while` its `inv` and its `variant`.";

impl Look {
    fn paragraph(&self, text: &str) -> Markup {
        Markup::default().prose(Style::Plain, text, self.width).end_line().clone()
    }

    pub(super) fn hints(&self, session: &Session) -> Result<Markup, Failure> {
        if let Some(proving) = session.proving() {
            return Ok(self.in_proof(session, proving.argument.as_ref()));
        }
        let undecided = session.conditions().iter().position(|settled| settled.outcome.is_undecided());
        let mut markup = undecided.and_then(|place| self.at_condition(session, place)).unwrap_or_default();
        match session.goal() {
            Ok((work, _)) => _ = markup.append(&self.at_goal(session, work)),
            Err(failure) if markup.is_empty() => return Err(failure),
            Err(_) => {}
        }
        Ok(markup)
    }

    fn at_goal(&self, session: &Session, work: &Work) -> Markup {
        let (checker, mut markup) = (session.checker(), Markup::default());
        if let Some(end) = work.stack.first_id().and_then(|id| dead_end(work.stack.derivation(), id, &checker)) {
            return self.dead_end(session, work, end);
        }
        let found = hints(&work.stack, &checker);
        match stronger_invariant(&work.stack, &found, &checker) {
            Some(invariant) if session.has_nudged() => {
                markup
                    .line(Style::Faint, "// with this invariant the body is simple")
                    .push(Style::Keyword, "change inv ");
                return markup.doc(&self.printer().term(&invariant), self.width).end_line().clone();
            }
            Some(_) => {
                let nudge = "The invariant allows values that the loop never reaches. What bounds its counter?";
                return self.paragraph(nudge).line(Style::Faint, AGAIN).clone();
            }
            None => {}
        }
        let advice = match work.stack.enclosing_loop().is_some() {
            true => IN_A_LOOP,
            false if work.contract.variant.is_empty() => NO_LOOP_YET,
            false => IN_A_RECURSION,
        };
        match found.first() {
            None => self.paragraph(advice),
            // A small step that applies need not be on the way to the end.
            Some(first) if !first.is_whole && !session.has_nudged() => {
                self.paragraph(advice).line(Style::Faint, "`hint` again lists smaller steps that apply.").clone()
            }
            Some(first) if !session.has_nudged() => self.paragraph(&first.nudge).line(Style::Faint, AGAIN).clone(),
            Some(_) => {
                for hint in found {
                    markup.line(Style::Faint, format!("// {}", hint.reason));
                    hint.steps
                        .iter()
                        .for_each(|step| _ = markup.doc(&self.printer().step(step), self.width).end_line());
                }
                markup
            }
        }
    }

    fn dead_end(&self, session: &Session, work: &Work, DeadEnd { loss, cause }: DeadEnd) -> Markup {
        let mut markup = self.paragraph(&format!("No code can meet this goal: {loss}."));
        let advice = match cause.and_then(|id| session.step_at(work, id)) {
            None => "That is so of the specification itself.".to_owned(),
            Some((number, place)) => {
                let step = session.history()[place].saved.command.lines().next().unwrap_or_default();
                let undo = match session.undos_to(place) {
                    None => String::new(),
                    Some(1) => "`undo` takes it back, and ".to_owned(),
                    Some(count) => format!("`undo {count}` takes it back, and "),
                };
                let change = match step.starts_with("while") {
                    true => "`change variant E` or `change inv I` amends it".to_owned(),
                    false => format!("`change {number} STEP` replaces it"),
                };
                format!("It was lost in step {number}, `{step}`.\n{undo}{change}.")
            }
        };
        advice.lines().for_each(|line| _ = markup.append(&self.paragraph(line)));
        markup
    }

    fn at_condition(&self, session: &Session, place: usize) -> Option<Markup> {
        let (settled, checker, label) = (&session.conditions()[place], session.checker(), label(place));
        let Verdict::Undecided(stuck) = &settled.outcome.verdict else { return None };
        let argument = Argument::new(settled.condition.sequent.clone()).after(&Move::Open(vec![]), &checker).ok()?;
        Some(match (remedy(&argument, stuck, &checker)?, session.has_nudged()) {
            (Remedy::Step(step), true) => Markup::source(&format!("// proves {label}\nprove {label}\n{step}\ndone\n")),
            (Remedy::Step(step), false) => {
                let word = step.split(' ').next().unwrap_or_default();
                let nudge = format!("{label} is undecided, and one `{word}` after `prove {label}` settles it.");
                self.paragraph(&nudge).line(Style::Faint, AGAIN).clone()
            }
            (Remedy::Lemma(lemma), _) => self.wanted_lemma(session, &label, &lemma),
        })
    }

    /// The lemma that `subject` needs, which has not been proved.
    fn wanted_lemma(&self, session: &Session, subject: &str, lemma: &Sequent) -> Markup {
        let missing = one_line(&self.printer().term(&lemma.right));
        if !session.has_nudged() {
            let nudge =
                format!("{subject} is undecided: the checker does not see why `{missing}`. A lemma can tell it.");
            return self.paragraph(&nudge).line(Style::Faint, AGAIN).clone();
        }
        let mut markup = Markup::of(
            Style::Faint,
            format!("// {subject} needs this; with variables for its constants, an induction may go through"),
        );
        match session.proving() {
            Some(_) => {
                markup.push(Style::Keyword, "have ").doc(&self.printer().term(&lemma.right), self.width).end_line()
            }
            None => {
                let name = format!("lemma for_{subject} : ");
                markup.append(&Markup::source(&name)).doc(&self.printer().sequent(lemma), self.width).end_line()
            }
        };
        markup
    }

    fn in_proof(&self, session: &Session, argument: Option<&Argument>) -> Markup {
        let checker = session.checker();
        let stuck = argument.and_then(|it| match checker.settle(it.cases().next()?).verdict {
            Verdict::Proved(_) => None,
            verdict => Some((it, verdict)),
        });
        let found = match stuck {
            None => {
                return self.paragraph(
                    "The checker can do this case: `next` leaves it to the checker, and `done` ends the proof.",
                );
            }
            Some((argument, Verdict::Undecided(stuck))) => remedy(argument, &stuck, &checker),
            Some(_) => {
                return self.paragraph("This case is false, so no proof step helps; `undo` takes the last one back.");
            }
        };
        match found {
            Some(Remedy::Step(step)) if session.has_nudged() => Markup::source(&format!("// proves this case\n{step}\n")),
            Some(Remedy::Step(step)) => {
                let nudge = format!("One `{}` settles this case.", step.split(' ').next().unwrap_or_default());
                self.paragraph(&nudge).line(Style::Faint, AGAIN).clone()
            }
            Some(Remedy::Lemma(lemma)) if argument.and_then(|it| it.cases().next()).is_some_and(|it| it.right != lemma.right) => {
                self.wanted_lemma(session, "This case", &lemma)
            }
            _ => self.paragraph(
                "No single step settles this. `induct x` helps with a recursive function, if the claim is general enough \
                 to serve as its own hypothesis. `have P` splits off a fact, and `witness e` chooses a value.",
            ),
        }
    }
}
