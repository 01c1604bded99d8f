//! Tables that run a loop 8 bits of input at a time, with no branch on those bits.
//!
//! A Clockwise maze and a Bueue loop are both finite transducers: a state and a bit give an effect
//! and the next state. The table has a row of 256 entries for each state, made when the state is
//! first met. The plain way to run it is this:
//!
//! ```text
//! for at in 0..bytes.len():
//!     taken[at] = table[index(row, bytes[at])]
//!     row = next_row(taken[at])
//! ```
//!
//! Each step there waits for the load before it, so `strands` runs eight parts of a batch at once.

mod maps;
mod period;
mod strands;

use crate::contract::layout::MOST_TABLE_STATES;
use crate::heap::{Zeroable, Zeroed};
use crate::ticker;
use maps::Maps;
use period::{MOST_PERIOD, Period};
pub use strands::{HUGE_BATCH, MEDIUM_BATCH, batch_within};

/// A state's number plus one, over a byte. If the loop `IGNORES_BITS`, that has a 1 for each bit of
/// input that matters in the state, and otherwise it is zero.
pub type Row = u32;
pub const ROW_BITS: u32 = 8 + (MOST_TABLE_STATES + 1).ilog2();
const STATE_MASK: Row = (1 << ROW_BITS) - 256;
/// The row that an entry leads to if the table lacks the step. It leads only to itself.
const NO_ROW: Row = 0;

pub fn state_of(row: Row) -> u32 {
    (row >> 8) - 1
}

/// A loop, a bit at a time.
///
/// # Safety
/// The lowest `ROW_BITS` of an entry must be the row that it was made with, or it must be zero. But
/// unless the loop `IGNORES_BITS`, its lowest byte may hold anything.
pub unsafe trait Loop {
    /// Bytes that differ only in bits that do not matter then share an entry, so less of the table is
    /// made, and less is in the cache.
    const IGNORES_BITS: bool = false;
    /// What some steps do.
    type Effect: Copy + Default;
    /// What the table holds for a row and a byte: the next row, and as much else as fits.
    type Entry: Zeroable + Into<u64>;

    /// Adds a step to the effect, and returns the next state. There is none if the table cannot
    /// hold the step, or it leaves the loop.
    fn step(&mut self, state: u32, bit: bool, effect: &mut Self::Effect) -> Option<u32>;

    /// A 1 for each of the next 8 bits that can change what happens from this state on.
    fn mattering_bits(&self, _state: u32) -> u8 {
        u8::MAX
    }

    /// The entry for this index in the table.
    fn entry(&mut self, index: usize, next: Row, effect: Self::Effect) -> Self::Entry;
}

/// Every entry of `table` and of `taken` leads to a row of the table, which `fill` makes sure of.
pub struct Transducer<L: Loop> {
    pub source: L,
    table: Zeroed<L::Entry>,
    is_filled: Zeroed<bool>,
    /// The entry that each step of the last batch took.
    taken: Zeroed<L::Entry>,
    period: Period,
    /// They are for batches up to the longest in which guesses have failed, twice running.
    maps: Option<Maps>,
    longest_failure: usize,
    has_just_failed: bool,
}

impl<L: Loop> Transducer<L> {
    pub fn new(source: L, most_states: usize, most_batch: usize) -> Self {
        assert!(most_states <= MOST_TABLE_STATES);
        let rows = most_states + 1;
        let (table, is_filled) = (Zeroed::new(rows << 8), Zeroed::new(rows));
        let (taken, period) = (Zeroed::new(most_batch), Period::new());
        Self {
            source,
            table,
            is_filled,
            taken,
            period,
            maps: None,
            longest_failure: 0,
            has_just_failed: false,
        }
    }

    pub fn row_of(&self, state: u32) -> Row {
        assert!((state as usize) < self.is_filled.len() - 1);
        let mattering = if L::IGNORES_BITS { self.source.mattering_bits(state) } else { 0 };
        (state + 1) << 8 | Row::from(mattering)
    }

    #[inline(always)]
    fn next_row(entry: impl Into<u64>) -> Row {
        entry.into() as Row & (STATE_MASK | if L::IGNORES_BITS { 0xFF } else { 0 })
    }

