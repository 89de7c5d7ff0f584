//! A handout: each derivation as chains of refinement steps.
//!
//! A chain starts from a goal and grows straight-line code. It ends where a step leaves a loop, a conditional or
//! several goals; those goals get names, and each starts a chain of its own.

mod text;

use std::collections::BTreeMap;

use self::text::{code, plain, prose};
use super::script::laid_out;
use super::story::{Refined, Scene, Story, first_word, paragraphs};
use crate::calculus::{Form, GoalId};
use crate::program::Program;
use crate::render::report::{bracketed, verdict};
use crate::render::view::{given, kept};
use crate::render::{Look, Markup, Style, correctness};
use crate::session::{Failure, Session, Work, label};
use crate::syntax::{Doc, Mark, Printer, one_line};

const LOOK: Look = Look { width: 104, unicode: true };
/// A goal that starts a chain is written out where it arises too, unless it is longer than this.
const LONGEST_REPEATED: usize = 80;
/// Each step repeats the code of its chain, so a chain is cut after this many.
const LONGEST_CHAIN: usize = 10;

/// A step's place among the chains of its derivation.
struct Link {
    /// The goal that its chain starts from.
    root: GoalId,
    /// Its number in the derivation, from 1.
    number: usize,
    /// How many steps of the chain come before it.
    position: usize,
}

/// The chains of a whole story.
#[derive(Default)]
struct Plan {
    /// For each entry that is a step.
    links: BTreeMap<usize, Link>,
    /// For each derivation, the goals that start a chain, with the number in their name.
    names: Vec<BTreeMap<GoalId, usize>>,
}

impl Plan {
    fn of(story: &Story) -> Plan {
        // Of each step: its derivation, its goal, and the one goal in which its chain can go on.
        let steps = story.scenes(|scene| {
            let Refined { work, goal, laws, .. } = scene.refined()?;
            let is_straight = laws.iter().all(|law| matches!(law.form, Form::Sequence(..) | Form::Local(_)));
            let is_single = work.stack.goals().len() == scene.before.works().get(work.id())?.stack.goals().len();
            Some((work.id(), goal, work.stack.first_id().filter(|_| is_straight && is_single)))
        });
        let mut plan = Plan { names: vec![BTreeMap::new(); story.session().works().len()], ..Plan::default() };
        let mut counts = vec![0; plan.names.len()];
        for (place, (work, goal, _)) in steps.iter().enumerate().filter_map(|(place, step)| Some((place, (*step)?))) {
            let previous = place.checked_sub(1).and_then(|place| Some((plan.links.get(&place)?, steps[place]?.2)));
            let (root, position) = match previous {
                Some((link, next)) if next == Some(goal) && link.position < LONGEST_CHAIN => {
                    (link.root, link.position + 1)
                }
                _ => (goal, 0),
            };
            let names = &mut plan.names[work];
            if position == 0 && goal != 0 {
                names.insert(goal, names.len() + 1);
            }
            counts[work] += 1;
            plan.links.insert(place, Link { root, number: counts[work], position });
        }
        plan
    }
}

/// The story as a whole document for pdflatex.
pub fn latex(story: &Story) -> Result<String, Failure> {
    let (narration, plan, session) = (story.bounded_narration()?, Plan::of(story), story.session());
    let parts = story.scenes(|scene| {
        let comment = narration[scene.place].as_ref()?;
        let text = match scene.refined().zip(plan.links.get(&scene.place)) {
            Some((refined, link)) => {
                let work = refined.work.id();
                let reasons = remarks("reason", comment) + &conditions(&session.works()[work], &refined);
                step(scene.after, &refined, link, &plan.names[work], &reasons)
            }
            None => statement(scene, remarks("remark", comment)),
        };
        // A derivation's result comes at its `qed`, or else after the last command that could belong to it.
        let is_last =
            session.history().get(scene.place + 1).is_none_or(|next| matches!(next.saved.word(), "spec" | "switch"));
        let is_closed = scene.before.current().is_some() && scene.after.current().is_none();
        let ended = scene.after.latest().filter(|work| is_closed || (is_last && !work.closed));
        Some(
            text + &ended
                .iter()
                .flat_map(|work| scene.after.joined(work))
                .map(|work| result(scene.after, work))
                .collect::<String>(),
        )
    });
    let (preamble, title) = (include_str!("preamble.tex"), prose(&story.title));
    let body: String = parts.into_iter().flatten().chain([remarks("remark", &story.epilogue())]).collect();
    Ok(format!("{preamble}\n\\begin{{document}}\n{{\\LARGE\\strut {title}\\par}}\\medskip\n{body}\\end{{document}}\n"))
}

/// Each paragraph of a comment, as the argument of `command`.
fn remarks(command: &str, comment: &str) -> String {
    paragraphs(comment).iter().map(|text| format!("\\{command}{{{}}}\n", prose(text))).collect()
}

