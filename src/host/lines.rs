//! The lines of a file or a pipe, as they come.

use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, UTF_8};

use super::Origin;
use crate::diagnostic::Diagnostic;
use crate::source::MOST_SOURCE_MEBIBYTES;

const READ_BYTES: usize = 1 << 18;

pub(crate) struct Lines<'a> {
    origin: &'a Origin,
    /// There is none once it has ended.
    reader: Option<Box<dyn Read + 'a>>,
    /// It follows a byte order mark.
    decoder: Decoder,
    unended: String,
}

impl<'a> Lines<'a> {
    pub(crate) fn of(origin: &'a Origin) -> Result<Self, Diagnostic> {
        let reader = Some(origin.open()?.0);
        Ok(Self { origin, reader, decoder: UTF_8.new_decoder(), unended: String::new() })
    }

    /// Waits for at least one whole line, and returns all that have come. It is empty at the end.
    pub(crate) fn some(&mut self) -> Result<String, Diagnostic> {
        let mut buffer = vec![0; READ_BYTES];
        while let Some(reader) = &mut self.reader {
            let count = match reader.read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                result => result.map_err(|error| self.origin.unreadable(&error))?,
            };
            let start = self.unended.len();
            self.unended.reserve(self.decoder.max_utf8_buffer_length(count).unwrap_or_default());
            _ = self.decoder.decode_to_string(&buffer[..count], &mut self.unended, count == 0);
            if count == 0 {
                self.reader = None;
            } else if let Some(end) = self.unended[start..].rfind('\n') {
                let rest = self.unended.split_off(start + end + 1);
                return Ok(std::mem::replace(&mut self.unended, rest));
            } else if self.unended.len() as u64 > MOST_SOURCE_MEBIBYTES << 20 {
                let name = self.origin.name();
                return Err(Diagnostic::error(format!(
                    "{name} has a line that is larger than the source limit of {MOST_SOURCE_MEBIBYTES} MiB"
                )));
            }
        }
        Ok(std::mem::take(&mut self.unended))
    }
}
