//! Standard input and output for an interpreter, with the promises that executables keep.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::machine::{BRIEF_COST, Interrupt, Io, Machine};
use crate::contract::options::{FLUSH_INTERVAL_MS, Options, STUCK_READER_MS};
use crate::contract::stop::{FAULT_EXIT_CODE, LIMIT_EXIT_CODE, Stop};
use crate::host::streams::{self, Channel, Stream};
use crate::host::{self, memory};

const BUFFER_BYTES: usize = 64 << 10;
const FLUSH_INTERVAL: Duration = Duration::from_millis(FLUSH_INTERVAL_MS);

/// Whether all output is sent, and the run is waiting for input.
static IS_READING: AtomicBool = AtomicBool::new(false);

impl Interrupt {
    pub(crate) fn io(action: &str, error: &io::Error) -> Self {
        if streams::is_reader_gone(error) {
            return Self::Refused;
        }
        Self::Failure { message: format!("cannot {action}: {error}"), exit_code: FAULT_EXIT_CODE }
    }
}

/// A program's input, read only as far as the program asks, and kept.
pub(crate) struct Input {
    channel: Channel,
    bytes: Vec<u8>,
    is_complete: bool,
}

impl Input {
    pub(crate) fn new(channel: Channel) -> Self {
        Self { channel, bytes: Vec::new(), is_complete: false }
    }

    pub(crate) fn must_wait_for(&self, offset: u64) -> bool {
        !self.is_complete && offset >= self.bytes.len() as u64
    }

    pub(crate) fn get(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        while self.must_wait_for(offset) {
            let length = self.bytes.len();
            self.bytes.try_reserve(BUFFER_BYTES).map_err(|_| Stop::OutOfMemory)?;
            self.bytes.resize(length + BUFFER_BYTES, 0);
            IS_READING.store(true, Relaxed);
            let read = self.channel.read(&mut self.bytes[length..]);
            IS_READING.store(false, Relaxed);
            self.bytes.truncate(length + *read.as_ref().unwrap_or(&0));
            let count = read.map_err(|error| Interrupt::io("read standard input", &error))?;
            self.is_complete = count == 0;
        }
        Ok(self.bytes.get(offset as usize).copied())
    }
}

pub(crate) struct Console {
    input: Input,
    stream: Stream,
    waiting: Vec<u8>,
    max_output: u64,
    printed: u64,
    timeout_ms: u64,
    started: Instant,
    last_flush: Instant,
}

impl Console {
    pub(crate) fn new(options: &Options, input: Input) -> Self {
        let (Options { max_output, timeout_ms, .. }, started) = (*options, Instant::now());
        watch_the_time(timeout_ms);
        let waiting = Vec::with_capacity(BUFFER_BYTES);
        Self {
            input,
            stream: Stream::Output,
            waiting,
            max_output,
            printed: 0,
            timeout_ms,
            started,
            last_flush: started,
        }
    }

    /// Takes all the input, or a little over `most` bytes of it.
    pub(crate) fn take_input(&mut self, most: usize) -> Result<Vec<u8>, Interrupt> {
        self.input.get(most as u64)?;
        Ok(std::mem::take(&mut self.input.bytes))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Interrupt> {
        self.last_flush = Instant::now();
        let sent = self.stream.send(&self.waiting);
        self.waiting.clear();
        sent.map_err(|error| Interrupt::io("write to standard output", &error))
    }

    fn check_limits(&self) -> Result<(), Interrupt> {
        if memory::has_run_out() {
            return Err(Stop::OutOfMemory.into());
        }
        if self.started.elapsed().as_millis() > self.timeout_ms.max(FLUSH_INTERVAL_MS).into() {
            return Err(Stop::TimeLimit(self.timeout_ms).into());
        }
        Ok(())
    }

    /// Sends output that has waited long enough, and notices a pipe that closed in the silence.
    pub(crate) fn flush_if_due(&mut self) -> Result<(), Interrupt> {
        self.check_limits()?;
        if self.last_flush.elapsed() < FLUSH_INTERVAL {
            return Ok(());
        }
        self.flush()?;
        if streams::output_has_no_reader() { Err(Interrupt::Refused) } else { Ok(()) }
    }
}

impl Io for Console {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let allowed = (self.max_output - self.printed).min(bytes.len() as u64);
        for piece in bytes[..allowed as usize].chunks(BUFFER_BYTES) {
            if self.waiting.len() + piece.len() > BUFFER_BYTES {
                self.flush()?;
                self.check_limits()?;
            }
            self.waiting.extend_from_slice(piece);
        }
        self.printed += allowed;
        if allowed < bytes.len() as u64 {
            return Err(Stop::OutputLimit(self.max_output).into());
        }
        Ok(())
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        if self.input.must_wait_for(offset) {
            self.flush()?;
        }
        self.input.get(offset)
    }
}

