//! Commands that arrive on a pipe.
//!
//! Text is handed on when the pipe ends or falls silent. So a file is read in one piece, as `check` reads it, and a
//! program that waits for each answer still gets it.

use std::io::Read;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use crate::limits::FILE_BYTES;
use crate::session::files::{self, Kind};
use crate::session::{Failure, Source};
use crate::syntax::verbatim;

const SILENCE: Duration = Duration::from_millis(30);

pub struct Pipe {
    chunks: Receiver<Vec<u8>>,
    unread: Vec<u8>,
    lines: usize,
    pub has_ended: bool,
}

impl Pipe {
    pub fn open() -> Pipe {
        let (sender, chunks) = sync_channel(16);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(count @ 1..) = std::io::stdin().read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {}
        });
        Pipe { chunks, unread: vec![], lines: 0, has_ended: false }
    }

    /// The next whole lines, or at the end all that is left.
    pub fn read(&mut self) -> Result<Source, Failure> {
        let mut is_idle = true;
        let length = loop {
            let chunk = if is_idle {
                self.chunks.recv().map_err(RecvTimeoutError::from)
            } else {
                self.chunks.recv_timeout(SILENCE)
            };
            is_idle = chunk.is_err();
            match chunk {
                Ok(bytes) if self.unread.len() as u64 <= FILE_BYTES => self.unread.extend(bytes),
                Err(RecvTimeoutError::Timeout) => {
                    // UTF-16 cannot be cut at a line feed, and a saved session is read whole.
                    let is_script =
                        self.lines > 0 || files::kind_of(&String::from_utf8_lossy(&self.unread)) == Kind::Script;
                    if let Some(end) = self
                        .unread
                        .iter()
                        .rposition(|byte| *byte == b'\n')
                        .filter(|_| is_script && !self.unread.contains(&0))
                    {
                        break end + 1;
                    }
                }
                _ => {
                    self.has_ended = true;
                    break self.unread.len();
                }
            }
        };
        let name = files::name_of("-".as_ref());
        let text =
            files::text_of(&name, self.unread.drain(..length).as_slice()).inspect_err(|_| self.has_ended = true)?;
        let (text, lines_before) = (verbatim(&text), self.lines);
        self.lines += text.matches('\n').count();
        Ok(Source { name, text, lines_before, ..Source::default() })
    }
}
