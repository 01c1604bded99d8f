//! Guesses the row at which each strand of a batch starts.
//!
//! Most loops soon forget where they started, and then any row will do. For the others it learns from
//! the repairs: `period` serves a loop that keeps its phase, and `maps` a small one that keeps it all.

mod maps;
mod period;

use super::Row;
use super::strands::{MEDIUM_BATCH, STRANDS};
use crate::contract::checked::mark;
use maps::Maps;
use period::{MOST_PERIOD, Period};

/// It only ever gives rows that it was given, so they are all in the table.
#[derive(Default)]
pub struct Guesser {
    period: Period,
    /// They are for batches up to the longest in which guesses have failed, twice running.
    maps: Option<Maps>,
    longest_failure: usize,
    has_just_failed: bool,
}

/// How a run over some bytes went.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub steps: usize,
    /// How many of them had to be taken again.
    pub repaired: usize,
    /// Whether the table had a step for every byte.
    pub is_whole: bool,
}

impl Guesser {
    /// For a batch that starts in this row.
    pub fn guesses(&self, row: Row, batch: &[u8]) -> [Row; STRANDS] {
        let maps = self.maps.as_ref().filter(|_| batch.len() <= self.longest_failure);
        maps.and_then(|maps| maps.guesses(row, batch))
            .or_else(|| self.period.guesses(row, batch.len() / STRANDS))
            .unwrap_or([row; STRANDS])
    }

    /// `row_before(0)` is the row after the last step, and `next` looks in the table.
    pub fn learn(
        &mut self,
        Outcome { steps, repaired, is_whole }: Outcome,
        row_before: impl Fn(usize) -> Row,
        next: impl Fn(Row, u8) -> Row,
    ) {
        mark!(period_leaves_little_to_repair if steps == super::LARGE_BATCH && self.period.length > 1 && repaired < steps / 8);
        mark!(maps_leave_nothing_to_repair if steps == super::LARGE_BATCH && self.maps.is_some() && repaired == 0);
        if repaired > steps / 4 && steps > MOST_PERIOD {
            self.period.measure(&row_before);
        }
        self.period.remember(steps, &row_before);
        let has_failed = repaired > steps / 2 && is_whole;
        let fails_again = core::mem::replace(&mut self.has_just_failed, has_failed) && has_failed;
        if fails_again && steps > self.longest_failure {
            self.maps = Maps::new((0..steps.min(MEDIUM_BATCH)).map(row_before), next);
            self.longest_failure = steps;
            mark!(too_many_rows_for_maps if self.maps.is_none());
        }
    }
}
