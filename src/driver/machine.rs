//! The interface of the reference interpreters.

use std::any::Any;
use std::{fmt, io};

use super::run;
use super::tally::{Site, Tally};
use super::world::Io;
use crate::contract::stop::{FAULT_EXIT_CODE, LIMIT_EXIT_CODE, Stop};

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Interrupt {
    Stop(Stop),
    StepLimit(u64),
    WorkLimit {
        step: u64,
    },
    Failure {
        message: String,
        exit_code: u8,
    },
    /// The world will take or give no more.
    Refused,
}

impl Interrupt {
    pub(crate) fn io(action: &str, error: &io::Error) -> Self {
        #[cfg(feature = "cli")]
        if crate::host::streams::is_reader_gone(error) {
            return Self::Refused;
        }
        Self::Failure { message: format!("cannot {action}: {error}"), exit_code: FAULT_EXIT_CODE }
    }

    pub(crate) fn is_fault(&self) -> bool {
        matches!(self, Self::Stop(stop) if stop.exit_code() == FAULT_EXIT_CODE)
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match *self {
            Self::Stop(stop) => stop.exit_code(),
            Self::StepLimit(_) | Self::WorkLimit { .. } => LIMIT_EXIT_CODE,
            Self::Failure { exit_code, .. } => exit_code,
            Self::Refused => 0,
        }
    }
}

impl From<Stop> for Interrupt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Stop(stop) => stop.fmt(f),
            Self::StepLimit(steps) => write!(f, "reached the step limit of {steps} steps"),
            Self::WorkLimit { step } => write!(
                f,
                "reached the work limit at step {step}: \
                 the run does far more work than its limit on steps allows"
            ),
            Self::Failure { message, .. } => f.write_str(message),
            Self::Refused => f.write_str("the output has no reader"),
        }
    }
}

/// A place where a step can start, in a numbering of its language's own that is quick to read.
pub(crate) type Spot = i64;

/// A copy of all of a machine that changes. It borrows nothing, so its owner may keep it anywhere.
pub(crate) struct Snapshot {
    parts: Box<dyn Any>,
    /// What it keeps alive beyond the machine's `memory`.
    pub(crate) extra_bytes: u64,
}

impl Snapshot {
    pub(crate) fn new(parts: impl Any) -> Self {
        Self { parts: Box::new(parts), extra_bytes: 0 }
    }

    pub(crate) fn parts<T: Any + Clone>(&self) -> T {
        self.parts.downcast_ref::<T>().expect("a machine restores only what it saved").clone()
    }
}

/// A plain step-by-step interpreter. It charges `io` for all that takes more than a fixed time.
pub(crate) trait Machine {
    fn has_halted(&self) -> bool;

    /// Takes one step, and then settles. Only `run` calls it, on a settled machine that has not halted.
    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt>;

    /// Does whatever comes before the next step, and is no step itself.
    fn settle(&mut self, _io: &mut Io) -> Result<(), Interrupt> {
        Ok(())
    }

    /// At least the bytes that an executable would count against `--max-memory` in this state.
    fn memory(&self) -> u64;

    /// Where the next step starts.
    fn spot(&self) -> Option<Spot>;

    /// The same, as a profile counts it.
    #[inline(always)]
    fn site(&self) -> Option<Site> {
        self.spot().map(|spot| spot as Site)
    }

    fn save(&self) -> Snapshot;

    fn restore(&mut self, saved: &Snapshot);

    /// Adds how far the run had got, where an executable says that.
    fn explain(&self, interrupt: Interrupt) -> Interrupt {
        interrupt
    }

    /// Prints what goes to standard error after a halt or a fault.
    fn print_aside(&self, _io: &mut Io) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Takes so many steps, or fewer once they have done so much work beside printing. Having the loop here spares a
    /// dynamic call for each.
    fn run(&mut self, io: &mut Io, steps: u64, work: u64) -> Result<(), Interrupt> {
        let most = io.meter.work.saturating_add(work);
        run::run(self, io, steps, |_, meter| meter.work > most).map(drop)
    }

    /// Runs to the end, or until the tally is full, and counts each step that it finishes.
    fn tally(&mut self, io: &mut Io, tally: &mut Tally) -> Result<(), Interrupt> {
        self.settle(io)?;
        let mut next = self.site();
        let count = |machine: &Self, _: &_| {
            std::mem::replace(&mut next, machine.site())
                .into_iter()
                .for_each(|site| tally.add(site));
            tally.is_full()
        };
        run::run(self, io, u64::MAX, count).map(drop)
    }
}
