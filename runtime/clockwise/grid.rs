//! Runs the part of a grid that has no native code, from the cells themselves.
//!
//! The path from each test is walked once, and kept as a block. Now and then the engine looks ahead
//! for a ring, which it then runs as generated code would.

use alloc::vec::Vec;
use core::ops::Range;

use super::machine::{Machine, SAVED};
use super::ring::Ring;
use super::{esolc_clockwise_overflow, input};
use crate::contract::layout::{ACCUMULATOR_LIMIT, LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::contract::stop::{Position, Stop};
use crate::global::Table;
use crate::heap::Zeroed;
use crate::{exit, kernels};

/// How many blocks are run between two looks for a ring, and the most steps in a ring.
const PATIENCE: usize = 1 << 14;
const MOST_LAP: usize = 1 << 12;

#[derive(Clone, Copy)]
struct Pointer {
    x: u32,
    y: u32,
    heading: u32,
}

impl Pointer {
    fn position(self) -> Position {
        Position { line: self.y + 1, column: self.x + 1 }
    }
}

#[derive(Clone, Copy)]
enum End {
    /// The last cell, and the blocks that follow on zero and otherwise, if they have been walked.
    Test(Pointer, [Option<u32>; 2]),
    Halt,
    Leave(Pointer),
}

struct Block {
    ops: Range<usize>,
    first_read: Position,
    end: End,
}

struct Engine {
    cells: &'static [u8],
    row_starts: &'static [u32],
    width: u32,
    /// For each cell and heading, the block that starts there. Block 0 never does.
    ids: Zeroed<u32>,
    blocks: Vec<Block>,
    ops: Vec<i64>,
}

fn push<T>(items: &mut Vec<T>, item: T) {
    items.try_reserve(1).unwrap_or_else(|_| exit::stop(Stop::OutOfMemory));
    items.push(item);
}

/// The least and the most that the accumulator can be.
fn bounds_after(bounds: [i64; 2], ops: &[i64]) -> [i64; 2] {
    ops.iter().fold(bounds, |bounds, &op| match op {
        LAP_READ => [bounds[0] & !1, bounds[1] | 1],
        LAP_EMIT => bounds,
        LAP_CLEAR => [0; 2],
        amount => bounds.map(|bound| bound + amount),
    })
}

/// Whether a test finds something other than zero, if that is certain.
fn decision([least, most]: [i64; 2]) -> Option<bool> {
    (least > 0 || most < 0 || least == most).then_some(least != 0)
}

impl Engine {
    fn cell(&self, at: Pointer) -> u8 {
        let row =
            self.row_starts[at.y as usize] as usize..self.row_starts[at.y as usize + 1] as usize;
        self.cells[row].get(at.x as usize).copied().unwrap_or(b' ')
    }

    fn walk(&mut self, mut pointer: Pointer, mut must_move: bool) -> u32 {
        let (start, mut first_read) = (self.ops.len(), None);
        let end = loop {
            if core::mem::replace(&mut must_move, true) {
                let (dx, dy) = [(1, 0), (0, 1), (-1, 0), (0, -1)][pointer.heading as usize % 4];
                let (x, y) = (pointer.x.wrapping_add_signed(dx), pointer.y.wrapping_add_signed(dy));
                if x >= self.width || y as usize + 1 >= self.row_starts.len() {
                    break End::Leave(pointer);
                } else if (x, y) == (0, 0) {
                    break End::Halt;
                }
                pointer = Pointer { x, y, ..pointer };
            }
            match (self.cell(pointer), self.ops[start..].last_mut()) {
                (b'?' | b'!', _) => break End::Test(pointer, [None; 2]),
                (b'R', _) => pointer.heading = (pointer.heading + 1) % 4,
                (cell @ (b'+' | b'-'), last) => match (last, if cell == b'+' { 1 } else { -1 }) {
                    (Some(sum), amount) if *sum > LAP_CLEAR => *sum += amount,
                    (_, amount) => push(&mut self.ops, amount),
                },
                (b'S', _) => push(&mut self.ops, LAP_CLEAR),
                (b';', _) => push(&mut self.ops, LAP_EMIT),
                (b'.', _) => {
                    first_read.get_or_insert(pointer);
                    push(&mut self.ops, LAP_READ);
                }
                _ => {}
            }
        };
        let first_read = first_read.unwrap_or(pointer).position();
        push(&mut self.blocks, Block { ops: start..self.ops.len(), first_read, end });
        self.blocks.len() as u32 - 1
    }

    /// The block after this one, unless it ends the run.
    #[inline]
    fn next(&mut self, id: u32, is_nonzero: bool) -> Option<u32> {
        let End::Test(test, mut known) = self.blocks[id as usize].end else { return None };
        known[usize::from(is_nonzero)].or_else(|| {
            let turns = (self.cell(test) == b'?') == is_nonzero;
            let origin = Pointer { heading: (test.heading + u32::from(turns)) % 4, ..test };
            let index =
                4 * (self.row_starts[test.y as usize] + test.x) as usize + origin.heading as usize;
            if self.ids[index] == 0 {
                self.ids[index] = self.walk(origin, true);
            }
            known[usize::from(is_nonzero)] = Some(self.ids[index]);
            self.blocks[id as usize].end = End::Test(test, known);
            Some(self.ids[index])
        })
    }

    fn run_ops(&self, id: u32, ops: Range<usize>, machine: &mut Machine) {
        for &op in &self.ops[ops] {
            match op {
                LAP_READ => {
                    while machine.ready() == 0 {
                        machine.input = input::starved(
                            machine.input,
                            machine.output,
                            &[0],
                            self.blocks[id as usize].first_read,
                        );
                    }
                    // SAFETY: the bit is ready.
                    machine.accumulator =
                        machine.accumulator & !1 | (unsafe { machine.peek(0) } >> 63) as i64;
                    machine.input += 1;
                }
                LAP_EMIT => {
                    // SAFETY: it is committed at once.
                    unsafe { machine.emit(machine.accumulator as u64 & 1, 1) };
                    machine.commit();
                }
                LAP_CLEAR => machine.accumulator = 0,
                amount => machine.accumulator += amount,
            }
        }
    }

    /// The lap that comes back to this block while no input can change the way, and whether it
    /// clears the accumulator. If it does not, it is only the way for as long as that is not zero.
    fn find_lap(&mut self, head: u32, accumulator: i64) -> Option<(Vec<i64>, bool)> {
        let (mut lap, mut id, mut bounds, mut tests) =
            (Vec::new(), head, [accumulator; 2], Vec::new());
        for _ in 0..MOST_LAP {
            let ops = self
                .ops
                .get(self.blocks[id as usize].ops.clone())
                .filter(|ops| lap.len() + ops.len() < MOST_LAP)?;
            lap.extend_from_slice(ops);
            bounds = bounds_after(bounds, ops);
            let is_nonzero = decision(bounds)?;
            id = self.next(id, is_nonzero)?;
            tests.push((lap.len(), is_nonzero));
            if id == head {
                if !lap.contains(&LAP_CLEAR) {
                    return tests.iter().all(|test| test.1).then_some((lap, false));
                }
                // A second lap, from all that the first can leave, must go the same way.
                let (mut later, mut start) = (bounds, 0);
                let goes_alike = |&(end, is_nonzero): &(usize, bool)| {
                    later = bounds_after(later, &lap[core::mem::replace(&mut start, end)..end]);
                    decision(later) == Some(is_nonzero)
                };
                return tests.iter().all(goes_alike).then_some((lap, true));
            }
        }
        None
    }

    /// Runs a ring from this block, if there is one, and says where in the block the run then is.
    fn try_ring(&mut self, id: u32, machine: &mut Machine) -> usize {
        let ops = self.blocks[id as usize].ops.clone();
        let Some(first_read) = self.ops[ops.clone()].iter().position(|&op| op == LAP_READ) else {
            return ops.start;
        };
        let Some((mut lap, clears)) = self.find_lap(id, machine.accumulator) else {
            return ops.start;
        };
        self.run_ops(id, ops.start..ops.start + first_read, machine);
        lap.rotate_left(first_read);
        let mut ring = Ring::new(&lap);
        loop {
            ring.run(machine, Some(0).filter(|_| !clears));
            if !clears {
                return ops.start + first_read;
            }
            // The ring is for ever, so plain laps can cross the end of the input.
            let start = self.ops.len();
            lap.iter().for_each(|&op| push(&mut self.ops, op));
            self.run_ops(id, start..self.ops.len(), machine);
            self.ops.truncate(start);
        }
    }
}

/// Runs the program to its end. `place` is a heading, plus 4 if the cell has been run already.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_interpret(
    cells: Table<u8>,
    row_starts: Table<u32>,
    width: usize,
    x: usize,
    y: usize,
    place: usize,
) -> ! {
    let (cells, row_starts, mut machine) = (cells.get(), row_starts.get(), SAVED.get());
    // SAFETY: the ids are integers.
    let ids = unsafe { Zeroed::new(4 * cells.len()) };
    let mut engine =
        Engine { cells, row_starts, width: width as u32, ids, blocks: Vec::new(), ops: Vec::new() };
    let mut id =
        engine.walk(Pointer { x: x as u32, y: y as u32, heading: place as u32 % 4 }, place >= 4);
    let mut patience = PATIENCE;
    loop {
        let mut ops = engine.blocks[id as usize].ops.clone();
        patience = patience.saturating_sub(1 + ops.len());
        if patience == 0
            && kernels::lanes().is_some()
            && engine.ops[ops.clone()].contains(&LAP_READ)
        {
            let before = machine.input;
            ops.start = engine.try_ring(id, &mut machine);
            // A ring that has only run out of input is soon worth another try.
            patience = if machine.input == before { PATIENCE } else { 1024 };
        }
        engine.run_ops(id, ops, &mut machine);
        if machine.accumulator.wrapping_add(ACCUMULATOR_LIMIT) < 0 {
            esolc_clockwise_overflow();
        }
        id = engine.next(id, machine.accumulator != 0).unwrap_or_else(|| {
            match engine.blocks[id as usize].end {
                End::Leave(last) => {
                    exit::stop(Stop::LeftGrid { heading: last.heading as u8, at: last.position() })
                }
                _ => exit::esolc_halt(),
            }
        });
    }
}
