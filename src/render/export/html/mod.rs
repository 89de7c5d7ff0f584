//! Slides in one offline file: a slide for each command.

mod heaps;
mod svg;
mod text;
mod wrong;

use self::heaps::heaps;
use self::text::{block, escaped, panel, prose, remarks, styled};
use super::script::laid_out;
use super::story::{Aside, Scene, Story, first_word, is_definition};
use crate::calculus::{Form, Goal};
use crate::program::Command;
use crate::render::report::{bracketed, verdict};
use crate::render::{Look, Markup, Style, correctness, counted};
use crate::session::{Failure, Session, Subject, Work, label};

/// The layouts of the narrow column, of the wide one, and of a slide with only one.
const NARROW: Look = Look { width: 46, unicode: true };
const WIDE: Look = Look { width: 59, unicode: true };
const WHOLE: Look = Look { width: 90, unicode: true };
/// The lines of a long program that are shown on each side of what has changed.
const CONTEXT: usize = 40;
/// The lines of definitions that share a slide.
const MOST_LINES: usize = 16;

struct Slide {
    topic: String,
    narration: String,
    body: String,
    /// Whether it only has definitions, so that the next may join it.
    is_preamble: bool,
    /// The verdict on the derivation or claim that it starts, for the list of contents.
    verdict: Option<Markup>,
}

/// The story as a page that steps through it.
pub fn html(story: &Story) -> Result<String, Failure> {
    let (narration, mut slides) = (story.bounded_narration()?, Vec::<Slide>::new());
    let narrated = |scene: &Scene<'_>| Some(slide(story.session(), scene, narration[scene.place].clone()?));
    let mut asides = story.asides.iter().peekable();
    let with_mistakes = |(place, slide): (usize, Option<Slide>)| {
        let earlier = std::iter::from_fn(|| asides.next_if(|aside| aside.entries.start <= place));
        earlier.filter_map(mistake).chain(slide).collect::<Vec<_>>()
    };
    for slide in story.scenes(narrated).into_iter().chain([None]).enumerate().flat_map(with_mistakes) {
        let joins = |last: &&mut Slide| {
            let length = last.body.lines().chain(slide.body.lines()).count();
            last.is_preamble && slide.is_preamble && slide.narration.is_empty() && length <= MOST_LINES
        };
        match slides.last_mut().filter(joins) {
            Some(last) => last.body += &slide.body,
            None => slides.push(slide),
        }
    }
    if let Some(last) = slides.last_mut() {
        last.body += &remarks(&story.epilogue());
    }
    let (title, style, script) = (escaped(&story.title), include_str!("page.css"), include_str!("page.js"));
    let section = |Slide { topic, narration, body, .. }: &Slide| {
        let (topic, narration) = (escaped(topic), remarks(narration));
        format!("<section>\n<header><h2>{topic}</h2><div>{narration}</div></header>\n{body}</section>\n")
    };
    let sections: String = [cover(story, &slides)].into_iter().chain(slides.iter().map(section)).collect();
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main>
{sections}</main>
<nav>
<span>{title}</span>
<progress aria-label="Progress"></progress>
<output aria-live="polite"></output>
<button value="ArrowLeft" title="Left arrow or Page Up">← Back</button>
<button value="ArrowRight" title="Right arrow, space or Page Down">Next →</button>
<button value="t" title="T">Light / dark</button>
</nav>
<script type="module">
{script}</script>
</body>
</html>
"#
    ))
}

/// The first slide: the title, what is derived or claimed with a link to each, and the keys.
fn cover(story: &Story, slides: &[Slide]) -> String {
    let item = |(number, slide): (usize, &Slide)| {
        let (topic, verdict) = (escaped(&slide.topic), styled(slide.verdict.as_ref()?));
        Some(format!("<li><a href=\"#{number}\">{topic}</a> {verdict}</li>\n"))
    };
    let (title, items) = (prose(&story.title), (2..).zip(slides).filter_map(item).collect::<String>());
    let keys =
        "<kbd>←</kbd> <kbd>→</kbd> step, <kbd>S</kbd> shows the side conditions in full, <kbd>T</kbd> is light or dark";
    format!(
        "<section class=\"cover\">\n<h1>{title}</h1>\n<ul>\n{items}</ul>\n<p class=\"keys\">{keys}</p>\n</section>\n"
    )
}

/// What came, in the `finished` session, of the derivation or claim that the entry at `place` starts.
fn final_verdict(finished: &Session, place: usize) -> Option<Markup> {
    let (style, word, reasons) = match finished.works().iter().find(|work| work.entry == place) {
        Some(work) if finished.is_replaced(work) => (Style::Faint, "replaced by a later attempt", String::new()),
        Some(work) => {
            let (style, word, reasons) = correctness(&finished.standing(work));
            (style, word, bracketed(&reasons))
        }
        None => verdict(&finished.claims().iter().find(|claim| claim.entry == place)?.outcome),
    };
    Some(Markup::default().push(style, word).push(Style::Faint, reasons.replace('`', "")).clone())
}

