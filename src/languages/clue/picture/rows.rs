//! The rows of a picture, from a run or from a saved trace.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};

use encoding_rs::Encoding;

use crate::diagnostic::Diagnostic;
use crate::host::Origin;
use crate::languages::clue::Bits;
use crate::languages::clue::interpret::State;
use crate::source::decode;

/// Every cycle of a run is stepped, with the string held a byte a bit.
const MOST_CYCLES: u64 = 2_000_000_000;
/// A trace grows as the square of its cycles, so it may be far larger than a source. Its bits are
/// packed, and at this many they take 512 MiB.
const MOST_TRACE_BITS: u64 = 4 << 30;
const MOST_LINE_BYTES: u64 = 64 << 20;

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
        let stepped =
            if cycles > MOST_CYCLES { MOST_CYCLES / 1000 + program.0.len() as u64 } else { cycles };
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

    /// Reads at most `cycles` rows of what an executable or the author's interpreter printed.
    pub(crate) fn of_trace(origin: &Origin, cycles: u64) -> Result<Self, Diagnostic> {
        let mut reader: Box<dyn BufRead> = Box::new(BufReader::new(origin.open()?.0));
        if Encoding::for_bom(reader.fill_buf().map_err(|error| origin.unreadable(&error))?)
            .is_some()
        {
            let mut bytes = Vec::new();
            reader
                .take(MOST_TRACE_BITS / 8)
                .read_to_end(&mut bytes)
                .map_err(|error| origin.unreadable(&error))?;
            reader = Box::new(std::io::Cursor::new(
                decode(&bytes).map_err(|error| error.about(&origin.name()))?,
            ));
        }
        let (mut packed, mut row_starts, mut total) = (Vec::new(), vec![0], 0);
        let mut line = Vec::new();
        for number in 1.. {
            line.clear();
            let read = reader.by_ref().take(MOST_LINE_BYTES + 1).read_until(b'\n', &mut line);
            if read.map_err(|error| origin.unreadable(&error))? == 0 {
                break;
            }
            let problem =
                |what: &str| Diagnostic::error(what).about(&format!("{}:{number}", origin.name()));
            if line.len() as u64 > MOST_LINE_BYTES || total > MOST_TRACE_BITS {
                return Err(problem("a trace is limited to 4 GiB, and a line to 64 MiB")
                    .help("draw fewer rows with --cycles"));
            }
            // The note of the halt is in the trace if standard error was saved with it.
            let rows = line.split(|&byte| byte == b'\r').map(<[u8]>::trim_ascii);
            for row in rows.filter(|row| !row.is_empty() && !row.starts_with(b"halted")) {
                if let Some(column) = row.iter().position(|byte| !matches!(byte, b'0' | b'1')) {
                    return Err(problem(&format!("character {} is not a bit", column + 1))
                        .help("a trace has a line of `0` and `1` for each cycle"));
                }
                if row_starts.len() as u64 > cycles {
                    break;
                }
                packed.resize((total as usize + row.len()).div_ceil(64), 0);
                for &bit in row {
                    packed[(total / 64) as usize] |= u64::from(bit - b'0') << (total % 64);
                    total += 1;
                }
                row_starts.push(total);
            }
            if row_starts.len() as u64 > cycles {
                break;
            }
        }
        let longest = row_starts.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        let count = row_starts.len() as u64 - 1;
        Ok(Self {
            supply: Supply::Trace { packed, row_starts, row: VecDeque::new() },
            count,
            longest,
        })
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
