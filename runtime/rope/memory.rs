//! The three arrays that count against `--max-memory`: the heap, the quotes and the frames.
//!
//! Each is filled from the bottom. Generated code keeps their tops in registers, and checks them
//! against their limits only between two steps, so `MARGIN` spare words follow each limit.

use super::policy::Usage;
use crate::contract::ropes::{MARGIN, PIECE_FLAG_BITS, PIECE_IS_HOLE, Rope, Sizes, record};
use crate::heap::Zeroed;

pub struct Area {
    pub words: Zeroed<u32>,
    /// The words under this are there from the start, and are not counted.
    pub floor: usize,
    pub top: usize,
    /// The highest that the top may be between two steps.
    pub limit: usize,
}

impl Area {
    /// An area with no room yet, whose first words are zeros.
    pub fn new(floor: usize) -> Self {
        Self { words: Zeroed::new(floor + MARGIN), floor, top: floor, limit: 0 }
    }

    #[inline]
    pub fn is_past_limit(&self) -> bool {
        self.top > self.limit
    }

    /// The most that the limit can be without growing.
    pub fn capacity(&self) -> usize {
        self.words.len() - MARGIN
    }

    pub fn usage(&self, wanted: usize) -> Usage {
        Usage { used: self.top - self.floor, size: self.capacity() - self.floor, wanted }
    }

    /// Makes room for so many words above the floor. The array may move.
    pub fn resize(&mut self, size: usize) {
        self.words.resize(self.floor + size + MARGIN, self.top);
    }

    /// The same for all three at once, if the system can. Otherwise they stay as they are.
    pub fn resize_together([heap, quotes, frames]: [&mut Self; 3], sizes: [usize; 3]) {
        let areas = [(heap, sizes[0]), (quotes, sizes[1]), (frames, sizes[2])];
        Zeroed::resize_together(
            areas.map(|(area, size)| (&mut area.words, area.floor + size + MARGIN, area.top)),
        );
    }

    pub fn filled(&mut self) -> &mut [u32] {
        &mut self.words[self.floor..self.top]
    }

    /// Adds words at the top, and returns the index of the first.
    pub fn add(&mut self, words: &[u32]) -> Rope {
        self.words[self.top..][..words.len()].copy_from_slice(words);
        self.top += words.len();
        (self.top - words.len()) as Rope
    }

    pub fn address_of(&mut self, index: usize) -> usize {
        self.words[index..].as_mut_ptr() as usize
    }

    pub fn index_at(&self, address: usize) -> usize {
        (address - self.words.as_ptr() as usize) / size_of::<u32>()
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
