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
use crate::logic::Name;
use crate::program::Program;
use crate::render::report::verdict;
use crate::render::{Look, Markup, Style, correctness};
use crate::session::{Failure, Session, Work, label};
use crate::syntax::{Doc, Printer};

const LOOK: Look = Look { width: 104, unicode: true };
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
    /// For each derivation, the goals that start a chain or stay open, with the number in their name.
    names: Vec<BTreeMap<GoalId, usize>>,
}

impl Plan {
    fn of(story: &Story) -> Plan {
        // Of each step: its derivation, its goal, and the one goal in which its chain can go on.
        let steps = story.scenes(|scene| {
            let Refined { work, goal, laws, .. } = scene.refined()?;
            let is_straight = laws.iter().all(|law| matches!(law.form, Form::Sequence(..) | Form::Local(_)));
            let is_single = work.stack.goals().len() == scene.before.current()?.stack.goals().len();
            Some((scene.after.works().len() - 1, goal, work.stack.first_id().filter(|_| is_straight && is_single)))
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
        let remarks = paragraphs(narration[scene.place].as_ref()?);
        let remarks: String = remarks.iter().map(|text| format!("\\remark{{{}}}\n", prose(text))).collect();
        let text = match scene.refined().zip(plan.links.get(&scene.place)) {
            Some((refined, link)) => {
                let work = scene.after.works().len() - 1;
                step(scene.after, &refined, link, &plan.names[work], &remarks)
                    + &conditions(&session.works()[work], &refined)
            }
            None => statement(scene, remarks),
        };
        // A derivation's result comes at its `qed`, or else after the last command that could belong to it.
        let is_last =
            session.history().get(scene.place + 1).is_none_or(|next| first_word(&next.saved.command) == "spec");
        let is_closed = scene.before.current().is_some() && scene.after.current().is_none();
        let ended = scene.after.works().last().filter(|work| is_closed || (is_last && !work.closed));
        Some(text + &ended.map(|work| result(scene.after, work)).unwrap_or_default())
    });
    let (preamble, title) = (include_str!("preamble.tex"), plain(&story.title));
    let body: String = parts.into_iter().flatten().collect();
    Ok(format!("{preamble}\n\\begin{{document}}\n{{\\LARGE\\strut {title}\\par}}\\medskip\n{body}\\end{{document}}\n"))
}

/// A command that is not a step: a definition, the start of a derivation, or part of a proof.
fn statement(scene: &Scene<'_>, remarks: String) -> String {
    let Scene { before, after, .. } = scene;
    let word = first_word(scene.command());
    let is_inside = before.proving().is_some() && after.proving().is_some() && word != "lemma";
    let mut source = Markup::default();
    source.indented(if is_inside { 2 } else { 0 }, &Markup::source(&laid_out(scene.command())));
    match (word, after.works().last(), after.claims().last()) {
        ("spec", Some(work), _) => {
            format!("\n\\section*{{{}}}\n{remarks}", plain(&work.stack.derivation().contract().symbol.name))
        }
        ("goal", ..) => remarks,
        ("qed", ..) if before.proving().is_none() => remarks,
        (.., Some(claim)) if after.claims().len() > before.claims().len() && word != "lemma" => {
            let (_, verdict, rests) = verdict(&claim.outcome);
            format!("{remarks}{}\\condition{{{}}}\n", code(&source), prose(&format!("{verdict}{rests}")))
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
    remarks: &str,
) -> String {
    let derivation = refined.work.stack.derivation();
    let shown = |program: &Program, names| code(&with_goals(session, refined.work, program, names));
    let mut text = String::new();
    if link.position == 0 {
        text += if link.root == 0 { "\\medskip\n" } else { "\n\\block\n" };
        text += &shown(&Program::Hole(Some(link.root), derivation.goal(link.root).specification()), names);
    }
    let program = shown(&derivation.program(link.root, &Some), names);
    format!("{text}\\step{{{}}}{{{}}}\n{remarks}{program}", link.number, refined.law_names())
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
    let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join("; ")) };
    let mut markup = Markup::default();
    markup.doc(&LOOK.printer().contract(derivation.contract()), LOOK.width).end_line();
    markup.indented(2, &with_goals(session, work, &derivation.program(0, &Some), &BTreeMap::new()));
    format!(
        "\n\\block\n\\remark{{The program is \\textbf{{{word}}}{}.}}\n{}\\bigskip\n",
        prose(&reasons),
        code(&markup)
    )
}

/// A program whose holes are numbered by their goals, with each written out after its name.
fn with_goals(session: &Session, work: &Work, program: &Program, names: &BTreeMap<GoalId, usize>) -> Markup {
    let derivation = work.stack.derivation();
    let abbreviations = |goal| session.abbreviations(work, derivation.goal(goal));
    let printer = |abbreviations| -> Printer<'_> { Printer { abbreviations, ..LOOK.printer() } };
    let (outermost, mut outline, mut markup) = (abbreviations(0), Markup::default(), Markup::default());
    outline.doc(&printer(&outermost).program(program), LOOK.width);
    for (style, text) in outline.pieces() {
        let Some(id) = text.strip_prefix('?').filter(|_| style == Style::Hole).and_then(|id| id.parse().ok()) else {
            markup.push(style, text);
            continue;
        };
        let (goal, own) = (derivation.goal(id), abbreviations(id));
        let printer = Printer { abbreviations: &own, ..LOOK.printer() };
        if let Some(number) = names.get(&id) {
            markup.push(Style::Defined, format!("G{number}")).plain(" = ");
        }
        let frame: Vec<&Name> = goal.frame().iter().map(|var| &var.name).collect();
        let frame = Doc::intersperse(frame.iter().map(|name| name.to_string()), ", ").append(" : ⟦");
        let inside = printer.term(goal.pre()).append(",").append(Doc::line()).append(printer.term(goal.post()));
        let doc = frame.append(inside.nest(4)).append("⟧").group();
        markup.doc(&doc, LOOK.width);
    }
    markup
}