/// The slide of a command that is wrong.
fn mistake(Aside { comment, command, failure, .. }: &Aside) -> Option<Slide> {
    let body = wrong::body(failure.as_ref()?, NARROW, WIDE);
    let body = format!("<pre class=\"command\">{}</pre>\n{body}", styled(&Markup::source(&laid_out(command))));
    let verdict = Some(Markup::default().push(Style::Bad, "wrong").clone());
    Some(Slide { topic: "a mistake".to_owned(), narration: comment.clone(), body, is_preamble: false, verdict })
}

fn slide(finished: &Session, scene: &Scene<'_>, narration: String) -> Slide {
    let Scene { before, after, .. } = scene;
    let text = match first_word(scene.command()) {
        // The program has a panel of its own.
        word @ ("hoare" | "refinement") if scene.command().contains('\n') => Markup::source(word).plain(" …").clone(),
        _ => Markup::source(&laid_out(scene.command())),
    };
    let command = format!("<pre class=\"command\">{}</pre>\n", styled(&text));
    let is_claimed = after.claims().len() > before.claims().len()
        && !["spec", "switch", "question"].contains(&first_word(scene.command()));
    let work = after.latest().filter(|_| after.current().or(before.current()).is_some());
    let (topic, body) = match (after.proving().map(|proving| &proving.subject), after.claims().last(), work) {
        (Some(subject), ..) => {
            let topic = match subject {
                Subject::Lemma(name) => format!("lemma {name}"),
                Subject::Condition(place) => format!("side condition {}", label(*place)),
            };
            (topic, command + &panel("Proof", &block(&WHOLE.situation(after, None))))
        }
        (_, Some(claim), _) if is_claimed => {
            let topic = claim.lemma.as_ref().map_or("entailment".to_owned(), |name| format!("lemma {name}"));
            let statement = claim.lemma.as_ref().map(|_| block(&WHOLE.sequent("", &claim.sequent)));
            (topic, command + &panel("Verdict", &(statement.unwrap_or_default() + &block(&WHOLE.claim(claim)))))
        }
        (.., Some(work)) if work.group().len() > 1 && ["spec", "qed"].contains(&first_word(scene.command())) => {
            joined(after, work, command)
        }
        (.., Some(work)) => (work.contract.symbol.name.to_string(), step(scene, work, command)),
        _ => ("definitions".to_owned(), command),
    };
    let is_preamble = is_definition(scene.command()) && work.is_none() && after.proving().is_none();
    Slide { topic, narration, body, is_preamble, verdict: final_verdict(finished, scene.place) }
}

/// The topic and the body of the slide that starts or ends joined specs: the goal or the result of each.
fn joined(session: &Session, work: &Work, command: String) -> (String, String) {
    let member = |work: &Work| {
        let text = if work.closed { WHOLE.result(session, work) } else { WHOLE.goals(session, work) };
        panel(&format!("<code>{}</code>", escaped(&work.contract.symbol.name)), &block(&text))
    };
    let names: Vec<&str> = session.joined(work).iter().map(|it| &*it.contract.symbol.name).collect();
    (names.join(", "), command + &session.joined(work).iter().map(member).collect::<String>())
}

/// A command inside a derivation: the law and its side conditions, the program so far, and the next goal.
fn step(scene: &Scene<'_>, work: &Work, command: String) -> String {
    let (refined, derivation) = (scene.refined(), work.stack.derivation());
    let law = refined.as_ref().map(|refined| match (refined.laws.len(), refined.law_statement()) {
        (1, statement) => (refined.law_names(), format!("<code>{}</code>", escaped(&statement.unwrap_or_default()))),
        (count, _) => (counted(count, "law"), format!("<span class=\"faint\">{}</span>", refined.law_names())),
    });
    let law = law.map(|(name, more)| format!("<p class=\"law\"><b>{name}</b>{more}</p>\n")).unwrap_or_default();
    let places = match (&refined, scene.before.proving().map(|proving| &proving.subject)) {
        (Some(refined), _) => refined.conditions.clone(),
        (_, Some(Subject::Condition(place))) if *place < derivation.conditions().len() => *place..*place + 1,
        _ => 0..0,
    };
    let conditions: String = places.map(|place| side_condition(work, place)).collect();
    let conditions = if conditions.is_empty() { conditions } else { panel("Side conditions", &conditions) };
    let earlier = scene.before.works().get(work.id());
    let earlier = earlier.map(|earlier| NARROW.program(scene.before, earlier)).unwrap_or_default();
    let program = panel("Program", &changes(&earlier, &NARROW.program(scene.after, work)));
    // A command is drawn between the heaps before and after it. Any other step leaves the heap as it is.
    let run = refined.as_ref().and_then(|it| match it.laws.as_slice() {
        [only] if matches!(&only.form, Form::Sequence(Some(command), _) if *command != Command::Skip) => {
            let (start, rest) = (derivation.goal(it.goal), only.goals.clone().next().map(|id| derivation.goal(id)));
            let sides =
                [("Heap before this step", start.pre()), ("Heap after it", rest.map_or(start.post(), Goal::pre))];
            Some(heaps(sides, rest.unwrap_or(start).scope(), WIDE))
        }
        _ => None,
    });
    let last_command = run.clone().unwrap_or_default();
    let drawn = |goal: &Goal, [first, second]: [&str; 2]| {
        run.unwrap_or_else(|| heaps([(first, goal.pre()), (second, goal.post())], goal.scope(), WIDE))
    };
    let (left, right) = match work.stack.first() {
        Some(goal) => {
            let is_new = |first_new| work.stack.first_id() >= Some(first_new);
            let parent = refined.filter(|refined| refined.laws.first().is_some_and(|law| is_new(law.goals.start)));
            let parent = parent.map(|refined| derivation.goal(refined.goal));
            let next =
                next_goal(scene.after, work, goal, parent) + &drawn(goal, ["Heap at this goal", "Heap to reach"]);
            // Pictures fill the right column; without them it has the more room.
            let is_drawn = goal.pre().is_spatial() || goal.post().is_spatial();
            if is_drawn { (program + &conditions, next) } else { (program, conditions + &next) }
        }
        None if conditions.is_empty() => {
            (program, outcome(scene.after, work) + &drawn(derivation.goal(0), ["Heap at the start", "Heap at the end"]))
        }
        None if last_command.contains("<svg") => (program + &conditions, outcome(scene.after, work) + &last_command),
        None => (program, conditions + &outcome(scene.after, work)),
    };
    format!("{command}{law}<div class=\"columns\"><div>\n{left}</div><div>\n{right}</div></div>\n")
}

