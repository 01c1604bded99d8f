//! The grid of cells, and the pointer on it.

use crate::contract::stop::{Position, Stop};
use crate::source::Source;

pub(super) const BLANK: u8 = b' ';

pub(super) fn is_command(character: char) -> bool {
    matches!(character, 'R' | '?' | '!' | '+' | '-' | 'S' | '.' | ';')
}

/// In the order of right turns, as `HEADINGS` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Heading {
    East,
    South,
    West,
    North,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pointer {
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) heading: Heading,
}

impl Pointer {
    pub(super) const START: Self = Self { x: 0, y: 0, heading: Heading::East };

    pub(super) fn turned(self) -> Self {
        let heading = match self.heading {
            Heading::East => Heading::South,
            Heading::South => Heading::West,
            Heading::West => Heading::North,
            Heading::North => Heading::East,
        };
        Self { heading, ..self }
    }

    pub(super) fn is_at_origin(self) -> bool {
        (self.x, self.y) == (0, 0)
    }

    pub(super) fn position(self) -> Position {
        Position { line: self.y + 1, column: self.x + 1 }
    }

    /// The fault of moving off the grid from here.
    pub(super) fn departure(self) -> Stop {
        Stop::LeftGrid { heading: self.heading as u8, at: self.position() }
    }
}

/// Rows are stored without their padding, which could be vastly larger than the source.
pub(super) struct Grid<'a> {
    pub(super) source: &'a Source,
    /// A command or `BLANK` for each character.
    cells: Vec<u8>,
    /// One more than there are rows.
    row_starts: Vec<u32>,
    pub(super) width: u32,
    pub(super) height: u32,
}

impl<'a> Grid<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let text = source.text();
        let (mut cells, mut row_starts) = (Vec::with_capacity(text.len()), vec![0]);
        for row in text.strip_suffix('\n').unwrap_or(text).split('\n') {
            cells.extend(row.chars().map(|cell| if is_command(cell) { cell as u8 } else { BLANK }));
            row_starts.push(cells.len() as u32);
        }
        let width = row_starts.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        Self { source, cells, width, height: row_starts.len() as u32 - 1, row_starts }
    }

    pub(super) fn row(&self, y: u32) -> &[u8] {
        &self.cells[self.row_starts[y as usize] as usize..self.row_starts[y as usize + 1] as usize]
    }

    /// The cells, and where each row starts among them.
    pub(super) fn storage(&self) -> (&[u8], &[u32]) {
        (&self.cells, &self.row_starts)
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// A number under `cell_count` for each cell that is not padding.
    pub(super) fn cell_index(&self, at: Pointer) -> usize {
        (self.row_starts[at.y as usize] + at.x) as usize
    }

    /// A row as the source has it.
    pub(super) fn row_text(&self, y: u32) -> &'a str {
        &self.source.text()[self.source.line(y + 1)]
    }

    pub(super) fn cell(&self, at: Pointer) -> u8 {
        self.row(at.y).get(at.x as usize).copied().unwrap_or(BLANK)
    }

    /// The pointer one cell further on, unless that is off the grid.
    pub(super) fn moved(&self, from: Pointer) -> Option<Pointer> {
        let (x, y) = match from.heading {
            Heading::East => (from.x + 1, from.y),
            Heading::South => (from.x, from.y + 1),
            Heading::West => (from.x.checked_sub(1)?, from.y),
            Heading::North => (from.x, from.y.checked_sub(1)?),
        };
        (x < self.width && y < self.height).then_some(Pointer { x, y, ..from })
    }
}
