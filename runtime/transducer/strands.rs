//! Runs eight parts of a batch side by side, so that their loads overlap.
//!
//! The input is known ahead, so a batch is cut into *strands*, and `speculate` runs all but the first
//! from a guessed row. Most loops soon forget where they started. So the strands are run again, each
//! from the row at which the one before ended, until nearly all agree with their first run. `repair`
//! then goes through the pieces in order. Where a piece's row is not the true one, it takes plain
//! steps until it is:
//!
//! ```text
//! first run      A B C A D | E F E F B A       strand 1 starts from a guess, at the bar
//! second run     A B       | B C               and then from D
//! result         A B C A D   B C A F B A       C is not F, so repair takes steps until F agrees
//! ```
//!
//! A guess only ever affects the speed.

use core::ops::Range;

use super::{Loop, NO_ROW, Row, Transducer};

pub const STRANDS: usize = 8;
/// The sizes of batch that are run in strands. A loop that is slow to forget needs long ones. None
/// has strands a power of two apart, which would compete for the same places in the cache.
const SMALL_BATCH: usize = STRANDS * 208;
pub const MEDIUM_BATCH: usize = STRANDS * 784;
const LARGE_BATCH: usize = STRANDS * 3152;
pub const HUGE_BATCH: usize = STRANDS * 12496;
/// How far the second run goes between two looks at whether the strands agree.
const STEPS_BETWEEN_LOOKS: usize = 32;

/// How many of these bytes are best run at once.
pub fn batch_within(bytes: usize) -> usize {
    [HUGE_BATCH, LARGE_BATCH, MEDIUM_BATCH, SMALL_BATCH]
        .into_iter()
        .find(|&size| size <= bytes)
        .unwrap_or(bytes)
}

/// Steps that every strand took: the rows before and after them, and where in a strand they end.
struct Pieces {
    from: [Row; STRANDS],
    to: [Row; STRANDS],
    end: usize,
}

impl<L: Loop> Transducer<L> {
    /// As `repair`, if the bytes are a batch.
    ///
    /// # Safety
    /// The row must be in the table.
    pub(super) unsafe fn run_strands(
        &mut self,
        row: &mut Row,
        bytes: &[u8],
    ) -> Option<(usize, usize)> {
        // SAFETY: the caller vouches for the row.
        let pieces = unsafe {
            (self.speculate::<HUGE_BATCH>(*row, bytes))
                .or_else(|| self.speculate::<LARGE_BATCH>(*row, bytes))
                .or_else(|| self.speculate::<MEDIUM_BATCH>(*row, bytes))
                .or_else(|| self.speculate::<SMALL_BATCH>(*row, bytes))
        }?;
        Some(self.repair(row, bytes, &pieces))
    }

    /// Runs all the strands, if the bytes are a batch of this size. Returns the pieces of the second
    /// run, and what is left of the first.
    ///
    /// # Safety
    /// The row must be in the table.
    unsafe fn speculate<const BATCH: usize>(
        &mut self,
        row: Row,
        bytes: &[u8],
    ) -> Option<[Pieces; 2]> {
        let (batch, length) = (bytes.as_array::<BATCH>()?, BATCH / STRANDS);
        let maps = self.maps.as_ref().filter(|_| BATCH <= self.longest_failure);
        let guesses = maps.and_then(|maps| maps.guesses(row, batch));
        let guesses = guesses.unwrap_or_else(|| self.period.guesses(row, length));
        // SAFETY: the guesses are this row, or those of the maps or the period, which are in the table.
        let ends = unsafe { self.step_strands(batch, guesses, 0..length) };
        let from = core::array::from_fn(|strand| strand.checked_sub(1).map_or(row, |s| ends[s]));
        let mut second = Pieces { from, to: from, end: 0 };
        let mut first = Pieces { from: guesses, to: ends, end: length };
        // For a single strand, plain steps are as fast. A loop that only permutes its states never
        // forgets, so the second run also stops halfway.
        let differs = |&(&new, &old): &(&Row, &Row)| new != old && new != NO_ROW;
        while second.end < length / 2
            && second.to.iter().zip(&first.from).filter(differs).count() > 1
        {
            let steps = second.end..second.end + STEPS_BETWEEN_LOOKS;
            second.end = steps.end;
            first.from =
                core::array::from_fn(|s| Self::next_row(self.taken[s * length + steps.end - 1]));
            // SAFETY: steps lead to rows of the table.
            second.to = unsafe { self.step_strands(batch, second.to, steps) };
        }
        Some([second, first])
    }

    /// Takes these steps in every strand, and returns the rows after them.
    ///
    /// # Safety
    /// The rows must be in the table.
    #[inline(never)]
    unsafe fn step_strands<const BATCH: usize>(
        &mut self,
        bytes: &[u8; BATCH],
        mut rows: [Row; STRANDS],
        steps: Range<usize>,
    ) -> [Row; STRANDS] {
        let length = BATCH / STRANDS;
        let (table, taken) = (&*self.table, &mut self.taken[..BATCH]);
        for step in steps.start..steps.end.min(length) {
            for (strand, row) in rows.iter_mut().enumerate() {
                let at = strand * length + step;
                // SAFETY: the row is the caller's, or comes from an entry.
                let entry = unsafe { *table.get_unchecked(Self::index(*row, bytes[at])) };
                (taken[at], *row) = (entry, entry.into() as Row);
            }
        }
        rows.map(Self::next_row)
    }

    /// Makes `taken` right from the true row on, until the bytes end or the table lacks a step.
    /// Returns how many steps that is, and how many of them it had to take itself.
    fn repair(&mut self, row: &mut Row, bytes: &[u8], pieces: &[Pieces; 2]) -> (usize, usize) {
        let (mut at, mut repaired) = (0, 0);
        for strand in 0..STRANDS {
            for Pieces { from, to, end } in pieces {
                let (start, end) = (at, strand * (bytes.len() / STRANDS) + end);
                // A piece that met a missing entry stayed in `NO_ROW`, and cannot be trusted.
                let guess = if to[strand] == NO_ROW { NO_ROW } else { from[strand] };
                let agrees = self.step_until(guess, row, &mut at, &bytes[..end]);
                repaired += at - start;
                if agrees {
                    (at, *row) = (end, to[strand]);
                } else if at < end {
                    return (at, repaired);
                }
            }
        }
        (at, repaired)
    }
}