/// A command that is not a step: a definition, the start of a derivation, or part of a proof.
fn statement(scene: &Scene<'_>, remarks: String) -> String {
    let Scene { before, after, .. } = scene;
    let word = first_word(scene.command());
    let is_inside = before.proving().is_some() && after.proving().is_some() && word != "lemma";
    let mut source = Markup::default();
    source.indented(if is_inside { 2 } else { 0 }, &Markup::source(&laid_out(scene.command())));
    match (word, after.latest(), after.claims().last()) {
        ("spec" | "switch", Some(work), _) if after.proving().is_none() => {
            let names: Vec<&str> = after.joined(work).iter().map(|it| &*it.contract.symbol.name).collect();
            format!("\n\\section*{{{}}}\n{remarks}", plain(&names.join(", ")))
        }
        ("goal", ..) => remarks,
        ("qed", ..) if before.proving().is_none() => remarks,
        (.., Some(claim)) if after.claims().len() > before.claims().len() && word != "lemma" => {
            let (_, verdict, rests) = verdict(&claim.outcome);
            let gap = if word == "check" { "\\medskip\n" } else { "" };
            format!("{gap}{remarks}{}\\condition{{{}}}\n", code(&source), prose(&format!("{verdict}{rests}")))
        }
        _ if before.proving().is_some() => remarks + &code(&source),
        _ => format!("\\medskip\n{remarks}{}", code(&source)),
    }
}

fn step(
    session: &Session,
    refined: &Refined<'_>,
    link: &Link,
    names: &BTreeMap<GoalId, usize>,
    reasons: &str,
) -> String {
    let derivation = refined.work.stack.derivation();
    let start = if link.position == 0 {
        let goal = derivation.goal(link.root);
        let abbreviations = session.abbreviations(refined.work, goal);
        let doc = specification(session, refined.work, link.root);
        let mut doc = names.get(&link.root).map(|number| name(*number).append(" = ")).unwrap_or(Doc::nil()).append(doc);
        for (word, facts) in [("given ", given(goal)), ("keep ", kept(goal))].into_iter().filter(|it| !it.1.is_true()) {
            let facts = Printer { abbreviations: &abbreviations, ..LOOK.printer() }.term(&facts);
            let word = Doc::text(word).annotate(Mark::Keyword);
            doc = doc.append(Doc::hardline().append(word).append(facts.nest(4)).nest(2));
        }
        let gap = match link.root {
            0 if refined.work.group().len() > 1 => {
                format!("\\subsection*{{{}}}\n", plain(&refined.work.contract.symbol.name))
            }
            0 => "\\medskip\n".to_owned(),
            _ => "\n\\block\n".to_owned(),
        };
        format!("{gap}{}", code(Markup::default().doc(&doc, LOOK.width)))
    } else {
        "\\pause{8}\n".to_owned()
    };
    let program = code(&with_goals(session, refined.work, &derivation.program(link.root, &Some), names));
    format!("{start}\\step{{{}}}{{{}}}\n{reasons}\\smallskip\n{program}", link.number, refined.law_names())
}

/// A step's side conditions, with the verdicts that they have in the end.
fn conditions(finished: &Work, refined: &Refined<'_>) -> String {
    let condition = |place: usize| {
        let settled = &finished.stack.derivation().conditions()[place];
        let (_, word, rests) = verdict(&settled.outcome);
        let text = format!("{} {word}: {}{rests}", label(place), settled.condition.purpose);
        format!("\\condition{{{}}}\n", prose(&text))
    };
    refined.conditions.clone().map(condition).collect()
}

fn result(session: &Session, work: &Work) -> String {
    let derivation = work.stack.derivation();
    let (_, word, reasons) = correctness(&session.standing(work));
    let reasons = bracketed(&reasons);
    let mut markup = Markup::default();
    markup.doc(&LOOK.printer().contract(&work.contract), LOOK.width).end_line();
    markup.indented(2, &with_goals(session, work, &derivation.program(0, &Some), &BTreeMap::new()));
    format!(
        "\n\\block\n\\remark{{The program is \\textbf{{{word}}}{}.}}\n{}\\bigskip\n",
        prose(&reasons),
        code(&markup)
    )
}

/// A program whose holes are numbered by their goals, with each written out or named.
fn with_goals(session: &Session, work: &Work, program: &Program, names: &BTreeMap<GoalId, usize>) -> Markup {
    let abbreviations = session.abbreviations(work, work.stack.derivation().goal(0));
    let (mut outline, mut markup) = (Markup::default(), Markup::default());
    outline.doc(&Printer { abbreviations: &abbreviations, ..LOOK.printer() }.program(program), LOOK.width);
    for (style, text) in outline.pieces() {
        let Some(id) = text.strip_prefix('?').filter(|_| style == Style::Hole).and_then(|id| id.parse().ok()) else {
            markup.push(style, text);
            continue;
        };
        let doc = specification(session, work, id);
        let doc = match names.get(&id) {
            Some(number) if one_line(&doc).chars().count() > LONGEST_REPEATED => name(*number),
            Some(number) => name(*number).append(" = ").append(doc),
            None => doc,
        };
        markup.doc(&doc, LOOK.width);
    }
    markup
}

fn name(number: usize) -> Doc {
    Doc::text(format!("G{number}")).annotate(Mark::Defined)
}

/// `w : ⟦P, Q⟧`
fn specification(session: &Session, work: &Work, id: GoalId) -> Doc {
    let goal = work.stack.derivation().goal(id);
    let abbreviations = session.abbreviations(work, goal);
    let printer = Printer { abbreviations: &abbreviations, ..LOOK.printer() };
    let frame = Doc::intersperse(goal.frame().iter().map(|var| var.name.to_string()), ", ").append(" :");
    let inside = printer.term(goal.pre()).append(",").append(Doc::line()).append(printer.term(goal.post()));
    let brackets = Doc::text("⟦").append(inside.nest(1)).append("⟧").group();
    frame.append(Doc::line().append(brackets).nest(2)).group()
}
