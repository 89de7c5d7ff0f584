//! From the bytes of a file, as people save them, to clean text.
//!
//! Decoding changes no character. Each reader then cleans all but the literals of its own language.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Reads UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, in pieces that may be cut anywhere.
#[derive(Default)]
pub struct Decoder {
    /// Chosen by the first bytes that are not plain ASCII.
    chosen: Option<encoding_rs::Decoder>,
    /// Bytes that are too few to choose by.
    held: Vec<u8>,
    has_begun: bool,
}

impl Decoder {
    /// The text that `bytes` complete, or `None` if they are not text.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> Option<String> {
        self.held.extend_from_slice(bytes);
        let decoder = match &mut self.chosen {
            Some(decoder) => decoder,
            None => match std::str::from_utf8(&self.held) {
                _ if !is_last && !self.has_begun && self.held.len() < 2 => return Some(String::new()),
                Ok(text) if text.is_ascii() && !text.contains('\0') => {
                    self.has_begun = true;
                    return String::from_utf8(std::mem::take(&mut self.held)).ok();
                }
                Err(cut) if !is_last && cut.error_len().is_none() => return Some(String::new()),
                _ => self.chosen.insert(encoding_of(&self.held).new_decoder_with_bom_removal()),
            },
        };
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(self.held.len())?);
        let _ = decoder.decode_to_string(&std::mem::take(&mut self.held), &mut text, is_last);
        (!text.contains('\0')).then_some(text)
    }
}

fn encoding_of(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let zeros_at = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match encoding_rs::Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        // Mostly ASCII in UTF-16 has a zero in every other byte.
        None if zeros_at(1) * 4 > bytes.len() => encoding_rs::UTF_16LE,
        None if zeros_at(0) * 4 > bytes.len() => encoding_rs::UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        None => encoding_rs::WINDOWS_1252,
    }
}

fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
}

/// Whether a text editor may mean this character as the end of a line.
pub fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// `text` with `�` for each character that could drive a terminal or reorder what it shows.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active = |c: char| {
        (c.is_control() && c != '\n' && c != '\t') || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if text.contains(is_active) { text.replace(is_active, "\u{fffd}").into() } else { text.into() }
}

/// `text` with every visible character as it is. Lines end in `\n`, and other control characters become `�`.
pub fn verbatim(text: &str) -> String {
    let each = |c| match c {
        '\u{1a}' => None,
        _ if ends_line(c) => Some('\n'),
        _ if c.is_control() && c != '\t' => Some('\u{fffd}'),
        _ => Some(c),
    };
    if is_plain(text) {
        text.to_owned()
    } else {
        uncoloured(text).replace("\r\n", "\n").chars().filter_map(each).collect()
    }
}

/// Undoes what editors and PDF readers do to text: all that [`verbatim`] does, and invisible characters, typographic
/// look-alikes and decomposed accents.
pub fn clean(text: &str) -> String {
    if is_plain(text) {
        return text.to_owned();
    }
    let mut plain = String::with_capacity(text.len());
    for c in verbatim(text).chars() {
        match c {
            '\n' | '\t' => plain.push(c),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => {}
            '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' => {}
            '\u{2010}'..='\u{2013}' | '\u{2212}' => plain.push('-'),
            '′' | '‘' | '’' | 'ʹ' | 'ʼ' | '´' => plain.push('\''),
            '″' => plain.push_str("''"),
            '“' | '”' => plain.push('"'),
            // Subscripts, ligatures, full-width forms and mathematical italics.
            '\u{2080}'..='\u{2089}' | '\u{2090}'..='\u{209c}' | '\u{1d62}'..='\u{1d65}' | 'ⱼ' | 'ℎ' => {
                plain.extend(c.nfkc());
            }
            '\u{fb00}'..='\u{fb06}' | '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}' => plain.extend(c.nfkc()),
            _ if c.is_whitespace() => plain.push(' '),
            _ => plain.push(c),
        }
    }
    plain.nfc().collect()
}

/// The first character that `c` is cleaned to, unless it is dropped.
pub fn reads_as(c: char) -> Option<char> {
    if matches!(c, ' '..='~' | '\n' | '\t') { Some(c) } else { clean(c.encode_utf8(&mut [0; 4])).chars().next() }
}

/// The length of the terminal's colour code that `text` starts with, if it does.
pub fn colour_code(text: &str) -> Option<usize> {
    let rest = text.strip_prefix("\x1b[")?.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
    Some(text.len() - rest.strip_prefix('m')?.len())
}

/// `text` without the colour codes of a terminal that it was captured from.
fn uncoloured(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(start) = rest.find('\x1b') {
        let length = colour_code(&rest[start..]);
        plain += &rest[..start + usize::from(length.is_none())];
        rest = &rest[start + length.unwrap_or(1)..];
    }
    plain + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "check é = 1 |- true\n";
        let wide = |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect();
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 6] = [
            marked.clone().into_bytes(),
            wide(u16::to_le_bytes, &marked),
            wide(u16::to_be_bytes, &marked),
            wide(u16::to_le_bytes, text),
            wide(u16::to_be_bytes, text),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for bytes in saved {
            for size in [1, 2, 3, bytes.len()] {
                let mut decoder = Decoder::default();
                let pieces = bytes.chunks(size).map(|piece| decoder.decode(piece, false).unwrap());
                assert_eq!(pieces.collect::<String>() + &decoder.decode(&[], true).unwrap(), text);
            }
        }
        assert_eq!(Decoder::default().decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", true), None);
    }

    #[test]
    fn pasted_text_is_cleaned() {
        assert_eq!(clean("A₀\u{a0}−\u{200b}x′\r\nﬁ\re\u{301} 𝑥\u{1b}"), "A0 -x'\nfi\né x\u{fffd}");
        assert_eq!(clean("\x1b[1;35mqed\x1b[0m\x1b[2J"), "qed\u{fffd}[2J");
    }
}
