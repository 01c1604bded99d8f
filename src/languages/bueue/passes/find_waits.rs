//! Finds loops that change and print nothing. One lap of such a loop is like every other, so
//! instead of taking the jump the executable sleeps.

use crate::contract::checked::mark;
use crate::languages::bueue::ir::{Blocks, Next, Target};

pub(super) fn find_waits(mut blocks: Blocks) -> Blocks {
    for (id, block) in blocks.blocks.iter_mut().enumerate() {
        for effect in block.cases.iter_mut().map(|case| &mut case.effect) {
            let (Next::Go(taken) | Next::Test { one: taken, .. }) = effect.next;
            if taken == Target::Block(id) && effect.keeps_queue() && effect.printed.is_empty() {
                let (Next::Go(taken) | Next::Test { one: taken, .. }) = &mut effect.next;
                mark!(idle_loop_becomes_a_wait);
                *taken = Target::Wait;
            }
        }
    }
    blocks
}
