//! Reclaims the nodes that no stack leads to, by sliding the others down over them.
//!
//! A node only ever holds older nodes, and sliding keeps their order. So one pass from the top down
//! marks all that is alive, with no recursion, and the young end of the heap can be collected
//! without a look at the rest. Most nodes die young, and then cost nothing at all.

use alloc::vec::Vec;

use super::budget;
use super::nodes::{Nodes, Rope};

/// How many words are made between two collections, at the least. They fit a fast cache. The more
/// survive, the more are made.
const NURSERY: usize = 16 << 10;

/// 64 words of the heap: which are alive, and where the first of those goes.
#[derive(Clone, Copy, Default)]
struct Block {
    alive: u64,
    destination: Rope,
}

#[derive(Default)]
pub struct Collector {
    blocks: Vec<Block>,
    /// The nodes under this have survived a collection.
    old_end: Rope,
    /// When they reach this, they are collected too.
    old_limit: Rope,
    /// How many words survived the last collection of young nodes.
    survivors: u32,
    /// Most young nodes survived last time, so none is looked at until all are.
    is_skipping: bool,
}

impl Collector {
    /// Collects, grows the heap as far as seems useful, and sets its limit.
    pub fn make_room(&mut self, nodes: &mut Nodes, mut roots: [&mut [Rope]; 3]) {
        // Every collection reads both stacks, so it must be rarer if they are deep.
        let slots: usize = roots.iter().map(|slots| slots.len()).sum();
        let nursery = (32 * self.survivors as usize)
            .clamp(NURSERY, 8 * NURSERY)
            .max(slots / 4)
            .min(budget::limit() / 16) as u32;
        let room = |nodes: &Nodes| nodes.capacity().saturating_sub(nodes.top);
        let is_cramped = room(nodes) < nursery && budget::left() < 8 * nursery as usize;
        let is_full = self.old_end >= self.old_limit || self.is_skipping || is_cramped;
        if self.is_skipping && nodes.top < self.old_limit && !is_cramped {
            nodes.grow(nursery.max(nodes.top / 4) as usize);
            nodes.limit = self.old_limit.min(nodes.capacity());
            return;
        }
        let (start, old_top) = (if is_full { nodes.first() } else { self.old_end }, nodes.top);
        self.collect(nodes, start, &mut roots);
        self.old_end = nodes.top;
        self.is_skipping = !is_full && nodes.top - start > (old_top - start) / 2;
        self.survivors = if is_full { self.survivors } else { nodes.top - start };
        let alive = nodes.top - nodes.first();
        if is_full {
            self.old_limit = nodes.top.saturating_add(alive.max(nursery / 2));
        }
        if room(nodes) < nursery && budget::left() >= 4096 {
            nodes.grow((nursery - room(nodes)).max(alive / 4) as usize);
        }
        // With less room than this, collecting would take nearly all the time.
        if is_cramped && room(nodes) <= alive / 16 {
            budget::exceeded();
        }
        let wanted = if self.is_skipping { self.old_limit.saturating_sub(nodes.top) } else { 0 };
        nodes.limit =
            nodes.top + if is_cramped { room(nodes) } else { room(nodes).min(nursery.max(wanted)) };
    }

    /// Collects the nodes from `start` on.
    fn collect(&mut self, nodes: &mut Nodes, start: Rope, roots: &mut [&mut [Rope]; 3]) {
        let count = (nodes.top - start) as usize / 64 + 2;
        self.blocks.clear();
        budget::reserve(&mut self.blocks, count);
        self.blocks.resize(count, Block::default());
        let mut marks = Marks { blocks: &mut self.blocks, start };

        // The deep end of a stack seldom holds anything young.
        let roots = roots.each_mut().map(|slots| {
            let is_old = |chunk: &&[Rope]| {
                chunk.iter().fold(true, |is_old, &rope| {
                    is_old & (rope.wrapping_sub(start) >= nodes.top - start)
                })
            };
            let skipped = slots.chunks_exact(64).take_while(is_old).count() * 64;
            &mut slots[skipped..]
        });
        // A stack also holds counts, which are above the top.
        let top = nodes.top;
        roots
            .iter()
            .flat_map(|slots| slots.iter())
            .filter(|&&rope| rope < top)
            .for_each(|&rope| marks.mark(rope));
        marks.spread(nodes);
        let (first_gap, new_top) = marks.plan();
        for slot in roots.into_iter().flatten().filter(|slot| (first_gap..top).contains(*slot)) {
            *slot = marks.destination(*slot);
        }
        marks.slide(nodes, first_gap, new_top);
        nodes.top = new_top;
    }
}

struct Marks<'a> {
    blocks: &'a mut [Block],
    start: Rope,
}

impl Marks<'_> {
    #[inline]
    fn mark(&mut self, rope: Rope) {
        if let Some(offset) = rope.checked_sub(self.start) {
            self.blocks[offset as usize / 64].alive |= 1 << (offset % 64);
        }
    }

    /// Marks all that the marked nodes hold, and then every word of each.
    fn spread(&mut self, nodes: &Nodes) {
        for index in (0..self.blocks.len() - 1).rev() {
            let first = self.start + 64 * index as u32;
            let (mut waiting, mut words) = (self.blocks[index].alive, 0u128);
            while waiting != 0 {
                let bit = waiting.ilog2();
                waiting ^= 1 << bit;
                let (holes, size) = nodes.extent(first + bit);
                words |= ((1u128 << size) - 1) << bit;
                let mut hold = |held: Rope| {
                    let offset = held.wrapping_sub(first);
                    waiting |= u64::from(offset < 64) << (offset % 64);
                    if held.wrapping_sub(self.start) < first - self.start {
                        self.mark(held);
                    }
                };
                // Whether a node has one hole or two is too hard to predict to be worth a branch.
                let hole = |index| nodes.word(first + bit + index);
                hold(hole(1) * u32::from(holes >= 1));
                hold(hole(2) * u32::from(holes >= 2));
                (3..holes + 1).for_each(|index| hold(hole(index)));
            }
            self.blocks[index].alive = words as u64;
            self.blocks[index + 1].alive |= (words >> 64) as u64;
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

    fn slide(&self, nodes: &mut Nodes, first_gap: Rope, new_top: Rope) {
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
            let (holes, size) = nodes.extent(from);
            nodes.set_word(to, nodes.word(from));
            for index in 1..size {
                let word = match nodes.word(from + index) {
                    word if index > holes || word < first_gap => word,
                    rope if rope >= run_start => rope - (from - to),
                    rope => self.destination(rope),
                };
                nodes.set_word(to + index, word);
            }
            (from, to) = (from + size, to + size);
        }
    }
}
