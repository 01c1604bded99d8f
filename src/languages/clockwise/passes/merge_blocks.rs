//! Joins a block to the one that jumps to it, if nothing else does. Longer blocks move more bits
//! in each operation.

use crate::languages::clockwise::cfg::{Exit, Graph};

/// The graph must be in order, so that a chain is met at its head.
pub(super) fn merge_blocks(mut graph: Graph) -> Graph {
    let entry_counts = graph.entry_counts();
    for id in 0..graph.blocks.len() {
        while let Exit::Jump(target) = graph.blocks[id].exit
            && entry_counts[target] == 1
        {
            let next = &mut graph.blocks[target];
            let (ops, exit) =
                (std::mem::take(&mut next.ops), std::mem::replace(&mut next.exit, Exit::Halt));
            graph.blocks[id].append(ops);
            graph.blocks[id].exit = exit;
        }
    }
    graph
}
