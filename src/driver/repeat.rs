//! Finds a state that comes back, as Brent does: each is compared with one kept at a power of two.

use super::machine::Machine;
use super::meter::Meter;
use super::show::Room;
use crate::diagnostic::Diagnostic;

/// A machine whose states can be compared, at compile time or for a verdict.
pub(crate) trait Evaluable: Machine + Clone {
    /// What a step costs a run at compile time.
    const STEP_WORK: u64 = 1;

    /// Whether the state is small enough for `repeats` ever to say yes.
    fn is_worth_keeping(&self) -> bool {
        true
    }

    /// Whether the machine is certain to go on exactly as `earlier` did. A comparison that is not
    /// quick must add its cost to `work`.
    fn repeats(&self, earlier: &Self, work: &mut u64) -> bool;

    /// Whether the two states are the same in the language's own terms, unless they are too large to
    /// tell. The default is for a machine whose `repeats` is exact.
    fn is_in_state_of(&self, earlier: &Self, room: &mut Room) -> Option<bool> {
        Some(self.repeats(earlier, &mut room.work))
    }

    /// The warning for a run whose state comes back after `period` steps.
    fn endless_warning(&self, period: u64) -> Diagnostic;
}

pub(super) struct Lookout<M> {
    /// A state, and the steps and bytes of output before it.
    kept: Option<(M, u64, u64)>,
    pub(super) work: u64,
    /// The steps in which the state has come back, and the bytes that they print.
    pub(super) repeat: Option<(u64, u64)>,
}

impl<M: Evaluable> Lookout<M> {
    pub(super) fn new(start: &M) -> Self {
        Self {
            kept: start.is_worth_keeping().then(|| (start.clone(), 0, 0)),
            work: 0,
            repeat: None,
        }
    }

    /// Takes each state in turn, and returns true at a repeat. It compares none while its comparisons
    /// have taken `most_work`.
    #[inline(always)]
    pub(super) fn look(&mut self, machine: &M, meter: &Meter, most_work: u64) -> bool {
        if let Some((earlier, steps, printed)) = &self.kept
            && self.work < most_work
            && !machine.has_halted()
            && machine.repeats(earlier, &mut self.work)
        {
            self.repeat = Some((meter.steps - steps, meter.printed - printed));
        } else if meter.steps.is_power_of_two() {
            self.kept =
                machine.is_worth_keeping().then(|| (machine.clone(), meter.steps, meter.printed));
        }
        self.repeat.is_some()
    }
}
