//! The slips that a person makes: one name, number or operator for another, or a part left out.

use fastrand::Rng;

use super::grammar::pick;
use crate::syntax::token::{Class, Token, tokens};

const CONFUSED: [&[&str]; 7] = [
    &["<", "<=", ">", ">=", "=", "!="],
    &["+", "-", "*", "div", "mod"],
    &["&&", "||", "**", "==>", "-*"],
    &["|->", "~>"],
    &["exists", "forall"],
    &["emp", "true", "false"],
    &["leading", "following"],
];
const KEYWORDS: &str = "if then else fi while do od inv variant as match with end var in to from call cons dispose old";

/// `text` with one slip, if it has room for any. The result may not be readable.
pub fn mutate(text: &str, rng: &mut Rng) -> String {
    let all: Vec<Token<'_>> = tokens(text).filter(|token| token.class != Class::Comment).collect();
    let slips = (0..40).filter_map(|_| {
        let place = rng.u32(..all.len() as u32) as usize;
        let (start, (new, end)) = (all[place].span.start, slip(&all, place, rng)?);
        Some(format!("{}{new}{}", &text[..start], &text[end..]))
    });
    slips.into_iter().find(|changed| changed != text).unwrap_or_else(|| text.to_owned())
}

/// New text for that from the token at `place` up to an offset.
fn slip(all: &[Token<'_>], place: usize, rng: &mut Rng) -> Option<(String, usize)> {
    let token = &all[place];
    let is_name = |place: usize| {
        let Token { class, text, starts_line, .. } = all[place];
        let is_keyword = CONFUSED.concat().contains(&text) || KEYWORDS.split(' ').any(|word| word == text);
        class == Class::Word && !is_keyword && !(starts_line && crate::syntax::command(text).is_some())
    };
    let look = |place: usize| (all[place].text.starts_with(char::is_uppercase), all[place + 1].is("("));
    let new = match token.class {
        Class::Number => (token.text.parse::<i64>().ok()? + pick(&[-1, 1], rng)).to_string(),
        Class::Symbol if ["&&", "**", ";"].contains(&token.text) && rng.bool() => {
            return Some((String::new(), end_of_operand(&all[place + 1..])));
        }
        _ if let Some(group) = CONFUSED.iter().find(|group| group.contains(&token.text)) => {
            (*pick(group, rng)).to_owned()
        }
        _ if !is_name(place) => return None,
        _ if look(place) == (false, false) && rng.u8(..4) == 0 => {
            pick(&["0", "(x + 1)", "(x - 1)"], rng).replace('x', token.text)
        }
        _ => {
            let alike: Vec<usize> = (0..all.len()).filter(|it| is_name(*it) && look(*it) == look(place)).collect();
            all[*pick(&alike, rng)].text.to_owned()
        }
    };
    Some((new, token.span.end))
}

/// Where the operand or statement that `rest` starts with ends.
fn end_of_operand(rest: &[Token<'_>]) -> usize {
    let mut depth = 0;
    let ends = |token: &&Token<'_>| {
        depth += i32::from(token.is("(") || token.is("[")) - i32::from(token.is(")") || token.is("]"));
        let enders = ["&&", "**", "||", "|-", ",", ";", "variant", "do", "od", "fi", "else", "end"];
        depth < 0 || token.class == Class::End || (depth == 0 && enders.contains(&token.text))
    };
    rest.iter().find(ends).map_or(0, |token| token.span.start)
}
