//! Takes several laps of a one-block loop at once.
//!
//! Each lap's jump depends on one bit, so a single comparison of the front word shows whether the
//! next few will all be taken. If not, the block runs one lap as before.

use crate::backend::Bit;
use crate::contract::checked::mark;
use crate::contract::layout::{CHUNK_BITS, OUTPUT_SLACK};
use crate::languages::bueue::effect::Symbolic;
use crate::languages::bueue::ir::{Block, Blocks, Case, Condition, ENDLESS, Laps, Target};

const MOST_LAPS: usize = 32;
/// Few enough that the front word usually has them.
const MOST_NEEDED: usize = CHUNK_BITS / 2;
/// Unrolling multiplies code, so only so many cases get it.
const BUDGET: usize = 160;

pub(super) fn unroll_loops(mut blocks: Blocks) -> Blocks {
    let mut budget = BUDGET;
    for (id, block) in blocks.blocks.iter_mut().enumerate() {
        for index in 0..block.cases.len() {
            if budget > 0 && block.cases[index].effect.next.targets()[0] == Target::Block(id) {
                block.cases[index].laps = unroll(block, &block.cases[index]);
                budget -= 1;
            }
        }
    }
    blocks
}

fn unroll(block: &Block, case: &Case) -> Option<Laps> {
    let length = match (*case.lengths.start(), *case.lengths.end()) {
        (_, ENDLESS) => None,
        (least, most) if least == most => Some(least),
        _ => return None,
    };
    let mut queue = Symbolic::new(length);
    queue.run(&block.digits);
    let (mut mask, mut expected, mut tests_back, mut unrolled) = (0u64, 0, false, None);
    for _ in 1..MOST_LAPS {
        // Assume that the jump is taken.
        match queue.condition(block.jump?.tests_back) {
            Some(Condition::Back) => tests_back = true,
            Some(Condition::Bit(Bit { source: None, inverted: true })) => {}
            Some(Condition::Bit(Bit { source: Some(index), inverted })) => {
                let place = 1 << (63 - index);
                let wanted = if inverted { 0 } else { place };
                if mask & place != 0 && expected & place != wanted {
                    break;
                }
                (mask, expected) = (mask | place, expected | wanted);
            }
            _ => break,
        }
        queue.run(&block.digits);
        let effect = queue.finish(block);
        if !queue.fits(MOST_NEEDED, OUTPUT_SLACK) {
            break;
        }
        unrolled = Some(Laps { needed: queue.needed, mask, expected, tests_back, effect });
    }
    mark!(laps_are_unrolled_on_front_bits if unrolled.is_some() && mask != 0);
    mark!(laps_are_unrolled_on_the_back_bit if unrolled.is_some() && tests_back);
    unrolled
}
