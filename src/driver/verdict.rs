//! What is proved of how a run ends, and the decider that needs only a reference interpreter.

use super::meter::Meter;
use super::repeat::{Evaluable, Lookout};
use super::run::run;
use super::show::Room;
use super::world::{Input, Silence, World};
use crate::numbers::natural::Natural;

/// The work that comparisons of states may do for each step, and at the start.
const CREDIT_PER_STEP: u64 = 16;
const FIRST_CREDIT: u64 = 1 << 20;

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

impl From<Verdict> for Verdict<Natural> {
    fn from(verdict: Verdict) -> Self {
        verdict.map(|steps| Natural::new(&[steps]))
    }
}

/// Runs a machine until it ends, repeats, reaches a limit, or reads with no `input`. It is left where it
/// got to.
pub(crate) fn follow<M: Evaluable>(machine: &mut M, meter: Meter, input: Option<&[u8]>) -> Verdict {
    let mut world = World { input: input.map_or(Input::UNKNOWN, Input::of), meter, sink: Silence };
    if machine.settle(&mut world).is_err() {
        return Verdict::Undecided(0);
    }
    let mut lookout = Lookout::new(machine);
    let result = run(machine, &mut world, u64::MAX, |machine, meter| {
        lookout.look(machine, meter, FIRST_CREDIT + CREDIT_PER_STEP * meter.steps)
    });
    match (result, lookout.repeat) {
        (_, Some((period, _))) => least_period(machine, period, World { meter, ..world }),
        (Ok(_), _) if machine.has_halted() => Verdict::Halts(world.meter.steps, None),
        (Err(interrupt), _) if interrupt.is_fault() => Verdict::Faults(world.meter.steps),
        _ => Verdict::Undecided(world.meter.steps),
    }
}

/// The quick comparison can miss a return, so the least period is some divisor of the one it found.
fn least_period<M: Evaluable>(machine: &mut M, period: u64, mut world: World<Silence>) -> Verdict {
    let (start, mut is_back) = (machine.clone(), Some(false));
    let room = &mut { Room::WHOLE };
    let result = run(machine, &mut world, period / 2, |machine, meter| {
        if period.is_multiple_of(meter.steps) {
            is_back = machine.is_in_state_of(&start, room);
        }
        is_back != Some(false)
    });
    match (result, is_back) {
        (Ok(_), Some(true)) => Verdict::Repeats(world.meter.steps),
        (Ok(_), Some(false)) => Verdict::Repeats(period),
        _ => Verdict::Endless("unknown-period"),
    }
}
