//! The line `question POINTS [partial] [forbid WORD, …]` of a task.

use nom::Parser;
use nom::combinator::opt;

use super::input::{Input, Parsed, after, commas, fail, token};
use crate::logic::{Name, Op};
use crate::syntax::ast::{Points, Question};
use crate::syntax::token::Class;
use crate::syntax::{COMMANDS, Group, Problem, did_you_mean};

const MOST_POINTS: u64 = 1_000_000;

/// The operators of code, by their main spellings.
#[rustfmt::skip]
pub const OPERATORS: &[(&str, Op)] = &[
    ("+", Op::Add), ("-", Op::Sub), ("-", Op::Neg), ("*", Op::Mul), ("div", Op::Div), ("mod", Op::Mod), ("len", Op::Len),
    ("=", Op::Eq), ("!=", Op::Ne), ("<", Op::Lt), ("<=", Op::Le), (">", Op::Gt), (">=", Op::Ge), ("!", Op::Not),
    ("&&", Op::And), ("||", Op::Or), ("==>", Op::Implies), ("<==>", Op::Iff),
];

pub fn question(input: Input<'_>) -> Parsed<'_, Question> {
    let partial = || opt(token("partial")).map(|found| found.is_some());
    (points, partial(), after("forbid", commas(forbidden)), partial())
        .map(|(points, early, forbidden, late)| Question {
            points,
            is_partial: early || late,
            forbidden: forbidden.unwrap_or_default(),
        })
        .parse(input)
}

fn points(start: Input<'_>) -> Parsed<'_, Points> {
    if start.peek().class != Class::Number {
        return start.expected("a number of points");
    }
    let (dot, digits) = (start.advance(), start.advance().advance());
    let has_fraction = dot.at(".") && digits.peek().class == Class::Number;
    let (rest, fraction) = if has_fraction { (digits.advance(), digits.peek().text) } else { (dot, "") };
    match format!("{}{fraction:0<2}", start.peek().text).parse() {
        Ok(hundredths) if fraction.len() <= 2 && hundredths <= 100 * MOST_POINTS => Ok((rest, Points(hundredths))),
        _ => fail(Problem::new(start.until(rest), format!("points go up to {MOST_POINTS}, with at most two decimals"))),
    }
}

fn forbidden(input: Input<'_>) -> Parsed<'_, Name> {
    let word = match input.peek().text {
        "×" => "*",
        "not" => "!",
        "and" => "&&",
        "or" => "||",
        word => word,
    };
    let steps = COMMANDS.iter().filter(|info| matches!(info.group, Group::Step | Group::Proof)).map(|info| info.name);
    let known = steps.chain(["cons", "alloc", "@", "^"]).chain(OPERATORS.iter().map(|(spelling, _)| *spelling));
    if known.clone().any(|other| other == word) {
        return Ok((input.advance(), word.into()));
    }
    if input.at_line_end() {
        return input.expected("a step or an operator");
    }
    let problem = Problem::new(input.peek().span, format!("`{word}` is neither a step nor an operator of code"));
    fail(problem.help(did_you_mean(word, known)))
}
