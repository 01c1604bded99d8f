//! `-O2`: runs a program at compile time, on its reference interpreter.
//!
//! The run ends when the program halts or faults, when its state repeats, when it wants input, or
//! when a budget is spent.

use crate::contract::checked::mark;
use crate::contract::options::LEAST_MEMORY;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::language::{Plan, Then};
use crate::driver::machine::Interrupt;
use crate::driver::meter::Meter;
use crate::driver::repeat::{Evaluable, Lookout};
use crate::driver::run::run;
use crate::driver::world::{Input, World};
use crate::source::Source;

const MOST_OUTPUT: u64 = 64 << 10;
/// Well under the least `--max-memory`, which therefore cannot end a run before this one ends.
const MOST_MEMORY: u64 = LEAST_MEMORY * 3 / 4;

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

/// The executable goes on from where this stops, so it stops only between steps. With so little
/// memory and output, none of those is long.
pub(crate) fn evaluate<M: Evaluable>(mut machine: M, budget: &Budget) -> Evaluation<M> {
    let meter = Meter::new(u64::MAX, MOST_OUTPUT, u64::MAX);
    let mut world = World { input: Input::UNKNOWN, meter, sink: Vec::new() };
    let (mut lookout, mut spent, mut printed) = (Lookout::new(&machine), 0, 0);
    let is_spent = |machine: &M, spent| spent >= budget.fuel || machine.memory() > MOST_MEMORY;
    let steps = if is_spent(&machine, 0) { 0 } else { u64::MAX };
    let result = run(&mut machine, &mut world, steps, |machine, meter| {
        lookout.look(machine, meter, u64::MAX);
        printed = meter.printed;
        spent = meter.work.max(meter.steps * M::STEP_WORK) + printed + lookout.work;
        lookout.repeat.is_some() || is_spent(machine, spent)
    });
    // A step that faults may print first, but one that is left to the executable must not.
    if !result.as_ref().is_err_and(Interrupt::is_fault) {
        world.sink.truncate(printed as usize);
    }
    let outcome = match (result, lookout.repeat) {
        (Err(interrupt @ Interrupt::Stop(stop)), _) if interrupt.is_fault() => {
            Outcome::Faulted(stop)
        }
        (_, Some((period, printing))) => Outcome::Repeats { period, printing: printing as usize },
        _ if machine.has_halted() => Outcome::Halted,
        _ => Outcome::Unfinished,
    };
    budget.charge((spent.min(budget.fuel) / 8) as usize);
    Evaluation { machine, outcome, printed: world.sink }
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
        mark!(run_halts_at_compile_time if matches!(outcome, Outcome::Halted));
        mark!(run_faults_at_compile_time if matches!(outcome, Outcome::Faulted(_)));
        mark!(run_repeats_at_compile_time if matches!(outcome, Outcome::Repeats { .. }));
        mark!(run_is_resumed_after_output if matches!(outcome, Outcome::Unfinished) && !printed.is_empty());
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
