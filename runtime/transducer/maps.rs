//! Finds the rows of strands for a loop that never forgets its state, by following every state at once.
//!
//! A maze's paths seldom join, so a small one may only permute its states, and then every guess stays
//! wrong. But a byte of input maps a few states to a few, and one shuffle of a vector applies that
//! map to them all. The maps of whole strands then lead from the true row to the start of each.

use alloc::boxed::Box;

use super::strands::STRANDS;
use super::{NO_ROW, Row};
use crate::kernels::{self, MAP_SIZE, Map};

/// Every number in a map is an index into `rows`, which are `NO_ROW` or in the table.
pub struct Maps {
    /// The first is `NO_ROW`, and stands for all rows that are not here.
    rows: [Row; MAP_SIZE],
    by_byte: Box<[Map; 256]>,
}

impl Maps {
    /// There are none if the run has visited too many rows.
    pub fn new(visited: impl Iterator<Item = Row>, next: impl Fn(Row, u8) -> Row) -> Option<Self> {
        let (mut rows, mut count) = ([NO_ROW; MAP_SIZE], 1);
        for row in visited {
            if !rows.contains(&row) {
                *rows.get_mut(count)? = row;
                count += 1;
            }
        }
        let mut by_byte = Box::new([[0; MAP_SIZE]; 256]);
        for (map, byte) in by_byte.iter_mut().zip(0..=u8::MAX) {
            *map = rows.map(|row| number_of(&rows, next(row, byte)));
        }
        Some(Self { rows, by_byte })
    }

    /// The row at the start of each strand, or the present one from where the run leaves these rows.
    pub fn guesses(&self, row: Row, batch: &[u8]) -> Option<[Row; STRANDS]> {
        let mut number = Some(number_of(&self.rows, row)).filter(|&number| number > 0)?;
        let maps: [Map; STRANDS] = kernels::compose(&self.by_byte, batch)?;
        Some(maps.map(|map| {
            let guess = if number > 0 { self.rows[usize::from(number)] } else { row };
            number = map[usize::from(number)];
            guess
        }))
    }
}

fn number_of(rows: &[Row; MAP_SIZE], row: Row) -> u8 {
    rows.iter().position(|&own| own == row).unwrap_or(0) as u8
}
