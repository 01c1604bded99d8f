//! Finds loops whose every test is decided once a lap is followed from one particular block.
//!
//! Ranges alone cannot decide the test of an inner loop that counts from 3 to 0, since it sees all
//! those values. Followed lap by lap it is a straight line, and the loop round it is a plain ring.

use crate::languages::clockwise::cfg::{Block, Exit, Graph, Id};
use crate::languages::clockwise::range::{self, Range};

/// The most operations and blocks in a ring, and in all attempts together.
const MOST_STEPS: usize = 2048;
const BUDGET: usize = 1 << 18;

pub(super) fn close_rings(mut graph: Graph) -> Graph {
    let mut budget = BUDGET;
    for (id, range) in range::analyse(&graph).into_iter().enumerate() {
        if let Some(ring) = range.and_then(|range| follow_lap(&graph, id, range, &mut budget)) {
            graph.blocks[id] = ring;
        }
    }
    graph
}

fn follow_lap(graph: &Graph, head: Id, mut range: Range, budget: &mut usize) -> Option<Block> {
    let mut ring = Block::empty(Exit::Jump(head), graph.blocks[head].origin);
    let (mut id, mut steps) = (head, 0);
    loop {
        let block = &graph.blocks[id];
        steps += block.ops.len() + 1;
        if steps > MOST_STEPS {
            return None;
        }
        *budget = budget.checked_sub(block.ops.len() + 1)?;
        range = range.after_all(&block.ops);
        ring.append(block.ops.iter().copied());
        id = range.only_edge(&block.exit)?;
        if id == head {
            return Some(ring);
        }
    }
}
