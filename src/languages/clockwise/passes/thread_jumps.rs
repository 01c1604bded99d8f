//! Jumps past a test whose outcome is known on this path, though not on others.
//!
//! Generated grids often start and end on the same test. Until each path goes straight to its own
//! side of it, the whole grid looks like one great loop.

use crate::contract::accumulator::Range;
use crate::languages::clockwise::cfg::{Exit, Graph, Op, Update};

/// The most tests that one jump passes, which keeps this pass linear.
const MOST_TESTS: usize = 8;

pub(super) fn thread_jumps(mut graph: Graph) -> Graph {
    for id in 0..graph.blocks.len() {
        for _ in 0..MOST_TESTS {
            let block = &graph.blocks[id];
            let (Some(&Op::Update(Update::Set(value))), &Exit::Jump(target)) =
                (block.ops.last(), &block.exit)
            else {
                break;
            };
            let test = &graph.blocks[target];
            let Some(value) = test.as_update().map(|update| update.apply(value)) else { break };
            let Some(next) = Range::exactly(value).only_edge(&test.exit) else { break };
            graph.blocks[id].append([Op::Update(Update::Set(value))]);
            graph.blocks[id].exit = Exit::Jump(next);
        }
    }
    graph
}
