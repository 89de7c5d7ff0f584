//! `refine tutorial`: built-in lessons whose exercises are checked as they are typed.
//!
//! A lesson is an ordinary script. Its comments are the text, and the steps from a comment that starts with
//! "Your turn" up to `qed` are the model answer, which the student's own steps replace.

use super::output;
use super::repl::{Console, Desk, Flow};
use crate::render::{Look, Markup, Style};
use crate::session::{Checked, Demands, Failure, Instruction, Session, Source};

const LESSONS: [&str; 10] = [
    include_str!("01-swap.ref"),
    include_str!("02-choice.ref"),
    include_str!("03-loops.ref"),
    include_str!("04-cells.ref"),
    include_str!("05-lists.ref"),
    include_str!("06-reversal.ref"),
    include_str!("07-sequences.ref"),
    include_str!("08-conditions.ref"),
    include_str!("09-mending.ref"),
    include_str!("10-lemmas.ref"),
];
const CUE: &str = "Your turn";
const AIDS: &str = "`hint` helps, `solution` shows an answer, `next` moves on, and `quit` leaves.";

/// The commands that set an exercise up, and those of its model answer.
type Exercise<'a> = (&'a [Instruction], &'a [Instruction]);

fn exercises(lesson: &[Instruction]) -> impl Iterator<Item = Exercise<'_>> {
    // The `qed` of a lemma is followed at once by that of its derivation.
    lesson.chunk_by(|one, next| one.word() != "qed" || next.word() == "qed").map(|part| {
        part.split_at(part.iter().position(|instruction| instruction.comment().starts_with(CUE)).unwrap_or(part.len()))
    })
}

pub fn run(first: usize, look: Look) -> u8 {
    if !(1..=LESSONS.len()).contains(&first) {
        return output::fail(
            look,
            &Failure::unreadable(format!("there is no lesson {first}; the lessons are 1 to {}", LESSONS.len())),
        );
    }
    let mut desk = Desk::new(Session::new(None).remembering(), look);
    let (mut console, blank) = (Console::open(&desk.session), desk.session.clone());
    for (number, text) in (1..).zip(LESSONS).skip(first - 1) {
        let (title, rest) = text.split_once('\n').unwrap_or_default();
        let heading = format!("Lesson {number} of {}: {}", LESSONS.len(), title.trim_start_matches("// "));
        output::show(Markup::default().end_line().line(Style::Heading, heading));
        for exercise in exercises(&Source::typed(rest).instructions()) {
            desk.session = blank.clone();
            if !practise(exercise, &mut desk, &mut console) {
                output::show(&Markup::of(
                    Style::Faint,
                    format!("`refine tutorial {number}` starts again at this lesson."),
                ));
                return 0;
            }
        }
    }
    let farewell =
        "That was the last lesson. `refine examples` lists more derivations, and `refine` starts one of your own.";
    output::show(&desk.look.narration(farewell));
    0
}

/// Sets an exercise and follows the student through it. Says whether they go on to the next.
fn practise((setting, answer): Exercise<'_>, desk: &mut Desk, console: &mut Console) -> bool {
    let mut shown = Markup::default();
    for instruction in setting {
        shown
            .end_line()
            .append(&desk.look.narration(instruction.comment()))
            .append(&desk.look.typed(instruction.text()));
        desk.perform(instruction);
    }
    let start = desk.session.clone();
    let must_end = Checked::run(start.clone(), answer).status(Demands::TOTAL) == crate::session::Status::Proved;
    let task = answer.first().map_or("", Instruction::comment);
    shown.append(&desk.look.situation(&start, None)).end_line().append(&desk.look.narration(task));
    output::show(shown.prose(Style::Faint, AIDS, desk.look.width).end_line());
    while let Some(instruction) = console.next(desk) {
        match instruction.word() {
            "solution" => answer.iter().for_each(|step| output::show(Markup::source(step.text()).end_line())),
            "next" if desk.session.proving().is_none() => return true,
            _ if console.perform(desk, &instruction) == Flow::Quit => return false,
            _ => {}
        }
        let session = &desk.session;
        let standing = session.latest().filter(|work| work.closed).map(|work| session.standing(work));
        let remark = match standing {
            _ if !session.departures_from(&start).is_empty() || session.works().len() != start.works().len() => {
                desk.session = start.clone();
                "That left the exercise, so it starts afresh."
            }
            Some(standing) if !standing.is_complete() => {
                "Something was admitted, so this is not solved yet. `undo` takes steps back."
            }
            Some(standing) if must_end && !standing.is_total() => {
                "Correct if it ends; now give the loop a variant with `change variant E`."
            }
            Some(_) => {
                output::show(&Markup::of(Style::Good, "Solved."));
                return true;
            }
            None => continue,
        };
        output::show(&Markup::of(Style::Doubtful, remark));
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::Status;

    #[test]
    fn each_exercise_stands_alone_and_its_model_answer_is_proved() {
        for lesson in LESSONS {
            let instructions = Source::typed(lesson).instructions();
            for (setting, answer) in exercises(&instructions) {
                assert!(!answer.is_empty() && setting.iter().any(|step| step.word() == "spec"), "{lesson}");
                let set = Checked::run(Session::new(None), setting);
                assert_eq!(set.status(Demands::NONE), Status::Incomplete, "{lesson}");
                let checked = Checked::run(set.session, answer);
                assert_eq!(checked.status(Demands::NONE), Status::Proved, "{:?}", checked.failures);
            }
        }
    }
}
