//! The passes, each a function from blocks to blocks, and their order.

mod bound_lengths;
mod find_races;
mod find_waits;
mod split_steady_loops;
mod unroll_loops;

use super::ir::Blocks;

pub(super) fn optimise(blocks: Blocks) -> Blocks {
    let passes = [
        split_steady_loops::split_steady_loops,
        find_waits::find_waits,
        bound_lengths::bound_lengths,
        unroll_loops::unroll_loops,
        find_races::find_races,
    ];
    passes.iter().fold(blocks, |blocks, pass| pass(blocks))
}
