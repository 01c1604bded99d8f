//! Tables that run a loop 8 bits of input at a time, with no branch on those bits.
//!
//! A Clockwise maze and a Bueue loop are both finite transducers: a state and a bit give an effect
//! and the next state. The table has a row of 256 entries for each state, made when the state is
//! first met. The plain way to run it is this:
//!
//! ```text
//! for at in 0..bytes.len():
//!     taken[at] = table[row + bytes[at]]
//!     row = next_row(taken[at])
//! ```
//!
//! Each step there waits for the load before it. But the input is known ahead, so a batch is cut
//! into eight *strands*, which `speculate` runs side by side, all but the first from a guessed row.
//! Most loops soon forget where they started, so each strand runs on a little into the next, and by
//! then the two mostly agree. `repair` goes through the strands in order. Where a strand's row is
//! not the true one, it takes plain steps until it is:
//!
//! ```text
//! strand 0, from the true row   A B C A D | B C            the overlap follows the bar
//! strand 1, from a guess                  | E F D B A      F is not C, so repair takes a step
//! result                        A B C A D   B C D B A      and D agrees, so the rest stands
//! ```
//!
//! A guess only ever affects the speed. A loop that does not forget usually goes round its states
//! in a fixed period, so `Period` guesses from the last time round.

use alloc::vec::Vec;
use core::ops::Range;

use crate::heap::{Zeroable, Zeroed};
use crate::ticker;

/// How many strands are run at once, and how far each runs into the next.
const STRANDS: usize = 8;
const OVERLAP: usize = 128;
/// The sizes of batch that are run in strands. A loop that is slow to forget needs long ones. None
/// has strands a power of two apart, which would compete for the same places in the cache.
const SMALL_BATCH: usize = STRANDS * 208 + OVERLAP;
pub const MEDIUM_BATCH: usize = STRANDS * 784 + OVERLAP;
const LARGE_BATCH: usize = STRANDS * 3152 + OVERLAP;
pub const HUGE_BATCH: usize = STRANDS * 12496 + OVERLAP;
const MOST_PERIOD: usize = 784;

/// How many of these bytes are best run at once.
pub fn batch_within(bytes: usize) -> usize {
    [HUGE_BATCH, LARGE_BATCH, MEDIUM_BATCH, SMALL_BATCH]
        .into_iter()
        .find(|&size| size <= bytes)
        .unwrap_or(bytes)
}

/// A state's number plus one, times 256.
pub type Row = u32;
/// The row that an entry leads to if the table lacks the step. It leads only to itself.
const NO_ROW: Row = 0;

pub fn row_of(state: u32) -> Row {
    (state + 1) << 8
}

pub fn state_of(row: Row) -> u32 {
    (row >> 8) - 1
}

/// A loop, a bit at a time.
///
/// # Safety
/// `next_row` must give `NO_ROW` for an entry of zeros, and for any other the row it was made with.
pub unsafe trait Loop {
    /// What some steps do.
    type Effect: Copy + Default;
    /// What the table holds for a row and a byte: the next row, and as much else as fits.
    type Entry: Zeroable;

    /// Adds a step to the effect, and returns the next state. There is none if the table cannot
    /// hold the step, or it leaves the loop.
    fn step(&mut self, state: u32, bit: bool, effect: &mut Self::Effect) -> Option<u32>;

    /// The entry for this index in the table, which is a row plus a byte.
    fn entry(&mut self, index: usize, next: Row, effect: Self::Effect) -> Self::Entry;

    fn next_row(entry: Self::Entry) -> Row;
}

/// What the strands of a batch found: the row of each where the one before ends, and at its own
/// end. Without speculation they are all `NO_ROW`, which agrees with nothing.
#[derive(Default)]
struct Strands {
    at_handover: [Row; STRANDS],
    at_end: [Row; STRANDS],
}

