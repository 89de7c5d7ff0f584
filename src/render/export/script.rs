//! A tidy script: one command after another, indented as the program is, with the comments above them.

use super::story::{Aside, Scene, Story, first_word, is_definition};
use crate::calculus::{Form, GoalId};
use crate::justify::{Applied, Draft};
use crate::session::Subject;
use crate::syntax::{Group, command};

const INDENT: &str = "  ";

/// The story as a script that needs no other file.
pub fn script(story: &Story) -> String {
    let of_goals: Vec<_> = story.session().works().iter().map(|work| nesting(work.stack.derivation())).collect();
    let mut slots = story.scenes(|scene| slot(scene, &of_goals));
    // Several commands can come to one goal before a step refines it.
    for place in (1..slots.len()).rev() {
        slots[place].is_apart &= slots[place] != slots[place - 1];
    }
    let (history, mut page, mut place) = (story.session().history(), Page::default(), 0);
    let end =
        Aside { entries: history.len()..history.len(), comment: String::new(), command: String::new(), failure: None };
    for aside in story.asides.iter().chain([&end]) {
        for (entry, slot) in history.iter().zip(&slots).take(aside.entries.start).skip(place) {
            let solver = entry.saved.solver.map(|solver| format!("Needs --smt {solver}."));
            let comment: Vec<&str> = entry.saved.comment.lines().chain(solver.as_deref()).collect();
            page.is_finished |= slot.is_apart;
            page.add(&comment, &entry.saved.command, slot.level);
        }
        place = aside.entries.end;
        let is_outermost = first_word(&aside.command) == "qed" || is_statement(&aside.command);
        let level = if is_outermost { 0 } else { slots.get(aside.entries.start).map_or(page.level, |slot| slot.level) };
        page.add(&aside.comment.lines().collect::<Vec<_>>(), &aside.command, level);
    }
    page.text
}

/// Where a command stands on the page.
#[derive(Clone, Copy, Default, PartialEq)]
struct Slot {
    goal: GoalId,
    /// The conditionals, loops and proofs around it.
    level: usize,
    /// Whether it starts a later branch, among branches that are not all single steps.
    is_apart: bool,
}

/// The slot of each goal.
fn nesting(derivation: &Draft) -> Vec<Slot> {
    let (mut slots, mut pending) = (Vec::new(), vec![Slot::default()]);
    while let Some(slot) = pending.pop() {
        slots.resize(slots.len().max(slot.goal + 1), slot);
        slots[slot.goal] = slot;
        if let Some(Applied { form, goals, .. }) = derivation.applied(slot.goal) {
            let is_block = matches!(form, Form::If(_) | Form::Choose(_) | Form::While(_));
            let is_long = goals.clone().any(|goal| derivation.applied(goal).is_some_and(|law| !law.goals.is_empty()));
            let level = slot.level + usize::from(is_block);
            let inner = |goal| Slot { goal, level, is_apart: is_block && is_long && goal > goals.start };
            pending.extend(goals.clone().map(inner));
        }
    }
    slots
}

fn slot(scene: &Scene<'_>, of_goals: &[Vec<Slot>]) -> Slot {
    let word = first_word(scene.command());
    let session = if word == "goal" { scene.after } else { scene.before };
    let goal = session.current().and_then(|work| Some((work.id(), work.stack.first_id()?)));
    let of_goal = goal.map_or(Slot::default(), |(work, goal)| of_goals[work].get(goal).copied().unwrap_or_default());
    let is_inside = usize::from(scene.after.proving().is_some() && word != "prove");
    match scene.before.proving().map(|proving| &proving.subject) {
        _ if ["spec", "lemma", "switch", "question"].contains(&word) => Slot::default(),
        Some(Subject::Lemma(_)) => Slot { level: is_inside, ..Slot::default() },
        Some(_) => Slot { level: of_goal.level + is_inside, is_apart: false, ..of_goal },
        None => Slot { is_apart: of_goal.is_apart && word != "prove", ..of_goal },
    }
}

fn is_statement(text: &str) -> bool {
    command(first_word(text)).is_some_and(|info| info.group == Group::Statement)
}

/// A command with its later lines moved to just right of its first, keeping their layout among themselves.
pub(super) fn laid_out(command: &str) -> String {
    let lines: Vec<String> = command.lines().map(|line| line.trim_end().replace('\t', "    ")).collect();
    let Some((first, rest)) = lines.split_first() else { return String::new() };
    let margin_of = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let outermost = rest.iter().rev().filter(|line| !line.is_empty()).min_by_key(|line| margin_of(line));
    let is_flush = outermost.is_some_and(|line| {
        is_definition(first) && matches!(first_word(line), "end" | "and") || line.trim_start().starts_with("and spec ")
    });
    let (margin, indent) = (outermost.map_or(0, margin_of), if is_flush { "" } else { INDENT });
    let moved =
        |line: &String| if line.is_empty() { "\n".to_owned() } else { format!("\n{indent}{}", &line[margin..]) };
    format!("{first}{}", rest.iter().map(moved).collect::<String>())
}

#[derive(Default)]
struct Page {
    text: String,
    level: usize,
    /// Whether the last thing written wants a blank line after it.
    is_finished: bool,
    in_derivation: bool,
    /// Whether the last thing written is a `question`, which stays with its statement.
    has_question: bool,
}

impl Page {
    fn add(&mut self, comment: &[&str], command: &str, level: usize) {
        if comment.is_empty() && command.is_empty() {
            return;
        }
        let (word, stands_alone) = (first_word(command), !self.in_derivation && is_statement(command));
        let is_long = !comment.is_empty() || command.contains('\n');
        let is_heading = ["spec", "lemma", "switch", "question"].contains(&word) && !self.has_question;
        let is_opening = is_heading || (stands_alone && is_long && !self.has_question);
        if !self.text.is_empty() && (self.is_finished || is_opening) {
            self.text.push('\n');
        }
        let (comment, command_text) = (comment.iter().map(|line| format!("// {line}")), laid_out(command));
        for line in comment.chain(command_text.lines().map(str::to_owned)) {
            self.text += format!("{}{line}", INDENT.repeat(level)).trim_end();
            self.text.push('\n');
        }
        self.has_question = word == "question";
        self.in_derivation = word == "spec" || word == "switch" || (self.in_derivation && word != "qed");
        self.is_finished = word == "qed" || (stands_alone && is_definition(command) && command.contains('\n'));
        self.level = level;
    }
}
