//! Guesses the rows of a loop that does not forget its state, but goes round in a fixed period.

use alloc::vec::Vec;

use super::strands::STRANDS;
use super::{NO_ROW, Row};

pub const MOST_PERIOD: usize = 784;

/// The rows of the last time round, from the present one on. Each is `NO_ROW` or in the table.
pub struct Period(Vec<Row>);

impl Period {
    pub fn new() -> Self {
        Self(alloc::vec![NO_ROW])
    }

    /// Rows for strands that start so many steps apart, if the present row is this one.
    pub fn guesses(&self, row: Row, distance: usize) -> [Row; STRANDS] {
        match self.0[0] == row {
            true => core::array::from_fn(|strand| self.0[strand * distance % self.0.len()]),
            false => [row; STRANDS],
        }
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
        self.0.resize(visits.take(8).fold(0, gcd).max(1), NO_ROW);
    }

    /// Keeps the end of a run of so many steps. `row_before(0)` is the row after the last.
    pub fn remember(&mut self, steps: usize, row_before: impl Fn(usize) -> Row) {
        let period = self.0.len();
        if steps < period {
            self.0[0] = NO_ROW;
            return;
        }
        self.0[0] = row_before(0);
        (1..period).for_each(|phase| self.0[phase] = row_before(period - phase));
    }
}
