//! `-O2`: runs a program at compile time, on its reference interpreter.
//!
//! The run ends when the program halts or faults, when its state repeats, when it wants input, or
//! when a budget is spent.

use crate::contract::options::LEAST_MEMORY;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::language::{Plan, Then};
use crate::driver::machine::{Interrupt, Io, Machine};
use crate::source::Source;

const MOST_OUTPUT: usize = 64 << 10;
/// Well under the least `--max-memory`, which therefore cannot end a run before this one ends.
const MOST_MEMORY: u64 = LEAST_MEMORY * 3 / 4;

/// A machine that can be run at compile time.
pub(crate) trait Evaluable: Machine + Clone {
    /// Whether the machine is certain to go on exactly as `earlier` did. A comparison that is not
    /// quick must take its cost from `fuel`.
    fn repeats(&self, earlier: &Self, fuel: &mut u64) -> bool;

    /// Whether the two states are the same in the language's own terms, unless they are too large to
    /// tell. The default is for a machine whose `repeats` is exact.
    fn is_in_state_of(&self, earlier: &Self) -> Option<bool> {
        Some(self.repeats(earlier, &mut { u64::MAX }))
    }

    /// The warning for a run whose state comes back after `period` steps.
    fn endless_warning(&self, period: u64) -> Diagnostic;
}

/// Why the run at compile time stopped.
pub(crate) enum Outcome {
    Halted,
    Faulted(Stop),
    /// The last `printing` bytes of output recur every `period` steps.
    Repeats {
        period: u64,
        printing: usize,
    },
    /// It wants input, or a budget is spent. The machine can go on from its state.
    Unfinished,
}

pub(crate) struct Evaluation<M> {
    pub(crate) machine: M,
    pub(crate) outcome: Outcome,
    printed: Vec<u8>,
}

struct Recorder(Vec<u8>);

impl Io for Recorder {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.0.len() + bytes.len() > MOST_OUTPUT {
            return Err(Interrupt::Refused);
        }
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

/// Drops all output, and has no input.
pub(crate) struct Silence;

impl Io for Silence {
    fn print(&mut self, _: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    fn is_listening(&self) -> bool {
        false
    }
}

/// Finds a repeat as Brent does: each state is compared with a snapshot taken at a power of two.
pub(crate) fn evaluate<M: Evaluable>(mut machine: M, budget: &Budget) -> Evaluation<M> {
    let mut fuel = budget.fuel;
    let mut output = Recorder(Vec::new());
    let mut steps = 0u64;
    let (mut snapshot, mut snapshot_steps, mut snapshot_printed) = (machine.clone(), 0, 0);
    let outcome = loop {
        if machine.has_halted() {
            break Outcome::Halted;
        }
        if fuel == 0 || machine.memory() > MOST_MEMORY {
            break Outcome::Unfinished;
        }
        let printed_before = output.0.len();
        match machine.step(&mut output) {
            Ok(()) => {}
            Err(Interrupt::Stop(stop)) => break Outcome::Faulted(stop),
            Err(_) => {
                output.0.truncate(printed_before);
                break Outcome::Unfinished;
            }
        }
        steps += 1;
        let cost = machine.last_step_cost() + (output.0.len() - printed_before) as u64;
        fuel = fuel.saturating_sub(cost);
        if !machine.has_halted() && machine.repeats(&snapshot, &mut fuel) {
            let printing = output.0.len() - snapshot_printed;
            break Outcome::Repeats { period: steps - snapshot_steps, printing };
        }
        if steps.is_power_of_two() {
            (snapshot, snapshot_steps, snapshot_printed) = (machine.clone(), steps, output.0.len());
        }
    };
    budget.charge(((budget.fuel - fuel) / 8) as usize);
    Evaluation { machine, outcome, printed: output.0 }
}

impl<M: Evaluable> Evaluation<M> {
    /// The warning for a run that is known to fault, or never to end.
    pub(crate) fn proof(&self, source: &Source) -> Option<Diagnostic> {
        match self.outcome {
            Outcome::Faulted(stop) => Some(fault_warning(stop, source)),
            Outcome::Repeats { period, .. } => Some(self.machine.endless_warning(period)),
            Outcome::Halted | Outcome::Unfinished => None,
        }
    }

    /// `resume` plans the rest of an unfinished run, from the machine's state.
    pub(crate) fn into_plan<'a>(
        self,
        source: &Source,
        resume: impl FnOnce(M) -> Result<Plan<'a>, Diagnostic>,
    ) -> Result<Plan<'a>, Diagnostic> {
        let proof = self.proof(source);
        let Self { machine, outcome, mut printed } = self;
        let then = match outcome {
            Outcome::Halted => Then::Halt,
            Outcome::Faulted(stop) => Then::Fault(stop),
            Outcome::Repeats { printing, .. } => {
                Then::Repeat(split_off_block(&mut printed, printing))
            }
            Outcome::Unfinished => return Ok(Plan { printed, ..resume(machine)? }),
        };
        Ok(Plan { printed, ..Plan::new(then, proof) })
    }
}

/// Removes the block that repeats from the end of `printed`, along with all its earlier repeats.
fn split_off_block(printed: &mut Vec<u8>, length: usize) -> Vec<u8> {
    let mut start = printed.len() - length;
    while length > 0 && start > 0 && printed[start - 1] == printed[start - 1 + length] {
        start -= 1;
    }
    let block = printed[start..start + length].to_vec();
    printed.truncate(start);
    block
}

/// The warning for a fault that every run ends in.
pub(crate) fn fault_warning(stop: Stop, source: &Source) -> Diagnostic {
    let (code, message) = match stop {
        Stop::LeftGrid { .. } => ("must-leave-grid", "the pointer must leave the grid"),
        Stop::Underflow { .. } => ("must-underflow", "the stack must underflow"),
        Stop::UnknownCommand { .. } => {
            ("must-run-unknown-command", "the program must run an unknown command")
        }
        _ => return Diagnostic::warning("must-fault", stop.to_string()),
    };
    // A command in a pushed quote has no place in the source.
    let span = stop.place().map(|at| source.span(at));
    Diagnostic { span, ..Diagnostic::warning(code, message) }
        .note(format!("the run ends in a fault: {stop}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_repeating_block_starts_as_early_as_it_can() {
        let mut printed = b"xcabcabc".to_vec();
        assert_eq!(split_off_block(&mut printed, 3), b"cab");
        assert_eq!(printed, b"x");
        assert_eq!(split_off_block(&mut printed, 0), b"");
        assert_eq!(printed, b"x");
    }
}
