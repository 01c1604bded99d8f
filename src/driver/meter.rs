//! What a run has used, and what it may use.
//!
//! Users count steps, but one step can open millions of ropes, push as many quotes, or print for years.
//! So whatever a step does beyond a fixed amount is charged as *work*, in units of a few nanoseconds.
//! A limit on steps allows only so much of it.

use super::machine::Interrupt;
use crate::contract::options::LEAST_ASIDE;
use crate::contract::stop::Stop;

/// So many bytes are copied or counted for one unit of work.
pub(crate) const BYTES_PER_WORK: u64 = 32;
/// The work that any run may do, and how much more for each step of its limit. Ordinary programs
/// need up to 20 a step.
const LEAST_WORK: u64 = 1 << 25;
pub(crate) const WORK_PER_STEP: u64 = 32;
/// The most that spelling out a byte of a rope can cost.
pub(crate) const WORK_PER_PRINTED_BYTE: u64 = 3;
/// What all the states of a trace may cost to show, beyond what each has of its own.
const SHOWING_WORK: u64 = 1 << 29;

#[derive(Clone, Copy)]
pub(crate) struct Meter {
    pub(crate) steps: u64,
    pub(crate) printed: u64,
    pub(crate) work: u64,
    /// The work of printing, in quarters of a unit. It counts only if nothing else bounds the output.
    pub(super) printing: u64,
    /// `u64::MAX` lifts a limit. That on steps takes the one on work with it.
    pub(crate) max_steps: u64,
    pub(crate) max_output: u64,
    pub(crate) max_memory: u64,
    /// Whether the sink bounds what each step prints.
    pub(crate) is_sink_bounded: bool,
    /// The work that the size of the program excuses.
    pub(super) excused: u64,
    shown: u64,
}

impl Meter {
    pub(crate) const UNLIMITED: Self = Self::new(u64::MAX, u64::MAX, u64::MAX);

    pub(crate) const fn new(max_steps: u64, max_output: u64, max_memory: u64) -> Self {
        Self {
            steps: 0,
            printed: 0,
            work: 0,
            printing: 0,
            max_steps,
            max_output,
            max_memory,
            is_sink_bounded: false,
            excused: 0,
            shown: 0,
        }
    }

    /// The work that so many steps may do.
    pub(crate) fn allowance(&self, steps: u64) -> u64 {
        steps.saturating_mul(WORK_PER_STEP).saturating_add(LEAST_WORK + self.excused)
    }

    pub(super) fn check_work(&self) -> Result<(), Interrupt> {
        let is_bounded = self.is_sink_bounded || self.max_output < u64::MAX;
        let printing = if is_bounded { 0 } else { self.printing / 4 };
        match self.work + printing > self.allowance(self.max_steps) {
            true => Err(Interrupt::WorkLimit { step: self.steps }),
            false => Ok(()),
        }
    }

    #[inline(always)]
    pub(crate) fn check_memory(&self, bytes: u64) -> Result<(), Stop> {
        if bytes > self.max_memory { Err(Stop::MemoryLimit(self.max_memory)) } else { Ok(()) }
    }

    /// Charges for showing a state, with the work that it took beyond what is usual.
    pub(crate) fn charge_showing(&mut self, work: u64) -> Result<(), Interrupt> {
        self.shown += work.saturating_sub(self.excused);
        match self.max_steps < u64::MAX && self.shown > SHOWING_WORK {
            true => Err(Interrupt::WorkLimit { step: self.steps }),
            false => Ok(()),
        }
    }

    /// Starts over for what follows the output on standard error, which has a limit of its own.
    pub(super) fn turn_aside(&mut self) {
        (self.printed, self.max_output) = (0, self.max_output.max(LEAST_ASIDE));
    }
}