fn side_condition(work: &Work, place: usize) -> String {
    let settled = &work.stack.derivation().conditions()[place];
    let (style, word, rests) = verdict(&settled.outcome);
    let mut heading = Markup::default();
    heading.push(style, format!("{} {word}", label(place)));
    format!(
        "<details{}><summary>{} {}</summary>{}</details>\n",
        if settled.outcome.is_proved() { "" } else { " open" },
        styled(&heading),
        prose(&format!("{}{rests}", settled.condition.purpose)),
        block(&NARROW.sequent("", &settled.condition.sequent))
    )
}

fn next_goal(session: &Session, work: &Work, goal: &Goal, parent: Option<&Goal>) -> String {
    let frame: Vec<&str> = goal.frame().iter().map(|var| &*var.name).collect();
    let frame = if frame.is_empty() { "no variable".to_owned() } else { frame.join(", ") };
    let of = if work.stack.goals().len() > 1 { format!(" of {}", work.stack.goals().len()) } else { String::new() };
    let heading = format!("Goal ?1{of}, which may assign <code>{}</code>", escaped(&frame));
    let text = block(&WIDE.conditions_of(goal, &session.abbreviations(work, goal), parent));
    panel(&heading, &text)
}

fn outcome(session: &Session, work: &Work) -> String {
    if let Some((next, goal)) = session.next_joined().and_then(|next| Some((next, next.stack.first()?))) {
        let name = escaped(&next.contract.symbol.name);
        return format!("<p>The next steps derive <code>{name}</code>.</p>\n{}", next_goal(session, next, goal, None));
    }
    let (style, word, reasons) = correctness(&session.standing(work));
    let reasons: String = reasons.iter().map(|reason| format!("<p>{}</p>", prose(reason))).collect();
    let verdict = format!("<p class=\"verdict\">{}</p>{reasons}", styled(Markup::default().push(style, word)));
    let mut contract = Markup::default();
    contract.doc(&WIDE.printer().contract(&work.contract), WIDE.width);
    panel("No goal is left", &(verdict + &block(&contract)))
}

/// The program `now`, in which the lines between those that it shares with `earlier` stand out.
fn changes(earlier: &Markup, now: &Markup) -> String {
    // A line is the same if it has only gained a semicolon or its goal has another number.
    let key = |line: &Markup| {
        let pieces = line.pieces().map(|(style, text)| if style == Style::Hole { "?" } else { text });
        pieces.collect::<String>().trim_end_matches(';').to_owned()
    };
    let shown = now.lines();
    let (old, new): (Vec<_>, Vec<_>) = (earlier.lines().iter().map(key).collect(), shown.iter().map(key).collect());
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let end = new.len() - old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let window = start.saturating_sub(if start == end { 2 * CONTEXT } else { CONTEXT })..new.len().min(end + CONTEXT);
    let line = |place: usize| {
        let class = if (start..end).contains(&place) && !old.is_empty() { " class=\"new\"" } else { "" };
        format!("<div{class}>{}</div>", styled(&shown[place]))
    };
    let dots = |is_cut: bool| if is_cut { "<div>⋮</div>" } else { "" };
    let (above, below) = (dots(window.start > 0), dots(window.end < new.len()));
    format!("<div class=\"program\">{above}{}{below}</div>", window.map(line).collect::<String>())
}
