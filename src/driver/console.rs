//! Standard input and output for an interpreter, with the promises that executables keep.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::stdio::{stdin, stdout};

use super::machine::{Interrupt, Io, Machine};
use crate::contract::options::{FLUSH_INTERVAL_MS, Options};
use crate::contract::stop::Stop;

const BUFFER_BYTES: usize = 64 << 10;

/// Repeats a transfer that a signal interrupted, or that a non-blocking file was not ready for.
fn retry(
    file: BorrowedFd,
    ready: PollFlags,
    mut transfer: impl FnMut() -> rustix::io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer().map_err(io::Error::from) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                let _ = poll(&mut [PollFd::new(&file, ready)], None);
            }
            result => return result,
        }
    }
}

/// A program's input, read only as far as the program asks, and kept.
pub(crate) struct Input {
    /// Standard input if there is no file.
    file: Option<OwnedFd>,
    bytes: Vec<u8>,
    is_complete: bool,
}

impl Input {
    pub(crate) fn new(file: Option<OwnedFd>) -> Self {
        Self { file, bytes: Vec::new(), is_complete: false }
    }

    pub(crate) fn must_wait_for(&self, offset: u64) -> bool {
        !self.is_complete && offset >= self.bytes.len() as u64
    }

    pub(crate) fn get(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        while self.must_wait_for(offset) {
            let file = self.file.as_ref().map_or(stdin(), OwnedFd::as_fd);
            self.bytes.try_reserve(BUFFER_BYTES).map_err(|_| Stop::OutOfMemory)?;
            let read = || rustix::io::read(file, rustix::buffer::spare_capacity(&mut self.bytes));
            let count = retry(file, PollFlags::IN, read)
                .map_err(|error| Interrupt::io("read standard input", &error))?;
            self.is_complete = count == 0;
        }
        Ok(self.bytes.get(offset as usize).copied())
    }
}

pub(crate) struct Console {
    input: Input,
    waiting: Vec<u8>,
    max_output: u64,
    printed: u64,
    last_flush: Instant,
}

impl Console {
    pub(crate) fn new(options: &Options, input: Input) -> Self {
        let max_output = options.max_output;
        Self { input, waiting: Vec::new(), max_output, printed: 0, last_flush: Instant::now() }
    }

    pub(crate) fn flush(&mut self) -> Result<(), Interrupt> {
        self.last_flush = Instant::now();
        let mut rest = self.waiting.as_slice();
        while !rest.is_empty() {
            let written = retry(stdout(), PollFlags::OUT, || rustix::io::write(stdout(), rest))
                .map_err(|error| Interrupt::io("write to standard output", &error))?;
            rest = &rest[written..];
        }
        self.waiting.clear();
        Ok(())
    }

    /// Sends output that has waited long enough, and notices a pipe that closed in the silence.
    pub(crate) fn flush_if_due(&mut self) -> Result<(), Interrupt> {
        if self.last_flush.elapsed() < Duration::from_millis(FLUSH_INTERVAL_MS) {
            return Ok(());
        }
        self.flush()?;
        let mut request = [PollFd::from_borrowed_fd(stdout(), PollFlags::empty())];
        let _ = poll(&mut request, Some(&Timespec::default()));
        let is_closed = request[0].revents().intersects(PollFlags::ERR | PollFlags::HUP);
        if is_closed { Err(Interrupt::Refused) } else { Ok(()) }
    }
}

impl Io for Console {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let allowed = (self.max_output - self.printed).min(bytes.len() as u64);
        self.waiting.extend_from_slice(&bytes[..allowed as usize]);
        self.printed += allowed;
        if allowed < bytes.len() as u64 {
            return Err(Stop::OutputLimit(self.max_output).into());
        }
        if self.waiting.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        if self.input.must_wait_for(offset) {
            self.flush()?;
        }
        self.input.get(offset)
    }
}

/// Runs a machine to its end on the process's own streams.
pub(crate) fn run(machine: &mut dyn Machine, console: &mut Console) -> Result<(), Interrupt> {
    let mut result = Ok(());
    while result.is_ok() && !machine.has_halted() {
        result = machine.run_briefly(console).and_then(|_| console.flush_if_due());
    }
    console.flush().and(result)
}
