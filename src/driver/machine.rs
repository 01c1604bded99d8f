//! The interface of the reference interpreters.

use std::any::Any;

use serde_json::Value;

use super::trace_log::TraceLog;
use crate::contract::stop::Stop;

/// About a millisecond, in plain steps.
pub(crate) const BRIEF_COST: u64 = 1 << 16;

/// Why a step did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Interrupt {
    Stop(Stop),
    Failure {
        message: String,
        exit_code: u8,
    },
    /// The `Io` will take or give no more. The machine is as it was before the step.
    Refused,
}

impl From<Stop> for Interrupt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The world outside a machine.
pub(crate) trait Io {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt>;

    /// If not, a machine need not work out what it prints, which in Underload could take years.
    fn is_listening(&self) -> bool {
        true
    }

    /// The byte of input at `offset`, or `None` past the end.
    fn input(&mut self, _offset: u64) -> Result<Option<u8>, Interrupt> {
        Err(Interrupt::Refused)
    }
}

/// Named parts of a machine's state.
pub(crate) type Fields = Vec<(&'static str, Value)>;

/// A field for an ASCII string of this length, of which only so many characters at each end are kept.
pub(crate) fn ends_of(length: usize, kept: usize, character: impl Fn(usize) -> u8) -> Value {
    let head = length.min(kept);
    let indices = (0..head).chain(length.saturating_sub(kept).max(head)..length);
    indices.map(|index| char::from(character(index))).collect::<String>().into()
}

/// More than a line of text shows of each end of a string.
pub(crate) const BRIEF_END: usize = 256;

/// A place where a step can start, in a numbering of its language's own that is quick to read.
pub(crate) type Spot = i64;

/// A copy of all of a machine that changes. It borrows nothing, so its owner may keep it anywhere.
pub(crate) struct Snapshot(Box<dyn Any>);

impl Snapshot {
    pub(crate) fn new(parts: impl Any) -> Self {
        Self(Box::new(parts))
    }

    pub(crate) fn parts<T: Any + Clone>(&self) -> T {
        self.0.downcast_ref::<T>().expect("a machine restores only what it saved").clone()
    }
}

pub(crate) type AnyMachine<'a> = Box<dyn Machine + 'a>;

/// A plain step-by-step interpreter.
pub(crate) trait Machine {
    fn has_halted(&self) -> bool;

    /// Runs one command. The machine must not have halted.
    fn step(&mut self, io: &mut dyn Io) -> Result<(), Interrupt>;

    /// At least the bytes that an executable would count against `--max-memory` in this state.
    fn memory(&self) -> u64;

    /// Where the next step starts.
    fn spot(&self) -> Option<Spot>;

    fn save(&self) -> Snapshot;

    fn restore(&mut self, saved: &Snapshot);

    /// The state, for a trace.
    fn fields(&self) -> Fields;

    /// The same, for a state whose text could be far larger than its memory: only about so many
    /// bytes of that are given.
    fn fields_within(&self, _bytes: usize) -> Fields {
        self.fields()
    }

    /// The same for a line of text, which shows only the ends of a long string. Its middle may be missing.
    fn brief_fields(&self) -> Fields {
        self.fields()
    }

    /// A whole line of a trace, if the fields would not say it best.
    fn trace_line(&self) -> Option<String> {
        None
    }

    /// A frame for `trace --watch` that fits so many columns and rows.
    fn picture(&self, columns: usize, rows: usize) -> String;

    /// Adds the state to a record from which a page can get all its fields back.
    fn record(&self, log: &mut TraceLog);

    /// What to say on standard error after the halt.
    fn halt_note(&self) -> Option<String> {
        None
    }

    /// The interrupt for a limit that was reached, which may say how far the run had got.
    fn at_limit(&self, stop: Stop) -> Interrupt {
        stop.into()
    }

    /// Prints what the user asked to see on standard error after a halt or a fault.
    fn print_aside(&self, _io: &mut dyn Io) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Whether the next step is one that a trace counts.
    fn is_next_step_traced(&self) -> bool {
        true
    }

    /// Roughly how many plain steps' worth of time the last step took.
    fn last_step_cost(&self) -> u64 {
        1
    }

    /// Takes about a millisecond's steps, and returns how many. Having the loop here spares a
    /// dynamic call for each.
    fn run_briefly(&mut self, io: &mut dyn Io) -> Result<u64, Interrupt> {
        let (mut steps, mut cost) = (0, 0);
        while cost < BRIEF_COST && !self.has_halted() {
            self.step(io)?;
            steps += 1;
            cost += self.last_step_cost();
        }
        Ok(steps)
    }

    /// Steps until the halt, or until it has counted `left` down to zero.
    fn run_steps(&mut self, left: &mut u64, io: &mut dyn Io) -> Result<(), Interrupt> {
        while *left > 0 && !self.has_halted() {
            self.step(io)?;
            *left -= 1;
        }
        Ok(())
    }
}
