//! `refine laws`: the laws of the calculus, and their checks against the paper's semantics.

use std::io::{self, Write};

use colored::Colorize;

use crate::semantics::algebra::{LAWS, MISPRINTS, THEOREMS, Tally};

/// Lists the laws or checks them, and gives the exit code.
pub fn run(check: bool) -> u8 {
    let out = &mut io::stdout().lock();
    let as_expected = if check { check_all(out) } else { list(out).map(|()| true) };
    // A closed pipe only means that the reader has seen enough.
    u8::from(as_expected.is_ok_and(|as_expected| !as_expected))
}

fn list(out: &mut impl Write) -> io::Result<()> {
    for law in LAWS {
        writeln!(out, "{:<12} {}", law.name.bold(), law.statement)?;
        if !law.condition.is_empty() {
            writeln!(out, "{:<12} if {}", "", law.condition)?;
        }
        writeln!(out, "{:<12} {}", "", format!("step: {}", law.step).dimmed())?;
    }
    Ok(())
}

/// Whether every theorem and law held, and every misprint failed.
fn check_all(out: &mut impl Write) -> io::Result<bool> {
    let mut as_expected = true;
    writeln!(out, "{}", "The algebra, on every case in small models of heaps and multisets".bold())?;
    for theorem in THEOREMS {
        as_expected &= report(out, theorem.statement, &(theorem.check)())?;
    }
    writeln!(out, "\n{}", "The laws of refinement".bold())?;
    for law in LAWS {
        as_expected &= report(out, &format!("{:<12} {}", law.name, law.statement), &(law.check)())?;
    }
    writeln!(out, "\n{}", "The paper's misprints, which must fail".bold())?;
    for misprint in MISPRINTS {
        as_expected &= !report(out, misprint.printed, &(misprint.check)())?;
        writeln!(out, "{:25}rightly, {}", "", misprint.right)?;
    }
    Ok(as_expected)
}

/// Shows what came of a check, and says whether the claim held.
fn report(out: &mut impl Write, claim: &str, tally: &Tally) -> io::Result<bool> {
    match &tally.countermodel {
        None => writeln!(out, "  {} {:>8} cases  {claim}", "holds".green(), tally.cases)?,
        Some(lines) => {
            writeln!(out, "  {:<21} {claim}", "fails".red())?;
            for (place, line) in lines.iter().enumerate() {
                writeln!(out, "{:25}{} {line}", "", if place == 0 { "when" } else { " and" })?;
            }
        }
    }
    Ok(tally.countermodel.is_none())
}
