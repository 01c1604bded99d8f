//! Gives a loop that keeps the queue's length a case for each short length.
//!
//! A short queue goes round many times in a few laps, so it never has the bits at its front that
//! unrolled laps need. Once its exact length is known, the laps can be unrolled all the same.

use super::unroll_loops::MOST_NEEDED;
use crate::languages::bueue::effect;
use crate::languages::bueue::ir::{Blocks, Case, Target};

const MOST_LOOPS: usize = 4;

pub(super) fn split_steady_loops(mut blocks: Blocks) -> Blocks {
    let steady = blocks.blocks.iter_mut().enumerate().filter(|(id, block)| {
        block.cases.last().is_some_and(|Case { effect, .. }| {
            effect.next.targets()[0] == Target::Block(*id)
                && effect.dropped > 0
                && effect.dropped == effect.appended.len()
        })
    });
    for (_, block) in steady.take(MOST_LOOPS) {
        block.cases = effect::cases(block, MOST_NEEDED);
    }
    blocks
}
