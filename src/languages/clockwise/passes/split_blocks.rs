//! Cuts very long blocks into pieces, so that every function can be of bounded size.

use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::Graph;

pub(super) fn split_blocks(mut graph: Graph) -> Graph {
    let most_ops = if graph.is_fused { 2048 } else { 64 };
    for id in 0..graph.blocks.len() {
        for op in (most_ops..graph.blocks[id].ops.len()).step_by(most_ops).rev() {
            mark!(long_block_is_split);
            graph.split(id, op);
        }
    }
    graph
}
