//! Finds out how much of a program to benchmark, by running it for a moment on the interpreter.

use std::time::{Duration, Instant};

use crate::contract::options::Options;
use crate::contract::stop::{FAULT_EXIT_CODE, Stop};
use crate::driver::machine::{Interrupt, Io, Machine};

/// How long the interpreter may work, without and with a limit that the user chose.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_WITH_LIMIT: Duration = Duration::from_secs(20);
/// How long it may work without printing before the program is taken to have nothing more to say.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// One command can print for hours, so the bytes are bounded as well as the time.
const MOST_OUTPUT: u64 = 128 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    /// The run ends by itself, or at the user's limit.
    None,
    /// The value for `--max-output`, with which the last byte seen is the one that stops the run.
    Output(u64),
    Cycles(u64),
    /// It neither prints nor ends.
    Silent,
}

pub(crate) struct Probe {
    pub(crate) bound: Bound,
    pub(crate) reads_input: bool,
    pub(crate) fault: Option<Stop>,
}

struct Counter<'a> {
    input: &'a [u8],
    printed: u64,
    max_output: u64,
    has_read: bool,
    fault: Option<Stop>,
}

impl Io for Counter<'_> {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.printed += bytes.len() as u64;
        if self.printed > self.max_output {
            Err(Stop::OutputLimit(self.max_output).into())
        } else {
            Ok(())
        }
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        self.has_read = true;
        Ok(self.input.get(offset as usize).copied())
    }
}

/// `total_output` is how much the program is proved to print before it loops in silence, if it is.
pub(crate) fn find_bound(
    machine: &mut dyn Machine,
    options: &Options,
    input: &[u8],
    counts_cycles: bool,
    total_output: Option<u64>,
) -> Probe {
    let mut counter =
        Counter { input, printed: 0, max_output: options.max_output, has_read: false, fault: None };
    let bound = search(machine, options, &mut counter, counts_cycles, total_output);
    Probe { bound, reads_input: counter.has_read, fault: counter.fault }
}

fn search(
    machine: &mut dyn Machine,
    options: &Options,
    counter: &mut Counter,
    counts_cycles: bool,
    total_output: Option<u64>,
) -> Bound {
    let by_output = |printed: u64| printed.checked_sub(1).map_or(Bound::Silent, Bound::Output);
    if let Some(total) = total_output {
        return if total > options.max_output { Bound::None } else { by_output(total) };
    }
    let is_limited = options.max_output < u64::MAX || options.cycles.is_some();
    let patience = if is_limited { PATIENCE_WITH_LIMIT } else { PATIENCE };
    if !is_limited {
        counter.max_output = MOST_OUTPUT;
    }
    let timeout = Duration::from_millis(options.timeout_ms);
    let (start, mut last_output, mut steps) = (Instant::now(), Duration::ZERO, 0);
    while !machine.has_halted() {
        let printed = counter.printed;
        match machine.run_briefly(counter) {
            Ok(count) => steps += count,
            Err(Interrupt::Stop(Stop::OutputLimit(bytes))) if !is_limited => {
                return Bound::Output(bytes);
            }
            // Engines differ in how much they can print before they run out of memory.
            Err(Interrupt::Stop(Stop::MemoryLimit(_))) if counter.printed > 0 => {
                return by_output(counter.printed);
            }
            Err(Interrupt::Stop(stop)) if stop.exit_code() == FAULT_EXIT_CODE => {
                counter.fault = Some(stop);
                break;
            }
            Err(_) => break,
        }
        let now = start.elapsed();
        if counter.printed > printed {
            last_output = now;
        }
        if counts_cycles && now > patience.min(timeout) {
            return Bound::Cycles(steps);
        }
        if !counts_cycles
            && (now > patience && last_output > now / 2
                || now - last_output > LONGEST_SILENCE
                || now > timeout)
        {
            return by_output(counter.printed);
        }
    }
    Bound::None
}
