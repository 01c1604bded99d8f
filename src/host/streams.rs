//! Reading and writing that waits as long as it must, even on a stream that is set not to wait.

use std::fs::File;
use std::io::{self, Read, Write};

use anstream::{AutoStream, ColorChoice};

use super::system;
pub(crate) use system::{is_reader_gone, output_has_no_reader};

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Output = 1,
    Errors = 2,
}

impl Stream {
    pub(crate) fn send(self, bytes: &[u8]) -> io::Result<()> {
        system::write_all(self, bytes)
    }

    /// The text, without its colour codes unless this stream shows them.
    pub(crate) fn styled(self, text: &str) -> String {
        let choice = match self {
            Self::Output => AutoStream::choice(&io::stdout()),
            Self::Errors => AutoStream::choice(&io::stderr()),
        };
        match choice != ColorChoice::Never && system::understands_escapes(self) {
            true => text.to_owned(),
            false => anstream::adapter::strip_str(text).to_string(),
        }
    }
}

/// A file, or else standard input or output.
pub(crate) struct Channel(pub(crate) Option<File>);

impl Read for Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        system::read(self.0.as_ref(), buffer)
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.0 {
            Some(file) => system::write_file(file, bytes),
            None => Stream::Output.send(bytes).map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
