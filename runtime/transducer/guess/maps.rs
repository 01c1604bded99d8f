//! Finds the rows of strands for a loop that never forgets its state, by following every state at once.
//!
//! A maze's paths seldom join, so a small one may only permute its states, and then every guess stays
//! wrong. But a byte of input maps a few states to a few, and one shuffle of a vector applies that
//! map to them all. The maps of whole strands then lead from the true row to the start of each.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::contract::checked::mark;
use crate::kernels::{self, MAP_SIZE, Map};
use crate::transducer::Row;
use crate::transducer::strands::STRANDS;

/// The number that stands for all the rows that are not followed. It leads only to itself.
const LOST: u8 = MAP_SIZE as u8 - 1;

/// Every number in a map is `LOST`, or an index into `rows`.
pub struct Maps {
    rows: Vec<Row>,
    by_byte: Box<[Map; 256]>,
}

impl Maps {
    /// There are none if the run has visited too many rows.
    pub fn new(visited: impl Iterator<Item = Row>, next: impl Fn(Row, u8) -> Row) -> Option<Self> {
        let mut rows = Vec::new();
        for row in visited {
            if !rows.contains(&row) {
                (rows.len() < LOST.into()).then(|| rows.push(row))?;
            }
        }
        let mut by_byte = Box::new([[LOST; MAP_SIZE]; 256]);
        for (map, byte) in by_byte.iter_mut().zip(0..=u8::MAX) {
            for (number, &row) in map.iter_mut().zip(&rows) {
                *number = number_of(&rows, next(row, byte));
            }
        }
        Some(Self { rows, by_byte })
    }

    /// The row at the start of each strand, or the present one from where the run is lost.
    pub fn guesses(&self, row: Row, batch: &[u8]) -> Option<[Row; STRANDS]> {
        let mut number = Some(number_of(&self.rows, row)).filter(|&number| number != LOST)?;
        let maps: [Map; STRANDS] = kernels::compose(&self.by_byte, batch)?;
        Some(maps.map(|map| {
            mark!(maps_lose_the_run if number == LOST);
            let guess = self.rows.get(usize::from(number)).copied().unwrap_or(row);
            number = map[usize::from(number)];
            guess
        }))
    }
}

fn number_of(rows: &[Row], row: Row) -> u8 {
    rows.iter().position(|&own| own == row).map_or(LOST, |index| index as u8)
}
