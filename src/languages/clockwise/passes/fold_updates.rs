//! Folds each run of `+`, `-` and `S` into one update, and lets lowering fuse operations.

use crate::languages::clockwise::cfg::Graph;

pub(super) fn fold_updates(mut graph: Graph) -> Graph {
    for block in &mut graph.blocks {
        let ops = std::mem::take(&mut block.ops);
        block.append(ops);
    }
    Graph { is_fused: true, ..graph }
}
