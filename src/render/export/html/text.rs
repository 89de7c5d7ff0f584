//! Marked-up text and prose as HTML.

use crate::render::export::story::{paragraphs, quotations};
use crate::render::{Markup, Style};

pub fn panel(heading: &str, content: &str) -> String {
    format!("<div class=\"panel\"><h3>{heading}</h3>{content}</div>\n")
}

pub fn block(markup: &Markup) -> String {
    if markup.is_empty() { String::new() } else { format!("<pre>{}</pre>", styled(markup)) }
}

pub fn styled(markup: &Markup) -> String {
    let span = |(style, text): (Style, &str)| match style {
        Style::Plain => escaped(text),
        _ => {
            let (class, words) = (format!("{style:?}").to_lowercase(), text.trim_start_matches(' '));
            format!("{}<span class=\"{class}\">{}</span>", &text[..text.len() - words.len()], escaped(words))
        }
    };
    markup.pieces().map(span).collect()
}

pub fn remarks(comment: &str) -> String {
    paragraphs(comment).iter().map(|text| format!("<p>{}</p>", prose(text))).collect()
}

pub fn prose(text: &str) -> String {
    let piece = |(text, is_code)| if is_code { format!("<code>{}</code>", escaped(text)) } else { escaped(text) };
    quotations(text).map(piece).collect()
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
