//! A tidy script: one command after another, indented as the program is, with the comments above them.

use super::story::{Aside, Scene, Story, first_word, is_definition};
use crate::calculus::{Derivation, Form};
use crate::session::Subject;
use crate::syntax::{Group, command};

const INDENT: &str = "  ";

/// The story as a script that needs no other file.
pub fn script(story: &Story) -> String {
    let of_goals: Vec<_> = story.session().works().iter().map(|work| nesting(work.stack.derivation())).collect();
    let levels = story.scenes(|scene| level(scene, &of_goals));
    let (history, mut page, mut place) = (story.session().history(), Page::default(), 0);
    let end = Aside { entries: history.len()..history.len(), comment: String::new(), command: String::new() };
    for aside in story.asides.iter().chain([&end]) {
        for (entry, level) in history.iter().zip(&levels).take(aside.entries.start).skip(place) {
            let solver = entry.saved.solver.map(|solver| format!("Needs --smt {solver}."));
            let comment: Vec<&str> = entry.saved.comment.lines().chain(solver.as_deref()).collect();
            page.add(&comment, &entry.saved.command, *level);
        }
        place = aside.entries.end;
        let is_outermost = first_word(&aside.command) == "qed" || is_statement(&aside.command);
        let level = if is_outermost { 0 } else { levels.get(aside.entries.start).copied().unwrap_or(page.level) };
        page.add(&aside.comment.lines().collect::<Vec<_>>(), &aside.command, level);
    }
    page.text
}

/// For each goal, the conditionals and loops around it.
fn nesting(derivation: &Derivation) -> Vec<usize> {
    let (mut levels, mut pending) = (Vec::new(), vec![(0, 0)]);
    while let Some((goal, level)) = pending.pop() {
        levels.resize(levels.len().max(goal + 1), 0);
        levels[goal] = level;
        if let Some(applied) = derivation.applied(goal) {
            let is_block = matches!(applied.form, Form::If(_) | Form::Choose(_) | Form::While(_));
            pending.extend(applied.goals.clone().map(|inner| (inner, level + usize::from(is_block))));
        }
    }
    levels
}

fn level(scene: &Scene<'_>, of_goals: &[Vec<usize>]) -> usize {
    let word = first_word(scene.command());
    let session = if word == "goal" { scene.after } else { scene.before };
    let goal = session.current().and_then(|work| work.stack.first_id());
    let of_goal = goal.map_or(0, |goal| of_goals[session.works().len() - 1][goal]);
    let is_inside = usize::from(scene.after.proving().is_some() && word != "prove");
    match scene.before.proving().map(|proving| &proving.subject) {
        _ if word == "spec" || word == "lemma" => 0,
        Some(Subject::Lemma(_)) => is_inside,
        _ => of_goal + is_inside,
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
    let is_flush = is_definition(first) && outermost.is_some_and(|line| matches!(first_word(line), "end" | "and"));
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
}

impl Page {
    fn add(&mut self, comment: &[&str], command: &str, level: usize) {
        if comment.is_empty() && command.is_empty() {
            return;
        }
        let (word, stands_alone) = (first_word(command), !self.in_derivation && is_statement(command));
        let is_long = !comment.is_empty() || command.contains('\n');
        let is_opening = word == "spec" || word == "lemma" || (stands_alone && is_long);
        if !self.text.is_empty() && (self.is_finished || is_opening) {
            self.text.push('\n');
        }
        let (comment, command_text) = (comment.iter().map(|line| format!("// {line}")), laid_out(command));
        for line in comment.chain(command_text.lines().map(str::to_owned)) {
            self.text += format!("{}{line}", INDENT.repeat(level)).trim_end();
            self.text.push('\n');
        }
        self.in_derivation = word == "spec" || (self.in_derivation && word != "qed");
        self.is_finished = word == "qed" || (stands_alone && is_definition(command) && command.contains('\n'));
        self.level = level;
    }
}
