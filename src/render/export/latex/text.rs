//! Prose and code as LaTeX. The result is ASCII, and no character of a user's can act as a command.

use unicode_normalization::UnicodeNormalization;

use crate::render::export::story::quotations;
use crate::render::{Markup, Style};
use crate::syntax::token::{Class, ESCAPES, Token, tokens};

/// TeX reads a line at a time into a buffer of fixed size.
const LONGEST_LINE: usize = 200;
/// Deeper indentation would leave no room on the page.
const MOST_INDENT: usize = 60;

/// The symbols of the language that mathematics writes otherwise.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("<==>", r"\Leftrightarrow"), ("==>", r"\Rightarrow"), ("=>", r"\Rightarrow"), ("->", r"\rightarrow"),
    ("<=", r"\leq"), (">=", r"\geq"), ("!=", r"\neq"), ("!", r"\neg"), ("&&", r"\wedge"), ("||", r"\vee"),
    ("|->", r"\mapsto"), ("[|->]", r"\mathrel{[\mapsto]}"), ("~>", r"\hookrightarrow"), ("|-", r"\vdash"),
    ("**", r"\ast"), ("-*", r"\wand"), ("++", r"\append"), ("×", r"\times"), ("exists", r"\exists"),
    ("forall", r"\forall"), ("⟦", r"\lspec"), ("⟧", r"\rspec"), ("|", r"\mid"), ("..", r"\mathbin{..}"),
    (".", r".\;"), ("@", r"\text{@}"), ("{", r"\{"), ("}", r"\}"), ("^", r"\mathbin{\text{\^{}}}"),
];

/// The characters that have a command of their own, in text.
#[rustfmt::skip]
const LETTERS: &[(char, &str)] = &[
    ('\\', r"\textbackslash"), ('{', r"\{"), ('}', r"\}"), ('#', r"\#"), ('%', r"\%"), ('&', r"\textup{\&}"),
    ('_', r"\_"), ('^', r"\^"), ('~', r"\~"), ('<', r"\ensuremath{<}"), ('>', r"\ensuremath{>}"), ('|', r"\textbar"),
    ('$', r"\textup{\char36}"), ('"', r"\texttt{\upshape\char34}"), ('`', r"\`"), ('-', "-"), ('\t', " "),
    ('ß', r"\ss"), ('æ', r"\ae"), ('Æ', r"\AE"), ('ø', r"\o"), ('Ø', r"\O"), ('œ', r"\oe"), ('Œ', r"\OE"),
    ('ł', r"\l"), ('Ł', r"\L"), ('ı', r"\i"), ('—', r"\textemdash"), ('…', r"\ldots"),
    ('¡', r"\textexclamdown"), ('¿', r"\textquestiondown"),
];

