//! Ctrl-C as a request to stop, for a command that has something to show for its work so far.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use super::system;

static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
static HAS_COME: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C is only noted.
pub(crate) fn catch() {
    IS_CAUGHT.store(true, SeqCst);
    // This installs the handlers.
    system::put_off_endings(|| ());
}

pub(crate) fn has_come() -> bool {
    HAS_COME.load(SeqCst)
}

/// Notes a Ctrl-C, and returns whether the process is to live on.
pub(super) fn note() -> bool {
    HAS_COME.store(true, SeqCst);
    IS_CAUGHT.load(SeqCst)
}

/// A reader that fails, and waits no longer, once `gives_up` holds. Each read must have the same size.
pub(crate) struct Impatient<R, F> {
    /// Until the first read, so that a program that never reads takes nothing.
    unread: Option<R>,
    pieces: Option<Receiver<io::Result<Vec<u8>>>>,
    gives_up: F,
}

impl<R, F> Impatient<R, F> {
    pub(crate) fn new(reader: R, gives_up: F) -> Self {
        Self { unread: Some(reader), pieces: None, gives_up }
    }
}

impl<R: Read + Send + 'static, F: Fn() -> bool> Read for Impatient<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pieces = self.pieces.get_or_insert_with(|| {
            let ((sender, receiver), mut piece) = (sync_channel(0), vec![0; buffer.len()]);
            let mut reader = self.unread.take().expect("there is one first read");
            super::in_background(move || {
                while sender
                    .send(reader.read(&mut piece).map(|count| piece[..count].to_vec()))
                    .is_ok()
                {}
            });
            receiver
        });
        loop {
            match pieces.recv_timeout(Duration::from_millis(20)) {
                Ok(piece) => return piece?.as_slice().read(buffer),
                Err(RecvTimeoutError::Timeout) if !(self.gives_up)() => {}
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}
