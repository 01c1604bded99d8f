//! The one loop that runs a machine. Every command, and the compiler itself, goes through it.

use super::machine::{Interrupt, Machine};
use super::meter::Meter;
use super::world::Io;

/// So many steps allocate less than `host::memory` keeps in reserve.
const STEPS_BETWEEN_TICKS: u64 = 1 << 13;

/// Takes so many steps, or as many as come before the halt or the limit on steps. After each,
/// `pauses` may stop it sooner, and then it returns true. A step that is interrupted does not count.
#[inline(always)]
pub(crate) fn run<M: Machine + ?Sized>(
    machine: &mut M,
    io: &mut Io,
    steps: u64,
    mut pauses: impl FnMut(&M, &Meter) -> bool,
) -> Result<bool, Interrupt> {
    let mut step = io.meter.steps;
    let last = step.saturating_add(steps).min(io.meter.max_steps);
    machine.settle(io)?;
    while step < last && !machine.has_halted() {
        if step % STEPS_BETWEEN_TICKS == STEPS_BETWEEN_TICKS - 1 {
            io.tick()?;
        }
        machine.step(io)?;
        step += 1;
        io.meter.steps = step;
        if pauses(machine, &io.meter) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Runs a machine until it halts or is stopped, and sends all that it has to say.
pub(crate) fn to_end(machine: &mut dyn Machine, io: &mut Io) -> Result<(), Interrupt> {
    let result = match machine.run(io, u64::MAX, u64::MAX) {
        Ok(()) if !machine.has_halted() => Err(Interrupt::StepLimit(io.meter.max_steps)),
        result => result.map_err(|interrupt| machine.explain(interrupt)),
    };
    let result = io.sink.flush().and(result);
    if !result.as_ref().err().is_none_or(Interrupt::is_fault) || !io.sink.turn_aside() {
        return result;
    }
    io.meter.turn_aside();
    let aside = machine.print_aside(io);
    // A message must start on a line of its own.
    let line_end = if aside.is_ok() { Ok(()) } else { io.sink.write(b"\n") };
    result.and(aside).and(line_end).and(io.sink.flush())
}
