//! Finds rings among the engine's steps, and runs them as generated code would.
//!
//! The compiler makes an island of any ring that its trial run gets to. This is for the others.

use alloc::vec::Vec;

use super::machine::Machine;
use super::ring::Ring;
use super::steps::{Link, Step, Steps};
use crate::contract::accumulator::{Range, follow_lap};
use crate::contract::checked::mark;
use crate::contract::layout::{LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::kernels;

/// The most operations in a ring.
pub const MOST_LAP: usize = 1 << 13;

/// A ring that has been found. It is kept, since planning its kernel takes long.
pub struct Found {
    /// The step at which its lap starts.
    pub head: Link,
    lap: Vec<i64>,
    ring: Ring,
}

/// Where a ring might start: the next read on the way that never finds zero.
pub fn likely_head(steps: &Steps, id: Link) -> Link {
    let step = |id: Link| steps.all.get(id as usize);
    let way = core::iter::successors(Some(id), |&id| Some(step(id)?.next[1]));
    way.take(MOST_LAP).find(|&id| step(id).is_some_and(|step| step.reads)).unwrap_or(id)
}

/// Runs the ring that starts at the step which is next, if there is one. Returns it, and whether it
/// is soon worth another try.
pub fn run_ring(
    steps: &mut Steps,
    head: Link,
    known: Option<Found>,
    machine: &mut Machine,
) -> Option<(Found, bool)> {
    if kernels::lanes().is_none() || !steps.all[head as usize].reads || machine.ready() == 0 {
        return None;
    }
    let (lap, after) = lap_from(steps, head, Range::exactly(machine.accumulator))?;
    // The lap starts with a read, so no test is sure to find zero until it clears. If it does, and a second lap
    // has only one way too, that is the way for ever. Any other lap is the way while the accumulator keeps from zero.
    let clears = lap.contains(&LAP_CLEAR);
    if clears && lap_from(steps, head, after).is_none() {
        mark!(engine_refuses_a_lap);
        return None;
    }
    let known = known.filter(|known| known.lap == lap);
    mark!(engine_reuses_its_ring if known.is_some());
    // A ring that is the way for ever has then only run out of input.
    let has_returned = known.is_some() && clears;
    let mut ring = known.map_or_else(|| Ring::new(&lap), |known| known.ring);
    let has_run = ring.run(machine, Some(0).filter(|_| !clears)) > 0;
    mark!(engine_runs_a_ring_that_clears if has_run && clears);
    mark!(engine_runs_a_ring_that_counts if has_run && !clears);
    Some((Found { head, lap, ring }, has_run || has_returned))
}

/// The lap that comes back to this step, if no input can change the way, and the range then.
fn lap_from(steps: &mut Steps, head: Link, range: Range) -> Option<(Vec<i64>, Range)> {
    let mut lap = Vec::new();
    let after = follow_lap(head, range, |id, range| {
        let step = *steps.all.get(id as usize).filter(|_| lap.len() < MOST_LAP)?;
        step.spell(&mut lap);
        let range = step.range_after(range);
        let is_nonzero = match range.sides() {
            _ if step.next == [id + 1; 2] => true,
            [Some(_), Some(_)] => return None,
            [zero, _] => zero.is_none(),
        };
        Some((steps.next(id, is_nonzero), range))
    })?;
    Some((lap, after))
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
