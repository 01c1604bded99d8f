//! What is proved of how a run ends, and the decider that needs only a reference interpreter.

use super::evaluate::{Evaluable, Silence};
use super::machine::Interrupt;
use crate::contract::stop::FAULT_EXIT_CODE;

/// The work that comparisons of states may do for each step, and at the start.
const CREDIT_PER_STEP: i64 = 16;
const FIRST_CREDIT: i64 = 1 << 20;

/// Counts are in the steps of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict<Steps = u64> {
    /// Only Bueue gives its output.
    Halts(Steps, Option<Vec<u8>>),
    Faults(Steps),
    /// With the least period.
    Repeats(u64),
    /// With the name of the proof, which never changes.
    Endless(&'static str),
    Undecided(Steps),
}

/// A [`Verdict`](crate::Verdict) without its details. It displays as, and parses from, its name in
/// lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum VerdictKind {
    /// The program halts.
    Halts,
    /// It ends in a fault.
    Faults,
    /// Its whole state comes back.
    Repeats,
    /// It never halts, by some other proof.
    Endless,
    /// A limit came first, or the answer depends on input.
    Undecided,
}

impl<Steps> Verdict<Steps> {
    pub(crate) fn kind(&self) -> VerdictKind {
        match self {
            Self::Halts(..) => VerdictKind::Halts,
            Self::Faults(_) => VerdictKind::Faults,
            Self::Repeats(_) => VerdictKind::Repeats,
            Self::Endless(_) => VerdictKind::Endless,
            Self::Undecided(_) => VerdictKind::Undecided,
        }
    }

    pub(crate) fn map<Other>(self, convert: impl FnOnce(Steps) -> Other) -> Verdict<Other> {
        match self {
            Self::Halts(steps, output) => Verdict::Halts(convert(steps), output),
            Self::Faults(steps) => Verdict::Faults(convert(steps)),
            Self::Repeats(period) => Verdict::Repeats(period),
            Self::Endless(reason) => Verdict::Endless(reason),
            Self::Undecided(steps) => Verdict::Undecided(convert(steps)),
        }
    }

    /// Tries one more proof that a run never ends, if it is still undecided.
    pub(crate) fn or_endless(self, reason: &'static str, prove: impl FnOnce() -> bool) -> Self {
        if matches!(self, Self::Undecided(_)) && prove() { Self::Endless(reason) } else { self }
    }
}

/// How far a decider may follow a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) steps: u64,
    pub(crate) memory: u64,
}

/// Runs a machine with no input until it ends, repeats, or reaches a limit. It is left where it got to.
pub(crate) fn follow<M: Evaluable>(machine: &mut M, limits: Limits) -> Verdict {
    let (mut snapshot, mut snapshot_steps) = (machine.clone(), 0);
    let (mut steps, mut credit) = (0u64, FIRST_CREDIT);
    while !machine.has_halted() {
        if steps == limits.steps || machine.memory() > limits.memory {
            return Verdict::Undecided(steps);
        }
        match machine.step(&mut Silence) {
            Ok(()) => steps += 1,
            Err(Interrupt::Stop(stop)) if stop.exit_code() == FAULT_EXIT_CODE => {
                return Verdict::Faults(steps);
            }
            Err(_) => return Verdict::Undecided(steps),
        }
        credit += CREDIT_PER_STEP;
        if credit > 0 && !machine.has_halted() {
            let mut fuel = u64::MAX;
            if machine.repeats(&snapshot, &mut fuel) {
                return least_period(machine, steps - snapshot_steps);
            }
            credit -= (u64::MAX - fuel) as i64;
        }
        if steps.is_power_of_two() {
            (snapshot, snapshot_steps) = (machine.clone(), steps);
        }
    }
    Verdict::Halts(steps, None)
}

/// The quick comparison can miss a return, so the least period is some divisor of the one it found.
fn least_period<M: Evaluable>(machine: &mut M, period: u64) -> Verdict {
    let start = machine.clone();
    for steps in 1..=period / 2 {
        let is_back = match machine.step(&mut Silence) {
            Ok(()) if period.is_multiple_of(steps) => machine.is_in_state_of(&start),
            Ok(()) => Some(false),
            Err(_) => None,
        };
        match is_back {
            Some(true) => return Verdict::Repeats(steps),
            Some(false) => {}
            None => return Verdict::Endless("unknown-period"),
        }
    }
    Verdict::Repeats(period)
}
