//! An integer in a profile. A stretch lies in one term, and ends where a loop begins or may end.

use super::interpret::spot;
use super::parse::Integer;
use crate::contract::stop::Position;
use crate::driver::tally::{Places, STRETCH_TEXT, Site, Stretches, Tally};

impl Integer<'_> {
    /// Calls `each` with the index and the digits of each term, until it returns false.
    fn visit_terms(&self, mut each: impl FnMut(usize, &[u8]) -> bool) {
        let (mut term, mut index) = (self.first_term.clone(), 0);
        while each(index, term.digits()) && term.advance() {
            index += 1;
        }
    }
}

impl Places for Integer<'_> {
    fn position(&self, site: Site) -> Position {
        Position { line: (site >> 32) as u32 + 1, column: site as u32 + 1 }
    }

    fn stretches(&self, tally: &Tally, all: &mut Stretches) {
        self.visit_terms(|index, digits| {
            let site = |at| spot(index, at) as Site;
            let count = |at| tally.get(site(at));
            let mut start = 0;
            while start < digits.len() {
                // The digits that have run are always the first of their term.
                let is_dead = count(start) == 0;
                let is_last = |&at: &usize| b"234".contains(&digits[at]) || count(at + 1) == 0;
                let last = (start..digits.len()).take_while(|_| !is_dead).find(is_last);
                let end = last.map_or(digits.len(), |at| at + 1);
                // A dead rest may be vast, and only its ends are shown.
                let shown = (start..end - 1).take(if is_dead { STRETCH_TEXT } else { end });
                let commands =
                    shown.chain([end - 1]).map(|at| (at, if is_dead { 0 } else { count(at) }));
                all.add(commands, |at| self.position(site(at)), |at| [char::from(digits[at])]);
                start = end;
            }
            tally.get(spot(index + 1, 0) as Site) > 0
        });
    }

    fn has_terms(&self) -> bool {
        true
    }

    fn terms(&self, lines: u32, bytes: usize) -> String {
        let mut text = String::new();
        self.visit_terms(|index, digits| {
            text.extend(digits.iter().map(|&digit| char::from(digit)).chain(['\n']));
            index + 1 < lines as usize && text.len() <= bytes
        });
        text
    }

    fn first_term(&self, digits: usize) -> Vec<Position> {
        self.positions(0..digits)
    }
}
