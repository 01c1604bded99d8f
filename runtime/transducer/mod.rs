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

mod guess;
mod strands;

use crate::contract::checked::mark;
use crate::contract::layout::MOST_TABLE_STATES;
use crate::heap::{Zeroable, Zeroed};
use crate::ticker;
use guess::{Guesser, Outcome};
pub use strands::{LARGE_BATCH, MEDIUM_BATCH, batch_within};

/// A state's number plus one, over a byte that has a 1 for each bit of input that matters in the state.
/// Bytes that differ only in the others share an entry, so less of the table is made, and less is in
/// the cache.
pub type Row = u32;
pub const ROW_BITS: u32 = 8 + (MOST_TABLE_STATES + 1).ilog2();
const STATE_MASK: Row = (1 << ROW_BITS) - 256;
/// The row that an entry leads to if the table lacks the step. It leads only to itself.
const DEAD_END: Row = 0;

pub fn state_of(row: Row) -> u32 {
    (row >> 8) - 1
}

#[inline(always)]
fn next_row(entry: impl Into<u64>) -> Row {
    entry.into() as Row & (STATE_MASK | 0xFF)
}

/// Where the table has a step from a row. The low half of an entry that leads to the row will do
/// too, which saves an instruction between one load and the next.
#[inline(always)]
pub fn index(from: Row, byte: u8) -> usize {
    (from & (STATE_MASK | Row::from(byte))) as usize
}

/// A loop, a bit at a time.
///
/// # Safety
/// The lowest `ROW_BITS` of an entry must be the row that it was made with.
pub unsafe trait Loop {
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
    guesser: Guesser,
}

impl<L: Loop> Transducer<L> {
    pub fn new(source: L, most_states: usize, most_batch: usize) -> Self {
        assert!(most_states <= MOST_TABLE_STATES);
        let rows = most_states + 1;
        let (table, is_filled) = (Zeroed::new(rows << 8), Zeroed::new(rows));
        Self {
            source,
            table,
            is_filled,
            taken: Zeroed::new(most_batch),
            guesser: Guesser::default(),
        }
    }

    pub fn row_of(&self, state: u32) -> Row {
        assert!((state as usize) < self.is_filled.len() - 1);
        (state + 1) << 8 | Row::from(self.source.mattering_bits(state))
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
            let mattering = self.source.mattering_bits(state);
            mark!(bytes_share_an_entry if mattering != u8::MAX);
            self.fill(index & !0xFF, mattering, 0, state, L::Effect::default());
        }
        self.table[index]
    }

    /// One step, if the table has it.
    #[inline(always)]
    pub fn look_up(&mut self, row: Row, byte: u8) -> Option<L::Entry> {
        let index = index(row, byte);
        let leads_on = |entry: &L::Entry| next_row(*entry) != DEAD_END;
        Some(self.table[index])
            .filter(leads_on)
            .or_else(|| Some(self.fill_row(index)).filter(leads_on))
    }

    /// Runs from a state over at most `most_batch` bytes, as far as the table goes. Returns the
    /// number of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let mut row = self.row_of(state);
        // SAFETY: the row has been checked.
        let outcome = unsafe { self.run_strands(&mut row, bytes) }.unwrap_or_else(|| {
            let mut steps = 0;
            self.step_until(None, &mut row, &mut steps, bytes);
            Outcome { steps, repaired: 0, is_whole: steps == bytes.len() }
        });
        self.guesser.learn(
            outcome,
            |distance| next_row(self.taken[outcome.steps - 1 - distance]),
            |row, byte| next_row(self.table[index(row, byte)]),
        );
        (outcome.steps, state_of(row))
    }

    /// Takes plain steps from `at` on, as far as the bytes and the table go. If `taken` has steps from a
    /// guess, this stops and returns true once it has met up with them.
    #[inline(never)]
    fn step_until(
        &mut self,
        mut guess: Option<Row>,
        row: &mut Row,
        at: &mut usize,
        bytes: &[u8],
    ) -> bool {
        loop {
            // The inner loop has no call, so that all it needs stays in registers.
            let (table, mut from, mut steps) = (&*self.table, *row, 0);
            for (taken, &byte) in self.taken[*at..bytes.len()].iter_mut().zip(&bytes[*at..]) {
                let entry = table[index(from, byte)];
                if guess == Some(next_row(from)) || next_row(entry) == DEAD_END {
                    break;
                }
                let guessed = core::mem::replace(taken, entry);
                guess = guess.map(|_| next_row(guessed));
                (from, steps) = (entry.into() as Row, steps + 1);
            }
            (*row, *at) = (next_row(from), *at + steps);
            if guess == Some(*row) {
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