/// The rows of the last time round, from the present one on. Each is `NO_ROW` or in the table.
struct Period(Vec<Row>);

impl Period {
    /// Rows for strands that start so many steps apart, if the present row is this one.
    fn guesses(&self, row: Row, distance: usize) -> [Row; STRANDS] {
        match self.0[0] == row {
            true => core::array::from_fn(|strand| self.0[strand * distance % self.0.len()]),
            false => [row; STRANDS],
        }
    }

    /// Takes the period to be the largest that fits the last few visits to the present row.
    fn measure(&mut self, row_before: impl Fn(usize) -> Row) {
        let gcd = |mut a: usize, mut b: usize| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let visits = (1..MOST_PERIOD).filter(|&distance| row_before(distance) == row_before(0));
        self.0.resize(visits.take(8).fold(0, gcd).max(1), NO_ROW);
    }

    /// Keeps the end of a run of so many steps. `row_before(0)` is the row after the last.
    fn remember(&mut self, steps: usize, row_before: impl Fn(usize) -> Row) {
        let period = self.0.len();
        if steps < period {
            self.0[0] = NO_ROW;
            return;
        }
        self.0[0] = row_before(0);
        (1..period).for_each(|phase| self.0[phase] = row_before(period - phase));
    }
}

/// Every entry of `table` and of `taken` leads to a row of the table, which `fill` makes sure of.
pub struct Transducer<L: Loop> {
    pub source: L,
    table: Zeroed<L::Entry>,
    is_filled: Zeroed<bool>,
    /// The entry that each step of the last batch took.
    taken: Zeroed<L::Entry>,
    period: Period,
}

impl<L: Loop> Transducer<L> {
    pub fn new(source: L, most_states: usize, most_batch: usize) -> Self {
        let rows = most_states + 1;
        let (table, is_filled) = (Zeroed::new(rows << 8), Zeroed::new(rows));
        let (taken, period) = (Zeroed::new(most_batch), Period(alloc::vec![NO_ROW]));
        Self { source, table, is_filled, taken, period }
    }

    fn checked_row(&self, state: u32) -> Row {
        assert!((state as usize) < self.is_filled.len() - 1);
        row_of(state)
    }

    /// Fills in the entries from `index` on that start with the same `depth` bits.
    fn fill(&mut self, index: usize, depth: u32, state: u32, effect: L::Effect) {
        if depth == 8 {
            self.table[index] = self.source.entry(index, self.checked_row(state), effect);
            return;
        }
        for bit in [false, true] {
            let mut effect = effect;
            if let Some(next) = self.source.step(state, bit, &mut effect) {
                self.fill(index | usize::from(bit) << (7 - depth), depth + 1, next, effect);
            }
        }
    }

    /// Looks again at an entry that leads nowhere, once its row has been made.
    #[cold]
    fn fill_row(&mut self, index: usize) -> L::Entry {
        if !core::mem::replace(&mut self.is_filled[index >> 8], true) {
            ticker::spend(512);
            self.fill(index & !0xFF, 0, state_of(index as Row), L::Effect::default());
        }
        self.table[index]
    }

    /// One step, if the table has it.
    #[inline(always)]
    pub fn look_up(&mut self, row: Row, byte: u8) -> Option<L::Entry> {
        let index = row as usize + usize::from(byte);
        let leads_on = |entry: &L::Entry| L::next_row(*entry) != NO_ROW;
        Some(self.table[index])
            .filter(leads_on)
            .or_else(|| Some(self.fill_row(index)).filter(leads_on))
    }

