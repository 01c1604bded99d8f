//! Drops the blocks that nothing leads to, and puts the rest in reverse postorder: each before its
//! successors, except where a loop closes.

use crate::languages::clockwise::cfg::{Graph, Id};

const DROPPED: Id = Id::MAX;

pub(in crate::languages::clockwise) fn order_blocks(mut graph: Graph) -> Graph {
    let mut is_seen = vec![false; graph.blocks.len()];
    let mut postorder = Vec::new();
    // A block goes on the stack to be entered, and again under its successors to be left.
    let mut stack = vec![(0, false)];
    while let Some((id, is_leaving)) = stack.pop() {
        if is_leaving {
            postorder.push(id);
        } else if !std::mem::replace(&mut is_seen[id], true) {
            stack.push((id, true));
            stack.extend(
                graph.blocks[id].exit.targets().filter(|&id| !is_seen[id]).map(|id| (id, false)),
            );
        }
    }
    let mut new_ids = vec![DROPPED; graph.blocks.len()];
    let count = postorder.len();
    postorder.into_iter().rev().enumerate().for_each(|(new_id, id)| new_ids[id] = new_id);
    graph.blocks.iter_mut().for_each(|block| block.exit.renumber(&new_ids));
    // In place, since a second copy of a huge graph would double the compiler's memory.
    for id in 0..graph.blocks.len() {
        while let new_id = new_ids[id]
            && new_id != id
            && new_id != DROPPED
        {
            graph.blocks.swap(id, new_id);
            new_ids.swap(id, new_id);
        }
    }
    graph.blocks.truncate(count);
    graph.blocks.shrink_to_fit();
    graph
}
