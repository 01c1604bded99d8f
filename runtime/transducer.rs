//! Tables that run a loop 8 bits of input at a time, with no branch on those bits.
//!
//! A Clockwise maze and a Bueue loop are both finite transducers: a state and a bit give an effect
//! and the next state. A state's row of 256 entries is made when the state is first met.
//!
//! Each step would have to wait for the state from the one before. But the input is known ahead, so
//! several stretches of it are run at once from guessed states. Most loops soon forget where they
//! started, so each stretch runs on a little into the next, and by then the two mostly agree.

use core::ops::Range;

use crate::heap::Zeroed;

/// How many stretches are run at once, how far apart they start, and how far each runs into the next.
const STRETCHES: usize = 8;
const STRETCH: usize = 784;
const OVERLAP: usize = 128;
pub const BATCH: usize = STRETCHES * STRETCH + OVERLAP;

/// A state's number plus one, times 256. Row 0 stands for no state, and leads only to itself.
pub type Row = u32;

pub fn row_of(state: u32) -> Row {
    (state + 1) << 8
}

pub fn state_of(row: Row) -> u32 {
    (row >> 8) - 1
}

/// A loop, a bit at a time.
pub trait Loop {
    /// What some steps do.
    type Effect: Copy + Default;
    /// What the table holds for a row and a byte: the next row, and as much else as fits.
    type Entry: Copy;

    /// Adds a step to the effect, and returns the next state. There is none if the table cannot
    /// hold the step, or it leaves the loop.
    fn step(&mut self, state: u32, bit: bool, effect: &mut Self::Effect) -> Option<u32>;

    /// The entry for this index in the table, which is a row plus a byte.
    fn entry(&mut self, index: usize, next: Row, effect: Self::Effect) -> Self::Entry;

    fn next_row(entry: Self::Entry) -> Row;
}

pub struct Transducer<L: Loop> {
    pub source: L,
    table: Zeroed<L::Entry>,
    is_filled: Zeroed<bool>,
    /// The entry that each step of the last batch took.
    taken: Zeroed<L::Entry>,
    /// The rows from which to start the stretches of the next batch, if it goes on from this row.
    guesses: [Row; STRETCHES],
    /// The number of steps after which states tend to come round, as they do in a ring.
    period: usize,
}

impl<L: Loop> Transducer<L> {
    /// # Safety
    /// Zeros must be a valid entry that leads to row 0, and no step may lead past `most_states`.
    pub unsafe fn new(source: L, most_states: usize) -> Self {
        let rows = most_states + 1;
        // SAFETY: zeros are valid in each.
        let (table, is_filled, taken) =
            unsafe { (Zeroed::new(rows << 8), Zeroed::new(rows), Zeroed::new(BATCH)) };
        Self { source, table, is_filled, taken, guesses: [0; STRETCHES], period: 1 }
    }

    /// Fills in the entries from `index` on that start with the same `depth` bits.
    fn fill(&mut self, index: usize, depth: u32, state: u32, effect: L::Effect) {
        if depth == 8 {
            self.table[index] = self.source.entry(index, row_of(state), effect);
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
            self.fill(index & !0xFF, 0, state_of(index as Row), L::Effect::default());
        }
        self.table[index]
    }

    /// One step, if the table has it. The row must be that of a state.
    #[inline(always)]
    pub fn look_up(&mut self, row: Row, byte: u8) -> Option<L::Entry> {
        let (index, leads_on) =
            (row as usize + usize::from(byte), |entry: &L::Entry| L::next_row(*entry) != 0);
        Some(self.table[index])
            .filter(leads_on)
            .or_else(|| Some(self.fill_row(index)).filter(leads_on))
    }

    /// Takes these steps in every stretch, and returns the rows after them.
    #[inline(never)]
    fn guess(
        &mut self,
        bytes: &[u8; BATCH],
        rows: [Row; STRETCHES],
        steps: Range<usize>,
    ) -> [Row; STRETCHES] {
        let mut rows = rows.map(|row| row as usize);
        let (table, taken) = (self.table.as_ptr(), &mut self.taken[..BATCH]);
        for step in steps.start..steps.end.min(STRETCH + OVERLAP) {
            for (stretch, row) in rows.iter_mut().enumerate() {
                let at = stretch * STRETCH + step;
                // SAFETY: an entry leads to a row of the table.
                let entry = unsafe { *table.add(*row + usize::from(bytes[at])) };
                (taken[at], *row) = (entry, L::next_row(entry) as usize);
            }
        }
        rows.map(|row| row as Row)
    }

    /// Runs from a state over at most a batch of bytes, as far as the table goes. Returns the number
    /// of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let mut row = row_of(state);
        // For each stretch, its rows where the one before ends and where it ends itself.
        let (mut starts, mut ends) = ([0; STRETCHES], [0; STRETCHES]);
        if let Some(batch) = bytes.as_array() {
            let guesses = if self.guesses[0] == row { self.guesses } else { [row; STRETCHES] };
            starts = self.guess(batch, guesses, 0..OVERLAP);
            ends = self.guess(batch, starts, OVERLAP..STRETCH + OVERLAP);
            starts[0] = row;
        }
        let (mut at, mut repeated) = (0, 0);
        'batch: for stretch in 0..STRETCHES {
            let (end, mut guessed) =
                (bytes.len().min((stretch + 1) * STRETCH + OVERLAP), starts[stretch]);
            while at < end {
                if guessed == row && ends[stretch] != 0 {
                    (at, row) = (end, ends[stretch]);
                    break;
                }
                let Some(entry) = self.look_up(row, bytes[at]) else { break 'batch };
                guessed = L::next_row(core::mem::replace(&mut self.taken[at], entry));
                (row, at, repeated) = (L::next_row(entry), at + 1, repeated + 1);
            }
        }
        if at == BATCH {
            self.plan_guesses(row, repeated > BATCH / 4);
        }
        (at, state_of(row))
    }

    fn plan_guesses(&mut self, row: Row, went_badly: bool) {
        let row_before = |distance: usize| L::next_row(self.taken[BATCH - 1 - distance]);
        if went_badly {
            let gcd = |mut a: usize, mut b: usize| {
                while b != 0 {
                    (a, b) = (b, a % b);
                }
                a
            };
            self.period = (1..STRETCH)
                .filter(|&distance| row_before(distance) == row)
                .take(8)
                .fold(0, gcd)
                .max(1);
        }
        self.guesses = core::array::from_fn(|stretch| match stretch * STRETCH % self.period {
            0 => row,
            phase => row_before(self.period - phase),
        });
    }

    /// The entries that the first steps of the last run took.
    #[inline]
    pub fn taken(&self, steps: usize) -> &[L::Entry] {
        &self.taken[..steps]
    }
}
