//! Keeps a fast path that gives up at once from costing more than it saves.
//!
//! Generated code offers a loop to the runtime, as a ring or for a table. An offer that gets little
//! done is only a cost, so such offers run up a debt, and the code then waits longer between them.

use core::cell::Cell;

use crate::contract::checked::mark;

/// In steps of 8 bits: how much loss is borne before any wait, and how much is remembered.
const TOLERATED_DEBT: i64 = 256;
const MOST_DEBT: i64 = 1024;
const LAPS_PER_DEBT: i64 = 4;

#[repr(C)]
pub struct Backoff {
    /// The laps until the next offer. Generated code counts it down, and so it comes first.
    pub wait: Cell<i64>,
    debt: Cell<i64>,
}

impl Backoff {
    pub const fn new() -> Self {
        Self { wait: Cell::new(0), debt: Cell::new(0) }
    }

    /// Sets the wait after an offer that took so many steps, and would have paid with `break_even`.
    pub fn note(&self, steps: u64, break_even: i64) {
        let gain = steps.min(MOST_DEBT as u64) as i64 - break_even;
        self.debt.set((self.debt.get() - gain).clamp(0, MOST_DEBT));
        self.wait.set(LAPS_PER_DEBT * (self.debt.get() - TOLERATED_DEBT));
        mark!(offers_back_off if self.wait.get() > 0);
    }

    pub fn wait_at_least(&self, laps: i64) {
        self.wait.set(self.wait.get().max(laps));
    }
}
