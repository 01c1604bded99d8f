//! What the compiler may spend on one program. Budgets count work and never time, so the same
//! source always gives the same executable.

use std::cell::Cell;

/// The budget for running at compile time, in plain steps of a few nanoseconds each.
pub(crate) const FUEL: u64 = 3_000_000;
/// The `share` that leaves every size as it is.
pub(crate) const WHOLE_SHARE: u32 = 1 << 16;

/// The work that any program may have, and how much more for each symbol of its source.
const LEAST_WORK: u64 = 8 << 20;
const WORK_PER_SYMBOL: u64 = 16;
/// Past this, a larger source gets no more. It keeps the compiler's memory within bounds.
const MOST_WORK: u64 = 128 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) fuel: u64,
    /// Scales every budget but the fuel. With a small one, a small test reaches the paths that are
    /// made for large programs.
    pub(crate) share: u32,
    /// For `-g`: all code must belong to one place in the source.
    pub(crate) keeps_places: bool,
    work: Cell<u64>,
}

impl Budget {
    pub(crate) const fn new(fuel: u64, share: u32) -> Self {
        Self { fuel, share, keeps_places: false, work: Cell::new(0) }
    }

    pub(crate) fn scale(&self, size: usize) -> usize {
        (size as u64 * u64::from(self.share) / u64::from(WHOLE_SHARE)) as usize
    }

    /// Counts work, in units of some tens of nanoseconds.
    pub(crate) fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    pub(crate) fn spent(&self) -> u64 {
        self.work.get()
    }

    /// How much work a source of so many symbols may have. What is not done by then is left to the
    /// runtime.
    pub(crate) fn allowance(&self, symbols: usize) -> u64 {
        let work = (LEAST_WORK + WORK_PER_SYMBOL * symbols as u64).min(MOST_WORK);
        work * u64::from(self.share) / u64::from(WHOLE_SHARE)
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(FUEL, WHOLE_SHARE)
    }
}
