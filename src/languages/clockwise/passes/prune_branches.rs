//! Uses the accumulator's range: a branch that can go only one way becomes a jump, and a block that
//! can start with only one value sets it, so that all that follows from it is constant.

use crate::contract::checked::mark;
use crate::driver::budget::Budget;
use crate::languages::clockwise::cfg::{Exit, Graph, Op, Update};
use crate::languages::clockwise::range;

pub(super) fn prune_branches(mut graph: Graph, budget: &Budget) -> Graph {
    let ranges = range::analyse(&graph, budget);
    for (block, range) in graph.blocks.iter_mut().zip(ranges) {
        let Some(range) = range else { continue };
        if let Some(target) = range.after_all(&block.ops).only_edge(&block.exit) {
            mark!(range_decides_a_branch if matches!(block.exit, Exit::Branch { .. }));
            block.exit = Exit::Jump(target);
        }
        if let Some(value) = range.constant() {
            let ops = std::mem::take(&mut block.ops);
            block.append([Op::Update(Update::Set(value))].into_iter().chain(ops));
        }
    }
    graph
}
