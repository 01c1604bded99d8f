//! Copies the blocks of a loop for each short length of queue.
//!
//! A block's effect fixes the length after it. So once the marker's block has found the exact length,
//! the run can go from copy to copy with the whole queue in one register, and check nothing but its
//! jumps. Laps of a known length can be unrolled too, however often the queue goes round in them.
//!
//! ```text
//! block3    5 bits: block9                 the original, which finds the length
//! block9    5 bits: drop 5; append b1 b2 b3 b4; if b1 block8 else block40
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use crate::contract::checked::mark;
use crate::contract::layout::CHUNK_BITS;
use crate::languages::bueue::effect::{cases, effect_for};
use crate::languages::bueue::ir::{Block, Blocks, Case, Effect, Id, Target};

/// A refill leaves fewer bits than this in the front word only if they are the whole queue.
const SHORT_LENGTHS: usize = CHUNK_BITS;
/// The first loop gets so many copies, starting from its marker. Of so many later loops, which must
/// keep the queue's length, only the marker's block is copied.
const FIRST_LOOP_COPIES: usize = 384;
const LATER_LOOPS: usize = 4;

/// The blocks of each loop that is to be copied, and how many copies it may have.
fn chosen_loops(blocks: &Blocks) -> Vec<(Range<Id>, usize)> {
    let is_steady = |body: &Range<Id>| {
        let (effect, _) = effect_for(&blocks.blocks[body.start], None);
        effect.next.targets()[0] == Target::Block(body.start)
            && effect.dropped > 0
            && effect.dropped == effect.appended.len()
    };
    let mut loops = (0..blocks.blocks.len()).filter_map(|head| blocks.loop_from(head));
    // A block that needs no bits never finds the length.
    let first = loops.next().filter(|body| blocks.blocks[body.start].needed > 0);
    let first = first.map(|body| (body, FIRST_LOOP_COPIES));
    let later = loops.filter(is_steady).take(LATER_LOOPS);
    let heads = later.map(|body| (body.start..body.start + 1, SHORT_LENGTHS));
    first.into_iter().chain(heads).collect()
}

/// Gives each marker's block a case for every short length, of which `bound_lengths` may drop some.
pub(super) fn split_lengths(mut blocks: Blocks) -> Blocks {
    for (body, _) in chosen_loops(&blocks) {
        let head = &mut blocks.blocks[body.start];
        head.cases = cases(head, SHORT_LENGTHS);
    }
    blocks
}

/// The copies of one loop, each for a block and a length, in the order of their ids.
struct Copies {
    body: Range<Id>,
    most: usize,
    first_id: Id,
    wanted: Vec<(Id, usize)>,
    ids: BTreeMap<(Id, usize), Id>,
}

impl Copies {
    /// The target's copy for this length, if it has one or the budget allows one.
    fn target(&mut self, target: Target, length: usize) -> Target {
        let Target::Block(id) = target else { return target };
        if self.body.contains(&id) && length < SHORT_LENGTHS && self.wanted.len() < self.most {
            self.ids.entry((id, length)).or_insert_with(|| {
                self.wanted.push((id, length));
                self.first_id + self.wanted.len() - 1
            });
        }
        Target::Block(*self.ids.get(&(id, length)).unwrap_or(&id))
    }

    fn copy(&mut self, block: &Block, length: usize) -> Block {
        let lengths = length..=length;
        let own = block.cases.iter().find(|case| case.lengths == lengths).cloned();
        let mut case = own.unwrap_or_else(|| Case {
            lengths,
            effect: effect_for(block, Some(length)).0,
            laps: None,
        });
        let laps = case.laps.as_mut().map(|laps| &mut laps.effect);
        for effect in std::iter::once(&mut case.effect).chain(laps) {
            let after = length - effect.dropped + effect.appended.len();
            effect.next = effect.next.map(|target| self.target(target, after));
        }
        let (digits, cases) = (block.digits.clone(), vec![case]);
        Block { digits, cases, table_loop: None, is_copy: true, ..*block }
    }
}

/// This comes last, since the other passes know nothing of copies.
pub(super) fn copy_for_lengths(mut blocks: Blocks) -> Blocks {
    for (body, most) in chosen_loops(&blocks) {
        let (all, head) = (&mut blocks.blocks, body.start);
        let (first_id, wanted, ids) = (all.len(), Vec::new(), BTreeMap::new());
        let mut copies = Copies { body, most, first_id, wanted, ids };
        let short = all[head].cases.iter().map(|case| *case.lengths.end());
        let short = short.take_while(|&length| length < SHORT_LENGTHS);
        let entries: Vec<_> =
            short.map(|length| copies.target(Target::Block(head), length)).collect();
        while let Some(&(id, length)) = copies.wanted.get(all.len() - first_id) {
            all.push(copies.copy(&all[id], length));
        }
        mark!(first_loop_is_copied if most == FIRST_LOOP_COPIES && copies.wanted.len() > 1);
        mark!(later_loop_is_copied if most != FIRST_LOOP_COPIES && !entries.is_empty());
        mark!(copies_run_out if copies.wanted.len() == FIRST_LOOP_COPIES);
        for (case, copy) in all[head].cases.iter_mut().zip(entries) {
            (case.effect, case.laps) = (Effect::going_to(copy), None);
        }
    }
    blocks
}
