//! One step of a demo, cut down to fit a terminal.

use super::{Look, Markup, Picture, Style};
use crate::session::{Event, Failure, Reply, Session};
use crate::syntax::ast::Query;

/// What a step of a demo shows.
pub struct Screen<'a> {
    pub narration: &'a str,
    pub command: &'a str,
    pub session: &'a Session,
    /// Absent if the command was not run.
    pub outcome: Option<&'a Result<Reply, Failure>>,
    pub draws: bool,
}

const NARRATION: usize = 0;
const COMMAND: usize = 1;
const EFFECT: usize = 2;
const PROGRAM: usize = 3;
const GOAL: usize = 4;
const PICTURES: usize = 5;
/// The order in which the parts give way, each down to so many lines.
#[rustfmt::skip]
const CUTS: [(usize, usize); 10] = [
    (PROGRAM, 5), (COMMAND, 4), (PROGRAM, 0), (COMMAND, 2), (NARRATION, 5), (GOAL, 5), (NARRATION, 3), (EFFECT, 8),
    (GOAL, 0), (PICTURES, 0),
];

/// `lines` cut down to `count`, around the first hole if there is one.
fn clipped(lines: &[Markup], count: usize) -> Vec<Markup> {
    match count {
        _ if count >= lines.len() => return lines.to_vec(),
        0 | 1 => return vec![],
        _ => {}
    }
    let dots = Markup::default().push(Style::Faint, "  ...").clone();
    let hole = lines.iter().position(|line| line.pieces().any(|(style, _)| style == Style::Hole)).unwrap_or(0);
    let start = (hole + 2).saturating_sub(count).min(lines.len() - count);
    let mut shown = lines[start..start + count].to_vec();
    for (place, is_cut) in [(0, start > 0), (count - 1, start + count < lines.len())] {
        shown[place] = if is_cut { dots.clone() } else { shown[place].clone() };
    }
    shown.retain(|_| count > 2 || start == 0);
    shown
}

impl Look {
    /// The `screen` in at most `height` lines, and whether anything had to be left out.
    pub fn screen(&self, screen: &Screen<'_>, height: usize) -> (Markup, bool) {
        let lines = |is_brief| self.parts(screen, is_brief).map(|part| part.wrapped(self.width).lines());
        let total = |parts: &[Vec<Markup>]| parts.iter().map(Vec::len).sum::<usize>();
        let mut parts = lines(false);
        let is_cut = total(&parts) > height;
        if is_cut {
            parts = lines(true);
        }
        for (part, least) in CUTS {
            let count = parts[part].len().saturating_sub(total(&parts).saturating_sub(height));
            parts[part] = clipped(&parts[part], count.max(least));
        }
        let mut markup = Markup::default();
        parts.iter().flatten().take(height).for_each(|line| _ = markup.append(line).end_line());
        (markup, is_cut)
    }

    fn parts(&self, screen: &Screen<'_>, is_brief: bool) -> [Markup; 6] {
        let (session, mut parts) = (screen.session, <[Markup; 6]>::default());
        (parts[NARRATION], parts[COMMAND]) = (self.narration(screen.narration), self.typed(screen.command));
        let failure =
            |failure: &Failure| if is_brief { self.failure(&failure.clone().brief()) } else { self.failure(failure) };
        match screen.outcome {
            None => {}
            Some(Err(error)) => parts[EFFECT] = failure(error),
            Some(Ok(Reply { event: Event::Asked(query), .. })) => {
                parts[EFFECT] = self.answer(session, query).unwrap_or_else(|error| failure(&error))
            }
            Some(Ok(reply)) => {
                let (effect, next) = self.effect(session, reply);
                parts[EFFECT] = match &reply.event {
                    Event::Stepped { conditions, .. }
                        if is_brief
                            && conditions.len() > 1
                            && session.conditions()[conditions.clone()].iter().all(|it| it.outcome.is_proved()) =>
                    {
                        Markup::of(Style::Good, format!("c{} to c{} proved", conditions.start + 1, conditions.end))
                    }
                    _ => effect,
                };
                if let Some(earlier) = next {
                    (parts[PROGRAM], parts[GOAL]) = (self.so_far(session), self.next_up(session, earlier));
                }
            }
        }
        // A counterexample has a picture of its own.
        if screen.draws && !(is_brief && matches!(screen.outcome, Some(Err(_)))) {
            parts[PICTURES] =
                if is_brief { self.sketch(session) } else { self.answer(session, &Query::Draw).unwrap_or_default() };
        }
        parts
    }

    /// The first goal's heaps with their headings in the margin, and without the facts that the goal shows too.
    fn sketch(&self, session: &Session) -> Markup {
        let (Ok((_, goal)), mut markup) = (session.goal(), Markup::default()) else { return Markup::default() };
        for (name, side) in
            [("pre", goal.pre()), ("post", goal.post())].into_iter().filter(|(_, side)| side.is_spatial())
        {
            for (case, picture) in Picture::of_assertion(side, goal.scope(), self.printer()).iter().enumerate() {
                let drawn = if picture.nodes.is_empty() {
                    Markup::of(Style::Faint, "the heap is empty")
                } else {
                    self.narrower(5).picture(picture)
                };
                for (place, line) in drawn.lines().iter().enumerate() {
                    let heading = if place > 0 {
                        ""
                    } else if case > 0 {
                        "or"
                    } else {
                        name
                    };
                    markup.push(Style::Heading, format!("{heading:<5}")).append(line).end_line();
                }
            }
        }
        markup
    }
}
