//! Turns the cells of a grid into steps for the engine, a path at a time, as a run reaches them.
//!
//! A step may read a bit, then emits up to 32, then clears the accumulator or not, and adds to it.
//! So every step is the same few instructions, with no branch. `.;+;S;?` is one step: it reads,
//! emits the pattern 010 with the first two bits flipped by the one it read, and clears.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::contract::accumulator::LowBit;
use crate::contract::checked::mark;
use crate::contract::stop::{Position, Stop};
use crate::{exit, ticker};

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Pointer {
    pub x: u32,
    pub y: u32,
    pub heading: u32,
}

impl Pointer {
    pub fn position(self) -> Position {
        Position { line: self.y + 1, column: self.x + 1 }
    }
}

/// The index of a step, which is never zero, or with `IS_END` that of an end.
pub type Link = u32;
pub const IS_END: Link = 1 << 31;

#[derive(Clone, Copy, Default)]
pub struct Step {
    /// What follows if the accumulator is then zero, and if it is not.
    pub next: [Link; 2],
    pub added: i64,
    /// The bits that are emitted, and those of them that the accumulator's lowest bit flips.
    pub pattern: u32,
    pub flipped: u32,
    pub count: u8,
    pub reads: bool,
    pub clears: bool,
}

#[derive(Clone, Copy)]
pub enum End {
    /// A test, the far side of which has not been walked.
    Test(Pointer),
    Halt,
    Leave(Pointer),
    /// The island with this number has native code for what follows.
    Island(usize),
}

pub struct Steps {
    cells: &'static [u8],
    row_starts: &'static [u32],
    width: u32,
    /// What follows each test and heading that the run has come to. Its size goes by those, and not
    /// by the grid.
    after_tests: BTreeMap<[u32; 3], Link>,
    pub all: Vec<Step>,
    ends: Vec<End>,
    /// The first `.` that was walked. No other can find that there is no input at all.
    pub first_read: Option<Position>,
}

/// Returns the index of the item.
fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    if items.len() >= IS_END as usize || items.try_reserve(1).is_err() {
        exit::stop(Stop::OutOfMemory);
    }
    items.push(item);
    items.len() as u32 - 1
}

/// The accumulator at the start of a step, whose lowest bit is the source of all that it emits.
const UNCHANGED: LowBit = LowBit { source: Some(0), added: 0 };

impl Steps {
    /// Each island starts as the pointer leaves a test.
    pub fn new(
        cells: &'static [u8],
        row_starts: &'static [u32],
        width: u32,
        islands: &[Pointer],
    ) -> Self {
        let (after_tests, all) = (BTreeMap::new(), alloc::vec![Step::default()]);
        let mut steps =
            Self { cells, row_starts, width, after_tests, all, ends: Vec::new(), first_read: None };
        for (number, &start) in islands.iter().enumerate() {
            let end = IS_END | push(&mut steps.ends, End::Island(number));
            steps.after_tests.insert([start.y, start.x, start.heading], end);
        }
        steps
    }

    fn cell(&self, at: Pointer) -> u8 {
        let [start, end] = [at.y, at.y + 1].map(|y| self.row_starts[y as usize] as usize);
        self.cells[start..end].get(at.x as usize).copied().unwrap_or(b' ')
    }

    pub fn end(&self, link: Link) -> End {
        self.ends[(link - IS_END) as usize]
    }

    /// What follows when the pointer leaves a test.
    pub fn leaving(&mut self, test: Pointer) -> Link {
        let key = [test.y, test.x, test.heading];
        self.after_tests.get(&key).copied().unwrap_or_else(|| {
            let first = self.walk(test, true);
            self.after_tests.insert(key, first);
            first
        })
    }

    /// What follows a step on one side. It is never a test that has yet to be passed.
    pub fn next(&mut self, step: Link, is_nonzero: bool) -> Link {
        let link = self.all[step as usize].next[usize::from(is_nonzero)];
        let Some(End::Test(test)) = (link >= IS_END).then(|| self.end(link)) else { return link };
        let turns = (self.cell(test) == b'?') == is_nonzero;
        let link = self.leaving(Pointer { heading: (test.heading + u32::from(turns)) % 4, ..test });
        self.all[step as usize].next[usize::from(is_nonzero)] = link;
        link
    }

    /// Makes the steps of the path from here to the next test, and returns the first.
    pub fn walk(&mut self, mut pointer: Pointer, mut must_move: bool) -> Link {
        let first = self.all.len() as Link;
        let (mut step, mut low) = (Step::default(), UNCHANGED);
        let end = loop {
            if core::mem::replace(&mut must_move, true) {
                let (dx, dy) = [(1, 0), (0, 1), (-1, 0), (0, -1)][pointer.heading as usize % 4];
                let (x, y) = (pointer.x.wrapping_add_signed(dx), pointer.y.wrapping_add_signed(dy));
                if x >= self.width || u64::from(y) + 1 >= self.row_starts.len() as u64 {
                    break End::Leave(pointer);
                } else if (x, y) == (0, 0) {
                    break End::Halt;
                }
                pointer = Pointer { x, y, ..pointer };
            }
            ticker::spend(1);
            let cell = self.cell(pointer);
            let is_fresh = step.count == 0 && !step.reads && low.source.is_some() && low.added == 0;
            if cell == b'.' && !is_fresh || cell == b';' && u32::from(step.count) == u32::BITS {
                mark!(engine_cuts_a_full_step if cell == b';');
                self.add(step, low, self.all.len() as Link + 1);
                (step, low) = (Step::default(), UNCHANGED);
            }
            match cell {
                b'?' | b'!' => break End::Test(pointer),
                b'R' => pointer.heading = (pointer.heading + 1) % 4,
                b'+' => low.added += 1,
                b'-' => low.added -= 1,
                b'S' => low.set(0),
                b';' => {
                    step.pattern = step.pattern << 1 | u32::from(low.is_inverted());
                    step.flipped = step.flipped << 1 | u32::from(low.source.is_some());
                    step.count += 1;
                }
                b'.' => {
                    self.first_read.get_or_insert(pointer.position());
                    step.reads = true;
                }
                _ => {}
            }
        };
        let end = IS_END | push(&mut self.ends, end);
        self.add(step, low, end);
        first
    }

    fn add(&mut self, step: Step, low: LowBit, next: Link) {
        let step = Step { next: [next; 2], added: low.added, clears: low.source.is_none(), ..step };
        push(&mut self.all, step);
    }
}