    /// Where the table has a step, from a row. The low half of an entry that leads to the row will do
    /// too, which saves an instruction between one load and the next.
    #[inline(always)]
    fn index(from: Row, byte: u8) -> usize {
        match L::IGNORES_BITS {
            true => (from & (STATE_MASK | Row::from(byte))) as usize,
            false => (from & STATE_MASK) as usize + usize::from(byte),
        }
    }

    /// Fills in the entries from `index` on that start with the same `depth` bits. Bits that do not
    /// matter are taken as 0.
    fn fill(&mut self, index: usize, mattering: u8, depth: u32, state: u32, effect: L::Effect) {
        if depth == 8 {
            self.table[index] = self.source.entry(index, self.row_of(state), effect);
            return;
        }
        for bit in 0..=mattering >> (7 - depth) & 1 {
            let (index, mut effect) = (index | usize::from(bit) << (7 - depth), effect);
            if let Some(next) = self.source.step(state, bit == 1, &mut effect) {
                self.fill(index, mattering, depth + 1, next, effect);
            }
        }
    }

    /// Looks again at an entry that leads nowhere, once its row has been made.
    #[cold]
    fn fill_row(&mut self, index: usize) -> L::Entry {
        if !core::mem::replace(&mut self.is_filled[index >> 8], true) {
            ticker::spend(512);
            let state = state_of(index as Row);
            let mattering = if L::IGNORES_BITS { self.row_of(state) as u8 } else { u8::MAX };
            self.fill(index & !0xFF, mattering, 0, state, L::Effect::default());
        }
        self.table[index]
    }

    /// One step, if the table has it.
    #[inline(always)]
    pub fn look_up(&mut self, row: Row, byte: u8) -> Option<L::Entry> {
        let index = Self::index(row, byte);
        let leads_on = |entry: &L::Entry| Self::next_row(*entry) != NO_ROW;
        Some(self.table[index])
            .filter(leads_on)
            .or_else(|| Some(self.fill_row(index)).filter(leads_on))
    }

    /// Runs from a state over at most `most_batch` bytes, as far as the table goes. Returns the
    /// number of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let mut row = self.row_of(state);
        // SAFETY: the row has been checked.
        let (steps, repaired) = unsafe { self.run_strands(&mut row, bytes) }.unwrap_or_else(|| {
            let mut steps = 0;
            self.step_until(NO_ROW, &mut row, &mut steps, bytes);
            (steps, 0)
        });
        let row_before = |distance: usize| Self::next_row(self.taken[steps - 1 - distance]);
        if repaired > steps / 4 && steps > MOST_PERIOD {
            self.period.measure(row_before);
        }
        self.period.remember(steps, row_before);
        let has_failed = repaired > steps / 2 && steps == bytes.len();
        let fails_again = core::mem::replace(&mut self.has_just_failed, has_failed) && has_failed;
        if fails_again && steps > self.longest_failure {
            let next = |row, byte| Self::next_row(self.table[Self::index(row, byte)]);
            (self.maps, self.longest_failure) =
                (Maps::new((0..steps.min(MEDIUM_BATCH)).map(row_before), next), steps);
        }
        (steps, state_of(row))
    }

    /// Takes plain steps from `at` on, as far as the bytes and the table go. Unless `guess` is `NO_ROW`,
    /// `taken` has steps from that row, and this stops and returns true once it has met up with them.
    #[inline(never)]
    fn step_until(&mut self, mut guess: Row, row: &mut Row, at: &mut usize, bytes: &[u8]) -> bool {
        let is_trusted = guess != NO_ROW;
        loop {
            // The inner loop has no call, so that all it needs stays in registers.
            let (table, mut from, mut steps) = (&*self.table, *row, 0);
            for (taken, &byte) in self.taken[*at..bytes.len()].iter_mut().zip(&bytes[*at..]) {
                let entry = table[Self::index(from, byte)];
                if is_trusted && guess == Self::next_row(from) || Self::next_row(entry) == NO_ROW {
                    break;
                }
                guess = Self::next_row(core::mem::replace(taken, entry));
                (from, steps) = (entry.into() as Row, steps + 1);
            }
            (*row, *at) = (Self::next_row(from), *at + steps);
            if is_trusted && guess == *row {
                return true;
            }
            if bytes.get(*at).and_then(|&byte| self.look_up(*row, byte)).is_none() {
                return false;
            }
        }
    }

    /// The entries that the first steps of the last run took.
    #[inline]
    pub fn taken(&self, steps: usize) -> &[L::Entry] {
        &self.taken[..steps]
    }
}
