//! The panels of a slide that draw assertions.

use super::svg;
use super::text::{escaped, panel};
use crate::logic::{Term, Var};
use crate::render::{Look, Picture};
use crate::syntax::one_line;

/// The disjuncts of an assertion that are drawn.
const MOST_CASES: usize = 4;

/// Pictures of those assertions that speak of the heap, each under its heading.
pub fn heaps(sides: [(&str, &Term); 2], scope: &[Var], look: Look) -> String {
    let drawn = |(heading, assertion): (&str, &Term)| {
        let cases = Picture::of_assertion(assertion, scope, look.printer());
        let case = |picture: &Picture| {
            // The goal above has all the facts; these are the ones that tell the cases apart.
            let own = picture.facts.iter().filter(|fact| !cases.iter().all(|other| other.facts.contains(fact)));
            let own = Term::and(own.cloned());
            let facts = format!("<p class=\"facts\">{}</p>", escaped(&one_line(&look.printer().term(&own))));
            svg::drawing(picture) + if own.is_true() { "" } else { &facts }
        };
        let more = (cases.len() > MOST_CASES).then(|| format!("<p>{} more</p>", cases.len() - MOST_CASES));
        let shown: Vec<String> = cases.iter().take(MOST_CASES).map(case).chain(more).collect();
        panel(heading, &shown.join("<p class=\"or\">or</p>"))
    };
    let panels: String = sides.into_iter().filter(|(_, assertion)| assertion.is_spatial()).map(drawn).collect();
    format!("<div class=\"heaps\">{panels}</div>")
}
