//! The standard streams. Nothing interrupts a transfer that waits, so a run that has a deadline
//! waits for each stream first, a tick at a time.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::calls::{self, Buffer, Cause, Status};
use super::{clock, wait};
use crate::sys::Stream;

const STANDARD_INPUT: u32 = 0;

/// Whether anything was written since the reader was last looked for.
static HAS_WRITTEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(pub i32);

impl Error {
    const WOULD_BLOCK: Self = Self(6);
    const BAD_FILE: Self = Self(8);
    const CONNECTION_RESET: Self = Self(15);
    const INTERRUPTED: Self = Self(27);
    pub(super) const INPUT_OUTPUT: Self = Self(29);
    const BROKEN_PIPE: Self = Self(64);

    pub fn is_reader_gone(self) -> bool {
        matches!(self, Self::BROKEN_PIPE | Self::CONNECTION_RESET)
    }

    pub fn description(self) -> &'static str {
        match self.0 {
            19 => "Disk quota exceeded",
            22 => "File too large",
            29 => "Input/output error",
            31 => "Is a directory",
            51 => "No space left on device",
            _ => "System error",
        }
    }
}

/// Returns how many bytes moved. A stream that is closed acts as the null device does.
///
/// # Safety
/// The buffer must be readable, and for `Cause::Readable` writable too.
#[inline(never)]
unsafe fn transfer(ready: Cause, file: u32, buffer: &Buffer) -> Result<usize, Error> {
    if clock::has_deadline() {
        wait::until_ready(ready, file);
    }
    let mut has_been_refused = false;
    loop {
        let mut moved = 0;
        // SAFETY: the caller vouches for the buffer.
        let (error, if_closed) = unsafe {
            match ready {
                Cause::Readable => (calls::fd_read(file, buffer, 1, &mut moved), 0),
                _ => (calls::fd_write(file, buffer, 1, &mut moved), buffer.1),
            }
        };
        match Error(error) {
            Error(0) => return Ok(moved),
            Error::BAD_FILE => return Ok(if_closed),
            Error::WOULD_BLOCK | Error::INTERRUPTED => {}
            error => return Err(error),
        }
        // A host may call every stream ready.
        if !wait::until_ready(ready, file) || has_been_refused {
            wait::pause(1);
        }
        has_been_refused = true;
    }
}

pub fn read_input(bytes: &mut [u8]) -> Result<usize, Error> {
    clock::tick_if_due();
    // SAFETY: the bytes are borrowed for writing.
    unsafe { transfer(Cause::Readable, STANDARD_INPUT, &Buffer(bytes.as_mut_ptr(), bytes.len())) }
}

#[inline(never)]
pub fn write_all(stream: Stream, mut bytes: &[u8]) -> Result<(), Error> {
    while !bytes.is_empty() {
        let buffer = Buffer(bytes.as_ptr(), bytes.len());
        // SAFETY: the bytes are only read.
        let written = unsafe { transfer(Cause::Writable, stream as u32, &buffer) }?;
        bytes = bytes.get(written..).unwrap_or_default();
        HAS_WRITTEN.store(true, Relaxed);
        clock::tick_if_due();
    }
    Ok(())
}

/// A program that writes learns of it from the write, and asking can slow a host's later writes.
pub fn output_has_no_reader() -> bool {
    !HAS_WRITTEN.swap(false, Relaxed) && wait::has_hung_up()
}

pub fn is_terminal(stream: Stream) -> bool {
    const MAY_SEEK_OR_TELL: u64 = 1 << 2 | 1 << 5;
    Status::of(stream as u32).is_some_and(|own| {
        own.kind == Status::CHARACTER_DEVICE && own.rights & MAY_SEEK_OR_TELL == 0
    })
}
