//! Draws the part of the grid around the pointer, for `trace --watch`.

use super::grid::{Grid, Pointer};
use crate::driver::show::{marked, printable};

/// The first of `size` rows or columns to show. The view moves by half pages, to stay readable.
fn first_shown(at: u32, total: u32, size: usize) -> usize {
    let (at, half) = (at as usize, size.div_ceil(2).max(1));
    (at.saturating_sub(half / 2) / half * half).min((total as usize).saturating_sub(size))
}

pub(super) fn draw(grid: &Grid, pointer: Pointer, columns: usize, rows: usize) -> String {
    let left = first_shown(pointer.x, grid.width, columns);
    let top = first_shown(pointer.y, grid.height, rows);
    let mut picture = String::new();
    for y in (top as u32..grid.height).take(rows) {
        let cells = grid.row_text(y).chars().map(printable).chain(std::iter::repeat(' '));
        for (x, cell) in (0..grid.width).zip(cells).skip(left).take(columns) {
            if (x, y) == (pointer.x, pointer.y) {
                let shown =
                    if cell == ' ' { ['>', 'v', '<', '^'][pointer.heading as usize] } else { cell };
                picture += &marked(shown);
            } else {
                picture.push(cell);
            }
        }
        picture.push('\n');
    }
    picture
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pointer_is_always_in_view() {
        for size in 1..12 {
            for at in 0..30 {
                let first = first_shown(at, 30, size);
                assert!((first..first + size).contains(&(at as usize)), "{at} of {size}");
            }
        }
    }
}
