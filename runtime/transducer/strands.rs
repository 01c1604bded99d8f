//! Runs eight parts of a batch side by side, so that their loads overlap.
//!
//! The input is known ahead, so a batch is cut into *strands*, and all but the first run from a guessed
//! row. `repair` then goes through them in order. Where a strand's row is not the true one, it takes
//! plain steps until it is, which is soon, since most loops forget where they started:
//!
//! ```text
//! strands    A B C A D | E F E F B A       the second starts from a guess, at the bar
//! repair                 B C A F           from D, until F agrees
//! result     A B C A D   B C A F B A
//! ```
//!
//! A guess only ever affects the speed.

use super::guess::Outcome;
use super::{DEAD_END, Loop, Row, Transducer, index, next_row};
use crate::contract::checked::{mark, or_when_checked};

pub const STRANDS: usize = 8;
/// The sizes of batch that are run in strands. A loop that is slow to forget needs long ones. None
/// has strands a power of two apart, which would compete for the same places in the cache.
const SMALL_BATCH: usize = STRANDS * or_when_checked(208, 5);
pub const MEDIUM_BATCH: usize = STRANDS * or_when_checked(784, 25);
pub const LARGE_BATCH: usize = STRANDS * or_when_checked(3152, 101);

/// How many of these bytes are best run at once.
pub fn batch_within(bytes: usize) -> usize {
    [LARGE_BATCH, MEDIUM_BATCH, SMALL_BATCH]
        .into_iter()
        .find(|&size| size <= bytes)
        .unwrap_or(bytes)
}

impl<L: Loop> Transducer<L> {
    /// Fills in `taken` and moves the row on, if the bytes are a batch.
    ///
    /// # Safety
    /// The row must be in the table.
    pub(super) unsafe fn run_strands(&mut self, row: &mut Row, bytes: &[u8]) -> Option<Outcome> {
        let step_strands = match bytes.len() {
            SMALL_BATCH => Self::step_strands::<SMALL_BATCH>,
            MEDIUM_BATCH => Self::step_strands::<MEDIUM_BATCH>,
            LARGE_BATCH => Self::step_strands::<LARGE_BATCH>,
            _ => return None,
        };
        mark!(small_batch if bytes.len() == SMALL_BATCH);
        mark!(medium_batch if bytes.len() == MEDIUM_BATCH);
        mark!(large_batch if bytes.len() == LARGE_BATCH);
        let guesses = self.guesser.guesses(*row, bytes);
        // SAFETY: the guesses are this row, or others that the table has given.
        let ends = unsafe { step_strands(self, bytes, guesses) };
        Some(self.repair(row, bytes, guesses, ends))
    }

    /// Runs every strand from its row, and returns the rows at their ends.
    ///
    /// # Safety
    /// The rows must be in the table.
    #[inline(never)]
    unsafe fn step_strands<const BATCH: usize>(
        &mut self,
        bytes: &[u8],
        mut rows: [Row; STRANDS],
    ) -> [Row; STRANDS] {
        let (bytes, length) = (&bytes[..BATCH], BATCH / STRANDS);
        let (table, taken) = (&*self.table, &mut self.taken[..BATCH]);
        for step in 0..length {
            for (strand, row) in rows.iter_mut().enumerate() {
                let at = strand * length + step;
                // SAFETY: the row is the caller's, or comes from an entry.
                let entry = unsafe { *table.get_unchecked(index(*row, bytes[at])) };
                (taken[at], *row) = (entry, entry.into() as Row);
            }
        }
        rows.map(next_row)
    }

    /// Makes `taken` right from the true row on, until the bytes end or the table lacks a step.
    fn repair(
        &mut self,
        row: &mut Row,
        bytes: &[u8],
        guesses: [Row; STRANDS],
        ends: [Row; STRANDS],
    ) -> Outcome {
        let (mut at, mut repaired) = (0, 0);
        for (guess, last_row) in guesses.into_iter().zip(ends) {
            let (start, end) = (at, at + bytes.len() / STRANDS);
            // A strand that met a missing entry stayed in the dead end, so there is nothing to meet.
            let guess = (last_row != DEAD_END).then_some(guess);
            let agrees = self.step_until(guess, row, &mut at, &bytes[..end]);
            repaired += at - start;
            mark!(guess_is_right if agrees && at == start && start > 0);
            mark!(guess_is_repaired if agrees && at > start);
            mark!(guess_stays_wrong if !agrees && guess.is_some() && at == end);
            mark!(strand_meets_a_new_row if guess.is_none() && at == end);
            if agrees {
                (at, *row) = (end, last_row);
            } else if at < end {
                mark!(strand_leaves_the_table);
                break;
            }
        }
        Outcome { steps: at, repaired, is_whole: at == bytes.len() }
    }
}
