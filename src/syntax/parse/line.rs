//! The commands of a script, each from its first word on.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, separated_pair};

use super::code::{annotations, at_keyword, command, conditions, program};
use super::file_name::path;
use super::input::{Input, Parsed, after, commas, fail, need, optional, token, until, word};
use super::question::question;
use super::term::{at_equation, at_joined, atom, binder, sort, term, variant};
use crate::logic::{Name, POWER};
use crate::syntax::ast::{
    Binder, Command, Equation, Expr, ExprKind, Line, Part, Query, SortExpr, Spec, Step, Variants, Word,
};
use crate::syntax::token::{Class, Token};
use crate::syntax::{COMMANDS, Group, OCCURS, Problem, did_you_mean};

pub fn line(start: Input<'_>) -> Parsed<'_, Line> {
    let input = start.advance();
    match start.peek().text {
        _ if start.peek().class != Class::Word => unknown(start),
        "datatype" => separated_list1(joined("datatype"), datatype).map(Line::Datatype).parse(input),
        "fun" => separated_list1(joined("fun"), function).map(Line::Fun).parse(input),
        "pred" => separated_list1(conjoined, |input| equation(input, false)).map(Line::Pred).parse(input),
        "executable" if !is_assigned(start) => commas(operation).map(Line::Executable).parse(input),
        "let" => {
            separated_pair(word, need(":="), term).map(|(word, body)| Line::Let(word, Arc::new(body))).parse(input)
        }
        "import" => path.map(Line::Import).parse(input),
        "load" => path.map(Line::Load).parse(input),
        "spec" => (spec, nom::multi::many0(preceded(joined("spec"), spec)))
            .map(|(first, joined)| Line::Spec(Spec { joined, ..first }))
            .parse(input),
        "lemma" => separated_pair(word, need(":"), entailment)
            .map(|(word, (left, right))| Line::Lemma(word, left, right))
            .parse(input),
        "check" => entailment.map(|(left, right)| Line::Check(left, right)).parse(input),
        "goal" => match input.peek().text.parse() {
            Ok(number) => Ok((input.advance(), Line::Goal(number))),
            Err(_) if input.at_boundary() => Ok((input, Line::Query(Query::Show))),
            Err(_) => input.expected("the number of a goal"),
        },
        "prove" => optional(input, word).map(|(rest, label)| (rest, Line::Prove(label))),
        "auto" => Ok((input, Line::Auto)),
        "done" => Ok((input, Line::Done)),
        "abort" => Ok((input, Line::Abort)),
        "qed" => Ok((input, Line::Qed)),
        "undo" => count.map(Line::Undo).parse(input),
        "redo" => count.map(Line::Redo).parse(input),
        "change" if !is_assigned(start) => change(input),
        "switch" if !is_assigned(start) => word.map(Line::Switch).parse(input),
        "question" if !is_assigned(start) => question.map(|it| Line::Question(Arc::new(it))).parse(input),
        _ => nom::branch::alt((step.map(Line::Step), query.map(Line::Query), unknown)).parse(start),
    }
}

fn is_assigned(input: Input<'_>) -> bool {
    !at_keyword(input, input.peek().text)
}

/// How many commands to undo or redo.
fn count(input: Input<'_>) -> Parsed<'_, usize> {
    match input.peek().text.parse() {
        _ if input.at_line_end() => Ok((input, 1)),
        Ok(count @ 1..) => Ok((input.advance(), count)),
        _ => input.expected("a number of commands"),
    }
}

fn change(start: Input<'_>) -> Parsed<'_, Line> {
    let input = start.advance();
    let (part, from, rest) = match (start.peek().text, start.peek().text.parse()) {
        ("inv", _) => (Part::Invariant, start, term(input)?.0),
        ("variant", _) => (Part::Variant, start, variant(start)?.0),
        (_, Ok(number)) => {
            let group = crate::syntax::command(input.peek().text).map(|info| info.group);
            if (matches!(group, Some(Group::Moving | Group::Asking)) && !input.at("goal")) || input.at("switch") {
                return input.expected("a step");
            }
            (Part::Step(number), input, line(input)?.0)
        }
        _ => return start.expected("the number of a step, `inv` or `variant`"),
    };
    Ok((rest, Line::Change(part, from.until(rest))))
}

fn unknown<T>(input: Input<'_>) -> Parsed<'_, T> {
    let first = input.peek();
    let is_code = command(input).is_ok_and(|(_, found)| !matches!(found, Command::Skip));
    let help = if is_code {
        Some("code is part of a step: put `leading`, `following`, `assign` or `mutate` before it".to_owned())
    } else {
        did_you_mean(first.text, COMMANDS.iter().map(|info| info.name))
    };
    if first.class != Class::Word && help.is_none() {
        return input.expected("a command");
    }
    let help = help.unwrap_or_else(|| "`help` lists the commands".to_owned());
    fail(Problem::new(first.span, format!("`{}` is not a command", first.text)).help(help))
}

fn step(start: Input<'_>) -> Parsed<'_, Step> {
    let input = start.advance();
    let guards = || separated_list1(token("|"), term);
    match start.peek().text {
        "skip" | "dispose" | "call" if at_keyword(start, start.peek().text) => command.map(Step::Close).parse(start),
        "assign" | "mutate" => command.map(Step::Close).parse(input),
        "leading" => (worded_command, after("to", term)).map(|(code, to)| Step::Leading(code, to)).parse(input),
        "following" => {
            (worded_command, after("from", term)).map(|(code, from)| Step::Following(code, from)).parse(input)
        }
        "seq" => term.map(Step::Seq).parse(input),
        "if" => guards().map(Step::If).parse(input),
        "while" => (guards(), annotations).map(|(guards, notes)| Step::While(guards, notes)).parse(input),
        "pre" => term.map(Step::Pre).parse(input),
        "post" => term.map(Step::Post).parse(input),
        "frame" => optional(input, term).map(|(rest, frame)| (rest, Step::Frame(frame))),
        "var" => commas(binder).map(Step::Var).parse(input),
        "keep" if !is_assigned(start) => term.map(Step::Keep).parse(input),
        "contract" => commas(word).map(Step::Contract).parse(input),
        "hoare" => program.map(Step::Hoare).parse(input),
        "refinement" => program.map(Step::Refinement).parse(input),
        "open" => to_the_end(input, word).map(|(rest, names)| (rest, Step::Open(names))),
        "unfold" => atom.map(Step::Unfold).parse(input),
        "fold" => atom.map(Step::Fold).parse(input),
        "admit" => Ok((input, Step::Admit)),
        "induct" => word.map(Step::Induct).parse(input),
        "cases" => term.map(Step::Cases).parse(input),
        "witness" => commas(instance).map(Step::Witness).parse(input),
        "use" => (word, after("(", until(")", instance)))
            .map(|(lemma, values)| Step::Use(lemma, values.unwrap_or_default()))
            .parse(input),
        "have" => term.map(Step::Have).parse(input),
        "smt" => optional(input, word).map(|(rest, solver)| (rest, Step::Smt(solver))),
        "next" => Ok((input, Step::Next)),
        _ => Err(nom::Err::Error(Default::default())),
    }
}

fn query(start: Input<'_>) -> Parsed<'_, Query> {
    let input = start.advance();
    // On the same line only, since the topic is often a command's name.
    let topic = || match input.peek() {
        next if next.starts_line || next.class == Class::End => (input, None),
        next => (input.advance(), Some(Name::from(next.text))),
    };
    Ok(match start.peek().text {
        "help" => (topic().0, Query::Help(topic().1)),
        "lemmas" => (topic().0, Query::Lemmas(topic().1)),
        "why" => optional(input, word).map(|(rest, label)| (rest, Query::Why(label)))?,
        "show" => (input, Query::Show),
        "steps" if !is_assigned(start) => (input, Query::Steps),
        "edit" if !is_assigned(start) => (input, Query::Edit),
        "tree" => (input, Query::Tree),
        "draw" => (input, Query::Draw),
        "hint" => (input, Query::Hint),
        "quit" | "exit" => (input, Query::Quit),
        "save" => path.map(Query::Save).parse(input)?,
        "display" if input.at("unicode") || input.at("ascii") => {
            (input.advance(), Query::Display { unicode: input.at("unicode") })
        }
        "display" => input.expected("`unicode` or `ascii`")?,
        "run" => run(input)?,
        _ => return Err(nom::Err::Error(Default::default())),
    })
}

fn run(mut input: Input<'_>) -> Parsed<'_, Query> {
    let (mut spec, mut values, mut trace) = (None, Vec::new(), false);
    while !input.at_boundary() {
        if let Ok((rest, _)) = (token("-"), token("-"), token("trace")).parse(input) {
            (input, trace) = (rest, true);
        } else if spec.is_none() && values.is_empty() && !input.advance().at("=") && !input.advance().at("(") {
            (input, spec) = word.map(Some).parse(input)?;
        } else {
            let (rest, (value, _)) = (separated_pair(atom, need("="), literal), opt(token(","))).parse(input)?;
            input = rest;
            values.push(value);
        }
    }
    Ok((input, Query::Run { spec, values, trace }))
}

/// A value of `run`: an atom, perhaps negative, so that it does not swallow `--trace`.
fn literal(start: Input<'_>) -> Parsed<'_, Expr> {
    match (opt(token("-")), atom).parse(start)? {
        (rest, (None, value)) => Ok((rest, value)),
        (rest, (_, Expr { kind: ExprKind::Int(value), .. })) => {
            Ok((rest, Expr { kind: ExprKind::Int(-value), span: start.until(rest) }))
        }
        _ => start.advance().expected("a number"),
    }
}

/// Items up to the end of the command, with or without commas.
fn to_the_end<'a, T>(mut input: Input<'a>, item: fn(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    while !input.at_boundary() {
        let (rest, (found, _)) = (item, opt(token(","))).parse(input)?;
        input = rest;
        items.push(found);
    }
    Ok((input, items))
}

/// A command, which may be introduced by the step that would close a goal with it.
fn worded_command(input: Input<'_>) -> Parsed<'_, Command> {
    let worded = (at_keyword(input, "assign") || at_keyword(input, "mutate")) && !input.advance().at("[");
    command(if worded { input.advance() } else { input })
}

/// `e` or `x := e`.
fn instance(input: Input<'_>) -> Parsed<'_, (Option<Word>, Expr)> {
    if input.advance().at(":=") {
        return separated_pair(word.map(Some), token(":="), term).parse(input);
    }
    term.map(|value| (None, value)).parse(input)
}

/// A constructor's field. A name for it is allowed, as documentation.
fn field(input: Input<'_>) -> Parsed<'_, SortExpr> {
    sort(if input.advance().at(":") { input.advance().advance() } else { input })
}

fn parameters(input: Input<'_>) -> Parsed<'_, Vec<Binder>> {
    after("(", until(")", binder)).map(Option::unwrap_or_default).parse(input)
}

fn datatype(input: Input<'_>) -> Parsed<'_, Variants> {
    let fields = after("(", until(")", field)).map(Option::unwrap_or_default);
    (word, preceded((need(":="), opt(token("|"))), separated_list1(token("|"), (word, fields)))).parse(input)
}

/// The name of a function, or the symbol of an operator.
fn operation(input: Input<'_>) -> Parsed<'_, Word> {
    let Token { class: Class::Word | Class::Symbol, text, span, .. } = input.peek() else {
        return input.expected("a function or an operator");
    };
    Ok((input.advance(), Word { name: (*text).into(), span: *span }))
}

fn equation(start: Input<'_>, is_function: bool) -> Parsed<'_, Equation> {
    // The prelude defines two operators, as `fun ^(x, n)` and `fun ∈(x, A)`.
    let symbol = &start.source[start.peek().span.start..start.peek().span.end];
    let (input, word) = match is_function && [POWER, OCCURS].contains(&symbol) {
        true => (start.advance(), Word { name: symbol.into(), span: start.peek().span }),
        false => word(start)?,
    };
    let (input, (params, result)) = (parameters, after(":", sort)).parse(input)?;
    let is_declared = is_function && result.is_some() && !input.at(":=") && (input.at_line_end() || input.at("and"));
    let (rest, body) = nom::combinator::cond(!is_declared, preceded(need(":="), term)).parse(input)?;
    Ok((rest, Equation { word, params, result, body, variant: vec![] }))
}

fn function(input: Input<'_>) -> Parsed<'_, Equation> {
    (|input| equation(input, true), variant).map(|(equation, variant)| Equation { variant, ..equation }).parse(input)
}

/// The `and fun`, `and datatype` or `and spec` before one more of that kind. Only a specification needs the second word.
fn joined<'a>(kind: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    move |input| match token("and")(input)? {
        (rest, ()) if at_joined(input, kind) => Ok((rest.advance(), ())),
        (rest, ()) if kind != "spec" && at_equation(rest) && !rest.at("pred") => Ok((rest, ())),
        (rest, ()) => rest.expected(&format!("`{kind}` and a name")),
    }
}

/// The `and` or `and pred` between mutually recursive predicates.
fn conjoined(input: Input<'_>) -> Parsed<'_, ()> {
    let (input, ()) = token("and")(input)?;
    Ok((if input.at("pred") && at_equation(input.advance()) { input.advance() } else { input }, ()))
}

/// `P |- Q`, where a missing P is `true`.
fn entailment(input: Input<'_>) -> Parsed<'_, (Expr, Expr)> {
    if input.at("|-") {
        let (rest, right) = term(input.advance())?;
        return Ok((rest, (Expr { kind: ExprKind::Bool(true), span: input.peek().span }, right)));
    }
    separated_pair(term, need("|-"), term).parse(input)
}

fn spec(input: Input<'_>) -> Parsed<'_, Spec> {
    // The colon before the bracket is not an annotation's.
    let framed = |input| {
        let (rest, word) = word(input)?;
        let annotated = rest.at(":") && rest.advance().peek().class != Class::Symbol;
        if annotated { binder(input) } else { Ok((rest, Binder { word, sort: None })) }
    };
    let (input, (word, inputs)) = (word, parameters).parse(input)?;
    let (input, frame) =
        if input.peek().class == Class::Symbol { (input, vec![]) } else { commas(framed).parse(input)? };
    let (input, ((pre, post), variant)) = preceded(need(":"), (conditions, variant)).parse(input)?;
    Ok((input, Spec { word, inputs, frame, pre, post, variant, joined: vec![] }))
}
