//! Tables that run a loop 8 bits of input at a time, with no branch on those bits.
//!
//! A Clockwise maze and a Bueue loop are both finite transducers: a state and a bit give an effect
//! and the next state. A state's row of 256 entries is made when the state is first met.
//!
//! Each step would have to wait for the state from the one before. But the input is known ahead, so
//! several stretches of it are run at once from guessed states. Most loops soon forget where they
//! started, so each stretch runs on a little into the next, and by then the two mostly agree.

use alloc::vec::Vec;
use core::ops::Range;

use crate::heap::Zeroed;

/// How many stretches are run at once, and how far each runs into the next.
const STRETCHES: usize = 8;
const OVERLAP: usize = 128;
/// The sizes of batch that are run in stretches. A loop that is slow to forget needs long ones. None
/// has stretches a power of two apart, which would compete for the same places in the cache.
pub const SMALL_BATCH: usize = STRETCHES * 208 + OVERLAP;
pub const MEDIUM_BATCH: usize = STRETCHES * 784 + OVERLAP;
pub const LARGE_BATCH: usize = STRETCHES * 3152 + OVERLAP;
const MOST_PERIOD: usize = 784;

/// How many of these bytes are best run at once.
pub fn batch_within(bytes: usize) -> usize {
    [LARGE_BATCH, MEDIUM_BATCH, SMALL_BATCH]
        .into_iter()
        .find(|&size| size <= bytes)
        .unwrap_or(bytes)
}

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
    /// States tend to come round, as they do in a ring. These are the rows of the last time round,
    /// from the present one on.
    lap: Vec<Row>,
}

impl<L: Loop> Transducer<L> {
    /// # Safety
    /// Zeros must be a valid entry that leads to row 0, and no step may lead past `most_states`.
    pub unsafe fn new(source: L, most_states: usize) -> Self {
        let rows = most_states + 1;
        // SAFETY: zeros are valid in each.
        let (table, is_filled, taken) =
            unsafe { (Zeroed::new(rows << 8), Zeroed::new(rows), Zeroed::new(LARGE_BATCH)) };
        Self { source, table, is_filled, taken, lap: alloc::vec![0] }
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
    fn guess<const BATCH: usize>(
        &mut self,
        bytes: &[u8; BATCH],
        rows: [Row; STRETCHES],
        steps: Range<usize>,
    ) -> [Row; STRETCHES] {
        let (mut rows, length) = (rows.map(|row| row as usize), (BATCH - OVERLAP) / STRETCHES);
        let (table, taken) = (self.table.as_ptr(), &mut self.taken[..BATCH]);
        for step in steps.start..steps.end.min(length + OVERLAP) {
            for (stretch, row) in rows.iter_mut().enumerate() {
                let at = stretch * length + step;
                // SAFETY: an entry leads to a row of the table.
                let entry = unsafe { *table.add(*row + usize::from(bytes[at])) };
                (taken[at], *row) = (entry, L::next_row(entry) as usize);
            }
        }
        rows.map(|row| row as Row)
    }

    /// For each stretch, its rows where the one before ends and where it ends itself.
    fn guess_all<const BATCH: usize>(
        &mut self,
        row: Row,
        bytes: &[u8],
    ) -> Option<[[Row; STRETCHES]; 2]> {
        let (batch, length) = (bytes.as_array::<BATCH>()?, (BATCH - OVERLAP) / STRETCHES);
        let guess = |stretch: usize| self.lap[stretch * length % self.lap.len()];
        let guesses =
            if self.lap[0] == row { core::array::from_fn(guess) } else { [row; STRETCHES] };
        let mut starts = self.guess(batch, guesses, 0..OVERLAP);
        let ends = self.guess(batch, starts, OVERLAP..BATCH);
        starts[0] = row;
        Some([starts, ends])
    }

    /// Runs from a state over at most a large batch of bytes, as far as the table goes. Returns the
    /// number of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let mut row = row_of(state);
        let [starts, ends] = (self.guess_all::<LARGE_BATCH>(row, bytes))
            .or_else(|| self.guess_all::<MEDIUM_BATCH>(row, bytes))
            .or_else(|| self.guess_all::<SMALL_BATCH>(row, bytes))
            .unwrap_or_default();
        let length = bytes.len().saturating_sub(OVERLAP).div_ceil(STRETCHES);
        let (mut at, mut mended) = (0, 0);
        'batch: for stretch in 0..STRETCHES {
            let (end, mut guessed) =
                (bytes.len().min((stretch + 1) * length + OVERLAP), starts[stretch]);
            while at < end {
                if guessed == row && ends[stretch] != 0 {
                    (at, row) = (end, ends[stretch]);
                    break;
                }
                let Some(entry) = self.look_up(row, bytes[at]) else { break 'batch };
                guessed = L::next_row(core::mem::replace(&mut self.taken[at], entry));
                (row, at, mended) = (L::next_row(entry), at + 1, mended + 1);
            }
        }
        self.note_lap(at, mended > at / 4);
        (at, state_of(row))
    }

    fn note_lap(&mut self, steps: usize, went_badly: bool) {
        let row_before = |distance: usize| L::next_row(self.taken[steps - 1 - distance]);
        if went_badly && steps > MOST_PERIOD {
            let gcd = |mut a: usize, mut b: usize| {
                while b != 0 {
                    (a, b) = (b, a % b);
                }
                a
            };
            let returns =
                (1..MOST_PERIOD).filter(|&distance| row_before(distance) == row_before(0));
            self.lap.resize(returns.take(8).fold(0, gcd).max(1), 0);
        }
        let period = self.lap.len();
        if steps >= period {
            self.lap[0] = row_before(0);
            (1..period).for_each(|phase| self.lap[phase] = row_before(period - phase));
        } else {
            self.lap[0] = 0;
        }
    }

    /// The entries that the first steps of the last run took.
    #[inline]
    pub fn taken(&self, steps: usize) -> &[L::Entry] {
        &self.taken[..steps]
    }
}
