//! Guesses the rows of a loop that does not forget its state, but goes round in a fixed period.

use alloc::vec::Vec;

use crate::transducer::Row;
use crate::transducer::strands::{MEDIUM_BATCH, STRANDS};

pub const MOST_PERIOD: usize = MEDIUM_BATCH / STRANDS;

#[derive(Default)]
pub struct Period {
    /// It is zero until it has been measured.
    pub length: usize,
    /// The rows of the last time round, from the present one on, if the last run was so long.
    rows: Vec<Row>,
}

impl Period {
    /// Rows for strands that start so many steps apart, if the run goes on from where the last ended.
    pub fn guesses(&self, row: Row, distance: usize) -> Option<[Row; STRANDS]> {
        self.rows.first().filter(|&&first| first == row)?;
        Some(core::array::from_fn(|strand| self.rows[strand * distance % self.rows.len()]))
    }

    /// Takes the period to be the largest that fits the last few visits to the present row.
    pub fn measure(&mut self, row_before: impl Fn(usize) -> Row) {
        let gcd = |mut a: usize, mut b: usize| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let visits = (1..MOST_PERIOD).filter(|&distance| row_before(distance) == row_before(0));
        self.length = visits.take(8).fold(0, gcd);
    }

    /// Keeps the end of a run of so many steps. `row_before(0)` is the row after the last.
    pub fn remember(&mut self, steps: usize, row_before: impl Fn(usize) -> Row) {
        self.rows.clear();
        let length = if steps < self.length { 0 } else { self.length };
        self.rows.extend((0..length).map(|phase| row_before((length - phase) % length)));
    }
}
