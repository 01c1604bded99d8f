//! Runs the part of a grid that has no native code, until the run comes to a part that has.
//!
//! It runs `steps`. Now and then it looks ahead for a ring, which it then runs as generated code
//! would.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::hint::select_unpredictable;

use super::esolc_clockwise_overflow;
use super::machine::Machine;
use super::ring::Ring;
use super::steps::{End, IS_END, Link, Pointer, Step, Steps};
use crate::contract::accumulator::{Range, follow_lap};
use crate::contract::layout::{ACCUMULATOR_LIMIT, LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::contract::stop::{Position, Stop};
use crate::global::{Global, Table};
use crate::{exit, kernels, ticker};

/// How many steps are run between two looks for a ring: after one that ran, and otherwise. Planning
/// a ring takes about as long as the second.
const SHORT_PATIENCE: usize = 1 << 9;
const LONG_PATIENCE: usize = 1 << 16;
/// The most operations in a ring.
const MOST_LAP: usize = 1 << 13;

static ENGINE: Global<RefCell<Option<Engine>>> = Global::new(RefCell::new(None));

struct Engine {
    steps: Steps,
    /// The last ring that was found, and the step at which its lap starts.
    ring: Option<(Link, Vec<i64>, Ring)>,
    patience: usize,
}

impl Step {
    fn range_after(&self, range: Range) -> Range {
        let range = if self.reads { range.after_reading() } else { range };
        if self.clears { Range::exactly(self.added) } else { range.after_adding(self.added) }
    }

    /// Appends operations that do the same.
    fn spell(&self, lap: &mut Vec<i64>) {
        lap.extend(self.reads.then_some(LAP_READ));
        let (mut added, mut has_cleared) = (0, false);
        for bit in (0..self.count).rev() {
            if self.flipped >> bit & 1 == 0 && !has_cleared {
                (added, has_cleared) = (0, true);
                lap.push(LAP_CLEAR);
            }
            let wanted = i64::from(self.pattern >> bit & 1);
            lap.extend((wanted != added).then_some(wanted - added).into_iter().chain([LAP_EMIT]));
            added = wanted;
        }
        lap.extend(if self.clears { &[LAP_CLEAR][..] } else { &[] });
        lap.push(self.added - if self.clears { 0 } else { added });
    }
}

/// Runs steps from `id` until patience runs out, or the next is `goal` or an end. Returns the last.
#[inline(never)]
fn run_steps(
    steps: &[Step],
    mut id: Link,
    goal: Link,
    patience: &mut usize,
    first_read: Position,
    saved: &mut Machine,
) -> Link {
    let (mut machine, mut left) = (*saved, *patience);
    loop {
        let step = &steps[id as usize];
        if machine.ready() < usize::from(step.reads) {
            core::hint::cold_path();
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
        let [zero, nonzero] = step.next;
        let next = select_unpredictable(machine.accumulator == 0, zero, nonzero);
        left -= 1;
        if next >= IS_END || next == goal || left == 0 {
            (*saved, *patience) = (machine, left);
            return id;
        }
        id = next;
    }
}

impl Engine {
    /// Returns the number of the island that the run has come to.
    fn run(&mut self, mut id: Link, machine: &mut Machine) -> usize {
        // When patience runs out, the run goes on to a good place for the look: this, unless it is
        // zero, which is no step.
        let mut goal = 0;
        while id < IS_END {
            if self.patience == 0 && goal == 0 {
                (goal, self.patience) = (self.ring_head(id), MOST_LAP);
            }
            if id == goal || self.patience == 0 {
                if machine.accumulator.wrapping_add(ACCUMULATOR_LIMIT) < 0 {
                    esolc_clockwise_overflow();
                }
                let has_run = id == goal && self.try_ring(id, machine);
                self.ring.take_if(|_| id != goal);
                (goal, self.patience) = (0, if has_run { SHORT_PATIENCE } else { LONG_PATIENCE });
            }
            let first_read = self.steps.first_read.unwrap_or(Position { line: 1, column: 1 });
            let patience = self.patience;
            id = run_steps(&self.steps.all, id, goal, &mut self.patience, first_read, machine);
            ticker::spend(patience - self.patience);
            id = self.steps.next(id, machine.accumulator != 0);
        }
        match self.steps.end(id) {
            End::Island(number) => number,
            End::Leave(last) => {
                exit::stop(Stop::LeftGrid { heading: last.heading as u8, at: last.position() })
            }
            End::Halt | End::Test(_) => exit::esolc_halt(),
        }
    }

    /// Where the last ring starts, or else the next read on the way that never finds zero.
    fn ring_head(&self, id: Link) -> Link {
        let step = |id: Link| self.steps.all.get(id as usize);
        let way = core::iter::successors(Some(id), |&id| Some(step(id)?.next[1]));
        let read = way.take(MOST_LAP).find(|&id| step(id).is_some_and(|step| step.reads));
        self.ring.as_ref().map(|ring| ring.0).or(read).unwrap_or(id)
    }

    /// The lap that comes back to this step, if no input can change the way, and the range then.
    fn lap_from(&mut self, head: Link, range: Range) -> Option<(Vec<i64>, Range, bool)> {
        let (mut lap, mut finds_zero) = (Vec::new(), false);
        let after = follow_lap(head, range, |id, range| {
            let step = *self.steps.all.get(id as usize).filter(|_| lap.len() < MOST_LAP)?;
            step.spell(&mut lap);
            let range = step.range_after(range);
            let is_nonzero = match range.sides() {
                _ if step.next == [id + 1; 2] => true,
                [Some(_), Some(_)] => return None,
                [zero, _] => zero.is_none(),
            };
            finds_zero |= !is_nonzero;
            Some((self.steps.next(id, is_nonzero), range))
        })?;
        Some((lap, after, finds_zero))
    }

    /// Runs the ring that starts at this step, if there is one. Returns whether that got anywhere.
    fn try_ring(&mut self, head: Link, machine: &mut Machine) -> bool {
        let known = self.ring.take();
        if kernels::lanes().is_none()
            || !self.steps.all[head as usize].reads
            || machine.ready() == 0
        {
            return false;
        }
        let Some((lap, after, finds_zero)) =
            self.lap_from(head, Range::exactly(machine.accumulator))
        else {
            return false;
        };
        // A lap that clears is the way for ever, if a second one goes the same way. Any other is
        // the way only for as long as the accumulator keeps away from zero.
        let clears = lap.contains(&LAP_CLEAR);
        let is_ring = match clears {
            true => self.lap_from(head, after).is_some_and(|second| second.0 == lap),
            false => !finds_zero,
        };
        if !is_ring {
            return false;
        }
        let (was_known, before) =
            (known.as_ref().is_some_and(|ring| ring.1 == lap), machine.input());
        let mut ring = known.filter(|_| was_known).map_or_else(|| Ring::new(&lap), |ring| ring.2);
        ring.run(machine, Some(0).filter(|_| !clears));
        self.ring = Some((head, lap, ring));
        // A ring that has only run out of input is soon worth another try.
        machine.input() != before || was_known && clears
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
        patience: LONG_PATIENCE,
    });
    let pointer = Pointer { x: x as u32, y: y as u32, heading: place as u32 % 4 };
    let first =
        if place >= 4 { engine.steps.leaving(pointer) } else { engine.steps.walk(pointer, false) };
    // SAFETY: the caller has saved them.
    unsafe { Machine::with_saved(|machine| engine.run(first, machine)) as u64 }
}
