//! The passes, each a function from graph to graph, and their order.

mod close_rings;
pub(super) mod find_waits;
mod fold_updates;
mod form_switches;
pub(super) mod liveness;
mod order_blocks;
mod prune_branches;
mod rings;
mod share_blocks;
mod skip_jumps;
mod solve_counting;
mod split_blocks;
mod tabulate;
mod unroll_rings;

use super::cfg::Graph;
use crate::driver::budget::Budget;
pub(super) use order_blocks::order_blocks;

/// Each pass is charged for one look at the graph. One that does more charges for that itself.
fn apply(graph: Graph, budget: &Budget, passes: &[&dyn Fn(Graph) -> Graph]) -> Graph {
    passes.iter().fold(graph, |graph, pass| {
        budget.charge(graph.blocks.iter().map(|block| 1 + block.ops.len() / 8).sum());
        pass(graph)
    })
}

/// Only what lowering needs.
pub(super) fn direct(graph: Graph, budget: &Budget) -> Graph {
    apply(graph, budget, &[&split_blocks::split_blocks, &order_blocks])
}

/// Makes the graph smaller. Its exits stay jumps, branches and endings.
pub(super) fn simplify(graph: Graph, budget: &Budget) -> Graph {
    apply(
        graph,
        budget,
        &[
            &fold_updates::fold_updates,
            &|graph| solve_counting::solve_counting(graph, budget),
            &order_blocks,
            &|graph| prune_branches::prune_branches(graph, budget),
            &skip_jumps::skip_jumps,
            &order_blocks,
            &share_blocks::share_blocks,
            &order_blocks,
            &|graph| close_rings::close_rings(graph, budget),
            &find_waits::find_waits,
            &order_blocks,
        ],
    )
}

/// Makes a simplified graph faster.
pub(super) fn accelerate(graph: Graph, budget: &Budget) -> Graph {
    apply(
        graph,
        budget,
        &[
            &|graph| unroll_rings::unroll_rings(graph, budget),
            &form_switches::form_switches,
            &order_blocks,
            &|graph| tabulate::tabulate(graph, budget),
            &split_blocks::split_blocks,
            &order_blocks,
        ],
    )
}
