//! Reclaims the nodes that no stack leads to, by moving the others down over them.
//!
//! ```text
//! mark the nodes that the stacks hold
//! for each marked node, from the top down:   mark the nodes that it holds
//! for each marked node, from the bottom up:  move it down, and correct its holes
//! ```
//!
//! A node only ever holds older nodes, and moving keeps their order. So the one pass down finds all
//! that is alive, with no recursion, and the young end of the heap can be collected without a look
//! at the rest. The marks are a bit for each word, so a node's new place is the number of marks
//! under it. With `A` and `C` alive in `A A B B B C C`, the marks are 1100011, and `C` goes to 2.

use alloc::vec::Vec;

use super::memory::{Area, Ropes};
use crate::contract::checked::mark;
use crate::contract::ropes::{COUNT_TAG, Rope};
use crate::contract::stop::Stop;
use crate::{exit, ticker};

/// 64 words of the heap: which are alive, and where the first of those goes.
#[derive(Clone, Copy, Default)]
struct Block {
    alive: u64,
    destination: Rope,
}

#[derive(Default)]
pub struct Collector {
    blocks: Vec<Block>,
}

impl Collector {
    /// Collects the nodes from `start` on, and corrects the roots.
    pub fn collect(&mut self, heap: &mut Area, start: Rope, mut roots: [&mut [Rope]; 3]) {
        let top = heap.top() as Rope;
        let count = (top - start) as usize / 64 + 2;
        ticker::spend(count + roots.iter().map(|slots| slots.len() / 64).sum::<usize>());
        self.blocks.clear();
        if self.blocks.try_reserve_exact(count).is_err() {
            exit::stop(Stop::OutOfMemory);
        }
        self.blocks.resize(count, Block::default());
        let mut marks = Marks { blocks: &mut self.blocks, start };

        // A stack also holds counts, which are above the top.
        let is_collected = |rope: Rope| rope.wrapping_sub(start) < top - start;
        // The deep end of a stack seldom holds anything young.
        let young = roots.each_mut().map(|slots| {
            let is_old =
                |chunk: &&[Rope]| chunk.iter().fold(true, |all, &rope| all & !is_collected(rope));
            let skipped = slots.chunks_exact(64).take_while(is_old).count() * 64;
            mark!(old_end_of_a_stack_is_skipped if skipped > 0);
            &mut slots[skipped..]
        });
        for slots in &young {
            slots.iter().filter(|&&rope| is_collected(rope)).for_each(|&rope| marks.mark(rope));
        }
        marks.trace(Ropes(heap.words()));
        let (first_gap, new_top) = marks.plan();
        for slot in young.into_iter().flatten().filter(|slot| (first_gap..top).contains(*slot)) {
            *slot = marks.destination(*slot);
        }
        marks.compact(heap.split(), first_gap, new_top);
        heap.set_top(new_top as usize);
        if cfg!(debug_assertions) {
            check(heap, &roots);
        }
    }
}

/// How many ropes a node holds, and how many words it takes.
#[inline]
fn extent(ropes: Ropes, node: Rope) -> (u32, u32) {
    let sizes = ropes.sizes(ropes.record(node));
    (sizes.holes.into(), sizes.words.into())
}

/// Panics unless every root and every hole is a record or the start of an older node.
fn check(heap: &Area, roots: &[&mut [Rope]; 3]) {
    let (ropes, mut is_node) = (Ropes(heap.words()), alloc::vec![false; heap.top()]);
    let is_record = |rope: Rope| (rope as usize) < heap.floor() && ropes.record(rope) == rope;
    let mut node = heap.floor() as Rope;
    while (node as usize) < heap.top() {
        assert!(is_record(ropes.record(node)));
        let (holes, size) = extent(ropes, node);
        let mut held = (1..=holes).map(|index| ropes.word(node, index));
        assert!(size > holes && held.all(|rope| is_record(rope) || is_node[rope as usize]));
        is_node[node as usize] = true;
        node += size;
    }
    assert!(node as usize == heap.top());
    let is_valid = |&slot: &Rope| slot >= COUNT_TAG || is_record(slot) || is_node[slot as usize];
    assert!(roots.iter().all(|slots| slots.iter().all(is_valid)));
}

