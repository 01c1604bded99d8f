//! Follows the pointer over the grid, a path at a time.
//!
//! Two paths can join only on `?` or `!`, since every other cell sends different headings different
//! ways. So a block is the path from one such cell to the next, and no path is walked twice.

use super::cfg::Id;
use super::grid::{BLANK, Grid, Heading, Pointer};

/// How a path ends, and its last cell.
#[derive(Clone, Copy)]
pub(super) enum End {
    Test(Pointer),
    Halt(Pointer),
    Leave(Pointer),
}

pub(super) struct Walker<'a> {
    grid: &'a Grid<'a>,
    /// The rows of the commands, column after column. With these a path crosses the padding of
    /// short rows in one hop, which keeps the walk linear in the source and not in the area.
    rows: Vec<u32>,
    column_starts: Vec<u32>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        let commands = || {
            (0..grid.height).rev().flat_map(|y| {
                grid.row(y)
                    .iter()
                    .enumerate()
                    .filter(|&(_, &cell)| cell != BLANK)
                    .map(move |(x, _)| (x, y))
            })
        };
        // A counting sort. Each column's entry starts at its end, and is moved back to its start.
        let mut column_starts = vec![0; grid.width as usize + 1];
        commands().for_each(|(x, _)| column_starts[x] += 1);
        let mut total = 0;
        for count in &mut column_starts {
            total += *count;
            *count = total;
        }
        let mut rows = vec![0; total as usize];
        for (x, y) in commands() {
            column_starts[x] -= 1;
            rows[column_starts[x] as usize] = y;
        }
        Self { grid, rows, column_starts }
    }

    /// The next command ahead, or else the last cell before the edge.
    fn hop(&self, from: Pointer) -> Option<Pointer> {
        let next = self.grid.moved(from)?;
        let (row, x) = (self.grid.row(next.y), next.x as usize);
        let column =
            || &self.rows[self.column_starts[x] as usize..self.column_starts[x + 1] as usize];
        let is_command = |cell: &u8| *cell != BLANK;
        Some(match from.heading {
            Heading::East => {
                let distance = row.get(x..).and_then(|rest| rest.iter().position(is_command));
                Pointer {
                    x: distance.map_or(self.grid.width - 1, |distance| next.x + distance as u32),
                    ..next
                }
            }
            Heading::West => {
                Pointer { x: row[..=x].iter().rposition(is_command).unwrap_or(0) as u32, ..next }
            }
            Heading::South => {
                let below = &column()[column().partition_point(|&y| y < next.y)..];
                Pointer { y: below.first().copied().unwrap_or(self.grid.height - 1), ..next }
            }
            Heading::North => {
                let above = &column()[..column().partition_point(|&y| y <= next.y)];
                Pointer { y: above.last().copied().unwrap_or(0), ..next }
            }
        })
    }

    /// Walks the path of block `id`, and visits each cell that it stops on. Block 0 runs the cell
    /// at its origin; any other starts by moving off it.
    pub(super) fn walk(&self, id: Id, origin: Pointer, mut visit: impl FnMut(Pointer, u8)) -> End {
        let (mut pointer, mut must_move) = (origin, id != 0);
        loop {
            if std::mem::replace(&mut must_move, true) {
                pointer = match self.hop(pointer) {
                    None => return End::Leave(pointer),
                    Some(next) if next.is_at_origin() => return End::Halt(next),
                    Some(next) => next,
                };
            }
            let cell = self.grid.cell(pointer);
            visit(pointer, cell);
            match cell {
                b'?' | b'!' => return End::Test(pointer),
                b'R' => pointer = pointer.turned(),
                _ => {}
            }
        }
    }
}