/// The same, in mathematics.
#[rustfmt::skip]
const SIGNS: &[(char, &str)] = &[
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ζ', r"\zeta"),
    ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"),
    ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"), ('ρ', r"\rho"), ('ς', r"\varsigma"), ('σ', r"\sigma"),
    ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"),
    ('Α', r"\mathrm A"), ('Β', r"\mathrm B"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Ε', r"\mathrm E"),
    ('Ζ', r"\mathrm Z"), ('Η', r"\mathrm H"), ('Θ', r"\Theta"), ('Ι', r"\mathrm I"), ('Κ', r"\mathrm K"),
    ('Λ', r"\Lambda"), ('Μ', r"\mathrm M"), ('Ν', r"\mathrm N"), ('Ξ', r"\Xi"), ('Ο', r"\mathrm O"), ('Π', r"\Pi"),
    ('Ρ', r"\mathrm P"), ('Σ', r"\Sigma"), ('Τ', r"\mathrm T"), ('Υ', r"\Upsilon"), ('Φ', r"\Phi"),
    ('Χ', r"\mathrm X"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('ϕ', r"\phi"), ('ϵ', r"\epsilon"), ('µ', r"\mu"),
    ('ℓ', r"\ell"), ('ℕ', r"\mathbb N"), ('ℤ', r"\mathbb Z"), ('⊑', r"\sqsubseteq"), ('∈', r"\in"), ('∞', r"\infty"),
    ('←', r"\leftarrow"), ('≈', r"\approx"), ('±', r"\pm"), ('²', "{}^2"), ('³', "{}^3"), ('°', r"{}^\circ"),
    ('§', r"\mathsection"), ('·', r"\cdot"), ('«', r"\ll"), ('»', r"\gg"), ('∉', r"\notin"), ('∪', r"\cup"),
    ('⊎', r"\uplus"), ('∩', r"\cap"), ('∖', r"\setminus"), ('⊆', r"\subseteq"), ('⊇', r"\supseteq"),
    ('∅', r"\emptyset"), ('∑', r"\sum"), ('∏', r"\prod"), ('⊛', r"\mathop{\circledast}"),
    ('↑', r"\mathop{\uparrow}"), ('↓', r"\mathop{\downarrow}"),
];

/// The combining marks, and the accents that draw them.
#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="), ('\u{306}', "u"),
    ('\u{307}', "."), ('\u{308}', "\""), ('\u{30a}', "r"), ('\u{30b}', "H"), ('\u{30c}', "v"), ('\u{323}', "d"),
    ('\u{327}', "c"), ('\u{328}', "c"), ('\u{326}', "c"),
];

/// The letters of the AMS's Cyrillic font, each at its slot.
const CYRILLIC: &str = "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁ··ЅЯюжйё··ѕя································\
                        ·АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ···ЬЪ·абцдефгхијклмнопчрстувщшыз···ьъ";

fn lookup<K: PartialEq>(table: &[(K, &'static str)], key: K) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == key).map(|(_, found)| *found)
}

fn character(c: char) -> String {
    if let Some(command) = lookup(LETTERS, c) {
        return format!("{command}{{}}");
    }
    if c.is_ascii() {
        return c.to_string();
    }
    let written = c.to_string();
    let symbol = tokens(&written).next().filter(|token| token.class == Class::Symbol);
    if let Some(sign) = lookup(SIGNS, c).or(symbol.and_then(|token| lookup(SYMBOLS, token.text))) {
        return format!(r"\ensuremath{{{sign}}}");
    }
    if let Some(slot) = CYRILLIC.chars().position(|letter| letter == c) {
        return format!(r"\cyrillic{{{slot}}}");
    }
    let mut parts = c.nfd();
    let base =
        parts.next().filter(|base| *base != c).map(|base| if base == 'i' { r"\i".into() } else { character(base) });
    let accented = |letter: Option<String>, mark| Some(format!(r"\{}{{{}}}", lookup(ACCENTS, mark)?, letter?));
    parts.fold(base, accented).unwrap_or_else(|| format!(r"\codepoint{{{:04X}}}", u32::from(c)))
}

/// Text that is printed as it stands.
pub fn plain(text: &str) -> String {
    let (mut written, mut line_start) = (String::new(), 0);
    for c in crate::syntax::clean(text).chars() {
        if c != ' ' && written.len() - line_start > LONGEST_LINE {
            written += "%\n";
            line_start = written.len();
        }
        written += &character(if c == '\n' { ' ' } else { c });
    }
    written
}

/// A paragraph, in which what stands between backquotes is code.
pub fn prose(text: &str) -> String {
    let piece = |(text, is_code)| match is_code {
        true => format!("${{}}{}$", lines(&Markup::source(text)).into_iter().map(|(_, line)| line).collect::<String>()),
        false => plain(text),
    };
    quotations(&crate::syntax::clean(text)).map(piece).collect()
}

/// Code or assertions, each line as mathematics.
pub fn code(markup: &Markup) -> String {
    lines(markup).iter().map(|(indent, line)| format!("\\code{{{}}}{{{line}}}\n", indent.min(&MOST_INDENT))).collect()
}

/// A name, with the digits at its end as a subscript and its primes raised.
fn name(text: &str, font: &str) -> String {
    let unprimed = text.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit());
    let letters = match stem.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() && font == "id" => stem.to_owned(),
        _ => format!(r"\{font}{{{}}}", plain(stem)),
    };
    let digits = if stem == unprimed { String::new() } else { format!("_{{{}}}", plain(&unprimed[stem.len()..])) };
    format!("{letters}{digits}{}", &text[unprimed.len()..])
}

/// A token as mathematics, and whether it is a word, which a space keeps apart from its neighbours.
fn token(token: &Token<'_>, written: &str, style: Style) -> (String, bool) {
    let is_binder = token.is("exists") || token.is("forall");
    // `∪` is read as `+`, but is shown as it was written.
    let spelled = written.strip_prefix('\\').and_then(|name| lookup(ESCAPES, name)).unwrap_or(written);
    match token.class {
        Class::Symbol if let Some(sign) = spelled.parse().ok().and_then(|sign| lookup(SIGNS, sign)) => {
            (sign.to_owned(), false)
        }
        _ if ["/", "%", "#", "div", "mod"].contains(&written) => {
            (format!(r"\mathbin{{\text{{{}}}}}", plain(written)), false)
        }
        Class::Word if !is_binder && style == Style::Keyword => (format!(r"\kw{{{}}}", plain(written)), true),
        Class::Word if !is_binder => (name(written, if style == Style::Defined { "fn" } else { "id" }), true),
        Class::Number => (plain(written), true),
        Class::Symbol | Class::Word => (lookup(SYMBOLS, token.text).unwrap_or(token.text).to_owned(), false),
        _ => (format!(r"\text{{{}}}", plain(written)), true),
    }
}

/// The lines that are not blank, each with its indentation.
fn lines(markup: &Markup) -> Vec<(usize, String)> {
    // The printer's minus sign is not one that the reader knows.
    let pieces: Vec<(Style, String)> = markup.pieces().map(|(style, text)| (style, text.replace('−', "-"))).collect();
    let text: String = pieces.iter().map(|(_, text)| text.as_str()).collect();
    let styles = |markup: &mut dyn Iterator<Item = (Style, usize)>| -> Vec<Style> {
        markup.flat_map(|(style, length)| std::iter::repeat_n(style, length)).collect()
    };
    let given = styles(&mut pieces.iter().map(|(style, text)| (*style, text.len())));
    let guessed = styles(&mut Markup::source(&text).pieces().map(|(style, text)| (style, text.len())));
    let (mut lines, mut done, mut ends_term, mut was_keyword) = (Vec::<(usize, String)>::new(), 0, false, false);
    for each in tokens(&text).filter(|token| token.class != Class::End) {
        let (gap, written) = (&text[done..each.span.start], &text[each.span.start..each.span.end]);
        let style = match (given[each.span.start], guessed[each.span.start]) {
            (Style::Faint, guess) | (Style::Plain, guess @ Style::Defined) => guess,
            (style, _) => style,
        };
        let (math, is_word) = token(&each, written, style);
        // With no space before them, these are the brackets of a sort.
        let math = if gap.is_empty() && ["<", ">"].contains(&written) { format!("{{{math}}}") } else { math };
        let is_keyword = is_word && style == Style::Keyword && !["true", "false", "emp"].contains(&written);
        let starts_term = is_word || ["(", "[", "{", "∅", "⟦", "@", "!", "exists", "forall"].contains(&each.text);
        match lines.last_mut() {
            Some((_, line)) if !gap.contains('\n') => {
                let is_apart = starts_term && ends_term || was_keyword || is_keyword && ends_term;
                let is_long = line.len() - line.rfind('\n').unwrap_or(0) > LONGEST_LINE;
                *line += if !gap.is_empty() && is_apart { r"\ " } else { "" };
                *line += if is_long {
                    "\n"
                } else if gap.is_empty() && !line.ends_with(char::is_alphabetic) {
                    ""
                } else {
                    " "
                };
                *line += &math;
            }
            // A line that starts with an operator needs something on its left to be spaced as one.
            _ => lines.push((
                gap.rsplit('\n').next().unwrap_or(gap).len(),
                if starts_term { math } else { format!("{{}}{math}") },
            )),
        }
        (done, ends_term, was_keyword) =
            (each.span.end, is_word || [")", "]", "}", "∅", "⟧"].contains(&each.text), is_keyword);
    }
    lines
}
