//! Jumps straight past blocks that only update the accumulator, doing their sum on the way.
//!
//! A long chain of such blocks may be entered at any point, so each remembers where it ends up. A
//! chain that runs into itself is a silent, endless loop.

use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Op};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Untouched,
    OnChain,
    Done,
}

fn shortcut(block: &Block) -> Option<(Op, Exit)> {
    let update = block.as_update()?;
    matches!(block.exit, Exit::Jump(_) | Exit::Halt | Exit::Leave(_) | Exit::Wait)
        .then(|| (Op::Update(update), block.exit.clone()))
}

pub(super) fn skip_jumps(mut graph: Graph) -> Graph {
    let blocks = &mut graph.blocks;
    let mut progress = vec![Progress::Untouched; blocks.len()];
    let mut chain = Vec::new();
    for mut id in 0..blocks.len() {
        while let (Progress::Untouched, &Exit::Jump(target)) = (progress[id], &blocks[id].exit) {
            progress[id] = Progress::OnChain;
            chain.push((id, target));
            if blocks[target].as_update().is_none() {
                break;
            }
            id = target;
        }
        for (id, target) in chain.drain(..).rev() {
            match shortcut(&blocks[target]) {
                Some(_) if progress[target] == Progress::OnChain => blocks[id].exit = Exit::Wait,
                Some((update, exit)) => {
                    mark!(jump_is_skipped);
                    blocks[id].append([update]);
                    blocks[id].exit = exit;
                }
                None => {}
            }
            progress[id] = Progress::Done;
        }
    }
    graph
}
