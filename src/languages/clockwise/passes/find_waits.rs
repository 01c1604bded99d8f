//! Finds the blocks from which nothing more can ever be seen, however they branch.

use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Op};

/// For each block, whether it can lead to one for which `is_wanted` holds, itself included.
fn can_reach(graph: &Graph, is_wanted: impl Fn(&Block) -> bool) -> Vec<bool> {
    let mut reaches: Vec<bool> = graph.blocks.iter().map(is_wanted).collect();
    let edges = graph
        .blocks
        .iter()
        .enumerate()
        .flat_map(|(id, block)| block.exit.targets().map(move |target| (target, id)));
    let mut edges: Vec<_> = edges.filter(|&(_, id)| !reaches[id]).collect();
    edges.sort_unstable();
    let mut pending: Vec<_> = (0..reaches.len()).filter(|&id| reaches[id]).collect();
    while let Some(target) = pending.pop() {
        let into_target = edges[edges.partition_point(|edge| edge.0 < target)..]
            .iter()
            .take_while(|edge| edge.0 == target);
        pending.extend(
            into_target.map(|edge| edge.1).filter(|&id| !std::mem::replace(&mut reaches[id], true)),
        );
    }
    reaches
}

fn has_observable_effect(block: &Block) -> bool {
    block.ops.contains(&Op::Emit)
        || matches!(block.exit, Exit::Halt | Exit::Leave(_) | Exit::Interpret { .. })
}

/// For each block, whether the run can still print or end, other than on bad input.
pub(in crate::languages::clockwise) fn find_observable(graph: &Graph) -> Vec<bool> {
    can_reach(graph, has_observable_effect)
}

/// A block that cannot even lead to a read becomes a wait.
pub(super) fn find_waits(mut graph: Graph) -> Graph {
    let matters = can_reach(&graph, |block| {
        has_observable_effect(block) || block.ops.iter().any(Op::is_read)
    });
    for (block, _) in graph.blocks.iter_mut().zip(matters).filter(|(_, matters)| !matters) {
        mark!(silent_blocks_become_a_wait);
        *block = Block::empty(Exit::Wait, block.origin);
    }
    graph
}
