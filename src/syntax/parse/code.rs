//! Commands and programs.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::input::{Input, Parsed, after, commas, fail, need, nested, token, until, word};
use super::term::{atom, binder, indexed, indices, term, variant};
use crate::syntax::ast::{Annotations, Code, CodeKind, Command, Expr, Word};
use crate::syntax::token::Class;
use crate::syntax::{Problem, Span};

/// `@` and its address.
fn address(input: Input<'_>) -> Parsed<'_, Expr> {
    preceded(token("@"), atom).parse(input).and_then(|(rest, base)| indexed(rest, base))
}

/// `(e, …)`, or nothing.
fn arguments(input: Input<'_>) -> Parsed<'_, Vec<Expr>> {
    after("(", until(")", term)).map(Option::unwrap_or_default).parse(input)
}

/// Whether the next word is the keyword `name`, and not a variable of that name being assigned.
pub fn at_keyword(input: Input<'_>, name: &str) -> bool {
    input.at(name) && ![":=", ",", ":"].iter().any(|mark| input.advance().at(mark))
}

fn at_pick(input: Input<'_>) -> bool {
    input.advance().at(":") && input.advance().advance().at("in")
}

pub fn command(input: Input<'_>) -> Parsed<'_, Command> {
    let keyword = |name| at_keyword(input, name) && !input.advance().at("[");
    if keyword("skip") {
        Ok((input.advance(), Command::Skip))
    } else if keyword("dispose") {
        (term, after(",", term)).map(|(address, count)| Command::Dispose(address, count)).parse(input.advance())
    } else if keyword("call") {
        let chosen = after("with", commas(|input| separated_pair(word, need(":="), term).parse(input)));
        (word, arguments, chosen)
            .map(|(callee, args, with)| Command::Call(callee, args, with.unwrap_or_default()))
            .parse(input.advance())
    } else if keyword("assert") {
        term.map(Command::Assert).parse(input.advance())
    } else if input.at("{") {
        terminated(term, need("}")).map(Command::Assert).parse(input.advance())
    } else if at_pick(input) {
        separated_pair(word, (token(":"), token("in")), term)
            .map(|(target, from)| Command::Pick(target, from))
            .parse(input)
    } else if input.at("@") {
        let (input, cell) = address(input)?;
        let (input, value) = preceded(need(":="), term).parse(bracketed(input, &cell)?.0)?;
        Ok((input, Command::Mutate(cell, value)))
    } else if input.peek().class == Class::Word {
        assignment(input)
    } else {
        input.expected("a command, such as `x := e` or `@e := v`")
    }
}

/// Refuses `@p + 1`, which reads as if it were `@(p + 1)`.
fn bracketed<'a>(input: Input<'a>, cell: &Expr) -> Parsed<'a, ()> {
    if ["+", "-", "*", "div", "mod"].iter().any(|op| input.at(op)) {
        let help = "write `@(p + 1)` for the next cell; to compute with a cell's value, read it into a variable first";
        let problem = Problem::new(cell.span.to(input.peek().span), "`@` takes a name or a term in brackets");
        return fail(problem.help(help.to_owned()));
    }
    Ok((input, ()))
}

fn assignment(start: Input<'_>) -> Parsed<'_, Command> {
    let target = |input| (word, indices).parse(input);
    let (input, mut targets) = terminated(commas(target), need(":=")).parse(start)?;
    let allocates = input.at("cons") && input.advance().at("(");
    if !allocates && !input.at("@") {
        let (rest, values) = commas(term).parse(input)?;
        if values.len() != targets.len() {
            let message = format!("{} on the left of `:=`, but {} on the right", targets.len(), values.len());
            return fail(Problem::new(start.until(rest), message));
        }
        return Ok((rest, Command::Assign(targets, values)));
    }
    let Some((target, _)) = targets.pop().filter(|(_, indices)| indices.is_empty() && targets.is_empty()) else {
        return fail(Problem::new(start.until(input), "a lookup or `cons` assigns one plain variable"));
    };
    if allocates {
        let (rest, values) = delimited(token("("), commas(term), need(")")).parse(input.advance())?;
        return Ok((rest, Command::Cons(target, values)));
    }
    let (rest, cell) = address(input)?;
    Ok((bracketed(rest, &cell)?.0, Command::Lookup(target, cell)))
}

pub fn annotations(input: Input<'_>) -> Parsed<'_, Annotations> {
    let names = || delimited(opt(token("(")), commas(word), opt(token(")")));
    let clause = |from: Input<'_>, to: Input<'_>| match from.end == to.end {
        true => Span { start: from.end, end: from.end },
        false => from.until(to),
    };
    let (second, early) = after("inv", term).parse(input)?;
    let (third, variant) = variant(second)?;
    let (fourth, before) = after("as", names()).parse(third)?;
    let (rest, invariant) = if early.is_some() { (fourth, early) } else { after("inv", term).parse(fourth)? };
    let invariant_span = if rest.end == fourth.end { clause(input, second) } else { clause(fourth, rest) };
    let (before, variant_span) = (before.unwrap_or_default(), clause(second, third));
    Ok((rest, Annotations { invariant, variant, before, invariant_span, variant_span }))
}

/// `[P, Q]`
pub fn conditions(input: Input<'_>) -> Parsed<'_, (Expr, Expr)> {
    let close = match input.peek().text {
        "[" => "]",
        "⟦" => "⟧",
        _ => return input.expected("`[`, a precondition and a postcondition"),
    };
    terminated(separated_pair(term, need(","), term), need(close)).parse(input.advance())
}

/// `g -> S | …`
fn arms(input: Input<'_>) -> Parsed<'_, Vec<(Expr, Code)>> {
    preceded(opt(token("|")), separated_list1(token("|"), separated_pair(term, need("->"), program))).parse(input)
}

/// The `w :` of a specification statement, if one comes next.
fn frame(input: Input<'_>) -> Option<(Input<'_>, Vec<Word>)> {
    let named = || terminated(commas(word), token(":")).parse(input).ok();
    if input.at(":") { Some((input.advance(), vec![])) } else { named() }
}

/// The keyword that ends a block.
fn close<'a>(keyword: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    move |input| token(keyword)(input).or_else(|_| input.expected(&format!("`;` or `{keyword}`")))
}

fn conditional(input: Input<'_>) -> Parsed<'_, CodeKind> {
    if input.at("|") {
        return terminated(arms, close("fi")).map(CodeKind::Choose).parse(input);
    }
    let (input, guard) = term(input)?;
    if input.at("->") {
        let (input, (body, others)) = terminated((program, after("|", arms)), close("fi")).parse(input.advance())?;
        return Ok((
            input,
            CodeKind::Choose([(guard, body)].into_iter().chain(others.into_iter().flatten()).collect()),
        ));
    }
    let (input, (yes, no)) = delimited(need("then"), (program, after("else", program)), close("fi")).parse(input)?;
    Ok((input, CodeKind::If(guard, Box::new(yes), no.map(Box::new))))
}

fn statement(start: Input<'_>) -> Parsed<'_, Code> {
    let input = start.advance();
    let (rest, kind) = if start.at("if") {
        conditional(input)?
    } else if at_keyword(start, "while") {
        (term, annotations, delimited(need("do"), program, close("od")))
            .map(|(guard, annotations, body)| CodeKind::While(vec![(guard, body)], annotations))
            .parse(input)?
    } else if at_keyword(start, "do") {
        terminated((annotations, arms), close("od")).map(|(notes, arms)| CodeKind::While(arms, notes)).parse(input)?
    } else if at_keyword(start, "var") {
        (commas(binder), delimited(need("in"), program, close("end")))
            .map(|(locals, body)| CodeKind::Local(locals, Box::new(body)))
            .parse(input)?
    } else if start.at("(") {
        terminated(program, close(")")).map(|code| code.kind).parse(input)?
    } else if start.at("[") || start.at("⟦") {
        conditions.map(|(pre, post)| CodeKind::Hole(None, pre, post)).parse(start)?
    } else if let Some((input, frame)) = frame(start).filter(|_| !at_pick(start)) {
        let (rest, (pre, post)) = conditions(input)?;
        (rest, CodeKind::Hole(Some(frame), pre, post))
    } else {
        command.map(CodeKind::Basic).parse(start)?
    };
    Ok((rest, Code { kind, span: start.until(rest) }))
}

/// Statements with `;` between. One more `;` before the end of a block does no harm,
/// and `{P}` needs none on either side.
pub fn program(input: Input<'_>) -> Parsed<'_, Code> {
    nested(input, |start| {
        let ends_block =
            |input: Input<'_>| ["od", "fi", "else", "end", "|", ")"].iter().any(|end| at_keyword(input, end));
        let (mut input, first) = statement(start)?;
        let is_inside = start.depth > 1;
        let mut parts = vec![first];
        loop {
            let is_braced = parts.last().is_some_and(|last| input.source[last.span.start..].starts_with('{'));
            // At the start of a line `while` may begin the next step, but then it is no statement.
            let is_code = |input: Input<'_>| {
                !input.at_boundary()
                    || ["if", "while", "var", "call", "dispose", "skip"].iter().any(|word| input.at(word))
            };
            if !(input.at(";") || input.at("{") || (is_braced && is_code(input))) {
                break;
            }
            let is_optional = !input.at(";") && input.at_boundary();
            input = if input.at(";") { input.advance() } else { input };
            if ends_block(input) || at_keyword(input, "qed") {
                break;
            }
            let (rest, part) = match statement(input) {
                Err(_) if is_optional && !is_inside => break,
                parsed => parsed?,
            };
            input = rest;
            parts.push(part);
        }
        let whole = if parts.len() == 1 {
            parts.remove(0)
        } else {
            Code { kind: CodeKind::Seq(parts), span: start.until(input) }
        };
        Ok((input, whole))
    })
}
