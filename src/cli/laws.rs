//! `refine laws`: the laws of the calculus, and their checks against the paper's semantics.

use super::output;
use crate::render::{Look, Markup, Style};
use crate::semantics::algebra::{LAWS, MISPRINTS, THEOREMS, Tally};

/// The column at which a claim starts.
const MARGIN: usize = 24;

/// Lists the laws or checks them, and gives the exit code.
pub fn run(check: bool, look: Look) -> u8 {
    if !check {
        output::show(&look.laws());
        return 0;
    }
    let mut as_expected = true;
    output::show(&Markup::of(Style::Heading, "The algebra, on every case in small models of heaps and multisets"));
    for theorem in THEOREMS {
        as_expected &= report(theorem.statement, &(theorem.check)(), look);
    }
    output::show(&Markup::of(Style::Heading, "\nThe laws of refinement"));
    for law in LAWS {
        as_expected &= report(&format!("{}: {}", law.name, law.statement), &(law.check)(), look);
    }
    output::show(&Markup::of(Style::Heading, "\nThe paper's misprints, which must fail"));
    for misprint in MISPRINTS {
        as_expected &= !report(misprint.printed, &(misprint.check)(), look);
        output::show(&remark("rightly, ", misprint.right, look));
    }
    u8::from(!as_expected)
}

/// Shows what came of a check, and says whether the claim held.
fn report(claim: &str, tally: &Tally, look: Look) -> bool {
    let mut markup = Markup::default();
    match tally.countermodel {
        None => markup.push(Style::Good, "  holds").plain(format!(" {:>8} cases  ", tally.cases)),
        Some(_) => markup.push(Style::Bad, format!("{:MARGIN$}", "  fails")),
    };
    markup.prose(Style::Plain, claim, look.width).end_line();
    for (place, line) in tally.countermodel.iter().flatten().enumerate() {
        markup.append(&remark(if place == 0 { "when " } else { " and " }, line, look));
    }
    output::show(&markup);
    tally.countermodel.is_none()
}

fn remark(lead: &str, text: &str, look: Look) -> Markup {
    let mut markup = Markup::default();
    markup.plain(" ".repeat(MARGIN)).push(Style::Faint, lead).prose(Style::Plain, text, look.width).end_line();
    markup
}
