//! Reading and writing that waits as long as it must, even on a stream that is set not to wait.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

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

    pub(crate) fn shows_colour(self) -> bool {
        let choice = match self {
            Self::Output => AutoStream::choice(&io::stdout()),
            Self::Errors => AutoStream::choice(&io::stderr()),
        };
        choice != ColorChoice::Never && system::understands_escapes(self)
    }

    /// The text, without its colour codes unless this stream shows them.
    pub(crate) fn styled(self, text: &str) -> String {
        if self.shows_colour() {
            text.to_owned()
        } else {
            anstream::adapter::strip_str(text).to_string()
        }
    }
}

/// The width of the terminal on standard output, or else 80.
pub(crate) fn columns() -> usize {
    console::Term::stdout().size_checked().map_or(80, |(_, columns)| columns.into())
}

static IS_READING: AtomicBool = AtomicBool::new(false);

/// Whether another thread is waiting for input.
pub(crate) fn is_reading() -> bool {
    IS_READING.load(Relaxed)
}

/// Ends the process quietly once its output has no reader. It is for work that has no run loop.
pub(crate) fn end_with_the_reader() {
    super::in_background(|| {
        loop {
            std::thread::sleep(Duration::from_millis(100));
            if output_has_no_reader() {
                system::exit_at_once(0);
            }
        }
    });
}

/// A file, or else standard input or output.
pub(crate) struct Channel(pub(crate) Option<File>);

impl Read for Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        IS_READING.store(true, Relaxed);
        let count = system::read(self.0.as_ref(), buffer);
        IS_READING.store(false, Relaxed);
        count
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
