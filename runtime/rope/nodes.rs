//! The heap of ropes, and the table of shapes that says what each node's text is.
//!
//! A node is made by moving the top of the heap, and is never changed. `collect` reclaims it.

use alloc::vec::Vec;

use super::budget;
use crate::contract::layout::*;

/// The index of a node's first word.
pub type Rope = u32;

pub const EMPTY: Rope = EMPTY_SHAPE * RECORD_WORDS;
pub const MISSING: Rope = MISSING_SHAPE * RECORD_WORDS;
/// The words before index 0, which hold the limits.
const PREFIX: usize = -HEAP_LIMIT as usize / size_of::<Rope>();

/// What the compiler says of a shape.
#[repr(C)]
pub struct Shape {
    pub kind: u32,
    pub holes: u32,
    /// Of a node. Those after the holes are no ropes.
    words: u32,
    /// A constant's stored value as a numeral, or not zero if a node's last word has one.
    numeral: u32,
    /// An index into the table of functions.
    pub function: u32,
    /// A range of the text or of the pieces.
    pub start: u32,
    pub length: u32,
}

pub struct Nodes {
    /// Its length stays zero, so that pages which were never used are never touched.
    memory: Vec<Rope>,
    pub shapes: &'static [Shape],
    pub pieces: &'static [u32],
    pub top: Rope,
    /// The highest that the top may be between two steps.
    pub limit: Rope,
}

impl Nodes {
    pub fn new(shapes: &'static [Shape], pieces: &'static [u32], functions: &[usize]) -> Self {
        let mut nodes = Self { memory: Vec::new(), shapes, pieces, top: 0, limit: 0 };
        budget::reserve(
            &mut nodes.memory,
            PREFIX + shapes.len() * RECORD_WORDS as usize + ROPE_MARGIN,
        );
        for (number, shape) in (0..).zip(shapes) {
            let code = functions[shape.function as usize] as u64;
            let Shape { holes, words, numeral, .. } = *shape;
            let numeral_word =
                if words > 1 { words - 1 } else { RECORD_NUMERAL + 1 } * u32::from(numeral != 0);
            nodes.add(
                number,
                &[holes << 16 | words, code as u32, (code >> 32) as u32, numeral_word, numeral],
            );
        }
        nodes
    }

    /// The address of index 0.
    #[inline]
    pub fn base(&self) -> *mut Rope {
        self.memory.as_ptr().cast_mut().wrapping_add(PREFIX)
    }

    /// The index of the first node that is no record.
    pub fn first(&self) -> Rope {
        self.shapes.len() as u32 * RECORD_WORDS
    }

    /// The most that the limit can be without growing.
    pub fn capacity(&self) -> Rope {
        (self.memory.capacity() - PREFIX - ROPE_MARGIN).min(!MOST_NUMERAL as usize - ROPE_MARGIN)
            as Rope
    }

    /// Makes room for up to so many more words. The base may move.
    pub fn grow(&mut self, words: usize) {
        // SAFETY: the allocator copies whole blocks, but `Vec` promises to keep only its length.
        unsafe {
            self.memory.set_len(PREFIX + self.top as usize);
            budget::grow(&mut self.memory, words * size_of::<Rope>());
            self.memory.set_len(0);
        }
    }

    #[inline]
    pub fn word(&self, index: u32) -> u32 {
        // SAFETY: every index comes from a rope and its shape, so it is under the top, or a
        // word past it and within the margin.
        unsafe { *self.base().add(index as usize) }
    }

    #[inline]
    pub fn set_word(&mut self, index: u32, word: u32) {
        // SAFETY: no step adds more than the margin that follows the limit.
        unsafe { *self.base().add(index as usize) = word };
    }

    pub fn publish_limits(&mut self, quotes: usize, frames: usize) {
        for (offset, limit) in
            [(HEAP_LIMIT, self.limit as usize), (QUOTES_LIMIT, quotes), (FRAMES_LIMIT, frames)]
        {
            // SAFETY: these are the words of the prefix.
            unsafe {
                self.base().byte_offset(offset as isize).cast::<usize>().write_unaligned(limit)
            };
        }
    }

    #[inline]
    pub fn add(&mut self, shape: u32, holes: &[u32]) -> Rope {
        let node = self.top;
        self.set_word(node, shape * RECORD_WORDS);
        (node + 1..).zip(holes).for_each(|(index, &hole)| self.set_word(index, hole));
        self.top += 1 + holes.len() as u32;
        node
    }

    /// A pair never has an empty side, so work on a rope is in proportion to its text.
    #[inline]
    pub fn join(&mut self, left: Rope, right: Rope) -> Rope {
        if left == EMPTY || right == EMPTY {
            left | right
        } else {
            self.add(PAIR_SHAPE, &[left, right])
        }
    }

    pub fn repeat(&mut self, rope: Rope, count: u32) -> Rope {
        if rope == EMPTY || count < 2 {
            rope * count.min(1)
        } else {
            self.add(REPEAT_SHAPE, &[rope, !count])
        }
    }

    #[inline]
    pub fn shape_number(&self, rope: Rope) -> u32 {
        self.word(rope) / RECORD_WORDS
    }

    /// How many ropes a node holds, and how many words it takes.
    #[inline]
    pub fn extent(&self, node: Rope) -> (u32, u32) {
        let sizes = self.word(self.word(node) + 1);
        (sizes >> 16, sizes & 0xFFFF)
    }

    /// The rope that a piece of this node's shape stands for.
    #[inline]
    pub fn piece_of(&self, node: Rope, piece: u32) -> Rope {
        let number = piece >> PIECE_FLAG_BITS;
        if piece & PIECE_IS_HOLE != 0 {
            self.word(node + 1 + number)
        } else {
            number * RECORD_WORDS
        }
    }
}
