//! Runs the part of a grid that has no native code, until the run comes to a part that has.
//!
//! ```text
//! until the run comes to an end or an island:
//!     take a batch of steps
//!     go on to a step at which a ring might start, and run the ring if there is one
//! ```

use core::cell::RefCell;
use core::hint::select_unpredictable;

use super::esolc_clockwise_overflow;
use super::machine::Machine;
use super::ring_search::{Found, MOST_LAP, likely_head, run_ring};
use super::steps::{End, IS_END, Link, Pointer, Step, Steps};
use crate::contract::checked::{mark, or_when_checked};
use crate::contract::layout::ACCUMULATOR_LIMIT;
use crate::contract::stop::{Position, Stop};
use crate::global::{Global, Table};
use crate::{exit, ticker};

/// The steps between two looks for a ring: after one that ran, and otherwise. Planning a ring takes
/// about as long as the second, which is still too few for the accumulator to wrap.
const SHORT_BATCH: usize = or_when_checked(1 << 9, 1 << 5);
const LONG_BATCH: usize = or_when_checked(1 << 16, 1 << 11);
/// No step has this number.
const NO_GOAL: Link = 0;

static ENGINE: Global<RefCell<Option<Engine>>> = Global::new(RefCell::new(None));

struct Engine {
    steps: Steps,
    ring: Option<Found>,
    /// The steps that are left until the next look. It counts on across visits to islands.
    batch: usize,
}

/// Takes a step, with no branch on what it does, and returns what follows.
#[inline(always)]
fn take(step: &Step, first_read: Position, machine: &mut Machine) -> Link {
    if machine.ready() < usize::from(step.reads) {
        core::hint::cold_path();
        mark!(engine_waits_for_input);
        machine.await_input(first_read);
    }
    let reads = i64::from(step.reads);
    let value = machine.accumulator & !reads | machine.peek(0) as i64 & reads;
    machine.skip(step.reads.into());
    let bits = step.pattern ^ select_unpredictable(value & 1 == 1, step.flipped, 0);
    // SAFETY: a step has at most 32 bits, and they are committed at once.
    unsafe { machine.emit(bits.into(), step.count.into()) };
    machine.commit();
    machine.accumulator = (value & (i64::from(step.clears) - 1)) + step.added;
    select_unpredictable(machine.accumulator == 0, step.next[0], step.next[1])
}

/// Takes steps from `id` on and counts `left` down, until that is zero or what follows is `goal` or
/// an end. Returns the last that it took.
#[inline(never)]
fn take_all(
    steps: &Steps,
    mut id: Link,
    goal: Link,
    left: &mut usize,
    machine: &mut Machine,
) -> Link {
    let (all, first_read) =
        (&*steps.all, steps.first_read.unwrap_or(Position { line: 1, column: 1 }));
    let mut count = 0;
    machine.in_registers(|machine| {
        loop {
            let next = take(&all[id as usize], first_read, machine);
            count += 1;
            if next >= IS_END || next == goal || count == *left {
                break;
            }
            id = next;
        }
    });
    ticker::spend(count);
    *left -= count;
    id
}

/// The same, but makes the steps that are missing, and returns what is next.
fn advance(
    steps: &mut Steps,
    mut id: Link,
    goal: Link,
    left: &mut usize,
    machine: &mut Machine,
) -> Link {
    while id < IS_END && id != goal && *left > 0 {
        let last = take_all(steps, id, goal, left, machine);
        id = steps.next(last, machine.accumulator != 0);
    }
    id
}

impl Engine {
    /// Returns the number of the island that the run has come to.
    fn run(&mut self, mut id: Link, machine: &mut Machine) -> usize {
        while id < IS_END {
            id = advance(&mut self.steps, id, NO_GOAL, &mut self.batch, machine);
            if self.batch == 0 {
                if machine.accumulator.wrapping_add(ACCUMULATOR_LIMIT) < 0 {
                    esolc_clockwise_overflow();
                }
                id = self.look_for_ring(id, machine);
            }
        }
        match self.steps.end(id) {
            End::Island(number) => {
                mark!(engine_returns_to_an_island);
                number
            }
            End::Leave(last) => {
                exit::stop(Stop::LeftGrid { heading: last.heading as u8, at: last.position() })
            }
            End::Halt | End::Test(_) => exit::esolc_halt(),
        }
    }

    /// Starts a new batch too. Returns what is next.
    fn look_for_ring(&mut self, id: Link, machine: &mut Machine) -> Link {
        let (steps, known, mut left) = (&mut self.steps, self.ring.take(), MOST_LAP);
        let head = known.as_ref().map_or_else(|| likely_head(steps, id), |known| known.head);
        let id = advance(steps, id, head, &mut left, machine);
        let found = (id == head && id < IS_END).then(|| run_ring(steps, head, known, machine));
        let (ring, is_promising) = found.flatten().unzip();
        self.ring = ring;
        self.batch = if is_promising == Some(true) { SHORT_BATCH } else { LONG_BATCH };
        id
    }
}

/// Runs from a cell, and returns the number of the island at which native code goes on. `place` is
/// a heading, plus 4 if the cell is a test that has been run already.
///
/// # Safety
/// Generated code must have saved its registers.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_clockwise_interpret(
    cells: Table<u8>,
    row_starts: Table<u32>,
    width: u64,
    islands: Table<Pointer>,
    x: u64,
    y: u64,
    place: u64,
) -> u64 {
    let mut engine = ENGINE.borrow_mut();
    let engine = engine.get_or_insert_with(|| Engine {
        steps: Steps::new(cells.get(), row_starts.get(), width as u32, islands.get()),
        ring: None,
        batch: LONG_BATCH,
    });
    let pointer = Pointer { x: x as u32, y: y as u32, heading: place as u32 % 4 };
    let first =
        if place >= 4 { engine.steps.leaving(pointer) } else { engine.steps.walk(pointer, false) };
    // SAFETY: the caller has saved them.
    unsafe { Machine::with_saved(|machine| engine.run(first, machine)) as u64 }
}
