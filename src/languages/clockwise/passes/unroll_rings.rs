//! Unrolls each ring that reads or emits until a lap fills a word. A ring that reads is first
//! offered to the runtime, which has a faster way on some CPUs.
//!
//! If the ring has tests, the unrolled laps run only while the accumulator is too far from zero to
//! reach it during them, and the original blocks handle the laps near zero.

use super::rings::find_rings;
use crate::contract::accumulator::Range;
use crate::contract::checked::mark;
use crate::contract::layout::BITS_PER_ACCESS;
use crate::driver::budget::Budget;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Op, Ring};
use crate::languages::clockwise::range;

/// A longer lap gains too little from a second copy.
const MOST_LAP_OPS: usize = 4096;
/// Each unrolled ring may bring tables, so their number is bounded. Later rings keep one lap.
const MOST_UNROLLED: usize = 32;
const MOST_COPIED_OPS: usize = 1 << 16;

pub(super) fn unroll_rings(mut graph: Graph, budget: &Budget) -> Graph {
    let ranges = range::analyse(&graph, budget);
    let (mut unrolled, mut copied) = (0, 0);
    for ring in find_rings(&graph) {
        let (head, origin) = (ring[0], graph.blocks[ring[0]].origin);
        let blocks = || ring.iter().map(|&id| &graph.blocks[id]);
        let mut lap: Vec<Op> = blocks().flat_map(|block| block.ops.iter().copied()).collect();
        let reads = lap.iter().filter(|op| op.is_read()).count();
        let bits = reads.max(lap.iter().filter(|&&op| op == Op::Emit).count());
        if bits == 0 || lap.len() > MOST_LAP_OPS || copied > MOST_COPIED_OPS {
            continue;
        }
        let (is_unrolled, is_endless) =
            (unrolled < MOST_UNROLLED, blocks().all(|block| matches!(block.exit, Exit::Jump(_))));
        let mut ops = lap.repeat(if is_unrolled { (BITS_PER_ACCESS / bits).max(1) } else { 1 });
        let margin = Some(excursion(&ops)).filter(|_| !is_endless);
        let can_be_far = |margin| {
            !lap.iter().any(Op::is_set)
                && ranges[head].is_some_and(|range| range.magnitude() > margin)
        };
        if !margin.is_none_or(can_be_far) {
            continue;
        }
        (unrolled, copied) = (unrolled + 1, copied + ops.len());
        mark!(endless_ring_is_unrolled if is_endless);
        mark!(ring_is_unrolled_far_from_zero if !is_endless);
        let block = |ops: &[Op], exit| {
            let mut block = Block { is_unrolled, is_ring: true, ..Block::empty(exit, origin) };
            block.append(ops.iter().copied());
            block
        };
        let laps = match lap.iter().position(Op::is_read) {
            None => block(&ops, Exit::Jump(head)),
            Some(first_read) => {
                let (offer, onward, before) =
                    (graph.blocks.len(), graph.blocks.len() + 1, ops[..first_read].to_vec());
                lap.rotate_left(first_read);
                ops.rotate_left(first_read);
                // What is left of the laps must not reach zero either.
                let margin = margin.map(|margin| 2 * margin);
                graph.add(block(&[], Exit::Ring(Box::new(Ring { lap, margin, onward }))));
                graph.add(if is_endless {
                    block(&ops, Exit::Jump(offer))
                } else {
                    block(&ops[..ops.len() - first_read], Exit::Jump(head))
                });
                block(&before, Exit::Jump(offer))
            }
        };
        graph.blocks[head] = match margin {
            None => laps,
            Some(margin) => {
                let (near, far) = (graph.add(graph.blocks[head].clone()), graph.add(laps));
                Block::empty(Exit::Distance { margin, far, near }, origin)
            }
        };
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
