//! The reference interpreter: one cell a step.

use super::grid::{Grid, Pointer};
use super::{places, viewport};
use crate::contract::stop::{HEADINGS, Position, Stop};
use crate::diagnostic::Diagnostic;
use crate::driver::machine::{Interrupt, Machine, Snapshot, Spot};
use crate::driver::options::RunOptions;
use crate::driver::repeat::Evaluable;
use crate::driver::show::{Fields, Room, Show};
use crate::driver::tally::Site;
use crate::driver::trace_log::TraceLog;
use crate::driver::world::Io;

/// All of the machine but its place in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State {
    pub(super) pointer: Pointer,
    /// It changes by one a step, so it would take centuries to overflow.
    pub(super) accumulator: i64,
    /// The emitted bits of an unfinished byte, the newest lowest.
    pub(super) pending: u8,
    pub(super) pending_count: u8,
}

impl State {
    pub(super) const START: Self =
        Self { pointer: Pointer::START, accumulator: 0, pending: 0, pending_count: 0 };
}

pub(super) fn spot(at: Position) -> Spot {
    Spot::from(at.line) << 32 | Spot::from(at.column)
}

#[derive(Clone)]
pub(super) struct Interpreter<'a> {
    grid: &'a Grid<'a>,
    pub(super) state: State,
    input_offset: u64,
    input_bit: u8,
    /// Whether it halts at the end of its input.
    reads_once: bool,
    has_halted: bool,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        Self {
            grid,
            state: State::START,
            input_offset: 0,
            input_bit: 0,
            reads_once: false,
            has_halted: false,
        }
    }

    pub(super) fn with(grid: &'a Grid, options: &RunOptions) -> Self {
        Self { reads_once: options.shared.input_once, ..Self::new(grid) }
    }

    /// There is none at the end of an input that is read once.
    fn read_bit(&mut self, io: &mut Io) -> Result<Option<i64>, Interrupt> {
        let at = self.state.pointer.position();
        let byte = loop {
            match io.read(self.input_offset)? {
                Some(byte) => break byte,
                None if self.reads_once => return Ok(None),
                None if self.input_offset == 0 => return Err(Stop::NoInput { at }.into()),
                None => self.input_offset = 0,
            }
        };
        if !self.reads_once {
            io.meter.check_memory(self.input_offset + 1)?;
        }
        if !byte.is_ascii() {
            return Err(Stop::NotAscii { byte, offset: self.input_offset }.into());
        }
        let bit = byte >> (6 - self.input_bit) & 1;
        self.input_bit += 1;
        if self.input_bit == 7 {
            (self.input_offset, self.input_bit) = (self.input_offset + 1, 0);
        }
        Ok(Some(bit.into()))
    }

    fn emit_bit(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        let state = &mut self.state;
        let bits = state.pending << 1 | (state.accumulator & 1) as u8;
        (state.pending, state.pending_count) = if state.pending_count == 6 {
            io.print(&[bits])?;
            (0, 0)
        } else {
            (bits, state.pending_count + 1)
        };
        Ok(())
    }
}

impl Machine for Interpreter<'_> {
    fn has_halted(&self) -> bool {
        self.has_halted
    }

    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        let State { mut pointer, accumulator, .. } = self.state;
        match self.grid.cell(pointer) {
            b'R' => pointer = pointer.turned(),
            b'?' if accumulator != 0 => pointer = pointer.turned(),
            b'!' if accumulator == 0 => pointer = pointer.turned(),
            b'+' => self.state.accumulator += 1,
            b'-' => self.state.accumulator -= 1,
            b'S' => self.state.accumulator = 0,
            b'.' => match self.read_bit(io)? {
                Some(bit) => self.state.accumulator = accumulator & !1 | bit,
                None => {
                    self.has_halted = true;
                    return Ok(());
                }
            },
            b';' => self.emit_bit(io)?,
            _ => {}
        }
        self.state.pointer = self.grid.moved(pointer).ok_or_else(|| pointer.departure())?;
        self.has_halted = self.state.pointer.is_at_origin();
        Ok(())
    }

    fn memory(&self) -> u64 {
        0
    }

    fn spot(&self) -> Option<Spot> {
        Some(spot(self.state.pointer.position()))
    }

    #[inline(always)]
    fn site(&self) -> Option<Site> {
        Some(places::site(self.state.pointer))
    }

    fn save(&self) -> Snapshot {
        Snapshot::new((self.state, self.input_offset, self.input_bit, self.has_halted))
    }

    fn restore(&mut self, saved: &Snapshot) {
        (self.state, self.input_offset, self.input_bit, self.has_halted) = saved.parts();
    }
}

impl Show for Interpreter<'_> {
    fn fields(&self, _: &mut Room) -> Fields {
        let State { pointer, accumulator, pending, pending_count } = self.state;
        let bits: String =
            (0..pending_count).rev().map(|bit| char::from(b'0' + (pending >> bit & 1))).collect();
        vec![
            ("line", pointer.position().line.into()),
            ("column", pointer.position().column.into()),
            ("heading", HEADINGS[pointer.heading as usize].into()),
            ("cell", char::from(self.grid.cell(pointer)).to_string().into()),
            ("accumulator", accumulator.into()),
            ("bits", bits.into()),
        ]
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        viewport::draw(self.grid, self.state.pointer, columns, rows)
    }

    fn record(&self, log: &mut TraceLog) {
        self.fields(&mut log.room).into_iter().for_each(|(name, value)| log.value(name, value));
        log.number("input bit", (7 * self.input_offset) as i64 + i64::from(self.input_bit));
    }
}

impl Evaluable for Interpreter<'_> {
    fn repeats(&self, earlier: &Self, _: &mut u64) -> bool {
        self.state == earlier.state
            && (self.input_offset, self.input_bit) == (earlier.input_offset, earlier.input_bit)
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        Diagnostic::warning("repeats", "the program never halts: its state repeats")
            .at(self.grid.source.span(self.state.pointer.position()))
            .note(format!("the pointer is here with the same accumulator every {period} steps"))
    }
}
