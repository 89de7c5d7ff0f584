//! Terms, binders and sorts.

use nom::Parser;
use nom::combinator::{cond, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::input::{INFIX, Input, Parsed, after, commas, fail, need, nested, token, until, word};
use crate::limits::{CHAIN, DIGITS};
use crate::logic::{Collection, Folding, Op, Quantifier};
use crate::syntax::ast::{Binder, Expr, ExprKind, Infix, Item, Ranging, SortExpr, Word};
use crate::syntax::token::Class;
use crate::syntax::{Problem, Span};

/// Words that end a term where they stand, though each may also name a variable.
const CLOSING: &[&str] =
    &["then", "else", "with", "end", "inv", "variant", "as", "do", "od", "fi", "in", "to", "from", "and", "or"];

pub fn sort(input: Input<'_>) -> Parsed<'_, SortExpr> {
    let first = input.peek();
    match first.class {
        Class::Param => Ok((input.advance(), SortExpr::Param(Word { name: first.text[1..].into(), span: first.span }))),
        Class::Word if first.is("seq") => nested(input.advance(), |input| {
            delimited(need("<"), sort, need(">")).map(|element| SortExpr::Seq(Box::new(element))).parse(input)
        }),
        Class::Word if (first.is("set") || first.is("bag")) && input.advance().at("<") => {
            nested(input.advance(), |input| {
                let kind = if first.is("set") { Collection::Set } else { Collection::Bag };
                delimited(need("<"), sort, need(">"))
                    .map(|member| SortExpr::Collection(kind, Box::new(member)))
                    .parse(input)
            })
        }
        Class::Word if first.is("array") && input.advance().at("[") => {
            (word, indices).map(|(word, lengths)| SortExpr::Array(word, lengths)).parse(input)
        }
        Class::Word => word.map(SortExpr::Named).parse(input),
        _ => input.expected("a sort, such as `int` or `seq<int>`"),
    }
}

/// Any number of terms, each in square brackets.
pub fn indices(input: Input<'_>) -> Parsed<'_, Vec<Expr>> {
    let (input, Some(first)) = after("[", terminated(term, need("]"))).parse(input)? else {
        return Ok((input, vec![]));
    };
    nested(input, indices).map(|(rest, others)| (rest, [vec![first], others].concat()))
}

/// `x` or `x: sort`.
pub fn binder(input: Input<'_>) -> Parsed<'_, Binder> {
    (word, after(":", sort)).map(|(word, sort)| Binder { word, sort }).parse(input)
}

/// A quantifier's variables and the dot. In `(x y: sort)` the sort is that of both.
fn bound_variables(mut input: Input<'_>) -> Parsed<'_, Vec<Binder>> {
    let mut binders = Vec::new();
    while binders.is_empty() || !input.at(".") {
        let (group, first) = (input.at("("), binders.len());
        input = if group { input.advance() } else { input };
        while binders.len() == first || (group && !input.at(")")) {
            if first > 0 && input.peek().class != Class::Word {
                return input.expected("`.` after the bound variables");
            }
            let (rest, found) = terminated(binder, opt(token(","))).parse(input)?;
            input = rest;
            binders.push(found);
        }
        if group {
            let shared = binders.last().and_then(|last: &Binder| last.sort.clone());
            binders[first..].iter_mut().filter(|each| each.sort.is_none()).for_each(|each| each.sort = shared.clone());
            input = input.advance();
        }
        if binders.len() > CHAIN {
            return fail(Problem::new(input.peek().span, format!("a binder may have at most {CHAIN} variables")));
        }
    }
    Ok((input.advance(), binders))
}

/// Whether the head of another definition comes next, as after the `and` of mutual recursion.
pub fn at_equation(input: Input<'_>) -> bool {
    let name = if input.at("pred") && input.advance().peek().class == Class::Word { input.advance() } else { input };
    let mut rest = name.advance();
    if rest.at("(") {
        rest = rest.advance();
        while !(rest.at("(") || rest.at(")") || rest.peek().class == Class::End) {
            rest = rest.advance();
        }
        rest = rest.advance();
    }
    name.peek().class == Class::Word && rest.at(":=")
}

/// Whether `and` comes next with another definition or specification, which starts with the word `kind`.
pub fn at_joined(input: Input<'_>, kind: &str) -> bool {
    let name = input.advance().advance();
    let is_name = name.peek().class == Class::Word && ![CLOSING, &INFIX].concat().contains(&name.peek().text);
    input.at("and") && input.advance().at(kind) && is_name && !name.at_line_end()
}

fn infix(input: Input<'_>) -> Option<Infix> {
    let token = input.peek();
    Some(Infix::Op(match token.text {
        _ if !matches!(token.class, Class::Word | Class::Symbol) => return None,
        "and" if at_equation(input.advance()) || at_joined(input, "fun") || at_joined(input, "spec") => return None,
        "^" => return Some(Infix::Power),
        "∉" => return Some(Infix::NotIn),
        "in" => Op::Member,
        "*" => return Some(Infix::Star),
        "~>" => return Some(Infix::Holds),
        "<==>" => Op::Iff,
        "==>" => Op::Implies,
        "-*" => Op::Wand,
        "||" | "or" => Op::Or,
        "&&" | "and" => Op::And,
        "**" => Op::Sep,
        "=" => Op::Eq,
        "!=" => Op::Ne,
        "<" => Op::Lt,
        "<=" => Op::Le,
        ">" => Op::Gt,
        ">=" => Op::Ge,
        "|->" => Op::PointsTo,
        "[|->]" => Op::Array,
        "::" => Op::Cons,
        "++" | "@" => Op::Append,
        "+" => Op::Add,
        "-" => Op::Sub,
        "×" => Op::Mul,
        "div" => Op::Div,
        "mod" => Op::Mod,
        _ => return None,
    }))
}

/// Whether the `-` that comes next has no operand, as in the textbooks' `e ↦ -`.
fn at_dash(input: Input<'_>) -> bool {
    let rest = input.advance();
    let next = rest.peek();
    let starts_term = match next.class {
        Class::Word => !rest.at_boundary() && (!CLOSING.contains(&next.text) || next.span.start == rest.end),
        Class::Symbol => ["(", "[", "-"].contains(&next.text),
        _ => next.class == Class::Number,
    };
    input.at("-") && !starts_term
}

pub fn term(input: Input<'_>) -> Parsed<'_, Expr> {
    nested(input, |start| {
        let (mut input, mut items) = (start, Vec::new());
        loop {
            let span = input.peek().span;
            if items.len() > 2 * CHAIN {
                return fail(Problem::new(span, format!("a chain may have at most {CHAIN} operators")));
            }
            if input.at("!") || input.at("not") || (input.at("-") && !at_dash(input)) {
                items.push(Item::Prefix(if input.at("-") { Op::Neg } else { Op::Not }, span));
                input = input.advance();
                continue;
            }
            let (rest, operand) = atom(input).and_then(|(rest, base)| indexed(rest, base))?;
            match infix(rest) {
                Some(op) => items.extend([Item::Operand(operand), Item::Infix(op, rest.peek().span)]),
                None if items.is_empty() => return Ok((rest, operand)),
                None => {
                    items.push(Item::Operand(operand));
                    return Ok((rest, Expr { kind: ExprKind::Chain(items), span: start.until(rest) }));
                }
            }
            input = rest.advance();
        }
    })
}

fn boxed(input: Input<'_>) -> Parsed<'_, Box<Expr>> {
    term.map(Box::new).parse(input)
}

/// `base`, with any `[i]`, `[i..j]` and `[i := e]` after it.
pub fn indexed(input: Input<'_>, base: Expr) -> Parsed<'_, Expr> {
    if !input.at("[") {
        return Ok((input, base));
    }
    nested(input.advance(), |input| {
        let (start, base) = (base.span, Box::new(base));
        let (input, from) = cond(!input.at(".."), boxed).parse(input)?;
        let (input, kind) = match from {
            Some(index) if input.at(":=") => {
                let (input, value) = boxed(input.advance())?;
                (input, ExprKind::Update(base, index, value))
            }
            Some(index) if !input.at("..") => (input, ExprKind::Index(base, index)),
            _ => {
                let (input, to) = cond(!input.advance().at("]"), boxed).parse(input.advance())?;
                (input, ExprKind::Slice(base, from, to))
            }
        };
        let (input, ()) = need("]")(input)?;
        indexed(input, Expr { kind, span: Span { end: input.end, ..start } })
    })
}

/// The word and the variables that follow the bracket of `(sum i, j : RANGE : E)`, if they come next.
fn ranging(start: Input<'_>) -> Option<(Input<'_>, Ranging, Vec<Binder>)> {
    let mut input = start.advance();
    let kind = match start.peek().text {
        "sum" | "Σ" => Ranging::Fold(Folding::Sum),
        "product" | "Π" => Ranging::Fold(Folding::Product),
        "max" => Ranging::Fold(Folding::Max),
        "min" => Ranging::Fold(Folding::Min),
        "sep" | "**" => Ranging::Fold(Folding::Sep),
        // `#` is read as `::`.
        "count" | "::" => Ranging::Count,
        // In `(forall x : int. P)` the colon is that of a sort.
        "forall" if bound_variables(input).is_err() => Ranging::Quant(Quantifier::Forall),
        "exists" if bound_variables(input).is_err() => Ranging::Quant(Quantifier::Exists),
        _ => return None,
    };
    let mut vars = Vec::new();
    while (vars.is_empty() || !input.at(":")) && vars.len() < crate::limits::NESTING {
        let (rest, word) =
            terminated(word, opt(token(","))).parse(input).ok().filter(|_| !INFIX.contains(&input.peek().text))?;
        vars.push(Binder { word, sort: None });
        input = rest;
    }
    input.at(":").then(|| (input.advance(), kind, vars))
}

pub fn atom(start: Input<'_>) -> Parsed<'_, Expr> {
    let (first, input) = (start.peek(), start.advance());
    let (rest, kind) = match (first.class, first.text) {
        (Class::Number, digits) => match (digits.len() <= DIGITS).then(|| digits.parse()) {
            Some(Ok(value)) => (input, ExprKind::Int(value)),
            _ => return fail(Problem::new(first.span, format!("a number may have at most {DIGITS} digits"))),
        },
        (Class::Word, "true" | "false") => (input, ExprKind::Bool(first.text == "true")),
        (Class::Word, "null") => (input, ExprKind::Int(0.into())),
        (Class::Word, "emp") => (input, ExprKind::Emp),
        (Class::Word, "_") | (Class::Symbol, "-") => (input, ExprKind::Wildcard),
        (Class::Word | Class::Symbol, "exists" | "forall") => {
            let quantifier = if first.text == "exists" { Quantifier::Exists } else { Quantifier::Forall };
            (bound_variables, boxed).map(|(vars, body)| ExprKind::Quant(quantifier, vars, body)).parse(input)?
        }
        (Class::Word, "if") => (boxed, preceded(need("then"), boxed), preceded(need("else"), boxed))
            .map(|(condition, yes, no)| ExprKind::If(condition, yes, no))
            .parse(input)?,
        (Class::Word, "match") => {
            let arms = separated_list1(token("|"), separated_pair(term, need("=>"), term));
            (boxed, delimited((need("with"), opt(token("|"))), arms, need("end")))
                .map(|(subject, arms)| ExprKind::Match(subject, arms))
                .parse(input)?
        }
        (Class::Word, _) if input.at("(") => (word, preceded(token("("), until(")", term)))
            .map(|(word, args)| ExprKind::Call(word, args))
            .parse(start)?,
        (Class::Word, name) => (input, ExprKind::Name(name.into())),
        (Class::Symbol, "[") => until("]", term).map(ExprKind::List).parse(input)?,
        (Class::Symbol, "{") => until("}", term).map(ExprKind::Braces).parse(input)?,
        (Class::Symbol, "∅") => (input, ExprKind::Braces(vec![])),
        (Class::Symbol, "(") if let Some((input, kind, vars)) = ranging(input) => {
            let (rest, (range, term)) = terminated(separated_pair(boxed, need(":"), boxed), need(")")).parse(input)?;
            (rest, ExprKind::Ranged(kind, vars, range, term))
        }
        (Class::Symbol, "(") => terminated((commas(term), after(":", sort)), need(")"))
            .map(|(mut parts, sort)| {
                let span = start.peek().span;
                let inner =
                    if parts.len() == 1 { parts.remove(0) } else { Expr { kind: ExprKind::Tuple(parts), span } };
                match sort {
                    Some(sort) => ExprKind::Ascribed(Box::new(inner), sort),
                    None => inner.kind,
                }
            })
            .parse(input)?,
        (Class::Symbol, "@") => {
            let help = "read the cell into a variable first, as in `t := @p`; in an assertion, write `p |-> v`";
            return fail(Problem::new(first.span, "a term cannot read the heap").help(help.to_owned()));
        }
        _ => return start.expected("a term"),
    };
    Ok((rest, Expr { kind, span: start.until(rest) }))
}

/// A variant: one term, or several for a lexicographic order, with or without brackets round them.
pub fn variant(input: Input<'_>) -> Parsed<'_, Vec<Expr>> {
    let (input, parts) = after("variant", commas(term)).parse(input)?;
    let flat = parts.into_iter().flatten().flat_map(|part| match part.kind {
        ExprKind::Tuple(parts) => parts,
        _ => vec![part],
    });
    Ok((input, flat.collect()))
}
