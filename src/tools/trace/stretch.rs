//! Finds the stretch of a run that a trace is to show, and follows it.
//!
//! All that comes before the stretch is run in silence, on the debugger's timeline. To show the last
//! states, that goes to the end and then back.

use super::timeline::{Streams, Timeline};
use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::machine::{AnyMachine, Interrupt, Io, Machine, Spot};

/// The most that one step may print. One Underload command can print more than any memory holds.
const MOST_PRINTED: usize = 64 << 20;
/// More than a page or a frame shows of the output.
const TAIL_BYTES: usize = 4096;

/// Which states to show.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) from: u64,
    /// How many steps to take from there, at most.
    pub(crate) steps: u64,
    /// The trace ends at the first state whose step starts here.
    pub(crate) until: Option<Spot>,
    /// Only so many of the last states are shown. It is not zero.
    pub(crate) last: Option<u64>,
}

/// Keeps only the end of the output.
struct Tail<'a> {
    input: &'a mut dyn Io,
    bytes_read: u64,
    bytes: Vec<u8>,
    printed: u64,
    most_printed: u64,
}

impl Io for Tail<'_> {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.bytes.len() > 2 * TAIL_BYTES {
            self.bytes.drain(..self.bytes.len() - TAIL_BYTES);
        }
        self.bytes.extend(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        self.printed += bytes.len() as u64;
        self.most_printed = self.most_printed.max(self.printed);
        Ok(())
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        self.bytes_read = self.bytes_read.max(offset + 1);
        self.input.input(offset)
    }
}

impl Streams for Tail<'_> {
    type Mark = (u64, Vec<u8>);

    fn printed(&self) -> u64 {
        self.printed
    }

    fn mark(&self) -> Self::Mark {
        (self.printed, self.bytes.clone())
    }

    fn rewind(&mut self, mark: &Self::Mark) {
        (self.printed, self.bytes) = mark.clone();
    }
}

/// Keeps what the program prints out of the trace's own output.
pub(super) struct Capture<'a, Outer: ?Sized> {
    pub(super) outer: &'a mut Outer,
    pub(super) printed: Vec<u8>,
    bytes_read: &'a mut u64,
}

impl<Outer: Io + ?Sized> Io for Capture<'_, Outer> {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.printed.len() + bytes.len() > MOST_PRINTED {
            let message =
                format!("one step printed more than a trace can show: {} MiB", MOST_PRINTED >> 20);
            return Err(Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE });
        }
        self.printed.extend_from_slice(bytes);
        Ok(())
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        *self.bytes_read = (offset + 1).max(*self.bytes_read);
        self.outer.input(offset)
    }
}

pub(crate) struct Stretch<'a> {
    /// It is a step before the first state, unless that is the start, since a state shows what its step
    /// printed.
    pub(super) machine: AnyMachine<'a>,
    pub(crate) first: u64,
    pub(super) last: u64,
    until: Option<Spot>,
    /// The end of what was printed before the stretch.
    pub(super) earlier_output: Vec<u8>,
    /// How much input the run has asked for.
    pub(super) bytes_read: u64,
    /// Why the run cannot go on after the last state, if that is known already.
    interrupt: Option<Interrupt>,
}

impl<'a> Stretch<'a> {
    /// The start of a run, and up to so many steps.
    pub(crate) fn opening(machine: AnyMachine<'a>, steps: u64) -> Self {
        let (earlier_output, until, interrupt) = Default::default();
        Self { machine, first: 0, last: steps, until, earlier_output, bytes_read: 0, interrupt }
    }

    /// If the run ends before the bounds begin, the stretch is its last state. `room` is the memory for
    /// checkpoints.
    pub(crate) fn find(
        machine: AnyMachine<'a>,
        bounds: Bounds,
        input: &mut dyn Io,
        room: u64,
    ) -> Self {
        let Bounds { from, steps, until, last } = bounds;
        if from == 0 && last.is_none() {
            return Self { until, ..Self::opening(machine, steps) };
        }
        let tail = Tail { input, bytes_read: 0, bytes: Vec::new(), printed: 0, most_printed: 0 };
        let mut timeline = Timeline::new(machine, tail, u64::MAX, room);
        timeline.go_to(from);
        let (mut first, mut end) = (latest_state(&timeline), from.saturating_add(steps));
        if let Some(count) = last {
            timeline.breakpoints.spots.extend(until);
            if !timeline.is_on_a_spot() {
                timeline.advance(steps);
            }
            first = first.max(latest_state(&timeline).saturating_sub(count - 1));
        }
        let interrupt = timeline.interrupt().cloned();
        if last.is_some() || interrupt.is_some() {
            end = latest_state(&timeline);
        }
        timeline.go_to(first.saturating_sub(1));
        let (machine, Tail { bytes, bytes_read, .. }) = timeline.into_parts();
        Self { machine, first, last: end, until, earlier_output: bytes, bytes_read, interrupt }
    }

    /// `show` gets each state, with its number, what its step printed, and whether it is known to be the
    /// last. It says whether to go on.
    pub(super) fn follow<Outer: Io + ?Sized>(
        &mut self,
        outer: &mut Outer,
        mut show: impl FnMut(u64, &dyn Machine, &mut Capture<Outer>, bool) -> Result<bool, Interrupt>,
    ) -> Result<(), Interrupt> {
        let mut io = Capture { outer, printed: Vec::new(), bytes_read: &mut self.bytes_read };
        let machine = &mut *self.machine;
        for step in self.first..=self.last {
            io.printed.clear();
            let result = if step == 0 { Ok(()) } else { machine.step(&mut io) };
            // A step that faults is still shown if it printed first.
            if result.is_err() && io.printed.is_empty() {
                return result;
            }
            let has_arrived = self.until.is_some() && machine.spot() == self.until;
            let is_last =
                result.is_err() || machine.has_halted() || has_arrived || step == self.last;
            if !show(step, machine, &mut io, is_last)? {
                return result;
            }
            if is_last {
                return result.and(self.interrupt.take().map_or(Ok(()), Err));
            }
        }
        Ok(())
    }
}

/// The number of the latest state that a trace would show.
fn latest_state(timeline: &Timeline<Tail>) -> u64 {
    let Tail { printed, most_printed, .. } = timeline.streams();
    timeline.step() + u64::from(timeline.interrupt().is_some() && most_printed > printed)
}