    /// Runs from a state over at most `most_batch` bytes, as far as the table goes. Returns the
    /// number of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let row = self.checked_row(state);
        // SAFETY: the row has been checked.
        let strands = unsafe {
            (self.speculate::<HUGE_BATCH>(row, bytes))
                .or_else(|| self.speculate::<LARGE_BATCH>(row, bytes))
                .or_else(|| self.speculate::<MEDIUM_BATCH>(row, bytes))
                .or_else(|| self.speculate::<SMALL_BATCH>(row, bytes))
        };
        let (steps, row, repaired) = self.repair(row, bytes, &strands.unwrap_or_default());
        let row_before = |distance: usize| L::next_row(self.taken[steps - 1 - distance]);
        if repaired > steps / 4 && steps > MOST_PERIOD {
            self.period.measure(row_before);
        }
        self.period.remember(steps, row_before);
        (steps, state_of(row))
    }

    /// Runs all the strands, if the bytes are a batch of this size.
    ///
    /// # Safety
    /// The row must be in the table.
    unsafe fn speculate<const BATCH: usize>(&mut self, row: Row, bytes: &[u8]) -> Option<Strands> {
        let batch = bytes.as_array::<BATCH>()?;
        let guesses = self.period.guesses(row, (BATCH - OVERLAP) / STRANDS);
        // SAFETY: the guesses are this row or the period's, and steps lead to rows of the table.
        let (mut at_handover, at_end) = unsafe {
            let at_handover = self.step_strands(batch, guesses, 0..OVERLAP);
            (at_handover, self.step_strands(batch, at_handover, OVERLAP..BATCH))
        };
        // No strand comes before the first, which is right from its start.
        at_handover[0] = row;
        Some(Strands { at_handover, at_end })
    }

    /// Takes these steps in every strand, and returns the rows after them. In an overlap, the
    /// earlier strand comes later, so its entries are the ones that stay in `taken`.
    ///
    /// # Safety
    /// The rows must be in the table.
    #[inline(never)]
    unsafe fn step_strands<const BATCH: usize>(
        &mut self,
        bytes: &[u8; BATCH],
        rows: [Row; STRANDS],
        steps: Range<usize>,
    ) -> [Row; STRANDS] {
        let (mut rows, distance) = (rows.map(|row| row as usize), (BATCH - OVERLAP) / STRANDS);
        let (table, taken) = (&*self.table, &mut self.taken[..BATCH]);
        for step in steps.start..steps.end.min(distance + OVERLAP) {
            for (strand, row) in rows.iter_mut().enumerate() {
                let at = strand * distance + step;
                // SAFETY: the row is the caller's, or comes from an entry.
                let entry = unsafe { *table.get_unchecked(*row + usize::from(bytes[at])) };
                (taken[at], *row) = (entry, L::next_row(entry) as usize);
            }
        }
        rows.map(|row| row as Row)
    }

    /// Makes `taken` right from the true row on, until the bytes end or the table lacks a step.
    /// Returns how many steps that is, the row after them, and how many it had to take itself.
    fn repair(&mut self, mut row: Row, bytes: &[u8], strands: &Strands) -> (usize, Row, usize) {
        let distance = bytes.len().saturating_sub(OVERLAP).div_ceil(STRANDS);
        let (mut at, mut repaired) = (0, 0);
        for strand in 0..STRANDS {
            let end = bytes.len().min((strand + 1) * distance + OVERLAP);
            // A strand that met a missing entry stayed in `NO_ROW`, and cannot be trusted.
            let is_whole = strands.at_end[strand] != NO_ROW;
            let mut guessed = strands.at_handover[strand];
            while at < end && !(is_whole && guessed == row) {
                let Some(entry) = self.look_up(row, bytes[at]) else { return (at, row, repaired) };
                guessed = L::next_row(core::mem::replace(&mut self.taken[at], entry));
                (row, at, repaired) = (L::next_row(entry), at + 1, repaired + 1);
            }
            if at < end {
                (at, row) = (end, strands.at_end[strand]);
            }
        }
        (at, row, repaired)
    }

    /// The entries that the first steps of the last run took.
    #[inline]
    pub fn taken(&self, steps: usize) -> &[L::Entry] {
        &self.taken[..steps]
    }
}
