//! The passes, each a function from graph to graph, and their order.

mod close_rings;
pub(super) mod find_waits;
mod fold_updates;
mod form_switches;
pub(super) mod liveness;
mod merge_blocks;
mod order_blocks;
mod prune_branches;
mod rings;
mod share_blocks;
mod skip_jumps;
mod solve_counting;
mod split_blocks;
mod tabulate;
mod thread_jumps;
mod unroll_rings;

use super::cfg::Graph;
pub(super) use order_blocks::order_blocks;

fn apply(graph: Graph, passes: &[fn(Graph) -> Graph]) -> Graph {
    passes.iter().fold(graph, |graph, pass| pass(graph))
}

/// Only what lowering needs.
pub(super) fn direct(graph: Graph) -> Graph {
    apply(graph, &[split_blocks::split_blocks, order_blocks])
}

/// Makes the graph smaller. Its exits stay jumps, branches and endings.
pub(super) fn simplify(graph: Graph) -> Graph {
    apply(
        graph,
        &[
            fold_updates::fold_updates,
            solve_counting::solve_counting,
            order_blocks,
            prune_branches::prune_branches,
            skip_jumps::skip_jumps,
            thread_jumps::thread_jumps,
            skip_jumps::skip_jumps,
            order_blocks,
            merge_blocks::merge_blocks,
            share_blocks::share_blocks,
            order_blocks,
            close_rings::close_rings,
            find_waits::find_waits,
            order_blocks,
        ],
    )
}

/// Makes a simplified graph faster.
pub(super) fn accelerate(graph: Graph) -> Graph {
    apply(
        graph,
        &[
            unroll_rings::unroll_rings,
            form_switches::form_switches,
            order_blocks,
            tabulate::tabulate,
            split_blocks::split_blocks,
            order_blocks,
        ],
    )
}
