//! The slide of a wrong command, with its counterexample.

use super::svg;
use super::text::{block, panel, prose, styled};
use crate::entail::Verdict;
use crate::render::state::cells;
use crate::render::{Look, Markup, Picture, Style};
use crate::semantics::State;
use crate::session::Failure;

/// The explanation names cells by their addresses.
fn with_addresses(mut picture: Picture) -> Picture {
    for node in &mut picture.nodes {
        let address = node.fields.first().map(|field| field.address.clone()).unwrap_or_default();
        node.names =
            vec![if node.names.is_empty() { address } else { format!("{} = {address}", node.names.join(" = ")) }];
    }
    picture
}

/// What follows the command on its slide.
pub fn body(failure: &Failure, narrow: Look, wide: Look) -> String {
    let said = |text: &str| format!("<p>{}</p>", prose(text));
    let verdict = format!("<p class=\"verdict\">{}</p>", styled(Markup::default().push(Style::Bad, "wrong")));
    let message = failure.message.trim_start_matches("this step is wrong: ");
    let (mut left, mut right) = (panel("Verdict", &(verdict + &said(message))), String::new());
    if let Some((evidence, Verdict::Refuted(found))) = failure.evidence.as_ref().map(|it| (it, &it.verdict)) {
        left += &panel("Refuted", &block(&narrow.sequent("", &evidence.sequent)));
        let values = wide.state(&State { store: found.state.store.clone(), ..State::default() }, &[], false);
        let is_drawn = evidence.sequent.terms().any(|side| side.is_spatial());
        let heap = if is_drawn {
            svg::drawing(&with_addresses(Picture::of_state(&found.state, &cells(&found.failure))))
        } else {
            String::new()
        };
        let why = said(&format!("Here {}.", wide.explanation(&found.failure, &found.state)));
        right += &panel(
            if evidence.is_after { "Counterexample, after the command" } else { "Counterexample" },
            &(block(&values) + &heap + &why),
        );
    }
    if let causes @ [_, ..] = failure
        .causes
        .iter()
        .chain(&failure.help)
        .map(|it| format!("<li>{}</li>", prose(it)))
        .collect::<Vec<_>>()
        .as_slice()
    {
        right += &panel("Cause", &format!("<ul>{}</ul>", causes.concat()));
    }
    if let Some(trial) = failure.run.as_ref().filter(|_| failure.evidence.is_none()) {
        right += &panel("Counterexample", &block(&wide.wrong_run(trial, false)));
    }
    format!("<div class=\"columns\"><div>\n{left}</div><div>\n{right}</div></div>\n")
}
