//! The rows of a picture, from a run or from a saved trace.

use std::collections::VecDeque;

use crate::diagnostic::Diagnostic;
use crate::languages::clue::Bits;
use crate::languages::clue::interpret::State;

/// Every cycle of a run is stepped, with the string held a byte a bit.
const MOST_CYCLES: u64 = 2_000_000_000;

enum Supply {
    Run(State),
    Trace { packed: Vec<u64>, row_starts: Vec<u64>, row: VecDeque<u8> },
}

pub(crate) struct Rows {
    supply: Supply,
    count: u64,
    longest: u64,
}

impl Rows {
    /// Runs the program once to measure it. It runs again as the rows are drawn.
    pub(crate) fn of_run(program: &Bits, cycles: u64) -> Result<Self, Diagnostic> {
        let (mut state, mut longest) = (State::new(program), 0);
        // A larger count is fine for a program that halts, which the known ones do early.
        let stepped = if cycles > MOST_CYCLES {
            MOST_CYCLES / 1000 + program.string.len() as u64
        } else {
            cycles
        };
        while !state.string.is_empty() && state.cycle < stepped {
            longest = longest.max(state.string.len() as u64);
            state.step();
        }
        if cycles > MOST_CYCLES && !state.string.is_empty() {
            return Err(Diagnostic::usage(format!("a picture is limited to {MOST_CYCLES} cycles"))
                .help("`esolc run --summary` gives the state at any cycle"));
        }
        Ok(Self { supply: Supply::Run(State::new(program)), count: state.cycle, longest })
    }

    /// `row_starts` has the index of each row's first bit, and then the number of bits.
    pub(super) fn of_packed(packed: Vec<u64>, row_starts: Vec<u64>) -> Self {
        let longest = row_starts.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        let count = row_starts.len() as u64 - 1;
        Self { supply: Supply::Trace { packed, row_starts, row: VecDeque::new() }, count, longest }
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn longest(&self) -> u64 {
        self.longest
    }

    /// A row, as the characters `0` and `1`. Rows must be asked for in order.
    pub(super) fn advance_to(&mut self, index: u64) -> &VecDeque<u8> {
        match &mut self.supply {
            Supply::Run(state) => {
                if index >= self.count {
                    state.string.clear();
                }
                (state.cycle..index).for_each(|_| state.step());
                &state.string
            }
            Supply::Trace { packed, row_starts, row } => {
                let bits = row_starts
                    .get(index as usize..index as usize + 2)
                    .map_or(0..0, |ends| ends[0]..ends[1]);
                row.clear();
                row.extend(
                    bits.map(|bit| b'0' + (packed[(bit / 64) as usize] >> (bit % 64) & 1) as u8),
                );
                row
            }
        }
    }
}
