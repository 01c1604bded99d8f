//! Keeps one of each set of blocks that do the same. A generated grid has thousands of paths that
//! end in "emit 1 and halt"; once those are one block, a switch over them is a table of data.

use rustc_hash::FxHashMap;

use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::{Exit, Graph, Op};

/// The graph must be in order: going backwards, equal successors are then found first.
pub(super) fn share_blocks(mut graph: Graph) -> Graph {
    let mut kept: Vec<_> = (0..graph.blocks.len()).collect();
    let mut seen = FxHashMap::default();
    for (id, block) in graph.blocks.iter_mut().enumerate().rev() {
        block.exit.renumber(&kept);
        match block.exit {
            Exit::Branch { zero, nonzero } if zero == nonzero => block.exit = Exit::Jump(zero),
            _ if block.exit.is_final() && matches!(block.ops.last(), Some(Op::Update(_))) => {
                _ = block.ops.pop()
            }
            _ => {}
        }
        let block = &*block;
        kept[id] = *seen.entry((&block.ops, &block.exit)).or_insert(id);
    }
    mark!(equal_blocks_are_shared if seen.len() < kept.len());
    drop(seen);
    graph.blocks.iter_mut().for_each(|block| block.exit.renumber(&kept));
    graph
}
