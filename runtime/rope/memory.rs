//! The three arrays that count against `--max-memory`: the heap, the quotes and the frames.
//!
//! Each is filled from the bottom. Generated code keeps their tops in registers, and checks them
//! against their limits only between two steps, so `MARGIN` spare words follow each limit.

use super::policy::Usage;
use crate::contract::ropes::{
    FRAMES_LIMIT, HEAP_LIMIT, MARGIN, MISSING, PIECE_FLAG_BITS, PIECE_IS_HOLE, QUOTES_LIMIT, Rope,
    Sizes, record,
};
use crate::heap::Zeroed;

/// The collector reads two words after the first of any node, even of one that fills the margin.
const SPARE_WORDS: usize = MARGIN + 2;

/// Generated code trusts that `floor <= top <= limit` when it is given the top, and that `MARGIN`
/// words follow the limit. It gets tops and limits only from `hand_over`, and the fields are private,
/// so that only this file can break that.
pub struct Area {
    words: Zeroed<u32>,
    /// The words under this are there from the start, and are not counted.
    floor: usize,
    top: usize,
    /// The highest that the top may be between two steps.
    limit: usize,
}

impl Area {
    /// An area with no room yet, which has these words under its floor once they are prepared.
    pub fn new(fixed: &[u32], prepare: impl FnOnce(&mut [u32])) -> Self {
        let (floor, mut words) = (fixed.len(), Zeroed::new(fixed.len() + SPARE_WORDS));
        words[..floor].copy_from_slice(fixed);
        prepare(&mut words[..floor]);
        Self { words, floor, top: floor, limit: 0 }
    }

    #[inline]
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The words under the floor, and those from there on.
    pub fn split(&mut self) -> (&[u32], &mut [u32]) {
        let (fixed, rest) = self.words.split_at_mut(self.floor);
        (fixed, rest)
    }

    pub fn floor(&self) -> usize {
        self.floor
    }

    pub fn top(&self) -> usize {
        self.top
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    #[inline]
    pub fn set_top(&mut self, top: usize) {
        self.top = top;
    }

    /// Writes the limits where generated code reads them, and returns its registers: the heap's base and
    /// top, and the tops of the two stacks.
    #[inline]
    pub fn hand_over([heap, quotes, frames]: [&mut Self; 3]) -> [usize; 4] {
        for area in [&*heap, quotes, frames] {
            assert!((area.floor..=area.limit).contains(&area.top));
        }
        let limits = [
            (HEAP_LIMIT, heap.limit),
            (QUOTES_LIMIT, quotes.address_of(quotes.limit)),
            (FRAMES_LIMIT, frames.address_of(frames.limit)),
        ];
        for (word, limit) in limits.map(|(word, limit)| (word as usize, limit as u64)) {
            heap.words[word..word + 2].copy_from_slice(&[limit as u32, (limit >> 32) as u32]);
        }
        [heap.address_of(0), heap.top, quotes.address_of(quotes.top), frames.address_of(frames.top)]
    }

    #[inline]
    pub fn is_past_limit(&self) -> bool {
        self.top > self.limit
    }

    pub fn usage(&self, wanted: usize) -> Usage {
        Usage {
            used: self.top - self.floor,
            size: self.words.len() - SPARE_WORDS - self.floor,
            wanted,
        }
    }

    /// Makes room for so many words above the floor, with a limit of at most `highest`. The array
    /// may move.
    pub fn resize(&mut self, size: usize, highest: usize) {
        self.words.resize(self.floor + size + SPARE_WORDS, self.top);
        self.limit = highest.min(self.floor + size);
    }

    /// Moves all three at once, if the system can. None then has room until it is resized.
    pub fn move_together([heap, quotes, frames]: [&mut Self; 3], sizes: [usize; 3]) {
        let areas = [(heap, sizes[0]), (quotes, sizes[1]), (frames, sizes[2])];
        Zeroed::resize_together(areas.map(|(area, size)| {
            area.limit = 0;
            (&mut area.words, area.floor + size + SPARE_WORDS, area.top)
        }));
    }

    pub fn filled(&mut self) -> &mut [u32] {
        &mut self.words[self.floor..self.top]
    }

    fn address_of(&mut self, index: usize) -> usize {
        self.words[index..].as_mut_ptr() as usize
    }

    pub fn index_at(&self, address: usize) -> usize {
        (address - self.words.as_ptr() as usize) / size_of::<u32>()
    }

    #[inline(always)]
    pub fn open(&mut self) -> Stack<'_> {
        Stack { words: &mut self.words, top: self.top, limit: self.limit, saved_top: &mut self.top }
    }
}

/// An area whose top is held in a register, and put back when this drops.
pub struct Stack<'a> {
    words: &'a mut [u32],
    top: usize,
    limit: usize,
    saved_top: &'a mut usize,
}

impl Drop for Stack<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.saved_top = self.top;
    }
}

impl Stack<'_> {
    #[inline(always)]
    pub fn ropes(&self) -> Ropes<'_> {
        Ropes(self.words)
    }

    #[inline(always)]
    pub fn is_past_limit(&self) -> bool {
        self.top > self.limit
    }

    /// Returns the index of the first word.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, words: [u32; N]) -> Rope {
        self.words[self.top..][..N].copy_from_slice(&words);
        self.top += N;
        (self.top - N) as Rope
    }

    /// Takes the top words, and returns them bottom first.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &[u32] {
        self.top -= count;
        &self.words[self.top..][..count]
    }

    #[inline(always)]
    pub fn pop(&mut self) -> u32 {
        self.take(1)[0]
    }

    /// The top quotes, bottom first, unless there are too few.
    #[inline(always)]
    pub fn operands<const N: usize>(&mut self) -> Option<&mut [Rope; N]> {
        self.words[self.top - N..].first_chunk_mut().filter(|quotes| quotes[0] != MISSING)
    }

    /// The same, and takes them.
    #[inline(always)]
    pub fn take_operands<const N: usize>(&mut self) -> Option<[Rope; N]> {
        let operands = *self.operands()?;
        self.top -= N;
        Some(operands)
    }
}

/// The words of the heap, read as `contract::ropes` lays them out.
#[derive(Clone, Copy)]
pub struct Ropes<'a>(pub &'a [u32]);

impl Ropes<'_> {
    #[inline]
    pub fn word(self, rope: Rope, index: u32) -> u32 {
        self.0[rope as usize + index as usize]
    }

    #[inline]
    pub fn record(self, rope: Rope) -> Rope {
        self.word(rope, 0)
    }

    #[inline]
    pub fn sizes(self, record: Rope) -> Sizes {
        Sizes::from_word(self.word(record, record::SIZES))
    }

    /// The rope that a piece of this node's shape stands for.
    #[inline]
    pub fn piece_of(self, node: Rope, piece: u32) -> Rope {
        let number = piece >> PIECE_FLAG_BITS;
        if piece & PIECE_IS_HOLE != 0 { self.word(node, 1 + number) } else { number }
    }
}
