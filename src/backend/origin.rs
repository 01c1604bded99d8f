//! Where in the source a piece of code comes from, as the comments of a listing say it.

use std::fmt;
use std::sync::Arc;

use crate::contract::stop::Position;

/// A comment that named more would be too long to read.
const MOST_STRETCHES: usize = 256;

/// A main place, and any others. Those are kept as stretches of a line or of a column, and show as
/// in `line 1, column 1, with 1:2-1:19 2:19-17:19`. Code may also have no place.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    main: Option<Position>,
    others: Arc<[[Position; 2]]>,
}

impl Origin {
    pub(crate) fn main(&self) -> Option<Position> {
        self.main
    }
}

/// Whether a place is the next in a stretch, or could be the second.
fn continues([first, last]: [Position; 2], next: Position) -> bool {
    let step = |from: Position, to: Position| {
        let along = |from: u32, to: u32| i64::from(to) - i64::from(from);
        [along(from.line, to.line), along(from.column, to.column)]
    };
    let [down, right] = step(last, next);
    down.abs() + right.abs() == 1
        && (first == last || step(first, last).map(i64::signum) == [down, right])
}

/// The first is the main one.
impl FromIterator<Position> for Origin {
    fn from_iter<I: IntoIterator<Item = Position>>(positions: I) -> Self {
        let (mut positions, mut others) = (positions.into_iter(), Vec::<[Position; 2]>::new());
        let main = positions.next();
        for position in positions.filter(|&position| Some(position) != main) {
            let is_full = others.len() == MOST_STRETCHES;
            match others.last_mut() {
                Some(stretch) if continues(*stretch, position) => stretch[1] = position,
                _ if is_full => break,
                _ => others.push([position; 2]),
            }
        }
        Self { main, others: others.into() }
    }
}

impl From<Position> for Origin {
    fn from(position: Position) -> Self {
        Self { main: Some(position), ..Self::default() }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some(main) = self.main else { return write!(f, "no place in the source") };
        write!(f, "{main}{}", if self.others.is_empty() { "" } else { ", with" })?;
        for [first, last] in self.others.iter() {
            write!(f, " {}:{}", first.line, first.column)?;
            if first != last {
                write!(f, "-{}:{}", last.line, last.column)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_ends_at_a_turn_or_a_gap() {
        let places =
            [(1, 1), (1, 1), (1, 2), (1, 3), (2, 3), (3, 3), (2, 3), (2, 2), (2, 4), (2, 6)];
        let origin: Origin =
            places.map(|(line, column)| Position { line, column }).into_iter().collect();
        assert_eq!(origin.to_string(), "line 1, column 1, with 1:2-1:3 2:3-3:3 2:3-2:2 2:4 2:6");
    }
}
