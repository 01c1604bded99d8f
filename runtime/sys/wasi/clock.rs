//! A timer for a machine that has none: work is counted down, and at zero the clock is read.
//!
//! Generated code takes one from the count in each function and on each lap of a loop, and the
//! runtime calls `spend`. A unit of work takes from a nanosecond to a microsecond.

use core::cell::Cell;

use super::calls::{self, MONOTONIC_CLOCK};
use crate::global::Global;

/// Reading the clock takes about as long as a hundred of the shortest units.
const WORK_BETWEEN_LOOKS: i32 = 1 << 13;
/// So much at once may take longer than output is allowed to wait, so a tick comes first.
const LONG_WORK: usize = 1 << 18;

#[unsafe(export_name = "esolc_countdown")]
static COUNTDOWN: Global<Cell<i32>> = Global::new(Cell::new(0));
static TIMER: Global<Cell<Option<Timer>>> = Global::new(Cell::new(None));

#[derive(Clone, Copy)]
struct Timer {
    tick: extern "C" fn(),
    interval_ms: u64,
    due_ms: u64,
    has_deadline: bool,
}

pub fn milliseconds() -> u64 {
    let mut nanoseconds = 0;
    // A host's clock may start at zero, which stands for no clock.
    match calls::clock_time_get(MONOTONIC_CLOCK, 1_000_000, &mut nanoseconds) {
        0 => 1 + nanoseconds / 1_000_000,
        _ => 0,
    }
}

/// # Safety
/// `tick` runs at any moment, so it must not touch a `Global` or allocate.
pub unsafe fn start_timer(interval_ms: u32, tick: extern "C" fn(), has_deadline: bool) -> bool {
    let interval_ms = interval_ms.into();
    TIMER.set(Some(Timer {
        tick,
        interval_ms,
        due_ms: milliseconds() + interval_ms,
        has_deadline,
    }));
    true
}

pub fn has_deadline() -> bool {
    TIMER.get().is_some_and(|timer| timer.has_deadline)
}

#[inline(always)]
pub fn spend(work: usize) {
    if work >= LONG_WORK {
        return tick_if(true);
    }
    COUNTDOWN.set(COUNTDOWN.get() - work as i32);
    if COUNTDOWN.get() <= 0 {
        tick_if_due();
    }
}

#[cold]
#[inline(never)]
#[unsafe(export_name = "esolc_tick")]
pub extern "C" fn tick_if_due() {
    tick_if(false);
}

#[inline(never)]
fn tick_if(is_wanted_early: bool) {
    COUNTDOWN.set(WORK_BETWEEN_LOOKS);
    let Some(timer) = TIMER.get() else { return };
    let now = milliseconds();
    if is_wanted_early || now >= timer.due_ms || now == 0 {
        TIMER.set(Some(Timer { due_ms: now + timer.interval_ms, ..timer }));
        (timer.tick)();
    }
}
