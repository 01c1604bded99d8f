//! The process's own streams as a sink, with the promises that executables keep.

use std::time::{Duration, Instant};

use super::machine::Interrupt;
use super::world::Sink;
use crate::contract::options::{FLUSH_INTERVAL_MS, STUCK_READER_MS};
use crate::contract::stop::{LIMIT_EXIT_CODE, Stop};
use crate::host::streams::{self, Stream};
use crate::host::{self, memory};

const BUFFER_BYTES: usize = 64 << 10;
const FLUSH_INTERVAL: Duration = Duration::from_millis(FLUSH_INTERVAL_MS);

pub(crate) struct Console {
    stream: Stream,
    waiting: Vec<u8>,
    timeout_ms: u64,
    started: Instant,
    last_look: Instant,
}

impl Console {
    /// The time starts now.
    pub(crate) fn new(timeout_ms: u64) -> Self {
        watch_the_time(timeout_ms);
        let (waiting, started) = (Vec::with_capacity(BUFFER_BYTES), Instant::now());
        Self { stream: Stream::Output, waiting, timeout_ms, started, last_look: started }
    }

    #[cold]
    fn write_much(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        bytes.chunks(BUFFER_BYTES).try_for_each(|piece| {
            self.flush()?;
            self.tick().map(|()| self.waiting.extend_from_slice(piece))
        })
    }
}

impl Sink for Console {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        match *bytes {
            _ if self.waiting.len() + bytes.len() > BUFFER_BYTES => return self.write_much(bytes),
            [byte] => self.waiting.push(byte),
            _ => self.waiting.extend_from_slice(bytes),
        }
        Ok(())
    }

    /// Sends output that has waited long enough, and notices a pipe that closed in the silence.
    fn tick(&mut self) -> Result<(), Interrupt> {
        let now = Instant::now();
        if memory::has_run_out() {
            return Err(Stop::OutOfMemory.into());
        } else if (now - self.started).as_millis() > self.timeout_ms.max(FLUSH_INTERVAL_MS).into() {
            return Err(Stop::TimeLimit(self.timeout_ms).into());
        } else if now - self.last_look < FLUSH_INTERVAL {
            return Ok(());
        }
        self.last_look = now;
        self.flush()?;
        if streams::output_has_no_reader() { Err(Interrupt::Refused) } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Interrupt> {
        let sent = self.stream.send(&self.waiting);
        self.waiting.clear();
        sent.map_err(|error| Interrupt::io("write to standard output", &error))
    }

    fn turn_aside(&mut self) -> bool {
        self.stream = Stream::Errors;
        true
    }

    fn ends_the_process(&self) -> bool {
        true
    }
}

/// A file, or anything else that is written to with no hurry.
pub(crate) struct Writer<'a>(pub(crate) &'a mut dyn std::io::Write);

impl Sink for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.0.write_all(bytes).map_err(|error| Interrupt::io("write the trace", &error))
    }
}

/// Ends a run that cannot look at the clock, because it waits for input or for its reader.
fn watch_the_time(timeout_ms: u64) {
    if timeout_ms == u64::MAX {
        return;
    }
    let message = format!("error: {}\n", Stop::TimeLimit(timeout_ms));
    host::in_background(move || {
        std::thread::sleep(Duration::from_millis(timeout_ms.max(FLUSH_INTERVAL_MS)));
        let late = Instant::now();
        while !streams::is_reading() && late.elapsed().as_millis() < STUCK_READER_MS.into() {
            std::thread::sleep(FLUSH_INTERVAL);
        }
        // The message may get stuck too.
        host::in_background(|| {
            std::thread::sleep(4 * FLUSH_INTERVAL);
            host::exit_at_once(LIMIT_EXIT_CODE)
        });
        let _ = Stream::Errors.send(message.as_bytes());
        host::exit_at_once(LIMIT_EXIT_CODE)
    });
}