/// Runs a machine to its end on the process's own streams.
pub(crate) fn run(
    machine: &mut dyn Machine,
    console: &mut Console,
    max_steps: Option<u64>,
) -> Result<(), Interrupt> {
    memory::begin_run();
    let (mut result, mut steps) = (Ok(()), 0);
    while result.is_ok() && !machine.has_halted() {
        let burst = match max_steps {
            Some(most) => run_briefly_counting(machine, console, &mut steps, most),
            None => machine.run_briefly(console).map(drop),
        };
        result = burst.and_then(|()| console.flush_if_due());
    }
    if let Err(Interrupt::Stop(stop @ Stop::TimeLimit(_))) = result {
        result = Err(machine.at_limit(stop));
    }
    result = console.flush().and(result);
    if result.is_ok()
        || matches!(result, Err(Interrupt::Stop(stop)) if stop.exit_code() == FAULT_EXIT_CODE)
    {
        (console.stream, console.max_output) = (Stream::Errors, u64::MAX);
        result = machine.print_aside(console).and_then(|()| console.flush()).and(result);
    }
    result
}

/// As `run_briefly`, but it counts the steps as a trace does, and takes no more than `most` in all.
fn run_briefly_counting(
    machine: &mut dyn Machine,
    io: &mut dyn Io,
    steps: &mut u64,
    most: u64,
) -> Result<(), Interrupt> {
    let mut cost = 0;
    while cost < BRIEF_COST && !machine.has_halted() {
        *steps += u64::from(machine.is_next_step_traced());
        if *steps > most {
            let message = format!("reached the step limit of {most} steps (--max-steps)");
            return Err(Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE });
        }
        machine.step(io)?;
        cost += machine.last_step_cost();
    }
    Ok(())
}

/// Ends a run that cannot look at the clock, because it waits for input or for its reader.
fn watch_the_time(timeout_ms: u64) {
    if timeout_ms == u64::MAX {
        return;
    }
    let spawn = |work: Box<dyn FnOnce() + Send>| {
        std::thread::Builder::new().stack_size(64 << 10).spawn(work)
    };
    let message = format!("error: {}\n", Stop::TimeLimit(timeout_ms));
    let _ = spawn(Box::new(move || {
        std::thread::sleep(Duration::from_millis(timeout_ms.max(FLUSH_INTERVAL_MS)));
        let late = Instant::now();
        while !IS_READING.load(Relaxed) && late.elapsed().as_millis() < STUCK_READER_MS.into() {
            std::thread::sleep(FLUSH_INTERVAL);
        }
        // The message may get stuck too.
        let _ = spawn(Box::new(|| {
            std::thread::sleep(4 * FLUSH_INTERVAL);
            host::exit_at_once(LIMIT_EXIT_CODE)
        }));
        let _ = Stream::Errors.send(message.as_bytes());
        host::exit_at_once(LIMIT_EXIT_CODE)
    }));
}
