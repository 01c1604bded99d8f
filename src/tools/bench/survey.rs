//! Finds out how a program begins, by a fixed number of steps on the interpreter.

use std::time::Duration;

use super::{Bound, output_bound};
use crate::driver::language::{Program, Purpose};
use crate::driver::options::RunOptions;
use crate::driver::world::{Discard, Input, World};
use crate::numbers::natural::Natural;
use crate::tools::exit::Exit;

/// They take about a second. A shorter patience gives fewer.
const STEPS_PER_MILLISECOND: u64 = 100_000;
const MOST_STEPS: u64 = 1000 * STEPS_PER_MILLISECOND;

#[derive(Clone, Copy)]
pub(crate) struct Survey {
    pub(crate) steps: u64,
    pub(super) printed: u64,
    /// Whether it halted, faulted, or reached its limit on output.
    pub(crate) has_ended: bool,
    /// Whether it printed in the second half of its steps.
    pub(super) is_printing: bool,
    pub(crate) reads_input: bool,
}

impl Survey {
    pub(crate) fn new(
        program: &dyn Program,
        options: &RunOptions,
        patience: Option<Duration>,
    ) -> Self {
        let allowed = patience
            .map_or(u64::MAX, |own| own.as_millis().min(1000) as u64 * STEPS_PER_MILLISECOND);
        let options = options.clone().max_output(output_bound(options.shared.max_output));
        Self::of_steps(program, &options, allowed.clamp(2, MOST_STEPS))
    }

    /// For a run that is known to end at this bound.
    pub(crate) fn up_to(program: &dyn Program, options: &RunOptions, bound: Bound) -> Self {
        Self::of_steps(program, &bound.applied_to(options), u64::MAX)
    }

    fn of_steps(program: &dyn Program, options: &RunOptions, steps: u64) -> Self {
        let (input, meter) =
            (Input::of(options.input_bytes()), options.clone().max_steps(steps).meter(program));
        let mut world =
            World { input, meter, sink: Discard { is_counted: true, goes_on: &|| Ok(()) } };
        let mut machine = program.machine(Purpose::Run, options);
        let mut result = machine.run(&mut world, steps / 2, steps);
        let printed_in_half = world.meter.printed;
        result = result.and_then(|()| machine.run(&mut world, steps / 2, steps));
        Self {
            steps: world.meter.steps,
            printed: world.meter.printed,
            has_ended: machine.has_halted() || result.is_err() && Exit::of(&result).is_final(),
            is_printing: world.meter.printed > printed_in_half,
            reads_input: world.input.asked > 0,
        }
    }
}

impl Bound {
    pub(crate) fn applied_to(self, options: &RunOptions) -> RunOptions {
        let mut options = options.clone().max_steps(u64::MAX).max_output(self.output);
        options.last_cycle = self.cycles.map(|own| Natural::new(&[own])).or(options.last_cycle);
        options
    }
}