struct Marks<'a> {
    blocks: &'a mut [Block],
    start: Rope,
}

impl Marks<'_> {
    #[inline]
    fn mark(&mut self, rope: Rope) {
        let offset = rope - self.start;
        self.blocks[offset as usize / 64].alive |= 1 << (offset % 64);
    }

    /// Marks all that the marked nodes hold. A block has a mark for the first word of each node
    /// until it is passed, and then for every word.
    fn trace(&mut self, ropes: Ropes) {
        for index in (0..self.blocks.len() - 1).rev() {
            ticker::spend(1);
            let first = self.start + 64 * index as u32;
            let (mut waiting, mut words, mut words_above) = (self.blocks[index].alive, 0, 0);
            while waiting != 0 {
                let bit = waiting.ilog2();
                waiting ^= 1 << bit;
                let (holes, size) = extent(ropes, first + bit);
                let own = u64::MAX >> (64 - size);
                (words, words_above) = (words | own << bit, words_above | own >> 1 >> (63 - bit));
                let mut hold = |held: Rope| {
                    let offset = held.wrapping_sub(first);
                    waiting |= u64::from(offset < 64) << (offset % 64);
                    if held.wrapping_sub(self.start) < first - self.start {
                        self.mark(held);
                    }
                };
                // Whether a node has one hole or two is too hard to predict to be worth a branch.
                let hole = |index| ropes.word(first + bit, index);
                hold(hole(1) * u32::from(holes >= 1));
                hold(hole(2) * u32::from(holes >= 2));
                (3..holes + 1).for_each(|index| hold(hole(index)));
            }
            self.blocks[index].alive = words;
            self.blocks[index + 1].alive |= words_above;
        }
    }

    /// Returns the first dead word, under which nothing moves, and the new top.
    fn plan(&mut self) -> (Rope, Rope) {
        let (mut next, mut first_gap) = (self.start, None);
        for block in self.blocks.iter_mut() {
            block.destination = next;
            if block.alive != u64::MAX {
                first_gap.get_or_insert(next + block.alive.trailing_ones());
            }
            next += block.alive.count_ones();
        }
        (first_gap.unwrap_or(next), next)
    }

    #[inline]
    fn destination(&self, rope: Rope) -> Rope {
        let offset = rope - self.start;
        let block = &self.blocks[offset as usize / 64];
        block.destination + (block.alive & ((1 << (offset % 64)) - 1)).count_ones()
    }

    fn compact(&self, (records, nodes): (&[u32], &mut [u32]), first_gap: Rope, new_top: Rope) {
        let at = |word: u32| word as usize - records.len();
        let (mut from, mut to) = (first_gap, first_gap);
        // The nodes from here to `from` have all moved by the same distance.
        let mut run_start = from;
        while to < new_top {
            let offset = from - self.start;
            let ahead = self.blocks[offset as usize / 64].alive >> (offset % 64);
            if ahead & 1 == 0 {
                from += ahead.trailing_zeros().min(64 - offset % 64);
                run_start = from;
                continue;
            }
            let sizes = Ropes(records).sizes(nodes[at(from)]);
            let (holes, size) = (u32::from(sizes.holes), u32::from(sizes.words));
            mark!(node_with_many_holes_moves if holes > 2);
            nodes[at(to)] = nodes[at(from)];
            for index in 1..size {
                nodes[at(to + index)] = match nodes[at(from + index)] {
                    word if index > holes || word < first_gap => word,
                    rope if rope >= run_start => rope - (from - to),
                    rope => self.destination(rope),
                };
            }
            (from, to) = (from + size, to + size);
        }
    }
}
