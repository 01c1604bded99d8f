//! Tables that run a loop 8 bits of input at a time, with no branch on those bits.
//!
//! A Clockwise maze and a Bueue loop are both finite transducers: a state and a bit give an effect
//! and the next state. A state's row of 256 entries is made when the state is first met.
//!
//! Each step would have to wait for the state from the one before. But the input is known ahead, so
//! several stretches of it are run at once from guessed states. Most loops soon forget where they
//! started, and so only the first few steps of each stretch have to be done again.

use crate::heap::Zeroed;

/// How many stretches are run at once, and how many steps each has.
const STRETCHES: usize = 6;
const STRETCH: usize = 264;
pub const BATCH: usize = STRETCHES * STRETCH;

/// A loop, a bit at a time.
pub trait Loop {
    /// What some steps do.
    type Effect: Copy;

    /// The effect of no steps from this state.
    fn nothing(&self, state: u32) -> Self::Effect;

    /// Adds a step to the effect, and returns the next state. There is none if the table cannot
    /// hold the step, or it leaves the loop.
    fn step(&mut self, state: u32, bit: bool, effect: &mut Self::Effect) -> Option<u32>;
}

/// An entry is a row plus a byte. Row 0 stands for no state, and leads only to itself.
fn row_of(state: u32) -> u32 {
    (state + 1) << 8
}

pub struct Transducer<L: Loop> {
    pub source: L,
    next_rows: Zeroed<u32>,
    effects: Zeroed<L::Effect>,
    is_filled: Zeroed<bool>,
    /// The entry that each step of the last batch took.
    entries: Zeroed<u32>,
    /// The rows from which to start the stretches of the next batch, if it goes on from this row.
    guesses: [u32; STRETCHES],
    /// The number of steps after which states tend to come round, as they do in a ring.
    period: usize,
}

impl<L: Loop> Transducer<L> {
    /// # Safety
    /// Zeros must be a valid effect.
    pub unsafe fn new(source: L, most_states: usize) -> Self {
        let size = (most_states + 1) << 8;
        // SAFETY: zeros are valid in each.
        let (next_rows, effects, is_filled, entries) = unsafe {
            (Zeroed::new(size), Zeroed::new(size), Zeroed::new(most_states + 1), Zeroed::new(BATCH))
        };
        Self { source, next_rows, effects, is_filled, entries, guesses: [0; STRETCHES], period: 1 }
    }

    /// Fills in the entries from `entry` on that start with the same `depth` bits.
    fn fill(&mut self, entry: usize, depth: u32, state: u32, effect: L::Effect) {
        if depth == 8 {
            (self.next_rows[entry], self.effects[entry]) = (row_of(state), effect);
            return;
        }
        for bit in [false, true] {
            let mut effect = effect;
            if let Some(next) = self.source.step(state, bit, &mut effect) {
                self.fill(entry | usize::from(bit) << (7 - depth), depth + 1, next, effect);
            }
        }
    }

    /// The row after an entry that has none so far.
    #[cold]
    fn fill_row(&mut self, entry: u32) -> u32 {
        let number = entry >> 8;
        if !core::mem::replace(&mut self.is_filled[number as usize], true) {
            self.fill(entry as usize & !0xFF, 0, number - 1, self.source.nothing(number - 1));
        }
        self.next_rows[entry as usize]
    }

    /// Runs every stretch from its guess, and returns the rows in which they end.
    #[inline(never)]
    fn guess(&mut self, bytes: &[u8; BATCH], row: u32) -> [u32; STRETCHES] {
        let mut rows = if self.guesses[0] == row { self.guesses } else { [row; STRETCHES] }
            .map(|row| row as usize);
        let (next_rows, entries) = (self.next_rows.as_ptr(), &mut self.entries[..BATCH]);
        for step in 0..STRETCH {
            for (stretch, row) in rows.iter_mut().enumerate() {
                let at = stretch * STRETCH + step;
                let entry = *row + usize::from(bytes[at]);
                entries[at] = entry as u32;
                // SAFETY: every row in the table is one that `fill` stored an entry of, or is 0.
                *row = unsafe { *next_rows.add(entry) } as usize;
            }
        }
        rows.map(|row| row as u32)
    }

    /// Runs from a state over at most a batch of bytes, as far as the table goes. Returns the number
    /// of steps and the state after them.
    pub fn run(&mut self, state: u32, bytes: &[u8]) -> (usize, u32) {
        let mut row = row_of(state);
        let ends = bytes.as_array().map_or([0; STRETCHES], |batch| self.guess(batch, row));
        let (mut at, mut repeated) = (0, 0);
        'batch: for (end_row, stretch) in ends.into_iter().zip(bytes.chunks(STRETCH)) {
            let end = at + stretch.len();
            while at < end {
                let entry = row + u32::from(bytes[at]);
                if end_row != 0 && self.entries[at] == entry {
                    (at, row) = (end, end_row);
                    break;
                }
                self.entries[at] = entry;
                let mut next = self.next_rows[entry as usize];
                if next == 0 {
                    next = self.fill_row(entry);
                    if next == 0 {
                        break 'batch;
                    }
                }
                row = next;
                (at, repeated) = (at + 1, repeated + 1);
            }
        }
        if at == BATCH {
            self.plan_guesses(row, repeated > BATCH / 4);
        }
        (at, (row >> 8) - 1)
    }

    fn plan_guesses(&mut self, row: u32, went_badly: bool) {
        let row_before = |distance: usize| self.entries[BATCH - distance] & !0xFF;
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

    /// The entries of the first steps of the last run, and the effects that they index.
    #[inline]
    pub fn taken(&self, steps: usize) -> (&[u32], Effects<'_, L::Effect>) {
        (&self.entries[..steps], Effects(&self.effects))
    }
}

#[derive(Clone, Copy)]
pub struct Effects<'a, E>(&'a [E]);

impl<'a, E> Effects<'a, E> {
    /// # Safety
    /// The entry must have come with these effects.
    #[inline(always)]
    pub unsafe fn of(&self, entry: u32) -> &'a E {
        // SAFETY: a run looked the entry up in a table of the same size.
        unsafe { self.0.get_unchecked(entry as usize) }
    }
}
