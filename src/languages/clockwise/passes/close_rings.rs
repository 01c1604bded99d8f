//! Finds loops whose every test is decided once a lap is followed from one particular block.
//!
//! Ranges alone cannot decide the test of an inner loop that counts from 3 to 0, since it sees all
//! those values. Followed lap by lap it is a straight line, and the loop round it is a plain ring.

use crate::contract::accumulator::follow_lap;
use crate::contract::checked::mark;
use crate::driver::budget::Budget;
use crate::languages::clockwise::cfg::{Block, Exit, Graph};
use crate::languages::clockwise::range;

/// The most operations and blocks in a ring, and in all attempts together.
const MOST_STEPS: usize = 2048;
const MOST_WORK: usize = 1 << 18;

pub(super) fn close_rings(mut graph: Graph, budget: &Budget) -> Graph {
    let mut work = 0;
    for (head, range) in range::analyse(&graph, budget).into_iter().enumerate() {
        let Some(range) = range.filter(|_| work < MOST_WORK) else { continue };
        let (mut ring, mut steps) = (Block::empty(Exit::Jump(head), graph.blocks[head].origin), 0);
        let lap = follow_lap(head, range, |id, range| {
            let block = &graph.blocks[id];
            steps = Some(steps + block.ops.len() + 1).filter(|&steps| steps <= MOST_STEPS)?;
            ring.append(block.ops.iter().copied());
            let range = range.after_all(&block.ops);
            Some((range.only_edge(&block.exit)?, range))
        });
        work += steps;
        if lap.is_some() {
            mark!(inner_loop_becomes_straight if ring.ops.len() > graph.blocks.iter().map(|own| own.ops.len()).sum());
            graph.blocks[head] = ring;
        }
    }
    budget.charge(work);
    graph
}
