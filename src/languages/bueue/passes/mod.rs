//! The passes, each a function from blocks to blocks, and their order.

mod bound_lengths;
mod copy_for_lengths;
mod find_table_loops;
mod find_waits;
mod unroll_loops;

use super::ir::Blocks;
use crate::driver::budget::Budget;

pub(super) fn optimise(blocks: Blocks, budget: &Budget) -> Blocks {
    let passes = [
        copy_for_lengths::split_lengths,
        find_waits::find_waits,
        bound_lengths::bound_lengths,
        unroll_loops::unroll_loops,
        find_table_loops::find_table_loops,
        copy_for_lengths::copy_for_lengths,
    ];
    passes.iter().fold(blocks, |blocks, pass| {
        budget.charge(blocks.blocks.iter().map(|block| 1 + block.cases.len()).sum());
        pass(blocks)
    })
}
