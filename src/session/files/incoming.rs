//! The text of a file or a pipe, whole or as it arrives.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{name_of, reason};
use crate::limits::FILE_BYTES;
use crate::session::Failure;
use crate::syntax::Decoder;

/// How files start that are often mistaken for plain text.
const DOCUMENTS: [(&str, &str); 3] =
    [("%PDF", "a PDF"), ("PK\x03\x04", "a zip archive or a word processor's document"), ("{\\rtf", "rich text")];

/// Gives the pieces of a text, decoded and not yet cleaned.
pub struct Incoming<'r> {
    name: String,
    reader: io::Take<Box<dyn Read + 'r>>,
    decoder: Decoder,
    /// Whether to wait for the end, so that all of the bytes have a say in the choice of encoding.
    is_whole: bool,
    has_ended: bool,
}

fn cannot_read(name: &str, why: &str) -> Failure {
    Failure::unreadable(format!("cannot read {name}: {why}"))
}

impl<'r> Incoming<'r> {
    pub(super) fn new(name: String, reader: impl Read + 'r) -> Self {
        let reader = (Box::new(reader) as Box<dyn Read>).take(FILE_BYTES + 1);
        Incoming { name, reader, decoder: Decoder::default(), is_whole: false, has_ended: false }
    }

    /// Opens a file, or standard input for `-`. An ordinary file comes in one piece.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = name_of(path);
        if path == Path::new("-") {
            return Ok(Incoming::new(name, io::stdin()));
        }
        let file = File::open(path).map_err(|error| cannot_read(&name, &reason(&error)))?;
        Ok(Incoming { is_whole: path.is_file(), ..Incoming::new(name, file) })
    }

    pub(super) fn whole(self) -> Result<String, Failure> {
        Incoming { is_whole: true, ..self }.collect()
    }

    fn bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.is_whole {
            self.reader.read_to_end(&mut bytes)?;
        } else {
            bytes.resize(1 << 16, 0);
            let count = self.reader.read(&mut bytes)?;
            bytes.truncate(count);
        }
        Ok(bytes)
    }

    fn piece(&mut self) -> Result<String, String> {
        let is_first = self.reader.limit() > FILE_BYTES;
        let bytes = self.bytes().map_err(|error| reason(&error))?;
        if self.reader.limit() == 0 {
            return Err(format!("it is larger than {} MiB", FILE_BYTES >> 20));
        }
        self.has_ended = self.is_whole || bytes.is_empty();
        match DOCUMENTS.iter().find(|(start, _)| is_first && bytes.starts_with(start.as_bytes())) {
            Some((_, kind)) => Err(format!("it is {kind}, not plain text")),
            None => self.decoder.decode(&bytes, self.has_ended).ok_or("it is binary data, not text".to_owned()),
        }
    }
}

impl Iterator for Incoming<'_> {
    type Item = Result<String, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let piece = (!self.has_ended).then(|| self.piece())?;
        self.has_ended |= piece.is_err();
        Some(piece.map_err(|why| cannot_read(&self.name, &why)))
    }
}
