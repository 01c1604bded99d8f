//! Unrolls each ring that reads or emits until a lap fills a word.
//!
//! If the ring has tests, the unrolled laps run only while the accumulator is too far from zero to
//! reach it during them, and the original blocks handle the laps near zero.

use super::rings::find_rings;
use crate::contract::layout::BITS_PER_ACCESS;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Op};
use crate::languages::clockwise::range::{self, Range};

/// A lap with more operations than this gains too little from a second copy.
const MOST_LAP_OPS: usize = 512;
/// Each unrolled ring may bring tables, so their number is bounded.
const MOST_UNROLLED: usize = 32;

pub(super) fn unroll_rings(mut graph: Graph) -> Graph {
    let ranges = range::analyse(&graph);
    let mut budget = MOST_UNROLLED;
    for ring in find_rings(&graph) {
        let (head, origin) = (ring[0], graph.blocks[ring[0]].origin);
        let blocks = || ring.iter().map(|&id| &graph.blocks[id]);
        let lap: Vec<Op> = blocks().flat_map(|block| block.ops.iter().copied()).collect();
        let reads = lap.iter().filter(|op| op.is_read()).count();
        let bits = reads.max(lap.iter().filter(|&&op| op == Op::Emit).count());
        if bits == 0 || lap.len() > MOST_LAP_OPS || budget == 0 {
            continue;
        }
        let mut laps = Block { is_unrolled: true, ..Block::empty(Exit::Jump(head), origin) };
        let ops = lap.repeat((BITS_PER_ACCESS / bits).max(1));
        let margin = excursion(&ops);
        laps.append(ops);
        if blocks().all(|block| matches!(block.exit, Exit::Jump(_))) {
            graph.blocks[head] = laps;
            budget -= 1;
        } else if !laps.sets_accumulator()
            && ranges[head].is_some_and(|range| range.magnitude() > margin)
        {
            let (near, far) = (graph.add(graph.blocks[head].clone()), graph.add(laps));
            graph.blocks[head] = Block::empty(Exit::Distance { margin, far, near }, origin);
            budget -= 1;
        }
    }
    graph
}

/// A distance from zero beyond which the accumulator cannot reach zero during `ops`.
fn excursion(ops: &[Op]) -> i64 {
    // Adding an even number commutes with every operation here, so 0 and 1 stand for all values.
    let ranges = ops.iter().scan(Range { low: 0, high: 1 }, |range, op| {
        *range = range.after(op);
        Some(range.magnitude())
    });
    ranges.max().unwrap_or(0).max(1) + 1
}
