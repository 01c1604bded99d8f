//! A grid in a profile. A stretch is the path from one test to the next, or dead cells in a line.

use std::iter::successors;

use super::grid::{BLANK, Grid, Heading, Pointer};
use crate::contract::stop::Position;
use crate::driver::tally::{Places, Site, Stretches, Tally};

const HEADINGS: [Heading; 4] = [Heading::East, Heading::South, Heading::West, Heading::North];

/// Paths that cross are counted apart. The coordinate that changes comes last.
#[inline(always)]
pub(super) fn site(Pointer { x, y, heading }: Pointer) -> Site {
    let (across, along) = if (heading as u8).is_multiple_of(2) { (y, x) } else { (x, y) };
    Site::from(across) << 34 | (heading as Site) << 32 | Site::from(along)
}

fn pointer(site: Site) -> Pointer {
    let (across, heading, along) = ((site >> 34) as u32, (site >> 32) as usize % 4, site as u32);
    let (y, x) = if heading.is_multiple_of(2) { (across, along) } else { (along, across) };
    Pointer { x, y, heading: HEADINGS[heading] }
}

impl Grid<'_> {
    fn is_test(&self, at: Pointer) -> bool {
        matches!(self.cell(at), b'?' | b'!')
    }

    fn add(&self, cells: impl Iterator<Item = (Pointer, u64)> + Clone, all: &mut Stretches) {
        let text = |at| Some(char::from(self.cell(at))).filter(|&cell| cell != char::from(BLANK));
        all.add(cells, Pointer::position, text);
    }

    /// Between tests a path can be followed backwards too, so one that starts at a test has no loop.
    fn add_path(&self, start: Pointer, tally: &Tally, all: &mut Stretches) {
        let next = |&at: &Pointer| match self.cell(at) {
            b'?' | b'!' => None,
            cell => self.moved(if cell == b'R' { at.turned() } else { at }),
        };
        let cells = successors(Some(start), |at| next(at).filter(|own| !own.is_at_origin()));
        self.add(cells.map(|at| (at, tally.get(site(at)))).take_while(|own| own.1 > 0), all);
    }

    /// The dead commands from this cell on, if they start here: along its row, or else down its column.
    fn add_dead_line(&self, x: u32, y: u32, tally: &Tally, all: &mut Stretches) {
        let at = |x, y, heading| Pointer { x, y, heading };
        let is_dead = |x, y| {
            y < self.height
                && self.cell(at(x, y, Heading::East)) != BLANK
                && HEADINGS.iter().all(|&heading| tally.get(site(at(x, y, heading))) == 0)
        };
        let starts_row = |y| is_dead(x, y) && !is_dead(x.wrapping_sub(1), y);
        let is_alone = |y| starts_row(y) && !is_dead(x + 1, y);
        let dead = |x, y| (at(x, y, Heading::East), 0);
        if is_alone(y) && !is_alone(y.wrapping_sub(1)) {
            self.add((y..).take_while(|&y| is_alone(y)).map(|y| dead(x, y)), all);
        } else if starts_row(y) && !is_alone(y) {
            self.add((x..).take_while(|&x| is_dead(x, y)).map(|x| dead(x, y)), all);
        }
    }
}

impl Places for Grid<'_> {
    fn position(&self, site: Site) -> Position {
        pointer(site).position()
    }

    fn stretches(&self, tally: &Tally, all: &mut Stretches) {
        let follows_test =
            |at: Pointer| self.moved(at.turned().turned()).is_some_and(|own| self.is_test(own));
        let visited = tally.counts().map(|(site, _)| pointer(site));
        let mut starts: Vec<_> =
            visited.filter(|&at| at == Pointer::START || follows_test(at)).collect();
        starts.sort_unstable_by_key(|at| (at.y, at.x, at.heading as u8));
        starts.into_iter().for_each(|start| self.add_path(start, tally, all));
        for y in 0..self.height {
            let commands = (0..).zip(self.row(y)).filter(|own| *own.1 != BLANK);
            commands.for_each(|(x, _)| self.add_dead_line(x, y, tally, all));
        }
    }

    fn is_grid(&self) -> bool {
        true
    }
}
