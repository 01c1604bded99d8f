//! Finds the stretch of a run that a trace is to show, and follows it.
//!
//! All that comes before the stretch is run in silence, on the debugger's timeline. To show the last
//! states, that goes to the end and then back.

use std::time::Duration;

use super::timeline::{Rewind, Timeline};
use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::language::{Program, Purpose};
use crate::driver::machine::{Interrupt, Spot};
use crate::driver::meter::WORK_PER_PRINTED_BYTE;
use crate::driver::options::RunOptions;
use crate::driver::show::{AnyMachine, Show};
use crate::driver::world::{Input, Sink, World};

/// The most that one step may print. One Underload command can print more than any memory holds.
const MOST_PRINTED: usize = 64 << 20;
/// So much work, of what one step prints, is part of showing its state.
const USUAL_PRINTING: u64 = 1 << 19;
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Json,
    /// An animation in the terminal, with so long between its frames.
    Frames(Duration),
    Page,
}

/// Keeps what the program prints out of the trace's own output.
pub(super) struct Capture<'a> {
    /// Where the trace goes.
    pub(super) outer: &'a mut dyn Sink,
    /// The end of the output before the stretch, and in it all that the latest step printed.
    pub(super) bytes: Vec<u8>,
    kept: usize,
    /// The number of the state that is shown.
    pub(super) step: u64,
}

impl Sink for Capture<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.bytes.len() / 2 > self.kept {
            self.bytes.drain(..self.bytes.len() - self.kept);
        }
        let bytes = &bytes[bytes.len().saturating_sub(self.kept)..];
        if self.bytes.len() + bytes.len() > MOST_PRINTED {
            let message =
                format!("one step printed more than a trace can show: {} MiB", MOST_PRINTED >> 20);
            return Err(Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE });
        }
        self.bytes.write(bytes)
    }

    fn keeps(&self) -> usize {
        self.kept
    }

    fn tick(&mut self) -> Result<(), Interrupt> {
        self.outer.tick()
    }

    fn flush(&mut self) -> Result<(), Interrupt> {
        self.outer.flush()
    }
}

impl Rewind for Capture<'_> {
    type Mark = Vec<u8>;

    fn mark(&self) -> Vec<u8> {
        self.bytes.clone()
    }

    fn rewind(&mut self, mark: &Vec<u8>) {
        self.bytes.clone_from(mark);
    }
}

pub(crate) struct Stretch<'a> {
    /// It is a step before the first state, unless that is the start, since a state shows what its step
    /// printed.
    pub(super) machine: AnyMachine<'a>,
    pub(super) world: World<Capture<'a>>,
    pub(crate) first: u64,
    last: u64,
    until: Option<Spot>,
    /// The end of what was printed before the stretch.
    pub(super) earlier_output: Vec<u8>,
    /// Why the run cannot go on after the last state, if that is known already.
    pub(crate) interrupt: Option<Interrupt>,
}

impl<'a> Stretch<'a> {
    /// If the run ends before the bounds begin, the stretch is its last state. Of the limits in the
    /// options, only that on memory applies.
    pub(crate) fn find(
        program: &'a dyn Program,
        options: &RunOptions,
        Bounds { from, steps, until, last }: Bounds,
        form: Form,
        input: Input,
        outer: &'a mut dyn Sink,
    ) -> Self {
        let (mut first, mut end, mut interrupt) = (0, from.saturating_add(steps), None);
        let mut meter = options.meter(program);
        (meter.max_steps, meter.max_output, meter.is_sink_bounded) = (end, u64::MAX, true);
        let kept = if matches!(form, Form::Text | Form::Json) { 0 } else { TAIL_BYTES };
        let sink = Capture { outer, bytes: Vec::new(), kept, step: 0 };
        let (mut machine, mut world) =
            (program.machine(Purpose::Trace, options), World { input, meter, sink });
        if from > 0 || last.is_some() {
            let mut timeline = Timeline::new(machine, world);
            timeline.go_to(from);
            first = latest_state(&timeline);
            if let Some(count) = last {
                timeline.breakpoints.spots.extend(until);
                if !timeline.is_on_a_spot() {
                    timeline.advance(steps, u64::MAX);
                }
                first = first.max(latest_state(&timeline).saturating_sub(count - 1));
            }
            interrupt = timeline.interrupt().cloned();
            if last.is_some() || interrupt.is_some() {
                end = latest_state(&timeline);
            }
            if interrupt != Some(Interrupt::Refused) {
                timeline.go_to(first.saturating_sub(1));
                interrupt = timeline.interrupt().cloned().or(interrupt);
            }
            (machine, world) = (timeline.machine, timeline.world);
        }
        world.sink.kept = usize::MAX;
        let earlier_output = std::mem::take(&mut world.sink.bytes);
        Self { machine, world, first, last: end, until, earlier_output, interrupt }
    }

    /// `show` gets each state, and whether it is known to be the last. To go on, it returns the work
    /// that it took beyond what is usual.
    pub(super) fn follow(
        &mut self,
        mut show: impl FnMut(&dyn Show, &mut World<Capture>, bool) -> Result<Option<u64>, Interrupt>,
    ) -> Result<(), Interrupt> {
        let Self { machine, world, .. } = self;
        if self.interrupt == Some(Interrupt::Refused) {
            return Err(Interrupt::Refused);
        }
        for step in self.first..=self.last {
            (world.sink.step, world.sink.bytes) = (step, Vec::new());
            let result = machine.run(world, step.min(1), u64::MAX);
            // A step that fails is still shown if it printed first, and the start always is.
            let printed = world.sink.bytes.len() as u64;
            if result.is_err() && printed == 0 && step > 0 {
                return result;
            }
            let has_arrived = self.until.is_some() && machine.spot() == self.until;
            let is_last =
                result.is_err() || machine.has_halted() || has_arrived || step == self.last;
            match show(&**machine, world, is_last)? {
                _ if is_last => return result.and(self.interrupt.take().map_or(Ok(()), Err)),
                Some(work) => world.meter.charge_showing(
                    work + (WORK_PER_PRINTED_BYTE * printed).saturating_sub(USUAL_PRINTING),
                )?,
                None => break,
            }
        }
        Ok(())
    }
}

/// The number of the latest state that a trace would show.
fn latest_state(timeline: &Timeline<Capture>) -> u64 {
    let failed = timeline.interrupted.as_ref().filter(|_| timeline.interrupt().is_some());
    timeline.step() + u64::from(failed.is_some_and(|step| step.has_printed))
}
