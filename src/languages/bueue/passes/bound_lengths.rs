//! Works out the least and the most bits that the queue can hold at each block, and drops the cases
//! outside them. Up to the first loop the length is exact, and one case is left of each block.

use std::collections::BTreeSet;

use crate::contract::checked::mark;
use crate::languages::bueue::ir::{Blocks, Case, ENDLESS, Target};

/// How often a block's bounds may move before they are given up, which keeps this pass linear.
const EXACT_VISITS: u8 = 16;

type Bounds = (usize, usize);

/// The lengths within the bounds that a case is for.
fn overlap(case: &Case, (least, most): Bounds) -> Option<Bounds> {
    Some((least.max(*case.lengths.start()), most.min(*case.lengths.end())))
        .filter(|(least, most)| least <= most)
}

pub(super) fn bound_lengths(mut blocks: Blocks) -> Blocks {
    let mut bounds: Vec<Option<Bounds>> = vec![None; blocks.blocks.len()];
    let mut visits = vec![0u8; blocks.blocks.len()];
    let mut pending = BTreeSet::new();
    if let Target::Block(entry) = blocks.entry {
        bounds[entry] = Some((blocks.start.queue.len(), blocks.start.queue.len()));
        pending.insert(entry);
    }
    while let Some(id) = pending.pop_first() {
        visits[id] = visits[id].saturating_add(1);
        for case in &blocks.blocks[id].cases {
            let Some((least, most)) = bounds[id].and_then(|bounds| overlap(case, bounds)) else {
                continue;
            };
            let after = |length: usize| match length {
                ENDLESS => ENDLESS,
                _ => length - case.effect.dropped + case.effect.appended.len(),
            };
            for target in case.effect.next.targets() {
                let Target::Block(target) = target else { continue };
                let old = bounds[target].unwrap_or((after(least), after(most)));
                let mut new = (old.0.min(after(least)), old.1.max(after(most)));
                if visits[target] >= EXACT_VISITS {
                    mark!(bounds_of_a_length_are_given_up if new != old);
                    new = (
                        if new.0 < old.0 { 0 } else { new.0 },
                        if new.1 > old.1 { ENDLESS } else { new.1 },
                    );
                }
                if bounds[target].replace(new) != Some(new) {
                    pending.insert(target);
                }
            }
        }
    }
    for (block, bounds) in blocks.blocks.iter_mut().zip(bounds) {
        block.cases.retain(|case| bounds.and_then(|bounds| overlap(case, bounds)).is_some());
    }
    blocks
}
